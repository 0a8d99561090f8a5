"""Drives AGVs along their routes: claims ahead, releases behind, and speeds up, cruises or brakes in closed form.

Pieces are far too many to spend a Mesa event on each, so this loop runs compiled, and comes back to the agents only
with something that they must act on.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY
from agents.traffic.claims import Records, Roads, claimable, footprint_of, link, may_join
from agents.traffic.rosters import insert_in_order, remove
from layouts.base.kernels import lean_kernel
from layouts.routing.footprints import Footprint, Pose, footprint, pose_after, touch
from layouts.routing.paths import Floats, Limits, speed_limit
from layouts.terminal.clearance import STRAIGHT_PIECE_M, TURN_PIECE_M
from optimiser.model.hints import inlined_kernel

CLEARED, ARRIVED, BLOCKED = 0, 1, 2
MOTION_ROWS, CLAIM_ROWS, NOTICE_ROWS, UNDER_WAY = range(4)

STRIDE_M = 4.0
"""Claimed beyond need, so that a turn is not claimed a metre at a time."""

DRIVER = np.dtype(
    [
        (name, "f8")
        for name in (
            *("time_s", "odometer_m", "speed_m_s", "acceleration_m_s2", "curvature_per_m"),  # as the phase began
            *("end_s", "end_m", "end_m_s"),  # as it will end
            "halt_m",  # where a breakdown brings it to rest, or inf
            "top_m_s",  # while it creeps, or inf
            "start_s",  # before this, it claims nothing of the leg that begins at piece `leg`
        )
    ]
    + [
        ("leg", "i8"),
        ("gives_way_to", "i8"),
        ("blocker", "i8"),
        ("under_way", "?"),
        ("reversed", "?"),
        ("refused", "?"),
    ],
    align=True,
)


class Fleet(NamedTuple):
    """How each AGV is moving, and the logs that the compiled loop writes."""

    drivers: Records
    due_s: Floats  # when each AGV next has something to decide
    watches: NDArray[np.bool_]  # [agv, other]: try the refused claim again when the other releases a piece
    motion: Records
    claims: Records
    notices: NDArray[np.int64]  # kind, AGV, blocker
    under_way: NDArray[np.int64]  # a roster of the AGVs that have a route to drive
    rows: NDArray[np.int64]  # how much of the three logs and of that roster is written
    half_length_m: float
    half_width_m: float
    acceleration_m_s2: float
    in_traffic: bool


@lean_kernel
def _write_piece(
    piece: Any, fleet: Fleet, pose: Pose, start_m: float, length_m: float, bend: float, limit: float
) -> None:
    x, y, cos, sin, long, wide = footprint(pose, length_m, bend, fleet.half_length_m, fleet.half_width_m)
    piece.middle_x_m, piece.middle_y_m, piece.cos, piece.sin = x, y, cos, sin
    piece.half_length_m, piece.half_width_m = long, wide
    across, up = long * abs(cos) + wide * abs(sin), long * abs(sin) + wide * abs(cos)
    piece.west_m, piece.east_m, piece.south_m, piece.north_m = x - across, x + across, y - up, y + up
    piece.x_m, piece.y_m, piece.course_rad = pose
    piece.curvature_per_m, piece.start_m, piece.end_m = bend, start_m, start_m + length_m
    piece.limit_m_s, piece.exit_m_s, piece.clears = limit, 0.0, False


@lean_kernel
def stand(roads: Roads, fleet: Fleet, agv: int, pose: Pose) -> None:
    """Puts an AGV at rest. Its route is one piece of no length, as is the last piece of every route."""
    _write_piece(roads.pieces[agv, 0], fleet, pose, fleet.drivers[agv].odometer_m, 0.0, 0.0, math.inf)
    roads.rear[agv], roads.front[agv], roads.total[agv] = 0, 1, 1
    if fleet.in_traffic:
        link(roads, agv, 0)


@lean_kernel
def add_leg(
    roads: Roads, fleet: Fleet, agv: int, now_s: float, path: Floats, limits: Limits, reverse: bool, place: Footprint
) -> bool:
    """Adds a leg to the route, unless that could end in a deadlock. `place` is the ground that the leg clears."""
    driver = fleet.drivers[agv]
    if not lay_leg(roads, fleet, agv, path, limits, reverse, place):
        return False
    if not driver.under_way:
        driver.reversed ^= reverse
        _log_motion(fleet, agv, roads.pieces[agv, 0], now_s)
    start_driving(fleet, agv, now_s)
    return True


@lean_kernel
def next_leg(roads: Roads, fleet: Fleet, agv: int) -> int:
    """The piece at which a leg would begin if it were added now. From rest, it follows the one that `stand` writes."""
    return roads.total[agv] if fleet.drivers[agv].under_way else 1


@lean_kernel
def start_driving(fleet: Fleet, agv: int, now_s: float) -> None:
    driver = fleet.drivers[agv]
    if not driver.under_way:
        fleet.rows[UNDER_WAY] = insert_in_order(fleet.under_way, fleet.rows[UNDER_WAY], agv)
    driver.under_way, fleet.due_s[agv] = True, now_s


@lean_kernel
def lay_leg(
    roads: Roads, fleet: Fleet, agv: int, path: Floats, limits: Limits, reverse: bool, place: Footprint
) -> bool:
    """The part of `add_leg` that changes the roads: it cuts the path into pieces, and finds where they meet others."""
    route = roads.pieces[agv]
    tip = route[roads.total[agv] - 1]
    pose = (tip.x_m, tip.y_m, (tip.course_rad + (math.pi if reverse else 0.0)) % (2 * math.pi))
    if not fleet.drivers[agv].under_way:
        stand(roads, fleet, agv, pose)
    first = end = clears = roads.total[agv]
    at_m = route[first - 1].end_m
    for row in range(len(path)):
        length, bend = path[row, 0], path[row, 1]
        count = math.ceil(length / (STRAIGHT_PIECE_M if bend == 0 else TURN_PIECE_M))
        for step in range(count):
            start = pose_after(pose, step * length / count, bend)
            _write_piece(route[end], fleet, start, at_m, length / count, bend, speed_limit(bend, limits))
            clears = end if touch(footprint_of(route[end]), place) else clears
            at_m, end = route[end].end_m, end + 1
        pose = pose_after(pose, length, bend)
    _write_piece(route[end], fleet, pose, at_m, 0.0, 0.0, math.inf)
    route[clears].clears = True
    if fleet.in_traffic and not may_join(roads, agv, first, end + 1):
        return False
    roads.total[agv] = end + 1
    if fleet.in_traffic:
        link(roads, agv, first)
    set_exit_speeds(roads, fleet, agv)
    return True


@lean_kernel
def set_exit_speeds(roads: Roads, fleet: Fleet, agv: int) -> None:
    """The fastest that the AGV may leave each piece, so that it can keep to every limit ahead and stop at the end."""
    route = roads.pieces[agv]
    route[roads.total[agv] - 1].exit_m_s = 0.0
    for index in range(roads.total[agv] - 2, roads.rear[agv] - 1, -1):
        ahead = route[index + 1]
        entry = math.sqrt(ahead.exit_m_s**2 + 2 * fleet.acceleration_m_s2 * (ahead.end_m - ahead.start_m))
        route[index].exit_m_s = min(route[index].limit_m_s, ahead.limit_m_s, entry)


@lean_kernel
def give_way(fleet: Fleet, agv: int, leg: int, start_s: float, other: int) -> None:
    """Keeps the AGV from the leg that begins at this piece until `start_s`, so that another can pass first."""
    driver = fleet.drivers[agv]
    driver.leg, driver.start_s, driver.gives_way_to = leg, start_s, other


@lean_kernel
def set_top_speed(fleet: Fleet, agv: int, now_s: float, top_m_s: float) -> None:
    """0 halts the AGV, and inf lets it drive as fast as its route allows."""
    driver, halted = fleet.drivers[agv], top_m_s == 0
    _catch_up(driver, now_s)
    driver.top_m_s = math.inf if halted else top_m_s
    driver.halt_m = driver.odometer_m + driver.speed_m_s**2 / (2 * fleet.acceleration_m_s2) if halted else math.inf
    if driver.under_way:
        fleet.due_s[agv] = now_s


@lean_kernel
def advance(roads: Roads, fleet: Fleet, until_s: float) -> tuple[float, float, int, bool]:
    """Drives on until there is a notice, a log is full or the time has come.

    Returns the time that it got to, when the next decision is due, the number of notices, and whether a log is full.
    """
    rows = fleet.rows
    rows[NOTICE_ROWS] = 0
    agv, now_s = next_due(fleet)
    while now_s < until_s:
        decide(roads, fleet, agv, now_s)
        log_is_full = max(rows[MOTION_ROWS], rows[CLAIM_ROWS]) > len(fleet.motion) // 2
        agv, due_s = next_due(fleet)
        if rows[NOTICE_ROWS] or log_is_full:
            return now_s, due_s, rows[NOTICE_ROWS], log_is_full
        now_s = due_s
    return until_s, now_s, 0, False


@inlined_kernel
def next_due(fleet: Fleet) -> tuple[int, float]:
    """The AGV that must decide first, and when; the time is inf if none must."""
    agv, now_s = NOBODY, math.inf
    for other in fleet.under_way[: fleet.rows[UNDER_WAY]]:
        if fleet.due_s[other] < now_s:
            agv, now_s = other, fleet.due_s[other]
    return agv, now_s


@inlined_kernel
def _catch_up(driver: Any, now_s: float) -> None:
    if now_s >= driver.end_s:
        driver.odometer_m, driver.speed_m_s = driver.end_m, driver.end_m_s
    else:
        speed = max(0.0, driver.speed_m_s + driver.acceleration_m_s2 * (now_s - driver.time_s))
        distance = (driver.speed_m_s + speed) / 2 * (now_s - driver.time_s)
        driver.odometer_m, driver.speed_m_s = min(driver.end_m, driver.odometer_m + distance), speed
    driver.time_s = now_s


@inlined_kernel
def decide(roads: Roads, fleet: Fleet, agv: int, now_s: float) -> int:
    """Claims ahead, releases behind, and sets the AGV's acceleration. Returns who refused its claim, or NOBODY."""
    driver = fleet.drivers[agv]
    _catch_up(driver, now_s)
    refused_by = _claim(roads, fleet, agv, now_s) if driver.halt_m == math.inf else NOBODY
    _release(roads, fleet, agv, now_s)
    piece = roads.pieces[agv, roads.rear[agv]]
    stop_m = min(roads.pieces[agv, roads.front[agv] - 1].end_m, driver.halt_m)
    before = driver.acceleration_m_s2
    moving = stop_m > driver.odometer_m
    if moving:
        _plan_phase(driver, piece, stop_m, fleet.acceleration_m_s2)
    else:
        driver.speed_m_s = driver.acceleration_m_s2 = driver.end_m_s = 0.0
        driver.end_s, driver.end_m = math.inf, driver.odometer_m
    fleet.due_s[agv] = min(driver.end_s, driver.start_s) if now_s < driver.start_s else driver.end_s
    is_logged = len(fleet.motion) > 0  # A rollout keeps no log.
    if is_logged and (driver.acceleration_m_s2 != before or piece.curvature_per_m != driver.curvature_per_m):
        _log_motion(fleet, agv, piece, now_s)
    blocker = NOBODY if moving else refused_by
    if blocker != driver.blocker:
        driver.blocker = blocker
        _notify(fleet, BLOCKED, agv, blocker)
    if roads.rear[agv] == roads.total[agv] - 1:
        driver.under_way, fleet.rows[UNDER_WAY] = False, remove(fleet.under_way, fleet.rows[UNDER_WAY], agv)
        _notify(fleet, ARRIVED, agv, NOBODY)
    return refused_by


