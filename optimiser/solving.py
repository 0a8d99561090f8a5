"""One door to every solver."""

import time
from collections.abc import Callable

from layouts.base.errors import InputError
from optimiser.model.instance import Instance, is_buffered
from optimiser.model.schedule import InvalidSchedule, Schedule
from optimiser.model.validation import find_problems, suited_to
from optimiser.result import Result
from optimiser.solvers.baselines.aga_settings import AgaSettings
from optimiser.solvers.catalogue import (
    DEFAULT_SOLVER,
    SearchSolver,
    SolverFunction,
    can_plan,
    find_solver,
    solver_name,
)
from optimiser.stop import Stop

_DEFAULT_STOP = Stop()


def solve(
    instance: Instance,
    solver: str | SolverFunction = DEFAULT_SOLVER,
    *,
    stop: Stop = _DEFAULT_STOP,
    seed: int = 0,
    handover: str = "direct",
    progress: Callable[[float, float], None] | None = None,
    threads: int | None = None,
    initial: Schedule | None = None,
    aga: AgaSettings | None = None,
) -> Result:
    """Finds a short schedule. With a stop by count, the same seed gives the same result on any number of threads.

    Args:
        instance: The boxes, the machines and their times.
        solver: A solver's name, or any function from an instance to a schedule. A function is called once, so `stop`,
            `seed` and `threads` do not reach it.
        stop: When the search ends. Ctrl-C ends it too, and gives the best schedule so far.
        seed: Fixes the search's random numbers.
        handover: The timing model, "direct" or "buffered".
        progress: Is called from the calling thread with the share done and the best makespan. An exception from it
            ends the search, and is passed on.
        threads: The most that may be used; every core if left out.
        initial: A schedule to start from. The result is never longer, nor as long with more time in port.
        aga: The settings of the genetic algorithm.
    """
    entry, name = find_solver(solver), solver_name(solver)
    if threads is not None and threads < 1:
        raise InputError(f"threads is {threads}. Give 1 or more, or leave it out to use every core.")
    is_buffered(handover, instance)
    if not can_plan(entry, instance):
        raise InputError(
            f'the solver "{name}" plans loads alone, and this call has discharges or hatch covers. '
            f'Use the solver "{DEFAULT_SOLVER}".'
        )
    instance = instance if initial is None else suited_to(instance, initial)
    if initial is not None and (problems := find_problems(instance, initial)):
        raise InvalidSchedule(problems)
    if not isinstance(entry, SearchSolver):
        result = _call(entry, name, instance, handover, initial)
        if progress:
            progress(1.0, result.makespan_s)
        return result

    # This brings in numba, which a program that only lists the solvers should not wait for.
    from optimiser.solvers.running import SolverRun

    return SolverRun(instance, name, entry, stop, seed, handover, progress, threads, initial, aga).run()


def _call(function: SolverFunction, name: str, instance: Instance, handover: str, initial: Schedule | None) -> Result:
    from optimiser.model.aim import is_better
    from optimiser.model.bound import lower_bound
    from optimiser.model.reshuffling import with_reshuffles
    from optimiser.model.timing import evaluate

    began_s = time.perf_counter()
    schedule = function(instance)
    solve_time_s = time.perf_counter() - began_s
    if not isinstance(schedule, Schedule):
        raise InputError(f'the solver "{name}" gave {type(schedule).__name__}. Make it return a Schedule.')
    if problems := find_problems(instance, schedule):
        raise InvalidSchedule([f'the schedule of "{name}", {problem}' for problem in problems])
    schedule = with_reshuffles(instance, schedule, handover)
    if initial is not None:
        initial = with_reshuffles(instance, initial, handover)
        schedule = initial if is_better(instance, initial, schedule, handover) else schedule
    makespan_s = evaluate(instance, schedule, handover).makespan_s
    return Result(
        schedule=schedule,
        makespan_s=makespan_s,
        lower_bound_s=min(lower_bound(instance, handover), makespan_s),
        history=((1, makespan_s),),
        solve_time_s=solve_time_s,
        evaluations=1,
        solver=name,
    )
