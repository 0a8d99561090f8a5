"""The selected machine or box: its state, why it waits, its task and its times. Else the plan, and who is held up."""

from functools import partial

import numpy as np
from pygame import Rect

from agents.records import NOBODY, Holder, State
from layouts.cargo.moves import NO_LIFT, Move
from layouts.yard.stock import NO_BOX
from optimiser.model.time_names import LOAD_TIMES
from sim.analysis.causes import why_waiting
from sim.analysis.reservations import state_words_at
from sim.analysis.shown_states import DIGGING, shown_states
from sim.trace.replay import Replay
from sim.trace.run import FIRST_TWIN, Run
from sim.viewer.options import Subject
from sim.viewer.window.parts.buttons import button
from sim.viewer.window.parts.gantt import state_colours
from sim.viewer.window.tabs.decisions import write_decisions
from sim.viewer.window.tabs.plans import write_plan
from sim.viewer.window.tabs.stack import write_dig, write_stack
from sim.viewer.window.widgets.column import Column
from sim.viewer.window.widgets.inputs import HEIGHT, draw_text_field
from sim.viewer.window.widgets.pen import SMALL
from sim.viewer.window.workspace import Workspace
from sim.words import box_name, clock, duration, is_digging

_LINE = 42
_HELD = (State.WAITING, State.BLOCKED, State.BROKEN)
_OF_A_LOAD = ("On the AGV", "At the quay", "Pick begins", "On the platform", "Main trolley begins", "Lifted", "Aboard")
_STEPS = {
    Move.LOAD: dict(zip(LOAD_TIMES, _OF_A_LOAD, strict=True)),
    Move.DISCHARGE: {
        "on_platform_s": "On the platform",
        "off_platform_s": "Portal trolley begins",
        "quay_start_s": "Lowering begins",
        "quay_end_s": "Handed to the AGV",
        "yard_start_s": "ARMG begins",
        "yard_end_s": "AGV is free",
        "done_s": "ARMG is done",
    },
    Move.HATCH: {"done_s": "Done"},
}
_STEPS_BY_RACK = _STEPS | {
    Move.LOAD: {"rack_s": "On its rack", **_STEPS[Move.LOAD]},
    Move.DISCHARGE: {
        **dict(list(_STEPS[Move.DISCHARGE].items())[:4]),
        "yard_start_s": "AGV at its rack",
        "yard_end_s": "On its rack",
        "rack_s": "Off its rack",
        "done_s": "ARMG is done",
    },
}
_WHERE = {
    Holder.STACK: "In its stack",
    Holder.ARMG: "On the ARMG",
    Holder.AGV: "On the AGV",
    Holder.PORTAL: "On the portal trolley",
    Holder.PLATFORM: "On the crane's platform",
    Holder.MAIN: "On the main trolley",
    Holder.SHIP: "Aboard",
    Holder.QUAY: "On the quay",
    Holder.RACK: "On a rack",
}


def write_inspection(column: Column, workspace: Workspace) -> None:
    column.y += 12
    finder = column.take(HEIGHT)
    draw_text_field(column.pen, workspace, workspace.finder, finder, workspace.find, "find")
    if (subject := workspace.subject) is None:
        write_plan(column, workspace)
        _write_held(column, workspace)
        return
    pane, time_s, unit = workspace.pane, workspace.playback.time_s, workspace.handler
    _write_name(column, workspace, subject)
    task = None
    if subject.kind == "box":
        task, holder = pane.custody(subject.index, time_s)
        column.paragraph(_WHERE[holder], gap=0)
    elif subject.kind == "stock":
        length_ft = pane.replay.yard.stock.boxes["length_ft"][subject.index]
        column.paragraph(f"A {length_ft} ft box that stays in the yard", gap=0)
    else:
        task = _task(workspace, subject.index)
    if unit is not None:
        _write_chain(column, workspace, unit)
    if subject.kind == "unit":
        write_dig(column, workspace, pane.run.states[int(pane.replay.state_rows(time_s, subject.index))])
    elif (stock := pane.stock_of(subject)) != NO_BOX:
        write_stack(column, workspace, stock)
    write_decisions(column, workspace, subject, task)
    if task is not None:
        _write_task(column, workspace, task, subject)
        _write_times(column, workspace, task)
    if subject.kind == "unit":
        _write_time_use(column, workspace, subject.index)


