"""The other ways that an AGV can still take on a leg that it has begun."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from layouts.routing.footprints import Footprint, Pose, pose_after
from layouts.routing.paths import Floats, Limits
from layouts.routing.routes import Place, Routes

SAME_M = 1e-6


class Leg(NamedTuple):
    """From a place or a slot, to a slot or a place. A slot is given by its number."""

    origin: Place | int
    end: Place | int
    path: Floats
    limits: Limits
    ground: Footprint  # of its origin
    is_inland: bool = False  # It leaves a slot towards the yard.

    @property
    def length_m(self) -> float:
        return float(self.path[:, 0].sum())


def other_legs(routes: Routes, leg: Leg, at_m: float, onward_s: Floats) -> list[Leg]:
    """Those that lead through the point that lies `at_m` along this one, the best first.

    `onward_s` is what it costs to end in each slot, and inf for one that the AGV may not take.
    """
    pose, top_m_s = _pose_at(leg.path, at_m), leg.limits.top_m_s
    found = [
        (other.length_m / top_m_s + (onward_s[other.end] if isinstance(other.end, int) else 0), other)
        for other in _from_same_origin(routes, leg, np.flatnonzero(np.isfinite(onward_s)).tolist())
        if other.length_m > at_m + SAME_M and max(map(abs, np.subtract(_pose_at(other.path, at_m), pose))) < SAME_M
    ]
    return [other for _, other in sorted(found, key=lambda pair: pair[0])]


def rest_of(leg: Leg, from_m: float) -> Floats:
    left_m = np.minimum(np.cumsum(leg.path[:, 0]) - from_m, leg.path[:, 0])
    return np.column_stack([np.where(left_m > SAME_M, left_m, 0.0), leg.path[:, 1]])


def _from_same_origin(routes: Routes, leg: Leg, slots: list[int]) -> Iterator[Leg]:
    if not isinstance(leg.origin, int):
        legs = routes.leaving(leg.origin)
        for slot in slots:
            for lane in np.flatnonzero(np.isfinite(legs.times_s[slot])).tolist():
                yield leg._replace(end=slot, path=routes.path(legs, slot, lane))
        return
    if not isinstance(leg.end, int):
        legs = routes.reaching(leg.end)
        for lane in np.flatnonzero(np.isfinite(legs.times_s[leg.origin])).tolist():
            yield leg._replace(path=routes.path(legs, leg.origin, lane))
    yield from _turning_off(routes, leg, leg.origin, slots)


def _turning_off(routes: Routes, leg: Leg, origin: int, slots: list[int]) -> Iterator[Leg]:
    """From the lane that the leg runs along, back into the buffer."""
    (straight, turn), radius_m = leg.path[:2], routes.terminal.vehicle.turning_radius_m
    is_on_a_lane = np.isclose(turn[0], radius_m * np.pi / 2)
    if routes.terminal.closed_areas or not is_on_a_lane:  # Ways from slot to slot are not checked against closed areas.
        return
    eastward = np.sign(turn[1]) * (-1 if leg.is_inland else 1)
    for slot in slots:
        across_m = eastward * (routes.slots_x_m[slot] - routes.slots_x_m[origin])
        if across_m >= 2 * radius_m:
            yield leg._replace(end=slot, path=np.array([straight, turn, (across_m - 2 * radius_m, 0), turn, straight]))


def _pose_at(path: Floats, at_m: float) -> Pose:
    """As seen from the path's start."""
    pose = (0.0, 0.0, 0.0)
    for length_m, curvature in path.tolist():
        if at_m > 0:
            pose, at_m = pose_after(pose, min(length_m, at_m), curvature), at_m - length_m
    return pose
