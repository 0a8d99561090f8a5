"""Smooth lines of any width. Points are complex numbers here, since numpy is slow along an axis of two."""

from collections.abc import Sequence

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray
from pygame import Rect, Surface

from layouts.terminal.parts import Point
from sim.viewer.paint.changes import ChangedPixels
from sim.viewer.theme import Colour

Points = NDArray[np.complex128]

_EDGES = (np.minimum.reduce, np.maximum.reduce)
_EITHER_SIDE = np.array([[1], [-1]], complex)

_HAIRLINE_PX, _HOLLOW_PX = 1.25, 2.2
"""Up to the first width a line is one stroke, and up to the second its two edges leave nothing to fill."""


def as_complex(pairs: ArrayLike) -> Points:
    return np.ascontiguousarray(pairs, float).view(complex)[..., 0]


def as_pairs(points: Points) -> NDArray[np.float64]:
    return np.asarray(points[..., None].view(float))


def normals_of(points: Points) -> Points:
    """At each point of some paths, the sideways step that moves both neighbouring stretches by one unit."""
    steps = np.zeros((*points.shape[:-1], points.shape[-1] + 1), complex)
    steps[..., 1:-1] = points[..., 1:] - points[..., :-1]
    steps /= np.maximum(np.abs(steps), 1e-9)
    before, after = steps[..., :-1], steps[..., 1:]
    return np.asarray((before + after) * 1j / np.maximum(1 + (before * after.conj()).real, 0.5))


class Paths:
    """Some paths, with y upwards. They know their bounds, so those out of view cost next to nothing."""

    def __init__(self, points: Points, counts: list[int] | None = None) -> None:
        """`points` is [path, point]. A short path is padded with its last point, and `counts` has its true length."""
        self._points, x, y = points.conj(), points.real, points.imag
        self._counts = counts or [points.shape[1]] * len(points)
        self._bounds = list(zip(*(edge(axis, 1).tolist() for edge in _EDGES for axis in (x, y)), strict=True))

    @classmethod
    def through(cls, paths: Sequence[ArrayLike] | NDArray[np.float64]) -> "Paths":
        """From each path's pairs of x and y."""
        each = [as_complex(path) for path in paths]
        steps = np.arange(max(map(len, each), default=2))
        points = np.array([path.take(steps, mode="clip") for path in each], complex).reshape(-1, len(steps))
        return cls(points, list(map(len, each)))

    def __len__(self) -> int:
        return len(self._points)

    def draw(
        self,
        surface: Surface,
        origin_px: Point,
        scale: float,
        colours: Sequence[Colour],
        width_px: float | NDArray[np.float64],
        changes: ChangedPixels | None = None,
    ) -> None:
        """Draws those that are in view. The width is one number, or one for each point of a path."""
        widest = float(width_px.max()) if isinstance(width_px, np.ndarray) else width_px
        reach_px = 2 * widest + 3  # A sharp corner is mitred.
        if not (seen := self._seen(surface, origin_px, scale, reach_px)):
            return
        points = self._points.take(seen, axis=0) * scale + complex(origin_px[0] - 0.5, origin_px[1] - 0.5)
        strokes = [(self._counts[path], colours[path]) for path in seen]
        if widest <= _HAIRLINE_PX:
            for path, (count, colour) in zip(as_pairs(points), strokes, strict=True):
                hairline(surface, path[:count].tolist(), colour)
        else:
            normals, half = normals_of(points), (width_px - 1) / 2
            if widest > _HOLLOW_PX:
                cores = np.rint(_sides(points, normals * np.maximum(half - 0.6, 0)))
                for core, (count, colour) in zip(cores, strokes, strict=True):
                    pygame.draw.polygon(surface, colour, _outline(core, count))
            for edges, (count, colour) in zip(_sides(points, normals * half), strokes, strict=True):
                pygame.draw.aalines(surface, colour, True, _outline(edges, count))
        if changes:
            for path in seen:
                west, low, east, high = self._bounds[path]
                area = Rect(
                    origin_px[0] + west * scale,
                    origin_px[1] - high * scale,
                    (east - west) * scale,
                    (high - low) * scale,
                )
                look = (self, path, origin_px, scale, colours[path], widest)
                changes.note(surface, look, area.inflate(2 * reach_px, 2 * reach_px))

    def _seen(self, surface: Surface, origin_px: Point, scale: float, reach_px: float) -> list[int]:
        x_px, y_px = origin_px
        left, right = (-reach_px - x_px) / scale, (surface.width + reach_px - x_px) / scale
        top, bottom = (y_px + reach_px) / scale, (y_px - surface.height - reach_px) / scale
        return [
            path
            for path, (west, low, east, high) in enumerate(self._bounds)
            if east > left and west < right and high > bottom and low < top
        ]


def _sides(points: Points, aside: Points) -> NDArray[np.float64]:
    """[path, side, point, axis]"""
    return as_pairs(points[:, None] + aside[:, None] * _EITHER_SIDE)


def _outline(sides: NDArray[np.float64], count: int) -> list[list[float]]:
    """Out along one side of a path, and back along the other."""
    out, back = sides[:, :count].tolist()
    return [*out, *reversed(back)]


def hairline(surface: Surface, points_px: Sequence[Sequence[float]], colour: Colour) -> Rect:
    """Returns the pixels that it drew on."""
    if len(points_px) == 2:  # `aalines` would read a third point from beyond its list, and shade the end by chance.
        return pygame.draw.aaline(surface, colour, points_px[0], points_px[1])
    return pygame.draw.aalines(surface, colour, False, points_px)
