"""Finds room for labels. The more important come first, and one that would overlap or be clipped is left out."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from pygame import Rect, Surface

from sim.viewer.canvas import Canvas
from sim.viewer.scene.moment import Moment
from sim.viewer.scene.subjects import CoveredArea

Spot = tuple[float, float, float, float]
"""A point in metres, and the direction from it (east, inland) in which a label stands off; (0, 0) centres it."""

NUMBERS_ZOOM = 1.8
"""From this zoom on, every AGV has a label, and labels keep off the AGVs."""


class Label(NamedTuple):
    """A plate, and the areas of the picture where it may go, the best first."""

    plate: Surface
    areas: Iterable[Rect]
    may_hide: bool = True  # an AGV, if it finds no other area

    @classmethod
    def at(cls, canvas: Canvas, plate: Surface, spots: Iterable[Spot], may_hide: bool = True) -> "Label":
        """The areas are worked out only as they are tried, so it can be placed once."""
        return cls(plate, _areas(canvas, plate, spots), may_hide)


def lasting(labels: Iterable[Label]) -> list[Label]:
    """Those that have any area in the picture, in a form that can be placed again and again."""
    return [Label(plate, areas, may_hide) for plate, tried, may_hide in labels if (areas := list(tried))]


def _areas(canvas: Canvas, plate: Surface, spots: Iterable[Spot]) -> Iterator[Rect]:
    (x_px, y_px), scale, gap = canvas.camera.origin_px, canvas.camera.px_per_m, 2.5 * canvas.ui
    (width, height), (right, bottom) = plate.size, canvas.surface.size
    for x_m, y_m, east, inland in spots:
        left = round(x_px + x_m * scale + east * (width / 2 + gap) - width / 2)
        top = round(y_px - y_m * scale - inland * (height / 2 + gap) - height / 2)
        if 0 <= left <= right - width and 0 <= top <= bottom - height:
            yield Rect(left, top, width, height)


def place(labels: Iterable[Label], taken: Sequence[Rect], bodies: Sequence[Rect]) -> list[tuple[Surface, Rect]]:
    """Puts each label in the first of its areas that is free, preferring one that hides none of `bodies`."""
    taken, placed = list(taken), []
    for plate, areas, may_hide in labels:
        best = None
        for area in areas:
            if area.collidelist(taken) < 0:
                if area.collidelist(bodies) < 0:
                    best = area
                    break
                best = best or (area if may_hide else None)
        if best:
            taken.append(best.inflate(2, 2))
            placed.append((plate, best))
    return placed


def agv_bodies(canvas: Canvas, moment: Moment, length_m: float) -> list[Rect]:
    """Points along each AGV in view. A rectangle round one that is turning would shut out its own label."""
    camera, bodies = canvas.camera, []
    for agv in camera.in_view(moment.agvs) if canvas.zoom >= NUMBERS_ZOOM else ():
        x, y = camera.to_px(agv.x_m, agv.y_m)
        along = cmath.rect(0.3 * length_m * camera.px_per_m, -agv.heading_rad)
        bodies += [Rect(x + step * along.real - 1, y + step * along.imag - 1, 2, 2) for step in (-1, 0, 1)]
    return bodies


def round_about(body: CoveredArea, clear_m: float = 0) -> Iterator[Spot]:
    """The spots for a body's label: off either end, and then off either side."""
    cos, sin = math.cos(body.angle_rad), math.sin(body.angle_rad)
    along, across = body.length_m / 2 + clear_m, body.width_m / 2 + clear_m
    for east, inland, reach in ((cos, sin, along), (-cos, -sin, along), (-sin, cos, across), (sin, -cos, across)):
        yield body.x_m + east * reach, body.y_m + inland * reach, east, inland
