from datetime import UTC, datetime

import pytest

from layouts import InputError
from layouts.demand.dates import on_one_clock, read_dates


def read(*texts):
    notices = []
    return read_dates(texts, lambda index: f"row {index + 2}", notices), " ".join(notices)


@pytest.mark.parametrize(
    "text",
    """2026-03-14 18:15|2026-03-14T18:15:00.000|2026/3/14 18:15|2026.03.14 18:15|14.03.2026 18:15|14.3.26 18.15 Uhr
    14. 3. 2026 18:15|14/03/2026 1815|3/14/2026 6:15 PM|03-14-26 6:15pm|14-Mar-26 18:15|14MAR26 1815|14MAR2026:18:15:00
    Sat, 14 March 2026 18:15|March 14th, 2026 at 6:15 p.m.|14. März 2026 18:15|14 mars 2026 18h15|18:15 14/03/2026
    202603141815|20260314 1815|2026年3月14日 18时15分|2026/3/14 下午6:15|14.03.2026, 18:15 LT
    \uff12\uff10\uff12\uff16-03-14 18：15|46095.7604166667|46095,76042|46,095.76042""".replace("\n    ", "|").split(
        "|"
    ),
)
def test_every_usual_spelling_gives_the_same_time(text):
    assert read(text)[0] == [datetime(2026, 3, 14, 18, 15)]


@pytest.mark.parametrize(
    "text",
    """2026-03-14T10:15Z|2026-03-14 18:15+08:00|14.03.2026 18:15 UTC+8|14/03/2026 05:15 (GMT-5)|2026-03-14 11:15 CET
    Sat, 14 Mar 2026 10:15:00 GMT|2026-03-14 11:15 Europe/Berlin|1773483300""".replace("\n    ", "|").split("|"),
)
def test_a_zone_counts(text):
    assert read(text)[0] == [datetime(2026, 3, 14, 10, 15, tzinfo=UTC)]


def test_night_when_summer_time_begins_is_an_hour_short():
    (evening, morning), _ = read("2026-03-28 22:00 Europe/Berlin", "2026-03-29 06:00 Europe/Berlin")
    assert (morning - evening).total_seconds() == 7 * 3600


def test_two_zones_that_cannot_be_told_apart_get_a_notice():
    assert "CDT and CST are assumed to be one zone" in read("2026-03-07 06:00 CST", "2026-03-09 06:00 CDT")[1]


def test_midnight_may_be_hour_24_and_a_date_may_have_no_time():
    assert read("14.03.2026 24:00", "2026-03-15", "46096")[0] == [datetime(2026, 3, 15)] * 3


def test_time_without_a_zone_takes_that_of_the_others_with_a_notice():
    notices = []
    first, second = on_one_clock(read("2026-03-14 06:00", "2026-03-14 07:00+08:00")[0], "calls.csv", notices)
    assert (second - first).total_seconds() == 3600
    assert "assumed to be in UTC+08:00" in notices[0]


@pytest.mark.parametrize(("other", "month", "day"), [("13/04/2026", 4, 3), ("03/13/2026", 3, 4)])
def test_one_date_settles_the_order_for_all(other, month, day):
    dates, said = read("03/04/2026", other, "2026-05-06")
    assert (dates[0], dates[2], said) == (datetime(2026, month, day), datetime(2026, 5, 6), "")


@pytest.mark.parametrize(
    ("texts", "second", "order"),
    [
        (("03/04/2026", "04/04/2026"), (4, 4), "day, month, year"),
        (("03/04/2026", "03/05/2026"), (3, 5), "month, day, year"),
        (("03.04.2026", "03.05.2026"), (5, 3), "day, month, year"),
        (("26-03-14", "26-03-15"), (3, 15), "year, month, day"),
    ],
)
def test_order_in_doubt_keeps_the_dates_close_and_is_told(texts, second, order):
    dates, said = read(*texts)
    assert dates[1] == datetime(2026, *second)
    assert f'row 2: "{texts[0]}" could be' in said and order in said


def test_dates_in_both_orders_are_refused():
    with pytest.raises(InputError, match=r'row 2: "14/03/2026" has the day first, but "03/15/2026" \(row 3\)'):
        read("14/03/2026", "03/15/2026")


@pytest.mark.parametrize(
    "text",
    [
        "Monday",
        "06:00",
        "14/03 06:00",
        "March 2026",
        "31.02.2026",
        "2026-03-14 25:00",
        "420",
        "9" * 400,
        "0026-03-14 06:00",
    ],
)
def test_nothing_is_filled_in_for_what_is_no_whole_date(text):
    with pytest.raises(InputError, match=r"row 3: .* is not a date .* as in 2026-03-14 06:00"):
        read("2026-03-14", text)
