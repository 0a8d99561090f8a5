"""A timetable's numbers, as people and spreadsheets write them."""

import re

from layouts.base.names import folded

_UNKNOWN = {"", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "tba", "tbc", "tbd", "tbn", "unknown"}
_NOTHING = {"-", "--", "–", "—", "−", "nil"}
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(?:\.[0-9]{0,20})?(?:e[+-]?[0-9]{1,2})?")


def is_unknown(text: str) -> bool:
    return folded(text) in _UNKNOWN


def is_nothing(text: str) -> bool:
    return folded(text) in _NOTHING


def is_blank(text: str) -> bool:
    return is_unknown(text) or is_nothing(text)


def number(text: str, *, may_be_thousands: bool = True) -> float | None:
    """None if the text is no number. "1,200" and "1.200" are 1200 where that may be, as in a count, and else 1.2."""
    plain = re.sub("['’]", "", folded(text)).replace("−", "-")
    if (grouped := _GROUPED.fullmatch(plain)) and (may_be_thousands or len(re.findall("[.,]", plain)) > 1):
        plain = plain.replace(grouped[1], "")
    plain = plain.replace(",", ".")
    return float(plain) if _NUMBER.fullmatch(plain) else None
