import copy
import csv
import json
from dataclasses import replace
from random import Random

import pytest

from layouts.base.errors import InputError
from optimiser import (
    InvalidSchedule,
    Stop,
    evaluate,
    read_instance,
    read_schedule,
    solve,
    write_instance,
    write_schedule,
)
from optimiser.model.reshuffling import with_reshuffles
from tests.optimiser.calls.instances import odd_call
from tests.optimiser.instances import varied
from tests.optimiser.yard.bays import bay_instance, in_turn
from tests.optimiser.yard.by_hand import with_needless_reshuffles
from tests.schedules import poor_schedule

BAY = bay_instance([[0, 2], [1], []], 3, loads=2)
HEADER = "container,agv,quay_crane,move,to_bay,to_row,to_tier"
LIFTS = "C1,AGV1,QC1,load,,,\nC2,AGV1,QC1,load,,,"

# L1 lies under S1, L2 is a pair of twins, and D1 is to be set on S2. S3 stands in a block with no load.
DOCUMENT = {
    "format": 3,
    "rack_slots": 1,
    "agvs": [{"id": "AGV1"}],
    "ready": {
        "armg_s": {"B1": 1},
        "rack_s": {"B1": [2]},
        "agv_s": {"AGV1": 3},
        "portal_s": {"QC1": 4},
        "main_s": {"QC1": 5},
        "slot_s": {"QC1": [6, 7]},
    },
    "yard": {
        "bays": 2,
        "rows": 3,
        "tiers": 3,
        "first_bay_m": 10,
        "lock_s": 5,
        "gantry_m_min": 240,
        "trolley_m_min": 48,
        "hoist_loaded_m_min": 36,
        "hoist_empty_m_min": 60,
        "stock": [
            {"id": name, "block": "B2" if name == "S3" else "B1", "bay": bay, "row": row, "tier": tier}
            for name, bay, row, tier in [
                ("L1", 1, 1, 1),
                ("S1", 1, 1, 2),
                ("L2", 5, 1, 1),
                ("T2", 7, 1, 1),
                ("S2", 1, 2, 1),
                ("D1", 1, 2, 2),
                ("LONG", 2, 3, 1),
                ("S3", 2, 1, 1),
            ]
        ],
    },
    "containers": [
        {"id": "L1", "block": "B1", "haul_s": {"QC1": 9}, "release_s": 8},
        {"id": "L2", "block": "B1", "haul_s": {"QC1": 9}, "twin": "T2", "drop_s": 90, "twin_fetch_s": 50},
        {"id": "D1", "block": "B1", "haul_s": {"QC1": 9}, "move": "discharge"},
    ],
}


def read(tmp_path, text, instance=BAY, **options):
    (tmp_path / "plan.csv").write_text(text)
    return read_schedule(tmp_path / "plan.csv", instance, **options)


def read_changed(tmp_path, path=(), value=None):
    """The value takes the place of that at the path. `...` removes it."""
    owner = document = copy.deepcopy(DOCUMENT)
    for key in path[:-1]:
        owner = owner[key]
    if value is ...:
        del owner[path[-1]]
    elif path:
        owner[path[-1]] = value
    (tmp_path / "instance.json").write_text(json.dumps(document))
    return read_instance(tmp_path / "instance.json")


@pytest.mark.parametrize("seed", range(8))
def test_a_buried_call_and_its_schedule_come_back_from_their_files(buried, tmp_path, seed):
    instance, path = buried(seed).instance, tmp_path / f"plan.{'xlsx' if seed in (1, 3) else 'csv'}"
    schedule = poor_schedule(instance, "random", seed)
    schedule = with_needless_reshuffles(instance, schedule, Random(seed), seed % 2)
    write_schedule(path, instance, schedule)
    write_instance(instance, tmp_path / "instance.json")
    assert json.loads((tmp_path / "instance.json").read_text())["format"] == 3
    dug, times = with_reshuffles(instance, schedule), evaluate(instance, schedule)
    for one in (instance, read_instance(tmp_path / "instance.json")):
        back = read_schedule(path, one)
        assert sorted(back.reshuffles) == sorted(dug.reshuffles)
        assert evaluate(one, back).done_s.tolist() == evaluate(one, schedule).done_s.tolist() == times.done_s.tolist()


