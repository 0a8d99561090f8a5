"""The operators on a plan with three orders."""

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, BOX, CRANE, Plan, TimeTables
from optimiser.model.calls.plans import CallPlan
from optimiser.model.calls.timeline import HATCH
from optimiser.model.instance import Ints
from optimiser.model.timing_kernel import may_carry
from optimiser.solvers.frame.chain import Rules, draw_agv, draw_crane, shift_line, swap_lines
from optimiser.solvers.frame.random_numbers import Stream, below, uniform


@lean_kernel
def _draw_near(stream: Stream, place: int, length: int) -> int:
    """Another place, with each order of magnitude of the distance as likely."""
    distance = int(length ** uniform(stream))
    return min(length - 1, place + distance) if uniform(stream) < 0.5 else max(0, place - distance)


@lean_kernel
def _shift(order: Ints, place: int, to: int) -> None:
    step = 1 if to > place else -1
    for at in range(place, to, step):
        order[at], order[at + step] = order[at + step], order[at]


@lean_kernel
def _place_of(order: Ints, lift: int) -> int:
    """-1 for a hatch cover."""
    place = len(order) - 1
    while place >= 0 and order[place] != lift:
        place -= 1
    return place


@lean_kernel
def _follow_suit(order: Ints, one: int, other: int, swapped: bool) -> None:
    """One lift goes to the other's place, as its row has."""
    place, to = _place_of(order, one), _place_of(order, other)
    if min(place, to) < 0:
        return
    if swapped:
        order[place], order[to] = other, one
    else:
        _shift(order, place, to)


@lean_kernel
def change_rows(tables: TimeTables, rules: Rules, stream: Stream, rows: Plan) -> None:
    """Changes the order or the cranes. The result may break an `after` or a pin."""
    row, drawn = below(stream, len(rows)), uniform(stream)
    other, lift = _draw_near(stream, row, len(rows)), rows[row, BOX]
    if drawn < 0.45:
        # Two lifts that go the same way trade places, which leaves the dual cycles as they are.
        for _ in range(4):
            if tables.boxes[rows[other, BOX]].move != tables.boxes[lift].move:
                other = below(stream, len(rows))
        if tables.haul_s[lift, rows[other, CRANE]] + tables.haul_s[rows[other, BOX], rows[row, CRANE]] < float("inf"):
            rows[row, BOX], rows[other, BOX] = rows[other, BOX], lift
        else:
            swap_lines(rows, row, other)
    elif drawn < 0.55:
        swap_lines(rows, row, other)
    elif drawn < 0.9:
        if drawn < 0.7:
            rows[row, CRANE] = draw_crane(rules, stream, lift)
        shift_line(rows, row, other)
    else:
        # A lift moves together with the next of its crane, as a dual cycle would.
        partner = row + 1
        while partner < len(rows) and rows[partner, CRANE] != rows[row, CRANE]:
            partner += 1
        if partner < len(rows):
            if drawn < 0.95:
                rows[row, CRANE] = rows[partner, CRANE] = draw_crane(rules, stream, lift)
            shift_line(rows, partner, row + 1)
            other = min(other, len(rows) - 2)
            for second in (other > row, other <= row):
                shift_line(rows, row + second, other + second)


@lean_kernel
def _trade_agvs(plan: CallPlan, one: int, other: int, first: int, last: int) -> None:
    """Two AGVs trade their lifts between these places of the quay order."""
    for row in range(len(plan.rows)):
        agv = plan.rows[row, AGV]
        if (agv == one) | (agv == other) and first <= _place_of(plan.quay, plan.rows[row, BOX]) <= last:
            plan.rows[row, AGV] = one + other - agv


@lean_kernel
def change_plan(tables: TimeTables, rules: Rules, stream: Stream, plan: CallPlan) -> None:
    """Changes anything. The result may break a rule, or have orders that wait for each other."""
    rows, row, drawn = plan.rows, below(stream, len(plan.rows)), uniform(stream)
    other, lift = _draw_near(stream, row, len(rows)), int(rows[row, BOX])
    partner, carried = int(rows[other, BOX]), tables.boxes[lift].move != HATCH
    if drawn < 0.35:
        swapped = drawn < 0.15
        if not swapped:
            shift_line(rows, row, other)
        elif carried and tables.boxes[partner].move != HATCH and drawn < 0.1:
            rows[row, BOX], rows[other, BOX] = partner, lift
        else:
            swap_lines(rows, row, other)
        _follow_suit(plan.quay, lift, partner, swapped)
        _follow_suit(plan.yard, lift, partner, swapped)
    elif drawn < 0.42:
        shift_line(rows, row, other)
    elif drawn < 0.5 or not carried:
        rows[row, CRANE] = draw_crane(rules, stream, lift)
        if not may_carry(tables, rows[row, AGV], lift, rows[row, CRANE]):
            rows[row, AGV] = draw_agv(tables, stream, lift, rows[row, CRANE])
    elif drawn < 0.8:
        if drawn < 0.68:
            _follow_suit(plan.quay, lift, partner, False)
        if drawn > 0.6:
            _follow_suit(plan.yard, lift, partner, False)
    elif drawn < 0.88:
        rows[row, AGV] = below(stream, tables.allowed_agvs.shape[1])
    else:
        first, other_agv = _place_of(plan.quay, lift), below(stream, tables.allowed_agvs.shape[1])
        last = len(rows) if drawn < 0.94 else first + below(stream, len(rows))
        _trade_agvs(plan, rows[row, AGV], other_agv, first, last)
