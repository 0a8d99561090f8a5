"""A terminal that is sized for the user's cargo files."""

from pathlib import Path

import pytest

from layouts import load_scenario
from layouts.cargo.boxes import load_cargo
from tests.stowage_plans import baplie, message_of, uneven_cells

CHANGES = ("lengthened", "enlarged", "too few")


def written(folder="mine"):
    terminal, cargo = load_cargo(load_scenario(f"{folder}/scenario.toml"))
    assert not [notice for notice in cargo.notices if any(word in notice for word in CHANGES)]
    return terminal, cargo


@pytest.mark.parametrize(("boxes", "bays"), [(2, 2), (300, 9), (1500, 26)])
def test_new_writes_a_terminal_that_takes_the_plan_as_it_stands(quaysim, boxes, bays):
    cells = uneven_cells(boxes, bays, 1, 1) if boxes > 2 else [(2, 0, 82), (6, 0, 82)]
    Path("plan.edi").write_text(baplie(cells))
    assert f"loads {boxes:,} boxes" in quaysim("new mine --stowage plan.edi").err
    terminal, cargo = written()
    assert (terminal.name, len(cargo.containers), terminal.ships[0].length_m) == ("MADE UP", boxes, 37 + 14 * bays)
    assert terminal == load_cargo(load_scenario("fitted", stowage="plan.edi"))[0]
    assert "# lifting a box off the AGV" in Path("mine/scenario.toml").read_text()


def test_new_takes_the_names_and_sizes_of_a_load_list_and_keeps_the_flags_that_read_it(quaysim):
    Path("list.csv").write_text('Thing,block,bay,row,tier,quay_crane\nX,C10,21,12,6,Q22\nY,"C""2",3,1,1,Q21\n')
    assert "cargo.yard_bays=20ft" in quaysim("new mine --load-list list.csv --column container=Thing").err
    terminal, cargo = written()
    assert [(block.name, block.bays, block.rows, block.tiers) for block in terminal.blocks] == [
        ('C"2', 21, 12, 6),
        ("C10", 21, 12, 6),
    ]
    assert [terminal.quay_cranes[crane].name for crane in cargo.crane] == ["Q22", "Q21"]


@pytest.mark.parametrize(
    ("flags", "boxes", "bays"),
    [
        ("inventory.csv --ship HERON01", 3, 6),
        ("mixed-yard-bays.csv --set cargo.yard_bays=40ft", 3, 44),
    ],
)
def test_the_written_scenario_reads_a_list_as_new_did(quaysim, flags, boxes, bays):
    quaysim(f"new mine --load-list CASES/files/{flags}")
    terminal, cargo = written()
    assert (len(cargo.containers), terminal.blocks[0].bays) == (boxes, bays)


def test_a_long_box_in_the_last_even_bay_of_a_written_scenario_gets_the_bay_that_it_reaches_into(quaysim):
    """Its bays are those that the drawn places rest on. The box in bay 44 also covers bay 45."""
    quaysim("new mine --load-list CASES/files/mixed-yard-bays.csv")
    scenario = load_scenario("mine/scenario.toml")
    terminal, cargo = load_cargo(scenario)
    assert (len(cargo.containers), scenario.blocks.bays, terminal.blocks[0].bays) == (3, 11, 12)
    assert "The blocks are lengthened from 11 to 12 bays, so that every box has a place." in cargo.notices


def test_new_gives_the_cranes_of_a_whole_terminal_ships_to_stand_over(quaysim):
    Path("list.csv").write_text("container,block,quay_crane\n" + "".join(f"C{n},A{n},Q{n}\n" for n in range(23)))
    quaysim("new mine --load-list list.csv")
    terminal, _ = written()
    assert (len(terminal.quay_cranes), len(terminal.ships)) == (23, 3)


def test_new_joins_a_plan_and_a_list_and_they_run(quaysim):
    quaysim("new mine --stowage CASES/files/movins-no-numbers.edi --load-list CASES/files/movins-no-numbers.csv")
    assert [block.name for block in written()[0].blocks] == ["A5"]
    assert quaysim("run mine/scenario.toml --iterations 10 --json").json["containers_loaded"] == 2


def test_new_keeps_both_plans_of_a_whole_call(quaysim):
    said = quaysim("new mine --arrival CASES/calls/arrival.edi --stowage CASES/calls/departure.edi").err
    assert "discharges 6 boxes and loads 5" in said
    assert written()[1].summary.call_line() in said


def test_new_keeps_the_flag_for_a_whole_call(quaysim):
    Path("jobs.csv").write_text("container,block,move\nA1,B1,load\nA2,B2,discharge\n")
    quaysim("new mine --load-list jobs.csv --whole-call")
    assert quaysim("run mine/scenario.toml --iterations 10 --json").json["containers_discharged"] == 1


def test_new_writes_nothing_for_a_file_that_it_refuses(quaysim):
    assert "not yet stowed" in quaysim("new mine --stowage CASES/files/no-cells.edi", status=2).err
    assert not Path("mine").exists()


def test_record_needs_only_the_plan_of_a_400_m_ship(quaysim):
    Path("plan.edi").write_text(message_of("0020082", "1020082"))
    assert "lengthened" not in quaysim("record --stowage plan.edi --iterations 10 --size 320x180 -o call.png").err
    assert Path("call.png").exists()
    assert "nothing to record" in quaysim("record -o call.png", status=2).err
