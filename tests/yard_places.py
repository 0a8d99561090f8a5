"""Reads from a cargo where its boxes stand in the yard."""

from typing import NamedTuple

from layouts.yard.stock import NO_BOX


class Place(NamedTuple):
    block: int
    bay: int  # in 20 ft steps
    row: int
    tier: int

    @property
    def stack(self):
        """The block, the 40 ft bay and the row, from 0."""
        return self.block, (self.bay - 1) // 4, self.row - 1


def places_of(cargo, side=0):
    """For each lift, the place of its first box or, with `side` 1, of its twin. None where it has no such box."""
    return [None if box == NO_BOX else Place(*cargo.stock.boxes.item(box)[:4]) for box in cargo.boxes[:, side]]


def stacks_of(cargo):
    return [place.stack for place in places_of(cargo)]
