"""Reads an export of ConFlowGen: a folder with a table of containers, and one for each kind of vehicle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from layouts.base.columns import table_of
from layouts.base.counts import counted
from layouts.base.errors import InputError, one_of
from layouts.base.files import FilePath
from layouts.base.limits import MAX_CONTAINERS, MAX_STOCK
from layouts.demand.calls import Call, Timetable, calls_within, check_moves, gap_notices
from layouts.demand.dates import read_dates
from layouts.demand.estimates import Estimates
from layouts.demand.flow import FLOW_BOX, IN_YARD, TRUCK, Flow, check_stock
from layouts.demand.numbers import number
from layouts.demand.ship_sizes import cells_filled
from layouts.formats.place_numbers import as_typed
from layouts.formats.tables.columns import quoted
from layouts.formats.tables.headers import Headers, TableKind, header_key
from layouts.formats.tables.reading import EmptyTable, MissingColumn, Table, read_table

_SHIPS = {"deep_sea_vessel": "Deep-sea ship", "feeder": "Feeder", "barge": "Barge"}
_MODES = (*_SHIPS, "train", "truck")
_SUFFIXES = (".csv", ".xlsx", ".xls")
_TRUCK_TIMES = {"delivered_by": "realized_container_delivery_time", "picked_up_by": "realized_container_pickup_time"}
_OTHER_LENGTH = "-1"
_SIZES_FT = {"20": 20, "40": 40, "45": 45, _OTHER_LENGTH: 45}

Times = Mapping[tuple[str, str], datetime | None]
"""By a vehicle's mode and id."""


@dataclass(frozen=True, slots=True)
class _Ship:
    key: tuple[str, str]
    name: str
    arrival: datetime
    capacity_teu: float | None
    place: str


def read_conflowgen(folder: FilePath, days: float | None = None) -> Flow:
    """Barges are ships, and a train's boxes count as trucks at the train's time."""
    folder = Path(folder)
    notices: list[str] = []
    ends = [f"{end}_{vehicle}" for end in _TRUCK_TIMES for vehicle in ("vehicle", "truck")]
    if not (table := _table(folder, "container", ("id", "length", *_TRUCK_TIMES), ends, notices)):
        raise InputError(
            f"{folder} is not a folder with boxes in containers.csv or containers.xlsx. "
            "Name the folder that ConFlowGen's export made."
        )
    ships = sorted((ship for mode in _SHIPS for ship in _ships(folder, mode, notices)), key=lambda ship: ship.arrival)
    if not ships:
        raise InputError(f"{folder} has no deep-sea vessel, feeder or barge. Export a flow that has ships.")
    start = ships[0].arrival
    kept = calls_within([(ship.arrival - start).total_seconds() for ship in ships], days, str(folder))
    if kept < len(ships):
        notices.append(f"{folder}: left out {counted(len(ships) - kept, 'call')} after day {days:g}.")
    boxes = _boxes(table, folder, ships, notices)
    # Nothing is known of a box that a later ship brings, and one that such a ship takes just stays.
    boxes = boxes[boxes["comes_by"] < kept]
    boxes["leaves_by"][boxes["leaves_by"] >= kept] = IN_YARD
    check_moves(int((boxes["comes_by"] >= 0).sum() + (boxes["leaves_by"] >= 0).sum()), str(folder))
    calls = _calls(ships[:kept], boxes, notices)
    timetable = Timetable(start, calls, (*notices, *gap_notices(calls)))
    is_of_a_call = (boxes["comes_by"] >= 0) | (boxes["leaves_by"] >= 0)
    boxes = boxes[is_of_a_call | ((boxes["leaves_s"] >= 0) & (boxes["comes_s"] <= timetable.horizon_s))]
    boxes["comes_by"][boxes["comes_s"] < 0] = IN_YARD
    check_stock(boxes, str(folder))
    return Flow(timetable, boxes)


def _table(
    folder: Path, item: str, required: Sequence[str], optional: Sequence[str], notices: list[str]
) -> Table | None:
    """None if there is no such item, for which ConFlowGen writes a file without even a header."""
    paths = [path for suffix in _SUFFIXES if (path := folder / f"{item}s{suffix}").is_file()]
    if not paths:
        return None
    if paths[1:]:
        notices.append(f"{folder}: read {paths[0].name}, and not {paths[1].name}.")
    fields = {name: Headers(frozenset({header_key(name)}), frozenset(), frozenset()) for name in (*required, *optional)}
    # A box may have a truck of its own at each end.
    most = (MAX_CONTAINERS + MAX_STOCK) * (2 if item == "truck" else 1)
    kind = TableKind(item.replace("_", " "), fields, (), most, f"{most:,} rows")
    try:
        table = read_table(paths[0], required, optional, kind=kind)
    except EmptyTable:
        return None
    except MissingColumn:
        raise InputError(
            f"{paths[0]} lacks one of the columns {', '.join(required)}. Export it again with ConFlowGen 3."
        ) from None
    notices += table.notices
    _check_ids(table)
    return table if table.numbers else None


def _check_ids(table: Table) -> None:
    seen = set()
    for row, text in enumerate(map(as_typed, table.cells["id"])):
        if text in seen or not (text.isdecimal() and len(text) < 16):
            raise InputError(f"{table.place(row)}: the id {quoted(text)} is not a number of its own. Give it one.")
        seen.add(text)


