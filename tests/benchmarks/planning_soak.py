"""Plays, audits, saves and opens disturbed live runs, which also get further plans and tasks at drawn moments."""

import argparse
import sys
import tempfile
from pathlib import Path

from joblib import Parallel, delayed

from sim.audit import audit
from tests.benchmarks.markdown import print_table
from tests.dispatching import problems_of_schedule
from tests.planning_again import replanned_run
from tests.saving import saved_and_opened


def soak(seed):
    """How many plans were made in mid-run, and what is wrong."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            problem, run = replanned_run(seed, Path(folder))
        plans, problems = len(run.plans), audit(run) + problems_of_schedule(problem, saved_and_opened(run))
    except Exception as error:  # One fault must not hide what the other runs found.
        plans, problems = 0, [repr(error)]
    return plans, [f"seed {seed}: {one}" for one in problems]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    parser.add_argument("--workers", type=int, default=-1)
    given = parser.parse_args(arguments)
    plans, problems = zip(*Parallel(n_jobs=given.workers)(map(delayed(soak), range(given.runs))), strict=True)
    print_table(("runs", "plans in mid-run", "failed"), [(len(plans), f"{sum(plans):,}", sum(map(bool, problems)))])
    if any(problems):
        sys.exit("\n".join(problem[:300] for found in problems for problem in found))


if __name__ == "__main__":
    main()
