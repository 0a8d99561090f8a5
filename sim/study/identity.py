"""What makes two runs of a study the same run, in a form that later versions of quaysim can still recognise.

A study's folder knows its runs by hashes. So a scenario key or a flag that the first release lacked counts only where
it differs from its default: adding one then leaves every stored hash as it is.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, replace
from inspect import signature
from typing import Any

from pydantic import BaseModel

from layouts.scenario.reading import load_scenario
from layouts.scenario.sections import Scenario
from sim.settings import Settings

# The first release hashed all of these, in this order. Neither list may change.
_FIRST_FLAGS = ("solver", "handover", "seed", "traffic_aware", "no_traffic", "breakdown", "variability")
_FIRST_KEYS = {
    "": "format name quay ships quay_cranes blocks armgs agvs apron closed_areas cargo routes",
    "quay": "length_m rails_m",
    "ships": "name length_m beam_m x_m",
    "quay_cranes": "count names x_m width_m gantry_m_min platform_slots portal_pick_s portal_carry_s portal_return_s "
    "main_pick_s main_carry_s main_return_s main_spread",
    "blocks": "count names x_m pitch_m bays rows tiers handover_lanes",
    "armgs": "names gauge_m gantry_m_min trolley_m_min hoist_loaded_m_min hoist_empty_m_min lock_s fetch_s drop_s",
    "agvs": "count names length_m width_m empty_m_s loaded_m_s curve_m_s acceleration_m_s2 turning_radius_m",
    "apron": "lane_pitch_m work_lanes pass_lanes highway_lanes first_work_lane_m first_pass_lane_m buffer_m "
    "first_highway_lane_m handover_m slot_pitch_m buffer_slots",
    "closed_areas": "name corners_m",
    "cargo": "containers seed pinned_share pinned_to load_list columns stowage port",
    "routes": "strategy groups",
}
_BUDGET = ("iterations", "stall")
_FLAGS_OF_THE_SCENARIO = {"scenario", "column", "set", *signature(load_scenario).parameters}


def run_key(scenario: Scenario, files: Mapping[str, bytes], settings: Settings) -> str:
    search = [getattr(settings, name) for name in (*_FIRST_FLAGS, *_BUDGET)]
    if later := _later_flags(settings):
        search.append(later)
    return _digest(json.dumps([scenario_keys(scenario, files), search]).encode())


def scenario_keys(scenario: Scenario, files: Mapping[str, bytes]) -> dict[str, Any]:
    """The keys that count, with each file given by its content, so that moving it changes nothing."""
    keys = _keys(scenario, "")
    keys["cargo"] |= {name: f"content {_digest(content)}" for name, content in files.items()}
    return keys


def files_by_content(settings: Settings, code: Mapping[str, bytes]) -> Settings:
    """The settings as they count: a policy's, a rule's or a schedule's file is given by its content, as cargo is."""
    named: dict[str, Any] = {
        flag: f"content {_digest(content)}" + f":{getattr(settings, flag).rpartition(':')[2]}" * (flag != "schedule")
        for flag, content in code.items()
    }
    return replace(settings, **{"dispatch": settings.dispatch_name, **named})


def run_flags(settings: Settings) -> dict[str, Any]:
    """The flags that count, apart from the budget and those that only change the scenario."""
    return {name: getattr(settings, name) for name in _FIRST_FLAGS} | _later_flags(settings)


def _later_flags(settings: Settings) -> dict[str, Any]:
    counted_elsewhere = {*_FIRST_FLAGS, *_BUDGET, *_FLAGS_OF_THE_SCENARIO}
    if settings.own_routing:  # No scenario names it.
        counted_elsewhere.remove("routing")
    return {
        flag.name: value
        for flag in sorted(fields(settings), key=lambda flag: flag.name)
        if flag.name not in counted_elsewhere and (value := getattr(settings, flag.name)) != flag.default
    }


def _keys(section: BaseModel, name: str) -> dict[str, Any]:
    first, dumped = _FIRST_KEYS.get(name, "").split(), section.model_dump(mode="json")
    later = sorted(section.model_dump(exclude_defaults=True).keys() - set(first))
    keys: dict[str, Any] = {}
    for key in first + later:
        value = getattr(section, key)
        if isinstance(value, BaseModel):
            keys[key] = _keys(value, key)
        elif isinstance(value, tuple) and all(isinstance(one, BaseModel) for one in value):
            keys[key] = [_keys(one, key) for one in value]
        else:
            keys[key] = dumped[key]
    return keys


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
