"""Where a box goes: on a stack where it covers nothing that leaves sooner, if there is one, and near.

Where such stacks are few, the choice among them decides later reshuffles. Each is then tried by a rollout: the stacks
nearby are emptied by the min-max rule (Caserta, Schwarze and Voß, 2012), and the choice with fewest reshuffles wins.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from layouts.terminal.parts import YARD_BAY_PITCH_M, YARD_ROW_PITCH_M
from layouts.yard.armg_times import HEAD, ArmgTimes
from layouts.yard.room import Room
from layouts.yard.stacks import Stacks
from layouts.yard.stock import YardPlace

Turns = NDArray[np.float64]
"""For each box of the stock, when it leaves, in any measure that rises with time. Equal turns have no known order."""

STAYS = math.inf

_STACKS_IN_A_ROLLOUT = 12
_LOADS_LOOKED_AT = 20


def choose_place(
    stacks: Stacks, times: ArmgTimes, turns: Turns, box: int, due: Sequence[int] = (), *, is_optional: bool = False
) -> YardPlace | None:
    """For a box that is to be moved off those that are `due`. None if no place will do.

    An optional move must gain something: it covers nothing that leaves sooner, and leaves room to dig.
    """
    origin = stacks.take(box)
    place = place_near(stacks, times, turns, box, origin, due, is_optional=is_optional)
    stacks.put(box, origin)
    return place


def move_ahead(
    stacks: Stacks, times: ArmgTimes, turns: Turns, buried: list[int], due: Sequence[int] = ()
) -> tuple[int, YardPlace, int] | None:
    """A box that an idle ARMG can move now and would have to move later, its goal, and the load that it lies on.

    `buried` has the loads to dig for, by their turns. Those that are found free are struck off.
    """
    for load in buried[:_LOADS_LOOKED_AT]:
        if (box := stacks.next_to_move([load])) is None:
            buried.remove(load)
        elif turns[box] > turns[load] and (
            place := choose_place(stacks, times, turns, box, [load, *due], is_optional=True)
        ):
            return box, place, load
    return None


def place_near(
    stacks: Stacks,
    times: ArmgTimes,
    turns: Turns,
    box: int,
    origin: YardPlace,
    due: Sequence[int] = (),
    *,
    is_optional: bool = False,
) -> YardPlace | None:
    """As `choose_place`, for a box that is in no stack."""
    room, is_long = Room(stacks), origin.is_long
    closed = stacks.kept_with(due)
    is_open = room.open_to(is_long) & ~closed
    cell_turns = stacks.of_each_cell(turns, STAYS)
    soonest = cell_turns.min(axis=2)
    if is_long:
        is_open[:, :-1] &= ~closed[:, 1:]
        soonest[:, :-1] = np.minimum(soonest[:, :-1], soonest[:, 1:])
    row, slot = np.nonzero(is_open)
    bay, heights, soonest = 2 * slot + 1 + is_long, room.heights[row, slot], soonest[row, slot]
    travel = np.maximum(
        np.abs(bay - origin.bay) * YARD_BAY_PITCH_M / 4 / times.gantry_m_min,
        np.abs(row + 1 - origin.row) * YARD_ROW_PITCH_M / times.trolley_m_min,
    )
    buries = soonest < turns[box]
    # Of boxes whose order is not known, each that is covered may be wanted first.
    may_cover = (cell_turns[row, slot] == turns[box]).sum(axis=1) * (turns[box] < STAYS)
    ranked = np.lexsort((-heights, travel, may_cover, buries))
    if is_optional:
        ranked = ranked[~buries[ranked]]
    nearby = ranked[:_STACKS_IN_A_ROLLOUT].tolist()
    rivals = [one for one in nearby if (buries[one], may_cover[one]) == (buries[nearby[0]], may_cover[nearby[0]])]
    has_plenty = len(rivals) == _STACKS_IN_A_ROLLOUT and not buries[nearby[0]]
    if len(rivals) > 1 and not has_plenty and not may_cover[nearby[0]]:
        piles = [cell_turns[row[one], slot[one], : heights[one]].tolist() for one in nearby]
        piles.append(turns[stacks.column(origin)].tolist())
        rivals.sort(key=lambda one: _reshuffles_after(piles, nearby.index(one), turns[box], stacks.tiers))
        ranked[: len(rivals)] = rivals
    places = (YardPlace(int(bay[one]), int(row[one]) + 1, int(heights[one]) + 1) for one in ranked)
    best = None
    for place in places:
        if _leaves_room(stacks, room, box, place):
            return place
        best = best or place
    return None if is_optional else best


def keep_a_place(stacks: Stacks, times: ArmgTimes, box: int, is_long: bool) -> YardPlace | None:
    """For a box that is yet to come: the nearest to the apron that buries nothing, and leaves room to dig."""
    room = Room(stacks)
    row, slot = np.nonzero(room.open_to(is_long) & room.stays_put(is_long))
    places = map(
        YardPlace, (2 * slot + 1 + is_long).tolist(), (row + 1).tolist(), (room.heights[row, slot] + 1).tolist()
    )
    for place in sorted(places, key=lambda place: times.travel_s(HEAD, times.point(place))):
        stacks.keep_for(box, place)
        if Room(stacks).lacking_pairs <= room.lacking_pairs:
            return place
        stacks.give_up(box, place)
    return None


def _leaves_room(stacks: Stacks, room: Room, box: int, place: YardPlace) -> bool:
    if room.keeps_its_kind(place.is_long)[place.row - 1, place.slots.start]:
        return True
    stacks.put(box, place)
    lacking = Room(stacks).lacking_pairs
    stacks.take(box)
    return not lacking


def _reshuffles_after(piles: list[list[float]], chosen: int, turn: float, tiers: int) -> int:
    """How many it takes to empty these stacks by the min-max rule, once a box has been set on the chosen one."""
    piles = [[*pile, turn] if number == chosen else list(pile) for number, pile in enumerate(piles)]
    soonest, count = [min(pile, default=STAYS) for pile in piles], 0
    while (due := min(soonest)) < STAYS:
        source = soonest.index(due)
        while (moved := piles[source].pop()) != due:
            count += 1
            free = [one for one, pile in enumerate(piles) if one != source and len(pile) < tiers]
            fitting = [one for one in free if soonest[one] >= moved]
            if free:
                goal = min(fitting, key=soonest.__getitem__) if fitting else max(free, key=soonest.__getitem__)
                piles[goal].append(moved)
                soonest[goal] = min(soonest[goal], moved)
        soonest[source] = min(piles[source], default=STAYS)
    return count