@inlined_kernel
def _claim(roads: Roads, fleet: Fleet, agv: int, now_s: float) -> int:
    """Claims enough to cross the present piece as if the road were empty, and then brake. Returns who refuses it."""
    driver, route, front, count = fleet.drivers[agv], roads.pieces[agv], roads.front[agv], roads.total[agv]
    rate, on = fleet.acceleration_m_s2, roads.rear[agv]
    while on < count - 1 and route[on].end_m <= driver.odometer_m:
        on += 1
    reach = driver.speed_m_s**2 + 2 * rate * (route[on].end_m - driver.odometer_m)
    reach = min(reach, max(driver.top_m_s, driver.speed_m_s) ** 2)
    need_m = route[on].end_m + min(route[on].exit_m_s ** 2, reach) / (2 * rate)
    driver.refused = False
    if front == count or (route[front - 1].end_m >= need_m and front < count - 1):
        return NOBODY
    end = front
    while end < count and route[end].start_m < need_m + STRIDE_M:
        end += 1
    blocker = NOBODY
    gives_way = now_s < driver.start_s and end > driver.leg
    if gives_way:
        end = driver.leg
    if fleet.in_traffic and end > front:
        end, blocker = claimable(roads, agv, end)
    if blocker != NOBODY:
        driver.refused = True
        fleet.watches[agv] = False
        other = blocker
        while other != agv:
            fleet.watches[agv, other], other = True, roads.through[other]
    if end > front:
        # The last piece is the AGV at rest, which lies within the one before it.
        roads.front[agv] = count if end == count - 1 else end
        row = fleet.claims[fleet.rows[CLAIM_ROWS]]
        row.agv, row.start_s, row.odometer_m = agv, now_s, route[end - 1].end_m
        fleet.rows[CLAIM_ROWS] += 1
    return driver.gives_way_to if gives_way and blocker == NOBODY else blocker


