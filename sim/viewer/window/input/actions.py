"""Every action of the window, with its keys. The buttons, their tips and the list of keys are all made from this."""

from collections.abc import Callable
from typing import NamedTuple

from sim.analysis.time_span import WHOLE_RUN
from sim.viewer.options import OVERLAYS
from sim.viewer.scene.heat_layer import HEAT_MAPS
from sim.viewer.theme import THEMES
from sim.viewer.window.input import file_actions
from sim.viewer.window.workspace import BREAKDOWN_S, Workspace

TABS = {
    "inspect": "Inspect",
    "jams": "Jams",
    "late": "Late",
    "figures": "Figures",
    "change": "Change",
    "layout": "Layout",
    "tries": "Tries",
}
CHARTS = {"gantt": "Machines", "cranes": "Cranes", "bays": "Bays"}
SKIP_S = 10
_ZOOM = 1.5
_PAN_SHARE = 0.12

Condition = Callable[[Workspace], object]


def _always(workspace: Workspace) -> bool:
    return True


def _has_try(workspace: Workspace) -> bool:
    return bool(workspace.runs.panes)


def _has_run(workspace: Workspace) -> bool:
    """Whether one is on the map, which it is not while the layout is changed."""
    return bool(workspace.shown)


def _has_selection(workspace: Workspace) -> bool:
    return _has_run(workspace) and workspace.subject is not None


def _has_handler(workspace: Workspace) -> bool:
    return _has_run(workspace) and workspace.handler is not None


def _has_several(workspace: Workspace) -> bool:
    return len(workspace.shown) > 1


def _has_previous(workspace: Workspace) -> bool:
    before = workspace.runs.previous
    return _has_run(workspace) and before is not None and all(pane.tried is not before for pane in workspace.shown)


def _is_editing(workspace: Workspace) -> bool:
    return workspace.editing


def _has_lane(workspace: Workspace) -> bool:
    return workspace.editing and workspace.runs.editor.lane is not None


def _has_part(workspace: Workspace) -> bool:
    return workspace.editing and workspace.runs.editor.selected is not None


def _can_repeat(workspace: Workspace) -> bool:
    searches = workspace.searches
    return _has_run(workspace) and not searches.operation and bool(searches.runs_missing(workspace.pane.tried))


def _is_not_baseline(workspace: Workspace) -> bool:
    return _has_run(workspace) and workspace.runs.tries.baseline_of(workspace.pane.tried) is not workspace.pane.tried


def _has_gantt(workspace: Workspace) -> bool:
    return workspace.gantt.shown and _has_run(workspace)


def _has_side(workspace: Workspace) -> bool:
    return workspace.view.side.shown and _has_run(workspace)


class Action(NamedTuple):
    """Something that the user can do, with its label, its keys and the condition on which it is offered."""

    label: str
    keys: str  # apart by spaces; the first is the one that is shown
    do: Callable[[Workspace], object]
    offered: Condition = _has_run
    is_on: Condition | None = None
    repeats: bool = False  # while its key is held


def _switch(
    label: str, keys: str, owner: Callable[[Workspace], object], flag: str, offered: Condition = _always
) -> Action:
    def flip(workspace: Workspace) -> None:
        setattr(owner(workspace), flag, not getattr(owner(workspace), flag))

    return Action(label, keys, flip, offered, lambda workspace: getattr(owner(workspace), flag))


def _overlay(name: str, key: str) -> Action:
    return Action(OVERLAYS[name], key, lambda w: w.view.toggle_overlay(name), is_on=lambda w: name in w.view.overlays)


def _heat(
    label: str, key: str, do: Callable[[Workspace], object], offered: Condition, is_on: Condition | None = None
) -> Action:
    """It puts a heat map on if none is, or it would seem to do nothing."""

    def show(workspace: Workspace) -> None:
        do(workspace)
        if workspace.view.overlays.isdisjoint(HEAT_MAPS):
            workspace.view.toggle_overlay("blocked")

    return Action(label, key, show, lambda w: _has_run(w) and offered(w), is_on)


