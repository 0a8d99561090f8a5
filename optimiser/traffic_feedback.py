"""Searches for the schedule that is shortest in traffic, by feeding measured delays back into the travel times.

A plan that is tight on paper passes every delay on to the ship. Solved again with longer trips, it sends AGVs out
earlier and over shorter ways, and the delays fall into slack. Each such plan is simulated, and the best is kept.
"""

import math
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from threading import Event
from typing import NamedTuple

import numpy as np

from optimiser.exchanges import PAIRS_TRIED, with_an_exchange
from optimiser.model.instance import Floats, Instance
from optimiser.model.schedule import Schedule
from optimiser.model.timing import evaluate, mean_trips_s
from optimiser.padding import padded
from optimiser.result import Result
from optimiser.solvers.baselines.aga_settings import AgaSettings
from optimiser.solvers.catalogue import DEFAULT_SOLVER, SearchSolver, SolverFunction, find_solver
from optimiser.solvers.frame.budget import default_evaluations
from optimiser.solving import solve
from optimiser.stop import Stop

FIRST_PADDINGS = (0.7, 1.0, 1.5, 2.5)
"""The first round lengthens every trip by these multiples of the plain plan's mean delay."""

TOUCH_UPS = (0.05, 0.02, 0.01, 0.03, 0.015)
"""Later rounds make one fresh plan, and rework the best one with these shares of a fresh plan's budget. A light
touch keeps most of what made it do well in traffic."""

JAMMED = 1.05
"""A run is jammed if its plain plan takes more than so many times as long in traffic. The search then has twice the
simulations, since the chance of who meets whom decides more than the padding does."""

SOLVING_SHARE, MOST_KEPT = 0.3, 0.9
"""In a jam, only the first share of the search solves. The rest lets two AGVs exchange their work from some lift on,
ever later, up to the second share of the plan. A new plan would lose all the luck of the best one, while an exchange
keeps that of the time before it."""

NEAR_ENOUGH = 1.001
"""A simulated makespan this near to the lower bound ends the search."""


class Trial(NamedTuple):
    """What a simulation found. The two times are means over the trips, of driving and of standing blocked."""

    makespan_s: float
    haul_s: float
    empty_s: float


class _Attempt(NamedTuple):
    """One solve with padded travel times, from scratch or from an `initial` schedule."""

    padding: float
    budget_share: float
    initial: Schedule | None
    seed: int


class _Simulated(NamedTuple):
    makespan_s: float
    schedule: Schedule
    padding: float


class _Cancelled(Exception):
    pass


def solve_with_feedback(
    instance: Instance,
    simulate: Callable[[Schedule], Trial],
    solver: str | SolverFunction,
    *,
    stop: Stop,
    seed: int,
    handover: str,
    progress: Callable[[float], None],
    threads: int | None = None,
    aga: AgaSettings | None = None,
) -> tuple[Result, float]:
    """The best schedule in traffic, and its simulated makespan. The plain plan is the first to be tried.

    A count in `stop` holds for each solve. A time limit holds for the whole search, which then uses it up.
    """
    plain_stop = _plain_stop(instance, stop)
    plain = solve(
        instance,
        solver,
        stop=plain_stop,
        seed=seed,
        handover=handover,
        threads=threads,
        aga=aga,
        progress=lambda *_: progress(0),
    )
    entry = find_solver(solver)
    repeated = DEFAULT_SOLVER if isinstance(entry, SearchSolver) and not entry.counts_evaluations else solver
    search = _FeedbackSearch(instance, simulate, partial(solve, solver=repeated, aga=aga), stop, handover, plain)
    interrupted, rng = plain.interrupted, np.random.default_rng(seed)
    # The solvers run outside the interpreter's lock, so the next plans are solved while one is simulated. A round's
    # attempts are all fixed before it starts, so the number of threads does not change the result.
    with ThreadPoolExecutor(threads or os.cpu_count() or 1) as pool:
        try:
            while not interrupted and search.goes_on() and search.is_solving:
                attempts = search.next_attempts(rng)
                for attempt, result in zip(attempts, pool.map(search.solve_padded, attempts), strict=True):
                    if not search.goes_on():
                        break
                    search.try_in_traffic(result.schedule, attempt.padding, result.evaluations)
                    progress(search.share_done)
            while not interrupted and search.goes_on():
                search.try_an_exchange(rng)
                progress(search.share_done)
        except KeyboardInterrupt:
            interrupted = True
        finally:
            search.cancelled.set()
            pool.shutdown(cancel_futures=True)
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
    return result, best.makespan_s


def _plain_stop(instance: Instance, stop: Stop) -> Stop:
    """The plain plan is the one that no time limit would give, unless that takes more than half of the limit."""
    if stop.time_limit_s is None:
        return stop
    iterations = stop.iterations or (None if stop.stall else default_evaluations(instance))
    return Stop(iterations, stop.time_limit_s / 2, stop.stall)


