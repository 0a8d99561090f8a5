"""docs/debugging.md, step by step in the real window, on a small `rush` with works on its apron."""

from pathlib import Path

from layouts.scenario.reading import load_scenario
from sim.settings import Settings
from tests.sim.viewer.window.user import shorten_the_search

WORKS = {"name": "Works", "corners_m": [[60, 88], [200, 88], [200, 104], [60, 104]]}
RUSH = Settings("rush", containers=18, agvs=12, iterations=50).with_keys({"closed_areas": [WORKS]})


def test_a_jam_is_followed_from_sight_to_a_proven_and_saved_cure(open_window, workers, monkeypatch):
    monkeypatch.setattr("sim.viewer.window.state.searches.SEEDS", range(7, 12))
    workers[1].start(shorten_the_search).outcome.result(120)
    user = open_window(RUSH, at_s=0)
    workspace, runs = user.workspace, user.workspace.runs

    def sees(words):
        user.settle()
        user.until(lambda: words in user.words())
        user.settle()

    user.settle()
    user.press("2", "J", "U", "N", "2", "I")
    sees("is blocked by")
    jam = workspace.playback.time_s, workspace.view.camera

    user.click("layout")
    user.click("highway lane 2")
    user.click("turn_lane")
    sees("The highway lanes all run west")
    user.press("Ctrl+Z", "Shift+P")
    user.fill("Lane spacing, m", "4.5")
    user.click("run")
    user.until(lambda: runs.previous)
    sees("Lane spacing raised to 4.5 m, eastbound highway lane 3 added")
    assert (workspace.playback.time_s, workspace.view.camera) == jam

    user.click("try 1")
    user.click("cure")
    user.until(lambda: runs.tries.all[0].findings)
    sees('"Works" opened')
    user.click("cure 1")
    user.until(lambda: len(runs.tries.all) == 3)
    user.click("repeat")
    user.until(lambda: runs.active.tried.makespans_s)
    sees("The gain is beyond the noise")
    user.click("beside try 1")
    sees("Try 1: baseline")
    assert 'Try 3: "Works" opened' in user.words() and workspace.playback.time_s == jam[0]

    user.press("Ctrl+L", "Enter")
    user.until(Path("rush-changed.toml").exists)
    assert Path("rush-changed.toml").read_text().startswith("# A congested apron")
    assert load_scenario("rush-changed.toml").model_dump(mode="json") == runs.active.run.scenario
    assert not user.errors()
