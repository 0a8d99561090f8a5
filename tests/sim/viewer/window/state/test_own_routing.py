"""In the real window, a routing rule's file runs only if the user gave it or chose it."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.sim.viewer.window.state.test_dispatch import POLICY, SMALL, has_run, says


@pytest.fixture
def rule(tmp_path):
    (tmp_path / "mine.py").write_text(POLICY)
    return f"{tmp_path / 'mine.py'}:first"


def test_a_saved_runs_rule_runs_once_it_is_chosen_and_not_before(open_window, small_run, rule):
    user = open_window([replace(small_run, settings=replace(SMALL, routing=rule))])
    user.settle()
    user.press("F5")
    user.until(lambda: says(user, "never runs code by itself"))
    assert user.workspace.runs.operation is None and not has_run()
    user.press("E")
    user.click("Routing: own file")
    user.press("F5")
    user.until(has_run)


def test_a_rule_from_the_command_line_runs_again_when_its_file_is_saved(open_window, rule):
    user = open_window(replace(SMALL, routing=rule))
    runs = user.workspace.runs
    user.until(lambda: runs.panes)
    first = runs.active.run
    assert first.routing == "mine.py:first" and runs.form.routing.value == "own file"
    Path("mine.py").write_text("def first(view):\n    return view.choices[-1]\n")
    user.until(lambda: runs.active.run.makespan_s > first.makespan_s)
