"""A sheet of cells, and the ways to cut delimited text into one."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from layouts.base.errors import InputError
from layouts.formats.tables.headers import BOX_LIST

NumberedRow = tuple[int, Sequence[object]]

_SEPARATORS = ",;\t|，；"
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head|style)\b", re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
# Excel may save every empty row of a sheet, and there are just over a million.
_MAX_LINES = 1_100_000
_MAX_ROW_CHARACTERS = 1_000_000


@dataclass(frozen=True, slots=True)
class Sheet:
    """`rows()` gives each row that is not empty, with its number. `name` is empty for a text file."""

    place: str
    rows: Callable[[], Iterator[NumberedRow]]
    name: str = ""
    hidden: bool = False
    notices: tuple[str, ...] = ()


def too_many_rows(place: str, rows: str, limit: str = BOX_LIST.limit) -> InputError:
    return InputError(f"{place} has {rows}; the limit is {limit}. Split the list.")


def text_sheets(text: str, place: str) -> list[Sheet]:
    """The text as cut by each separator that it might have."""
    if (lines := max(text.count("\n"), text.count("\r"))) > _MAX_LINES:
        raise too_many_rows(place, f"{lines:,} lines")
    if _MARKUP.match(text):
        raise InputError(
            f"{place} is a web page or XML, as some systems write under the name .xls. "
            "Open it in a spreadsheet, and save it as xlsx or CSV."
        )
    if declared := _DECLARED_SEPARATOR.match(text):
        return [Sheet(place, partial(_rows, "\n" + text[declared.end() :], declared[1], place))]
    separators = [separator for separator in _SEPARATORS if separator in text] or [","]
    return [Sheet(place, partial(_rows, text, separator, place)) for separator in separators]


def _rows(text: str, separator: str, place: str) -> Iterator[NumberedRow]:
    row_lines: list[str] = []
    number, characters = 1, 0

    def lines() -> Iterator[str]:
        nonlocal characters
        for line in _LINE.finditer(text):
            characters += line.end() - line.start()
            if characters > _MAX_ROW_CHARACTERS:
                raise csv.Error
            row_lines.append(line[0])
            yield line[0]

    try:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=separator != " "):
            if len(row_lines) > 1:
                # A stray quotation mark swallows the rows below it, which only a strict reading notices.
                list(csv.reader(row_lines, delimiter=separator, skipinitialspace=separator != " ", strict=True))
            if "".join(cells).strip():
                yield number, cells
            row_lines.clear()
            number, characters = number + 1, 0
    except csv.Error:
        if len(row_lines) > 1:
            fault = 'a quotation mark (") opens a cell and is not closed. Close it or take it out.'
        else:
            fault = "it is too long to be a row of a table. Check that this is the file that you meant."
        raise InputError(f"{place}, row {number}: {fault}") from None
