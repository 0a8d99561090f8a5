"""What is painted on the apron: lane arrows, closed areas, the loops of `fixed` and the dividers of `grouped`."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from layouts.terminal.parts import Lane, Point, Terminal
from sim.trace.replay import Floats
from sim.trace.run import Run
from sim.viewer.canvas import Canvas
from sim.viewer.paint.lines import Paths
from sim.viewer.paint.shapes import FilledShape
from sim.viewer.paint.stamps import Part, Stamp
from sim.viewer.theme import Colour, Theme, mix

_ARROW = ((-0.5, 1.0), (0.25, 1.0), (1.15, 0), (0.25, -1.0), (-0.5, -1.0), (0.4, 0))
_HATCHING_M = 3.5


class Markings:
    """Draws what is painted on one terminal's apron."""

    def __init__(self, terminal: Terminal, run: Run | None, theme: Theme) -> None:
        self._terminal, self._theme = terminal, theme
        bands = [terminal.lanes_of(kind) for kind in ("work", "pass", "highway")]
        self._arrows = {strong: [_arrows(lanes, theme, strong) for lanes in bands] for strong in (False, True)}
        self._closed = [_closed_area(area.corners_m) for area in terminal.closed_areas]
        self._dashes = Paths.through([dash for line in (run.dividers if run else ()) for dash in _dashes(line)])
        self._loops = _loops(run, theme) if run and run.loops else None

    def draw(self, canvas: Canvas, directions: bool) -> None:
        theme = self._theme
        self._draw_arrows(canvas, directions)
        for outline, border, hatching in self._closed:
            canvas.polygon(outline, mix(theme.apron, theme.closed, 0.16))
            canvas.lines(hatching, [mix(theme.apron, theme.closed, 0.55)] * len(hatching), canvas.ui)
            canvas.lines(border, [theme.closed], 1.8 * canvas.ui)
        if self._loops is not None:
            canvas.lines(*self._loops, canvas.ui * min(max(canvas.zoom * 0.55, 1), 3))
        if self._dashes:
            canvas.lines(
                self._dashes, [theme.text] * len(self._dashes), canvas.ui * min(max(canvas.zoom * 0.7, 1.2), 3)
            )

    def _draw_arrows(self, canvas: Canvas, strong: bool) -> None:
        if canvas.zoom < (0.5 if strong else 1.8):
            return
        west, _, east, _ = canvas.camera.bounds_m
        length = self._terminal.quay_length_m
        count = max(1, round(length / (42 if canvas.zoom >= 1.8 else 126)))
        pitch = length / count
        steps = range(max(0, math.floor(west / pitch) - 1), min(count, math.ceil(east / pitch) + 1))
        canvas.stamp_each(
            (arrows, (step + 0.5) * pitch, y_m, 0) for y_m, arrows in self._arrows[strong] for step in steps
        )


def _arrows(lanes: Sequence[Lane], theme: Theme, strong: bool) -> tuple[float, Stamp]:
    """An arrow on each of some neighbouring lanes, and the y of their middle."""
    middle, parts = (lanes[0].y_m + lanes[-1].y_m) / 2, []
    for lane in lanes:
        colour, size = (theme.accent, 1.3) if strong else (mix(theme.lane, theme.marking, 0.7), 1)
        parts.append(Part([(size * x * lane.direction, size * y + lane.y_m - middle) for x, y in _ARROW], colour))
    return middle, Stamp(parts)


def _loops(run: Run, theme: Theme) -> tuple[Paths, list[Colour]]:
    paths, colours = [], []
    for loop in run.loops:
        # Loops share lanes, so each lies a little to one side, as lines do on a map of a metro.
        aside = (loop.group % 4 - 1.5) * 0.7
        paths.append(shapely.get_coordinates(shapely.LineString(loop.points_m).simplify(0.03)) + aside)
        colours.append(mix(theme.apron, theme.crane(run.groups[loop.group].quay_cranes[0]), 0.7))
    return Paths.through(paths), colours


def _dashes(points_m: Sequence[Point]) -> Floats:
    line = shapely.LineString(points_m)
    along = np.arange(0, line.length, 6.0)[:, None] + (0, 1.75, 3.5)
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(line, along)).reshape(-1, 3, 2))


def _closed_area(corners_m: Sequence[Point]) -> tuple[FilledShape, Paths, Paths]:
    outline = shapely.Polygon(corners_m)
    area, (west, seaward, east, inland) = outline.buffer(0), outline.bounds  # One with no inside is yet to be refused.
    rise = inland - seaward
    pitch = max(_HATCHING_M, (east - west + rise) / 200)
    strokes = shapely.MultiLineString([[(x, seaward), (x + rise, inland)] for x in np.arange(west - rise, east, pitch)])
    inside = [part for part in shapely.get_parts(strokes.intersection(area)) if part.length > 0]
    hatching = Paths.through([shapely.get_coordinates(part)[[0, -1]] for part in inside])
    return FilledShape(corners_m), Paths.through([[*corners_m, corners_m[0]]]), hatching
