"""The one reader of users' tables, whether text or a workbook."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, dropwhile

from layouts.base.decoding import Decoded, WordTest, decode
from layouts.base.errors import InputError, did_you_mean
from layouts.base.files import FilePath, read_bytes
from layouts.base.names import folded, is_box_number
from layouts.formats.tables.cells import cell_text
from layouts.formats.tables.choosing import ColumnChoice, Scorer, by_header, choose_columns, survey
from layouts.formats.tables.columns import (
    SHEET,
    HeaderRow,
    checked_choices,
    chosen_columns,
    column_flag,
    find_headers,
    likeness,
    quoted,
)
from layouts.formats.tables.headers import BOX_LIST, Claim, TableKind, field_of
from layouts.formats.tables.sheets import NumberedRow, Sheet, text_sheets, too_many_rows
from layouts.formats.tables.workbooks import is_workbook, workbook_sheets

_MAX_CELLS = 20 * BOX_LIST.most_rows
_HEADERS_SCORED = 6
# Several columns may tell these, each in its own words, as a ship's name and its code do.
_ANY_ONE_SERVES = ("size", "ship", "voyage")
REMARK = re.compile(
    r"#|//|[-=_*`]{3,}"
    r"|(?:(?:grand |sub-?)?totals?|sum|count|notes?|remarks?|page|printed|generated|exported|source|end)\b"
    r"|\(?[0-9]+ (?:rows?|records?|boxes|containers)\b|合计|合計|总计|總計|小计|小計|共|备注|備註|制表|打印"
    r"|합계|총계|비고|備考|итого|всего|(?:summe|gesamt|totale?s?)\b",
    re.IGNORECASE,
)


class EmptyTable(InputError):
    """The file has not even a header."""


class MissingColumn(InputError):
    """No column was found for a required field, and the user named none."""


@dataclass(frozen=True, slots=True)
class Table:
    """`cells` has a column of text for each field that was found, and `numbers` has each row's number in the file."""

    source: str
    numbers: Sequence[int]
    cells: Mapping[str, Sequence[str]]
    headers: Mapping[str, str]
    notices: tuple[str, ...]
    encoding: str | None

    def place(self, row: int) -> str:
        return f"{self.source}, row {self.numbers[row]}"

    def rows(self, kept: Sequence[bool]) -> "Table":
        cells = {field: list(compress(column, kept)) for field, column in self.cells.items()}
        return replace(self, numbers=list(compress(self.numbers, kept)), cells=cells)


@dataclass(frozen=True, slots=True)
class _Found:
    sheet: Sheet
    header: HeaderRow

    def body(self) -> Iterator[NumberedRow]:
        for count, row in enumerate(dropwhile(lambda row: row[0] <= self.header.number, self.sheet.rows())):
            if count >= self.header.kind.most_rows:
                raise too_many_rows(self.sheet.place, f"over {count:,} rows", self.header.kind.limit)
            yield row


def read_table(
    path: FilePath,
    required: Sequence[str],
    optional: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    scorers: Mapping[str, Scorer] | None = None,
    *,
    encoding: str | None = None,
    is_known: WordTest = lambda word: False,
    kind: TableKind = BOX_LIST,
) -> Table:
    """Reads the given fields. `columns` holds the user's --column choices.

    A field with no scorer goes by its header alone. `is_known` tells the values to be expected, which helps to find
    the encoding.
    """
    # One set of choices serves a load list and its schedule, and only the list can do without its cranes.
    choices = checked_choices(columns, kind)
    choices = {field: header for field, header in choices.items() if header or field not in required}
    scorers = {field: (scorers or {}).get(field, by_header) for field in (*required, *optional)}
    sheets, decoded = _sheets(
        path, choices.get(SHEET), encoding, lambda word: _is_foreign_header(word, kind) or is_known(word.strip())
    )
    try:
        found, choice = _find_table(str(path), sheets, scorers, required, choices, kind)
    except InputError as fault:
        raise type(fault)(f"{fault} {decoded.doubt}") if decoded.doubt else fault from None
    place, header = found.sheet.place, found.header
    notices = [*filter(None, [decoded.doubt]), *found.sheet.notices, *_check_choices(found, choice, scorers, choices)]
    if found.sheet.name and len(sheets) > 1:
        notices.append(f"{path}: read the sheet {quoted(found.sheet.name)}, and no other.")
    notices += [f"{place}: {notice}" for notice in (*_guesses(header, choice, required), *choice.notices)]
    numbers, by_column, left_out = _read_body(found, choice.columns, required)
    if left_out:
        notices.append(
            f"{place}: left out {_row_list(left_out)}, with a total, a remark or a header but no {kind.item}."
        )
    cells, headers = {}, {}
    for field in filter(choice.columns.__contains__, scorers):
        column = _only_column(found, field, choice.columns[field], by_column)
        cells[field], headers[field] = by_column[column], header.headers[column]
    return Table(place, numbers, cells, headers, tuple(notices), decoded.encoding)


