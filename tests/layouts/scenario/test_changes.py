import re

import pytest

from layouts.scenario.changes import changes_in_words, dotted_keys
from layouts.scenario.reading import load_scenario
from sim.settings import Settings

PIT = {"name": "Pit", "corners_m": [[100, 100], [120, 100], [120, 108], [100, 108]]}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"apron.highway_lanes": ["west", "west"]}, "highway lane 2 turned to run west"),
        ({"apron.highway_lanes": ["west", "west", "east"]}, "westbound highway lane 2 added"),
        ({"apron.work_lanes": ["west"]}, "eastbound work lane 1 removed"),
        ({"apron.pass_lanes": ["east", "east", "west"]}, "3 pass lanes running east-east-west"),
        ({"apron.lane_pitch_m": 6.5}, "lane spacing raised to 6.5 m"),
        ({"apron.buffer_m": 110}, "buffer moved to 110 m from the quay edge"),
        ({"apron.buffer_slots": 20}, "20 buffer slots"),
        ({"closed_areas": [PIT]}, '"Pit" closes 20 × 8 m at 110 m along the quay'),
        ({"armgs.gantry_m_min": 200}, "ARMG gantry lowered to 200 m/min"),
        ({"ships.1.length_m": 210}, "ship length raised to 210 m"),
        ({"quay_cranes.dual_cycle": False}, "no dual cycling"),
        ({"cargo.load_list": "Acme/monday.csv"}, "load list monday.csv"),
        ({"agvs.count": 20}, "20 AGVs"),
        ({"routes.groups": 3}, "3 groups"),
    ],
)
def test_a_change_is_said_in_a_planners_words(keys, words):
    assert changes_in_words(load_scenario("rush"), Settings("rush").with_keys(keys).load_scenario()) == [words]


def test_a_closed_area_is_moved_or_opened():
    closed, moved = ({"closed_areas": [one]} for one in (PIT, PIT | {"corners_m": [[0, 0], [10, 0], [10, 4]]}))
    assert changes_in_words(closed, moved) == ['"Pit" now closes 10 × 4 m at 5 m along the quay']
    assert changes_in_words(closed, {}) == ['"Pit" opened']


def test_no_key_is_ever_shown_raw_and_none_goes_unsaid():
    one, other = load_scenario("rush"), load_scenario("yangshan")
    changed = [key for key, value in dotted_keys(one).items() if dotted_keys(other)[key] != value]
    for before, after in ((one, other), (other, one)):
        words = changes_in_words(before, after)
        assert len(words) >= len(changed) > 15
        assert not re.search(r"[_=\[\]{}]|None", " ".join(words))


def test_a_key_takes_the_place_of_the_flag_and_the_keys_that_set_it():
    settings = Settings("rush", agvs=9, groups=2, set=("apron.pass_lanes.1=east", "apron.lane_pitch_m=5"))
    changed = settings.with_keys({"agvs.count": 12, "routes.groups": 3, "apron.pass_lanes": ["west", "east"]})
    assert changed == Settings(
        "rush", agvs=12, groups=3, set=("apron.lane_pitch_m=5", 'apron.pass_lanes=["west", "east"]')
    )
