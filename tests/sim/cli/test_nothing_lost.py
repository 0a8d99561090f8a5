"""No command loses a user's file, its own results, or a value that it was given."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from sim import open_run
from tests.folders import CASES, RELEASE_1, ROOT

SMALL = "feeder --containers 2 --iterations 9"
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, links and devices")


def files_here():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@on_posix
@pytest.mark.parametrize(
    "line",
    [
        "solve m/scenario.toml -o m/load-list.csv",
        "solve m/scenario.toml -o m/../m/load-list.csv",
        "solve m/scenario.toml -o soft.csv",
        "solve m/scenario.toml -o hard.csv",
        "solve m/scenario.toml --containers 3 -o m/load-list.csv",
        "solve m/scenario.toml --load-list CASES/load-list.csv -o m/load-list.csv",
        "solve feeder --load-list m/load-list.csv -o m/load-list.csv",
        "solve fitted --set cargo.load_list=m/load-list.csv -o m/load-list.csv",
        "solve feeder --stowage plan.csv -o plan.csv",
        "solve feeder --arrival plan.csv -o plan.csv",
        "solve own.json -o instance.csv",
        "instance feeder --stowage plan.json -o plan.json",
        "run feeder --schedule plan.qsrun -o plan.qsrun",
        "compare feeder --stowage m/fixed.qsrun -o m",
        "report feeder --load-list plan.html -o plan.html",
        "report old.qsrun -o old.html",
        "record old.qsrun --storyboard plan.gif -o plan.gif",
        "export m/waits.csv -o m",
        "study feeder --quick --load-list m/runs.csv -o m",
    ],
)
def test_no_output_takes_the_place_of_an_input(quaysim, line):
    quaysim("new m")
    os.symlink("m/load-list.csv", "soft.csv")
    os.link("m/load-list.csv", "hard.csv")
    for name in ("plan.csv", "plan.json", "plan.qsrun", "plan.html", "plan.gif", "m/fixed.qsrun", "m/runs.csv"):
        shutil.copy(CASES / "departure.baplie.edi", name)
    for name in ("old.qsrun", "m/waits.csv"):
        shutil.copy(RELEASE_1 / "plain.qsrun", name)
    shutil.copy(CASES / "one-box.json", "own.json")
    os.symlink("own.json", "instance.csv")
    os.symlink("old.qsrun", "old.html")
    before = files_here()
    assert "is also" in quaysim(line, status=2).err
    assert files_here() == before


def test_an_earlier_output_is_replaced_and_can_then_be_read(quaysim):
    Path("plan.csv").write_text("old")
    quaysim(f"solve {SMALL} -o plan.csv")
    assert quaysim("validate feeder --containers 2 --schedule plan.csv --json").json["valid"]


def in_a_shell(line, redirection, **more):
    code = f"from sim.cli import main; main({line.split()})"
    shell = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-c", code]
    return subprocess.run(shell, stderr=subprocess.PIPE, text=True, env=os.environ | {"PYTHONPATH": str(ROOT)}, **more)


@on_posix
def test_a_run_is_saved_though_nobody_reads_what_it_prints(quaysim):
    reader, writer = os.pipe()
    os.close(reader)
    done = in_a_shell(f"run {SMALL} --whole-call -o p.qsrun", "2>&1", stdout=writer)
    os.close(writer)
    assert done.returncode == 0 and len(open_run("p.qsrun").boxes) == 2


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(("redirection", "status"), [(">/dev/full", 2), (">&-", 0), ("2>/dev/full", 0)])
def test_a_full_standard_output_is_an_error_and_no_traceback(quaysim, redirection, status):
    done = in_a_shell("new m", redirection, stdout=subprocess.DEVNULL)
    assert done.returncode == status and "Traceback" not in done.stderr and "Exception" not in done.stderr
    assert ("standard output cannot be written" in done.stderr) == bool(status)
    assert Path("m/load-list.csv").exists()


@on_posix
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGHUP"])
def test_a_process_that_is_told_to_end_leaves_no_draft(tmp_path, ending):
    (tmp_path / "old.csv").write_text("old")
    code = (
        "import os, signal, sys, time; from layouts.base.files import written_whole\n"
        f"signal.signal(signal.{ending}, signal.SIG_DFL)\n"
        "with written_whole(sys.argv[1]) as draft:\n"
        "    with written_whole(sys.argv[1] + '2'): pass\n"
        f"    draft.write_text('new'); os.kill(os.getpid(), signal.{ending}); time.sleep(9)"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "old.csv"], cwd=ROOT)
    assert done.returncode == -getattr(signal, ending)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old.csv": "old", "old.csv2": ""}


@pytest.mark.parametrize("flag", ["--stowage", "--arrival", "--load-list", "--schedule", "--storyboard"])
def test_a_second_input_file_is_refused(quaysim, flag):
    assert f"{flag} is given a and b" in quaysim(f"record feeder {flag} a -o x.mp4 {flag}=b", status=2).err


def test_of_other_repeated_values_the_last_counts_with_a_notice(quaysim):
    result = quaysim(f"run {SMALL} --agvs 3 --agvs=4 --seed 1 --seed 1 -oa.qsrun --output b.qsrun --json")
    assert result.json["agvs"] == 4 and os.listdir() == ["b.qsrun"]
    notes = [line for line in result.err.splitlines() if line.startswith("Note")]
    assert [note.split(" has no effect")[0] for note in notes] == ["Note: --agvs 3", "Note: -o a.qsrun"]
