"""`annealing`: simulated annealing on the makespan, with the encoding and the moves of `aga`."""

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import FRONT, TimeTables
from optimiser.solvers.baselines.encoding import evaluate_plan, mutate, start_plan
from optimiser.solvers.frame.budget import CHAINS, default_evaluations
from optimiser.solvers.frame.chain import Chain, Rules, copy_lines, restore_after
from optimiser.solvers.frame.random_numbers import tolerated
from optimiser.solvers.frame.search import Search

# Temperatures, as shares of the best makespan for each box.
_HOT = 0.2
_COLD = 0.07


def search_annealing(search: Search) -> None:
    """Cools once over the whole budget. With only a stall to stop it, it cools again and again from the best plan."""
    chains, stop = search.new_chains(), search.stop
    length = np.inf if stop.iterations or stop.time_limit_s else default_evaluations(search.instance)
    length = min(length, 2 * (stop.stall or np.inf))
    while not search.over:
        for chain in chains:
            start_plan(search, chain, chain.plan)
        for done, evaluations in search.stage(length):
            each_s = 0.0 if search.best is None else search.makespan_s / len(search.best)
            search.advance(_anneal, chains, evaluations, [each_s * _HOT * (_COLD / _HOT) ** done] * CHAINS)


@lean_kernel
def _anneal(tables: TimeTables, rules: Rules, chain: Chain, evaluations: int, temperature_s: float) -> None:
    boxes = len(chain.plan)
    makespan_s = evaluate_plan(tables, chain, chain.plan)
    for _ in range(evaluations - 1):
        copy_lines(chain.plan, chain.trial, FRONT, boxes)
        mutate(tables, rules, chain.stream, chain.trial)
        restore_after(rules, chain.scratch, chain.trial, FRONT, boxes)
        trial_s = evaluate_plan(tables, chain, chain.trial)
        if trial_s <= makespan_s + tolerated(chain.stream, temperature_s):
            copy_lines(chain.trial, chain.plan, FRONT, boxes)
            makespan_s = trial_s
