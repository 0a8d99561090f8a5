"""Measures, verdicts, exports and frames of runs that dig, or have racks."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from agents.records import Activity, Holder, State
from layouts.base.errors import InputError
from sim.analysis.causes import late_chain
from sim.analysis.export import export
from sim.analysis.measures import measure
from sim.analysis.verdict import verdict
from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.buried_yards import buried_settings
from tests.folders import CASES
from tests.sim.analysis.test_export import read

ONE_BAY = Settings(str(CASES / "yard" / "one-bay.toml"), schedule=str(CASES / "yard" / "one-bay-order.csv"))


@pytest.fixture(scope="module", params=[0, 2, 5, 6])
def exported(request, tmp_path_factory):
    """A run that digs, and its export. Seeds 5 and 6 have racks."""
    folder = tmp_path_factory.mktemp("buried")
    run = make_run(buried_settings(request.param, folder), threads=1)
    export(run, folder / "out", 7)
    return run, folder / "out"


def pile(folder, order, *keys, **settings):
    """C1 lies under another ship's box, and C2 to C4 lie free. One crane loads them in this order."""
    rows = ["C1,B1,2,1,1,A", "S,B1,2,1,2,B", *(f"C{number},B1,2,{number + 3},1,A" for number in (2, 3, 4))]
    (folder / "list.csv").write_text("\n".join(["container,block,bay,row,tier,ship", *rows]))
    lifts = [f"C{number},AGV1,QC1" for number in order]
    (folder / "order.csv").write_text("\n".join(["container,agv,quay_crane", *lifts]))
    files = {"load_list": str(folder / "list.csv"), "schedule": str(folder / "order.csv")}
    return make_run(Settings(agvs=1, ship="A", set=("quay_cranes.count=1", *keys), **files, **settings))


def test_the_yard_moves_can_be_made_one_by_one_from_the_stock(exported):
    run, folder = exported
    places = {
        row["container"]: (row["block"], row["bay"], row["row"], row["tier"]) for row in read(folder / "stock.csv")
    }
    assert len(set(places.values())) == len(places) == (~run.stock["arrives"]).sum()
    moves = read(folder / "yard_moves.csv")
    for move in moves:
        origin, goal = (
            (move["block"], *(move[f"{end}_{part}"] for part in ("bay", "row", "tier"))) for end in ("from", "to")
        )
        assert (origin[1:] == ("", "", ""), goal[1:] == ("", "", "")) == (
            move["kind"] == "discharge",
            move["kind"] == "load",
        )
        if origin[1]:
            assert places.pop(move["container"]) == origin
        if goal[1]:
            assert goal not in places.values()
            places[move["container"]] = goal
    kinds = Counter((move["container"], move["kind"]) for move in moves if move["kind"] != "reshuffle")
    assert kinds == Counter((row["container"], row["move"]) for row in read(folder / "moves.csv"))
    found, loads = measure(run), sum(move["kind"] == "load" for move in moves)
    assert found.reshuffles == len(moves) - kinds.total() > 0
    assert found.reshuffles_per_load == found.reshuffles / loads


def test_an_armg_is_over_each_box_that_it_lifts(exported):
    run, folder = exported
    export(run, folder.parent / "fine", 1)
    poses = pd.read_csv(folder.parent / "fine" / "armg_poses.csv").set_index(["armg", "time_s"])
    assert len(poses) == len(run.terminal.blocks) * (int(run.makespan_s) + 1)
    for move in run.frame("yard_moves").dropna(subset="from_bay").itertuples():
        pose = poses.loc[move.armg, int(move.lifted_s)]
        assert pose.block == move.block
        assert pose.y_m == pytest.approx(run.terminal.blocks[0].stacks_y_m + move.from_bay * 3.25, abs=0.01)


def test_the_exported_schedule_has_the_reshuffles_and_plays_to_the_same_times(exported):
    run, folder = exported
    assert sum(row["move"] == "reshuffle" for row in read(folder / "schedule.csv")) == len(run.reshuffles)
    again = make_run(replace(run.settings, schedule=str(folder / "schedule.csv")))
    for table in ("boxes", "yard_moves", "states"):
        pd.testing.assert_frame_equal(again.frame(table), run.frame(table))


def test_moves_have_a_time_at_the_rack_only_where_there_are_racks(exported):
    run, folder = exported
    moves = pd.read_csv(folder / "moves.csv")
    assert ("rack_s" in moves) == bool(run.terminal.racks)
    if run.terminal.racks:
        assert np.where(moves.move == "load", moves.rack_s <= moves.yard_start_s, moves.rack_s > moves.yard_end_s).all()


