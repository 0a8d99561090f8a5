"""Boxes at rest in the side view: a ship's bay cut across, and a block cut along one row."""

from collections import Counter

import numpy as np

from agents.records import Holder
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_HEIGHT_M, BOX_LENGTH_M, SHIP_BAY_PITCH_M, SHIP_ROW_PITCH_M
from layouts.yard.stock import NO_BOX
from sim.trace.replay import Indices, Replay
from sim.trace.run import SINGLE, Run
from sim.viewer.canvas import Canvas
from sim.viewer.scene.yard_piles import shade_of
from sim.viewer.side.figures import COVER_M, BoxLook, draw_box, draw_covers, draw_free_cell
from sim.viewer.side.focus import Bay
from sim.viewer.side.scenery import sky
from sim.viewer.theme import Colour, Theme, mix


def look_of(run: Run, theme: Theme, box: int) -> BoxLook:
    crane, move, twin = (int(run.boxes[name][box]) for name in ("quay_crane", "move", "twin"))
    return BoxLook(theme.crane(crane), move == Move.DISCHARGE, twin != SINGLE)


def look_in_the_yard(replay: Replay, theme: Theme, stock: int) -> BoxLook:
    """Of any box of the stock, seen from its side."""
    if (box := int(replay.yard.box_of[stock])) == NO_BOX:
        return quiet_look(theme, theme.other_box(float(shade_of(stock))))
    return look_of(replay.run, theme, box)._replace(pair=False)


def quiet_look(theme: Theme, colour: Colour) -> BoxLook:
    """Of a box that is neither loaded nor discharged."""
    return BoxLook(mix(sky(theme), colour, 0.7))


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
            colour = theme.other_boxes[(round(y_m * 7.3) + tier * tier) % len(theme.other_boxes)]
            draw_box(canvas, y_m, self._z_m(tier), quiet_look(theme, colour))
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

    def __init__(self, replay: Replay, index: int) -> None:
        self._replay, self._index, stays = replay, index, replay.yard.stays
        stays = stays[stays["block"] == index]
        self._changes_s = np.union1d(stays["start_s"], stays["end_s"])

    def changes_by(self, time_s: float) -> int:
        """Two times with the same count have the same stacks."""
        return int(self._changes_s.searchsorted(time_s, "right"))

    def draw(self, canvas: Canvas, time_s: float, row: int) -> None:
        stays, theme = self._replay.yard.standing(self._index, time_s), canvas.theme
        west, _, east, _ = canvas.camera.bounds_m
        stays = stays[(west - BOX_LENGTH_M[45] < stays["y_m"]) & (stays["y_m"] < east + BOX_LENGTH_M[45])]
        stays, behind = stays[stays["tier"].argsort(kind="stable")], mix(sky(theme), theme.other_boxes[0], 0.17)
        highest = {
            (y_m, min(length_ft, 40)): z_m for y_m, length_ft, z_m in stays[["y_m", "length_ft", "z_m"]].tolist()
        }
        for (y_m, length_ft), z_m in highest.items():
            half_m = BOX_LENGTH_M[length_ft] / 2
            canvas.rectangle((y_m - half_m, 0, y_m + half_m, z_m + BOX_HEIGHT_M), behind)
        stays = stays[stays["row"] == row]
        stays = stays[(self._replay.yard.box_of[stays["stock"]] != NO_BOX).argsort(kind="stable")]
        for stock, y_m, z_m, length_ft in stays[["stock", "y_m", "z_m", "length_ft"]].tolist():
            draw_box(canvas, y_m, z_m, look_in_the_yard(self._replay, theme, stock), BOX_LENGTH_M[length_ft])
