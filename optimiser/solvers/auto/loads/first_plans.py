"""The plans that `auto` starts from: dispatchers of several dispatch_rules."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from optimiser.model.arrays import BOX, Plan
from optimiser.model.precedence import order_by
from optimiser.model.timing_kernel import AgvChoice
from optimiser.solvers.auto.loads.balancing import balance_cranes
from optimiser.solvers.auto.loads.dispatching import DispatchRule, dispatch, queues_for
from optimiser.solvers.frame.chain import Chain
from optimiser.solvers.frame.search import Search

CHOICES = (
    AgvChoice(trip_weight=2.0, just_in_time=True, prefers_slack=True),
    AgvChoice(trip_weight=0.5, just_in_time=True, prefers_slack=True),
    AgvChoice(trip_weight=0.5),
)
# Habits, with their paces as shares of the bound: for cranes, the fleet or ARMGs as the bottleneck, and in between.
_PACES = ((1.0, 0.1, False), (0.0, 0.0, False), (0.0, 0.0, True), (0.1, 0.1, True), (1.0, 1.0, False), (1.0, 0.3, True))
# Cranes that travel are not meant to end together, so their paces count for less.
_PACES_WITH_A_GANTRY = ((0.0, 0.0, False), (0.0, 0.0, True), (0.0, 0.01, False), (0.1, 0.1, True), (0.1, 0.0, False))
_BOXES_DISPATCHED = 400_000  # Over all trials, which is about a second's work.
_SHARE_OF_THE_BUDGET = 0.4


@dataclass(frozen=True)
class FirstPlan:
    cost_s: float
    plan: Plan
    choice: AgvChoice


def dispatch_rules_for(search: Search) -> list[DispatchRule]:
    paces = _PACES_WITH_A_GANTRY if search.instance.gantry else _PACES
    return [DispatchRule(crane * search.bound_s, block * search.bound_s, fleet) for crane, block, fleet in paces]


def trips_cost_s(search: Search) -> float:
    """Counts against the plan last offered: annealing can shorten it, but cannot undo a rule of long trips."""
    return 0.1 * float(search.timed.totals["travel_s"][0]) / len(search.instance.agvs)


def first_plan(search: Search, chain: Chain) -> FirstPlan:
    """For cranes that stand still."""
    instance, queues = search.instance, queues_for(search.instance)
    crane_of = balance_cranes(instance, search.rules, chain.stream, search.bound_s)
    chain.trial[:, BOX] = order_by(search.random.random(len(crane_of)).tolist(), instance.after)
    best = None
    for (choice, rule), _ in zip(itertools.product(CHOICES, dispatch_rules_for(search)), _turns(search), strict=False):
        dispatch(search.tables, search.rules, chain._replace(choice=choice), queues, crane_of, rule)
        search.evaluations += 1
        cost_s = search.offer(chain.plan, choice) + trips_cost_s(search)
        if best is None or cost_s < best.cost_s:
            best = FirstPlan(cost_s, chain.plan.copy(), choice)
        search.report()
    assert best is not None
    return best


def _turns(search: Search) -> Iterator[object]:
    """One for each plan that the budget has room for, and at least one."""
    yield None
    yield from search.stage(max(3, _BOXES_DISPATCHED / len(search.instance.containers)), _SHARE_OF_THE_BUDGET)
