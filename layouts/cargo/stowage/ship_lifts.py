"""The lifts of a call as the ship sees them, and the order in which each bay can be worked."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from layouts.cargo.moves import NO_LIFT, Move
from layouts.cargo.stowage.stowed_ship import StowedShip
from layouts.cargo.work import Order
from layouts.formats.stowed_boxes import ShipStack, StowedBox

Boxes = tuple[StowedBox, ...]
"""One box, or two that could be a twin lift, with the lower bay first."""


@dataclass(frozen=True, slots=True)
class ShipLift:
    move: Move
    bay: int  # of 40 ft
    boxes: Boxes  # none for a hatch cover
    follows: int = NO_LIFT


def in_pairs(stowed: StowedShip, boxes: Sequence[StowedBox]) -> list[Boxes]:
    """Pairs the 20 ft boxes that lie fore and aft in one cell.

    A restow is always lifted alone, so that its two lifts have one box, one block and one place in the yard.
    """
    restowed = {*stowed.call.restows, *stowed.call.restows.values()}
    cells: dict[object, list[StowedBox]] = defaultdict(list)
    for box in boxes:
        may_pair = box.length_ft == 20 and box not in restowed
        cells[(stowed.bays[box.bay], box.row, box.tier, stowed.stowing.levels[box]) if may_pair else box].append(box)
    return [tuple(sorted(cell, key=lambda box: box.bay)) for cell in cells.values()]


def ship_lifts(stowed: StowedShip, loads: Sequence[Boxes], discharges: Sequence[Boxes]) -> list[ShipLift]:
    """The loads, then the discharges, and then "covers off" and "covers on" for each bay whose hold is worked."""
    call, bays = stowed.call, stowed.bays
    discharge_of = {boxes[0]: index for index, boxes in enumerate(discharges, len(loads))}
    follows = {load: discharge_of[discharge] for load, discharge in call.restows.items()}
    lifts = [ShipLift(Move.LOAD, bays[boxes[0].bay], boxes, follows.get(boxes[0], NO_LIFT)) for boxes in loads]
    lifts += [ShipLift(Move.DISCHARGE, bays[boxes[0].bay], boxes) for boxes in discharges]
    for bay in worked_holds(stowed) if call.is_whole else ():
        lifts += [ShipLift(Move.HATCH, bay, ()), ShipLift(Move.HATCH, bay, (), follows=len(lifts))]
    return lifts


def worked_holds(stowed: StowedShip) -> dict[int, set[int]]:
    """The rows that are worked in the hold of each 40 ft bay. A box that lies across two opens both, and its own."""
    rows: dict[int, set[int]] = defaultdict(set)
    for box in (*stowed.call.loads, *stowed.call.discharges):
        for bay in () if box.on_deck else (box.bay, *box.odd_bays):
            rows[stowed.bays[bay]].add(box.row)
    return dict(sorted(rows.items()))


def order_in_bays(lifts: Sequence[ShipLift], bays: dict[int, int], dual_cycle: bool) -> Order:
    """A stack is emptied from the top, and then filled from the bottom.

    Where a hold is worked, the order is: deck discharges, covers off, the hold, covers on, deck loads.
    """
    after = [{lift.follows} - {NO_LIFT} for lift in lifts]
    covers = {
        lift.bay: (lift.follows, index)
        for index, lift in enumerate(lifts)
        if lift.move == Move.HATCH and lift.follows != NO_LIFT
    }
    last_discharges: dict[int, set[int]] = defaultdict(set)
    first_loads: dict[int, set[int]] = defaultdict(set)
    for (odd_bay, _, on_deck), (discharges, loads) in _work_by_stack(lifts).items():
        bay = bays[odd_bay]
        hatches = [covers[near] for near in (odd_bay - 1, odd_bay + 1) if near in covers]
        sequences = [
            [*discharges, off, on, *loads] if on_deck else [off, *discharges, *loads, on] for off, on in hatches
        ]
        for sequence in sequences or [[*discharges, *loads]]:
            for earlier, later in pairwise(sequence):
                after[later].add(earlier)
        if not (on_deck and bay in covers):  # The covers already part such a deck's discharges from all loads.
            last_discharges[bay].update(discharges[-1:])
            first_loads[bay].update(loads[:1])
    for bay in () if dual_cycle else first_loads:
        for discharge, load in product(last_discharges[bay], first_loads[bay]):
            after[load].add(discharge)
    return tuple(tuple(sorted(earlier)) for earlier in after)


def _work_by_stack(lifts: Sequence[ShipLift]) -> dict[ShipStack, tuple[list[int], list[int]]]:
    """Each stack's discharges from the top down, and its loads from the bottom up."""
    stacks: dict[ShipStack, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    boxes = [(box, index) for index, lift in enumerate(lifts) for box in lift.boxes]
    for box, index in sorted(boxes, key=lambda one: one[0].tier):
        for discharges, loads in (stacks[stack] for stack in box.stacks):
            if lifts[index].move == Move.LOAD:
                loads.append(index)
            else:
                discharges.insert(0, index)
    return stacks
