"""What the commands say of reshuffles and racks, and the formats that they write."""

import json
import re
import zipfile
from pathlib import Path

import pytest

from layouts.scenario.reading import load_scenario

BAY, ORDER = "CASES/yard/one-bay.toml", "CASES/yard/one-bay-order.csv"


def reshuffle_rows(path):
    return Path(path).read_text().count(",reshuffle,")


def test_validate_says_when_it_puts_reshuffles_in_and_an_export_keeps_them(quaysim):
    found = quaysim(f"validate {BAY} --schedule {ORDER} --json").json
    count = found["reshuffles"]
    assert 0 < count == found["reshuffles_added"] <= 7
    assert (
        f"lacks {count} reshuffles that it needs, which were put in"
        in quaysim(f"validate {BAY} --schedule {ORDER}").out
    )
    assert re.search(rf"Reshuffles +{count}\n", quaysim(f"run {BAY} --schedule {ORDER} -o bay.qsrun").out)
    assert "Note" not in quaysim("export bay.qsrun -o out --step 60").err
    assert reshuffle_rows("out/schedule.csv") == reshuffle_rows("out/yard_moves.csv") == count
    again = quaysim(f"validate {BAY} --schedule out/schedule.csv --json").json
    assert (again["reshuffles_added"], again["makespan_s"]) == (0, found["makespan_s"])


def test_an_instance_has_the_yard_only_if_it_is_asked_for(quaysim):
    quaysim(f"instance {BAY} -o plain.json")
    quaysim(f"instance {BAY} --reshuffles -o yard.json")
    plain, yard = (json.loads(Path(name).read_text()) for name in ("plain.json", "yard.json"))
    assert (plain["format"], "yard" in plain, yard["format"], "yard" in yard) == (1, False, 3, True)
    assert "must come after" in quaysim(f"validate plain.json --schedule {ORDER}", status=1).out
    of_scenario, of_yard = (quaysim(f"validate {one} --schedule {ORDER} --json").json for one in (BAY, "yard.json"))
    for key in ("planned_makespan_s", "reshuffles", "reshuffles_added"):
        assert of_yard[key] == pytest.approx(of_scenario[key])


def test_solve_counts_the_reshuffles_that_it_writes(quaysim):
    Path("list.csv").write_text("container,block,bay,row,tier,ship\nC1,B1,2,1,1,A\nS1,B1,2,1,2,B\nS2,B1,2,1,3,B\n")
    buried = "feeder --load-list list.csv --ship A"
    assert quaysim(f"solve {buried} --iterations 100 -o plan.csv --json").json["reshuffles"] == 2
    assert reshuffle_rows("plan.csv") == 2
    assert re.search(r"Reshuffles +2\n", quaysim(f"solve {buried} --iterations 100").out)
    assert "It takes 2 reshuffles." in quaysim(f"validate {buried} --schedule plan.csv").out


@pytest.mark.parametrize(
    ("source", "oldest"),
    [
        ("feeder --containers 4", 1),
        ("feeder --containers 4 --discharges 2", 2),
        ("feeder --containers 4 --set blocks.racks=true", 3),
    ],
)
def test_files_are_written_in_the_oldest_format_that_holds_them(quaysim, source, oldest):
    quaysim(f"instance {source} -o instance.json")
    quaysim(f"solve {source} --iterations 100 -o plan.csv")
    quaysim(f"run {source} --schedule plan.csv -o run.qsrun")
    with zipfile.ZipFile("run.qsrun") as saved:
        assert json.loads(saved.read("run.json"))["format"] == oldest
    assert json.loads(Path("instance.json").read_text())["format"] == oldest
    columns = Path("plan.csv").read_text().partition("\n")[0].split(",")
    assert ("move" in columns, "rack_s" in columns, "to_bay" in columns) == (oldest == 2, oldest == 3, False)


def test_a_buried_yard_makes_a_run_of_format_3_only_if_it_is_dug(quaysim):
    rows = [f"C{number},AGV1,QC1" for number in (2, 10, 3, 4, 11, 5, 9, 6, 7, 8, 12, 1)]
    Path("top-down.csv").write_text("\n".join(["container,agv,quay_crane", *rows]))
    for schedule, oldest in (("top-down.csv", 1), (ORDER, 3)):
        quaysim(f"run {BAY} --schedule {schedule} -o run.qsrun")
        with zipfile.ZipFile("run.qsrun") as saved:
            assert json.loads(saved.read("run.json"))["format"] == oldest


@pytest.mark.parametrize("saved", ["release-1/plain", "release-2/call"])
def test_a_run_of_an_earlier_release_exports_empty_tables_of_the_yard_and_says_so(quaysim, saved):
    assert "kept no record of the yard" in quaysim(f"export CASES/{saved}.qsrun -o out --step 60").err
    lines = [len(Path("out", f"{name}.csv").read_text().splitlines()) for name in ("stock", "yard_moves", "armg_poses")]
    assert lines[:2] == [1, 1] and lines[2] > 10


def test_new_offers_racks_with_their_assumed_time(quaysim):
    quaysim("new mine")
    path = Path("mine/scenario.toml")
    assert re.search(r"(?m)^# rack_lift_s = 20  # assumed", path.read_text()) and not load_scenario(path).blocks.racks
    path.write_text(path.read_text().replace("# rack", "rack"))
    assert (load_scenario(path).blocks.racks, load_scenario(path).agvs.rack_lift_s) == (True, 20)
    quaysim("new fitted --load-list CASES/yard/one-bay.csv --set blocks.racks=true")
    assert load_scenario("fitted/scenario.toml").blocks.racks
