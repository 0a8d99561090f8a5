"""Reads an instance from a JSON file."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from layouts.base.errors import InputError
from layouts.base.files import read_text
from layouts.cargo.moves import NO_BLOCK, Move
from layouts.terminal.rails import SAME_PLACE_M
from optimiser.formats.call_reading import STOP_KEYS_OF_A_CALL, CallReader, check_places_differ, moves_of
from optimiser.formats.json_tables import Entries, Trips, check_cells, numbers_of, references, table_of
from optimiser.formats.json_values import (
    Entry,
    as_list,
    as_name,
    as_number,
    as_object,
    as_times,
    as_whole,
    check_keys,
    parse,
    required,
)
from optimiser.formats.yard_entries import read_yard
from optimiser.model.instance import HANDLING_TIMES, Floats, Gantry, Instance, check_size
from optimiser.model.ready import MACHINES_OF, Ready
from optimiser.model.schedule import numbered

NEWEST_FORMAT = 3

_INSTANCE_KEYS = frozenset(
    {"format", "platform_slots", "agvs", "empty_s", "gantry", "containers", "dual_cycle", "quay_cranes"}
    | {"rack_slots", "rack_lift_s", "yard", "ready"}
)
_AGV_KEYS = frozenset({"id", "start_s", "quay_cranes"})
_GANTRY_KEYS = frozenset({"start_x_m", "width_m", "speed_m_s", "rails_m", "stops"})
_STOP_KEYS = frozenset({"x_m", "empty_s", *STOP_KEYS_OF_A_CALL})
_BOX_KEYS = frozenset(
    {"id", "block", "haul_s", "after", "agvs", "group", "move", "restow_of", "twin", *HANDLING_TIMES}
    | {"twin_fetch_s", "release_s"}
)
_STOWED_BOX_KEYS = _BOX_KEYS | {"x_m", "empty_s"}


def read_instance(path: str | PathLike[str]) -> Instance:
    """Reads an instance file. Raises `InputError`, with the place, if it is damaged."""
    text = read_text(Path(path))
    try:
        return _instance(parse(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _instance(document: Any) -> Instance:
    _check_format(as_object(document, "the file").get("format", 1))
    check_keys(document, _INSTANCE_KEYS, "the top level")
    box_list, agv_list = (as_list(required(document, key, "the top level"), key) for key in ("containers", "agvs"))
    check_size(len(box_list), len(agv_list))
    stowed = "gantry" in document
    boxes = _by_id(box_list, "containers", "box", _STOWED_BOX_KEYS if stowed else _BOX_KEYS)
    agvs = _by_id(agv_list, "agvs", "AGV", _AGV_KEYS)

    hauls = [as_times(required(box, "haul_s", place), f"haul_s of {place}") for place, box in boxes.values()]
    starts = [as_times(agv.get("start_s", {}), f"start_s of {place}") for place, agv in agvs.values()]
    empties = {
        crane: as_times(row, f'empty_s of "{crane}"')
        for crane, row in as_object(document.get("empty_s", {}), "empty_s").items()
    }
    moves = moves_of(boxes)
    homes = [_home(place, box, move) for (place, box), move in zip(boxes.values(), moves, strict=True)]
    listed = [as_name(name, "quay_cranes") for name in as_list(document.get("quay_cranes", []), "quay_cranes")]
    blocks, cranes = numbers_of(*starts, *empties.values(), filter(None, homes)), numbers_of(listed, empties, *hauls)
    is_call = any(move != Move.LOAD for move in moves)
    if is_call or (document.get("format", 1) > 1 and not set(homes) & numbers_of(listed, *hauls).keys()):
        blocks, cranes = _told_apart(blocks, cranes, set(homes), numbers_of(listed, *hauls))
    gantry = None
    if stowed:
        gantry, cranes, blocks = _gantry(document["gantry"], boxes, cranes, blocks, empties if is_call else None)
    reader = CallReader(document, boxes, numbered(list(agvs)), blocks, cranes, starts, empties)
    haul_s = table_of(hauls, cranes, np.inf)
    if gantry and "rails_m" in document["gantry"]:
        _keep_on_rails(document["gantry"]["rails_m"], gantry, boxes, haul_s)
    served = _allowed(agvs, "quay_cranes", cranes, "quay crane")
    call, has_releases = reader.call(moves, gantry), any("release_s" in box for _, box in boxes.values())
    return Instance(
        containers=tuple(boxes),
        blocks=tuple(blocks),
        agvs=tuple(agvs),
        quay_cranes=tuple(cranes),
        block=np.array([blocks[home] if home else NO_BLOCK for home in homes], np.int64),
        **{key: _times_of(boxes, key) for key in HANDLING_TIMES},  # type: ignore[arg-type]
        haul_s=haul_s,
        empty_s=table_of([empties.get(crane, {}) for crane in cranes], blocks),
        start_s=table_of(starts, blocks),
        allowed_agvs=_allowed(boxes, "agvs", numbered(list(agvs)), "AGV"),
        crane_agvs=None if served is None else served.T,
        after=_after(boxes),
        platform_slots=as_whole(document.get("platform_slots", 2), "platform_slots"),
        group=_groups(boxes),
        gantry=gantry,
        call=call,
        twins=tuple(as_name(box["twin"], f"twin of {place}") if "twin" in box else "" for place, box in boxes.values()),
        rack_slots=as_whole(document.get("rack_slots", 0), "rack_slots"),
        rack_lift_s=as_number(document.get("rack_lift_s", 0), "rack_lift_s"),
        yard=read_yard(document["yard"], boxes, moves, blocks) if "yard" in document else None,
        release_s=_times_of(boxes, "release_s") if has_releases else None,
        ready=_ready(document["ready"], blocks, list(agvs), cranes) if "ready" in document else None,
    )


def _times_of(boxes: Entries, key: str) -> Floats:
    return np.array([as_number(box.get(key, 0), f"{key} of {place}") for place, box in boxes.values()])


def _ready(value: Any, blocks: Iterable[str], agvs: Iterable[str], cranes: Iterable[str]) -> Ready:
    """Each of its keys has a time for every machine by name or, for racks and slots, a list."""
    check_keys(as_object(value, "ready"), frozenset(MACHINES_OF), "ready")
    names, tables = {"blocks": blocks, "agvs": agvs, "quay_cranes": cranes}, {}
    for key, machines in MACHINES_OF.items():
        place = f"{key} of ready"
        times = as_object(required(value, key, "ready"), place)
        check_keys(times, frozenset(names[machines]), place)
        tables[key] = [_ready_s(required(times, name, place), f'{place} for "{name}"') for name in names[machines]]
    return Ready(**tables)  # type: ignore[arg-type]


def _ready_s(value: Any, place: str) -> float | list[float]:
    return [as_number(one, place) for one in value] if isinstance(value, list) else as_number(value, place)


def _home(place: str, box: Entry, move: Move) -> str:
    if move != Move.HATCH:
        return as_name(required(box, "block", place), f"block of {place}")
    if "block" in box:
        raise InputError(f"{place} is a move of hatch covers, which has no block. Remove its block.")
    return ""


def _told_apart(
    goals: dict[str, int], origins: dict[str, int], homes: set[str], takers: dict[str, int]
) -> tuple[dict[str, int], dict[str, int]]:
    """The blocks and the cranes, where a trip may lead from either to either. An unused goal counts as a block."""
    check_places_differ(homes, takers)
    blocks = numbers_of(name for name in goals if name not in takers)
    return blocks, numbers_of(name for name in origins if name not in blocks)


def _check_format(value: Any) -> None:
    number = as_whole(value, "format")
    if number > NEWEST_FORMAT:
        raise InputError(f"this is format {number}; this quaysim reads up to {NEWEST_FORMAT}. Install a newer quaysim.")
    if number < 1:
        raise InputError(f'there is no format {number}. Write "format": 1.')


def _by_id(items: list[Any], key: str, noun: str, known: frozenset[str]) -> Entries:
    entries: Entries = {}
    for index, item in enumerate(items):
        slot = f"{key}[{index}]"
        name = as_name(required(as_object(item, slot), "id", slot), f"id of {slot}")
        if name in entries:
            raise InputError(f'{slot}: {noun} "{name}" is listed twice. Give each an id of its own.')
        entries[name] = (f'{noun} "{name}"', item)
        check_keys(item, known, entries[name][0])
    return entries


def _allowed(entries: Entries, key: str, machines: dict[str, int], noun: str) -> np.ndarray | None:
    """[entries, machines]: those that each entry lists under `key`, or all if it lists none."""
    if not any(key in entry for _, entry in entries.values()):
        return None
    allowed = np.ones((len(entries), len(machines)), np.bool_)
    for row, (place, entry) in zip(allowed, entries.values(), strict=True):
        if key in entry:
            row[:] = False
            row[references(entry[key], machines, f"{key} of {place}", noun)] = True
    return allowed


def _after(boxes: Entries) -> tuple[tuple[int, ...], ...]:
    numbers = numbered(list(boxes))
    return tuple(
        tuple(references(box.get("after", []), numbers, f"after of {place}", "box")) for place, box in boxes.values()
    )


def _groups(boxes: Entries) -> np.ndarray | None:
    if not any("group" in box for _, box in boxes.values()):
        return None
    return np.array([as_whole(required(box, "group", place), f"group of {place}") for place, box in boxes.values()])


def _gantry(
    value: Any, boxes: Entries, cranes: dict[str, int], blocks: dict[str, int], anywhere: Trips | None
) -> tuple[Gantry, dict[str, int], dict[str, int]]:
    """The gantry, with the cranes in their order along the quay and any further blocks that it names.

    A whole call has its trips by stop. If the gantry lists none, those that hold `anywhere` along the quay serve.
    """
    check_keys(as_object(value, "gantry"), _GANTRY_KEYS, "gantry")
    starts = as_object(required(value, "start_x_m", "gantry"), "start_x_m of gantry")
    start_x_m = {
        crane: as_number(required(starts, crane, "start_x_m of gantry"), f'start_x_m of "{crane}"')
        for crane in numbers_of(starts, cranes)
    }
    cranes = numbered(sorted(start_x_m, key=start_x_m.__getitem__))
    x_m = np.array([as_number(required(box, "x_m", place), f"x_m of {place}") for place, box in boxes.values()])
    if "stops" in value:
        empties = _stops(value["stops"], boxes, np.unique(x_m).tolist(), cranes)
    elif anywhere is not None:
        for place, box in boxes.values():
            if "empty_s" in box:
                raise InputError(f"{place} has an empty_s. In a whole call, give the trips with the gantry's stops.")
        check_cells(len(np.unique(x_m)), len(cranes))
        rows = [
            {name: time_s for name, time_s in anywhere.get(crane, {}).items() if name in blocks} for crane in cranes
        ]
        empties = rows * len(np.unique(x_m))
    else:
        empties = [as_times(box.get("empty_s", {}), f"empty_s of {place}") for place, box in boxes.values()]
    blocks = numbers_of(blocks, *empties)
    empty_s = table_of(empties, blocks)
    by_stop = "stops" in value or anywhere is not None
    gantry = Gantry(
        start_x_m=np.array(sorted(start_x_m.values())),
        width_m=as_number(required(value, "width_m", "gantry"), "width_m of gantry"),
        speed_m_s=as_number(required(value, "speed_m_s", "gantry"), "speed_m_s of gantry"),
        x_m=x_m,
        empty_s=empty_s.reshape(-1, len(cranes), len(blocks)) if by_stop and empty_s.size else empty_s,
    )
    return gantry, cranes, blocks


def _stops(value: Any, boxes: Entries, positions_m: list[float], cranes: dict[str, int]) -> list[dict[str, float]]:
    """The empty trips from each crane at each of the boxes' positions, position by position."""
    for place, box in boxes.values():
        if "empty_s" in box:
            raise InputError(f"{place} has an empty_s, and the gantry has stops. Give the empty trips in one way only.")
    check_cells(len(positions_m), len(cranes))
    given: dict[float, dict[str, dict[str, float]]] = {}
    for index, stop in enumerate(as_list(value, "stops of gantry")):
        place = f"stops[{index}] of gantry"
        check_keys(as_object(stop, place), _STOP_KEYS, place)
        x_m = as_number(required(stop, "x_m", place), f"x_m of {place}")
        if x_m in given:
            raise InputError(f"{place}: x_m {x_m:g} is listed twice. Join the two entries.")
        rows = as_object(stop.get("empty_s", {}), f"empty_s of {place}")
        references(list(rows), cranes, f"empty_s of {place}", "quay crane")
        given[x_m] = {crane: as_times(row, f'empty_s of "{crane}" in {place}') for crane, row in rows.items()}
    for place, box in boxes.values():
        if box["x_m"] not in given:
            raise InputError(f"{place}: the gantry has no stop at its x_m of {box['x_m']}. Add one to its stops.")
    return [given[x_m].get(crane, {}) for x_m in positions_m for crane in cranes]


