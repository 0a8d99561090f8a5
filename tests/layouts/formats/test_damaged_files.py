"""A damaged copy of any cargo file or schedule gives a sound result or an InputError, and nothing else."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layouts.base.errors import InputError
from layouts.formats.edifact.stowage_plan import read_stowage
from layouts.formats.load_list import read_load_list
from optimiser.formats.instance_reading import read_instance
from optimiser.formats.schedule_files import read_schedule
from tests.folders import CASES
from tests.layouts.formats.workbooks import repacked, workbook_bytes

BLOCKS = ["B1", "B2", "B3", "B4"]
WORKBOOK = workbook_bytes(List=[["container", "block", "bay"], ["C1", "B1", 3], ["C2", "B2", 4.0]])
INSTANCE = read_instance(CASES / "nine-boxes.json")

insertions = st.binary(max_size=3) | st.sampled_from([*(bytes([sign]) for sign in b"'\"+:?,;\r\n\0<>/"), b"9" * 9])
edits = st.lists(st.tuples(st.integers(0, 9999), st.sampled_from([0, 1, 2, 20, 9999]), insertions), max_size=3)
quickly = settings(derandomize=True, max_examples=60, deadline=None)


def damaged(content, changes):
    for place, cut, insertion in changes:
        place %= len(content) + 1
        content = content[:place] + insertion + content[place + cut :]
    return content


def load_list_is_sound(path):
    rows = read_load_list(path, BLOCKS, ["QC1", "QC2", "QC3", "QC4"]).rows
    is_placed = all(row.block in BLOCKS or not (row.block or row.bay or row.row or row.tier) for row in rows)
    return 0 < len(rows) == len({row.container for row in rows}) and is_placed


def schedule_is_sound(path):
    return sorted(read_schedule(path, INSTANCE).containers) == sorted(INSTANCE.containers)


def stowage_is_sound(path):
    boxes = read_stowage(path).boxes
    is_distinct = len(boxes) == len({box.cell for box in boxes}) == len({box.container for box in boxes})
    return is_distinct and any(box.load for box in boxes)


def check(folder, content, is_sound):
    path = folder / "damaged"
    path.write_bytes(content)
    try:
        assert is_sound(path)
    except InputError as error:
        assert str(path) in str(error)


@pytest.mark.parametrize(
    ("content", "is_sound"),
    [
        ((CASES / "load-list-as-saved.csv").read_bytes(), load_list_is_sound),
        ((CASES / "load-list.csv").read_text().encode("utf-16"), load_list_is_sound),
        (WORKBOOK, load_list_is_sound),
        (b"Unit,Category,Vessel,Position\nC1,Export,HERON,B1020301\nC2,T/S,HERON,B2440102\n", load_list_is_sound),
        ((CASES / "nine-boxes.csv").read_bytes(), schedule_is_sound),
        (b"UNA:+.? '" + (CASES / "departure.baplie.edi").read_bytes(), stowage_is_sound),
        ((CASES / "orders.movins.edi").read_bytes(), stowage_is_sound),
    ],
    ids=["GB18030 list", "UTF-16 list", "xlsx", "inventory", "schedule", "BAPLIE", "MOVINS"],
)
@quickly
@given(changes=edits)
def test_damaged_file_is_read_or_refused(tmp_path_factory, content, is_sound, changes):
    check(tmp_path_factory.getbasetemp(), damaged(content, changes), is_sound)


@quickly
@given(member=st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/sharedStrings.xml"]), changes=edits)
def test_workbook_damaged_within_is_read_or_refused(tmp_path_factory, member, changes):
    content = repacked(WORKBOOK, member, lambda xml: damaged(xml, changes))
    check(tmp_path_factory.getbasetemp(), content, load_list_is_sound)