def _side(label: str, key: str, alone: bool) -> Action:
    def is_on(workspace: Workspace) -> bool:
        return workspace.view.side.shown and workspace.view.side.alone == alone

    return Action(label, key, lambda w: w.view.side.toggle(alone), is_on=is_on)


def _tab(label: str, key: str, tab: str) -> Action:
    return Action(label, key, lambda w: w.show_tab(tab), _always, lambda w: w.tab == tab)


def _tool(label: str, key: str, tool: str, offered: Condition) -> Action:
    return Action(label, key, lambda w: w.view.toggle_tool(tool), offered, lambda w: w.view.tool == tool)


def _history(label: str, key: str, way: int) -> Action:
    return _held(label, key, lambda w: w.runs.editor.step(way), lambda w: w.editing and w.runs.editor.can_step(way))


def _chart(label: str, key: str, chart: str) -> Action:
    return Action(label, key, lambda w: w.gantt.show(chart), is_on=lambda w: w.gantt.chart == chart)


def _pan(label: str, key: str, right: int, down: int) -> Action:
    def pan(workspace: Workspace) -> None:
        step_px = _PAN_SHARE * workspace.view.camera.size[1]
        workspace.view.pan(-right * step_px, -down * step_px)

    return Action(label, key, pan, _always, repeats=True)


def _held(label: str, keys: str, do: Callable[[Workspace], object], offered: Condition = _has_run) -> Action:
    return Action(label, keys, do, offered, repeats=True)


def _change_theme(workspace: Workspace) -> None:
    workspace.view.theme = THEMES[(THEMES.index(workspace.view.theme) + 1) % len(THEMES)]


def _begin_finding(workspace: Workspace) -> None:
    workspace.show_tab("inspect")
    workspace.scrolls["inspect"].offset, workspace.focus = 0, workspace.finder


def _switch_list(workspace: Workspace) -> None:
    lists = {"jams": workspace.jams, "late": workspace.late, "tries": workspace.lists}
    workspace.show_tab(workspace.tab if workspace.tab in lists else "jams")
    lists[workspace.tab].turn(1)


def _zoom_gantt(workspace: Workspace, factor: float) -> None:
    workspace.gantt.zoom(factor, workspace.playback.time_s, workspace.playback.end_s)


