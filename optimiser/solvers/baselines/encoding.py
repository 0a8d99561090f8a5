"""What `aga`, `tabu` and `annealing` share: random plans that name every AGV, and three moves on them."""

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, BOX, CRANE, FRONT, Plan, TimeTables
from optimiser.model.timing_kernel import makespan_of, may_carry
from optimiser.solvers.frame.chain import (
    Chain,
    Rules,
    draw_agv,
    draw_crane,
    keep_if_best,
    restore_after,
    restore_pins,
    swap_lines,
)
from optimiser.solvers.frame.random_numbers import Stream, below, uniform
from optimiser.solvers.frame.search import Search


def start_plan(search: Search, chain: Chain, plan: Plan) -> None:
    """Fills a plan with the best so far, or at random if there is none."""
    if search.best is None:
        random_plan(search.tables, search.rules, chain, plan)
    else:
        plan[:] = search.best


@lean_kernel
def repair(tables: TimeTables, rules: Rules, chain: Chain, plan: Plan) -> None:
    """Mends what breaks a pin or an `after`."""
    restore_pins(tables, rules, chain.stream, plan)
    restore_after(rules, chain.scratch, plan, FRONT, len(plan))


@lean_kernel
def _suit_agv_to_crane(tables: TimeTables, stream: Stream, plan: Plan, place: int) -> None:
    if not may_carry(tables, plan[place, AGV], plan[place, BOX], plan[place, CRANE]):
        plan[place, AGV] = draw_agv(tables, stream, plan[place, BOX], plan[place, CRANE])


@lean_kernel
def random_plan(tables: TimeTables, rules: Rules, chain: Chain, plan: Plan) -> None:
    for box in range(len(plan)):
        plan[box, BOX] = box
        plan[box, AGV] = draw_agv(tables, chain.stream, plan[box, BOX], rules.cranes[box, 0])
        plan[box, CRANE] = draw_crane(rules, chain.stream, plan[box, BOX])
        _suit_agv_to_crane(tables, chain.stream, plan, box)
        swap_lines(plan, box, below(chain.stream, box + 1))
    restore_after(rules, chain.scratch, plan, FRONT, len(plan))


@lean_kernel
def mutate(tables: TimeTables, rules: Rules, stream: Stream, plan: Plan) -> tuple[int, int]:
    """Swaps two columns of the chromosome, or draws another AGV or crane. Returns a box that it changed, and how.

    It may break an `after`, but never a pin.
    """
    place, drawn = below(stream, len(plan)), uniform(stream)
    box = plan[place, BOX]
    if drawn < 0.25 and tables.allowed_agvs.shape[1] > 1:
        present = plan[place, AGV]
        for _ in range(20):
            plan[place, AGV] = draw_agv(tables, stream, box, plan[place, CRANE])
            if plan[place, AGV] != present:
                return box, AGV
    elif drawn < 0.5 and rules.crane_count[box] > 1:
        present = plan[place, CRANE]
        while plan[place, CRANE] == present:
            plan[place, CRANE] = draw_crane(rules, stream, box)
        _suit_agv_to_crane(tables, stream, plan, place)
        return box, CRANE
    swap_lines(plan, place, (place + 1 + below(stream, len(plan) - 1)) % len(plan))
    return box, BOX


@lean_kernel
def evaluate_plan(tables: TimeTables, chain: Chain, plan: Plan) -> float:
    """One evaluation: the makespan of a plan, which the chain keeps if it is its best."""
    makespan_s = makespan_of(tables, chain.machines, plan, chain.choice)
    keep_if_best(chain, plan)
    return makespan_s
