"""Rectangles, outlines and cards, in pixels. Pixel (0, 0) covers 0 to 1 on each axis."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray
from pygame import BLEND_RGBA_ADD, BLEND_RGBA_MULT, Surface

from sim.viewer.paint.lines import as_complex, as_pairs, normals_of
from sim.viewer.theme import Colour

Floats = NDArray[np.float64]


_LEVELS = 32
_KEPT = [0x01010101 * round(255 - 255 * level / _LEVELS) for level in range(_LEVELS + 1)]


@lru_cache(maxsize=512)
def _tints(colour: Colour) -> list[tuple[int, ...]]:
    """The colour at each level of opacity, premultiplied."""
    return [tuple(round(part * level / _LEVELS) for part in (*colour, 255)) for level in range(_LEVELS + 1)]


def rectangle(surface: Surface, edges_px: Sequence[float], colour: Colour, opacity: float = 1) -> None:
    """An upright rectangle from its left, top, right and bottom edges, on an opaque or a premultiplied surface."""
    left, top, right, bottom = edges_px
    width, height = surface.size
    left, top = left if left > 0 else 0, top if top > 0 else 0
    right, bottom = right if right < width else width, bottom if bottom < height else height
    if left >= right or top >= bottom:
        return
    x0, y0, x1, y1 = -int(-left // 1), -int(-top // 1), int(right), int(bottom)
    row = int(top + 0.5)
    rows, columns = int(bottom + 0.5) - row, x1 - x0
    pieces: tuple[tuple[float, tuple[int, int, int, int]], ...]
    if x0 > x1:
        pieces = ((right - left, (x1, row, 1, rows)),)
    elif y0 > y1:
        pieces = ((bottom - top, (x0, y1, columns, 1)),)
    else:
        pieces = (
            (1, (x0, y0, columns, y1 - y0)),
            (x0 - left, (x0 - 1, row, 1, rows)),
            (right - x1, (x1, row, 1, rows)),
            (y0 - top, (x0, y0 - 1, columns, 1)),
            (bottom - y1, (x0, y1, columns, 1)),
        )
    # Not even the solid middle uses SDL's plain fill, which bypasses the cache and is ten times slower on a bar.
    fill, tints, levels = surface.fill, _tints(colour), opacity * _LEVELS
    if opacity == 1 and len(pieces) > 1 and columns > 64 and y1 > y0:
        pygame.draw.polygon(surface, colour, ((x0, y0), (x1 - 1, y0), (x1 - 1, y1 - 1), (x0, y1 - 1)))
        pieces = pieces[1:]
    for covered, area in pieces:
        if level := int(covered * levels + 0.5):
            fill(_KEPT[level], area, BLEND_RGBA_MULT)
            fill(tints[level], area, BLEND_RGBA_ADD)


class FilledShape:
    """A shape to fill, in metres. Its corners must not be much sharper than a right angle."""

    def __init__(self, corners_m: ArrayLike) -> None:
        self.corners_m = np.asarray(corners_m, float)
        low, high = self.corners_m.min(axis=0), self.corners_m.max(axis=0)
        self.circle_m = (*((low + high) / 2).tolist(), float((high - low).max() / 2))
        corners = self.corners_m * (1, -1)  # as they lie in a picture
        ring = np.concatenate([corners[-1:], corners, corners[:1]])
        turning = (ring[:-2, 0] * corners[:, 1] - ring[:-2, 1] * corners[:, 0]).sum()
        self._insets_px = (
            np.multiply.outer((1.1, 1.2, 0.5), np.sign(turning) * as_pairs(normals_of(as_complex(ring))[1:-1])) - 0.5
        )

    def fill(self, surface: Surface, corners_px: Floats, colour: Colour) -> None:
        # pygame fills whole pixels, so the fill stays inside and two smooth lines make the edge.
        core, inner, outer = corners_px + self._insets_px
        pygame.draw.polygon(surface, colour, np.rint(core).tolist())
        pygame.draw.aalines(surface, colour, True, inner.tolist())
        pygame.draw.aalines(surface, colour, True, outer.tolist())


def card(
    size: tuple[int, int], radius_px: float, colour: Colour, edge: Colour | None = None, opacity: float = 1
) -> Surface:
    """A rectangle with round corners, and a hairline edge that grows with their radius."""
    # Only the corners differ from pixel to pixel, so one is worked out and its inner row and column repeated.
    corner = _corner(min(radius_px, min(size) / 2), colour, edge or colour, opacity)
    across, down = (np.minimum(np.minimum(steps, steps[::-1]), len(corner) - 1) for steps in map(np.arange, size))
    return pygame.image.frombuffer(corner.take(across, axis=1).take(down, axis=0).data, size, "BGRA")


@lru_cache(maxsize=128)
def _corner(radius: float, colour: Colour, edge: Colour, opacity: float) -> NDArray[np.uint32]:
    side = math.ceil(radius) + 1
    from_edge = np.maximum(radius - np.arange(side) - 0.5, 0)
    depth = max(radius, 0.5) - np.hypot(from_edge[:, None], from_edge)
    rim = np.clip(max(1, radius / 10) + 0.5 - depth, 0, 1)[..., None]
    tile = np.empty((side, side, 4), np.uint8)
    tile[..., 2::-1] = np.rint(np.add(colour, rim * np.subtract(edge, colour)))
    tile[..., 3] = np.rint(np.clip(depth + 0.5, 0, 1) * 255 * opacity)
    return tile.view(np.uint32)[..., 0]
