"""Large fleets: what spare AGVs cost at yangshan, and how much slower `lookahead` is on the seeds of the soak."""

import argparse
import math
import time
from dataclasses import replace

import numpy as np

from layouts.routing.strategies import ROUTINGS
from sim.engine.pipeline import solve_problem, summary_of
from sim.engine.policies import policy_of
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.trace.run import PlanSummary
from tests.benchmarks.markdown import print_table
from tests.benchmarks.soak import RUNS, drawn_problem, family_of
from tests.schedules import poor_schedule

FLEETS = (125, 460)
HIGH, MOST_ROUNDS = 3.5, 3


def spare_agvs():
    makespans_s = {(dispatch, agvs): [] for dispatch in ("plan", "live", "longest-idle") for agvs in FLEETS}
    for seed in (1, 2, 3):
        for agvs in FLEETS:
            problem = prepare(Settings("yangshan", containers=300, discharges=300, agvs=agvs, cargo_seed=seed))
            result, _ = solve_problem(problem, threads=1)
            for dispatch, fleet in makespans_s:
                if fleet == agvs:
                    run = replace(problem, policy=policy_of(dispatch)).play(result.schedule, summary_of(result))
                    makespans_s[dispatch, agvs].append(run.makespan_s)
    rows = []
    for dispatch in dict.fromkeys(name for name, _ in makespans_s):
        few, many = (np.array(makespans_s[dispatch, agvs]) for agvs in FLEETS)
        longer = many / few - 1
        rows.append(
            (
                f"`{dispatch}`",
                f"{few.mean():,.0f}",
                f"{many.mean():,.0f}",
                f"{longer.mean():.1%}",
                f"{longer.max():.1%}",
            )
        )
    print_table(("dispatch", *(f"{agvs} AGVs, s" for agvs in FLEETS), "longer by", "its worst"), rows)


def cpu_times_s(seed):
    """Of playing the seed's schedule under each routing, whichever it drew.

    A core's speed drifts, so the two take further turns if their ratio is high, and the best time of each counts.
    """
    problem, kind, _ = drawn_problem(seed)
    if kind == "solved":
        schedule = solve_problem(problem, threads=1)[0].schedule
    else:
        schedule = poor_schedule(problem.instance, kind, seed)
    scenario, times_s = problem.layout.scenario, dict.fromkeys(ROUTINGS, math.inf)
    for _ in range(MOST_ROUNDS):
        for routing in ROUTINGS:
            routes = scenario.routes.model_copy(update={"routing": routing})
            problem.layout.scenario, began_s = scenario.model_copy(update={"routes": routes}), time.process_time()
            problem.play(schedule, PlanSummary("trial", math.nan, math.nan, 0.0, 0))
            times_s[routing] = min(times_s[routing], time.process_time() - began_s)
        if times_s["lookahead"] < HIGH * times_s["nearest"]:
            break
    return times_s["nearest"], times_s["lookahead"]


def lookahead_in_crowds(seeds):
    cpu_times_s(0)  # It loads the kernels.
    by_family = {}
    for seed in seeds:
        nearest_s, lookahead_s = cpu_times_s(seed)
        by_family.setdefault(family_of(seed), []).append((lookahead_s / nearest_s, seed, nearest_s))
    rows = []
    for family, runs in by_family.items():
        ratio, seed, nearest_s = max(runs)
        rows.append((family, len(runs), f"{np.median(runs, axis=0)[0]:.1f}", f"{ratio:.1f}", seed, f"{nearest_s:.2f}"))
    print_table(("what", "runs", "median ratio", "worst", "its seed", "its time under `nearest`, s"), rows)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["spare", "lookahead"])
    parser.add_argument("--seeds", type=int, nargs="+", default=range(RUNS), help="of the soak; all by default")
    asked = parser.parse_args(arguments)
    if "spare" in asked.parts:
        spare_agvs()
    if "lookahead" in asked.parts:
        lookahead_in_crowds(asked.seeds)


if __name__ == "__main__":
    main()
