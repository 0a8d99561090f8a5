"""Searches for the way that costs an AGV and the traffic round it least, by rolling out the ways that promise most.

It settles one thing after another: the slot, the lanes, a pause before setting out, and who should let it pass.
"""

import math

from agents.records import NOBODY
from agents.routing.options import (
    FREE,
    ROLLING_S,
    Choosing,
    Trip,
    at_goal_s,
    lay_path,
    least_cost,
    presses_anyone,
    rollout_cost,
)
from agents.traffic.claims import Roads
from agents.traffic.driving import Fleet, give_way
from layouts.base.kernels import lean_kernel
from layouts.routing.paths import Floats

MOST_SLOTS, MOST_DETOUR_S = 20, 12.0
OPTIONS_TO_REROUTE, OPTIONS_TO_DELAY = 3, 2
PAUSES_S = (3.0, 6.0, 10.0, 16.0)
MOST_ASKED = 3

MARGIN_S = 1.0
"""An AGV that holds back does so for this much longer than the other needs to claim the crossing."""

LEAST_GAIN, LEAST_GAIN_AT_LEISURE = 0.2, 1.5
"""A way is rolled out only if, on an empty road, it would cost so much less than the best so far. The second figure
holds if all whom that one concerns have time to spare."""

FIRST_LEG_WEIGHT = 0.05
"""Of slots that get an AGV to its goal equally soon, the nearest is tried first."""


def most_options(lanes: int) -> int:
    return MOST_SLOTS + OPTIONS_TO_REROUTE * 2 * lanes + OPTIONS_TO_DELAY * len(PAUSES_S)


@lean_kernel
def find_way(roads: Roads, fleet: Fleet, choosing: Choosing, trip: Trip) -> bool:
    """Leaves the best way first among the options, and its arrivals in the stakes. False if every way is refused."""
    latest_s = -math.inf
    for stake in choosing.stakes:
        latest_s = max(latest_s, stake.finish_s)
    for agv in range(len(choosing.stakes)):
        choosing.slack_s[agv] = latest_s - choosing.stakes[agv].finish_s
    count = _try_slots(roads, fleet, choosing, trip)
    if count == 0:
        return False
    count = _try_lanes(roads, fleet, choosing, trip, count)
    _try_pauses(roads, fleet, choosing, trip, count)
    _ask_for_right_of_way(roads, fleet, choosing, trip)
    for agv in range(len(choosing.stakes)):
        if not math.isnan(choosing.arrivals_s[agv]):
            choosing.stakes[agv].arrival_s = choosing.arrivals_s[agv]
    return True


@lean_kernel
def _try_slots(roads: Roads, fleet: Fleet, choosing: Choosing, trip: Trip) -> int:
    """Each by its fastest lanes. Like the other steps, it returns how many options there now are."""
    promise_s = choosing.promise_s
    for slot in range(len(promise_s)):
        promise_s[slot] = math.inf
        if slot == trip.slot or (trip.slot == FREE and trip.barred_s[slot] == 0):
            first, second = _fastest_lanes(trip, slot)
            first_s = trip.first_s[slot, first] if trip.drives_first else 0.0
            driven_s = first_s + (trip.second_s[slot, second] - ROLLING_S if trip.drives_second else 0.0)
            promise_s[slot] = at_goal_s(trip, slot, second, trip.now_s + driven_s) + FIRST_LEG_WEIGHT * first_s
    count, too_late_s = 0, promise_s[_lowest(promise_s)] + MOST_DETOUR_S
    for _ in range(MOST_SLOTS):
        slot = _lowest(promise_s)
        if promise_s[slot] >= too_late_s:
            break
        promise_s[slot] = math.inf
        first, second = _fastest_lanes(trip, slot)
        count = _consider(roads, fleet, choosing, trip, count, slot, first, second, 0.0)
    return count


@lean_kernel
def _try_lanes(roads: Roads, fleet: Fleet, choosing: Choosing, trip: Trip, count: int) -> int:
    for rank in range(min(OPTIONS_TO_REROUTE, count)):
        option = choosing.options[rank]
        slot, first, second = option.slot, option.first_lane, option.second_lane
        for lane in range(trip.first_s.shape[1] if trip.drives_first and trip.first_lane == FREE else 0):
            count = _consider(roads, fleet, choosing, trip, count, slot, lane, second, 0.0)
        for lane in range(trip.second_s.shape[1] if trip.drives_second and trip.second_lane == FREE else 0):
            count = _consider(roads, fleet, choosing, trip, count, slot, first, lane, 0.0)
    return count


