"""The operators on loads. Each changes a plan in place, and returns the stretch that it touched: empty if none."""

from enum import IntEnum

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, ANY_AGV, BOX, CRANE, Plan, TimeTables
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Floats, Instance
from optimiser.model.timing_kernel import may_carry, origin_after
from optimiser.solvers.frame.chain import Rules, draw_agv, shift_line, swap_lines
from optimiser.solvers.frame.random_numbers import Stream, below, uniform

Stretch = tuple[int, int]


class Operator(IntEnum):
    SHIFT_BOX = 0
    SWAP_BOXES = 1
    SWAP_WITHIN_BLOCK = 2
    SWAP_LINES = 3
    OTHER_CRANE = 4
    TRADE_CRANES = 5
    SHIFT_RUN = 6
    REVERSE_RUN = 7
    FOLLOW_ON = 8
    OTHER_AGV = 9
    TRADE_AGVS = 10
    FREE_AGVS = 11


def odds_for(instance: Instance, touring: bool, with_agvs: bool) -> Floats:
    """The chance of each `Operator`, added up."""
    cranes = bool((np.isfinite(instance.haul_s).sum(axis=1) > 1).any())
    agvs = with_agvs and len(instance.agvs) > 1
    # On a ship of many boxes the split has settled the cranes, and one box on another crane costs two gantry moves.
    crane_moves = cranes * (min(1.0, 30 / len(instance.containers)) if instance.gantry else 1)
    weights = {
        Operator.SHIFT_BOX: 25,
        Operator.SWAP_BOXES: 15,
        Operator.SWAP_WITHIN_BLOCK: 20 * (len(instance.blocks) < len(instance.containers)),
        Operator.SWAP_LINES: 8 * (cranes or agvs),
        Operator.OTHER_CRANE: 8 * crane_moves,
        Operator.TRADE_CRANES: 8 * crane_moves,
        Operator.SHIFT_RUN: 4,
        Operator.REVERSE_RUN: 2 + 8 * touring,
        Operator.FOLLOW_ON: 30 * touring,
        Operator.OTHER_AGV: 15 * agvs,
        Operator.TRADE_AGVS: 20 * agvs,
        Operator.FREE_AGVS: 2 * agvs,
    }
    added = np.cumsum([weights[operator] for operator in Operator])
    return added / added[-1]


