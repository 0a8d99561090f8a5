"""The whole terminal, small, with its AGVs and the part that is in view."""

from operator import attrgetter

import pygame
from pygame import Surface

from agents.records import State
from sim.viewer.camera import Bounds, Camera
from sim.viewer.canvas import Canvas
from sim.viewer.options import Underlay
from sim.viewer.paint.shapes import card
from sim.viewer.scene.moment import Moment
from sim.viewer.scene.scenery import Scenery
from sim.viewer.theme import Colour

_LARGEST = (520, 190)
_BORDER = 6
_MOST_OF_THE_HEIGHT = 0.3  # In a low map, a taller one would cover what the camera has gone to.


def is_needed(camera: Camera, bounds_m: Bounds) -> bool:
    """Whether less than half of the terminal's length or depth is in view."""
    west, seaward, east, inland = camera.bounds_m
    return east - west < 0.5 * (bounds_m[2] - bounds_m[0]) or inland - seaward < 0.5 * (bounds_m[3] - bounds_m[1])


class Minimap:
    """The card that shows the whole terminal, with a frame round the part that is in view."""

    def __init__(self, canvas: Canvas, scenery: Scenery, bounds_m: Bounds, within_px: float) -> None:
        ui, theme = canvas.ui, canvas.theme
        width_m, depth_m = bounds_m[2] - bounds_m[0], bounds_m[3] - bounds_m[1]
        most_high_px = min(_LARGEST[1] * ui, _MOST_OF_THE_HEIGHT * canvas.surface.height)
        scale = min(min(_LARGEST[0] * ui, within_px) / width_m, most_high_px / depth_m)
        size, border = (max(8, round(width_m * scale)), max(8, round(depth_m * scale))), round(_BORDER * ui)
        ground = Surface(size, 0, 32)
        scenery.paint(canvas.on(ground, Camera.fit(bounds_m, size)), 0, Underlay())
        self._card = card((size[0] + 2 * border, size[1] + 2 * border), 9 * ui, theme.panel, theme.panel_edge)
        self._inside = self._card.blit(ground, (border, border))
        self.camera = Camera.fit(bounds_m, size).resized(self._card.size)
        self._dots = [
            _dot(theme.states[state], max(2, round(2.4 * ui)) * (1 + (state >= State.BLOCKED))) for state in State
        ]

    def draw(self, canvas: Canvas, moment: Moment) -> Surface:
        picture, theme, (x_px, y_px), scale = (
            self._card.copy(),
            canvas.theme,
            self.camera.origin_px,
            self.camera.px_per_m,
        )
        picture.set_clip(self._inside)
        dots = [(dot, x_px - dot.width / 2, y_px - dot.height / 2) for dot in self._dots]
        picture.fblits(
            [
                (dot, (left + agv.x_m * scale, top - agv.y_m * scale))
                for agv in sorted(moment.agvs, key=attrgetter("state"))
                for dot, left, top in (dots[agv.state],)
            ]
        )
        west, seaward, east, inland = canvas.camera.bounds_m
        (left, top), (right, bottom) = self.camera.to_px(west, inland), self.camera.to_px(east, seaward)
        view = pygame.Rect(left, top, max(4, right - left), max(4, bottom - top)).clip(self._inside)
        pygame.draw.rect(picture, theme.accent, view, max(1, round(2 * canvas.ui)))
        return picture


def _dot(colour: Colour, side: int) -> Surface:
    dot = Surface((side, side), 0, 32)
    dot.fill(colour)
    return dot
