"""Plays, audits, saves and opens many disturbed runs, half of them with very noisy times and slow yards.

Half are under a policy that chooses at random, and the rest under the built-in ones and one that waits whenever it may.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

from joblib import Parallel, delayed

from agents.dispatch.catalogue import DISPATCHES
from agents.records import TAKEN_BACK
from layouts import InputError
from optimiser.model.schedule import InvalidSchedule
from optimiser.model.timing import evaluate
from sim.audit import audit
from tests.benchmarks.markdown import print_table
from tests.dispatching import CARGO, at_random, drawn_run, reluctant
from tests.saving import saved_and_opened


def soak(seed):
    """How many decisions were made, how many lifts were taken back, and what is wrong."""
    others = (*DISPATCHES[1:], reluctant)
    policy = others[seed % len(others)] if seed % 4 >= 2 else at_random(seed)
    with tempfile.TemporaryDirectory() as folder:
        problem, run = drawn_run(seed, Path(folder), policy, is_rough=seed % 2 == 1)
    problems, taken_back = audit(run), int((run.decisions["kind"] == TAKEN_BACK).sum())
    try:
        evaluate(problem.instance, run.schedule)
    except InvalidSchedule as error:
        problems += error.problems
    try:
        saved_and_opened(run)
    except (InputError, AssertionError) as error:
        problems.append(f"saving and opening: {error}")
    return len(run.decisions) - taken_back, taken_back, [f"seed {seed}: {one}" for one in problems]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=700)
    parser.add_argument("--workers", type=int, default=-1)
    given = parser.parse_args(arguments)
    results = Parallel(n_jobs=given.workers)(map(delayed(soak), range(given.runs)))
    totals = {cargo: Counter() for cargo in CARGO}
    for seed, (made, taken_back, problems) in enumerate(results):
        totals[CARGO[seed % len(CARGO)]].update(runs=1, made=made, taken_back=taken_back, failed=bool(problems))
    rows = [
        (cargo, *(f"{own[name]:,}" for name in ("runs", "made", "taken_back", "failed")))
        for cargo, own in totals.items()
    ]
    print_table(("cargo", "runs", "lifts given out", "taken back", "failed"), rows)
    if problems := [problem for *_, found in results for problem in found]:
        sys.exit("\n".join(problem[:300] for problem in problems))


if __name__ == "__main__":
    main()
