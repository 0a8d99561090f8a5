"""Searches for the dispatcher's weights that suit some rows, on paper and with the longer trips of traffic."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimiser.model.arrays import Plan, tables_of
from optimiser.model.calls.plans import CallPlan, empty_plan
from optimiser.model.calls.timeline import timeline_for
from optimiser.model.calls.waiting import time_plan, timed_in_port_s, travel_of
from optimiser.model.frozen import MAX_TIME_S
from optimiser.model.instance import Floats
from optimiser.padding import padded
from optimiser.solvers.auto.calls.dispatching import DispatchWeights, dispatch, lists_for
from optimiser.solvers.auto.parameters import Parameters
from optimiser.solvers.frame.call_search import CallSearch

_OPTIONS = {
    "loads_first": (True, True, True, False),
    "slack_s": (0.0, 0.25, 0.5, 1.0, 1.5, 2.5),  # This and `precedence_s` are multiples of the mean haul.
    "slack_weight": (0.1, 0.25, 0.5, 1.0, 2.0),
    "trip_weight": (0.05, 0.15, 0.3, 0.5, 1.0, 2.0, 4.0),
    "early_weight": (-0.05, -0.001, 0.001, 0.03, 0.1, 0.3, 0.8),
    "hold_weight": (0.01, 0.1, 0.3, 0.6, 1.0, 3.0),
    "yard_weight": (0.0, 0.1, 0.3, 0.6, 1.5),
    "precedence_s": (0.0, 0.3, 0.7, 1.5, 3.0, 5.0),
}


class Dispatched(NamedTuple):
    cost_s: float
    makespan_s: float
    plan: CallPlan
    weights: DispatchWeights


class WeightSearch:
    """Every plan that it makes is offered to the search. `leader` is the one that should do best in traffic."""

    def __init__(self, search: CallSearch, params: Parameters, handovers_cost_s: Callable[[Plan], float]) -> None:
        def longer_s(trips_s: Floats) -> Floats:
            return np.where(trips_s < np.inf, np.minimum(params.longer_in_traffic * trips_s, MAX_TIME_S), np.inf)

        instance = search.instance
        self.search, self.params, self.handovers_cost_s = search, params, handovers_cost_s
        self.timeline, self.lists = timeline_for(instance), lists_for(instance)
        self.in_traffic = tables_of(padded(instance, longer_s, longer_s), "direct")
        self.haul_s = float(instance.haul_s.min(axis=1).mean())
        self.first_weights = DispatchWeights(slack_s=1.5 * self.haul_s, precedence_s=1.5 * self.haul_s)
        self.leader = Dispatched(np.inf, np.inf, empty_plan(instance), self.first_weights)

    def attempt(self, rows: Plan, weights: DispatchWeights) -> Dispatched:
        plan = empty_plan(self.search.instance)
        plan.rows[:] = rows
        dispatch(self.search.tables, self.timeline, self.lists, plan, weights)
        self.search.evaluations += 1
        return self.consider(plan, weights)

    def consider(self, plan: CallPlan, weights: DispatchWeights) -> Dispatched:
        """The plan takes the lead if it is no worse."""
        tried = self.weigh(plan, weights)
        self.leader = tried if tried.cost_s <= self.leader.cost_s else self.leader
        self.search.report()
        return tried

    def weigh(self, plan: CallPlan, weights: DispatchWeights) -> Dispatched:
        search, makespan_s = self.search, self.search.offer(plan)
        delay_s = time_plan(self.in_traffic, self.timeline, plan) - makespan_s
        travel_s = travel_of(search.tables.boxes, search.timed) / len(search.instance.agvs)
        cost_s = makespan_s + self.params.traffic_weight * delay_s + self.params.travel_price * travel_s
        cost_s += self.params.port_price * timed_in_port_s(self.in_traffic, self.timeline)
        cost_s += self.handovers_cost_s(plan.rows)
        return Dispatched(cost_s, makespan_s, plan, weights)

    def improve(self, attempts: float, share: float) -> None:
        """Hill climbing: each attempt draws a few of the leader's weights anew."""
        for _, evaluations in self.search.stage(attempts, share):
            for _ in range(evaluations):
                self.attempt(self.leader.plan.rows, self.varied(self.leader.weights))

    def varied(self, weights: DispatchWeights) -> DispatchWeights:
        random, changed = self.search.random, weights._asdict()
        for field in random.choice(list(_OPTIONS), random.integers(1, 4), replace=False).tolist():
            option = _OPTIONS[field][random.integers(len(_OPTIONS[field]))]
            changed[field] = option * self.haul_s if field.endswith("_s") else option
        return DispatchWeights(**changed)
