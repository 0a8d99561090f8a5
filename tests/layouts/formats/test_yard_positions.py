"""Yard positions as terminals write them, and as spreadsheets leave them."""

from itertools import product
from random import Random

import pytest

from layouts.base.errors import InputError
from layouts.cargo.boxes import load_cargo, read_listed
from layouts.formats.load_list import read_load_list
from layouts.scenario.reading import load_scenario
from layouts.terminal.building import build_terminal
from tests.folders import CASES
from tests.untidy_lists import SPELLINGS, UntidyInventory
from tests.yard_places import stacks_of

BOXES = [f"QQTU{1000000 + number}" for number in range(2000)]


@pytest.fixture
def saved(tmp_path):
    def saved(header, *rows):
        """A list whose rows each begin with a box number."""
        lines = [f"container,{header}", *(f"{box},{row}" for box, row in zip(BOXES, rows, strict=False))]
        (tmp_path / "list.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "list.csv"

    return saved


def read(path, source="fitted", **keywords):
    scenario = load_scenario(source, load_list=CASES / "files" / path, **keywords)
    return read_listed(scenario, build_terminal(scenario))


def places(rows):
    return [(row.block, row.twenty_foot_bay or row.bay, row.row, row.tier) for row in rows]


def wide(digits):
    return "".join(chr(0xFF10 + int(digit)) for digit in digits)


def said(listed):
    return "\n".join(listed.notices)


def test_six_digits_are_block_bay_row_and_tier():
    listed = read("six-digit-positions.csv")
    assert listed.blocks == ["41", "42", "43"] and places(listed.rows)[:2] == [("41", 2, 3, 1), ("41", 14, 5, 2)]


def test_letters_go_on_from_row_9_and_from_bay_99():
    rows = read("row-ten-in-position.csv").rows
    assert (places(rows)[2], places(rows)[6]) == (("41", 18, 10, 1), ("41", 102, 5, 1))
    assert [row.row for row in read("row-ten-as-A.csv").rows] == [1, 9, 10, 5]


@pytest.mark.parametrize(
    ("cells", "rows"),
    [
        ("B1,A B1,B B1,F", [1, 2, 6]),
        ("B1,A B1,B B2,1 B2,2", [1, 2, 1, 2]),
        ("B1,A B1,b B1,3", [10, 11, 3]),
        ("B1,A B1,3 B1,10 B1,11", [1, 3, 10, 11]),
    ],
)
def test_a_is_row_10_only_where_letters_go_on_from_the_digits(saved, cells, rows):
    assert [row.row for row in read(saved("block,row", *cells.split())).rows] == rows


def test_numbers_that_lost_their_leading_zero_are_read_as_they_were_typed():
    assert places(read("slots-as-numbers.xlsx").rows) == places(read("slots.csv").rows)
    assert [row.bay for row in read("slots.csv").rows] == [2, 3, 4, 5, 6, 7]
    assert [row.bay for row in read("slots-mixed.xlsx").rows] == [2, 3, 4, 10, 11, 12, 12]


@pytest.mark.parametrize(
    ("block", "position"),
    [("41.0", "410231.0"), ("4.1E+01", "4.10231E+05"), ("41", '"410,231"'), (wide("41"), wide("410231"))],
)
def test_number_format_makes_no_difference(saved, block, position):
    rows = read(saved("block,Yard Slot,size", f"{block},{position},4.0E+01", "41,411452,40")).rows
    assert (places(rows), rows[0].size_ft) == ([("41", 2, 3, 1), ("41", 14, 5, 2)], 40)


def test_positions_that_became_dates_are_counted_with_the_cause(saved):
    assert (
        '(7) are drawn. One is "2001-02-01" in row 2, under "Yard Slot": a spreadsheet has turned it into a date'
        in (said(read("slots-as-dates.xlsx")))
    )
    listed = read(saved("block,Yard Slot", "B1,2/1/2001", "B1,14-01-01", "B1,03.02.2002"))
    assert [row.bay for row in listed.rows] == [None, 14, None] and "(2) are drawn" in said(listed)


@pytest.mark.parametrize("source", ["fitted", "feeder"])
@pytest.mark.parametrize(
    ("header", "rows", "reason"),
    [
        ("Location", "B1020301 B2040101 TBA", 'it is not written like "B1020301"'),
        ("Location", "B1-02-03-1 B2-04-01-1 ???", "it is not a block, a bay, a row and a tier"),
        ("block,Yard Slot", "B1,020301 B2,040101 B1,02x301", 'it is not written like "020301"'),
        ("block,Position", "B1,B1020301 B2,B2040101 B1,B2060101", 'its row gives another block, "B1"'),
        ("block,Yard Slot", "B1,020301 B2,040101 ,060101", "its row gives no block"),
    ],
)
def test_position_that_is_not_read_is_counted_shown_and_drawn(saved, source, header, rows, reason):
    listed = read(saved(header, *rows.split()), source)
    assert places(listed.rows)[:2] == [("B1", 2, 3, 1), ("B2", 4, 1, 1)] and listed.rows[2].bay is None
    assert f'(1) are drawn. One is "{rows.split()[2].split(",")[-1]}" in row 4' in said(listed)
    assert reason in said(listed) and listed.blocks == ["B1", "B2"]


def test_inventory_with_two_impossible_places_loads_six_and_keeps_the_other_ships_box():
    listed = read("inventory-odd-places.csv", ship="HERON")
    assert len(listed.rows) == 6 and listed.blocks == ["*1A", "*2B", "*PT"]
    assert "cannot be true (2)" in said(listed)
    assert (places(listed.others)[0], listed.others[0].ship) == (("*1A", 6, 2, 2), "EGRET")


def test_blocks_that_differ_by_a_mark_or_are_named_like_a_carrier_stay_apart(saved):
    cells = ["1A-02-01-1,HERON", "*1A-02-01-1,HERON", "C-02-01-1,HERON", "*C-02-01-1,EGRET", "T-A2-A-1,EGRET"]
    listed = read(saved("Position,Vessel", *cells), ship="HERON")
    assert [row.block for row in (*listed.rows, *listed.others)] == ["1A", "*1A", "C", "*C", "T"]
    assert "cannot be true" not in said(listed)


@pytest.mark.parametrize(
    "header", ["Seal No.", "SealNo1", "Booking", "BKG_NO", "B/L No.", "Bill of Lading", "提单号", "铅封号", "Viite"]
)
def test_seal_booking_or_bill_of_lading_is_no_position(saved, header):
    listed = read(saved(header, "QQS2541036", "QQS2541042", "QQS2541051"))
    assert places(listed.rows) == [("", None, None, None)] * 3 and "their places are drawn" in said(listed)
    if header != "Viite":
        assert read(saved(header, "B1020301", "B2040101"), "feeder").blocks == []


@pytest.mark.parametrize("source", ["fitted", "feeder"])
def test_list_with_no_positions_gets_a_drawn_stack_for_each_box(source):
    _, cargo = load_cargo(load_scenario(source, load_list=CASES / "files" / "seal-as-position.csv"))
    assert len(set(stacks_of(cargo))) == 4 and len(set(cargo.block)) >= 3
    assert "gives no block for 4 of the loads" in said(cargo)


def test_total_beneath_a_list_with_no_positions_is_no_box(tmp_path):
    (path := tmp_path / "list.csv").write_text("Load list\nContainer,Weight\nC1,20\nC2,22\nTotal,42\n")
    assert [row.container for row in read_load_list(path).rows] == ["C1", "C2"]


def test_positions_in_blocks_that_the_terminal_lacks_are_refused_unless_they_are_strays(saved):
    with pytest.raises(InputError, match='row 2 and 1 more: there is no block "Z9"'):
        read(saved("Location", "Z90020301", "Z90040101"), "feeder")
    sound = [f"B1-{bay}-{row}-1" for bay in range(1, 8) for row in range(1, 10)]
    listed = read(saved("Location", "Z9-02-03-1", *sound), "feeder")
    assert len(listed.rows) == 64 and 'this terminal has no block "Z9"' in said(listed)


@pytest.mark.parametrize(
    ("field", "cell", "reason"),
    [
        ("position", "over there", 'under "X": it is not a block, a bay, a row and a tier'),
        ("position", "", 'the column "X", which --column gives for position, is not used: it is empty'),
        ("size", "big", 'is not used: "big" is not 20, 40 or 45 ft'),
        ("discharge_block", "B2", "is not used: discharges are simulated only with --whole-call"),
    ],
)
def test_named_column_that_gives_nothing_is_explained(saved, field, cell, reason):
    assert reason in said(read(saved("block,X", f"B1,{cell}"), columns={field: "X"}))


def test_named_position_column_needs_no_block_column_and_blocks_can_be_ignored(saved):
    path = saved("X", "B1020301", "B2040101")
    assert places(read(path, columns={"position": "X"}).rows) == [("B1", 2, 3, 1), ("B2", 4, 1, 1)]
    assert read(saved("block", "Z9"), "feeder", columns={"block": ""}).blocks == []


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_large_untidy_inventory_gives_every_true_place(saved, spelling):
    (blocks, write), draw = SPELLINGS[spelling], Random(1)
    true = draw.sample(list(product(blocks, range(2, 126, 4), range(1, 11), range(1, 6))), 1200)
    cells = [write(blocks[0], 2, 1, 0), write(blocks[1], 6, 0, 1), write(*true[0]), *(write(*one) for one in true)]
    ships = ["EGRET"] * 3 + ["HERON"] * 100 + ["EGRET"] * 1100
    rows = (f"QQS{2541011 + at},{cell},{ship}" for at, (cell, ship) in enumerate(zip(cells, ships, strict=True)))
    listed = read(saved("Mark,Location,Vessel", *rows), ship="HERON")
    assert places((*listed.rows, *listed.others[3:])) == true
    assert "cannot be true (3)" in said(listed)


def test_a_few_wrong_places_do_not_refuse_a_yard_of_20_000_boxes(tmp_path):
    loads, blocks = dict.fromkeys(BOXES[:500], 40), [str(number) for number in range(41, 61)]
    inventory = UntidyInventory(Random(1), loads, 19_500, "six characters", faults=12, blocks=blocks)
    listed = read_listed(load_scenario("feeder", **inventory.write(tmp_path / "yard.csv")))
    assert (len(listed.rows), len(inventory.places), listed.blocks) == (500, 19_988, blocks)
    assert inventory.impossible and inventory.unread and list(inventory.misreadings(listed)) == []


def test_oddities_at_the_top_of_a_sorted_list_do_not_hide_its_positions(saved):
    trucks = [f"T-TRUCK{number},HERON" for number in range(400)]
    sound = [f"B{block}-{bay}-{row}-1,HERON" for block, bay, row in product(range(1, 5), range(1, 31), range(1, 10))]
    assert len(read(saved("Position,Vessel", *trucks, *sound), "feeder").rows) == len(sound)
