"""`tabu`: tabu search on the makespan, with the encoding and the moves of `aga`."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import FRONT, Plan, Records, TimeTables
from optimiser.model.instance import Ints
from optimiser.solvers.baselines.encoding import evaluate_plan, mutate, start_plan
from optimiser.solvers.frame.chain import Chain, Rules, copy_lines, restore_after
from optimiser.solvers.frame.random_numbers import below
from optimiser.solvers.frame.search import Search

# Both for each box: the neighbours that a step chooses from, and the steps for which a change stays tabu.
_NEIGHBOURS = 2.0
_TENURE = 0.3
_MOST_NEIGHBOURS = 200

_STEP = np.dtype(
    [("number", np.int64), ("seen", np.int64), ("makespan_s", np.float64), ("box", np.int64), ("entry", np.int64)]
)


class _Memory(NamedTuple):
    neighbours: int
    tenure: int
    tabu_until: Ints  # [boxes, 3]: the step before which the box may not change its place, AGV or crane again.
    step: Records  # One record: the step under way and its best neighbour, so that a slice can end anywhere.
    neighbour: Plan


def search_tabu(search: Search) -> None:
    chains, boxes = search.new_chains(), len(search.instance.containers)
    neighbours, tenure = min(_MOST_NEIGHBOURS, 2 + int(_NEIGHBOURS * boxes)), 1 + int(_TENURE * boxes)
    memories = []
    for chain in chains:
        start_plan(search, chain, chain.plan)
        step = np.array([(0, 0, np.inf, 0, 0)], _STEP)
        memories.append(_Memory(neighbours, tenure, np.zeros((boxes, 3), np.int64), step, chain.plan.copy()))
    for _, evaluations in search.stage(np.inf):
        search.advance(_take_steps, chains, evaluations, memories)


@lean_kernel
def _take_steps(tables: TimeTables, rules: Rules, chain: Chain, evaluations: int, memory: _Memory) -> None:
    """Steps to the best of a sample of neighbours, even if it is worse. A tabu move must beat the best plan so far."""
    boxes, step = len(chain.plan), memory.step[0]
    for _ in range(evaluations):
        copy_lines(chain.plan, chain.trial, FRONT, boxes)
        box, entry = mutate(tables, rules, chain.stream, chain.trial)
        restore_after(rules, chain.scratch, chain.trial, FRONT, boxes)
        best_s = chain.score[0].makespan_s
        trial_s = evaluate_plan(tables, chain, chain.trial)
        if trial_s < step.makespan_s and (memory.tabu_until[box, entry] <= step.number or trial_s < best_s):
            step.makespan_s, step.box, step.entry = trial_s, box, entry
            copy_lines(chain.trial, memory.neighbour, FRONT, boxes)
        step.seen += 1
        if step.seen == memory.neighbours:
            step.number += 1
            if step.makespan_s < np.inf:
                copy_lines(memory.neighbour, chain.plan, FRONT, boxes)
                tenure = memory.tenure + below(chain.stream, memory.tenure)
                memory.tabu_until[step.box, step.entry] = step.number + tenure
            step.seen, step.makespan_s = 0, np.inf
