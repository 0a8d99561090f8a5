import re
from pathlib import Path

import pytest

from layouts.base.errors import InputError
from layouts.scenario.built_in import BUILT_IN
from layouts.scenario.reading import load_scenario
from layouts.scenario.writing import write_scenario

OWN = """# Berth 7, 洋山
[apron]  # as surveyed
lane_pitch_m = 4.0  # painted in May
highway_lanes = [
    "west",  # by the buffer
    "east",  # by the yard
]

# The works
[[closed_areas]]  # until June
name = "Pit"  # deep
corners_m = [[1, 100],
             [9, 100], [9, 108]]

# The other works
[[closed_areas]]
name = "Trench"
corners_m = [[21, 100], [29, 100], [29, 108]]  # roughly

# What is loaded
[cargo]
load_list = "lists/monday.csv"  # from the planner"""
TERSE = """apron.lane_pitch_m = 4  # dotted
agvs = {count = 5}  # inline
closed_areas = [{name = "Pit", corners_m = [[1, 100], [9, 100], [9, 108]]}]
"""
AREA = {"name": 'A "new" one', "corners_m": [[41, 100], [49.5, 100], [49, 108]]}
TRENCH = {"name": "Trench", "corners_m": [[21, 100], [29, 100], [29, 108]]}
CHANGES = [
    {},
    {"apron.lane_pitch_m": 6.5, "apron.buffer_slots": 20, "agvs.count": 7, "routes.groups": 3},
    {"apron.highway_lanes": ["east", "west"], "apron.pass_lanes": ["west", "east", "east"]},
    {"apron.highway_lanes": ["west", "west", "east", "east"], "blocks.racks": True},
    {"closed_areas": [], "quay.length_m": 900},
    {"closed_areas": [TRENCH]},
    {"closed_areas": [AREA, TRENCH, AREA], "cargo.columns": {"container": "Unit No."}},
    {"ships.1.length_m": 120, "name": "other"},
]


def keys(scenario):
    cargo = {
        key: Path(one).resolve() for key in ("load_list", "stowage", "arrival") if (one := getattr(scenario.cargo, key))
    }
    return scenario.model_dump() | {"cargo": scenario.cargo.model_dump() | cargo}


@pytest.mark.parametrize("changes", CHANGES)
@pytest.mark.parametrize("source", [OWN, TERSE, *BUILT_IN], ids=["own", "terse", *BUILT_IN])
def test_a_written_scenario_reads_back_the_same_from_another_folder_with_every_comment(source, changes, tmp_path):
    (tmp_path / "out").mkdir()
    if source in BUILT_IN:
        text = (Path(__file__).parents[3] / "assets" / "scenarios" / f"{source}.toml").read_text(encoding="utf-8")
    else:
        text, source = source, tmp_path / "site.toml"
        source.write_text(text, encoding="utf-8")
    scenario = load_scenario(source, overrides=changes)
    write_scenario(scenario, path := tmp_path / "out" / "new.toml")
    assert keys(load_scenario(path)) == keys(scenario)
    assert all(comment in path.read_text(encoding="utf-8") for comment in re.findall("#.*", text))


def test_only_the_changed_lines_differ_and_a_new_key_stays_in_its_section(tmp_path):
    (path := tmp_path / "site.toml").write_text(OWN, encoding="utf-8")
    changes = {"apron.lane_pitch_m": 6, "apron.highway_lanes.2": "west", "apron.buffer_slots": 20}
    write_scenario(load_scenario(path, overrides=changes), path)
    wanted = OWN.replace("4.0", "6").replace('"east"', '"west"').replace("\n]\n", "\n]\nbuffer_slots = 20\n")
    assert path.read_text(encoding="utf-8") == wanted + "\n"


def test_a_cargo_file_that_gives_way_to_generated_boxes_becomes_a_comment(tmp_path):
    (path := tmp_path / "site.toml").write_text(OWN, encoding="utf-8")
    write_scenario(load_scenario(path, containers=9), path)
    assert '# load_list = "lists/monday.csv"  # from the planner' in path.read_text(encoding="utf-8")
    assert load_scenario(path).cargo.is_generated


def test_a_scenario_whose_file_is_gone_is_still_written_and_one_whose_file_is_spoilt_is_refused(tmp_path):
    (path := tmp_path / "site.toml").write_text(TERSE)
    scenario = load_scenario(path)
    path.write_text("[apron")
    with pytest.raises(InputError, match="cannot be put into the text of"):
        write_scenario(scenario, path)
    assert path.read_text() == "[apron"
    path.unlink()
    write_scenario(scenario, path)
    assert keys(load_scenario(path)) == keys(scenario)
