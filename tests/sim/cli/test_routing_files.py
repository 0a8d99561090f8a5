"""The user's own routing rule, given as --routing FILE.py:NAME."""

import sys
from pathlib import Path

import pytest

from sim.trace.files import open_run

SMALL = "feeder --containers 6 --agvs 4 --iterations 100"
SLOWEST = "open('ran', 'w').close()\ndef slowest(view):\n    return view.choices[-1]\n"


@pytest.fixture(autouse=True)
def rule_file(monkeypatch, quaysim):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("rules").mkdir()
    Path("rules/mine.py").write_text(SLOWEST)


def test_a_run_is_routed_by_the_file_and_a_saved_one_only_names_it(quaysim):
    quaysim(f"run {SMALL} -o plain.qsrun")
    quaysim(f"run {SMALL} --routing rules/mine.py:slowest -o own.qsrun")
    Path("ran").unlink()
    quaysim("report own.qsrun -o own.html")
    own, page = open_run("own.qsrun"), Path("own.html").read_text()
    assert own.routing == "mine.py:slowest" and own.makespan_s > open_run("plain.qsrun").makespan_s
    assert "mine.py:slowest" in page and "rules/" not in page
    assert not Path("ran").exists()


def test_compare_routes_every_strategy_by_it(quaysim):
    plain, own = (quaysim(f"compare {SMALL} {flag}").out for flag in ("", "--routing rules/mine.py:slowest"))
    assert Path("ran").exists() and plain != own


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("--routing lookahed", 'Did you mean "lookahead"?'),
        ("--routing rules/mine.py", "your own routing rule as FILE.py:NAME"),
        ("--routing rules/mine.py:slowst", '--routing: rules/mine.py has no function or class "slowst"'),
        ("--routing gone.py:rule", "gone.py"),
    ],
)
def test_a_rule_that_cannot_be_found_is_told(quaysim, given, words):
    assert words in quaysim(f"run {SMALL} {given}", status=2).err


def test_a_scenario_cannot_name_a_rule(quaysim):
    Path("port.toml").write_text('format = 1\n[routes]\nrouting = "rules/mine.py:slowest"\n')
    for words in ("port.toml", "feeder --set routes.routing=rules/mine.py:slowest"):
        assert "routes.routing" in quaysim(f"run {words}", status=2).err
    assert not Path("ran").exists()
