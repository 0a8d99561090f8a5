"""The command line, as scripts outside the project rely on it."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

from agents.traffic.control import Traffic
from sim import open_run
from tests.folders import CASES

RUN_KEYS = {
    "makespan_s",
    "planned_makespan_s",
    "lower_bound_s",
    "containers_loaded",
    "blocking_count",
    "blocked_s",
    "wall_s",
}


def in_a_new_process(code, **environment):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(("case", "makespan_s"), [("one-box", 26), ("nine-boxes", 1245)])
def test_the_cases_validate_with_their_makespans(quaysim, case, makespan_s):
    result = quaysim(f"validate CASES/{case}.json --schedule CASES/{case}.csv --json").json
    assert (result["valid"], result["problems"], result["planned_makespan_s"]) == (True, [], makespan_s)


def test_nine_boxes_solve_to_their_optimum(quaysim):
    result = quaysim("solve CASES/nine-boxes.json --json").json
    assert result["makespan_s"] == 1135
    assert {"lower_bound_s", "optimal", "solve_time_s", "evaluations", "gap", "history"} <= set(result)


def test_a_schedule_for_the_instance_file_plays_on_its_scenario_with_the_same_times(quaysim):
    quaysim("instance feeder --containers 12 --strategy grouped -o problem.json")
    solved = quaysim("solve problem.json --solver AGA --iterations 500 -o plan.csv --json").json
    played = quaysim("run feeder --containers 12 --strategy grouped --schedule plan.csv --no-traffic --json").json
    assert played["makespan_s"] == pytest.approx(solved["makespan_s"], abs=1e-3)
    checked = quaysim("validate feeder --containers 12 --strategy grouped --schedule plan.csv --json").json
    assert checked["valid"] and checked["containers_loaded"] == 12 and set(checked) >= RUN_KEYS
    words = quaysim("validate feeder --containers 12 --strategy grouped --schedule plan.csv").out
    assert all(part in words for part in ("Makespan, planned", "Makespan, simulated", "Where the time went", "ARMGs"))


def test_run_ends_with_the_sailing_time_in_minutes(quaysim):
    line = "run feeder --containers 12 --iterations 500"
    minutes, seconds = divmod(round(quaysim(f"{line} --json").json["makespan_s"]), 60)
    assert quaysim(line).out.endswith(f"can sail {minutes} min {seconds:02} s after work begins.\n")


def test_validate_lists_every_problem(quaysim):
    Path("plan.csv").write_text("container,agv,quay_crane\nC1,AGV12,QC1\nC1,AGV1,QC9\nC77,AGV1,QC1\n")
    result = quaysim("validate feeder --containers 2 --schedule plan.csv --json", status=1).json
    assert not result["valid"]
    for word in ("AGV12", "QC9", "C77", "C2", "row 3"):
        assert any(word in problem for problem in result["problems"])
    assert "AGV12" in quaysim("run feeder --containers 2 --schedule plan.csv", status=1).err


def test_a_run_is_saved_and_exported(quaysim):
    result = quaysim("run feeder --load-list CASES/load-list.csv --iterations 500 -o my.qsrun --json").json
    quaysim("export my.qsrun -o out --step 10")
    rows = list(csv.DictReader(Path("out/containers.csv").read_text().splitlines()))
    assert max(float(row["done_s"]) for row in rows) == pytest.approx(result["makespan_s"], abs=1e-3)
    assert len(rows) == result["containers_loaded"] == 6


def test_a_time_may_be_given_as_the_clock_shows_it(quaysim):
    for name, time in (("clock", "1:30"), ("seconds", "90")):
        quaysim(f"record CASES/release-1/plain.qsrun --at {time} --size 320x180 -o {name}.png")
    assert Path("clock.png").read_bytes() == Path("seconds.png").read_bytes()
    assert "5:30" in quaysim("record CASES/release-1/plain.qsrun --at soon -o x.png", status=2).err


def test_compare_plays_the_same_cargo_under_each_strategy(quaysim):
    result = quaysim("compare feeder --containers 12 --iterations 500 -o runs --json").json
    assert list(result) == ["random", "fixed", "grouped"] and all(set(one) >= RUN_KEYS for one in result.values())
    runs = [open_run(f"runs/{name}.qsrun") for name in result]
    assert [len(run.groups) for run in runs] == [1, 4, 2]
    assert len({frozenset(zip(run.containers, run.boxes["yard_y_m"], strict=True)) for run in runs}) == 1
    assert "Blockings" in quaysim("compare feeder --containers 4 --iterations 10").out


def test_new_writes_a_terminal_that_runs_at_once_and_never_overwrites(quaysim):
    quaysim("new mine")
    assert quaysim("run mine/scenario.toml --iterations 500 --json").json["containers_loaded"] == 24
    stowed = quaysim("run mine/scenario.toml --stowage CASES/orders.movins.edi --iterations 50 --json")
    assert stowed.json["containers_loaded"] == 10 and "fills 10 of 10 open cells" in stowed.err
    assert "scenario.toml" in quaysim("run mine", status=2).err
    Path("mine/scenario.toml").write_text("edited")
    assert "would be lost" in quaysim("new mine", status=2).err
    assert Path("mine/scenario.toml").read_text() == "edited"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run missing.toml", "missing.toml"),
        ("run feeder --load-list missing.csv", "missing.csv"),
        ("run feeder --schedule missing.csv", "missing.csv"),
        ("run feeder --agvs 49", "holds 48"),
        ("run feeder --agvs 501", "limit is 500"),
        ("run feeder --containers 100001", "limit is 100,000"),
        ("run feeder --iterations 0", "iterations is 0"),
        ("run feeder --breakdown QC9@1+1", "QC1 to QC4"),
        ("run feeder -o out.txt", ".qsrun"),
        ("run feeder -o nowhere/out.qsrun", "no folder nowhere"),
        ("run CASES/one-box.json", "needs a scenario"),
        ("solve feeder --load-list a.csv -o a.csv", "would be lost"),
        ("solve CASES/one-box.json --agvs 3", "--agvs cannot change"),
        ("solve CASES/one-box.json --traffic-aware", "needs a layout"),
        ("validate feeder", "--schedule FILE"),
        ("compare feeder --agvs 3", "least is 4"),
        ("export CASES/one-box.csv -o out", "one-box.csv"),
    ],
)
def test_bad_input_exits_with_2_and_says_why_on_standard_error(quaysim, line, words):
    result = quaysim(line, status=2)
    assert words in result.err and result.out == ""


def test_a_stalled_run_is_an_error_that_saves_its_trace(quaysim, monkeypatch):
    halt = Traffic.halt
    monkeypatch.setattr(Traffic, "halt", lambda self, agv, now_s, halted: halt(self, agv, now_s, True))
    result = quaysim("run feeder --agvs 1 --containers 2 --iterations 9 --breakdown AGV1@5+10", status=1)
    assert "waits for AGV1" in result.err
    assert open_run("stalled-1.qsrun").stall


def test_the_same_command_gives_the_same_run_whatever_the_hash_seed(quaysim):
    line = "run feeder --strategy grouped --variability 0.1 --breakdown AGV3@120+90 --iterations 9000 -o"
    quaysim(f"{line} here.qsrun")
    in_a_new_process(f"from sim.cli import main; main({[*line.split(), 'there.qsrun']})", PYTHONHASHSEED="7")
    here, there = open_run("here.qsrun"), open_run("there.qsrun")
    assert here.containers == there.containers
    assert all(
        getattr(here, table).tobytes() == getattr(there, table).tobytes() for table in ("motion", "states", "actual")
    )


def test_help_and_opening_a_saved_run_import_no_heavy_library():
    code = (
        "import sys, contextlib, sim.cli, sim\n"
        "with contextlib.suppress(SystemExit): sim.cli.main(['run', '--help'])\n"
        f"sim.measure(sim.open_run({str(CASES / 'release-1/plain.qsrun')!r}))\n"
        "print('loaded:', {'mesa', 'numba', 'ortools', 'matplotlib', 'pygame'} & set(sys.modules))"
    )
    assert "loaded: set()" in in_a_new_process(code)
