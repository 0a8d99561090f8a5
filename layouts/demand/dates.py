"""The dates of a table. dateutil reads each, once the table as a whole has shown the order of day, month and year."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from typing import ClassVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

from layouts.base.errors import InputError
from layouts.demand.numbers import is_blank, number
from layouts.formats.tables.columns import quoted

Place = Callable[[int], str]
"""Where the text with this index stands."""

_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = "day, month, year", "month, day, year", "year, month, day"
_REMEDY = "Write it as in 2026-03-14 06:00."
_EXCEL_DAY_0 = datetime(1899, 12, 30)
_ISO = re.compile(r"(?:19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}[ T][0-9]{2}:[0-9]{2}[0-9:.+Z-]*")
_ZONE_NAME = re.compile(r"\b[A-Z]{2,3}T$")
_THREE_NUMBERS = re.compile(r"(?<![0-9:./-])([0-9]{1,2})([-./]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9])\.?")
_CLOCK = re.compile(r"([01]?[0-9]|2[0-4])[:.h]?([0-5][0-9])(?::([0-5][0-9]))? ?(?:([ap])\.?m\.?|h|hrs|lt)?", re.I)
_REGION = re.compile(r"\[?\b([A-Z][a-z]+(?:/[A-Z][A-Za-z_-]+)+)\]?$")
_RESPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), spelling)
    for pattern, spelling in (
        (r"([0-9]{4}) ?[年년] ?([0-9]+) ?[月월] ?([0-9]+) ?[日일]?", r"\1-\2-\3 "),
        (r"([0-9]+)[时時点시] ?([0-9]+)[分분]?", r"\1:\2"),
        (r"(上午|午前|오전) ?([0-9:]+)", r"\2 AM"),
        (r"(下午|午後|오후) ?([0-9:]+)", r"\2 PM"),
        (r"(?<= )([0-9]{1,2})\.([0-5][0-9])(?![0-9.])", r"\1:\2"),
        (r"(?<=[a-z][0-9]{4}):", " "),
        (r"\b(?:uhr|hrs|local(?: time)?)\b", ""),
        # dateutil takes UTC+8 as POSIX does, for eight hours behind.
        (r"\(?(?:UTC|GMT) ?([+-][0-9:]+)\)?", r" \1"),
    )
]
# Names with two meanings, such as CST and IST, are left out.
_ZONES = {
    0: "WET", 1: "WEST BST CET MEZ", 2: "CEST MESZ EET", 3: "EEST", 8: "SGT HKT", 9: "JST KST", 10: "AEST", 11: "AEDT",
    -4: "EDT", -5: "EST", -7: "PDT", -8: "PST",
}  # fmt: skip
_ZONE_HOURS = {name: hours for hours, names in _ZONES.items() for name in names.split()}


class _Words(parser.parserinfo):
    """Adds the months of German, Dutch, French and Spanish."""

    MONTHS: ClassVar = [  # type: ignore[misc]
        (*english, *others.split())
        for english, others in zip(
            parser.parserinfo.MONTHS,
            (
                *("januar januari janv janvier ene enero", "februar februari févr février febrero"),
                *("mär mrz märz mrt maart mars marzo", "avr avril abr abril", "mai mei mayo", "juni juin junio"),
                *("juli juil juillet julio", "augustus août ago agosto", "septembre septiembre"),
                *("okt oktober octobre octubre", "novembre noviembre", "dez dezember déc décembre dic diciembre"),
            ),
            strict=True,
        )
    ]


_WORDS = _Words()


def read_dates(texts: Sequence[str], place: Place, notices: list[str]) -> list[datetime | None]:
    """None for a blank. Pass all the dates of a table at once, since one may settle the order for the others."""
    tidy = [text if not text or _ISO.fullmatch(text) else _respelled(text) for text in texts]
    order = _order(tidy, texts, place, notices)
    dates = []
    for index, text in enumerate(tidy):
        try:
            dates.append(None if not text or is_blank(texts[index]) else _date(text, order))
        except (ValueError, OverflowError):
            raise InputError(
                f"{place(index)}: {quoted(texts[index])} is not a date with a day, a month and a year. {_REMEDY}"
            ) from None
    names = {
        name[0]
        for text, date in zip(tidy, dates, strict=True)
        if date and not date.tzinfo and text.endswith("T") and (name := _ZONE_NAME.search(text))
    }
    if len(names) > 1:
        notices.append(
            f"{place(0)}: {' and '.join(sorted(names))} are assumed to be one zone. If not, write each as in +08:00."
        )
    return dates


def looks_like_date(text: str) -> bool:
    for order in (_DAY_FIRST, _MONTH_FIRST):
        with suppress(ValueError, OverflowError):
            return bool(_date(_respelled(text), order))
    return False


def time_of_day(text: str) -> timedelta | None:
    """From "06:30", "0630", "6:30 PM" or Excel's part of a day."""
    if clock := _CLOCK.fullmatch(text):
        hours = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
        if not re.fullmatch(r"0\.[0-9]+", text):
            return timedelta(hours=hours, minutes=int(clock[2]), seconds=int(clock[3] or 0))
    part = number(text, may_be_thousands=False)
    return timedelta(seconds=round(part * 86_400)) if part is not None and 0 <= part < 1 else None


