import itertools
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from layouts import InputError, load_scenario
from optimiser import InvalidSchedule, Reshuffle, Schedule, Stop, build_instance, evaluate, read_schedule, solve
from optimiser.model.bound import lower_bound
from optimiser.model.digging.top_down import for_a_search
from optimiser.model.reshuffle_price import reshuffle_price_s
from optimiser.model.reshuffling import digging_of, with_reshuffles
from optimiser.model.time_names import LIFT_TIMES
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.buried_yards import buried_settings
from tests.folders import CASES
from tests.optimiser.yard.bays import bay_instance, fewest_reshuffles, in_turn, random_bay
from tests.optimiser.yard.by_hand import with_needless_reshuffles, work_through
from tests.or_tools import needs_or_tools
from tests.schedules import KINDS, poor_schedule

ONE_BAY = CASES / "yard" / "one-bay.toml"


def test_the_case_of_one_bay_is_emptied_with_its_fewest_reshuffles():
    run = make_run(Settings(str(ONE_BAY), schedule=str(ONE_BAY.with_name("one-bay-order.csv"))))
    instance = build_instance(load_scenario(ONE_BAY), reshuffles=True)
    assert not run.stall and 0 < len(run.reshuffles) <= 7
    assert not work_through(instance, run.schedule).cells


def test_the_exact_search_finds_the_known_optimum_of_that_case():
    assert fewest_reshuffles([[2, 9, 1], [4, 10, 3], [6, 5, 8], [0, 11, 7]], 5) == 7


def test_without_reshuffles_that_order_is_refused_and_the_solver_needs_none():
    with pytest.raises(InvalidSchedule, match='"C1" must come after "C12"'):
        read_schedule(ONE_BAY.with_name("one-bay-order.csv"), build_instance(load_scenario(ONE_BAY)))
    instance = build_instance(load_scenario(ONE_BAY), reshuffles=True)
    assert solve(instance, stop=Stop(3000), threads=1).schedule.reshuffles == ()


def test_another_ships_box_on_a_load_is_reshuffled():
    run = make_run(
        Settings("fitted", load_list=str(CASES / "files" / "inventory-odd-places.csv"), ship="HERON", iterations=200)
    )
    assert len(run.containers) == 6 and [one.container for one in run.schedule.reshuffles] == ["QQTU2000004"]


def test_a_reshuffle_starts_where_the_armg_stands_and_the_fetch_where_it_ends():
    """Boxes of 2.59 m travel 8.77 m up. The bay is 16.5 m inland, and its rows are 2.9 m apart."""
    instance = bay_instance([[0, 1], []], tiers=3, loads=1, fetch_s=1000)
    up_from_agv, to_bay, across, tier_1, tier_2, lock = 8.77 - 1.8, 16.5, 2.9, 8.77, 8.77 - 2.59, 5
    reshuffle_s = up_from_agv + to_bay + 2 * tier_2 + lock + across + 2 * tier_1 + lock
    fetch_s = across + 2 * tier_1 + lock + to_bay
    assert with_reshuffles(instance, in_turn(instance)).reshuffles == (Reshuffle("C2", 2, 2, 1, "C1"),)
    assert evaluate(instance, in_turn(instance)).makespan_s == pytest.approx(reshuffle_s + fetch_s)


def test_a_schedule_that_needs_no_reshuffle_keeps_its_times():
    instance = bay_instance([[2, 1, 0], [4, 3]], tiers=3, fetch_s=[50, 60, 70, 80, 90], drop_s=1)
    assert with_reshuffles(instance, in_turn(instance)).reshuffles == ()
    assert evaluate(instance, in_turn(instance)).done_s.tolist() == [51, 112, 183, 264, 355]


def test_an_idle_armg_digs_ahead():
    """While the AGV is on its way for C1, the ARMG has time to clear C2."""
    instance = bay_instance([[0], [1, 2, 3], [], []], tiers=3, loads=2, fetch_s=50, start_s=500)
    schedule = in_turn(instance)
    assert [one.before for one in with_reshuffles(instance, schedule).reshuffles] == ["C1", "C1"]
    assert evaluate(instance, schedule).makespan_s == 550
    as_due = in_turn(instance, *digging_of(instance, schedule, ahead=False).reshuffles)
    assert [one.before for one in as_due.reshuffles] == ["C2", "C2"] and evaluate(instance, as_due).makespan_s > 600


def test_small_bays_are_emptied_with_about_the_fewest_reshuffles():
    rng = np.random.default_rng(7)
    bays = [random_bay(rng, rng.integers(3, 6), 3) for _ in range(40)]
    found = [len(digging_of(one := bay_instance(bay, 5), in_turn(one), ahead=False).reshuffles) for bay in bays]
    fewest = [fewest_reshuffles(bay, 5) for bay in bays]
    assert min(np.subtract(found, fewest)) >= 0 and sum(found) <= 1.02 * sum(fewest)


