"""Gives every lift its place in the yard: where a load stands, and where a discharge is set down."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from layouts.base.limits import MAX_STOCK
from layouts.cargo.moves import NO_LIFT, Move
from layouts.cargo.work import Lift, Order, Work
from layouts.cargo.yard.drawn_piles import pile_up, with_room_for_drawn
from layouts.cargo.yard.filling import DrawnCell, Filling, boxes_above, fill_yard
from layouts.cargo.yard.stocking import Stocked, Wish, stock_yard
from layouts.terminal.parts import Terminal
from layouts.yard.stock import NO_BOX, Stock, YardPlace

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadList, LoadRow


@dataclass(frozen=True, eq=False)
class YardPlaces:
    terminal: Terminal  # with blocks that are long enough
    stock: Stock
    boxes: NDArray[np.int64]  # [lifts, 2]: the first box and the twin in the stock, or NO_BOX
    has_buried_loads: bool
    above: Order  # for each lift, the listed loads just above it


@dataclass(frozen=True, eq=False)
class _Boxes:
    """The boxes of some lifts. `side` is 0 for a lift's first box, and 1 for its twin."""

    lift: list[int]
    side: list[int]
    block: list[int]
    row: list["LoadRow | None"]


def place_in_yard(
    work: Work, listed: "LoadList | None", is_generated: bool, rng: np.random.Generator, notices: list[str]
) -> YardPlaces:
    """The listed boxes that are no part of the work stand there too. Generated cargo never lengthens the blocks."""
    terminal, lifts, ship_cells = work.terminal, work.lifts, work.ship_side.cells if work.ship_side else None
    loads, discharges = _boxes(lifts, Move.LOAD), _boxes(lifts, Move.DISCHARGE)
    if not is_generated:
        terminal = with_room_for_drawn(terminal, loads.block, loads.row, Counter(discharges.block), notices)
    kept_free = _stacks_to_keep_free(terminal, loads, discharges, may_pile=ship_cells is not None)
    piles = []
    if ship_cells is not None:
        piles = pile_up(terminal.blocks[0], loads.block, loads.row, ship_cells[loads.lift], kept_free)
    if beneath := sum(len(pile) - 1 for pile in piles):
        notices.append(
            f"Loads that are drawn beneath others ({beneath:,}) may need reshuffles. "
            "With more blocks or bays, each would have a stack of its own."
        )
    filling = fill_yard(terminal, loads.block, loads.row, rng, piles, kept_free)
    set_down, set_down_shares = _set_down(terminal, discharges, filling, rng)
    cells, shares = [*filling.cells, *set_down], [*filling.shares, *set_down_shares]
    is_physical = not (is_generated and any(shares))
    if not is_physical:
        notices.append(
            f"The blocks have too few stacks for so many generated boxes, so {sum(shares):,} share a place. This run "
            "has no physical yard: nothing is buried, and the audit does not check the stacks."
        )
    own = list(zip(loads.lift + discharges.lift, loads.side + discharges.side, loads.row + discharges.row, strict=True))
    restowed = {lift.follows for lift in lifts if lift.move == Move.LOAD}
    wishes = []
    for (index, side, row), cell, has_to_share in zip(own, cells, shares, strict=True):
        lift, arrives = lifts[index], lifts[index].move == Move.DISCHARGE
        length_ft = _length_ft(row) if ship_cells is None else int(ship_cells["length_ft"][index])
        place = None if has_to_share and is_physical else _place(cell, length_ft, None if arrives else row)
        name, leaves = lift.twin if side else lift.name, not arrives or index in restowed
        wishes.append(Wish(name, lift.block, length_ft, place, not arrives and _is_placed(row), arrives, leaves))
    standing = _standing(terminal, listed, {row for _, _, row in own}) if listed else {}
    standing = _without_doubles(standing, {wish.name for wish in wishes}, notices)
    # An inventory is the truth about the whole yard, so nothing is drawn around its boxes.
    staying = filling.stacks * (not (listed and listed.others))
    stocked = stock_yard(terminal.blocks[0], wishes + list(standing), staying, is_physical)
    notices += _notices(stocked, terminal, [row for _, _, row in own] + list(standing.values()))
    terminal = replace(terminal, blocks=tuple(replace(block, bays=stocked.bays_to_dig) for block in terminal.blocks))
    boxes = _boxes_of_lifts(lifts, [(index, side) for index, side, _ in own])
    return YardPlaces(terminal, stocked.stock, boxes, stocked.has_buried_loads, _above(loads, len(lifts)))


def _standing(terminal: Terminal, listed: "LoadList", worked: set["LoadRow | None"]) -> dict[Wish, "LoadRow"]:
    block_of, wishes = {block.name: index for index, block in enumerate(terminal.blocks)}, {}
    for row in (*listed.rows, *listed.others):
        if row.block in block_of and row not in worked:
            place = None
            if row.bay and row.row and row.tier:
                place = _place((row.bay - 1, row.row - 1, row.tier - 1), _length_ft(row), row)
            wishes[Wish(row.container, block_of[row.block], _length_ft(row), place, bool(place), False, False)] = row
    return wishes


