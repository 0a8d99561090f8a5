"""Routes between the places of a terminal, and their free-flow times."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from layouts.base.kernels import compiled_for
from layouts.routing.footprints import Pose, pose_after
from layouts.routing.paths import LEG_ROWS, End, Floats, Limits, fastest_trip, fill_leg, leg_times
from layouts.routing.route_cache import Key, RouteCache
from layouts.terminal.clearance import STOP_APPROACH_M, half_body_m, sideways_m
from layouts.terminal.parts import Point, Terminal


class Handover(NamedTuple):
    """A handover lane. Lane 0 is the block's handover point."""

    block: int
    lane: int = 0


class CraneStop(NamedTuple):
    """Where an AGV stands under a quay crane that is at `x_m`."""

    crane: int
    x_m: float


Place = Handover | CraneStop


def is_same_place(one: Place, other: Place) -> bool:
    """A block counts as one place, whichever of its handover lanes is meant."""
    if isinstance(one, Handover):
        return isinstance(other, Handover) and one.block == other.block
    return isinstance(other, CraneStop) and one == other


def turns_back(origin: Place, goal: Place) -> bool:
    """From block to block, or from crane to crane, an AGV stops in its slot and leaves it the way that it came."""
    return isinstance(origin, Handover) == isinstance(goal, Handover)


@dataclass(frozen=True, slots=True, eq=False)
class Legs:
    """Every leg between one place and the buffer, in one direction."""

    end: End
    limits: Limits
    times_s: Floats  # [slot, lane], from rest to rest; inf where there is none
    best_s: Floats  # [slot]


class Route(NamedTuple):
    """A trip from one place to another: along one lane to a buffer slot, and along another from it."""

    time_s: float
    slot: int
    first_lane: int
    second_lane: int


