"""An instance and a schedule as the arrays that kernels read."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import NO_LIFT
from optimiser.model.durations import durations_of
from optimiser.model.empty_trips import empty_trips_of
from optimiser.model.instance import HANDLING_TIMES, Floats, Instance, is_buffered
from optimiser.model.reshuffle_price import reshuffle_price_s
from optimiser.model.schedule import NO_AGV, Schedule, numbered
from optimiser.model.yard import NO_PILES, Piles

Records = NDArray[Any]

# A plan is a schedule in numbers: a line for each box in the order of work, with these three entries.
Plan = NDArray[np.int32]
BOX, AGV, CRANE = range(3)
ANY_AGV = -1  # The timing kernel gives such a box the AGV that reaches it best.
FRONT = 0  # the first place of a plan

_BOX = np.dtype(
    [
        *(
            (field, np.float64)
            for field in (*HANDLING_TIMES, "main_cycle_s", "x_m", "at_block_s", "dig_s", "release_s")
        ),
        ("block", np.int32),
        ("first_stop", np.int32),
        ("move", np.int32),
        ("restow_of", np.int32),
        ("on_agv", np.int32),  # See `Ready.carrying`. ANY_AGV for all other lifts.
    ]
)


class TimeTables(NamedTuple):
    """An instance's times and limits, laid out for compiled code, which cannot read the `Instance` itself."""

    boxes: Records
    haul_s: Floats
    # [goals, origins]. The goals are the blocks. The origins are the AGVs' starts, then the stops of `EmptyTrips`.
    # A whole call adds the stops to the goals, and the blocks to the origins.
    empty_s: Floats
    stop_step: int
    allowed_agvs: NDArray[np.bool_]  # With no rows if any AGV may take any box.
    crane_agvs: NDArray[np.bool_]  # With no rows if any AGV may serve any crane.
    buffered: bool
    gantry_speed_m_s: float  # 0 where cranes stand still.
    crane_width_m: float
    racks: int
    piles: NDArray[np.int32]  # See `Piles`.
    reshuffle_s: float  # What a search takes one to cost.
    ship: NDArray[np.int32]  # With no rows for a lone ship.


def tables_of(instance: Instance, handover: str) -> TimeTables:
    gantry = instance.gantry
    boxes = np.zeros(len(instance.containers), _BOX)
    for field in (*HANDLING_TIMES, "block"):
        boxes[field] = getattr(instance, field)
    durations = durations_of(instance)
    boxes["main_cycle_s"], boxes["at_block_s"] = durations.main_cycle_s, durations.at_block_s
    if instance.release_s is not None:
        boxes["release_s"] = instance.release_s
    if gantry:
        boxes["x_m"] = gantry.x_m
    boxes["on_agv"] = ANY_AGV
    for agv, lift in instance.ready.carrying.items() if instance.ready else ():
        boxes["on_agv"][lift] = agv
    trips = empty_trips_of(instance)
    boxes["first_stop"] = trips.first_stop
    boxes["move"], boxes["restow_of"] = instance.move, instance.call.restow_of if instance.call else NO_LIFT
    empty_s = np.vstack([instance.start_s, trips.times_s])
    if call := instance.call:
        to_stops_s = np.vstack([call.start_to_stop_s, call.stop_to_stop_s])
        empty_s = np.block([[empty_s, to_stops_s], [call.block_to_block_s, call.block_to_stop_s]])
    return TimeTables(
        boxes=boxes,
        haul_s=instance.haul_s.copy(),
        empty_s=empty_s.T.copy(),
        stop_step=trips.step,
        allowed_agvs=_limits(instance, instance.allowed_agvs),
        crane_agvs=_limits(instance, instance.crane_agvs),
        buffered=is_buffered(handover, instance),
        gantry_speed_m_s=float(gantry.speed_m_s) if gantry else 0.0,
        crane_width_m=float(gantry.width_m) if gantry else 0.0,
        racks=instance.rack_slots,
        piles=piles_of(instance).of_box,
        reshuffle_s=reshuffle_price_s(instance),
        ship=np.zeros((0, 0), np.int32) if instance.ship is None else instance.ship.astype(np.int32),
    )


def piles_of(instance: Instance) -> Piles:
    return instance.yard.piles if instance.yard else NO_PILES


def _limits(instance: Instance, allowed: NDArray[np.bool_] | None) -> NDArray[np.bool_]:
    return np.ones((0, len(instance.agvs)), np.bool_) if allowed is None or allowed.all() else allowed.copy()


def plan_of(instance: Instance, schedule: Schedule) -> Plan:
    plan = np.empty((len(schedule), 3), np.int32)
    for entry, field in ((BOX, "containers"), (AGV, "agvs"), (CRANE, "quay_cranes")):
        numbers = {NO_AGV: ANY_AGV} | numbered(getattr(instance, field))
        plan[:, entry] = [numbers[name] for name in getattr(schedule, field)]
    return plan


def schedule_of(instance: Instance, plan: Plan) -> Schedule:
    boxes, agvs, cranes = plan.T.tolist()
    return Schedule(
        tuple(instance.containers[box] for box in boxes),
        tuple(NO_AGV if agv == ANY_AGV else instance.agvs[agv] for agv in agvs),
        tuple(instance.quay_cranes[crane] for crane in cranes),
    )
