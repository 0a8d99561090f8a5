"""Boxes at rest, in the yard and aboard. From above, each pile shows only its highest box."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import Holder
from layouts.cargo.moves import Move
from layouts.terminal.parts import (
    BOX_LENGTH_M,
    BOX_WIDTH_M,
    SHIP_ROW_PITCH_M,
    YARD_BAY_PITCH_M,
    YARD_ROW_PITCH_M,
    Terminal,
)
from sim.trace.replay import Floats, Indices
from sim.trace.run import Run, Table
from sim.viewer.camera import Camera
from sim.viewer.paint.mosaic import Palette, Tile, palette
from sim.viewer.theme import Colour, Theme

OTHER = -1
"""In place of a box's index, for one that is never moved."""

_HALF_M = BOX_LENGTH_M[40] / 2
_DRAWN_WIDTH_M = BOX_WIDTH_M - 0.16  # A ship's rows all but touch, and must be told apart.


class Resting(NamedTuple):
    """Each stay of a box in a pile. It covers one to three of its pile's tiles: a 20 ft box leaves some bare."""

    tiles: Indices  # [box, 3], with repeats
    tier: Indices
    box: Indices  # into `run.containers`, or OTHER
    x_m: Floats
    y_m: Floats
    length_ft: Indices
    from_s: Floats
    until_s: Floats
    is_discharge: NDArray[np.bool_]


class Piles:
    """The yard's or the ships' piles: their tiles, with inks from 1, and which box is uppermost on each."""

    def __init__(self, tiles: list[Tile], boxes: Resting, tiers: int, aboard: bool) -> None:
        self.tiles, self.tiers, self._aboard = tiles, tiers, aboard
        order = np.lexsort((boxes.box, boxes.tier))
        self.boxes = Resting._make(column[order] for column in boxes)
        self._moved = np.flatnonzero(self.boxes.box != OTHER)
        self._from_s, self._until_s = self.boxes.from_s[self._moved], self.boxes.until_s[self._moved]
        changes_s = np.append(self._from_s, self._until_s)
        self._changes_s, self._changing = np.sort(changes_s), np.tile(self._moved, 2)[np.argsort(changes_s)]
        self._lasting = np.full(len(tiles), -1)
        self._cover(self._lasting, np.flatnonzero(self.boxes.box == OTHER))
        self._last_uppermost = -1, self._lasting

    def changes_by(self, time_s: float) -> int:
        """A count of the changes up to a time. Two times with the same count have the same picture."""
        return int(self._changes_s.searchsorted(time_s, side="right"))

    def changed(self, one: int, other: int) -> Indices:
        """The `boxes` that come or go between two counts of changes."""
        return self._changing[min(one, other) : max(one, other)]

    def uppermost(self, time_s: float) -> Indices:
        """For each tile, an index into `boxes`, or -1 where it is bare."""
        if (changes := self.changes_by(time_s)) != self._last_uppermost[0]:
            top = self._lasting.copy()
            self._cover(top, self._moved[(self._from_s <= time_s) & (time_s < self._until_s)])
            self._last_uppermost = changes, top
        return self._last_uppermost[1]

    def in_view(self, top: Indices, camera: Camera) -> Indices:
        west, seaward, east, inland = np.add(camera.bounds_m, (-7, -7, 7, 7))
        shown = top[top >= 0]
        x, y = self.boxes.x_m[shown], self.boxes.y_m[shown]
        return np.unique(shown[(x > west) & (x < east) & (y > seaward) & (y < inland)])

    def inks(self, theme: Theme, cranes: NDArray[np.int32], floor: Colour) -> Palette:
        """The colour of each of `boxes`, followed by that of the bare floor.

        A lower box is nearer the floor's colour.
        """
        boxes = self.boxes
        # Any scatter will do, so long as it depends on the place alone.
        scatter = (
            np.sin(boxes.x_m * 12.99 + boxes.y_m * 78.23 + boxes.tier) * 4375.85 % 1 * len(theme.other_boxes)
        ).astype(int)
        colours = np.array(theme.other_boxes, float)[scatter]
        colours[self._moved] = np.array(theme.cranes)[cranes[boxes.box[self._moved]] % len(theme.cranes)]
        depth = 1 - np.minimum((boxes.tier + 1) / self.tiers, 1)
        sunk = depth * np.where(boxes.box == OTHER, 0.45, 0.24 if self._aboard else 0)
        return palette(np.vstack([colours + (floor - colours) * sunk[:, None], floor]).round())

    def _cover(self, top: Indices, boxes: Indices) -> None:
        np.maximum.at(top, self.boxes.tiles.take(boxes, axis=0).ravel(), np.repeat(boxes, 3))


def _stays(run: Run, holder: Holder) -> Table:
    """The rows of custody in which a box, and not a hatch cover, rests in a stack or in a ship."""
    custody = run.custody
    return custody[(custody["holder"] == holder) & (run.boxes["move"][custody["box"]] != Move.HATCH)]


def _after_others(others: int, run: Run, stays: Table) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """The last columns of `Resting`, for so many boxes that are never moved, and then for `stays`."""
    return (
        np.append(np.full(others, -np.inf), stays["start_s"]),
        np.append(np.full(others, np.inf), stays["end_s"]),
        np.append(np.zeros(others, bool), run.boxes["move"][stays["box"]] == Move.DISCHARGE),
    )


