"""What `lookahead` gains on rush: under each strategy, with a second lane each way, and with `--traffic-aware`."""

import argparse
from dataclasses import replace

import numpy as np

from sim.engine.pipeline import solve_problem, summary_of
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.trace.replay import Replay
from tests.benchmarks.markdown import print_table

SEEDS = range(1, 11)
TWO_LANES = tuple(f'apron.{kind}_lanes=["west","west","east","east"]' for kind in ("pass", "highway"))
CASES = {
    "`random`": Settings("rush"),
    "`random`, two lanes each way": Settings("rush", set=TWO_LANES),
    "`grouped`": Settings("rush", strategy="grouped"),
    "`fixed`": Settings("rush", strategy="fixed"),
}


def second_lane_share(run):
    """Of the driving along the pass and highway lanes, the share that is not on the most used lane of its way."""
    poses = Replay(run).poses(np.arange(0, run.makespan_s, 1.0)[:, None])
    along, driven_m = np.abs(np.sin(poses.course_rad)) < 1e-6, {}
    for lane in run.terminal.lanes:
        if lane.kind != "work":
            on_it = along & (np.abs(poses.y_m - lane.y_m) < 0.1)
            driven_m.setdefault((lane.kind, lane.direction), []).append(poses.speed_m_s[on_it].sum())
    return 1 - sum(map(max, driven_m.values())) / sum(map(sum, driven_m.values()))


def cells(runs):
    above = np.array([run.makespan_s / run.plan.lower_bound_s - 1 for run in runs])
    return f"{np.mean([run.makespan_s for run in runs]):,.0f}", f"{above.mean():.1%}", f"{above.max():.1%}"


def plain_rows(name, settings):
    runs = {"nearest": [], "lookahead": []}
    for seed in SEEDS:
        result, _ = solve_problem(prepare(replace(settings, cargo_seed=seed)))
        for routing, played in runs.items():
            problem = prepare(replace(settings, cargo_seed=seed, routing=routing))
            played.append(problem.play(result.schedule, summary_of(result)))
    for routing, played in runs.items():
        share = f"{np.mean([second_lane_share(run) for run in played]):.0%}" if settings.set else ""
        yield name, f"`{routing}`", *cells(played), share


def traffic_aware_row():
    runs = []
    for seed in SEEDS:
        problem = prepare(Settings("rush", cargo_seed=seed, routing="lookahead", traffic_aware=True))
        result, _ = solve_problem(problem)
        runs.append(problem.play(result.schedule, summary_of(result)))
    return "`random`, `--traffic-aware`", "`lookahead`", *cells(runs), ""


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["plain"], help="plain, traffic-aware or both")
    parts, rows = parser.parse_args(arguments).parts, []
    if "plain" in parts:
        rows += [row for name, settings in CASES.items() for row in plain_rows(name, settings)]
    if "traffic-aware" in parts:
        rows.append(traffic_aware_row())
    print_table(("`rush`", "routing", "simulated, s", "above the bound", "its worst", "on second lanes"), rows)


if __name__ == "__main__":
    main()
