"""Schedules as CSV or xlsx files."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat

from layouts.base.errors import InputError
from layouts.base.files import FilePath
from layouts.base.limits import MAX_CONTAINERS
from layouts.base.names import NameMatcher, folded
from layouts.cargo.moves import NO_BLOCK, Move
from layouts.formats.tables.choosing import SurveyedColumn
from layouts.formats.tables.columns import checked_choices
from layouts.formats.tables.headers import Claim
from layouts.formats.tables.reading import Table, read_table
from layouts.formats.tables.sheets import too_many_rows
from layouts.formats.tables.writing import write_table
from layouts.yard.stock import YardPlace
from optimiser.model.instance import Instance
from optimiser.model.schedule import ORDERS, InvalidSchedule, Reshuffle, Schedule, numbered
from optimiser.model.time_names import LIFT_TIMES, LOAD_TIMES
from optimiser.model.validation import find_problems, suited_to

RESHUFFLE = "reshuffle"
_FIELDS = ("container", "agv", "quay_crane")
_GOAL = ("to_bay", "to_row", "to_tier")

Columns = dict[str, Sequence[str | float]]


def read_schedule(
    path: FilePath, instance: Instance, columns: Mapping[str, str] | None = None, encoding: str | None = None
) -> Schedule:
    """Raises `InvalidSchedule` if it cannot be carried out, and a plain `InputError` if the file cannot be read."""
    matchers = [NameMatcher(names) for names in (instance.containers, instance.agvs, instance.quay_cranes)]
    whole = read_table(
        path,
        _FIELDS,
        (*ORDERS, *_GOAL, "move"),
        # A choice for the moves is meant for the load list.
        columns={field: header for field, header in checked_choices(columns).items() if field != "move"},
        scorers={field: partial(_score, matcher) for field, matcher in zip(_FIELDS, matchers, strict=True)}
        | {"move": _score_moves},
        encoding=encoding,
        is_known=lambda word: any(matcher.match(word) for matcher in matchers),
    )
    is_reshuffle = _are_reshuffles(whole)
    table, others = whole.rows([not one for one in is_reshuffle]), whole.rows(is_reshuffle)
    if len(table.numbers) > MAX_CONTAINERS:
        raise too_many_rows(table.source, f"{len(table.numbers):,} boxes")
    schedule = Schedule(
        _boxes(table.cells["container"], instance),
        _respelt(table.cells["agv"], instance.agvs),
        _respelt(table.cells["quay_crane"], instance.quay_cranes),
        _order(table, "quay_order"),
        _order(table, "yard_order"),
    )
    reshuffles = _reshuffles(others, table, schedule, instance)
    schedule, places = replace(schedule, reshuffles=tuple(reshuffles.values())), [*table.numbers, *reshuffles]
    if problems := find_problems(
        suited_to(instance, schedule), schedule, lambda row: f"{table.source}, row {places[row]}"
    ):
        if table.encoding and not problems[0].removeprefix(table.source).isascii():
            problems[0] += f" The file is read as {table.encoding}; if the names are garbled, pass --encoding."
        raise InvalidSchedule([text if text.startswith(table.source) else f"{path}: {text}" for text in problems])
    return schedule


def write_schedule(path: FilePath, instance: Instance, schedule: Schedule, handover: str = "direct") -> None:
    """Writes the schedule, with the reshuffles that it needs, and each box's block and planned times."""
    from optimiser.model.reshuffling import with_reshuffles  # These load numba, which reading does not need.
    from optimiser.model.timing import evaluate

    instance = suited_to(instance, schedule)
    schedule = with_reshuffles(instance, schedule, handover)
    times = evaluate(instance, schedule, handover)
    numbers = numbered(instance.containers)
    lifts = [numbers[name] for name in schedule.containers]
    blocks = ["" if block == NO_BLOCK else instance.blocks[block] for block in instance.block[lifts]]
    columns: Columns = dict(
        zip((*_FIELDS, "block"), (schedule.containers, schedule.agvs, schedule.quay_cranes, blocks), strict=True)
    )
    has_steps = instance.call is not None or not schedule.has_one_order
    if has_steps:
        columns["move"] = [Move(move).name.lower() for move in instance.move[lifts]]
        for field in ORDERS:
            turns = getattr(schedule, field) or range(1, len(lifts) + 1)
            columns[field] = [turn if block else "" for turn, block in zip(turns, blocks, strict=True)]
    for time in (*(LIFT_TIMES if has_steps else LOAD_TIMES), *["rack_s"] * bool(instance.rack_slots)):
        columns[time] = list(map(_to_millisecond, getattr(times, time).tolist()))
    columns = with_reshuffle_rows(columns, schedule)
    write_table(path, tuple(columns), zip(*columns.values(), strict=True))


