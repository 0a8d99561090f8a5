import shutil
from dataclasses import FrozenInstanceError, replace
from datetime import datetime, time, timedelta

import pytest

from layouts import InputError
from layouts.demand.ship_sizes import room
from layouts.demand.timetable_files import read_timetable
from tests.folders import CASES
from tests.layouts.formats.workbooks import workbook_bytes

DAYS = CASES / "days"
HEADER = "ship,arrival,length_m,discharges,loads\n"


def rows(timetable):
    return [(call.ship, call.arrival_s / 3600, call.length_m, call.discharges, call.loads) for call in timetable.calls]


def said(timetable):
    return " ".join(timetable.notices)


def many(count, step, work="100,1,1"):
    return HEADER + "".join(f"S{number},{datetime(2026, 1, 1) + number * step},{work}\n" for number in range(count))


def test_case_gives_its_answers_however_it_is_saved():
    plain, saved = read_timetable(DAYS / "calls.csv"), read_timetable(DAYS / "calls-as-saved.csv")
    calls = plain.calls
    assert (len(calls), sum(call.discharges for call in calls), sum(call.loads for call in calls)) == (5, 920, 890)
    assert (plain.start, calls[-1].arrival_s, plain.notices) == (datetime(2026, 3, 14, 6), 75_600, ())
    assert [replace(call, place="") for call in saved.calls] == [replace(call, place="") for call in calls]
    with pytest.raises(FrozenInstanceError):
        calls[0].loads = 0


@pytest.mark.parametrize(
    "text",
    [
        ",vehicle_name,arrival (realized),LOA,Discharge moves,Load moves\n0,A,2026-03-14 06:00,300,1200,80",
        "Carrier;ATA;Vessel length (m);Import;Export\nA;14.03.2026 06:00;300,000;1.200;80",
        'Carrier,Vessel Name,ETA (LT),LOA (ft),Disch,Total moves\nLine,A,2026-03-14 06:00,984.3,"1,200",1280',
        "Ship\tArrival date\tArrival time\tLength\tDisch (TEU)\tLoad (TEU)\nA\t14/03/2026\t0600\t300 m\t1 920\t128",
        "Vessel,Date,Time,LOA,Discharges,Loads\nA,14 Mar 2026,6:00 AM,300,1200.0,80",
        "Vessel,ETA Pilot,Arrival draft,LOA,Discharges,Loads\nA,2026-03-14 06:00,12.5,300,1200,80",
        "船名,预计到港时间,船长,卸箱量,装箱量\nA,2026年3月14日 06:00,300,1200,80".encode("gbk"),
        workbook_bytes(Plan=[HEADER.strip().split(","), ["A", datetime(2026, 3, 14, 6), 300, 1200, 80]]),
        workbook_bytes(
            Notes=[["Week 11"]],
            Plan=[["Ship", "ETA", "ETA time", "LOA", "Dis", "Load"], ["A", 46095, time(6), 300, 1200, 80]],
        ),
    ],
    ids=range(9),
)
def test_headers_and_numbers_as_planners_write_them(timetable_of, text):
    timetable = timetable_of(text)
    assert (timetable.start, rows(timetable)) == (datetime(2026, 3, 14, 6), [("A", 0, 300, 1200, 80)])


@pytest.mark.parametrize(
    "headers",
    [
        "ETA,ATA",
        "arrival (planned),arrival (realized)",
        "arrival,Actual Arrival",
        "Arrival (plan),Arrival (actual LT)",
        "ETA,Actual arrival at pilot",
    ],
)
def test_actual_arrival_counts_where_there_is_one(timetable_of, headers):
    timetable = timetable_of(f"ship,{headers}\nA,2026-03-14 06:00,2026-03-14 11:00\nB,2026-03-14 09:00,\n")
    assert [row[:2] for row in rows(timetable)] == [("B", 0), ("A", 2)]


def test_berth_cranes_and_due_are_read_and_a_due_date_settles_the_order_of_the_arrivals(timetable_of):
    timetable = timetable_of("ship,arrival,x_m,cranes,ETD\nA,03/12/2026 22:00,212.5,3,03/13/2026 10:00\n")
    (call,) = timetable.calls
    assert (timetable.start.month, call.x_m, call.cranes, call.due_s) == (3, 212.5, 3, 12 * 3600)


def test_actual_departure_is_not_when_she_is_due(timetable_of):
    assert timetable_of("ship,ATA,Departure (actual)\nA,2026-03-14,2026-03-15\n").calls[0].due_s is None


def test_total_and_footnote_are_left_out_wherever_the_ships_stand(timetable_of):
    timetable = timetable_of("loads,ship,arrival\n5,TOTAL STAR,2026-03-14\n5,Total,\n,All times are local,\n")
    assert [call.ship for call in timetable.calls] == ["TOTAL STAR"]
    assert 'row 3: left out "Total"' in said(timetable) and "row 4: left out" in said(timetable)


def test_several_files_make_one_timetable_and_a_call_in_both_counts_once(timetable_of):
    timetable = timetable_of(
        HEADER + "A,2026-03-14 12:00+01:00,200,5,6\nB,2026-03-14 08:00+01:00,150,1,2\n",
        "Vessel;ETA;LOA;Load;Disch\nC;14.03.2026 08:00 UTC;100;4;3\nA;14.03.2026 11:00 UTC;200;6;5\n",
    )
    assert rows(timetable) == [("B", 0, 150, 1, 2), ("C", 1, 100, 3, 4), ("A", 4, 200, 5, 6)]
    assert "1 repeated call" in said(timetable)


def test_column_may_be_named(timetable_of):
    text = "Who,When,Meters\nA,2026-03-14 06:00,180\n"
    with pytest.raises(InputError, match=r"row 1: there is no column for ship or arrival .* --column ship="):
        timetable_of(text)
    assert timetable_of(text, columns={"ship": "Who", "arrival": "When", "length_m": "#3"}).calls[0].length_m == 180