@inlined_kernel
def _release(roads: Roads, fleet: Fleet, agv: int, now_s: float) -> None:
    route, drivers, first = roads.pieces[agv], fleet.drivers, roads.rear[agv]
    rear = first
    while rear < roads.front[agv] - 1 and route[rear].end_m <= drivers[agv].odometer_m:
        if route[rear].clears:
            _notify(fleet, CLEARED, agv, NOBODY)
        rear += 1
    if rear > first:
        roads.rear[agv] = rear
        watches, due_s = fleet.watches, fleet.due_s
        for other in fleet.under_way[: fleet.rows[UNDER_WAY]]:
            if drivers[other].refused and watches[other, agv]:
                due_s[other] = now_s


@inlined_kernel
def _plan_phase(driver: Any, piece: Any, stop_m: float, rate: float) -> None:
    """The next stretch of one acceleration: as fast as the piece allows, and able to stop by `stop_m`."""
    at_m, speed, end_m = driver.odometer_m, driver.speed_m_s, min(piece.end_m, stop_m)
    out = math.sqrt(2 * rate * (stop_m - end_m))
    out = min(out, piece.exit_m_s) if end_m == piece.end_m else out
    room, limit = 2 * rate * (end_m - at_m), min(piece.limit_m_s, driver.top_m_s)
    if speed > 0 and speed**2 - out**2 >= room - 1e-7:
        acceleration, end_m_s = -rate, min(out, speed)
    elif speed > driver.top_m_s + 1e-9:
        acceleration, end_m_s = -rate, math.sqrt(max(speed**2 - room, limit**2))
        if speed**2 - room < limit**2:
            end_m = min(end_m, at_m + (speed**2 - limit**2) / (2 * rate))
    elif speed < limit - 1e-9:
        flat_out = math.sqrt(speed**2 + room)
        acceleration, end_m_s = rate, min(limit, flat_out, math.sqrt((room + speed**2 + out**2) / 2))
        if end_m_s < flat_out - 1e-9:
            end_m = min(end_m, at_m + (end_m_s**2 - speed**2) / (2 * rate))
    else:
        acceleration, end_m_s = 0.0, speed
        if speed > out + 1e-9:
            end_m -= (speed**2 - out**2) / (2 * rate)
    driver.acceleration_m_s2, driver.end_m, driver.end_m_s = acceleration, end_m, end_m_s
    driver.end_s = driver.time_s + ((end_m_s - speed) / acceleration if acceleration else (end_m - at_m) / speed)


@inlined_kernel
def _log_motion(fleet: Fleet, agv: int, piece: Any, now_s: float) -> None:
    driver, row = fleet.drivers[agv], fleet.motion[fleet.rows[MOTION_ROWS]]
    start = (piece.x_m, piece.y_m, piece.course_rad)
    row.x_m, row.y_m, row.course_rad = pose_after(start, driver.odometer_m - piece.start_m, piece.curvature_per_m)
    row.agv, row.start_s, row.odometer_m, row.reversed = agv, now_s, driver.odometer_m, driver.reversed
    row.speed_m_s, row.acceleration_m_s2 = driver.speed_m_s, driver.acceleration_m_s2
    row.curvature_per_m = driver.curvature_per_m = piece.curvature_per_m
    fleet.rows[MOTION_ROWS] += 1


@inlined_kernel
def _notify(fleet: Fleet, kind: int, agv: int, blocker: int) -> None:
    row = fleet.rows[NOTICE_ROWS]
    fleet.notices[row, 0], fleet.notices[row, 1], fleet.notices[row, 2] = kind, agv, blocker
    fleet.rows[NOTICE_ROWS] += 1
