"""Gives each box a cell in its block, and fills the rest of the yard with boxes that stay."""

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
    from layouts.formats.load_list import LoadRow

YARD_CELL = np.dtype([("x_m", "f8"), ("y_m", "f8"), ("tier", "i4")])
Stack = tuple[int, int, int]
"""Block, bay and row, from 0."""


@dataclass(frozen=True, eq=False)
class Yard:
    cells: NDArray[np.void]  # YARD_CELL, for each box
    stacks: NDArray[np.int8]  # [block, bay, row]: how many boxes stay
    above: tuple[tuple[int, ...], ...]  # for each box, the next listed boxes above it in its stack, if any
    loaded_from: frozenset[Stack]  # the stacks that hold a box to load
    notices: tuple[str, ...]


def fill_yard(
    terminal: Terminal,
    blocks: Sequence[int],
    rows: Sequence["LoadRow | None"],
    rng: np.random.Generator,
    piles: Sequence[Pile],
    kept_free: Mapping[int, int],
) -> Yard:
    """A box whose row gives no position goes on top of a stack of its own, while the block has stacks left.

    The boxes of a pile, which have no rows, go on one stack. `kept_free` is how many stacks of each block must be left
    for discharges.
    """
    shape = terminal.blocks[0]
    stacks = rng.binomial(shape.tiers, 0.6, (len(terminal.blocks), shape.bays, shape.rows)).astype(np.int8)
    beneath = {box: (pile, depth) for pile in piles for depth, box in enumerate(pile) if depth}
    tops = [box for box in range(len(blocks)) if box not in beneath]
    chosen, shared = _choose_stacks(shape, [blocks[box] for box in tops], [rows[box] for box in tops], rng, kept_free)
    stack_of_top = dict(zip(tops, chosen, strict=True))
    stack_of = [stack_of_top[beneath[box][0][0] if box in beneath else box] for box in range(len(blocks))]
    for pile in piles:
        stacks[stack_of[pile[0]]] = max(stacks[stack_of[pile[0]]], len(pile) - 1)
    cells = np.zeros(len(blocks), YARD_CELL)
    tiers: dict[Stack, set[int]] = defaultdict(set)
    for box, (stack, row) in enumerate(zip(stack_of, rows, strict=True)):
        tier = row.tier - 1 if row and row.tier else min(int(stacks[stack]), shape.tiers - 1)
        tier -= beneath[box][1] if box in beneath else 0
        cells[box] = (*terminal.blocks[stack[0]].stack_at(*stack[1:]), tier)
        tiers[stack].add(tier)
    for stack, levels in tiers.items():
        stacks[stack] = min(levels)
    above = _boxes_above(rows)
    placed = [(row.block, row.bay, row.row, row.tier) for row in rows if row and row.bay and row.row and row.tier]
    halves = len(placed) - len(set(placed))
    notices = [f"Pairs of 20 ft boxes that share a 40 ft yard cell ({halves:,}) are drawn as one box."] * bool(halves)
    notice = f"The yard has too few stacks to show every box, so the picture reuses cells for {shared:,}."
    notices += [notice] * bool(shared)
    return Yard(cells, stacks, tuple(above) if any(above) else (), frozenset(tiers), tuple(notices))


def _boxes_above(rows: Sequence["LoadRow | None"]) -> list[tuple[int, ...]]:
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


def sizes_for(rows: Sequence["LoadRow"], block: Block) -> dict[str, int]:
    """The bays, rows and tiers that the blocks must grow to, where listed positions lie beyond them."""
    largest = {f"{part}s": max((getattr(row, part) or 0 for row in rows), default=0) for part in ("bay", "row", "tier")}
    return {field: count for field, count in largest.items() if count > getattr(block, field)}


def _choose_stacks(
    shape: Block,
    blocks: Sequence[int],
    rows: Sequence["LoadRow | None"],
    rng: np.random.Generator,
    kept_free: Mapping[int, int],
) -> tuple[list[Stack], int]:
    """Each box's stack, and how many boxes had to share one."""
    wishes = [(block, row and row.bay, row and row.row) for block, row in zip(blocks, rows, strict=True)]
    used = {(block, bay - 1, row - 1) for block, bay, row in wishes if bay and row}
    farthest = _farthest_free(shape, used, kept_free)
    offers: dict[tuple[object, ...], list[Stack]] = {}
    turns: dict[tuple[object, ...], int] = defaultdict(int)
    chosen, shared = [], 0
    for wish in wishes:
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
        shared += stack in used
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
