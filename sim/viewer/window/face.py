"""Lays the parts out, and draws one frame of the window."""

from itertools import cycle

from pygame import Rect, Surface

from sim.viewer.theme import load_theme
from sim.viewer.window.desk import Desk
from sim.viewer.window.parts import bars, sidebar
from sim.viewer.window.parts.cards import draw_cards, draw_tip
from sim.viewer.window.parts.gantt import draw_gantt
from sim.viewer.window.parts.maps import Maps
from sim.viewer.window.parts.sheets import draw_dialog, draw_help
from sim.viewer.window.widgets.pen import Control, Pen

_TURNS = ({draw_gantt, bars.draw_rail}, {sidebar.draw_sidebar}, {draw_gantt}, {bars.draw_tools})


class Face:
    """It needs no display, so the pictures of the docs are drawn with it too."""

    def __init__(self, desk: Desk) -> None:
        self.desk, self.pen, self.maps = desk, Pen(), Maps()
        self._turns = cycle(_TURNS)
        self._controls: dict[object, list[Control]] = {}
        self._intact: object = None  # the layout of the panels that the surface still holds

    def draw(self, surface: Surface, scale: float, with_tip: bool = False, in_motion: bool = False) -> None:
        """`in_motion` promises that another frame follows soon. The panels then take turns, to leave the maps time."""
        desk, pen = self.desk, self.pen
        window = pen.begin(surface, scale, load_theme(desk.view.theme))
        tools = Rect(0, 0, window.width, bars.TOOLS_HEIGHT)
        transport = Rect(0, window.height - bars.TRANSPORT_HEIGHT, window.width, bars.TRANSPORT_HEIGHT)
        rail = Rect(0, tools.bottom, bars.RAIL_WIDTH, transport.top - tools.bottom)
        side = Rect(0, rail.top, sidebar.WIDTH * desk.panel_shown, rail.height).move_to(right=window.right)
        gantt_height = round(desk.gantt.share * window.height) if desk.gantt.shown and desk.runs.panes else 0
        gantt = Rect(rail.right, rail.bottom - gantt_height, side.left - rail.right, gantt_height)
        maps = self.maps.draw(pen, desk, Rect(rail.topright, (gantt.width, gantt.top - rail.top)))
        layout = (surface, scale, pen.theme, gantt, [pane.key for pane in desk.runs.panes])
        due = next(self._turns) if in_motion and layout == self._intact else None
        for draw_part, area in (
            (draw_gantt, gantt),
            (sidebar.draw_sidebar, side),
            (bars.draw_tools, tools),
            (bars.draw_rail, rail),
        ):
            if area and (due is None or draw_part in due):
                first = len(pen.controls)
                draw_part(pen, desk, area)
                self._controls[draw_part] = pen.controls[first:]
            elif area:
                pen.controls += self._controls[draw_part]
        bars.draw_transport(pen, desk, transport)
        with pen.clipped(maps):
            draw_cards(pen, desk, maps)
        self._intact = None if self._draw_over(window, with_tip) else layout
        surface.set_clip(None)

    def _draw_over(self, window: Rect, with_tip: bool) -> bool:
        """Whether anything was drawn over the panels."""
        desk, pen = self.desk, self.pen
        if covered := bool(desk.dialog or desk.help_shown):
            pen.controls.clear()
        if desk.dialog:
            draw_dialog(pen, desk, desk.dialog, window)
        elif desk.help_shown:
            draw_help(pen, desk, window)
        if with_tip and (control := pen.under_pointer()) and control.tip:
            draw_tip(pen, control, window)
            return True
        return covered
