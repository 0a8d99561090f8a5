"""`quaysim cure`, on real runs."""

import tomllib
from pathlib import Path

import pytest


def test_where_traffic_is_not_the_limit_nothing_is_proposed_or_written(quaysim):
    said = quaysim("cure feeder --containers 16 --iterations 500 --workers 1 -o out --json")
    assert said.json["cures"] == [] and said.json["sentences"][0].startswith("Traffic is not the limit")
    assert said.json["runs"] == 8 and not list(Path("out").iterdir())


def test_the_command_mends_a_real_fault_and_writes_a_file_that_runs_as_claimed(quaysim):
    Path("mine.toml").write_text(
        "[quay]\nlength_m = 700\n[[ships]]\nx_m = 100\n[blocks]\nx_m = [80, 120]\n[quay_cranes]\ncount = 2\n"
        "[agvs]\ncount = 3\n[cargo]\ncontainers = 6\n[routes]\nrouting = 'lookahead'\n"
        "[apron]\n# far from the ship\nbuffer_slots = 3\n"
    )
    found = quaysim("cure mine.toml --iterations 50 --workers 1 -o out --json").json
    best, text = found["cures"][0], Path("out/cured.toml").read_text()
    assert best["changes"]["apron.buffer_slots"] == tomllib.loads(text)["apron"]["buffer_slots"] > 90
    assert "# far from the ship" in text
    before_s, after_s = (
        quaysim(f"run {name} --iterations 50 --cargo-seed 55 --json").json["makespan_s"]
        for name in ("mine.toml", "out/cured.toml")
    )
    assert 1 - after_s / before_s == pytest.approx(best["saved_s"] / found["baseline_s"], abs=0.1)
