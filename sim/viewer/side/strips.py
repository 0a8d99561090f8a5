"""Fits the long, low way from ship to stack into a picture, by folding it into strips of one scale."""

import math
from functools import lru_cache
from typing import NamedTuple

from pygame import Rect

from sim.viewer.camera import Camera, Size
from sim.viewer.side.profile import Profile

HEADING = 44
"""This and the next three are heights and gaps in pixels at a text scale of 1."""
GROUND = 116
_APRON_GROUND = 34
_GAP = 8

_APRON_TOP_M = 9.0
_LEAST_YARD_M = 75.0
_LEAST_TEXT = 0.6
_WORTH_A_FOLD = 1.25
"""A third line is harder to read, so it must make the machines this much larger."""


class GroundStrip(NamedTuple):
    """A stretch of the ground, and the part of the picture that shows it."""

    area: Rect
    from_m: float  # the y at its left edge
    ground_px: int  # from its top edge
    px_per_m: float

    @property
    def to_m(self) -> float:
        return self.from_m + self.area.width / self.px_per_m

    @property
    def camera(self) -> Camera:
        """For a surface of the strip's own size."""
        middle_m = (self.ground_px - self.area.height / 2) / self.px_per_m
        return Camera((self.from_m + self.to_m) / 2, middle_m, self.px_per_m, self.area.size)

    def to_px(self, y_m: float, z_m: float = 0) -> tuple[float, float]:
        """In the pixels of the whole side view."""
        scale = self.px_per_m
        return self.area.left + (y_m - self.from_m) * scale, self.area.top + self.ground_px - z_m * scale


class Strips(NamedTuple):
    """The strips of one picture. As in the top view, the yard is above the quay."""

    quay: GroundStrip
    apron: GroundStrip | None  # what lies between the two others, where the quay's strip has no room for it
    yard: GroundStrip

    @property
    def all(self) -> list[GroundStrip]:
        return [strip for strip in self if strip]


def text_scale(size: Size, ui: float) -> float:
    """Words shrink with a small side view, though not as fast as the drawing, whatever is beside it."""
    return min(ui, max(_LEAST_TEXT, math.sqrt(math.prod(size)) / 900))


@lru_cache(maxsize=16)
def fold(profile: Profile, size: Size, ui: float) -> Strips:
    """The strips in one, two or three lines, whichever shows the machines largest."""
    ways = (way(profile, size, ui) for way in (_one_line, _two_lines, _three_lines))
    return max(ways, key=lambda strips: strips.quay.px_per_m / (_WORTH_A_FOLD if strips.apron else 1))


def _one_line(profile: Profile, size: Size, ui: float) -> Strips:
    before_yard_m, gap = profile.yard_m - profile.sea_m, round(_GAP * ui / 2)
    scale, ((top, ground, height),) = _lines(size, ui, before_yard_m + _LEAST_YARD_M, [_quay_line(profile)])
    yard_px = min(size[0] - before_yard_m * scale, (profile.end_m - profile.yard_m) * scale + gap)
    left = max(1, round(size[0] - yard_px))
    return Strips(
        GroundStrip(Rect(0, top, left, height), profile.yard_m - left / scale, ground, scale),
        None,
        GroundStrip(Rect(left + gap, top, max(1, size[0] - left - gap), height), profile.yard_m, ground, scale),
    )


def _two_lines(profile: Profile, size: Size, ui: float) -> Strips:
    lines = [(profile.yard_top_m, 0, GROUND), _quay_line(profile)]
    scale, (yard, quay) = _lines(size, ui, profile.yard_m - profile.sea_m, lines)
    return Strips(
        _strip(quay, size[0], profile.yard_m - size[0] / scale, scale),
        None,
        _strip(yard, size[0], profile.yard_m, scale),
    )


def _three_lines(profile: Profile, size: Size, ui: float) -> Strips:
    lines = [(profile.yard_top_m, 0, GROUND), (_APRON_TOP_M, 0, _APRON_GROUND), _quay_line(profile)]
    span_m = max(profile.quay_end_m - profile.sea_m, (profile.yard_m - profile.sea_m) / 2)
    scale, (yard, apron, quay) = _lines(size, ui, span_m, lines)
    span_m = size[0] / scale
    fold_m = max(profile.quay_end_m, profile.yard_m - span_m)
    return Strips(
        _strip(quay, size[0], fold_m - span_m, scale),
        _strip(apron, max(1, round((profile.yard_m - fold_m) * scale)), fold_m, scale),
        _strip(yard, size[0], profile.yard_m, scale),
    )


_Needs = tuple[float, float, float]
"""What a line needs: metres above the ground, metres below it, and the least pixels below it for labels."""

_Line = tuple[int, int, int]
"""A line's top, its ground from that top, and its height."""


def _quay_line(profile: Profile) -> _Needs:
    return profile.apex_m + 2, 1.5 - profile.keel_m, GROUND


def _lines(size: Size, ui: float, span_m: float, needs: list[_Needs]) -> tuple[float, list[_Line]]:
    """The largest scale at which the lines fit, and their places. Height that is left over goes to their skies."""
    gap, top = round(_GAP * ui), round(HEADING * ui)
    room = size[1] - top - gap * (len(needs) - 1)
    above_m, quay_below_m = sum(above for above, _, _ in needs), needs[-1][1]
    labels = [least * ui for _, _, least in needs]
    by_height = min((room - sum(labels)) / above_m, (room - sum(labels[:-1])) / (above_m + quay_below_m))
    scale = max(0.01, min(size[0] / span_m, by_height))
    below = [max(below_m * scale, least * ui) for _, below_m, least in needs]
    spare = max(0, room - above_m * scale - sum(below))
    lines = []
    for (above, _, _), under in zip(needs, below, strict=True):
        share = spare * above / above_m
        ground = round(above * scale + 0.7 * share)
        lines.append((top, ground, height := max(1, int(ground + under + 0.3 * share))))
        top += height + gap
    last_top, ground, _ = lines[-1]
    return scale, [*lines[:-1], (last_top, ground, max(1, size[1] - last_top))]


def _strip(line: _Line, width: int, from_m: float, scale: float) -> GroundStrip:
    top, ground, height = line
    return GroundStrip(Rect(0, top, width, height), from_m, ground, scale)
