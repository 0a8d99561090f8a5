"""Gives each step its place in its machines' orders. None of this depends on a time."""

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, ANY_AGV, BOX, CRANE, Plan, TimeTables
from optimiser.model.calls.plans import CallPlan
from optimiser.model.calls.timeline import (
    DISCHARGE,
    HATCH,
    LOAD,
    NONE,
    OPEN,
    PLACED,
    QUAY,
    RACK,
    SHIP,
    STEPS,
    TIMED,
    TRAVEL,
    YARD,
    Timeline,
)
from optimiser.model.digging.estimate import dig_s, take_from_piles
from optimiser.model.gantry import clear_of_m, cranes_that_move, move_crane, move_that_clears, stands_at, travel_s
from optimiser.model.hints import inlined_kernel
from optimiser.model.states import copy_state


@lean_kernel
def _clear(timeline: Timeline) -> None:
    copy_state(timeline.rails.at_start, timeline.rails.state)
    for block in range(len(timeline.armg_last)):
        timeline.armg_last[block] = NONE
    for agv in range(len(timeline.agv_last)):
        timeline.agv_last[agv] = NONE
    for crane in range(len(timeline.crane_last)):
        last = timeline.crane_last[crane]
        last.main, last.portal, last.discharge, last.gantry_move, last.next_slot = NONE, NONE, NONE, NONE, 0
        for slot in range(timeline.slot_last.shape[1]):
            timeline.slot_last[crane, slot] = NONE


@lean_kernel
def _link_travel(tables: TimeTables, timeline: Timeline, lift: int, crane: int) -> None:
    rails, x_m, links = timeline.rails, tables.boxes[lift].x_m, timeline.lifts[lift]
    moving = cranes_that_move(tables, rails, crane, x_m)
    clearing = move_that_clears(tables, rails, x_m, moving, -1.0)
    links.clearing = NONE if clearing < 0 else timeline.move_numbers[moving.stop, clearing]
    number = rails.totals[0].gantry_moves
    for moved in moving:
        move, last = timeline.gantry_moves[number], timeline.crane_last[moved]
        move.lift, move.crane, move.move_before = lift, moved, last.gantry_move
        move.main_last, move.portal_last = last.main, last.discharge
        move.travel_s = travel_s(tables, rails, moved, clear_of_m(tables, crane, x_m, moved))
        timeline.move_numbers[moved, rails.gantries[moved].moves] = last.gantry_move = number
        number += 1
    links.moves_end = number
    move_crane(tables, rails, crane, x_m)


@inlined_kernel
def _link_carried(timeline: Timeline, lift: int, agv: int) -> None:
    """A discharge that has left its crane counts as handed over at its block's door."""
    links = timeline.lifts[lift]
    links.agv, links.haul_s, links.empty_s, links.dig_s = agv, 0.0, 0.0, 0.0
    links.quay_start_s = links.quay_end_s = timeline.rails.agv_free_s[agv]
    timeline.states[STEPS * lift + SHIP] = timeline.states[STEPS * lift + QUAY] = TIMED
    timeline.agv_last[agv] = lift


@lean_kernel
def link_rows(tables: TimeTables, timeline: Timeline, rows: Plan) -> None:
    """Starts afresh, with the main trolleys, the slots and the gantries. The lifts must have their `quay_turn`."""
    _clear(timeline)
    lifts, states = timeline.lifts, timeline.states
    for row in range(len(rows)):
        lift, crane = int(rows[row, BOX]), int(rows[row, CRANE])
        box, links, last = tables.boxes[lift], lifts[lift], timeline.crane_last[crane]
        states[STEPS * lift + YARD] = states[STEPS * lift + RACK] = states[STEPS * lift + QUAY] = OPEN
        states[STEPS * lift + SHIP] = states[STEPS * lift + TRAVEL] = PLACED
        if box.on_agv != ANY_AGV:
            links.crane = crane
            _link_carried(timeline, lift, box.on_agv)
            continue
        if tables.gantry_speed_m_s > 0 and not stands_at(timeline.rails, crane, box.x_m):
            _link_travel(tables, timeline, lift, crane)
        links.crane, links.agv, links.haul_s = crane, rows[row, AGV], tables.haul_s[lift, crane]
        links.gantry_move, links.main_before, links.slot_before = last.gantry_move, last.main, NONE
        links.dig_s, links.slot, last.main = box.dig_s, last.next_slot, lift
        if box.move != HATCH:
            links.slot_before = timeline.slot_last[crane, last.next_slot]
            timeline.slot_last[crane, last.next_slot] = lift
            last.next_slot = last.next_slot + 1 if last.next_slot + 1 < timeline.slot_last.shape[1] else 0
        if box.move == DISCHARGE and (last.discharge == NONE or lifts[last.discharge].quay_turn <= links.quay_turn):
            last.discharge = lift


@inlined_kernel
def link_quay(timeline: Timeline, lift: int) -> None:
    """The lift becomes the next of its portal trolley and its AGV."""
    links = timeline.lifts[lift]
    last = timeline.crane_last[links.crane]
    links.portal_before, links.agv_before = last.portal, timeline.agv_last[links.agv]
    last.portal = timeline.agv_last[links.agv] = lift
    timeline.states[STEPS * lift + QUAY] = PLACED


@inlined_kernel
def link_yard(tables: TimeTables, timeline: Timeline, lift: int) -> None:
    """The lift becomes the next of its ARMG."""
    block = tables.boxes[lift].block
    timeline.lifts[lift].armg_before, timeline.armg_last[block] = timeline.armg_last[block], lift
    timeline.states[STEPS * lift + YARD] = timeline.states[STEPS * lift + RACK] = PLACED
    if tables.boxes[lift].move == LOAD:
        timeline.lifts[lift].dig_s = dig_s(tables, timeline.rails.pile_heights, lift)
        take_from_piles(tables, timeline.rails.pile_heights, lift)


@lean_kernel
def link_plan(tables: TimeTables, timeline: Timeline, plan: CallPlan) -> None:
    for turn in range(len(plan.quay)):
        timeline.lifts[plan.quay[turn]].quay_turn = turn
    link_rows(tables, timeline, plan.rows)
    for turn in range(len(plan.quay)):
        if tables.boxes[plan.quay[turn]].on_agv == ANY_AGV:
            link_quay(timeline, plan.quay[turn])
        link_yard(tables, timeline, plan.yard[turn])
