"""One door to every solver."""

from collections.abc import Callable

from layouts.errors import InputError, did_you_mean
from optimiser.aga_settings import AgaSettings
from optimiser.instance import Instance, is_buffered
from optimiser.result import Result
from optimiser.schedule import InvalidSchedule, Schedule, find_problems
from optimiser.stop import Stop

__all__ = ["SOLVERS", "Result", "Stop", "solve"]

SOLVERS = ("auto", "aga", "tabu", "annealing", "exact")
_DEFAULT_STOP = Stop()


def solve(
    instance: Instance,
    solver: str = "auto",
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

    `progress(fraction, best_makespan_s)` is called from the calling thread; an exception from it ends the search and
    is passed on. Ctrl-C ends the search too, but gives the best schedule so far. The result is never longer than
    `initial`, from which the search starts.
    """
    if solver not in SOLVERS:
        remedy = did_you_mean(str(solver), SOLVERS) or f" Choose from {', '.join(SOLVERS)}."
        raise InputError(f'there is no solver "{solver}".{remedy}')
    if threads is not None and threads < 1:
        raise InputError(f"threads is {threads}. Give 1 or more, or leave it out to use every core.")
    is_buffered(handover)
    if initial is not None and (problems := find_problems(instance, initial)):
        raise InvalidSchedule(problems)

    # This brings in numba, which a program that only lists the solvers should not wait for.
    from optimiser.solvers.running import Job

    return Job(instance, solver, stop, seed, handover, progress, threads, initial, aga or AgaSettings()).run()
