"""Sorting the rows of a job list or a yard inventory into this ship's loads and the rest."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from layouts.base.errors import InputError, did_you_mean, name_range
from layouts.base.names import folded
from layouts.formats.list_columns import NOT_GIVEN
from layouts.formats.move_kinds import DISCHARGE, LOAD, OTHER, TRANSSHIPMENT, known_move, starts_outside_the_yard
from layouts.formats.tables.columns import quoted
from layouts.formats.tables.headers import FIELDS, header_key, header_words
from layouts.formats.tables.reading import Table

# What Navis N4 names as the carrier of a box that has no ship.
_NO_SHIP = frozenset({"gentruck", "genvessel", "gentrain", "gencarrier", "truck", "rail", "train"})

Call = tuple[str, str]  # a ship and her voyage


@dataclass(frozen=True, slots=True)
class SortedRows:
    moves: dict[int, str]  # the kind of move of each row, but for those of other ships
    ship: str | None
    bound_for: list[Call]  # each row's ship and voyage
    on_ship: dict[int, int]  # for the rows that name one of the scenario's ships, her number
    others: list[int]  # the rows that are not this call's work, and whose boxes may be in the yard
    notices: list[str]


def sort_rows(
    table: Table, ship: str | None, berthed: Sequence[str] = (), *, has_stowage: bool = False, whole_call: bool = False
) -> SortedRows:
    """`berthed` names the ships that rows may be bound to.

    With a stowage plan, which says what is loaded, a transshipment counts as a load whatever its ship.
    """
    calls, notices = _calls(table), []
    rows: Sequence[int] = range(len(calls))
    if ship:
        rows = _rows_of(table, calls, ship)
        if others := len(calls) - len(rows):
            notices.append(f"left out {others:,} of {len(calls):,} rows, which are not for {quoted(ship)}.")
    kinds = _kinds(table, rows)
    outbound = _tally(calls[row] for row in rows if kinds[row] in (LOAD, TRANSSHIPMENT))
    if len(outbound) > 1 and not berthed:
        example = next(iter(outbound))
        notices.append(
            f"the boxes are for {len(outbound):,} ships or voyages, but are loaded as one ship's: "
            f"{_listing(outbound)}. To load one of them, with its transshipments, "
            f"pass --ship {_as_argument(example)}."
        )
    is_one_ship = len(outbound) == 1
    if is_one_ship and (unnamed := sum(kinds[row] == LOAD and not any(calls[row]) for row in rows)):
        notices.append(
            f"boxes that name no ship are loaded too: {unnamed:,} in all. "
            f"To leave them out, pass --ship {_as_argument(next(iter(outbound)))}."
        )
    moves = dict(kinds)
    for row, kind in moves.items():
        if kind == TRANSSHIPMENT:
            moves[row] = LOAD if ship or has_stowage or (is_one_ship and any(calls[row])) else OTHER
    notices += _count_other_moves(table, moves, is_ship_named=bool(outbound), whole_call=whole_call)
    on_ship = _bind(table, calls, moves, berthed, whole_call, notices) if berthed else {}
    name = next(iter(outbound)) if is_one_ship else ship
    words = table.cells.get("move") or [""] * len(calls)
    standing = [
        row
        for row, word in enumerate(words)
        if moves.get(row) != LOAD and not starts_outside_the_yard(word, whole_call)
    ]
    return SortedRows(moves, name, calls, on_ship, standing, [f"{table.source}: {notice}" for notice in notices])


def _bind(
    table: Table, calls: list[Call], moves: dict[int, str], berthed: Sequence[str], whole_call: bool, notices: list[str]
) -> dict[int, int]:
    # A column such as "Outbound Vessel" does not say which ship a discharge comes off.
    header = table.headers.get("ship", "")
    is_outbound = header_key(header) in FIELDS["ship"].sure or bool(header_words(header) & {"ob", "out", "outbound"})
    bound = (LOAD, DISCHARGE) if whole_call and not is_outbound else (LOAD,)
    rows = [row for row, move in moves.items() if move in bound and any(calls[row])]
    numbers = {call: _number_of(call, berthed) for call in {calls[row] for row in rows}}
    if unknown := _tally(calls[row] for row in rows if numbers[calls[row]] is None):
        notices.append(
            f"boxes for a ship that the scenario lacks may go to any of {name_range(berthed)}: {_listing(unknown)}."
            f"{did_you_mean(next(iter(unknown)), berthed)} Give a ship of the scenario that name, or take one ship's "
            "boxes with --ship."
        )
    for number, name in enumerate(berthed):
        voyages = _tally(calls[row] for row in rows if moves[row] == LOAD and numbers[calls[row]] == number)
        if len(voyages) > 1:
            notices.append(
                f"{quoted(name)} loads the boxes of {len(voyages):,} voyages: {_listing(voyages)}. "
                f"To load one of them, pass --ship {_as_argument(next(iter(voyages)))}."
            )
    return {row: hers for row in rows if (hers := numbers[calls[row]]) is not None}


def _number_of(call: Call, berthed: Sequence[str]) -> int | None:
    """A ship may be named with her voyage, by her name alone, or by the voyage alone. The fullest name counts."""
    keys = [header_key(name) for name in berthed]
    return next((keys.index(key) for key in map(header_key, ("".join(call), *call)) if key and key in keys), None)


def _kinds(table: Table, rows: Sequence[int]) -> dict[int, str]:
    moves = table.cells.get("move")
    if not moves:
        return dict.fromkeys(rows, LOAD)
    if (empty := next((row for row in rows if not moves[row]), None)) is not None:
        raise InputError(
            f"{table.place(empty)}: the column {quoted(table.headers['move'])} does not say whether this is "
            "a load. Fill it in, or pass --column move= to load every row."
        )
    return {row: known_move(moves[row]) or OTHER for row in rows}


def _calls(table: Table) -> list[Call]:
    """Each row's ship and voyage, in one spelling each, and empty where it has none."""
    columns = []
    for field in ("ship", "voyage"):
        cells, first = table.cells.get(field, [""] * len(table.numbers)), dict.fromkeys(_NO_SHIP, "")
        spelt = {
            text: "" if folded(text) in NOT_GIVEN else first.setdefault(header_key(text), text)
            for text in dict.fromkeys(cells)
        }
        columns.append([spelt[text] for text in cells])
    return list(zip(*columns, strict=True))


