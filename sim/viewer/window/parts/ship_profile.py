"""The ship from the side, with the moves that are left in each bay, and the cranes over her."""

from functools import partial

import numpy as np
from pygame import Rect, Surface

from layouts.cargo.moves import Move
from layouts.terminal.parts import SHIP_BAY_PITCH_M
from sim.analysis.bay_moves import BOX_MOVES, DECK, HOLD, BayMoves, hull_side
from sim.analysis.crane_paths import paths_along
from sim.viewer.options import Subject
from sim.viewer.paint.shapes import FilledShape
from sim.viewer.theme import Colour
from sim.viewer.window.parts.chart_frame import NAMES_WIDTH, draw_header, swatch
from sim.viewer.window.parts.ship_pages import ship_pages
from sim.viewer.window.widgets.pen import SMALL, Control, Pen
from sim.viewer.window.workspace import Workspace
from sim.words import clock, counted

_CRANES_HEIGHT = 22
_NUMBER_HEIGHT = 14
_WORDS = {Move.DISCHARGE: "To discharge", Move.LOAD: "To load"}


def draw_ship_profile(pen: Pen, workspace: Workspace, area: Rect) -> None:
    shown = tuple(move for move in BOX_MOVES if move in workspace.pane.run.boxes["move"])
    legend = [swatch(pen, _WORDS[move], *_colours(pen, move)) for move in shown]
    legend.append(swatch(pen, "Done", pen.tone(0.2)))
    pages = draw_header(pen, workspace, area, legend, ["gantt_up", "gantt_down"])
    for moves, page in ship_pages(pen, workspace, pages):
        _write_summary(pen, moves, workspace.playback.time_s, page)
        plot = Rect(page.left + NAMES_WIDTH, page.top + 2, page.width - NAMES_WIDTH - 18, page.height - 4)
        _Profile(pen, workspace, moves, plot, shown).draw()


def _write_summary(pen: Pen, moves: BayMoves, time_s: float, page: Rect) -> None:
    left, whole = moves.left(time_s).sum(axis=(0, 1)), moves.left(0).sum(axis=(0, 1))
    lines = [f"{left[move]:,} of {whole[move]:,} {_WORDS[move].lower()}" for move in BOX_MOVES if whole[move]]
    lines += [f"Can sail at {clock(moves.sails_s)}"] if np.isfinite(moves.sails_s) else []
    pen.text(moves.ship.name, page.left + 16, page.top + 14, SMALL, bold=True, within=NAMES_WIDTH - 20)
    for index, words in enumerate(lines, 1):
        pen.faint(words, page.left + 16, page.top + 14 + 18 * index, within=NAMES_WIDTH + 10)


