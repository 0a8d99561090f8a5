"""Simulated annealing: the one loop, into which each neighbourhood plugs three functions."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from layouts.base.kernels import Function
from optimiser.model.arrays import TimeTables
from optimiser.solvers.frame.chain import Rules
from optimiser.solvers.frame.random_numbers import Stream, tolerated, uniform

State = TypeVar("State")


def hook(function: Function) -> Function:
    """Copied into the kernel that uses it. numba cannot cache a kernel that passes functions on as values."""
    return cast(Function, numba.njit(inline="always")(function))


@hook
def anneal(
    operator: Callable[[TimeTables, Rules, State], None],
    objective: Callable[[TimeTables, Rules, State, float], float],
    conclude: Callable[[TimeTables, State, bool], None],
    tables: TimeTables,
    rules: Rules,
    state: State,
    stream: Stream,
    trials: int,
    temperature_s: float,
    compound: float,
) -> None:
    """Runs a chain at one temperature. Its `state` holds the current solution and a trial, which must start as equals.

    `operator` changes the trial at random, and does so again with the chance `compound`: some gains take several
    changes, of which none helps alone. `objective` gives the trial's cost, or infinity for one that breaks a rule or
    is sure to pass the limit that it is given. `conclude` makes the two equal again: it keeps the trial or undoes it.
    The first trial is the current solution itself.
    """
    current_s = np.inf
    for trial in range(trials):
        again = trial > 0
        while again:
            operator(tables, rules, state)
            again = uniform(stream) < compound
        limit_s = current_s + tolerated(stream, temperature_s)
        cost_s = objective(tables, rules, state, limit_s)
        accepted = cost_s <= limit_s and cost_s < np.inf
        if accepted:
            current_s = cost_s
        conclude(tables, state, accepted)
