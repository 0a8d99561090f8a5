"""`auto`: a dispatcher's plan, then rounds of annealing, then shorter trips at the same makespan."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from optimiser.model.arrays import AGV, ANY_AGV, Plan
from optimiser.model.instance import Floats, Instance
from optimiser.model.timing_kernel import AgvChoice
from optimiser.solvers.auto.loads.annealing import Objective, checkpoints_for, cool
from optimiser.solvers.auto.loads.first_plans import first_plan
from optimiser.solvers.auto.loads.operators import OPERATORS
from optimiser.solvers.auto.loads.tours import TourSearch, suits_a_tour
from optimiser.solvers.auto.split.search import SweepSearch, move_price_s
from optimiser.solvers.frame.budget import CHAINS, default_evaluations
from optimiser.solvers.frame.chain import NO_SCORE, SAME_SHARE
from optimiser.solvers.frame.search import Search

_FIRST_ROUND = 200  # Evaluations of each chain, for each pair of boxes.
_BOXES_TIMED_AFTER_A_SWEEP = 20_000_000
_ROUND_GROWTH = 1.5
_TOUR_SHARE = 0.5
_AGV_SHARE = 0.2
_SHORT_TRIPS_SHARE = 0.04

# Temperatures are shares of the makespan, or of the travel, for each box. No one start suits every kind of instance,
# so each chain has its own.
_HOT = (0.3, 0.15, 0.08, 0.04)
_REHEAT = 0.3
_COLD = 0.003
_MOVE_WEIGHT = 4  # Late cranes multiply what a second is worth in the cost, so the price of a gantry move is as well.
_HOT_FOR_TRIPS = (0.0, 0.02, 0.1, 1.0)

_SHORT_TRIPS = AgvChoice(trip_weight=2.0, just_in_time=True)
# Each rule for choosing AGVs shuts out other schedules. On a large instance a change of rule costs more than it gains.
_CHOICES = (_SHORT_TRIPS, AgvChoice(trip_weight=0.5, just_in_time=True), AgvChoice(trip_weight=0.5), AgvChoice())
_MOST_BOXES_FOR_ALL_CHOICES = 60


class _Start(NamedTuple):
    plan: Plan
    choice: AgvChoice


def search_auto(search: Search) -> None:
    annealer = _Annealer(search)
    with search.limited_to(1 - _SHORT_TRIPS_SHARE):
        (_share_the_ship if search.instance.gantry else _shorten_makespan)(search, annealer)
    # A search that has ended early is not kept long for its trips.
    usual = _SHORT_TRIPS_SHARE * min(default_evaluations(search.instance), search.stop.stall or math.inf)
    annealer.shorten_trips(usual if search.over else math.inf)


def _shorten_makespan(search: Search, annealer: "_Annealer") -> None:
    """Rounds grow longer, so that a small budget has a whole one and a large budget is not spent on short ones."""
    instance, carries_on = search.instance, search.best is not None
    first = first_plan(search, annealer.chains[0])
    tours = TourSearch(search, first.plan) if suits_a_tour(instance) else None
    boxes = len(instance.containers)
    others = itertools.cycle(_CHOICES if boxes <= _MOST_BOXES_FOR_ALL_CHOICES else [first.choice])
    length: float = CHAINS * _FIRST_ROUND * boxes**2
    while not search.over:
        length = min(length, search.stop.stall or math.inf)
        if tours:
            tours.improve(length / 4, _TOUR_SHARE)
        starts = [_Start(first.plan, choice) for choice in (next(others), next(others), first.choice, first.choice)]
        if search.best is not None and (carries_on or tours):
            starts[-1] = _Start(search.best, first.choice)
        annealer.run_round(starts, length)
        length, carries_on = length * _ROUND_GROWTH, True


def _share_the_ship(search: Search, annealer: "_Annealer") -> None:
    """Each round searches the sweeps of cranes that travel, and then anneals the best plan box by box."""
    sweeps, boxes = SweepSearch(search), len(search.instance.containers)
    for number in itertools.count():
        growth = _ROUND_GROWTH**number
        choice = sweeps.improve(growth)
        assert search.best is not None
        by_rule = search.best.copy()
        by_rule[:, AGV] = ANY_AGV
        choices = _CHOICES if boxes <= _MOST_BOXES_FOR_ALL_CHOICES else [choice] * CHAINS
        starts = [*(_Start(by_rule, one) for one in choices[1:]), _Start(search.best, choice)]
        length = growth * min(CHAINS * _FIRST_ROUND * boxes**2, _BOXES_TIMED_AFTER_A_SWEEP / boxes)
        annealer.run_round(starts, min(length, search.stop.stall or math.inf))
        if search.over:
            return


class _Annealer:
    def __init__(self, search: Search) -> None:
        instance = search.instance
        self.search, self.chains = search, search.new_chains()
        self.marks = [checkpoints_for(instance, chain) for chain in self.chains]
        self.move_price_s = move_price_s(instance) if instance.gantry else 0.0
        self.reach = max(4, min(len(instance.agvs), 2 * len(instance.quay_cranes)))
        self.odds, self.odds_with_agvs = _odds(instance, agv_moves=False), _odds(instance, agv_moves=True)

    def run_round(self, starts: list[_Start], length: float) -> None:
        """Anneals the order and the cranes, and then the AGVs too: choosing each by rule can shut out the optimum."""
        self._restart(starts)
        self._anneal(length * (1 - _AGV_SHARE), 1 - _AGV_SHARE, heat=1.0)
        self._restart([_Start(self.search.with_agvs(chain.best, chain.choice), chain.choice) for chain in self.chains])
        self._anneal(length * _AGV_SHARE, 1.0, heat=_REHEAT)

    def shorten_trips(self, length: float) -> None:
        search = self.search
        assert search.best is not None
        self._restart([_Start(search.best, _SHORT_TRIPS)] * CHAINS)
        for done, evaluations in search.stage(length, to_the_end=True):
            each_s = (1 - done) ** 2 * search.travel_s / len(search.best)
            objective = Objective(
                temperature_s=0.0,
                makespan_weight=0.0,
                late_weight=0.0,
                target_s=0.0,
                travel_weight=1.0,
                ceiling_s=search.makespan_s * (1 + SAME_SHARE),
                odds=self.odds_with_agvs,
                reach=self.reach,
                move_weight_s=search.travel_s,  # No saving on trips is worth a gantry move.
            )
            objectives = [objective._replace(temperature_s=each_s * hot) for hot in _HOT_FOR_TRIPS]
            search.advance(cool, self.chains, evaluations, self.marks, objectives)

    def _restart(self, starts: list[_Start]) -> None:
        self.chains = [chain._replace(choice=start.choice) for chain, start in zip(self.chains, starts, strict=True)]
        for chain, start in zip(self.chains, starts, strict=True):
            chain.plan[:] = chain.best[:] = start.plan
            chain.score[:] = NO_SCORE

    def _anneal(self, length: float, share: float, heat: float) -> None:
        search = self.search
        odds = [self.odds if (chain.plan[:, AGV] == ANY_AGV).all() else self.odds_with_agvs for chain in self.chains]
        for done, evaluations in search.stage(length, share):
            each_s = search.makespan_s / len(search.instance.containers)
            temperatures_s = [each_s * (heat * hot) ** (1 - done) * _COLD**done for hot in _HOT]
            search.advance(cool, self.chains, evaluations, self.marks, list(map(self._objective, temperatures_s, odds)))

    def _objective(self, temperature_s: float, odds: Floats) -> Objective:
        instance = self.search.instance
        return Objective(
            temperature_s=temperature_s,
            makespan_weight=1.0,
            late_weight=4 / min(len(instance.quay_cranes), 4),
            target_s=self.search.makespan_s - 3 * temperature_s,
            # A long plan has too few evaluations to take back the detours that it would otherwise accept for nothing.
            travel_weight=min(0.1, len(instance.containers) / 20_000),
            ceiling_s=math.inf,
            odds=odds,
            reach=self.reach,
            move_weight_s=_MOVE_WEIGHT * self.move_price_s,
            move_price_s=self.move_price_s,
        )


def _odds(instance: Instance, agv_moves: bool) -> Floats:
    cranes = bool((np.isfinite(instance.haul_s).sum(axis=1) > 1).any())
    agvs = agv_moves and len(instance.agvs) > 1
    # On a ship of many boxes the sweeps have settled the cranes, and one box on another crane costs two gantry moves.
    crane_moves = cranes * (min(1.0, 30 / len(instance.containers)) if instance.gantry else 1)
    touring = suits_a_tour(instance)
    weights = {
        "shift_box": 25,
        "swap_boxes": 15,
        "swap_within_block": 20 * (len(instance.blocks) < len(instance.containers)),
        "swap_lines": 8 * (cranes or agvs),
        "other_crane": 8 * crane_moves,
        "trade_cranes": 8 * crane_moves,
        "shift_run": 4,
        "reverse_run": 2 + 8 * touring,
        "follow_on": 30 * touring,
        "other_agv": 15 * agvs,
        "trade_agvs": 20 * agvs,
        "free_agvs": 2 * agvs,
    }
    added = np.cumsum([weights[move] for move in OPERATORS])
    return added / added[-1]
