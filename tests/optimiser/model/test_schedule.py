import pickle

import numpy as np
import pytest

from layouts.base.errors import InputError
from optimiser import InvalidSchedule, Schedule
from optimiser.model.validation import find_problems
from tests.optimiser.by_hand import is_valid, random_rows, schedule_from
from tests.optimiser.instances import odd, plain


def test_every_problem_is_listed_with_its_place():
    instance = plain(
        5,
        agvs=2,
        cranes=2,
        haul_s=[[0, np.inf], *[[0, 0]] * 4],
        allowed_agvs=[[True, True], [False, True], *[[True, True]] * 3],
        after=((), (2,), (), (), ()),
    )
    schedule = Schedule(
        ("C1", "C2", "C3", "C3", "c4"), ("AGV1", "AGV1", "AGV12", "AGV1", "AGV1"), ("QC2", "QC1", "QC1", "QC9", "QC1")
    )
    assert find_problems(instance, schedule, lambda row: f"line {row + 2}") == [
        'line 2: box "C1" may not go to QC2. Send it to QC1.',
        'line 3: box "C2" may not go on AGV1. Give it AGV2.',
        'line 3: box "C2" must come after "C3", which is at line 4. Move it below that row.',
        'line 4: there is no AGV "AGV12"; the fleet is AGV1 and AGV2. Change the row.',
        'line 5: box "C3" is listed twice, first at line 4. Remove one of the rows.',
        'line 5: there is no quay crane "QC9"; the terminal has QC1 and QC2. Change the row.',
        'line 6: there is no box "c4" in this cargo. Did you mean "C4"? Change or remove the row.',
        'box "C4" is left out of the schedule. Add a row for it.',
        'box "C5" is left out of the schedule. Add a row for it.',
    ]


def test_a_schedule_has_problems_exactly_when_it_breaks_a_rule():
    verdicts = set()
    for seed in range(200):
        instance, random = odd(seed, 5), np.random.default_rng(seed)
        rows = random_rows(instance, random)
        machines = random.integers(len(instance.agvs)), random.integers(len(instance.quay_cranes))
        rows.insert(random.integers(5), (rows.pop()[0], *machines))
        verdicts.add(is_valid(instance, rows))
        assert is_valid(instance, rows) == (not find_problems(instance, schedule_from(instance, rows))), seed
    assert verdicts == {True, False}


def test_columns_of_unequal_length_are_refused():
    with pytest.raises(InputError, match="2 boxes, 1 AGVs and 2 quay cranes"):
        Schedule(("C1", "C2"), ("AGV1",), ("QC1", "QC1"))


def test_a_refusal_keeps_every_problem_but_prints_a_screenful():
    refusal = pickle.loads(pickle.dumps(InvalidSchedule([f"problem {number}" for number in range(50)])))
    assert len(refusal.problems) == 50
    assert str(refusal).endswith("problem 19\n... and 30 more.")
