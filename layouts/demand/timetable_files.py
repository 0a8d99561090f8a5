"""Reads a timetable from one or more tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from layouts.base.counts import counted
from layouts.base.errors import InputError
from layouts.base.files import FilePath
from layouts.base.names import folded
from layouts.demand.call_files import read_call_files
from layouts.demand.calls import Call, CallFiles, Timetable, calls_within, check_moves, gap_notices
from layouts.demand.dates import on_one_clock
from layouts.demand.estimates import Estimates
from layouts.demand.ship_sizes import cells_filled
from layouts.demand.timetable_columns import read_columns
from layouts.demand.timetable_rows import GivenCall, given_calls
from layouts.formats.tables.columns import quoted


def read_timetable(
    *paths: FilePath, days: float | None = None, columns: Mapping[str, str] | None = None, encoding: str | None = None
) -> Timetable:
    """With `days`, only the calls that arrive within so many of the first. `columns` holds the --column choices."""
    source, given = " and ".join(map(str, paths)), []
    notices: list[str] = []
    for path in paths:
        table = read_columns(path, columns, encoding)
        notices += table.notices
        given += given_calls(table, Path(path).parent, notices)
    if not given:
        raise InputError(f"{source} has a header but no calls. Add a row for each, with the ship and her arrival.")
    given = _in_order(given, source, notices)
    start = given[0].arrival
    arrivals_s = [(call.arrival - start).total_seconds() for call in given]
    if (kept := calls_within(arrivals_s, days, source)) < len(given):
        notices.append(f"{source}: left out {counted(len(given) - kept, 'call')} after day {days:g}.")
    estimates, calls, moves = Estimates(), [], 0
    for one, arrival_s in zip(_with_known_sizes(given, kept, estimates), arrivals_s, strict=False):
        calls.append(_call(one, arrival_s, estimates, notices))
        moves += calls[-1].discharges + calls[-1].loads
        check_moves(moves, f"Up to {one.place}")
    return Timetable(start, tuple(calls), tuple(dict.fromkeys([*notices, *estimates.notices(), *gap_notices(calls)])))


def _in_order(given: Sequence[GivenCall], source: str, notices: list[str]) -> list[GivenCall]:
    """By arrival, on one clock, and with a row that is there twice taken once, as where two files overlap."""
    dates = on_one_clock([date for call in given for date in (call.arrival, call.due)], source, notices)
    firsts: dict[object, GivenCall] = {}
    repeats = []
    for row, arrival, due in zip(given, dates[::2], dates[1::2], strict=True):
        call = replace(row, arrival=arrival or row.arrival, due=due)
        first = firsts.setdefault((call.ship, arrival, due, *call.numbers.items(), *call.files.items()), call)
        if first is not call:
            repeats.append(f"{call.place} is the same as {first.place}")
    if repeats:
        notices.append(f"Left out {counted(len(repeats), 'repeated call')}: {repeats[0]}.")
    return sorted(firsts.values(), key=lambda call: call.arrival)


def _with_known_sizes(given: Sequence[GivenCall], kept: int, estimates: Estimates) -> list[GivenCall]:
    """A ship that calls twice may have her size in only one of the rows."""
    sizes = [
        {name: call.numbers[name] for name in call.numbers.keys() & {"length_m", "capacity_teu"}} for call in given
    ]
    known = {folded(call.ship): size for call, size in zip(given, sizes, strict=True) if size}
    calls = []
    for call, size in zip(given[:kept], sizes, strict=False):
        if borrowed := {} if size else known.get(folded(call.ship), {}):
            estimates.note("The ship's size is taken from another of her calls", call.place, quoted(call.ship))
        calls.append(replace(call, numbers=call.numbers | borrowed))
    return calls


def _call(given: GivenCall, arrival_s: float, estimates: Estimates, notices: list[str]) -> Call:
    numbers, place, files = given.numbers, given.place, None
    if given.files:
        files, length_m = _from_files(given, estimates, notices)
        discharges, loads = len(files.discharge_sizes), len(files.load_sizes)
    else:
        discharges, loads = estimates.work(numbers, place)
        # Any of her boxes may be drawn as 40 ft.
        length_m = estimates.length_m(numbers, max(discharges, loads), place)
    due_s = arrival_s + (given.due - given.arrival).total_seconds() if given.due else None
    if due_s is not None and due_s < arrival_s:
        estimates.note("The ship is due to leave before she arrives, and so will be late", place, quoted(given.ship))
    cranes = int(numbers["cranes"]) if "cranes" in numbers else None
    return Call(given.ship, arrival_s, length_m, discharges, loads, numbers.get("x_m"), cranes, due_s, files, place)


def _from_files(given: GivenCall, estimates: Estimates, notices: list[str]) -> tuple[CallFiles, float]:
    """Her work and her length."""
    try:
        files, planned_m = read_call_files(given.files, given.ship, notices)
    except InputError as fault:
        raise InputError(f"{given.place}: {fault}") from None
    work = {"discharges": len(files.discharge_sizes), "loads": len(files.load_sizes)}
    for name, count in work.items():
        if (listed := given.numbers.get(name, count)) != count:
            estimates.note(f"The {name} are those of the cargo files", given.place, f"{count:,}, not {listed:,.0f}")
    if planned_m is None:
        cells = max(cells_filled(files.discharge_sizes), cells_filled(files.load_sizes))
        return files, estimates.length_m(given.numbers | work, cells, given.place)
    if planned_m > given.numbers.get("length_m", 0):
        estimates.note("The length is that which the stowage plans need", given.place, f"{planned_m:g} m")
    return files, max(planned_m, given.numbers.get("length_m", 0))
