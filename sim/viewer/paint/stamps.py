"""Figures drawn once in metres, and printed at any scale, angle and fraction of a pixel."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pygame
from pygame import BLEND_PREMULTIPLIED, Surface

from layouts.terminal import Point
from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.paint.shapes import rectangle
from sim.viewer.theme import Colour

_LARGE_PX = 9_000
"""The area past which a figure of rectangles is quicker to draw directly than to sample finely."""


class Part(NamedTuple):
    """A part that is not opaque replaces the parts under it, so such parts come first."""

    corners_m: Sequence[Point]
    colour: Colour
    opacity: float = 1
    cast_m: Point = (0, 0)  # an offset that does not turn with the figure, as a shadow's does not
    upright: bool = False


def bar(x_m: float, y_m: float, length_m: float, width_m: float, colour: Colour, opacity: float = 1) -> Part:
    """A rectangle about a middle, with its length along x."""
    west, east, low, high = x_m - length_m / 2, x_m + length_m / 2, y_m - width_m / 2, y_m + width_m / 2
    return Part(((west, high), (east, high), (east, low), (west, low)), colour, opacity, upright=True)


def disc(x_m: float, y_m: float, radius_m: float, colour: Colour, opacity: float = 1, sides: int = 24) -> Part:
    angles = [(side + 0.5) * math.tau / sides for side in range(sides)]
    return Part([(x_m + radius_m * math.cos(a), y_m + radius_m * math.sin(a)) for a in angles], colour, opacity)


class Stamp:
    def __init__(self, parts: Iterable[Part]) -> None:
        self.parts = tuple(parts)
        xs, ys = zip(*(corner for part in self.parts for corner in part.corners_m), strict=True)
        self.reach_m = max(map(math.hypot, xs, ys))
        self.area_m2 = (max(xs) - min(xs)) * (max(ys) - min(ys))
        self.upright = all(part.upright for part in self.parts)


class Press:
    """Prints stamps. It draws each several times too large, and shrinks it once for each fraction of a pixel."""

    def __init__(self) -> None:
        self._masters = SurfaceCache(24 << 20)
        self._prints = SurfaceCache(16 << 20)

    def print(
        self, surface: Surface, stamp: Stamp, x_px: float, y_px: float, px_per_m: float, angle_rad: float = 0
    ) -> None:
        area_px = stamp.area_m2 * px_per_m * px_per_m
        if area_px > _LARGE_PX and stamp.upright and not angle_rad:
            _draw_directly(surface, stamp, x_px, y_px, px_per_m)
            return
        # Scale and angle go in steps that move the furthest corner by a third of a pixel, so that prints are reused.
        size = round(stamp.reach_m * px_per_m * 3) or 1
        turn = round(angle_rad / math.tau * 8 * size) % (8 * size)
        fine = 4 if area_px < 2_500 else 2
        x, right = divmod(round(x_px * fine), fine)
        y, down = divmod(round(y_px * fine), fine)
        key = (stamp, size, turn, fine, right, down)
        picture = self._prints.get(key) or self._prints.put(key, self._shrink(*key))
        surface.blit(picture, (x - picture.width // 2, y - picture.height // 2), None, BLEND_PREMULTIPLIED)

    def _shrink(self, stamp: Stamp, size: int, turn: int, fine: int, right: int, down: int) -> Surface:
        key = (stamp, size, turn, fine)
        master = self._masters.get(key) or self._masters.put(key, _master(*key))
        width, height = master.width - fine, master.height - fine
        shifted = master.subsurface((fine - right, fine - down, width, height))
        return pygame.transform.smoothscale(shifted, (width // fine, height // fine))


def _master(stamp: Stamp, size: int, turn: int, fine: int) -> Surface:
    scale, angle = fine * size / 3 / stamp.reach_m, turn * math.tau / (8 * size)
    cos, sin = math.cos(angle) * scale, math.sin(angle) * scale
    outlines = [
        [
            (x * cos - y * sin + part.cast_m[0] * scale, -x * sin - y * cos - part.cast_m[1] * scale)
            for x, y in part.corners_m
        ]
        for part in stamp.parts
    ]
    half_x, half_y = (
        fine * (int(max(abs(corner[axis]) for outline in outlines for corner in outline) / fine) + 2) for axis in (0, 1)
    )
    master = Surface((2 * half_x + fine, 2 * half_y + fine), pygame.SRCALPHA, 32)
    x0, y0, square = half_x + fine, half_y + fine, turn % (2 * size) == 0
    for part, outline in zip(stamp.parts, outlines, strict=True):
        (red, green, blue), opacity = part.colour, part.opacity
        ink = (int(red * opacity), int(green * opacity), int(blue * opacity), int(255 * opacity))
        if part.upright and square:
            (xa, ya), _, (xb, yb), _ = outline
            left, top = round(x0 + min(xa, xb)), round(y0 + min(ya, yb))
            master.fill(ink, (left, top, round(x0 + max(xa, xb)) - left or 1, round(y0 + max(ya, yb)) - top or 1))
        else:
            pygame.draw.polygon(master, ink, [(x0 + x, y0 + y) for x, y in outline])
    return master


def _draw_directly(surface: Surface, stamp: Stamp, x_px: float, y_px: float, scale: float) -> None:
    for ((west, high), _, (east, low), _), colour, opacity, (cast_x, cast_y), _ in stamp.parts:
        x, y = x_px + cast_x * scale, y_px - cast_y * scale
        rectangle(surface, (x + west * scale, y - high * scale, x + east * scale, y - low * scale), colour, opacity)
