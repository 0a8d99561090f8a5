"""Runs a solver over the groups of an instance, and puts their results together."""

import contextlib
import dataclasses
import functools
import importlib
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from layouts.cargo.moves import NO_LIFT
from optimiser.model import groups
from optimiser.model.aim import SAME_SHARE, beats, score_of
from optimiser.model.bound import lower_bound
from optimiser.model.call import Call
from optimiser.model.digging.top_down import for_a_search
from optimiser.model.instance import HANDLING_TIMES, Gantry, Instance
from optimiser.model.reshuffling import with_reshuffles
from optimiser.model.schedule import Schedule
from optimiser.model.validation import find_problems
from optimiser.result import Result
from optimiser.solvers.auto.loads.tours import suits_a_tour
from optimiser.solvers.baselines.aga_settings import AgaSettings
from optimiser.solvers.catalogue import SearchSolver
from optimiser.solvers.frame.budget import CHAINS, Budget, default_evaluations
from optimiser.solvers.frame.call_search import CallSearch
from optimiser.solvers.frame.search import Search
from optimiser.stop import Stop

SearchFunction = Callable[..., None]  # Takes a `Search`, or for a whole call a `CallSearch`.

# After Ctrl-C, each group that has not had its turn still needs some schedule.
_ONE_PLAN = Stop(iterations=1)


@dataclass
class SolverRun:
    """One call of `solve`: it gives each independent part of the instance a search, and joins their results."""

    instance: Instance
    name: str
    solver: SearchSolver
    stop: Stop
    seed: int
    handover: str
    progress: Callable[[float, float], None] | None
    threads: int | None
    initial: Schedule | None
    aga: AgaSettings | None
    interrupted: bool = False
    _searches: list[Budget] = dataclasses.field(default_factory=list)
    _fraction: float = 0.0

    def run(self) -> Result:
        parts = groups.split(self._searched())
        with_tours = not self.instance.call and any(map(suits_a_tour, parts))
        search_with = _compiled(self.solver, with_tours, self.instance.gantry is not None, bool(self.instance.call))
        if self.solver.takes_aga_settings:
            search_with = functools.partial(search_with, settings=self.aga)
        began_s = time.perf_counter()
        with self._pool() as pool:
            for number, part in enumerate(parts):
                stop = self._stop_for(parts[number:], time.perf_counter() - began_s)
                self._search(search_with, part, stop, pool)
        result = self._result(parts, began_s)
        if self.progress and not self.interrupted:
            self.progress(1.0, result.makespan_s)
        return result

    def _searched(self) -> Instance:
        searched = for_a_search(self.instance)
        if self.initial is None or searched is self.instance:
            return searched
        can_start = not find_problems(searched, dataclasses.replace(self.initial, reshuffles=()))
        return searched if can_start else self.instance

    @contextlib.contextmanager
    def _pool(self) -> Iterator[Executor | None]:
        threads = min(self.threads or _cores(), CHAINS)
        with ThreadPoolExecutor(threads, "solver") if threads > 1 else contextlib.nullcontext() as pool:
            yield pool

    def _stop_for(self, parts_left: list[Instance], spent_s: float) -> Stop:
        """The next group's share, by its boxes, of the budget that is left."""
        if self.interrupted:
            return _ONE_PLAN
        if self.stop == Stop() and self.solver.counts_evaluations:
            return Stop(default_evaluations(parts_left[0], len(self.instance.containers)))
        share = len(parts_left[0].containers) / sum(len(part.containers) for part in parts_left)
        iterations, limit_s = self.stop.iterations, self.stop.time_limit_s
        spent = sum(search.evaluations for search in self._searches)
        return Stop(
            iterations and max(1, int(share * (iterations - spent))),
            limit_s and max(1e-6, share * (limit_s - spent_s)),
            self.stop.stall,
        )

    def _search(self, search_with: SearchFunction, part: Instance, stop: Stop, pool: Executor | None) -> None:
        random = np.random.default_rng([self.seed % 2**64, len(self._searches)])
        frame = CallSearch if part.call else Search
        search = frame(part, self.handover, stop, random, pool, self.threads or _cores(), self._report)
        self._searches.append(search)
        if self.initial is not None:
            search.start_from(self.initial if part.call else groups.share_of(self.initial, part))
        try:
            search_with(search)
        except KeyboardInterrupt:
            if self.interrupted or (not search.has_plan and len(self._searches) == 1):
                raise
            self.interrupted = True
            if not search.has_plan:
                search.stop = _ONE_PLAN
                search_with(search)

    def _report(self, fraction: float) -> None:
        if self.progress and not self.interrupted:
            *earlier, present = (len(search.instance.containers) for search in self._searches)
            self._fraction = max(self._fraction, (sum(earlier) + fraction * present) / len(self.instance.containers))
            self.progress(self._fraction, max(search.makespan_s for search in self._searches))

    def _result(self, parts: list[Instance], began_s: float) -> Result:
        instance, searches = self.instance, self._searches
        schedules = [search.schedule() for search in searches]
        schedule = schedules[0] if instance.call else groups.merge(instance, parts, schedules, self.handover)
        schedule = with_reshuffles(instance, schedule, self.handover)
        score = score_of(instance, schedule, self.handover)
        if self.initial and beats(given := score_of(instance, self.initial, self.handover), score):
            schedule, score = with_reshuffles(instance, self.initial, self.handover), given
        makespan_s = score.makespan_s
        # The parts share no machine, so the bound of each holds for the whole, unless it leaves out ways to dig.
        bound_s = lower_bound(instance, self.handover) if instance.yard else max(search.bound_s for search in searches)
        evaluations, history = sum(search.evaluations for search in searches), searches[0].history
        if len(parts) > 1:
            bound_s = max(bound_s, lower_bound(instance, self.handover))
            history = _history_of_groups(searches, makespan_s)
        return Result(
            schedule=schedule,
            makespan_s=makespan_s,
            lower_bound_s=makespan_s if abs(makespan_s - bound_s) <= 100 * SAME_SHARE * makespan_s else bound_s,
            # The search's own makespans hold an estimate of the reshuffles, which may have been too low.
            history=(*(one for one in history[:-1] if one[1] > makespan_s), (history[-1][0], makespan_s)),
            solve_time_s=time.perf_counter() - began_s,
            evaluations=evaluations,
            solver=self.name,
            interrupted=self.interrupted,
        )


