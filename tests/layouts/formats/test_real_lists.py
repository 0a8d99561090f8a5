"""Lists with the traits of real terminals' files give the right boxes, in the terminal of `quaysim new`."""

import re
from importlib.resources import files

import pytest

from layouts.base.errors import InputError
from layouts.cargo.boxes import load_cargo, read_listed
from layouts.formats.load_list import read_load_list
from layouts.scenario.reading import load_scenario
from layouts.terminal.building import build_terminal
from tests.folders import CASES

SCENARIO = files("assets") / "new" / "scenario.toml"
BOXES = [f"QQTU100000{number}" for number in range(1, 10)]


@pytest.fixture
def scenario(tmp_path):
    def scenario(content, saved_as="utf-8", **keywords):
        """`content` is the name of a case, or text in which each @ becomes the next box's number."""
        path = CASES / "files" / content if "\n" not in content else tmp_path / "list.csv"
        if "\n" in content:
            path.write_bytes(content.replace("@", "{}").format(*BOXES).encode(saved_as))
        return load_scenario(str(SCENARIO), load_list=path, **keywords)

    return scenario


@pytest.fixture
def read(scenario):
    def read(*arguments, **keywords):
        given = scenario(*arguments, **keywords)
        return read_listed(given, build_terminal(given))

    return read


def numbers(rows):
    return [BOXES.index(row.container) + 1 for row in rows]


def positions(listed):
    return [(row.block, row.bay, row.row, row.tier) for row in listed.rows]


def said(listed):
    return "\n".join(listed.notices)


@pytest.mark.parametrize(
    ("content", "cranes"),
    [
        ("crane-column.csv", ["QC1"] * 9),
        ("container,block,Ressource\n@,A1,qc 02\n@,A2,\n@,A2,QC1\n", ["QC2", None, "QC1"]),
        ("container,block,Prev QC,PlannedQC,QC Seq\n@,A1,QC1,QC2,1\n@,A2,QC1,QC2,2\n", ["QC2", "QC2"]),
        ("Unit,Equipment,block\n@,QC2,A1\n@,QC1,A1\n", ["QC2", "QC1"]),
    ],
)
def test_crane_column_is_found_by_its_values(read, content, cranes):
    assert [row.quay_crane for row in read(content).rows] == cranes


@pytest.mark.parametrize(
    "content",
    [
        "move-column.csv",
        "container,block,Move,Auftrag\n@,A1,1,LOAD\n@,A2,2,DSCH\n@,A3,3,DSCH\n",
        "container,block,X\n@,A1,l\n@,A2,u\n@,A3,u\n",
        "container,block,Category,Kind\n@,A1,Transship,LOAD\n@,A2,Transship,DSCH\n@,A3,Import,DSCH\n",
        "container,block,I/E\n@,A1,E\n@,A2,I\n@,A3,I\n",
        "Kind,Container No.,To Position,From Position\nLOAD,@,020184,A1\nDSCH,@,A2,020182\nDSCH,@,A3,020282\n",
    ],
)
def test_move_column_leaves_one_load_and_keeps_the_two_discharges_apart(read, content):
    listed = read(content)
    assert (numbers(listed.rows), listed.discharges) == ([1], ())
    assert "pass --whole-call" in said(listed)
    whole = read(content, whole_call=True)
    assert (numbers(whole.rows), numbers(whole.discharges)) == ([1], [2, 3])
    assert [row.block for row in whole.discharges] == ["A2", "A3"]
    assert "left out 2 of 3 rows, which are not loads" in said(listed)


@pytest.mark.parametrize(
    ("header", "cells", "field"),
    [
        ("Ressource", "STS7 STS8 STS7", "quay_crane"),
        ("QC Seq", "1 2 1", "quay_crane"),
        ("X", "L D Z", "move"),
        ("Status", "DSCH DSCH DSCH", "move"),
        ("Job Type", "1 2 1", "move"),
        ("Activity", "ZA ZB ZA", "move"),
        ("Call", "HERON01 EGRET07 HERON01", "ship"),
        ("Slot", "020301 040302 060101", "position"),
        ("CNTR_BAY", "1 2 3", "bay"),
    ],
)
def test_column_that_is_not_safe_to_use_is_named_with_its_flag(read, header, cells, field):
    text = f"container,block,{header}\n" + "".join(f"@,A1,{cell}\n" for cell in cells.split())
    listed = read(text)
    assert len(listed.rows) == 3 and list(listed.summary.files[0].columns) == ["container", "block"]
    assert f"{field}={header}" in said(listed) and len(listed.notices) == 1
    assert read(text, columns={field: ""}).notices == ()


