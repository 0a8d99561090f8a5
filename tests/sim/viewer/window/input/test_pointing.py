"""The mouse on the map, the timeline, the Gantt chart and the lists, in the real window."""

from dataclasses import replace

import numpy as np
import pygame
import pytest

from agents.records import State
from sim.analysis.blockings import blockings
from sim.analysis.causes import late_chain, why_waiting
from sim.analysis.hotspots import worst_places
from sim.trace.replay import Replay
from sim.viewer.renderer import Renderer
from sim.viewer.window.input.actions import ACTIONS
from sim.viewer.window.widgets.pen import Pen
from sim.words import clock
from tests.sim.viewer.window.user import SIZE

WHEEL_UP, WHEEL_DOWN = 4, 5


def test_the_timeline_drags_either_way(user, small_run):
    track, playback = user.area("timeline"), user.workspace.playback
    for start, end in ((0.1, 0.8), (0.9, 0.25)):
        user.drag(*((track.left + share * track.width, track.centery) for share in (start, end)))
        user.until(lambda end=end: playback.time_s == pytest.approx(end * small_run.makespan_s, abs=2))


def test_the_timeline_marks_blockings_where_they_are(user, small_run):
    track, surface, red = user.area("timeline"), user.window.screen.surface(), user.pen.theme.states[State.BLOCKED]
    marked = {x for x in range(track.width) if surface.get_at((track.left + x, track.top + 31))[:3] == red}
    per_s = track.width / small_run.makespan_s
    blocked = {x for one in blockings(small_run) for x in range(int(one.start_s * per_s), int(one.end_s * per_s) + 1)}
    playhead = {round(200 * per_s) + beside for beside in range(-2, 3)}
    assert marked and marked - playhead == blocked - playhead


def test_a_drag_pans_and_the_wheel_zooms_about_the_pointer(user):
    view, area = user.workspace.view, user.area("map 1")
    grabbed = view.camera.to_m(300, 300)
    user.drag((area.left + 300, area.top + 300), (area.left + 340, area.top + 270))
    user.until(lambda: view.camera.to_m(340, 270) == pytest.approx(grabbed))
    scale = view.camera.px_per_m
    user.click_at(area.left + 340, area.top + 270, WHEEL_UP)
    user.until(lambda: view.camera.px_per_m > scale)
    assert view.camera.to_m(340, 270) == pytest.approx(grabbed)
    assert view.selection is None


def test_the_minimap_moves_the_camera(user):
    user.workspace.view.zoom(4)
    user.window.draw()
    small, (west, _, east, _) = user.area("minimap 1"), user.workspace.view.bounds_m
    user.click_at(small.left + small.width * 0.2, small.centery)
    user.until(lambda: user.workspace.view.camera.x_m == pytest.approx(west + 0.2 * (east - west), abs=15))


def test_a_click_on_a_box_gives_its_job_and_its_times(user, small_run):
    box, row = small_run.containers[-1], small_run.boxes[-1]
    user.workspace.playback.seek(0)
    user.click_at(*user.place_of(box))
    user.until(lambda: user.workspace.view.selection == box)
    words = user.words()
    assert f"B{row['block'] + 1} by AGV{row['agv'] + 1} to QC{row['quay_crane'] + 1}" in words
    assert f"Aboard {clock(small_run.planned['done_s'][-1])} {clock(small_run.actual['done_s'][-1])}" in words
    user.click("at_quay_s")
    user.until(lambda: user.workspace.playback.time_s == small_run.actual["at_quay_s"][-1])


def test_the_chain_of_a_wait_leads_to_the_planted_breakdown(user, small_run):
    states = small_run.states
    overlap = (states["start_s"] < 235) & (states["end_s"] > 235) & (states["state"] >= State.WAITING)
    waiter = int(states["unit"][overlap & (states["cause"] == 2) & (states["unit"] != 2)][0])
    user.workspace.playback.seek(235)
    user.press("/")
    user.type(small_run.units[waiter].name.lower())
    user.press("Enter")
    user.until(lambda: user.workspace.handler == waiter)
    assert "AGV3, which is broken down" in user.words()
    assert why_waiting(Replay(small_run), waiter, 235).sentence in user.words()
    user.click("cause 2")
    user.until(lambda: user.workspace.view.selection == "AGV3")


def test_a_name_that_is_not_there_gets_an_error_that_can_be_dismissed(user):
    user.press("/")
    user.type("AGV99")
    user.press("Enter")
    user.until(lambda: user.workspace.notifications.shown)
    assert 'There is no machine or box "AGV99"' in user.words()
    user.click("message 1")
    user.until(lambda: not user.workspace.notifications.shown)


def test_a_runs_notices_and_its_stall_are_shown(open_window, small_run):
    actual = small_run.actual.copy()
    actual["done_s"][-1] = np.nan
    user = open_window([replace(small_run, actual=actual, notices=("Cells are reused.",), stall="AGV1 waits for AGV2")])
    user.settle()
    user.workspace.view.select(small_run.containers[-1])
    words = user.words()
    assert "Cells are reused." in words and "AGV1 waits for AGV2" in words and "never" in words


def test_what_stands_still_is_listed_with_the_broken_first(user):
    user.click("held 1")
    user.until(lambda: user.workspace.view.selection == "AGV3")