def _keep_on_rails(value: Any, gantry: Gantry, boxes: Entries, haul_s: Floats) -> None:
    """Strikes a crane off a box if it would run off the rails there, or push another crane off."""
    ends_m = [as_number(end, "an end in rails_m of gantry") for end in as_list(value, "rails_m of gantry")]
    if len(ends_m) != 2 or not all(ends_m[0] <= x_m <= ends_m[1] for x_m in gantry.start_x_m):
        raise InputError(f"rails_m of gantry is {ends_m}. Give a west and an east end, with every crane between them.")
    cranes_to_the_west_m = gantry.width_m * np.arange(len(gantry.start_x_m))
    west_m, east_m = ends_m[0] + cranes_to_the_west_m, ends_m[1] - cranes_to_the_west_m[::-1]
    beyond = (gantry.x_m[:, None] < west_m - SAME_PLACE_M) | (gantry.x_m[:, None] > east_m + SAME_PLACE_M)
    for (place, box), row, struck in zip(boxes.values(), haul_s, beyond, strict=True):
        if np.isfinite(row).any() and not np.isfinite(row[~struck]).any():
            raise InputError(
                f"{place}: none of its quay cranes can reach its x_m of {box['x_m']}. "
                "Give haul_s for another crane, or longer rails_m."
            )
    haul_s[beyond] = np.inf