def _sheets(
    path: FilePath, choice: str | None, encoding: str | None, is_known: WordTest
) -> tuple[list[Sheet], Decoded]:
    content = read_bytes(path)
    if not is_workbook(content):
        decoded = decode(content, str(path), encoding, is_known)
        return text_sheets(decoded.text, str(path)), decoded
    sheets = workbook_sheets(content, str(path))
    if choice is None or len(sheets) == 1:
        return sheets, Decoded("", None)
    if chosen := [sheet for sheet in sheets if folded(sheet.name) == folded(choice)]:
        return chosen, Decoded("", None)
    raise InputError(f"{path} has no sheet {quoted(choice)}. Choose one of {_sheet_list(sheets)}.")


def _is_foreign_header(word: str, kind: TableKind) -> bool:
    """Whether a header is known for more than its ASCII, which every code page reads alike."""
    foreign = re.sub(r"[\x00-\x7f]", "", word)
    plain = word.encode("ascii", "ignore").decode()
    return bool(field_of(foreign, kind) or (field_of(word, kind) and not field_of(plain, kind)))


def _find_table(
    path: str,
    sheets: list[Sheet],
    scorers: Mapping[str, Scorer],
    required: Sequence[str],
    choices: Mapping[str, str],
    kind: TableKind,
) -> tuple[_Found, ColumnChoice]:
    tried: list[_Found] = []
    faults: list[InputError] = []
    for sheet in sheets:
        try:
            headers = find_headers(sheet.rows(), [*scorers], required, choices, kind)
            tried += [_Found(sheet, header) for header in headers]
        except InputError as fault:  # With the wrong separator, sound quotation marks can look broken.
            if sheet.name:
                raise
            faults.append(fault)
    complete = [found for found in tried if not found.header.lacks(required)]
    if complete:
        tried = [_only_sheet(path, complete) if complete[0].sheet.name else min(complete, key=_rank)]
    elif faults:
        raise faults[0]
    if not tried:
        raise EmptyTable(
            f"{path} is empty. It needs the headers {', '.join(required)}, then a row for each {kind.item}."
        )
    # Where no row names every required field, the values may still show the rest.
    scored = [(found, _choose(found, scorers, choices)) for found in sorted(tried, key=_rank)[:_HEADERS_SCORED]]
    usable = {
        found.sheet.name: (found, choice)
        for found, choice in reversed(scored)
        if set(required) <= set(choice.columns) and (complete or not _is_a_box(found.header, scorers))
    }
    if not usable:
        raise _missing_columns(*scored[0], scorers, required, choices)
    return usable[_only_sheet(path, [found for found, _ in usable.values()]).sheet.name]


def _choose(found: _Found, scorers: Mapping[str, Scorer], choices: Mapping[str, str]) -> ColumnChoice:
    headers = found.header.headers

    def is_listed(cells: Sequence[object]) -> bool:
        first = next(filter(None, map(cell_text, cells)), "")
        return first not in headers and not REMARK.match(first)

    columns = survey(headers, (cells for _, cells in found.body() if is_listed(cells)))
    return choose_columns(found.header, columns, scorers, choices)


def _is_a_box(header: HeaderRow, scorers: Mapping[str, Scorer]) -> bool:
    """Whether the row that was taken for the header is the first box of a list that has none."""
    cells = survey(header.headers, iter([header.headers]))
    scorer = scorers.get("container", by_header)
    return any(scorer(cell, Claim.NONE) > Claim.DOUBTFUL for cell in cells if cell.values)


def _rank(found: _Found) -> tuple[int, ...]:
    return tuple(-count for count in likeness(found.header))


def _only_sheet(path: str, complete: list[_Found]) -> _Found:
    filled = [found for found in complete if next(found.body(), None)]
    best = [found for found in filled if not found.sheet.hidden] or filled or complete[:1]
    if len(best) > 1:
        raise InputError(
            f"{path}: the sheets {_sheet_list([found.sheet for found in best])} each hold such a list. "
            f"Choose one, as in --column {quoted(f'{SHEET}={best[0].sheet.name}')}."
        )
    return best[0]


def _missing_columns(
    found: _Found,
    choice: ColumnChoice,
    scorers: Mapping[str, Scorer],
    required: Sequence[str],
    choices: Mapping[str, str],
) -> InputError:
    header, is_a_box = found.header, _is_a_box(found.header, scorers)
    lacking = [field for field in required if field not in choice.columns] or header.lacks(required)
    if choices.get(lacking[0]):
        return _missing_choice(found.sheet.place, header, lacking[0], choices[lacking[0]])
    remedy = f"Name the column with {column_flag(lacking[0])}HEADER"
    if is_a_box or not header.fields:
        remedy += f", or add a header row ({','.join(required)}) with commas, semicolons or tabs between the cells"
    if not "".join(header.headers).isascii() and not found.sheet.name:
        remedy += ". If the headers are garbled, pass --encoding"
    return MissingColumn(
        f"{found.sheet.place}, row {header.number}: there is no column for {' or '.join(lacking)} "
        f"among the headers {header.listing()}. {remedy}."
    )


