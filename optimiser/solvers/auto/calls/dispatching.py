"""Gives a plan's rows their AGVs and their two other orders, lift by lift, as a dispatcher would.

Each portal trolley's order follows from its rows. Of the cranes' next lifts, the one that needs an AGV soonest gets
one. A discharge then stays due at its block, and may be passed there by loads, until its AGV is wanted again.
"""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, ANY_AGV, BOX, Plan, TimeTables
from optimiser.model.calls.linking import link_quay, link_rows, link_yard
from optimiser.model.calls.plans import CallPlan
from optimiser.model.calls.steps import agv_free_s, agv_goal, agv_origin, crane_ready_s, next_offered_s, time_at_block
from optimiser.model.calls.timeline import (
    DISCHARGE,
    HATCH,
    LOAD,
    NONE,
    OPEN,
    QUAY,
    RACK,
    SHIP,
    STEPS,
    TIMED,
    YARD,
    Timeline,
)
from optimiser.model.calls.waiting import awaited_room, last_done_s, settle, settle_all
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.timing_kernel import may_carry


class DispatchWeights(NamedTuple):
    """How the dispatcher chooses. Each weight is against a second by which a crane is kept waiting."""

    loads_first: bool = True  # A portal trolley brings the next load before it takes a discharge away.
    slack_s: float = 60.0  # AGVs and ARMGs should be this early.
    slack_weight: float = 0.5
    trip_weight: float = 0.2
    early_weight: float = 0.0  # Against an AGV that would be there before it is needed. Below 0, it is in its favour.
    hold_weight: float = 1.0  # For keeping a discharge and its AGV at the block, while a load goes first.
    yard_weight: float = 0.3  # Against an AGV whose discharge is still due, and would keep its ARMG from loads.
    precedence_s: float = 0.0  # How much sooner the crane that will end last is served.


class DispatchLists(NamedTuple):
    """The dispatcher's lists. In each, the entries for the lifts are followed by those for the heads."""

    next_at_portal: Ints  # [lifts + cranes]
    next_due: Ints  # [lifts + blocks]: the discharges that have an AGV and no turn at their block, by arrival.
    ends: Ints  # [cranes, 2]: the last two entries of each portal trolley's list.
    needed_s: Floats  # [cranes]: when its next lift could be at the AGV, or NaN if that is not known yet.
    work_left_s: Floats  # [cranes]
    yard_turns: Ints  # One number: those given so far.


def lists_for(instance: Instance) -> DispatchLists:
    lifts, cranes = instance.haul_s.shape
    return DispatchLists(
        next_at_portal=np.zeros(lifts + cranes, np.int64),
        next_due=np.zeros(lifts + len(instance.blocks), np.int64),
        ends=np.zeros((cranes, 2), np.int64),
        needed_s=np.zeros(cranes),
        work_left_s=np.zeros(cranes),
        yard_turns=np.zeros(1, np.int64),
    )


@inlined_kernel
def _main_work_s(tables: TimeTables, timeline: Timeline, lift: int) -> float:
    box, before = tables.boxes[lift], timeline.lifts[lift].main_before
    turns_about = before != NONE and tables.boxes[before].move != box.move
    return box.main_cycle_s - turns_about * box.main_return_s


@lean_kernel
def _line_up(tables: TimeTables, timeline: Timeline, lists: DispatchLists, rows: Plan, loads_first: bool) -> None:
    boxes, lifts, following, ends = tables.boxes, timeline.lifts, lists.next_at_portal, lists.ends
    for crane in range(len(ends)):
        following[len(rows) + crane], ends[crane, 1] = NONE, len(rows) + crane
        lists.needed_s[crane], lists.work_left_s[crane] = np.nan, 0.0
    for block in range(len(timeline.armg_last)):
        lists.next_due[len(rows) + block] = NONE
    lists.yard_turns[0] = 0
    for row in range(len(rows)):
        lift = rows[row, BOX]
        if boxes[lift].move == HATCH or boxes[lift].on_agv != ANY_AGV:
            continue
        crane, before = lifts[lift].crane, lifts[lift].main_before
        lists.work_left_s[crane] += _main_work_s(tables, timeline, lift)
        passes = loads_first and boxes[lift].move == LOAD and boxes[lift].restow_of == NONE and before != NONE
        if passes and boxes[before].move == DISCHARGE and lifts[before].gantry_move == lifts[lift].gantry_move:
            following[ends[crane, 0]], following[lift] = lift, before
            ends[crane, 0] = lift
        else:
            following[ends[crane, 1]], following[lift] = lift, NONE
            ends[crane, 0], ends[crane, 1] = ends[crane, 1], lift


