import copy
import dataclasses
import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from layouts.base.errors import InputError
from optimiser import read_instance, write_instance
from tests.folders import CASES
from tests.optimiser.by_hand import empty_trips
from tests.optimiser.instances import odd, plain

NINE_BOXES = json.loads((CASES / "nine-boxes.json").read_text())


def read(tmp_path, document):
    path = tmp_path / "instance.json"
    path.write_text(document if isinstance(document, str) else json.dumps(document), encoding="utf-8")
    return read_instance(path)


def with_box(**changes):
    document = copy.deepcopy(NINE_BOXES)
    document["containers"][1] |= changes
    return document


def on_rails(**gantry):
    """Three cranes 20 m wide, and a box for any of them at each of 0, 30 and 100 m."""
    hauls = {"QC1": 5, "QC2": 5, "QC3": 5}
    return {
        "agvs": [{"id": "AGV1"}, {"id": "AGV2"}],
        "gantry": {"start_x_m": {"QC1": 0, "QC2": 40, "QC3": 80}, "width_m": 20, "speed_m_s": 1, **gantry},
        "containers": [{"id": f"C{x_m}", "block": "B1", "haul_s": hauls, "x_m": x_m} for x_m in (0, 30, 100)],
    }


STOPS = [{"x_m": x_m, "empty_s": {"QC1": {"B1": x_m + 1}, "QC3": {"B1": x_m + 3}}} for x_m in (100, 0, 30)]


def assert_the_same(one, other):
    """Empty trips that do not depend on the crane are written for each box, however the gantry holds them."""
    for box, crane in np.argwhere(np.isfinite(other.haul_s)):
        assert empty_trips(one, box, crane).tolist() == empty_trips(other, box, crane).tolist()
    gantry = one.gantry and dataclasses.replace(one.gantry, empty_s=other.gantry.empty_s)
    assert dataclasses.replace(one, gantry=gantry) == other


@pytest.mark.parametrize("seed", range(24))
def test_an_instance_comes_back_exactly(tmp_path, seed):
    instance = odd(seed, 6, gantry=seed % 2 == 0, whole=seed % 3 == 0)
    instance = dataclasses.replace(
        instance, containers=("箱1", 'a"b', "=1+1", "7", "é", "C 6"), group=np.arange(6) % 2 if seed > 5 else None
    )
    write_instance(instance, tmp_path / "instance.json")
    assert_the_same(read_instance(tmp_path / "instance.json"), instance)
    assert instance != odd(seed, 6)


def test_a_written_file_has_the_keys_of_the_format(tmp_path):
    write_instance(read_instance(CASES / "nine-boxes.json"), tmp_path / "instance.json")
    assert json.loads((tmp_path / "instance.json").read_text()) == NINE_BOXES


def test_what_is_left_out_has_its_default(tmp_path):
    document = {"agvs": [{"id": "AGV1"}], "containers": [{"id": "C1", "block": "B1", "haul_s": {"QC1": 0}}]}
    assert read(tmp_path, document) == plain(1)


def test_a_box_may_go_only_to_the_cranes_and_on_the_agvs_that_it_names(tmp_path):
    instance = read(tmp_path, with_box(haul_s={"QC2": 9}, agvs=["AGV3"], after=["C9"]))
    assert instance.haul_s[1].tolist() == [np.inf, 9]
    assert instance.allowed_agvs[:2].tolist() == [[True, True, True], [False, False, True]]
    assert instance.after[1] == (8,)


def test_a_crane_that_would_push_another_off_the_rails_is_struck_off_the_box(tmp_path):
    assert np.isfinite(read(tmp_path, on_rails()).haul_s).all()
    may_take = np.isfinite(read(tmp_path, on_rails(rails_m=[0, 100])).haul_s)
    assert may_take.tolist() == [[True, False, False], [True, True, False], [False, False, True]]


def test_stops_give_the_empty_trip_by_position_and_crane(tmp_path):
    instance = read(tmp_path, on_rails(stops=STOPS))
    assert [empty_trips(instance, 1, crane).tolist() for crane in range(3)] == [[31], [0], [33]]


