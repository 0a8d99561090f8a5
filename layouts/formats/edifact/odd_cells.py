"""Settles the cells that seem to hold several boxes, and the boxes that seem to be in several cells.

What is left unsettled is a contradiction, which the plan's reader refuses.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from layouts.base.counts import counted
from layouts.formats.edifact.cargo_units import CargoUnit
from layouts.formats.stowed_boxes import cell_number, odd_bays_of

_REAL_NUMBER = re.compile(r"[A-Z]{3}[UJZ](?!0{6}|9{6})[0-9]{7}")


def settle(units: list[CargoUnit], notices: list[str]) -> list[CargoUnit]:
    """One unit for each box that a crane would lift, in the order of the message."""
    units = _without_repeats(units, notices)
    units = _bundled(units, notices)
    _move_to_free_halves(units, notices)
    return units


def is_real_number(number: str) -> bool:
    """Whether it has the form of a box number, and so is no placeholder such as "TBN"."""
    return bool(_REAL_NUMBER.fullmatch(number))


def _without_repeats(units: list[CargoUnit], notices: list[str]) -> list[CargoUnit]:
    """A box may be listed twice in its cell, and a 40 ft box under each of the 20 ft bays that it fills."""
    repeats: list[CargoUnit] = []
    for first, *others in _sharing(units, lambda unit: unit.number):
        if not is_real_number(first.number):
            continue
        bays = sorted({unit.bay for unit in (first, *others)})
        in_line = all(unit.cell[1:] == first.cell[1:] for unit in others)
        middle = bays[0] + bays[0] % 2
        fills_one_bay = bays[-1] <= middle + 1 and first.coded_length_ft != 20
        if in_line and (len(bays) == 1 or fills_one_bay):
            first.bay = first.bay if len(bays) == 1 else middle
            repeats += others
        elif len({unit.cell for unit in (first, *others)}) == 2:  # A number in more cells than two is a placeholder.
            other = next(unit for unit in others if unit.cell != first.cell)
            raise other.segment.fault(
                f'box "{first.number}" is already in cell {cell_number(*first.cell)}. Expected each box once.'
            )
    if repeats:
        notices.append(
            f"found {counted(len({unit.number for unit in repeats}), 'box')} listed more than once in one place "
            f"(the first is {repeats[0].number}); each counts once."
        )
    return _without(units, repeats)


def _bundled(units: list[CargoUnit], notices: list[str]) -> list[CargoUnit]:
    """Units in one cell are one lift if they are flats or the like, or if one LOC+147 lists them together."""
    followers: list[CargoUnit] = []
    leaders: list[CargoUnit] = []
    for group in _sharing(units, lambda unit: unit.cell):
        coded = [unit for unit in group if unit.coded_length_ft]
        are_flats = bool(coded) and all(unit.shares_a_cell for unit in coded)
        are_pair = len(group) == 2 and all(map(_is_short_in_long_bay, group))
        if are_flats or (all(unit.entry is group[0].entry for unit in group) and not are_pair):
            leader, *others = sorted(group, key=lambda unit: not unit.load)
            leader.bundled = tuple(unit.number for unit in others)
            leaders.append(leader)
            followers += others
    if leaders:
        notices.append(
            f"found several units in {counted(len(leaders), 'cell')} (the first is {cell_number(*leaders[0].cell)}); "
            "those of one cell are one bundle, and count as one box."
        )
    return _without(units, followers)


def _move_to_free_halves(units: list[CargoUnit], notices: list[str]) -> None:
    """A 20 ft box in an even bay has the whole bay, unless another box claims a part. It then takes a free half."""
    claims: dict[tuple[int, ...], int] = defaultdict(int)
    taken = set()
    for unit in units:
        for half in _halves(unit):
            claims[half] += 1
            if not _is_short_in_long_bay(unit):
                taken.add(half)
    moved = []
    for unit in filter(_is_short_in_long_bay, units):
        free = [half for half in _halves(unit) if half not in taken]
        if free and any(claims[half] > 1 for half in _halves(unit)):
            unit.bay = free[0][0]
            taken.add(free[0])
            moved.append(unit)
    if moved:
        notices.append(
            f"found {counted(len(moved), 'box')} of 20 ft in an even bay, beside another (the first is in cell "
            f"{cell_number(*moved[0].listed_cell)}, read as {cell_number(*moved[0].cell)}); each takes the free half."
        )


def _is_short_in_long_bay(unit: CargoUnit) -> bool:
    return unit.bay % 2 == 0 and unit.coded_length_ft == 20


def _halves(unit: CargoUnit) -> list[tuple[int, ...]]:
    return [(bay, *unit.cell[1:]) for bay in odd_bays_of(unit.bay)]


def _sharing(units: Iterable[CargoUnit], key: Callable[[CargoUnit], Hashable]) -> list[list[CargoUnit]]:
    """The groups of two or more units that have the same key."""
    groups: dict[Hashable, list[CargoUnit]] = defaultdict(list)
    for unit in units:
        groups[key(unit)].append(unit)
    return [group for group in groups.values() if len(group) > 1]


def _without(units: list[CargoUnit], some: list[CargoUnit]) -> list[CargoUnit]:
    gone = set(some)
    return [unit for unit in units if unit not in gone]
