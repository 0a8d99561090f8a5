"""Searches the split of the ship and the direction of work: first for the cranes alone, then with all machines."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimiser.model.durations import durations_of
from optimiser.model.instance import Instance
from optimiser.model.timing_kernel import AgvChoice
from optimiser.solvers.auto.loads.dispatching import DispatchRule, queues_for
from optimiser.solvers.auto.loads.first_plans import CHOICES, dispatch_rules_for, trips_cost_s
from optimiser.solvers.auto.split.annealing import Judge, Walk, anneal_split, cost_of
from optimiser.solvers.auto.split.hatches import EASTWARD, WESTWARD, hatches_of
from optimiser.solvers.auto.split.stints import Split, copy_of, sweep
from optimiser.solvers.frame.budget import CHAINS, work_of_an_evaluation
from optimiser.solvers.frame.search import Search

_WAYS = (EASTWARD, WESTWARD)

# The cranes alone are timed layer by layer, so that many such trials are as much work as one evaluation.
_WORK_OF_A_LAYER = 60
# The lengths of the first round's stages.
_TRIALS_PER_PAIR_OF_LAYERS = 2000
_BOXES_DISPATCHED = 2_000_000

# Temperatures. The cranes alone start from a share of the bound, and the others are shares of a crane's mean cycle.
_HOT_ALONE = (0.01, 0.01, 0.004, 0.004)
_HOT_DISPATCHED = (0.3, 0.3, 0.08, 0.08)
_COLD = 0.02
_NEAR = 0.3
_NEAR_PER_DEGREE = 4


class _CostedSplit(NamedTuple):
    cost_s: float
    split: Split
    rule: DispatchRule
    choice: AgvChoice


def move_price_s(instance: Instance) -> float:
    """What a further gantry move must gain to be worth making.

    In traffic a move costs its crane more than in the model, because an AGV may not make for the new stop until the
    crane has set off. Cranes with no portal trolley's time are those of a textbook problem, where moves are free.
    """
    return 0.5 * float(durations_of(instance).to_platform_s.min()) / len(instance.quay_cranes)


class SweepSearch:
    """Keeps its best splits from one round to the next. Every whole plan goes to the `Search`."""

    def __init__(self, search: Search) -> None:
        instance = search.instance
        assert instance.gantry is not None
        self.search, self.chains = search, search.new_chains()
        self.hatches, self.dispatch_rules = hatches_of(instance, instance.gantry), dispatch_rules_for(search)
        self.queues = [queues_for(instance) for _ in self.chains]
        self.work_s = float(self.hatches.worked_s[EASTWARD, -1])
        self.cycle_s = max(self.work_s / len(instance.containers), 1e-6)
        self.layers = len(np.unique(self.hatches.layer_ends[EASTWARD]))
        trials = max(1, work_of_an_evaluation(instance) // (_WORK_OF_A_LAYER * self.layers))
        self.alone = Judge(False, trials, self.dispatch_rules[0], _first_box_s(instance), move_price_s(instance))
        self.crew = np.flatnonzero(np.isfinite(instance.haul_s).any(axis=0))
        self.even = [sweep(self.hatches, search.tables, way, self.crew, self.work_s / len(self.crew)) for way in _WAYS]
        self.best_sweeps = [_CostedSplit(math.inf, split, self.dispatch_rules[0], CHOICES[0]) for split in self.even]
        self.dispatched: list[_CostedSplit] = []

    def improve(self, growth: float) -> AgvChoice:
        """One round, which is `growth` times as long as the first. Gives the rule for AGVs that has done best."""
        search, boxes = self.search, len(self.search.instance.containers)
        if not self.dispatched:
            self._dispatch(self.even[EASTWARD], self.dispatch_rules[0], CHOICES[0])
            self._try_crews()
        length = min(growth * _TRIALS_PER_PAIR_OF_LAYERS * self.layers**2 / self.alone.trials, self._most_evaluations())
        hot_s = [hot * search.bound_s for hot in _HOT_ALONE]
        ends = self._anneal(self.best_sweeps * (CHAINS // 2), self.alone, hot_s, length, share=0.75)
        for trial, _ in zip(self._rule_trials(_ranked(ends)), search.stage(math.inf, 0.3), strict=False):
            self._dispatch(*trial)

        length = min(growth * _BOXES_DISPATCHED / boxes, length / 10)
        hot_s = [hot * self.cycle_s for hot in _HOT_DISPATCHED]
        starts = (self.dispatched * CHAINS)[:2] * (CHAINS // 2)
        ends = self._anneal(starts, self.alone._replace(dispatched=True, trials=1), hot_s, length, share=0.5)
        for one, _ in zip(ends, search.stage(len(ends)), strict=False):
            self._dispatch(one.split, one.rule, one.choice)
        return self.dispatched[0].choice

    def _most_evaluations(self) -> float:
        """The cranes alone give no schedule, and must not use up a stall."""
        return (self.search.stop.stall or math.inf) / 3

    def _try_crews(self) -> None:
        """Where the ship is short or its bays uneven, fewer cranes may do as well, and with fewer moves."""
        for (way, split), _ in zip(self._crew_sweeps(), self.search.stage(math.inf, 0.2), strict=False):
            cost_s = self._cost_s(split, self.alone, CHOICES[0])
            if cost_s < self.best_sweeps[way].cost_s:
                self.best_sweeps[way] = _CostedSplit(cost_s, split, self.dispatch_rules[0], CHOICES[0])

    def _crew_sweeps(self) -> Iterator[tuple[int, Split]]:
        """For each run of cranes: even shares, and shares as large as the bound leaves room for."""
        needed = min(len(self.crew), int(self.work_s / max(self.search.bound_s, 1e-9)))
        for size in range(len(self.crew), max(0, needed - 2), -1):
            for first, way in itertools.product(range(len(self.crew) - size + 1), _WAYS):
                crew, even_s = self.crew[first : first + size], self.work_s / size
                roomy_s = self.search.bound_s * np.array([0.9, 0.95, 1.0])
                for share_s in (even_s, *roomy_s[(roomy_s > even_s) & (roomy_s * (size - 1) < self.work_s)]):
                    yield way, sweep(self.hatches, self.search.tables, way, crew, share_s)

    def _rule_trials(self, annealed: list[_CostedSplit]) -> Iterator[tuple[Split, DispatchRule, AgvChoice]]:
        """Where the yard or the fleet sets the pace, even shares may beat those that suit the cranes alone."""
        for rule, split in itertools.product(self.dispatch_rules, [*(one.split for one in annealed), *self.even]):
            yield split, rule, CHOICES[0]
        split = self.dispatched[0].split
        for choice, rule in itertools.product(CHOICES[1:], self.dispatch_rules):
            yield split, rule, choice

    def _dispatch(self, split: Split, rule: DispatchRule, choice: AgvChoice) -> None:
        cost_s = self._cost_s(split, self.alone._replace(dispatched=True, rule=rule), choice)
        self.search.offer(self.chains[0].plan, choice)
        tried = _CostedSplit(cost_s + trips_cost_s(self.search), split, rule, choice)
        self.dispatched = _ranked([*self.dispatched, tried])[:CHAINS]
        self.search.report()

    def _cost_s(self, split: Split, judge: Judge, choice: AgvChoice) -> float:
        search, chain = self.search, self.chains[0]._replace(choice=choice)
        search.evaluations += 1
        return cost_of(search.tables, search.rules, chain, self._walk(split), split, judge, math.inf)

    def _anneal(
        self, starts: list[_CostedSplit], judge: Judge, hot_s: list[float], length: float, share: float
    ) -> list[_CostedSplit]:
        chains = [chain._replace(choice=start.choice) for chain, start in zip(self.chains, starts, strict=True)]
        walks = [self._walk(start.split, number) for number, start in enumerate(starts)]
        judges = [judge._replace(rule=start.rule) for start in starts]
        for done, evaluations in self.search.stage(length, share):
            temperatures_s = [one_s ** (1 - done) * (_COLD * self.cycle_s) ** done for one_s in hot_s]
            heats = [(one_s, max(_NEAR_PER_DEGREE * one_s, _NEAR * self.cycle_s)) for one_s in temperatures_s]
            self.search.advance(anneal_split, chains, evaluations, walks, judges, heats)
        return [
            start._replace(cost_s=float(walk.best_cost_s[0]), split=walk.best)
            for start, walk in zip(starts, walks, strict=True)
        ]

    def _walk(self, split: Split, chain: int = 0) -> Walk:
        boxes, cranes = self.search.instance.haul_s.shape
        return Walk(
            self.hatches,
            split=copy_of(split),
            trial=copy_of(split),
            best=copy_of(split),
            best_cost_s=np.full(1, np.inf),
            ends_s=np.zeros(cranes),
            places=np.zeros(len(split.ways), np.int64),
            crane_of=np.zeros(boxes, np.int64),
            queues=self.queues[chain],
        )


def _ranked(tried: list[_CostedSplit]) -> list[_CostedSplit]:
    return sorted(tried, key=lambda one: one.cost_s)


def _first_box_s(instance: Instance) -> float:
    """The soonest that any box is at the quay."""
    leaves_s = np.maximum(instance.fetch_s, instance.start_s.min(axis=0)[instance.block]) + instance.drop_s
    return float((leaves_s + instance.haul_s.min(axis=1)).min())
