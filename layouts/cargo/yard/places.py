"""Gives every lift its place in the yard: where a load stands, and where a discharge is set down."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError
from layouts.cargo.moves import NO_LIFT, Move
from layouts.cargo.work import Lift, Order
from layouts.cargo.yard.drawn_piles import pile_up, with_room_for_drawn
from layouts.cargo.yard.filling import YARD_CELL, Yard, fill_yard
from layouts.terminal.parts import Terminal

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadRow


@dataclass(frozen=True, eq=False)
class YardPlaces:
    cells: NDArray[np.void]  # YARD_CELL [lifts, 2]: of the first box and of the twin, or zeros
    stacks: NDArray[np.int8]  # [block, bay, row]: how many boxes stay
    above: Order  # for each lift, the listed loads just above it


@dataclass(frozen=True, eq=False)
class _Boxes:
    """The boxes of some lifts. `side` is 0 for a lift's first box, and 1 for its twin."""

    lift: list[int]
    side: list[int]
    block: list[int]
    row: list["LoadRow | None"]


def with_room_for(terminal: Terminal, lifts: Sequence[Lift], notices: list[str]) -> Terminal:
    """The terminal, with longer blocks if they have too few stacks for these lifts."""
    loads = _boxes(lifts, Move.LOAD)
    return with_room_for_drawn(terminal, loads.block, loads.row, Counter(_boxes(lifts, Move.DISCHARGE).block), notices)


def place_in_yard(
    terminal: Terminal,
    lifts: Sequence[Lift],
    ship_cells: NDArray[np.void] | None,
    rng: np.random.Generator,
    notices: list[str],
) -> YardPlaces:
    """`ship_cells` are the lifts' own, where a stowage plan gives them."""
    loads, discharges = _boxes(lifts, Move.LOAD), _boxes(lifts, Move.DISCHARGE)
    kept_free = _stacks_to_keep_free(terminal, loads, discharges, may_pile=ship_cells is not None)
    piles = []
    if ship_cells is not None:
        piles = pile_up(terminal.blocks[0], loads.block, loads.row, ship_cells[loads.lift], kept_free)
    yard = fill_yard(terminal, loads.block, loads.row, rng, piles, kept_free)
    if ship_cells is not None and (buried := sum(map(bool, yard.above)) + sum(len(pile) - 1 for pile in piles)):
        notices.append(f"Boxes beneath another to be loaded ({buried:,}) go in the ship's order, with no reshuffle.")
    notices += yard.notices
    cells = np.zeros((len(lifts), 2), YARD_CELL)
    cells[loads.lift, loads.side] = yard.cells
    cells[discharges.lift, discharges.side] = _set_down(terminal, discharges, yard, rng, notices)
    for index, lift in enumerate(lifts):
        if lift.move == Move.LOAD and lift.follows != NO_LIFT:
            cells[index] = cells[lift.follows]
    above: list[tuple[int, ...]] = [()] * len(lifts)
    for box, uppers in enumerate(yard.above):
        above[loads.lift[box]] += tuple(loads.lift[upper] for upper in uppers)
    return YardPlaces(cells, yard.stacks, tuple(above) if yard.above else ())


def _boxes(lifts: Sequence[Lift], move: Move) -> _Boxes:
    """A restow's load is left out, as it stands where its discharge set it down. A row with no block is no row."""
    boxes = [
        (index, side, lift.block, row if row and row.block else None)
        for index, lift in enumerate(lifts)
        if lift.move == move and lift.follows == NO_LIFT
        for side, row in enumerate(lift.rows)
    ]
    return _Boxes(*([box[field] for box in boxes] for field in range(4)))  # type: ignore[arg-type]


def _stacks_to_keep_free(terminal: Terminal, loads: _Boxes, discharges: _Boxes, may_pile: bool) -> Counter[int]:
    """One for each discharge. A block that has too few shares them in proportion."""
    shape, loaded = terminal.blocks[0], Counter(loads.block)
    kept: Counter[int] = Counter()
    for block, count in Counter(discharges.block).items():
        for_loads = -(-loaded[block] // shape.tiers) if may_pile else loaded[block]
        kept[block] = max(1, min(count, shape.bays * shape.rows * count // (count + for_loads)))
    return kept


def _set_down(
    terminal: Terminal, boxes: _Boxes, yard: Yard, rng: np.random.Generator, notices: list[str]
) -> NDArray[np.void]:
    """Each box gets a stack of its own that holds no load, so the boxes may come in any order."""
    cells, shared = np.zeros(len(boxes.block), YARD_CELL), 0
    for number in sorted(set(boxes.block)):
        block = terminal.blocks[number]
        free = [stack for stack in np.ndindex(block.bays, block.rows) if (number, *stack) not in yard.loaded_from]
        if not free:
            raise InputError(
                f"Every stack of block {block.name} holds a box to load, so it has no place for a discharge. "
                "Raise blocks.bays or blocks.rows."
            )
        free = [free[index] for index in rng.permutation(len(free))]
        own = [box for box, one in enumerate(boxes.block) if one == number]
        shared += max(0, len(own) - len(free))
        left: list[tuple[int, ...]] = []
        for box in sorted(own, key=lambda box: not ((row := boxes.row[box]) and row.bay)):
            left = left or list(free)
            bay, across = left.pop(_nearest(left, boxes.row[box]))
            yard.stacks[number, bay, across] = tier = min(int(yard.stacks[number, bay, across]), block.tiers - 1)
            cells[box] = (*block.stack_at(bay, across), tier)
    if shared:
        notices.append(f"The yard has too few free stacks, so the picture reuses cells for {shared:,} discharges.")
    return cells


def _nearest(stacks: list[tuple[int, ...]], row: "LoadRow | None") -> int:
    """Which of the stacks is nearest to the position in a list. Where it gives none, the last."""
    if not (row and row.bay):
        return -1
    away = [(abs(bay + 1 - row.bay), abs(across + 1 - row.row) if row.row else 0) for bay, across in stacks]
    return away.index(min(away))
