"""Each action is done in the real window by each of its keys and by its button."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import pytest

from agents.records import State
from sim.viewer.window.actions import ACTIONS, BY_KEY
from sim.viewer.window.findings import Findings
from sim.viewer.window.pane import Pane
from sim.viewer.window.worker import Job

NOW_S = 200


class Case(NamedTuple):
    effect: Callable  # of the desk and the camera before
    arrange: Callable = lambda desk: None
    button: str = ""  # if it has another name than the action


def starts_s(desk, state=None):
    states = desk.pane.run.states
    return states["start_s"] if state is None else states["start_s"][states["state"] == state]


def at(time_s):
    return lambda desk, _: desk.playback.time_s == pytest.approx(time_s(desk))


def at_blocking(is_beyond):
    def effect(desk, _):
        state = desk.subject and desk.pane.run.states[desk.pane.replay.state_rows(desk.playback.time_s, desk.handler)]
        return state is not None and state["state"] == State.BLOCKED and is_beyond(desk.playback.time_s)

    return effect


def select(name):
    return lambda desk: desk.view.select(name)


def on_tab(tab):
    return lambda desk: desk.show_tab(tab)


def with_gantt(magnified=1, offset=0):
    def arrange(desk):
        desk.gantt.shown, desk.gantt.magnified, desk.scrolls["gantt"].offset = True, magnified, offset

    return arrange


def with_previous(desk):
    desk.runs.previous = Pane(Findings(replace(desk.pane.run, strategy="fixed")))


def with_two(desk):
    with_previous(desk)
    desk.runs.show_previous()


def at_second_jam(desk):
    desk.show_tab("jams")
    desk.visited = desk.pane.findings.blockings[1]


def visited_jam(index):
    return lambda desk, _: desk.visited is desk.pane.findings.blockings[index] and desk.view.selection is not None


def overlay(name):
    return Case(lambda desk, _: desk.view.overlays == {name})


def tab(name):
    return Case(lambda desk, _: desk.tab == name, on_tab("jams" if name == "inspect" else "inspect"))


def dialog(verb, suffix):
    return Case(lambda desk, _: desk.dialog and desk.dialog.verb == verb and suffix in desk.dialog.suffixes)


def follows_agv3(desk, _):
    pose = desk.pane.replay.poses(NOW_S, 2)
    return desk.view.following and (desk.view.camera.x_m, desk.view.camera.y_m) == (pose.x_m, pose.y_m)


CASES = {
    "play": Case(lambda desk, _: desk.playback.time_s > NOW_S),
    "faster": Case(lambda desk, _: desk.playback.speed == 50),
    "slower": Case(lambda desk, _: desk.playback.speed == 10),
    "next_event": Case(at(lambda desk: min(time_s for time_s in starts_s(desk) if time_s > NOW_S))),
    "previous_event": Case(at(lambda desk: max(time_s for time_s in starts_s(desk) if time_s < NOW_S))),
    "next_blocking": Case(at_blocking(lambda time_s: time_s < NOW_S), lambda desk: desk.playback.seek(0)),
    "previous_blocking": Case(at_blocking(lambda time_s: time_s < NOW_S)),
    "forward": Case(at(lambda desk: NOW_S + 10)),
    "back": Case(at(lambda desk: NOW_S - 10)),
    "start": Case(at(lambda desk: 0)),
    "end": Case(at(lambda desk: desk.pane.run.makespan_s)),
    **{name: overlay(name) for name in ("claims", "blocked", "occupancy", "routes", "why")},
    "gantt": Case(lambda desk, before: desk.view.camera.size[1] < before.size[1]),
    "gantt_in": Case(lambda desk, _: desk.gantt.magnified == 2, with_gantt()),
    "gantt_out": Case(lambda desk, _: desk.gantt.magnified == 2, with_gantt(4)),
    "gantt_down": Case(lambda desk, _: desk.scrolls["gantt"].offset > 100, with_gantt()),
    "gantt_up": Case(lambda desk, _: desk.scrolls["gantt"].offset == 0, with_gantt(offset=50)),
    "zoom_in": Case(lambda desk, before: desk.view.camera.px_per_m > before.px_per_m),
    "zoom_out": Case(lambda desk, before: desk.view.camera.px_per_m < before.px_per_m),
    "fit": Case(lambda desk, before: desk.view.camera.px_per_m < before.px_per_m, lambda desk: desk.view.zoom(3)),
    "pan_up": Case(lambda desk, before: desk.view.camera.y_m > before.y_m),
    "pan_down": Case(lambda desk, before: desk.view.camera.y_m < before.y_m),
    "pan_left": Case(lambda desk, before: desk.view.camera.x_m < before.x_m),
    "pan_right": Case(lambda desk, before: desk.view.camera.x_m > before.x_m),
    "legend": Case(lambda desk, _: not desk.options(desk.pane).legend),
    "section": Case(lambda desk, _: desk.options(desk.pane).section == 2, select("QC3")),
    "theme": Case(lambda desk, _: desk.view.theme == "light"),
    "panel": Case(lambda desk, before: desk.view.camera.size[0] > before.size[0]),
    **{name: tab(name) for name in ("inspect", "jams", "late", "figures", "change")},
    "next_row": Case(visited_jam(0), on_tab("jams")),
    "previous_row": Case(visited_jam(0), at_second_jam),
    "other_list": Case(lambda desk, _: desk.jams.value == "places", on_tab("jams"), "Worst: places"),
    "find": Case(lambda desk, _: desk.focus is desk.finder, button="Find"),
    "follow": Case(follows_agv3, select("AGV3")),
    "root": Case(at(lambda desk: starts_s(desk, State.BROKEN)[0]), select("AGV3")),
    "deselect": Case(lambda desk, _: desk.view.selection is None and not desk.view.overlays, select("AGV3")),
    "run": Case(lambda desk, _: desk.runs.previous is not None, on_tab("change")),
    "break_down": Case(lambda desk, _: "ARMG1@200+90" in desk.pane.run.settings.breakdown, select("ARMG1")),
    "compare": Case(lambda desk, _: [pane.run.strategy for pane in desk.runs.panes] == ["random", "fixed", "grouped"]),
    "beside": Case(
        lambda desk, _: len(desk.runs.panes) == 2, lambda desk: (with_previous(desk), desk.show_tab("figures"))
    ),
    "next_pane": Case(lambda desk, _: desk.pane.run.strategy == "fixed", with_two),
    "close_pane": Case(lambda desk, _: [pane.run.strategy for pane in desk.runs.panes] == ["fixed"], with_two),
    "cancel": Case(lambda desk, _: desk.runs.job is None, lambda desk: setattr(desk.runs, "job", Job())),
    "open": dialog("Open", ".qsrun"),
    "save": dialog("Save", ".qsrun"),
    "record": dialog("Record", ".mp4"),
    "still": dialog("Save", ".png"),
    "storyboard": dialog("Add", ".toml"),
    "help": Case(lambda desk, _: desk.help_shown),
    "quit": Case(lambda desk, _: desk.closing, lambda desk: setattr(desk, "help_shown", True)),
}
WAYS = [(name, way) for name, action in ACTIONS.items() for way in (*action.keys.split(), "button")]


def test_every_action_has_a_case_and_keys_of_its_own():
    assert CASES.keys() == ACTIONS.keys()
    assert len(BY_KEY) == len(WAYS) - len(ACTIONS)


def test_a_held_key_repeats_but_a_slow_frame_does_not_repeat_a_key(user):
    playback = user.desk.playback
    user.xdotool("keydown", "shift+Right")
    user.until(lambda: playback.time_s >= NOW_S + 20)
    user.xdotool("keyup", "shift+Right")
    reached_s = playback.time_s
    time.sleep(0.2)  # the slow frame
    user.press("T")
    user.until(lambda: user.desk.view.theme == "light")
    assert playback.time_s == reached_s


@pytest.mark.parametrize(("name", "way"), WAYS)
def test_an_action_has_its_effect(user, name, way):
    desk, case = user.desk, CASES[name]
    case.arrange(desk)
    user.window.draw()
    before = desk.view.camera
    assert not case.effect(desk, before)
    if way == "button":
        user.click(case.button or name)
    else:
        user.press(way)
    user.until(lambda: case.effect(desk, before))
    assert not [message for message in desk.messages.shown if message.kind == "error"]
