"""How high each box of a call stands in the ship, and what is beneath it where the plans list nothing.

A box rests on the one beneath it, even where a plan skips a tier. A cell that is still empty beneath a box holds one
that the plans do not list, but only where such a box could stay through the whole call. Otherwise it is a void.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from layouts.base.counts import counted
from layouts.cargo.stowage.call import ShipCall
from layouts.formats.stowed_boxes import ShipStack, StowedBox, hold_rows, odd_bays_of

USUAL_DECK_TIERS = (72, 82)
"""Where the deck starts on ships with very high stacks, and on others."""

Level = int
"""How many boxes high one stands above the bottom of the hold, or above the hatch."""

Place = tuple[StowedBox, Level]
"""A level in the bay and row of a box."""


@dataclass(frozen=True, eq=False)
class Stowing:
    levels: dict[StowedBox, Level]
    unlisted: list[Place]  # these must be full, but no plan gives a box
    voids: list[Place]  # each is just beneath one end of a load, whose other end is carried
    notices: tuple[str, ...]


class _Seat(NamedTuple):
    level: Level
    beneath: dict[ShipStack, StowedBox]  # the next box down, in those of its stacks that have one


def stow(call: ShipCall, bays: dict[int, int]) -> Stowing:
    moved = [*call.loads, *call.discharges]
    opened = hold_rows(moved, bays) if call.is_whole else set()
    on_covers = {(bay, row, True) for hatch, row in opened for bay in odd_bays_of(hatch) if bays.get(bay) == hatch}
    seats, lowered = _seat_all(call, bays, on_covers)
    levels = {box: seat.level for box, seat in seats.items()}
    # Nothing stays on a cover that is lifted, nor at or above a cell that is worked.
    ceilings = _lowest(moved, levels.__getitem__) | dict.fromkeys(on_covers, 0)
    full = {(stack, level) for box, level in levels.items() for stack in box.stacks}
    unlisted = []
    for box, level, stacks in _gaps(call, seats, set(moved)):
        free = [stack for stack in stacks if (stack, level) not in full and level < ceilings.get(stack, inf)]
        full.update((stack, level) for stack in free)
        unlisted += [(box, level)] if free == box.stacks else [(_end(box, stack), level) for stack in free]
    leaving = [*((box, levels[box]) for box in call.boxes), *unlisted]
    carrying = {(stack, level + 1) for box, level in leaving for stack in box.stacks}
    ends = [(box, stack) for box in call.loads if seats[box].beneath for stack in box.stacks]
    ends = [(box, stack) for box, stack in ends if (stack, levels[box]) not in carrying]
    voids = [(_end(box, stack), levels[box] - 1) for box, stack in ends]
    return Stowing(levels, unlisted, voids, tuple(_notices(call, unlisted, [box for box, _ in ends], lowered)))


def _seat_all(
    call: ShipCall, bays: dict[int, int], on_covers: Collection[ShipStack]
) -> tuple[dict[StowedBox, _Seat], list[StowedBox]]:
    """The seats on arrival and on departure, and the loads that stand lower than their cells say."""
    boxes = (*call.boxes, *call.discharges)
    deck_tiers = _deck_tiers(boxes, bays, call.lists_whole_ship)
    first_tiers = _lowest(boxes, lambda box: box.tier)

    def planned(box: StowedBox) -> Level:
        """The level of the lowest box in a stack, by its tier.

        The lowest in a hold may be on a step of the hull. The lowest on deck may be one tier up, since the outer rows
        stand on pedestals and the others on the hatch. Any higher, it must be on boxes that the plan does not list.
        """
        tier = max(first_tiers[stack] for stack in box.stacks)
        if not box.on_deck:
            return max(0, (tier - 2) // 2)
        level = (tier - deck_tiers[bays[box.bay]]) // 2
        return 0 if level == 1 and (call.lists_whole_ship or tier in USUAL_DECK_TIERS) else level

    def base(box: StowedBox) -> Level:
        return 0 if any(stack in on_covers for stack in box.stacks) else planned(box)

    arrival = _seats([*call.staying, *call.discharges], base) if call.discharges else {}
    floors = _lowest(call.discharges, lambda box: arrival[box].level)
    seats = arrival | _seats(
        call.boxes, lambda box: min([base(box), *(floors[stack] for stack in box.stacks if stack in floors)])
    )

    def is_lowered(box: StowedBox) -> bool:
        level, beneath = seats[box]
        if beneath:
            return box.tier - max(lower.tier for lower in beneath.values()) > 2
        is_first = all(first_tiers[stack] == box.tier for stack in box.stacks)
        return not is_first or planned(box) - level > box.on_deck  # On deck, one tier is a step.

    return seats, list(filter(is_lowered, call.loads))


def _seats(boxes: Iterable[StowedBox], base: Callable[[StowedBox], Level]) -> dict[StowedBox, _Seat]:
    """Of the boxes that are aboard at one moment."""
    tops: dict[ShipStack, StowedBox] = {}
    seats: dict[StowedBox, _Seat] = {}
    for box in sorted(boxes, key=lambda box: box.tier):
        beneath = {stack: tops[stack] for stack in box.stacks if stack in tops}
        seats[box] = _Seat(max(seats[lower].level for lower in beneath.values()) + 1 if beneath else base(box), beneath)
        tops |= dict.fromkeys(box.stacks, box)
    return seats


def _gaps(
    call: ShipCall, seats: dict[StowedBox, _Seat], moved: Collection[StowedBox]
) -> Iterator[tuple[StowedBox, Level, list[ShipStack]]]:
    """Each level beneath a box at which an unlisted box would explain how it stands, with the stacks that lack one.

    A plan of the whole ship is believed when it leaves a void under one end of a box.
    """
    floors = _lowest(seats, lambda box: seats[box].level)
    for box, (top, beneath) in seats.items():
        if beneath and (call.lists_whole_ship or box not in moved):
            continue
        floor = 0 if box.on_deck else min(floors[stack] for stack in box.stacks) if beneath else top
        starts = {stack: seats[beneath[stack]].level + 1 if stack in beneath else floor for stack in box.stacks}
        for level in range(min(starts.values()), top):
            yield box, level, [stack for stack, start in starts.items() if start <= level]


def _end(box: StowedBox, stack: ShipStack) -> StowedBox:
    return replace(box, bay=stack[0], length_ft=20)


def _lowest(boxes: Iterable[StowedBox], height: Callable[[StowedBox], int]) -> dict[ShipStack, int]:
    return {stack: height(box) for box in sorted(boxes, key=height, reverse=True) for stack in box.stacks}


def _deck_tiers(boxes: Sequence[StowedBox], bays: dict[int, int], lists_whole_ship: bool) -> dict[int, int]:
    """The tier at which the deck starts in each 40 ft bay: the lowest that the plan has there.

    A plan of a part may have only the tops of stacks, so its decks start no higher than is usual.
    """
    lowest: dict[int, int] = {}
    for box in boxes:
        if box.on_deck:
            lowest[bays[box.bay]] = min(box.tier, lowest.get(bays[box.bay], box.tier))
    if lists_whole_ship:
        return lowest
    high_stacks, usual = USUAL_DECK_TIERS
    most = high_stacks if any(tier < usual - 4 for tier in lowest.values()) else usual
    return {bay: min(tier, most) for bay, tier in lowest.items()}


def _notices(
    call: ShipCall, unlisted: Sequence[Place], over_voids: Sequence[StowedBox], lowered: Sequence[StowedBox]
) -> Iterator[str]:
    if unlisted:
        why = (
            f"The plan gives nothing to stand on just beneath cell {unlisted[0][0].cell}"
            if call.lists_whole_ship
            else "A MOVINS or a partial BAPLIE does not list every box that stays aboard"
        )
        yield f"{why}, so the picture fills {counted(len(unlisted), 'cell')} beneath the plan's boxes."
    if over_voids:
        yield (
            f"There is a void under one end of {counted(len(over_voids), 'box')} to load (the first is in cell "
            f"{over_voids[0].cell}). Such a box is loaded all the same, and the void stays empty."
        )
    if lowered:
        yield (
            f"Nothing fills the cell beneath {counted(len(lowered), 'box')} to load (the first is in cell "
            f"{lowered[0].cell}). Such a box keeps its cell number, and is set down on what is beneath it."
        )
