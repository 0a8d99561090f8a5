"""The list of tries, tries side by side, and repeats over seeds."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from scipy.stats import ttest_rel

from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.viewer.window.state.repeats import verdict

SMALL = Settings(containers=8, iterations=100)
RULE = "open(__file__ + '.ran', 'w').close()\ndef first(view):\n    return 0\n"


@pytest.fixture
def few_seeds(monkeypatch):
    monkeypatch.setattr("sim.viewer.window.state.searches.SEEDS", (7, 8, 9))


def with_tries(open_window, first, *more):
    user = open_window(first)
    user.settle()
    for settings in more:
        user.workspace.runs.make([settings])
        user.settle()
    user.workspace.show_tab("tries")
    return user


def shown(user):
    return [pane.tried.number for pane in user.workspace.runs.panes]


def test_every_try_is_kept_in_words_and_any_two_stand_side_by_side(open_window):
    fixed = replace(SMALL, strategy="fixed")
    turned = fixed.with_keys({"apron.pass_lanes": ["west", "east", "east", "east"]})
    user = with_tries(open_window, fixed, turned, fixed.with_keys({"apron.lane_pitch_m": 6, "agvs.count": 5}))
    words, runs = user.words(), user.workspace.runs
    assert "Pass lane 2 turned to run east" in words and "Lane spacing raised to 6 m, 5 AGVs" in words
    user.click("try 1")
    user.click("beside try 2")
    user.until(lambda: shown(user) == [1, 2])
    assert "Try 1: baseline" in user.words() and "Try 2: pass lane 2 turned to run east" in user.words()
    assert user.workspace.playback.time_s == 200 and "apron." not in user.words()
    assert user.workspace.view.bounds_m == runs.panes[0].renderer.bounds_m
    user.press("Shift+N")
    user.until(lambda: shown(user) == [3, 2])
    assert user.workspace.view.bounds_m[3] == runs.panes[0].renderer.bounds_m[3] > runs.panes[1].renderer.bounds_m[3]
    user.press("Shift+R")
    user.until(lambda: "Lane spacing lowered to 4 m, 8 AGVs" in user.words())
    user.press("Shift+Delete")
    user.until(lambda: shown(user) == [2])
    assert "Pass lane 2 turned to run east" in user.words()


def test_a_change_under_three_strategies_runs_all_three_and_each_keeps_its_before(open_window):
    user = with_tries(open_window, SMALL)
    runs = user.workspace.runs
    user.press("C")
    user.until(lambda: shown(user) == [2, 3, 4])
    user.press("O", "Shift+E", "Shift+L", "Shift+T", "F5")
    user.until(lambda: shown(user) == [5, 6, 7])
    assert [pane.tried.before.number for pane in runs.panes] == [2, 3, 4]
    assert runs.differences == [[name, "work lane 1 turned to run west"] for name in ("random", "fixed", "grouped")]
    user.press("M")
    user.until(lambda: "Try 6 ends at" in user.words() and "try 3." in user.words())
    user.click("beside")
    user.until(lambda: shown(user) == [3, 6])


def test_a_repeat_runs_both_on_the_same_seeds_from_the_scenario_as_it_was(open_window, few_seeds):
    (path := Path("port.toml").absolute()).write_text("[agvs]\ncount = 2\n")
    user = with_tries(open_window, replace(SMALL, scenario=str(path)))
    path.write_text("[agvs]\ncount = 8\n")
    user.until(lambda: shown(user) == [2])
    user.click("repeat")
    user.until(lambda: "The gain is beyond the noise" in user.words())
    for one, agvs in zip(user.workspace.runs.tries.all, (2, 8), strict=True):
        assert list(one.makespans_s) == [7, 8, 9]
        again = make_run(replace(SMALL, scenario=str(path), agvs=agvs, seed=8, cargo_seed=8))
        assert one.makespans_s[8] == again.makespan_s


def test_a_try_whose_cargo_file_has_changed_is_not_repeated(open_window):
    (path := Path("boxes.csv").absolute()).write_text("container,block\nA,B1\n")
    user = with_tries(open_window, Settings(load_list=str(path), iterations=100))
    path.write_text("container,block\nA,B2\n")
    user.until(lambda: "Boxes.csv edited" in user.words())
    user.press("F6")
    user.until(lambda: "has changed since try 1" in user.errors())


def test_a_repeat_can_be_cancelled_and_leaves_no_verdict(open_window):
    user = with_tries(open_window, SMALL, replace(SMALL, agvs=5))
    user.press("F6")
    user.until(lambda: user.workspace.searches.operation)
    operation = user.workspace.searches.operation
    user.click("cancel")
    user.until(lambda: operation.outcome.done() and not user.workspace.operations, working=True)
    assert operation.cancelled and not user.errors() and "noise" not in user.words()


@pytest.mark.parametrize("gain_s", [-60, -20, 0, 20, 60])
def test_the_verdict_agrees_with_a_paired_t_test(gain_s):
    before = [2400, 2550, 2300, 2480, 2610, 2390]
    after = [one - gain_s + noise for one, noise in zip(before, (30, -40, 10, -25, 45, -20), strict=True)]
    base, one = (SimpleNamespace(number=1, makespans_s=dict(enumerate(side))) for side in (before, after))
    is_real = ttest_rel(before, after).pvalue < 0.05
    assert is_real == (abs(gain_s) == 60) and verdict(one, base).sign == is_real * (1 if gain_s > 0 else -1)
    assert f"{100 * abs(gain_s) * 6 / sum(before):.1f} ±" in verdict(one, base).text


def test_a_routing_rule_of_the_users_own_is_kept_through_an_edit_a_repeat_and_a_save(open_window, few_seeds):
    (rule := Path("mine.py").absolute()).write_text(RULE)
    user = with_tries(open_window, replace(SMALL, routing=f"{rule}:first"))
    runs = user.workspace.runs
    user.press("Shift+E", "Shift+L", "Shift+T", "F5")
    user.until(lambda: shown(user) == [2])
    assert runs.active.run.routing == "mine.py:first"
    Path("mine.py.ran").unlink()
    user.press("F6")
    user.until(lambda: "fresh seeds" in user.words())
    assert Path("mine.py.ran").exists()
    assert runs.save_scenario(Path("saved.toml")) == Settings("saved.toml", iterations=100, routing=f"{rule}:first")


@pytest.mark.parametrize("key", ["F6", "F7"])
@pytest.mark.parametrize("flag", ["routing", "dispatch"])
def test_neither_a_repeat_nor_a_search_runs_the_code_that_a_saved_run_names(open_window, small_run, key, flag):
    user = open_window([small_run, replace(small_run, settings=replace(SMALL, **{flag: "mine.py:first"}))])
    user.settle()
    user.press("O", key)
    user.until(lambda: "never runs code by itself" in user.errors())
    assert not user.workspace.operations
