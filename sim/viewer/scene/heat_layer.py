"""A heat map as a translucent sheet over the apron."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray

from sim.analysis.heat import Heat, blocked_heat, heat_difference, occupancy_heat
from sim.analysis.time_span import WHOLE_RUN, TimeSpan
from sim.trace.run import Run
from sim.viewer.canvas import Canvas
from sim.viewer.options import Underlay
from sim.viewer.theme import Colour, Theme

_MOST_TEXELS = 2_000_000

HEAT_MAPS = {"occupancy": occupancy_heat, "blocked": blocked_heat}
_known: WeakKeyDictionary[Run, dict[tuple[str, TimeSpan], Heat]] = WeakKeyDictionary()


def heat_of(run: Run, name: str, span: TimeSpan = WHOLE_RUN) -> Heat:
    """The heat map of that name. It is worked out once for a run, and shared by all themes, panes and threads."""
    known = _known.setdefault(run, {})
    if (name, span) not in known:
        for key in [key for key in list(known) if key[1] not in (span, WHOLE_RUN)]:
            known.pop(key, None)
        known[name, span] = HEAT_MAPS[name](run, span)
    return known[name, span]


def ramp(colours: tuple[Colour, ...], shares: ArrayLike) -> NDArray[np.uint8]:
    """Red, green and blue for shares of the peak. The scale is a square root, or one hot spot would hide the rest."""
    stops = np.linspace(0, 1, len(colours))
    return np.stack([np.interp(np.sqrt(shares), stops, part) for part in zip(*colours, strict=True)], -1).astype(
        np.uint8
    )


class HeatMap(NamedTuple):
    """A grid of heat, with the colours and the scale in which it is shown."""

    heat: Heat
    colours: tuple[Colour, ...]
    peak: float  # the top of the scale
    below: tuple[Colour, ...] = ()  # the colours of a difference that is less than 0, down to minus the peak


def heat_maps(run: Run, peers: Sequence[Run], underlay: Underlay, theme: Theme) -> list[HeatMap]:
    """What one run shows, on a scale that it shares with its `peers`. Of two differences, only one is shown."""
    names, span = [name for name in HEAT_MAPS if name in underlay.overlays], underlay.heat_span
    if underlay.heat_difference and peers and run is not peers[0]:
        heats = {one: heat_difference(HEAT_MAPS[names[-1]], one, peers[0], span) for one in {run, *peers[1:]}}
        return [HeatMap(heats[run], theme.heat_more, max(heat.peak for heat in heats.values()), theme.heat_less)]
    colours = {"occupancy": theme.heat_occupancy, "blocked": theme.heat_blocked}
    alike = [run] if underlay.heat_difference else [run, *peers]
    return [
        HeatMap(heat_of(run, name, span), colours[name], max(heat_of(one, name, span).peak for one in alike))
        for name in names
    ]


def _softened(level: NDArray[np.uint16], fine: int, radii: Sequence[int]) -> NDArray[np.uint16]:
    """Each cell as a square of `fine` texels, under a box blur of each radius. Smooth scaling would shift the cells."""
    for _ in range(2):
        level = np.repeat(level.T, fine, axis=0)
        for radius in radii:
            padded, rows = np.pad(level, ((radius, radius), (0, 0)), "edge"), len(level)
            level = reduce(np.add, (padded[top : top + rows] for top in range(2 * radius + 1))) // (2 * radius + 1)
    return level


def _sheet(values: NDArray[np.float64], colours: tuple[Colour, ...], peak: float, fine: int) -> pygame.Surface:
    """Premultiplied, with `fine` texels each way for a cell."""
    level = np.rint(255 * np.sqrt(values[::-1].clip(0) / (peak or 1))).astype(np.uint16)
    # Without a glow, the mark of one stopped AGV would pass for the AGV itself.
    shown = np.maximum(_softened(level, fine, [fine // 2]), _softened(level, fine, [fine, fine]))
    levels = np.arange(256) / 255
    opacity = 0.92 * np.clip(levels / 0.36, 0, 1)[:, None]
    inks = np.hstack([ramp(colours, levels**2)[:, ::-1] * opacity, 255 * opacity]).astype(np.uint8, order="C")
    return pygame.image.frombuffer(inks.view(np.uint32).take(shown).data, shown.shape[::-1], "BGRA")


class HeatLayer:
    """Draws one or more heat maps over the apron, each on top of the one before."""

    def __init__(self, maps: Sequence[HeatMap]) -> None:
        self.maps, heat = maps, maps[0].heat
        fine = max(1, min(8, math.isqrt(_MOST_TEXELS // heat.values.size)))
        sheet, *others = (
            _sheet(sign * one.heat.values, colours, one.peak, fine)
            for one in maps
            for sign, colours in ((-1, one.below), (1, one.colours))
            if colours
        )
        for other in others:
            sheet.blit(other, (0, 0), special_flags=pygame.BLEND_PREMULTIPLIED)
        self._texel_m, used = heat.cell_m / fine, sheet.get_bounding_rect()
        self._sheet = sheet.subsurface(used).copy()
        self._corner_m = heat.extent_m[0] + used.left * self._texel_m, heat.extent_m[3] - used.top * self._texel_m

    def draw(self, canvas: Canvas, within: pygame.Rect) -> None:
        """The sheet is soft enough to be stretched without smoothing, and to lie to the nearest pixel."""
        camera, texel_px = canvas.camera, self._texel_m * canvas.camera.px_per_m
        left_px, top_px = camera.to_px(*self._corner_m)
        left, width, x_px, width_px = _in_view(self._sheet.width, left_px, texel_px, camera.size[0])
        top, height, y_px, height_px = _in_view(self._sheet.height, top_px, texel_px, camera.size[1])
        area = pygame.Rect(x_px, y_px, width_px, height_px)
        if min(area.size) > 0 and (shown := area.clip(within)):
            stretched = pygame.transform.scale(self._sheet.subsurface(left, top, width, height), area.size)
            canvas.surface.blit(stretched, shown, shown.move(-x_px, -y_px), pygame.BLEND_PREMULTIPLIED)


def _in_view(texels: int, start_px: float, texel_px: float, pixels: int) -> tuple[int, int, int, int]:
    """Along one axis: the first texel in view and how many are, and the same for the pixels that they cover."""
    first, last = max(0, math.floor(-start_px / texel_px)), min(texels, math.ceil((pixels - start_px) / texel_px))
    from_px, to_px = round(start_px + first * texel_px), round(start_px + last * texel_px)
    return first, last - first, from_px, to_px - from_px
