"""Which places of a block can take a box, and whether the block has room to dig out its loads in any order.

A reshuffle frees a cell and fills another of the same kind, and a load only frees one. So a block that has enough free
cells of each kind keeps them. Three things use room up: a long box that must come off a stack of mixed boxes, which is
counted beforehand; and a box that is set on the ground, or a long one on two of 20 ft, which `Room` is asked about.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts.yard.stacks import Stacks

Flags = NDArray[np.bool_]


class Room:
    """A block as it stands. Its grids are [row, odd bay], where a long box counts at the first of its two bays."""

    def __init__(self, stacks: Stacks) -> None:
        bay_at, free = stacks.bay_at, ~stacks.is_kept
        self._tiers, self._bay_at = stacks.tiers, bay_at
        self.heights = heights = np.count_nonzero(bay_at, axis=2)
        self._leaves: Flags = stacks.of_each_cell(stacks.stock.boxes["leaves"], False).astype(np.bool_)
        self._covers = _covering(bay_at, self._leaves)
        top = np.maximum(heights - 1, 0)[..., None]
        top_bay = np.take_along_axis(bay_at, top, 2)[..., 0]
        stays = ~np.take_along_axis(self._leaves | self._covers, top, 2)[..., 0]
        long_bay = 2 * np.arange(bay_at.shape[1]) + 2
        level = free & _next(free) & (heights == _next(heights))
        is_uniform = (bay_at == long_bay[:, None]).sum(axis=2) == heights
        self._long_stacks = level & (top_bay == long_bay) & (is_uniform | stays)
        self._short_stacks = free & (top_bay % 2 == 1)
        self._ground = free & (heights == 0)
        self._ground_pairs = _in_pairs(self._ground)
        bases = self._short_stacks & stays
        self._on_two_shorts = level & bases & _next(bases)

    def open_to(self, is_long: bool) -> Flags:
        """Where a box of this length may be set on top."""
        if is_long:
            return (self._long_stacks | self._ground_pairs | self._on_two_shorts) & (self.heights < self._tiers)
        return (self._short_stacks | self._ground) & (self.heights < self._tiers)

    def stays_put(self, is_long: bool) -> Flags:
        """Where a box of this length would lie on none that leaves, or that must make way for one."""
        is_settled: Flags = np.count_nonzero(self._leaves | self._covers, axis=2) == 0
        return is_settled & _next(is_settled) if is_long else is_settled

    def keeps_its_kind(self, is_long: bool) -> Flags:
        """Where a box of this length joins a stack of its like, which never costs room."""
        return self._long_stacks if is_long else self._short_stacks

    @property
    def lacking_pairs(self) -> int:
        """How many more empty places for a 40 ft stack it needs, to dig out its loads in any order."""
        tiers, bay_at, free_cells = self._tiers, self._bay_at, self._tiers - self.heights
        is_short, begins_long = bay_at % 2 == 1, bay_at == 2 * np.arange(bay_at.shape[1])[:, None] + 2
        pairs, wanted = int(self._ground_pairs.sum()), 0
        if (self._covers & begins_long).any():
            strays = (self._covers | self._leaves) & begins_long & ~self._long_stacks[..., None]
            needed = tiers - 1 + int(strays.sum())
            wanted += max(0, math.ceil((needed - free_cells[self._long_stacks].sum()) / tiers))
        if (self._covers & is_short).any():
            lone_ground = int(self._ground.sum()) - 2 * pairs
            # Twins may close two stacks at once.
            wanted += bool(free_cells[self._short_stacks].sum() + tiers * lone_ground < 2 * (tiers - 1))
        return max(0, wanted - pairs)


def _next(grid: NDArray[Any]) -> NDArray[Any]:
    """For each odd bay, the value of the next one inland."""
    shifted = np.zeros_like(grid)
    shifted[:, :-1] = grid[:, 1:]
    return shifted


def _covering(bay_at: NDArray[np.int16], leaves: Flags) -> Flags:
    """The cells of the boxes that lie on one that leaves, directly or not."""
    covers = np.zeros_like(leaves)
    for tier in range(1, bay_at.shape[2]):
        bays = bay_at[..., tier]
        own = (bays > 0) & (leaves[..., tier - 1] | covers[..., tier - 1])
        is_one_box = (bays[:, 1:] == bays[:, :-1]) & (own[:, 1:] | own[:, :-1])
        own[:, 1:] |= is_one_box
        own[:, :-1] |= is_one_box
        covers[..., tier] = own
    return covers


def _in_pairs(ground: Flags) -> Flags:
    """The first of each two neighbouring bays, counted from the apron's end of each run of empty ground."""
    slots = np.arange(ground.shape[1])
    run_start = np.maximum.accumulate(np.where(ground, -1, slots), axis=1) + 1
    return np.asarray(ground & _next(ground) & ((slots - run_start) % 2 == 0))
