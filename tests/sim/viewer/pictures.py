"""Draws pictures as arrays, and reads colours from them."""

import numpy as np
import pygame

from sim.viewer.camera import Camera
from sim.viewer.options import PANELS, Options

SIZE = (640, 360)
BARE = Options(**dict.fromkeys(PANELS, False))


def array(surface):
    """[row, column, colour]"""
    return pygame.surfarray.array3d(surface).swapaxes(0, 1).astype(np.int16)


def picture(renderer, time_s, camera, options=BARE):
    surface = pygame.Surface(camera.size, 0, 32)
    renderer.draw(surface, time_s, camera, options)
    return array(surface)


def close_up(x_m, y_m, px_per_m=4.0, size=(200, 200)):
    return Camera(x_m, y_m, px_per_m, size)


def colour_at(pixels, camera, x_m, y_m):
    """Worked out here, and not by the camera, so that a wrong mapping shows."""
    column = camera.size[0] / 2 + (x_m - camera.x_m) * camera.px_per_m
    row = camera.size[1] / 2 - (y_m - camera.y_m) * camera.px_per_m
    return pixels[int(row), int(column)]


def nearest(colour, colours):
    return int(np.abs(np.subtract(colours, colour)).sum(axis=1).argmin())


def count_of(pixels, colour, within=12):
    return int((np.abs(pixels - colour).max(axis=-1) <= within).sum())