def _write_name(column: Column, workspace: Workspace, subject: Subject) -> None:
    pen, line = column.pen, column.take(48).move(0, 4)
    pen.text(workspace.pane.name(subject), line.left, line.centery, 20, bold=True, within=line.width - 40)
    button(pen, workspace, "deselect", Rect(line.right - 32, line.centery - 16, 32, 32))
    place = column.take(30, 6)
    for name, words, width in (
        ("follow", "Follow", 92),
        ("root", "Root cause", 120),
        ("break_down", "Break down", 124),
    ):
        button(pen, workspace, name, Rect(place.topleft, (width, place.height)), words, "raised")
        place.left += width + 6
    button(pen, workspace, "recover", column.take(30, 10), "Break down, with and without live dispatch", "raised")


def held_rows(replay: Replay, time_s: float) -> list[int]:
    """The states of all that stands still, the gravest and longest first."""
    run, rows = replay.run, replay.state_rows(time_s)
    if time_s >= run.makespan_s:
        return []
    held = rows[shown_states(run, run.states[rows]) >= State.WAITING]
    states = run.states[held]
    return list(map(int, held[np.lexsort((states["start_s"], -states["state"]))]))


def _write_held(column: Column, workspace: Workspace) -> None:
    held = held_rows(workspace.pane.replay, workspace.playback.time_s)
    column.heading("Standing still now")
    column.note("Click any machine or box, here or on the map, to see why." if held else "Nothing is held up.")
    for index, line in column.rows(len(held), _LINE):
        _write_unit(column, workspace, held[index], line, f"held {index + 1}")


def _write_unit(column: Column, workspace: Workspace, row: int, line: Rect, name: str) -> None:
    pen, run = column.pen, workspace.pane.run
    state = run.states[row]
    column.link(name, line, partial(workspace.inspect, Subject("unit", int(state["unit"]))))
    colour = pen.theme.states[DIGGING if is_digging(state) else state["state"]]
    pen.plate(Rect(line.left, line.top + 6, 4, line.height - 12), colour, radius=2)
    pen.text(run.units[state["unit"]].name, line.left + 14, line.top + 12, bold=True, within=line.width - 90)
    words = state_words_at(workspace.pane.replay, state, workspace.playback.time_s)
    pen.faint(words, line.left + 14, line.top + 29, within=line.width - 14)
    pen.faint(
        f"for {clock(min(workspace.playback.time_s, run.makespan_s) - state['start_s'])}", line.right, line.top + 12, 1
    )


def _write_chain(column: Column, workspace: Workspace, unit: int) -> None:
    pane = workspace.pane
    if workspace.playback.time_s >= pane.run.makespan_s and pane.run.stall is None:
        column.note("The work is over.")
        return
    why = why_waiting(pane.replay, unit, workspace.playback.time_s)
    if pane.run.states["state"][why.rows[0]] in _HELD or len(why.rows) > 1:
        column.y -= 8
        column.heading("Why is it waiting?")
        column.paragraph(why.sentence + ".")
    elif is_digging(pane.run.states[why.rows[0]]):
        column.paragraph(why.sentence + ".")
    for index, line in column.rows(len(why.rows), _LINE):
        _write_unit(column, workspace, why.rows[index], line, f"cause {index + 1}")


def _task(workspace: Workspace, unit: int) -> int | None:
    """The box that a unit is at work on, or else its next."""
    states = workspace.pane.analysis.states_of(unit)
    boxes = states["box"][np.searchsorted(states["end_s"], workspace.playback.time_s, side="right") :]
    boxes = boxes[boxes != NOBODY]
    return int(boxes[0]) if len(boxes) else None