def _missing_choice(place: str, header: HeaderRow, field: str, choice: str) -> InputError:
    return InputError(
        f"{place}, row {header.number}: there is no column {quoted(choice)}, which --column gives for {field}. "
        f"The headers are {header.listing()}.{did_you_mean(choice, header.headers) or ' Choose one of them.'}"
    )


def _check_choices(
    found: _Found, choice: ColumnChoice, scorers: Mapping[str, Scorer], choices: Mapping[str, str]
) -> list[str]:
    place, header, notices = found.sheet.place, found.header, []
    for field in scorers:
        if choices.get(field) and not chosen_columns(header.headers, choices[field]):
            if field not in choice.columns:
                raise _missing_choice(place, header, field, choices[field])
            used = header.headers[choice.columns[field][0]]
            notices.append(f"{place} has no column {quoted(choices[field])}, so {field} is read from {quoted(used)}.")
    return notices


def _guesses(header: HeaderRow, choice: ColumnChoice, required: Sequence[str]) -> Iterator[str]:
    for field in choice.guessed:
        name, flag = header.headers[choice.columns[field][0]], column_flag(field)
        remedy = f"name another with {flag}HEADER" if field in required else f"pass {flag} to ignore it"
        yield f"the column {quoted(name)} is read as {field}, going by its values. If that is wrong, {remedy}."


def _read_body(
    found: _Found, columns: Mapping[str, list[int]], required: Sequence[str]
) -> tuple[list[int], dict[int, list[str]], list[int]]:
    """The numbers of the rows kept, the cells of each candidate column, and the numbers of the rows left out."""
    header = found.header
    wanted = sorted({column for candidates in columns.values() for column in candidates})
    needed = [[wanted.index(column) for column in columns[field]] for field in required]
    titles = [header.headers[column] for column in wanted]
    rows: list[list[str]] = []
    numbers, left_out = [], []
    for number, cells in found.body():
        if len(rows) * len(wanted) > _MAX_CELLS:
            raise too_many_rows(found.sheet.place, f"over {len(rows):,} rows")
        if len(cells) > len(header.headers) and (wanted[-1] >= len(wanted) or not header.kind.ignores_extra_cells):
            _check_width(found, number, cells)
        row = [cell_text(cells[column]) if column < len(cells) else "" for column in wanted]
        filled = [next(filter(None, (row[index] for index in indices)), "") for indices in needed]
        if row == titles or not any(filled) or _is_remark(cells, filled):
            left_out.append(number)
        else:
            numbers.append(number)
            rows.append(row)
    return numbers, {column: [row[index] for row in rows] for index, column in enumerate(wanted)}, left_out


def _is_remark(cells: Sequence[object], required_cells: Sequence[str]) -> bool:
    """Whether a row is a total or a comment. One that could be a box, however it is named, is not."""
    first = next(filter(None, map(cell_text, cells)), "")
    if not REMARK.match(first):
        return False
    if len(required_cells) == 1:  # No second cell then tells a box from a remark.
        return not is_box_number(required_cells[0]) and (first == required_cells[0] or not first.startswith("#"))
    is_total = first.isalpha() and any(cell.isdigit() for cell in required_cells[1:])
    is_rule = not any(character.isalnum() for cell in required_cells for character in cell)
    return is_total or is_rule or first.startswith("# ") or not all(required_cells)


def _check_width(found: _Found, number: int, cells: Sequence[object]) -> None:
    """A separator within a cell that is not read would shift the cells that are."""
    width = len(found.header.headers)
    if not found.sheet.name and any(map(cell_text, cells[width:])):
        raise InputError(
            f"{found.sheet.place}, row {number}: it has {len(cells)} cells, but the header has {width}. "
            "Put quotation marks round a cell that holds the separator, or give the last column a header."
        )


def _only_column(found: _Found, field: str, candidates: list[int], by_column: Mapping[int, list[str]]) -> int:
    filled = [column for column in candidates if any(by_column[column])] or candidates
    for other in filled[1:]:
        if by_column[other] != by_column[filled[0]] and field not in _ANY_ONE_SERVES:
            one, two = (found.header.headers[column] for column in (filled[0], other))
            choice = f"#{filled[0] + 1}" if one == two else one
            raise InputError(
                f"{found.sheet.place}, row {found.header.number}: columns {filled[0] + 1} ({quoted(one)}) and "
                f"{other + 1} ({quoted(two)}) could both be {field}, and they differ. "
                f"Choose one, as in --column {quoted(f'{field}={choice}')}."
            )
    return filled[0]


def _sheet_list(sheets: Sequence[Sheet]) -> str:
    return ", ".join(quoted(sheet.name) for sheet in sheets[:12])


def _row_list(numbers: Sequence[int]) -> str:
    if len(numbers) == 1:
        return f"row {numbers[0]}"
    return f"{len(numbers):,} rows ({', '.join(map(str, numbers[:5]))}{', ...' if len(numbers) > 5 else ''})"
