import csv
from dataclasses import replace

import pytest

from layouts.base.errors import InputError
from optimiser import Stop, evaluate, read_instance, read_schedule, solve
from optimiser.model.bound import lower_bound
from tests.folders import CASES
from tests.optimiser import by_hand as loads
from tests.optimiser.calls import by_hand as calls
from tests.optimiser.calls.instances import odd_call
from tests.optimiser.instances import odd, plain, terminal, under_way, varied, with_racks
from tests.or_tools import needs_or_tools
from tests.schedules import poor_schedule


@pytest.fixture
def case():
    instance = read_instance(CASES / "yard" / "racks.json")
    return instance, read_schedule(CASES / "yard" / "racks.csv", instance)


def test_the_case_has_its_known_times(case):
    times = evaluate(*case)
    with open(CASES / "yard" / "racks-times.csv", newline="") as file:
        known = list(csv.DictReader(file))
    for time in (*calls.TIMES, "rack"):
        assert getattr(times, f"{time}_s").tolist() == [float(row[f"{time}_s"]) for row in known]


@pytest.mark.parametrize(("racks", "makespan_s"), [(0, 1703), (1, 1621), (2, 1558), (3, 1521)])
def test_the_case_has_its_known_makespans(case, racks, makespan_s):
    assert evaluate(replace(case[0], rack_slots=racks), case[1]).makespan_s == makespan_s


def test_racks_with_a_lift_that_takes_no_time_never_lengthen_a_schedule():
    gains = 0
    for seed in range(80):
        instance = (odd_call if seed % 4 else odd)(seed, 12, gantry=seed % 3 == 0)
        schedule = poor_schedule(instance, "random", seed)
        makespans_s = [evaluate(replace(instance, rack_slots=racks), schedule).makespan_s for racks in range(4)]
        assert makespans_s == sorted(makespans_s, reverse=True), seed
        gains += makespans_s[-1] < makespans_s[0]
    assert gains > 20


def test_the_bound_holds_for_loads_and_auto_finds_their_optimum():
    for seed in range(45):
        instance = varied(odd(seed, 1 + seed % 4, gantry=seed % 5 == 0, whole=seed % 2 == 0), seed)
        optimum_s = loads.optimum_by_brute_force(instance)
        assert lower_bound(instance) <= optimum_s + 1e-9, seed
        assert solve(instance, stop=Stop(4000), threads=1).makespan_s == pytest.approx(optimum_s), seed


def test_the_bound_holds_for_a_call_and_auto_finds_its_optimum():
    """A single search may end in a local optimum."""
    for seed in range(36):
        instance = varied(odd_call(seed, 4 if seed == 8 else 3, gantry=seed % 4 == 1), seed)
        optimum_s = calls.optimum_by_brute_force(instance)
        assert lower_bound(instance) <= optimum_s + 1e-6, seed
        results = (solve(instance, stop=Stop(4000), seed=attempt, threads=1) for attempt in range(3))
        assert any(result.makespan_s == pytest.approx(optimum_s) for result in results), seed


def test_the_bound_holds_for_good_schedules_of_more_lifts():
    for seed in range(40):
        instance = with_racks((odd_call if seed % 2 else odd)(seed, 10, gantry=seed % 3 == 0), seed)
        assert lower_bound(instance) <= solve(instance, stop=Stop(1500), threads=1).makespan_s + 1e-6, seed


def test_an_armg_with_racks_does_not_wait_for_a_late_agv():
    """It has set all three down at 90. They then leave at 100, 105 and 110, where without racks it takes to 170."""
    instance = plain(3, fetch_s=20, drop_s=10, start_s=100)
    schedule = loads.schedule_from(instance, [(box, 0, 0) for box in range(3)])
    times = evaluate(replace(instance, rack_slots=3, rack_lift_s=5), schedule)
    assert (times.rack_s.tolist(), times.makespan_s) == ([30, 60, 90], 115)
    assert evaluate(instance, schedule).makespan_s == 170


@needs_or_tools
def test_exact_proves_the_optimum():
    for seed in range(12):
        instance = with_racks(odd(seed, 4), seed)
        result = solve(instance, "exact", threads=1)
        assert result.lower_bound_s == result.makespan_s == loads.optimum_by_brute_force(instance), seed


@needs_or_tools
def test_the_bound_of_exact_holds_with_ready_times_and_release_times():
    for seed in range(6):
        instance = under_way(with_racks(odd(seed, 4), seed), seed)
        result = solve(instance, "exact", threads=1)
        assert result.lower_bound_s <= loads.optimum_by_brute_force(instance) == result.makespan_s, seed


@pytest.mark.parametrize("solver", ["auto", "aga", "tabu", "annealing"])
def test_every_solver_gives_the_makespan_that_its_schedule_has(solver):
    for seed in range(3):
        instance = varied(terminal(20, 4, seed=seed), seed)
        result = solve(instance, solver, stop=Stop(600), threads=1)
        by_hand_s = loads.makespan_by_hand(instance, loads.rows_of(instance, result.schedule))
        assert result.lower_bound_s <= result.makespan_s == pytest.approx(by_hand_s)


def test_the_buffered_handover_is_refused():
    with pytest.raises(InputError, match=r'racks of their own. Use the handover "direct"'):
        solve(plain(2, rack_slots=1), handover="buffered")
