"""The inspector's part on the plan in hand: what caused it, and what it changed."""

from sim.analysis.plans import cause_words, change_words, plan_in_hand
from sim.viewer.window.parts.buttons import button
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.pen import SMALL
from sim.viewer.window.workspace import Workspace
from sim.words import clock


def write_plan(column: Column, workspace: Workspace) -> None:
    run = workspace.pane.run
    if not len(run.plans):
        return
    number = plan_in_hand(run, workspace.playback.time_s)
    column.heading(f"Plan {number} of {len(run.plans) + 1}")
    if number == 1:
        column.paragraph("The run began with it.", gap=1)
        column.paragraph("A diamond on the timeline marks each new plan.", SMALL, column.pen.tone(0.8))
    else:
        plan = run.plans[number - 2]
        column.paragraph(f"Made at {clock(plan['time_s'])}, since {cause_words(run, plan)}.", gap=1)
        column.paragraph(" ".join(change_words(plan)), SMALL, column.pen.tone(0.8))
    for name, words, place in zip(
        ("previous_plan", "next_plan"), ("Previous plan", "Next plan"), column.halves(30, 6), strict=True
    ):
        button(column.pen, workspace, name, place, words, "raised")
