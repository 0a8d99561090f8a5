"""`auto`: a dispatcher's plan, then rounds of annealing, then shorter trips at the same makespan."""

import math
from dataclasses import dataclass

import numpy as np

from optimiser.instance import Floats, Instance
from optimiser.machines import AgvChoice
from optimiser.solvers.chain import SAME_SHARE
from optimiser.solvers.cooling import Aim, checkpoints_for, cool
from optimiser.solvers.first_plans import first_plan
from optimiser.solvers.moves import MOVES
from optimiser.solvers.search import CHAINS, Search, default_evaluations
from optimiser.tables import AGV, ANY_AGV, Plan

P = dict(
    hot=0.1,
    cold=0.003,
    late=1.0,
    below=3.0,
    travel=0.0,
    length=400,
    fin=0.2,
    finhot=0.02,
    choice=None,
    within=20,
    mk=1.0,
    boxes=15,
    trade=8,
    shift=25,
    run=4,
)


def search_auto(search: Search) -> None:
    annealer = _Annealer(search)
    start = first_plan(search, annealer.chains[0])
    boxes = len(search.instance.containers)
    length = min(CHAINS * P["length"] * boxes**2, (search.stop.stall or math.inf))
    trips_length = default_evaluations(search.instance) // 25
    kept = search.keep_back(0.04, trips_length)
    while not search.over:
        before = search.evaluations
        annealer.restart(
            [start.plan] * CHAINS, [start.choice if P["choice"] is None else AgvChoice(*P["choice"])] * CHAINS
        )
        share = 1.0 if search.evaluations_left() < 1.5 * length else 1.0
        annealer.anneal(length * (1 - P["fin"]), (1 - P["fin"]) * share, P["hot"], P["cold"], agv_moves=False)
        annealer.finish(length * P["fin"])
        if search.evaluations == before:
            break
    search.give_back(kept)
    annealer.shorten_trips(trips_length)


class _Annealer:
    def __init__(self, search: Search) -> None:
        self.search, self.chains = search, search.new_chains()
        self.marks = [checkpoints_for(search.instance, chain) for chain in self.chains]
        instance = search.instance
        self.reach = max(4, min(len(instance.agvs), 2 * len(instance.quay_cranes)))

    def restart(self, plans: list[Plan], choices: list[AgvChoice]) -> None:
        self.chains = [chain._replace(choice=choice) for chain, choice in zip(self.chains, choices, strict=True)]
        for chain, plan in zip(self.chains, plans, strict=True):
            chain.plan[:] = plan
            chain.best[:] = plan
            chain.score[:] = (np.inf, np.inf)

    def anneal(self, length: float, share: float, hot: float, cold: float, *, agv_moves: bool) -> None:
        search, instance = self.search, self.search.instance
        odds = _odds(instance, agv_moves)
        for done, evaluations in search.stage(length, share):
            temperature_s = search.makespan_s / len(instance.containers) * hot * (cold / hot) ** done
            aim = Aim(
                temperature_s=temperature_s,
                makespan_weight=P["mk"],
                late_weight=P["late"] / min(len(instance.quay_cranes), 4),
                target_s=search.makespan_s - P["below"] * temperature_s,
                travel_weight=P["travel"] / len(instance.agvs),
                ceiling_s=math.inf,
                odds=odds,
                reach=self.reach,
            )
            search.advance(cool, self.chains, evaluations, self.marks, [aim] * CHAINS)

    def finish(self, length: float) -> None:
        plans = []
        for chain in self.chains:
            self.search.offer(chain.best, chain.choice)
            plan = chain.best.copy()
            plan[:, AGV] = self.search.timed.log["agv"]
            plans.append(plan)
        self.restart(plans, [chain.choice for chain in self.chains])
        self.anneal(length, 1.0, P["finhot"], P["cold"], agv_moves=True)

    def shorten_trips(self, length: int) -> None:
        search = self.search
        assert search.best is not None
        self.restart([search.best] * CHAINS, [AgvChoice(2.0, True)] * CHAINS)
        odds = _odds(search.instance, agv_moves=True)
        for done, evaluations in search.stage(length, to_the_end=True):
            temperature_s = 0.02 * (1 - done) * search.travel_s / len(search.best)
            ceiling_s = search.makespan_s * (1 + SAME_SHARE)
            aim = Aim(temperature_s, 0.0, 0.0, 0.0, 1.0, ceiling_s, odds, self.reach)
            search.advance(cool, self.chains, evaluations, self.marks, [aim] * CHAINS)


def _odds(instance: Instance, agv_moves: bool) -> Floats:
    cranes = bool((np.isfinite(instance.haul_s).sum(axis=1) > 1).any())
    lone = len(instance.agvs) == 1
    agvs = agv_moves and not lone
    weights = {
        "shift_box": P["shift"],
        "swap_boxes": P["boxes"],
        "swap_within_block": P["within"] * (len(instance.blocks) < len(instance.containers)),
        "swap_lines": 8 * (cranes or agvs),
        "other_crane": 8 * cranes,
        "trade_cranes": P["trade"] * cranes,
        "shift_run": P["run"],
        "reverse_run": 2 + 8 * lone,
        "relink": 100 * (lone and np.ptp(instance.empty_s) > 0),
        "other_agv": 15 * agvs,
        "trade_agvs": 20 * agvs,
        "free_agvs": 2 * agvs,
    }
    added = np.cumsum([weights[move] for move in MOVES])
    return added / added[-1]
