"""Writes an instance as a JSON file for anyone's solver, in the oldest format that holds it."""

import json
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from layouts.base.errors import InputError
from layouts.base.files import written_whole
from layouts.base.limits import MAX_FILE_BYTES
from layouts.cargo.moves import NO_BLOCK, NO_LIFT, Move
from optimiser.formats.call_reading import check_places_differ
from optimiser.formats.json_values import Entry
from optimiser.formats.yard_entries import stock_entries, yard_entry
from optimiser.model.empty_trips import empty_trips_of
from optimiser.model.instance import HANDLING_TIMES, Floats, Gantry, Instance
from optimiser.model.ready import MACHINES_OF


def write_instance(instance: Instance, path: str | PathLike[str]) -> None:
    """Writes an instance file, a box to a line, from which `read_instance` gets every time back exactly."""
    with written_whole(Path(path)) as temporary_path, open(temporary_path, "wb") as file:
        for line in _lines(instance):
            file.write(line.encode())
            if file.tell() > MAX_FILE_BYTES:
                raise InputError(
                    f"{path}: the instance takes over {MAX_FILE_BYTES >> 20} MB, the limit for a file that can be "
                    "read back. Use fewer boxes."
                )


def _lines(instance: Instance) -> Iterator[str]:
    own_empty_s = _empty_s_of_each_box(instance)
    with_stops = instance.gantry is not None and own_empty_s is None
    call = instance.call
    needed = 2 if with_stops or instance.crane_agvs is not None or call or instance.twins else 1
    if instance.rack_slots or instance.yard or instance.ready or instance.release_s is not None:
        needed = 3
    yield f'{{\n  "format": {needed},\n  "platform_slots": {instance.platform_slots},\n'
    if instance.rack_slots:
        yield f'  "rack_slots": {instance.rack_slots},\n  "rack_lift_s": {_plain(float(instance.rack_lift_s))},\n'
    if ready := instance.ready:
        times = {
            key: dict(zip(getattr(instance, machines), getattr(ready, key).tolist(), strict=True))
            for key, machines in MACHINES_OF.items()
        }
        yield f'  "ready": {_json(times)},\n'
    if call:
        check_places_differ(instance.blocks, instance.quay_cranes)
        yield f'  "dual_cycle": {_json(bool(call.dual_cycle))},\n  "quay_cranes": {_json(instance.quay_cranes)},\n'
    yield '  "agvs": ['
    yield from _listed(_json(_agv_entry(instance, agv)) for agv in range(len(instance.agvs)))
    yield '],\n  "empty_s": {'
    yield from _listed(f"{_json(place)}: {_json(row)}" for place, row in _empty_trips(instance).items())
    yield "},\n"
    if gantry := instance.gantry:
        start_x_m = _named(instance.quay_cranes, gantry.start_x_m)
        entry = {"start_x_m": start_x_m, "width_m": float(gantry.width_m), "speed_m_s": float(gantry.speed_m_s)}
        if with_stops:
            yield f'  "gantry": {_json(entry).removesuffix("}")}, "stops": ['
            yield from _listed(map(_json, _stop_entries(instance, gantry)))
            yield "]},\n"
        else:
            yield f'  "gantry": {_json(entry)},\n'
    if yard := instance.yard:
        yield f'  "yard": {_json(yard_entry(yard)).removesuffix("}")}, "stock": ['
        yield from _listed(map(_json, stock_entries(yard)))
        yield "]},\n"
    yield '  "containers": ['
    yield from _listed(_json(_box_entry(instance, box, own_empty_s)) for box in range(len(instance.containers)))
    yield "]\n}\n"


def _empty_trips(instance: Instance) -> dict[str, dict[str, float]]:
    """Where cranes travel, the trips to and from them are with the gantry's stops."""
    blocks, cranes, call = instance.blocks, instance.quay_cranes, instance.call
    trips = {crane: _named(blocks, row) for crane, row in zip(cranes, instance.empty_s, strict=True)}
    if call:
        trips |= {block: _named(blocks, row) for block, row in zip(blocks, call.block_to_block_s, strict=True)}
        if not instance.gantry:
            for place, row in zip(cranes + blocks, [*call.stop_to_stop_s, *call.block_to_stop_s], strict=True):
                trips[place] |= _named(cranes, row)
    return trips


