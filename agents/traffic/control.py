"""Traffic control: what an AGV asks for the road, and what it is told."""

import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from agents.records import CLAIM, MOTION, NOBODY
from agents.traffic import driving
from agents.traffic.claims import Records, empty_roads, passes_directly_before
from agents.traffic.log import Log
from agents.traffic.places import UnsafeRoute, in_whose_place
from layouts.base.kernels import compiled_for
from layouts.routing.footprints import Footprint, Pose, pose_after
from layouts.routing.paths import Floats, Limits
from layouts.terminal.clearance import half_body_m
from layouts.terminal.parts import Vehicle

LOG_ROWS = 1 << 15


Notice = list[int]
"""Its kind (CLEARED, ARRIVED or BLOCKED), the AGV, and for BLOCKED the blocker, or NOBODY once it moves again."""


class Traffic:
    """Drives every AGV along the legs that it asks for, and keeps them apart by the rule in `claims`.

    Without `in_traffic` every claim is granted, and AGVs pass through each other.
    """

    def __init__(self, vehicle: Vehicle, poses: Sequence[Pose], most_pieces: int, in_traffic: bool = True) -> None:
        count = len(poses)
        drivers = np.zeros(count, driving.DRIVER)
        drivers[["end_s", "halt_m", "top_m_s", "blocker"]] = math.inf, math.inf, math.inf, -1
        self._half_body_m = half_body_m(vehicle)
        self.roads = empty_roads(count, most_pieces)
        self.fleet = driving.Fleet(
            drivers,
            np.full(count, math.inf),
            np.zeros((count, count), np.bool_),
            np.zeros(LOG_ROWS, MOTION),
            np.zeros(LOG_ROWS, CLAIM),
            np.zeros((8, 3), np.int64),
            np.zeros(count, np.int64),
            np.zeros(4, np.int64),
            *self._half_body_m,
            float(vehicle.acceleration_m_s2),
            in_traffic,
        )
        self.due_s = math.inf
        """No AGV has anything to decide before this."""
        self._advance = compiled_for(driving.advance, self.roads, self.fleet, 0.0)
        leg = np.zeros((1, 2)), Limits(0.0, 0.0, 0.0), False, self.body_at((0, 0, 0))
        self._add_leg = compiled_for(driving.add_leg, self.roads, self.fleet, 0, 0.0, *leg)
        roads = self.roads
        self._meetings = roads.last, roads.met, roads.met_count, roads.rear, roads.front, roads.total
        self._in_whose_place = compiled_for(in_whose_place, *self._meetings, 0)
        motion, claims = np.zeros(count, MOTION), np.zeros(count, CLAIM)
        motion["agv"] = claims["agv"] = np.arange(count)
        for agv, (x, y, course) in enumerate(poses):
            motion[["x_m", "y_m", "course_rad"]][agv] = x, y, course
            driving.stand(self.roads, self.fleet, agv, (float(x), float(y), float(course)))
        self._motion, self._claims = Log(motion), Log(claims)

    def body_at(self, pose: Pose) -> Footprint:
        x, y, course = pose
        return float(x), float(y), math.cos(course), math.sin(course), *self._half_body_m

    def drive(
        self, agv: int, now_s: float, path: Floats, limits: Limits, place: Footprint, reverse: bool = False
    ) -> bool:
        """Starts a leg, or adds it to the one under way. False if that could end in a deadlock.

        The AGV is told when its body has left `place` for good.
        """
        path, self.due_s = np.ascontiguousarray(path, float), now_s
        return self._add_leg(self.roads, self.fleet, agv, now_s, path, limits, reverse, place)

    def grant(self, agv: int, now_s: float, path: Floats, limits: Limits, place: Footprint, reverse: bool) -> bool:
        """`drive`, for a leg from one reserved place to another. Only an AGV that is under way can be refused.

        No route touches a place, so nobody must pass after an AGV that stands in one.
        """
        if not self.drive(agv, now_s, path, limits, place, reverse):
            if self.fleet.drivers["under_way"][agv]:
                return False
            raise UnsafeRoute(f"At {now_s:.1f} s, AGV number {agv + 1} stands on the route of another.")
        self.check_places(agv, now_s)
        return True

    def check_places(self, agv: int, now_s: float) -> None:
        if (other := self._in_whose_place(*self._meetings, agv)) != NOBODY:
            raise UnsafeRoute(
                f"At {now_s:.1f} s, AGV number {agv + 1} or {other + 1} would drive over the other's place."
            )

    def next_leg(self, agv: int) -> int:
        return driving.next_leg(self.roads, self.fleet, agv)

    def give_way(self, agv: int, leg: int, start_s: float, other: int) -> None:
        """Keeps an AGV from a leg until `start_s`. If it stands still for that, it counts as blocked by the other."""
        driving.give_way(self.fleet, agv, leg, start_s, other)

    def halt(self, agv: int, now_s: float, halted: bool) -> None:
        """A halted AGV brakes, and keeps all that it holds."""
        self.limit_speed(agv, now_s, 0.0 if halted else math.inf)

    def limit_speed(self, agv: int, now_s: float, top_m_s: float) -> None:
        driving.set_top_speed(self.fleet, agv, now_s, top_m_s)
        self.due_s = now_s

    def position(self, agv: int, now_s: float) -> tuple[float, float]:
        """Of its middle. The traffic must have been driven on to this time."""
        driver, piece = self.fleet.drivers[agv], self.roads.pieces[agv, self.roads.rear[agv]]
        span_s = min(now_s, driver["end_s"]) - driver["time_s"]
        odometer_m = driver["odometer_m"] + (driver["speed_m_s"] + driver["acceleration_m_s2"] * span_s / 2) * span_s
        start = piece["x_m"], piece["y_m"], piece["course_rad"]
        x_m, y_m, _ = pose_after(start, odometer_m - piece["start_m"], piece["curvature_per_m"])
        return x_m, y_m

    def caught_behind(self, halted: Collection[int]) -> tuple[set[int], Floats]:
        """The AGVs that cannot arrive before these halted ones drive on, and the ground that is taken until then.

        That is what the halted ones hold, and those of the others that have already come to a stand, as triangles.
        """
        caught, standing = self._held_up_by(halted)
        return caught, self.ground_of(standing)

    def standing(self) -> list[int]:
        """The halted AGVs that are under way, and those that have come to a stand behind them."""
        return self._held_up_by(np.flatnonzero(self.fleet.drivers["halt_m"] < math.inf).tolist())[1]

    def ground_of(self, agvs: Iterable[int]) -> Floats:
        roads = self.roads
        held = [roads.pieces[agv, roads.rear[agv] : roads.front[agv]] for agv in agvs]
        return _triangles(np.concatenate([roads.pieces[0, :0], *held]))

    def _held_up_by(self, halted: Collection[int]) -> tuple[set[int], list[int]]:
        roads, drivers = self.roads, self.fleet.drivers
        standing, caught = [agv for agv in sorted(halted) if drivers["under_way"][agv]], set[int]()
        for agv in standing:
            for other in roads.met[agv, : roads.met_count[agv]].tolist():
                if other not in caught and other not in halted and passes_directly_before(roads, agv, other):
                    caught.add(other)
                    standing += [other] if drivers["end_s"][other] == math.inf else []
        return caught, standing

    def advance(self, until_s: float) -> tuple[float, list[Notice]]:
        """Drives on to the first notices and their time, or to `until_s` if there are none before it."""
        while True:
            now_s, self.due_s, notices, log_is_full = self._advance(self.roads, self.fleet, until_s)
            if log_is_full:
                self._flush()
            if notices or now_s >= until_s:
                return now_s, self.fleet.notices[:notices].tolist()

    def logs(self) -> tuple[Records, Records]:
        """The MOTION and CLAIM tables so far."""
        self._flush()
        return self._motion.by_agv(), self._claims.by_agv()

    def _flush(self) -> None:
        fleet = self.fleet
        self._motion.add(fleet.motion[: fleet.rows[driving.MOTION_ROWS]])
        self._claims.add(fleet.claims[: fleet.rows[driving.CLAIM_ROWS]])
        fleet.rows[[driving.MOTION_ROWS, driving.CLAIM_ROWS]] = 0


def _triangles(pieces: Records) -> Floats:
    """Two for each piece's footprint."""
    middle, along = pieces["middle_x_m"] + 1j * pieces["middle_y_m"], pieces["cos"] + 1j * pieces["sin"]
    signs = np.array([[(1, 1), (-1, 1), (-1, -1)], [(-1, -1), (1, -1), (1, 1)]]).reshape(6, 2)
    offsets = np.outer(pieces["half_length_m"], signs[:, 0]) + 1j * np.outer(pieces["half_width_m"], signs[:, 1])
    corners = (middle[:, None] + along[:, None] * offsets).reshape(-1, 3)
    return np.stack([corners.real, corners.imag], axis=-1)