def test_columns_that_do_not_matter_get_no_notice(read):
    listed = read(
        "Seq,container,block,Weight,F/E,Type,POD,Ship Bay,Stow,Date,T-State,Seal,Line,I/B Actual Visit\n"
        "1,@,A1,2200,L,D,NLRTM,2,020184,240101,Yard,SEAL0001,MSC,HERON01\n"
        "2,@,A2,4500,E,R,DEHAM,6,060102,240102,Yard,SEAL0002,ONE,EGRET07\n"
        "3,@,A2,4500,E,D,DEHAM,6,060104,240102,Yard,SEAL0003,ONE,EGRET07\n"
    )
    assert listed.notices == () and list(listed.summary.files[0].columns) == ["container", "block"]


def test_list_in_an_unknown_language_is_read_by_its_values_and_says_so(read):
    listed = read("Lastauslista\nKontti;Paino;Lohko;Nosturi\n@;3;A1;QC2\n@;4;A5;QC1\n")
    assert [(row.block, row.quay_crane) for row in listed.rows] == [("A1", "QC2"), ("A5", "QC1")]
    assert 'the column "Lohko" is read as block, going by its values' in said(listed)


def test_first_box_of_a_list_with_no_header_is_not_taken_for_one(read):
    with pytest.raises(InputError, match="add a header row"):
        read("@,A1\n@,A2\n@,A3\n")


@pytest.mark.parametrize(
    "content",
    [
        "inventory.csv",
        "Unit Nbr,Category,I/B Actual Visit,O/B Actual Visit,Position\n@,EXPRT,GEN_TRUCK,HERON01,Y-XXA-A103B1\n"
        "@,TRSHP,EGRET07,heron01,Y-XXA-A203B1\n@,STRGE,GEN_TRUCK,HERON01,Y-XXA-A303B1\n@,TRSHP,HERON01,EGRET07,"
        "Y-XXA-A403B1\n@,IMPRT,HERON01,GEN_TRUCK,Y-XXA-A503B1\n@,EXPRT,GEN_TRUCK,HERON01,T-TRUCK\n",
        "箱号,船名,航次,进出口,箱区\n@,HERON,01,出口,A1\n@,HERON,01,中转,A2\n@,HERON,01,中转,A3\n@,HERON,02,出口,A4\n",
    ],
)
def test_inventory_gives_one_ships_boxes_with_its_transshipments(read, content):
    listed = read(content, ship="HERON01")
    assert numbers(listed.rows) == [1, 2, 3] and [row.block for row in listed.rows] == ["A1", "A2", "A3"]
    assert listed.summary.ship.replace(" ", "") == "HERON01"
    assert "2 ships or voyages" in said(read(content)) and "--ship " in said(read(content))


def test_ship_is_found_under_any_header_and_a_wrong_name_is_refused(read):
    assert numbers(read("container,block,Alus\n@,A1,Heron\n@,A2,Egret\n", ship="egret").rows) == [2]
    with pytest.raises(InputError, match=r'Did you mean "HERON01".*3 "HERON01", 1 "EGRET07"'):
        read("inventory.csv", ship="HERON1")
    with pytest.raises(InputError, match="no column names the ship"):
        read("move-column.csv", ship="HERON01")
    with pytest.raises(InputError, match="from a load list, but there is none"):
        load_cargo(load_scenario(ship="HERON01"))


def test_boxes_with_no_ship_are_counted_beside_those_of_one(read):
    text = "container,block,O/B Carrier\n@,A1,Größe Möwe\n@,A1,GEN_TRUCK\n@,A1,\n@,A1,Gro\u0308ße\xa0Mo\u0308we\n"
    assert 'loaded too: 2 in all. To leave them out, pass --ship "Größe Möwe"' in said(read(text))
    assert numbers(read(text, ship="größe möwe").rows) == [1, 4]


