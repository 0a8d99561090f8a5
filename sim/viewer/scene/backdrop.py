"""All that lies under the machines. It is drawn again only when the camera moves or a pile changes."""

import math
from dataclasses import replace

import numpy as np
from pygame import Surface

from layouts.terminal import Terminal
from sim.heat import blocked_heat, occupancy_heat
from sim.trace import Run
from sim.viewer.canvas import Canvas
from sim.viewer.paint.mosaic import CLEAR, Mosaic, palette
from sim.viewer.scene.cargo import Piles
from sim.viewer.scene.figures import RIBBED_ZOOM, Figures
from sim.viewer.scene.ground import Ground, yard_floor
from sim.viewer.scene.heat_layer import HeatLayer
from sim.viewer.scene.markings import Markings
from sim.viewer.scene.ships import Hull, hatches
from sim.viewer.theme import mix

HEAT_MAPS = ("occupancy", "blocked")


class Backdrop:
    """A terminal's scenery in one theme."""

    def __init__(self, terminal: Terminal, run: Run | None, yard: Piles, holds: Piles, figures: Figures) -> None:
        theme = figures.theme
        self._run, self._yard, self._holds, self._figures = run, yard, holds, figures
        self._ground, self._markings = Ground(terminal, theme, yard), Markings(terminal, run, theme)
        self._hulls = [Hull(ship, theme) for ship in terminal.ships]
        coaming = len(holds.tiles) + 1
        self._bays = Mosaic([(*hatch, coaming) for ship in terminal.ships for hatch in hatches(ship)] + holds.tiles)
        cranes = run.boxes["quay_crane"] if run else np.zeros(0, np.int32)
        self._yard_inks = yard.inks(theme, cranes, yard_floor(theme))
        self._hold_inks = holds.inks(theme, cranes, theme.hold)
        self._coaming_ink = palette(mix(theme.deck, theme.hold, 0.45) if theme.name == "dark" else theme.lane)
        self._heat: dict[str, HeatLayer] = {}
        self._picture, self._shows = Surface((0, 0), 0, 32), tuple[object, ...]()

    def draw(self, canvas: Canvas, time_s: float, overlays: frozenset[str]) -> None:
        shows = (canvas.camera, canvas.ui, overlays, self._yard.changes_by(time_s), self._holds.changes_by(time_s))
        if shows != self._shows:
            if self._picture.size != canvas.camera.size:
                self._picture = Surface(canvas.camera.size, 0, 32)
            self.paint(replace(canvas, surface=self._picture), time_s, overlays)
            self._shows = shows
        canvas.surface.blit(self._picture, (0, 0))

    def heat_layers(self, overlays: frozenset[str]) -> list[HeatLayer]:
        if self._run is None:
            return []
        theme = self._figures.theme
        makers = {"occupancy": (occupancy_heat, theme.heat_occupancy), "blocked": (blocked_heat, theme.heat_blocked)}
        for name in (overlays & makers.keys()) - self._heat.keys():
            self._heat[name] = HeatLayer(makers[name][0](self._run), makers[name][1])
        return [self._heat[name] for name in HEAT_MAPS if name in overlays]

    def paint(self, canvas: Canvas, time_s: float, overlays: frozenset[str]) -> None:
        """Draws afresh, on a plain 32-bit surface of the camera's size."""
        in_yard, aboard = self._yard.uppermost(time_s), self._holds.uppermost(time_s)
        self._ground.draw(canvas, self._yard_inks[in_yard])
        for layer in self.heat_layers(overlays):
            layer.draw(canvas)
        self._markings.draw(canvas, directions="routes" in overlays)
        for hull in self._hulls:
            hull.draw(canvas)
        inks = np.concatenate([[CLEAR], self._hold_inks[aboard], self._coaming_ink])
        self._bays.lay_over(canvas.surface, canvas.camera, inks)
        if canvas.zoom >= RIBBED_ZOOM:
            for piles, top, angle in ((self._yard, in_yard, math.pi / 2), (self._holds, aboard, 0)):
                shown, boxes = piles.in_view(top, canvas.camera), piles.boxes
                for x, y, length_ft in zip(
                    *(column[shown].tolist() for column in (boxes.x_m, boxes.y_m, boxes.length_ft)), strict=True
                ):
                    canvas.stamp(self._figures.ribs(length_ft), x, y, angle)
