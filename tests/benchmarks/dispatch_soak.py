"""Plays, audits, saves, opens and reports many disturbed runs, half of them with noisy times and slow yards.

Half are under a policy that chooses at random, and the rest under the built-in ones and one that waits whenever it may.
"""

import argparse
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from joblib import Parallel, delayed

from agents.dispatch.catalogue import DISPATCHES
from agents.records import TAKEN_BACK
from layouts import InputError
from sim.audit import audit
from tests.benchmarks.markdown import print_table
from tests.dispatching import CARGO, at_random, drawn_run, problems_of_schedule, reluctant
from tests.saving import assert_reported, saved_and_opened
from tests.yard_cases import YARDS

OTHERS = (*DISPATCHES[1:], reluctant)


def soak(seed, kinds, reports):
    try:
        return play_and_audit(seed, kinds, reports)
    except Exception as error:  # One fault must not hide what the other runs found.
        return 0, 0, [repr(error)]


def play_and_audit(seed, kinds, reports):
    """How many decisions were made, how many lifts were taken back, and what is wrong."""
    policy = OTHERS[seed % len(OTHERS)] if seed % 4 >= 2 else at_random(seed)
    with tempfile.TemporaryDirectory() as folder:
        problem, run = drawn_run(seed, Path(folder), policy, is_rough=seed % 2 == 1, kinds=kinds)
    problems, taken_back = audit(run), int((run.decisions["kind"] == TAKEN_BACK).sum())
    problems += problems_of_schedule(problem, run)
    try:
        opened = saved_and_opened(run)
        if reports:
            assert_reported(opened)
    except (InputError, AssertionError) as error:
        problems.append(f"saving, opening and reporting: {error}")
    return len(run.decisions) - taken_back, taken_back, problems


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=700)
    parser.add_argument("--yard-runs", type=int, default=300, help="more runs, with buried boxes or racks")
    parser.add_argument("--report-every", type=int, default=1, metavar="N", help="a page takes longer than its run")
    parser.add_argument("--workers", type=int, default=-1)
    given = parser.parse_args(arguments)
    cases = [(seed, kinds) for kinds, runs in ((CARGO, given.runs), (YARDS, given.yard_runs)) for seed in range(runs)]
    results = Parallel(n_jobs=given.workers)(
        delayed(soak)(seed, kinds, seed % given.report_every == 0) for seed, kinds in cases
    )
    totals, problems = defaultdict(Counter), []
    for (seed, kinds), (made, taken_back, found) in zip(cases, results, strict=True):
        cargo = kinds[seed % len(kinds)]
        totals[cargo].update(runs=1, made=made, taken_back=taken_back, failed=bool(found))
        problems += [f"{cargo}, seed {seed}: {problem}" for problem in found]
    rows = [
        (cargo, *(f"{own[name]:,}" for name in ("runs", "made", "taken_back", "failed")))
        for cargo, own in totals.items()
    ]
    print_table(("cargo", "runs", "lifts given out", "taken back", "failed"), rows)
    if problems:
        sys.exit("\n".join(problem[:300] for problem in problems))


if __name__ == "__main__":
    main()
