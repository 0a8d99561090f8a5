import csv
import dataclasses

import numpy as np
import pytest

from layouts.base.errors import InputError
from optimiser import InvalidSchedule, Schedule, evaluate, read_instance
from optimiser.model.instance import Gantry
from tests.folders import CASES
from tests.optimiser.by_hand import random_rows, schedule_from, times_by_hand
from tests.optimiser.instances import odd, plain, varied


def table(name):
    with open(CASES / name, newline="") as file:
        rows = list(csv.DictReader(file))
    return {column: [row[column] for row in rows] for column in rows[0]}


def schedule_in(name):
    columns = table(name)
    return Schedule(columns["container"], columns["agv"], columns["quay_crane"])


def test_one_box_has_its_known_times():
    times = evaluate(read_instance(CASES / "one-box.json"), schedule_in("one-box.csv"))
    assert [times.drop_end_s[0], times.at_quay_s[0], times.on_platform_s[0], times.lifted_s[0]] == [10, 16, 21, 23]
    assert times.makespan_s == 26


@pytest.mark.parametrize(
    ("handover", "answers"), [("direct", "nine-boxes-times.csv"), ("buffered", "nine-boxes-times-buffered.csv")]
)
def test_nine_boxes_have_their_known_times(handover, answers):
    times = evaluate(read_instance(CASES / "nine-boxes.json"), schedule_in("nine-boxes.csv"), handover)
    known = {column: list(map(float, cells)) for column, cells in table(answers).items() if column.endswith("_s")}
    assert len(known) == 7
    assert {column: getattr(times, column).tolist() for column in known} == known
    assert times.makespan_s == 1245


@pytest.mark.parametrize("slots", [1, 2, 3])
def test_a_box_waits_until_a_slot_of_the_platform_is_free(slots):
    instance = plain(5, portal_carry_s=1, main_pick_s=5, main_carry_s=100, platform_slots=slots)
    times = evaluate(instance, schedule_from(instance, [(box, 0, 0) for box in range(5)]))
    assert times.pick_start_s[4] == times.lifted_s[4 - slots] == 6 + 105 * (4 - slots)


@pytest.mark.parametrize("handover", ["direct", "buffered"])
@pytest.mark.parametrize("gantry", [False, True])
def test_every_time_agrees_with_the_model_worked_by_hand(handover, gantry):
    for seed in range(80):
        instance = odd(seed, 14, gantry=gantry, whole=False)
        rows = random_rows(instance, np.random.default_rng(seed))
        times, by_hand = (
            evaluate(instance, schedule_from(instance, rows), handover),
            times_by_hand(instance, rows, handover),
        )
        for name in by_hand[0]:
            np.testing.assert_allclose(getattr(times, name), [box[name] for box in by_hand], err_msg=f"{name}, {seed}")


@pytest.mark.parametrize("gantry", [False, True])
def test_racks_ready_times_and_release_times_agree_with_the_model_worked_by_hand(gantry):
    for seed in range(90):
        instance = varied(odd(seed, 14, gantry=gantry, whole=False), seed)
        rows = random_rows(instance, np.random.default_rng(seed))
        handover = "buffered" if seed % 6 == 0 else "direct"
        times = evaluate(instance, schedule_from(instance, rows), handover)
        by_hand = times_by_hand(instance, rows, handover)
        for name in by_hand[0]:
            np.testing.assert_allclose(getattr(times, name), [box[name] for box in by_hand], err_msg=f"{name}, {seed}")


def on_rails(*boxes):
    """Cranes 20 m wide at 0, 30 and 60 m, which travel at 1 m/s, and boxes of 100 s given as (crane, x)."""
    cranes, x_m = zip(*boxes, strict=True)
    instance = plain(len(boxes), cranes=3, main_carry_s=100, haul_s=np.where(np.eye(3)[list(cranes)], 0, np.inf))
    gantry = Gantry(start_x_m=[0, 30, 60], width_m=20, speed_m_s=1, x_m=x_m, empty_s=np.zeros((len(boxes), 1)))
    # Under `buffered` the one AGV never waits, so only the cranes hold each other up.
    schedule = schedule_from(instance, [(box, 0, crane) for box, crane in enumerate(cranes)])
    return evaluate(dataclasses.replace(instance, gantry=gantry), schedule, "buffered").pick_start_s.tolist()


def test_a_crane_travels_once_its_last_box_is_aboard():
    assert on_rails((0, 0), (0, -15)) == [0, 115]


def test_a_crane_waits_for_the_box_of_a_neighbour_that_it_must_push():
    assert on_rails((1, 30), (0, 25)) == [0, 125]


def test_a_pushed_crane_has_to_travel_back():
    # The third is pushed from 60 to 85 m, and the second from 30 to 65 m.
    assert on_rails((0, 45), (2, 85), (1, 65)) == [45, 25, 35]
    assert on_rails((0, 45), (2, 60)) == [45, 145 + 25]


def test_a_crane_waits_until_its_neighbour_has_left_the_place():
    assert on_rails((1, 30), (1, 40), (0, 15)) == [0, 110, 110 + 15]
    assert on_rails((1, 30), (1, 40), (0, 10)) == [0, 110, 10]


def test_an_invalid_schedule_is_not_timed():
    with pytest.raises(InvalidSchedule) as refusal:
        evaluate(plain(3), Schedule(["C1"], ["AGV1"], ["QC1"]))
    assert len(refusal.value.problems) == 2


def test_an_unknown_handover_is_refused():
    with pytest.raises(InputError, match='Did you mean "buffered"'):
        evaluate(plain(1), Schedule(["C1"], ["AGV1"], ["QC1"]), "bufered")
