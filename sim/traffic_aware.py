"""Hands the simulation to the optimiser, as the function that judges a schedule."""

import math
from functools import partial

import numpy as np

from agents.records import State, Task
from optimiser.feedback import Trial, solve_with_feedback
from optimiser.result import Result
from optimiser.schedule import Schedule
from sim.pipeline import Problem, Progress, make_run, stop_of
from sim.settings import Settings
from sim.trace import Plan

STAGE = "Searching in traffic"


def solve_in_traffic(problem: Problem, progress: Progress, threads: int | None) -> tuple[Result, float]:
    settings = problem.settings
    progress(STAGE, 0)
    if settings.time_limit:
        make_run(Settings(containers=1, iterations=1))  # A time limit leaves out the time to compile the traffic.
    return solve_with_feedback(
        problem.instance,
        partial(try_schedule, problem),
        settings.solver,
        stop=stop_of(settings),
        seed=settings.seed,
        handover=settings.handover,
        progress=partial(progress, STAGE),
        threads=threads,
    )


def try_schedule(problem: Problem, schedule: Schedule) -> Trial:
    run = problem.play(schedule, Plan("trial", math.nan, math.nan, 0.0, 0))
    states = run.states[run.states["unit"] < len(run.terminal.agvs)]
    driving = states[np.isin(states["state"], (State.TRAVELLING, State.BLOCKED))]
    mean_s = np.bincount(driving["task"], driving["end_s"] - driving["start_s"], len(Task)) / len(run.boxes)
    return Trial(math.inf if run.stall else run.makespan_s, mean_s[Task.CARRY], mean_s[Task.RETURN])
