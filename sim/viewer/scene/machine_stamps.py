"""The shapes of the machines and of a box, in metres about each one's middle."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from agents.records import State
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M, BOX_WIDTH_M, PLATFORM_SLOT_PITCH_M, Terminal
from sim.analysis.shown_states import DIGGING
from sim.viewer.paint.stamps import Part, Stamp, bar, disc
from sim.viewer.scene.covers import cover_stamp
from sim.viewer.theme import BLACK, Colour, Theme, mix

RIBBED_ZOOM = 6.5
"""From this zoom on, boxes show their ribs."""

BOOM_M = 7.2
PORTAL_M = 9.2
"""From a crane's middle to the rails of each trolley. The boom's lie over the gaps between bays, and hide no box."""

_GIRDER_M = 1.35

SUN = (0.085, -0.11)
"""How far a shadow falls for each metre of height."""

STRIPE_SHADE = 0.62
"""How much darker than its box a discharge's stripes are."""


_ROUND_CORNERS = [
    (x, y, math.cos(angle), math.sin(angle))
    for quarter, (x, y) in enumerate(((1, 1), (-1, 1), (-1, -1), (1, -1)))
    for angle in ((step + 6 * quarter) * math.pi / 12 for step in range(7))
]
"""Each corner of a square, with seven directions that go round it."""


class Load(NamedTuple):
    """The look of what a machine holds."""

    colour: Colour
    length_ft: int
    move: int
    along_m: tuple[float, ...] = (0,)  # the middle of each box, from that of the machine


def _turned(part: Part) -> Part:
    """A part with x and y exchanged. A bar's corners keep their order."""
    corners = [(y, x) for x, y in part.corners_m]
    return part._replace(corners_m=[corners[index] for index in (2, 1, 0, 3)] if part.upright else corners)


def _shadow(part: Part, height_m: float, opacity: float) -> Part:
    return part._replace(colour=BLACK, opacity=opacity, cast_m=(SUN[0] * height_m, SUN[1] * height_m))


