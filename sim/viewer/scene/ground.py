"""Water, quay, lanes and yard: all of the scenery that is made of upright rectangles."""

import math
from itertools import pairwise

import numpy as np
from pygame import Rect

from layouts.terminal.parts import Block, Terminal
from sim.viewer.camera import Bounds
from sim.viewer.canvas import Canvas
from sim.viewer.paint.mosaic import FAR_M, Mosaic, Palette, Tile, palette
from sim.viewer.scene.cargo import Piles
from sim.viewer.theme import BLACK, Colour, Theme, mix

LINE_M = 0.22
FENCE_M = 6.0
"""The paving reaches this far past the blocks' ends."""

RACK_HALF_M, RACK_ARMS_M = 7.0, (-5.8, 0, 5.8)
"""From the middle of a rack to its ends, and to each of its arms."""

_SHALLOWS_M = 90.0
_SHORE_M = -2.5
_DASHED_ZOOM = 1.4
"""Below this zoom, dashes and joints would only shimmer, and are left out."""

_FADE_M, _FADE_STEPS = 190.0, 28


class _Paving:
    """Collects tiles, and gives each colour an ink after the first `reserved`."""

    def __init__(self, under: Colour, reserved: int = 0) -> None:
        self.tiles: list[Tile] = []
        self._under, self._reserved = under, reserved
        self._inks = {under: 0}

    def lay(self, bounds_m: Bounds, colour: Colour) -> None:
        ink = self._inks.setdefault(colour, len(self._inks))
        self.tiles.append((*bounds_m, ink and ink + self._reserved))

    def along(self, y_m: float, width_m: float, colour: Colour, west_m: float, east_m: float) -> None:
        self.lay((west_m, y_m - width_m / 2, east_m, y_m + width_m / 2), colour)

    def fading(self, bounds_m: Bounds, colour: Colour, rise_m: float = 0) -> None:
        """A tile that goes on past both ends of the quay, and `rise_m` inland, fading into the land around."""
        west, seaward, east, inland = bounds_m
        for step in range(_FADE_STEPS):
            out, strength = 1 - step / _FADE_STEPS, 0.8 * ((step + 1) / _FADE_STEPS) ** 1.5
            reach = (west - out * _FADE_M, seaward, east + out * _FADE_M, inland + out * rise_m)
            self.lay(reach, mix(self._under, colour, strength))
        self.lay(bounds_m, colour)

    def stripe(self, y_m: float, width_m: float, colour: Colour, length_m: float) -> None:
        self.fading((0, y_m - width_m / 2, length_m, y_m + width_m / 2), colour)

    def across(self, x_m: float, width_m: float, colour: Colour, seaward_m: float, inland_m: float) -> None:
        self.lay((x_m - width_m / 2, seaward_m, x_m + width_m / 2, inland_m), colour)

    def finish(self) -> tuple[Mosaic, Palette]:
        under, *others = self._inks
        return Mosaic(self.tiles), palette([under] * (1 + self._reserved) + others)


class Ground:
    """Draws the water, quay, lanes and yard.

    They are four mosaics, since a mosaic is quickest with few kinds of row.
    """

    def __init__(self, terminal: Terminal, theme: Theme, yard: Piles) -> None:
        self._yard_from_m = min(block.handover_y_m for block in terminal.blocks) - terminal.vehicle.length_m / 2 - 3
        self._yard_to_m = terminal.bounds_m[3] + FENCE_M - 1
        beyond = _Paving(theme.outside)
        beyond.fading((0, 0, terminal.quay_length_m, self._yard_to_m + 1), theme.apron, _FADE_M)
        self._beyond = beyond.finish()
        self._water = _water(theme).finish()
        self._aprons = {near: _apron(terminal, theme, near).finish() for near in (False, True)}
        paving = _yard(terminal, theme, len(yard.tiles))
        paving.tiles += yard.tiles
        self._yard = paving.finish()

    def draw(self, canvas: Canvas, stack_inks: Palette, within: Rect) -> None:
        surface, camera = canvas.surface, canvas.camera
        self._yard[1][1 : 1 + len(stack_inks)] = stack_inks
        seams = (math.ceil(camera.y_px(y_m)) for y_m in (self._yard_to_m, self._yard_from_m, _SHORE_M))
        bands = (self._beyond, self._yard, self._aprons[canvas.zoom >= _DASHED_ZOOM], self._water)
        for (mosaic, inks), (top, bottom) in zip(bands, pairwise((0, *seams, surface.height)), strict=True):
            if (top := max(top, within.top)) < (bottom := min(bottom, within.bottom)):
                mosaic.fill(surface, camera, inks, Rect(within.left, top, within.width, bottom - top))


def yard_floor(theme: Theme) -> Colour:
    """The colour of a place in a block where no box stands."""
    return mix(theme.yard, theme.marking, 0.12)


def _water(theme: Theme) -> _Paving:
    paving, steps = _Paving(theme.deep_water), 30
    for step in range(steps):
        colour = mix(theme.deep_water, theme.water, (step + 1) / steps)
        paving.lay((-FAR_M, -_SHALLOWS_M * (1 - step / steps), FAR_M, 0), colour)
    return paving


