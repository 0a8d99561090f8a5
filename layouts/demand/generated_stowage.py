"""A stowage for a call that has no plans, in the form that two BAPLIEs give. It needs no restow.

Each bay is worked in one run of rows: on deck alone, or also in the upper part of the hold. 20 ft boxes lie in pairs,
beneath the longer ones. All the figures here are assumed.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice, product

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError
from layouts.cargo.stowage.call import ShipCall
from layouts.cargo.stowage.levels import USUAL_DECK_TIERS
from layouts.demand.calls import Draw
from layouts.demand.flow import Flow, box_name
from layouts.demand.ship_sizes import hull, room
from layouts.formats.cargo_summary import CargoSummary
from layouts.formats.stowed_boxes import StowedBox, cell_name, odd_bays_of

_WORKED_SHARE = 5 / 6  # of the bays, at most
_LEAST_CELLS_A_BAY = 30  # on average, so that a small call opens few hatches
_BAY_SIGMA, _WAY_SIGMA = 0.5, 0.3  # of the logarithm of a bay's work, and of its discharges and its loads about that
_ROWS_PER_TIER = 2  # of the part of a bay that is worked, where there is room
_DECK_ONLY_SHARE = 0.3  # of the bays whose work would fit on deck

_Cell = tuple[int, tuple[str, ...]]
"""What fills a 40 ft cell: a length in feet, and one name or two."""

_Place = tuple[int, int]
"""A row and a tier."""


def generate_stowage(flow: Flow, index: int, seed: int) -> ShipCall:
    """For the flow's call with this index. She has as many bays as fit in her length."""
    call, rng = flow.timetable.calls[index], flow.timetable.stream(index, seed, Draw.STOWAGE)
    ship = hull(call.length_m)
    (off, odd_off), (on, odd_on) = (_cells(boxes, rng) for boxes in (flow.discharges(index), flow.loads(index)))
    if (most := max(len(off), len(on))) > room(call.length_m):
        raise InputError(
            f"{call.place or call.ship}: a ship of {call.length_m:g} m has room for {room(call.length_m):,} boxes, "
            f"but {most:,} come off or go on. Correct her length or her work."
        )
    bays = len(ship.bay_numbers)
    height = max(ship.hold_tiers, math.ceil(most / (2 * (bays * ship.rows - 1))))
    first_on_deck = USUAL_DECK_TIERS[height <= 9]  # A tier has two digits.
    hold, deck = (range(first, first + 2 * height, 2) for first in (2, first_on_deck))
    across = [*range(ship.rows // 2 * 2, 0, -2), *[0] * (ship.rows % 2), *range(1, ship.rows // 2 * 2, 2)]
    weights = _bay_weights(bays, most, rng)
    # An odd 20 ft box can carry nothing, so the outermost row of the busiest bay is kept for it.
    busiest = int(weights.argmax())
    widths = ship.rows - (np.arange(bays) == busiest)
    shares = [_dealt(cells, weights, widths * 2 * height, rng) for cells in (off, on)]
    discharges: list[StowedBox] = []
    loads: list[StowedBox] = []
    staying: list[StowedBox] = []
    for bay, width, bay_off, bay_on in zip(ship.bay_numbers, widths.tolist(), *shares, strict=True):
        rows, in_hold, on_deck = _worked_part(max(len(bay_off), len(bay_on)), across[:width], hold, deck, rng)
        leaving, coming = (_stacked(cells, rows, in_hold, on_deck) for cells in (bay_off, bay_on))
        discharges += _boxes(bay, leaving, load=False)
        loads += _boxes(bay, coming, load=True)
        under_twenties = {
            row
            for cells in (leaving, coming)
            for (row, tier), (size, _) in cells.items()
            if size == 20 and tier in hold
        }
        # Nothing stays on the covers of a hold that is opened.
        untouched = [] if rows and in_hold else [row for row in across[:width] if row not in rows]
        for row, tier in (*product(across, hold), *product(untouched, deck[: rng.integers(1, height + 1)])):
            if not (row in rows and tier in in_hold):
                size, parts = (20, odd_bays_of(bay)) if row in under_twenties else (40, (bay,))
                staying += [StowedBox(cell_name(part, row, tier), part, row, tier, size, False) for part in parts]
    for boxes, odd in ((discharges, odd_off), (loads, odd_on)):
        boxes += _boxes(ship.bay_numbers[busiest], {(across[-1], deck[0]): (20, odd)}, load=boxes is loads)
    summary = CargoSummary((), len(loads), aboard=len(staying), ship=call.ship, discharged=len(discharges), restows=0)
    return ShipCall(call.ship, (*loads, *staying), tuple(discharges), {}, (), True, True, (), summary)


def _cells(boxes: NDArray[np.void], rng: np.random.Generator) -> tuple[list[_Cell], tuple[str, ...]]:
    """The full cells in a random order, and the 20 ft box that is left over, if one is."""
    named = list(zip(boxes["size_ft"].tolist(), map(box_name, boxes["number"].tolist()), strict=True))
    twenties = [name for size, name in named if size == 20]
    cells: list[_Cell] = [(size, (name,)) for size, name in named if size != 20]
    cells += [(20, pair) for pair in zip(twenties[::2], twenties[1::2], strict=False)]
    return [cells[at] for at in rng.permutation(len(cells))], tuple(twenties[len(twenties) // 2 * 2 :])


def _bay_weights(bays: int, cells: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """A bay that is not to be worked takes only what the others have no room for."""
    worked = max(1, min(round(_WORKED_SHARE * bays), cells // _LEAST_CELLS_A_BAY))
    return rng.lognormal(0, _BAY_SIGMA, bays) * np.where(rng.permutation(bays) < worked, 1, 1e-12)


def _dealt(
    cells: Sequence[_Cell], weights: NDArray[np.float64], rooms: NDArray[np.int64], rng: np.random.Generator
) -> list[list[_Cell]]:
    """Each bay's cells, shortest first. Places are drawn by weight and not put back, so no bay overflows."""
    bay_of_place = np.repeat(np.arange(len(rooms)), rooms)
    odds = (weights * rng.lognormal(0, _WAY_SIGMA, len(weights)))[bay_of_place]
    chosen = bay_of_place[np.argsort(rng.exponential(size=len(odds)) / odds)[: len(cells)]]
    return [sorted(cells[at] for at in np.flatnonzero(chosen == bay).tolist()) for bay in range(len(rooms))]


def _worked_part(
    cells: int, across: Sequence[int], hold: range, deck: range, rng: np.random.Generator
) -> tuple[Sequence[int], range, range]:
    """The rows of a bay that are worked, and their tiers in the hold and on deck."""
    depth, height = rng.integers((len(hold) + 1) // 2, len(hold) + 1, 2).tolist()
    if rng.random() < _DECK_ONLY_SHARE and cells <= len(across) * len(deck):
        depth, height = 0, len(deck)
    if cells > len(across) * (depth + height):
        depth = height = len(hold)
    width = math.ceil(max(cells / (depth + height), min(math.sqrt(_ROWS_PER_TIER * cells), len(across))))
    tiers = math.ceil(cells / width) if cells else 1
    depth = math.ceil(tiers * depth / (depth + height))
    first = int(rng.integers(len(across) - width + 1))
    return across[first : first + width], hold[len(hold) - depth :], deck[: tiers - depth]


def _stacked(cells: Sequence[_Cell], rows: Sequence[int], hold: range, deck: range) -> dict[_Place, _Cell]:
    """The hold and the deck each take their share, tier by tier from the bottom."""
    below = math.ceil(len(cells) * len(hold) / (len(hold) + len(deck)))
    places = chain(islice(product(hold, rows), below), product(deck, rows))
    return {(row, tier): cell for (tier, row), cell in zip(places, cells, strict=False)}


def _boxes(bay: int, cells: dict[_Place, _Cell], load: bool) -> Iterator[StowedBox]:
    for (row, tier), (size, names) in cells.items():
        for name, part in zip(names, odd_bays_of(bay) if size == 20 else (bay,), strict=False):
            yield StowedBox(name, part, row, tier, size, load)