@pytest.mark.parametrize(
    ("columns", "cells", "expected", "source"),
    [
        ("capacity", "1000", (150, 172, 172), "ConFlowGen"),  # 27.5% of it, at 1.6 TEU a box
        ("capacity", "14000", (366, 1969, 1969), "22.5%"),
        ("LOA", "150", (150, 172, 172), "assumed from the length"),
        ("discharges", "172", (150, 172, 172), "As many loads as discharges are assumed"),
        ("LOA,moves", "150,101", (150, 50, 51), "Half of the moves are assumed"),
        ("LOA,discharges,loads", "150,TBA,40", (150, 40, 40), "assumed"),
        ("LOA,discharges,loads", "150,,40", (150, 0, 40), "assumed to be 0"),
        ("voyage", "1N", (200, 387, 387), "The length is assumed"),
    ],
)
def test_what_is_missing_is_estimated_with_a_notice(timetable_of, columns, cells, expected, source):
    timetable = timetable_of(f"ship,arrival,{columns}\nA,2026-03-14,{cells}\n")
    assert rows(timetable)[0][2:] == expected
    assert source in said(timetable) and "row 2" in said(timetable)


def test_estimated_length_holds_her_boxes_and_a_second_call_has_the_length_of_the_first(timetable_of):
    (call,) = timetable_of("ship,arrival,capacity,loads\nA,2026-03-14,100,900\n").calls
    assert room(call.length_m - 5) < 900 <= room(call.length_m)
    assert rows(timetable_of(HEADER + "A,2026-03-14,,5,5\nA,2026-03-16,311,5,5\n"))[0][2] == 311


def test_column_that_may_be_part_of_the_work_is_not_passed_over_in_silence(timetable_of):
    timetable = timetable_of("ship,arrival,Discharge 20ft,Discharge 40ft\nA,2026-03-14,10,20\n")
    assert '"Discharge 20ft" is not used' in said(timetable)


def test_call_takes_its_work_from_its_own_files_beside_the_timetable(timetable_of, tmp_path):
    shutil.copytree(CASES / "calls", tmp_path / "plans")
    (tmp_path / "list.csv").write_text("container,block,size,vessel\nX1,A,20,B\nX2,A,45,B\nX3,A,40,C\n")
    timetable = timetable_of(
        "ship,arrival,loads,arrival_plan,departure_plan,load_list\n"
        "A,2026-03-14,99,plans\\arrival.edi,plans/departure.edi,\nB,2026-03-15,,,,list.csv\n"
    )
    planned, listed = timetable.calls
    assert (planned.discharges, planned.loads, "5, not 99" in said(timetable)) == (6, 5, True)
    assert planned.files.arrival_plan == str(tmp_path / "plans" / "arrival.edi")
    assert (listed.discharges, listed.files.load_sizes) == (0, (20, 45))


def test_years_between_two_rows_get_a_notice(timetable_of):
    timetable = timetable_of(HEADER + "A,2026-03-14,200,5,5\nB,2062-03-14,200,5,5\n")
    assert "row 3: she arrives 36.0 years after" in said(timetable)


def test_cut_keeps_the_first_days_and_comes_before_the_limits(timetable_of):
    timetable = timetable_of(many(2001, timedelta(hours=6)), days=1.5)
    assert [row[1] for row in rows(timetable)] == [0, 6, 12, 18, 24, 30]
    assert "left out 1,995 calls after day 1.5" in said(timetable)
    with pytest.raises(InputError, match="cannot be cut to 0 days"):
        timetable_of(many(1, timedelta()), days=0)


@pytest.mark.parametrize(
    ("most", "step", "work", "limit"),
    [(2000, 1, "100,1,1", "2,000"), (366, 48, "100,1,1", "366"), (50, 1, "400,1000,1000", "100,000")],
)
def test_limits(timetable_of, most, step, work, limit):
    assert len(timetable_of(many(most, timedelta(hours=step), work)).calls) == most
    with pytest.raises(InputError, match=f"the limit is {limit}. Take fewer days"):
        timetable_of(many(most + 1, timedelta(hours=step), work))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty. It needs the headers ship, arrival, then a row for each call"),
        (HEADER, "has a header but no calls. Add"),
        (HEADER + "A,soon,200,5,5", 'row 2, "arrival": "soon" is not a date'),
        (HEADER + "A,,200,5,5", 'row 2: "A" has no arrival. Give'),
        (HEADER + ",2026-03-14,200,5,5", "row 2: the call has no ship. Name"),
        (HEADER + "A,2026-03-14,3000,5,5", 'row 2, "length_m": "3000" is not a length in metres from 60 to 450. Corr'),
        (HEADER + "A,2026-03-14,200,-5,5", '"discharges": "-5" is not a whole number'),
        (HEADER + "A,2026-03-14,200,5,2.5", '"loads": "2.5" is not a whole number'),
        (HEADER + "A,2026-03-14,200,5,5,5", "row 2: it has 6 cells, but the header has 5"),
        (HEADER + "A,2026-03-14,100,5000,5", r"row 2: a ship of 100 m has room for \d+ boxes, but 5,000 come off"),
        ("ship,arrival,arrival_plan\nA,2026-03-14,lost.edi", "row 2: .*lost.edi: there is no such file"),
        ("ship,arrival\n" + "A,1\n" * 20_001, "the limit is 2,000 calls"),
    ],
    ids=range(12),
)
def test_bad_input_names_place_value_and_remedy(timetable_of, text, message):
    with pytest.raises(InputError, match=f"calls.csv.*{message}"):
        timetable_of(text)
