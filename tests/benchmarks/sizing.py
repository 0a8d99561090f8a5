"""Sizes fleets, and then tries every size on the same seeds: python -m tests.benchmarks.sizing [CASE...]"""

import sys
import tempfile
from dataclasses import replace

import numpy as np

from sim.settings import Settings
from sim.study import Design
from sim.study.folder import StudyFolder
from sim.study.planning import plan_study
from sim.study.runner import Runner
from sim.study.running import make_runs
from sim.study.sizing.verdict import verdict_of
from tests.benchmarks.markdown import print_table

CASES = {
    "feeder": Settings("feeder", iterations=5000, variability=0.1),
    "rush": Settings("rush", containers=48, iterations=5000, variability=0.1),
}
FIRST_SEEDS = range(1000, 1050, 10)  # The search was tuned on seeds below 20.


def size_and_try_all(settings):
    """The verdict, and each size's P90 over all seeds. Runs that the sizing made are not made again."""
    with tempfile.TemporaryDirectory() as name:
        outline, rows = make_runs(Design(settings, size="fleet"), StudyFolder(name), workers=1)
        runner = Runner(None, workers=1)
        runner.outcomes = StudyFolder(name).read_outcomes()
    verdict = verdict_of(outline, rows)
    sizes = [size for size in outline.sizing.values if size not in outline.sizing.refused]
    every, requests = plan_study(Design(settings, sweeps=(f"agvs.count={','.join(sizes)}",)))
    runner.begin(every)
    runner.make(requests)
    assert not any(row["problem"] for row in runner.rows)
    times_s = np.reshape([row["time_in_port_s"] for row in runner.rows], (len(sizes), -1))
    return verdict, dict(zip(map(int, sizes), np.percentile(times_s, 90, axis=1), strict=True))


def lines():
    for name in sys.argv[1:] or CASES:
        for seed in FIRST_SEEDS:
            verdict, p90_s = size_and_try_all(replace(CASES[name], seed=seed, set=(f"cargo.seed={seed}",)))
            best_s = min(p90_s.values())
            answer = next(size for size, time_s in p90_s.items() if time_s <= 1.02 * best_s)
            over = f"{p90_s[verdict.value] / best_s - 1:.1%}"
            yield name, seed, answer, verdict.value, over, verdict.runs, f"{verdict.runs / (10 * len(p90_s)):.0%}"


if __name__ == "__main__":
    header = "scenario", "first seed", "every size", "sizing", "its P90 over the best", "runs", "of all runs"
    print_table(header, list(lines()))
