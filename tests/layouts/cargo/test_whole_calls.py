import numpy as np
import pytest

from layouts import InputError, load_scenario
from layouts.cargo.boxes import load_cargo
from layouts.cargo.moves import NO_BLOCK, Move
from layouts.routing.groups import group_terminal
from sim.settings import Settings
from sim.study.identity import run_key
from sim.viewer.window.state.watched_files import input_files
from tests.folders import CASES
from tests.made_up_calls import MadeUpCall
from tests.stowage_plans import message_of
from tests.yard_places import places_of, stacks_of

ARRIVAL, DEPARTURE = CASES / "calls" / "arrival.edi", CASES / "calls" / "departure.edi"


def arrival_of(*cells):
    return message_of(*cells).replace("LOC+5+XXAAA", "LOC+5+XXOLD").replace("LOC+61+XXBBB", "LOC+61+XXAAA")


def counts(cargo):
    one = cargo.summary
    return one.discharged, one.loaded, one.restows, one.twin_lifts, one.hatch_cover_moves


def restows(cargo):
    loads = np.flatnonzero((cargo.move == Move.LOAD) & (cargo.follows >= 0))
    return sorted((int(cargo.cell_codes[cargo.follows[load], 0]), int(cargo.cell_codes[load, 0])) for load in loads)


def said(cargo):
    return " ".join(cargo.notices)


def test_two_plans_of_the_case_give_its_answers(cargo_of):
    cargo = cargo_of(arrival=ARRIVAL, stowage=DEPARTURE)
    assert (counts(cargo), restows(cargo), len(cargo.aboard)) == ((6, 5, 1, 2, 2), [(20184, 60182)], 1)
    assert cargo.cell_codes[cargo.move == Move.HATCH, 0].tolist() == [20000, 20000]
    assert cargo.summary.call_line() == (
        "Ship TEST HERON discharges 6 boxes and loads 5 at XXAAA, with 1 restow, 2 twin lifts, 2 hatch cover moves; "
        "0 left out, 1 left untouched aboard. The next port is XXBBB."
    )


def test_twin_lift_counts_the_second_fetch_and_drop_and_a_hatch_cover_only_its_own_time(cargo_of):
    keys = {"armgs.fetch_s": 60, "armgs.drop_s": 20, "quay_cranes.hatch_cover_s": 300}
    cargo = cargo_of(arrival=ARRIVAL, stowage=DEPARTURE, overrides=keys)
    twin, hatch = cargo.containers.index("QQTU0000014"), cargo.containers.index("HATCH02-OFF")
    assert (cargo.twin[twin], cargo.cell_codes[twin].tolist()) == ("QQTU0000015", [10182, 30182])
    assert (cargo.handling["fetch_s"][twin], cargo.handling["drop_s"][twin], cargo.twin_fetch_s[twin]) == (60, 100, 60)
    assert cargo.cells["x_m"][twin] == cargo.cells["x_m"][hatch]
    assert (cargo.block[hatch], sum(cargo.handling[hatch].tolist()), cargo.handling["main_carry_s"][hatch]) == (
        NO_BLOCK,
        300,
        300,
    )


def test_turning_twin_lifts_off_moves_no_box_in_the_yard(cargo_of):
    twins = cargo_of(arrival=ARRIVAL, stowage=DEPARTURE)
    singles = cargo_of(arrival=ARRIVAL, stowage=DEPARTURE, overrides={"quay_cranes.twin_lift": False})
    places = dict(zip(twins.containers + twins.twin, places_of(twins) + places_of(twins, 1), strict=True))
    assert counts(singles) == (6, 5, 1, 0, 2)
    assert [places[name] for name in singles.containers] == places_of(singles)


