"""The work in the cargo files that a call names."""

from collections.abc import Mapping
from pathlib import Path

from layouts.base.errors import InputError
from layouts.cargo.stowage.call import read_call
from layouts.cargo.stowage.stowed_ship import stowed_ship
from layouts.demand.calls import CallFiles
from layouts.formats.load_list import LoadList, read_load_list
from layouts.scenario.sections import CargoSection


def read_call_files(paths: Mapping[str, str], ship: str, notices: list[str]) -> tuple[CallFiles, float | None]:
    """With the length that the plans give her. Beside a plan, a load list says only where the boxes stand."""
    arrival, departure, load_list = (paths.get(name) for name in ("arrival_plan", "departure_plan", "load_list"))
    if arrival or departure:
        call = read_call(CargoSection(arrival=arrival, stowage=departure, whole_call=True))
        if load_list:
            _read_list(load_list, ship, has_stowage=True)
        notices += call.notices
        restowed = {*call.restows, *call.restows.values()}
        off, on = (
            tuple(box.length_ft for box in boxes if box not in restowed) for boxes in (call.discharges, call.loads)
        )
        return CallFiles(arrival, departure, load_list, off, on), stowed_ship(call).length_m
    listed = _read_list(paths["load_list"], ship, has_stowage=False)
    notices += listed.notices
    off, on = (tuple(row.size_ft or 40 for row in rows) for rows in (listed.discharges, listed.rows))
    return CallFiles(None, None, load_list, off, on), None


def _read_list(path: str, ship: str, has_stowage: bool) -> LoadList:
    """A list of several ships gives this one's boxes. Any other is hers whatever it calls her, as she names it."""
    try:
        return read_load_list(Path(path), None, None, ship=ship, has_stowage=has_stowage, whole_call=True)
    except InputError as fault:
        try:
            return read_load_list(Path(path), None, None, has_stowage=has_stowage, whole_call=True)
        except InputError:
            raise fault from None
