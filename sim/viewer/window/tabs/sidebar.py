"""The side panel and its tabs."""

from pygame import Rect

from sim.viewer.window.input.actions import TABS
from sim.viewer.window.parts.buttons import control_of
from sim.viewer.window.tabs.change import write_change
from sim.viewer.window.tabs.figures import write_figures
from sim.viewer.window.tabs.inspect import write_inspection
from sim.viewer.window.tabs.jams import write_jams, write_lateness
from sim.viewer.window.widgets.column import scrolling
from sim.viewer.window.widgets.pen import Pen
from sim.viewer.window.workspace import Workspace

WIDTH = 380
_TABS_HEIGHT = 48
_WRITERS = {
    "inspect": write_inspection,
    "jams": write_jams,
    "late": write_lateness,
    "figures": write_figures,
    "change": write_change,
}


def draw_sidebar(pen: Pen, workspace: Workspace, area: Rect) -> None:
    theme, pitch = pen.theme, (area.width - 16) // len(TABS)
    pen.fill(area, theme.panel)
    pen.rule(area.left, area.top, 0, area.height)
    pen.rule(area.left, area.top + _TABS_HEIGHT - 1, area.width, 0)
    for index, (tab, words) in enumerate(TABS.items()):
        place, chosen = Rect(area.left + 8 + index * pitch, area.top, pitch, _TABS_HEIGHT), tab == workspace.tab
        lit = pen.add(control_of(workspace, tab, place)) or chosen
        pen.text(words, *place.center, 14, theme.text if lit else theme.faint_text, chosen, 0.5)
        if chosen:
            pen.rule(place.left + 8, place.bottom - 2, pitch - 16, 2, theme.accent)
    page = Rect(area.left, area.top + _TABS_HEIGHT, area.width, area.height - _TABS_HEIGHT)
    with scrolling(pen, workspace.tab, page, workspace.scrolls[workspace.tab]) as column:
        if workspace.runs.panes or workspace.tab == "change":
            _WRITERS[workspace.tab](column, workspace)
        else:
            column.y += 16
            column.note("This fills in once there is a run. The Change tab has its settings.")
