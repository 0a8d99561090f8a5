"""The ruler, which measures between two places on any map."""

import math

from pygame import Rect

from layouts.terminal.parts import Point, Terminal
from sim.viewer.window.parts.map_pointer import MapPointer
from sim.viewer.window.widgets.pen import Control
from sim.viewer.window.workspace import Workspace

_SNAP = 5
"""An end jumps so many points to the middle of a lane, or to lie straight along the quay or across it."""


def draw_ruler(over: MapPointer, workspace: Workspace, terminal: Terminal, name: str) -> None:
    pen, view = over.pen, workspace.view
    reach_m = _SNAP * pen.scale / view.camera.px_per_m
    middles_m = [0, terminal.slots[0].y_m, terminal.blocks[0].handover_y_m, *(lane.y_m for lane in terminal.lanes)]

    def snapped(along_m: float, to_m: list[float]) -> float:
        nearest_m = min(to_m, key=lambda one: abs(one - along_m))
        return nearest_m if abs(nearest_m - along_m) <= reach_m else along_m

    def measure(start: Point, end: Point, _: object) -> None:
        if view.camera.strips:  # One line cannot cross the folds of a long quay.
            view.pan(0, 0, (pen.pointer[1] - over.area.top) * pen.scale)
        start = start[0], snapped(start[1], middles_m)
        view.ruler_m = start, (snapped(end[0], [start[0]]), snapped(end[1], [start[1], *middles_m]))

    pen.add(Control(name, over.area.copy(), drag=over.dragging(measure), cursor="cross"))
    if not view.ruler_m or view.camera.strips:
        over.tag("Drag to measure", (over.area.centerx, over.area.top), pen.theme.text)
        return
    over.line(list(view.ruler_m), pen.theme.panel, 4)
    over.line(list(view.ruler_m), pen.theme.text)
    ends = [over.to_points(*end) for end in view.ruler_m]
    for x, y in ends:
        pen.plate(Rect(round(x) - 4, round(y) - 4, 8, 8), pen.theme.text, pen.theme.panel, 4)
    x, y = max(ends)
    over.tag(f"{math.dist(*view.ruler_m):.1f} m", (x + 10, y), pen.theme.text, align=0)
