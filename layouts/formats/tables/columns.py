"""Finding a sheet's header row, and the columns that may hold each field."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise, zip_longest

from layouts.base.errors import InputError, did_you_mean
from layouts.base.names import folded
from layouts.formats.tables.cells import cell_text
from layouts.formats.tables.headers import BOX_LIST, SHIP_WORD, TableKind, field_of, header_key
from layouts.formats.tables.sheets import NumberedRow

SHEET = "sheet"

_ROWS_SEARCHED = 100
_COLUMNS_SEARCHED = 1000
_COLUMN_NUMBER = re.compile(r"#([1-9][0-9]{0,3})")


@dataclass(frozen=True, slots=True)
class HeaderRow:
    """`fields` are those that the headers alone give a column to."""

    number: int
    headers: tuple[str, ...]
    fields: frozenset[str]
    kind: TableKind

    def lacks(self, fields: Sequence[str]) -> list[str]:
        return [field for field in fields if field not in self.fields]

    def listing(self) -> str:
        headers = [quoted(header) for header in self.headers if header]
        return ", ".join(headers[:12]) + (", ..." if len(headers) > 12 else "")


def quoted(text: str) -> str:
    """A cell's text as a message shows it: on one line, and not too long."""
    shown = "".join(character if character.isprintable() else " " for character in text[:60])
    return f'"{shown}..."' if len(text) > 60 else f'"{shown}"'


def checked_choices(columns: Mapping[str, str] | None, kind: TableKind = BOX_LIST) -> dict[str, str]:
    """The user's --column choices, keyed by the proper name of each field."""
    choices, known = {}, {header_key(field): field for field in (SHEET, *kind.fields)}
    for name, header in (columns or {}).items():
        field = known.get(header_key(name)) or (field_of(name, kind) or ("",))[0]
        if not field:
            raise InputError(
                f'--column {name}={header}: there is no field "{name}".{did_you_mean(name, kind.fields)} '
                f"Give FIELD=HEADER, where FIELD is one of {', '.join(kind.fields)} or {SHEET}."
            )
        choices[field] = header.strip()
    return choices


def column_flag(field: str, header: str = "") -> str:
    """The option that reads a field from a column, or with no header ignores it, as a shell takes it."""
    choice = f"{field}={header}"
    return "--column " + (choice if re.fullmatch(r"[\w=./-]+", choice) else quoted(choice))


def find_headers(
    rows: Iterator[NumberedRow],
    fields: Sequence[str],
    required: Sequence[str],
    choices: Mapping[str, str],
    kind: TableKind,
) -> list[HeaderRow]:
    """The first row that names every required field; failing that, the likeliest row and the first of the widest."""
    tried = []
    texts = ((number, tuple(map(cell_text, cells[:_COLUMNS_SEARCHED]))) for number, cells in rows)
    for (number, upper), (lower_number, lower) in pairwise(chain(islice(texts, _ROWS_SEARCHED + 1), [(0, ())])):
        header = _as_header(number, upper, fields, choices, kind)
        if _is_lower_header(lower, header):
            is_title = header.lacks(required) and not _as_header(0, lower, fields, choices, kind).lacks(required)
            header = header if is_title else _as_header(lower_number, _joined(upper, lower), fields, choices, kind)
        if not header.lacks(required):
            return [header]
        tried.append(header)
    if not tried:
        return []
    widest = max(tried, key=lambda header: likeness(header)[1])
    # A row of boxes may hold a word such as "Yard", but lies below the header.
    likeliest = max(
        tried, key=lambda header: (header.number <= widest.number or len(header.fields) > 1, likeness(header))
    )
    return list(dict.fromkeys([likeliest, widest]))


def _is_lower_header(cells: Sequence[str], upper: HeaderRow) -> bool:
    """Whether a row gives the parts of a position, beneath a header such as "Yard" that spans them."""
    named = {claim[0] for cell in cells if (claim := field_of(cell, upper.kind))} - upper.fields
    return len(named & {"bay", "row", "tier"}) > 1


def _joined(upper: Sequence[str], lower: Sequence[str]) -> tuple[str, ...]:
    """One header for each column. The upper one is kept where it matters, as in "Yard Bay" and "Ship Bay"."""
    headers, spanning = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        spanning = top or spanning
        both = f"{spanning} {bottom}"
        is_telling = bottom and bottom != top and (field_of(both) or SHIP_WORD.search(header_key(spanning)))
        headers.append(both if is_telling else bottom or top)
    return tuple(headers)


def likeness(header: HeaderRow) -> tuple[int, int]:
    return len(header.fields), sum(map(bool, header.headers))


def chosen_columns(headers: Sequence[str], choice: str) -> list[int]:
    """The columns that a --column choice names, by header or as "#3"."""
    for spelling in (str, folded, header_key):
        key = spelling(choice)
        if key and (found := [column for column, header in enumerate(headers) if spelling(header[:200]) == key]):
            return found
        if number := _COLUMN_NUMBER.fullmatch(choice):
            return [column for column in [int(number[1]) - 1] if column < len(headers) and headers[column]]
    return []


def _as_header(
    number: int, headers: tuple[str, ...], fields: Sequence[str], choices: Mapping[str, str], kind: TableKind
) -> HeaderRow:
    chosen = {field: chosen_columns(headers, choices[field]) for field in fields if field in choices}
    taken = {column for columns in chosen.values() for column in columns}
    claims = (field_of(header, kind) for column, header in enumerate(headers) if column not in taken)
    named = {claim[0] for claim in claims if claim}
    # The same choices serve a load list and a schedule, so a header that is not here gives way to the usual one.
    found = (field for field in fields if chosen.get(field) or (field in named and choices.get(field) != ""))
    return HeaderRow(number, headers, frozenset(found), kind)
