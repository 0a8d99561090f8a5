"""Each action is done in the real window by each of its keys and by its button."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import pytest

from agents.records import PLAN, PlanCause, State
from layouts.base.columns import table_of
from sim.analysis.time_span import WHOLE_RUN, TimeSpan
from sim.cure.findings import Cure, Findings
from sim.viewer.window.background.worker import Operation
from sim.viewer.window.input.actions import ACTIONS, BY_KEY
from sim.viewer.window.state.layout_parts import Part
from sim.viewer.window.state.run_analysis import RunAnalysis

NOW_S = 200


class Case(NamedTuple):
    effect: Callable  # of the workspace and the camera before
    arrange: Callable = lambda workspace: None
    button: str = ""  # if it has another name than the action


def starts_s(workspace, state=None):
    states = workspace.pane.run.states
    return states["start_s"] if state is None else states["start_s"][states["state"] == state]


def at(time_s):
    return lambda workspace, _: workspace.playback.time_s == pytest.approx(time_s(workspace))


def at_blocking(is_beyond):
    def effect(workspace, _):
        state = (
            workspace.subject
            and workspace.pane.run.states[
                workspace.pane.replay.state_rows(workspace.playback.time_s, workspace.handler)
            ]
        )
        return state is not None and state["state"] == State.BLOCKED and is_beyond(workspace.playback.time_s)

    return effect


def select(name):
    return lambda workspace: workspace.view.select(name)


def on_tab(tab):
    return lambda workspace: workspace.show_tab(tab)


def with_gantt(magnified=1, offset=0):
    def arrange(workspace):
        workspace.gantt.shown, workspace.gantt.magnified, workspace.scrolls["gantt"].offset = True, magnified, offset

    return arrange


def chart(name, before):
    return Case(lambda workspace, _: workspace.gantt.chart == name, lambda workspace: workspace.gantt.show(before))


def with_previous(workspace):
    before = workspace.runs.tries.add(RunAnalysis(replace(workspace.pane.run, strategy="fixed")), None)
    workspace.pane.tried.before = before


def with_plans(workspace):
    plans = table_of(PLAN, 2, time_s=[NOW_S - 50, NOW_S + 50], cause=PlanCause.NEXT_HOURS, lifts=5, end_s=2 * NOW_S)
    workspace.pane.analysis.run = workspace.pane.run = replace(workspace.pane.run, plans=plans)
    workspace.select(None)
    workspace.show_tab("inspect")


def with_two(workspace):
    with_previous(workspace)
    workspace.runs.show_previous()


def at_second_try(workspace):
    with_previous(workspace)
    workspace.runs.show_try(workspace.runs.previous)
    workspace.show_tab("tries")


def with_cure(workspace):
    changes = {"apron.lane_pitch_m": 7}
    cure = Cure(changes, ("wider",), ("sweeps",), 50, 10, 30, 0, workspace.pane.run.settings.with_keys(changes))
    workspace.pane.tried.findings = Findings(500, 80, (cure,), ("Traffic costs.",), 100)
    workspace.find_cures()


def with_lane(*deeds):
    def arrange(workspace):
        workspace.show_tab("layout")
        workspace.runs.editor.select(Part("pass", 1))
        for deed in deeds:
            ACTIONS[deed].do(workspace)

    return arrange


def pass_lanes(ways):
    return lambda workspace, _: "".join(way[0] for way in workspace.runs.editor.draft.keys["apron.pass_lanes"]) == ways


def at_second_jam(workspace):
    workspace.show_tab("jams")
    workspace.visited = workspace.pane.analysis.blockings[1]


def visited_jam(index):
    return lambda workspace, _: (
        workspace.visited is workspace.pane.analysis.blockings[index] and workspace.view.selection is not None
    )


def overlay(name):
    return Case(lambda workspace, _: workspace.view.overlays == {name})


def heat(span, difference=False, before=lambda workspace: None):
    def arrange(workspace):
        workspace.show_tab("jams")
        workspace.view.heat.span = TimeSpan(50, 300)
        before(workspace)

    def effect(workspace, _):
        return workspace.options(workspace.pane).underlay == ({"blocked"}, span, difference)

    return Case(effect, arrange)


def tab(name):
    return Case(lambda workspace, _: workspace.tab == name, on_tab("jams" if name == "inspect" else "inspect"))


def dialog(verb, suffix):
    return Case(
        lambda workspace, _: workspace.dialog and workspace.dialog.verb == verb and suffix in workspace.dialog.suffixes
    )


def follows_agv3(workspace, _):
    pose = workspace.pane.replay.poses(NOW_S, 2)
    return workspace.view.following and (workspace.view.camera.x_m, workspace.view.camera.y_m) == (pose.x_m, pose.y_m)


CASES = {
    "play": Case(lambda workspace, _: workspace.playback.time_s > NOW_S),
    "faster": Case(lambda workspace, _: workspace.playback.speed == 50),
    "slower": Case(lambda workspace, _: workspace.playback.speed == 10),
    "next_event": Case(at(lambda workspace: min(time_s for time_s in starts_s(workspace) if time_s > NOW_S))),
    "previous_event": Case(at(lambda workspace: max(time_s for time_s in starts_s(workspace) if time_s < NOW_S))),
    "next_blocking": Case(at_blocking(lambda time_s: time_s < NOW_S), lambda workspace: workspace.playback.seek(0)),
    "previous_blocking": Case(at_blocking(lambda time_s: time_s < NOW_S)),
    "next_plan": Case(at(lambda workspace: NOW_S + 50), with_plans),
    "previous_plan": Case(at(lambda workspace: NOW_S - 50), with_plans),
    "forward": Case(at(lambda workspace: NOW_S + 10)),
    "back": Case(at(lambda workspace: NOW_S - 10)),
    "start": Case(at(lambda workspace: 0)),
    "end": Case(at(lambda workspace: workspace.pane.run.makespan_s)),
    **{name: overlay(name) for name in ("claims", "blocked", "occupancy", "routes", "why")},
    "heat_from": heat((NOW_S, 300)),
    "heat_to": heat((50, NOW_S)),
    "heat_whole": heat(WHOLE_RUN),
    "heat_difference": heat((50, 300), True, with_two),
    "gantt": Case(lambda workspace, before: workspace.view.camera.size[1] < before.size[1]),
    "gantt_chart": chart("gantt", before="bays"),
    "cranes_chart": chart("cranes", before="gantt"),
    "bays_chart": chart("bays", before="cranes"),
    "gantt_in": Case(lambda workspace, _: workspace.gantt.magnified == 2, with_gantt()),
    "gantt_out": Case(lambda workspace, _: workspace.gantt.magnified == 2, with_gantt(4)),
    "gantt_down": Case(lambda workspace, _: workspace.scrolls["gantt"].offset > 100, with_gantt()),
    "gantt_up": Case(lambda workspace, _: workspace.scrolls["gantt"].offset == 0, with_gantt(offset=50)),
    "zoom_in": Case(lambda workspace, before: workspace.view.camera.px_per_m > before.px_per_m),
    "zoom_out": Case(lambda workspace, before: workspace.view.camera.px_per_m < before.px_per_m),
    "fit": Case(
        lambda workspace, before: workspace.view.camera.px_per_m < before.px_per_m,
        lambda workspace: workspace.view.zoom(3),
    ),
    "pan_up": Case(lambda workspace, before: workspace.view.camera.y_m > before.y_m),
    "pan_down": Case(lambda workspace, before: workspace.view.camera.y_m < before.y_m),
    "pan_left": Case(lambda workspace, before: workspace.view.camera.x_m < before.x_m),
    "pan_right": Case(lambda workspace, before: workspace.view.camera.x_m > before.x_m),
    "legend": Case(lambda workspace, _: not workspace.options(workspace.pane).legend),
    "side": Case(
        lambda workspace, _: workspace.options(workspace.pane).side == 2, lambda w: w.select(w.pane.subject("QC3"))
    ),
    "side_alone": Case(lambda workspace, _: workspace.options(workspace.pane).side_alone),
    "next_crane": Case(
        lambda workspace, _: workspace.options(workspace.pane).side == 2,
        lambda workspace: workspace.view.side.open(workspace.pane.run.terminal, "QC2", alone=False),
    ),
    "theme": Case(lambda workspace, _: workspace.view.theme == "light"),
    "panel": Case(lambda workspace, before: workspace.view.camera.size[0] > before.size[0]),
    **{name: tab(name) for name in ("inspect", "jams", "late", "figures", "change", "layout", "tries")},
    "next_row": Case(visited_jam(0), on_tab("jams")),
    "previous_row": Case(visited_jam(0), at_second_jam),
    "other_list": Case(lambda workspace, _: workspace.jams.value == "places", on_tab("jams"), "Worst: places"),
    "find": Case(lambda workspace, _: workspace.focus is workspace.finder, button="Find"),
    "follow": Case(follows_agv3, select("AGV3")),
    "root": Case(at(lambda workspace: starts_s(workspace, State.BROKEN)[0]), select("AGV3")),
    "deselect": Case(
        lambda workspace, _: workspace.view.selection is None and not workspace.view.overlays, select("AGV3")
    ),
    "run": Case(lambda workspace, _: workspace.runs.previous is not None, on_tab("change")),
    "break_down": Case(lambda workspace, _: "ARMG1@200+90" in workspace.pane.run.settings.breakdown, select("ARMG1")),
    "recover": Case(
        lambda workspace, _: (
            [(pane.run.settings.dispatch, pane.run.settings.breakdown[-1]) for pane in workspace.runs.panes]
            == [("plan", "ARMG1@200+900"), ("live", "ARMG1@200+900")]
        ),
        select("ARMG1"),
    ),
    "compare": Case(
        lambda workspace, _: [pane.run.strategy for pane in workspace.runs.panes] == ["random", "fixed", "grouped"]
    ),
    "beside": Case(
        lambda workspace, _: len(workspace.runs.panes) == 2,
        lambda workspace: (with_previous(workspace), workspace.show_tab("figures")),
    ),
    "next_pane": Case(lambda workspace, _: workspace.pane.run.strategy == "fixed", with_two),
    "close_pane": Case(
        lambda workspace, _: [pane.run.strategy for pane in workspace.runs.panes] == ["fixed"], with_two
    ),
    "cancel": Case(
        lambda workspace, _: workspace.runs.operation is None,
        lambda workspace: setattr(workspace.runs, "operation", Operation()),
    ),
    "ruler": Case(lambda workspace, _: workspace.view.tool == "ruler"),
    "next_part": Case(lambda workspace, _: workspace.runs.editor.selected == Part("pass", 2), with_lane()),
    "turn_lane": Case(pass_lanes("weee"), with_lane()),
    "add_lane": Case(pass_lanes("wwwee"), with_lane()),
    "remove": Case(pass_lanes("wee"), with_lane()),
    "close_area": Case(lambda workspace, _: workspace.view.tool == "area", with_lane()),
    "undo": Case(pass_lanes("wwee"), with_lane("turn_lane")),
    "redo": Case(pass_lanes("weee"), with_lane("turn_lane", "undo")),
    "save_scenario": dialog("Save", ".toml")._replace(arrange=on_tab("layout")),
    "repeat": Case(lambda workspace, _: workspace.searches.operation is not None, at_second_try),
    "cure": Case(lambda workspace, _: workspace.searches.operation is not None and workspace.lists.value == "cures"),
    "try_cure": Case(lambda workspace, _: workspace.pane.run.terminal.lane_pitch_m == 7, with_cure, "cure 1"),
    "baseline": Case(lambda w, _: w.runs.tries.baseline_of(w.pane.tried).number == 2, at_second_try),
    "forget": Case(lambda workspace, _: [one.number for one in workspace.runs.tries.all] == [1], at_second_try),
    "open": dialog("Open", ".qsrun"),
    "save": dialog("Save", ".qsrun"),
    "schedule": dialog("Save", ".csv")._replace(arrange=on_tab("figures")),
    "record": dialog("Record", ".mp4"),
    "still": dialog("Save", ".png"),
    "storyboard": dialog("Add", ".toml"),
    "help": Case(lambda workspace, _: workspace.help_shown),
    "quit": Case(lambda workspace, _: workspace.closing, lambda workspace: setattr(workspace, "help_shown", True)),
}
WAYS = [(name, way) for name, action in ACTIONS.items() for way in (*action.keys.split(), "button")]


def test_every_action_has_a_case_and_keys_of_its_own():
    assert CASES.keys() == ACTIONS.keys()
    assert len(BY_KEY) == len(WAYS) - len(ACTIONS)


def test_a_held_key_repeats_but_a_slow_frame_does_not_repeat_a_key(user):
    playback = user.workspace.playback
    user.xdotool("keydown", "shift+Right")
    user.until(lambda: playback.time_s >= NOW_S + 20)
    user.xdotool("keyup", "shift+Right")
    reached_s = playback.time_s
    time.sleep(0.2)  # the slow frame
    user.press("T")
    user.until(lambda: user.workspace.view.theme == "light")
    assert playback.time_s == reached_s


@pytest.mark.parametrize(("name", "way"), WAYS)
def test_an_action_has_its_effect(user, name, way):
    workspace, case = user.workspace, CASES[name]
    case.arrange(workspace)
    user.window.draw()
    before = workspace.view.camera
    assert not case.effect(workspace, before)
    if way == "button":
        user.click(case.button or name)
    else:
        user.press(way)
    user.until(lambda: case.effect(workspace, before))
    assert not [message for message in workspace.notifications.shown if message.kind == "error"]