def test_racks_ready_times_and_release_times_come_back_from_a_file(tmp_path):
    for seed in range(12):
        instance = varied(odd_call(seed, 6, gantry=seed % 2 == 0), seed)
        write_instance(instance, tmp_path / "instance.json")
        assert read_instance(tmp_path / "instance.json") == instance


def test_a_reshuffle_is_written_above_its_lift_and_only_where_it_is_needed(tmp_path):
    write_schedule(tmp_path / "plan.csv", BAY, in_turn(BAY))
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [",".join(row[name] for name in HEADER.split(",")) for row in rows] == [
        "C3,,,reshuffle,2,3,1",
        *LIFTS.split(),
    ]
    on_top = bay_instance([[1, 0], []], 3)
    write_schedule(tmp_path / "plan.csv", on_top, in_turn(on_top))
    assert not {"move", "to_bay", "rack_s"} & set((tmp_path / "plan.csv").read_text().split()[0].split(","))


@pytest.mark.parametrize(
    "row", ["C3,,,reshuffle,2,3,1", "c 3,,,Reshuffle ,02,3.0,1", "C3,,,,2,3,1", "C3,-,-,reshuffle,2,3,1"]
)
def test_a_reshuffle_is_read_as_people_type_it(tmp_path, row):
    assert read(tmp_path, f"{HEADER}\n{row}\n{LIFTS}") == in_turn(BAY, ("C3", 2, 3, 1, "C1"))


def test_a_lift_with_columns_of_its_own_for_where_it_goes_is_no_reshuffle(tmp_path):
    text = "container,agv,quay_crane,move,job type,to bay\nC1,AGV1,QC1,1,L,14\nC2,AGV1,QC1,2,L,18"
    assert read(tmp_path, text) == read(tmp_path, text, columns={"move": "of the load list"}) == in_turn(BAY)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}\nC3,,,reshuffle,,,\n{LIFTS}", 'row 2: the reshuffle of "C3" has no to_bay. Say where it goes'),
        ("container,agv,quay_crane,move\nC3,,,reshuffle\nC1,AGV1,QC1,load\nC2,AGV1,QC1,load", "row 2: .* no to_bay"),
        (f"{HEADER}\nC3,,,reshuffle,2,3,\n{LIFTS}", "row 2: .* has no to_tier"),
        (f"{HEADER}\nC3,,,reshuffle,2,C,1\n{LIFTS}", 'row 2: to_row is "C". A reshuffle needs a whole number'),
        (f"{HEADER}\nC3,,,reshuffle,2.5,3,1\n{LIFTS}", 'row 2: to_bay is "2.5"'),
        (f"{HEADER}\nC3,,,reshuffle,2,3,2\n{LIFTS}", 'row 2: "C3" cannot go to bay 02, row 3, tier 2'),
        (f"{HEADER}\n{LIFTS}\nC3,,,reshuffle,2,3,1", 'row 4: no lift of B1 comes after the reshuffle of "C3"'),
        (f"{HEADER}\nX,,,reshuffle,2,3,1\n{LIFTS}", 'row 2: there is no box "X" in the yard'),
        (f"{HEADER}\nC3,,,reshuffle,2,3,1", 'box "C1" is left out'),
    ],
)
def test_a_faulty_reshuffle_is_given_with_its_row_in_the_file(tmp_path, text, words):
    with pytest.raises(InputError, match=f"plan.csv.*{words}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("reshuffle", "words"),
    [
        (("S1", 2, 3, 2), "a 20 ft box stands in an odd bay"),
        (("S1", 1, 3, 2), "a 20 ft box never goes on a longer one"),
        (("S1", 1, 2, 2), "that stack is kept for a discharge"),
        (("S2", 5, 2, 1), '"S2" cannot be reshuffled, as a discharge is to stand on it'),
        (("D1", 5, 2, 1), '"D1" is not in the yard when it is reshuffled'),
        (("S3", 2, 2, 1), '"S3" is reshuffled, but no load is buried in its block'),
    ],
)
def test_a_reshuffle_keeps_to_the_sizes_and_clear_of_discharges(tmp_path, reshuffle, words):
    instance = read_changed(tmp_path)
    with pytest.raises(InvalidSchedule, match=words):
        evaluate(instance, in_turn(instance, (*reshuffle, "L1")))