def test_list_of_one_ship_loads_its_transshipments_unasked(read):
    listed = read("container,block,Category,Vessel\n@,A1,Export,HERON\n@,A1,T/S,HERON\n@,A1,Import,HERON\n")
    assert (numbers(listed.rows), listed.summary.ship) == ([1, 2], "HERON")


@pytest.mark.parametrize(
    "content",
    [
        "packed-position.csv",
        "Container,Stowage,,,Yard,,,\n,Bay,Row,Tier,Block,Bay,Row,Tier\n@,10,0,82,A1,2,3,1\n@,10,0,84,A2,6,1,2\n",
        "Container,Block,Place,,\nContainer,Block,Bay,Row,Tier\n@,A1,2,3,1\n@,A2,6,1,2\n",
        "Unit,Yard Dwell,Position,Last Move\n@,1,A1020301,01-Sep-26 1201\n@,2,A2060102,01-Sep-26 1202\n",
        "container,Location\n@,A1-020301\n@,A2-060102\n",
        "container,Stellplatz\n@,A102C1\n@,A206A2\n",
        "container,block,Yard Slot\n@,A1,002031\n@,A2,006012\n",
        "container,block,Pos.\n@,A1,A1.0203.1\n@,A2,A2.0601.2\n",
        "container,Yard,Position\n@,XXA,Y-XXA-A1 02 03 1\n@,XXA,Y-XXA-A2 06 01 2\n",
    ],
)
def test_position_is_found_and_taken_apart_with_or_without_a_terminal(read, scenario, content):
    assert positions(read(content)) == positions(read_listed(scenario(content))) == [("A1", 2, 3, 1), ("A2", 6, 1, 2)]


def test_whole_column_settles_a_packing_that_one_cell_leaves_open(tmp_path):
    (path := tmp_path / "list.csv").write_text("container,block\nC1,A10020301\n")
    assert "block A1, bay 2, row 3, tier 1, though it could be block A10," in said(read_load_list(path, ["A1", "A10"]))
    path.write_text("container,block\nC1,A10020301\nC2,A1040301\n")
    assert positions(read_load_list(path, ["A1", "A10"])) == [("A10", 2, 3, 1), ("A1", 4, 3, 1)]


def bays_list(bays, sizes=""):
    return "container,block,bay,row,tier,size\n" + "".join(
        f"@,A1,{bay},1,1,{size}\n" for bay, size in zip(bays, sizes or [""] * len(bays), strict=True)
    )


@pytest.mark.parametrize(
    ("content", "bays"),
    [
        ("mixed-yard-bays.csv", [1, 4, 11]),
        (bays_list([2, 6, 14]), [1, 2, 4]),
        (bays_list([1, 3, 6, 9, 12, 18], [20, 20, 40, 20, 40, 45]), [1, 1, 2, 3, 3, 5]),
        (bays_list([1, 5, 7, 11, 15, 21]), [1, 2, 2, 3, 4, 6]),
    ],
)
def test_bays_in_20_ft_steps_become_40_ft_bays_with_a_notice(read, content, bays):
    assert [row.bay for row in read(content).rows] == bays
    assert "cargo.yard_bays=40ft" in said(read(content))


@pytest.mark.parametrize(
    ("bays", "sizes", "is_open"),
    [([1, 3, 6], "", False), ([4, 15, 22], "", True), ([4, 43, 44], "", False), ([4, 15, 44], [20, 40, 40], False)],
)
def test_bays_in_40_ft_steps_stay_and_a_doubt_names_the_key(read, bays, sizes, is_open):
    listed = read(bays_list(bays, sizes))
    assert [row.bay for row in listed.rows] == bays
    assert ("cargo.yard_bays=20ft" in said(listed)) == is_open


def test_key_settles_the_numbering(read):
    assert read("mixed-yard-bays.csv", overrides={"cargo.yard_bays": "40ft"}).largest("bay") == 44
    assert read(bays_list([1, 3, 6]), overrides={"cargo.yard_bays": 20}).largest("bay") == 2


