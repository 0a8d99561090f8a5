"""A heat map as a translucent sheet over the apron."""

import math

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray

from sim.heat import Heat
from sim.viewer.canvas import Canvas
from sim.viewer.theme import Colour

_MOST_TEXELS = 2_000_000


def ramp(colours: tuple[Colour, ...], shares: ArrayLike) -> NDArray[np.uint8]:
    """Red, green and blue for shares of the peak. The scale is a square root, or one hot spot would hide the rest."""
    stops = np.linspace(0, 1, len(colours))
    return np.stack([np.interp(np.sqrt(shares), stops, part) for part in zip(*colours, strict=True)], -1).astype(
        np.uint8
    )


class HeatLayer:
    def __init__(self, heat: Heat, colours: tuple[Colour, ...]) -> None:
        self.heat, self.colours = heat, colours
        rows, columns = heat.values.shape
        fine = max(1, min(8, math.isqrt(_MOST_TEXELS // (rows * columns))))
        level = np.rint(255 * np.sqrt(heat.values[::-1] / (heat.peak or 1))).astype(np.uint8)
        coarse = pygame.image.frombytes(np.repeat(level, 4).tobytes(), (columns, rows), "RGBA")
        # Smooth scaling keeps the first and last pixels in place, so the blocks are made first and then softened.
        smooth = pygame.transform.box_blur(pygame.transform.scale_by(coarse, fine), fine // 2)
        levels = np.arange(256) / 255
        opacity = 0.92 * np.clip(levels / 0.22, 0, 1)[:, None]
        inks = np.hstack([ramp(colours, levels**2)[:, ::-1] * opacity, 255 * opacity]).astype(np.uint8)
        texels = inks.view(np.uint32)[:, 0][pygame.surfarray.pixels_red(smooth).T]
        self._texels = np.ascontiguousarray(texels)
        self._used_rows, self._used_columns = texels.max(axis=1) > 0, texels.max(axis=0) > 0
        self._texel_m = heat.cell_m / fine

    def draw(self, canvas: Canvas) -> None:
        camera = canvas.camera
        west, _, _, inland = self.heat.extent_m
        left, top = camera.to_px(west, inland)
        texel_px = self._texel_m * camera.px_per_m
        left, columns = _texels_under(camera.size[0], left, texel_px, self._used_columns)
        top, rows = _texels_under(camera.size[1], top, texel_px, self._used_rows)
        if len(columns) and len(rows):
            distinct, row_of = np.unique(rows, return_inverse=True)
            pixels = self._texels[distinct].take(columns, axis=1)[row_of]
            sheet = pygame.image.frombuffer(pixels.data, (len(columns), len(rows)), "BGRA")
            canvas.surface.blit(sheet, (left, top), special_flags=pygame.BLEND_PREMULTIPLIED)


def _texels_under(
    pixels: int, start_px: float, texel_px: float, used: NDArray[np.bool_]
) -> tuple[int, NDArray[np.intp]]:
    """Along one axis: the first pixel that shows any heat, and the texel of each from there to the last that does."""
    texels = np.floor((np.arange(pixels) + 0.5 - start_px) / texel_px).astype(np.intp)
    hot = np.flatnonzero((texels >= 0) & (texels < len(used)) & used[np.clip(texels, 0, len(used) - 1)])
    return (int(hot[0]), texels[hot[0] : hot[-1] + 1]) if len(hot) else (0, hot)
