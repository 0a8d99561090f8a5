"""Changing the layout with the mouse, in the real window. Feeder's lanes lie at the distances that these name."""

import math
from pathlib import Path

import pytest

from layouts.scenario.reading import load_scenario
from layouts.terminal.building import build_terminal
from sim.settings import Settings
from sim.viewer.window.state.layout_parts import Part

FEEDER = build_terminal(load_scenario("feeder"))
Y_M = {lane.name: lane.y_m for lane in FEEDER.lanes} | {"buffer": FEEDER.slots[0].y_m}


@pytest.fixture
def editor(user):
    user.press("Shift+E")
    user.until(lambda: user.workspace.editing)
    return user.workspace.runs.editor


def drag_m(user, start_m, end_m):
    user.drag(user.at_m(*start_m), user.at_m(*end_m))


def comes_to(user, *changes):
    user.until(lambda: user.workspace.runs.editor.draft.changes == list(changes) and not user.window._mouse.held)


def test_a_lane_is_turned_added_and_removed_and_the_run_keeps_the_clock_and_the_camera(user, small_run):
    workspace = user.workspace
    workspace.view.zoom(3)
    user.settle()
    camera = workspace.view.camera
    user.click("layout")
    for lane, deed in (("highway lane 3", "turn_lane"), ("pass lane 4", "add_lane"), ("work lane 1", "remove")):
        user.click(lane)
        user.until(lambda lane=lane: f"{lane.capitalize()} Turn round" in user.words())
        before = workspace.runs.editor.draft.keys
        user.click(deed)
        user.until(lambda before=before: workspace.runs.editor.draft.keys != before)
        user.press("Esc")
    words = ["eastbound work lane 1 removed", "eastbound pass lane 5 added", "highway lane 3 turned to run east"]
    comes_to(user, *words)
    shown = workspace.runs.editor.draft.terminal
    user.click("run")
    user.until(lambda: workspace.runs.previous)
    user.settle()
    assert workspace.pane.run.terminal == shown != small_run.terminal
    assert (workspace.tab, workspace.playback.time_s, workspace.view.camera) == ("tries", 200, camera)
    assert ", ".join(words) in user.words().lower()
    user.press("Shift+E", "Ctrl+Z")
    comes_to(user, "eastbound work lane 1 added")


def test_drags_set_the_spacing_and_the_buffer_and_each_is_one_step_to_undo(user, editor):
    start, middle, end = (user.at_m(30, Y_M["pass lane 3"] + inland_m) for inland_m in (0, 3, 6))
    user.xdotool(*user.point_at(*start), "mousedown", 1, *user.point_at(*middle))
    user.until(lambda: editor.draft.changes == ["lane spacing raised to 5 m"])  # Three gaps lie to seaward of it.
    user.xdotool(*user.point_at(*end), "mouseup", 1)
    comes_to(user, "lane spacing raised to 6 m")
    user.press("Ctrl+Z")
    comes_to(user)
    assert not editor.can_step(-1)
    drag_m(user, (130, Y_M["buffer"]), (130, Y_M["buffer"] + 9))
    comes_to(user, moved := f"buffer moved to {Y_M['buffer'] + 9:g} m from the quay edge")
    user.drag(user.area("buffer end 2").center, user.at_m(130 + 10 * 5, Y_M["buffer"]))
    comes_to(user, moved, "20 buffer slots")
    drag_m(user, (130, Y_M["buffer"] + 9), (130, Y_M["buffer"]))
    comes_to(user, "20 buffer slots")


def test_a_closed_area_is_drawn_moved_reshaped_and_removed(user, editor):
    user.press("Shift+D")
    user.area("new area")
    drag_m(user, (10, 100), (30, 110))
    comes_to(user, '"Works 1" closes 20 × 10 m at 20 m along the quay')
    drag_m(user, (20, 105), (220, 105))
    comes_to(user, '"Works 1" closes 20 × 10 m at 220 m along the quay')
    user.drag(user.area("corner 3").center, user.at_m(240, 106))
    comes_to(user, '"Works 1" closes 30 × 6 m at 225 m along the quay')
    assert sorted(editor.draft.terminal.closed_areas[0].corners_m) == [(210, 100), (210, 106), (240, 100), (240, 106)]
    user.press("Delete")
    comes_to(user)


def lanes_one_way(user):
    for place in (0, 1):
        user.workspace.runs.editor.select(Part("pass", place))
        user.workspace.runs.editor.turn_lane()


def without_work_lanes(user):
    for _ in range(2):
        user.workspace.runs.editor.select(Part("work", 0))
        user.workspace.runs.editor.remove()


def closing(west, seaward, east, inland):
    corners = [(west, seaward), (east, seaward), (east, inland), (west, inland)]
    return lambda user: user.workspace.runs.editor.shape_area(0, corners, None)


def with_groups(user):
    user.click("Strategy: grouped")
    user.fill("Groups", "9")