def on_one_clock(dates: Sequence[datetime | None], source: str, notices: list[str]) -> list[datetime | None]:
    """Where only some have a zone, the others get that of the first."""
    zone = next((date.tzinfo for date in dates if date and date.tzinfo), None)
    if zone and any(date and not date.tzinfo for date in dates):
        notices.append(f"{source}: some times have a zone, and others have none. Those are assumed to be in {zone}.")
    return [date and date.replace(tzinfo=date.tzinfo or zone) for date in dates]


def _respelled(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:100])
    for pattern, spelling in _RESPELLINGS:
        text = pattern.sub(spelling, text)
    return text.strip()


def _day(parts: re.Match[str], order: str) -> datetime:
    values = dict(zip(order.split(", "), map(int, parts.group(1, 3, 4)), strict=True))
    if values["year"] < 100:
        values["year"] += 2000 if values["year"] < 70 else 1900
    return datetime(values["year"], values["month"], values["day"])


def _order(tidy: Sequence[str], texts: Sequence[str], place: Place, notices: list[str]) -> str:
    """Of the orders that fit every date, the one that keeps them closest together. Dots speak for the day first."""
    written = {index: parts for index, text in enumerate(tidy) if (parts := _THREE_NUMBERS.search(text))}
    days: dict[str, dict[int, datetime]] = {_DAY_FIRST: {}, _MONTH_FIRST: {}, _YEAR_FIRST: {}}
    for order, read in days.items():
        for index, parts in written.items():
            with suppress(ValueError, OverflowError):
                read[index] = _day(parts, order)
    # One that fits no usual order is refused later, under its own place.
    usual = {*days[_DAY_FIRST], *days[_MONTH_FIRST]}
    if not usual:
        return _DAY_FIRST
    if not (fitting := [order for order, read in days.items() if usual <= read.keys()]):
        one, other = (min(usual - days[order].keys()) for order in (_MONTH_FIRST, _DAY_FIRST))
        raise InputError(
            f"{place(one)}: {quoted(texts[one])} has the day first, but {quoted(texts[other])} ({place(other)}) has "
            "the month first. Write all dates in one way, as in 2026-03-14 06:00."
        )
    first = written[min(usual)]
    if first[2] != "." and re.search(r"[0-9] ?[ap]m\b", first.string, re.IGNORECASE):
        fitting.sort(key=lambda order: order != _MONTH_FIRST)
    closest = min(fitting, key=lambda order: max(days[order].values()) - min(days[order].values()))
    order = fitting[0] if first[2] == "." else closest
    for rival in (one for one in fitting if one != _YEAR_FIRST or one == closest):
        if differing := [index for index in sorted(usual) if days[rival][index] != days[order][index]]:
            at = differing[0]
            taken, other_day = (f"{days[one][at].day} {days[one][at]:%B %Y}" for one in (order, rival))
            notices.append(
                f"{place(at)}: {quoted(texts[at])} could be {taken} or {other_day}. All dates are read as {order}. "
                "If that is wrong, write them as in 2026-03-14 06:00."
            )
            break
    return order


def _date(text: str, order: str) -> datetime:
    if not _ISO.fullmatch(text):
        text = " ".join(_THREE_NUMBERS.sub(lambda parts: f"{_day(parts, order):%Y-%m-%d} ", text, count=1).split())
    if _ISO.fullmatch(text):  # Python reads these many times quicker.
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    if (count := number(text)) is not None and " " not in text:
        if 20_000 < count < 80_000:
            return _EXCEL_DAY_0 + timedelta(seconds=round(count * 86_400))
        for per_second in (1, 1000):
            if 1e9 <= count / per_second < 2e9:
                return datetime.fromtimestamp(count / per_second, UTC)
    text, past_midnight = re.subn(r"(?<=[ T])24:?00(?::00)?(?![0-9])", "00:00", text)
    region = _REGION.search(text)
    # dateutil fills what is missing from the default, so two defaults show whether anything is.
    date, again = (
        parser.parse(text[: region.start()] if region else text, _WORDS, default=default, tzinfos=_zone)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
    )
    if date != again or not 1900 < date.year < 2200:
        raise ValueError(text)
    date += timedelta(days=past_midnight)
    if region and not date.tzinfo:
        try:
            # A fixed offset, as Python takes no account of summer time between two times of one region.
            date = date.replace(tzinfo=timezone(ZoneInfo(region[1]).utcoffset(date) or timedelta()))
        except ZoneInfoNotFoundError:
            raise ValueError(text) from None
    return date


def _zone(name: str | None, offset_s: int | None) -> timezone | None:
    if offset_s is None and name in _ZONE_HOURS:
        offset_s = 3600 * _ZONE_HOURS[name]
    return None if offset_s is None else timezone(timedelta(seconds=offset_s))
