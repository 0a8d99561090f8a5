"""Says in a planner's words what differs between two scenarios."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any

from layouts.base.counts import counted
from layouts.scenario.sections import CARGO_FILES, Scenario

Keys = Mapping[str, Any]
"""A scenario as a saved run holds it. One from an earlier release lacks the later keys."""

_COUNTS = {
    "agvs.count": "AGV",
    "quay_cranes.count": "quay crane",
    "blocks.count": "block",
    "apron.buffer_slots": "buffer slot",
    "blocks.handover_lanes": "handover lane",
    "quay_cranes.platform_slots": "platform slot",
    "cargo.containers": "load",
    "cargo.discharges": "discharge",
    "routes.groups": "group",
}
_PHRASES = {"routes.strategy": "{} routes", "routes.routing": "{} routing", "cargo.seed": "cargo seed {}"}
_NAMES = {
    "apron.lane_pitch_m": "lane spacing",
    "apron.slot_pitch_m": "slot spacing",
    "apron.buffer_slots": "buffer slots",
    "apron.work_lanes": "work lanes",
    "apron.pass_lanes": "pass lanes",
    "apron.highway_lanes": "highway lanes",
    "routes.groups": "number of groups",
    "apron.buffer_m": "buffer",
    "apron.first_work_lane_m": "work lanes",
    "apron.first_pass_lane_m": "pass lanes",
    "apron.first_highway_lane_m": "highway",
    "apron.handover_m": "handover lanes",
    "agvs.loaded_m_s": "loaded AGV speed",
    "agvs.empty_m_s": "empty AGV speed",
    "agvs.curve_m_s": "AGV speed in curves",
    "quay_cranes.dual_cycle": "dual cycling",
    "quay_cranes.twin_lift": "twin lifts",
    "blocks.racks": "racks",
    "cargo.load_list": "load list",
    "cargo.stowage": "stowage plan",
    "cargo.arrival": "arrival plan",
    "cargo.whole_call": "whole call",
    "routes.effort": "effort of lookahead",
    "failures.clear_after_s": "time to clear a broken machine",
}
_SECTIONS = {"quay_cranes": "quay crane", "blocks": "block", "armgs": "ARMG", "agvs": "AGV"}
_UNITS = {"_m_s2": " m/s²", "_m_min": " m/min", "_m_s": " m/s", "_m": " m", "_s": " s"}


def changes_in_words(before: Scenario | Keys, after: Scenario | Keys, skip: Collection[str] = ()) -> list[str]:
    """One phrase for each change, such as "highway lane 2 turned to run west". `skip` has keys such as "agvs.count"."""
    old, new = dotted_keys(before), dotted_keys(after)
    changed = [key for key in new if key not in skip and old.get(key) != new[key]]
    return [phrase for key in changed for phrase in _phrases(key, old.get(key), new[key])]


def dotted_keys(scenario: Scenario | Keys) -> dict[str, Any]:
    """Every key as `--set` names it, with its value. The ships are one key, and so are the closed areas."""
    keys = scenario.model_dump(mode="json") if isinstance(scenario, Scenario) else scenario
    flat: dict[str, Any] = {}
    for name, default in Scenario().model_dump(mode="json").items():
        value = keys.get(name, default)
        if isinstance(default, dict):
            flat |= {f"{name}.{key}": one for key, one in (default | value).items()}
        else:
            flat[name] = value
    return flat


def _phrases(key: str, old: Any, new: Any) -> Iterator[str]:
    if key == "closed_areas":
        yield from _closed_areas(old, new)
    elif key == "ships":
        yield from _ships(old, new)
    elif key.startswith("apron.") and key.endswith("_lanes"):
        yield from _lanes(key.removeprefix("apron.").removesuffix("_lanes"), old, new)
    elif key in _COUNTS and new is not None:
        yield counted(new, _COUNTS[key])
    elif key in _PHRASES:
        yield _PHRASES[key].format(new)
    else:
        yield _value(key, old, new)


def key_in_words(key: str) -> str:
    section, _, field = key.rpartition(".")
    plain = "position" if field == "x_m" else field.removesuffix(_unit_suffix(key)).replace("_", " ")
    return _NAMES.get(key) or f"{_SECTIONS.get(section, section)} {plain}".strip()


def _unit_suffix(key: str) -> str:
    return next((suffix for suffix in _UNITS if key.endswith(suffix)), "")


def _value(key: str, old: Any, new: Any) -> str:
    (section, _, field), name, unit = key.rpartition("."), key_in_words(key), _UNITS.get(_unit_suffix(key), "")
    if section == "cargo" and field in CARGO_FILES:
        return f"{name} {PureWindowsPath(new).name}" if new else f"no {name}"  # It knows both kinds of slash.
    if new is None:
        return f"{name} back to the default"
    if isinstance(new, bool):
        return name if new else f"no {name}"
    if isinstance(new, str):
        return f"{name} {new}"
    if not isinstance(new, int | float):
        return f"{name} changed"
    if section == "apron" and "pitch" not in field:
        return f"{name} moved to {new:g} m from the quay edge"
    verb = "set" if old is None else "raised" if new > old else "lowered"
    return f"{name} {verb} to {new:g}{unit}"


def _lanes(kind: str, old: Sequence[str], new: Sequence[str]) -> Iterator[str]:
    if len(old) == len(new):
        for number, (was, way) in enumerate(zip(old, new, strict=True), 1):
            if way != was:
                yield f"{kind} lane {number} turned to run {way}"
        return
    fewer, more = sorted((old, new), key=len)
    left, extra = list(fewer), []
    for number, way in enumerate(more, 1):
        if left[:1] == [way]:
            del left[0]
        else:
            extra.append(f"{way}bound {kind} lane {number} {'added' if more is new else 'removed'}")
    yield from [f"{counted(len(new), f'{kind} lane')} running {'-'.join(new)}"] if left else extra


def _closed_areas(old: Sequence[Keys], new: Sequence[Keys]) -> Iterator[str]:
    gone = [area for area in old if area not in new]
    for area in (area for area in new if area not in old):
        (west, east), (near, far) = ((min(along), max(along)) for along in zip(*area["corners_m"], strict=True))
        place = f"{east - west:.0f} × {far - near:.0f} m at {(west + east) / 2:.0f} m along the quay"
        if was := next((one for one in gone if one["name"] == area["name"]), None):
            gone.remove(was)
        yield f'"{area["name"]}" {"now closes" if was else "closes"} {place}'
    yield from (f'"{area["name"]}" opened' for area in gone)


def _ships(old: Sequence[Keys], new: Sequence[Keys]) -> Iterator[str]:
    if len(old) != len(new):
        yield counted(len(new), "ship")
    for number, (was, ship) in enumerate(zip(old, new, strict=False), 1):
        section = f"ship {number}" if len(new) > 1 else "ship"
        changed = [key for key in ship if key in was and was[key] != ship[key]]
        yield from (_value(f"{section}.{key}", was[key], ship[key]) for key in changed)
