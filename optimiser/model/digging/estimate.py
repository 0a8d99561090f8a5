"""What a search takes a load's reshuffles to cost: one for each box that still lies on it in its pile.

Where a reshuffled box goes, and that an idle ARMG digs ahead, are left to the exact timing of the search's result.
"""

from optimiser.model.arrays import TimeTables
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Ints
from optimiser.model.yard import NO_PILE


@inlined_kernel
def dig_s(tables: TimeTables, heights: Ints, lift: int) -> float:
    """The ARMG's reshuffles just before this lift: those that are known, and else those that the piles call for."""
    total_s = tables.boxes[lift].dig_s
    if len(heights):
        for side in range(2):
            pile, tier = tables.piles[lift, side, 0], tables.piles[lift, side, 1]
            if pile != NO_PILE and heights[pile] > tier:
                total_s += tables.reshuffle_s * (heights[pile] - tier)
    return total_s


@inlined_kernel
def take_from_piles(tables: TimeTables, heights: Ints, lift: int) -> None:
    if len(heights):
        for side in range(2):
            pile, tier = tables.piles[lift, side, 0], tables.piles[lift, side, 1]
            if pile != NO_PILE:
                heights[pile] = min(heights[pile], tier - 1)
