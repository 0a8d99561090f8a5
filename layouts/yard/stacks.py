"""The stacks of one block. They alone know what lies on what."""

import copy
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from layouts.yard.stock import NO_BOX, NOWHERE, Stock, YardPlace


class Stacks:
    """Where each box of a block stands now. Its grids are [row, odd bay, tier], each counted from 0."""

    def __init__(self, stock: Stock, block: int, bays: int, rows: int, tiers: int) -> None:
        self.stock, self.tiers = stock, tiers
        self.box_at = np.full((rows, 2 * bays, tiers), NO_BOX, np.int32)
        self.bay_at = np.zeros(self.box_at.shape, np.int16)
        """The bay of the box that takes up each cell, or 0."""
        self.is_kept = np.zeros(self.box_at.shape[:2], np.bool_)
        """The stacks that are kept for a box that has yet to arrive."""
        own = np.flatnonzero(stock.boxes["block"] == block)
        row, bay, tier, arrives = (stock.boxes[name][own] for name in ("row", "bay", "tier", "arrives"))
        for slot in ((bay - 1) // 2, bay // 2):
            cells = row[~arrives] - 1, slot[~arrives], tier[~arrives] - 1
            self.box_at[cells], self.bay_at[cells] = own[~arrives], bay[~arrives]
            self.is_kept[row[arrives] - 1, slot[arrives]] = True
        self._moved = dict.fromkeys(own[arrives].tolist(), NOWHERE)
        self._awaited = set(self._moved)

    def copy(self) -> "Stacks":
        twin = copy.copy(self)
        twin.box_at, twin.bay_at, twin.is_kept = self.box_at.copy(), self.bay_at.copy(), self.is_kept.copy()
        twin._moved, twin._awaited = dict(self._moved), set(self._awaited)
        return twin

    def keep_for(self, box: int, place: YardPlace) -> None:
        """For a box that has yet to arrive."""
        self._moved[box], self.is_kept[place.row - 1, place.slots] = NOWHERE, True
        self._awaited.add(box)

    def give_up(self, box: int, place: YardPlace) -> None:
        """The box that this place was kept for goes to another block."""
        del self._moved[box]
        self._awaited.remove(box)
        self.is_kept[place.row - 1, place.slots] = False

    def place_of(self, box: int) -> YardPlace:
        """NOWHERE if it has left, or has yet to arrive."""
        return self._moved.get(box) or self.stock.place(box)

    def column(self, place: YardPlace) -> list[int]:
        """The boxes of the stack that has this place, from the ground up."""
        return [box for box in self.box_at[place.row - 1, place.slots.start].tolist() if box != NO_BOX]

    def lying_on(self, box: int) -> list[int]:
        place = self.place_of(box)
        if not 0 < place.tier < self.tiers:
            return []
        return sorted(set(self.box_at[place.row - 1, place.slots, place.tier].tolist()) - {NO_BOX})

    def above(self, box: int) -> set[int]:
        """All that it carries, directly or not."""
        return {one for cover in self.lying_on(box) for one in (cover, *self.above(cover))}

    def beneath(self, box: int) -> list[int]:
        """All that carry it, directly or not."""
        place, found = self.place_of(box), []
        slots = place.slots
        for tier in range(place.tier - 2, -1, -1):
            boxes = list(dict.fromkeys(self.box_at[place.row - 1, slots, tier].tolist()))
            found += boxes
            slots = slice(self.place_of(boxes[0]).slots.start, self.place_of(boxes[-1]).slots.stop)
        return found

    def next_to_move(self, boxes: Sequence[int]) -> int | None:
        """A box with nothing on it that must go elsewhere before these can be taken in turn, if there is one."""
        for turn, box in enumerate(boxes):
            top = box
            while covers := [one for one in self.lying_on(top) if one not in boxes[:turn]]:
                top = covers[0]
            if top != box:
                while covers := self.lying_on(top):  # A twin that would have gone first may be in the way now.
                    top = covers[0]
                return top
        return None

    def take(self, box: int) -> YardPlace:
        """Gives the place that it had, which may be NOWHERE."""
        place, self._moved[box] = self.place_of(box), NOWHERE
        if place != NOWHERE:
            self._fill(place, NO_BOX, 0)
        return place

    def put(self, box: int, place: YardPlace) -> None:
        if box in self._awaited:
            self._awaited.remove(box)
            self.is_kept[place.row - 1, place.slots] = False
        self._moved[box] = place
        self._fill(place, box, place.bay)

    def _fill(self, place: YardPlace, box: int, bay: int) -> None:
        cells = place.row - 1, place.slots, place.tier - 1
        self.box_at[cells], self.bay_at[cells] = box, bay

    def fault_of(self, box: int, place: YardPlace) -> str | None:
        """Why the box, once it has been lifted, cannot be set there."""
        rows, slots, tiers = self.box_at.shape
        if not (1 <= place.row <= rows and place.bay >= 1 and place.slots.stop <= slots and 1 <= place.tier <= tiers):
            return f"the block has bays 01 to {2 * slots - 1:02}, {rows} rows and {tiers} tiers"
        if place.is_long != self.stock.place(box).is_long:
            return "a 20 ft box stands in an odd bay, and a longer one in an even bay"
        bays = self.bay_at[place.row - 1, place.slots]
        if bays[:, place.tier - 1].any():
            return "another box stands there"
        if place.tier > 1 and not bays[:, place.tier - 2].all():
            return "nothing carries it there"
        if place.tier > 1 and not place.is_long and bays[0, place.tier - 2] % 2 == 0:
            return "a 20 ft box never goes on a longer one"
        return "that stack is kept for a discharge" if self.is_kept[place.row - 1, place.slots].any() else None

    def of_each_cell(self, values: NDArray[np.generic], if_empty: float) -> NDArray[np.generic]:
        """A grid with the value of each cell's box."""
        return np.where(self.box_at == NO_BOX, if_empty, values[self.box_at])

    def kept_with(self, boxes: Iterable[int]) -> NDArray[np.bool_]:
        """The stacks that are kept, and those that hold any of these boxes."""
        closed = self.is_kept.copy()
        for place in map(self.place_of, boxes):
            if place != NOWHERE:
                closed[place.row - 1, place.slots] = True
        return closed
