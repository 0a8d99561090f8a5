"""What a dispatch policy is shown: the terminal as it is now, and the choices on offer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from agents.traffic.sights import AgvInTraffic, LaneLoad


@dataclass(frozen=True, slots=True)
class Choice:
    """One lift, with an AGV and a quay crane that could take it. Times are estimates, in seconds from now."""

    number: int
    """Its place in `View.choices`."""
    container: str
    block: str
    agv: str
    quay_crane: str
    is_discharge: bool
    is_on_agv: bool
    """The AGV has the load already, and its own crane is out of action."""
    place_in_queue: int
    """0 for the lift that this crane would take next by the plan, 1 for the one after, and so on."""
    is_cranes_own: bool
    """If not, the lift is taken over from another crane's queue."""
    is_planned_agv: bool
    planned_s: float
    """When the plan has the lift under its crane, on the clock."""
    free_in_s: float
    """Until the AGV is rid of its present lift."""
    idle_s: float
    """For how long the AGV has had no lift."""
    empty_s: float
    """Its trip from there to this lift."""
    ready_in_s: float
    """Until the ARMG could hand a load over. For a discharge it is `due_in_s`."""
    haul_s: float
    extra_haul_s: float
    """How much longer the haul is than to the crane whose queue the lift is in."""
    arrival_in_s: float
    """Until the AGV would be under the crane."""
    due_in_s: float
    """Until it must be there, or the main trolley will wait. Below 0 if that time has passed."""
    agvs_on_way: int
    """How many lifts with an AGV the crane has yet to begin."""
    work_s: float
    """The main trolley's time for the lift, or for the whole hatch if the crane would take that over."""
    crane_left_s: float
    """Until the crane will have finished its queue."""
    owner_left_s: float
    """The same for the crane whose queue the lift is in, were it to work from now on."""


_NAMED = ("container", "block", "agv", "quay_crane")
FIGURES = np.dtype([(one.name, np.int64 if one.name in _NAMED else one.type) for one in fields(Choice)[1:]])
"""The fields of `Choice` but `number`, with numbers in place of the four names."""


class AgvStatus(NamedTuple):
    name: str
    x_m: float
    y_m: float
    lifts: tuple[str, ...]
    is_out_of_action: bool  # broken, or held up by a machine that is


class CraneStatus(NamedTuple):
    name: str
    x_m: float  # where it will stand once the lifts that it has been given are done
    agvs_on_way: int
    lifts_queued: int
    is_out_of_action: bool


class BlockStatus(NamedTuple):
    name: str
    agvs_on_way: int
    is_out_of_action: bool


class Present(Protocol):
    def names(self, kind: str) -> tuple[str, ...]: ...
    def agv_statuses(self) -> tuple[AgvStatus, ...]: ...
    def crane_statuses(self) -> tuple[CraneStatus, ...]: ...
    def block_statuses(self) -> tuple[BlockStatus, ...]: ...
    def agvs_in_traffic(self) -> tuple[AgvInTraffic, ...]: ...
    def lane_loads(self) -> Mapping[str, LaneLoad]: ...


@dataclass(frozen=True, slots=True)
class _Snapshot:
    """The present of a view that has been copied, and so has no terminal behind it."""

    names_by_kind: dict[str, tuple[str, ...]]
    agvs: tuple[AgvStatus, ...]
    quay_cranes: tuple[CraneStatus, ...]
    blocks: tuple[BlockStatus, ...]
    traffic: tuple[AgvInTraffic, ...]
    lanes: Mapping[str, LaneLoad]

    def names(self, kind: str) -> tuple[str, ...]:
        return self.names_by_kind[kind]

    def agv_statuses(self) -> tuple[AgvStatus, ...]:
        return self.agvs

    def crane_statuses(self) -> tuple[CraneStatus, ...]:
        return self.quay_cranes

    def block_statuses(self) -> tuple[BlockStatus, ...]:
        return self.blocks

    def agvs_in_traffic(self) -> tuple[AgvInTraffic, ...]:
        return self.traffic

    def lane_loads(self) -> Mapping[str, LaneLoad]:
        return self.lanes


@dataclass(frozen=True, eq=False)
class View:
    """The terminal at the moment of one decision. It cannot be changed, and holds nothing of the future.

    Its parts are worked out when they are first read, so read them during the decision. A copy or a
    pickle that is made then has them all.
    """

    time_s: float
    lifts_left: int
    """How many are not yet done."""
    may_wait: bool
    """Whether the policy may answer None, to be asked again a little later. Not if all work would stop."""
    is_whole_call: bool
    """Whether the run has discharges or hatch covers."""
    figures: NDArray[Any]
    """The choices as a numpy table with the dtype `FIGURES`, for a policy that must be quick."""
    _present: Present

    def __post_init__(self) -> None:
        self.figures.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        names = {kind: self._present.names(kind) for kind in _NAMED}
        present = _Snapshot(names, self.agvs, self.quay_cranes, self.blocks, self.traffic, self.lanes)
        return View, (self.time_s, self.lifts_left, self.may_wait, self.is_whole_call, self.figures, present)

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        """There is always at least one."""
        names = [self._present.names(kind) for kind in _NAMED]
        return tuple(
            Choice(number, *(known[index] for known, index in zip(names, row, strict=False)), *row[len(names) :])  # type: ignore[arg-type,call-arg]
            for number, row in enumerate(self.figures.tolist())
        )

    @cached_property
    def agvs(self) -> tuple[AgvStatus, ...]:
        return self._present.agv_statuses()

    @cached_property
    def quay_cranes(self) -> tuple[CraneStatus, ...]:
        return self._present.crane_statuses()

    @cached_property
    def blocks(self) -> tuple[BlockStatus, ...]:
        return self._present.block_statuses()

    @cached_property
    def traffic(self) -> tuple[AgvInTraffic, ...]:
        return self._present.agvs_in_traffic()

    @cached_property
    def lanes(self) -> Mapping[str, LaneLoad]:
        return self._present.lane_loads()


Policy = Callable[[View], Choice | int | None]
"""Answers with one of the view's choices or its number, or with None to wait."""