@pytest.mark.parametrize("table", ["stock", "yard_moves"])
def test_a_frame_holds_what_its_file_does(exported, table):
    run, folder = exported
    assert run.frame(table).to_csv(index=False, lineterminator="\n") == (folder / f"{table}.csv").read_text()


def test_dwell_and_the_armgs_wait_go_by_where_each_stands(exported):
    run, found = exported[0], measure(exported[0])
    states = run.frame("states").assign(span_s=lambda rows: rows.end_s - rows.start_s)
    lanes_m, stacks_m = run.terminal.blocks[0].handover_y_m, run.terminal.blocks[0].stacks_y_m
    in_lane = states[(states.part == "agv") & (states.state != "travelling") & np.isclose(states.y_m, lanes_m)]
    assert found.agv_dwell_s == pytest.approx(in_lane.span_s.sum())
    at_head = states[(states.part == "armg") & (states.state == "waiting") & (states.y_m < stacks_m)]
    assert found.armg_wait_s == pytest.approx(at_head.span_s.sum())
    if run.terminal.racks:
        lifts = len(np.unique(run.custody["start_s"][run.custody["holder"] == Holder.AGV]))
        assert in_lane.span_s[in_lane.state == "working"].sum() == pytest.approx(20 * lifts)
    assert "waiting" not in late_chain(run).summary_s


def test_digging_is_ahead_until_an_agv_is_sent_for_the_load(tmp_path):
    first, last = (measure(pile(tmp_path, order, "agvs.loaded_m_s=1")) for order in ([1, 2, 3, 4], [2, 3, 4, 1]))
    assert (first.reshuffles, first.reshuffles_per_load, first.dug_ahead_percent) == (1, 0.25, 0)
    assert (last.reshuffles, last.dug_ahead_percent) == (1, 100)


def test_the_time_of_digging_is_the_models_and_leaves_out_a_breakdown(tmp_path):
    run = pile(tmp_path, [1, 2, 3, 4])
    halted = pile(tmp_path, [1, 2, 3, 4], breakdown=("ARMG1@10+500",))
    fetch = run.states[(run.states["unit"] == 1) & (run.states["task"] != Activity.DIG)]
    assert measure(halted).digging_s == pytest.approx(measure(run).digging_s)
    assert measure(run).digging_s == pytest.approx(fetch["start_s"][fetch["state"] != State.IDLE].min())


def test_a_table_has_no_lines_on_digging_where_nothing_is_dug(feeder_run):
    found = measure(feeder_run)
    assert (found.as_json()["reshuffles"], found.digging_s, found.dug_ahead_percent) == (0, 0, 0)
    assert "Reshuffles" not in [row.label for row in found.rows()]


def test_the_verdict_blames_digging_only_where_it_holds_the_ship(tmp_path):
    tiers = [f"{box}{row}{tier},B1,2,{row},{tier},{box}" for row in (1, 2, 3) for tier, box in enumerate("ABBB", 1)]
    (tmp_path / "list.csv").write_text("\n".join(["container,block,bay,row,tier,ship", *tiers]))
    buried = Settings(load_list=str(tmp_path / "list.csv"), ship="A", iterations=300)
    dug, slow = (make_run(one) for one in (buried, replace(buried, set=("quay_cranes.main_carry_s=3000",))))
    found = verdict(dug, late_chain(dug))
    assert found.limit == "digging" and found.sentences[1].startswith("Digging was the limit")
    assert "made 9 reshuffles" in " ".join(found.sentences)
    assert verdict(slow, late_chain(slow)).limit == "quay cranes"
    hidden = pile(tmp_path, [2, 3, 4, 1], "agvs.loaded_m_s=0.5")
    assert "None of the digging lies on the critical chain." in " ".join(verdict(hidden, late_chain(hidden)).sentences)


def test_a_move_that_is_under_way_has_no_end_and_does_not_count(tmp_path):
    run = make_run(ONE_BAY)
    moves = run.yard_moves[:1].copy()
    moves[["to_bay", "to_row", "to_tier", "set_s"]] = 0, 0, 0, np.inf
    cut = replace(run, yard_moves=moves)
    assert cut.frame("yard_moves")[["to_bay", "set_s"]].isna().all(axis=None)
    assert (len(cut.reshuffles), measure(cut).reshuffles) == (1, 0)


def test_a_users_stock_list_in_an_earlier_export_is_kept(feeder_run, tmp_path):
    export(feeder_run, tmp_path, 600)
    (tmp_path / "stock.csv").write_text("container,block\nC1,B1\n")
    with pytest.raises(InputError, match=r"stock\.csv is there already, and would be lost"):
        export(feeder_run, tmp_path, 600)
    assert read(tmp_path / "stock.csv") == [{"container": "C1", "block": "B1"}]
