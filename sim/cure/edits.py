"""Changes to a scenario that can be put together: each is made on what the ones before it have left."""

from collections.abc import Callable, Iterable
from typing import Any

from layouts.scenario.changes import dotted_keys
from layouts.scenario.sections import ApronSection, Scenario
from layouts.terminal.apron import lay_apron, slot_room
from layouts.terminal.parts import Terminal

Keys = dict[str, Any]
"""Keys as `--set` names them, with their values."""

Edit = Callable[[Keys], Keys]
"""Is given every key of a scenario, and returns those that it changes."""

_OPPOSITE = {"east": "west", "west": "east"}
_DISTANCES = ("first_pass_lane_m", "buffer_m", "first_highway_lane_m", "handover_m")


def set_key(key: str, value: Any) -> Edit:
    return lambda keys: {key: value}


def turn_lanes(band: str, *lanes: int) -> Edit:
    key = f"apron.{band}_lanes"
    return lambda keys: {key: [_OPPOSITE[way] if lane in lanes else way for lane, way in enumerate(keys[key])]}


def add_lanes(band: str) -> Edit:
    """One each way, at the band's two edges. AGVs favour those, so the two directions move apart."""
    key = f"apron.{band}_lanes"

    def edit(keys: Keys) -> Keys:
        ways = keys[key]
        return {key: [ways[0], *ways, _OPPOSITE[ways[0]]]}

    return edit


def fill_buffer(terminal: Terminal, pitch_m: float) -> Edit:
    """As many slots as the quay holds at that pitch."""
    room = slot_room(terminal.quay_length_m, pitch_m, terminal.vehicle)
    return lambda keys: {"apron.slot_pitch_m": pitch_m, "apron.buffer_slots": keys["apron.buffer_slots"] and room}


def open_area(area: Keys) -> Edit:
    return lambda keys: {"closed_areas": [other for other in keys["closed_areas"] if other != area]}


def changes_of(scenario: Scenario, terminal: Terminal, edits: Iterable[Edit]) -> Keys:
    """What the edits change in all. Where the scenario gives a distance, it grows by what is put in before it."""
    before = dotted_keys(scenario)
    after = dict(before)
    for edit in edits:
        after |= edit(after)
    if given := [name for name in _DISTANCES if before[f"apron.{name}"] is not None]:
        old, new = (_least_distances_m(scenario, terminal, keys) for keys in (before, after))
        after |= {f"apron.{name}": before[f"apron.{name}"] + max(0, new[name] - old[name]) for name in given}
    return {key: value for key, value in after.items() if value != before[key]}


def _least_distances_m(scenario: Scenario, terminal: Terminal, keys: Keys) -> dict[str, float]:
    given = {name: keys[f"apron.{name}"] for name in ApronSection.model_fields}
    given |= dict.fromkeys((*_DISTANCES, "buffer_slots"))
    roomy = scenario.model_copy(update={"apron": scenario.apron.model_copy(update=given)})
    apron = lay_apron(roomy, terminal.vehicle)
    firsts_m = {lane.kind: lane.y_m for lane in reversed(apron.lanes)}
    found_m = firsts_m["pass"], apron.slots[0].y_m, firsts_m["highway"], apron.handover_y_m
    return dict(zip(_DISTANCES, found_m, strict=True))
