"""The timing rules for three orders: when each step happens, once those that it waits for are timed."""

from optimiser.model.arrays import Records, TimeTables
from optimiser.model.calls.timeline import DISCHARGE, HATCH, LOAD, NONE, Timeline
from optimiser.model.digging.estimate import dig_s
from optimiser.model.hints import inlined_kernel
from optimiser.model.timing_kernel import (
    fetched_s,
    load_into_ship,
    load_onto_agv,
    load_onto_platform,
    load_onto_rack,
    origin_after,
)


@inlined_kernel
def armg_ready_s(tables: TimeTables, timeline: Timeline, block: int, before: int) -> float:
    if before == NONE:
        return timeline.rails.armg_free_s[block]
    last = timeline.lifts[before]
    if tables.boxes[before].move == DISCHARGE:
        return last.done_s
    return last.rack_s if tables.racks else last.yard_end_s


@inlined_kernel
def rack_before(racks: int, lifts: Records, before: int) -> int:
    """The last lift on the rack that is next once the ARMG has had `before`. An unused rack r gives `NONE - r`."""
    for earlier in range(racks - 1):
        if before == NONE:
            return NONE - earlier
        before = lifts[before].armg_before
    return NONE - (racks - 1) if before == NONE else before


@inlined_kernel
def rack_free_s(tables: TimeTables, timeline: Timeline, block: int, before: int) -> float:
    last = rack_before(tables.racks, timeline.lifts, before)
    if last <= NONE:
        return timeline.rails.rack_free_s[block, NONE - last]
    return timeline.lifts[last].yard_end_s if tables.boxes[last].move == LOAD else timeline.lifts[last].rack_s


@inlined_kernel
def agv_free_s(boxes: Records, timeline: Timeline, agv: int, before: int) -> float:
    if before == NONE:
        return timeline.rails.agv_free_s[agv]
    return timeline.lifts[before].quay_end_s if boxes[before].move == LOAD else timeline.lifts[before].yard_end_s


@inlined_kernel
def agv_origin(tables: TimeTables, timeline: Timeline, agv: int, before: int) -> int:
    """The column of `empty_s` for an AGV whose last lift was `before`."""
    if before == NONE:
        return agv
    if tables.boxes[before].move == LOAD:
        return origin_after(tables, before, timeline.lifts[before].crane)
    return tables.empty_s.shape[1] - len(timeline.armg_last) + tables.boxes[before].block


@inlined_kernel
def agv_goal(tables: TimeTables, timeline: Timeline, lift: int) -> int:
    """The row of `empty_s` for the place where an AGV takes this lift on."""
    box = tables.boxes[lift]
    return box.block if box.move == LOAD else len(timeline.armg_last) + box.first_stop + timeline.lifts[lift].crane


@inlined_kernel
def _return_s(boxes: Records, before: int, lift: int, of_before_s: float, of_lift_s: float) -> float:
    """Between two lifts the same way a trolley goes back empty: after the earlier load, or for the later discharge."""
    if boxes[before].move != boxes[lift].move or boxes[lift].move == HATCH:
        return 0.0
    return of_before_s if boxes[lift].move == LOAD else of_lift_s


@inlined_kernel
def portal_free_s(boxes: Records, timeline: Timeline, before: int, lift: int) -> float:
    lifts = timeline.lifts
    if before == NONE:
        return timeline.rails.cranes[lifts[lift].crane].portal_free_s
    end_s = lifts[before].on_platform_s if boxes[before].move == LOAD else lifts[before].quay_end_s
    return end_s + _return_s(boxes, before, lift, boxes[before].portal_return_s, boxes[lift].portal_return_s)


@inlined_kernel
def main_end_s(boxes: Records, lifts: Records, lift: int) -> float:
    return lifts[lift].on_platform_s if boxes[lift].move == DISCHARGE else lifts[lift].done_s


@inlined_kernel
def slot_free_s(boxes: Records, timeline: Timeline, lift: int) -> float:
    lifts, before = timeline.lifts, timeline.lifts[lift].slot_before
    if before == NONE:
        return timeline.rails.slot_free_s[lifts[lift].crane, lifts[lift].slot]
    return lifts[before].off_platform_s if boxes[before].move == LOAD else lifts[before].quay_end_s


@inlined_kernel
def arrival_s(moves: Records, move: int) -> float:
    return 0.0 if move == NONE else moves[move].arrive_s


@inlined_kernel
def crane_ready_s(boxes: Records, timeline: Timeline, before: int, lift: int) -> float:
    """When the portal trolley, coming from `before`, could begin its pick at the AGV."""
    own, portal_s = timeline.lifts[lift], portal_free_s(boxes, timeline, before, lift)
    if boxes[lift].move == LOAD:
        arrive_s = arrival_s(timeline.gantry_moves, own.gantry_move)
        return max(portal_s, max(slot_free_s(boxes, timeline, lift), arrive_s))
    return max(own.on_platform_s, portal_s) + boxes[lift].portal_carry_s


@inlined_kernel
def _send_agv(tables: TimeTables, timeline: Timeline, lift: int) -> None:
    own = timeline.lifts[lift]
    origin = agv_origin(tables, timeline, own.agv, own.agv_before)
    own.empty_s = tables.empty_s[agv_goal(tables, timeline, lift), origin]
    own.agv_ready_s = agv_free_s(tables.boxes, timeline, own.agv, own.agv_before) + own.empty_s


