"""Hands the simulation to the optimiser, as the function that judges a schedule."""

import math
from functools import partial

import numpy as np

from agents.records import Activity, State
from optimiser.model.schedule import Schedule
from optimiser.result import Result
from optimiser.solvers.catalogue import SolverFunction
from optimiser.solving import solve
from optimiser.stop import Stop
from optimiser.traffic_feedback import Trial, solve_with_feedback
from sim.engine.problem import Problem, Progress, prepare
from sim.settings import Settings
from sim.trace.run import PlanSummary

STAGE = "Searching in traffic"


def solve_in_traffic(
    problem: Problem, solver: str | SolverFunction, progress: Progress, threads: int | None
) -> tuple[Result, float]:
    """The schedule that is shortest in the simulation, and its makespan there."""
    settings = problem.settings
    progress(STAGE, 0)
    if settings.time_limit:
        _compile_traffic()
    return solve_with_feedback(
        problem.instance,
        partial(try_schedule, problem),
        solver,
        stop=settings.stop,
        seed=settings.seed,
        handover=settings.handover,
        progress=partial(progress, STAGE),
        threads=threads,
        aga=settings.aga,
    )


def _compile_traffic() -> None:
    """Plays one box, since a time limit leaves out the time to compile."""
    sample = prepare(Settings(containers=1))
    sample.play(solve(sample.instance, stop=Stop(iterations=1)).schedule)


def try_schedule(problem: Problem, schedule: Schedule) -> Trial:
    run = problem.play(schedule, PlanSummary("trial", math.nan, math.nan, 0.0, 0))
    states = run.states[run.states["unit"] < len(run.terminal.agvs)]
    driving = states[np.isin(states["state"], (State.TRAVELLING, State.BLOCKED))]
    mean_s = np.bincount(driving["task"], driving["end_s"] - driving["start_s"], len(Activity)) / len(run.boxes)
    return Trial(math.inf if run.stall else run.makespan_s, mean_s[Activity.CARRY], mean_s[Activity.RETURN])
