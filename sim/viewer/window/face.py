"""Lays the parts out, and draws one frame of the window."""

from pygame import Rect, Surface

from sim.viewer.theme import load_theme
from sim.viewer.window.desk import Desk
from sim.viewer.window.parts import bars, sidebar
from sim.viewer.window.parts.cards import draw_cards, draw_tip
from sim.viewer.window.parts.gantt import draw_gantt
from sim.viewer.window.parts.maps import Maps
from sim.viewer.window.parts.sheets import draw_dialog, draw_help
from sim.viewer.window.widgets.pen import Pen


class Face:
    """It needs no display, so the pictures of the docs are drawn with it too."""

    def __init__(self, desk: Desk) -> None:
        self.desk, self.pen, self.maps = desk, Pen(), Maps()

    def draw(self, surface: Surface, scale: float, with_tip: bool = False) -> None:
        desk, pen = self.desk, self.pen
        window = pen.begin(surface, scale, load_theme(desk.view.theme))
        tools = Rect(0, 0, window.width, bars.TOOLS_HEIGHT)
        transport = Rect(0, window.height - bars.TRANSPORT_HEIGHT, window.width, bars.TRANSPORT_HEIGHT)
        rail = Rect(0, tools.bottom, bars.RAIL_WIDTH, transport.top - tools.bottom)
        stage = Rect(rail.topright, (window.width - rail.width - sidebar.WIDTH * desk.panel_shown, rail.height))
        gantt_height = round(desk.gantt.share * window.height) if desk.gantt.shown and desk.runs.panes else 0
        maps = self.maps.draw(pen, desk, Rect(stage.topleft, (stage.width, stage.height - gantt_height)))
        if gantt_height:
            draw_gantt(
                pen, desk, Rect(stage.left, stage.bottom - gantt_height, stage.width, gantt_height), window.height
            )
        if desk.panel_shown:
            sidebar.draw_sidebar(pen, desk, Rect(stage.topright, (sidebar.WIDTH, stage.height)))
        bars.draw_tools(pen, desk, tools)
        bars.draw_rail(pen, desk, rail)
        bars.draw_transport(pen, desk, transport)
        draw_cards(pen, desk, maps)
        if desk.dialog or desk.help_shown:
            pen.controls.clear()
        if desk.dialog:
            draw_dialog(pen, desk, desk.dialog, window)
        elif desk.help_shown:
            draw_help(pen, desk, window)
        if with_tip and (control := pen.under_pointer()) and control.tip:
            draw_tip(pen, control, window)
        surface.set_clip(None)
