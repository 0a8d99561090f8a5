import dataclasses

import numpy as np
import pytest

from layouts.base.errors import InputError
from optimiser import Stop, evaluate, read_instance, solve
from optimiser.model.bound import lower_bound
from optimiser.solvers.catalogue import SOLVERS, can_plan
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.optimiser.calls.by_hand import by_hand, optimum_by_brute_force
from tests.optimiser.calls.instances import LEAD_IN_S, ONE_BAY, bay, cranes_alone, johnson_s, odd_call, random_stacks
from tests.schedules import poor_schedule


@pytest.mark.parametrize("gantry", [False, True])
def test_auto_agrees_with_brute_force_and_the_bound_holds(gantry):
    for seed in range(24):
        instance = odd_call(seed, 4 if seed in (0, 8) else 3, gantry=gantry)
        instance = cranes_alone(instance) if seed % 2 else instance
        optimum_s = optimum_by_brute_force(instance)
        assert lower_bound(instance) <= optimum_s + 1e-6
        assert solve(instance, stop=Stop(iterations=8000), threads=1).makespan_s == pytest.approx(optimum_s)


@pytest.mark.parametrize("gantry", [False, True])
def test_any_call_gets_a_valid_schedule_on_any_budget(gantry):
    for seed in range(20):
        instance = odd_call(seed, 25, gantry=gantry)
        result = solve(instance, stop=Stop(iterations=1 + 20 * seed), threads=1)
        assert result.lower_bound_s <= result.makespan_s == pytest.approx(by_hand(instance, result.schedule).makespan())
        assert result.evaluations <= 1 + 20 * seed


@pytest.mark.parametrize("seed", range(3))
def test_a_bay_is_done_in_the_time_of_johnsons_rule(seed):
    stacks = random_stacks(seed)
    result = solve(bay(stacks), stop=Stop(iterations=300), threads=1)
    assert 0.98 * johnson_s(stacks) <= result.lower_bound_s <= result.makespan_s
    assert result.makespan_s <= 1.01 * (johnson_s(stacks) + LEAD_IN_S)


def test_a_stop_by_count_gives_one_result_on_any_number_of_threads():
    instance = odd_call(3, 30, gantry=True)
    one, other = (solve(instance, stop=Stop(iterations=2000), threads=threads) for threads in (1, 3))
    assert (one.schedule, one.history) == (other.schedule, other.history)


def test_the_result_is_never_longer_than_the_initial_schedule():
    instance = odd_call(5, 70)
    good = solve(instance, stop=Stop(iterations=3000), threads=1)
    assert solve(instance, stop=Stop(iterations=1), initial=good.schedule).makespan_s <= good.makespan_s
    poor = poor_schedule(instance, "random", 0)
    assert solve(instance, stop=Stop(iterations=50), initial=poor).makespan_s < evaluate(instance, poor).makespan_s


def test_without_dual_cycling_a_crane_discharges_before_it_loads():
    instance = bay([(2, 2), (3, 1), (1, 2)])
    single = dataclasses.replace(instance, call=dataclasses.replace(instance.call, dual_cycle=False))
    result = solve(single, stop=Stop(iterations=500))
    moves = single.move[[single.containers.index(name) for name in result.schedule.containers]]
    assert np.all(np.diff(moves) <= 0)
    assert result.lower_bound_s == 11 * 120 - 2 * 45 > solve(instance, stop=Stop(iterations=500)).makespan_s


@pytest.mark.parametrize("solver", ["aga", "tabu", "annealing", "exact"])
def test_a_solver_for_loads_refuses_a_whole_call_by_name(solver):
    with pytest.raises(InputError, match=f'the solver "{solver}" plans loads alone'):
        solve(read_instance(ONE_BAY), solver)
    assert not can_plan(SOLVERS[solver], read_instance(ONE_BAY))


def test_the_bound_of_the_cranes_holds_for_good_schedules_of_more_lifts():
    gaps = []
    for seed in range(40):
        instance = cranes_alone(odd_call(seed, 9, gantry=seed % 4 > 0))
        gaps.append(solve(instance, stop=Stop(iterations=2000), threads=1).gap)
    assert min(gaps) >= -1e-9 and np.median(gaps) < 0.15


@pytest.mark.parametrize("strategy", ["random", "grouped", "fixed"])
def test_dual_cycling_shortens_a_generated_call_under_each_strategy(strategy):
    def solved(dual_cycle):
        rule = f"quay_cranes.dual_cycle={dual_cycle}"
        instance = prepare(Settings(containers=20, discharges=20, strategy=strategy, set=(rule,))).instance
        return solve(instance, stop=Stop(iterations=4000), threads=1).makespan_s

    assert solved("true") < 0.95 * solved("false")
