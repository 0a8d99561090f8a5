"""The stages of `auto` for three orders: new rows, weights to dispatch them with, and annealing."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from optimiser.model.arrays import Plan
from optimiser.model.calls.plans import CallPlan
from optimiser.solvers.auto.calls.annealing import anneal_call, anneal_dispatched_split, call_chain, handovers_cost_s
from optimiser.solvers.auto.calls.dispatching import DispatchWeights
from optimiser.solvers.auto.calls.pacing import paced
from optimiser.solvers.auto.calls.standing import standing_rows
from optimiser.solvers.auto.calls.weights import Dispatched, WeightSearch
from optimiser.solvers.auto.parameters import DEFAULTS, Parameters
from optimiser.solvers.auto.rounds import Rounds
from optimiser.solvers.auto.split.search import SplitSearch
from optimiser.solvers.frame.budget import CHAINS
from optimiser.solvers.frame.call_search import CallSearch


def search_call(search: CallSearch, params: Parameters = DEFAULTS) -> None:
    given_s, rounds = search.makespan_s, _CallRounds(search, params)
    rounds.run()
    leader = min([*rounds.given, rounds.dispatcher.leader], key=_cost_s)
    if not rounds.is_small and leader.makespan_s <= min(given_s, search.makespan_s * (1 + params.slack_price)):
        search.offer(leader.plan, even_if_longer=True)


class _CallRounds(Rounds[CallSearch]):
    def __init__(self, search: CallSearch, params: Parameters) -> None:
        super().__init__(search, params, params.call_standing_price)
        self.weights_tried = min(params.most_weights_tried, 2 * self.lifts)
        self.chains = [call_chain(search.instance, params, search.random, self.split) for _ in range(CHAINS)]
        self.dispatcher = WeightSearch(search, params, partial(handovers_cost_s, self.chains[0]))
        self.given = [self.dispatcher.weigh(search.best, self.dispatcher.first_weights)] if search.best else []
        self.fresh: list[Dispatched] = []  # The plans that this round has made.

    def start(self) -> None:
        search, split = self.search, self.split
        first = split.rows_of(split.even[0]) if split else standing_rows(search.instance, search.random, 10.0)
        self.dispatcher.attempt(first, self.dispatcher.first_weights)
        self._try([given.plan.rows for given in self.given], 1.0)
        if split:
            split.take_on(paced(search, self.params, split.workload, split.cycle_s, share=0.2))

    def share_out(self, growth: float) -> None:
        search = self.search
        self.dispatcher.improve(self.weights_tried / 3, share=0.1)
        all_rows = [standing_rows(search.instance, search.random, weight) for weight in self.params.haul_weights]
        self.fresh = self._try(all_rows, 0.3)

    def split_the_ship(self, split: SplitSearch, growth: float) -> None:
        params, splits = self.params, [*split.improve(growth, self.params.call_split_share), *split.even]
        self._try([split.rows_of(splits[0])], 0.3)
        self.dispatcher.improve(self.weights_tried, share=0.1)
        self.fresh = tried = self._try(list(map(split.rows_of, splits)), 0.3)
        if not tried:
            return
        starts = (sorted(range(len(tried)), key=lambda number: tried[number].cost_s)[:2] * CHAINS)[:CHAINS]
        self._restart([tried[number].plan for number in starts])
        own, weights = [split.chain(splits[number]) for number in starts], [self.dispatcher.leader.weights] * CHAINS
        length = min(params.lifts_dispatched_on_a_ship / self.lifts, params.call_evaluations_per_pair * self.lifts**2)
        for evaluations, temperatures_s in split.cooling(min(growth * length, self.search.stall / 3), 0.6):
            self._advance(anneal_dispatched_split, evaluations, own, weights, temperatures_s)
        self.fresh += self._consider_chains(weights)

    def anneal(self, growth: float) -> None:
        search, dispatcher = self.search, self.dispatcher
        dispatcher.improve(self.weights_tried * min(growth, 3), share=0.3)
        leader, full = dispatcher.leader, CHAINS * self.params.call_evaluations_per_pair * self.lifts**2
        most = self.params.lifts_dispatched_on_a_ship / self.lifts if self.split else full
        length = min(growth * min(full, most), search.stall)
        # On a long plan a worse order is seldom mended, so there the chains only go downhill.
        heat, half = min(1.0, length / full), CHAINS // 2
        # Each set of weights shuts out other schedules, so on a small call half of the chains have another.
        weights = [dispatcher.varied(leader.weights) if self.is_small else leader.weights for _ in range(half)]
        weights += [leader.weights] * half
        self._restart([min(self.fresh, key=_cost_s, default=leader).plan] * half + [leader.plan] * half)
        self._cool(weights, length, 0.6 if self.is_small else 1.0, heat, dispatched=True)
        self._consider_chains(weights)
        if search.instance.ship_count:  # A chain's shortest plan lacks what it has since gained for the other ships.
            for chain, own in zip(self.chains, weights, strict=True):
                dispatcher.consider(chain.plan.copy(), own)
        if self.is_small:
            assert search.best is not None
            self._restart([*(chain.best for chain in self.chains[:-1]), search.best])
            self._cool(weights, length, 1.0, heat * self.params.call_reheat, dispatched=False)

    def _try(self, all_rows: list[Plan], share: float) -> list[Dispatched]:
        """Dispatches these rows with the leader's weights, as far as the budget goes."""
        dispatcher = self.dispatcher
        return [dispatcher.attempt(rows, dispatcher.leader.weights) for rows in self.search.within(all_rows, share)]

    def _restart(self, starts: list[CallPlan]) -> None:
        self.chains = [
            chain._replace(plan=start.copy(), trial=start.copy(), best=start.copy(), best_s=np.full(1, np.inf))
            for chain, start in zip(self.chains, starts, strict=True)
        ]

    def _cool(self, weights: list[DispatchWeights], length: float, share: float, heat: float, dispatched: bool) -> None:
        for evaluations, degrees in self.search.cooling(length, share, self.params.call_hot, self.params.cold):
            temperatures_s = [one * heat * self.search.makespan_s / self.lifts for one in degrees]
            self._advance(anneal_call, evaluations, weights, [dispatched] * CHAINS, temperatures_s)

    def _advance(self, step: Callable[..., None], evaluations: int, *own: Sequence[Any]) -> None:
        self.search.run_chains(step, self.chains, evaluations, *own)
        self.search.offer(min(self.chains, key=lambda chain: chain.best_s[0]).best)
        self.search.report()

    def _consider_chains(self, weights: list[DispatchWeights]) -> list[Dispatched]:
        return list(map(self.dispatcher.consider, [chain.best.copy() for chain in self.chains], weights))


def _cost_s(dispatched: Dispatched) -> float:
    return dispatched.cost_s
