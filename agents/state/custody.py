"""The book in which the holders of a box sign for it."""

import math

from agents.clock import Clock
from agents.records import Holder
from agents.state.tasks import Box


class CustodyBook:
    """Who has held each box, and from when to when."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._open: dict[tuple[int, Holder], tuple[int, float]] = {}
        self._closed: list[tuple[int, int, int, float, float]] = []

    def open(self, row: int, holder: Holder, index: int) -> None:
        """The box has been there from the start."""
        self._open[row, holder] = index, 0.0

    def take(self, row: int, holder: Holder, index: int) -> None:
        self._open[row, holder] = index, self._clock.now_s

    def give(self, row: int, holder: Holder) -> None:
        self._closed.append((row, holder, *self._open.pop((row, holder)), self._clock.now_s))

    def holds(self, row: int, holder: Holder) -> bool:
        return (row, holder) in self._open

    def move(self, boxes: tuple[Box, ...], giver: Holder, taker: Holder, index: int) -> None:
        for box in boxes:
            self.give(box.row, giver)
            self.take(box.row, taker, index)

    def set_aside(self, box: Box, giver: Holder, place: Holder, index: int) -> None:
        """A box that is to be moved again belongs to that move's row from now on."""
        self.give(box.row, giver)
        if box.next_row is None:
            self.take(box.row, place, index)
        else:
            self.take(box.row, Holder.OTHER_MOVE, index)
            self.give(box.next_row, Holder.OTHER_MOVE)
            self.take(box.next_row, place, index)

    def rows(self) -> list[tuple[int, int, int, float, float]]:
        rows = self._closed + [(*key, *held, math.inf) for key, held in self._open.items()]
        return sorted(rows, key=lambda row: (row[0], row[3], row[4]))
