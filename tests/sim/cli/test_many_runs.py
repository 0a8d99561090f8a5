"""`run --runs`."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sim.audit
from sim.study.spread import RUNS_TO_BOUND_A_P90, p90_interval, rough_p90_words, ship_spreads

SMALL = "feeder --containers 4 --agvs 2"
VARIED = f"run {SMALL} --iterations 100 --variability 0.2"
TIMINGS = {"wall_s": 0, "solve_time_s": 0}


def test_each_run_is_that_of_its_seed_and_the_spread_is_theirs(quaysim):
    many = quaysim(f"{VARIED} --seed 5 --runs 3 --workers 1 --json").json
    alone = quaysim(f"{VARIED} --seed 7 --json").json
    assert {name: many["runs"][2][name] for name in alone} | TIMINGS == alone | TIMINGS
    for name in ("makespan_s", "ship_time_s", "time_in_port_s"):
        values = [run[name] for run in many["runs"]]
        least, middle, most = sorted(values)
        low, high = stats.ttest_1samp(values, 0).confidence_interval()
        percentiles = {"p10": 0.8 * least + 0.2 * middle, "p50": middle, "p90": 0.2 * middle + 0.8 * most}
        assert least < most
        assert many["spread"][name] == pytest.approx({"mean": sum(values) / 3, "low": low, "high": high} | percentiles)
    assert many["ships"][0]["time_in_port_s"] == pytest.approx(many["spread"]["time_in_port_s"])
    assert "A P90 from 3 runs is rough" in many["remarks"][0]


def test_runs_with_nothing_random_are_said_to_be_the_same(quaysim):
    quaysim(f"solve {SMALL} --iterations 100 -o plan.csv")
    command = f"run {SMALL} --schedule plan.csv --runs 2 --workers 1 -o kept"
    said = quaysim(command).out
    assert "All 2 runs are the same, because nothing in them is random" in said and "rough" not in said
    Path("plan.csv").write_bytes(Path("plan.csv").read_bytes() + b"\n")
    assert "--schedule was" in quaysim(command, 2).err


def test_a_folder_resumes_and_may_gain_runs_but_not_lose_or_mix_them(quaysim):
    assert "One run shows no spread" in quaysim(f"{VARIED} --runs 1 --workers 1 -o kept").out
    first = Path("kept/journal.jsonl").read_text()
    assert "Resuming, with 1 of 2 runs done" in quaysim(f"{VARIED} --runs 2 --workers 1 -o kept").err
    journal = Path("kept/journal.jsonl").read_text()
    assert journal.startswith(first) and len(journal.splitlines()) == 2
    assert len(Path("kept/runs.csv").read_text().splitlines()) == 3
    assert "--runs was 2 and is now 1" in quaysim(f"{VARIED} --runs 1 -o kept", 2).err
    assert "--seed was 0 and is now 1" in quaysim(f"{VARIED} --runs 2 --seed 1 -o kept", 2).err


def test_a_run_that_fails_its_audit_is_listed_and_left_out_of_the_figures(quaysim, monkeypatch):
    monkeypatch.setattr(sim.audit, "audit", lambda run: ["AGV1 overlaps AGV2."] * run.settings.seed)
    said = quaysim(f"{VARIED} --runs 2 --workers 1 --json", 1)
    assert [run["audit_passed"] for run in said.json["runs"]] == [True, False]
    assert said.json["spread"]["makespan_s"]["p90"] == said.json["runs"][0]["makespan_s"]
    assert "--seed 1" in said.err and "AGV1 overlaps AGV2." in said.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--runs 0", "--runs is 0"),
        ("--runs 2 -o a.qsrun", "names a folder"),
        ("--runs 2 --workers 0", "--workers is 0"),
        ("--runs 2 --iterations -1 -o kept", "-1"),
        ("--runs 2 --breakdown AGV9@1+1 -o kept", 'no machine "AGV9"'),
        ("--runs 2 --discharges 2 --solver tabu -o kept", "plans only loads"),
        ("--runs 2 --schedule none.csv -o kept", "none.csv"),
    ],
)
def test_bad_input_is_refused_before_any_run(quaysim, flags, words):
    assert words in quaysim(f"run {SMALL} {flags}", 2).err
    assert not list(Path().iterdir())


def test_each_call_has_its_own_spread_though_a_ship_comes_twice():
    def run(late_s):
        stays = [("Ada", 900, 1000 + late_s), ("Ada", 0, 100), ("Bo", 50, 250 if late_s else None)]
        return {"calls": [dict(zip(("ship", "arrival_s", "departure_s"), stay, strict=True)) for stay in stays]}

    found = [(one.ship, one.time_in_port_s.mean, one.departure_s.p50) for one in ship_spreads([run(0), run(40)])]
    assert sorted(found) == [("Ada", 100, 100), ("Ada", 120, 1020), ("Bo", 200, 250)]


def test_what_is_said_of_a_p90_holds_on_uniform_draws():
    draws = np.random.default_rng(0).random((2000, 100))
    held, beyond = np.percentile(draws[:, :10], 90, axis=1).mean(), (draws[:, :10].max(axis=1) < 0.9).mean()
    assert (held, beyond) == pytest.approx((0.83, 0.35), abs=0.02)
    assert "about 83 times in 100, and there is a 35% chance" in rough_p90_words(10)
    for count in (RUNS_TO_BOUND_A_P90, 100):
        intervals = [p90_interval(row[:count].tolist()) for row in draws]
        assert 0.945 < np.mean([low <= 0.9 <= high for low, high in intervals]) < 0.985