@pytest.mark.parametrize(
    ("change", "part", "said"),
    [
        (lanes_one_way, Part("pass"), "The pass lanes all run east"),
        (without_work_lanes, Part("work"), "The last work lane must stay"),
        (lambda user: user.fill("Highway, m", "115"), Part("highway"), "cannot lie at 115 m: the turn from the buffer"),
        (lambda user: user.fill("Lane spacing, m", "3"), Part("pass"), "The lane spacing is 3, so AGVs"),
        (lambda user: user.fill("Slot spacing, m", "wide"), Part("buffer"), "The slot spacing is 'wide'"),
        (lambda user: user.fill("Buffer slots", "5"), Part("buffer"), "Use 5 AGVs or fewer"),
        (lambda user: user.fill("Buffer slots", "60"), Part("buffer"), "holds 48"),
        (with_groups, Part("buffer"), "Use 4 groups or fewer"),
        (closing(100, 40, 130, 50), Part("area", 0), "overlaps the stop of QC2"),
        (closing(0, 60, 260, 90), Part("area", 0), "cuts the apron"),
    ],
)
def test_a_change_that_cannot_work_says_why_where_it_is(user, editor, change, part, said):
    change(user)
    user.until(lambda: editor.problem and said in editor.problem.text)
    assert editor.problem.part == part and not {"_", "--", "feeder:"} & {
        *editor.problem.text,
        *editor.problem.text.split(),
    }
    card, (_, seaward_m, _, inland_m) = user.area("problem"), part.bounds_m(editor.draft.terminal)
    gap_px = max(user.at_m(0, inland_m)[1] - card.bottom, card.top - user.at_m(0, seaward_m)[1])
    assert 0 < gap_px < 70 and said in user.words()


def test_a_layout_that_cannot_work_is_neither_run_nor_saved_and_undo_mends_it(user, editor):
    user.fill("Lane spacing, m", "wide")
    user.press("Enter")
    user.until(lambda: "cannot work" in user.errors())
    user.press("Ctrl+L", "Ctrl+Z")
    user.until(lambda: not editor.problem)
    assert editor.fields["apron.lane_pitch_m"].value == "4"
    assert not user.workspace.dialog and not user.workspace.operations


def test_groups_and_the_seed_reach_the_run(user, editor):
    user.click("Strategy: grouped")
    user.click("Groups: plus")
    user.fill("Cargo seed", "12")
    user.until(lambda: editor.check.outcome and len(editor.check.outcome.groups) == 3)
    user.press("Enter")
    user.until(lambda: user.workspace.runs.previous)
    assert (len(user.workspace.pane.run.groups), user.workspace.pane.run.scenario["cargo"]["seed"]) == (3, 12)


@pytest.mark.parametrize("tab", ["inspect", "layout"])
def test_the_ruler_measures_from_the_middle_of_one_lane_to_that_of_another(user, tab):
    user.workspace.show_tab(tab)
    user.press("Shift+M")
    user.area("ruler 1")
    drag_m(user, (100, Y_M["pass lane 1"] - 0.7), (100.7, Y_M["highway lane 1"] - 0.7))
    user.until(lambda: user.workspace.view.ruler_m)
    apart_m = Y_M["highway lane 1"] - Y_M["pass lane 1"]
    assert math.dist(*user.workspace.view.ruler_m) == apart_m and f"{apart_m:.1f} m" in user.words()
    user.press("Esc")
    user.until(lambda: not user.workspace.view.ruler_m)


def test_a_built_in_scenario_is_saved_with_its_comments(user, editor):
    user.click("Lane spacing, m: plus")
    user.name_file("Ctrl+L", "wider")
    user.press("Enter")
    user.until(Path("wider.toml").exists)
    assert "# so that the cranes stand evenly before the blocks" in Path("wider.toml").read_text()
    assert build_terminal(load_scenario("wider.toml")) == editor.draft.terminal != FEEDER


def test_saving_over_the_watched_file_runs_nothing_and_an_earlier_try_keeps_its_layout(open_window):
    Path("port.toml").write_text("[apron]\nbuffer_m = 120  # surveyed\n")
    user = open_window(Settings(str(Path("port.toml").absolute()), containers=8, iterations=100))
    user.settle()
    runs = user.workspace.runs
    user.press("Shift+E")
    user.click("Buffer, m")
    user.press("Backspace", "Enter")
    user.until(lambda: runs.previous)
    assert runs.active.run.terminal.slots[0].y_m == Y_M["buffer"]
    runs.save_scenario(Path("port.toml"))
    assert "# buffer_m = 120  # surveyed" in Path("port.toml").read_text()
    for _ in range(2):
        runs._watched._looked_s = 0
        user.window.step()
    assert not runs.operation
    runs.show_try(runs.previous)
    assert runs.read_form().load_scenario().apron.buffer_m == 120
