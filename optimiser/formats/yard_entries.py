"""The `yard` of an instance file, which says what lies on what."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from layouts.base.errors import InputError
from layouts.base.limits import MAX_STOCK
from layouts.cargo.moves import Move
from layouts.scenario.sections import MOST_ROWS, MOST_TIERS
from layouts.yard.armg_times import ArmgTimes
from layouts.yard.stacks import Stacks
from layouts.yard.stock import NO_BOX, STOCK, Stock
from optimiser.formats.json_tables import Entries
from optimiser.formats.json_values import Entry, as_list, as_name, as_number, as_object, as_whole, check_keys, required
from optimiser.model.yard import Yard

_MOST_BAYS = _MOST_BLOCKS = 1000
_ARMG_KEYS = tuple(field.name for field in fields(ArmgTimes))
_YARD_KEYS = frozenset({"bays", "stock", *_ARMG_KEYS})
_STOCK_KEYS = frozenset({"id", "block", "bay", "row", "tier", "size"})


def yard_entry(yard: Yard) -> Entry:
    """All but its `stock`."""
    return {"bays": yard.bays, **asdict(yard.armg)}


def stock_entries(yard: Yard) -> Iterator[Entry]:
    """A discharge has the place where it is to be set down."""
    for box, (block, bay, row, tier, size, *_) in enumerate(yard.stock.boxes.tolist()):
        yield {"id": yard.name(box), "block": yard.blocks[block], "bay": bay, "row": row, "tier": tier, "size": size}


def read_yard(value: Any, lifts: Entries, moves: Sequence[Move], blocks: dict[str, int]) -> Yard:
    check_keys(as_object(value, "yard"), _YARD_KEYS, "yard")
    bays, armg = _count(value, "bays", "yard", _MOST_BAYS), _armg(value)
    entries, blocks = as_list(required(value, "stock", "yard"), "stock of yard"), dict(blocks)
    if len(entries) > MAX_STOCK:
        raise InputError(f"the yard has {len(entries):,} boxes; the limit is {MAX_STOCK:,}. List fewer.")
    numbers: dict[str, int] = {}
    table = np.zeros(len(entries), STOCK)
    for box, entry in enumerate(entries):
        place = f"stock[{box}] of yard"
        check_keys(as_object(entry, place), _STOCK_KEYS, place)
        name, block = (as_name(required(entry, key, place), f"{key} of {place}") for key in ("id", "block"))
        if numbers.setdefault(name, box) != box:
            raise InputError(f'{place}: box "{name}" is listed twice. Give each an id of its own.')
        limits = {"bay": 4 * bays - 1, "row": armg.rows, "tier": armg.tiers}
        bay, row, tier = (_count(entry, key, place, most) for key, most in limits.items())
        size = as_whole(entry.get("size", 20 if bay % 2 else 40), f"size of {place}")
        if size not in ((20,) if bay % 2 else (40, 45)):
            raise InputError(
                f"{place}: size is {size} in bay {bay}. Give 20 in an odd bay, and 40 or 45 in an even one."
            )
        if blocks.setdefault(block, len(blocks)) >= _MOST_BLOCKS:
            raise InputError(f'{place}: with "{block}" the yard has over {_MOST_BLOCKS:,} blocks. List fewer.')
        table[box] = blocks[block], bay, row, tier, size, False, False
    boxes = _boxes_of_lifts(lifts, moves, numbers, table, blocks)
    twin_fetch_s = [
        as_number(lift.get("twin_fetch_s", 0), f"twin_fetch_s of {place}") for place, lift in lifts.values()
    ]
    stock = Stock(table, tuple(numbers))
    yard = Yard(
        stock=stock, blocks=tuple(blocks), bays=bays, armg=armg, boxes=boxes, twin_fetch_s=np.array(twin_fetch_s)
    )
    for block in np.unique(table["block"]).tolist():
        _check_stacks(yard, block)
    return yard


def _count(entry: Entry, key: str, place: str, most: int) -> int:
    count = as_whole(required(entry, key, place), f"{key} of {place}")
    if not 1 <= count <= most:
        raise InputError(f"{key} of {place} is {count}. Give 1 to {most}.")
    return count


def _armg(value: Entry) -> ArmgTimes:
    given: dict[str, Any] = {
        "rows": _count(value, "rows", "yard", MOST_ROWS),
        "tiers": _count(value, "tiers", "yard", MOST_TIERS),
    }
    given["fetch_is_fixed"] = value.get("fetch_is_fixed", False)
    if not isinstance(given["fetch_is_fixed"], bool):
        raise InputError("fetch_is_fixed of yard is neither true nor false. Give one of them, without quotes.")
    for key in (key for key in _ARMG_KEYS if key not in given):
        given[key], least = as_number(required(value, key, "yard"), f"{key} of yard"), 0.01 * key.endswith("_m_min")
        if given[key] < least:
            raise InputError(f"{key} of yard is {given[key]:g}. Give {least:g} or more.")
    return ArmgTimes(**given)


def _boxes_of_lifts(
    lifts: Entries, moves: Sequence[Move], numbers: dict[str, int], table: Any, blocks: dict[str, int]
) -> Any:
    """It also notes in the stock's table which boxes arrive and which leave."""
    boxes, taken = np.full((len(lifts), 2), NO_BOX), set[tuple[int, Move]]()
    for own, (place, lift), move in zip(boxes, lifts.values(), moves, strict=True):
        _, first = lifts[str(lift["restow_of"])] if "restow_of" in lift else (place, lift)
        for side, name in enumerate(str(first[key]) for key in ("id", "twin") if key in first and move != Move.HATCH):
            box = own[side] = numbers.get(name, NO_BOX)
            if box == NO_BOX or table["block"][box] != blocks[str(lift["block"])]:
                raise InputError(f'{place}: the stock of yard has no "{name}" in {lift["block"]}. Add it there.')
            if (box, move) in taken:
                raise InputError(f'{place}: another lift has "{name}" too. Keep it in one of them.')
            taken.add((box, move))
            table["leaves" if move == Move.LOAD else "arrives"][box] = True
    return boxes


def _check_stacks(yard: Yard, block: int) -> None:
    """Builds the block from the ground up. Discharges may come in any order, so each needs a stack with no load."""
    table = yard.stock.boxes
    stacks = Stacks(Stock(table[:0], ()), block, yard.bays, yard.armg.rows, yard.armg.tiers)
    stacks.stock, own = yard.stock, np.flatnonzero(table["block"] == block)
    for box in own[np.argsort(table["tier"][own], kind="stable")].tolist():
        place = yard.stock.place(box)
        fault = stacks.fault_of(box, place)
        if not fault:
            stacks.put(box, place)
            fault = _fault_of_a_discharge(stacks, box)
        if fault:
            raise InputError(f'stock[{box}] of yard: "{yard.name(box)}" cannot stand in {place}: {fault}. Move it.')


def _fault_of_a_discharge(stacks: Stacks, box: int) -> str | None:
    beneath, table = stacks.beneath(box), stacks.stock.boxes
    if table["arrives"][beneath].any():
        return "a discharge is to be set down beneath it"
    return (
        "it is a discharge, and would cover a load"
        if table["arrives"][box] and table["leaves"][beneath].any()
        else None
    )
