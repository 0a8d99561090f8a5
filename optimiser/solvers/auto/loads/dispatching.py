"""List scheduling: builds a plan box by box, and takes the most pressing of those next in the cranes' queues."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, ANY_AGV, BOX, CRANE, Plan, TimeTables
from optimiser.model.durations import durations_of
from optimiser.model.gantry import clear_of_m, cranes_that_move, free_to_move_s, stands_at, travel_s
from optimiser.model.instance import SAME_PLACE_M, Floats, Instance, Ints
from optimiser.model.states import MachineStates, copy_state
from optimiser.model.timing_kernel import empty_trip_s, load_boxes, may_carry, offered_s, portal_ready_s
from optimiser.solvers.frame.chain import Chain, Rules

_CANDIDATES = 12
_LOOKED_AT = 60
_PLACED = -1


class DispatchRule(NamedTuple):
    """How a dispatcher weighs the boxes. Without any of this it takes the one that can be under way soonest."""

    crane_pace_s: float  # Counts against a crane the share of its work that is done, so that all end together.
    block_pace_s: float
    follows_fleet: bool  # Looks for a box that suits the AGV which is free first.
    haste: float = 1.0  # At 1 the paces aim at each ship's own soonest end, and at 0 at the last ship's.


class Queues(NamedTuple):
    """Each crane's boxes as a linked list, and how far each crane and block has come with its work."""

    following: Ints  # The next in the same queue, or -1. The cranes' heads come after the boxes.
    turn: Ints  # [boxes]: its place in the order that was given, or _PLACED.
    next_visit: Ints  # [boxes]: the first that follows in its queue at another position, or -1.
    crane_share: Floats  # [boxes]: of its crane's work.
    block_share: Floats
    crane_done: Floats
    block_done: Floats
    spare: Floats  # [cranes]: the share of the makespan that its ship could do without.


def queues_for(instance: Instance) -> Queues:
    boxes, cranes = instance.haul_s.shape
    armg_s = durations_of(instance).armg_s + 1e-6
    return Queues(
        following=np.zeros(boxes + cranes, np.int64),
        turn=np.zeros(boxes, np.int64),
        next_visit=np.zeros(boxes, np.int64),
        crane_share=np.zeros(boxes),
        block_share=armg_s / np.bincount(instance.block, armg_s)[instance.block],
        crane_done=np.zeros(cranes),
        block_done=np.zeros(len(instance.blocks)),
        spare=np.zeros(cranes),
    )


@lean_kernel
def _queue_up(tables: TimeTables, queues: Queues, order: Plan) -> None:
    boxes, following, work_s = len(order), queues.following, queues.crane_done
    for crane in range(len(work_s)):
        following[boxes + crane], work_s[crane] = -1, 0.0
    for place in range(boxes - 1, -1, -1):
        box = order[place, BOX]
        head = boxes + order[place, CRANE]
        later = following[head]
        stays = later >= 0 and tables.boxes[later].x_m == tables.boxes[box].x_m
        following[box], following[head] = later, box
        queues.turn[box], queues.next_visit[box] = place, queues.next_visit[later] if stays else later
        work_s[order[place, CRANE]] += tables.boxes[box].main_cycle_s + 1e-6
    for place in range(boxes):
        box = order[place, BOX]
        queues.crane_share[box] = (tables.boxes[box].main_cycle_s + 1e-6) / work_s[order[place, CRANE]]
    for crane in range(len(work_s)):
        queues.crane_done[crane] = 0.0
    for block in range(len(queues.block_done)):
        queues.block_done[block] = 0.0


@lean_kernel
def _must_give_way(tables: TimeTables, machines: MachineStates, queues: Queues, crane: int, box: int) -> bool:
    """Whether this box would bring its crane into the way of another that has an earlier turn."""
    for other in range(len(machines.gantries)):
        visit = queues.following[len(queues.turn) + other]
        if other == crane or visit < 0 or queues.turn[visit] > queues.turn[box]:
            continue
        side, clear_m = 1 if other > crane else -1, clear_of_m(tables, crane, tables.boxes[box].x_m, other)
        if side * (clear_m - machines.gantries[other].x_m) > SAME_PLACE_M:
            return True
        while visit >= 0 and queues.turn[visit] < queues.turn[box]:
            if side * (clear_m - tables.boxes[visit].x_m) > SAME_PLACE_M:
                return True
            visit = queues.next_visit[visit]
    return False


