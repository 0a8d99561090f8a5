"""What each row of a timetable gives, before anything is estimated."""

import re
from dataclasses import dataclass, field
from datetime import datetime, time
from pathlib import Path

from layouts.base.errors import InputError
from layouts.demand.dates import read_dates, time_of_day
from layouts.demand.numbers import is_blank, is_nothing, number
from layouts.demand.ship_sizes import LONGEST_M, SHORTEST_M, TEU_PER_BOX
from layouts.demand.timetable_columns import DATE_FIELDS, FILE_FIELDS
from layouts.formats.tables.columns import quoted
from layouts.formats.tables.headers import header_key, header_words
from layouts.formats.tables.reading import REMARK, Table

_FOOT_M = 0.3048
_UNIT = re.compile(r"(?<=[0-9]) ?(m|ft|teus?|moves|boxes)\.?$", re.IGNORECASE)
_COUNTS = ("discharges", "loads", "moves")
_RANGES = {
    "length_m": ("a length in metres", SHORTEST_M, LONGEST_M),
    "capacity_teu": ("a capacity in TEU", 1, 50_000),
    **dict.fromkeys(_COUNTS, ("a whole number of boxes", 0, 100_000)),
    "x_m": ("a place along the quay in metres", -10_000, 10_000),
    "cranes": ("a whole number of cranes", 1, 100),
}


@dataclass(frozen=True, slots=True)
class GivenCall:
    """`numbers` and `files` have only the fields that the row fills."""

    ship: str
    arrival: datetime
    due: datetime | None
    numbers: dict[str, float]
    files: dict[str, str]
    place: str = field(compare=False)


def given_calls(table: Table, folder: Path, notices: list[str]) -> list[GivenCall]:
    """A cargo file is looked for from `folder`."""
    dates = _dates(table, notices)
    if any(_is_in_teu(table.headers.get(name, "")) for name in _COUNTS):
        notices.append(
            f"{table.source}: work in TEU is taken at {TEU_PER_BOX:g} TEU a box, as 40% are 20 ft (ConFlowGen)."
        )
    if "actual_arrival" in dates and "arrival" in dates:
        actual, planned = (quoted(table.headers[name]) for name in ("actual_arrival", "arrival"))
        notices.append(f"{table.source}: arrivals are read from {actual}, and from {planned} only where that is empty.")
    calls, emptied = [], []
    for row, ship in enumerate(table.cells["ship"]):
        place, cells = table.place(row), {name: column[row] for name, column in table.cells.items()}
        actual_at, planned_at, due = (dates[name][row] if name in dates else None for name in DATE_FIELDS)
        if not (arrival := actual_at or planned_at):
            if sum(map(bool, cells.values())) > 1 and not REMARK.match(ship):
                raise InputError(f"{place}: {quoted(ship)} has no arrival. Give her one, or take the row out.")
            notices.append(f"{place}: left out {quoted(ship)}, as a total or a remark.")
            continue
        if not ship:
            raise InputError(f"{place}: the call has no ship. Name her under {quoted(table.headers['ship'])}.")
        files = {name: _path(folder, cells[name]) for name in FILE_FIELDS if not is_blank(cells.get(name, ""))}
        name = " ".join("".join(one if one.isprintable() else " " for one in ship[:60]).split())
        numbers = _numbers(cells, table, place)
        # Planners leave the cell empty for a ship that only loads, or only discharges.
        for way, other in (("discharges", "loads"), ("loads", "discharges")):
            if cells.get(way) == "" and other in numbers and "moves" not in numbers and not files:
                numbers[way] = 0.0
                emptied.append(place)
        calls.append(GivenCall(name, arrival, due, numbers, files, place))
    if emptied:
        notices.append(
            f"{emptied[0]}: an empty cell of discharges or loads is assumed to be 0 ({len(emptied):,} in all)."
        )
    return calls


def _dates(table: Table, notices: list[str]) -> dict[str, list[datetime | None]]:
    names, rows = [name for name in DATE_FIELDS if name in table.cells], len(table.numbers)
    texts = [text for name in names for text in table.cells[name]]
    read = read_dates(
        texts, lambda at: f"{table.place(at % rows)}, {quoted(table.headers[names[at // rows]])}", notices
    )
    dates = {name: read[index * rows : (index + 1) * rows] for index, name in enumerate(names)}
    for name, column in dates.items():
        for row, text in enumerate(table.cells.get(f"{name}_time", ())):
            if (date := column[row]) and date.time() == time() and not is_blank(text):
                if (clock := time_of_day(text)) is None:
                    raise InputError(f"{table.place(row)}: {quoted(text)} is not a time of day. Write it as in 06:30.")
                column[row] = date + clock
    return dates


def _numbers(cells: dict[str, str], table: Table, place: str) -> dict[str, float]:
    numbers = {}
    for name in filter(cells.__contains__, _RANGES):
        if name in _COUNTS and is_nothing(cells[name]):
            numbers[name] = 0.0
        elif not is_blank(cells[name]):
            numbers[name] = _number(name, cells[name], table.headers[name], place)
    return numbers


def _number(name: str, text: str, header: str, place: str) -> float:
    meaning, least, most = _RANGES[name]
    unit = found[1].lower() if (found := _UNIT.search(text)) else ""
    value = number(_UNIT.sub("", text), may_be_thousands=not name.endswith("_m"))
    if value is not None and name == "length_m" and (unit == "ft" or header_words(header) & {"ft", "feet"}):
        value = round(value * _FOOT_M, 1)
    if value is not None and name in _COUNTS and (unit.startswith("teu") or _is_in_teu(header)):
        value = float(round(value / TEU_PER_BOX))
    if value is None or not least <= value <= most or ("whole" in meaning and not value.is_integer()):
        raise InputError(
            f"{place}, {quoted(header)}: {quoted(text)} is not {meaning} from {least:,} to {most:,}. "
            "Correct it, or leave the cell empty."
        )
    return value


def _is_in_teu(header: str) -> bool:
    """ConFlowGen's two headers do not name their unit."""
    return "teu" in header_key(header) or header_key(header) in ("inboundcontainervolume", "movedcapacity")


def _path(folder: Path, text: str) -> str:
    return str(folder / text.replace("\\", "/"))