def _rows_of(table: Table, calls: list[Call], ship: str) -> list[int]:
    if not (known := _tally(calls)):
        if "ship" in table.headers:
            raise InputError(
                f"{table.source}: no cell of the column {quoted(table.headers['ship'])} names a ship. "
                "Name another with --column ship=HEADER, or leave out --ship to load the whole list."
            )
        raise InputError(
            f"{table.source}: no column names the ship {quoted(ship)}. "
            "Name the column with --column ship=HEADER, or leave out --ship to load the whole list."
        )
    wanted = {call for call in set(calls) if any(call) and header_key(ship) in map(header_key, (*call, "".join(call)))}
    if not wanted:
        raise InputError(
            f"{table.source}: no box is for the ship {quoted(ship)}.{did_you_mean(ship, known)} "
            f"The list has {_listing(known)}. Give one of them to --ship."
        )
    return [row for row, call in enumerate(calls) if call in wanted]


def _count_other_moves(table: Table, moves: dict[int, str], is_ship_named: bool, whole_call: bool) -> list[str]:
    done, one, all_of_them = (
        ((LOAD, DISCHARGE), "a load or a discharge", "neither loads nor discharges")
        if whole_call
        else ((LOAD,), "a load", "not loads")
    )
    others = Counter(table.cells["move"][row] for row, kind in moves.items() if kind not in done)
    if not others:
        return []
    remedy = ""
    if any(known_move(text) == TRANSSHIPMENT for text in others):
        flag = "--ship" if is_ship_named else "--column move= to load every row, or name a ship with --ship"
        remedy = f" Transshipments are loaded only if their ship is known: pass {flag}."
    offer = " To do the discharges, pass --whole-call." if DISCHARGE in moves.values() and not whole_call else ""
    if others.total() == len(moves):
        raise InputError(
            f"{table.source}: no row is {one}; the column {quoted(table.headers['move'])} has {_listing(others)}."
            + (remedy or ' Mark the loads "Load", or pass --column move= to load every row.')
            + offer
        )
    return [
        f"left out {others.total():,} of {len(moves):,} rows, which are {all_of_them}: "
        f"{_listing(others)}.{remedy}{offer}"
    ]


def _tally(calls: Iterable[Call]) -> Counter[str]:
    """The boxes of each ship and voyage, the most first."""
    return Counter(dict(Counter(" ".join(call).strip() for call in calls if any(call)).most_common()))


def _listing(counts: Counter[str]) -> str:
    shown = ", ".join(f"{count:,} {quoted(text)}" for text, count in counts.most_common(8))
    return shown + (", ..." if len(counts) > 8 else "")


def _as_argument(name: str) -> str:
    return name if name.isalnum() else quoted(name)
