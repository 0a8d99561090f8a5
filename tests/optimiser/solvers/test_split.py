"""How `auto` shares a ship among cranes that travel."""

import itertools

import numpy as np
import pytest

from optimiser import Stop, solve
from optimiser.model.instance import Gantry
from sim.audit import audit
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.folders import CASES
from tests.optimiser.by_hand import optimum_by_brute_force, rows_of
from tests.optimiser.instances import plain, short_ship
from tests.or_tools import needs_or_tools


def ship(boxes_at_m, start_x_m):
    """Each position has one stack. A box takes 100 s, and a crane is 20 m wide and travels 10 m a second."""
    x_m = np.repeat(list(boxes_at_m), list(boxes_at_m.values()))
    after = tuple((box - 1,) if box and x_m[box - 1] == x_m[box] else () for box in range(len(x_m)))
    gantry = Gantry(start_x_m=start_x_m, width_m=20, speed_m_s=10, x_m=x_m, empty_s=np.zeros((len(x_m), 1)))
    return plain(len(x_m), cranes=len(start_x_m), main_carry_s=100, after=after, gantry=gantry)


def visits(instance, schedule):
    """For each crane, the positions at which it works in turn."""
    rows = rows_of(instance, schedule)
    return [
        [x_m for x_m, _ in itertools.groupby(instance.gantry.x_m[box] for box, _, crane in rows if crane == own)]
        for own in range(len(instance.quay_cranes))
    ]


def test_two_cranes_share_the_middle_one_of_three_bays():
    instance = ship({0: 40, 40: 40, 80: 40}, start_x_m=[0, 40])
    result = solve(instance, stop=Stop(3000))
    assert result.makespan_s == 60 * 100 + 4, "whole bays would take 8,000 s"
    assert visits(instance, result.schedule) == [[0, 40], [40, 80]]


def test_cranes_sweep_westward_if_they_start_in_the_east():
    instance = ship({0: 40, 40: 40, 80: 40}, start_x_m=[40, 80])
    assert visits(instance, solve(instance, stop=Stop(3000)).schedule) == [[40, 0], [80, 40]]


def test_a_crane_with_time_to_spare_visits_each_bay_once():
    instance = ship({0: 60, 100: 5, 140: 5, 180: 5, 220: 5}, start_x_m=[0, 140, 400])
    result = solve(instance, stop=Stop(3000))
    assert result.makespan_s == 6000
    assert sorted(itertools.chain(*visits(instance, result.schedule))) == [0, 100, 140, 180, 220]


def test_auto_finds_the_best_split_of_a_short_ship():
    for seed in range(12):
        instance = short_ship(seed, 4)
        assert solve(instance, threads=1).makespan_s == pytest.approx(optimum_by_brute_force(instance)), seed


@needs_or_tools
@pytest.mark.parametrize("seed", range(2))
def test_the_classic_quay_crane_problem_comes_within_one_percent_of_its_optimum(seed):
    from tests.optimiser.quay_crane_problem import as_instance, best_bound, draw_problem

    problem = draw_problem(10, 10, 2, seed)
    optimum_s, proved = best_bound(problem, seconds=60)
    result = solve(as_instance(problem), stop=Stop(30_000))
    assert proved and result.lower_bound_s <= optimum_s <= result.makespan_s <= 1.01 * optimum_s


@pytest.mark.parametrize("strategy", ["random", "grouped", "fixed"])
def test_uneven_bays_load_within_three_percent_of_the_bound_in_traffic(strategy):
    settings = Settings(str(CASES / "berth.toml"), stowage=str(CASES / "uneven-bays.edi"), strategy=strategy)
    problem = prepare(settings)
    result = solve(problem.instance, stop=Stop(5000))
    run = problem.play(result.schedule)
    assert audit(run) == []
    assert result.lower_bound_s <= run.makespan_s < 1.03 * result.lower_bound_s
    assert run.makespan_s < 13_400, "with whole bays for each crane it takes 15,362 s"
