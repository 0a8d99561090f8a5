"""Rectangles, outlines, lines and cards, in pixels. Pixel (0, 0) covers 0 to 1 on each axis."""

import math
from collections.abc import Sequence

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray
from pygame import BLEND_RGB_ADD, BLEND_RGB_MULT, Surface

from sim.viewer.theme import BLACK, Colour

Floats = NDArray[np.float64]


def rectangle(surface: Surface, edges_px: Sequence[float], colour: Colour, opacity: float = 1) -> None:
    """An upright rectangle from its left, top, right and bottom edges."""
    left, top, right, bottom = edges_px
    width, height = surface.size
    left, top = left if left > 0 else 0, top if top > 0 else 0
    right, bottom = right if right < width else width, bottom if bottom < height else height
    if left >= right or top >= bottom:
        return
    x0, y0, x1, y1 = math.ceil(left), math.ceil(top), int(right), int(bottom)
    first_row, rows = round(top), round(bottom) - round(top)
    if x0 > x1:
        _tint(surface, (x1, first_row, 1, rows), colour, opacity * (right - left))
        return
    if y0 > y1:
        _tint(surface, (x0, y1, x1 - x0, 1), colour, opacity * (bottom - top))
        return
    _tint(surface, (x0, y0, x1 - x0, y1 - y0), colour, opacity)
    _tint(surface, (x0 - 1, first_row, 1, rows), colour, opacity * (x0 - left))
    _tint(surface, (x1, first_row, 1, rows), colour, opacity * (right - x1))
    _tint(surface, (x0, y0 - 1, x1 - x0, 1), colour, opacity * (y0 - top))
    _tint(surface, (x0, y1, x1 - x0, 1), colour, opacity * (bottom - y1))


def _tint(surface: Surface, area: tuple[int, int, int, int], colour: Colour, opacity: float) -> None:
    if opacity < 0.02 or not (area[2] and area[3]):
        return
    if opacity > 0.98:
        surface.fill(colour, area)
        return
    surface.fill(0x01010101 * int(255.5 - 255 * opacity), area, BLEND_RGB_MULT)
    if colour is not BLACK:
        surface.fill(
            (int(colour[0] * opacity), int(colour[1] * opacity), int(colour[2] * opacity)), area, BLEND_RGB_ADD
        )


def polygon(surface: Surface, corners_px: ArrayLike, colour: Colour) -> None:
    """A filled outline of any size. Its corners must not be much sharper than a right angle."""
    corners = np.asarray(corners_px, float) - 0.5
    ring = np.concatenate([corners[-1:], corners, corners[:1]])
    inward = _normals(ring)[1:-1]
    if (ring[:-2, 0] * corners[:, 1] - ring[:-2, 1] * corners[:, 0]).sum() < 0:
        inward = -inward
    # pygame fills whole pixels, so the fill stays inside and two smooth lines make the edge.
    pygame.draw.polygon(surface, colour, np.rint(corners + 1.1 * inward).tolist())
    pygame.draw.aalines(surface, colour, True, (corners + 1.2 * inward).tolist())
    pygame.draw.aalines(surface, colour, True, (corners + 0.5 * inward).tolist())


def lines(surface: Surface, paths_px: ArrayLike, colours: Sequence[Colour], width_px: float | Floats) -> None:
    """Smooth lines from an array [path, point, axis]. The width is one number, or one for each point."""
    paths = np.asarray(paths_px, float) - 0.5
    widest = float(np.max(width_px))
    if widest <= 1.25:
        for path, colour in zip(paths.tolist(), colours, strict=True):
            pygame.draw.aalines(surface, colour, False, path)
        return
    normals, half = _normals(paths), (np.asarray(width_px)[..., None] - 1) / 2

    def outlines(inset_px: float) -> Floats:
        aside = normals * np.maximum(half - inset_px, 0)
        return np.concatenate([paths + aside, (paths - aside)[:, ::-1]], axis=1)

    if widest > 2.2:
        for core, colour in zip(np.rint(outlines(0.6)).tolist(), colours, strict=True):
            pygame.draw.polygon(surface, colour, core)
    for edge, colour in zip(outlines(0).tolist(), colours, strict=True):
        pygame.draw.aalines(surface, colour, True, edge)


def _normals(paths: Floats) -> Floats:
    """At each point, the sideways step that moves both neighbouring stretches by one unit."""
    steps = np.diff(paths, axis=-2)
    steps /= np.maximum(np.hypot(steps[..., 0], steps[..., 1]), 1e-9)[..., None]
    none = np.zeros_like(steps[..., :1, :])
    before, after = np.concatenate([none, steps], axis=-2), np.concatenate([steps, none], axis=-2)
    agreement = before[..., :1] * after[..., :1] + before[..., 1:] * after[..., 1:]
    along = (before + after) / np.maximum(1 + agreement, 0.5)
    return along[..., ::-1] * (-1, 1)


def card(
    size: tuple[int, int], radius_px: float, colour: Colour, edge: Colour | None = None, opacity: float = 1
) -> Surface:
    """A rectangle with round corners, and a hairline edge that grows with their radius."""
    radius = min(radius_px, min(size) / 2)
    corner = math.ceil(radius) + 1
    # Only the corners differ from pixel to pixel, so a small tile is worked out and its middle repeated.
    from_edge = np.maximum(radius - np.arange(corner) - 0.5, 0)
    depth = radius - np.hypot(from_edge[:, None], from_edge)
    rim = np.clip(max(1, radius / 10) + 0.5 - depth, 0, 1)[..., None]
    tile = np.empty((corner, corner, 4), np.uint8)
    tile[..., 2::-1] = np.rint(np.add(colour, rim * np.subtract(edge or colour, colour)))
    tile[..., 3] = np.rint(np.clip(depth + 0.5, 0, 1) * 255 * opacity)
    across, down = (np.minimum(np.minimum(np.arange(side), np.arange(side)[::-1]), corner - 1) for side in size)
    pixels = tile.view(np.uint32)[..., 0].take(across, axis=1).take(down, axis=0)
    return pygame.image.frombuffer(pixels.data, size, "BGRA").copy()
