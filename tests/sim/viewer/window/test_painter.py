"""What the window shows of its runs and messages. None of it needs a display."""

import time
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from pygame import Surface

from agents.records import State
from layouts.formats.cargo_summary import CargoFile, CargoSummary
from sim.settings import Settings
from sim.trace.files import save_run
from sim.trace.replay import Replay
from sim.viewer.panels import legend
from sim.viewer.theme import load_theme
from sim.viewer.window.background.worker import Operation
from sim.viewer.window.input.actions import ACTIONS
from sim.viewer.window.painter import WindowPainter
from sim.viewer.window.tabs.inspect import held_rows
from sim.viewer.window.widgets.pen import SMALL
from sim.viewer.window.workspace import Workspace
from tests.added_entries import add_entries, add_entries_in_a_worker
from tests.sim.viewer.pictures import array

SMALL_WINDOW = (1298, 668)


def wait_for(workspace):
    workspace.runs.operation.outcome.result(60)
    workspace.advance(0)


@contextmanager
def opened(*runs):
    with closing(Workspace(runs, "dark", 20, 100)) as workspace:
        workspace.runs.begin()
        wait_for(workspace)
        yield workspace


def said(workspace):
    return [message.text for message in workspace.notifications.shown]


def drawn(workspace):
    painter = WindowPainter(workspace)
    painter.draw(Surface(SMALL_WINDOW, 0, 32), 1)
    return painter


@pytest.mark.parametrize("with_gantt", [False, True])
def test_messages_leave_the_middle_of_the_map_clear_and_an_error_comes_first(small_run, with_gantt):
    with opened(small_run) as workspace:
        workspace.gantt.shown = with_gantt
        for kind in ("error", "notice", "done"):
            workspace.notifications.say(f"A long {kind}. " * 10, kind)
        painter = drawn(workspace)
        cards = [control.area for control in painter.pen.controls if control.name == "card"]
        assert cards and min(card.top for card in cards) > painter.maps.areas_px[0].centery + 20
        next(control for control in painter.pen.controls if control.name == "message 1").click()
        assert [message.kind for message in workspace.notifications.shown] == ["notice", "done"]


def test_a_notice_is_not_repeated_by_the_next_run(small_run, tmp_path):
    save_run(replace(small_run, notices=("Old.", "New.")), tmp_path / "next.qsrun")
    with opened(replace(small_run, notices=("Old.",))) as workspace:
        assert said(workspace) == ["Old."]
        workspace.notifications.shown.clear()
        workspace.runs.open(tmp_path / "next.qsrun")
        wait_for(workspace)
        assert said(workspace) == ["New."]


def clock_at(time_s):
    return SimpleNamespace(monotonic=lambda: time_s)


def test_what_the_cargo_files_say_and_then_each_notice_is_shown_in_turn(small_run, monkeypatch):
    summary = CargoSummary((CargoFile("load list", "list.csv"),), loaded=16, left_out=2, ship="HERON01")
    with opened(replace(small_run, cargo_summary=summary, notices=("Old.",))) as workspace:
        seen = []
        for _ in range(100):
            seen += [tuple(message.text for message in workspace.notifications.in_sight)]
            workspace.notifications.expire()
            monkeypatch.setattr("sim.viewer.window.state.notifications.time", clock_at(time.monotonic() + len(seen)))
        assert list(dict.fromkeys(seen)) == [("Ship HERON01 loads 16 boxes; 2 left out.",), ("Old.",), ()]


def test_a_notice_of_one_run_among_several_says_which(small_run):
    fixed = replace(small_run, strategy="fixed", notices=("Both.", "One."))
    with opened(replace(small_run, notices=("Both.",)), fixed) as workspace:
        assert said(workspace) == ["One. (fixed)", "Both."]


def test_heat_maps_side_by_side_share_a_scale_until_one_is_closed(small_run, feeder_run, monkeypatch):
    scales, heat_scale = [], legend.heat_scale
    monkeypatch.setattr(legend, "heat_scale", lambda canvas, shown: scales.append(shown) or heat_scale(canvas, shown))
    with opened(small_run, feeder_run) as workspace:
        workspace.view.overlays = frozenset({"occupancy"})
        drawn(workspace)
        own = [shown.heat.peak for shown in scales]
        assert own[0] != own[1] and [shown.peak for shown in scales] == [max(own)] * 2
        workspace.runs.close_pane(workspace.runs.panes[own.index(max(own))])
        drawn(workspace)
        assert scales[-1].peak == min(own)


def test_the_legend_calls_states_by_their_own_names(small_run):
    with opened(small_run) as workspace:
        workspace.gantt.shown = True
        painter, words = WindowPainter(workspace), []
        painter.pen.faint = lambda text, *_, **__: words.append(text) or 0
        painter.maps.draw_strips(
            painter.pen, workspace, painter.pen.begin(Surface(SMALL_WINDOW, 0, 32), 1, load_theme("dark"))
        )
        assert {state.name.capitalize() for state in State} <= set(words)