@pytest.mark.parametrize(
    ("tab", "option", "first"),
    [
        ("jams", "Worst: blockings", lambda run: max(blockings(run), key=lambda one: one.duration_s)),
        ("jams", "Worst: places", lambda run: worst_places(run, late_chain(run))[0].worst),
        ("late", "On the chain: whole chain", lambda run: late_chain(run).links[0]),
    ],
)
def test_a_click_in_a_list_goes_to_its_time_and_place(user, small_run, tab, option, first):
    goal, workspace = first(small_run), user.workspace
    user.click(tab)
    user.click(option)
    user.until(lambda: option.split(": ")[1] in (workspace.late if tab == "late" else workspace.jams).value)
    user.click("row 1")
    user.until(lambda: workspace.playback.time_s == goal.start_s)
    user.settle()
    assert workspace.handler == goal.unit
    assert user.area("map 1").collidepoint(user.place_of(small_run.units[goal.unit].name))
    assert workspace.view.aim is not None


def test_next_blocking_visits_each_once_in_order_of_time(user, small_run):
    workspace, seen = user.workspace, []
    workspace.playback.seek(0)
    for _ in blockings(small_run):
        workspace.step_blocking(1)
        seen.append((workspace.playback.time_s, workspace.handler))
    assert seen == sorted((one.start_s, one.unit) for one in blockings(small_run))
    for expected in seen[-2::-1]:
        workspace.step_blocking(-1)
        assert (workspace.playback.time_s, workspace.handler) == expected


def test_the_gantt_chart_selects_seeks_scrolls_and_resizes(user, small_run):
    workspace, main = user.workspace, int(Replay(small_run).mains[0])
    user.press("G")
    bar = user.area(f"gantt bar {main}")
    user.click_at(bar.left + 0.6 * bar.width, bar.centery)
    user.until(lambda: workspace.view.selection == "QC1 main trolley")
    assert workspace.playback.time_s == pytest.approx(0.6 * small_run.makespan_s, abs=2)
    user.click_at(bar.left + 0.3 * bar.width, user.area("gantt axis").centery)
    user.until(lambda: workspace.playback.time_s == pytest.approx(0.3 * small_run.makespan_s, abs=2))
    user.click_at(*bar.center, WHEEL_DOWN)
    user.until(lambda: workspace.scrolls["gantt"].offset > 0)
    scroll_bar = user.area("gantt scroll bar")
    user.click_at(scroll_bar.centerx, scroll_bar.bottom - 2)
    user.click(f"gantt name {Replay(small_run).armgs[-1]}")
    user.until(lambda: workspace.view.selection == "ARMG4")
    edge = user.area("gantt edge")
    user.drag(edge.center, (edge.centerx, edge.centery - 100))
    user.until(lambda: abs(user.area("gantt edge").centery - (edge.centery - 100)) <= 1)


def test_a_tip_gives_a_buttons_action_and_key(user):
    user.xdotool(*user.point_at(*user.area("next_blocking").center))
    user.until(lambda: "Next blocking B" in user.words())


def test_the_list_of_keys_has_every_action(user):
    user.press("?")
    user.until(lambda: user.workspace.help_shown)
    words = user.words()
    assert [name for name, one in ACTIONS.items() if f"{one.keys.split()[0]} {one.label}" not in words] == []
    user.click_at(5, 5)
    user.until(lambda: not user.workspace.help_shown)


def test_the_picture_is_the_same_after_playing_rewinding_and_jumping(open_window, small_run, monkeypatch):
    def opened(at_s):
        user = open_window([small_run], at_s)
        user.settle()
        user.press("G", "1", "2", "4", "X")
        user.until(lambda: user.workspace.view.side.shown)
        user.workspace.view.select("AGV5")
        return user

    user = opened(150)
    user.workspace.playback.speed = 200
    user.press("Space")
    user.until(lambda: user.workspace.playback.time_s > 190)
    user.workspace.playback.playing, user.workspace.playback.speed = False, 20
    user.settle()  # A frame that answers a late event leaves some panels as they were.
    user.window.step()
    time_s, played = user.workspace.playback.time_s, pygame.image.tobytes(user.window.screen.surface(), "RGB")
    for later_s in (small_run.makespan_s, time_s + 60, time_s + 1):
        user.workspace.playback.seek(later_s)
        assert user.picture() != played
    user.workspace.playback.seek(time_s)
    assert user.picture() == played
    monkeypatch.setattr("sim.viewer.window.state.pane.Renderer", Renderer)
    monkeypatch.setattr("sim.viewer.window.painter.Pen", Pen)
    assert opened(time_s).picture() == played


@pytest.mark.parametrize("size", [(800, 480), (1920, 1080)])
def test_every_button_stays_inside_a_resized_window_and_answers(user, size):
    screen = user.window.screen
    try:
        screen.window.position = (0, 0)
        user.xdotool("windowsize", user.window_id(), *size)
        user.until(lambda: user.pen.surface.size == size)
        areas = [one.area for one in user.pen.controls if one.name in ACTIONS]
        assert all(len(area.collidelistall(areas)) == 1 and area.width > 20 for area in areas)
        user.click("faster")
        user.until(lambda: user.workspace.playback.speed == 50)
    finally:
        screen.window.size = SIZE
        user.until(lambda: user.pen.surface.size == SIZE)
