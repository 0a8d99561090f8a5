"""Schedules as CSV or xlsx files."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from layouts.base.errors import InputError
from layouts.base.files import FilePath
from layouts.base.limits import MAX_CONTAINERS
from layouts.base.names import NameMatcher
from layouts.cargo.moves import NO_BLOCK, Move
from layouts.formats.tables.choosing import SurveyedColumn
from layouts.formats.tables.headers import Claim
from layouts.formats.tables.reading import Table, read_table
from layouts.formats.tables.sheets import too_many_rows
from layouts.formats.tables.writing import write_table
from optimiser.model.instance import Instance
from optimiser.model.schedule import ORDERS, InvalidSchedule, Schedule, numbered
from optimiser.model.time_names import LIFT_TIMES, LOAD_TIMES
from optimiser.model.validation import find_problems

_FIELDS = ("container", "agv", "quay_crane")


def read_schedule(
    path: FilePath, instance: Instance, columns: Mapping[str, str] | None = None, encoding: str | None = None
) -> Schedule:
    """Raises `InvalidSchedule` if it cannot be carried out, and a plain `InputError` if the file cannot be read."""
    matchers = [NameMatcher(names) for names in (instance.containers, instance.agvs, instance.quay_cranes)]
    table = read_table(
        path,
        _FIELDS,
        ORDERS,
        columns=columns,
        scorers={field: partial(_score, matcher) for field, matcher in zip(_FIELDS, matchers, strict=True)},
        encoding=encoding,
        is_known=lambda word: any(matcher.match(word) for matcher in matchers),
    )
    if len(table.numbers) > MAX_CONTAINERS:
        raise too_many_rows(table.source, f"{len(table.numbers):,} boxes")
    schedule = Schedule(
        _boxes(table.cells["container"], instance),
        _respelt(table.cells["agv"], instance.agvs),
        _respelt(table.cells["quay_crane"], instance.quay_cranes),
        *(_order(table, field) for field in ORDERS),
    )
    if problems := find_problems(instance, schedule, table.place):
        if table.encoding and not problems[0].removeprefix(table.source).isascii():
            problems[0] += f" The file is read as {table.encoding}; if the names are garbled, pass --encoding."
        raise InvalidSchedule([text if text.startswith(table.source) else f"{path}: {text}" for text in problems])
    return schedule


def write_schedule(path: FilePath, instance: Instance, schedule: Schedule, handover: str = "direct") -> None:
    """Writes the schedule, with each box's block and planned times."""
    from optimiser.model.timing import evaluate  # It loads numba, which reading does not need.

    times = evaluate(instance, schedule, handover)
    numbers = numbered(instance.containers)
    lifts = [numbers[name] for name in schedule.containers]
    blocks = ["" if block == NO_BLOCK else instance.blocks[block] for block in instance.block[lifts]]
    columns: dict[str, Sequence[str | float]] = dict(
        zip((*_FIELDS, "block"), (schedule.containers, schedule.agvs, schedule.quay_cranes, blocks), strict=True)
    )
    has_steps = instance.call is not None or not schedule.has_one_order
    if has_steps:
        columns["move"] = [Move(move).name.lower() for move in instance.move[lifts]]
        for field in ORDERS:
            turns = getattr(schedule, field) or range(1, len(lifts) + 1)
            columns[field] = [turn if block else "" for turn, block in zip(turns, blocks, strict=True)]
    for time in LIFT_TIMES if has_steps else LOAD_TIMES:
        columns[time] = list(map(_to_millisecond, getattr(times, time).tolist()))
    write_table(path, tuple(columns), zip(*columns.values(), strict=True))


def _order(table: Table, field: str) -> tuple[float, ...] | None:
    """A row with no AGV, as that of a hatch cover, needs no number."""
    cells = table.cells.get(field, ())
    if not any(cells):
        return None
    numbers = []
    for row, (cell, agv) in enumerate(zip(cells, table.cells["agv"], strict=True)):
        try:
            numbers.append(float(cell.replace(",", ".")) if cell or agv else 0.0)
        except ValueError:
            numbers.append(math.nan)
        if not math.isfinite(numbers[-1]):
            raise InputError(f'{table.place(row)}: {field} is "{cell[:40]}". Give a number, or leave out the column.')
    return tuple(numbers)


def _boxes(cells: Sequence[str], instance: Instance) -> tuple[str, ...]:
    """A box of a stowage plan also goes by its cell, as it did before the plan or a load list gave its number."""
    in_cell = dict(zip(instance.cell_names, instance.containers, strict=False))
    box_of = in_cell | {name: name for name in instance.containers}
    return tuple(box_of.get(name, name) for name in _respelt(cells, list(box_of)))


def _score(names: NameMatcher, column: SurveyedColumn, claim: Claim) -> Claim:
    """A column with an unknown header serves if it holds the instance's names. Bare numbers could count anything."""
    if claim >= Claim.LIKELY:
        return claim
    holds_names = column.share(lambda text: any(map(str.isalpha, text)) and names.match(text)) > 0.5
    return max(claim, Claim.BY_VALUES) if holds_names else Claim.NONE


def _respelt(cells: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    """Each cell as the instance spells it. One that matches nothing is kept, to be reported."""
    matcher = NameMatcher(names)
    return tuple(matcher.match(cell) or cell for cell in cells)


def _to_millisecond(time_s: float) -> float | str:
    if math.isnan(time_s):
        return ""
    rounded_s = round(time_s, 3)
    return int(rounded_s) if rounded_s.is_integer() else rounded_s