class MachineStamps:
    """Makes the stamps of the machines and boxes.

    Things that look alike share one stamp, because the `StampPrinter` keeps its prints for each stamp object.
    """

    def __init__(self, terminal: Terminal, theme: Theme) -> None:
        self.terminal, self.theme = terminal, theme
        self.agv, self.box, self.cover = cache(self._agv), cache(self._box), cover_stamp(terminal, theme)
        self.ribs, self.stripes = cache(self._ribs), cache(self._stripes)
        self.trolley, self.armg = cache(self._trolley), cache(self._armg)
        self._like_boom, self._like_portal = cache(self._boom), cache(self._portal)
        builds = [(crane.width_m, crane.outreach_m, crane.platform_y_m) for crane in terminal.quay_cranes]
        self._first_alike = [builds.index(build) for build in builds]
        looks = [(build, theme.crane(index)) for index, build in enumerate(builds)]
        self._first_painted_alike = [looks.index(look) for look in looks]

    def boom(self, index: int, near: bool) -> Stamp:
        return self._like_boom(self._first_painted_alike[index], near)

    def portal(self, index: int, near: bool) -> Stamp:
        return self._like_portal(self._first_alike[index], near)

    def _box(self, load: Load, ribbed: bool, inland: bool) -> Stamp:
        if load.move == Move.HATCH:
            return self.cover
        parts = _box_parts(load, ribbed)
        return Stamp(map(_turned, parts) if inland else parts)

    def _stripes(self, length_ft: int) -> Stamp:
        """To lay over a discharge of any colour."""
        return Stamp(stripes(0, BOX_LENGTH_M[min(length_ft, 40)], BLACK, STRIPE_SHADE))

    def _ribs(self, length_ft: int) -> Stamp:
        """To lay over a box of any colour."""
        length = BOX_LENGTH_M[min(length_ft, 40)]
        return Stamp(bar(x, 0, 0.22, BOX_WIDTH_M - 0.7, BLACK, 0.11)._replace(upright=False) for x in _ribs_x_m(length))

    def _agv(self, state: int, load: Load | None, ribbed: bool) -> Stamp:
        """It heads towards +x."""
        theme, vehicle = self.theme, self.terminal.vehicle
        colour, length, width = theme.states[state], vehicle.length_m, vehicle.width_m
        if state == State.WAITING:
            colour = mix(colour, theme.apron, 0.3)  # Many wait at any time, and must not outshine one that is blocked.
        x, y = length / 2, width / 2
        side = [(-x, y - 0.35), (0.35 - x, y), (x - 1.1, y), (x - 0.3, y * 0.55), (x, 0)]
        body = Part([*side, *((a, -b) for a, b in side[-2::-1])], colour)
        parts = [_shadow(body, 5 if load else 3, theme.shadow)]
        if state in (State.BLOCKED, State.BROKEN):
            parts = [
                Part(stadium(length, width, reach), colour, opacity) for reach, opacity in ((2.2, 0.13), (1.1, 0.3))
            ]
        parts += [body, bar(0, 0, length - 3, width - 1.0, mix(colour, theme.apron, 0.62))]
        if load:
            return Stamp([*parts, *_box_parts(load, ribbed)])
        arrow = ((-0.5, 0.95), (0.5, 0.95), (1.5, 0), (0.5, -0.95), (-0.5, -0.95), (0.5, 0))
        return Stamp([*parts, *(Part([(a + ahead, b * y / 1.5) for a, b in arrow], colour) for ahead in (0.6, 2.8))])

    def _trolley(self, kind: str, state: int, loaded: bool, near: bool) -> Stamp:
        """An open frame, through which its box shows. Its two carriages take the colour of its state."""
        theme = self.theme
        rail = PORTAL_M if kind == "portal" else BOOM_M
        colour = theme.states[State.TRAVELLING if state == State.WORKING else state]
        parts = []
        if near:
            outline = mix(theme.apron, BLACK, theme.shadow) if theme.name == "dark" else theme.house
            parts += [] if loaded else [bar(0, 0, 11.6, 0.45, theme.dark_steel)]
            parts += [] if loaded else [bar(x, 0, 0.45, 2.3, theme.dark_steel) for x in (-5.8, 5.8)]
            parts += [bar(0, y, 2 * rail, 0.5, theme.states[State.TRAVELLING]) for y in (-1.9, 1.9)]
            parts += [bar(x, 0, 2.3, 5.6, outline) for x in (-rail, rail)]
        elif not loaded:
            parts += [bar(0, 0, 2 * rail, 1.2, theme.steel)]
        if state == DIGGING:  # All of its frame is coloured, so that its shape too tells digging from fetching.
            parts += [bar(0, y, 2 * rail, 0.8, colour) for y in (-2.1, 2.1)]
        parts += [bar(x, 0, 1.7, 5, colour) for x in (-rail, rail)]
        return Stamp(map(_turned, parts) if kind == "armg" else parts)

    def _armg(self, gauge_m: float, near: bool) -> Stamp:
        theme = self.theme
        girders = [bar(0, y, gauge_m + 1.6, 1.25, theme.steel) for y in (-BOOM_M, BOOM_M)]
        sills = [bar(x, 0, 1.7, 2 * BOOM_M + 4.6, theme.dark_steel) for x in (-gauge_m / 2, gauge_m / 2)]
        if not near:
            return Stamp([*sills, *girders])
        house = bar(gauge_m / 2 - 0.2, 0, 2.8, 6.5, theme.steel)
        return Stamp([*(_shadow(girder, 16, theme.shadow) for girder in girders), *sills, house, *girders])

    def _portal(self, index: int, near: bool) -> Stamp:
        """A quay crane's lower works: sills, the portal trolley's rails and the platform. Its origin is at y = 0."""
        theme, crane, (seaward, landward) = self.theme, self.terminal.quay_cranes[index], self.terminal.rails_y_m
        back, width = self.terminal.lanes_of("work")[-1].y_m + 4, min(max(crane.width_m - 2, 20), 25)
        rails = [_span(x, seaward, back, 1.1, theme.dark_steel) for x in (-PORTAL_M, PORTAL_M)]
        rails.append(bar(0, back, 2 * PORTAL_M + 1.1, 0.8, theme.dark_steel))
        sills = [bar(0, y, width, 2.0, theme.dark_steel) for y in (seaward, landward)]
        edge = PLATFORM_SLOT_PITCH_M * 0.62
        deck = mix(theme.quay, theme.dark_steel, 0.75)
        platform = _span(0, min(crane.platform_y_m) - edge, max(crane.platform_y_m) + edge, 2 * PORTAL_M, deck)
        if not near:
            return Stamp([platform, *sills, *rails])
        shadows = [_shadow(part, 22, theme.shadow * 0.62) for part in self._girders(index)]
        slots = [bar(0, y, 12.9, 2.9, mix(theme.quay, theme.hold, 0.75)) for y in crane.platform_y_m]
        return Stamp([*shadows, platform, *slots, *sills, *rails])

    def _boom(self, index: int, near: bool) -> Stamp:
        """The upper works: girders and machinery houses, with the legs and the boom's tip in the crane's colour."""
        theme, crane, (seaward, landward) = self.theme, self.terminal.quay_cranes[index], self.terminal.rails_y_m
        own, outer = theme.crane(index), BOOM_M + _GIRDER_M / 2
        tip = bar(0, 0.9 - crane.outreach_m, 2 * outer, 1.8, own)
        length = min(12.0, (landward - seaward) / 2)
        houses = [_span(side * (outer + 1.7), seaward + 3, seaward + 3 + length, 3.4, theme.steel) for side in (-1, 1)]
        if not near:
            return Stamp([*self._girders(index), *houses, tip])
        shade = mix(theme.steel, theme.dark_steel, 0.55)
        ties = [bar(0, y, 2 * BOOM_M, 0.9, shade) for y in (seaward, landward + 2.4)]
        ties += [bar(side * (outer + 1.2), y, 3.2, 2.6, own) for side in (-1, 1) for y in (seaward, landward)]
        rails = [_span(x, -crane.outreach_m, landward + 2.85, 0.3, shade) for x in (-BOOM_M, BOOM_M)]
        roofs = [_span(side * (outer + 2.55), seaward + 3, seaward + 3 + length, 1.7, shade) for side in (-1, 1)]
        return Stamp([*ties, *houses, *roofs, *self._girders(index), *rails, tip])

    def _girders(self, index: int) -> list[Part]:
        reach, back = self.terminal.quay_cranes[index].outreach_m, self.terminal.rails_y_m[1] + 2.85
        return [_span(x, -reach, back, _GIRDER_M, self.theme.steel) for x in (-BOOM_M, BOOM_M)]


