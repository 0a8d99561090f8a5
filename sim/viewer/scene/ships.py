"""A ship without her cargo: hull, deck, hatches, deckhouse and moorings."""

import numpy as np

from layouts.terminal import BOX_LENGTH_M, SHIP_ROW_PITCH_M, Ship
from sim.replay import Floats
from sim.viewer.canvas import Canvas
from sim.viewer.paint.stamps import Stamp, bar, disc
from sim.viewer.theme import BLACK, Theme, mix

_HATCH_M = BOX_LENGTH_M[40] + 0.6
_LIFEBOAT = (232, 126, 62)


class Hull:
    def __init__(self, ship: Ship, theme: Theme) -> None:
        self._ship, self._theme = ship, theme
        self._stern, self._bow = ship.x_m - ship.length_m / 2, ship.x_m + ship.length_m / 2
        self._holds = (min(ship.bays_x_m) - _HATCH_M / 2, max(ship.bays_x_m) + _HATCH_M / 2)
        self._side, self._deck = self._outline(0), self._outline(0.5)
        self._house = _deckhouse(ship.beam_m, theme)
        self._windlass = Stamp(
            [
                bar(0, 0, 1.5, 2.4, theme.dark_steel),
                disc(0, 0, 0.55, theme.steel),
                bar(2, 0, 2.6, 0.3, theme.dark_steel),
            ]
        )
        self._mast = Stamp([disc(0, 0, 0.6, theme.steel), bar(0, 0, 0.25, 3, theme.steel)])

    def draw(self, canvas: Canvas) -> None:
        ship, theme = self._ship, self._theme
        if not canvas.camera.sees(ship.x_m, ship.y_m, ship.length_m / 2 + 20):
            return
        near = canvas.zoom > 1.4
        if near:
            canvas.polygon(self._side + np.array((1.4, -1.8)), mix(theme.water, BLACK, theme.shadow * 0.9))
            canvas.lines(
                self._moorings(), [mix(theme.water, theme.kerb, 0.6)] * 4, max(1, 0.14 * canvas.camera.px_per_m)
            )
        canvas.polygon(self._side, theme.hull if near else mix(theme.deck, theme.hull, 0.45))
        if near:
            canvas.polygon(self._deck, theme.deck)
            forecastle = self._bow - self._holds[1]
            for side in (-1, 1):
                canvas.stamp(self._windlass, self._holds[1] + 0.25 * forecastle, ship.y_m + side * ship.beam_m / 6)
            canvas.stamp(self._mast, self._holds[1] + 0.68 * forecastle, ship.y_m)
        canvas.stamp(self._house, self._holds[0] - 6.5, ship.y_m)

    def _outline(self, inset_m: float) -> Floats:
        """Full beam alongside the bays, a pointed bow and a transom."""
        ship = self._ship
        half, stern, bow = ship.beam_m / 2 - inset_m, self._stern + inset_m, self._bow - 1.7 * inset_m
        shoulder, quarter = self._holds[1] - 4, min(self._holds[0], stern + 18)
        fore, aft = np.sin(np.linspace(0, np.pi / 2, 22))[:-1], np.linspace(1, 0, 9)
        x = np.concatenate(
            [[stern, stern + 0.3], quarter + (stern + 1.2 - quarter) * aft, shoulder + (bow - shoulder) * fore]
        )
        y = half * np.concatenate([[0.68, 0.76], 1 - 0.19 * aft**2.4, (1 - fore**2.5) ** 0.8])
        return np.stack([np.concatenate([x, [bow], x[::-1]]), ship.y_m + np.concatenate([y, [0], -y[::-1]])], axis=1)

    def _moorings(self) -> list[list[tuple[float, float]]]:
        y = self._ship.y_m + self._ship.beam_m / 8
        ends = ((self._bow - 9, 1), (self._stern + 4, -1))
        return [[(x, y), (x + way * reach, 0.2)] for x, way in ends for reach in (13, 21)]


def hatches(ship: Ship) -> list[tuple[float, float, float, float]]:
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
