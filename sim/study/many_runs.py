"""`run --runs N`: the same run on consecutive seeds."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from layouts.base.errors import InputError
from layouts.base.files import read_bytes
from sim.engine.given_schedule import read_schedule_for
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.study.folder import Row
from sim.study.outline import Entry, Outline
from sim.study.planning import basis_of, boxes_of, check_solver, unable_solvers, with_full_paths
from sim.study.run_requests import request_for
from sim.study.runner import Runner

MOST_RUNS = 10_000


def make_many_runs(settings: Settings, count: int, runner: Runner) -> list[Row]:
    """Run N is the one that `--seed` gives when it is raised by N, so the cargo is the same in all."""
    if not 1 <= count <= MOST_RUNS:
        raise InputError(f"--runs is {count}. Give how many runs to make, from 1 to {MOST_RUNS:,}.")
    base, read = with_full_paths(settings), cache(read_bytes)
    problem = prepare(base)
    # What cannot be used is refused here, and not by each of the runs.
    if base.schedule is None:
        check_solver(base.solver, unable_solvers(problem.instance))
        _ = base.stop, base.aga
    else:
        read_schedule_for(problem, Path(base.schedule))
    layout, scenario = problem.layout, problem.layout.scenario
    requests = [request_for(replace(base, seed=base.seed + number), scenario, read) for number in range(count)]
    case = "runs", base.solver, scenario.routes.strategy, boxes_of(layout.cargo), len(layout.terminal.agvs)
    budget = {"--iterations": base.iterations, "--stall": base.stall}
    runner.begin(
        Outline(
            scenario=scenario.name,
            command=f"{settings.command()} --runs {count}",
            seeds=count,
            cargo_varies=False,
            iterations=base.iterations or 0,
            stall=base.stall or 0,
            stall_ceiling=0,
            notices=list(layout.cargo.notices),
            basis=basis_of(requests[0]) | budget | {"--runs": count},
            entries=[
                Entry(*case, one.settings.seed, scenario.cargo.seed, "", "", one.settings.command("watch"), one.key)
                for one in requests
            ],
        )
    )
    runner.make(requests)
    return runner.finish()
