"""Where every box of the yard stands at any time, read from a run's stock and the moves of its ARMGs."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from agents.records import YardMoveKind
from layouts.base.columns import columns, table_of
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_HEIGHT_M
from layouts.yard.stock import NO_BOX, YardPlace, points_m
from sim.trace.earlier_yards import yard_of
from sim.trace.lookup import Indices, Lookup
from sim.trace.run import Run, Table

_PLACE = ("bay", "row", "tier")

# A box stands in one place from `start_s` until it is lifted. `z_m` is that of its underside.
STAY = columns(
    ("stock", "i4"),
    ("block", "i2"),
    *((part, "i2") for part in _PLACE),
    ("length_ft", "i2"),
    *((name, "f8") for name in ("x_m", "y_m", "z_m", "start_s", "end_s")),
)


def place_in(row: np.void | Table, end: str = "") -> YardPlace:
    """That of a stay, or with "from_" or "to_" an end of a move."""
    return YardPlace._make(int(row[end + part]) for part in _PLACE)


class YardHistory:
    """A box is known here by its row in `stock`. The run's own boxes are there, and all the others."""

    def __init__(self, run: Run) -> None:
        self.stock, self.moves, self.stock_of = yard_of(run)
        self._blocks = run.terminal.blocks
        self.box_of = np.full(len(self.stock.boxes), NO_BOX)
        """The row of `run.boxes` that shows each box in its stack. For a restow that is its load."""
        for move in (Move.DISCHARGE, Move.LOAD):
            rows = np.flatnonzero(run.boxes["move"] == move)
            self.box_of[self.stock_of[rows]] = rows
        moves = self.moves
        goes_elsewhere = np.any([moves[f"from_{part}"] != moves[f"to_{part}"] for part in _PLACE], axis=0)
        self.digs = moves[(moves["kind"] == YardMoveKind.RESHUFFLE) & (moves["from_bay"] > 0) & goes_elsewhere]
        """The reshuffles that clear the way to a load, and so not a load's own way back from the handover lanes."""

    def name(self, stock: int) -> str:
        return self.stock.name(stock, [block.name for block in self._blocks])

    @cached_property
    def stays(self) -> Table:
        """By box and then time. A box that has yet to arrive begins with a stay of no length, where it will stand."""
        boxes, set_down = self.stock.boxes, self.moves[self.moves["to_bay"] > 0]
        stock = np.append(np.arange(len(boxes)), set_down["stock"])
        start_s = np.append(np.zeros(len(boxes)), set_down["set_s"])
        order = np.lexsort((start_s, stock))
        place = {part: np.append(boxes[part], set_down[f"to_{part}"])[order] for part in _PLACE}
        stock, start_s = stock[order], start_s[order]
        block, length_ft = boxes["block"][stock], boxes["length_ft"][stock]
        x_m, y_m = points_m(self._blocks, block, place["bay"], place["row"])
        end_s, lifted = np.full(len(stock), np.inf), self.moves[self.moves["from_bay"] > 0]
        end_s[Lookup(stock, start_s)(lifted["stock"], lifted["lifted_s"])] = lifted["lifted_s"]
        end_s[stock.searchsorted(np.flatnonzero(boxes["arrives"]))] = 0
        where = place | {"block": block, "x_m": x_m, "y_m": y_m, "z_m": (place["tier"] - 1) * BOX_HEIGHT_M}
        return table_of(STAY, len(stock), stock=stock, length_ft=length_ft, start_s=start_s, end_s=end_s, **where)

    def stay_of(self, stock: ArrayLike, time_s: float) -> Table:
        """Where a box stands, or where each of several does. Out of the stacks, it is where it last stood, or will."""
        return self.stays[self._stay_rows(stock, time_s)]

    def standing(self, block: int, time_s: float) -> Table:
        """The stays that a block has at a time."""
        stays = self.stays[self.stays["block"] == block]
        return stays[(stays["start_s"] <= time_s) & (time_s < stays["end_s"])]

    def lying_on(self, stock: int, time_s: float) -> list[int]:
        """All that must go before a box can be lifted, from the top down."""
        return self._piled(stock, time_s, 1)[::-1]

    def beneath(self, stock: int, time_s: float) -> list[int]:
        """All that carry a box, from the top down."""
        return self._piled(stock, time_s, -1)

    def hanging(self, time_s: float) -> Table:
        """The `digs` whose boxes hang from their spreaders."""
        lifted_s, set_s = self._hanging_s
        return self.digs[(lifted_s <= time_s) & (time_s < set_s)]

    def dig_in(self, state: np.void, time_s: float) -> np.void | None:
        """The one of `digs` that an ARMG is making or has just made, in a row of `run.states` whose task is DIG."""
        digs = self.digs[self._dug_for == state["box"]]
        return digs[min(int(digs["set_s"].searchsorted(time_s)), len(digs) - 1)] if len(digs) else None

    def _piled(self, stock: int, time_s: float, up: int) -> list[int]:
        """Tier by tier from a box, those that touch it or each other. Where boxes share places, that means nothing."""
        stay = self.stay_of(stock, time_s)
        if not (self.stock.is_physical and stay["start_s"] <= time_s < stay["end_s"]):
            return []
        in_row = self.standing(int(stay["block"]), time_s)
        in_row, level, found = in_row[in_row["row"] == stay["row"]], np.atleast_1d(stay), []
        while len(level):
            beside = in_row[in_row["tier"] == level["tier"][0] + up]
            level = beside[_overlap(beside["bay"][:, None], level["bay"]).any(axis=1)]
            found += level["stock"].tolist()
        return found

    @cached_property
    def _stay_rows(self) -> Lookup:
        return Lookup(self.stays["stock"], self.stays["start_s"])

    @cached_property
    def _hanging_s(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self.digs["lifted_s"].copy(), self.digs["set_s"].copy()

    @cached_property
    def _dug_for(self) -> Indices:
        return self.digs["box"].astype(np.intp)


def _overlap(bay: Indices, other: Indices) -> NDArray[np.bool_]:
    """Whether boxes in these bays cover an odd bay in common."""
    return np.asarray(((bay - 1) // 2 <= other // 2) & ((other - 1) // 2 <= bay // 2))