def test_two_20_ft_boxes_share_a_bay_and_both_lie_under_the_40_ft_box_on_them(scenario):
    text, keys = "container,block,bay,row,tier\n@,A1,1,1,1\n@,A1,3,1,1\n@,A1,2,1,2\n", {"cargo.yard_bays": "20ft"}
    assert load_cargo(scenario(text, overrides=keys))[1].above == ((2,), (2,), ())
    notices = load_cargo(scenario(text + "@,A1,4,1,1\n", overrides=keys))[1].notices
    assert re.search(r"row 5: .* bay 4, row 1, tier 1 of A1, and so is .*yard_bays=40ft", "\n".join(notices))


def test_other_ships_boxes_are_handed_on_with_their_size_ship_and_20_ft_bay(read):
    listed = read(
        "container,Category,Vessel,Voyage,size,Position\n@,Export,EGRET,7,40,A1-04-01-1\n@,Export,HERON,1,20,A1-05-01-1\n"
        "@,Export,EGRET,7,45,A1-04-01-2\n@,Import,,,20,A2-07-02-1\n@,Export,EGRET,7,40,T-TRUCK\n"
        "@,Export,EGRET,7,40,Z9-02-03-1\n",
        ship="HERON",
        overrides={"cargo.yard_bays": "20ft"},
    )
    assert numbers(listed.others) == [1, 3, 4, 6]
    assert [(row.block, row.twenty_foot_bay, row.tier, row.size_ft, row.ship) for row in listed.others[:3]] == [
        ("A1", None, None, 40, "EGRET"),  # It would overlap the load.
        ("A1", 4, 2, 45, "EGRET"),
        ("A2", 7, 1, 20, ""),
    ]
    assert listed.others[3].block == "Z9"


def test_boxes_of_a_job_list_that_have_yet_to_come_are_not_in_the_yard(read):
    text = "container,block,move\nA,A1,Load\nB,A1,DSCH\nC,A1,Gate In\nD,A1,Delivery\nA,A2,Shift\nD,A2,Shift\n"
    assert [(row.container, row.block) for row in read(text).others] == [("D", "A1")]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("korean-cp949.csv", "cp949"),
        ("コンテナ番号,作業区分,ブロック\n@,積,A1\n@,揚,A2\n@,搬入,A3\n", "cp932"),
        ("櫃號,裝卸,儲區\n@,裝船,A1\n@,卸船,A2\n@,移箱,A3\n", "cp950"),
        ("Контейнер;Операция;Блок\n@;Погрузка;A1\n@;Выгрузка;A2\n@;Сдвиг;A3\n", "windows-1251"),
        ("container,move,block\n@,적하,A1\n@,양하,A2\n@,반입,A3\n", "cp949"),
        ("container,move,block\n@,装,A1\n@,卸,A2\n@,移箱,A3\n", "gb18030"),
    ],
)
def test_code_page_is_found_with_no_doubt(read, content, encoding):
    listed = read(content, saved_as=encoding)
    assert (listed.summary.files[0].encoding, positions(listed)) == (encoding, [("A1", None, None, None)])
    assert numbers(read(content, saved_as=encoding, whole_call=True).discharges) == [2]
    assert "--encoding" not in said(listed)


def test_code_page_in_doubt_is_named_and_the_flag_settles_it(read):
    text = "container,block,vessel\n@,A1,부산\n"
    assert 'with "부산". If that should be "何魂", pass --encoding gb18030' in said(read(text, saved_as="cp949"))
    settled = read(text, saved_as="cp949", encoding="GB18030")
    assert (settled.summary.ship, settled.notices) == ("何魂", ())
    assert read(text, saved_as="utf-8-sig", encoding="cp949").summary.ship == "부산"
    with pytest.raises(InputError, match='no encoding "base64"'):
        read(text, encoding="base64")


@pytest.mark.parametrize("name", ["merged-crane.xls", "merged-crane.ods"])
def test_xls_and_ods_are_read_with_their_merged_cells(read, name):
    rows = read(name).rows
    assert [(row.block, row.bay, row.quay_crane) for row in rows] == [
        ("A1", 3, "QC2"),
        ("A2", 4, "QC2"),
        ("A3", 5, "QC1"),
    ]
    assert rows[0].place.endswith('sheet "List", row 4')
