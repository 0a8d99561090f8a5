"""Searches for the schedule that is shortest in traffic, by feeding measured delays back into the travel times.

A plan that is tight on paper passes every delay on to the ship. Solved again with longer trips, it sends AGVs out
earlier and over shorter ways, and the delays fall into slack. Each such plan is simulated, and the best is kept.
"""

import itertools
import math
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event
from typing import NamedTuple

import numpy as np

from optimiser.instance import Floats, Instance
from optimiser.result import Result
from optimiser.schedule import Schedule
from optimiser.solvers.search import default_evaluations
from optimiser.solving import solve
from optimiser.stop import Stop
from optimiser.timing import evaluate

ROUND = 4
"""Candidates that are made from the same knowledge, so that the result does not depend on the number of cores."""

NEAR_ENOUGH = 1.001
"""A simulated makespan this near to the lower bound ends the search."""


class Trial(NamedTuple):
    """What a simulation found. The delays are beyond the nominal times, for each box of the instance."""

    makespan_s: float
    haul_delay_s: Floats
    empty_delay_s: Floats


@dataclass(frozen=True, eq=False)
class _Recipe:
    padding: float  # Every trip is lengthened by this many times the usual delay.
    repairs: bool  # Start from the best plan, with each of its own delays in place.
    seed: int


@dataclass(frozen=True, eq=False)
class _Tried:
    schedule: Schedule
    trial: Trial
    padding: float


class _Cancelled(Exception):
    pass


def solve_with_feedback(
    instance: Instance,
    simulate: Callable[[Schedule], Trial],
    solver: str = "auto",
    *,
    stop: Stop,
    seed: int = 0,
    handover: str = "direct",
    progress: Callable[[float], None],
    threads: int | None = None,
) -> tuple[Result, float]:
    """The best schedule in traffic, and its simulated makespan. The plain plan is the first to be tried.

    A count in `stop` holds for each solve. A time limit holds for the whole search, which then uses it up.
    """
    limit_s = stop.time_limit_s or math.inf
    plain_stop = _plain_stop(instance, stop)
    plain = solve(
        instance,
        solver,
        stop=plain_stop,
        seed=seed,
        handover=handover,
        threads=threads,
        progress=lambda *_: progress(0),
    )
    search = _Search(instance, simulate, "auto" if solver == "exact" else solver, stop, handover, plain)
    interrupted = plain.interrupted
    trials = math.inf if stop.time_limit_s else _usual_trials(instance)
    rng = np.random.default_rng(seed)
    with ThreadPoolExecutor(min(ROUND, threads or os.cpu_count() or 1)) as pool:
        try:
            while not interrupted and len(search.tried) <= trials and search.worth_going_on(limit_s):
                for result in pool.map(search.solve, search.next_recipes(rng), itertools.repeat(search.best)):
                    if search.worth_going_on(limit_s):
                        search.judge(*result)
                        progress(min(1.0, max(len(search.tried) / (trials + 1), search.elapsed_s / limit_s)))
        except KeyboardInterrupt:
            interrupted = True
        finally:
            search.cancelled.set()
    best = search.best
    result = replace(
        plain,
        schedule=best.schedule,
        makespan_s=evaluate(instance, best.schedule, handover).makespan_s,
        history=tuple(search.history),
        solve_time_s=search.elapsed_s,
        evaluations=search.evaluations,
        interrupted=interrupted,
    )
    return result, best.trial.makespan_s


def _plain_stop(instance: Instance, stop: Stop) -> Stop:
    """The plain plan is the one that no time limit would give, unless that takes more than half of the limit."""
    if stop.time_limit_s is None:
        return stop
    iterations = stop.iterations or (None if stop.stall else default_evaluations(instance))
    return Stop(iterations, stop.time_limit_s / 2, stop.stall)


def _usual_trials(instance: Instance) -> int:
    return ROUND * min(12, math.ceil(2000 / len(instance.containers)))


