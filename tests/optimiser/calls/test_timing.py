import csv
import dataclasses
import math

import numpy as np
import pytest

from layouts.base.errors import InputError
from optimiser import InvalidSchedule, Schedule, evaluate, read_instance, read_schedule
from optimiser.model.validation import find_problems
from tests.optimiser.calls.by_hand import DISCHARGE, HATCH, LOAD, TIMES, Cycle, by_hand
from tests.optimiser.calls.instances import ONE_BAY, odd_call
from tests.optimiser.instances import odd, varied, with_racks
from tests.schedules import poor_schedule, with_three_orders


@pytest.fixture
def one_bay():
    instance = read_instance(ONE_BAY)
    return instance, read_schedule(ONE_BAY.with_name("one-bay.csv"), instance)


def test_one_bay_has_its_known_times(one_bay):
    times = evaluate(*one_bay)
    with open(ONE_BAY.with_name("one-bay-times.csv"), newline="") as file:
        known = list(csv.DictReader(file))
    for time in TIMES:
        assert getattr(times, f"{time}_s").tolist() == [float(row[f"{time}_s"]) for row in known]
    assert times.makespan_s == 1050
    assert np.isnan(times.lifted_s).tolist() == [row["move"] == "discharge" for row in known]


def test_one_bay_takes_longer_in_one_order(one_bay):
    instance, schedule = one_bay
    assert evaluate(instance, dataclasses.replace(schedule, quay_order=None, yard_order=None)).makespan_s == 2700


def test_a_cycle_is_listed(one_bay):
    with pytest.raises(InvalidSchedule, match="wait for each other in a cycle") as raised:
        read_schedule(ONE_BAY.with_name("one-bay-circular.csv"), one_bay[0])
    steps = (
        raised.value.problems[0].split("cycle: ")[1].split(". Change")[0].replace(", which", "").split(" waits for ")
    )
    assert steps[0] == steps[-1] and any("ARMG of B1" in step for step in steps)


def assert_agrees(instance, schedule):
    times, hand = evaluate(instance, schedule), by_hand(instance, schedule)
    for time in (*TIMES, "rack") if instance.rack_slots else TIMES:
        has_it = [time == "done" or hand.move[lift] != HATCH for lift in hand.rows]
        known = [hand.time(time, lift) if has else math.nan for lift, has in zip(hand.rows, has_it, strict=True)]
        np.testing.assert_allclose(getattr(times, f"{time}_s"), known, atol=1e-6)


@pytest.mark.parametrize("gantry", [False, True])
def test_the_rules_by_hand_give_the_same_times(gantry):
    for seed in range(60):
        instance = odd_call(seed, 12, gantry=gantry)
        assert_agrees(instance, poor_schedule(instance, "random", seed))


@pytest.mark.parametrize("gantry", [False, True])
def test_the_rules_by_hand_give_the_same_times_with_racks_ready_times_and_release_times(gantry):
    for seed in range(90):
        instance = varied(odd_call(seed, 12, gantry=gantry), seed)
        assert_agrees(instance, poor_schedule(instance, "random", seed))


@pytest.mark.parametrize(("gantry", "racks"), [(False, False), (True, False), (False, True)])
def test_the_rules_by_hand_find_the_same_cycles(gantry, racks):
    verdicts = []
    for seed in range(150):
        instance, random = odd_call(seed, 8, gantry=gantry), np.random.default_rng(seed)
        instance = with_racks(instance, seed) if racks else instance
        quay, yard = np.arange(8) + random.normal(0, 0.8, (2, 8))
        schedule = dataclasses.replace(poor_schedule(instance, "random", seed), quay_order=quay, yard_order=yard)
        problems = find_problems(instance, schedule)
        if any("restow" in problem for problem in problems):
            continue
        try:
            by_hand(instance, schedule).makespan()
            assert not problems
        except Cycle:
            assert "cycle" in problems[0]
        verdicts.append(bool(problems))
    assert 20 < sum(verdicts) < len(verdicts) - 20


@pytest.mark.parametrize("gantry", [False, True])
def test_loads_alone_may_have_three_orders(gantry):
    for seed in range(30):
        instance = odd(seed, 10, gantry=gantry)
        instance = varied(instance, seed) if seed >= 15 else instance
        schedule = poor_schedule(instance, "random", seed)
        assert_agrees(instance, schedule)
        assert_agrees(instance, with_three_orders(instance, schedule, np.random.default_rng(seed)))


def mirrored(instance, schedule):
    call = instance.call
    turned = dataclasses.replace(
        call,
        move=np.choose(call.move, [DISCHARGE, LOAD, HATCH]),
        stop_to_stop_s=call.stop_to_stop_s.T,
        block_to_block_s=call.block_to_block_s.T,
        block_to_stop_s=instance.empty_s.T,
    )
    rows = (column[::-1] for column in (schedule.containers, schedule.agvs, schedule.quay_cranes))
    orders = ([-number for number in order[::-1]] for order in (schedule.quay_order, schedule.yard_order))
    return dataclasses.replace(instance, call=turned, empty_s=call.block_to_stop_s.T), Schedule(*rows, *orders)


@pytest.mark.parametrize("racks", [False, True])
def test_the_mirror_of_a_call_has_the_same_makespan(racks):
    for seed in range(60):
        drawn = with_racks(odd_call(seed, 12), seed) if racks else odd_call(seed, 12)
        call = dataclasses.replace(
            drawn.call, restow_of=[-1] * 12, start_to_stop_s=0 * drawn.call.start_to_stop_s, dual_cycle=True
        )
        instance = dataclasses.replace(drawn, call=call, after=(), start_s=0 * drawn.start_s)
        schedule = poor_schedule(instance, "random", seed)
        assert evaluate(*mirrored(instance, schedule)).makespan_s == evaluate(instance, schedule).makespan_s


def test_each_broken_rule_of_a_call_is_named(one_bay):
    instance, schedule = one_bay

    def problems(schedule=schedule, **changes):
        changed = dataclasses.replace(instance, after=(), call=dataclasses.replace(instance.call, **changes))
        return "\n".join(find_problems(changed, schedule))

    assert 'row 3: QC1 discharges "D2-1" after it has begun to load, at row 2' in problems(dual_cycle=False)
    restow_of = np.where(np.arange(len(schedule)) == 1, 0, -1)
    assert 'box "L1-1" is the restow of "D1-1", but has the lower quay_order' in problems(restow_of=restow_of)
    assert 'row 1: box "D1-1" has no AGV' in problems(dataclasses.replace(schedule, agvs=("", *schedule.agvs[1:])))
    with pytest.raises(InputError, match="quay_order is not"):
        dataclasses.replace(schedule, quay_order=[1, 2])
    with pytest.raises(InputError, match='"buffered" is a model for loads alone'):
        evaluate(instance, schedule, "buffered")
