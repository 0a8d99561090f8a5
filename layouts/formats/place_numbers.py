"""The number of a bay, a row or a tier, as terminals write it and as spreadsheets leave it."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

from layouts.base.names import folded
from layouts.scenario.sections import MOST_ROWS

# "1.000" and "1,000" are left out, as each may be one or a thousand.
_NUMBER = re.compile(r"\+?[0-9]{1,6}(?:[.,][0-9]{1,2}|(?:[.,][0-9]{1,15})?e\+?0?[0-5])?")
_FORMATTED = re.compile(r"[0-9]{1,12}[.,]0{1,2}|[1-9](?:[.,][0-9]{1,15})?[Ee]\+0?[0-9]")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"(?:(?:19|20)[0-9]{2}[-./年][0-9]{1,2}[-./月][0-9]{1,2}日?|[0-9]{1,2}[-./][0-9]{1,2}[-./](?:19|20)[0-9]{2})"
    rf"(?:[ T][0-9:]+)?|[0-9]{{1,2}}[- ]{_MONTH}(?:[- ][0-9]{{2,4}})?|{_MONTH}-[0-9]{{2}}|[0-9]{{1,2}}月[0-9]{{1,2}}日",
    re.IGNORECASE,
)


@lru_cache(maxsize=1024)
def place_number(field: str, text: str, row_a: int = 1) -> int | None:
    """None if the text is no such number. `row_a` is the row that A stands for.

    Where a bay has only two characters, a letter stands for its tens from 100 on: A2 is 102, and B0 is 110.
    """
    plain = folded(text)
    if _NUMBER.fullmatch(plain) and (number := float(plain.replace(",", "."))).is_integer():
        return int(number)
    if field == "bay" and re.fullmatch("[a-n][0-9]", plain):
        return 10 * int(plain[0], 36) + int(plain[1])
    return ord(plain) - ord("a") + row_a if field == "row" and re.fullmatch("[a-z]", plain) else None


def row_of_a(rows: Sequence[tuple[str, str]]) -> int:
    """Which row A stands for, going by each box's block and row: 10 where the letters go on from 9, and else 1."""
    lettered = [(block, folded(row)) for block, row in rows if row.isalpha() and place_number("row", row)]
    numbered = [(block, number) for block, row in rows if not row.isalpha() and (number := place_number("row", row))]
    low = [(block, number) for block, number in numbered if number <= 9]
    if 4 * len(low) < len(lettered) or sum(10 <= number <= MOST_ROWS for _, number in numbered) > len(lettered):
        return 1
    # A yard may also letter the rows of some blocks, and number those of others.
    is_mixed = bool({block for block, _ in lettered} & {block for block, _ in low})
    return 10 if is_mixed or {row for _, row in lettered} == {"a"} else 1


def as_typed(text: str) -> str:
    """A whole number without the format that a spreadsheet gave it, as in "41.0" or "4.1E+01". Other text is kept."""
    if text.isdecimal() and not text.isascii():
        return folded(text)  # An input method types full-width digits.
    if _FORMATTED.fullmatch(text) and (number := Decimal(text.replace(",", "."))) % 1 == 0:
        return str(int(number)) if "+" in text else re.split("[.,]", text)[0]
    return text


def is_date(text: str) -> bool:
    """A spreadsheet makes a date of a position such as 02-01-01, in an order that depends on its country."""
    return bool(_DATE.fullmatch(text))