class _Search:
    def __init__(
        self,
        instance: Instance,
        simulate: Callable[[Schedule], Trial],
        solver: str,
        stop: Stop,
        handover: str,
        plain: Result,
    ) -> None:
        self.instance, self.simulate, self.solver, self.handover, self.plain = (
            instance,
            simulate,
            solver,
            handover,
            plain,
        )
        self.started_s = time.perf_counter() - plain.solve_time_s
        self.limit_s = stop.time_limit_s or math.inf
        self.budget = stop.iterations or default_evaluations(instance) // DIV
        self.cancelled = Event()
        self.evaluations, self.simulation_s = 0, 0.0
        self.tried: list[_Tried] = []
        self.history: list[tuple[int, float]] = []
        self.judge(plain, 0.0)
        first = self.best.trial
        self.usual_delay_s = max(1.0, float(np.mean([first.haul_delay_s, first.empty_delay_s])))

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self.started_s

    @property
    def best(self) -> _Tried:
        return min(self.tried, key=lambda one: one.trial.makespan_s)

    def worth_going_on(self, limit_s: float) -> bool:
        in_time = self.elapsed_s + 1.5 * self.simulation_s < limit_s
        return in_time and self.best.trial.makespan_s > NEAR_ENOUGH * self.plain.lower_bound_s

    def judge(self, result: Result, padding: float) -> None:
        began_s = time.perf_counter()
        self.tried.append(_Tried(result.schedule, self.simulate(result.schedule), padding))
        self.simulation_s = max(self.simulation_s, time.perf_counter() - began_s)
        self.evaluations += result.evaluations
        if self.best is self.tried[-1]:
            self.history.append((self.evaluations, self.best.trial.makespan_s))

    def next_recipes(self, rng: np.random.Generator) -> list[_Recipe]:
        seeds = rng.integers(2**31, size=ROUND).tolist()
        if len(self.tried) == 1:
            return [_Recipe(padding, False, seed) for padding, seed in zip((0.7, 1.0, 1.5, 2.5), seeds, strict=True)]
        # The simulation is chaotic, so the best few tell more about the right padding than the best one.
        leaders = sorted((one for one in self.tried if one.padding), key=lambda one: one.trial.makespan_s)[:3]
        paddings = np.mean([one.padding for one in leaders]) * rng.lognormal(0, 0.35, ROUND)
        return [
            _Recipe(float(padding), index >= FRESH, seed)
            for index, (padding, seed) in enumerate(zip(paddings, seeds, strict=True))
        ]

    def solve(self, recipe: _Recipe, best: _Tried) -> tuple[Result, float]:
        def check(*_: float) -> None:
            if self.cancelled.is_set():
                raise _Cancelled

        left_s = max(1e-3, self.limit_s - self.elapsed_s - 2 * self.simulation_s)
        result = solve(
            self._padded(recipe, best),
            self.solver,
            stop=Stop(
                max(1, int(self.budget * (REPAIR if recipe.repairs else 1))), left_s if left_s < math.inf else None
            ),
            seed=recipe.seed,
            handover=self.handover,
            progress=check,
            threads=1,
            initial=best.schedule if recipe.repairs else None,
        )
        return result, recipe.padding

    def _padded(self, recipe: _Recipe, best: _Tried) -> Instance:
        """Half of the padding is the same for every trip, and half grows with its length: long trips meet more traffic."""
        instance, pad_s = self.instance, recipe.padding * self.usual_delay_s
        typical_s = max(1.0, float(instance.haul_s.min(axis=1).mean()))

        def padded(times_s: Floats) -> Floats:
            return times_s * (1 + pad_s / 2 / typical_s) + pad_s / 2

        haul_s = padded(instance.haul_s)
        if recipe.repairs:
            haul_s = haul_s + OWN * (best.trial.haul_delay_s + best.trial.empty_delay_s)[:, None]
        gantry = instance.gantry and replace(instance.gantry, empty_s=padded(instance.gantry.empty_s))
        return replace(instance, haul_s=haul_s, empty_s=padded(instance.empty_s), gantry=gantry)


FRESH, REPAIR, OWN, DIV = 2, 0.25, 1.0, 4