@pytest.mark.parametrize("seed", range(16))
def test_any_order_gets_reshuffles_that_can_be_made_and_digging_ahead_never_delays_it(buried, seed):
    instance = buried(seed).instance
    schedule = poor_schedule(instance, KINDS[seed % len(KINDS)], seed)
    dug = with_reshuffles(instance, schedule)
    as_due = replace(schedule, reshuffles=digging_of(instance, schedule, ahead=False).reshuffles)
    for one in (dug, as_due):
        assert one.reshuffles and not instance.yard.stock.boxes["leaves"][list(work_through(instance, one).place)].any()
    assert evaluate(instance, schedule).makespan_s == evaluate(instance, dug).makespan_s
    assert evaluate(instance, dug).makespan_s <= evaluate(instance, as_due).makespan_s
    assert with_reshuffles(instance, dug) == dug


@pytest.mark.parametrize("seed", range(8))
def test_without_traffic_the_agents_keep_every_time_of_the_model(tmp_path, seed):
    problem = prepare(replace(buried_settings(seed, tmp_path), no_traffic=True))
    schedule = poor_schedule(problem.instance, "random", seed)
    if seed % 3 == 0:
        schedule = with_needless_reshuffles(problem.instance, schedule, Random(seed), 2)
    run, times = problem.play(schedule), evaluate(problem.instance, schedule)
    assert len(run.reshuffles) == len(with_reshuffles(problem.instance, schedule).reshuffles) > 0
    assert np.isfinite(times.rack_s).any() == (seed >= 4)
    rows = [run.containers.index(name) for name in schedule.containers]
    for name in (*LIFT_TIMES, "rack_s"):
        np.testing.assert_allclose(run.actual[name][rows], getattr(times, name), atol=1e-3, rtol=0, err_msg=name)


def test_the_bound_holds_for_every_order_of_a_bay_and_any_reshuffles():
    shares = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        bay = [*random_bay(rng, 3, 2), []]
        instance = bay_instance(bay, 3, loads=3, fetch_s=rng.uniform(0, [80, 400][seed % 2], 3), drop_s=10)
        if not instance.yard.buried_in:
            continue
        orders = [Schedule(order, ["AGV1"] * 3, ["QC1"] * 3) for order in itertools.permutations(instance.containers)]
        orders += [with_needless_reshuffles(instance, one, Random(n), 1 + n % 4) for n, one in enumerate(orders * 4)]
        shares.append(lower_bound(instance) / min(evaluate(instance, one).makespan_s for one in orders))
    assert max(shares) <= 1 + 1e-9 and np.median(shares) > 0.7


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_holds_for_a_good_schedule_whatever_is_reshuffled(buried, seed):
    instance = buried(seed).instance
    result = solve(instance, stop=Stop(300), threads=1)
    work_through(instance, result.schedule)
    assert lower_bound(instance) <= result.makespan_s == evaluate(instance, result.schedule).makespan_s
    for count in (1, 3):
        needless = with_needless_reshuffles(instance, result.schedule, Random(seed), count)
        assert lower_bound(instance) <= evaluate(instance, needless).makespan_s


@pytest.mark.parametrize("solver", ["auto", "aga", "tabu", "annealing", pytest.param("exact", marks=needs_or_tools)])
@pytest.mark.parametrize("racks", [0, 2])
def test_every_solver_weighs_reshuffles(solver, racks):
    """Only the two boxes that stay have to be moved, if the loads go from the top."""
    instance = bay_instance([[0, 1, 6], [2, 3, 7], [4, 5], []], 3, loads=6, fetch_s=60, drop_s=9, rack_slots=racks)
    result = solve(instance, solver, stop=Stop(3000), threads=1)
    assert sorted(one.container for one in result.schedule.reshuffles) == ["C7", "C8"]
    assert lower_bound(instance) == result.lower_bound_s <= result.makespan_s == result.history[-1][1]
    assert result.makespan_s == evaluate(instance, result.schedule).makespan_s
    work_through(instance, result.schedule)


def test_loads_that_may_go_in_any_order_are_solved_as_if_they_could_not_be_reshuffled():
    may, may_not = (build_instance(load_scenario(ONE_BAY), reshuffles=one) for one in (True, False))
    result, top_down = (solve(one, stop=Stop(500), threads=1) for one in (may, may_not))
    assert result.schedule == top_down.schedule and result.lower_bound_s == lower_bound(may)


def test_loads_with_a_box_that_stays_between_them_go_from_the_top():
    assert for_a_search(bay_instance([[0, 2, 1], []], 3, loads=2)).after == ((1,), ())