def _box_parts(load: Load, ribbed: bool) -> Iterator[Part]:
    colour, length = load.colour, BOX_LENGTH_M[load.length_ft]
    for middle in load.along_m:
        yield bar(middle, 0, length, BOX_WIDTH_M, mix(colour, BLACK, 0.3))
        yield bar(middle, 0, length - 0.3, BOX_WIDTH_M - 0.3, colour)
        if load.move == Move.DISCHARGE:
            yield from stripes(middle, length, mix(colour, BLACK, STRIPE_SHADE))
        elif ribbed:
            rib = mix(colour, BLACK, 0.13)
            yield from (bar(middle + x, 0, 0.22, BOX_WIDTH_M - 0.7, rib) for x in _ribs_x_m(length))


def stripes(x_m: float, length_m: float, colour: Colour, opacity: float = 1) -> Iterator[Part]:
    """The slanting stripes that tell a discharge from a load."""
    count, half = round(length_m / 3), BOX_WIDTH_M / 2 - 0.15
    for stripe in range(count):
        x = x_m + (stripe - (count - 1) / 2) * 2.8
        yield Part(((x + 0.15, half), (x + 1.1, half), (x - 0.15, -half), (x - 1.1, -half)), colour, opacity)


@cache
def buried_dot(colour: Colour, rim: Colour) -> Stamp:
    """Its rim shows it on a box of its own colour."""
    return Stamp([disc(0, 0, 0.72, rim), disc(0, 0, 0.54, colour)])


def _span(x_m: float, seaward_m: float, inland_m: float, width_m: float, colour: Colour) -> Part:
    return bar(x_m, (seaward_m + inland_m) / 2, width_m, inland_m - seaward_m, colour)


def _ribs_x_m(length_m: float) -> list[float]:
    count = int((length_m - 0.8) / 0.66)
    return [(rib - (count - 1) / 2) * 0.66 for rib in range(count)]


def stadium(length_m: float, width_m: float, reach_m: float) -> list[tuple[float, float]]:
    """The outline that lies `reach_m` outside a rectangle."""
    return [(x * length_m / 2 + reach_m * cos, y * width_m / 2 + reach_m * sin) for x, y, cos, sin in _ROUND_CORNERS]
