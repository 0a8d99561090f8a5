"""The side panel and its tabs."""

from pygame import Rect

from sim.viewer.window.input.actions import TABS
from sim.viewer.window.parts.buttons import control_of
from sim.viewer.window.tabs.change import write_change
from sim.viewer.window.tabs.figures import write_figures
from sim.viewer.window.tabs.inspect import write_inspection
from sim.viewer.window.tabs.jams import write_jams, write_lateness
from sim.viewer.window.tabs.layout import write_layout
from sim.viewer.window.tabs.tries import write_tries
from sim.viewer.window.widgets.column import scrolling
from sim.viewer.window.widgets.pen import TEXT, Pen
from sim.viewer.window.workspace import Workspace

WIDTH = 380
_TABS_HEIGHT = 48
_WRITERS = {
    "inspect": write_inspection,
    "jams": write_jams,
    "late": write_lateness,
    "figures": write_figures,
    "change": write_change,
    "layout": write_layout,
    "tries": write_tries,
}


def draw_sidebar(pen: Pen, workspace: Workspace, area: Rect) -> None:
    theme, left = pen.theme, area.left + 6
    spare = (area.width - 12 - sum(map(pen.width, TABS.values()))) // len(TABS)
    pen.fill(area, theme.panel)
    pen.rule(area.left, area.top, 0, area.height)
    pen.rule(area.left, area.top + _TABS_HEIGHT - 1, area.width, 0)
    for tab, words in TABS.items():
        place, chosen = Rect(left, area.top, pen.width(words) + spare, _TABS_HEIGHT), tab == workspace.tab
        left = place.right
        lit = pen.add(control_of(workspace, tab, place)) or chosen
        pen.text(words, *place.center, TEXT, theme.text if lit else theme.faint_text, chosen, 0.5)
        if chosen:
            pen.rule(place.left + 4, place.bottom - 2, place.width - 8, 2, theme.accent)
    page = Rect(area.left, area.top + _TABS_HEIGHT, area.width, area.height - _TABS_HEIGHT)
    with scrolling(pen, workspace.tab, page, workspace.scrolls[workspace.tab]) as column:
        if workspace.runs.panes or workspace.tab in ("change", "layout"):
            _WRITERS[workspace.tab](column, workspace)
        else:
            column.y += 16
            column.note("This fills in once there is a run. The Change tab has its settings.")