@pytest.mark.parametrize(
    ("document", "number"),
    [
        (on_rails(rails_m=[0, 100]), 1),
        (on_rails(stops=[{"x_m": x_m} for x_m in (0, 30, 100)]), 1),
        (on_rails(stops=STOPS), 2),
        (on_rails() | {"agvs": [{"id": "AGV1", "quay_cranes": ["QC1"]}, {"id": "AGV2"}]}, 2),
    ],
)
def test_an_instance_is_written_in_the_oldest_format_that_holds_it(tmp_path, document, number):
    instance = read(tmp_path, document)
    write_instance(instance, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["format"] == number
    assert_the_same(read_instance(tmp_path / "again.json"), instance)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('{"format": 1,\n "agvs": [}', "line 2, column 11 is not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('{"format": 1, "format": 1}', 'the key "format" stands twice'),
        ([], "the file is a list"),
        ({"format": 4, "ships": []}, "this is format 4"),
        (NINE_BOXES | {"containers": []}, "containers: there are none"),
        (NINE_BOXES | {"containers": [0] * 100_001}, "100,001 boxes; the limit is 100,000"),
        (NINE_BOXES | {"agvs": [0] * 501}, "501 AGVs; the limit is 500"),
        (NINE_BOXES | {"platform_slots": 1.5}, "platform_slots is 1.5. Give a whole number"),
        (with_box(fetch=3), 'box "C2": there is no key "fetch". Did you mean "fetch_s"'),
        (with_box(fetch_s="80"), 'fetch_s of box "C2" is "80". Give a number'),
        (with_box(fetch_s=True), 'fetch_s of box "C2" is true'),
        (with_box(fetch_s=float("nan")), 'fetch_s of box "C2" is NaN'),
        (with_box(fetch_s=-1), 'fetch_s of "C2" is -1'),
        (with_box(id="C1"), r'containers\[1\]: box "C1" is listed twice'),
        (with_box(id="\ud800"), r"id of containers\[1\]"),
        (with_box(haul_s={}), 'box "C2": no quay crane may take it'),
        (with_box(agvs=["AGV7"]), 'agvs of box "C2": there is no AGV "AGV7"'),
        (with_box(after=["C2"]), 'cycle.*"C2" after "C2"'),
        (with_box(group=1), 'box "C1" has no "group"'),
        (on_rails(rails_m=[0, 90]), 'box "C100": none of its quay cranes can reach its x_m of 100'),
        (on_rails(rails_m=[10, 200]), r"rails_m of gantry is \[10.0, 200.0\]"),
        (on_rails(stops=STOPS[1:]), 'box "C100": the gantry has no stop at its x_m of 100'),
        (on_rails(stops=STOPS * 2), r"stops\[3\] of gantry: x_m 100 is listed twice"),
        (on_rails(stops=[{"x_m": 0, "empty_s": {"QC9": {}}}]), 'there is no quay crane "QC9"'),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 70 else "",
)
def test_a_faulty_file_is_refused_by_place_and_value(tmp_path, document, message):
    with pytest.raises(InputError, match=f"instance.json: .*{message}"):
        read(tmp_path, document)


def test_a_small_file_cannot_ask_for_a_huge_table(tmp_path):
    boxes = [{"id": box, "block": "B1", "haul_s": {f"QC{box}": 1}} for box in range(6000)]
    with pytest.raises(InputError, match="6,000 × 6,000 entries"):
        read(tmp_path, NINE_BOXES | {"containers": boxes})


_LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "C1", "B1", "QC1", "AGV1"])
_VALUES = _LEAVES | st.lists(_LEAVES, max_size=2) | st.dictionaries(st.sampled_from(["id", "QC1", "B9", ""]), _LEAVES)


@settings(derandomize=True, max_examples=200, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, data):
    path = tmp_path / "whole.json"
    write_instance(odd(data.draw(st.integers(0, 5)), 3, gantry=data.draw(st.booleans())), path)
    parent = document = json.loads(path.read_text())
    while True:
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
        if not (isinstance(parent[key], dict | list) and parent[key] and data.draw(st.integers(0, 3))):
            break
        parent = parent[key]
    if data.draw(st.booleans()):
        del parent[key]
    else:
        parent[key] = data.draw(_VALUES)
    try:
        instance = read(tmp_path, document)
    except InputError as error:
        assert "instance.json: " in str(error)
    else:
        write_instance(instance, path)
        assert_the_same(read_instance(path), instance)
