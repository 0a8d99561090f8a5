"""Gives a schedule the reshuffles that it needs, in its ARMGs' idle time as far as that shortens it."""

from dataclasses import replace

import numpy as np

from layouts.cargo.moves import Move
from optimiser.model.arrays import Records, TimeTables, tables_of
from optimiser.model.calls.plans import call_plan_of
from optimiser.model.calls.timeline import timeline_for
from optimiser.model.calls.waiting import time_plan
from optimiser.model.digging.replay import Digging, Leeway, dig, yard_orders
from optimiser.model.instance import Instance, is_buffered
from optimiser.model.schedule import InvalidSchedule, Schedule
from optimiser.model.validation import find_problems

_MOST_PASSES = 4
_WORTH_A_PASS = 0.001  # of the makespan


def digging_of(instance: Instance, schedule: Schedule, handover: str = "direct", *, ahead: bool = True) -> Digging:
    """The rows must be valid. A schedule that has reshuffles of its own gets any others only as they are due.

    Each pass digs in the time that the one before left idle, and the first in that of a yard with nothing buried.
    """
    best = dig(instance, schedule)
    if best.problems:
        raise InvalidSchedule([problem for _, problem in best.problems])
    if not (ahead and best.reshuffles) or schedule.reshuffles or is_buffered(handover):
        return best
    bare = replace(instance, yard=None)
    timeline, plan, orders = timeline_for(bare), call_plan_of(bare, schedule), yard_orders(instance, schedule)
    best_s = time_plan(dug_tables(instance, best, handover), timeline, plan)
    bare_s = time_plan(tables_of(bare, handover), timeline, plan)
    for number in range(_MOST_PASSES):
        found = dig(instance, schedule, _leeway(instance, timeline.lifts, list(orders.values())))
        makespan_s = np.inf if found.problems else time_plan(dug_tables(instance, found, handover), timeline, plan)
        if makespan_s < best_s or (makespan_s == best_s and len(found.reshuffles) <= len(best.reshuffles)):
            best, best_s, gain_s = found, makespan_s, best_s - makespan_s
            if best_s - bare_s <= _WORTH_A_PASS * best_s or (number and gain_s <= _WORTH_A_PASS * best_s):
                break
        elif number:
            break
    return best


def with_reshuffles(instance: Instance, schedule: Schedule, handover: str = "direct") -> Schedule:
    """The same rows, with all the reshuffles that they need. Where loads are buried it raises `InvalidSchedule`."""
    if not instance.yard:
        return schedule
    if problems := find_problems(instance, schedule):
        raise InvalidSchedule(problems)
    return replace(schedule, reshuffles=tuple(digging_of(instance, schedule, handover).reshuffles))


def dug_tables(instance: Instance, digging: Digging, handover: str) -> TimeTables:
    """Exact for the schedule that has this digging, where those of the instance itself hold an estimate for any."""
    tables = tables_of(replace(instance, yard=None, fetch_s=digging.fetch_s, drop_s=digging.drop_s), handover)
    tables.boxes["dig_s"] = digging.dig_s
    return tables


def _leeway(instance: Instance, lifts: Records, orders: list[list[int]]) -> Leeway:
    """A handover may be put off until its AGV is there, if that puts off no later one in the ARMG's order."""
    is_load = instance.move == Move.LOAD
    latest_s = lifts["yard_start_s"].copy()
    if instance.rack_slots:
        latest_s = np.where(is_load, latest_s, lifts["rack_s"]) - instance.drop_s
    before_s, after_s = instance.fetch_s * is_load, instance.drop_s + instance.fetch_s * ~is_load
    for order in orders:
        for lift, following in zip(order[-2::-1], order[:0:-1], strict=True):
            latest_s[lift] = min(latest_s[lift], latest_s[following] - before_s[following] - after_s[lift])
    return Leeway(lifts["head_ready_s"].copy(), latest_s)