@lean_kernel
def _arrival_s(tables: TimeTables, machines: MachineStates, crane: int, x_m: float) -> float:
    """About when a crane could be at `x_m`."""
    if stands_at(machines, crane, x_m):
        return machines.gantries[crane].arrive_s
    moving = cranes_that_move(tables, machines, crane, x_m)
    return free_to_move_s(machines, moving) + travel_s(tables, machines, crane, x_m)


@lean_kernel
def _first_free_agv(tables: TimeTables, machines: MachineStates, box: int, crane: int) -> int:
    """Of those that may bring this box to this crane."""
    first, first_s = 0, np.inf
    for agv in range(len(machines.agv_free_s)):
        if machines.agv_free_s[agv] < first_s and may_carry(tables, agv, box, crane):
            first, first_s = agv, machines.agv_free_s[agv]
    return first


@lean_kernel
def _crane_with_the_earliest_turn(queues: Queues) -> int:
    """Its next box is the first of the given order that is not placed, so it is ready whoever has the right of way."""
    first, first_turn = 0, len(queues.turn)
    for crane in range(len(queues.crane_done)):
        head = queues.following[len(queues.turn) + crane]
        if head >= 0 and queues.turn[head] < first_turn:
            first, first_turn = crane, queues.turn[head]
    return first


@lean_kernel
def _is_ready(rules: Rules, queues: Queues, box: int) -> bool:
    entry = rules.after_from[box]
    while entry < rules.after_from[box + 1] and queues.turn[rules.after[entry]] == _PLACED:
        entry += 1
    return entry == rules.after_from[box + 1]


@lean_kernel
def dispatch(tables: TimeTables, rules: Rules, chain: Chain, queues: Queues, rule: DispatchRule) -> None:
    """Fills and times the chain's plan. Cranes queue their boxes as in its `trial`, which must keep to `after`."""
    _queue_up(tables, queues, chain.trial)
    limited = len(tables.allowed_agvs) + len(tables.crane_agvs) > 0
    machines, plan, following = chain.machines, chain.plan, queues.following
    copy_state(machines.at_start, machines.state)
    for place in range(len(plan)):
        agv = ANY_AGV
        least, chosen_link, chosen_crane = np.inf, 0, 0
        for crane in range(len(machines.cranes)):
            link = len(plan) + crane
            if following[link] < 0 or _must_give_way(tables, machines, queues, crane, following[link]):
                continue
            if rule.follows_fleet and (limited or agv == ANY_AGV):
                agv = _first_free_agv(tables, machines, following[link], crane)
            x_m = tables.boxes[following[link]].x_m
            ready_s = portal_ready_s(machines, crane)
            if tables.gantry_speed_m_s > 0:
                ready_s = max(ready_s, _arrival_s(tables, machines, crane, x_m))
            candidates = 0
            for _ in range(_LOOKED_AT):
                number = following[link]
                if number < 0 or candidates == _CANDIDATES or tables.boxes[number].x_m != x_m:
                    break
                if _is_ready(rules, queues, number):
                    candidates += 1
                    box = tables.boxes[number]
                    start_s = offered_s(tables, machines, number)
                    if rule.follows_fleet:
                        trip_s = empty_trip_s(tables, machines, agv, box.block)
                        start_s = max(start_s, machines.agv_free_s[agv] + trip_s)
                    cost = max(start_s + box.at_block_s + tables.haul_s[number, crane], ready_s)
                    cost -= rule.follows_fleet * tables.haul_s[number, crane]
                    cost += rule.crane_pace_s * queues.crane_done[crane]
                    cost += rule.block_pace_s * queues.block_done[box.block]
                    if cost < least:
                        least, chosen_link, chosen_crane = cost, link, crane
                link = number
        if least == np.inf:
            chosen_crane = _crane_with_the_earliest_turn(queues)
            chosen_link = len(plan) + chosen_crane
        number = following[chosen_link]
        following[chosen_link] = following[number]
        queues.turn[number] = _PLACED
        stay = 1 - rule.haste * queues.spare[chosen_crane]
        queues.crane_done[chosen_crane] += stay * queues.crane_share[number]
        queues.block_done[tables.boxes[number].block] += stay * queues.block_share[number]
        plan[place, BOX], plan[place, AGV], plan[place, CRANE] = number, ANY_AGV, chosen_crane
        load_boxes(tables, machines, plan, place, place + 1, chain.choice)