class Routes:
    """Finds the fastest ways between a terminal's places, and remembers them. An AGV is slower when it is `loaded`."""

    def __init__(self, terminal: Terminal) -> None:
        self.terminal = terminal
        self.slots_x_m = np.array([slot.x_m for slot in terminal.slots])
        self._bands = {
            kind: np.array([(lane.y_m, lane.direction) for lane in terminal.lanes_of(kind)], dtype=float)
            for kind in ("pass", "highway")
        }
        self._closed = _triangles(terminal)
        self._legs: dict[Key, Legs] = {}
        self._found = RouteCache(terminal)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_fill_leg"}  # It is compiled code.

    def leaving(self, place: Place, loaded: bool = False) -> Legs:
        return self._legs_of(place, True, loaded)

    def reaching(self, place: Place, loaded: bool = False) -> Legs:
        return self._legs_of(place, False, loaded)

    def nominal(self, origin: Place, goal: Place, slots: range, loaded: bool = False) -> Route:
        """The fastest route through any of `slots`. Its time is inf if there is none."""
        at_blocks = isinstance(origin, Handover), isinstance(goal, Handover)
        key = (*at_blocks, loaded, *origin, *goal, slots.start, slots.stop)
        if key not in self._found.routes:
            first, second = self.leaving(origin, loaded), self.reaching(goal, loaded)
            if turns_back(origin, goal):
                times_s = first.best_s[slots.start : slots.stop] + second.best_s[slots.start : slots.stop]
                slot = slots[times_s.argmin()] if slots else 0
                lanes = int(first.times_s[slot].argmin()), int(second.times_s[slot].argmin())
                self._found.routes[key] = float(times_s.min(initial=math.inf)), slot, *lanes
            else:
                among = np.arange(slots.start, slots.stop)
                self._found.routes[key] = fastest_trip(
                    first.end, first.times_s, second.end, second.times_s, among, self.slots_x_m, first.limits
                )
        return Route(*self._found.routes[key])

    def remember(self) -> None:
        """Keeps what has been worked out, for later runs on this terminal."""
        self._found.save()

    def path(self, legs: Legs, slot: int, lane: int | None) -> Floats:
        """With no lane given, by the fastest."""
        lane = int(legs.times_s[slot].argmin()) if lane is None else lane
        path = np.empty((LEG_ROWS, 2))
        self._fill_leg(path, legs.end, self.slots_x_m[slot], lane)
        return path

    def legs_that_touch(self, legs: Legs, triangles: Floats) -> NDArray[np.bool_]:
        """[slot, lane]"""
        return np.isinf(leg_times(legs.end, self.slots_x_m, legs.limits, triangles, half_body_m(self.terminal.vehicle)))

    def can_move_up(self, slot: int) -> NDArray[np.bool_]:
        """For each slot, whether it lies far enough from this one for the two quarter turns of `path_between`."""
        return np.abs(self.slots_x_m - self.slots_x_m[slot]) >= 2 * self.terminal.vehicle.turning_radius_m

    def path_between(self, slot: int, other: int) -> Floats:
        """From one slot to another: out towards the water, along the nearest pass lane, and in towards the yard."""
        radius, across = self.terminal.vehicle.turning_radius_m, self.slots_x_m[other] - self.slots_x_m[slot]
        lanes = self._bands["pass"]
        straight = (self.terminal.slots[0].y_m - lanes[lanes[:, 1] == np.sign(across), 0].max() - radius, 0)
        turn = (radius * math.pi / 2, math.copysign(1 / radius, across))
        return np.array([straight, turn, (abs(across) - 2 * radius, 0), turn, straight])

    def departure(self, place: Place) -> Pose:
        """The pose in which an AGV sets out from a place."""
        if isinstance(place, Handover):
            block = self.terminal.blocks[place.block]
            return block.handover_x_m[place.lane], block.handover_y_m, -math.pi / 2
        crane = self.terminal.quay_cranes[place.crane]
        return place.x_m, crane.stop_y_m, 0.0 if crane.direction > 0 else math.pi

    def points(self, origin: Place, goal: Place, route: Route) -> list[Point]:
        """A route between a block and a crane, as a line to draw."""
        first = self.path(self.leaving(origin), route.slot, route.first_lane)
        second = self.path(self.reaching(goal), route.slot, route.second_lane)
        poses = [self.departure(origin)]
        for length, curvature in np.concatenate([first, second]):
            count = math.ceil(length) if curvature or length == 0 else 1
            start = poses[-1]
            poses += [pose_after(start, length * (step + 1) / count, curvature) for step in range(count)]
        return [(round(x, 3), round(y, 3)) for x, y, _ in poses]

    @cached_property
    def _fill_leg(self) -> Callable[[Floats, End, float, int], bool]:
        return compiled_for(fill_leg, np.empty((LEG_ROWS, 2)), self._end(Handover(0), True), 0.0, 0)

    def _legs_of(self, place: Place, leaving: bool, loaded: bool) -> Legs:
        key = (isinstance(place, Handover), *place, leaving, loaded)
        if key not in self._legs:
            vehicle = self.terminal.vehicle
            top = vehicle.loaded_m_s if loaded else vehicle.empty_m_s
            limits = Limits(float(top), float(vehicle.curve_m_s), float(vehicle.acceleration_m_s2))
            end = self._end(place, leaving)
            if key not in self._found.legs:
                self._found.legs[key] = leg_times(end, self.slots_x_m, limits, self._closed, half_body_m(vehicle))
            times = self._found.legs[key]
            self._legs[key] = Legs(end, limits, times, times.min(axis=1))
        return self._legs[key]

    def _end(self, place: Place, leaving: bool) -> End:
        vehicle, radius = self.terminal.vehicle, float(self.terminal.vehicle.turning_radius_m)
        if isinstance(place, Handover):
            block, lanes = self.terminal.blocks[place.block], self._bands["highway"]
            x, y = block.x_m, lanes[-1, 0] + radius
            offset = block.handover_x_m[place.lane] - x
            arc, bend = radius * math.acos(1 - abs(offset) / (2 * radius)), math.copysign(1 / radius, -offset)
            tail = [(arc, bend), (arc, -bend), (block.handover_y_m - y - sideways_m(vehicle, offset), 0)]
        else:
            crane, lanes = self.terminal.quay_cranes[place.crane], self._bands["pass"]
            # The way out, walked backwards, is the way in to a lane that runs the other way.
            way = -crane.direction if leaving else crane.direction
            x, y = place.x_m - way * (radius + STOP_APPROACH_M), crane.stop_y_m + radius
            tail = [(radius * math.pi / 2, way / radius), (STOP_APPROACH_M, 0), (0, 0)]
        buffer_y = float(self.terminal.slots[0].y_m)
        return End(float(x), float(y), buffer_y, radius, lanes, np.array(tail, dtype=float), leaving)


def _triangles(terminal: Terminal) -> Floats:
    areas = [shapely.Polygon(area.corners_m) for area in terminal.closed_areas]
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(areas)) if areas else []
    return np.array([triangle.exterior.coords[:3] for triangle in triangles], dtype=float).reshape(-1, 3, 2)
