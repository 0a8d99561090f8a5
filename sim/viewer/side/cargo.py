"""Boxes at rest in the side view: a ship's bay cut across, and a block cut along one row."""

from collections import Counter

import numpy as np

from agents.records import Holder
from layouts.cargo.moves import Move
from layouts.terminal.parts import (
    BOX_HEIGHT_M,
    BOX_LENGTH_M,
    SHIP_BAY_PITCH_M,
    SHIP_ROW_PITCH_M,
    YARD_ROW_PITCH_M,
)
from sim.trace.replay import Indices
from sim.trace.run import SINGLE, Run
from sim.viewer.canvas import Canvas
from sim.viewer.side.figures import COVER_M, BoxLook, draw_box, draw_covers, draw_free_cell
from sim.viewer.side.focus import Bay
from sim.viewer.side.scenery import sky
from sim.viewer.theme import Colour, Theme, mix


def look_of(run: Run, theme: Theme, box: int) -> BoxLook:
    crane, move, twin = (int(run.boxes[name][box]) for name in ("quay_crane", "move", "twin"))
    return BoxLook(theme.crane(crane), move == Move.DISCHARGE, twin != SINGLE)


def quiet_colour(theme: Theme, place: int) -> Colour:
    """Of a box that the run never moves."""
    return mix(sky(theme), theme.other_boxes[place % len(theme.other_boxes)], 0.7)


class BayCut:
    """One 40 ft bay of a ship, with every move that is made in it."""

    def __init__(self, run: Run, bay: Bay) -> None:
        self._run, self.ship = run, run.terminal.ships[bay.ship]
        boxes, aboard = run.boxes, run.aboard
        self.rows: Indices = np.flatnonzero(
            (boxes["ship"] == bay.ship) & (np.abs(boxes["ship_x_m"] - bay.x_m) < SHIP_BAY_PITCH_M / 2)
        )
        self.loads, self.discharges, self.covers = (self.rows[boxes["move"][self.rows] == move] for move in Move)
        staying = aboard[(aboard["ship"] == bay.ship) & (np.abs(aboard["x_m"] - bay.x_m) < SHIP_BAY_PITCH_M / 2)]
        self._staying = sorted(set(staying[["y_m", "tier"]].tolist()))
        loads = boxes[["ship_y_m", "ship_tier", "quay_crane"]][self.loads].tolist()
        self._to_fill = {(y_m, tier): crane for y_m, tier, crane in loads}
        moved = boxes[np.concatenate([self.loads, self.discharges])]
        used = [*self._staying, *moved[["ship_y_m", "ship_tier"]].tolist()]
        self._floors = {y_m: tier for y_m, tier in sorted(used, reverse=True) if tier < self.ship.hold_tiers}
        self._opened_y_m = moved["ship_y_m"][moved["ship_tier"] < self.ship.hold_tiers]

    def aboard(self, holders: np.ndarray) -> bytes:
        """A byte for each of `rows`, which is 1 while it is in the ship."""
        return bytes(holders[self.rows] == Holder.SHIP.value)

    def progress(self, aboard: bytes) -> str:
        """Such as "12 of 30 discharged, 4 of 28 loaded". A restow counts both ways."""
        moves = self._run.boxes["move"][self.rows[np.frombuffer(aboard, bool)]].tolist()
        counts = (
            (len(self.discharges) - moves.count(Move.DISCHARGE), len(self.discharges), "discharged"),
            (moves.count(Move.LOAD), len(self.loads), "loaded"),
        )
        return ",\n".join(f"{done} of {total} {word}" for done, total, word in counts if total) or "no work here"

    def draw(self, canvas: Canvas, holders: np.ndarray) -> None:
        """Cells that are still to be filled are outlined. Towards her ends, a ship's hold has a stepped floor."""
        run, theme, half_m = self._run, canvas.theme, SHIP_ROW_PITCH_M / 2 + 0.05
        for y_m, tier in self._floors.items():
            canvas.rectangle((y_m - half_m, self._z_m(0) - 0.1, y_m + half_m, self._z_m(tier)), theme.hull)
        for y_m, tier in self._staying:
            draw_box(canvas, y_m, self._z_m(tier), BoxLook(quiet_colour(theme, round(y_m * 7.3) + tier * tier)))
        for (y_m, tier), crane in self._to_fill.items():
            draw_free_cell(canvas, y_m, self._z_m(tier), theme.crane(crane))
        there = self.rows[(holders[self.rows] == Holder.SHIP) & (run.boxes["move"][self.rows] != Move.HATCH)]
        cells = run.boxes[["ship_y_m", "ship_tier"]][there].tolist()
        short = Counter(cell for cell, length in zip(cells, run.boxes["length_ft"][there], strict=True) if length == 20)
        for (y_m, tier), box in dict(zip(cells, there.tolist(), strict=True)).items():
            draw_box(canvas, y_m, self._z_m(tier), look_of(run, theme, box)._replace(pair=short[y_m, tier] > 1))
        self._draw_covers(canvas, holders)

    def _draw_covers(self, canvas: Canvas, holders: np.ndarray) -> None:
        """Only the panels over the hold's work come off. A run that moves no covers has them off throughout."""
        ship, half_m = self.ship, SHIP_ROW_PITCH_M / 2
        is_open = not (holders[self.covers] == Holder.SHIP).any()
        on_deck = {round(y_m, 1) for y_m, tier in self._staying if tier >= ship.hold_tiers}
        for y_m in map(ship.row_y_m, range(ship.rows)):
            if not (is_open and len(self._opened_y_m)) or round(y_m, 1) in on_deck:
                draw_covers(canvas, y_m - half_m - 0.02, y_m + half_m + 0.02, -COVER_M / 2)

    def _z_m(self, tier: int) -> float:
        return (tier - self.ship.hold_tiers) * BOX_HEIGHT_M


