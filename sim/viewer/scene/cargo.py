"""Boxes at rest, in the yard and aboard. From above, each pile shows only its highest box."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import Holder
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M, BOX_WIDTH_M, SHIP_ROW_PITCH_M, Terminal
from sim.trace.replay import Floats, Indices
from sim.trace.run import Run
from sim.viewer.camera import Camera
from sim.viewer.paint.mosaic import Palette, Tile, palette
from sim.viewer.theme import Colour, Theme

OTHER = -1
"""In place of a box's index, for one that is neither loaded nor discharged."""

_HALF_M = BOX_LENGTH_M[40] / 2
_DRAWN_WIDTH_M = BOX_WIDTH_M - 0.16  # A ship's rows all but touch, and must be told apart.


class Resting(NamedTuple):
    """Each stay of a box in a pile. It covers some of its pile's tiles: a 20 ft box leaves others bare."""

    tiles: Indices  # [box, tile], with repeats
    tier: Indices
    box: Indices  # into `run.containers`, or OTHER
    x_m: Floats
    y_m: Floats
    length_ft: Indices
    from_s: Floats
    until_s: Floats
    is_discharge: NDArray[np.bool_]
    shade: Floats  # from 0 up to 1: it picks the colour of an OTHER box


class Piles:
    """The yard's or the ships' piles: their tiles, with inks from 1, and which box is uppermost on each."""

    def __init__(
        self, tiles: list[Tile], boxes: Resting, tiers: int, aboard: bool, is_marked: NDArray[np.bool_] | bool = True
    ) -> None:
        """`is_marked` tells the tiles of the floor's marked places from those that lie between them."""
        self.tiles, self.tiers, self._aboard = tiles, tiers, aboard
        order = np.lexsort((boxes.box, boxes.tier))
        self.boxes = Resting._make(column[order] for column in boxes)
        is_moved = np.isfinite(self.boxes.from_s) | np.isfinite(self.boxes.until_s)
        self._moved = np.flatnonzero(is_moved)
        self._from_s, self._until_s = self.boxes.from_s[self._moved], self.boxes.until_s[self._moved]
        changes_s = np.append(self._from_s, self._until_s)
        self._changes_s, self._changing = np.sort(changes_s), np.tile(self._moved, 2)[np.argsort(changes_s)]
        self._lasting = np.where(is_marked, -1, np.full(len(tiles), -2))
        self._cover(self._lasting, np.flatnonzero(~is_moved))
        self._last_uppermost = -1, self._lasting

    def changes_by(self, time_s: float) -> int:
        """A count of the changes up to a time. Two times with the same count have the same picture."""
        return int(self._changes_s.searchsorted(time_s, side="right"))

    def changed(self, one: int, other: int) -> Indices:
        """The `boxes` that come or go between two counts of changes."""
        return self._changing[min(one, other) : max(one, other)]

    def uppermost(self, time_s: float) -> Indices:
        """For each tile, an index into `boxes`, or where it is bare -1 in a marked place and -2 between two."""
        if (changes := self.changes_by(time_s)) != self._last_uppermost[0]:
            top = self._lasting.copy()
            self._cover(top, self._moved[(self._from_s <= time_s) & (time_s < self._until_s)])
            self._last_uppermost = changes, top
        return self._last_uppermost[1]

    def buried(self, time_s: float) -> Indices:
        """The `boxes` that are to be loaded, and lie under another."""
        boxes, some = self.boxes, self._ever_buried
        some = some[(boxes.from_s[some] <= time_s) & (time_s < boxes.until_s[some])]
        return self._covered(some, self.uppermost(time_s)) if len(some) else some

    @cached_property
    def _ever_buried(self) -> Indices:
        top = self._lasting.copy()
        self._cover(top, self._moved)
        return self._covered(np.flatnonzero((self.boxes.box != OTHER) & ~self.boxes.is_discharge), top)

    def _covered(self, some: Indices, top: Indices) -> Indices:
        return some[(self.boxes.tier[top[self.boxes.tiles[some]]] > self.boxes.tier[some, None]).any(axis=1)]

    def in_view(self, top: Indices, camera: Camera) -> Indices:
        west, seaward, east, inland = np.add(camera.bounds_m, (-7, -7, 7, 7))
        shown = top[top >= 0]
        x, y = self.boxes.x_m[shown], self.boxes.y_m[shown]
        return np.unique(shown[(x > west) & (x < east) & (y > seaward) & (y < inland)])

    def inks(self, theme: Theme, cranes: NDArray[np.int32], floor: Colour, between: Colour) -> Palette:
        """The colour of each of `boxes`, followed by those of the bare floor between its places and in them.

        A lower box is nearer the floor's colour.
        """
        boxes, is_ours = self.boxes, self.boxes.box != OTHER
        colours = np.array(theme.other_boxes, float)[(boxes.shade * len(theme.other_boxes)).astype(int)]
        colours[is_ours] = np.array(theme.cranes)[cranes[boxes.box[is_ours]] % len(theme.cranes)]
        depth = 1 - np.minimum((boxes.tier + 1) / self.tiers, 1)
        sunk = depth * np.where(boxes.box == OTHER, 0.45, 0.24 if self._aboard else 0)
        return palette(np.vstack([colours + (floor - colours) * sunk[:, None], between, floor]).round())

    def _cover(self, top: Indices, boxes: Indices) -> None:
        np.maximum.at(top, self.boxes.tiles.take(boxes, axis=0).ravel(), np.repeat(boxes, self.boxes.tiles.shape[1]))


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
    custody, others = run.custody, len(run.aboard)
    stays = custody[(custody["holder"] == Holder.SHIP) & (run.boxes["move"][custody["box"]] != Move.HATCH)]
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
    boxes = Resting(
        covered,
        tier,
        np.append(np.full(others, OTHER), stays["box"]),
        x_m,
        y_m,
        length_ft,
        np.append(np.full(others, -np.inf), stays["start_s"]),
        np.append(np.full(others, np.inf), stays["end_s"]),
        np.append(np.zeros(others, bool), run.boxes["move"][stays["box"]] == Move.DISCHARGE),
        np.sin(x_m * 12.99 + y_m * 78.23 + tier)
        * 4375.85
        % 1,  # Any scatter will do, if it depends on the place alone.
    )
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
    return Resting(np.zeros((0, 3), np.intp), whole, whole, real, real, whole, real, real, np.zeros(0, bool), real)