def test_loads_that_have_an_order_of_their_own_are_dug_out_where_it_pays():
    """C1 must precede C3, and lies under C2 and C3. C2 can leave before it is in the way."""
    instance = bay_instance([[0, 2, 1], [3], []], 3, fetch_s=60, after=((), (), (0,), ()))
    assert [one.container for one in solve(instance, stop=Stop(500), threads=1).schedule.reshuffles] == ["C3"]


def test_a_search_may_start_from_a_schedule_that_digs(buried):
    for instance in (buried(0).instance, buried(1).instance):
        poor = with_reshuffles(instance, poor_schedule(instance, "random", 0))
        result = solve(instance, stop=Stop(500), initial=poor, threads=1)
        assert result.makespan_s < evaluate(instance, poor).makespan_s
        assert solve(instance, stop=Stop(1), initial=result.schedule).makespan_s <= result.makespan_s


def test_a_search_expects_a_ships_reshuffles_to_be_made_ahead_only_if_her_armgs_have_time(buried):
    def share(instance, **changes):
        return reshuffle_price_s(replace(instance, **changes)) / instance.yard.armg.usual_reshuffle_s

    call, loads = buried(2).instance, buried(3).instance
    assert share(call, fetch_s=call.fetch_s + 1e4) == share(loads, main_carry_s=loads.main_carry_s + 1e4) == 1
    assert share(call, main_carry_s=call.main_carry_s + 1e4) == 0.25


def test_the_schedule_of_a_users_solver_gets_its_reshuffles():
    assert len(solve(bay_instance([[0, 1], []], 2), in_turn).schedule.reshuffles) == 1


def test_given_reshuffles_are_kept_and_those_that_lack_are_put_in():
    instance = bay_instance([[0, 1, 2], [], [], []], 3, loads=1)
    given, added = with_reshuffles(instance, in_turn(instance, ("C3", 2, 4, 1, "C1"))).reshuffles
    assert (given, added.container) == (("C3", 2, 4, 1, "C1"), "C2")


@pytest.mark.parametrize(
    ("reshuffle", "words"),
    [
        (("C33", 2, 3, 1, "C1"), 'there is no box "C33" in the yard. Did you mean "C3"'),
        (("C3", 2, 3, 1, "C9"), 'no lift of B1 comes after the reshuffle of "C3"'),
        (("C1", 2, 3, 1, "C2"), '"C1" is not in the yard when it is reshuffled'),
        (("C1", 2, 3, 1, "C1"), '"C1" cannot be reshuffled, as "C3" lies on it'),
        (("C3", 2, 2, 1, "C1"), '"C3" cannot go to bay 02, row 2, tier 1: another box stands there'),
        (("C3", 2, 3, 2, "C1"), "tier 2: nothing carries it there"),
        (("C3", 2, 1, 3, "C1"), "tier 3: nothing carries it there"),
        (("C3", 1, 3, 1, "C1"), "a 20 ft box stands in an odd bay, and a longer one in an even bay"),
        *((("C3", *goal, "C1"), "has bays 01 to 03, 3 rows and 3 tiers") for goal in [(4, 3, 1), (2, 4, 1), (2, 3, 4)]),
        *((("C3", *goal, "C1"), "has bays 01 to 03") for goal in [(0, 3, 1), (2, 0, 1), (2, 3, -1), (10**30, 1, 1)]),
    ],
)
def test_a_reshuffle_that_cannot_be_made_is_named_with_a_remedy(reshuffle, words):
    instance = bay_instance([[0, 2], [1], []], 3, loads=2)
    with pytest.raises(InvalidSchedule) as refusal:
        evaluate(instance, in_turn(instance, reshuffle))
    (problem,) = refusal.value.problems
    assert problem.startswith("reshuffle 1: ") and words in problem and "remove all reshuffles" in problem


def test_an_instance_that_does_not_say_what_lies_on_what_takes_no_reshuffle():
    instance = replace(bay_instance([[0, 1], []], 2), yard=None)
    with pytest.raises(InvalidSchedule, match=r"no load of this instance is buried.*written with --reshuffles"):
        evaluate(instance, in_turn(instance, ("C2", 2, 2, 1, "C1")))


@pytest.mark.parametrize("reshuffle", [("C2", 2, 2, "C1"), ("C2", 2.5, 2, 1, "C1"), ("C2", "2", 2, 1, "C1"), 7])
def test_a_reshuffle_of_the_wrong_form_is_refused(reshuffle):
    with pytest.raises(InputError, match="Give a box, whole numbers for the bay, row and tier"):
        Schedule(["C1"], ["AGV1"], ["QC1"], reshuffles=[reshuffle])


def test_a_block_with_no_room_to_dig_is_named():
    instance = bay_instance([[0, 1], [3, 2]], 2)
    with pytest.raises(InvalidSchedule, match=r'"C2" lies on "C1", and its block has no room for it. Give the blocks'):
        evaluate(instance, in_turn(instance))
