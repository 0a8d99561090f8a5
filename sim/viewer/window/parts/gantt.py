"""The Gantt chart: what every machine did, and under that when it was planned to move each box."""

from functools import partial

import numpy as np
import pygame
from pygame import Rect, Surface

from agents.records import State
from layouts.cargo.moves import Move
from sim.analysis.shown_states import DIGGING, shown_states, with_digging
from sim.trace.replay import Floats
from sim.trace.run import Run
from sim.viewer.options import Subject
from sim.viewer.theme import Colour, mix
from sim.viewer.window.parts.chart_frame import (
    NAMES_WIDTH,
    LegendEntry,
    Span,
    draw_header,
    draw_time_axis,
    draw_time_marks,
    swatch,
)
from sim.viewer.window.state.pane import Pane
from sim.viewer.window.widgets.column import draw_scroll_bar
from sim.viewer.window.widgets.pen import SMALL, Control, Pen
from sim.viewer.window.workspace import Workspace
from sim.words import clock, state_words

ROW = 22
_BAR = (2, 11)
"""The top and the height of the bar in its row. The plan lies under it."""

_TURNS = {
    "armg": ("block", ("drop_end_s", "drop_end_s"), ("yard_end_s", "yard_end_s")),
    "agv": ("agv", ("drop_end_s", "at_quay_s"), ("quay_end_s", "yard_start_s")),
    "portal": ("quay_crane", ("pick_start_s", "on_platform_s"), ("off_platform_s", "quay_end_s")),
    "main": ("quay_crane", ("main_start_s", "done_s"), (None, "on_platform_s")),
}
"""For each kind of unit, its column of `run.boxes`, and the model's times between which it moves a load, and a
discharge. Where the model has no start, the main trolley's handling times give it."""


_PLANNED = {Move.LOAD: "Planned load", Move.DISCHARGE: "Planned discharge", Move.HATCH: "Planned covers"}


def state_colours(pen: Pen) -> list[Colour]:
    """Work is muted, so that waits and blockings stand out. The last is that of DIGGING."""
    shares: dict[int, float] = {State.IDLE: 0.15, State.WORKING: 0.6, State.TRAVELLING: 0.42, DIGGING: 0.8}
    return [mix(pen.theme.panel, colour, shares.get(state, 1)) for state, colour in enumerate(pen.theme.states)]