def _apron(terminal: Terminal, theme: Theme, near: bool) -> _Paving:
    paving, length = _Paving(theme.outside), terminal.quay_length_m
    paving.fading((0, 0, length, FAR_M), theme.apron)
    _quay(paving, terminal, theme, near)
    pitch, dashes = terminal.lane_pitch_m, np.arange(1.5, length - 3, 7.0).tolist() if near else []
    for lane in terminal.lanes:
        paving.stripe(lane.y_m, pitch, theme.work_lane if lane.kind == "work" else theme.lane, length)
    for lane, beside in zip(terminal.lanes, [*terminal.lanes[1:], None], strict=True):
        if lane is terminal.lanes_of(lane.kind)[0]:
            paving.stripe(lane.y_m - pitch / 2, LINE_M, theme.marking, length)
        if beside and (beside.kind, beside.direction) == (lane.kind, lane.direction):
            for x in dashes:
                paving.along(lane.y_m + pitch / 2, LINE_M, theme.marking, x, x + 3)
        else:
            paving.stripe(lane.y_m + pitch / 2, LINE_M, theme.marking, length)
    half, slot_pitch = terminal.vehicle.length_m / 2 + 1, terminal.slot_pitch_m
    for slot in terminal.slots:
        paving.across(slot.x_m, slot_pitch, mix(theme.apron, theme.lane, 0.6), slot.y_m - half, slot.y_m + half)
    for slot in terminal.slots:
        for side in (-0.5, 0.5):
            colour = mix(theme.apron, theme.marking, 0.7)
            paving.across(slot.x_m + side * slot_pitch, LINE_M, colour, slot.y_m - half, slot.y_m + half)
    return paving


def _quay(paving: _Paving, terminal: Terminal, theme: Theme, near: bool) -> None:
    length, back = terminal.quay_length_m, terminal.rails_y_m[1] + 3.5
    paving.lay((-FAR_M, -FAR_M, FAR_M, 0), theme.water)
    paving.lay((-FAR_M, -0.9, FAR_M, 0), mix(theme.water, BLACK, theme.shadow))
    paving.fading((0, 0, length, back), theme.quay)
    joint = mix(theme.quay, BLACK, theme.shadow / 2.5)
    for x in np.linspace(0, length, max(2, round(length / 20) + 1))[1:-1].tolist() if near else ():
        paving.across(x, LINE_M, joint, 0, back)
        paving.across(x, 1.8, theme.dark_steel, -1.3, 0)
    paving.along(sum(terminal.rails_y_m) / 2, LINE_M, joint, 0, length)
    paving.lay((-FAR_M, 0, FAR_M, 0.7), mix(theme.outside, theme.kerb, 0.5))
    paving.lay((0, 0, length, 0.7), theme.kerb)
    for y in terminal.rails_y_m:
        paving.stripe(y, 1.3, joint, length)
        paving.stripe(y, 0.4, theme.rail, length)


def _yard(terminal: Terminal, theme: Theme, stack_inks: int) -> _Paving:
    paving = _Paving(theme.outside, stack_inks)
    paving.fading((0, 0, terminal.quay_length_m, FAR_M), theme.apron)
    for block in terminal.blocks:
        _block(paving, block, terminal, theme)
    return paving


def rack_colour(theme: Theme) -> Colour:
    return mix(theme.dark_steel, theme.steel, 0.45)


def _rack(paving: _Paving, x_m: float, y_m: float, clear_m: float, colour: Colour) -> None:
    """Two beams, between which an AGV drives. Their arms carry a long box, or two of 20 ft, by the corners."""
    for side in (-1, 1):
        paving.across(x_m + side * (clear_m / 2 + 0.45), 0.5, colour, y_m - RACK_HALF_M, y_m + RACK_HALF_M)
        for arm_m in RACK_ARMS_M:
            paving.across(
                x_m + side * (clear_m / 4 + 0.65), clear_m / 2 - 0.6, colour, y_m + arm_m - 0.3, y_m + arm_m + 0.3
            )


def _block(paving: _Paving, block: Block, terminal: Terminal, theme: Theme) -> None:
    half, across = terminal.vehicle.length_m / 2 + 1, terminal.vehicle.width_m + 2
    seaward, inland = block.handover_y_m - half, block.handover_y_m + half
    paving.across(block.x_m, block.gauge_m - 2.4, theme.yard, block.stacks_y_m - 1, block.end_y_m + 1)
    for x in block.handover_x_m:
        paving.across(x, across, theme.work_lane if x == block.handover_x_m[0] else theme.lane, seaward, inland)
    for x in block.handover_x_m:
        for side in (-0.5, 0.5):
            paving.across(x + side * across, LINE_M, theme.marking, seaward, inland)
    for x in block.handover_x_m if block.has_racks else ():
        _rack(paving, x, block.handover_y_m, terminal.vehicle.width_m, rack_colour(theme))
    for side in (-0.5, 0.5):
        paving.across(block.x_m + side * block.gauge_m, 0.4, theme.rail, seaward - 1, block.end_y_m + 3)
