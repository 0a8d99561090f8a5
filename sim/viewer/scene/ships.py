"""A ship without her cargo: hull, deck, hatches, deckhouse and moorings."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from pygame import Rect

from layouts.terminal.parts import BOX_LENGTH_M, SHIP_ROW_PITCH_M, Point, Ship
from sim.viewer.camera import Bounds
from sim.viewer.canvas import Canvas
from sim.viewer.paint.lines import Paths
from sim.viewer.paint.shapes import FilledShape
from sim.viewer.paint.stamps import Stamp, bar, disc
from sim.viewer.theme import BLACK, Colour, Theme, mix

_HATCH_M = BOX_LENGTH_M[40] + 0.6
_MOORINGS_M = 20.0
_LIFEBOAT = (232, 126, 62)


class _HullOutline(NamedTuple):
    """A hull as a bow, a middle and a stern. The long middle is far quicker to draw as a plain rectangle."""

    bow: FilledShape
    stern: FilledShape
    middle_m: Bounds

    def fill(self, canvas: Canvas, colour: Colour) -> None:
        canvas.polygon(self.bow, colour)
        canvas.polygon(self.stern, colour)
        canvas.rectangle(self.middle_m, colour)


class Hull:
    """Draws one ship without her cargo."""

    def __init__(self, ship: Ship, theme: Theme) -> None:
        self._ship, self._theme = ship, theme
        self._stern, self._bow = ship.x_m - ship.length_m / 2, ship.x_m + ship.length_m / 2
        self._holds = (min(ship.bays_x_m) - _HATCH_M / 2, max(ship.bays_x_m) + _HATCH_M / 2)
        self._side, self._deck = self._shape(0), self._shape(0.5)
        shadow = self._shape(0, (1.4, -1.8))
        west, seaward, east, _ = shadow.middle_m
        self._shadow = shadow._replace(middle_m=(west, seaward, east, seaward + 3))  # The hull hides the rest.
        self._house = _deckhouse(ship.beam_m, theme)
        self._windlass = Stamp(
            [
                bar(0, 0, 1.5, 2.4, theme.dark_steel),
                disc(0, 0, 0.55, theme.steel),
                bar(2, 0, 2.6, 0.3, theme.dark_steel),
            ]
        )
        self._mast = Stamp([disc(0, 0, 0.6, theme.steel), bar(0, 0, 0.25, 3, theme.steel)])

    def draw(self, canvas: Canvas, within: Rect) -> None:
        """Draws nothing if she and her moorings lie outside `within`."""
        ship, theme, camera = self._ship, self._theme, canvas.camera
        left, right = camera.x_px(self._stern - _MOORINGS_M) - 2, camera.x_px(self._bow + _MOORINGS_M) + 2
        if right < within.left or left > within.right or camera.y_px(1.0) > within.bottom:
            return
        near = canvas.zoom > 1.4
        if near:
            self._shadow.fill(canvas, mix(theme.water, BLACK, theme.shadow * 0.9))
            canvas.lines(self._moorings, [mix(theme.water, theme.kerb, 0.6)] * 4, max(1, 0.14 * canvas.camera.px_per_m))
        self._side.fill(canvas, theme.hull if near else mix(theme.deck, theme.hull, 0.45))
        if near:
            self._deck.fill(canvas, theme.deck)
            forecastle = self._bow - self._holds[1]
            for side in (-1, 1):
                canvas.stamp(self._windlass, self._holds[1] + 0.25 * forecastle, ship.y_m + side * ship.beam_m / 6)
            canvas.stamp(self._mast, self._holds[1] + 0.68 * forecastle, ship.y_m)
        canvas.stamp(self._house, self._holds[0] - 6.5, ship.y_m)

    def _shape(self, inset_m: float, shift_m: Point = (0, 0)) -> _HullOutline:
        """Full beam alongside the bays, a pointed bow and a transom."""
        ship = self._ship
        half, stern, bow = ship.beam_m / 2 - inset_m, self._stern + inset_m, self._bow - 1.7 * inset_m
        shoulder, quarter = self._holds[1] - 4, min(self._holds[0], stern + 18)
        fore, aft = np.sin(np.linspace(0, np.pi / 2, 22))[:-1], np.linspace(0, 1, 9)
        east, y_m = shift_m[0], ship.y_m + shift_m[1]

        def mirrored(x_m: list[float], shares: list[float]) -> FilledShape:
            side = np.stack([np.add(x_m, east), np.multiply(shares, half)], axis=1)
            return FilledShape(np.vstack([side, (side * (1, -1))[side[:, 1] > 0][::-1]]) + np.array((0, y_m)))

        # Both ends run on under the middle, so that no seam shows.
        fore_x, aft_x = shoulder + (bow - shoulder) * fore, quarter + (stern + 1.2 - quarter) * aft
        return _HullOutline(
            mirrored([shoulder - 3, *fore_x, bow], [1, *(1 - fore**2.5) ** 0.8, 0]),
            mirrored([quarter + 3, *aft_x, stern + 0.3, stern], [1, *(1 - 0.19 * aft**2.4), 0.76, 0.68]),
            (quarter + east, y_m - half, shoulder + east, y_m + half),
        )

    @cached_property
    def _moorings(self) -> Paths:
        y = self._ship.y_m + self._ship.beam_m / 8
        ends = ((self._bow - 9, 1), (self._stern + 4, -1))
        return Paths.through([[(x, y), (x + way * reach, 0.2)] for x, way in ends for reach in (13, 21)])


def hatches(ship: Ship) -> list[Bounds]:
    half = ship.rows * SHIP_ROW_PITCH_M / 2 + 0.1
    return [(x - _HATCH_M / 2, ship.y_m - half, x + _HATCH_M / 2, ship.y_m + half) for x in ship.bays_x_m]


def _deckhouse(beam_m: float, theme: Theme) -> Stamp:
    width, shade = beam_m * 0.68, mix(theme.house, theme.dark_steel, 0.4)
    return Stamp(
        [
            bar(0, 0, 8.5, width, BLACK, theme.shadow)._replace(cast_m=(1.3, -1.5)),
            bar(0, 0, 8.5, width, shade),
            *(bar(-1.4, side * (width / 2 + 0.9), 4.2, 1.3, _LIFEBOAT) for side in (-1, 1)),
            bar(0.4, 0, 6.5, width - 2.4, theme.house),
            bar(2.6, 0, 2.4, beam_m - 0.6, shade),
            bar(2.6, 0, 1.9, beam_m - 1.1, theme.house),
            bar(3.5, 0, 0.5, width * 0.62, theme.dark_steel),
            bar(0, 0, 0.35, 4, theme.dark_steel),
            bar(-6.8, 0, 3.8, 5, shade),
            bar(-6.8, 0, 2.4, 3.4, mix(theme.dark_steel, BLACK, 0.55)),
        ]
    )
