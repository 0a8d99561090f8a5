"""What stands still in the side view: the ground, the water, a ship's hull and the quay crane's frame."""

from collections.abc import Sequence

import numpy as np

from layouts.terminal.parts import (
    PLATFORM_HEIGHT_M,
    PLATFORM_SLOT_PITCH_M,
    SHIP_ROW_PITCH_M,
    Point,
    Ship,
    Terminal,
)
from sim.viewer.canvas import Canvas
from sim.viewer.paint.lines import Paths
from sim.viewer.paint.shapes import FilledShape
from sim.viewer.side.profile import HULL_BOTTOM_M, WATER_M, Profile, keel_m
from sim.viewer.theme import Colour, Theme, mix

_FAR_M = 1e5
_LEG_M = 1.5


def sky(theme: Theme) -> Colour:
    return mix(theme.outside, theme.water, 0.14)


def draw_ground(canvas: Canvas, terminal: Terminal) -> None:
    theme = canvas.theme
    canvas.surface.fill(sky(theme))
    canvas.rectangle((-_FAR_M, -_FAR_M, 0, WATER_M), theme.water)
    canvas.rectangle((0, -_FAR_M, _FAR_M, 0), theme.apron)
    canvas.rectangle((0, -_FAR_M, 0.8, 0), theme.quay)
    canvas.rectangle((0, -0.6, _FAR_M, 0), mix(theme.apron, theme.kerb, 0.3))
    half_m = terminal.lane_pitch_m / 2 - 0.25
    for lane in terminal.lanes:
        canvas.rectangle((lane.y_m - half_m, -0.6, lane.y_m + half_m, 0), theme.kerb)
    half_m = terminal.vehicle.length_m / 2 + 0.8
    for y_m in {slot.y_m for slot in terminal.slots} | {block.handover_y_m for block in terminal.blocks}:
        canvas.rectangle((y_m - half_m, -0.6, y_m + half_m, 0), theme.kerb)


def draw_hull(canvas: Canvas, ship: Ship) -> None:
    theme, keel, half, bilge = canvas.theme, keel_m(ship), ship.beam_m / 2, 2.6
    turn = np.linspace(0, np.pi / 2, 9)
    side = np.vstack(
        [(half, 0), np.stack([half - bilge + bilge * np.cos(turn), keel + bilge - bilge * np.sin(turn)], 1)]
    )
    canvas.rectangle((ship.y_m + half, WATER_M + 0.5, 0, -0.7), theme.dark_steel)  # the fender
    canvas.polygon(FilledShape(np.vstack([side, side[::-1] * (-1, 1)]) + np.array((ship.y_m, 0))), theme.hull)
    hold = ship.rows * SHIP_ROW_PITCH_M / 2 + 0.05
    canvas.rectangle((ship.y_m - hold, keel + HULL_BOTTOM_M, ship.y_m + hold, 0.3), theme.hold)


def draw_crane(canvas: Canvas, terminal: Terminal, profile: Profile, index: int) -> None:
    """The frame stands before and behind all that moves, so it is drawn pale, and never hides a box."""
    theme, crane, (seaward, landward) = canvas.theme, terminal.quay_cranes[index], terminal.rails_y_m
    steel, pale = mix(sky(theme), theme.steel, 0.62), mix(sky(theme), theme.steel, 0.3)
    boom, top, portal, tip = profile.boom_m, profile.boom_m + 2, profile.portal_m, -crane.outreach_m
    apex, back, portal_end = (seaward + 1, profile.apex_m), landward + 10, terminal.lanes_of("work")[-1].y_m + 3.5
    stays = [((tip * 0.88, top), apex), ((tip * 0.4, top), apex), (apex, (back - 1, top))]
    _struts(canvas, stays, pale, 0.28)
    middle = (seaward + landward) / 2
    braces = [((seaward, portal), (middle, boom)), ((middle, boom), (landward, portal)), (apex, (middle - 2, top))]
    _struts(canvas, [*braces, ((landward, portal - 7), (landward + 4.5, portal))], pale, 0.6)
    _struts(canvas, [((seaward, top), apex)], steel, 1.0)
    canvas.rectangle((seaward, portal, landward, portal + 1.2), pale)
    _draw_platform(canvas, crane.platform_y_m, landward, steel, pale)
    for rail in (seaward, landward):
        canvas.rectangle((rail - _LEG_M / 2, 2, rail + _LEG_M / 2, boom), steel)
        canvas.rectangle((rail - 1.3, 0.7, rail + 1.3, 2.2), steel)
        canvas.rectangle((rail - 0.35, 0, rail + 0.35, 0.7), theme.dark_steel)
    canvas.rectangle((min(crane.platform_y_m) - 3, portal, portal_end, portal + 1.2), steel)
    canvas.rectangle((landward - 5, top, back - 4, top + 3.6), pale)  # the machinery house
    canvas.rectangle((tip, boom, back, top), steel)
    canvas.rectangle((tip, top - 0.4, back, top), theme.crane(index))


def _draw_platform(canvas: Canvas, slots_y_m: Sequence[float], leg_m: float, steel: Colour, pale: Colour) -> None:
    edge, deck = min(slots_y_m) - PLATFORM_SLOT_PITCH_M * 0.62, PLATFORM_HEIGHT_M
    _struts(canvas, [((edge + 1, deck - 0.6), (leg_m, deck - 7))], pale, 0.6)
    canvas.rectangle((edge, deck - 0.9, leg_m, deck), steel)
    for y_m in slots_y_m:
        for guide in (y_m - 1.5, y_m + 1.5):
            canvas.rectangle((guide - 0.14, deck, guide + 0.14, deck + 0.9), steel)


def _struts(canvas: Canvas, ends_m: Sequence[tuple[Point, Point]], colour: Colour, width_m: float) -> None:
    for start, end in np.array(ends_m, float):
        if (width_px := width_m * canvas.camera.px_per_m) < 4:
            canvas.lines(Paths.through([(start, end)]), [colour], max(1, width_px))
        else:
            aside = (end - start)[::-1] * (1, -1) * width_m / 2 / np.hypot(*(end - start))
            canvas.polygon(FilledShape([start + aside, end + aside, end - aside, start - aside]), colour)