def test_in_motion_every_panel_catches_up_within_six_frames_and_the_one_pointed_at_does_at_once(small_run):
    with opened(small_run) as workspace:
        workspace.gantt.shown = True
        workspace.view.select("AGV2")
        painter, surface = WindowPainter(workspace), Surface(SMALL_WINDOW, 0, 32)
        painter.draw(surface, 1)
        for time_s, pointer in ((300, None), (400, (1200, 300)), (500, (600, 640))):
            workspace.playback.seek(time_s)
            fresh = array(drawn(workspace).pen.surface)
            if pointer:
                painter.pen.pointer, (x, y) = pointer, pointer
                painter.draw(surface, 1, in_motion=True, pointing=True)
                near = np.s_[y - 25 : y + 25, x - 250 : x + 90]
                assert np.array_equal(array(surface)[near], fresh[near])
            for _ in range(6):
                painter.draw(surface, 1, in_motion=True)
            assert np.array_equal(array(surface), fresh)
            assert [one.name for one in painter.pen.controls] == [one.name for one in drawn(workspace).pen.controls]


def control(painter, name):
    return next(one for one in painter.pen.controls if one.name == name)


def test_added_solvers_and_strategies_can_be_read_chosen_and_run(small_run, monkeypatch):
    add_entries(monkeypatch.setitem)
    with opened(replace(small_run, settings=Settings(containers=8, iterations=200))) as workspace:
        workspace.runs._worker.start(add_entries_in_a_worker).outcome.result(60)
        workspace.show_tab("change")
        painter, form = drawn(workspace), workspace.runs.form
        for choice in (form.solver, form.strategy):
            for option in choice.options:
                area = control(painter, f"{choice.label}: {option}").area
                assert area.width > painter.pen.width(option) and control(painter, choice.label).area.contains(area)
        control(painter, "Strategy: pairs-of-cranes").click()
        control(painter, "Solver: annealing-once-more").click()
        workspace.runs.run_again()
        wait_for(workspace)
        assert (workspace.pane.run.strategy, workspace.pane.run.plan.solver) == (
            "pairs-of-cranes",
            "annealing-once-more",
        )

        workspace.runs.compare()
        wait_for(workspace)
        assert [len(pane.run.groups) for pane in workspace.runs.panes] == [1, 4, 2, 2, 3]


@pytest.mark.parametrize("count", [4, 5, 7])
@pytest.mark.parametrize("with_gantt", [False, True])
def test_more_than_three_runs_each_keep_a_wide_map_and_whole_labels(small_run, count, with_gantt):
    with opened(*(replace(small_run, strategy=f"s{number}") for number in range(count))) as workspace:
        workspace.show_tab("figures")
        workspace.gantt.shown = with_gantt
        painter, room = WindowPainter(workspace), {}
        painter.pen.faint = lambda text, x, y, align=0, within=0: room.update({text: within}) or 0
        painter.draw(Surface(SMALL_WINDOW, 0, 32), 1)
        areas = painter.maps.areas_px
        assert len(areas) == count and min(area.width for area in areas) > 280
        assert not any(one.colliderect(other) for one, other in combinations(areas, 2))
        assert room["Makespan, simulated, s"] > painter.pen.width("Makespan, simulated, s")


def test_a_run_of_every_strategy_can_be_opened_beside_the_others(small_run, monkeypatch, tmp_path):
    add_entries(monkeypatch.setitem)
    save_run(small_run, tmp_path / "fifth.qsrun")
    with opened(*[small_run] * 4) as workspace:
        workspace.runs.open(tmp_path / "fifth.qsrun", beside=True)
        wait_for(workspace)
        assert len(workspace.runs.panes) == 5


def test_the_genetic_algorithms_settings_go_when_another_solver_is_chosen(small_run):
    with opened(replace(small_run, settings=Settings(solver="aga", population=50))) as workspace:
        assert workspace.runs.form.read().population == 50
        workspace.runs.form.solver.value = "tabu"
        assert workspace.runs.form.read() == Settings(solver="tabu")


def test_a_crane_that_is_at_work_is_not_listed_as_standing_still(call_run):
    replay, states, units = Replay(call_run), call_run.states, call_run.units
    left_out = []
    for time_s in range(0, int(call_run.makespan_s), 60):
        still = {row for row in replay.state_rows(time_s).tolist() if states["state"][row] >= State.WAITING}
        left_out += [states[row] for row in still - set(held_rows(replay, time_s))]
    pairs = {(units[state["unit"]], units[state["cause"]]) for state in left_out}
    assert pairs and all(unit.kind == "gantry" and unit.machine == cause.machine for unit, cause in pairs)


def test_the_time_left_follows_the_pace_of_a_stage_that_began_part_of_the_way():
    operation = Operation()
    operation.report("Testing", 0.5)
    operation.report("Testing", 0.6)
    operation.stage_began_s -= 100
    assert operation.left_s == pytest.approx(400, rel=0.1)


def test_the_list_of_keys_has_every_action_whole_in_a_small_window(small_run):
    with opened(small_run) as workspace:
        workspace.help_shown = True
        painter, placed = WindowPainter(workspace), {}
        painter.pen.text = lambda words, x, y, *_, within=0, **__: placed.update({words: (y, within)}) or 0
        painter.draw(Surface(SMALL_WINDOW, 0, 32), 1)
        for action in ACTIONS.values():
            middle_y, within = placed[action.label]
            assert middle_y < SMALL_WINDOW[1] - 30 and painter.pen.width(action.label, SMALL) <= within, action.label
