"""Rolls a leg out before it is driven: the AGV, and all whose routes it would meet, drive on in a copy of the traffic.

The copy runs the real rules of `driving` and `claims`. So it predicts every claim, stop and restart exactly, as far
as the routes that are already set can tell.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import CLAIM, MOTION, NOBODY
from agents.traffic.claims import Roads, link
from agents.traffic.driving import (
    CLAIM_ROWS,
    NOTICE_ROWS,
    UNDER_WAY,
    Fleet,
    decide,
    give_way,
    lay_leg,
    next_due,
    next_leg,
    set_exit_speeds,
    stand,
    start_driving,
)
from agents.traffic.rosters import insert_in_order
from layouts.base.kernels import lean_kernel
from layouts.routing.paths import Floats, Limits
from optimiser.model.hints import inlined_kernel

HORIZON_S = 600.0
"""An AGV that a breakdown holds up is taken to arrive so long from now: nobody knows when the repair will end."""

HINDRANCE = np.dtype(
    [
        ("time_s", "f8"),  # when this AGV first refused the one that tries a leg a claim; inf if it never did
        ("piece", "i8"),  # the first of its own that touches that AGV's route
    ]
)

_NO_PLACE = (math.inf, math.inf, 1.0, 0.0, 0.0, 0.0)


class Stage(NamedTuple):
    """The copy of the traffic. It shares the routes' pieces with the real one, and has its own claims and drivers."""

    roads: Roads
    fleet: Fleet
    cast: NDArray[np.int64]  # The AGVs in the rollout: the one that tries a leg comes first.
    in_cast: NDArray[np.bool_]
    arrival_s: Floats  # [agv]: when each of the cast came to the end of its route
    hindrances: NDArray[Any]  # HINDRANCE, for each of the cast that could still hold back
    rival: NDArray[np.int64]  # [1]: the first AGV that held up the one that tries a leg, or was held up by it
    work: NDArray[np.int64]  # [1]: of all rollouts so far. Each decision of a driver counts the size of its cast.


def stage_for(roads: Roads, fleet: Fleet) -> Stage:
    own = {
        name: getattr(fleet, name).copy() for name in ("drivers", "due_s", "watches", "notices", "under_way", "rows")
    }
    agvs = len(fleet.drivers)
    return Stage(
        roads._replace(rear=roads.rear.copy(), front=roads.front.copy(), total=roads.total.copy()),
        fleet._replace(motion=np.zeros(0, MOTION), claims=np.zeros(4, CLAIM), **own),
        np.zeros(agvs, np.int64),
        np.zeros(agvs, np.bool_),
        np.zeros(agvs),
        np.zeros(agvs, HINDRANCE),
        np.zeros(1, np.int64),
        np.zeros(1, np.int64),
    )


@lean_kernel
def roll_out(
    roads: Roads,
    fleet: Fleet,
    stage: Stage,
    agv: int,
    now_s: float,
    path: Floats,
    limits: Limits,
    reverse: bool,
    start_s: float,
) -> int:
    """Plays out the AGV's driving of `path` from `start_s`, and leaves the real traffic as it was.

    Returns the size of the cast, or 0 if the path would be refused. An AGV that meets nobody changes nothing for the
    others, so their rollout then ends with its own, and they are struck from the cast.
    """
    tip = roads.pieces[agv, roads.total[agv] - 1]
    pose, leg = (tip.x_m, tip.y_m, tip.course_rad), next_leg(roads, fleet, agv)
    for other in range(len(roads.total)):
        stage.roads.rear[other], stage.roads.front[other] = roads.rear[other], roads.front[other]
        stage.roads.total[other], stage.in_cast[other] = roads.total[other], False
    count = 0
    if lay_leg(stage.roads, fleet, agv, path, limits, reverse, _NO_PLACE):
        count = _gather_cast(fleet, stage, agv)
        start_driving(stage.fleet, agv, now_s)
        if start_s > now_s:
            give_way(stage.fleet, agv, leg, start_s, NOBODY)
        _play(roads, stage, agv, now_s, count)
        if stage.rival[0] == NOBODY:
            for other in stage.cast[1:count]:
                stage.in_cast[other] = False
            count = 1
    if fleet.drivers[agv].under_way:
        set_exit_speeds(roads, fleet, agv)
        link(roads, agv, 0)
    else:
        stand(roads, fleet, agv, pose)
    return count


@lean_kernel
def _gather_cast(fleet: Fleet, stage: Stage, agv: int) -> int:
    """Copies the drivers of all whose routes still meet the AGV's, directly or through others."""
    roads, cast, copy = stage.roads, stage.cast, stage.fleet
    cast[0], stage.in_cast[agv], count, looked_at = agv, True, 1, 0
    while looked_at < count:
        one = cast[looked_at]
        looked_at += 1
        for other in roads.met[one, : roads.met_count[one]]:
            if not stage.in_cast[other] and _have_yet_to_meet(roads, one, other):
                cast[count], stage.in_cast[other] = other, True
                count += 1
    copy.rows[UNDER_WAY] = 0
    for one in cast[:count]:
        copy.drivers[one], copy.due_s[one] = fleet.drivers[one], fleet.due_s[one]
        if copy.drivers[one].under_way:
            copy.rows[UNDER_WAY] = insert_in_order(copy.under_way, copy.rows[UNDER_WAY], one)
        for other in cast[:count]:
            copy.watches[one, other] = fleet.watches[one, other]
    return count


@inlined_kernel
def _have_yet_to_meet(roads: Roads, agv: int, other: int) -> bool:
    piece = min(roads.total[agv], roads.spans[agv, other, 1]) - 1
    while piece >= roads.rear[agv] and roads.last[agv, other, piece] < roads.rear[other]:
        piece -= 1
    return piece >= roads.rear[agv]


@lean_kernel
def _play(roads: Roads, stage: Stage, agv: int, now_s: float, count: int) -> None:
    fleet = stage.fleet
    stage.rival[0] = NOBODY
    for one in stage.cast[:count]:
        stage.arrival_s[one] = now_s + HORIZON_S if fleet.drivers[one].under_way else now_s
        stage.hindrances[one].time_s = math.inf
    while True:
        one, time_s = next_due(fleet)
        if time_s == math.inf:
            return
        fleet.rows[CLAIM_ROWS] = fleet.rows[NOTICE_ROWS] = 0
        stage.work[0] += count
        refused_by = decide(stage.roads, fleet, one, time_s)
        if refused_by != NOBODY and agv in (one, refused_by):
            if stage.rival[0] == NOBODY:
                stage.rival[0] = refused_by if one == agv else one
            if one == agv and stage.in_cast[refused_by] and stage.hindrances[refused_by].time_s == math.inf:
                _note_hindrance(roads, stage, agv, refused_by, time_s)
        if not fleet.drivers[one].under_way:
            stage.arrival_s[one] = time_s
            if one == agv and stage.rival[0] == NOBODY:
                return


@lean_kernel
def _note_hindrance(roads: Roads, stage: Stage, agv: int, other: int, time_s: float) -> None:
    """An AGV can hold back only if, in the real traffic, it has yet to claim the piece where the two meet."""
    if roads.meets[other, agv]:
        piece = roads.rear[other]
        while piece < roads.total[other] and roads.last[other, agv, piece] < stage.roads.front[agv]:
            piece += 1
        if roads.front[other] <= piece < roads.total[other]:
            stage.hindrances[other].time_s, stage.hindrances[other].piece = time_s, piece
