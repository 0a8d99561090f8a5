"""Handovers of a bay and the makespan, on stowed ships, with and without their price. Five minutes."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from optimiser import solve
from optimiser.model.bay_handovers import bay_handovers
from optimiser.solvers.auto.parameters import DEFAULTS
from sim.audit import audit
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.benchmarks.markdown import print_table
from tests.benchmarks.solvers_stowage import generated
from tests.made_up_calls import MadeUpCall

LOADS = (1, 2, 5, 6, 9, 10)  # Of the plans of `solvers_stowage`: 300 to 1,400 boxes.
CALLS = ((300, 10, 3), (400, 14, 3), (600, 14, 4), (800, 18, 4), (1000, 18, 5), (1200, 22, 6))  # moves, bays, cranes


def whole_call(number, folder, seed):
    moves, bays, cranes = CALLS[number]
    call = MadeUpCall(seed + number, bays=bays, rows=12, hold=5, deck=5, moves=moves, restows=4, cranes=cranes)
    return Settings("fitted", **call.write(folder))


def figures(problem, price):
    """The handovers, and the makespan on paper and in traffic."""
    object.__setattr__(DEFAULTS, "handover_price", price)  # `solve` has no argument for the tuning.
    result = solve(problem.instance, threads=1)
    run = problem.play(result.schedule)
    assert audit(run) == []
    return bay_handovers(problem.instance, result.schedule), result.makespan_s, run.makespan_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1000)
    seed, prices, rows = parser.parse_args().seed, (0.0, DEFAULTS.handover_price), []
    for work, make, numbers in (("loads", generated, LOADS), ("whole calls", whole_call, range(len(CALLS)))):
        with tempfile.TemporaryDirectory() as folder:
            problems = (prepare(make(number, Path(folder), seed)) for number in numbers)
            without, priced = np.transpose([[figures(one, price) for price in prices] for one in problems], (1, 2, 0))
        changes = (f"{one.mean():+.2%} ({one.min():+.1%} to {one.max():+.1%})" for one in priced[1:] / without[1:] - 1)
        rows.append([work, len(numbers), f"{without[0].sum():.0f}", f"{priced[0].sum():.0f}", *changes])
    print_table(["work", "ships", "handovers, unpriced", "priced", "makespan, planned", "in traffic"], rows)


if __name__ == "__main__":
    main()
