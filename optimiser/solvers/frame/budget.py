"""What every search counts: its evaluations, its time, and how its best plan has improved."""

import contextlib
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from optimiser.model.aim import SAME_SHARE, Score, beats
from optimiser.model.arrays import tables_of
from optimiser.model.bound import lower_bound
from optimiser.model.instance import Instance
from optimiser.model.schedule import Schedule
from optimiser.solvers.frame.chain import NO_SCORE, rules_of
from optimiser.stop import Stop

# The same on every machine, so that a stop by count gives the same result on any number of cores.
CHAINS = 4

_WORK_IN_A_SLICE = 80_000_000  # Some hundredths of a second, between looks at the clock and at Ctrl-C.
_REPORT_EVERY_S = 0.05

Item = TypeVar("Item")


def work_of_an_evaluation(instance: Instance) -> int:
    """In proportion to the time that it takes. With a gantry, `auto` cannot time only a part of a plan."""
    return len(instance.containers) * (len(instance.agvs) + 20) * (20 if instance.call else 3 if instance.gantry else 1)


def default_evaluations(instance: Instance, all_boxes: int | None = None) -> int:
    """About a second's work at 40 boxes, growing to some seconds. A group gets its share of that for `all_boxes`."""
    boxes = len(instance.containers)
    all_boxes = all_boxes or boxes
    work = min(2e9 * math.sqrt(all_boxes / 40), 1.5e10) * boxes / all_boxes
    return math.ceil(min(work / work_of_an_evaluation(instance), 2500 * boxes**2))


