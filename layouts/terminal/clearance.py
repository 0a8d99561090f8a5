"""How much room an AGV needs, worked out from its body and its turning radius."""

import math
from functools import lru_cache

import numpy as np
import shapely

from layouts.terminal.parts import Vehicle

MARGIN_M = 0.2
"""Kept free on every side of a body, so two bodies never come within twice this."""

HANDOVER_GAP_M = 2.0
"""Between the bodies of AGVs in neighbouring handover lanes."""

STOP_APPROACH_M = 3.0
"""The straight between the turn into a work lane and the stop."""

TURN_PIECE_M = 1.0
STRAIGHT_PIECE_M = 5.0


def half_body_m(vehicle: Vehicle) -> tuple[float, float]:
    """Half the length and half the width of a body with its margin."""
    return vehicle.length_m / 2 + MARGIN_M, vehicle.width_m / 2 + MARGIN_M


def _half_turning_body_m(vehicle: Vehicle) -> tuple[float, float]:
    """A claim covers a whole piece of a turn, over which the body moves on and turns a little."""
    half_length, half_width = half_body_m(vehicle)
    angle = TURN_PIECE_M / (2 * vehicle.turning_radius_m)
    return half_length + TURN_PIECE_M / 2 + half_width * angle, half_width + (half_length + TURN_PIECE_M / 4) * angle


def swing_m(vehicle: Vehicle) -> float:
    """How far the outer corners of a turning body, with its margin, swing from the path of its centre."""
    long, wide = _half_turning_body_m(vehicle)
    return math.hypot(vehicle.turning_radius_m + wide, long) - vehicle.turning_radius_m


def pull_out_m(vehicle: Vehicle, pitch_m: float) -> float:
    """How far an AGV drives straight out of a row of parked ones, `pitch_m` apart, before it may turn."""
    radius, beside = vehicle.turning_radius_m, pitch_m - vehicle.width_m / 2 - MARGIN_M
    tail = math.sqrt(max(0.0, (radius + swing_m(vehicle)) ** 2 - (radius + beside) ** 2))
    return vehicle.length_m / 2 + MARGIN_M + tail


def sideways_m(vehicle: Vehicle, offset_m: float) -> float:
    """The distance ahead that two opposite arcs take to move an AGV sideways, by at most twice its radius."""
    radius = vehicle.turning_radius_m
    return 2 * radius * math.sin(math.acos(1 - abs(offset_m) / (2 * radius)))


@lru_cache(maxsize=32)
def fan_m(vehicle: Vehicle, handover_lanes: int) -> float:
    """The depth over which a block's handover lanes fan out from its one gate.

    A body on its way into one lane must have swung clear of the AGVs in the others before it draws level with them.
    """
    radius, pitch = vehicle.turning_radius_m, vehicle.width_m + HANDOVER_GAP_M
    half_length, half_width = half_body_m(vehicle)
    long, wide = _half_turning_body_m(vehicle)
    depth = 2 * half_length if handover_lanes > 1 else half_length
    outermost = handover_lanes // 2
    for lane in range(1, outermost + 1):
        offset = min(lane * pitch, 2 * radius)
        ahead, angles = sideways_m(vehicle, offset), np.linspace(0, math.acos(1 - offset / (2 * radius)), 100)
        x, y = radius * (1 - np.cos(angles)), radius * np.sin(angles)
        middles, angles = np.r_[np.c_[x, y], np.c_[offset - x, ahead - y]], np.r_[angles, angles]
        along, across = long * np.c_[np.sin(angles), np.cos(angles)], wide * np.c_[np.cos(angles), -np.sin(angles)]
        corners = [
            middles + along + across,
            middles + along - across,
            middles - along - across,
            middles - along + across,
        ]
        bodies = shapely.polygons(np.stack(corners, axis=1))
        for other in set(range(-outermost, outermost + 1)) - {lane}:
            strip = shapely.box(other * pitch - half_width, -1e3, other * pitch + half_width, 1e3)
            reach = np.nan_to_num(shapely.bounds(shapely.intersection(bodies, strip))[:, 3]).max()
            depth = max(depth, ahead, float(reach) + half_length + MARGIN_M)
    return depth


def stop_corridor_m(vehicle: Vehicle) -> float:
    """The least distance between two cranes at which the way into one's stop keeps clear of the other's."""
    return vehicle.turning_radius_m + STOP_APPROACH_M + swing_m(vehicle) + vehicle.length_m / 2 + MARGIN_M
