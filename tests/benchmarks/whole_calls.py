"""`auto` on whole calls: against Johnson's rule, against the bound in traffic, and for empty driving. Two minutes."""

import argparse
import dataclasses
import time

import numpy as np

from layouts.cargo.moves import Move
from optimiser import Stop, solve
from sim.analysis.crane_paths import crane_paths
from sim.analysis.measures import measure
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.benchmarks.markdown import print_table
from tests.optimiser.calls.instances import bay, johnson_s, random_stacks
from tests.saving import saved_and_opened

CALLS = {
    "`call`": Settings("call"),
    "`call`, `grouped`": Settings("call", strategy="grouped"),
    "`call`, `fixed`": Settings("call", strategy="fixed"),
    "`call`, 33 AGVs": Settings("call", agvs=33),
    "`feeder`, 40 off and 40 on": Settings("feeder", containers=40, discharges=40),
}


def bays():
    rows = []
    for seed in range(100, 110):
        stacks = random_stacks(seed)
        result, least_s = solve(bay(stacks), stop=Stop(time_limit_s=3)), johnson_s(stacks)
        rows.append(
            [seed, np.sum(stacks), f"{least_s:,}", f"{result.makespan_s:,.0f}", f"{result.makespan_s - least_s:.0f}"]
        )
    print_table(["seed", "boxes", "Johnson, s", "`auto`, s", "longer by, s"], rows)


def solved_and_played(name, problem, instance, seed):
    solve(instance, stop=Stop(1))  # Loads the kernels.
    began_s = time.process_time()
    result = solve(instance, seed=seed)
    solver_s = time.process_time() - began_s
    run = saved_and_opened(problem.play(result.schedule))
    over = (f"{time_s / result.lower_bound_s - 1:.1%}" for time_s in (result.makespan_s, run.makespan_s))
    waits_s = sum(one.duration_s for path in crane_paths(run) for one in path.interference if one.kind == "waits for")
    figures = f"{measure(run).agv_empty_km:.0f}", f"{waits_s / 60:.0f}", f"{solver_s:.1f}"
    return [name, f"{result.lower_bound_s:,.0f}", *over, *figures]


def one_direction_each(instance):
    """Every second AGV takes only loads, and the others only discharges."""
    loads = np.arange(len(instance.agvs)) % 2 == 0
    return dataclasses.replace(instance, allowed_agvs=(instance.move == Move.LOAD)[:, None] == loads)


def calls(seed):
    rows = []
    for name, settings in CALLS.items():
        problem = prepare(settings)
        rows.append(solved_and_played(name, problem, problem.instance, seed))
        if name == "`call`":
            rows.append(
                solved_and_played("`call`, each AGV one way", problem, one_direction_each(problem.instance), seed)
            )
            no_fetch = dataclasses.replace(problem.instance, fetch_s=0 * problem.instance.fetch_s)
            result = solve(no_fetch, seed=seed)
            over = f"{result.makespan_s / result.lower_bound_s - 1:.1%}"
            rows.append(["`call`, ARMGs that fetch in no time", f"{result.lower_bound_s:,.0f}", over, "", "", "", ""])
    print_table(["call", "bound, s", "planned", "in traffic", "empty, km", "cranes wait, min", "solver, CPU s"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["bays", "calls"])
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.only != "calls":
        bays()
    if options.only != "bays":
        calls(options.seed)


if __name__ == "__main__":
    main()
