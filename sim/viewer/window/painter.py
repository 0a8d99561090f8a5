"""Lays the parts out, and draws one frame of the window."""

from collections.abc import Callable
from itertools import cycle

from pygame import Rect, Surface

from sim.viewer.theme import load_theme
from sim.viewer.window.parts import bars
from sim.viewer.window.parts.cards import draw_cards, draw_tip
from sim.viewer.window.parts.charts import draw_chart
from sim.viewer.window.parts.maps import Maps
from sim.viewer.window.parts.modals import draw_dialog, draw_help
from sim.viewer.window.tabs import sidebar
from sim.viewer.window.widgets.pen import Control, Pen
from sim.viewer.window.workspace import Workspace

_TURNS = (
    {"chart"},
    {"transport", "strips"},
    {"chart", "tools"},
    {"transport"},
    {"sidebar"},
    {"transport", "rail"},
)
"""The panels that are drawn afresh in each of some frames in a row, while the picture is in motion."""


class WindowPainter:
    """Draws the whole window from a `Workspace`. It needs no display, so it also draws the docs' pictures."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.pen, self.maps = workspace, Pen(), Maps()
        self._turns = cycle(_TURNS)
        self._controls: dict[str, list[Control]] = {}
        self._intact: object = None  # the layout of the panels that the surface still holds

    def draw(
        self, surface: Surface, scale: float, with_tip: bool = False, in_motion: bool = False, pointing: bool = False
    ) -> None:
        """Draws one frame.

        `in_motion` promises that another frame follows soon. The panels then take turns to be drawn afresh, which
        leaves more time for the maps. The one under the mouse need not wait while the user is `pointing`.
        """
        workspace, pen = self.workspace, self.pen
        window = pen.begin(surface, scale, load_theme(workspace.view.theme))
        tools = Rect(0, 0, window.width, bars.TOOLS_HEIGHT)
        transport = Rect(0, window.height - bars.TRANSPORT_HEIGHT, window.width, bars.TRANSPORT_HEIGHT)
        rail = Rect(0, tools.bottom, bars.RAIL_WIDTH, transport.top - tools.bottom)
        side = Rect(0, rail.top, sidebar.WIDTH * workspace.panel_shown, rail.height).move_to(right=window.right)
        gantt_height = round(workspace.gantt.share * window.height) if workspace.gantt.shown and workspace.shown else 0
        gantt = Rect(rail.right, rail.bottom - gantt_height, side.left - rail.right, gantt_height)
        stage = Rect(rail.topright, (gantt.width, gantt.top - rail.top))
        layout = (surface, scale, pen.theme, gantt, [pane.key for pane in workspace.shown])
        due = next(self._turns) if in_motion and layout == self._intact else None

        def in_its_turn(name: str, draw: Callable[[Pen, Workspace, Rect], None], area: Rect, at_once: bool) -> None:
            if area and (due is None or name in due or at_once):
                first = len(pen.controls)
                draw(pen, workspace, area)
                self._controls[name] = pen.controls[first:]
            elif area:
                pen.controls += self._controls[name]

        # Between several maps there are strips and gaps that a card may have covered.
        in_its_turn("strips", self.maps.draw_strips, stage, len(workspace.shown) != 1)
        self.maps.draw(pen, workspace, in_motion)
        for name, draw, area in (
            ("chart", draw_chart, gantt),
            ("sidebar", sidebar.draw_sidebar, side),
            ("tools", bars.draw_tools, tools),
            ("rail", bars.draw_rail, rail),
            ("transport", bars.draw_transport, transport),
        ):
            in_its_turn(name, draw, area, pointing and area.collidepoint(pen.pointer))
        with pen.clipped(self.maps.area):
            draw_cards(pen, workspace, self.maps.area)
        self._intact = None if self._draw_over(window, with_tip) else layout
        surface.set_clip(None)

    def _draw_over(self, window: Rect, with_tip: bool) -> bool:
        """Draws any dialog, list of keys or tip. Returns whether it drew one."""
        workspace, pen = self.workspace, self.pen
        if covered := bool(workspace.dialog or workspace.help_shown):
            pen.controls.clear()
        if workspace.dialog:
            draw_dialog(pen, workspace, workspace.dialog, window)
        elif workspace.help_shown:
            draw_help(pen, workspace, window)
        if with_tip and (control := pen.under_pointer()) and control.tip:
            draw_tip(pen, control, window)
            return True
        return covered
