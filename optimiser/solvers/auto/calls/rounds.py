"""`auto` for a whole call: rounds of new rows, a weights to dispatch them in, and annealing."""

import itertools
import math

import numpy as np

from optimiser.model.arrays import Plan
from optimiser.model.calls.plans import CallPlan
from optimiser.solvers.auto.calls.annealing import anneal_call, anneal_dispatched_split, call_chain
from optimiser.solvers.auto.calls.dispatching import DispatchWeights
from optimiser.solvers.auto.calls.ship import ShipSearch
from optimiser.solvers.auto.calls.standing import standing_rows
from optimiser.solvers.auto.calls.weights import Dispatched, WeightSearch
from optimiser.solvers.frame.budget import CHAINS
from optimiser.solvers.frame.call_search import CallSearch

_ROUND_GROWTH = 1.5
_HAUL_WEIGHTS = (0.0, 3.0, 10.0, 30.0, 100.0)
# The lengths of the first round's stages.
_MOST_WEIGHTS_TRIED = 120
_ANNEALED_PER_PAIR = 40
_LIFTS_DISPATCHED_ON_A_SHIP = 8_000_000  # Its hatches are in a good order already.
_MOST_LIFTS_ANNEALED_WHOLE = 60

# Temperatures are shares of the makespan for each lift.
_HOT = (0.3, 0.1, 0.05, 0.02)
_COLD = 0.003
_REHEAT = 3.0  # For the whole plan, where most changes must go together with another.
_HOT_FOR_SPLITS = 0.4  # A share of a crane's mean cycle.

# A plan with more slack for traffic may be longer on paper by this share, on a call that is too large to prove.
_PRICE_OF_SLACK = 0.004


def search_call(search: CallSearch) -> None:
    given_s, rounds = search.makespan_s, _Rounds(search)
    for number in itertools.count():
        rounds.run(_ROUND_GROWTH**number)
        if search.over:
            break
    leader = rounds.dispatcher.leader
    assert leader is not None
    if not rounds.is_small and leader.makespan_s <= min(given_s, search.makespan_s * (1 + _PRICE_OF_SLACK)):
        search.offer(leader.plan, even_if_longer=True)


