"""The ways that an AGV could take on one trip, and what each would cost."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.routing.lateness import cost_of_arrival, is_pressed
from agents.routing.rollout import Stage, roll_out
from agents.traffic.claims import Roads
from agents.traffic.driving import Fleet
from layouts.base.kernels import lean_kernel
from layouts.routing.paths import LEG_ROWS, End, Floats, Limits, fill_leg, free_flow_s

FREE = -1
"""Stands for a slot or a lane that the search may choose."""

OPTION = np.dtype(
    [
        *((name, "i8") for name in ("slot", "first_lane", "second_lane")),
        ("rival", "i8"),  # the first AGV that it would hinder or be hindered by, if it set out at once
        *((name, "f8") for name in ("pause_s", "arrival_s", "cost")),
        ("presses", "?"),  # it makes some AGV later that has no time to spare
    ]
)

UNTRIED_FACTOR, UNTRIED_FROM_S = 1.3, 25.0
"""A leg that has no rollout yet will meet traffic too. Past its first seconds it counts so many times its time."""

ROLLING_S = 3.0
"""An AGV whose turn comes just as it reaches its slot rolls through, and saves about this much."""

STOP_WEIGHT = 0.5
"""The cost of each second for which an AGV stays in a crane's stop, where it keeps the next one out."""


class Trip(NamedTuple):
    """What is to be chosen: the leg to a slot, the leg from it, or both."""

    agv: int
    now_s: float
    limits: Limits
    origin: End
    first_s: Floats  # [slot, lane], from rest to rest
    goal: End
    second_s: Floats
    barred_s: Floats  # [slot]: inf for one that it may not take
    drives_first: bool
    drives_second: bool  # False until its turn has come
    reverse: bool
    leaves_stop: bool
    turn_s: float  # when its turn is expected
    due_s: float  # at the goal
    slot: int  # This and the lanes are FREE, or already settled.
    first_lane: int
    second_lane: int


class Choosing(NamedTuple):
    """What the search knows of the fleet, and the arrays that it works in."""

    stage: Stage
    slots_x_m: Floats
    stakes: NDArray[Any]  # STAKE, for each AGV
    slack_s: Floats  # [agv]: how much shorter its chain of work is than the longest
    options: NDArray[Any]  # OPTION: those rolled out so far, the cheapest first
    arrivals_s: Floats  # [agv], in the cheapest option's rollout; NaN for those who were not in it
    hindrances: NDArray[Any]  # HINDRANCE, for each AGV, in that rollout
    promise_s: Floats  # [slot]
    path: Floats
    exits: Floats


@lean_kernel
def at_goal_s(trip: Trip, slot: int, second: int, arrival_s: float) -> float:
    """When the AGV would be at its goal, if it came to the end of what it drives now at `arrival_s`."""
    if trip.drives_second:
        return arrival_s
    leg_s = UNTRIED_FROM_S + UNTRIED_FACTOR * (trip.second_s[slot, second] - UNTRIED_FROM_S)
    return max(arrival_s - ROLLING_S, trip.turn_s) + leg_s


@lean_kernel
def lay_path(choosing: Choosing, trip: Trip, slot: int, first: int, second: int) -> int:
    """Writes what the AGV would drive now into `choosing.path`. Returns its rows, or 0 if there is no such way."""
    if (trip.drives_first and trip.first_s[slot, first] == math.inf) or trip.second_s[slot, second] == math.inf:
        return 0
    rows = 0
    if trip.drives_first:
        fill_leg(choosing.path, trip.origin, choosing.slots_x_m[slot], first)
        rows += LEG_ROWS
    if trip.drives_second:
        fill_leg(choosing.path[rows:], trip.goal, choosing.slots_x_m[slot], second)
        rows += LEG_ROWS
    return rows


@lean_kernel
def least_cost(choosing: Choosing, trip: Trip, slot: int, second: int, rows: int, pause_s: float) -> float:
    """The cost of `choosing.path` on an empty road."""
    arrival_s = trip.now_s + pause_s + free_flow_s(choosing.path[:rows], trip.limits, choosing.exits)
    if not trip.drives_first:  # It may still be rolling.
        arrival_s -= ROLLING_S
    return _own_cost(choosing, trip, at_goal_s(trip, slot, second, arrival_s), pause_s)


@lean_kernel
def rollout_cost(
    roads: Roads, fleet: Fleet, choosing: Choosing, trip: Trip, slot: int, second: int, rows: int, pause_s: float
) -> float:
    """The cost of `choosing.path` to the AGV, and what it adds to that of the others. inf if it would be refused."""
    stage, now_s = choosing.stage, trip.now_s
    cast = roll_out(
        roads, fleet, stage, trip.agv, now_s, choosing.path[:rows], trip.limits, trip.reverse, now_s + pause_s
    )
    if cast == 0:
        return math.inf
    cost = _own_cost(choosing, trip, at_goal_s(trip, slot, second, stage.arrival_s[trip.agv]), pause_s)
    for other in stage.cast[1:cast]:
        stake = choosing.stakes[other]
        if stake.arrival_s > now_s:
            cost += cost_of_arrival(stage.arrival_s[other], stake.due_s, choosing.slack_s[other])
            cost -= cost_of_arrival(stake.arrival_s, stake.due_s, choosing.slack_s[other])
    return cost


@lean_kernel
def presses_anyone(choosing: Choosing, trip: Trip, arrival_s: float) -> bool:
    """Whether the way that was rolled out last concerns an AGV that has no time to spare."""
    stage = choosing.stage
    pressed = is_pressed(arrival_s, trip.due_s, choosing.slack_s[trip.agv])
    for other in range(len(stage.in_cast)):
        stake = choosing.stakes[other]
        if stage.in_cast[other] and trip.now_s < stake.arrival_s < stage.arrival_s[other]:
            pressed |= is_pressed(stage.arrival_s[other], stake.due_s, choosing.slack_s[other])
    return pressed


@lean_kernel
def _own_cost(choosing: Choosing, trip: Trip, arrival_s: float, pause_s: float) -> float:
    staying = STOP_WEIGHT * pause_s if trip.leaves_stop else 0.0
    return staying + cost_of_arrival(arrival_s, trip.due_s, choosing.slack_s[trip.agv])