def test_a_file_that_is_written_by_hand_is_solved_and_comes_back(tmp_path):
    instance = read_changed(tmp_path)
    assert [one.container for one in solve(instance, stop=Stop(50), threads=1).schedule.reshuffles] == ["S1"]
    assert (instance.release_s.tolist(), instance.ready.slot_s.tolist()) == ([8, 0, 0], [[6, 7]])
    write_instance(instance, tmp_path / "again.json")
    assert read_instance(tmp_path / "again.json") == instance != replace(instance, yard=None)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("rack_slots",), -1, "rack_slots is -1. Give a whole number from 0"),
        (("rack_lift_s",), -1, "rack_lift_s is -1"),
        (("containers", 0, "release_s"), "", 'release_s of box "L1" is ""'),
        (("containers", 1, "twin_fetch_s"), -1, 'twin_fetch_s of "L2" is -1'),
        (("containers", 1, "twin_fetch_s"), 91, "twin_fetch_s is longer than its drop_s"),
        (("containers", 1, "twin"), "L1", 'another lift has "L1" too'),
        (("containers", 1, "twin"), "S3", 'the stock of yard has no "S3" in B1'),
        (("ready", "agv_s"), ..., 'ready has no "agv_s"'),
        (("ready", "agv_s", "AGV2"), 1, 'agv_s of ready: there is no key "AGV2"'),
        (("ready", "agv_s", "AGV1"), "3", 'agv_s of ready for "AGV1" is "3"'),
        (("ready", "main_s", "QC1"), -1, 'ready.main_s of "QC1" is -1'),
        (("ready", "slot_s", "QC1"), [1], r"slot_s has the shape \(1, 1\). Give it the shape \(1, 2\)"),
        (("yard", "gantry_m_min"), 0, "gantry_m_min of yard is 0. Give 0.01 or more"),
        (("yard", "tiers"), 99, "tiers of yard is 99. Give 1 to 8"),
        (("yard", "stock", 0), ..., 'the stock of yard has no "L1" in B1'),
        (("yard", "stock", 1, "id"), "L1", r'stock\[1\] of yard: box "L1" is listed twice'),
        (("yard", "stock", 1, "size"), 40, "size is 40 in bay 1"),
        (("yard", "stock", 1, "bay"), 8, r"bay of stock\[1\] of yard is 8. Give 1 to 7"),
        (("yard", "stock", 1, "tier"), 1, '"S1" cannot stand in bay 01, row 1, tier 1: another box stands there'),
        (("yard", "stock", 1, "tier"), 3, "nothing carries it there"),
        (("yard", "stock", 1, "row"), 3, "a 20 ft box never goes on a longer one"),
        (("yard", "stock", 1), {"id": "S1", "block": "B1", "bay": 1, "row": 2, "tier": 3}, "a discharge is to be set"),
        (("yard", "stock", 5), {"id": "D1", "block": "B1", "bay": 5, "row": 1, "tier": 2}, "would cover a load"),
        (("yard", "stock"), [{}] * 200_001, "200,001 boxes; the limit is 200,000"),
        (
            ("yard", "stock"),
            [{"id": box, "block": box, "bay": 1, "row": 1, "tier": 1} for box in range(1000)],
            "over 1,000 blocks",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_in_format_3_is_named(tmp_path, path, value, words):
    with pytest.raises(InputError, match=f"instance.json.*{words}"):
        read_changed(tmp_path, path, value)


def paths_in(value, path=()):
    entries = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [one for key, inner in entries for one in [(*path, key), *paths_in(inner, (*path, key))]]


def test_any_damaged_value_gives_an_error_of_input_or_an_instance_that_can_be_timed(tmp_path):
    rng, outcomes = Random(0), set()
    for path in paths_in(DOCUMENT):
        for value in rng.sample([..., None, True, -1, 0, 2, 0.5, 1e12, 1e300, "", "S1", [], [[1]], {}, {"a": 1}], 5):
            try:
                instance = read_changed(tmp_path, path, value)
                outcomes.add(evaluate(instance, poor_schedule(instance, "random", 0)).makespan_s > 0)
            except InputError:
                outcomes.add("refused")
    assert outcomes == {True, "refused"}
