"""How often an AGV whose set route a halted one lies on gets round it, and what that saves."""

import argparse
import sys
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from agents.machines.agv import Agv
from sim.analysis.moves import ship_time_s
from sim.audit import audit
from sim.engine.pipeline import starting_plan
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.benchmarks.markdown import print_table

CASES = (Settings("feeder", containers=200), Settings("rush"))
HALTS, HALT_S = 6, 600


def one_run(problem, plan, seed):
    """The trips that were caught, those that got round, the seconds that this saved the ship, and any problems."""
    rng, agvs = np.random.default_rng(seed), problem.layout.terminal.agvs
    starts_s = rng.uniform(0, 0.8 * plan[1].makespan_s, HALTS)
    breakdown = tuple(f"{rng.choice(agvs)}@{start_s:.0f}+{HALT_S}" for start_s in starts_s)
    problem = replace(problem, settings=replace(problem.settings, breakdown=breakdown))
    trips, go_round = {}, Agv.go_round

    def counted(agv):
        trips[agv.arrived] = is_round = go_round(agv)
        return is_round

    with patch.object(Agv, "go_round", counted):
        run = problem.play(*plan)
    with patch.object(Agv, "go_round", lambda _: False):
        waited = problem.play(*plan) if trips else run
    return len(trips), sum(trips.values()), ship_time_s(waited) - ship_time_s(run), audit(run)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    rows, problems, seeds = [], [], range(parser.parse_args(arguments).seeds)
    for settings in CASES:
        problem = prepare(replace(settings, dispatch="nearest", iterations=2000))
        plan = starting_plan(problem, threads=1)
        caught, round_, saved_s, found = zip(*(one_run(problem, plan, seed) for seed in seeds), strict=True)
        problems += [one for some in found for one in some]
        saved = f"{np.mean(saved_s):.0f} ± {np.std(saved_s, ddof=1) / len(seeds) ** 0.5:.0f}"
        rows.append((f"`{settings.scenario}`", sum(caught), f"{sum(round_)} ({sum(round_) / sum(caught):.0%})", saved))
    print_table(("scenario", "trips caught", "got round", "the ship sails sooner by, s"), rows)
    sys.exit("\n".join(problems) or 0)


if __name__ == "__main__":
    main()
