"""A study that is stopped leaves a page of what it has."""

import html
from statistics import fmean

import pytest

from sim.settings import Settings
from sim.study import Design, run_study
from tests.sim.study.small_studies import read_rows

SWEEP = Design(Settings(containers=2, discharges=2, iterations=100), sweeps=("agvs.count=1,3",), seeds=3)


def stopped(folder, after, by):
    def progress(done, total):
        if done == after:
            raise by

    with pytest.raises(by):
        run_study(SWEEP, folder, workers=1, progress=progress)
    return html.unescape((folder / "index.html").read_text("utf-8"))


def test_after_ctrl_c_the_page_compares_the_seeds_that_are_whole(tmp_path):
    page = stopped(tmp_path, 5, KeyboardInterrupt)
    rows = read_rows(tmp_path)
    assert sorted(row["seed"] for row in rows) == list("00112")
    ship_s = fmean(float(row["ship_time_s"]) for row in rows if row["value"] == "3" and row["seed"] != "2")
    assert "not finished: 5 of its 6 runs are done" in page
    assert f"at agvs.count = 3 ({ship_s:,.0f} s)" in page
    assert "Ship's time against agvs.count" in page and (tmp_path / "figures/sweep-agvs-count.png").exists()


def test_a_study_that_gets_no_last_word_has_left_a_page_on_its_way(tmp_path):
    page = stopped(tmp_path, 1, SystemExit)
    assert "1 of its 6 runs are done" in page and "no findings yet" in page and "agvs.count=" in page
