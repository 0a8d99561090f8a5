"""The plans that annealing starts from: the best that several dispatch rules make of a share of the boxes."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import BOX, CRANE, FRONT, Plan, TimeTables
from optimiser.model.precedence import order_by
from optimiser.model.states import MachineStates
from optimiser.model.timing_kernel import AgvChoice
from optimiser.solvers.auto.loads.balancing import balance_cranes, spare_shares
from optimiser.solvers.auto.loads.dispatching import DispatchRule, Queues, dispatch, queues_for
from optimiser.solvers.auto.parameters import Parameters
from optimiser.solvers.auto.split.annealing import (
    SplitChain,
    SplitState,
    conclude_split,
    cranes_alone_s,
    ends_cost_s,
    fill_rows,
    vary_split,
    weigh_split,
)
from optimiser.solvers.auto.split.search import SplitSearch
from optimiser.solvers.auto.split.stints import Split
from optimiser.solvers.frame.annealing import anneal, hook
from optimiser.solvers.frame.budget import CHAINS
from optimiser.solvers.frame.chain import Chain, Rules, keep_if_best, restore_after
from optimiser.solvers.frame.search import Search


class _DispatchedSplit(NamedTuple):
    cost_s: float
    split: Split
    rule: DispatchRule
    choice: AgvChoice


class FirstPlans:
    """Every plan that it makes is offered to the search."""

    def __init__(self, search: Search, params: Parameters, chains: list[Chain]) -> None:
        self.search, self.params, self.chains = search, params, chains
        self.queues, bound_s = [queues_for(search.instance) for _ in chains], search.bound_s
        paces = params.paces_with_a_gantry if search.instance.gantry else params.paces
        self.dispatch_rules = [DispatchRule(crane * bound_s, block * bound_s, fleet) for crane, block, fleet in paces]
        self.leaders: list[_DispatchedSplit] = []

    def for_standing_cranes(self) -> tuple[Plan, AgvChoice]:
        search, instance, chain, tried = self.search, self.search.instance, self.chains[0], []
        crane_of = balance_cranes(instance, search.rules, chain.stream, search.bound_s)
        chain.trial[:, BOX] = order_by(search.random.random(len(crane_of)).tolist(), instance.after)
        chain.trial[:, CRANE] = crane_of[chain.trial[:, BOX]]
        self.queues[0].spare[:] = spare_shares(instance, crane_of, search.bound_s)
        first, *others = itertools.product(self.params.dispatch_choices, self.dispatch_rules)
        most = max(3, self.params.boxes_in_first_plans / len(crane_of))
        for choice, rule in itertools.chain([first], search.within(others, 0.4, most)):
            dispatch(search.tables, search.rules, chain._replace(choice=choice), self.queues[0], rule)
            self._offer(choice)
            tried.append((self._dispatched_cost_s(), chain.plan.copy(), choice))
        best = min(tried, key=lambda one: one[0])
        # These are not offered. One that is shorter only by chance would keep a small ship for hours.
        slower = itertools.product(self.params.dispatch_choices, self.dispatch_rules, self.params.hastes)
        for choice, rule, haste in search.within(slower, 0.4, most) if self.queues[0].spare.any() else ():
            dispatch(
                search.tables, search.rules, chain._replace(choice=choice), self.queues[0], rule._replace(haste=haste)
            )
            search.evaluations += 1
            if (cost_s := self._dispatched_cost_s()) < best[0]:
                best = cost_s, chain.plan.copy(), choice
        return best[1:]

    def try_split(self, splits: SplitSearch, split: Split, rule: DispatchRule, choice: AgvChoice) -> None:
        search, chain = self.search, self.chains[0]._replace(choice=choice)
        own = splits.chain(split)._replace(machines=chain.machines)
        _anneal_dispatched(search.tables, search.rules, chain, 1, own, self.queues[0], rule, 0.0)
        self._offer(choice)
        tried = _DispatchedSplit(self._trips_price_s(search.timed) + own.best_cost_s[0], split, rule, choice)
        self.leaders = sorted([*self.leaders, tried], key=lambda one: one.cost_s)[:2]

    def improve_splits(self, splits: SplitSearch, growth: float) -> None:
        search, annealed = self.search, splits.improve(growth, self.params.loads_split_share)
        for trial in search.within(self._rule_trials([*annealed, *splits.even]), 0.3):
            self.try_split(splits, *trial)
        _, starts, rules, choices = zip(*(self.leaders * CHAINS)[:CHAINS], strict=True)
        chains = [chain._replace(choice=choice) for chain, choice in zip(self.chains, choices, strict=True)]
        own = [splits.chain(one)._replace(machines=chain.machines) for one, chain in zip(starts, chains, strict=True)]
        length = growth * self.params.boxes_in_dispatched_splits / len(search.instance.containers)
        for evaluations, temperatures_s in splits.cooling(min(length, splits.length(growth) / 10), 0.5):
            search.advance(_anneal_dispatched, chains, evaluations, own, self.queues, rules, temperatures_s)
        for one, rule, choice in search.within(zip(own, rules, choices, strict=True)):
            self.try_split(splits, one.best, rule, choice)

    def _rule_trials(self, splits: list[Split]) -> Iterator[tuple[Split, DispatchRule, AgvChoice]]:
        """Where the yard or the fleet sets the pace, even shares may beat those that suit the cranes alone."""
        first, *others = self.params.dispatch_choices
        for rule, split in itertools.product(self.dispatch_rules, splits):
            yield split, rule, first
        yield from ((self.leaders[0].split, rule, choice) for choice in others for rule in self.dispatch_rules)

    def _offer(self, choice: AgvChoice) -> None:
        """Offers the first chain's plan."""
        search = self.search
        search.evaluations += 1
        search.offer(self.chains[0].plan, choice)
        search.report()

    def _trips_price_s(self, timed: MachineStates) -> float:
        """Annealing can hardly shorten them."""
        return self.params.travel_price * float(timed.totals["travel_s"][0]) / len(self.search.instance.agvs)

    def _dispatched_cost_s(self) -> float:
        """Of the first chain's plan."""
        timed = self.chains[0].machines
        stays_s = self.params.port_price * timed.ship_end_s.sum()
        return float(self._trips_price_s(timed) + timed.totals["makespan_s"][0] + stays_s)


@hook
def _dispatched_cost_s(tables: TimeTables, rules: Rules, state: SplitState, limit_s: float) -> float:
    own, (chain, queues, rule, temperature_s) = state
    cost_s = cranes_alone_s(tables, own, limit_s)
    if cost_s < np.inf:
        cost_s -= ends_cost_s(own)
        fill_rows(own, chain.trial)
        restore_after(rules, chain.scratch, chain.trial, FRONT, len(chain.trial))
        dispatch(tables, rules, chain, queues, rule)
        cost_s += ends_cost_s(own)
        if cost_s < own.best_cost_s[0]:
            chain.score[0].makespan_s = np.inf
            keep_if_best(chain, chain.plan)
    return weigh_split(own, cost_s, limit_s, temperature_s)


@lean_kernel
def _anneal_dispatched(
    tables: TimeTables,
    rules: Rules,
    chain: Chain,
    trials: int,
    own: SplitChain,
    queues: Queues,
    rule: DispatchRule,
    temperature_s: float,
) -> None:
    """Anneals a split under the whole model. The chains share their `machines`, so the ends are as dispatched."""
    state = own, (chain, queues, rule, temperature_s)
    anneal(vary_split, _dispatched_cost_s, conclude_split, tables, rules, state, own.stream, trials, temperature_s, 0.3)