def draw_gantt(pen: Pen, workspace: Workspace, area: Rect) -> None:
    scroll, units = workspace.scrolls["gantt"], workspace.pane.analysis.charted_units
    tools = ["gantt_out", "gantt_in", "gantt_up", "gantt_down"]
    span, rows = draw_time_axis(pen, workspace, draw_header(pen, workspace, area, _legend(pen, workspace.pane), tools))
    scroll.length, scroll.page = len(units) * ROW, rows.height
    _reveal_selection(workspace)
    with pen.clipped(rows):
        first = int(scroll.offset // ROW)
        for index in range(first, min(len(units), first + rows.height // ROW + 2)):
            line = Rect(rows.left, rows.top + index * ROW - round(scroll.offset), rows.width - 12, ROW)
            _draw_row(pen, workspace, units[index], line, span)
    draw_time_marks(pen, workspace, span, rows)
    draw_scroll_bar(pen, "gantt", rows, scroll)


def _legend(pen: Pen, pane: Pane) -> list[LegendEntry]:
    def plan(move: Move, place: Rect) -> None:
        down, colour = _plan_look(pen, move)
        pen.rule(place.left, place.centery - 2 + down, place.width, 3, colour)

    def digging(place: Rect) -> None:
        pen.plate(place, state_colours(pen)[DIGGING], None, 2)
        pen.rule(place.left, place.centery - 1, place.width, 2, pen.theme.panel)

    states = zip(State, state_colours(pen), strict=False)
    moves = [move for move in Move if move in pane.run.boxes["move"]]
    return [
        *(swatch(pen, state.name.capitalize(), colour) for state, colour in states),
        *[("Digging", digging)] * bool(len(pane.analysis.digging)),
        *((_PLANNED[move], partial(plan, move)) for move in moves),
    ]


def _reveal_selection(workspace: Workspace) -> None:
    gantt, scroll, units = workspace.gantt, workspace.scrolls["gantt"], workspace.pane.analysis.charted_units
    if workspace.subject != gantt.revealed and workspace.handler in units:
        top = units.index(workspace.handler) * ROW
        if not scroll.offset - ROW < top < scroll.offset + scroll.page:
            scroll.offset = top - scroll.page // (2 * ROW) * ROW
        scroll.reveal(top, top + ROW)
    gantt.revealed = workspace.subject
    scroll.move(0)


def _draw_row(pen: Pen, workspace: Workspace, unit: int, line: Rect, span: Span) -> None:
    pane, subject = workspace.pane, Subject("unit", unit)
    names, bars = Rect(line.topleft, (NAMES_WIDTH, ROW)), Rect(span.left, line.top, span.width, ROW)

    def pointed_s() -> float:
        return span.nearest_s(pen.pointer[0])

    def slide() -> None:
        workspace.playback.stop_at(pointed_s())
        workspace.inspect(subject)

    bar = Control(f"gantt bar {unit}", bars, slide=slide)
    if pen.add(bar) and not workspace.playback.playing:
        row = pane.run.states[int(pane.replay.state_rows(pointed_s(), unit))]
        bar.tip = f"{clock(row['start_s'])} to {clock(row['end_s'])}: {state_words(pane.run, row)}"
    chosen = workspace.subject == subject
    if pen.add(Control(f"gantt name {unit}", names, partial(workspace.inspect, subject))) or chosen:
        pen.fill(names, pen.tint(pen.theme.accent) if chosen else pen.tone(0.07))
    pen.text(pane.run.units[unit].name, line.left + 16, line.centery, SMALL, bold=chosen, within=NAMES_WIDTH - 20)
    place = pen.px(bars)
    drawn = Span(span.from_s, span.length_s, 0, place.width)
    picture = pen.kept((pane.key, unit, drawn, chosen), partial(_row_picture, pen, pane, unit, drawn, chosen))
    pen.surface.blit(picture, place)


def _row_picture(pen: Pen, pane: Pane, unit: int, span: Span, chosen: bool) -> Surface:
    width, states = int(span.width), pane.analysis.states_of(unit)
    picture = Surface((width, int(ROW * pen.scale)), 0, 32)
    picture.fill(pen.tint(pen.theme.accent) if chosen else pen.theme.panel)
    times_s = span.from_s + (np.arange(width) + 0.5) * span.length_s / width
    times_s = times_s[times_s <= pane.run.makespan_s]
    rows = states[np.searchsorted(states["start_s"], times_s, side="right") - 1]
    shown = with_digging(shown_states(pane.run, rows), rows)
    # A blocking may be shorter than a pixel, and must still be seen.
    for state in (State.BLOCKED, State.BROKEN):
        columns = np.floor(span.x(states["start_s"][states["state"] == state])).astype(int)
        shown[columns[(columns >= 0) & (columns < len(shown))]] = state
    top, height = (round(edge * pen.scale) for edge in _BAR)
    if len(shown):
        strip = pygame.surfarray.make_surface(np.array(state_colours(pen), np.uint8)[shown][:, None])
        picture.blit(pygame.transform.scale(strip, (len(shown), height)), (0, top))
    for x in np.flatnonzero(shown == DIGGING).tolist():  # Its bar is split, so that colour is not all that tells it.
        picture.fill(pen.theme.panel, (x, top + height * 2 // 5, 1, height // 4))
    if pane.run.units[unit].kind in _TURNS:
        _draw_plan(pen, picture, pane.run, unit, span, chosen)
    return picture


def _draw_plan(pen: Pen, picture: Surface, run: Run, unit: int, span: Span, joined: bool) -> None:
    """If `joined`, a line leads from the end of each planned move to when it really ended, if this unit did it."""
    kind = run.units[unit].kind
    column, of_loads, of_discharges = _TURNS[kind]
    if kind == "armg" and run.terminal.racks:
        of_loads = of_discharges = "rack_s", "rack_s"
    turns = [(Move.LOAD, *of_loads), (Move.DISCHARGE, *of_discharges), (Move.HATCH, None, "done_s")]
    for move, start, end in turns if kind == "main" else turns[:2]:
        planned = run.assignments.planned
        boxes = np.flatnonzero((planned[column] == run.units[unit].index) & (planned["move"] == move))
        if not len(boxes):
            continue
        ends_s = run.planned[end][boxes]
        if start is None:
            starts_s = ends_s - run.handling["main_carry_s"][boxes] - run.handling["main_pick_s"][boxes]
        else:
            starts_s = run.planned[start][boxes]
        actual_s = np.where(run.boxes[column][boxes] == planned[column][boxes], run.actual[end][boxes], np.nan)
        _draw_moves(pen, picture, move, span.x(np.stack([starts_s, ends_s, actual_s], 1)), joined)


def _draw_moves(pen: Pen, picture: Surface, move: Move, edges: Floats, joined: bool) -> None:
    """`edges` has each move's planned start and end, and its real end, in pixels."""
    starts, ends, actual = edges.T
    seen = (np.fmax(ends, actual) >= 0) & (np.fmin(starts, actual) < picture.width)
    down, colour = _plan_look(pen, move)
    foot, top, thick = (round(edge * pen.scale) for edge in (sum(_BAR), sum(_BAR) + 2 + down, 3))
    every = 1 + int(seen.sum() // picture.width)  # There may be more boxes than pixels.
    for left, right, done in edges[seen][::every].tolist():
        bar = Rect(min(left, right - thick), top, max(right - left, thick), thick)
        picture.fill(colour, bar.clip(picture.get_rect()))
        if joined and np.isfinite(done):
            pygame.draw.aaline(picture, pen.theme.text, (right, top + thick), (done, foot))


def _plan_look(pen: Pen, move: Move) -> tuple[int, Colour]:
    """How far down its line lies, and its colour. Discharges lie under loads, so colour is not all that tells them."""
    colours = pen.tint(pen.theme.accent, 0.8), pen.tone(0.6), mix(pen.theme.hatch_cover, pen.theme.text, 0.2)
    return 3 * (move == Move.DISCHARGE), colours[move]
