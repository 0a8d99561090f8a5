"""`auto`: a dispatcher's plan, then rounds of annealing, then shorter trips at the same makespan."""

import math
from typing import NamedTuple

import numpy as np

from optimiser.instance import Floats, Instance
from optimiser.machines import AgvChoice
from optimiser.solvers.chain import SAME_SHARE
from optimiser.solvers.cooling import Aim, checkpoints_for, cool
from optimiser.solvers.first_plans import first_plan
from optimiser.solvers.moves import MOVES
from optimiser.solvers.search import CHAINS, Search, default_evaluations
from optimiser.solvers.tours import TourSearch, suits_a_tour
from optimiser.tables import AGV, ANY_AGV, Plan

P = dict(
    hot=(0.2, 0.1, 0.06, 0.03),
    cold=0.003,
    late=2.0,
    below=5.0,
    travel=0.1,
    length=200,
    fin=0.2,
    finhot=0.3,
    choice=None,
    within=20,
    boxes=15,
    trade=8,
    shift=25,
    run=4,
    follow=30,
    grow=1.5,
    keep=1,
)

_SHORT_TRIPS = AgvChoice(2.0, True)
_SHORT_TRIPS_SHARE = 0.04
_HOT_FOR_TRIPS = (0.0, 0.02, 0.1, 1.0)
_TOUR_SHARE = 0.5


class _Start(NamedTuple):
    plan: Plan
    choice: AgvChoice


def search_auto(search: Search) -> None:
    annealer = _Annealer(search)
    with search.limited_to(1 - _SHORT_TRIPS_SHARE):
        _shorten_makespan(search, annealer)
    # A search that has ended early is not kept long for its trips.
    usual = _SHORT_TRIPS_SHARE * min(default_evaluations(search.instance), search.stop.stall or math.inf)
    annealer.shorten_trips(usual if search.over else math.inf)


def _shorten_makespan(search: Search, annealer: "_Annealer") -> None:
    """Rounds grow longer, so that a small budget has a whole one and a large budget is not spent on short ones."""
    instance, initial = search.instance, search.best
    first = first_plan(search, annealer.chains[0])
    tours = TourSearch(search, first.plan) if suits_a_tour(instance) else None
    length = min(CHAINS * P["length"] * len(instance.containers) ** 2, search.stop.stall or math.inf)
    rounds = 0
    while not search.over:
        if tours:
            tours.improve(length / 4, _TOUR_SHARE)
        assert search.best is not None
        starts = [_Start(first.plan, first.choice if P["choice"] is None else AgvChoice(*P["choice"]))] * CHAINS
        if rounds or tours or initial is not None:
            for k in range(P["keep"]):
                starts[-1 - k] = _Start(search.best, first.choice)
        annealer.run_round(starts, length)
        rounds += 1
        length = min(length * P["grow"], search.stop.stall or math.inf)


class _Annealer:
    def __init__(self, search: Search) -> None:
        instance = search.instance
        self.search, self.chains = search, search.new_chains()
        self.marks = [checkpoints_for(instance, chain) for chain in self.chains]
        self.reach = max(4, min(len(instance.agvs), 2 * len(instance.quay_cranes)))
        self.odds, self.odds_with_agvs = _odds(instance, agv_moves=False), _odds(instance, agv_moves=True)

    def run_round(self, starts: list[_Start], length: float) -> None:
        """Anneals the order and the cranes, and then the AGVs too: choosing each by rule can shut out the optimum."""
        self._restart(starts)
        self._anneal(length * (1 - P["fin"]), 1 - P["fin"], 1.0, self.odds)
        self._restart([_Start(self.search.with_agvs(chain.best, chain.choice), chain.choice) for chain in self.chains])
        self._anneal(length * P["fin"], 1.0, P["finhot"], self.odds_with_agvs)

    def shorten_trips(self, length: float) -> None:
        search = self.search
        assert search.best is not None
        self._restart([_Start(search.best, _SHORT_TRIPS)] * CHAINS)
        for done, evaluations in search.stage(length, to_the_end=True):
            each_s = (1 - done) ** 2 * search.travel_s / len(search.best)
            aim = Aim(
                temperature_s=0.0,
                makespan_weight=0.0,
                late_weight=0.0,
                target_s=0.0,
                travel_weight=1.0,
                ceiling_s=search.makespan_s * (1 + SAME_SHARE),
                odds=self.odds_with_agvs,
                reach=self.reach,
            )
            aims = [aim._replace(temperature_s=each_s * hot) for hot in _HOT_FOR_TRIPS]
            search.advance(cool, self.chains, evaluations, self.marks, aims)

    def _restart(self, starts: list[_Start]) -> None:
        self.chains = [chain._replace(choice=start.choice) for chain, start in zip(self.chains, starts, strict=True)]
        for chain, start in zip(self.chains, starts, strict=True):
            chain.plan[:] = chain.best[:] = start.plan
            chain.score[:] = (math.inf, math.inf)

    def _anneal(self, length: float, share: float, heat: float, odds: Floats) -> None:
        search = self.search
        for done, evaluations in search.stage(length, share):
            each_s = search.makespan_s / len(search.instance.containers)
            temperatures_s = [each_s * (heat * hot) ** (1 - done) * P["cold"] ** done for hot in P["hot"]]
            aims = [
                self._aim(temperature_s, odds if chain.plan[0, AGV] == ANY_AGV else self.odds_with_agvs)
                for temperature_s, chain in zip(temperatures_s, self.chains)
            ]
            search.advance(cool, self.chains, evaluations, self.marks, aims)

    def _aim(self, temperature_s: float, odds: Floats) -> Aim:
        instance = self.search.instance
        return Aim(
            temperature_s=temperature_s,
            makespan_weight=1.0,
            late_weight=P["late"] / min(len(instance.quay_cranes), 4),
            target_s=self.search.makespan_s - P["below"] * temperature_s,
            travel_weight=P["travel"] / len(instance.agvs),
            ceiling_s=math.inf,
            odds=odds,
            reach=self.reach,
        )


def _odds(instance: Instance, agv_moves: bool) -> Floats:
    cranes = bool((np.isfinite(instance.haul_s).sum(axis=1) > 1).any())
    agvs = agv_moves and len(instance.agvs) > 1
    touring = suits_a_tour(instance)
    weights = {
        "shift_box": P["shift"],
        "swap_boxes": P["boxes"],
        "swap_within_block": P["within"] * (len(instance.blocks) < len(instance.containers)),
        "swap_lines": 8 * (cranes or agvs),
        "other_crane": 8 * cranes,
        "trade_cranes": P["trade"] * cranes,
        "shift_run": P["run"],
        "reverse_run": 2 + 8 * touring,
        "follow_on": P["follow"] * touring,
        "other_agv": 15 * agvs,
        "trade_agvs": 20 * agvs,
        "free_agvs": 2 * agvs,
    }
    added = np.cumsum([weights[move] for move in MOVES])
    return added / added[-1]
