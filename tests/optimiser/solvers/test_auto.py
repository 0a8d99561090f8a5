import numpy as np
import pytest

from optimiser import Stop, evaluate, solve
from optimiser.solvers.auto.loads.annealing import Objective, anneal_loads, checkpoints_for
from optimiser.solvers.auto.loads.operators import Operator
from optimiser.solvers.frame.search import Search
from tests.optimiser.by_hand import is_valid, makespan_by_hand, random_rows, rows_of
from tests.optimiser.classics import TOUR_KINDS, flow_shop_optimum, flow_shop_times, tour_distances, tour_optimum
from tests.optimiser.instances import flow_shop, odd, plain, stowed, terminal, tour


def travel_s(instance, schedule):
    total_s, empty_s = 0.0, dict(enumerate(instance.start_s))
    for box, agv, crane in rows_of(instance, schedule):
        total_s += empty_s[agv][instance.block[box]] + instance.haul_s[box, crane]
        empty_s[agv] = instance.empty_s[crane]
    return total_s


@pytest.mark.parametrize("operator", Operator)
def test_each_operator_keeps_a_plan_valid_and_its_partial_timing_true(operator):
    odds = np.cumsum([0.9 * (one == operator) + 0.1 * (one == Operator.SHIFT_BOX) for one in Operator]).round(9)
    for seed in range(12):
        instance = odd(seed, 17, gantry=seed % 3 == 0, whole=False)
        search = Search(instance, "direct", Stop(), np.random.default_rng(seed))
        chain = search.new_chains()[0]
        chain.plan[:] = random_rows(instance, search.random)
        objective = Objective(odds, reach=4, travel_weight=0.1, late_weight=0.5)
        anneal_loads(search.tables, search.rules, chain, 300, checkpoints_for(instance, chain), objective, 20.0)
        last, best = (list(map(tuple, search.with_agvs(p, chain.choice).tolist())) for p in (chain.plan, chain.best))
        assert is_valid(instance, last) and is_valid(instance, best), seed
        assert chain.score["makespan_s"][0] == pytest.approx(makespan_by_hand(instance, best)), seed


@pytest.mark.parametrize("seed", range(3))
def test_a_flow_shop_is_solved_to_its_optimum(seed):
    times = flow_shop_times(10, seed)
    assert solve(flow_shop(times), handover="buffered", stop=Stop(100_000)).makespan_s == flow_shop_optimum(times)


@pytest.mark.parametrize("kind", TOUR_KINDS)
def test_a_tour_comes_within_two_percent(kind):
    distances = tour_distances(kind, 25, seed=0)
    assert 1 <= solve(tour(distances), stop=Stop(60_000)).makespan_s / tour_optimum(distances) <= 1.02


def test_two_hundred_boxes_come_within_one_percent_of_the_bound():
    assert solve(terminal(200, 8), stop=Stop(20_000)).gap < 0.01


def test_a_large_terminal_gets_a_short_plan_of_short_trips_from_few_evaluations():
    instance = terminal(1500, 60, blocks=28, cranes=11)
    result = solve(instance, stop=Stop(300))
    nearest_s = (instance.haul_s + instance.empty_s.T[instance.block]).min(axis=1).sum()
    assert result.gap < 0.01
    assert travel_s(instance, result.schedule) < 1.08 * nearest_s


def test_of_equally_short_schedules_the_one_with_short_trips_is_taken():
    # One slow box sets the makespan, so each of the others could take a far crane and a far AGV at no cost.
    near, block = np.where(np.eye(5), 1.0, 10.0), [*np.arange(12) % 4, 4]
    times_s = {"haul_s": near[block], "empty_s": near, "start_s": near, "fetch_s": [*[0] * 12, 1000]}
    instance = plain(13, 5, 5, 5, block=block, **times_s)
    result = solve(instance)
    assert result.makespan_s == 1001
    assert travel_s(instance, result.schedule) == 13 * 2


def test_a_ship_is_loaded_bay_by_bay_with_neighbours_out_of_each_others_way():
    instance = stowed(700, bays=12)
    result = solve(instance, stop=Stop(400))
    rows = rows_of(instance, result.schedule)
    bays = [[instance.gantry.x_m[box] for box, _, crane in rows if crane == own] for own in range(4)]
    assert result.gap < 0.02
    assert sum(np.count_nonzero(np.diff(x_m)) for x_m in bays) <= 12


def test_the_search_ends_at_the_bound():
    result = solve(plain(12, agvs=2, cranes=3, main_carry_s=10), stop=Stop(10**12))
    assert result.optimal
    assert evaluate(plain(12, agvs=2, cranes=3, main_carry_s=10), result.schedule).makespan_s == 40
