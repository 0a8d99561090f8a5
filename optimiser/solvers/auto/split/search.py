"""Searches the split of the ship and the direction of work, for the cranes alone."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from optimiser.model.arrays import ANY_AGV, Plan
from optimiser.model.calls.timeline import HATCH
from optimiser.model.durations import durations_of
from optimiser.model.precedence import order_by
from optimiser.model.states import machines_for
from optimiser.solvers.auto.parameters import Parameters
from optimiser.solvers.auto.split.annealing import SplitChain, SplitObjective, anneal_split
from optimiser.solvers.auto.split.hatches import EASTWARD, WESTWARD, Workload, workload_of
from optimiser.solvers.auto.split.stints import Split, copy_of, sweep
from optimiser.solvers.frame.budget import Budget, work_of_an_evaluation
from optimiser.solvers.frame.random_numbers import stream_from

_WAYS = (EASTWARD, WESTWARD)
_WORK_OF_A_LAYER = 60  # The cranes alone are timed layer by layer, so many trials count as one evaluation.


class SplitSearch:
    """Each round starts from the best sweep of each way, and from the two best splits of the round before."""

    def __init__(self, search: Budget, params: Parameters, standing_price: float) -> None:
        instance, cranes = search.instance, len(search.instance.quay_cranes)
        self.search, self.params, self.crew = search, params, np.flatnonzero(np.isfinite(instance.haul_s).any(axis=0))
        lift_s = float(min(durations_of(instance).to_platform_s[instance.move != HATCH], default=0.0))
        self.move_price_s, self.standing_price = params.gantry_move_price * lift_s / cranes, standing_price / cranes
        self.handover_price_s = min(lift_s, params.handover_price * search.bound_s)
        self.take_on(workload_of(instance))

    def take_on(self, workload: Workload) -> None:
        search, hatches, self.workload = self.search, workload.hatches, workload
        self.work_s = float(hatches.worked_s[EASTWARD, -1])
        self.cycle_s = max(self.work_s / len(search.instance.containers), 1e-6)
        self.layers = len(np.unique(hatches.layer_ends[EASTWARD]))
        self.trials = max(1, work_of_an_evaluation(search.instance) // (_WORK_OF_A_LAYER * self.layers))
        self.even = [sweep(hatches, search.tables, way, self.crew, self.work_s / len(self.crew)) for way in _WAYS]
        self.sweeps = self.leaders = self.even.copy()

    def try_crews(self) -> None:
        """Where the ship is short or its bays uneven, fewer cranes may do as well, and with fewer moves."""
        least_s = [math.inf, math.inf]
        for way, split in self.search.within(self._crew_sweeps(), 0.2):
            self.search.evaluations += 1
            if (cost_s := self._timed(split).best_cost_s[0]) < least_s[way]:
                least_s[way], self.sweeps[way] = cost_s, split

    def length(self, growth: float) -> float:
        """The cranes alone give no schedule, and must not use up a stall."""
        trials = growth * self.params.split_trials_per_pair_of_layers * self.layers**2
        return min(trials / self.trials, self.search.stall / 3)

    def improve(self, growth: float, share: float) -> list[Split]:
        """Each chain's best split, the best foremost."""
        search, chains = self.search, list(map(self.chain, self.sweeps + self.leaders))
        hot_s = [hot * search.bound_s for hot in self.params.split_hot_alone]
        cold_s = self.params.split_cold * self.cycle_s
        for evaluations, temperatures_s in search.cooling(self.length(growth), share, hot_s, cold_s):
            search.run_chains(anneal_split, chains, evaluations, temperatures_s, trials=self.trials)
            search.report()
        ranked = [chain.best for chain in sorted(chains, key=lambda chain: chain.best_cost_s[0])]
        self.leaders = ranked[:2]
        return ranked

    def cooling(self, length: float, share: float) -> Iterator[tuple[int, list[float]]]:
        """For chains that dispatch all machines along each split."""
        hot_s = [hot * self.cycle_s for hot in self.params.split_hot_dispatched]
        return self.search.cooling(length, share, hot_s, self.params.split_cold * self.cycle_s)

    def chain(self, split: Split) -> SplitChain:
        instance, params = self.search.instance, self.params
        near = params.split_near * self.cycle_s, params.split_near_per_degree
        return SplitChain(
            self.workload,
            SplitObjective(
                self.move_price_s,
                self.handover_price_s,
                self.standing_price,
                params.port_price,
                params.stint_price,
                *near,
            ),
            split=copy_of(split),
            trial=copy_of(split),
            best=copy_of(split),
            best_cost_s=np.full(1, np.inf),
            ends_s=np.zeros(len(instance.quay_cranes)),
            places=np.zeros(len(split.ways), np.int64),
            last_takers=np.zeros(self.workload.bays.max() + 1, np.int64),
            starts_s=np.full(len(instance.containers), -np.inf),
            machines=machines_for(instance),
            stream=stream_from(self.search.random),
        )

    def rows_of(self, split: Split) -> Plan:
        """In the order in which the cranes alone would begin them, as far as `after` allows."""
        hatches, timed_s = self.workload.hatches, self._timed(split).starts_s
        places, lifts = hatches.starts[:-1].copy(), len(timed_s)
        crane_of, starts_s = np.empty(lifts, np.int64), np.empty(lifts)
        for hatch, count, taker, _ in split.stints[: split.length[0]].tolist():
            way, own = split.ways[hatch], slice(places[hatch], places[hatch] + count)
            order, worked_s = hatches.boxes[way, own], hatches.worked_s[way, own]
            # Only the first lift of each layer has a start, and the others have -inf.
            latest = np.maximum.accumulate(np.where(timed_s[order] >= 0, np.arange(count), 0))
            starts_s[order] = np.maximum(0, timed_s[order][latest]) + worked_s - worked_s[latest]
            crane_of[order] = taker
            places[hatch] += count
        order = np.array(order_by(starts_s.tolist(), self.search.instance.after))
        return np.column_stack([order, np.full(lifts, ANY_AGV), crane_of[order]]).astype(np.int32)

    def _timed(self, split: Split) -> SplitChain:
        chain = self.chain(split)
        anneal_split(self.search.tables, self.search.rules, chain, 1, 0.0)
        return chain

    def _crew_sweeps(self) -> Iterator[tuple[int, Split]]:
        """For each run of cranes: even shares, and shares as large as the bound leaves room for."""
        needed = min(len(self.crew), int(self.work_s / max(self.search.bound_s, 1e-9)))
        for size in range(len(self.crew), max(0, needed - 2), -1):
            for first, way in itertools.product(range(len(self.crew) - size + 1), _WAYS):
                crew, even_s = self.crew[first : first + size], self.work_s / size
                roomy_s = self.search.bound_s * np.array([0.9, 0.95, 1.0])
                for share_s in (even_s, *roomy_s[(roomy_s > even_s) & (roomy_s * (size - 1) < self.work_s)]):
                    yield way, sweep(self.workload.hatches, self.search.tables, way, crew, share_s)