def _times(table: Table | None, mode: str, field: str, notices: list[str]) -> Times:
    if not table or field not in table.cells:
        return {}
    dates = read_dates(table.cells[field], table.place, notices)
    # ConFlowGen knows no zones, so all its times are on one clock.
    return {
        (mode, as_typed(key)): date.replace(tzinfo=None) if date and date.tzinfo else date
        for key, date in zip(table.cells["id"], dates, strict=True)
    }


def _ships(folder: Path, mode: str, notices: list[str]) -> list[_Ship]:
    if not (table := _table(folder, mode, ("id", "realized_arrival"), ("vehicle_name", "capacity_in_teu"), notices)):
        return []
    ships = []
    for row, (key, arrival) in enumerate(_times(table, mode, "realized_arrival", notices).items()):
        if not arrival:
            raise InputError(f"{table.place(row)}: the ship has no realized_arrival. Give her one.")
        name, capacity = (
            table.cells[one][row] if one in table.cells else "" for one in ("vehicle_name", "capacity_in_teu")
        )
        # ConFlowGen counts the ships of each service from 1, so such a name tells none from another.
        if not name or as_typed(name).isdigit() or name.startswith("no-name-"):
            name = f"{_SHIPS[mode]} {key[1]}"
        ships.append(_Ship(key, name[:60], arrival, number(capacity), table.place(row)))
    return ships


def _boxes(table: Table, folder: Path, ships: Sequence[_Ship], notices: list[str]) -> NDArray[np.void]:
    lengths = list(map(as_typed, table.cells["length"]))
    for row, length in enumerate(lengths):
        if length not in _SIZES_FT:
            raise InputError(f"{table.place(row)}: the length is {quoted(length)}. Make it {one_of(_SIZES_FT)}.")
    if others := lengths.count(_OTHER_LENGTH):
        notices.append(f"{table.source}: 45 ft is assumed for {counted(others, 'box')} of no standard length.")
    numbers, sizes = [int(as_typed(key)) for key in table.cells["id"]], [_SIZES_FT[length] for length in lengths]
    boxes = table_of(FLOW_BOX, len(sizes), number=numbers, size_ft=sizes, discharge=-1, load=-1)
    trains = _times(
        _table(folder, "train", ("id", "realized_arrival"), (), notices), "train", "realized_arrival", notices
    )
    trucks = _table(folder, "truck", ("id",), [*_TRUCK_TIMES.values()], notices)
    for end, (field, truck_time) in zip(("comes", "leaves"), _TRUCK_TIMES.items(), strict=True):
        times = {**{ship.key: ship.arrival for ship in ships}, **trains, **_times(trucks, "truck", truck_time, notices)}
        boxes[f"{end}_by"], boxes[f"{end}_s"] = _vehicles(table, field, times, ships)
    for row in np.flatnonzero((boxes["comes_by"] >= 0) & (boxes["comes_by"] == boxes["leaves_by"]))[:1]:
        raise InputError(f"{table.place(row)}: the box leaves on the call that brings it. Give it another vehicle.")
    return boxes


def _vehicles(table: Table, field: str, times: Times, ships: Sequence[_Ship]) -> tuple[list[int], list[float]]:
    """The call or truck at one end of each box's stay, and its time."""
    call_of = {ship.key: index for index, ship in enumerate(ships)}
    calls, times_s = [], []
    for row, mode in enumerate(table.cells[field]):
        if mode not in _MODES:
            raise InputError(f"{table.place(row)}: {field} is {quoted(mode)}. Make it {one_of(_MODES)}.")
        column = f"{field}_{'truck' if mode == 'truck' else 'vehicle'}"
        key = mode, as_typed(table.cells[column][row]) if column in table.cells else ""
        if not (time := times.get(key)):
            raise InputError(
                f"{table.place(row)}: {column} is {quoted(key[1])}, but the table {mode}s has no time for such an id. "
                "Check that all the files are there, and are from one export."
            )
        calls.append(call_of.get(key, TRUCK))
        times_s.append((time - ships[0].arrival).total_seconds())
    return calls, times_s


def _calls(ships: Sequence[_Ship], boxes: NDArray[np.void], notices: list[str]) -> tuple[Call, ...]:
    """Also gives each box its place among its calls' discharges and loads."""
    estimates, calls = Estimates(), []
    comes_by, leaves_by = (
        boxes["comes_by"].copy(),
        boxes["leaves_by"].copy(),
    )  # Columns of their own are quicker to search.
    for index, ship in enumerate(ships):
        off, on = np.flatnonzero(comes_by == index), np.flatnonzero(leaves_by == index)
        boxes["discharge"][off], boxes["load"][on] = np.arange(len(off)), np.arange(len(on))
        given = {"capacity_teu": ship.capacity_teu} if ship.capacity_teu else {"discharges": len(off)}
        cells = max(cells_filled(boxes["size_ft"][some].tolist()) for some in (off, on))
        arrival_s = (ship.arrival - ships[0].arrival).total_seconds()
        length_m = estimates.length_m(given, cells, ship.place)
        calls.append(Call(ship.name, arrival_s, length_m, len(off), len(on), place=ship.place))
    notices += estimates.notices()
    return tuple(calls)
