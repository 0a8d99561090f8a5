"""Every experiment and a sweep of a user's own scenario, from the command line to the page."""

import html
import json
import os
import runpy
import shlex
from contextlib import redirect_stdout
from io import StringIO
from statistics import fmean
from types import SimpleNamespace

import pytest

from sim.cli import main
from sim.cli.tally import Tally
from sim.study.folder import StudyFolder
from tests.folders import ROOT
from tests.sim.study.small_studies import own_scenario, read_rows

FIGURES = {"solvers", "convergence", "fleet-size", "fleet-waits", "agv-speed", "sweep-routes-strategy"} | {
    f"strategies-{measure}" for measure in ("makespan", "solver-time", "blockings")
}


def quaysim(*words):
    with redirect_stdout(StringIO()) as printed, pytest.raises(SystemExit) as ended:
        main([*words, "--json"])
    assert ended.value.code == 0
    return json.loads(printed.getvalue())


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    flags = (
        "--quick --fleets 2,4 --iterations 2000 --variability 0.1 --workers 1 --sweep routes.strategy=random,grouped"
    )
    flags += " --experiment solvers,fleet --experiment speed,strategies"
    summary = quaysim("study", own_scenario(folder / "my port"), "-o", str(folder / "study"), *flags.split())
    return folder / "study", summary


def test_table_has_the_promised_columns_and_sound_rows(study):
    rows = read_rows(study[0])
    promised = "experiment,solver,strategy,containers,agvs,seed,planned_makespan_s,makespan_s,lower_bound_s"
    assert {*promised.split(","), "solve_time_s", "blocking_count"} <= rows[0].keys()
    assert len(rows) == study[1]["rows"] == 2 * (8 + 2 + 3 + 10 + 2)
    for row in rows:
        planned_s, bound_s = float(row["planned_makespan_s"]), float(row["lower_bound_s"])
        assert (row["containers_loaded"], row["audit_passed"]) == ("11", "True")
        assert float(row["gap_percent"]) == pytest.approx(100 * (1 - bound_s / planned_s), abs=1e-4)


def test_a_rows_command_repeats_the_row(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    last_of_each = {(row["experiment"], row["solver"], row["strategy"]): row for row in read_rows(study[0])}
    for row in last_of_each.values():
        program, verb, *words = shlex.split(row["command"])
        assert (program, verb) == ("quaysim", "watch")
        again = quaysim("run", *words)
        for name in ("makespan_s", "planned_makespan_s", "blocked_s", "agv_dwell_s", "evaluations", "agvs"):
            assert again[name] == pytest.approx(float(row[name]), abs=1e-5), row["command"]


def test_page_has_every_finding_and_command_and_keeps_text_as_text(study):
    folder, summary = study
    page = (folder / "index.html").read_text(encoding="utf-8")
    assert "<b>Kai" not in page
    text = html.unescape(page)
    assert "Study of <b>Kai</b> & $x$" in text
    assert list(summary["findings"]) == [
        "Solvers",
        "Fleet size",
        "AGV speed",
        "Route strategies",
        "Sweep of routes.strategy",
    ]
    assert all(finding in text for findings in summary["findings"].values() for finding in findings)
    assert "my port" not in text
    assert all(row["command"].replace(f"{folder.parent / 'my port'}{os.sep}", "") in text for row in read_rows(folder))


def test_finding_agrees_with_the_table(study):
    folder, summary = study
    half_s, own_s = (
        fmean(float(row["makespan_s"]) for row in read_rows(folder) if row["value"] == factor)
        for factor in ("0.5", "1")
    )
    expected = f"the makespan is {own_s:,.0f} s. It is {100 * (half_s / own_s - 1):.1f}% longer"
    assert expected in summary["findings"]["AGV speed"][0]


def test_every_figure_is_a_file_in_both_formats(study):
    for suffix, mark in ((".svg", b"<?xml"), (".png", b"\x89PNG")):
        paths = list((study[0] / "figures").glob(f"*{suffix}"))
        assert {path.stem for path in paths} == FIGURES
        assert all(path.read_bytes().startswith(mark) for path in paths)


def test_findings_page_is_made_from_the_studys_folder(study, tmp_path):
    script = runpy.run_path(str(ROOT / "docs/pictures/make_findings.py"))
    (tmp_path / "pictures").mkdir()
    script["write_findings"](StudyFolder(study[0]), tmp_path)
    text = " ".join((tmp_path / "findings.md").read_text(encoding="utf-8").split())
    assert all(finding in text for findings in study[1]["findings"].values() for finding in findings)
    assert {path.stem for path in (tmp_path / "pictures").iterdir()} == {f"findings-{name}" for name in FIGURES}


def test_log_gives_the_time_left_at_the_pace_since_compiling(monkeypatch, capsys):
    times_s = iter([0, 0, *range(60, 200, 2)])  # The first run takes a minute, and each other two seconds.
    monkeypatch.setattr("sim.cli.tally.time", SimpleNamespace(monotonic=lambda: next(times_s)))
    tally = Tally(lambda stage, share: None)
    for done in range(12):
        tally(done, 50)
    assert capsys.readouterr().err.splitlines() == [
        "1 of 50 runs, up to 49 min 00 s left",
        "6 of 50 runs, up to 8 min 33 s left",
        "11 of 50 runs, about 78 s left",
    ]


def test_the_page_warns_of_too_few_seeds(study):
    assert "With only 2 seeds" in (study[0] / "index.html").read_text(encoding="utf-8")
