"""The worst blockings and places, and what made the ship late. A click on a row goes to its time and place."""

from functools import partial

from pygame import Rect

from agents.records import State
from sim.analysis.blockings import Blocking, conflict_words
from sim.analysis.causes import Link
from sim.analysis.shown_states import DIGGING
from sim.viewer.window.parts.buttons import button, button_row
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.fields import ChoiceField
from sim.viewer.window.widgets.inputs import HEIGHT, draw_choice
from sim.viewer.window.widgets.pen import SMALL
from sim.viewer.window.workspace import Workspace
from sim.words import clock, counted, duration, state_words

_LINE = 46
_LOST = {"blocked": State.BLOCKED, "broken down": State.BROKEN, "waiting": State.WAITING, "digging": DIGGING}


def write_jams(column: Column, workspace: Workspace) -> None:
    analysis = workspace.pane.analysis
    _write_heat_choice(column, workspace)
    column.heading("Worst blockings and places")
    if not analysis.blockings:
        column.note("No AGV is ever blocked in this run.")
        return
    column.note(
        f"{counted(len(analysis.blockings), 'blocking')} at {counted(len(analysis.places), 'place')}, "
        f"{duration(analysis.measures.blocked_s)} in all."
    )
    write_switch(column, workspace, workspace.jams)
    if workspace.jams.value == "blockings":
        _write_list(column, workspace)
        return
    column.note("By what each costs the ship: the time for which the chain that made her late was blocked there.")
    for index, line in column.rows(len(analysis.places), _LINE):
        spot = analysis.places[index]
        mostly = f"Mostly {spot.kind}; " if spot.kind else ""
        detail = f"{mostly}{counted(spot.count, 'blocking')}, {duration(spot.blocked_s)} in all"
        title = spot.place[0].upper() + spot.place[1:]
        _write_row(column, workspace, index, line, spot.worst, title, detail, spot.ship_s)


def _write_heat_choice(column: Column, workspace: Workspace) -> None:
    column.heading(f"Heat map: {workspace.view.heat.span.words}")
    line = column.take(30)
    words = {"heat_from": "From now", "heat_to": "Until now", "heat_whole": "All", "heat_difference": "Difference"}
    spare = (line.width - sum(column.pen.width(text) + 4 for text in words.values()) + 4) // len(words)
    for name, text in words.items():
        line.width = column.pen.width(text) + spare
        button(column.pen, workspace, name, line.copy(), text, "raised")
        line.left = line.right + 4


def write_lateness(column: Column, workspace: Workspace) -> None:
    pen, run, late = column.pen, workspace.pane.run, workspace.pane.analysis.late
    column.heading("What made the ship late?")
    slip_s = run.makespan_s - run.plan.makespan_s
    against = (
        f"{duration(abs(slip_s))} {'after' if slip_s > 0 else 'before'} the plan"
        if abs(slip_s) > 0.05
        else "as planned"
    )
    column.note(f"The run ends at {clock(run.makespan_s)}, {against}. The chain of work and waits that leads there:")
    for share, span_s in late.summary_s.items():
        line = column.take(20)
        pen.text(share[0].upper() + share[1:], line.left, line.centery, SMALL)
        colour = pen.theme.states[_LOST[share]] if share in _LOST else pen.tone(0.4)
        longest_s = max(late.summary_s.values())
        pen.rule(line.left + 104, line.centery - 4, (line.width - 190) * span_s / longest_s, 8, colour)
        pen.text(duration(span_s), line.right, line.centery, SMALL, align=1)
    column.y += 12
    write_switch(column, workspace, workspace.late)
    if workspace.late.value == "blockings":
        cure = "These blockings lie on the chain, so they are the ones to cure."
        column.note(cure if late.blockings else "No blocking lies on the chain, so curing one gains nothing.")
    _write_list(column, workspace)


def write_switch(column: Column, workspace: Workspace, choice: ChoiceField) -> None:
    line = column.take(HEIGHT, 8)
    left = button_row(column.pen, workspace, {"previous_row": "", "next_row": ""}, line.right, line.centery, True)
    draw_choice(column.pen, workspace, choice, Rect(line.topleft, (left - line.left - 8, HEIGHT)))


def _write_list(column: Column, workspace: Workspace) -> None:
    run, listed = workspace.pane.run, workspace.listed()
    for index, line in column.rows(len(listed), _LINE):
        if isinstance(one := listed[index], Blocking):
            where = conflict_words(one.kind, one.place) if one.kind else one.place
            words = f"{one.agv} blocked by {_blockers(one)}", f"{clock(one.start_s)}, {where}"
        else:
            words = run.units[one.unit].name, f"{clock(one.start_s)}, {state_words(run, run.states[one.row])}"
        _write_row(column, workspace, index, line, one, *words, one.duration_s)


def _blockers(blocking: Blocking) -> str:
    first, *others = dict.fromkeys(blocking.blockers) or ["another AGV"]
    return f"{first} and {len(others)} more" if len(others) > 1 else ", then ".join([first, *others])


def _write_row(
    column: Column,
    workspace: Workspace,
    index: int,
    line: Rect,
    goal: Blocking | Link,
    title: str,
    detail: str,
    span_s: float,
) -> None:
    pen, state = column.pen, goal.state if isinstance(goal, Link) else State.BLOCKED
    column.link(f"row {index + 1}", line, partial(workspace.visit, goal), goal is workspace.visited)
    ink = pen.theme.states[state] if state >= State.BLOCKED else None
    used = pen.text(duration(span_s), line.right, line.top + 14, colour=ink, bold=True, align=1)
    pen.text(title, line.left, line.top + 14, within=line.width - used - 10)
    pen.faint(detail, line.left, line.top + 32, within=line.width)
