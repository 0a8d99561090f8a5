"""Chooses the runs that say most about which value is the answer, until little doubt is left.

The answer that is sought is the one that running every value on every seed would give. A table is `[value, seed]`, with
NaN for a run that was not made. The choice depends on the table alone, so a study that resumes goes the same way.
"""

from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from sim.study.sizing.goal import Goal
from sim.study.sizing.guesses import guess_tables
from sim.trace.replay import Floats

SURE_ENOUGH = 0.98
_FIRST_VALUES, _FIRST_SEEDS = 5, 2
_LEAST_IN_A_ROUND, _ROUNDS_IN_A_TABLE = 4, 80
_OUTCOMES = (-np.inf, -1.2, -0.4, 0.4, 1.2, np.inf)  # of a run, in standard deviations from what is expected of it

Place = tuple[int, int]


def next_runs(table: Floats, values: Floats, goal: Goal) -> list[Place]:
    """Places in the table. None once the search is over."""
    unmade = np.isnan(table)
    if not unmade.any():
        return []
    if first := _first_runs(unmade):
        return first
    tables = guess_tables(table, values)
    figures = goal.figures(tables)
    answers = goal.answers(figures)
    answer = int(np.bincount(answers).argmax())
    if (answers == answer).mean() < SURE_ENOUGH:
        places, worth = np.argwhere(unmade), _worth(tables[:, unmade], answers)
        chosen = np.argsort(-worth, kind="stable")[: max(_LEAST_IN_A_ROUND, table.size // _ROUNDS_IN_A_TABLE)]
        return [(value, seed) for value, seed in places[chosen].tolist()]
    return _proof(table, answer, np.median(figures, axis=0), goal)


def _first_runs(unmade: NDArray[np.bool_]) -> list[Place]:
    """A few values from all over the range. Some may prove to be refused, and others then take their place."""
    count = len(unmade)
    if (~unmade).any(axis=1).sum() >= min(count, _FIRST_VALUES):
        return []
    spread = np.unique(np.ceil(np.arange(1, _FIRST_VALUES + 1) * count / _FIRST_VALUES).astype(int) - 1)
    seeds = range(min(_FIRST_SEEDS, unmade.shape[1]))
    # One run at the start of the range is enough to show how steep the curve is there.
    places = dict.fromkeys([(0, 0), *product(spread.tolist(), seeds)])
    return [place for place in places if unmade[place]]


def _worth(guesses: Floats, answers: NDArray[np.intp]) -> Floats:
    """For each run of `guesses[draw, run]`, how alike the draws' answers are once its outcome is known (Gini)."""
    scores = (guesses - guesses.mean(axis=0)) / (guesses.std(axis=0) + 1e-12)
    gives = (answers[:, None] == np.unique(answers)).astype(np.float32)
    worth = np.zeros(guesses.shape[1])
    for low, high in pairwise(_OUTCOMES):
        counts = ((low <= scores) & (scores < high)).T.astype(np.float32) @ gives
        worth += (counts**2).sum(axis=1) / counts.sum(axis=1).clip(min=1)
    return worth


def _proof(table: Floats, answer: int, figures: Floats, goal: Goal) -> list[Place]:
    """What must not rest on guesses: the answer's own figure, and that the value before it falls short."""
    unmade = np.isnan(table)

    def runs_of(value: int) -> list[Place]:
        return [(value, seed) for seed in np.flatnonzero(unmade[value]).tolist()]

    if answer == len(table):
        return runs_of(int((goal.sign * figures).argmin())) if unmade.any(axis=1).all() else []
    if runs_of(answer) or not answer:
        return runs_of(answer)
    made = table[answer - 1, ~unmade[answer - 1]]
    falls_short = (goal.sign * (made - goal.limits(figures)) > 0).any()
    return [] if falls_short else runs_of(answer - 1)[:_LEAST_IN_A_ROUND]
