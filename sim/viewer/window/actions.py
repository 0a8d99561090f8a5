"""Every action of the window, with its keys. The buttons, their tips and the list of keys are all made from this."""

from collections.abc import Callable
from typing import NamedTuple

from sim.viewer.options import OVERLAYS
from sim.viewer.theme import THEMES
from sim.viewer.window import files
from sim.viewer.window.desk import BREAKDOWN_S, Desk
from sim.viewer.window.runs import MOST_PANES

TABS = {"inspect": "Inspect", "jams": "Jams", "late": "Late", "figures": "Figures", "change": "Change"}
SKIP_S = 10
_ZOOM = 1.5
_PAN_SHARE = 0.12

Test = Callable[[Desk], object]


def _always(desk: Desk) -> bool:
    return True


def _has_run(desk: Desk) -> bool:
    return bool(desk.runs.panes)


def _has_selection(desk: Desk) -> bool:
    return desk.subject is not None


def _has_handler(desk: Desk) -> bool:
    return desk.handler is not None


def _has_several(desk: Desk) -> bool:
    return len(desk.runs.panes) > 1


def _has_previous(desk: Desk) -> bool:
    runs = desk.runs
    return runs.previous is not None and runs.previous not in runs.panes and len(runs.panes) < MOST_PANES


def _has_gantt(desk: Desk) -> bool:
    return desk.gantt.shown and _has_run(desk)


class Action(NamedTuple):
    label: str
    keys: str  # apart by spaces; the first is the one that is shown
    do: Callable[[Desk], object]
    offered: Test = _has_run
    is_on: Test | None = None
    repeats: bool = False  # while its key is held


def _switch(label: str, keys: str, owner: Callable[[Desk], object], flag: str, offered: Test = _always) -> Action:
    def flip(desk: Desk) -> None:
        setattr(owner(desk), flag, not getattr(owner(desk), flag))

    return Action(label, keys, flip, offered, lambda desk: getattr(owner(desk), flag))


def _overlay(name: str, key: str) -> Action:
    return Action(OVERLAYS[name], key, lambda d: d.view.toggle_overlay(name), is_on=lambda d: name in d.view.overlays)


def _tab(label: str, key: str, tab: str) -> Action:
    return Action(label, key, lambda d: d.show_tab(tab), _always, lambda d: d.tab == tab)


def _pan(label: str, key: str, right: int, down: int) -> Action:
    def pan(desk: Desk) -> None:
        step_px = _PAN_SHARE * desk.view.camera.size[1]
        desk.view.pan(-right * step_px, -down * step_px)

    return Action(label, key, pan, _always, repeats=True)


def _held(label: str, keys: str, do: Callable[[Desk], object], offered: Test = _has_run) -> Action:
    return Action(label, keys, do, offered, repeats=True)


def _change_theme(desk: Desk) -> None:
    desk.view.theme = THEMES[(THEMES.index(desk.view.theme) + 1) % len(THEMES)]


def _begin_finding(desk: Desk) -> None:
    desk.show_tab("inspect")
    desk.scrolls["inspect"].offset, desk.focus = 0, desk.finder


def _switch_list(desk: Desk) -> None:
    desk.show_tab("late" if desk.tab == "late" else "jams")
    (desk.late if desk.tab == "late" else desk.jams).turn(1)


def _zoom_gantt(desk: Desk, factor: float) -> None:
    desk.gantt.zoom(factor, desk.playback.time_s, desk.playback.end_s)


