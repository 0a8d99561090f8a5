"""Changing the settings, reloading files, and writing files, in the real window with a real worker."""

import os
from pathlib import Path

import av
import pygame
import pytest
from PIL import Image

from layouts.base.errors import InputError
from optimiser.model.schedule import InvalidSchedule
from sim.settings import Settings
from sim.trace.files import open_run
from sim.viewer.recording.storyboard import read_storyboard
from sim.words import clock

SCENARIO = "format = 1\n[agvs]\ncount = {}\n[cargo]\nload_list = 'boxes.csv'\n"


def test_the_form_runs_again_and_keeps_the_figures_from_before(user, small_run):
    workspace = user.workspace
    user.press("E")
    for control in ("Strategy: grouped", "Solver: tabu", "AGVs: minus", "AGVs: minus", "Seed: plus"):
        user.click(control)
    for label, text in (("Loads", "8"), ("AGV speed loaded, m/s", "4"), ("Breakdowns", "QC1@10+5")):
        user.fill(label, text)
    user.press("Tab", "Up", "Enter")
    user.until(lambda: workspace.runs.previous)
    run = workspace.pane.run
    assert (run.strategy, run.plan.solver, len(run.terminal.agvs), len(run.containers)) == ("grouped", "tabu", 6, 8)
    assert (run.settings.seed, run.settings.variability, run.settings.breakdown) == (1, 0.05, ("QC1@10+5",))
    assert run.scenario["agvs"]["loaded_m_s"] == 4
    assert f"{small_run.makespan_s:,.1f} Makespan, simulated, s {run.makespan_s:,.1f}" in user.words()
    assert f"Try 2 ends at {clock(run.makespan_s)}" in user.words()


def test_traffic_aware_and_its_time_limit_reach_the_settings(user):
    user.press("E")
    user.click("Traffic-aware: on")
    user.fill("Time limit, s", "0.2")
    user.press("Enter")
    user.until(lambda: user.workspace.runs.previous)
    settings = user.workspace.pane.run.settings
    assert (settings.traffic_aware, settings.time_limit) == (True, 0.2)


def test_another_scenario_fills_the_form_and_its_solve_does_not_freeze_the_window(user):
    workspace = user.workspace
    user.press("E", "Tab", "Right")
    user.until(lambda: workspace.runs.form.containers.value == str(Settings("rush").load_scenario().cargo.containers))
    user.click("Solver: aga")
    user.fill("Time limit, s", "300")
    user.press("Enter")
    user.until(lambda: workspace.runs.operation and workspace.runs.operation.stage == "Solving")
    user.press("Esc", "Space")
    user.until(lambda: workspace.playback.time_s > 201)
    operation = workspace.runs.operation
    user.click("cancel")
    user.until(operation.outcome.done, working=True)
    assert workspace.pane.run.terminal.name == "feeder" and not user.errors()


@pytest.mark.parametrize(("text", "said"), [("many", 'AGVs is "many"'), ("400", "400")])
def test_a_fleet_that_cannot_be_is_refused_and_the_run_stays(user, small_run, text, said):
    user.press("E")
    user.fill("AGVs", text)
    user.press("Enter")
    user.until(lambda: user.errors())
    assert said in user.errors() and user.workspace.pane.run is small_run


def test_strategies_that_work_are_compared_though_one_is_refused(open_window):
    user = open_window(Settings(agvs=2, containers=8, iterations=200))
    user.press("C")
    user.until(lambda: len(user.workspace.runs.panes) > 1)
    assert [pane.run.strategy for pane in user.workspace.runs.panes] == ["random", "grouped"]
    assert "fixed" in user.errors()
    user.click("run 2")
    user.until(lambda: user.workspace.pane.run.strategy == "grouped")


def test_a_saved_scenario_or_load_list_is_reloaded_and_a_fault_leaves_the_window_open(open_window, tmp_path):
    scenario, boxes = tmp_path / "port.toml", tmp_path / "boxes.csv"
    scenario.write_text(SCENARIO.format(3))
    boxes.write_text("container,block\nA,B1\n箱2,B2\n", encoding="utf-8")
    user = open_window(Settings(str(scenario), iterations=200))
    assert not user.workspace.runs.panes and "first start takes" in user.words()
    user.settle()
    scenario.write_text(SCENARIO.format(3).replace("count", "cuont"))
    user.until(lambda: "cuont" in user.errors())
    assert len(user.workspace.pane.run.terminal.agvs) == 3
    assert "earlier run stays" in user.words() and "runs again" not in user.words()
    scenario.write_text(SCENARIO.format(5))
    user.until(lambda: len(user.workspace.pane.run.terminal.agvs) == 5)
    assert not user.errors()
    boxes.write_text("container,block\nA,B1\nB,B2\nC,B3\n")
    user.until(lambda: sorted(user.workspace.pane.run.containers) == ["A", "B", "C"])


