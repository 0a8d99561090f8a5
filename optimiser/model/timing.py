"""The planned times of a schedule, with no traffic: the longest paths of its precedence graph."""

from dataclasses import dataclass, replace

import numpy as np

from layouts.base.errors import InputError
from layouts.cargo.moves import Move
from optimiser.model.arrays import BOX, TimeTables, plan_of, tables_of
from optimiser.model.calls.plans import call_plan_of
from optimiser.model.calls.timeline import timeline_for
from optimiser.model.calls.waiting import time_plan
from optimiser.model.instance import Floats, Instance, is_buffered
from optimiser.model.reshuffling import digging_of, dug_tables
from optimiser.model.schedule import InvalidSchedule, Schedule
from optimiser.model.states import MachineStates, machines_for
from optimiser.model.time_names import STEP_TIMES, with_load_names
from optimiser.model.timing_kernel import AgvChoice, makespan_of
from optimiser.model.validation import find_problems, suited_to


@dataclass(frozen=True, slots=True, eq=False)
class Times:
    """The times of each lift, in the order of the schedule's rows. One that a lift does not have is NaN.

    Only a load has the times from `drop_end_s` to `lifted_s`, but for `on_platform_s`. A hatch cover has only `done_s`.
    """

    yard_ready_s: Floats
    agv_ready_s: Floats  # At the block for a load, and at the crane for a discharge.
    drop_end_s: Floats
    at_quay_s: Floats
    pick_start_s: Floats
    on_platform_s: Floats
    main_start_s: Floats
    lifted_s: Floats
    done_s: Floats
    makespan_s: float
    yard_start_s: Floats
    yard_end_s: Floats
    quay_start_s: Floats
    quay_end_s: Floats
    off_platform_s: Floats
    rack_s: Floats  # With racks, when the ARMG has set it on one or taken it off.


def evaluate(instance: Instance, schedule: Schedule, handover: str = "direct") -> Times:
    """Times a schedule. Raises `InvalidSchedule`, with every problem, if it cannot be carried out."""
    instance = suited_to(instance, schedule)
    if is_buffered(handover, instance) and not schedule.has_one_order:
        raise InputError(
            'the handover "buffered" is a model for one order, and this schedule has a quay_order or a yard_order '
            'that differs from its rows. Leave them out, or use the handover "direct".'
        )
    if instance.call or not schedule.has_one_order:
        tables = _exact_tables(instance, schedule, handover)
        timeline, plan = timeline_for(_bare(instance)), call_plan_of(instance, schedule)
        time_plan(tables, timeline, plan)
        lifts = timeline.lifts[plan.rows[:, BOX]]
    else:
        lifts = time_schedule(instance, schedule, handover).log
    move = instance.move[plan_of(instance, schedule)[:, BOX]]
    times = {time: np.where(move == Move.HATCH, np.nan, lifts[time]) for time in STEP_TIMES}
    times["done_s"] = lifts["done_s"].copy()
    if not instance.rack_slots:
        times["rack_s"][:] = np.nan
    return Times(**with_load_names(times, move == Move.LOAD), makespan_s=float(lifts["done_s"].max()))


def time_schedule(instance: Instance, schedule: Schedule, handover: str = "direct") -> MachineStates:
    """The machines once a schedule of loads in one order is done, with each box's times in their `log`."""
    tables, machines = _exact_tables(instance, schedule, handover), machines_for(_bare(instance), logged=True)
    makespan_of(tables, machines, plan_of(instance, schedule), AgvChoice())
    return machines


def mean_trips_s(instance: Instance, schedule: Schedule) -> tuple[float, float]:
    """A valid schedule's mean haul, and its mean empty trip, over the lifts that have an AGV."""
    timeline = timeline_for(instance)
    time_plan(tables_of(instance, "direct"), timeline, call_plan_of(instance, schedule))
    carried = timeline.lifts[instance.move != Move.HATCH]
    return float(carried["haul_s"].sum() / max(1, len(carried))), float(carried["empty_s"].sum() / max(1, len(carried)))


def _exact_tables(instance: Instance, schedule: Schedule, handover: str) -> TimeTables:
    is_buffered(handover, instance)
    if problems := find_problems(instance, schedule):
        raise InvalidSchedule(problems)
    if instance.yard:
        return dug_tables(instance, digging_of(instance, schedule, handover), handover)
    return tables_of(instance, handover)


def _bare(instance: Instance) -> Instance:
    """Its machines then keep no piles, by which a search estimates the reshuffles."""
    return replace(instance, yard=None) if instance.yard else instance
