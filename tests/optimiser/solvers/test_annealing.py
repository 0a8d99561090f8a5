"""The one annealing loop, and what the searches that share it promise."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest

from optimiser import Stop, solve
from optimiser.solvers.auto.calls.rounds import search_call
from optimiser.solvers.auto.loads.rounds import search_auto
from optimiser.solvers.auto.parameters import Parameters
from optimiser.solvers.frame.annealing import anneal
from optimiser.solvers.frame.call_search import CallSearch
from optimiser.solvers.frame.random_numbers import stream_from
from optimiser.solvers.frame.search import Search
from tests.optimiser.by_hand import optimum_by_brute_force
from tests.optimiser.calls.instances import odd_call
from tests.optimiser.instances import short_ship, stowed, terminal

SOLVE_EACH_KIND = """
from numba.core import event
from optimiser import Stop, solve
from tests.optimiser.calls.instances import odd_call
from tests.optimiser.instances import stowed

with event.install_recorder("numba:compile") as compiled:
    solve(stowed(20, bays=6), stop=Stop(50))
    solve(odd_call(2, 12, gantry=True), stop=Stop(50))
assert not compiled.buffer, {one.data["dispatcher"] for _, one in compiled.buffer}
"""


def test_a_chain_stays_in_each_state_as_boltzmann_says():
    costs_s, state, visits = (0.0, 2.0, np.inf), {"current": 0, "trial": 0}, []
    random = np.random.default_rng(0)

    def operator(tables, rules, state):
        state["trial"] = random.integers(3)

    def objective(tables, rules, state, limit_s):
        return costs_s[state["trial"]]

    def conclude(tables, state, accepted):
        state["current"] = state["trial"] = state["trial" if accepted else "current"]
        visits.append(state["current"])

    anneal.py_func(operator, objective, conclude, None, None, state, stream_from(random), 20_000, 2.0, 0.3)
    assert 2 not in visits
    assert np.mean(visits) == pytest.approx(1 / (1 + np.e), abs=0.02)


def test_a_second_start_compiles_nothing():
    solve(stowed(20, bays=6), stop=Stop(50))
    solve(odd_call(2, 12, gantry=True), stop=Stop(50))
    second = subprocess.run([sys.executable, "-c", SOLVE_EACH_KIND], capture_output=True, text=True)
    assert second.returncode == 0, second.stderr


@pytest.mark.parametrize("instance", [terminal(4, 2, cranes=2), short_ship(0, 4), short_ship(1, 4)])
def test_the_search_for_three_orders_takes_loads_alone(instance):
    search = CallSearch(instance, "direct", Stop(8000), np.random.default_rng(0))
    search_call(search)
    assert search.bound_s - 1e-6 <= search.makespan_s <= optimum_by_brute_force(instance) + 1e-6


def test_a_search_follows_the_parameters_that_it_is_given():
    def schedule(params):
        search = Search(terminal(30, 4), "direct", Stop(2000), np.random.default_rng(0))
        search_auto(search, params)
        return search.schedule()

    usual = Parameters()
    assert schedule(usual) == schedule(usual) != schedule(dataclasses.replace(usual, loads_hot=(30.0,) * 4))
