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
    states, boxes = run.states, len(run.boxes)
    on_the_way = (states["unit"] < len(run.terminal.agvs)) & np.isin(states["state"], (State.TRAVELLING, State.BLOCKED))

    def driven_s(task: Task) -> np.ndarray:
        rows = states[on_the_way & (states["task"] == task)]
        return np.bincount(rows["box"], rows["end_s"] - rows["start_s"], boxes)

    instance = problem.instance
    index_of = {name: index for index, name in enumerate(instance.containers)}
    order = np.array([index_of[name] for name in schedule.containers])
    empty_s, last_box = np.empty(boxes), {}
    for box, (block, agv) in enumerate(run.boxes[["block", "agv"]].tolist()):
        if (last := last_box.get(agv)) is None:
            empty_s[box] = instance.start_s[agv, block]
        else:
            row = (
                instance.gantry.empty_s[order[last]]
                if instance.gantry
                else instance.empty_s[run.boxes["quay_crane"][last]]
            )
            empty_s[box] = row[block]
        last_box[agv] = box
    delays_s = np.empty((2, boxes))
    delays_s[:, order] = (
        driven_s(Task.CARRY) - instance.haul_s[order, run.boxes["quay_crane"]],
        driven_s(Task.RETURN) - empty_s,
    )
    return Trial(math.inf if run.stall else run.makespan_s, *np.maximum(delays_s, 0))