class _Profile:
    """Moves on deck stand on the deck's line, and those in the hold hang under it. The bow is to the right."""

    def __init__(self, pen: Pen, workspace: Workspace, moves: BayMoves, plot: Rect, shown: tuple[Move, ...]) -> None:
        self.pen, self.workspace, self.moves, self.plot, self.shown = pen, workspace, moves, plot, shown
        self.whole, self.left = moves.left(0), moves.left(workspace.playback.time_s)
        self.pitch = plot.width * SHIP_BAY_PITCH_M / moves.ship.length_m
        self.keel = plot.bottom - _NUMBER_HEIGHT - 2
        room = self.keel - plot.top - _CRANES_HEIGHT - 2 * _NUMBER_HEIGHT
        most_hold, most_deck = np.maximum(self.whole.max(axis=(0, 2)), 0.3 * self.whole.max(initial=1)).tolist()
        self.per_move = room / (most_hold + most_deck)
        self.deck = round(self.keel - _NUMBER_HEIGHT - most_hold * self.per_move)

    def x(self, x_m: float) -> float:
        return self.plot.centerx + (x_m - self.moves.ship.x_m) / self.moves.ship.length_m * self.plot.width

    def draw(self) -> None:
        pen, hull = self.pen, self.pen.px(Rect(self.plot.left, self.deck, self.plot.width, self.keel - self.deck))
        pen.surface.blit(pen.kept(("hull", self.moves.ship, hull.size), partial(self._hull, hull.size)), hull)
        self._draw_cranes()
        every = 1 + int(20 // self.pitch)
        for bay, (x_m, number) in enumerate(zip(self.moves.ship.bays_x_m, self.moves.ship.bay_numbers, strict=True)):
            has_work = self.whole[bay].any()
            if has_work:
                self._draw_bay(bay, self.x(x_m), number)
            if bay % every == 0:
                pen.text(str(number), self.x(x_m), self.keel + 9, 11, pen.tone(0.85 if has_work else 0.5), align=0.5)
        pen.text("bay", self.plot.left, self.keel + 9, 11, pen.theme.faint_text, align=1)
        pen.rule(self.plot.left, self.deck, self.plot.width, 0, pen.theme.hull)

    def _hull(self, size: tuple[int, int]) -> Surface:
        ship, picture = self.moves.ship, Surface(size, 0, 32)
        picture.fill(self.pen.theme.panel)
        corners = (hull_side(ship) - (ship.x_m - ship.length_m / 2, 0)) * (size[0] / ship.length_m, size[1])
        FilledShape(corners * (1, -1)).fill(picture, corners, self.pen.tone(0.08))
        return picture

    def _draw_bay(self, bay: int, x: float, number: int) -> None:
        pen, width = self.pen, min(0.84 * self.pitch / len(self.shown), 26)
        has_room = width >= pen.width(str(self.whole.max()), 10) + 1
        for level, way in ((DECK, -1), (HOLD, 1)):
            for place, move in enumerate(self.shown):
                left, whole = int(self.left[bay, level, move]), int(self.whole[bay, level, move])
                bar_x = x + (place - len(self.shown) / 2) * width
                for count, colours in ((whole, (pen.tone(0.2), None)), (left, _colours(pen, move))):
                    if count:
                        height = max(2, round(count * self.per_move))
                        self._draw_bar(Rect(bar_x, self.deck + min(1, way * height), width - 1, height), *colours)
                if left and has_room:
                    pen.text(str(left), bar_x + width / 2, self.deck + way * (whole * self.per_move + 8), 10, align=0.5)
            if not has_room and (total := self.left[bay, level].sum()):
                pen.text(
                    str(total), x, self.deck + way * (self.whole[bay, level].max() * self.per_move + 8), 10, align=0.5
                )
        off, on = (counted(int(self.left[bay, :, move].sum()), move.name.lower()) for move in BOX_MOVES)
        area = Rect(x - self.pitch / 2, self.plot.top + _CRANES_HEIGHT, self.pitch, self.plot.height - _CRANES_HEIGHT)
        look = partial(self.workspace.view.look_at, self.moves.ship.bays_x_m[bay], self.moves.ship.y_m)
        pen.add(Control(f"bay {self.moves.ship.name} {number}", area, look, tip=f"Bay {number}: {off} and {on} left"))

    def _draw_bar(self, bar: Rect, colour: Colour, edge: Colour | None) -> None:
        self.pen.fill(bar, edge or colour)
        if edge and min(bar.size) > 2:
            self.pen.fill(bar.inflate(-2, -2), colour)

    def _draw_cranes(self) -> None:
        pen, workspace, pane = self.pen, self.workspace, self.workspace.pane
        for path in paths_along(pane.analysis.crane_paths, self.moves):
            crane, x = pane.run.terminal.quay_cranes[path.crane], self.x(path.x_at(workspace.playback.time_s))
            if self.plot.left <= x <= self.plot.right:
                width = min(self.pitch * crane.width_m / SHIP_BAY_PITCH_M - 4, pen.width(crane.name, SMALL) + 16)
                place, colour = Rect(x - width / 2, self.plot.top, width, 17), pen.theme.crane(path.crane)
                subject = Subject("unit", int(pane.replay.mains[path.crane]))
                lit = pen.add(Control(f"crane name {path.crane}", place, partial(workspace.inspect, subject)))
                pen.plate(place, pen.tint(colour, 0.4 if lit or workspace.subject == subject else 0.2), colour, 4)
                pen.text(crane.name, *place.center, SMALL, align=0.5, within=width - 4)
                pen.rule(x - 1, place.bottom, 2, 5, colour)


def _colours(pen: Pen, move: Move) -> tuple[Colour, Colour | None]:
    """The face and the edge of a bar. Loads are solid and discharges hollow."""
    return (pen.theme.accent, None) if move == Move.LOAD else (pen.theme.panel, pen.theme.text)
