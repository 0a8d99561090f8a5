"""Draws a cell for each load that a list does not place, and the heights of the stacks that stay.

Stored schedules rely on these draws, so they must not change.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.yard.drawn_piles import Pile
from layouts.terminal.parts import Block, Terminal

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadList, LoadRow

Stack = tuple[int, int, int]
"""Block, 40 ft bay and row, from 0."""

DrawnCell = tuple[int, int, int]
"""40 ft bay, row and tier, from 0."""


@dataclass(frozen=True, eq=False)
class Filling:
    cells: list[DrawnCell]  # for each box
    shares: list[bool]  # whether it had to share its stack, for want of another
    stacks: NDArray[np.int8]  # [block, bay, row]: how many boxes stay
    loaded_from: frozenset[Stack]  # the stacks that hold a box to load


def fill_yard(
    terminal: Terminal,
    blocks: Sequence[int],
    rows: Sequence["LoadRow | None"],
    rng: np.random.Generator,
    piles: Sequence[Pile],
    kept_free: Mapping[int, int],
) -> Filling:
    """A box whose row gives no position goes on top of a stack of its own, while the block has stacks left.

    The boxes of a pile go on one stack. `kept_free` is how many stacks of each block must be left for discharges.
    """
    shape = terminal.blocks[0]
    stacks = rng.binomial(shape.tiers, 0.6, (len(terminal.blocks), shape.bays, shape.rows)).astype(np.int8)
    piles = [*piles, *_listed_without_tiers(rows, shape.tiers)]
    beneath = {box: (pile, depth) for pile in piles for depth, box in enumerate(pile) if depth}
    tops = [box for box in range(len(blocks)) if box not in beneath]
    chosen, shared = _choose_stacks(shape, [blocks[box] for box in tops], [rows[box] for box in tops], rng, kept_free)
    stack_of_top = dict(zip(tops, chosen, strict=True))
    stack_of = [stack_of_top[beneath[box][0][0] if box in beneath else box] for box in range(len(blocks))]
    for pile in piles:
        stacks[stack_of[pile[0]]] = max(stacks[stack_of[pile[0]]], len(pile) - 1)
    cells = []
    tiers: dict[Stack, set[int]] = defaultdict(set)
    for box, (stack, row) in enumerate(zip(stack_of, rows, strict=True)):
        tier = row.tier - 1 if row and row.tier else min(int(stacks[stack]), shape.tiers - 1)
        tier -= beneath[box][1] if box in beneath else 0
        cells.append((*stack[1:], tier))
        tiers[stack].add(tier)
    for stack, levels in tiers.items():
        stacks[stack] = min(levels)
    sharing = {tops[top] for top in shared}
    return Filling(cells, [box in sharing for box in range(len(blocks))], stacks, frozenset(tiers))


def _listed_without_tiers(rows: Sequence["LoadRow | None"], tiers: int) -> list[Pile]:
    """Boxes that a list has in one stack, with the first on top."""
    stacks = defaultdict(list)
    for box, row in enumerate(rows):
        if row and row.bay and row.row and not row.tier:
            stacks[row.block, row.slots, row.row].append(box)
    return [tuple(boxes[:tiers]) for boxes in stacks.values() if len(boxes) > 1]


def boxes_above(rows: Sequence["LoadRow | None"]) -> list[tuple[int, ...]]:
    """For each box, the next listed ones above it. A 40 ft box may lie on two of 20 ft."""
    taken = {
        ((row.block, slot, row.row), row.tier): box
        for box, row in enumerate(rows)
        if row and row.bay and row.row and row.tier
        for slot in row.slots
    }
    above: list[tuple[int, ...]] = [()] * len(rows)
    for lower, upper in pairwise(sorted(taken)):
        if lower[0] == upper[0] and taken[upper] not in above[taken[lower]]:
            above[taken[lower]] += (taken[upper],)
    return above


def sizes_for(listed: "LoadList", blocks: Sequence[Block]) -> dict[str, int]:
    """The bays, rows and tiers that the blocks must grow to, where listed positions lie beyond them.

    Bays that only other ships' boxes need are added after the draws, which then do not depend on them.
    """
    names = {block.name for block in blocks}
    rows = [*listed.rows, *(row for row in listed.others if row.block in names)]
    largest = {
        f"{part}s": max((getattr(row, part) or 0 for row in some), default=0)
        for part, some in (("bay", listed.rows), ("row", rows), ("tier", rows))
    }
    return {field: count for field, count in largest.items() if count > getattr(blocks[0], field)}


def _choose_stacks(
    shape: Block,
    blocks: Sequence[int],
    rows: Sequence["LoadRow | None"],
    rng: np.random.Generator,
    kept_free: Mapping[int, int],
) -> tuple[list[Stack], list[int]]:
    """Each box's stack, and the boxes that had to share one."""
    wishes = [(block, row and row.bay, row and row.row) for block, row in zip(blocks, rows, strict=True)]
    used = {(block, bay - 1, row - 1) for block, bay, row in wishes if bay and row}
    farthest = _farthest_free(shape, used, kept_free)
    offers: dict[tuple[object, ...], list[Stack]] = {}
    turns: dict[tuple[object, ...], int] = defaultdict(int)
    chosen, shared = [], []
    for box, wish in enumerate(wishes):
        block, bay, row = wish
        if bay and row:
            chosen.append((block, bay - 1, row - 1))
            continue
        if wish not in offers:
            bays, across = [bay - 1] if bay else range(shape.bays), [row - 1] if row else range(shape.rows)
            fitting = [(block, one, two) for one in bays for two in across]
            fitting = [stack for stack in fitting if stack not in farthest] or fitting
            offers[wish] = sorted((fitting[index] for index in rng.permutation(len(fitting))), key=used.__contains__)
        stack = offers[wish][turns[wish] % len(offers[wish])]
        turns[wish] += 1
        shared += [box] * (stack in used)
        used.add(stack)
        chosen.append(stack)
    return chosen, shared


def _farthest_free(shape: Block, used: set[Stack], counts: Mapping[int, int]) -> set[Stack]:
    """So many unused stacks of each block, from its inland end, since terminals keep loads near the water."""
    farthest: set[Stack] = set()
    for block, count in counts.items():
        stacks = [(block, bay, row) for bay in range(shape.bays) for row in range(shape.rows)]
        farthest.update([stack for stack in stacks[::-1] if stack not in used][:count])
    return farthest