def test_pair_in_two_listed_blocks_is_no_twin_and_an_unlisted_box_joins_its_partner(cargo_of):
    rows = "container,move,block\nQQTU0000014,L,B1\nQQTU0000015,L,B2\n"
    rows += "QQTU0000007,D,B4\nQQTU0000005,D,B3\nQQTU0000099,D,B1\n"
    cargo = cargo_of(arrival=ARRIVAL, stowage=DEPARTURE, load_list=rows)
    block = dict(zip(cargo.containers, cargo.block.tolist(), strict=True))
    assert [name for name in cargo.twin if name] == ["QQTU0000007"]
    assert [block[f"QQTU00000{end}"] for end in ("14", "15", "06", "05", "05-BACK")] == [0, 1, 3, 2, 2]
    assert cargo.summary.left_out == 1
    assert "does not discharge 1 of the listed boxes" in said(cargo)


def test_arrival_plan_alone_is_for_its_next_port_and_puts_a_restow_back_as_low_as_it_goes(cargo_of):
    cargo = cargo_of(arrival=ARRIVAL)
    assert (cargo.summary.port, counts(cargo), restows(cargo)) == ("XXAAA", (6, 0, 1, 1, 2), [(20184, 20182)])


def test_covers_are_lifted_from_the_middle_of_the_widest_run_of_worked_hold_rows(cargo_of):
    hold = [f"002{row:02}02 # 42G1" for row in (8, 6, 4, 3)]
    cargo = cargo_of(stowage=message_of(*hold, "0020182 # 42G1 XXOLD", "0020282 # 42G1 XXOLD"), whole_call=True)
    y_m = dict(zip(cargo.cell_codes[:, 0].tolist(), cargo.cells["y_m"].tolist(), strict=True))
    assert cargo.cells["y_m"][cargo.move == Move.HATCH].tolist() == pytest.approx([y_m[20602]] * 2)


def test_each_bay_of_a_whole_call_is_dealt_evenly_over_four_blocks_or_more():
    terminal, cargo = load_cargo(load_scenario("call"))
    for way in (Move.LOAD, Move.DISCHARGE):
        lifts = (cargo.move == way) & (cargo.follows < 0)
        assert np.ptp(np.bincount(cargo.block[lifts])) <= 1
        for x_m in terminal.ships[0].bays_x_m:
            blocks = cargo.block[lifts & (abs(cargo.cells["x_m"] - x_m) < 5)]
            assert np.bincount(blocks, minlength=1).max() <= len(blocks) / 4 + 1


def test_deck_box_over_a_worked_row_is_restowed_and_one_in_another_row_stays(cargo_of):
    on_deck = ["0030182 # 22G1 XXOLD", "0020382 # 42G1 XXOLD"]
    cargo = cargo_of(stowage=message_of("0010102 # 22G1", *on_deck), whole_call=True)
    assert (restows(cargo), len(cargo.aboard)) == ([(30182, 30182)], 1)
    assert "(1, the first in cell 0020382), are taken to stand on another panel" in said(cargo)


def test_restowed_long_box_frees_both_stacks_beneath_it_and_restows_are_never_twins(cargo_of):
    through = [f"{cell} # - XXOLD" for cell in ("0030182", "0020184", "0010186", "0030186")]
    cargo = cargo_of(stowage=message_of("0010182", *through), whole_call=True)
    assert restows(cargo) == [(10186, 10186), (20184, 20184), (30186, 30186)]
    assert not any(cargo.twin)


def test_box_for_this_port_in_a_single_plan_is_discharged_only_in_a_whole_call(cargo_of):
    plan = CASES / "files" / "inbound-still-aboard.edi"
    assert "pass --whole-call" in said(cargo_of(stowage=plan))
    assert counts(cargo_of(stowage=plan, whole_call=True))[0] == 1


def test_movins_discharges_only_in_a_whole_call(cargo_of):
    assert "pass --whole-call" in said(cargo_of(stowage=CASES / "orders.movins.edi"))
    cargo = cargo_of(stowage=CASES / "orders.movins.edi", whole_call=True)
    assert (counts(cargo), cargo.summary.left_out) == ((2, 10, 0, 1, 2), 0)
    assert cargo.containers.index("CELL0020182-OFF") in cargo.after[cargo.containers.index("CELL0020182")]