class Budget(ABC):
    """One solver's work on one instance. A subclass keeps the best plan, in the form that suits the instance.

    The chains run side by side for a slice of evaluations at a time. Between slices only the calling thread runs.
    """

    def __init__(
        self,
        instance: Instance,
        handover: str,
        stop: Stop,
        random: np.random.Generator,
        pool: Executor | None = None,
        threads: int = 1,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        self.instance, self.handover, self.stop, self.random = instance, handover, stop, random
        self.pool, self.threads, self._progress = pool, threads, progress
        self._began_s = self._reported_s = time.perf_counter()
        self._whole = stop
        # With buried loads it bounds the search's estimates, and not the exact times.
        self.bound_s = lower_bound(replace(instance, yard=None) if instance.yard else instance, handover)
        self.tables, self.rules = tables_of(instance, handover), rules_of(instance)
        self.evaluations = 0
        self.history: list[tuple[int, float]] = []
        self.score = NO_SCORE
        self._longest_slice = max(4 * CHAINS, _WORK_IN_A_SLICE // work_of_an_evaluation(instance))

    @abstractmethod
    def start_from(self, schedule: Schedule) -> None:
        """Takes a valid schedule as the best so far."""

    @abstractmethod
    def schedule(self) -> Schedule:
        """The best so far."""

    @property
    def makespan_s(self) -> float:
        return self.score.makespan_s

    @property
    def has_plan(self) -> bool:
        return bool(self.history)

    @property
    def proven(self) -> bool:
        return self.makespan_s <= self.bound_s * (1 + 100 * SAME_SHARE)

    @property
    def stall(self) -> float:
        """The evaluations without a gain that end the search."""
        return self.stop.stall or math.inf

    @property
    def over(self) -> bool:
        """Never before there is a plan, however small the budget. The bound says nothing of ships that end sooner."""
        spent = self._since_improved() >= self.stall or self.evaluations_left() <= 0 or self.seconds_left() <= 0
        return self.has_plan and (spent or (self.proven and not self.instance.ship_count))

    def evaluations_left(self) -> float:
        return (self.stop.iterations or math.inf) - self.evaluations

    def seconds_left(self) -> float:
        return (self.stop.time_limit_s or math.inf) - (time.perf_counter() - self._began_s)

    @contextlib.contextmanager
    def limited_to(self, share: float, most: float = math.inf) -> Iterator[None]:
        """For a first part of the search: a share of the budget, and at most so many evaluations."""
        whole = self.stop
        iterations = min(most, share * (whole.iterations or math.inf))
        self.stop = Stop(
            math.ceil(iterations) if iterations < math.inf else None,
            whole.time_limit_s and share * whole.time_limit_s,
            whole.stall,
        )
        try:
            yield
        finally:
            self.stop = whole

    def stage(self, length: float, share: float = 1.0, *, to_the_end: bool = False) -> Iterator[tuple[float, int]]:
        """Cuts a stage into slices, and gives for each how much of the stage is done, and its evaluations.

        A stage has `length` evaluations, or `share` of the budget that is left, if that ends sooner. Unless it is to
        run `to_the_end`, a stall or a proven optimum ends it too.
        """
        began, began_s = self.evaluations, time.perf_counter()
        left, seconds = self.evaluations_left(), share * self.seconds_left()
        length = min(left, max(1, min(length, share * left)))
        while to_the_end or not self.over:
            spent, spent_s = self.evaluations - began, time.perf_counter() - began_s
            if self.has_plan and (spent + 1 > length or spent_s >= seconds):
                return
            # Early slices are short, so that the history shows how the search converges.
            size = min(self._longest_slice, max(self.evaluations // 4, 32), length / 12 + 32, length - spent)
            if self.stop.stall and not to_the_end:
                size = min(size, self.stop.stall - self._since_improved())
            if spent and math.isfinite(seconds):
                size = min(size, CHAINS + spent / spent_s * min(seconds / 12, seconds - spent_s))
            yield min(1.0, max(spent / max(length, 1), spent_s / max(seconds, 1e-9))), max(1, int(size))

    def cooling(
        self, length: float, share: float, hot: Sequence[float], cold: float
    ) -> Iterator[tuple[int, list[float]]]:
        """A stage of geometric cooling: for each slice, its evaluations and each chain's temperature."""
        for done, evaluations in self.stage(length, share):
            yield evaluations, [one ** (1 - done) * cold**done for one in hot]

    def within(self, items: Iterable[Item], share: float = 1.0, length: float = math.inf) -> Iterator[Item]:
        """As many of the items as a stage has room for. The caller counts an evaluation for each."""
        return (item for item, _ in zip(items, self.stage(length, share), strict=False))

    def run_chains(
        self, step: Callable[..., Any], chains: Sequence[Any], evaluations: int, *own: Sequence[Any], trials: int = 1
    ) -> None:
        """Shares evaluations among the chains, as `step(tables, rules, chain, its trials, *its entries of own)`.

        So many `trials` count as one evaluation.
        """
        each, spare = divmod(evaluations, len(chains))
        jobs = [
            (self.tables, self.rules, chain, trials * (each + (number < spare)), *entries)
            for number, (chain, *entries) in enumerate(zip(chains, *own, strict=True))
            if number < evaluations
        ]
        list((self.pool.map if self.pool else map)(lambda job: step(*job), jobs))
        self.evaluations += evaluations

    def report(self, fraction: float = 0.0) -> None:
        now_s = time.perf_counter()
        if self._progress is None or not self.has_plan or now_s - self._reported_s < _REPORT_EVERY_S:
            return
        self._reported_s, stop = now_s, self._whole
        fraction = max(
            fraction,
            self.evaluations / (stop.iterations or math.inf),
            (now_s - self._began_s) / (stop.time_limit_s or math.inf),
            self._since_improved() / (stop.stall or math.inf),
        )
        self._progress(min(fraction, 1.0))

    def _record(self, score: Score) -> None:
        """Notes the score of a new best plan."""
        if score.makespan_s < self.makespan_s * (1 - SAME_SHARE):
            self.history.append((self.evaluations, score.makespan_s))
        self.score = score

    def _since_improved(self) -> int:
        return self.evaluations - (self.history[-1][0] if self.history else 0)

    def _beaten_by(self, score: Score) -> bool:
        return beats(score, self.score)
