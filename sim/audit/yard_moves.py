"""Reads `run.yard_moves`: what kind of move each is, and where its two ends lie. Points are complex: x + iy."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import YardMoveKind
from layouts.terminal.parts import BOX_HEIGHT_M, YARD_BAY_PITCH_M, YARD_ROW_PITCH_M
from sim.trace.run import Run, Table

BAY_STEP_M = YARD_BAY_PITCH_M / 4
"""From the middle of one numbered bay to that of the next."""


class Places(NamedTuple):
    """Counted from 1. A bay of 0 is in no stack."""

    block: NDArray[np.intp]
    bay: NDArray[np.intp]
    row: NDArray[np.intp]
    tier: NDArray[np.intp]

    @classmethod
    def of(cls, table: Table, end: Literal["", "from_", "to_"] = "") -> "Places":
        return cls(*(table[name].astype(np.intp) for name in ("block", f"{end}bay", f"{end}row", f"{end}tier")))

    def only(self, kept: Any) -> "Places":
        return Places(*(part[kept] for part in self))

    def same_as(self, others: "Places") -> NDArray[np.bool_]:
        return np.asarray(np.equal(self, others).all(axis=0))

    @property
    def in_stack(self) -> NDArray[np.bool_]:
        return self.bay > 0

    @property
    def height_m(self) -> NDArray[np.float64]:
        """Of a box's underside."""
        return np.asarray((self.tier - 1) * BOX_HEIGHT_M)

    def words(self, run: Run, one: Any) -> str:
        block, bay, row, tier = self.only(one)
        name = run.terminal.blocks[int(block)].name
        return f"{name}, bay {bay:02}, row {row}, tier {tier}" if bay else f"a handover lane of {name}"

    def points(self, run: Run) -> NDArray[np.complex128]:
        x_m, y_m, rows = np.array([(one.x_m, one.stacks_y_m, one.rows) for one in run.terminal.blocks])[self.block].T
        return np.asarray(x_m + (self.row - (rows + 1) / 2) * YARD_ROW_PITCH_M + 1j * (y_m + self.bay * BAY_STEP_M))


class YardMoves:
    """A reshuffle is a dig, from one stack to another; or else a load is put back where it was fetched from, or is
    stacked again from its rack."""

    def __init__(self, run: Run) -> None:
        self.rows = rows = run.yard_moves
        self.origin, self.goal = Places.of(rows, "from_"), Places.of(rows, "to_")
        self.is_dig = (rows["kind"] == YardMoveKind.RESHUFFLE) & self.origin.in_stack & ~self.origin.same_as(self.goal)
        self.is_first = np.diff(rows["block"], prepend=-1) != 0
        elsewhere = (rows["kind"] == YardMoveKind.RESHUFFLE) & ~self.origin.same_as(self.goal)
        self.changed_place = np.isin(run.boxes["stock"], rows["stock"][elsewhere])
        """For each of the run's boxes. `boxes.yard_*` then tells of only one of its places."""
        by_box = np.argsort(rows["stock"], kind="stable")
        follows = np.diff(rows["stock"][by_box], prepend=-1) == 0
        self.first_of_box, self.next_of_box = np.full(len(run.stock), len(rows)), np.full(len(rows), len(rows))
        """The first move of each box of the stock, and the same box's next after each move; or the count of moves."""
        self.first_of_box[rows["stock"][by_box[~follows]]] = by_box[~follows]
        self.next_of_box[np.roll(by_box, 1)[follows]] = by_box[follows]
