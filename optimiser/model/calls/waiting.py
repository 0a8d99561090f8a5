"""The longest path to each step, by a depth-first search that first times all that it waits for, or meets a cycle."""

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import BOX, Records, TimeTables
from optimiser.model.calls.linking import link_plan
from optimiser.model.calls.plans import CallPlan
from optimiser.model.calls.steps import rack_before, time_quay, time_rack, time_ship, time_travel, time_yard
from optimiser.model.calls.timeline import (
    DISCHARGE,
    HATCH,
    LOAD,
    NONE,
    PLACED,
    QUAY,
    RACK,
    SHIP,
    STEPS,
    TIMED,
    TRAVEL,
    WAITING,
    YARD,
    Timeline,
)
from optimiser.model.hints import inlined_kernel
from optimiser.model.states import in_port_s, keep_ship_until


@inlined_kernel
def _untimed(states: Records, lift: int, kind: int) -> int:
    return NONE if lift == NONE or states[STEPS * lift + kind] == TIMED else STEPS * lift + kind


@inlined_kernel
def _awaited_move(timeline: Timeline, move: int) -> int:
    return NONE if move == NONE else _untimed(timeline.states, timeline.gantry_moves[move].lift, TRAVEL)


@inlined_kernel
def _awaited_agv(boxes: Records, timeline: Timeline, lift: int) -> int:
    before = timeline.lifts[lift].agv_before
    return NONE if before == NONE else _untimed(timeline.states, before, QUAY if boxes[before].move == LOAD else YARD)


@inlined_kernel
def awaited_room(boxes: Records, timeline: Timeline, lift: int) -> int:
    """A step that must be timed before this lift has its crane in place and a slot, or NONE."""
    own = timeline.lifts[lift]
    step, before = _awaited_move(timeline, own.gantry_move), own.slot_before
    if step != NONE or before == NONE:
        return step
    return _untimed(timeline.states, before, SHIP if boxes[before].move == LOAD else QUAY)


@inlined_kernel
def _awaited_by_travel(timeline: Timeline, lift: int) -> int:
    own, states = timeline.lifts[lift], timeline.states
    step = _awaited_move(timeline, own.clearing)
    for number in range(own.gantry_move, own.moves_end):
        move = timeline.gantry_moves[number]
        step = max(step, _awaited_move(timeline, move.move_before))
        step = max(step, max(_untimed(states, move.main_last, SHIP), _untimed(states, move.portal_last, QUAY)))
    return step


@inlined_kernel
def _awaited_rack(tables: TimeTables, timeline: Timeline, lift: int) -> int:
    before = rack_before(tables.racks, timeline.lifts, timeline.lifts[lift].armg_before)
    if before <= NONE:
        return NONE
    return _untimed(timeline.states, before, YARD if tables.boxes[before].move == LOAD else RACK)


@inlined_kernel
def _awaited(tables: TimeTables, timeline: Timeline, lift: int, kind: int) -> int:
    """One of the steps that this one waits for and that are not timed, or NONE, which is below every step."""
    if kind == TRAVEL:
        return _awaited_by_travel(timeline, lift)
    boxes, own, states = tables.boxes, timeline.lifts[lift], timeline.states
    loads = boxes[lift].move == LOAD
    if kind == YARD:
        step = _awaited_agv(boxes, timeline, lift) if loads else _untimed(states, lift, QUAY)
        if tables.racks == 0:
            return max(step, _untimed(states, own.armg_before, YARD))
        return max(step, _untimed(states, lift, RACK) if loads else _awaited_rack(tables, timeline, lift))
    if kind == RACK:
        step = _awaited_rack(tables, timeline, lift) if loads else _untimed(states, lift, YARD)
        return max(step, _untimed(states, own.armg_before, RACK))
    if kind == SHIP:
        step = _untimed(states, lift, QUAY) if loads else awaited_room(boxes, timeline, lift)
        return max(step, _untimed(states, own.main_before, SHIP))
    step = awaited_room(boxes, timeline, lift) if loads else _awaited_agv(boxes, timeline, lift)
    return max(step, max(_untimed(states, lift, YARD if loads else SHIP), _untimed(states, own.portal_before, QUAY)))


@inlined_kernel
def settle(tables: TimeTables, timeline: Timeline, step: int) -> int:
    """Times a step and all that it waits for, and gives 0.

    If that cannot be done, it gives the length of a `path`, whose last step is OPEN or stands in it a second time.
    """
    states, path, depth = timeline.states, timeline.path, 0
    if states[step] == TIMED:
        return 0
    while True:
        if step != NONE:
            path[depth] = step
            if states[step] != PLACED:
                for earlier in range(depth):
                    states[path[earlier]] = PLACED
                return depth + 1
            states[step] = WAITING
            depth += 1
        lift, kind = path[depth - 1] // STEPS, path[depth - 1] % STEPS
        step = _awaited(tables, timeline, lift, kind)
        if step != NONE:
            continue
        if kind == YARD:
            time_yard(tables, timeline, lift)
        elif kind == QUAY:
            time_quay(tables, timeline, lift)
        elif kind == SHIP:
            time_ship(tables.boxes, timeline, lift)
        elif kind == RACK:
            time_rack(tables, timeline, lift)
        else:
            time_travel(tables.boxes, timeline, lift)
        depth -= 1
        states[path[depth]] = TIMED
        if depth == 0:
            return 0


@lean_kernel
def settle_all(tables: TimeTables, timeline: Timeline, plan: CallPlan) -> int:
    """As `settle`, for the last step of every lift."""
    inland = RACK if tables.racks else YARD
    for row in range(len(plan.rows)):
        lift = plan.rows[row, BOX]
        stuck = settle(tables, timeline, STEPS * lift + (inland if tables.boxes[lift].move == DISCHARGE else SHIP))
        if stuck:
            return stuck
    return 0


@lean_kernel
def last_done_s(timeline: Timeline) -> float:
    done_s = 0.0
    for lift in range(len(timeline.lifts)):
        done_s = max(done_s, timeline.lifts[lift].done_s)
    return done_s


@lean_kernel
def timed_in_port_s(tables: TimeTables, timeline: Timeline) -> float:
    """The ships' time in port under the plan that has just been timed, as a `Score` has it."""
    rails = timeline.rails
    if len(rails.ship_end_s) == 0:
        return 0.0
    for ship in range(len(rails.ship_end_s)):
        rails.ship_end_s[ship] = 0.0
    for number in range(len(timeline.lifts)):
        lift = timeline.lifts[number]
        done_s = lift.on_platform_s if tables.boxes[number].move == DISCHARGE else lift.done_s
        keep_ship_until(tables, rails, number, lift.crane, done_s)
    return in_port_s(rails)


@lean_kernel
def travel_of(boxes: Records, timeline: Timeline) -> float:
    """The AGVs' seconds on the road, and the ARMGs' on reshuffles."""
    travel_s = 0.0
    for lift in range(len(boxes)):
        if boxes[lift].move != HATCH:
            travel_s += timeline.lifts[lift].haul_s + timeline.lifts[lift].empty_s + timeline.lifts[lift].dig_s
    return travel_s


@lean_kernel
def time_plan(tables: TimeTables, timeline: Timeline, plan: CallPlan) -> float:
    """The makespan of a whole plan, which is infinite if its orders wait for each other."""
    link_plan(tables, timeline, plan)
    return np.inf if settle_all(tables, timeline, plan) else last_done_s(timeline)