def with_reshuffle_rows(columns: Columns, schedule: Schedule) -> Columns:
    """Adds to a table of the schedule's rows. Each reshuffle stands above its lift, and shares its `yard_order`."""
    if not schedule.reshuffles:
        return columns
    columns = {**columns, "move": columns.get("move", ["load"] * len(schedule))}
    before, rows = defaultdict(list), list[dict[str, str | float]]()
    for one in schedule.reshuffles:
        before[one.before].append(one)
    for lift, cells in zip(schedule.containers, zip(*columns.values(), strict=True), strict=True):
        row = dict(zip(columns, cells, strict=True))
        shared: dict[str, str | float] = {name: row[name] for name in ("block", "yard_order") if name in row}
        rows += [{**shared, **one._asdict(), "move": RESHUFFLE} for one in before[lift]]
        rows.append(row)
    return {name: [row.get(name, "") for row in rows] for name in (*columns, *_GOAL)}


def _are_reshuffles(table: Table) -> list[bool]:
    """Where no `move` says so, it is a row with a goal and no crane. A lift's goal may be its cell in the ship."""
    columns = (table.cells.get(field, [""] * len(table.numbers)) for field in ("move", "quay_crane", *_GOAL))
    return [folded(move) == RESHUFFLE or (any(goal) and not crane) for move, crane, *goal in zip(*columns, strict=True)]


def _score_moves(column: SurveyedColumn, claim: Claim) -> Claim:
    return claim if claim >= Claim.LIKELY and RESHUFFLE in map(folded, column.values) else Claim.NONE


def _reshuffles(table: Table, lifts: Table, schedule: Schedule, instance: Instance) -> dict[int, Reshuffle]:
    """By their rows in the file. Each is made before the lift that comes next in its ARMG's order."""
    if not table.numbers:
        return {}
    yard, block_of = instance.yard, dict(zip(instance.containers, instance.block.tolist(), strict=True))
    turns: dict[str, list[tuple[float, int, str]]] = defaultdict(list)
    for order, number, name in zip(
        schedule.yard_order or repeat(0.0), lifts.numbers, schedule.containers, strict=False
    ):
        if block_of.get(name, NO_BLOCK) != NO_BLOCK:
            turns[instance.blocks[block_of[name]]].append((order, number, name))
    found, turns = [], defaultdict(list, {block: sorted(own) for block, own in turns.items()})
    for row, name in enumerate(_respelt(table.cells["container"], list(yard.numbers) if yard else ())):
        turn = _number(table, row, "yard_order") if schedule.yard_order else 0.0, table.numbers[row]
        own = turns[yard.blocks[yard.stock.boxes["block"][yard.numbers[name]]]] if yard and name in yard.numbers else []
        following = own[bisect(own, turn) :][:1]
        found.append((turn, Reshuffle(name, *_goal(table, row), following[0][2] if following else "")))
    return {number: one for (_, number), one in sorted(found)}


def _goal(table: Table, row: int) -> YardPlace:
    if lacking := [field for field in _GOAL if not (field in table.cells and table.cells[field][row])]:
        raise InputError(
            f'{table.place(row)}: the reshuffle of "{table.cells["container"][row]}" has no {lacking[0]}. Say where '
            "it goes in to_bay, to_row and to_tier, or remove the row: a reshuffle that is needed is put in."
        )
    return YardPlace(*(int(_number(table, row, field, is_whole=True)) for field in _GOAL))


def _order(table: Table, field: str) -> tuple[float, ...] | None:
    """A row with no AGV, as that of a hatch cover, needs no number."""
    cells = table.cells.get(field, ())
    if not any(cells):
        return None
    return tuple(_number(table, row, field) if cell or table.cells["agv"][row] else 0 for row, cell in enumerate(cells))


def _number(table: Table, row: int, field: str, *, is_whole: bool = False) -> float:
    cell = table.cells[field][row] if field in table.cells else ""
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (is_whole and not number.is_integer()):
        remedy = "A reshuffle needs a whole number there." if is_whole else "Give a number, or leave out the column."
        raise InputError(f'{table.place(row)}: {field} is "{cell[:40]}". {remedy}')
    return number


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