def _write_task(column: Column, workspace: Workspace, box: int, subject: Subject) -> None:
    pane, time_s = workspace.pane, workspace.playback.time_s
    run, row = pane.run, pane.run.boxes[box]
    terminal = run.terminal
    column.heading("Task")
    column.link("task", Rect(column.left, column.y, column.width, 23), partial(workspace.inspect, Subject("box", box)))
    crane = terminal.quay_cranes[row["quay_crane"]].name
    if row["move"] == Move.HATCH:
        way = "Lift off" if row["follows"] == NO_LIFT else "Put back"
        column.pair("Move", f"{way} {box_name(run, box)}")
        column.pair("Crane", crane)
        return
    column.pair("Box", f"{box_name(run, box)}, {row['length_ft']} ft")
    column.pair("Move", _move_words(run, box))
    if row["twin"]:
        twin = Subject("box", box + 1 if row["twin"] == FIRST_TWIN else box - 1)
        column.link("twin", Rect(column.left, column.y, column.width, 23), partial(workspace.inspect, twin))
        column.pair("Twin", run.containers[twin.index])
    if row["cell"]:
        column.pair("Cell", f"{row['cell']:07}")
    route = [terminal.blocks[row["block"]].name, terminal.agvs[row["agv"]], crane]
    label = "Route, in the end" if len(run.decisions) else "Route"
    column.pair(label, "{} by {} to {}".format(*(route if row["move"] == Move.LOAD else route[::-1])))
    if row["drawn_block"] != NOBODY:
        column.pair("In place of", f"{terminal.blocks[row['drawn_block']].name}, which was shut")
    if subject.kind == "unit" and run.units[subject.index].kind == "agv":
        pose = pane.replay.poses(time_s, subject.index)
        column.pair("Place", pane.analysis.place_names.name(float(pose.x_m), float(pose.y_m)))
        column.pair("Speed", f"{pose.speed_m_s:.1f} m/s")


def _move_words(run: Run, box: int) -> str:
    follows, number = run.boxes["follows"], np.count_nonzero(np.diff(run.lifts[: box + 1])) + 1
    kind = Move(run.boxes["move"][box]).name.capitalize()
    return (
        f"{kind}{' of a restow' if follows[box] != NO_LIFT or box in follows else ''}, number {number:,} in the order"
    )


def _write_times(column: Column, workspace: Workspace, box: int) -> None:
    pen, run, now_s = column.pen, workspace.pane.run, workspace.playback.time_s
    column.heading("Times")
    rights = (column.right - 140, column.right - 72, column.right)
    for words, right in zip(("planned", "actual", "late by"), rights, strict=True):
        pen.faint(words, right, column.y - 14, 1)
    for key, words in (_STEPS_BY_RACK if run.terminal.racks else _STEPS)[run.boxes["move"][box]].items():
        line, planned_s, actual_s = column.take(23), float(run.planned[key][box]), float(run.actual[key][box])
        cells = [clock(planned_s), "never", ""]
        if np.isfinite(actual_s):
            column.link(key, line, partial(workspace.playback.stop_at, actual_s))
            cells[1:] = clock(actual_s), f"{round(actual_s - planned_s):+,} s"
        ink = None if actual_s <= now_s else pen.theme.faint_text
        pen.text(words, line.left, line.centery, colour=ink)
        for cell, right in zip(cells, rights, strict=True):
            pen.text(cell, right, line.centery, colour=ink, align=1)


def _write_time_use(column: Column, workspace: Workspace, unit: int) -> None:
    pen, analysis = column.pen, workspace.pane.analysis
    times_s, digging = np.append(analysis.measures.unit_times_s[unit], 0), analysis.digging
    for state, start_s, end_s in digging[digging["unit"] == unit][["state", "start_s", "end_s"]].tolist():
        times_s[[state, DIGGING]] += start_s - end_s, end_s - start_s
    column.heading("Its time, over the whole run")
    names = [*(state.name.capitalize() for state in State), "Digging"]
    for state, (name, colour) in enumerate(zip(names, state_colours(pen), strict=True)):
        if times_s[state] > 0:
            line = column.take(21)
            pen.faint(name, line.left, line.centery)
            pen.rule(line.left + 76, line.centery - 4, (line.width - 160) * times_s[state] / times_s.sum(), 8, colour)
            pen.text(duration(times_s[state]), line.right, line.centery, SMALL, align=1)
