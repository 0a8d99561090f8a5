"""Small drawings that are made once in metres, and printed at any scale, angle and fraction of a pixel."""

import math
from collections.abc import Iterable, Sequence
from math import floor
from typing import NamedTuple

import numpy as np
import pygame
from pygame import BLEND_PREMULTIPLIED, Rect, Surface

from layouts.terminal.parts import Point
from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.paint.changes import ChangedPixels
from sim.viewer.paint.shapes import Floats, rectangle
from sim.viewer.theme import Colour

_LARGE_PX = 2_500
"""The area past which a figure is too costly to sample finely."""

_HUGE_PX = 90_000
"""The area past which a figure of bars is not worth keeping, and is drawn straight onto the picture."""

_TURNS_PER_RAD = 16 / math.tau

_NUDGE = 1e-6
"""pygame rounds corners down, and one that lies on a whole number must not fall short of it by a rounding error."""


class Part(NamedTuple):
    """One filled shape of a stamp. A translucent part replaces the parts under it, so list such parts first."""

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
    """A small drawing, such as an AGV or a box, made of parts that are given in metres about its middle."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.parts = tuple(parts)
        self.last_size = _NO_SIZE
        self.upright = all(part.upright for part in self.parts)
        corners = [corner for part in self.parts for corner in part.corners_m]
        xs, ys = zip(*corners, strict=True)
        self.reach_m = max(math.hypot(*corner) for corner in corners)
        self.area_m2 = (max(xs) - min(xs)) * (max(ys) - min(ys))
        lying = [(x + part.cast_m[0], y + part.cast_m[1]) for part in self.parts for x, y in part.corners_m]
        self.half_size_m = max(abs(x) for x, _ in lying), max(abs(y) for _, y in lying)
        self.cast_m = 2 * max(math.hypot(*part.cast_m) for part in self.parts)  # the most that turning moves a shadow
        self.inks = [
            (*(int(light * part.opacity) for light in part.colour), int(255 * part.opacity)) for part in self.parts
        ]


Figure = tuple[Stamp, float, float, float]
"""A stamp, its x and y in metres, and the angle in radians by which it is turned."""


class _Size(NamedTuple):
    """How a stamp is printed at one scale.

    Scale and angle go in steps that move the furthest corner by under a pixel, so that prints are reused.
    """

    px_per_m: float
    steps: int
    fine: int  # samples each way for a pixel
    large: bool
    huge: bool


_NO_SIZE = _Size(0, 0, 0, False, False)


class StampPrinter:
    """Prints stamps on a surface.

    It keeps each print, to use again at the same scale, angle and fraction of a pixel.
    """

    def __init__(self) -> None:
        self._masters = SurfaceCache(6 << 20)
        self._prints = SurfaceCache(32 << 20)

    def print(
        self, surface: Surface, stamp: Stamp, x_px: float, y_px: float, px_per_m: float, angle_rad: float = 0
    ) -> None:
        self.print_each(surface, [(stamp, 0, 0, angle_rad)], (x_px, y_px), px_per_m)

    def print_each(
        self,
        surface: Surface,
        figures: Iterable[Figure],
        origin_px: Point,
        px_per_m: float,
        changes: ChangedPixels | None = None,
    ) -> None:
        """Prints those that are in view, each over the ones before."""
        (x0, y0), (right, bottom), kept = origin_px, surface.size, self._prints.get
        prints: list[tuple[Surface, tuple[int, int]]] = []
        for stamp, x_m, y_m, angle_rad in figures:
            x_px, y_px, reach = x0 + x_m * px_per_m, y0 - y_m * px_per_m, (stamp.reach_m + 4) * px_per_m
            if not (-reach < x_px < right + reach and -reach < y_px < bottom + reach):
                continue
            scale, size, fine, large, huge = stamp.last_size
            if scale != px_per_m:
                _, size, fine, large, huge = stamp.last_size = _size_of(stamp, px_per_m)
            if huge and not angle_rad:
                _lay(surface, prints, changes)
                prints.clear()
                _draw_bars(surface, stamp, x_px, y_px, px_per_m)
                if changes:
                    area = Rect(x_px, y_px, 0, 0).inflate([2 * half * px_per_m + 6 for half in stamp.half_size_m])
                    changes.note(surface, (stamp, x_px, y_px, px_per_m), area)
                continue
            turn = round(angle_rad * size * _TURNS_PER_RAD) % (16 * size) if angle_rad else 0
            x, y = floor(x_px * fine + 0.5), floor(y_px * fine + 0.5)
            key = (stamp, size, turn, fine, x % fine, y % fine, large)
            picture = kept(key) or self._prints.put(key, self._make(*key))
            width, height = picture.size
            prints.append((picture, (x // fine - width // 2, y // fine - height // 2)))
        _lay(surface, prints, changes)

    def print_copies(
        self, surface: Surface, stamp: Stamp, x_px: Floats, y_px: Floats, px_per_m: float, angle_rad: float = 0
    ) -> None:
        """Prints a small stamp at many places, at a fraction of the cost of each by itself."""
        _, size, fine, large, _ = _size_of(stamp, px_per_m)
        turn = round(angle_rad * size * _TURNS_PER_RAD) % (16 * size)
        (left, right), (top, down) = (np.divmod(np.floor(px * fine + 0.5).astype(int), fine) for px in (x_px, y_px))
        shifts = right * fine + down
        for shift in np.unique(shifts).tolist():
            key, alike = (stamp, size, turn, fine, shift // fine, shift % fine, large), shifts == shift
            picture = self._prints.get(key) or self._prints.put(key, self._make(*key))
            xs, ys = (left[alike] - picture.width // 2).tolist(), (top[alike] - picture.height // 2).tolist()
            surface.fblits([(picture, corner) for corner in zip(xs, ys, strict=True)], BLEND_PREMULTIPLIED)

    def _make(self, stamp: Stamp, size: int, turn: int, fine: int, right: int, down: int, large: bool) -> Surface:
        """Large bars are drawn exactly. All else is drawn `fine` times too large, and shrunk."""
        if large and stamp.upright and not turn:
            scale = size / 3 / stamp.reach_m
            half_x, half_y = (int(half * scale) + 2 for half in stamp.half_size_m)
            picture = Surface((2 * half_x, 2 * half_y), pygame.SRCALPHA, 32)
            _draw_bars(picture, stamp, half_x + right / fine, half_y + down / fine, scale)
            return picture
        key = (stamp, size, turn, fine)
        master = self._masters.get(key) or self._masters.put(key, _master(*key))
        width, height = master.width - fine, master.height - fine
        shifted = master.subsurface((fine - right, fine - down, width, height))
        return pygame.transform.smoothscale(shifted, (width // fine, height // fine))


def _lay(surface: Surface, prints: list[tuple[Surface, tuple[int, int]]], changes: ChangedPixels | None) -> None:
    surface.fblits(prints, BLEND_PREMULTIPLIED)
    if changes:
        changes.note_pictures(surface, prints)


def _size_of(stamp: Stamp, px_per_m: float) -> _Size:
    area_px = stamp.area_m2 * px_per_m * px_per_m
    size = int(stamp.reach_m * px_per_m * 3 + 0.5) or 1
    size -= size % 2 if size > 48 else 0
    fine = 4 if area_px < 800 else 3 if area_px < (8 * _LARGE_PX if stamp.upright else _LARGE_PX) else 2
    return _Size(px_per_m, size, fine, area_px > _LARGE_PX, area_px > _HUGE_PX and stamp.upright)


def _master(stamp: Stamp, size: int, turn: int, fine: int) -> Surface:
    """The stamp, `fine` times too large, with a margin for shifting it by fractions of a pixel."""
    scale, angle = fine * size / 3 / stamp.reach_m, turn / size / _TURNS_PER_RAD
    cos, sin = round(math.cos(angle), 12), round(math.sin(angle), 12)
    long, wide = stamp.half_size_m
    if turn:
        long, wide = (abs(cos) * one + abs(sin) * other + stamp.cast_m for one, other in ((long, wide), (wide, long)))
    half_x, half_y = (fine * (int(half * scale / fine) + 2) for half in (long, wide))
    master = Surface((2 * half_x + fine, 2 * half_y + fine), pygame.SRCALPHA, 32)
    cos, sin, square, polygon = cos * scale, sin * scale, turn % (4 * size) == 0, pygame.draw.polygon
    for (corners_m, _, _, (cast_x, cast_y), upright), ink in zip(stamp.parts, stamp.inks, strict=True):
        x0, y0 = half_x + fine + cast_x * scale + _NUDGE, half_y + fine - cast_y * scale + _NUDGE
        outline = [(x0 + x * cos - y * sin, y0 - x * sin - y * cos) for x, y in corners_m]
        if upright and square:
            # pygame would fill the far edges too, and make every bar one sample too wide.
            (left, top), _, (right, bottom), _ = outline
            left, right = (left + 0.5, right - 0.5) if left < right else (right + 0.5, left - 0.5)
            top, bottom = (top + 0.5, bottom - 0.5) if top < bottom else (bottom + 0.5, top - 0.5)
            outline = [(left, top), (right, top), (right, bottom), (left, bottom)]
        polygon(master, ink, outline)
    return master


def _draw_bars(surface: Surface, stamp: Stamp, x_px: float, y_px: float, scale: float) -> None:
    for ((west, high), _, (east, low), _), colour, opacity, (cast_x, cast_y), _ in stamp.parts:
        x, y = x_px + cast_x * scale, y_px - cast_y * scale
        rectangle(surface, (x + west * scale, y - high * scale, x + east * scale, y - low * scale), colour, opacity)