@inlined_kernel
def _needed_s(tables: TimeTables, timeline: Timeline, lift: int) -> float:
    """When the portal trolley could be at the lift's AGV, or NaN while that depends on lifts with no AGV yet."""
    box = tables.boxes[lift]
    if box.restow_of != NONE and timeline.states[STEPS * box.restow_of + QUAY] != TIMED:
        return np.nan
    step = awaited_room(tables.boxes, timeline, lift) if box.move == LOAD else STEPS * lift + SHIP
    while step != NONE:
        if settle(tables, timeline, step):
            return np.nan
        step = awaited_room(tables.boxes, timeline, lift)
    return crane_ready_s(tables.boxes, timeline, timeline.crane_last[timeline.lifts[lift].crane].portal, lift)


@inlined_kernel
def _to_crane_s(tables: TimeTables, timeline: Timeline, lift: int) -> float:
    """From when the AGV takes the lift on until it is at the crane."""
    return tables.boxes[lift].at_block_s + timeline.lifts[lift].haul_s if tables.boxes[lift].move == LOAD else 0.0


@inlined_kernel
def _most_pressing_crane(tables: TimeTables, timeline: Timeline, lists: DispatchLists, weights: DispatchWeights) -> int:
    heads, last_end_s = len(timeline.lifts), 0.0
    for crane in range(len(lists.ends)):
        lift = lists.next_at_portal[heads + crane]
        if lift != NONE and np.isnan(lists.needed_s[crane]):
            lists.needed_s[crane] = _needed_s(tables, timeline, lift)
        if not np.isnan(lists.needed_s[crane]):
            last_end_s = max(last_end_s, lists.needed_s[crane] + lists.work_left_s[crane])
    chosen, least_s = NONE, np.inf
    for crane in range(len(lists.ends)):
        if not np.isnan(lists.needed_s[crane]):
            spare_s = last_end_s - lists.needed_s[crane] - lists.work_left_s[crane]
            due_s = lists.needed_s[crane] - _to_crane_s(tables, timeline, lists.next_at_portal[heads + crane])
            due_s += min(spare_s, weights.precedence_s)
            if due_s < least_s:
                chosen, least_s = crane, due_s
    return chosen


@inlined_kernel
def _lateness(weights: DispatchWeights, start_s: float, wanted_s: float) -> float:
    return max(0.0, start_s - wanted_s) + weights.slack_weight * max(0.0, start_s - wanted_s + weights.slack_s)


@inlined_kernel
def _best_agv(
    tables: TimeTables, timeline: Timeline, weights: DispatchWeights, lift: int, wanted_s: float
) -> tuple[int, float]:
    """The AGV, and when it would be there."""
    boxes, lifts, box = tables.boxes, timeline.lifts, tables.boxes[lift]
    goal, loads = agv_goal(tables, timeline, lift), box.move == LOAD
    yard_s = next_offered_s(tables, timeline, timeline.armg_last[box.block], lift) if loads else -np.inf
    chosen, chosen_there_s, least = 0, 0.0, np.inf
    for agv in range(len(timeline.agv_last)):
        if not may_carry(tables, agv, lift, lifts[lift].crane):
            continue
        before = timeline.agv_last[agv]
        trip_s = tables.empty_s[goal, agv_origin(tables, timeline, agv, before)]
        there_s = agv_free_s(boxes, timeline, agv, before) + trip_s
        start_s = max(there_s, yard_s)
        cost = weights.trip_weight * trip_s
        if before != NONE and timeline.states[STEPS * before + YARD] == OPEN:
            if loads and boxes[before].block == box.block:
                start_s = max(start_s, next_offered_s(tables, timeline, before, lift))
            else:
                fetched_s = lifts[before].done_s + box.fetch_s
                cost += weights.yard_weight * max(0.0, fetched_s - max(start_s, wanted_s))
        cost += _lateness(weights, start_s, wanted_s)
        cost += weights.early_weight * (max(start_s, wanted_s) - there_s)
        if cost < least:
            chosen, chosen_there_s, least = agv, there_s, cost
    return chosen, chosen_there_s


@inlined_kernel
def _forecast(tables: TimeTables, timeline: Timeline, lists: DispatchLists, block: int) -> None:
    """Times the discharges that are due at a block as if no load were to pass them."""
    before, lift = timeline.armg_last[block], lists.next_due[len(timeline.lifts) + block]
    while lift != NONE:
        timeline.lifts[lift].armg_before = before
        time_at_block(tables, timeline, lift)
        before, lift = lift, lists.next_due[lift]


@inlined_kernel
def _give_yard_turn(tables: TimeTables, timeline: Timeline, lists: DispatchLists, plan: CallPlan, lift: int) -> None:
    link_yard(tables, timeline, lift)
    time_at_block(tables, timeline, lift)
    timeline.states[STEPS * lift + YARD] = timeline.states[STEPS * lift + RACK] = TIMED
    plan.yard[lists.yard_turns[0]] = lift
    lists.yard_turns[0] += 1


