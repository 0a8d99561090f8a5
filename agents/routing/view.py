"""What a user's routing rule is shown: the legs that one AGV may drive next, and the traffic as it is now."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from agents.traffic.sights import AgvInTraffic, LaneLoad, Sights

MOST_PAUSE_S = 120.0
"""A longer pause is cut to this, since an AGV that pauses keeps its place, and all that come after it wait."""


class Leg(NamedTuple):
    """One way from a place to a buffer slot, or from the slot to the goal. Times are those of an empty road."""

    number: int
    slot: str
    slot_x_m: float
    lane: str | None  # None where the slot lies so nearly opposite that the AGV drives along no lane
    drive_s: float
    onward_s: float  # from the slot to the goal, by the fastest lane; 0 for a leg that ends at the goal
    pause_s: float = 0.0

    def after(self, pause_s: float) -> "Leg":
        """The same leg, begun no sooner than so many seconds from now."""
        return self._replace(pause_s=pause_s)


@dataclass(frozen=True, eq=False)
class RouteView:
    """`traffic` and `lanes` are worked out when they are first read. A copy that is made in time has them both."""

    time_s: float
    agv: str
    is_loaded: bool
    goal: str
    goal_x_m: float
    has_turn: bool
    leaves_slot: bool
    choices: tuple[Leg, ...]
    nearest: Leg
    _sights: Sights

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "traffic": self.traffic, "lanes": self.lanes, "_sights": None}

    @cached_property
    def traffic(self) -> tuple[AgvInTraffic, ...]:
        return self._sights.agvs()

    @cached_property
    def lanes(self) -> Mapping[str, LaneLoad]:
        return self._sights.lanes()


ChooseLeg = Callable[[RouteView], Leg]
