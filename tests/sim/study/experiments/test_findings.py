"""Findings on made-up rows whose answer is known."""

import numpy as np
import pytest
from scipy import stats

from sim.study.experiments.answer import telling_measure
from sim.study.experiments.estimates import Rows, change_percent, difference
from sim.study.experiments.fleet import fleet_finding
from sim.study.experiments.one_setting import sweep_finding
from sim.study.experiments.solvers import gaps_so_far, solver_findings, wins
from sim.study.experiments.strategies import gain_percent, strategy_findings

CARGO_S = np.array([900.0, 1000, 1100, 950, 1050])  # Far wider than the differences that are looked for.
NOISE_S = np.array([5, -4, 3, -6, 2.5])


def made_up(makespans_s, **columns):
    fixed = {"containers": 40, "agvs": 8, "gap_percent": 1.0, "solve_time_ms": 100.0}
    return [
        fixed | {"blocking_count": 0, "seed": seed, "makespan_s": value, "planned_makespan_s": value} | columns
        for seed, value in enumerate(map(float, makespans_s))
    ]


def fleets(factors):
    return Rows([row for size, factor in factors.items() for row in made_up(CARGO_S * factor, agvs=size)])


def test_interval_of_a_mean_is_students():
    estimate = Rows(made_up([1, 2, 3])).estimate("makespan_s")
    assert (estimate.mean, estimate.margin) == pytest.approx((2, 4.3027 / 3**0.5), abs=1e-4)


def test_cases_on_one_seed_count_as_one_observation():
    once = made_up(CARGO_S)
    assert Rows(once + made_up(CARGO_S, agvs=9)).estimate("makespan_s") == Rows(once).estimate("makespan_s")


def test_interval_of_a_difference_is_the_paired_t_tests():
    found = difference(Rows(made_up(CARGO_S)), Rows(made_up(CARGO_S + 9 + NOISE_S)[::-1]), "makespan_s")
    expected = stats.ttest_rel(CARGO_S + 9 + NOISE_S, CARGO_S).confidence_interval()
    assert (found.mean - found.margin, found.mean + found.margin) == pytest.approx(tuple(expected))


def test_run_without_a_partner_is_left_out_of_a_difference():
    assert change_percent(Rows(made_up(CARGO_S)), Rows(made_up(CARGO_S * 1.1)[2:]), "makespan_s").mean == pytest.approx(
        10
    )


def test_interval_of_a_change_holds_the_truth_95_times_in_100():
    random, held = np.random.default_rng(1), 0
    for _ in range(600):
        cargo = random.normal(1000, 100, 10)
        before, after = (Rows(made_up(cargo * factor + random.normal(0, 20, 10))) for factor in (1, 0.8))
        change = change_percent(before, after, "makespan_s")
        held += abs(change.mean + 20) <= change.margin
    assert 0.925 < held / 600 < 0.975


def test_gain_is_random_less_other_over_random():
    assert gain_percent(Rows(made_up([200, 200])), Rows(made_up([150, 150])), "makespan_s").mean == 25


def test_solvers_that_tie_both_win():
    rows = made_up([10, 20], solver="aga") + made_up([10, 19], solver="auto") + made_up([11, 30], solver="tabu")
    assert wins(Rows(rows), "makespan_s") == {"aga": 1, "auto": 2}


def test_best_solver_is_whichever_the_data_say_and_noise_is_named():
    rows = made_up(CARGO_S * 1.02, solver="auto") + made_up(CARGO_S, solver="tabu")
    finding = solver_findings(Rows(rows + made_up(CARGO_S + NOISE_S, solver="aga")))[0]
    assert finding.startswith("tabu plans the shortest schedules, but is not clearly ahead of aga.")
    assert "Its mean makespan is 1,000 s, and it wins 3 of 5 contests." in finding
    assert "0.01% longer (±0.60, within the noise) with aga and 2.0% longer (±0.0) with auto." in finding


def test_no_solver_is_called_best_if_all_are_within_the_noise():
    rows = made_up(CARGO_S, solver="aga") + made_up(CARGO_S + NOISE_S, solver="auto")
    assert solver_findings(Rows(rows))[0].startswith("No solver clearly plans the shortest")


def test_convergence_holds_each_best_until_the_next():
    row = {"history": [[10, 200.0], [50, 125.0], [90, 100.0]], "lower_bound_s": 100.0}
    assert gaps_so_far(row, np.array([10, 49, 50, 500])) == [50, 50, 20, 0]


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ({3: 1.3, 4: 1.1, 5: 1, 6: 0.995, 7: 1.01}, "stops improving at 5 AGVs (1,000 s). With 4 AGVs it is 10.0%"),
        ({4: 1.2, 5: 1.2, 6: 1.2, 8: 1, 9: 1}, "stops improving at 8 AGVs"),
        ({3: 1.2, 4: 1.1, 5: 1}, "still falling at the largest fleet tried, 5 AGVs"),
        ({3: 1, 4: 1.05}, "does not improve past the smallest fleet tried, 3 AGVs"),
        ({3: 1}, "no other fleet to compare"),
    ],
)
def test_enough_agvs_is_the_least_fleet_that_no_larger_one_beats(factors, words):
    assert words in fleet_finding(fleets(factors))


def test_sweep_says_when_no_value_is_better():
    level = made_up(CARGO_S, value="2") + made_up(CARGO_S + NOISE_S, value="3")
    assert sweep_finding(Rows(level), "k").startswith("No value is clearly better")
    assert "shortest at k = 4 (900 s)" in sweep_finding(Rows(level + made_up(CARGO_S * 0.9, value="4")), "k")


def test_sweeps_and_fleets_go_by_the_ship_and_not_by_the_yards_last_move():
    def rows(**more):
        slow = made_up(CARGO_S, value="2", agvs=2, ship_time_s=800.0, time_in_port_s=1000.0, **more)
        return Rows(slow + made_up(CARGO_S * 1.1, value="3", agvs=3, ship_time_s=700.0, time_in_port_s=1200.0, **more))

    assert sweep_finding(rows(), "k").startswith("The ship's time is shortest at k = 3 (700 s). It is 14.3% longer")
    assert sweep_finding(rows(calls=[{}, {}]), "k").startswith("The time in port is shortest at k = 2 (1,000 s).")
    assert fleet_finding(rows(), telling_measure(rows())).startswith("the ship's time is still falling")


def test_one_seed_claims_nothing():
    finding = sweep_finding(Rows(made_up([100], value="2") + made_up([150], value="3")), "k")
    assert finding.startswith("No value is clearly better")
    assert "one seed cannot tell" in finding


def test_strategies_are_compared_on_the_fleets_that_both_can_take():
    rows = made_up(CARGO_S * 3, solver="aga", strategy="random", agvs=2)
    rows += made_up(CARGO_S, solver="aga", strategy="random", blocking_count=7)
    rows += made_up(CARGO_S * 0.95, solver="aga", strategy="fixed", blocking_count=4, solve_time_ms=130.0)
    makespan, time, blockings = strategy_findings(Rows(rows))
    assert makespan == "With aga as the solver, the makespan is 5.0% shorter (±0.0) under fixed, compared with random."
    assert "the search is 30.0% longer (±0.0) under fixed" in time
    assert "fixed has 4.0 blockings a run, which is 3.0 fewer than random" in blockings


def test_a_last_step_within_the_noise_is_not_called_a_fall():
    rows = made_up([1100, 1300], agvs=3) + made_up([1090, 1000], agvs=4)
    assert "may still be falling" in fleet_finding(Rows(rows))