class _Rounds:
    def __init__(self, search: CallSearch) -> None:
        instance = search.instance
        self.search, self.dispatcher, self.lifts = search, WeightSearch(search), len(instance.containers)
        self.is_small = self.lifts <= _MOST_LIFTS_ANNEALED_WHOLE
        self.weights_tried = min(_MOST_WEIGHTS_TRIED, 2 * self.lifts)
        self.chains = [call_chain(instance, search.random) for _ in range(CHAINS)]
        self.ship = ShipSearch(search) if instance.gantry else None
        given = search.best
        first = self.ship.rows_of(self.ship.even[0]) if self.ship else standing_rows(instance, search.random, 10.0)
        self.leader = self.dispatcher.attempt(first, self.dispatcher.first_weights)
        if given is not None:
            self.dispatcher.judge(given, self.leader.weights)
            self._try([given.rows], 1.0)
        if self.ship:
            self.ship.pace(share=0.2)

    def run(self, growth: float) -> None:
        search, styles = self.search, self.dispatcher
        if search.over:
            return
        fresh = self._share_the_ship(self.ship, growth) if self.ship else self._share_out()
        self.leader = styles.improve(self.leader, self.weights_tried * min(growth, 3), share=0.3)
        length = growth * CHAINS * _ANNEALED_PER_PAIR * self.lifts**2
        if self.ship:
            length = min(length, growth * _LIFTS_DISPATCHED_ON_A_SHIP / self.lifts)
        length = min(length, search.stop.stall or math.inf)
        # Each weights shuts out other schedules, so on a small call half of the chains have another.
        weights = self.leader.weights
        others = [styles.varied(weights) if self.is_small else weights for _ in range(CHAINS // 2)]
        starts = [(fresh or self.leader).plan] * len(others) + [self.leader.plan] * len(others)
        self._anneal(starts, [*others, weights, weights], length, share=0.6 if self.is_small else 1.0, dispatched=True)
        if self.is_small:
            assert search.best is not None
            starts = [*(chain.best for chain in self.chains[:-1]), search.best]
            self._anneal(starts, [weights] * CHAINS, length, share=1.0, dispatched=False)

    def _share_out(self) -> Dispatched | None:
        search = self.search
        self.leader = self.dispatcher.improve(self.leader, self.weights_tried / 3, share=0.1)
        tried = self._try([standing_rows(search.instance, search.random, weight) for weight in _HAUL_WEIGHTS], 0.3)
        return min(tried, key=_cost_s, default=None)

    def _share_the_ship(self, ship: ShipSearch, growth: float) -> Dispatched | None:
        """Splits for the cranes alone come first. The best two are then annealed with all machines."""
        search = self.search
        splits = [*ship.improve(growth, share=0.25), *ship.even]
        self._try([ship.rows_of(splits[0])], 0.3)
        self.leader = self.dispatcher.improve(self.leader, self.weights_tried, share=0.1)
        tried = self._try(list(map(ship.rows_of, splits)), 0.3)
        if not tried:
            return None
        ranked = sorted(range(len(tried)), key=lambda number: tried[number].cost_s)
        starts = (ranked * CHAINS)[:2] * (CHAINS // 2)
        self._restart([tried[number].plan for number in starts])
        walks, styles = [ship.walk(splits[number]) for number in starts], [self.leader.weights] * CHAINS
        length = growth * min(_LIFTS_DISPATCHED_ON_A_SHIP / self.lifts, _ANNEALED_PER_PAIR * self.lifts**2)
        for done, evaluations in search.stage(min(length, (search.stop.stall or math.inf) / 3), 0.6):
            temperatures_s = [(1 - done) * _HOT_FOR_SPLITS * ship.cycle_s] * CHAINS
            search.run_chains(anneal_dispatched_split, self.chains, evaluations, walks, styles, temperatures_s)
            self._offer_the_best()
        return min(tried + self._judge_chains(styles), key=_cost_s)

    def _try(self, all_rows: list[Plan], share: float) -> list[Dispatched]:
        """Dispatches these rows in the leader's weights, as far as the budget goes."""
        turns = zip(all_rows, self.search.stage(math.inf, share), strict=False)
        tried = [self.dispatcher.attempt(rows, self.leader.weights) for rows, _ in turns]
        self.leader = min([self.leader, *tried], key=_cost_s)
        return tried

    def _restart(self, starts: list[CallPlan]) -> None:
        self.chains = [
            chain._replace(plan=start.copy(), best=start.copy(), best_s=np.full(1, np.inf))
            for chain, start in zip(self.chains, starts, strict=True)
        ]

    def _offer_the_best(self) -> None:
        self.search.offer(min(self.chains, key=lambda chain: chain.best_s[0]).best)
        self.search.report()

    def _judge_chains(self, styles: list[DispatchWeights]) -> list[Dispatched]:
        judged = [
            self.dispatcher.judge(chain.best.copy(), weights)
            for chain, weights in zip(self.chains, styles, strict=True)
        ]
        self.leader = min([self.leader, *judged], key=_cost_s)
        return judged

    def _anneal(
        self, starts: list[CallPlan], styles: list[DispatchWeights], length: float, share: float, dispatched: bool
    ) -> None:
        search = self.search
        self._restart(starts)
        # On a long plan a worse order is seldom mended, so there the chains only go downhill.
        heat = min(1.0, length / (CHAINS * _ANNEALED_PER_PAIR * self.lifts**2)) * (1.0 if dispatched else _REHEAT)
        for done, evaluations in search.stage(length, share):
            each_s = heat * search.makespan_s / self.lifts
            temperatures_s = [each_s * hot ** (1 - done) * _COLD**done for hot in _HOT]
            search.run_chains(anneal_call, self.chains, evaluations, styles, [dispatched] * CHAINS, temperatures_s)
            self._offer_the_best()
        if dispatched:
            self._judge_chains(styles)


def _cost_s(dispatched: Dispatched) -> float:
    return dispatched.cost_s
