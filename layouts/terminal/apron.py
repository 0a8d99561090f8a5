"""The cross-section of the apron: where the lanes, the buffer and the handover lanes lie."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from layouts.base.errors import InputError
from layouts.scenario.sections import Direction, Scenario
from layouts.terminal.clearance import MARGIN_M, fan_m, pull_out_m
from layouts.terminal.parts import Lane, Slot, Vehicle

Refuse = Callable[[str], object]


@dataclass(frozen=True, slots=True)
class Apron:
    """The ground between the quay cranes and the blocks, on which the AGVs drive."""

    lanes: tuple[Lane, ...]
    slots: tuple[Slot, ...]
    handover_y_m: float


def _raise(fault: str) -> None:
    raise InputError(fault)


def lay_apron(scenario: Scenario, vehicle: Vehicle, refuse: Refuse = _raise) -> Apron:
    """If `refuse` returns, the apron is laid as it is given, faults and all, so that it can be shown."""
    apron, radius = scenario.apron, vehicle.turning_radius_m
    _check_pitches(scenario, vehicle, refuse)
    pull_out = radius + pull_out_m(vehicle, apron.slot_pitch_m)

    def distance(key: str, least_m: float, reason: str) -> float:
        given: float | None = getattr(apron, key)
        if given is not None and given < least_m - 1e-6:
            refuse(
                f"{scenario.source}: apron.{key} is {given:g}, but {reason}. "
                f"Make it {math.ceil(least_m * 10) / 10:g} or more, or leave it out."
            )
        return float(math.ceil(least_m - 1e-6)) if given is None else given

    def lanes(
        kind: Literal["work", "pass", "highway"], first_m: float, directions: tuple[Direction, ...]
    ) -> list[Lane]:
        if kind != "work" and len(set(directions)) < 2:
            refuse(
                f"{scenario.source}: apron.{kind}_lanes all run {directions[0]}, so no route leads the other way to "
                f"the {'cranes' if kind == 'pass' else 'blocks'}. Give at least one lane each way."
            )
        return [
            Lane(f"{kind} lane {index + 1}", kind, first_m + index * apron.lane_pitch_m, 1 if way == "east" else -1)
            for index, way in enumerate(directions)
        ]

    def tight(start: str, end: str) -> str:
        return f"the turn from {start} to {end} is too tight for an AGV's radius of {radius:g} m"

    rail = scenario.quay.rails_m[1]
    work_m = distance("first_work_lane_m", rail + 8, "work lane 1 would run into the quay cranes' legs")
    work = lanes("work", work_m, apron.work_lanes)
    pass_m = distance("first_pass_lane_m", work[-1].y_m + 2 * radius, tight("pass lane 1", work[-1].name))
    passing = lanes("pass", pass_m, apron.pass_lanes)
    buffer_m = distance("buffer_m", passing[-1].y_m + pull_out, tight("the buffer slots", passing[-1].name))
    highway_m = distance("first_highway_lane_m", buffer_m + pull_out, tight("the buffer slots", "highway lane 1"))
    highway = lanes("highway", highway_m, apron.highway_lanes)
    fan = radius + fan_m(vehicle, scenario.blocks.handover_lanes)
    handover_m = distance("handover_m", highway[-1].y_m + fan, tight(highway[-1].name, "the handover lanes"))
    return Apron((*work, *passing, *highway), _slots(scenario, vehicle, buffer_m, refuse), handover_m)


def _check_pitches(scenario: Scenario, vehicle: Vehicle, refuse: Refuse) -> None:
    least = vehicle.width_m + 2 * MARGIN_M + 0.1
    for key, parts in (("lane_pitch_m", "lanes"), ("slot_pitch_m", "buffer slots")):
        if (pitch := getattr(scenario.apron, key)) < least - 1e-9:
            refuse(
                f"{scenario.source}: apron.{key} is {pitch:g}, so AGVs {vehicle.width_m:g} m wide would overlap in "
                f"neighbouring {parts}. Make it {least:g} or more."
            )


def slot_room(quay_m: float, pitch_m: float, vehicle: Vehicle) -> int:
    """How many buffer slots a quay holds."""
    return min(1000, max(1, int((quay_m - 2 * vehicle.turning_radius_m) // pitch_m)))


def _slots(scenario: Scenario, vehicle: Vehicle, y_m: float, refuse: Refuse) -> tuple[Slot, ...]:
    pitch, quay_m = scenario.apron.slot_pitch_m, scenario.quay.length_m
    room = slot_room(quay_m, pitch, vehicle)
    count = scenario.apron.buffer_slots or room
    if count > room:
        refuse(
            f"{scenario.source}: apron.buffer_slots is {count}, but a quay of {quay_m:g} m holds {room} at a pitch of "
            f"{pitch:g} m. Lower it, or raise quay.length_m."
        )
    return tuple(Slot(f"S{index + 1}", quay_m / 2 + (index - (count - 1) / 2) * pitch, y_m) for index in range(count))
