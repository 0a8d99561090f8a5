"""How often the intervals and the P90 of `run --runs` hold: python -m tests.benchmarks.many_runs"""

import sys
from statistics import fmean

import numpy as np

from sim.settings import Settings
from sim.study.many_runs import make_many_runs
from sim.study.runner import Runner
from sim.study.spread import spread_of
from tests.benchmarks.markdown import print_table

CASE = Settings(containers=6, agvs=3, iterations=100, variability=0.2)
REPEATS, RUNS = 200, 10


def main():
    rows = make_many_runs(CASE, REPEATS * RUNS, Runner(None, workers=1))
    assert not any(row["problem"] for row in rows)
    times_s = np.array([row["time_in_port_s"] for row in rows])
    spreads = [spread_of(repeat.tolist()) for repeat in times_s.reshape(REPEATS, RUNS)]
    covered = fmean(one.low <= times_s.mean() <= one.high for one in spreads)
    within = fmean((times_s <= one.p90).mean() for one in spreads)
    print_table(
        (f"from {RUNS} runs", "share"),
        [
            ("repeats whose 95% interval covers the mean of all runs", f"{covered:.1%}"),
            ("runs that stay within a repeat's P90", f"{within:.1%}"),
        ],
    )
    sys.exit(0 if 0.91 <= covered <= 0.98 else "The interval should cover the mean 91 to 98% of the time.")


if __name__ == "__main__":
    main()