@pytest.mark.parametrize("with_arrival", [False, True])
@pytest.mark.parametrize(
    ("orders", "new_cell"),
    [
        (["HAN+RES", "0020184 QQTU2000005 42G1 XXOLD", "HAN+LOA", "0060182 QQTU2000005 42G1 XXOLD"], 60182),
        (["HAN+SHI", "0020184 QQTU2000005 42G1 XXOLD", "0020282 QQTU2000005 42G1 XXOLD"], 20282),
        (["HAN+RES", "0020184 - 42G1 XXOLD", "HAN+LOA", "0060182 - 42G1 XXOLD"], 60182),
        (["HAN+RES", "0020184 QQTU2000005 42G1 XXOLD"], 20182),
    ],
)
def test_movins_orders_a_restow(cargo_of, orders, new_cell, with_arrival):
    inbound = "0020182 QQTU2000004 42G1 XXOLD XXAAA"
    arrival = {"arrival": arrival_of(inbound, "0020184 QQTU2000005 42G1 XXOLD")} if with_arrival else {}
    cargo = cargo_of(stowage=message_of("HAN+DIS", inbound, *orders, kind="MOVINS"), whole_call=True, **arrival)
    assert (counts(cargo), restows(cargo)) == ((1, 0, 1, 0, 0), [(20184, new_cell)])


def test_movins_may_not_load_into_a_cell_that_the_arrival_plan_keeps_full(cargo_of):
    with pytest.raises(InputError, match=r"on departure, box .* take the same place"):
        cargo_of(arrival=ARRIVAL, stowage=message_of("HAN+LOA", "0060102", kind="MOVINS"))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"arrival": DEPARTURE, "stowage": ARRIVAL}, "Swap the files"),
        ({"arrival": ARRIVAL, "stowage": ARRIVAL}, "no box comes off or goes on"),
        ({"arrival": DEPARTURE}, 'no box is moved at "XXBBB".*XXZZZ \\(7\\).*--port'),
        ({"arrival": CASES / "orders.movins.edi"}, "needs a BAPLIE"),
        ({"arrival": ARRIVAL, "discharges": 5}, "--discharges 5 generates cargo"),
        ({"containers": 0}, "unless there are --discharges"),
        ({"containers": 60_000, "discharges": 60_000}, "limit is 100,000 in all"),
    ],
)
def test_files_that_give_no_call_are_refused(cargo_of, files, message):
    with pytest.raises(InputError, match=message):
        cargo_of(**files)


def test_box_that_one_plan_lacks_is_moved_with_a_notice(cargo_of):
    arrival = arrival_of("0020182 QQTU0000001 42G1 XXOLD")
    cargo = cargo_of(arrival=arrival, stowage=message_of("0020182 QQTU0000002 42G1 XXOLD"))
    assert counts(cargo)[:3] == (1, 1, 0)
    assert "bound for another port" in said(cargo)
    assert "from another port" in said(cargo)


def test_arrival_plan_that_names_this_port_as_its_own_keeps_the_next_port_s_boxes(cargo_of):
    through = "0020182 - 42G1 XXOLD XXBBB"
    cargo = cargo_of(arrival=message_of(through, "0060182 - 42G1 XXOLD XXAAA"), stowage=message_of(through))
    assert counts(cargo)[:3] == (1, 0, 0)
    assert "Check" not in said(cargo)


def test_whole_call_with_no_file_says_how_to_get_discharges(cargo_of):
    assert "--discharges" in said(cargo_of(whole_call=True))
    assert not cargo_of(whole_call=True, discharges=3).notices


def test_job_list_gives_discharges_their_blocks_and_a_box_that_comes_back_is_a_restow(cargo_of):
    rows = "container,move,block,crane\nA,Load,B1,\nB,DSCH,B2,QC3\nC,DSCH,,QC4\nD,DSCH,B1,\nD,Load,B3,\nE,Yard,B1,\n"
    cargo = cargo_of(load_list=rows, whole_call=True)
    assert cargo.containers == ("A", "D-BACK", "B", "C", "D")
    assert (cargo.block.tolist(), cargo.crane.tolist()) == ([0, 2, 1, 3, 2], [-1, -1, 2, 3, -1])
    assert (cargo.follows[1], cargo.after[1], counts(cargo)[:3], cargo.summary.left_out) == (4, (4,), (2, 1, 1), 1)


