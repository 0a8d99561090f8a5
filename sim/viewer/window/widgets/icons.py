"""The buttons' signs, drawn from points on a grid of 24 so that they are sharp at any size."""

import math
from itertools import pairwise

import pygame
from pygame import Surface

from layouts.terminal.parts import Point
from sim.viewer.theme import Colour

_STROKE = 1.9
_FINE = 4


def _arc(x: float, y: float, radius: float, from_deg: int = 0, to_deg: int = 360) -> str:
    angles = [math.radians(angle) for angle in range(from_deg, to_deg + 1, 10)]
    return " ".join(f"{x + radius * math.cos(angle):.2f},{y + radius * math.sin(angle):.2f}" for angle in angles)


def _box(left: float, top: float, right: float, bottom: float) -> str:
    return f"{left},{top} {right},{top} {right},{bottom} {left},{bottom} {left},{top}"


# Strokes lie apart by semicolons. One that begins with a star is filled.
_ICONS = {
    "play": "*8,5.5 19,12 8,18.5 8,5.5",
    "pause": f"*{_box(7, 6, 9.5, 18)};*{_box(14.5, 6, 17, 18)}",
    "end": "*6,7 14,12 6,17 6,7;18,6 18,18",
    "next_event": "9,6 15,12 9,18",
    "forward": "6,7 11,12 6,17;13,7 18,12 13,17",
    "next_blocking": "3,7 8,12 3,17;13,8 21,16;21,8 13,16",
    "new_plan": "*12,5 19,12 12,19 5,12 12,5",
    "down": "6,9 12,15 18,9",
    "up": "6,15 12,9 18,15",
    "plus": "12,6 12,18;6,12 18,12",
    "minus": "6,12 18,12",
    "close": "7,7 17,17;17,7 7,17",
    "fit": "4,9 4,4 9,4;15,4 20,4 20,9;20,15 20,20 15,20;9,20 4,20 4,15",
    "legend": f"*{_arc(5, 7, 0.6)};*{_arc(5, 12, 0.6)};*{_arc(5, 17, 0.6)};10,7 20,7;10,12 20,12;10,17 20,17",
    "side": f"{_box(2, 4, 22, 20)};9,4 9,20;11.5,10 19.5,10;16,17 16,7;13,10 13,13",
    "side_alone": "2,8 21,8;12,21 12,3 3,8;18,21 18,8 12,3;12,15 18,15;6,8 6,12;*4.5,13 7.5,13 7.5,16 4.5,16 4.5,13",
    "next_crane": "2,9 14,9;8,20 8,4 2,9;12,20 12,9;17,10 21,14 17,18",
    "theme": f"{_arc(12, 12, 8)};*{_arc(12, 12, 8, 90, 270)} 12,20",
    "panel": f"{_box(3, 5, 21, 19)};15,5 15,19",
    "gantt": "4,6.5 12,6.5;8,12 17,12;13,17.5 20,17.5",
    "open": "3,19 3,5 9,5 11,8 21,8 21,19 3,19",
    "file": "6,3 14,3 19,8 19,21 6,21 6,3",
    "save": "12,4 12,15;7.5,11 12,15.5 16.5,11;4,16 4,20 20,20 20,16",
    "record": f"{_box(3, 7, 15, 17)};15,11 21,7.5 21,16.5 15,13",
    "still": f"3,8 7,8 9,5 15,5 17,8 21,8 21,19 3,19 3,8;{_arc(12, 13, 3)}",
    "storyboard": f"{_box(3, 5, 21, 19)};12,9 12,15;9,12 15,12",
    "help": f"{_arc(12, 8.5, 4, 180, 410)} 12,13.5 12,15;*{_arc(12, 19, 0.3)}",
    "find": f"{_arc(10.5, 10.5, 6)};15,15 20,20",
    "follow": f"{_arc(12, 12, 6)};12,3 12,7;12,17 12,21;3,12 7,12;17,12 21,12",
    "run": f"{_arc(12, 12, 7.5, 30, 320)};19,3.5 19,8.5 14,8.5",
    "compare": f"{_box(3, 5, 21, 19)};9,5 9,19;15,5 15,19",
    "beside": f"{_box(3, 5, 21, 19)};12,5 12,19",
    "break_down": f"12,4 21,19.5 3,19.5 12,4;12,10 12,13.5;*{_arc(12, 16.6, 0.1)}",
    "ruler": f"{_box(2, 8, 22, 16)};7,8 7,12;12,8 12,12;17,8 17,12",
    "undo": f"9,5 4,10 9,15;4,10 {_arc(15, 14.5, 4.5, 270, 450)} 11,19",
    "turn_lane": "4,8 20,8;16,4 20,8 16,12;20,16 4,16;8,12 4,16 8,20",
    "close_area": f"{_box(3, 6, 21, 18)};6,18 14,6;12,18 20,6",
    "cure": "9,4 15,4 15,9 20,9 20,15 15,15 15,20 9,20 9,15 4,15 4,9 9,9 9,4",
    "crane": "2,8 22,8;8,21 8,8 11,3 14,8 14,21;8,14 14,14;11,3 21,8;19,8 19,13",
}
_MIRRORED = {"start": "end", "previous_event": "next_event", "back": "forward", "previous_blocking": "next_blocking"}
_SAME = {
    "plus": ("faster", "zoom_in", "gantt_in", "add_lane"),
    "minus": ("slower", "zoom_out", "gantt_out"),
    "down": ("pan_down", "next_row", "gantt_down"),
    "up": ("pan_up", "previous_row", "gantt_up"),
    "close": ("deselect", "close_pane", "remove"),
    "next_event": ("pan_right", "next_pane"),
}
_ICONS |= {name: _ICONS[drawn] for drawn, names in _SAME.items() for name in names}
_MIRRORED |= {"pan_left": "next_event", "root": "forward", "redo": "undo"}


def has_icon(name: str) -> bool:
    return name in _ICONS or name in _MIRRORED


def icon(name: str, side_px: int, colour: Colour) -> Surface:
    if name in _MIRRORED:
        return pygame.transform.flip(icon(_MIRRORED[name], side_px, colour), True, False)
    large, scale = Surface((side_px * _FINE,) * 2, pygame.SRCALPHA, 32), side_px * _FINE / 24
    large.fill((*colour, 0))
    for stroke in _ICONS[name].split(";"):
        pairs = (pair.split(",") for pair in stroke.lstrip("*").split())
        points = [(float(x) * scale, float(y) * scale) for x, y in pairs]
        if stroke.startswith("*"):
            pygame.draw.polygon(large, colour, points)
        _draw_stroke(large, points, _STROKE * scale / 2, colour)
    return pygame.transform.smoothscale(large, (side_px, side_px))


def _draw_stroke(surface: Surface, points: list[Point], radius: float, colour: Colour) -> None:
    for start, end in pairwise(map(pygame.Vector2, points)):
        dots = max(1, round(start.distance_to(end)))
        for dot in range(dots + 1):
            pygame.draw.circle(surface, colour, start.lerp(end, dot / dots), radius)