class BlockCut:
    """One block of the yard. The row that is cut stands in front, and the outline of the other rows behind it."""

    def __init__(self, run: Run, index: int) -> None:
        self._run, self.block = run, run.terminal.blocks[index]
        self._others = run.stacks[index, : self.block.bays, : self.block.rows]
        self.rows: Indices = np.flatnonzero(run.boxes["block"] == index)

    def in_row(self, holders: np.ndarray, row_x_m: float) -> Indices:
        """The run's boxes that stand in a row now."""
        near = np.abs(self._run.boxes["yard_x_m"][self.rows] - row_x_m) < YARD_ROW_PITCH_M / 2
        return self.rows[near & (holders[self.rows] == Holder.STACK.value)]

    def draw(self, canvas: Canvas, holders: np.ndarray, row_x_m: float) -> None:
        run, block, theme, length_m = self._run, self.block, canvas.theme, BOX_LENGTH_M[40]
        row = min(max(round((row_x_m - block.stack_at(0, 0)[0]) / YARD_ROW_PITCH_M), 0), block.rows - 1)
        for bay, heights in enumerate(self._others.tolist()):
            y_m = block.stack_at(bay, row)[1]
            if canvas.camera.sees(y_m, canvas.camera.y_m, length_m):
                outline = y_m - length_m / 2, 0, y_m + length_m / 2, max(heights) * BOX_HEIGHT_M
                canvas.rectangle(outline, mix(sky(theme), theme.other_boxes[0], 0.17))
                for tier in range(heights[row]):
                    look = BoxLook(quiet_colour(theme, bay * bay + 5 * row + tier * (bay + 1)))
                    draw_box(canvas, y_m, tier * BOX_HEIGHT_M, look, length_m)
        for box in self.in_row(holders, row_x_m).tolist():
            look, length_m = look_of(run, theme, box)._replace(pair=False), BOX_LENGTH_M[run.boxes["length_ft"][box]]
            draw_box(
                canvas,
                float(run.boxes["yard_y_m"][box]),
                int(run.boxes["yard_tier"][box]) * BOX_HEIGHT_M,
                look,
                length_m,
            )
