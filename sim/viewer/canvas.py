"""A surface, with all that it takes to draw on it in metres."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pygame import Rect, Surface

from sim.viewer.camera import Bounds, Camera
from sim.viewer.paint import shapes
from sim.viewer.paint.changes import ChangedPixels
from sim.viewer.paint.lettering import Lettering
from sim.viewer.paint.lines import Paths, as_complex, as_pairs
from sim.viewer.paint.stamps import Figure, Stamp, StampPrinter
from sim.viewer.theme import Colour, Theme


@dataclass(frozen=True, slots=True)
class Canvas:
    """A surface together with its camera and theme, so that shapes can be drawn on it in metres."""

    surface: Surface
    camera: Camera
    theme: Theme
    ui: float  # the size of text and lines, relative to that at 1920 × 1080
    printer: StampPrinter
    lettering: Lettering
    changes: ChangedPixels | None = None  # If given, it is told of each stamp, rectangle, line and picture.

    @property
    def zoom(self) -> float:
        """The map's scale divided by the size of text.

        It decides how much detail is drawn, so a still at 8K shows the same things as one at 2K.
        """
        return self.camera.px_per_m / self.ui

    def on(self, surface: Surface, camera: Camera | None = None) -> "Canvas":
        """The same means of drawing, for another surface."""
        return Canvas(surface, camera or self.camera, self.theme, self.ui, self.printer, self.lettering)

    def part(self, area: Rect, camera: Camera | None = None) -> "Canvas":
        """For an area of this surface."""
        surface = self.surface.subsurface(area)
        return Canvas(surface, camera or self.camera, self.theme, self.ui, self.printer, self.lettering, self.changes)

    def note(self, look: Hashable, area: Rect) -> None:
        """Tells of something that was drawn straight onto the surface."""
        if self.changes:
            self.changes.note(self.surface, look, area)

    def pictures(self, placed: Sequence[tuple[Surface, tuple[int, int] | Rect]]) -> None:
        """Lays pictures, each with its top left corner at a pixel."""
        self.surface.fblits(placed)
        if self.changes:
            self.changes.note_pictures(self.surface, placed)

    def stamp(self, stamp: Stamp, x_m: float, y_m: float, angle_rad: float = 0) -> None:
        self.stamp_each([(stamp, x_m, y_m, angle_rad)])

    def stamp_each(self, figures: Iterable[Figure]) -> None:
        """Much quicker than stamping one at a time. Each lies over the ones before, and any may be out of view."""
        self.printer.print_each(self.surface, figures, self.camera.origin_px, self.camera.px_per_m, self.changes)

    def stamp_copies(
        self, stamp: Stamp, x_m: NDArray[np.float64], y_m: NDArray[np.float64], angle_rad: float = 0
    ) -> None:
        """One stamp at many places, which should be in view."""
        self.printer.print_copies(self.surface, stamp, *self.camera.to_px(x_m, y_m), self.camera.px_per_m, angle_rad)

    def rectangle(self, bounds_m: Bounds, colour: Colour, opacity: float = 1) -> None:
        west, seaward, east, inland = bounds_m
        (x_px, y_px), scale = self.camera.origin_px, self.camera.px_per_m
        edges = (x_px + west * scale, y_px - inland * scale, x_px + east * scale, y_px - seaward * scale)
        shapes.rectangle(self.surface, edges, colour, opacity)
        if self.changes:
            area = Rect(edges[0], edges[1], edges[2] - edges[0], edges[3] - edges[1])
            self.note((edges, colour, opacity), area.inflate(4, 4))

    def polygon(self, outline: shapes.FilledShape, colour: Colour) -> None:
        if self.camera.sees(*outline.circle_m):
            outline.fill(self.surface, self.pixels(outline.corners_m), colour)

    def lines(self, paths_m: Paths, colours: Sequence[Colour], width_px: float | NDArray[np.float64]) -> None:
        paths_m.draw(self.surface, self.camera.origin_px, self.camera.px_per_m, colours, width_px, self.changes)

    def pixels(self, points_m: ArrayLike) -> NDArray[np.float64]:
        return as_pairs(as_complex(points_m).conj() * self.camera.px_per_m + complex(*self.camera.origin_px))


def strips_of(canvas: Canvas) -> Iterator[tuple[int, Canvas]]:
    """The top row and the canvas of each strip of a folded camera, with the rest blanked; or else the canvas itself."""
    surface, (width, height), blank_from = canvas.surface, canvas.camera.size, 0
    for top, camera in canvas.camera.strips:
        shapes.rectangle(surface, (0, blank_from, width, top), canvas.theme.panel)
        yield top, canvas.part(Rect((0, top), camera.size), camera)
        blank_from = top + camera.size[1]
    if canvas.camera.strips:
        shapes.rectangle(surface, (0, blank_from, width, height), canvas.theme.panel)
    else:
        yield 0, canvas
