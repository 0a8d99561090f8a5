"""The stages of `auto` for loads alone. It ends by shortening the ships' stays and the trips at the same makespan."""

import itertools
import math

from optimiser.model.aim import SAME_SHARE
from optimiser.model.arrays import AGV, ANY_AGV, Plan
from optimiser.model.instance import Floats
from optimiser.model.timing_kernel import AgvChoice
from optimiser.solvers.auto.loads.annealing import Objective, anneal_loads, checkpoints_for
from optimiser.solvers.auto.loads.first_plans import FirstPlans
from optimiser.solvers.auto.loads.operators import odds_for
from optimiser.solvers.auto.loads.tours import TourSearch, suits_a_tour
from optimiser.solvers.auto.parameters import DEFAULTS, Parameters
from optimiser.solvers.auto.rounds import Rounds
from optimiser.solvers.auto.split.search import SplitSearch
from optimiser.solvers.frame.budget import CHAINS, default_evaluations
from optimiser.solvers.frame.chain import NO_SCORE
from optimiser.solvers.frame.search import Search

_Start = tuple[Plan, AgvChoice]


def search_auto(search: Search, params: Parameters = DEFAULTS) -> None:
    rounds = _LoadRounds(search, params)
    rounds.run(1 - params.short_trips_share)
    # A search that has ended early is not kept long for its trips.
    usual = params.short_trips_share * min(default_evaluations(search.instance), search.stall)
    rounds.shorten_trips(usual if search.over else math.inf)


class _LoadRounds(Rounds[Search]):
    def __init__(self, search: Search, params: Parameters) -> None:
        super().__init__(search, params, params.loads_standing_price)
        instance, self.chains = search.instance, search.new_chains()
        self.plans, self.carries_on = FirstPlans(search, params, self.chains), search.best is not None
        self.marks = [checkpoints_for(instance, chain) for chain in self.chains]
        self.reach = max(4, min(len(instance.agvs), 2 * len(instance.quay_cranes)))
        self.touring, self.choices = suits_a_tour(instance), itertools.cycle(params.small_choices)
        self.odds, self.odds_with_agvs = (odds_for(instance, self.touring, agvs) for agvs in (False, True))
        self.starts: list[_Start] = []
        self.hurries_ships = True

    def start(self) -> None:
        search, plans = self.search, self.plans
        if self.split:
            plans.try_split(self.split, self.split.even[0], plans.dispatch_rules[0], self.params.dispatch_choices[0])
        else:
            self.first = plans.for_standing_cranes()
            self.hurries_ships = self.is_small or bool(plans.queues[0].spare.any())
            self.tours = TourSearch(search, self.first[0], self.params.tour_temperature) if self.touring else None

    def split_the_ship(self, split: SplitSearch, growth: float) -> None:
        self.plans.improve_splits(split, growth)
        best, choice = self.search.best, self.plans.leaders[0].choice
        assert best is not None
        by_rule = best.copy()
        by_rule[:, AGV] = ANY_AGV
        self.starts = [(by_rule, one if self.is_small else choice) for one in self.params.small_choices[1:]]
        self.starts.append((best, choice))

    def share_out(self, growth: float) -> None:
        search, (plan, choice) = self.search, self.first
        if self.tours:
            self.tours.improve(self._length(growth) / 4, self.params.tour_share)
        assert search.best is not None
        # On a large instance a change of the rule for AGVs costs more than it gains.
        self.starts = [(plan, next(self.choices) if self.is_small else choice) for _ in range(CHAINS - 2)]
        self.starts += [self.first, (search.best, choice) if self.carries_on or self.tours else self.first]
        self.carries_on = True

    def anneal(self, growth: float) -> None:
        """Anneals the order and the cranes, and then the AGVs too: choosing each by rule can shut out the optimum."""
        length, agv_share = self._length(growth), self.params.agv_share
        self._cool(self.starts, length * (1 - agv_share), 1 - agv_share, heat=1.0)
        named = [(self.search.with_agvs(chain.best, chain.choice), chain.choice) for chain in self.chains]
        self._cool(named, length * agv_share, 1.0, self.params.agv_reheat)

    def shorten_trips(self, length: float) -> None:
        search = self.search
        assert search.best is not None
        self._restart([(search.best, self.params.small_choices[0])] * CHAINS)
        for done, evaluations in search.stage(length, to_the_end=True):
            objective = Objective(
                odds=self.odds_with_agvs,
                reach=self.reach,
                makespan_weight=0.0,
                travel_weight=1.0,
                ceiling_s=search.makespan_s * (1 + SAME_SHARE),
                # No saving on trips is worth a gantry move, or a second of a ship's time.
                move_weight_s=search.score.travel_s,
                port_weight=search.score.travel_s * self.hurries_ships,
            )
            each_s = (1 - done) ** 2 * search.score.travel_s / self.lifts
            temperatures_s = [each_s * hot for hot in self.params.short_trips_hot]
            search.advance(anneal_loads, self.chains, evaluations, self.marks, [objective] * CHAINS, temperatures_s)

    def _length(self, growth: float) -> float:
        most = self.params.boxes_timed_on_a_ship / self.lifts if self.split else math.inf
        return min(
            growth * min(CHAINS * self.params.loads_evaluations_per_pair * self.lifts**2, most), self.search.stall
        )

    def _restart(self, starts: list[_Start]) -> None:
        self.chains = [chain._replace(choice=choice) for chain, (_, choice) in zip(self.chains, starts, strict=True)]
        for chain, (plan, _) in zip(self.chains, starts, strict=True):
            chain.plan[:] = chain.best[:] = plan
            chain.score[:] = NO_SCORE

    def _cool(self, starts: list[_Start], length: float, share: float, heat: float) -> None:
        search, hot = self.search, [heat * hot for hot in self.params.loads_hot]
        self._restart(starts)
        odds = [self.odds if (plan[:, AGV] == ANY_AGV).all() else self.odds_with_agvs for plan, _ in starts]
        for evaluations, degrees in search.cooling(length, share, hot, self.params.cold):
            temperatures_s = [one * search.makespan_s / self.lifts for one in degrees]
            objectives = list(map(self._objective, temperatures_s, odds))
            search.advance(anneal_loads, self.chains, evaluations, self.marks, objectives, temperatures_s)

    def _objective(self, temperature_s: float, odds: Floats) -> Objective:
        move_price_s = self.split.move_price_s if self.split else 0.0
        return Objective(
            odds=odds,
            reach=self.reach,
            port_weight=self.params.loads_port_weight * self.hurries_ships,
            late_weight=4 / min(len(self.search.instance.quay_cranes), 4),
            target_s=self.search.makespan_s - 3 * temperature_s,
            # A long plan has too few evaluations to take back the detours that it would otherwise accept for nothing.
            travel_weight=min(0.1, self.lifts / 20_000),
            move_weight_s=4 * move_price_s,  # Late cranes multiply what a second is worth, and so a move's price too.
            move_price_s=move_price_s,
        )
