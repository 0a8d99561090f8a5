"""What a user's routing rule or dispatch policy sees of the traffic."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from agents.clock import Clock
from agents.records import NOBODY
from agents.traffic.claims import Records
from agents.traffic.control import Traffic
from layouts.terminal.parts import Point, Terminal

_SAME_M = 1e-3


class AgvInTraffic(NamedTuple):
    name: str
    x_m: float
    y_m: float
    route_m: tuple[Point, ...]  # the points ahead of it, at most 5 m apart, as far as its route is set
    lanes: tuple[str, ...]  # those that the rest of its route runs along
    blocked_by: str | None
    is_broken: bool


class LaneLoad(NamedTuple):
    name: str
    y_m: float
    direction: int  # 1 for east, and -1 for west
    agvs: tuple[str, ...]  # those that are on it, or have it in their routes
    blocked: int  # how many of those are blocked or broken
    route_m: float  # how far they have yet to drive on it, in all


class Sights:
    """Reads the traffic as it is at the clock's time."""

    def __init__(self, terminal: Terminal, traffic: Traffic, clock: Clock) -> None:
        self._names, self._lanes, self._traffic, self._clock = terminal.agvs, terminal.lanes, traffic, clock
        self._lanes_y_m = np.array([lane.y_m for lane in terminal.lanes])

    def agvs(self) -> tuple[AgvInTraffic, ...]:
        seen, drivers = [], self._traffic.fleet.drivers
        are_broken = _are_broken(drivers).tolist()
        for agv, (blocker, is_under_way) in enumerate(drivers[["blocker", "under_way"]].tolist()):
            ahead, (x_m, y_m) = self._ahead(agv)[1:], self._traffic.position(agv, self._clock.now_s)
            along_m = self._along_m(agv) if is_under_way else ()
            seen.append(
                AgvInTraffic(
                    self._names[agv],
                    float(x_m),
                    float(y_m),
                    tuple(zip(ahead["x_m"].tolist(), ahead["y_m"].tolist(), strict=True)),
                    tuple(self._lanes[lane].name for lane in np.flatnonzero(along_m)),
                    None if blocker == NOBODY else self._names[blocker],
                    are_broken[agv],
                )
            )
        return tuple(seen)

    def lanes(self) -> Mapping[str, LaneLoad]:
        drivers = self._traffic.fleet.drivers
        agvs = np.flatnonzero(drivers["under_way"])
        along_m = np.reshape([self._along_m(agv) for agv in agvs.tolist()], (len(agvs), len(self._lanes)))
        stands = ((drivers["blocker"] != NOBODY) | _are_broken(drivers))[agvs]
        return {
            lane.name: LaneLoad(
                lane.name,
                lane.y_m,
                lane.direction,
                tuple(self._names[agv] for agv in agvs[on_m > 0].tolist()),
                int(stands[on_m > 0].sum()),
                float(on_m.sum()),
            )
            for lane, on_m in zip(self._lanes, along_m.T, strict=True)
        }

    def _ahead(self, agv: int) -> Records:
        roads = self._traffic.roads
        return roads.pieces[agv, roads.rear[agv] : roads.total[agv]]

    def _along_m(self, agv: int) -> Records:
        """For each lane, the length of the pieces along it that the AGV has yet to leave."""
        pieces = self._ahead(agv)
        length_m = (pieces["end_m"] - pieces["start_m"]) * (np.abs(pieces["sin"]) < 1e-6)
        return np.asarray(length_m @ (np.abs(pieces["y_m"][:, None] - self._lanes_y_m) < _SAME_M))


def _are_broken(drivers: Records) -> Records:
    return np.asarray(np.minimum(drivers["halt_m"], drivers["top_m_s"]) < np.inf)
