"""The timing model itself, compiled: what loading one more box does to the machines.

Loads in one order are timed here: their rows are a topological order of the precedence graph, so one pass finds every
longest path. Three orders are timed step by step in `calls/`, by the same rules for a load. A solver that needs only
one of the rules, to weigh a box before it places it, calls that rule's function.
"""

from typing import Any, NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, ANY_AGV, BOX, CRANE, FRONT, Plan, TimeTables
from optimiser.model.digging.estimate import dig_s, take_from_piles
from optimiser.model.gantry import move_crane, stands_at
from optimiser.model.hints import inlined_kernel, prefetch_row
from optimiser.model.states import MachineStates, copy_state, keep_ship_until

_BOXES_IN_THE_CACHE = 2000
_LOOK_AHEAD = 16


class AgvChoice(NamedTuple):
    """How the AGV that reaches a box best is chosen: the soonest there, with its empty trip counted against it."""

    trip_weight: float = 0.0
    just_in_time: bool = False  # No credit for coming sooner than the quay crane needs.
    # Of those in time, the first to come has most slack in traffic. The last leaves the others for urgent boxes.
    prefers_slack: bool = False


@lean_kernel
def fetched_s(box: Any, dug_s: float) -> float:
    """When the ARMG holds a load over its handover point, if it is done with its reshuffles at `dug_s`."""
    return max(dug_s, box.release_s) + box.fetch_s


@lean_kernel
def load_onto_rack(box: Any, yard_ready: float, rack_free: float) -> float:
    """When it is on the rack."""
    return max(yard_ready, rack_free) + box.drop_s


@inlined_kernel
def _yard_ready_s(tables: TimeTables, machines: MachineStates, number: int) -> float:
    box = tables.boxes[number]
    return fetched_s(box, machines.armg_free_s[np.uint64(box.block)] + dig_s(tables, machines.pile_heights, number))


@inlined_kernel
def _on_offer_s(tables: TimeTables, machines: MachineStates, box: Any, yard_ready: float) -> float:
    if tables.racks == 0:
        return yard_ready
    return load_onto_rack(box, yard_ready, machines.rack_free_s[box.block, machines.next_rack[box.block]])


@inlined_kernel
def offered_s(tables: TimeTables, machines: MachineStates, number: int) -> float:
    """When an AGV could begin to take this box, from the ARMG or from a rack."""
    return _on_offer_s(tables, machines, tables.boxes[number], _yard_ready_s(tables, machines, number))


@lean_kernel
def empty_trip_s(tables: TimeTables, machines: MachineStates, agv: int, block: int) -> float:
    """The AGV's trip to a block, from its last crane or from its start."""
    return tables.empty_s[block, np.uint64(machines.agv_origin[agv])]


@lean_kernel
def origin_after(tables: TimeTables, box: int, crane: int) -> int:
    """The column of `empty_s` for an AGV that has brought this box to this crane."""
    return tables.allowed_agvs.shape[1] + tables.boxes[box].first_stop + tables.stop_step * crane


@lean_kernel
def may_carry(tables: TimeTables, agv: int, box: int, crane: int) -> bool:
    """Whether this AGV may bring this box to this crane. `ANY_AGV` always may."""
    if agv < 0:
        return True
    if len(tables.allowed_agvs) > 0 and not tables.allowed_agvs[box, agv]:
        return False
    return len(tables.crane_agvs) == 0 or tables.crane_agvs[crane, agv]


@lean_kernel
def portal_ready_s(machines: MachineStates, crane: int) -> float:
    """The portal trolley may not lift until a slot is sure, or it would hang over the platform with a box."""
    state = machines.cranes[crane]
    return max(state.portal_free_s, machines.slot_free_s[crane, np.uint64(state.next_slot)])


@lean_kernel
def load_onto_agv(box: Any, offered: float, agv_ready: float) -> tuple[float, float]:
    """When the ARMG starts and ends its drop, or the AGV its lift off the rack."""
    start = max(offered, agv_ready)
    return start, start + box.at_block_s


@lean_kernel
def load_onto_platform(box: Any, at_quay: float, crane_ready: float) -> tuple[float, float, float]:
    """When the portal trolley starts and ends its pick, and when the box is on the platform."""
    start = max(at_quay, crane_ready)
    end = start + box.portal_pick_s
    return start, end, end + box.portal_carry_s


@lean_kernel
def load_into_ship(box: Any, on_platform: float, main_ready: float) -> tuple[float, float, float]:
    """When the main trolley starts and ends its pick, and when the box is aboard."""
    start = max(on_platform, main_ready)
    end = start + box.main_pick_s
    return start, end, end + box.main_carry_s


