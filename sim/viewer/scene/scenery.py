"""Paints all that lies under the machines: the ground, any heat map, the markings, the ships and the boxes at rest."""

import math
from collections.abc import Sequence

import numpy as np
from pygame import Rect

from layouts.terminal.parts import BOX_LENGTH_M, Terminal
from sim.trace.replay import Indices
from sim.trace.run import Run
from sim.viewer.camera import Camera
from sim.viewer.canvas import Canvas
from sim.viewer.options import Underlay
from sim.viewer.paint.mosaic import CLEAR, Mosaic, palette
from sim.viewer.scene.cargo import Piles
from sim.viewer.scene.covers import Covers
from sim.viewer.scene.ground import Ground, yard_floor
from sim.viewer.scene.heat_layer import HEAT_MAPS, HeatLayer, heat_maps
from sim.viewer.scene.machine_stamps import RIBBED_ZOOM, MachineStamps, buried_dot
from sim.viewer.scene.markings import Markings
from sim.viewer.scene.ships import Hull, hatches
from sim.viewer.theme import mix

_STRIPED_ZOOM = 1.3
"""Below this zoom, stripes would only make a box look dim."""

_MOST_HEAT_LAYERS = 6

_PILE_REACH_M = 13.0
"""From the middle of a box to the far end of one that it lies on."""


