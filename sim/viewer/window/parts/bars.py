"""The tool bar along the top, the maps' tools down the side, and the bar that moves through time."""

from pygame import Rect

from agents.records import State
from sim.viewer.window.parts.buttons import SIDE, button, button_row, control_of, row_width
from sim.viewer.window.parts.timeline import draw_timeline
from sim.viewer.window.widgets.pen import Pen
from sim.viewer.window.workspace import Workspace
from sim.words import clock

TOOLS_HEIGHT = 48
TRANSPORT_HEIGHT = 66
RAIL_WIDTH = 44
_RAIL = (
    ("zoom_in", "zoom_out", "fit", "ruler"),
    ("pan_up", "pan_left", "pan_right", "pan_down"),
    ("legend", "side", "side_alone", "next_crane"),
)
_FILES = {"open": "Open", "save": "Save"}
_PICTURES = {"still": "Picture", "record": "Record", "storyboard": "Storyboard"}
_TOOLS = (
    {"theme": "", "panel": "", "help": ""},
    _PICTURES,
    {"gantt": "Charts", "compare": "Compare", "cure": "Cure"},
    {"claims": "Claims", "blocked": "Blocked", "occupancy": "Occupancy", "routes": "Routes", "why": "Why?"},
    _FILES,
)


def title_of(workspace: Workspace) -> str:
    names = dict.fromkeys(pane.run.terminal.name for pane in workspace.runs.panes) or [
        workspace.runs.bare.terminal.name
    ]
    return ", ".join(name.capitalize() if name.islower() else name for name in names)


def draw_tools(pen: Pen, workspace: Workspace, area: Rect) -> None:
    pen.fill(area, pen.theme.panel)
    pen.rule(area.left, area.bottom - 1, area.width, 0)
    left = area.right
    for group in _tools_within(pen, area.width - RAIL_WIDTH - 24 - min(pen.width(title_of(workspace), 17, True), 320)):
        if left < area.right:
            pen.rule(left, area.top + 14, 0, area.height - 28)
        left = button_row(pen, workspace, group, left - 8, area.centery, leftwards=True) - 8
    pen.icon("crane", (area.left + 22, area.centery - 1), pen.theme.accent, 24)
    pen.text(title_of(workspace), RAIL_WIDTH + 16, area.centery, 17, bold=True, within=left - RAIL_WIDTH - 16)


def _tools_within(pen: Pen, width: int) -> list[dict[str, str]]:
    """Buttons whose icons speak for themselves give up their words, to leave the title room."""
    groups = list(_TOOLS)
    for plain in (_FILES, _PICTURES):
        if sum(row_width(pen, group) + 16 for group in groups) > width:
            groups[groups.index(plain)] = dict.fromkeys(plain, "")
    return groups


def draw_rail(pen: Pen, workspace: Workspace, area: Rect) -> None:
    pen.fill(area, pen.theme.panel)
    pen.rule(area.right - 1, area.top, 0, area.height)
    top = area.top + 8
    for names in _RAIL:
        if names is not _RAIL[0]:
            pen.rule(area.left + 12, top - 7, area.width - 25, 0)
        for name in names:
            button(pen, workspace, name, Rect(area.left + 5, top, SIDE, SIDE))
            top += SIDE + 2
        top += 12


def draw_transport(pen: Pen, workspace: Workspace, area: Rect) -> None:
    playback, theme, middle = workspace.playback, pen.theme, area.centery
    pen.fill(area, theme.panel)
    pen.rule(area.left, area.top, area.width, 0)
    left = area.left + 8
    for name in (
        "start",
        "previous_blocking",
        "back",
        "previous_event",
        "play",
        "next_event",
        "forward",
        "next_blocking",
        "end",
    ):
        if name == "play":
            place = Rect(left + 4, middle - 19, 44, 38)
            pen.button(control_of(workspace, name, place), sign="pause" if playback.playing else "play", look="main")
            left += 52
        else:
            ink = theme.states[State.BLOCKED] if name.endswith("blocking") else None
            button(pen, workspace, name, Rect(left, middle - SIDE // 2, 29, SIDE), ink=ink)
            left += 29
    pen.text(clock(playback.time_s), left + 14, middle - 8, 22, bold=True)
    pen.faint(f"of {clock(playback.end_s)}", left + 14, middle + 15)
    left += 34 + pen.width("0" * len(clock(playback.end_s)), 22, True)
    right = button_row(pen, workspace, {"faster": ""}, area.right - 10, middle, leftwards=True)
    pen.text(f"{playback.speed:g}×", right - 25, middle, 15, bold=True, align=0.5, within=52)
    right = button_row(pen, workspace, {"slower": ""}, right - 50, middle, leftwards=True)
    draw_timeline(pen, workspace, Rect(left, area.top + 10, right - left - 18, area.height - 14))
