"""Changes the part of a route that its AGV has yet to claim.

An AGV can always stop within what it holds, so any way that begins where that ends can be driven. Dropping the rest
makes nobody wait who did not before, and the new way joins the route as any leg does, so the rule in `claims` holds.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from agents.traffic import driving
from agents.traffic.claims import link, passes_directly_before
from agents.traffic.control import Traffic
from layouts.routing.footprints import Footprint
from layouts.routing.paths import Floats, Limits
from layouts.terminal.clearance import STRAIGHT_PIECE_M, TURN_PIECE_M

_FOOTPRINT = ["middle_x_m", "middle_y_m", "cos", "sin", "half_length_m", "half_width_m"]


class Unclaimed:
    """The rest of the route of an AGV that does not hold all of it."""

    def __init__(self, traffic: Traffic, agv: int) -> None:
        self._traffic, self._agv, roads = traffic, agv, traffic.roads
        self._first = int(roads.front[agv])
        self._pieces = roads.pieces[agv, self._first : roads.total[agv]].copy()
        self.start_m = float(self._pieces["start_m"][0])
        self.length_m = float(self._pieces["end_m"][-1]) - self.start_m
        self.clearings = int(self._pieces["clears"].sum())
        """How many of the places that the AGV has yet to clear it would clear on this part."""

    def is_shut_by(self, others: Iterable[int]) -> bool:
        roads, agv = self._traffic.roads, self._agv
        return any(roads.meets[agv, other] and passes_directly_before(roads, other, agv) for other in others)

    def replace(
        self, now_s: float, paths: Iterable[Floats], limits: Limits, place: Footprint, standing: Sequence[int]
    ) -> int | None:
        """Takes the first of the paths that may join the route, and that none of the `standing` AGVs is on.

        Returns its number. If there is none, all stays as it was. As on any leg, the AGV is told as it clears `place`.
        """
        traffic, agv, roads = self._traffic, self._agv, self._traffic.roads
        for number, path in enumerate(paths):
            self._cut()
            if not self._has_room(path) or not driving.lay_leg(roads, traffic.fleet, agv, path, limits, False, place):
                continue
            if not self.is_shut_by(standing):
                traffic.check_places(agv, now_s)
                self._wake(now_s)
                return number
        roads.pieces[agv, self._first : self._first + len(self._pieces)] = self._pieces
        self._end_at(self._first + len(self._pieces))
        driving.set_exit_speeds(roads, traffic.fleet, agv)
        return None

    def _cut(self) -> None:
        """A route ends with a piece of no length, which is the AGV at rest."""
        last: Any = self._traffic.roads.pieces[self._agv, self._first : self._first + 1]
        last[_FOOTPRINT] = self._traffic.body_at(last[["x_m", "y_m", "course_rad"]].item())
        last[["end_m", "curvature_per_m", "limit_m_s", "clears"]] = self.start_m, 0.0, math.inf, False
        self._end_at(self._first + 1)

    def _end_at(self, total: int) -> None:
        self._traffic.roads.total[self._agv] = total
        link(self._traffic.roads, self._agv, 0)

    def _has_room(self, path: Floats) -> bool:
        """Each change takes up a few further pieces."""
        count = np.ceil(path[:, 0] / np.where(path[:, 1] == 0, STRAIGHT_PIECE_M, TURN_PIECE_M)).sum()
        return bool(self._first + count + 2 <= self._traffic.roads.pieces.shape[1])

    def _wake(self, now_s: float) -> None:
        """Those that waited for this AGV to pass may no longer have to."""
        fleet = self._traffic.fleet
        fleet.drivers["start_s"][self._agv] = 0  # It was to give way on a leg that it no longer has.
        fleet.due_s[fleet.drivers["under_way"] & fleet.drivers["refused"]] = now_s
        fleet.due_s[self._agv] = self._traffic.due_s = now_s