def _empty_s_of_each_box(instance: Instance) -> Floats | None:
    """[boxes, blocks], if cranes travel and the trips after a box are the same for all cranes that may take it."""
    if instance.gantry is None or instance.call:
        return None
    trips, may_take = empty_trips_of(instance), np.isfinite(instance.haul_s)
    stops = trips.stops(np.arange(len(may_take)))
    first = stops[np.arange(len(stops)), may_take.argmax(axis=1)]
    kind = np.unique(trips.times_s, axis=0, return_inverse=True)[1].ravel()
    return trips.times_s[first] if (kind[stops] == kind[first, None])[may_take].all() else None


def _agv_entry(instance: Instance, agv: int) -> Entry:
    entry: Entry = {"id": instance.agvs[agv], "start_s": _named(instance.blocks, instance.start_s[agv])}
    if instance.call and not instance.gantry:
        entry["start_s"] |= _named(instance.quay_cranes, instance.call.start_to_stop_s[agv])
    if instance.crane_agvs is not None:
        entry["quay_cranes"] = [instance.quay_cranes[crane] for crane in np.flatnonzero(instance.crane_agvs[:, agv])]
    return entry


def _stop_entries(instance: Instance, gantry: Gantry) -> Iterator[Entry]:
    cranes = instance.quay_cranes

    def by_crane(names: tuple[str, ...], table: Floats) -> Entry:
        return {crane: _named(names, row) for crane, row in zip(cranes, table, strict=True) if row.any()}

    for position, x_m in enumerate(np.unique(gantry.x_m).tolist()):
        entry: Entry = {"x_m": _plain(x_m), "empty_s": by_crane(instance.blocks, gantry.empty_s[position])}
        if call := instance.call:
            stops = slice(position * len(cranes), (position + 1) * len(cranes))
            entry["start_s"] = by_crane(instance.agvs, call.start_to_stop_s[:, stops].T)
            entry["from_blocks_s"] = by_crane(instance.blocks, call.block_to_stop_s[:, stops].T)
            entry["to_stops_s"] = {
                crane: {
                    goal: list(map(_plain, times_s.tolist()))
                    for goal, times_s in zip(cranes, row.reshape(-1, len(cranes)).T, strict=True)
                    if times_s.any()
                }
                for crane, row in zip(cranes, call.stop_to_stop_s[stops], strict=True)
                if row.any()
            }
        yield entry


def _box_entry(instance: Instance, box: int, own_empty_s: Floats | None) -> Entry:
    entry: Entry = {"id": instance.containers[box]}
    if instance.block[box] != NO_BLOCK:
        entry["block"] = instance.blocks[instance.block[box]]
    if call := instance.call:
        entry["move"] = Move(call.move[box]).name.lower()
        if call.restow_of[box] != NO_LIFT:
            entry["restow_of"] = instance.containers[call.restow_of[box]]
    if instance.twins and instance.twins[box]:
        entry["twin"] = instance.twins[box]
        if instance.yard:
            entry["twin_fetch_s"] = _plain(float(instance.yard.twin_fetch_s[box]))
    if instance.release_s is not None:
        entry["release_s"] = _plain(float(instance.release_s[box]))
    entry |= {key: _plain(float(getattr(instance, key)[box])) for key in HANDLING_TIMES}
    entry["haul_s"] = _named(instance.quay_cranes, instance.haul_s[box])
    if instance.after and instance.after[box]:
        entry["after"] = [instance.containers[other] for other in instance.after[box]]
    if instance.allowed_agvs is not None:
        entry["agvs"] = [instance.agvs[agv] for agv in np.flatnonzero(instance.allowed_agvs[box])]
    if instance.group is not None:
        entry["group"] = int(instance.group[box])
    if instance.gantry:
        entry["x_m"] = _plain(float(instance.gantry.x_m[box]))
    if own_empty_s is not None:
        entry["empty_s"] = _named(instance.blocks, own_empty_s[box])
    return entry


def _listed(items: Iterable[str]) -> Iterator[str]:
    for index, item in enumerate(items):
        yield f"{',' if index else ''}\n    {item}"
    yield "\n  "


def _named(names: tuple[str, ...], values: Floats) -> dict[str, float]:
    return {name: _plain(value) for name, value in zip(names, values.tolist(), strict=True) if value != np.inf}


def _plain(value: float) -> float:
    return int(value) if value.is_integer() else value


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
