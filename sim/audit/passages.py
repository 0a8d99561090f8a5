"""The way that each box should go from hand to hand, and the way that it went."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import Holder
from layouts.cargo.moves import NO_LIFT, Move
from sim.audit.yard_moves import YardMoves
from sim.trace.run import Run

_TO_THE_SHIP = (Holder.STACK, Holder.ARMG, Holder.AGV, Holder.PORTAL, Holder.PLATFORM, Holder.MAIN, Holder.SHIP)
_TO_THE_QUAY = (Holder.SHIP, Holder.MAIN, Holder.QUAY)
LOAD, DISCHARGE, COVERS_OFF, COVERS_ON = range(4)
WAYS = {LOAD: _TO_THE_SHIP, DISCHARGE: _TO_THE_SHIP[::-1], COVERS_OFF: _TO_THE_QUAY, COVERS_ON: _TO_THE_QUAY[::-1]}
HOLDERS = (
    "its stack",
    "the ARMG",
    "the AGV",
    "the portal trolley",
    "the platform",
    "the main trolley",
    "the ship",
    "the quay",
    "its other move",
    "the rack",
)


def ways_of(run: Run) -> dict[int, tuple[Holder, ...]]:
    """Where there are racks, one comes between the ARMG and the AGV."""
    by_rack = (*_TO_THE_SHIP[:2], Holder.RACK, *_TO_THE_SHIP[2:])
    return WAYS | {LOAD: by_rack, DISCHARGE: by_rack[::-1]} if run.terminal.racks else WAYS


class Passing(NamedTuple):
    """All the times that boxes went from one kind of holder to another."""

    giver: Holder
    taker: Holder
    boxes: NDArray[np.intp]
    times_s: NDArray[np.float64]


class Passages:
    """Reads `run.custody`. A box that passes to its next move counts as having come to the end of its way."""

    def __init__(self, run: Run, yard_moves: YardMoves) -> None:
        boxes, custody, rows = run.boxes, run.custody, np.arange(len(run.boxes))
        self.is_second_move = boxes["follows"] != NO_LIFT
        self.has_second_move = np.isin(rows, boxes["follows"])
        self.way = np.select(
            [boxes["move"] == Move.LOAD, boxes["move"] == Move.DISCHARGE, self.is_second_move],
            [LOAD, DISCHARGE, COVERS_ON],
            COVERS_OFF,
        )
        self.origin, self.goal = (np.array([way[end] for way in WAYS.values()])[self.way] for end in (0, -1))
        self.is_first_row = np.diff(custody["box"], prepend=-1) != 0
        handed_on = (custody["holder"] == Holder.OTHER_MOVE) & ~self.is_first_row
        self.holder = np.where(handed_on, self.goal[custody["box"]], custody["holder"])
        self.taken_s = np.full((len(Holder), len(boxes)), np.nan)
        """`[holder, box]`: when it last took the box, or NaN."""
        self.taken_s[self.holder, custody["box"]] = custody["start_s"]
        self.delivered_s = self.taken_s[self.goal, rows]
        self.passings = self._passings(custody, yard_moves.changed_place)
        """Without those at the stacks of a box that changed its place, which are checked as moves in the yard."""

    def _passings(self, custody: NDArray[np.void], changed_place: NDArray[np.bool_]) -> list[Passing]:
        givers = np.roll(self.holder, 1)
        elsewhere = changed_place[custody["box"]] & ((givers == Holder.STACK) | (self.holder == Holder.STACK))
        rows = np.flatnonzero(~self.is_first_row & (givers != Holder.OTHER_MOVE) & ~elsewhere)
        pairs = self.holder[rows - 1] * len(Holder) + self.holder[rows]
        found = []
        for pair in np.unique(pairs).tolist():
            (giver, taker), own = divmod(pair, len(Holder)), rows[pairs == pair]
            found.append(Passing(Holder(giver), Holder(taker), custody["box"][own], custody["start_s"][own]))
        return found
