"""Every command says what it understood of the cargo files."""

from dataclasses import asdict
from pathlib import Path

import pytest

from layouts.base.errors import InputError
from sim import open_run
from tests.folders import CASES

JOBS = "Cntr No,Yard Block,Move Kind,Größe\nC1,B1,LOAD,\nC2,B2,DSCH,\nC3,B3,LOAD,\nC4,B4,LOAD,\n"
LINES = [
    'Load list jobs.csv, read as windows-1252: container from "Cntr No", block from "Yard Block", '
    'move from "Move Kind".',
    "The ship loads 3 boxes; 1 left out.",
]


@pytest.fixture(autouse=True)
def jobs(tmp_path):
    (tmp_path / "jobs.csv").write_text(JOBS, encoding="windows-1252")


@pytest.mark.parametrize(
    "command",
    [
        "run feeder",
        "solve feeder",
        "validate feeder --schedule plan.csv",
        "instance feeder -o instance.json",
        "record feeder -o still.png",
        "record feeder --compare -o still.png",
        "compare feeder",
        "report feeder",
        "study -o study",
        "watch feeder",
    ],
)
def test_command_opens_with_the_summary_before_any_work(quaysim, monkeypatch, command):
    def stop(*arguments, **keywords):
        raise InputError("the work begins")

    for work in (
        "sim.engine.pipeline.run_problem",
        "sim.engine.pipeline.solve_problem",
        "sim.engine.given_schedule.read_schedule_for",
        "optimiser.write_instance",
        "sim.study.run_study",
        "sim.viewer.window.app.watch",
    ):
        monkeypatch.setattr(work, stop)
    lines = quaysim(f"{command} --load-list jobs.csv", status=2).err.splitlines()
    assert lines[:2] == LINES and lines[-1] == "Error: the work begins"


def test_summary_is_in_the_json_the_saved_run_and_the_report_and_each_notice_is_said_once(quaysim):
    done = quaysim("run feeder --load-list jobs.csv --iterations 100 --json -o jobs.qsrun")
    assert (done.json["cargo"]["loaded"], done.json["cargo"]["left_out"], done.json["port"]) == (3, 1, None)
    assert done.json["cargo"]["files"][0]["columns"]["move"] == "Move Kind"
    assert done.err.count("not loads") == 1
    assert asdict(open_run("jobs.qsrun").cargo_summary)["files"][0] == done.json["cargo"]["files"][0]
    quaysim("report jobs.qsrun -o jobs.html")
    assert LINES[1] in Path("jobs.html").read_text(encoding="utf-8")


def test_stowage_plan_gives_the_port_and_a_listed_box_that_it_lacks_is_left_out(quaysim):
    Path("list.csv").write_text("container,block\nQQTU1000001,B1\n")
    done = quaysim("solve feeder --stowage CASES/departure.baplie.edi --load-list list.csv --iterations 100 --json")
    assert done.json["port"] == "CNSHA"
    assert "loads 10 boxes at CNSHA; 1 left out, 2 already aboard." in done.err


def test_generated_cargo_has_no_summary(quaysim):
    done = quaysim("solve feeder --iterations 100 --json")
    assert done.json["cargo"] is None and done.err == ""


@pytest.mark.parametrize(
    ("column", "cells", "flags"),
    [
        ("QC_M", ("QC1", "QC1"), "--column quay_crane="),
        ("LDULD", ("L", "D"), "--column move="),
    ],
)
def test_schedule_made_without_a_column_is_given_the_flag_that_ignores_it(quaysim, column, cells, flags):
    Path("list.csv").write_text(f"container,block,{column}\nC1,B1,{cells[0]}\nC2,B1,{cells[1]}\n")
    Path("plan.csv").write_text("container,agv,quay_crane\nC1,AGV1,QC2\nC2,AGV2,QC2\n")
    command = "validate feeder --load-list list.csv --schedule plan.csv --json"
    problem = quaysim(command, status=1).json["problems"][0]
    assert problem.endswith(f'made without the load list\'s "{column}", pass {flags}.')
    assert quaysim(f"{command} {flags}").json["valid"]


@pytest.mark.parametrize(
    ("header", "cells", "flags"),
    [
        ("Slot", ("B1020301", "B1020302"), "--column position="),
        ("bay,row,tier", ("41,1,1", "42,1,2"), "--set cargo.yard_bays=40ft"),
    ],
)
def test_schedule_made_for_other_places_plays_with_a_reshuffle(quaysim, header, cells, flags):
    Path("list.csv").write_text(f"container,block,{header}\nC1,B1,{cells[0]}\nC2,B1,{cells[1]}\n")
    Path("plan.csv").write_text("container,agv,quay_crane\nC1,AGV1,QC2\nC2,AGV2,QC2\n")
    command = "validate feeder --load-list list.csv --schedule plan.csv --json"
    assert [quaysim(f"{command} {more}").json["reshuffles_added"] for more in ("", flags)] == [1, 0]


def test_schedule_with_unknown_headers_is_read_by_its_names(quaysim):
    rows = (CASES / "nine-boxes.csv").read_text().splitlines()[1:]
    Path("plan.csv").write_text("\n".join(["Kontti,Ajoneuvo,Nosturi", *rows]))
    done = quaysim("validate CASES/nine-boxes.json --schedule plan.csv --encoding cp949 --json")
    assert done.json["planned_makespan_s"] == 1245