def _history_of_groups(searches: list[Budget], makespan_s: float) -> list[tuple[int, float]]:
    """The longest group's makespan against all evaluations, as if the groups had been searched side by side."""
    steps = sorted(
        (count / max(search.evaluations, 1), number, count, reached_s)
        for number, search in enumerate(searches)
        for count, reached_s in search.history
    )
    counts, reached = [0] * len(searches), [np.inf] * len(searches)
    history = [(0, np.inf)]
    for _, number, count, reached_s in steps:
        counts[number], reached[number] = count, reached_s
        if (longest_s := max(*reached, makespan_s)) < history[-1][1]:
            history.append((sum(counts), longest_s))
    return history[1:]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def _compiled(entry: SearchSolver, with_tours: bool, with_gantry: bool, whole_call: bool) -> SearchFunction:
    """A solver that has run once on four boxes, so that no budget is spent on compiling it."""
    module, function = entry.for_calls if whole_call and entry.for_calls else (entry.module, entry.function)
    solver: SearchFunction = getattr(importlib.import_module(module), function)
    sample = _sample(with_tours, with_gantry and entry.counts_evaluations, whole_call)
    search = (CallSearch if whole_call else Search)(sample, "direct", Stop(iterations=1000), np.random.default_rng(0))
    search.bound_s = 0.0  # Or it would stop before it has called every kernel.
    solver(search)
    return solver


def _sample(with_tours: bool, with_gantry: bool, whole_call: bool) -> Instance:
    x_m, empty_s = (np.zeros(4), np.zeros((1, 1, 2))) if whole_call else (np.arange(4.0), np.zeros((4, 2)))
    call = Call(
        move=np.arange(4) % 2,
        restow_of=np.full(4, NO_LIFT),
        start_to_stop_s=np.zeros((1, 1)),
        stop_to_stop_s=np.zeros((1, 1)),
        block_to_stop_s=np.zeros((2, 1)),
        block_to_block_s=np.zeros((2, 2)),
    )
    return Instance(
        containers=("C1", "C2", "C3", "C4"),
        blocks=("B1", "B2"),
        agvs=("AGV1",),
        quay_cranes=("QC1",),
        block=np.arange(4) % 2,
        **dict.fromkeys(HANDLING_TIMES, np.ones(4)),  # type: ignore[arg-type]
        haul_s=np.ones((4, 1)),
        empty_s=np.array([[0.0, with_tours]]),
        start_s=np.ones((1, 2)),
        gantry=Gantry(start_x_m=np.zeros(1), width_m=1, speed_m_s=1, x_m=x_m, empty_s=empty_s) if with_gantry else None,
        call=call if whole_call else None,
    )