@pytest.mark.parametrize(
    ("flag", "rows", "refusal", "said"),
    [
        ("load_list", "container,block\nA,B99\n", InputError, "B99"),
        ("schedule", "container,agv,quay_crane\nC1,AGV1,QC1\n", InvalidSchedule, "C2"),
    ],
)
def test_a_fault_in_the_command_line_ends_the_window(open_window, tmp_path, flag, rows, refusal, said):
    (tmp_path / "bad.csv").write_text(rows)
    user = open_window(Settings(**{flag: str(tmp_path / "bad.csv")}))
    with pytest.raises(refusal, match=said):
        user.settle()


def test_a_run_is_saved_only_over_a_file_when_asked_twice_and_opens_beside(user, small_run):
    Path("mine.qsrun").write_text("precious")
    user.name_file("Ctrl+S", "mine")
    user.press("Enter")
    user.until(lambda: user.workspace.dialog.verb == "Replace")
    assert Path("mine.qsrun").read_text() == "precious"
    user.click("dialog confirm")
    user.until(lambda: not user.workspace.dialog)
    assert open_run("mine.qsrun").makespan_s == small_run.makespan_s
    user.press("Ctrl+O")
    user.click("Show a run: beside")
    user.click("file mine.qsrun")
    user.click("file mine.qsrun")
    user.until(lambda: len(user.workspace.runs.panes) == 2)


def test_a_dialog_goes_into_folders_reports_a_missing_file_and_can_be_left(user, tmp_path):
    (tmp_path / "runs").mkdir()
    user.name_file("Ctrl+O", "lost.qsrun")
    user.click("file runs")
    user.press("Enter")
    user.until(lambda: "no such file" in user.workspace.dialog.problem)
    assert user.workspace.dialog.folder == tmp_path / "runs"
    user.click("dialog cancel")
    user.until(lambda: not user.workspace.dialog)


def test_a_name_can_be_pasted_and_a_file_dropped_on_the_window(user, small_run, tmp_path):
    pygame.scrap.put_text("箱区")
    user.press("Ctrl+S", "Ctrl+V", "Enter")
    user.until(lambda: os.path.exists("箱区.qsrun"))
    pygame.event.post(pygame.Event(pygame.DROPFILE, file=str(tmp_path / "箱区.qsrun")))
    user.until(lambda: user.workspace.runs.previous)
    assert user.workspace.pane.run.containers == small_run.containers


def test_a_still_and_a_clip_are_written(user, small_run):
    user.name_file("P", "view")
    user.click("Size: 1280x720")
    user.press("Enter")
    user.until(lambda: os.path.exists("view.png") and not user.workspace.recording)
    with Image.open("view.png") as still:
        assert still.size == (1280, 720)
    user.workspace.playback.seek(small_run.makespan_s - 10)
    user.name_file("R", "clip")
    user.press("Tab", "Right", "Tab", "Left", "Left", "Enter")
    user.until(lambda: os.path.exists("clip.mp4") and not user.workspace.recording)
    with av.open("clip.mp4") as clip:
        video = clip.streams.video[0]
        assert (video.codec_context.width, video.codec_context.height) == (960, 540)
        assert video.frames == pytest.approx(10 / 20 * 30, abs=1)


def test_a_cancelled_recording_leaves_no_file(user):
    user.workspace.playback.speed = 1
    user.press("R", "Enter")
    user.until(lambda: user.workspace.recording and user.workspace.recording.fraction > 0)
    operation = user.workspace.recording
    user.click("cancel")
    user.until(operation.outcome.done, working=True)
    assert os.listdir() == []


def test_views_are_added_to_a_storyboard(user):
    user.press("Y", "Enter")
    user.until(lambda: os.path.exists("storyboard.toml"))
    user.workspace.view.select("AGV3")
    user.press("F", "Shift+Right", "Y", "Tab")
    user.type("AGV3 halts")
    user.press("Enter")
    user.until(lambda: len(read_storyboard("storyboard.toml")) == 2)
    first, second = read_storyboard("storyboard.toml")
    assert (first.from_s, first.follow, first.region_m) == (200, None, None)
    assert (second.from_s, second.follow, second.caption, second.overlays) == (210, "AGV3", "AGV3 halts", {"why"})