GROUPS: dict[str, dict[str, Action]] = {
    "Time": {
        "play": Action("Play or pause", "Space", lambda d: d.playback.toggle()),
        "faster": Action("Faster", "Up", lambda d: d.playback.change_speed(1), _always),
        "slower": Action("Slower", "Down", lambda d: d.playback.change_speed(-1), _always),
        "next_event": _held("Next event", "Right", lambda d: d.step_event(1)),
        "previous_event": _held("Previous event", "Left", lambda d: d.step_event(-1)),
        "next_blocking": _held("Next blocking", "B ]", lambda d: d.step_blocking(1)),
        "previous_blocking": _held("Previous blocking", "Shift+B [", lambda d: d.step_blocking(-1)),
        "forward": _held(f"On {SKIP_S} s", "Shift+Right", lambda d: d.playback.seek(d.playback.time_s + SKIP_S)),
        "back": _held(f"Back {SKIP_S} s", "Shift+Left", lambda d: d.playback.seek(d.playback.time_s - SKIP_S)),
        "start": Action("To the start", "Home", lambda d: d.playback.seek(0)),
        "end": Action("To the end", "End", lambda d: d.playback.stop_at(d.playback.end_s)),
    },
    "Overlays": {name: _overlay(name, str(number)) for number, name in enumerate(OVERLAYS, 1)},
    "Gantt chart": {
        "gantt": _switch("Gantt chart", "G", lambda d: d.gantt, "shown", _has_run),
        "gantt_in": Action("Less time across", "Z", lambda d: _zoom_gantt(d, 2), _has_gantt),
        "gantt_out": Action("More time across", "Shift+Z", lambda d: _zoom_gantt(d, 0.5), _has_gantt),
        "gantt_down": _held("Later machines", "PageDown", lambda d: d.scrolls["gantt"].turn_page(1), _has_gantt),
        "gantt_up": _held("Earlier machines", "PageUp", lambda d: d.scrolls["gantt"].turn_page(-1), _has_gantt),
    },
    "View": {
        "zoom_in": _held("Zoom in", "+ =", lambda d: d.view.zoom(_ZOOM), _always),
        "zoom_out": _held("Zoom out", "-", lambda d: d.view.zoom(1 / _ZOOM), _always),
        "fit": Action("Show the whole terminal", "0", lambda d: d.view.fit(), _always),
        "pan_up": _pan("Pan inland", "W", 0, -1),
        "pan_left": _pan("Pan west", "A", -1, 0),
        "pan_down": _pan("Pan seaward", "S", 0, 1),
        "pan_right": _pan("Pan east", "D", 1, 0),
        "legend": _switch("Legend", "L", lambda d: d.view, "legend"),
        "section": _switch("Bay cross-section", "X", lambda d: d.view, "section", _has_run),
        "theme": Action("Dark or light", "T", _change_theme, _always),
        "panel": _switch("Side panel", "V", lambda d: d, "panel_shown"),
    },
    "Debugger": {
        "inspect": _tab("Inspect the selection", "I", "inspect"),
        "jams": _tab("Worst blockings and places", "J", "jams"),
        "late": _tab("What made the ship late?", "H", "late"),
        "next_row": _held("Next in the list", "N", lambda d: d.step_row(1)),
        "previous_row": _held("Previous in the list", "Shift+N", lambda d: d.step_row(-1)),
        "other_list": Action("The tab's other list", "U", _switch_list),
        "find": Action("Find a machine or a box", "/ Ctrl+F", _begin_finding),
        "follow": Action(
            "Follow the selection", "F", Desk.toggle_following, _has_selection, lambda d: d.view.following
        ),
        "root": Action("Rewind to the root cause", "Backspace", Desk.go_to_root, _has_handler),
        "deselect": Action("Select nothing", "Esc", lambda d: d.select(None), _has_selection),
    },
    "Runs": {
        "figures": _tab("Figures, before and now", "M", "figures"),
        "change": _tab("Change the settings", "E", "change"),
        "run": Action("Run again", "F5 Ctrl+R", lambda d: d.runs.run_again(), _always),
        "break_down": Action(f"Halt the selection for {BREAKDOWN_S} s", "K", Desk.break_down, _has_handler),
        "compare": Action("Three strategies side by side", "C", lambda d: d.runs.compare(), _always),
        "beside": Action("The run before, side by side", "Shift+C", lambda d: d.runs.show_previous(), _has_previous),
        "next_pane": Action("Debug the next run", "O", lambda d: d.runs.activate_next(), _has_several),
        "close_pane": Action("Close this run", "Ctrl+W", lambda d: d.runs.close_pane(d.pane), _has_several),
        "cancel": Action("Cancel the work under way", "Ctrl+.", Desk.cancel_work, lambda d: d.runs.job or d.recording),
    },
    "Files": {
        "open": Action("Open a run or a scenario", "Ctrl+O", files.ask_to_open, _always),
        "save": Action("Save this run", "Ctrl+S", files.ask_to_save),
        "record": Action("Record a video", "R", files.ask_to_record),
        "still": Action("Save a picture", "P", files.ask_for_still),
        "storyboard": Action("Add this view to a storyboard", "Y", files.ask_for_storyboard),
    },
    "Window": {
        "help": _switch("List the keys", "? F1", lambda d: d, "help_shown"),
        "quit": Action("Quit", "Ctrl+Q", lambda d: setattr(d, "closing", True), _always),
    },
}
ACTIONS = {name: action for group in GROUPS.values() for name, action in group.items()}
BY_KEY = {key: action for action in ACTIONS.values() for key in action.keys.split()}
