"""The inspector's part on live dispatch: why this AGV got this lift."""

from functools import partial

from pygame import Rect

from agents.records import GIVEN
from sim.analysis.decisions import decision_headline, decision_reasons, decisions_of_agv, rule_words
from sim.viewer.options import Subject
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.pen import SMALL, TEXT
from sim.viewer.window.workspace import Workspace


def write_decisions(column: Column, workspace: Workspace, subject: Subject, box: int | None) -> None:
    """Every decision on a selected box, or a selected AGV's latest. `box` is the row of its present move."""
    pen, run, now_s = column.pen, workspace.pane.run, workspace.playback.time_s
    if subject.kind == "box" and box is not None:
        decisions = run.assignments.decisions_on(box)
    elif subject.kind == "unit" and run.units[subject.index].kind == "agv":
        decisions = decisions_of_agv(run, subject.index, now_s)
    else:
        return
    if not len(decisions):
        return
    column.heading("Why this AGV?" if subject.kind == "box" else "Why this lift?")
    for number, decision in enumerate(decisions, 1):
        headline, time_s = decision_headline(run, decision) + ".", float(decision["time_s"])
        height = 19 * len(pen.wrap(headline, column.width, TEXT))
        line = Rect(column.left, column.y, column.width, height)
        column.link(f"decision {number}", line, partial(workspace.playback.stop_at, time_s))
        column.paragraph(headline, colour=None if time_s <= now_s else pen.theme.faint_text, gap=1)
        column.paragraph(" ".join(decision_reasons(run, decision)), SMALL, pen.tone(0.8))
    if (decisions["kind"] == GIVEN).any():
        column.note(rule_words(run))