@lean_kernel
def _reverse(plan: Plan, first: int, last: int) -> None:
    for step in range((last - first) // 2):
        swap_lines(plan, first + step, last - 1 - step)


@lean_kernel
def _swap_runs(plan: Plan, first: int, middle: int, last: int) -> None:
    _reverse(plan, first, middle)
    _reverse(plan, middle, last)
    _reverse(plan, first, last)


@lean_kernel
def _may_have(tables: TimeTables, plan: Plan, place: int, agv: int) -> bool:
    return may_carry(tables, agv, plan[place, BOX], plan[place, CRANE])


@lean_kernel
def free_wrong_agvs(tables: TimeTables, plan: Plan, first: int, last: int) -> None:
    """A box that an operator has sent to a crane which its AGV may not serve is left to the rule for choosing AGVs."""
    if len(tables.crane_agvs) > 0:
        for place in range(first, last):
            if not _may_have(tables, plan, place, plan[place, AGV]):
                plan[place, AGV] = ANY_AGV


@lean_kernel
def _near_crane(tables: TimeTables, rules: Rules, stream: Stream, box: int, present: int) -> int:
    """Another crane for a box, if it has one; mostly one of its nearest or, where cranes travel, a neighbour."""
    if tables.gantry_speed_m_s > 0:
        neighbour = present + (1 if uniform(stream) < 0.5 else -1)
        if 0 <= neighbour < tables.haul_s.shape[1] and tables.haul_s[box, neighbour] < np.inf:
            return neighbour
    count = rules.crane_count[box]
    rank = below(stream, (count if uniform(stream) < 0.2 else min(count, 5)) - 1)
    crane = rules.cranes[box, rank]
    return crane if crane != present else rules.cranes[box, min(count, 5) - 1]


@lean_kernel
def _swap_boxes(tables: TimeTables, plan: Plan, one: int, other: int) -> None:
    """Two boxes take each other's place, and each other's machines where they may. No crane changes its bay."""
    box, partner = plan[one, BOX], plan[other, BOX]
    plan[one, BOX], plan[other, BOX] = partner, box
    if (
        tables.boxes[box].x_m != tables.boxes[partner].x_m
        or max(tables.haul_s[box, plan[other, CRANE]], tables.haul_s[partner, plan[one, CRANE]]) == np.inf
    ):
        plan[one, CRANE], plan[other, CRANE] = plan[other, CRANE], plan[one, CRANE]
    if not (_may_have(tables, plan, other, plan[other, AGV]) and _may_have(tables, plan, one, plan[one, AGV])):
        plan[one, AGV], plan[other, AGV] = plan[other, AGV], plan[one, AGV]


@lean_kernel
def _trade(tables: TimeTables, plan: Plan, entry: int, one: int, other: int, first: int, last: int) -> None:
    """Two cranes, or two AGVs, take each other's boxes within a stretch, where they may."""
    for place in range(first, last):
        machine, box = plan[place, entry], plan[place, BOX]
        if machine in (one, other):
            traded = other if machine == one else one
            if tables.haul_s[box, traded] < np.inf if entry == CRANE else _may_have(tables, plan, place, traded):
                plan[place, entry] = traded


@lean_kernel
def _follow_on(tables: TimeTables, stream: Stream, plan: Plan, one: int) -> Stretch:
    """An AGV goes on from the box at `one` to a box that is near, and to some that followed that box on its AGV."""
    origin = origin_after(tables, plan[one, BOX], plan[one, CRANE])
    place, least_s = one, np.inf
    for _ in range(min(2 + len(plan) // 4, 30)):
        other = below(stream, len(plan))
        trip_s = tables.empty_s[tables.boxes[plan[other, BOX]].block, origin]
        if other != one and trip_s < least_s:
            place, least_s = other, trip_s
    taker, giver, run = plan[one, AGV], plan[place, AGV], 1 + int(uniform(stream) ** 3 * min(len(plan), 30))
    # The run is gathered behind `one`, from the boxes before it or from those after it.
    first, last, end = min(place, one + 1), one + 1, one + 1
    while run > 0 and place != one and place < len(plan):
        if plan[place, AGV] != giver or not _may_have(tables, plan, place, taker):
            place += 1
            continue
        plan[place, AGV] = taker
        run -= 1
        if place < one:
            shift_line(plan, place, end - 1)
            one -= 1
        else:
            shift_line(plan, place, end)
            end += 1
            place += 1
            last = place
    return first, last


@lean_kernel
def _draw_places(stream: Stream, boxes: int, reach: int) -> Stretch:
    """Two places, mostly within reach of each other. A long plan is won or lost at its ends, so they come up more."""
    one = below(stream, boxes)
    if boxes > 8 * reach and uniform(stream) < 0.6:
        one = below(stream, 2 * reach)
        one = one if uniform(stream) < 0.25 else boxes - 1 - one
    if uniform(stream) < 0.3:
        reach = boxes
    first, last = max(0, one - reach), min(boxes - 1, one + reach)
    other = first + below(stream, last - first)
    return one, min(other + (other >= one), boxes - 1)


@inlined_kernel
def apply_operator(tables: TimeTables, rules: Rules, stream: Stream, plan: Plan, odds: Floats, reach: int) -> Stretch:
    """Draws an operator by `odds`, as `odds_for` gives them."""
    boxes, drawn, operator = len(plan), uniform(stream), 0
    while odds[operator] <= drawn:
        operator += 1
    one, other = _draw_places(stream, boxes, reach)
    if operator == Operator.FOLLOW_ON:
        return _follow_on(tables, stream, plan, one)
    box = plan[one, BOX]
    if operator == Operator.SWAP_WITHIN_BLOCK:
        for _ in range(boxes):
            other = other + 1 if other + 1 < boxes else 0
            if other != one and tables.boxes[plan[other, BOX]].block == tables.boxes[box].block:
                break
    first, last = min(one, other), max(one, other) + 1

    if operator == Operator.OTHER_CRANE or (
        operator == Operator.SHIFT_BOX and uniform(stream) < (0.05 if tables.gantry_speed_m_s > 0 else 0.3)
    ):
        plan[one, CRANE] = _near_crane(tables, rules, stream, box, plan[one, CRANE])
    if operator == Operator.SHIFT_BOX:
        shift_line(plan, one, other)
    elif operator in (Operator.SWAP_BOXES, Operator.SWAP_WITHIN_BLOCK):
        _swap_boxes(tables, plan, one, other)
    elif operator == Operator.SWAP_LINES:
        swap_lines(plan, one, other)
    elif operator == Operator.SHIFT_RUN:
        _swap_runs(plan, first, first + 1 + below(stream, last - first - 1), last)
    elif operator == Operator.REVERSE_RUN:
        _reverse(plan, first, last)
    elif operator in (Operator.TRADE_CRANES, Operator.TRADE_AGVS):
        entry = CRANE if operator == Operator.TRADE_CRANES else AGV
        if plan[one, entry] == plan[other, entry]:
            return one, one
        if uniform(stream) < 0.4:
            last = boxes
        _trade(tables, plan, entry, plan[one, entry], plan[other, entry], first, last)
    elif operator == Operator.FREE_AGVS:
        for place in range(first, last):
            plan[place, AGV] = ANY_AGV
    else:
        if operator == Operator.OTHER_AGV:
            plan[one, AGV] = draw_agv(tables, stream, box, plan[one, CRANE])
        return one, one + 1
    return first, last
