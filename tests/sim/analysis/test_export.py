import csv
from dataclasses import replace
from math import pi

import pytest

from agents.records import Activity, State
from layouts.base.errors import InputError
from layouts.formats.tables.reading import read_table
from sim.analysis.export import export
from tests.sim.staged_traces import drive, span, with_motion, with_states


def read(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_poses_give_every_agv_at_every_step(feeder_run, tmp_path):
    export(with_motion(feeder_run, 10, [drive(5, 50, -pi / 2, 2)]), tmp_path / "new" / "folder", 2.5)
    rows = read(tmp_path / "new" / "folder" / "poses.csv")
    assert len(rows) == 5 * 8
    first = [
        [float(row[key]) for key in ("time_s", "x_m", "y_m", "heading_deg")] for row in rows if row["agv"] == "AGV1"
    ]
    assert first == [[time_s, 5, 50 - 2 * time_s, 270] for time_s in (0, 2.5, 5, 7.5, 10)]


def test_containers_are_in_order_and_a_formula_stays_text(feeder_run, tmp_path):
    run = replace(feeder_run, containers=("=1+1", "箱一", *feeder_run.containers[2:]))
    export(run, tmp_path, 60)
    rows = read(tmp_path / "containers.csv")
    promised = (
        "container,block,agv,quay_crane,drop_end_s,at_quay_s,pick_start_s,on_platform_s,main_start_s,lifted_s,done_s"
    )
    assert ",".join(rows[0]).startswith(promised)
    assert rows[0]["container"] == "'=1+1"
    assert tuple(read_table(tmp_path / "containers.csv", ["container", "block"]).cells["container"]) == run.containers
    assert max(float(row["done_s"]) for row in rows) == pytest.approx(run.makespan_s)


def test_waits_have_a_row_for_each_cause_and_name_machines(feeder_run, tmp_path):
    spans = {
        "AGV1": [
            span(1, 2, State.BLOCKED, "AGV2", at=(7, 8)),
            span(2, 3, State.BLOCKED, "AGV3"),
            span(4, 5, State.WAITING, "QC1 portal trolley", Activity.PUT),
        ],
        "QC2 main trolley": [span(6, 9, State.BROKEN, "QC2 main trolley")],
    }
    export(with_states(feeder_run, 10, spans), tmp_path)
    assert (tmp_path / "waits.csv").read_text().splitlines() == [
        "machine,kind,start_s,end_s,cause,x_m,y_m,part,cause_part,task,container,conflict,conflict_x_m,conflict_y_m",
        "AGV1,blocked,1.0,2.0,AGV2,7.0,8.0,agv,agv,none,,,,",
        "AGV1,blocked,2.0,3.0,AGV3,0.0,0.0,agv,agv,none,,,,",
        "AGV1,waiting,4.0,5.0,QC1,0.0,0.0,agv,portal,put,,,,",
        "QC2,broken,6.0,9.0,QC2,0.0,0.0,main,main,none,,,,",
    ]


@pytest.mark.parametrize("step_s", [0, -1, float("nan"), float("inf"), 1e-9, 0.001])
def test_a_bad_step_is_refused_before_anything_is_written(feeder_run, tmp_path, step_s):
    with pytest.raises(InputError, match="--step"):
        export(replace(feeder_run, makespan_s=10_000), tmp_path / "out", step_s)
    assert not (tmp_path / "out").exists()


def test_a_file_in_the_folders_place_is_kept(feeder_run, tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="a file has that name"):
        export(feeder_run, tmp_path / "out")
    assert (tmp_path / "out").read_text() == "mine"


@pytest.mark.parametrize("own", [["schedule.csv"], ["poses.csv"], ["poses.csv", "decisions.csv"]])
def test_a_users_file_is_kept_and_nothing_is_written(feeder_run, tmp_path, own):
    for name in own:
        (tmp_path / name).write_text("time_s,mine\n")
    with pytest.raises(InputError, match=f"{own[0]} is there already.*no earlier export"):
        export(feeder_run, tmp_path, 60)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(own, "time_s,mine\n")


def test_an_earlier_export_is_replaced_whole_or_not_at_all(feeder_run, tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    export(replace(feeder_run, terminal=replace(feeder_run.terminal, agvs=tuple("一二三四五六七八"))), tmp_path, 60)
    export(feeder_run, tmp_path, 600)
    assert len(read(tmp_path / "poses.csv")) == 3 * 8 and (tmp_path / "notes.csv").read_text() == "mine"
    (tmp_path / "waits.csv").unlink()
    (tmp_path / "waits.csv").mkdir()
    with pytest.raises(InputError, match=r"waits\.csv is a folder"):
        export(feeder_run, tmp_path, 60)
    assert len(read(tmp_path / "poses.csv")) == 3 * 8