GROUPS: dict[str, dict[str, Action]] = {
    "Time": {
        "play": Action("Play or pause", "Space", lambda w: w.playback.toggle()),
        "faster": Action("Faster", "Up", lambda w: w.playback.change_speed(1), _always),
        "slower": Action("Slower", "Down", lambda w: w.playback.change_speed(-1), _always),
        "next_event": _held("Next event", "Right", lambda w: w.step_event(1)),
        "previous_event": _held("Previous event", "Left", lambda w: w.step_event(-1)),
        "next_blocking": _held("Next blocking", "B ]", lambda w: w.step_blocking(1)),
        "previous_blocking": _held("Previous blocking", "Shift+B [", lambda w: w.step_blocking(-1)),
        "next_plan": _held("Next plan of live dispatch", "Ctrl+N", lambda w: w.step_plan(1)),
        "previous_plan": _held("Previous plan", "Ctrl+P", lambda w: w.step_plan(-1)),
        "forward": _held(f"On {SKIP_S} s", "Shift+Right", lambda w: w.playback.seek(w.playback.time_s + SKIP_S)),
        "back": _held(f"Back {SKIP_S} s", "Shift+Left", lambda w: w.playback.seek(w.playback.time_s - SKIP_S)),
        "start": Action("To the start", "Home", lambda w: w.playback.seek(0)),
        "end": Action("To the end", "End", lambda w: w.playback.stop_at(w.playback.end_s)),
    },
    "Overlays": {
        **{name: _overlay(name, str(number)) for number, name in enumerate(OVERLAYS, 1)},
        "heat_from": _heat(
            "Heat from now on",
            "Shift+I",
            lambda w: w.view.heat.begin_at(w.playback.time_s),
            lambda w: w.playback.time_s < w.playback.end_s,
        ),
        "heat_to": _heat(
            "Heat until now", "Shift+O", lambda w: w.view.heat.end_at(w.playback.time_s), lambda w: w.playback.time_s
        ),
        "heat_whole": _heat(
            "Heat of the whole run",
            "Shift+U",
            lambda w: w.view.heat.cover_all(),
            lambda w: w.view.heat.span != WHOLE_RUN,
        ),
        "heat_difference": _heat(
            "Heat less the first run's",
            "9",
            lambda w: w.view.heat.toggle_difference(),
            _has_several,
            lambda w: w.view.heat.difference,
        ),
    },
    "Charts": {
        "gantt": _switch("Show or hide the charts", "G", lambda w: w.gantt, "shown", _has_run),
        "gantt_chart": _chart("Gantt chart", "6", "gantt"),
        "cranes_chart": _chart("Each crane's bay over time", "7", "cranes"),
        "bays_chart": _chart("Moves left in each bay", "8", "bays"),
        "gantt_in": Action("Less time across", "Z", lambda w: _zoom_gantt(w, 2), _has_gantt),
        "gantt_out": Action("More time across", "Shift+Z", lambda w: _zoom_gantt(w, 0.5), _has_gantt),
        "gantt_down": _held(
            "Scroll the chart down", "PageDown", lambda w: w.scrolls[w.gantt.chart].turn_page(1), _has_gantt
        ),
        "gantt_up": _held(
            "Scroll the chart up", "PageUp", lambda w: w.scrolls[w.gantt.chart].turn_page(-1), _has_gantt
        ),
    },
    "View": {
        "zoom_in": _held("Zoom in", "+ =", lambda w: w.view.zoom(_ZOOM), _always),
        "zoom_out": _held("Zoom out", "-", lambda w: w.view.zoom(1 / _ZOOM), _always),
        "fit": Action("Show the whole terminal", "0", lambda w: w.view.fit(), _always),
        "pan_up": _pan("Pan inland", "W", 0, -1),
        "pan_left": _pan("Pan west", "A", -1, 0),
        "pan_down": _pan("Pan seaward", "S", 0, 1),
        "pan_right": _pan("Pan east", "D", 1, 0),
        "ruler": _tool("Ruler", "Shift+M", "ruler", _always),
        "legend": _switch("Legend", "L", lambda w: w.view, "legend"),
        "side": _side("Side view", "X", alone=False),
        "side_alone": _side("Side view alone", "Shift+X", alone=True),
        "next_crane": Action("Side view of the next crane", "Ctrl+X", lambda w: w.view.side.step(w.pane), _has_side),
        "theme": Action("Dark or light", "T", _change_theme, _always),
        "panel": _switch("Side panel", "V", lambda w: w, "panel_shown"),
    },
    "Debugger": {
        "inspect": _tab("Inspect the selection", "I", "inspect"),
        "jams": _tab("Worst blockings and places", "J", "jams"),
        "late": _tab("What made the ship late?", "H", "late"),
        "next_row": _held("Next in the list", "N", lambda w: w.step_row(1)),
        "previous_row": _held("Previous in the list", "Shift+N", lambda w: w.step_row(-1)),
        "other_list": Action("The tab's other list", "U", _switch_list),
        "find": Action("Find a machine or a box", "/ Ctrl+F", _begin_finding),
        "follow": Action(
            "Follow the selection", "F", Workspace.toggle_following, _has_selection, lambda w: w.view.following
        ),
        "root": Action("Rewind to the root cause", "Backspace", Workspace.go_to_root, _has_handler),
        "deselect": Action("Select nothing", "Esc", lambda w: w.select(None), _has_selection),
    },
    "Runs": {
        "figures": _tab("Figures, before and now", "M", "figures"),
        "change": _tab("Change the settings", "E", "change"),
        "run": Action("Run again", "F5 Ctrl+R", lambda w: w.runs.run_again(), _always),
        "break_down": Action(f"Halt the selection for {BREAKDOWN_S} s", "K", Workspace.break_down, _has_handler),
        "recover": Action("Halt it: plan beside live", "Shift+K", lambda w: w.break_down(both_ways=True), _has_handler),
        "compare": Action("All strategies side by side", "C", lambda w: w.runs.compare(), _always),
        "beside": Action("The run before, side by side", "Shift+C", lambda w: w.runs.show_previous(), _has_previous),
        "next_pane": Action("Debug the next run", "O", lambda w: w.runs.activate_next(), _has_several),
        "close_pane": Action("Close this run", "Ctrl+W", lambda w: w.runs.close_pane(w.pane), _has_several),
        "cancel": Action("Cancel the work under way", "Ctrl+.", Workspace.cancel_work, lambda w: w.operations),
    },
    "Layout": {
        "layout": _tab("Change the layout", "Shift+E", "layout"),
        "next_part": _held("Select the next part", "Shift+L", lambda w: w.runs.editor.select_next(), _is_editing),
        "turn_lane": Action("Turn the lane round", "Shift+T", lambda w: w.runs.editor.turn_lane(), _has_lane),
        "add_lane": Action("Add a lane beside it", "Shift+P", lambda w: w.runs.editor.add_lane(), _has_lane),
        "remove": Action("Remove the part", "Delete Ctrl+Backspace", lambda w: w.runs.editor.remove(), _has_part),
        "close_area": _tool("Close an area", "Shift+D", "area", _is_editing),
        "undo": _history("Undo", "Ctrl+Z", -1),
        "redo": _history("Redo", "Ctrl+Y", 1),
        "save_scenario": Action("Save the scenario", "Ctrl+L", file_actions.ask_for_scenario, _always),
    },
    "Tries": {
        "tries": _tab("List the tries", "Q", "tries"),
        "repeat": Action("Repeat over seeds", "F6", Workspace.repeat, _can_repeat),
        "cure": Action("Find cures", "F7", Workspace.find_cures, lambda w: _has_try(w) and not w.searches.operation),
        "try_cure": Action(
            "Try the next cure", "F8", lambda w: w.try_cure(w.searches.next_cure), lambda w: w.searches.next_cure
        ),
        "baseline": Action(
            "Make it the baseline", "Shift+R", lambda w: w.runs.tries.make_baseline(w.pane.tried), _is_not_baseline
        ),
        "forget": Action(
            "Forget this try",
            "Shift+Delete",
            lambda w: w.runs.forget(w.pane),
            lambda w: w.tab == "tries" and len(w.runs.tries.all) > 1,
        ),
    },
    "Files": {
        "open": Action("Open a run or a scenario", "Ctrl+O", file_actions.ask_to_open, _always),
        "save": Action("Save this run", "Ctrl+S", file_actions.ask_to_save, _has_try),
        "schedule": Action("Save as a schedule", "Ctrl+E", file_actions.ask_for_schedule),
        "record": Action("Record a video", "R", file_actions.ask_to_record),
        "still": Action("Save a picture", "P", file_actions.ask_for_still),
        "storyboard": Action("Add this view to a storyboard", "Y", file_actions.ask_for_storyboard),
    },
    "Window": {
        "help": _switch("List the keys", "? F1", lambda w: w, "help_shown"),
        "quit": Action("Quit", "Ctrl+Q", lambda w: setattr(w, "closing", True), _always),
    },
}
ACTIONS = {name: action for group in GROUPS.values() for name, action in group.items()}
BY_KEY = {key: action for action in ACTIONS.values() for key in action.keys.split()}
