"""The part of an instance that says what lies on what."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.yard.armg_times import ArmgTimes
from layouts.yard.stacks import Stacks
from layouts.yard.stock import NO_BOX, Stock
from optimiser.model.frozen import freeze, same_fields

NO_PILE = -1


class Piles(NamedTuple):
    """The stacks that hold a buried load, each as a plain pile. A search counts its reshuffles on these."""

    of_box: NDArray[np.int32]  # [lifts, 2, 2]: for the first box and the twin, its pile or NO_PILE, and its tier
    heights: NDArray[np.int64]  # at the start


NO_PILES = Piles(np.zeros((0, 2, 2), np.int32), np.zeros(0, np.int64))


@dataclass(frozen=True, kw_only=True, eq=False)
class Yard:
    """The boxes in the blocks, and those that each lift takes or brings."""

    stock: Stock
    blocks: tuple[str, ...]  # by the numbers that the stock has for them
    bays: int  # of 40 ft
    armg: ArmgTimes
    boxes: NDArray[np.int64]  # [lifts, 2]: the first box and the twin in the stock, or NO_BOX
    twin_fetch_s: NDArray[np.float64]  # [lifts]: the part of `drop_s` in which the ARMG goes for the twin

    def __post_init__(self) -> None:
        freeze(self, "twin_fetch_s", np.float64, (np.size(self.twin_fetch_s),))
        freeze(self, "boxes", np.int64, (len(self.twin_fetch_s), 2))

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def of_lifts(self, lifts: NDArray[np.int64]) -> "Yard":
        return replace(self, boxes=self.boxes[lifts], twin_fetch_s=self.twin_fetch_s[lifts])

    def stacks(self, block: int) -> Stacks:
        """As they stand at the start."""
        return Stacks(self.stock, block, self.bays, self.armg.rows, self.armg.tiers)

    def boxes_of(self, lift: int) -> list[int]:
        return [box for box in self.boxes[lift].tolist() if box != NO_BOX]

    def name(self, box: int) -> str:
        return self.stock.name(box, self.blocks)

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each box of the stock, by its name."""
        return {self.name(box): box for box in reversed(range(len(self.stock.boxes)))}

    @cached_property
    def block(self) -> NDArray[np.int64]:
        """[lifts]: the stock's number for its block, or NO_BOX for a hatch cover."""
        return np.where(self.boxes[:, 0] == NO_BOX, NO_BOX, self.stock.boxes["block"][self.boxes[:, 0]])

    @cached_property
    def covers(self) -> dict[int, list[int]]:
        """For each load that is buried at the start, the boxes that lie just on it."""
        stock, own = self.stock.boxes, np.unique(self.boxes[self.boxes != NO_BOX])
        loads, covers = own[~stock["arrives"][own]], dict[int, list[int]]()
        for block in np.unique(stock["block"][loads]).tolist():
            stacks = self.stacks(block)
            covers |= {box: stacks.lying_on(box) for box in loads[stock["block"][loads] == block].tolist()}
        return {box: above for box, above in covers.items() if above}

    @cached_property
    def buried_in(self) -> list[int]:
        """The blocks that have a buried load. No other has reshuffles."""
        return np.unique(self.stock.boxes["block"][list(self.covers)]).tolist()

    @cached_property
    def piles(self) -> Piles:
        """A long box counts in the pile at its seaward end."""
        stock, of_box = self.stock.boxes, np.full((*self.boxes.shape, 2), NO_PILE, np.int32)
        pile_at: dict[tuple[int, int, int], int] = {}
        heights: list[int] = []
        for block in self.buried_in:
            stacks = self.stacks(block)
            for box in (box for box in self.covers if stock["block"][box] == block):
                place = self.stock.place(box)
                if pile_at.setdefault((block, place.row, place.slots.start), len(heights)) == len(heights):
                    heights.append(max(len(stacks.column(place)), place.tier + 1))
        for lift, side in np.argwhere(self.boxes != NO_BOX).tolist():
            block, place = int(self.block[lift]), self.stock.place(self.boxes[lift, side])
            of_box[lift, side] = pile_at.get((block, place.row, place.slots.start), NO_PILE), place.tier
        return Piles(of_box, np.array(heights, np.int64))