class Scenery:
    """Paints one terminal's scenery in one theme."""

    def __init__(
        self,
        terminal: Terminal,
        run: Run | None,
        yard: Piles,
        holds: Piles,
        covers: Covers,
        stamps: MachineStamps,
        peers: Sequence[Run],
    ) -> None:
        self._peers, self._covers = peers, covers
        theme = stamps.theme
        self._run, self._yard, self._holds, self._stamps = run, yard, holds, stamps
        self._ground, self._markings = Ground(terminal, theme, yard), Markings(terminal, run, theme)
        self._hulls = [Hull(ship, theme) for ship in terminal.ships]
        coaming = len(holds.tiles) + len(covers.tiles) + 1
        coamings = [(*hatch, coaming) for ship in terminal.ships for hatch in hatches(ship)]
        self._bays = Mosaic(coamings + covers.tiles + holds.tiles)
        cranes = run.boxes["quay_crane"] if run else np.zeros(0, np.int32)
        self._yard_inks = yard.inks(theme, cranes, yard_floor(theme), theme.yard)
        self._hold_inks = holds.inks(theme, cranes, theme.hold, theme.hold)
        self._coaming_ink = palette(mix(theme.deck, theme.hold, 0.45) if theme.name == "dark" else theme.lane)
        self._cover_ink = palette(theme.hatch_cover)
        self._heat: dict[Underlay, HeatLayer] = {}

    def changes_by(self, time_s: float) -> tuple[int, int]:
        """A count of the changes to the yard's piles and the ships'."""
        return self._yard.changes_by(time_s), self._holds.changes_by(time_s)

    def hatches_at(self, time_s: float) -> bytes:
        """With this and the count of changes the same, two times have the same picture."""
        return self._covers.shut(time_s).tobytes()

    def changed_area(self, camera: Camera, before: tuple[int, int], now: tuple[int, int]) -> Rect:
        """The pixels in view round all the piles that differ between two counts of changes."""
        x_m, y_m = np.hstack(
            [
                [along[piles.changed(*counts)] for along in (piles.boxes.x_m, piles.boxes.y_m)]
                for piles, *counts in zip((self._yard, self._holds), before, now, strict=True)
            ]
        )
        (x, y), reach = camera.to_px(x_m, y_m), _PILE_REACH_M * camera.px_per_m + 3
        seen = (x > -reach) & (x < camera.size[0] + reach) & (y > -reach) & (y < camera.size[1] + reach)
        if not seen.any():
            return Rect()
        x, y = x[seen], y[seen]
        return Rect(x.min(), y.min(), np.ptp(x), np.ptp(y)).inflate(2 * reach, 2 * reach).clip((0, 0), camera.size)

    def heat_layer(self, underlay: Underlay) -> HeatLayer | None:
        wanted = underlay._replace(overlays=underlay.overlays.intersection(HEAT_MAPS))
        if self._run and wanted.overlays and wanted not in self._heat:
            if len(self._heat) >= _MOST_HEAT_LAYERS:
                self._heat.clear()
            self._heat[wanted] = HeatLayer(heat_maps(self._run, self._peers, wanted, self._stamps.theme))
        return self._heat.get(wanted)

    def paint(self, canvas: Canvas, time_s: float, underlay: Underlay, within: Rect | None = None) -> None:
        """Draws afresh, on a plain 32-bit surface of the camera's size. What lies outside `within` is spoilt."""
        within = within or canvas.surface.get_rect()
        in_yard, aboard = self._yard.uppermost(time_s), self._holds.uppermost(time_s)
        self._ground.draw(canvas, self._yard_inks[in_yard], within)
        if heat := self.heat_layer(underlay):
            heat.draw(canvas, within)
        self._markings.draw(canvas, directions="routes" in underlay.overlays)
        for hull in self._hulls:
            hull.draw(canvas, within)
        covered = self._covers.showing(time_s, aboard)
        piles = np.where(covered, self._cover_ink, self._hold_inks[aboard])
        seams = np.where(covered.reshape(-1, 3).any(axis=1), self._cover_ink, self._coaming_ink)
        inks = np.concatenate([[CLEAR], piles, seams[: len(self._covers.tiles)], self._coaming_ink])
        self._bays.lay_over(canvas.surface, canvas.camera, inks, within)
        self._mark(canvas, self._yard, in_yard, math.pi / 2)
        self._mark(canvas, self._holds, aboard[~covered], 0)
        if canvas.zoom >= _STRIPED_ZOOM:
            self._mark_buried(canvas, time_s)

    def _mark_buried(self, canvas: Canvas, time_s: float) -> None:
        """A dot in its own colour shows each load that lies under others. The lower it is, the nearer the apron."""
        piles, boxes, theme = self._yard, self._yard.boxes, canvas.theme
        if not (self._run and len(buried := piles.buried(time_s))):
            return
        shown = piles.in_view(buried, canvas.camera)
        reach_m = np.where(boxes.length_ft[shown] == 20, BOX_LENGTH_M[20], BOX_LENGTH_M[40]) / 2 - 1
        y_m = boxes.y_m[shown] + reach_m * (2 * (boxes.tier[shown] + 0.5) / max(piles.tiers - 1, 1) - 1).clip(-1, 1)
        cranes = self._run.boxes["quay_crane"][boxes.box[shown]]
        for crane in np.unique(cranes).tolist():
            alike = cranes == crane
            canvas.stamp_copies(buried_dot(theme.crane(crane), theme.panel), boxes.x_m[shown[alike]], y_m[alike])

    def _mark(self, canvas: Canvas, piles: Piles, top: Indices, angle_rad: float) -> None:
        """Gives discharges their stripes and, close up, the other boxes their ribs."""
        boxes, ribbed = piles.boxes, canvas.zoom >= RIBBED_ZOOM
        if not (ribbed or (canvas.zoom >= _STRIPED_ZOOM and boxes.is_discharge.any())):
            return
        shown = piles.in_view(top, canvas.camera)
        for striped, mark in ((True, self._stamps.stripes), (False, self._stamps.ribs))[: 1 + ribbed]:
            marked = shown[boxes.is_discharge[shown] == striped]
            for length_ft in np.unique(boxes.length_ft[marked]).tolist():
                alike = marked[boxes.length_ft[marked] == length_ft]
                canvas.stamp_copies(mark(length_ft), boxes.x_m[alike], boxes.y_m[alike], angle_rad)
