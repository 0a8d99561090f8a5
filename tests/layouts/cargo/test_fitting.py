"""The ship, the quay and the yard are made to fit a stowage plan, and a load list fills its open cells."""

from collections import Counter

import pytest

from layouts import InputError, load_scenario
from layouts.cargo.boxes import load_cargo
from layouts.layout import Layout
from optimiser import read_schedule
from optimiser.model.from_layout import build_instance
from tests.folders import CASES
from tests.stowage_plans import baplie, message_of, uneven_cells
from tests.yard_places import places_of, stacks_of

FILES = CASES / "files"
LONG_SHIP = baplie([(bay, 0, 82) for bay in range(2, 103, 4)])  # 401 m


@pytest.fixture
def given(tmp_path):
    def scenario(plan, listed=None, source="feeder", **keys):
        (tmp_path / "plan.edi").write_text(plan)
        (tmp_path / "list.csv").write_text(listed or "")
        overrides = {key.replace("__", "."): value for key, value in keys.items()}
        load_list = tmp_path / "list.csv" if listed else None
        return load_scenario(source, stowage=tmp_path / "plan.edi", load_list=load_list, overrides=overrides)

    return scenario


def notices_with(cargo, words):
    return [notice for notice in cargo.notices if words in notice]


@pytest.mark.parametrize(
    ("plan", "levels", "unlisted"),
    [
        ((FILES / "two-deck-levels.edi").read_text(), [0, 1, 0, 0, 1], 0),
        (message_of("0020086", "0060084", "0100072", "0100074"), [0, 0, 0, 1], 0),
        (message_of("0020880", "0020882", "0020082", "0030182"), [0, 1, 0, 0], 0),
        (message_of("0020082", "0020188"), [0, 3], 3),
        (message_of("HAN+LOA", "0020086", "0060080", "0060182", kind="MOVINS"), [2, 0, 0], 2),
    ],
    ids=["case", "raised bow", "outer row on a pedestal", "a real gap", "MOVINS"],
)
def test_the_deck_starts_at_its_own_tier_in_each_bay(given, plan, levels, unlisted):
    terminal, cargo = load_cargo(given(plan))
    assert (cargo.cells["tier"] - terminal.ships[0].hold_tiers).tolist() == levels
    assert (len(cargo.aboard), len(notices_with(cargo, "beneath"))) == (unlisted, bool(unlisted))


def test_a_quay_that_is_too_short_is_lengthened(given):
    terminal, cargo = load_cargo(given(LONG_SHIP))
    (ship,) = terminal.ships
    assert (ship.length_m, ship.x_m, terminal.quay_length_m) == (401, 225, 450)
    assert len(notices_with(cargo, "lengthened from 260 to 450 m")) == 1


def test_the_ships_and_cranes_east_of_a_berth_that_grows_move_along(given):
    ships = [{"length_m": 150, "x_m": 300}, {"length_m": 150, "x_m": 100}, {"length_m": 150, "x_m": 500}]
    terminal, _ = load_cargo(given(LONG_SHIP, quay__length_m=600, ships=ships, quay_cranes={"x_m": [100, 300, 500]}))
    assert [ship.x_m for ship in terminal.ships] == [400, 100, 700]
    assert ([crane.x_m for crane in terminal.quay_cranes], terminal.quay_length_m) == ([100, 300, 700], 800)


def test_blocks_stay_clear_of_a_closed_area_when_the_quay_grows(given):
    area = {"corners_m": [[225, 200], [258, 200], [258, 260], [225, 260]]}
    layout = Layout(given(LONG_SHIP, closed_areas=[area]))
    assert [block.x_m for block in layout.terminal.blocks] == [76, 112, 148, 184]


@pytest.mark.parametrize("quay_m", [260, 500])
def test_cranes_need_only_fit_the_ship_of_the_plan(given, quay_m):
    terminal, _ = load_cargo(given(LONG_SHIP, quay__length_m=quay_m, quay_cranes__count=9))
    assert len(terminal.quay_cranes) == 9
    assert {crane.x_m for crane in terminal.quay_cranes} <= set(terminal.ships[0].bays_x_m)
    with pytest.raises(InputError, match=r'14 quay cranes.*"MADE UP" \(401 m\); 13 do'):
        load_cargo(given(LONG_SHIP, quay__length_m=quay_m, quay_cranes__count=14))