class _FeedbackSearch:
    """Keeps the schedules that have been simulated, and says how to pad the travel times for the next ones."""

    def __init__(
        self,
        instance: Instance,
        simulate: Callable[[Schedule], Trial],
        solve_again: Callable[..., Result],
        stop: Stop,
        handover: str,
        plain: Result,
    ) -> None:
        self.instance, self.simulate, self.solve_again, self.handover = instance, simulate, solve_again, handover
        self.started_s = time.perf_counter() - plain.solve_time_s
        self.limit_s = stop.time_limit_s or math.inf
        self.most_trials = math.inf if stop.time_limit_s else max(5, min(60, 13_000 // len(instance.containers)))
        self.budget = stop.iterations or default_evaluations(instance) // 4
        self.goal_s = NEAR_ENOUGH * plain.lower_bound_s
        self.cancelled = Event()
        self.evaluations, self.simulation_s = 0, 0.0
        self.tried: list[_Simulated] = []
        self.history: list[tuple[int, float]] = []
        trial = self.try_in_traffic(plain.schedule, 0.0, plain.evaluations)
        self.is_jammed = trial.makespan_s > JAMMED * plain.makespan_s
        self.most_trials *= 2 if self.is_jammed else 1
        self.haul_s, empty_s = mean_trips_s(instance, plain.schedule)
        self.haul_delay_s, self.empty_delay_s = max(1.0, trial.haul_s - self.haul_s), max(1.0, trial.empty_s - empty_s)

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self.started_s

    @property
    def share_done(self) -> float:
        return min(1.0, max(len(self.tried) / self.most_trials, self.elapsed_s / self.limit_s))

    @property
    def best(self) -> _Simulated:
        return min(self.tried, key=lambda one: one.makespan_s)

    @property
    def is_solving(self) -> bool:
        return not self.is_jammed or self.share_done < SOLVING_SHARE

    def goes_on(self) -> bool:
        in_time = self.elapsed_s + 1.5 * self.simulation_s < self.limit_s
        return in_time and len(self.tried) < self.most_trials and self.best.makespan_s > self.goal_s

    def try_in_traffic(self, schedule: Schedule, padding: float, evaluations: int) -> Trial:
        began_s = time.perf_counter()
        trial = self.simulate(schedule)
        self.simulation_s = max(self.simulation_s, time.perf_counter() - began_s)
        self.tried.append(_Simulated(trial.makespan_s, schedule, padding))
        self.evaluations += evaluations
        if self.best is self.tried[-1]:
            self.history.append((self.evaluations, trial.makespan_s))
        return trial

    def try_an_exchange(self, rng: np.random.Generator) -> None:
        best, kept = self.best, MOST_KEPT * (self.share_done - SOLVING_SHARE) / (1 - SOLVING_SHARE)
        schedule = with_an_exchange(self._padded(best.padding), best.schedule, kept, self.handover, rng)
        self.try_in_traffic(schedule, best.padding, PAIRS_TRIED)

    def next_attempts(self, rng: np.random.Generator) -> list[_Attempt]:
        if len(self.tried) == 1:
            return [_Attempt(padding, 1.0, None, int(rng.integers(2**31))) for padding in FIRST_PADDINGS]
        # Traffic is chaotic, so the best few tell more about the right padding than the best one.
        leaders = sorted((one for one in self.tried if one.padding), key=lambda one: one.makespan_s)[:3]
        padding = float(np.mean([one.padding for one in leaders]))
        return [
            _Attempt(
                padding * rng.lognormal(0, 0.2),
                share,
                self.best.schedule if share < 1 else None,
                int(rng.integers(2**31)),
            )
            for share in (*TOUCH_UPS, 1.0)
        ]

    def solve_padded(self, attempt: _Attempt) -> Result:
        def check(*_: float) -> None:
            if self.cancelled.is_set():
                raise _Cancelled

        left_s = max(1e-3, self.limit_s - self.elapsed_s - 2 * self.simulation_s)
        return self.solve_again(
            self._padded(attempt.padding),
            stop=Stop(math.ceil(self.budget * attempt.budget_share), left_s if left_s < math.inf else None),
            seed=attempt.seed,
            handover=self.handover,
            progress=check,
            threads=1,
            initial=attempt.initial,
        )

    def _padded(self, padding: float) -> Instance:
        """Half of the padding is the same for every trip. Half grows with its length: long trips meet more traffic."""

        def longer(times_s: Floats, delay_s: float) -> Floats:
            return times_s + padding * delay_s / 2 * (1 + times_s / max(1.0, self.haul_s))

        haul, empty = (partial(longer, delay_s=delay_s) for delay_s in (self.haul_delay_s, self.empty_delay_s))
        return padded(self.instance, haul, empty)