@inlined_kernel
def time_rack(tables: TimeTables, timeline: Timeline, lift: int) -> None:
    box, own = tables.boxes[lift], timeline.lifts[lift]
    dug_s = armg_ready_s(tables, timeline, box.block, own.armg_before) + own.dig_s
    if box.move == LOAD:
        own.yard_ready_s = fetched_s(box, dug_s)
        own.head_ready_s = rack_free_s(tables, timeline, box.block, own.armg_before)
        own.rack_s = load_onto_rack(box, own.yard_ready_s, own.head_ready_s)
    else:
        own.yard_ready_s, own.head_ready_s = dug_s, own.yard_end_s
        own.rack_s = max(own.yard_end_s, dug_s) + box.drop_s
        own.done_s = own.rack_s + box.fetch_s


@inlined_kernel
def time_yard(tables: TimeTables, timeline: Timeline, lift: int) -> None:
    box, own = tables.boxes[lift], timeline.lifts[lift]
    if box.move == LOAD:
        _send_agv(tables, timeline, lift)
        if tables.racks == 0:
            own.yard_ready_s = fetched_s(box, armg_ready_s(tables, timeline, box.block, own.armg_before) + own.dig_s)
            own.head_ready_s = own.agv_ready_s
        offered_s = own.rack_s if tables.racks else own.yard_ready_s
        own.yard_start_s, own.yard_end_s = load_onto_agv(box, offered_s, own.agv_ready_s)
    elif tables.racks:
        own.yard_start_s = max(own.quay_end_s + own.haul_s, rack_free_s(tables, timeline, box.block, own.armg_before))
        own.yard_end_s = own.yard_start_s + box.at_block_s
    else:
        own.yard_ready_s = armg_ready_s(tables, timeline, box.block, own.armg_before) + own.dig_s
        own.head_ready_s = own.quay_end_s + own.haul_s
        own.yard_start_s = max(own.head_ready_s, own.yard_ready_s)
        own.yard_end_s = own.yard_start_s + box.at_block_s
        own.done_s = own.yard_end_s + box.fetch_s


@inlined_kernel
def time_at_block(tables: TimeTables, timeline: Timeline, lift: int) -> None:
    """Its YARD step and any RACK step, in their order."""
    loads = tables.boxes[lift].move == LOAD
    if tables.racks and loads:
        time_rack(tables, timeline, lift)
    time_yard(tables, timeline, lift)
    if tables.racks and not loads:
        time_rack(tables, timeline, lift)


@inlined_kernel
def next_offered_s(tables: TimeTables, timeline: Timeline, before: int, load: int) -> float:
    """When an AGV could begin to take a load that has no turn yet, if it came after `before` in its ARMG's order."""
    box, digging_s = tables.boxes[load], dig_s(tables, timeline.rails.pile_heights, load)
    ready_s = fetched_s(box, armg_ready_s(tables, timeline, box.block, before) + digging_s)
    return load_onto_rack(box, ready_s, rack_free_s(tables, timeline, box.block, before)) if tables.racks else ready_s


@inlined_kernel
def time_quay(tables: TimeTables, timeline: Timeline, lift: int) -> None:
    box, own = tables.boxes[lift], timeline.lifts[lift]
    ready_s = crane_ready_s(tables.boxes, timeline, own.portal_before, lift)
    if box.move == LOAD:
        own.at_quay_s = own.yard_end_s + own.haul_s
        own.quay_start_s, own.quay_end_s, own.on_platform_s = load_onto_platform(box, own.at_quay_s, ready_s)
    else:
        _send_agv(tables, timeline, lift)
        own.off_platform_s = max(own.on_platform_s, portal_free_s(tables.boxes, timeline, own.portal_before, lift))
        own.quay_start_s = max(ready_s, own.agv_ready_s)
        own.quay_end_s = own.quay_start_s + box.portal_pick_s


@inlined_kernel
def time_ship(boxes: Records, timeline: Timeline, lift: int) -> None:
    box, lifts = boxes[lift], timeline.lifts
    own, before = lifts[lift], lifts[lift].main_before
    if before == NONE:
        ready_s = timeline.rails.cranes[own.crane].main_free_s
    else:
        ready_s = main_end_s(boxes, lifts, before)
        ready_s += _return_s(boxes, before, lift, boxes[before].main_return_s, box.main_return_s)
    if box.move == LOAD:
        own.main_start_s, own.off_platform_s, own.done_s = load_into_ship(box, own.on_platform_s, ready_s)
        return
    own.main_start_s = max(max(ready_s, box.release_s), arrival_s(timeline.gantry_moves, own.gantry_move))
    carried_s = own.main_start_s + box.main_carry_s
    if box.move == HATCH:
        own.done_s = carried_s
    else:
        own.on_platform_s = max(carried_s, slot_free_s(boxes, timeline, lift)) + box.main_pick_s


@inlined_kernel
def time_travel(boxes: Records, timeline: Timeline, lift: int) -> None:
    """The cranes set off together, once both trolleys of each have finished its earlier rows."""
    lifts, moves = timeline.lifts, timeline.gantry_moves
    own = lifts[lift]
    start_s = arrival_s(moves, own.clearing)
    for number in range(own.gantry_move, own.moves_end):
        move = moves[number]
        start_s = max(start_s, max(arrival_s(moves, move.move_before), timeline.rails.cranes[move.crane].done_s))
        if move.main_last != NONE:
            start_s = max(start_s, main_end_s(boxes, lifts, move.main_last))
        if move.portal_last != NONE:
            start_s = max(start_s, lifts[move.portal_last].quay_end_s)
    for number in range(own.gantry_move, own.moves_end):
        moves[number].arrive_s = start_s + moves[number].travel_s