@lean_kernel
def _try_pauses(roads: Roads, fleet: Fleet, choosing: Choosing, trip: Trip, count: int) -> int:
    for wanted in range(min(OPTIONS_TO_DELAY, count)):
        rank, passed = 0, 0
        while choosing.options[rank].pause_s > 0 or passed < wanted:
            passed += choosing.options[rank].pause_s == 0
            rank += 1
        option = choosing.options[rank]
        slot, first, second = option.slot, option.first_lane, option.second_lane
        if option.rival != NOBODY:
            for pause_s in PAUSES_S:
                count = _consider(roads, fleet, choosing, trip, count, slot, first, second, pause_s)
    return count


@lean_kernel
def _ask_for_right_of_way(roads: Roads, fleet: Fleet, choosing: Choosing, trip: Trip) -> None:
    """An AGV that would get to a crossing just before this one holds back, if that costs less on the whole."""
    best, stage = choosing.options[0], choosing.stage
    rows = lay_path(choosing, trip, best.slot, best.first_lane, best.second_lane)
    floor = least_cost(choosing, trip, best.slot, best.second_lane, rows, best.pause_s)
    asked_s = -math.inf
    for _ in range(MOST_ASKED):
        other, piece, until_s = NOBODY, 0, math.inf
        for agv in range(len(choosing.hindrances)):
            hindrance = choosing.hindrances[agv]
            if asked_s < hindrance.time_s < until_s and fleet.drivers[agv].start_s <= trip.now_s:
                other, piece, until_s = agv, hindrance.piece, hindrance.time_s
        if other == NOBODY or _cost_to_beat(choosing) <= floor:
            return
        asked_s = until_s
        give_way(fleet, other, piece, until_s + MARGIN_S, trip.agv)
        cost = rollout_cost(roads, fleet, choosing, trip, best.slot, best.second_lane, rows, best.pause_s)
        if cost < best.cost - LEAST_GAIN:
            best.cost, best.arrival_s = cost, at_goal_s(trip, best.slot, best.second_lane, stage.arrival_s[trip.agv])
            _keep_rollout(choosing)
        else:
            give_way(fleet, other, piece, trip.now_s, NOBODY)


@lean_kernel
def _consider(
    roads: Roads,
    fleet: Fleet,
    choosing: Choosing,
    trip: Trip,
    count: int,
    slot: int,
    first: int,
    second: int,
    pause_s: float,
) -> int:
    """Rolls a way out, unless it is known or cannot be the best, and files it among the options."""
    options, stage, rival = choosing.options, choosing.stage, NOBODY
    for option in options[:count]:
        if option.slot == slot and option.first_lane == first and option.second_lane == second:
            if option.pause_s == pause_s:
                return count
            rival = option.rival
    rows = lay_path(choosing, trip, slot, first, second)
    if rows == 0 or (count and least_cost(choosing, trip, slot, second, rows, pause_s) >= _cost_to_beat(choosing)):
        return count
    cost = rollout_cost(roads, fleet, choosing, trip, slot, second, rows, pause_s)
    if cost == math.inf:
        return count
    rank = count
    while rank > 0 and options[rank - 1].cost > cost:
        options[rank] = options[rank - 1]
        rank -= 1
    option = options[rank]
    option.slot, option.first_lane, option.second_lane, option.pause_s = slot, first, second, pause_s
    option.rival, option.cost = rival if pause_s else stage.rival[0], cost
    option.arrival_s = at_goal_s(trip, slot, second, stage.arrival_s[trip.agv])
    if rank == 0:
        option.presses = presses_anyone(choosing, trip, option.arrival_s)
        _keep_rollout(choosing)
    return count + 1


@lean_kernel
def _cost_to_beat(choosing: Choosing) -> float:
    best = choosing.options[0]
    return best.cost - (LEAST_GAIN if best.presses else LEAST_GAIN_AT_LEISURE)


@lean_kernel
def _keep_rollout(choosing: Choosing) -> None:
    stage = choosing.stage
    for agv in range(len(choosing.arrivals_s)):
        choosing.arrivals_s[agv] = stage.arrival_s[agv] if stage.in_cast[agv] else math.nan
        choosing.hindrances[agv].time_s = stage.hindrances[agv].time_s if stage.in_cast[agv] else math.inf
        choosing.hindrances[agv].piece = stage.hindrances[agv].piece


@lean_kernel
def _fastest_lanes(trip: Trip, slot: int) -> tuple[int, int]:
    first = _lowest(trip.first_s[slot]) if trip.first_lane == FREE else trip.first_lane
    return first, _lowest(trip.second_s[slot]) if trip.second_lane == FREE else trip.second_lane


@lean_kernel
def _lowest(values: Floats) -> int:
    lowest = 0
    for index in range(1, len(values)):
        lowest = index if values[index] < values[lowest] else lowest
    return lowest
