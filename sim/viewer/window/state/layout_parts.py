"""The parts of the apron that the map can change, and which of them an error is about."""

import re
from typing import NamedTuple

from layouts.scenario.changes import key_in_words
from layouts.terminal.parts import Terminal
from sim.viewer.camera import Bounds

LANE_KINDS = ("work", "pass", "highway")
DISTANCE_KEYS = {
    "work": "apron.first_work_lane_m",
    "pass": "apron.first_pass_lane_m",
    "buffer": "apron.buffer_m",
    "highway": "apron.first_highway_lane_m",
    "handover": "apron.handover_m",
}
"""Each band across the apron, from the water inland, and the key that says where it lies."""

_KIND_OF_KEY = {
    **{key: kind for kind, key in DISTANCE_KEYS.items()},
    **{f"apron.{kind}_lanes": kind for kind in LANE_KINDS},
    **dict.fromkeys(("apron.slot_pitch_m", "apron.buffer_slots", "routes.groups"), "buffer"),
    "apron.lane_pitch_m": "pass",
}
_KEY = re.compile(r"\b(?:apron|routes|cargo|quay)\.\w+")
_REWORDINGS = (
    (r"apron\.(\w+)_lanes is \[\]\..*", r"the last \1 lane must stay, or no route leads across."),
    (r"apron\.(\w+)_lanes is \[.*at most (\d+).*", r"there can be \2 \1 lanes at most."),
    (r"^(apron\.(?:first_\w+|buffer_m|handover_m)) is ([-\d.]+), but", r"\1 cannot lie at \2 m:"),
    (r"^(apron\.(?:first_\w+|buffer_m|handover_m)) is ", r"the distance of \1 is "),
    (r"apron\.buffer_slots", "the number of slots"),
    (r"Pass --agvs (\d+)", r"Use \1 AGVs"),
    (r"Pass --groups (\d+)", r"Use \1 groups"),
    ("or leave it out", "or empty its field"),
    (" is None", " is empty"),
)


class Part(NamedTuple):
    """A band of the apron, one lane of a band, or a closed area, whose kind is "area"."""

    kind: str
    place: int | None = None  # among the band's lanes, or among the areas

    def name(self, terminal: Terminal) -> str:
        if self.place is None:
            return key_in_words(DISTANCE_KEYS[self.kind])
        return (terminal.closed_areas if self.kind == "area" else terminal.lanes_of(self.kind))[self.place].name

    def bounds_m(self, terminal: Terminal) -> Bounds:
        half_m = terminal.vehicle.length_m / 2 + 1
        if self.kind == "area":
            xs_m, ys_m = zip(*terminal.closed_areas[self.place or 0].corners_m, strict=True)
            return min(xs_m), min(ys_m), max(xs_m), max(ys_m)
        if self.kind == "buffer":
            first, last, side_m = terminal.slots[0], terminal.slots[-1], terminal.slot_pitch_m / 2
            return first.x_m - side_m, first.y_m - half_m, last.x_m + side_m, first.y_m + half_m
        if self.kind == "handover":
            west, east = terminal.blocks[0], terminal.blocks[-1]
            y_m, side_m = west.handover_y_m, west.gauge_m / 2
            return west.x_m - side_m, y_m - half_m, east.x_m + side_m, y_m + half_m
        lanes, side_m = terminal.lanes_of(self.kind), terminal.lane_pitch_m / 2
        lanes = lanes if self.place is None else lanes[self.place : self.place + 1]
        return 0, lanes[0].y_m - side_m, terminal.quay_length_m, lanes[-1].y_m + side_m


class Problem(NamedTuple):
    """Why a layout cannot work, and where."""

    text: str
    part: Part | None


def parts_of(terminal: Terminal) -> list[Part]:
    """All that can be selected."""
    lanes = [Part(kind, place) for kind in LANE_KINDS for place in range(len(terminal.lanes_of(kind)))]
    return lanes + [Part("area", place) for place in range(len(terminal.closed_areas))]


def problem_of(message: str, source: str, terminal: Terminal) -> Problem:
    """An error names its place, as a key or a closed area. The window has fields in place of keys and flags."""
    text = message.split("\n")[0].removeprefix(f"{source}: ")
    areas = [Part("area", place) for place, area in enumerate(terminal.closed_areas) if f'"{area.name}"' in text]
    kinds = [_KIND_OF_KEY[key] for key in _KEY.findall(text) if key in _KIND_OF_KEY]
    kinds += ["buffer"] * bool(re.search("buffer slot|groups", text))
    for pattern, words in _REWORDINGS:
        text = re.sub(pattern, words, text)
    text = _KEY.sub(lambda key: f"the {key_in_words(key[0])}", text)
    return Problem(text[:1].upper() + text[1:], areas[-1] if areas else Part(kinds[0]) if kinds else None)
