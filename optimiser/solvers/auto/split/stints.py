"""A split of the ship among the cranes, as a list of stints."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import TimeTables
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Ints
from optimiser.solvers.auto.split.hatches import EASTWARD, Hatches

# The columns of a stint. BEGAN is the second at which it began when it was last timed.
HATCH, BOXES, TAKER, BEGAN = range(4)


class Split(NamedTuple):
    """In a stint, one crane does the next so many lifts of one hatch.

    Any order of stints works each hatch in its own order. Of two cranes that are in each other's way, the one whose
    stint is listed first goes first.
    """

    stints: Ints  # Has room for a stint for each box, and one more while a move is made.
    length: Ints  # One number: the stints in use.
    ways: Ints  # [hatches]: which of its two orders each is worked in.


def copy_of(split: Split) -> Split:
    return Split(split.stints.copy(), split.length.copy(), split.ways.copy())


def sweep(hatches: Hatches, tables: TimeTables, way: int, crew: Ints, share_s: float) -> Split:
    """Each crane of the crew, from the one ahead, takes `share_s` of work off the far end of the ship.

    A box that its crane may not take goes to the nearest that may.
    """
    step, boxes = 1 if way == EASTWARD else -1, hatches.boxes[way]
    hatch = np.repeat(np.arange(len(hatches.starts) - 1), np.diff(hatches.starts))
    from_the_far_end = np.argsort(-step * hatch, kind="stable")
    work_s = np.diff(hatches.worked_s[way])[from_the_far_end] + 1e-9
    member = np.minimum((np.cumsum(work_s) - work_s / 2) // max(share_s, 1e-9), len(crew) - 1).astype(int)
    wanted = np.empty(len(boxes), np.int64)
    wanted[from_the_far_end] = crew[::-step][member]
    cranes = tables.haul_s.shape[1]
    taker = np.where(tables.haul_s[boxes] < np.inf, np.abs(np.arange(cranes) - wanted[:, None]), np.inf).argmin(axis=1)

    firsts = np.flatnonzero(np.diff(hatch * cranes + taker, prepend=-1))
    stints = np.column_stack([hatch[firsts], np.diff(firsts, append=len(boxes)), taker[firsts], np.zeros_like(firsts)])
    # The crane ahead is listed first, but no stint before one that lies beneath it.
    apart = 2 * cranes * stints[:, HATCH]
    rank = np.maximum.accumulate(apart - step * stints[:, TAKER]) - apart
    room = np.zeros((len(boxes) + 1, 4), np.int64)
    room[: len(stints)] = stints[np.lexsort((step * stints[:, HATCH], rank))]
    return Split(room, np.array([len(stints)]), np.full(len(hatches.starts) - 1, way))


@inlined_kernel
def copy_split(source: Split, target: Split) -> None:
    target.length[0] = source.length[0]
    for stint in range(source.length[0]):
        for column in range(4):
            target.stints[stint, column] = source.stints[stint, column]
    for hatch in range(len(source.ways)):
        target.ways[hatch] = source.ways[hatch]


@lean_kernel
def swap_stints(stints: Ints, one: int, other: int) -> None:
    for column in range(4):
        stints[one, column], stints[other, column] = stints[other, column], stints[one, column]


@lean_kernel
def shift_stint(stints: Ints, stint: int, place: int) -> None:
    step = 1 if place > stint else -1
    for at in range(stint, place, step):
        swap_stints(stints, at, at + step)


@lean_kernel
def take_boxes(split: Split, stint: int, boxes: int) -> None:
    """Takes boxes out of a stint, and the stint off the list if that leaves it none."""
    split.stints[stint, BOXES] -= boxes
    if split.stints[stint, BOXES] == 0:
        split.length[0] -= 1
        shift_stint(split.stints, stint, split.length[0])


@lean_kernel
def part_stint(split: Split, stint: int, boxes: int, taker: int, place: int) -> None:
    """Some or all boxes of a stint become a new one, which is listed before the one that is now at `place`."""
    stints, new = split.stints, split.length[0]
    stints[new, HATCH], stints[new, BEGAN] = stints[stint, HATCH], stints[stint, BEGAN]
    stints[new, BOXES], stints[new, TAKER] = boxes, taker
    split.length[0] += 1
    shift_stint(stints, new, place)
    take_boxes(split, stint + (place <= stint), boxes)