@inlined_kernel
def _take_in(tables: TimeTables, timeline: Timeline, lists: DispatchLists, plan: CallPlan, lift: int) -> None:
    """If this is a discharge that is due, its ARMG takes it next, after those that are due before it."""
    while lift != NONE and timeline.states[STEPS * lift + YARD] == OPEN:
        head = len(timeline.lifts) + tables.boxes[lift].block
        first = lists.next_due[head]
        lists.next_due[head] = lists.next_due[first]
        _give_yard_turn(tables, timeline, lists, plan, first)


@inlined_kernel
def _goes_before(
    tables: TimeTables,
    timeline: Timeline,
    weights: DispatchWeights,
    due: int,
    load: int,
    there_s: float,
    wanted_s: float,
) -> bool:
    """Whether it costs less to take this discharge in before the load than after it."""
    box, lifts = tables.boxes[load], timeline.lifts
    offered_s = next_offered_s(tables, timeline, timeline.armg_last[box.block], load)
    first_s, second_s = max(there_s, offered_s), max(there_s, next_offered_s(tables, timeline, due, load))
    if tables.racks > 1:  # The discharge then waits on another rack, until the ARMG is rid of the load.
        held_s = max(0.0, offered_s + tables.boxes[due].drop_s - lifts[due].rack_s)
    else:
        held_s = max(0.0, first_s + box.at_block_s - lifts[due].yard_start_s)
    return _lateness(weights, second_s, wanted_s) - _lateness(weights, first_s, wanted_s) < weights.hold_weight * held_s


@inlined_kernel
def _make_due(timeline: Timeline, lists: DispatchLists, lift: int, block: int) -> None:
    lifts, link = timeline.lifts, len(timeline.lifts) + block
    arrival_s = lifts[lift].quay_end_s + lifts[lift].haul_s
    other = lists.next_due[link]
    while other != NONE and lifts[other].quay_end_s + lifts[other].haul_s <= arrival_s:
        link, other = other, lists.next_due[other]
    lists.next_due[lift], lists.next_due[link] = other, lift


@lean_kernel
def dispatch(
    tables: TimeTables, timeline: Timeline, lists: DispatchLists, plan: CallPlan, weights: DispatchWeights
) -> float:
    """Completes and times a plan whose rows have their lifts and cranes, and gives its makespan."""
    rows, lifts, heads = plan.rows, timeline.lifts, len(plan.rows)
    for lift in range(len(lifts)):
        lifts[lift].quay_turn = 0  # Discharges keep the rows' order at the portal trolley.
    link_rows(tables, timeline, rows)
    _line_up(tables, timeline, lists, rows, weights.loads_first and timeline.slot_last.shape[1] > 1)
    carried = 0
    while carried < len(rows) and tables.boxes[rows[carried, BOX]].on_agv != ANY_AGV:
        lift = plan.quay[carried] = rows[carried, BOX]
        _make_due(timeline, lists, lift, tables.boxes[lift].block)
        _forecast(tables, timeline, lists, tables.boxes[lift].block)
        carried += 1
    for turn in range(carried, len(plan.quay)):
        crane = _most_pressing_crane(tables, timeline, lists, weights)
        lift = plan.quay[turn] = lists.next_at_portal[heads + crane]
        box, wanted_s = tables.boxes[lift], lists.needed_s[crane] - _to_crane_s(tables, timeline, lift)
        lists.next_at_portal[heads + crane], lists.needed_s[crane] = lists.next_at_portal[lift], np.nan
        lists.work_left_s[crane] -= _main_work_s(tables, timeline, lift)
        _take_in(tables, timeline, lists, plan, int(box.restow_of))
        agv, there_s = _best_agv(tables, timeline, weights, lift, wanted_s)
        _take_in(tables, timeline, lists, plan, timeline.agv_last[agv])
        lifts[lift].agv = agv
        link_quay(timeline, lift)
        if box.move == LOAD:
            due = lists.next_due[heads + box.block]
            while due != NONE and _goes_before(tables, timeline, weights, due, lift, there_s, wanted_s):
                _take_in(tables, timeline, lists, plan, due)
                due = lists.next_due[heads + box.block]
            _give_yard_turn(tables, timeline, lists, plan, lift)
        settle(tables, timeline, STEPS * lift + QUAY)
        if box.move == DISCHARGE:
            _make_due(timeline, lists, lift, box.block)
        _forecast(tables, timeline, lists, box.block)
    for block in range(len(timeline.armg_last)):
        while lists.next_due[heads + block] != NONE:
            _take_in(tables, timeline, lists, plan, lists.next_due[heads + block])
    for row in range(len(rows)):
        rows[row, AGV] = ANY_AGV if tables.boxes[rows[row, BOX]].move == HATCH else lifts[rows[row, BOX]].agv
    settle_all(tables, timeline, plan)
    return last_done_s(timeline)