def _without_doubles(standing: dict[Wish, "LoadRow"], worked: set[str], notices: list[str]) -> dict[Wish, "LoadRow"]:
    """A name is one box. An inventory that is taken after the call, for one, has her discharges in the yard."""
    if doubles := [row for row in standing.values() if row.container in worked]:
        notices.append(
            f"Boxes that the ship's plans move, but that the list has standing in the yard ({len(doubles):,}), go by "
            f'the plans. The first is in {doubles[0].place}: "{doubles[0].container}".'
        )
    return {wish: row for wish, row in standing.items() if row.container not in worked}


def _is_placed(row: "LoadRow | None") -> bool:
    return bool(row and row.bay and row.row and row.tier)


def _length_ft(row: "LoadRow | None") -> int:
    """Where a list gives no size, its bay may tell."""
    if row is None:
        return 40
    return row.size_ft or (20 if row.twenty_foot_bay and row.twenty_foot_bay % 2 else 40)


def _place(cell: DrawnCell, length_ft: int, row: "LoadRow | None") -> YardPlace:
    """A 20 ft box stands in the seaward half of a longer place."""
    bay, across, tier = cell
    listed, is_long = row.twenty_foot_bay if row else None, length_ft > 20
    if listed and listed % 2 != is_long:
        return YardPlace(listed, across + 1, tier + 1)
    return YardPlace((listed if listed and not is_long else 4 * bay + 2) - (not is_long), across + 1, tier + 1)


def _notices(stocked: Stocked, terminal: Terminal, rows: Sequence["LoadRow | None"]) -> list[str]:
    notices, bays = [], terminal.blocks[0].bays
    if stocked.misplaced and (row := rows[stocked.misplaced[0]]):
        notices.append(
            f"Listed boxes that cannot stand where they are ({len(stocked.misplaced):,}) get other places. The first "
            f'is in {row.place}: "{row.container}" would overlap another box, or be a 20 ft box on a longer one.'
        )
    if stocked.bays > bays:
        notices.append(f"The blocks are lengthened from {bays} to {stocked.bays} bays, so that every box has a place.")
    if added := stocked.bays_to_dig - stocked.bays:
        bays_are = f"{added} empty bays are" if added > 1 else "An empty bay is"
        notices.append(f"{bays_are} added at the inland end of the blocks, for room to dig out buried loads.")
    if stocked.not_drawn:
        notices.append(f"The stacks that stay are drawn lower, as a yard holds at most {MAX_STOCK:,} boxes.")
    return notices


def _boxes_of_lifts(lifts: Sequence[Lift], sides: Sequence[tuple[int, int]]) -> NDArray[np.int64]:
    boxes = np.full((len(lifts), 2), NO_BOX)
    boxes[tuple(np.array(sides, np.int64).reshape(-1, 2).T)] = np.arange(len(sides))
    for index, lift in enumerate(lifts):
        if lift.move == Move.LOAD and lift.follows != NO_LIFT:
            boxes[index] = boxes[lift.follows]
    return boxes


def _above(loads: _Boxes, lifts: int) -> Order:
    above: list[tuple[int, ...]] = [()] * lifts
    for box, uppers in enumerate(boxes_above(loads.row)):
        above[loads.lift[box]] += tuple(loads.lift[upper] for upper in uppers)
    return tuple(above) if any(above) else ()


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
    terminal: Terminal, boxes: _Boxes, filling: Filling, rng: np.random.Generator
) -> tuple[list[DrawnCell], list[bool]]:
    """Each box's cell, and whether it has to share it.

    It gets a stack of its own that holds no load, so the boxes may come in any order.
    """
    cells, shares = [(0, 0, 0)] * len(boxes.block), [True] * len(boxes.block)
    for number in sorted(set(boxes.block)):
        block = terminal.blocks[number]
        free = [stack for stack in np.ndindex(block.bays, block.rows) if (number, *stack) not in filling.loaded_from]
        free = [free[index] for index in rng.permutation(len(free))]
        own = [box for box, one in enumerate(boxes.block) if one == number and free]
        left: list[tuple[int, ...]] = []
        for turn, box in enumerate(sorted(own, key=lambda box: not ((row := boxes.row[box]) and row.bay))):
            left = left or list(free)
            bay, across = left.pop(_nearest(left, boxes.row[box]))
            filling.stacks[number, bay, across] = tier = min(int(filling.stacks[number, bay, across]), block.tiers - 1)
            cells[box], shares[box] = (bay, across, tier), turn >= len(free)
    return cells, shares


def _nearest(stacks: list[tuple[int, ...]], row: "LoadRow | None") -> int:
    """Which of the stacks is nearest to the position in a list. Where it gives none, the last."""
    if not (row and row.bay):
        return -1
    away = [(abs(bay + 1 - row.bay), abs(across + 1 - row.row) if row.row else 0) for bay, across in stacks]
    return away.index(min(away))