def test_discharge_gets_its_listed_stack_unless_a_load_stands_there(cargo_of):
    rows = "container,move,block,bay,row,tier\nA,L,B1,2,2,1\nB,D,B1,2,2,2\nC,D,B1,5,7,1\n"
    load, beside, listed = places_of(cargo_of(load_list=rows, whole_call=True))
    assert (load, beside.bay, abs(beside.row - 2), listed[:3]) == ((0, 6, 2, 1), 6, 1, (0, 18, 7))


def test_list_of_discharges_alone_needs_the_flag(cargo_of):
    rows = "container,move,block\nA,D,B1\nB,D,Z9\n"
    with pytest.raises(InputError, match="pass --whole-call"):
        cargo_of(load_list=rows)
    assert 'from "Z9" in row 3' in said(cargo_of(load_list=rows, whole_call=True))


def test_generated_discharges_leave_the_loads_blocks_and_cranes_alone(cargo_of):
    keys = {"cargo.pinned_share": 0.5}
    loads, both = cargo_of(overrides=keys), cargo_of(discharges=30, overrides=keys)
    assert both.move.tolist() == [Move.LOAD] * 40 + [Move.DISCHARGE] * 30
    assert (both.block[:40].tolist(), both.crane[:40].tolist()) == (loads.block.tolist(), loads.crane.tolist())
    assert (len(set(stacks_of(both))), both.after) == (70, ())


def test_overfull_yard_reuses_cells_but_sets_no_discharge_on_a_load(cargo_of):
    cargo = cargo_of(containers=400, discharges=400)
    stacks = stacks_of(cargo)
    assert not set(stacks[:400]) & set(stacks[400:])
    assert f"so {800 - 4 * 6 * 9} share a place" in said(cargo)


def test_without_cells_or_dual_cycling_every_load_follows_every_discharge(cargo_of):
    cargo = cargo_of(containers=2, discharges=3, overrides={"quay_cranes.dual_cycle": False})
    assert cargo.after == ((4,), (4,), (), (), (2, 3))


def test_fleet_is_shared_by_loads_and_discharges(tmp_path):
    rows = ["container,move,block,crane", "A,L,B1,QC1", *(f"D{box},D,B4,QC4" for box in range(3))]
    (tmp_path / "jobs.csv").write_text("\n".join(rows))
    scenario = load_scenario(load_list=tmp_path / "jobs.csv", whole_call=True, groups=2)
    assert [len(group.agvs) for group in group_terminal(scenario, *load_cargo(scenario)).groups] == [2, 6]


def test_fitted_terminal_has_stacks_for_the_discharges_and_a_fleet_for_dual_cycling(cargo_of, tmp_path):
    call = MadeUpCall(1, bays=8, rows=12, moves=500, cranes=3)
    cargo = cargo_of("fitted", arrival=call.baplie("arrival"), stowage=call.baplie("departure"))
    scenario = load_scenario("fitted", arrival=tmp_path / "arrival.edi", stowage=tmp_path / "stowage.edi")
    assert 4 <= scenario.agvs.count / scenario.quay_cranes.count <= 5
    assert "lengthened" not in said(cargo)


def test_own_files_take_the_place_of_the_built_in_call_s(cargo_of):
    assert counts(cargo_of("call", arrival=ARRIVAL))[:2] == (6, 0)


def test_arrival_plan_is_watched_and_tells_the_runs_of_a_study_apart():
    settings = Settings(arrival=str(ARRIVAL))
    assert input_files(settings) == {str(ARRIVAL)}
    assert len({run_key(settings.load_scenario(), {"arrival": content}, settings) for content in (b"1", b"2")}) == 2
