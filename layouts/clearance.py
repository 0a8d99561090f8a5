"""How much room an AGV needs, worked out from its body and its turning radius."""

import math

from layouts.terminal import Vehicle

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


def swing_m(vehicle: Vehicle) -> float:
    """How far the outer corners of a turning body, with its margin, swing from the path of its centre."""
    radius, half_length, half_width = vehicle.turning_radius_m, *half_body_m(vehicle)
    # A claim covers a whole piece of the turn, over which the body turns through this angle either way.
    angle = TURN_PIECE_M / (2 * radius)
    outer = radius + half_width + (half_length + TURN_PIECE_M / 4) * angle
    return math.hypot(outer, half_length + TURN_PIECE_M / 2 + half_width * angle) - radius


def pull_out_m(vehicle: Vehicle, pitch_m: float) -> float:
    """How far an AGV drives straight out of a row of parked ones, `pitch_m` apart, before it may turn."""
    radius, beside = vehicle.turning_radius_m, pitch_m - vehicle.width_m / 2 - MARGIN_M
    tail = math.sqrt(max(0.0, (radius + swing_m(vehicle)) ** 2 - (radius + beside) ** 2))
    return vehicle.length_m / 2 + MARGIN_M + tail


def sideways_m(vehicle: Vehicle, offset_m: float) -> float:
    """The distance ahead that two opposite arcs take to move an AGV sideways, by at most twice its radius."""
    radius = vehicle.turning_radius_m
    return 2 * radius * math.sin(math.acos(1 - abs(offset_m) / (2 * radius)))


def fan_m(vehicle: Vehicle, handover_lanes: int) -> float:
    """The depth over which a block's handover lanes fan out from its one gate."""
    if handover_lanes == 1:
        return vehicle.length_m / 2 + MARGIN_M
    radius, pitch = vehicle.turning_radius_m, vehicle.width_m + HANDOVER_GAP_M
    # The nose must have swung clear of the AGV in the next lane in before it draws level with it.
    inner = (handover_lanes // 2 - 1) * pitch + vehicle.width_m / 2 + MARGIN_M
    nose = math.sqrt((radius + swing_m(vehicle)) ** 2 - max(0.0, radius - inner) ** 2)
    widest = sideways_m(vehicle, min(2 * radius, handover_lanes // 2 * pitch))
    return max(nose, widest if handover_lanes > 3 else 0) + vehicle.length_m / 2 + MARGIN_M + 0.5


def stop_corridor_m(vehicle: Vehicle) -> float:
    """The least distance between two cranes at which the way into one's stop keeps clear of the other's."""
    return vehicle.turning_radius_m + STOP_APPROACH_M + swing_m(vehicle) + vehicle.length_m / 2 + MARGIN_M
