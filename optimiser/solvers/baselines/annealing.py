"""`annealing`: simulated annealing on the makespan, with the encoding and the moves of `aga`."""

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import FRONT, TimeTables
from optimiser.solvers.baselines.encoding import evaluate_plan, mutate, start_plan
from optimiser.solvers.frame.annealing import anneal, hook
from optimiser.solvers.frame.budget import CHAINS, default_evaluations
from optimiser.solvers.frame.chain import Chain, Rules, copy_lines, restore_after
from optimiser.solvers.frame.search import Search

# Temperatures, as shares of the best makespan for each box.
_HOT = 0.2
_COLD = 0.07


def search_annealing(search: Search) -> None:
    """Cools once over the whole budget. With only a stall to stop it, it cools again and again from the best plan."""
    chains, stop = search.new_chains(), search.stop
    length = np.inf if stop.iterations or stop.time_limit_s else default_evaluations(search.instance)
    length = min(length, 2 * search.stall)
    while not search.over:
        for chain in chains:
            start_plan(search, chain, chain.plan)
        for evaluations, degrees in search.cooling(length, 1.0, [_HOT] * CHAINS, _COLD):
            each_s = 0.0 if search.best is None else search.makespan_s / len(search.best)
            search.advance(_anneal, chains, evaluations, [each_s * one for one in degrees])


@hook
def _vary(tables: TimeTables, rules: Rules, chain: Chain) -> None:
    mutate(tables, rules, chain.stream, chain.trial)
    restore_after(rules, chain.scratch, chain.trial, FRONT, len(chain.trial))


@hook
def _makespan_s(tables: TimeTables, rules: Rules, chain: Chain, limit_s: float) -> float:
    return evaluate_plan(tables, chain, chain.trial)


@hook
def _conclude(tables: TimeTables, chain: Chain, accepted: bool) -> None:
    source, target = (chain.trial, chain.plan) if accepted else (chain.plan, chain.trial)
    copy_lines(source, target, FRONT, len(source))


@lean_kernel
def _anneal(tables: TimeTables, rules: Rules, chain: Chain, evaluations: int, temperature_s: float) -> None:
    copy_lines(chain.plan, chain.trial, FRONT, len(chain.plan))
    anneal(_vary, _makespan_s, _conclude, tables, rules, chain, chain.stream, evaluations, temperature_s, 0.0)
