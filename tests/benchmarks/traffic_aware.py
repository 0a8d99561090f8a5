"""What `--traffic-aware` gains: against the lower bound on feeder and yangshan, and against the plain plan on rush."""

import argparse
from dataclasses import replace

import numpy as np

from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.benchmarks.markdown import print_table

FRESH_SEEDS = range(21, 29)


def pair(settings, time_limit_s=None):
    return make_run(settings), make_run(replace(settings, traffic_aware=True, time_limit=time_limit_s))


def above_bound(name, pairs):
    plain, aware = np.array([[100 * (run.makespan_s / run.plan.lower_bound_s - 1) for run in runs] for runs in pairs]).T
    search_s = np.mean([runs[1].plan.solve_time_s for runs in pairs])
    return name, f"{plain.mean():.2f}%", f"{aware.mean():.2f}%", f"{aware.max():.2f}%", f"{search_s:.0f}"


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["feeder", "yangshan", "rush"])
    scenarios, rows = parser.parse_args(arguments).scenarios, []
    for agvs in (8, 12, 16, 24) if "feeder" in scenarios else ():
        pairs = [pair(Settings(agvs=agvs, cargo_seed=seed)) for seed in (1, 2, 3)]
        rows.append(above_bound(f"`feeder`, {agvs} AGVs, cargo seeds 1 to 3", pairs))
    if "yangshan" in scenarios:
        rows.append(above_bound("`yangshan`", [pair(Settings("yangshan"), 300)]))
    if rows:
        print_table(("above the lower bound", "plain", "traffic-aware", "its worst", "search, s"), rows)
    if "rush" in scenarios:
        pairs = [pair(Settings("rush", cargo_seed=seed)) for seed in FRESH_SEEDS]
        times_s = np.array([(plain.plan.makespan_s, plain.makespan_s, aware.makespan_s) for plain, aware in pairs])
        rows = [
            (
                seed,
                f"{planned:,.0f}",
                f"{plain:,.0f}",
                f"{plain / planned - 1:.1%}",
                f"{aware:,.0f}",
                f"{(plain - aware) / (plain - planned):.0%}",
            )
            for seed, (planned, plain, aware) in [
                *zip(FRESH_SEEDS, times_s, strict=True),
                ("mean", times_s.mean(axis=0)),
            ]
        ]
        print_table(
            ("`rush`, cargo seed", "planned, s", "simulated, s", "traffic cost", "traffic-aware, s", "won back"), rows
        )


if __name__ == "__main__":
    main()