def yard_piles(terminal: Terminal, run: Run | None) -> Piles:
    """A stack has two tiles: its whole place, and over that the middle which a 20 ft box covers."""
    blocks = terminal.blocks
    places = np.array([one.stack_at(bay, row) for one in blocks for bay in range(one.bays) for row in range(one.rows)])
    tiles: list[Tile] = []
    halves_m = (_HALF_M, BOX_LENGTH_M[20] / 2 if _has_short_boxes(run) else _HALF_M)
    for x, y in places.tolist():
        for half in halves_m:
            tiles.append((x - BOX_WIDTH_M / 2, y - half, x + BOX_WIDTH_M / 2, y + half, len(tiles) + 1))
    tiers = max(block.tiers for block in blocks)
    if run is None:
        return Piles(tiles, _no_boxes(), tiers, aboard=False)
    heights = np.concatenate([run.stacks[index, : one.bays, : one.rows].ravel() for index, one in enumerate(blocks)])
    others, stays = np.flatnonzero(heights > 0), _stays(run, Holder.STACK)
    moved = run.boxes[stays["box"]]
    stack = np.concatenate([others, _stacks_of(run, moved)])
    length_ft = np.concatenate([np.full(len(others), 40), moved["length_ft"]])
    boxes = Resting(
        np.stack([2 * stack + (length_ft == 20), 2 * stack + 1, 2 * stack + 1], axis=1),
        np.concatenate([heights[others] - 1, moved["yard_tier"]]),
        np.concatenate([np.full(len(others), OTHER), stays["box"]]),
        places[stack, 0],
        places[stack, 1],
        length_ft,
        *_after_others(len(others), run, stays),
    )
    return Piles(tiles, boxes, tiers, aboard=False)


def _stacks_of(run: Run, boxes: Table) -> Indices:
    blocks = run.terminal.blocks
    sizes = np.array([(one.bays, one.rows) for one in blocks])
    block = boxes["block"]
    x, y = np.array([one.stack_at(0, 0) for one in blocks])[block].T
    bays, rows = sizes[block].T
    bay = np.clip(np.rint((boxes["yard_y_m"] - y) / YARD_BAY_PITCH_M), 0, bays - 1)
    row = np.clip(np.rint((boxes["yard_x_m"] - x) / YARD_ROW_PITCH_M), 0, rows - 1)
    return np.asarray(np.append(0, sizes.prod(axis=1).cumsum())[block] + bay * rows + row, np.intp)


def ship_piles(terminal: Terminal, run: Run | None) -> Piles:
    """A bay's row has three tiles: the after 20 ft place, the gap, and the forward one."""
    tiles: list[Tile] = []
    gap_m = 0.14 if _has_short_boxes(run) else _HALF_M
    for ship in terminal.ships:
        for x in ship.bays_x_m:
            for y in map(ship.row_y_m, range(ship.rows)):
                for west, east in ((-_HALF_M, -gap_m), (-gap_m, gap_m), (gap_m, _HALF_M)):
                    tiles.append((x + west, y - _DRAWN_WIDTH_M / 2, x + east, y + _DRAWN_WIDTH_M / 2, len(tiles) + 1))
    tiers = max(ship.hold_tiers + ship.deck_tiers for ship in terminal.ships)
    if run is None:
        return Piles(tiles, _no_boxes(), tiers, aboard=True)
    stays = _stays(run, Holder.SHIP)
    ship_of, x_m, y_m, tier, length_ft = (
        np.concatenate([run.aboard[there], run.boxes[moved][stays["box"]]])
        for there, moved in zip(
            ("ship", "x_m", "y_m", "tier", "length_ft"),
            ("ship", "ship_x_m", "ship_y_m", "ship_tier", "length_ft"),
            strict=True,
        )
    )
    pile, forward = _piles_of(terminal, ship_of, x_m, y_m)
    covered = 3 * pile[:, None] + np.where((length_ft == 20)[:, None], 2 * forward[:, None], np.arange(3))
    box = np.concatenate([np.full(len(run.aboard), OTHER), stays["box"]])
    boxes = Resting(covered, tier, box, x_m, y_m, length_ft, *_after_others(len(run.aboard), run, stays))
    return Piles(tiles, boxes, tiers, aboard=True)


def _piles_of(terminal: Terminal, ship_of: Indices, x_m: Floats, y_m: Floats) -> tuple[Indices, NDArray[np.bool_]]:
    pile, forward, first = np.zeros(len(x_m), np.intp), np.zeros(len(x_m), bool), 0
    for index, ship in enumerate(terminal.ships):
        hers, bays_x = np.flatnonzero(ship_of == index), np.array(ship.bays_x_m)
        bay = np.abs(x_m[hers, None] - bays_x).argmin(axis=1)
        row = np.clip(np.rint((y_m[hers] - ship.row_y_m(0)) / SHIP_ROW_PITCH_M), 0, ship.rows - 1)
        pile[hers], forward[hers] = first + bay * ship.rows + row, x_m[hers] > bays_x[bay]
        first += len(bays_x) * ship.rows
    return pile, forward


def _has_short_boxes(run: Run | None) -> bool:
    """With none, one tile can cover each whole pile, and a mosaic with fewer edges is quicker to draw."""
    return run is not None and (20 in run.boxes["length_ft"] or 20 in run.aboard["length_ft"])


def _no_boxes() -> Resting:
    whole, real = np.zeros(0, np.intp), np.zeros(0)
    return Resting(np.zeros((0, 3), np.intp), whole, whole, real, real, whole, real, real, np.zeros(0, bool))
