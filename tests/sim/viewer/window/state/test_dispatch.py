"""Live dispatch in the real window. A policy's file runs only if the user gave it or chose it."""

from dataclasses import replace
from pathlib import Path

import pytest

from sim.engine.pipeline import make_run
from sim.settings import Settings

POLICY = "open(__file__ + '.ran', 'w').close()\ndef first(view):\n    return 0\n"
SMALL = Settings(containers=8, iterations=100)


@pytest.fixture
def policy(tmp_path):
    (tmp_path / "mine.py").write_text(POLICY)
    return f"{tmp_path / 'mine.py'}:first"


def has_run():
    return Path("mine.py.ran").exists()


def says(user, words):
    return any(words in message.text for message in user.workspace.notifications.shown)


def opened_with(open_window, run, dispatch):
    user = open_window([replace(run, settings=replace(SMALL, dispatch=dispatch))])
    user.settle()
    user.workspace.view.select("AGV1")
    return user


@pytest.mark.parametrize("key", ["F5", "K", "C"])
@pytest.mark.parametrize("is_file", [True, False])
def test_a_saved_run_does_not_run_the_policy_that_it_names(open_window, small_run, policy, key, is_file):
    user = opened_with(open_window, small_run, policy if is_file else "first")
    user.press(key)
    user.until(lambda: says(user, "never runs code by itself"))
    assert user.workspace.runs.operation is None
    assert not user.workspace.runs.form.changed


def test_a_saved_runs_policy_runs_once_it_is_chosen_and_not_before(open_window, small_run, policy):
    user = opened_with(open_window, small_run, policy)
    runs = user.workspace.runs
    user.press("Shift+K")
    user.until(lambda: len(runs.panes) == 2)
    assert [pane.run.settings.dispatch for pane in runs.panes] == ["plan", "live"]
    assert not has_run()
    runs.show_previous()
    runs.activate(0)
    user.press("E")
    user.click("Dispatch: own file")
    user.press("F5")
    user.until(lambda: len(runs.panes) == 1)
    assert runs.active.run.settings.dispatch == policy
    assert has_run()


def test_saving_a_watched_file_does_not_run_the_policy_of_a_saved_run_beside(open_window, small_run, policy):
    Path("port.toml").write_text("format = 1\n")
    user = opened_with(open_window, small_run, policy)
    runs = user.workspace.runs
    runs.make([replace(SMALL, scenario=str(Path("port.toml").absolute()), seed=seed) for seed in (1, 2)])
    user.settle()
    runs.show_previous()
    runs.close_pane(runs.panes[-1])
    Path("port.toml").write_text("format = 1\n[agvs]\ncount = 5\n")
    user.until(lambda: len(runs.active.run.terminal.agvs) == 5)
    assert not has_run()


def test_a_policy_from_the_command_line_runs_again_when_it_is_saved(open_window, policy):
    user = open_window(replace(SMALL, dispatch=policy))
    runs = user.workspace.runs
    user.until(lambda: runs.panes)
    assert runs.form.read().dispatch == policy
    Path("mine.py").write_text("def first(view):\n    return len(view.choices) - 1\n")
    user.until(lambda: runs.previous)
    assert runs.active.run.schedule.agvs != runs.previous.run.schedule.agvs


def test_the_inspector_explains_a_lift_and_the_schedule_can_be_saved(open_window):
    run = make_run(replace(SMALL, dispatch="nearest"))
    user = open_window([run], at_s=1)
    user.settle()
    for selected, heading in ((run.containers[0], "Why this AGV?"), (run.schedule.agvs[0], "Why this lift?")):
        user.workspace.view.select(selected)
        assert f"{heading} At 0:00, {run.schedule.agvs[0]} gets {run.containers[0]} for" in user.words()
    user.press("Ctrl+E", "Enter")
    user.until(lambda: says(user, "Saved"))
    assert make_run(replace(SMALL, schedule="feeder-schedule.csv")).schedule.agvs == run.schedule.agvs


def test_a_key_goes_from_plan_to_plan_and_the_inspector_follows(open_window):
    run = make_run(Settings(containers=60, iterations=300, dispatch="live", breakdown=("QC2@300+400",)))
    user = open_window([run])
    user.settle()
    user.press("Home")
    user.workspace.view.select("AGV1")
    user.press("Ctrl+N")
    user.until(lambda: user.workspace.playback.time_s == 300)
    assert (user.workspace.subject, user.workspace.tab) == (None, "inspect")
    user.click("next_plan")
    user.until(lambda: user.workspace.playback.time_s == run.plans["time_s"][1])
    for _ in range(3):
        user.press("Ctrl+P")
    user.until(lambda: says(user, "no earlier plan"))
    assert user.workspace.playback.time_s == 0
