"""Builds a yard that can stand, from the places that a list gives or the cargo seed has drawn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.base.columns import table_of
from layouts.base.errors import InputError
from layouts.base.limits import MAX_STOCK
from layouts.terminal.parts import Block
from layouts.yard.room import Room
from layouts.yard.stacks import Stacks
from layouts.yard.stock import STOCK, Stock, YardPlace


class Wish(NamedTuple):
    """A named box, and where it should be."""

    name: str
    block: int
    length_ft: int
    place: YardPlace | None
    is_listed: bool  # The place comes from a list, and so goes before any that is drawn.
    arrives: bool
    leaves: bool


@dataclass(frozen=True, eq=False)
class Stocked:
    stock: Stock
    bays: int  # of 40 ft, which the boxes take
    bays_to_dig: int  # with room to dig
    has_buried_loads: bool
    misplaced: list[int]  # the listed boxes that cannot stand where the list has them
    not_drawn: int  # the unnamed boxes that would pass the yard's limit


def stock_yard(shape: Block, wishes: Sequence[Wish], staying: NDArray[np.int8], is_physical: bool) -> Stocked:
    """Each box gets its wish if it can stand there, with unnamed boxes in any gap beneath it, and else a free place.

    `staying` is [block, 40 ft bay, row]: how many unnamed boxes stand on ground that nothing else needs.
    """
    ground = _Ground(len(staying), shape)
    places = [wish.place for wish in wishes]
    wished = [box for box, place in enumerate(places) if place]
    for box in sorted(wished, key=lambda box: _precedence(wishes[box])):
        if not ground.stand(wishes[box], places[box]) and is_physical:
            places[box] = None
    homeless = [box for box, place in enumerate(places) if place is None]
    # Loads that must share a stack are piled with the first on top.
    for box in sorted(homeless, key=lambda box: (not (wishes[box].leaves or wishes[box].arrives), -box)):
        places[box] = ground.free_place(wishes[box])
        ground.stand(wishes[box], places[box])
    rows = [
        (one.block, *place, one.length_ft, one.arrives, one.leaves)
        for one, place in zip(wishes, filter(None, places), strict=True)
    ]
    rest = ground.rest_filled(staying)
    if (left := MAX_STOCK - len(rows) - len(ground.fillers)) < 0:
        raise InputError(
            f"the yard would hold {MAX_STOCK - left:,} boxes, with those that carry the listed and drawn ones; "
            f"the limit is {MAX_STOCK:,}. Use fewer boxes, or lower blocks.tiers."
        )
    # Drawn stacks that nothing needs are no reason to refuse a yard, so they are cut down from the top.
    kept = rest[np.sort(np.argsort(rest["tier"], kind="stable")[:left])]
    boxes = np.concatenate([np.array(rows + ground.fillers, STOCK), kept])
    stock = Stock(boxes, tuple(wish.name for wish in wishes), is_physical)
    lacking = (
        Room(Stacks(stock, block, ground.bays, shape.rows, shape.tiers)).lacking_pairs for block in ground.buried_in
    )
    to_dig = ground.bays + math.ceil(max(lacking, default=0) / shape.rows)
    misplaced = [box for box in homeless if wishes[box].is_listed]
    return Stocked(stock, ground.bays, to_dig, bool(ground.buried_in), misplaced, len(rest) - len(kept))


def _precedence(wish: Wish) -> tuple[bool, bool, int]:
    assert wish.place
    return not wish.is_listed, wish.arrives, wish.place.tier


class _Ground:
    """The stacks so far. Its grids are [block, row, odd bay]."""

    def __init__(self, blocks: int, shape: Block) -> None:
        self.tiers = shape.tiers
        self.heights, self.top_bays = np.zeros((2, blocks, shape.rows, 2 * shape.bays), np.int16)
        self.holds_load, self.awaits_box, self.is_spare_pile = np.zeros((3, *self.heights.shape), np.bool_)
        self.fillers: list[tuple[int, int, int, int, int, bool, bool]] = []
        self.buried_in: set[int] = set()

    @property
    def bays(self) -> int:
        return self.heights.shape[2] // 2

    def stand(self, wish: Wish, place: YardPlace | None) -> bool:
        """False if the box cannot stand there."""
        assert place
        while place.slots.stop > 2 * self.bays:
            self._add_bay()
        stack = wish.block, place.row - 1, place.slots
        covers_load = bool(self.holds_load[stack].any())
        if self.awaits_box[stack].any() or (covers_load and wish.arrives):
            return False
        if (beneath := self._supports(wish.block, place)) is None:
            return False
        for filler in beneath:
            self.fillers.append((wish.block, *filler, 40 if filler.is_long else 20, False, False))
            self._raise(wish.block, filler)
        if wish.arrives:
            self.awaits_box[stack] = True
        else:
            self._raise(wish.block, place)
            self.holds_load[stack] |= wish.leaves or covers_load
        if covers_load:
            self.buried_in.add(wish.block)
        return True

    def _supports(self, block: int, place: YardPlace) -> list[YardPlace] | None:
        """The boxes that must be added for one to stand at this place, from the ground up. None if none would do."""
        stack = block, place.row - 1, place.slots
        heights, top_bays, added = self.heights[stack].tolist(), self.top_bays[stack].tolist(), []
        if max(heights) >= place.tier or (not place.is_long and heights[0] and top_bays[0] % 2 == 0):
            return None
        if heights[0] != heights[-1]:
            side = heights.index(min(heights))
            if heights[side] and top_bays[side] % 2 == 0:
                return None
            tiers = range(min(heights) + 1, max(heights) + 1)
            added = [YardPlace(place.bay - 1 + 2 * side, place.row, tier) for tier in tiers]
        return added + [place._replace(tier=tier) for tier in range(max(heights) + 1, place.tier)]

    def _raise(self, block: int, place: YardPlace) -> None:
        stack = block, place.row - 1, place.slots
        self.heights[stack], self.top_bays[stack] = place.tier, place.bay

    def _add_bay(self) -> None:
        for name in ("heights", "top_bays", "holds_load", "awaits_box", "is_spare_pile"):
            setattr(self, name, np.pad(getattr(self, name), ((0, 0), (0, 0), (0, 2))))

    def free_place(self, wish: Wish) -> YardPlace:
        """The nearest that covers no load. Failing that, a load goes on others that had no place, or a bay is added."""
        block, is_long, near = wish.block, wish.length_ft > 20, wish.place or YardPlace(1, 1, 1)
        heights, top_bays = self.heights[block], self.top_bays[block]
        slots = np.arange(heights.shape[1])
        bays = slots // 2 * 4 + 2 if is_long else 2 * slots + 1
        fits = ((heights == 0) | (top_bays == bays)) & (heights < self.tiers) & ~self.awaits_box[block]
        may_pile = wish.leaves and not wish.arrives
        for is_open in (fits & ~self.holds_load[block], fits & self.is_spare_pile[block] & may_pile):
            if is_long:
                is_open = (is_open[:, ::2] & is_open[:, 1::2]).repeat(2, axis=1)
            row, slot = np.nonzero(is_open)
            if len(row):
                best = int((2 * np.abs(bays[slot] - near.bay) + np.abs(row + 1 - near.row)).argmin())
                place = YardPlace(int(bays[slot[best]]), int(row[best]) + 1, int(heights[row[best], slot[best]]) + 1)
                self.is_spare_pile[block, place.row - 1, place.slots] = may_pile
                return place
        self._add_bay()
        return self.free_place(wish)

    def rest_filled(self, staying: NDArray[np.int8]) -> NDArray[np.void]:
        """Stacks of 40 ft on the ground that is left, and of 20 ft where only half of a bay is."""
        unused = ((self.heights == 0) & ~self.awaits_box)[:, :, : 2 * staying.shape[1]]
        is_whole = (unused[:, :, ::2] & unused[:, :, 1::2]).repeat(2, axis=2)
        unused[:, :, 1::2] &= ~is_whole[:, :, 1::2]
        heights = np.where(unused, staying.transpose(0, 2, 1).repeat(2, axis=2), 0)
        block, row, slot, tier = np.nonzero(np.arange(self.tiers) < heights[..., None])
        is_long = is_whole[block, row, slot]
        return table_of(
            STOCK,
            len(block),
            block=block,
            bay=2 * slot + 1 + is_long,
            row=row + 1,
            tier=tier + 1,
            length_ft=20 + 20 * is_long,
        )