@lean_kernel
def load_boxes(
    tables: TimeTables, machines: MachineStates, plan: Plan, first: int, last: int, choice: AgvChoice
) -> None:
    """Advances the machines by the plan's boxes from `first` up to, but not including, `last`."""
    agvs, totals = len(machines.agv_free_s), machines.totals[0]
    restricted, travelling = len(tables.allowed_agvs) + len(tables.crane_agvs) > 0, tables.gantry_speed_m_s > 0
    tie_break = 1e-3 if choice.prefers_slack else -1e-3
    for place in range(np.uint64(first), np.uint64(last)):
        if len(plan) > _BOXES_IN_THE_CACHE and place < len(plan) - _LOOK_AHEAD:
            coming = plan[np.int64(place) + _LOOK_AHEAD, BOX]
            prefetch_row(tables.boxes, coming)
            prefetch_row(tables.haul_s, coming)
        # Unsigned numbers spare each look-up the test for a negative index.
        number: Any = np.uint32(plan[place, BOX])
        quay: Any = np.uint32(plan[place, CRANE])
        box, crane, haul_s = tables.boxes[number], machines.cranes[quay], tables.haul_s[number, quay]
        block: Any = np.uint64(box.block)
        slot = np.uint64(crane.next_slot)
        yard_ready = _yard_ready_s(tables, machines, number)
        offered = _on_offer_s(tables, machines, box, yard_ready)
        crane_ready = portal_ready_s(machines, quay)
        if travelling:
            if not stands_at(machines, quay, box.x_m):
                move_crane(tables, machines, plan[place, CRANE], box.x_m)
            crane_ready = max(crane_ready, machines.gantries[quay].arrive_s)

        agv: Any = np.uint64(plan[place, AGV])
        if plan[place, AGV] == ANY_AGV:
            needed_s = max(offered, crane_ready - haul_s - box.at_block_s) if choice.just_in_time else offered
            least = np.inf
            for other in range(np.uint64(agvs)):
                trip_s = empty_trip_s(tables, machines, other, block)
                there_s = machines.agv_free_s[other] + trip_s
                cost = max(there_s, needed_s) + choice.trip_weight * trip_s + tie_break * there_s
                if restricted and not may_carry(tables, other, number, quay):
                    cost = np.inf
                agv = np.uint64(other) if cost < least else agv
                least = min(least, cost)

        empty_s = empty_trip_s(tables, machines, agv, block)
        agv_ready = machines.agv_free_s[agv] + empty_s
        if tables.buffered:
            yard_start, yard_end = yard_ready, yard_ready + box.drop_s
            at_quay = max(agv_ready, yard_end) + haul_s
        else:
            yard_start, yard_end = load_onto_agv(box, offered, agv_ready)
            at_quay = yard_end + haul_s
        quay_start, quay_end, on_platform = load_onto_platform(box, at_quay, crane_ready)
        main_start, off_platform, done = load_into_ship(box, on_platform, crane.main_free_s)

        machines.armg_free_s[block] = offered if tables.racks else yard_end
        if tables.racks:
            machines.rack_free_s[block, machines.next_rack[block]] = yard_end
            machines.next_rack[block] = (machines.next_rack[block] + 1) % tables.racks
        if len(machines.pile_heights):
            totals.travel_s += dig_s(tables, machines.pile_heights, number)
            take_from_piles(tables, machines.pile_heights, number)
        machines.agv_free_s[agv] = at_quay if tables.buffered else quay_end
        machines.agv_origin[agv] = origin_after(tables, number, quay)
        machines.slot_free_s[quay, slot] = off_platform
        crane.next_slot = crane.next_slot + 1 if crane.next_slot + 1 < machines.slot_free_s.shape[1] else 0
        crane.portal_free_s = on_platform + box.portal_return_s
        crane.main_free_s = done + box.main_return_s
        crane.main_worked_s += box.main_cycle_s
        crane.done_s = done
        keep_ship_until(tables, machines, number, quay, done)
        totals.travel_s += empty_s + haul_s
        totals.makespan_s = max(totals.makespan_s, done)
        if len(machines.log):
            log = machines.log[place]
            log.yard_ready_s, log.agv_ready_s, log.agv = yard_ready, agv_ready, agv
            log.yard_start_s, log.yard_end_s, log.at_quay_s = yard_start, yard_end, at_quay
            log.quay_start_s, log.quay_end_s, log.on_platform_s = quay_start, quay_end, on_platform
            log.main_start_s, log.off_platform_s, log.done_s = main_start, off_platform, done
            log.rack_s = offered


@lean_kernel
def makespan_of(tables: TimeTables, machines: MachineStates, plan: Plan, choice: AgvChoice) -> float:
    """Times a whole plan."""
    copy_state(machines.at_start, machines.state)
    load_boxes(tables, machines, plan, FRONT, len(plan), choice)
    return machines.totals[0].makespan_s