@pytest.mark.parametrize(
    ("source", "boxes", "blocks", "bays", "piled"),
    [("yangshan", 1300, 15, 10, False), ("feeder", 700, 4, 6, True), ("feeder", 1300, 4, 10, True)],
    ids=["more blocks", "shared stacks", "longer blocks"],
)
def test_every_drawn_box_has_a_yard_cell_of_its_own(given, source, boxes, blocks, bays, piled):
    terminal, cargo = load_cargo(given(baplie(uneven_cells(boxes, 14, 0, 3)), source=source))
    assert len(set(places_of(cargo))) == boxes
    assert all(1 <= place.tier <= terminal.blocks[0].tiers for place in places_of(cargo))
    to_dig = len(notices_with(cargo, "An empty bay is added"))
    assert (len(set(cargo.block)), terminal.blocks[0].bays - to_dig) == (blocks, bays)
    assert max(place.bay for place in places_of(cargo)) < 4 * bays and cargo.has_buried_loads == piled
    assert (bool(notices_with(cargo, "may need reshuffles")), notices_with(cargo, "too few stacks")) == (piled, [])


def test_drawn_boxes_are_not_piled_on_listed_ones(given):
    listed = "container,block,bay,row,tier\n" + "".join(f"XQSU{row:07},B1,1,{row},1\n" for row in range(1, 10))
    _, cargo = load_cargo(given(baplie(uneven_cells(850, 14, 0, 3)), listed))
    in_stack = Counter(stacks_of(cargo))
    assert [in_stack[stack] for stack in stacks_of(cargo)[1:10]] == [1] * 9
    assert len(set(places_of(cargo))) == 850


def test_the_listed_boxes_of_the_case_fill_its_open_cells(given):
    plan, listed = ((FILES / f"movins-no-numbers.{kind}").read_text() for kind in ("edi", "csv"))
    terminal, cargo = load_cargo(given(plan, listed, blocks={"names": ["A4", "A5"]}))
    assert cargo.containers == ("QQTU1000001", "QQTU1000002")
    assert [terminal.blocks[block].name for block in cargo.block] == ["A5", "A5"]


def test_open_cells_are_filled_by_size(given):
    plan = message_of("0020082 - 45G1", "0050082 - 22G1", "0100082 - L5G1", "0130082 - 22G1", "0150082 - 22G1")
    listed = "container,block,size\nANY,B1,\nL45,B1,45\nS20,B2,20\nF40,B3,40\nG40,B3,40\n"
    _, cargo = load_cargo(given(plan, listed))
    assert cargo.containers == ("F40", "S20", "L45", "ANY", "CELL0150082")
    assert (cargo.summary.left_out, len(notices_with(cargo, '"G40"'))) == (1, 1)


def test_a_box_that_the_plan_names_fills_no_open_cell_and_the_top_of_a_yard_stack_goes_first(given):
    plan = message_of("0020084 -", "0020082 -", "0060082 OWN", "0100082 ABOARD - XXOLD")
    listed = "container,block,bay,row,tier\nABOARD,B1,2,1,4\nOWN,B1,3,1,4\nLOW,B1,1,1,1\nTOP,B1,1,1,2\n"
    assert load_cargo(given(plan, listed))[1].containers == ("LOW", "TOP", "OWN")


def test_a_schedule_may_still_name_filled_cells_by_their_cells(given, tmp_path):
    instance = build_instance(given(message_of("0020082 -", "0020084 -"), "container,block\nLOW,B1\nHIGH,B2\n"))
    (tmp_path / "old.csv").write_text("container,agv,quay_crane\nCELL0020082,AGV1,QC2\ncell0020084,AGV2,QC2\n")
    assert read_schedule(tmp_path / "old.csv", instance).containers == ("LOW", "HIGH")
