"""Of two schedules with one makespan, the better has less time in port."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from optimiser import Schedule, Stop, evaluate, read_instance, solve, write_instance
from optimiser.model.aim import is_better, score_of, ship_ends_s, time_in_port_s
from optimiser.model.instance import Gantry
from sim.engine.problem import prepare
from tests.optimiser.by_hand import choices, keeps_to_after, times_by_hand
from tests.optimiser.calls.by_hand import DISCHARGE, by_hand
from tests.optimiser.calls.instances import odd_call
from tests.optimiser.instances import odd, plain, under_way
from tests.planning_again import begun
from tests.two_ships import own_blocks


def one_agv_for_two_ships():
    """Each haul takes 10 s, and nothing else any time. C3 is the second ship's only box."""
    haul_s = [[10, np.inf], [10, np.inf], [np.inf, 10]]
    return plain(3, cranes=2, haul_s=haul_s, ship=[[0, 1]] * 3)


def in_order(*boxes):
    return Schedule(boxes, ("AGV1",) * 3, tuple("QC2" if box == "C3" else "QC1" for box in boxes))


def with_ships(instance):
    """A ship for each crane or, where cranes travel, for each half of the quay."""
    ship = np.arange(len(instance.quay_cranes))
    if gantry := instance.gantry:
        ship = (gantry.x_m > gantry.x_m.mean())[:, None]
    return replace(instance, ship=np.broadcast_to(ship, instance.haul_s.shape))


def ends_s(instance, schedule):
    return ship_ends_s(instance, schedule, evaluate(instance, schedule))


def test_the_small_ship_goes_first_where_that_costs_the_large_one_nothing_in_all():
    instance, first, last = one_agv_for_two_ships(), in_order("C3", "C1", "C2"), in_order("C1", "C2", "C3")
    assert (ends_s(instance, first).tolist(), ends_s(instance, last).tolist()) == ([30, 10], [20, 30])
    assert time_in_port_s(instance, first, evaluate(instance, first)) == 40
    assert is_better(instance, first, last)
    assert not is_better(instance, last, first)
    assert not is_better(instance, first, first)


def test_the_makespan_counts_before_the_time_in_port():
    instance = replace(one_agv_for_two_ships(), main_carry_s=[0, 15, 0])
    shorter, sooner = in_order("C2", "C1", "C3"), in_order("C3", "C2", "C1")
    assert (score_of(instance, shorter)[:2], score_of(instance, sooner)[:2]) == ((30, 55), (35, 45))
    assert is_better(instance, shorter, sooner)


@pytest.mark.parametrize("solver", ["auto", "aga", "tabu", "annealing", lambda _: in_order("C3", "C2", "C1")])
def test_a_given_schedule_at_the_bound_gives_way_to_one_with_less_time_in_port(solver):
    result = solve(one_agv_for_two_ships(), solver, stop=Stop(2000), initial=in_order("C1", "C2", "C3"))
    assert result.schedule.containers[0] == "C3"


def test_a_given_schedule_with_less_time_in_port_is_kept():
    given = in_order("C3", "C1", "C2")
    assert solve(one_agv_for_two_ships(), lambda _: in_order("C1", "C2", "C3"), initial=given).schedule == given


def test_a_stored_instance_is_planned_as_one_ship(tmp_path):
    write_instance(one_agv_for_two_ships(), tmp_path / "instance.json")
    stored = read_instance(tmp_path / "instance.json")
    assert ends_s(stored, solve(stored).schedule).tolist() == [30]


@pytest.mark.parametrize("gantry", [False, True])
def test_four_boxes_get_the_least_time_in_port_of_all_shortest_plans(gantry):
    instances = [with_ships(under_way(odd(seed, 4, gantry=gantry), seed)) for seed in range(16)]
    if gantry:  # A further gantry move must gain a share of the portal trolley's time, which is here none.
        instances = [replace(one, portal_pick_s=np.zeros(4), portal_carry_s=np.zeros(4)) for one in instances]
    ties = 0
    for instance in (one for one in instances if one.ship_count):
        scores = set()
        for order in filter(lambda order: keeps_to_after(instance, order), itertools.permutations(range(4))):
            for rows in itertools.product(*(choices(instance, box) for box in order)):
                ends = np.zeros(instance.ship_count)
                for (box, _, crane), times in zip(rows, times_by_hand(instance, rows), strict=True):
                    ends[instance.ship[box, crane]] = max(ends[instance.ship[box, crane]], times["done_s"])
                scores.add((ends.max(), ends.sum()))
        ties += sum(makespan_s == min(scores)[0] for makespan_s, _ in scores) > 1
        assert score_of(instance, solve(instance, threads=1).schedule)[:2] == pytest.approx(min(scores))
    assert ties >= 3


@pytest.mark.parametrize("gantry", [False, True])
def test_a_ship_is_done_once_her_last_discharge_is_on_the_platform(gantry):
    for seed in range(8):
        instance = with_ships(odd_call(seed, 12, gantry=gantry))
        schedule = solve(instance, stop=Stop(50), threads=1).schedule
        timed, expected = by_hand(instance, schedule), np.zeros(instance.ship_count or 1)
        for lift, crane in timed.crane.items():
            ship = instance.ship[lift, crane] if instance.ship_count else 0
            done_s = timed.time("on_platform" if instance.move[lift] == DISCHARGE else "done", lift)
            expected[ship] = max(expected[ship], done_s)
        assert ends_s(instance, schedule) == pytest.approx(expected)


@pytest.mark.parametrize("small_is_east", [False, True])
def test_a_crane_that_travels_between_two_ships_begins_with_the_small_one(small_is_east):
    x_m = np.repeat([100.0, -100.0] if small_is_east else [-100.0, 100.0], [5, 60])
    gantry = Gantry(start_x_m=[0.0], width_m=20, speed_m_s=1, x_m=x_m, empty_s=np.zeros((65, 1)))
    instance = with_ships(plain(65, main_carry_s=100, gantry=gantry))
    assert sorted(ends_s(instance, solve(instance, stop=Stop(2000)).schedule)) == [100 + 500, 100 + 500 + 200 + 6000]


@pytest.mark.parametrize(("whole_call", "agvs"), [(False, 18), (True, 30)])
def test_a_small_ship_with_cranes_and_blocks_of_her_own_is_planned_nearly_as_if_alone(tmp_path, whole_call, agvs):
    both, alone = (
        prepare(own_blocks(tmp_path, (120, 30), 5, whole_call=whole_call, only=only, agvs=agvs)).instance
        for only in (None, "BRAVO")
    )
    for_each_box = 30 if whole_call else 300
    together_s, alone_s = (
        ends_s(one, solve(one, stop=Stop(for_each_box * len(one.containers))).schedule)[-1] for one in (both, alone)
    )
    assert together_s <= 1.1 * alone_s


@pytest.mark.parametrize("whole_call", [False, True])
def test_a_plan_in_mid_run_brings_forward_a_ship_that_the_plan_in_hand_keeps_waiting(tmp_path, whole_call):
    problem = prepare(own_blocks(tmp_path, (120, 30), 6, whole_call=whole_call))
    her_cranes_late = np.isin(np.arange(150), range(120, 150)) * 1500.0
    slow = solve(replace(problem.instance, ship=None, release_s=her_cranes_late), stop=Stop(2000)).schedule
    simulation = begun(problem, schedule=slow)
    simulation.run_until(60)
    plan = simulation.add_lifts({})
    alpha_s, bravo_s = ends_s(plan.instance, plan.schedule)
    assert plan.instance.ready is not None
    assert bravo_s < 0.5 * alpha_s
