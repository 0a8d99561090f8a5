"""Each quay crane's bay against time, with its lifts, and with the times at which another crane is in its way."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pygame
from pygame import Rect, Surface

from agents.records import State
from layouts.cargo.moves import Move
from layouts.terminal.parts import SHIP_BAY_PITCH_M
from sim.analysis.bay_moves import BayMoves
from sim.analysis.crane_paths import CranePath, Interference, paths_along
from sim.trace.replay import Floats
from sim.viewer.options import Subject
from sim.viewer.paint.lines import Paths
from sim.viewer.paint.shapes import rectangle
from sim.viewer.theme import Colour
from sim.viewer.window.parts.chart_frame import (
    NAMES_WIDTH,
    LegendEntry,
    Span,
    draw_header,
    draw_time_axis,
    draw_time_marks,
    swatch,
)
from sim.viewer.window.parts.ship_pages import ship_pages
from sim.viewer.window.widgets.pen import SMALL, Control, Pen
from sim.viewer.window.workspace import Workspace
from sim.words import clock, duration

_TALLEST_LIFT = 9
_TITLE = 22
_REACH = {Move.LOAD: (-1, 0), Move.DISCHARGE: (0, 1), Move.HATCH: (-1, 1)}


class QuayAxis(NamedTuple):
    """The stretch of quay that a page shows, with the bow at the top."""

    east_m: float
    length_m: float
    top: float
    height: float

    def y(self, x_m: Floats | float) -> Floats:
        return np.asarray(self.top + (self.east_m - x_m) / self.length_m * self.height)


def draw_crane_chart(pen: Pen, workspace: Workspace, area: Rect) -> None:
    tools = ["gantt_out", "gantt_in", "gantt_up", "gantt_down"]
    span, pages = draw_time_axis(pen, workspace, draw_header(pen, workspace, area, _legend(pen, workspace), tools))
    for moves, page in ship_pages(pen, workspace, pages):
        _draw_page(pen, workspace, moves, page, span)
    draw_time_marks(pen, workspace, span, pages)


def _legend(pen: Pen, workspace: Workspace) -> list[LegendEntry]:
    def lift(move: Move, place: Rect) -> None:
        low, high = _REACH[move]
        pen.rule(place.left + 3, place.centery + 5 * low, 6, 5 * (high - low), _colour(pen, pen.tone(0.8), move))
        pen.rule(place.left, place.centery - 0.5, place.width, 0, pen.tone(0.8))

    def push(place: Rect) -> None:
        pen.icon("up", place.center, pen.theme.states[State.BLOCKED], 20)

    names = {Move.LOAD: "Load", Move.DISCHARGE: "Discharge", Move.HATCH: "Hatch covers"}
    shown = [move for move in names if move in workspace.pane.run.boxes["move"]]
    entries: list[LegendEntry] = [(names[move], partial(lift, move)) for move in shown]
    if not any(path.travels for path in workspace.pane.analysis.crane_paths):
        return [*entries, ("No crane travels, so none is in another's way", lambda place: None)]
    return [*entries, swatch(pen, "Waits for a crane", *_wait_colours(pen)), ("Is pushed", push)]


def _draw_page(pen: Pen, workspace: Workspace, moves: BayMoves, page: Rect, span: Span) -> None:
    pane = workspace.pane
    paths = paths_along(pane.analysis.crane_paths, moves)
    plot = Rect(span.left, page.top, span.width, page.height - 4)
    if len(pane.analysis.ships) > 1:
        pen.text(moves.ship.name, page.left + 16, page.top + 11, SMALL, bold=True, within=page.width - 40)
        plot = Rect(plot.left, plot.top + _TITLE, plot.width, plot.height - _TITLE)
    west_m, east_m = min(path.x_m.min() for path in paths), max(path.x_m.max() for path in paths)
    quay = QuayAxis(east_m + SHIP_BAY_PITCH_M, east_m - west_m + 2 * SHIP_BAY_PITCH_M, plot.top, plot.height)
    place = pen.px(plot)
    drawn = span._replace(left=0, width=place.width), quay._replace(top=0, height=place.height)
    pen.surface.blit(pen.kept((pane.key, drawn), partial(_picture, pen, moves, paths, *drawn)), place)
    _name_bays(pen, moves, quay, plot)
    pen.add(Control("crane chart", plot, slide=lambda: workspace.playback.stop_at(span.nearest_s(pen.pointer[0]))))
    highest = page.bottom + 7.0
    for path in paths:
        subject = Subject("unit", int(pane.replay.mains[path.crane]))
        name, y = pane.run.terminal.quay_cranes[path.crane].name, float(quay.y(path.x_at(span.from_s)))
        highest = y = min(y, highest - 13)
        control = Control(
            f"crane name {path.crane}", Rect(page.left, y - 7, 90, 14), partial(workspace.inspect, subject)
        )
        pen.plate(Rect(page.left + 16, y - 4, 8, 8), pen.theme.crane(path.crane), radius=2)
        pen.text(name, page.left + 30, y, SMALL, bold=pen.add(control) or workspace.subject == subject, within=66)
        with pen.clipped(plot):
            for one in path.interference:
                if one.end_s > span.from_s and one.start_s < span.from_s + span.length_s:
                    _mark(pen, workspace, one, span, quay)


def _name_bays(pen: Pen, moves: BayMoves, quay: QuayAxis, plot: Rect) -> None:
    """Where there is no room for all, those with the most work are named."""
    work, named = moves.left(0).sum(axis=(1, 2)), list[float]()
    for bay in np.argsort(-work, stable=True)[: np.count_nonzero(work)]:
        y = float(quay.y(moves.ship.bays_x_m[bay]))
        if all(abs(y - other) >= 12 for other in named):
            named.append(y)
            words = f"bay {moves.ship.bay_numbers[bay]}"
            pen.text(words, plot.left - 6, y, 11, pen.theme.faint_text, align=1, within=NAMES_WIDTH - 100)


def _mark(pen: Pen, workspace: Workspace, one: Interference, span: Span, quay: QuayAxis) -> None:
    left, right = span.x(np.array([one.start_s, one.end_s])).clip(span.left - 9, span.left + span.width + 9).tolist()
    y = float(quay.y((one.from_x_m + one.to_x_m) / 2))
    if one.kind == "waits for":
        place, words = Rect(left, y - 6, max(right - left, 3), 12), f"waits for {one.other_name}"
        pen.plate(place, *_wait_colours(pen), radius=2)
        if pen.width(words, 10) + 6 < place.width:
            pen.text(words, *place.center, 10, align=0.5)
    else:
        place = Rect(0, 0, 14, 14).move_to(center=((left + right) / 2, y))
        pen.icon("up" if one.to_x_m > one.from_x_m else "down", place.center, pen.theme.states[State.BLOCKED], 20)

    def visit() -> None:
        workspace.playback.stop_at(one.start_s)
        workspace.inspect(Subject("unit", int(workspace.pane.replay.gantries[one.crane])))

    tip = f"{clock(one.start_s)}: {one.words} for {duration(one.duration_s)}"
    pen.add(Control(f"interference {one.crane} {one.start_s}", place.inflate(4, 0), visit, tip=tip))


def _picture(pen: Pen, moves: BayMoves, paths: list[CranePath], span: Span, quay: QuayAxis) -> Surface:
    picture = Surface((int(span.width), int(quay.height)), 0, 32)
    picture.fill(pen.theme.panel)
    for y in quay.y(np.array(moves.ship.bays_x_m)[moves.left(0).any(axis=(1, 2))]).tolist():
        pygame.draw.line(picture, pen.tone(0.1), (0, y), (span.width, y))
    tallest = min(_TALLEST_LIFT * pen.scale, 0.9 * SHIP_BAY_PITCH_M / quay.length_m * quay.height)
    for path in paths:
        colour = pen.theme.crane(path.crane)
        lifts = path.lifts[(path.lifts["end_s"] > span.from_s) & (path.lifts["start_s"] < span.from_s + span.length_s)]
        edges = zip(
            span.x(lifts["start_s"]).tolist(),
            span.x(lifts["end_s"]).tolist(),
            quay.y(lifts["x_m"]).tolist(),
            strict=True,
        )
        for (left, right, y), (move, twins) in zip(edges, lifts[["move", "twins"]].tolist(), strict=True):
            top, bottom = (y + side * tallest * (1 if twins else 0.65) for side in _REACH[move])
            rectangle(picture, (left, top, right, bottom), _colour(pen, colour, move))
        times_s = np.unique(path.times_s.clip(span.from_s, span.from_s + span.length_s))
        if len(times_s) > 1:
            points = span.x(times_s) - 1j * quay.y(np.interp(times_s, path.times_s, path.x_m))
            Paths(points[None]).draw(picture, (0, 0), 1, [colour], 1.2 * pen.scale)
    return picture


def _colour(pen: Pen, of_crane: Colour, move: Move) -> Colour:
    return pen.tone(0.5) if move == Move.HATCH else pen.tint(of_crane, 1 if move == Move.LOAD else 0.6)


def _wait_colours(pen: Pen) -> tuple[Colour, Colour]:
    red = pen.theme.states[State.BLOCKED]
    return pen.tint(red, 0.3), red
