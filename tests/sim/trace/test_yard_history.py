"""Where the replay has the yard's boxes, against a plain walk through the moves."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import Holder
from layouts.cargo.moves import Move
from sim.trace.files import open_run
from sim.trace.replay import Replay
from sim.trace.yard_history import place_in
from tests.folders import CASES
from tests.yard_runs import buried_run, middle_s, one_bay_run


def walked(run, time_s):
    places = {box: tuple(row)[:4] for box, row in enumerate(run.stock.tolist()) if not run.stock["arrives"][box]}
    for move in run.yard_moves[run.yard_moves["lifted_s"] <= time_s]:
        places.pop(move["stock"], None)
        if move["to_bay"] and move["set_s"] <= time_s:
            places[move["stock"]] = move[["block", "to_bay", "to_row", "to_tier"]].item()
    return places


def standing(yard, run, time_s, columns):
    stays = np.concatenate([yard.standing(block, time_s) for block in range(len(run.terminal.blocks))])
    return sorted(stays[columns].tolist())


def test_every_box_stands_where_its_last_move_left_it():
    run = buried_run()
    yard = Replay(run).yard
    for time_s in (0, *run.reshuffles["lifted_s"], *run.reshuffles["set_s"], run.makespan_s):
        found = standing(yard, run, time_s, ["stock", "block", "bay", "row", "tier"])
        assert {box: tuple(place) for box, *place in found} == walked(run, time_s)


def test_it_knows_what_lies_on_a_box_until_that_is_dug_away():
    run = one_bay_run()
    yard, first = Replay(run).yard, run.stock_names.index("C1")
    times_s = 0, *run.reshuffles["lifted_s"][:2]
    assert [[yard.name(box) for box in yard.lying_on(first, one_s)] for one_s in times_s] == [
        ["C8", "C12"],
        ["C12"],
        [],
    ]
    assert [yard.name(box) for box in yard.beneath(run.stock_names.index("C8"), 0)] == ["C12", "C1"]
    assert place_in(yard.stay_of(first, 0)) == (2, 4, 1)


def test_no_box_jumps_in_a_reshuffle_or_at_a_rack():
    run = buried_run()
    replay, follows = Replay(run), run.boxes["follows"]
    assert run.boxes["twin"][run.custody["box"][run.custody["holder"] == Holder.RACK]].any()
    moments_s = [run.custody["start_s"], run.reshuffles["lifted_s"], run.reshuffles["set_s"]]
    for time_s in np.unique(np.concatenate(moments_s))[1:]:
        before, after = replay.box_places(time_s - 1e-4), replay.box_places(time_s + 1e-4)
        came_from = np.where(before.holder == Holder.OTHER_MOVE, follows, np.arange(len(follows)))
        jumps_m = np.abs(np.array(after[1:4]) - np.array(before[1:4])[:, came_from])
        assert jumps_m[:, after.holder != Holder.OTHER_MOVE].max() < 0.05
    for move in run.reshuffles:
        for time_s in (move["lifted_s"], move["set_s"]):
            before, after = (replay.stock_place(move["stock"], time_s + step_s) for step_s in (-1e-4, 1e-4))
            assert before == pytest.approx(after, abs=0.05)


def test_a_load_that_is_reshuffled_is_with_its_armg_meanwhile():
    run = one_bay_run()
    move, box = run.reshuffles[0], run.containers.index("C8")
    times_s = move["lifted_s"] - 1, middle_s(move), move["set_s"] + 1
    assert [Replay(run).holders(time_s)[box] for time_s in times_s] == [Holder.STACK, Holder.ARMG, Holder.STACK]


def test_an_agv_raises_a_load_off_its_rack_and_lowers_a_discharge_onto_it():
    run = buried_run()
    replay = Replay(run)
    for move, heights_m in ((Move.LOAD, [1.8, 2.15, 2.5, 1.8]), (Move.DISCHARGE, [2.5, 2.15, 1.8, 1.8])):
        box = int(np.flatnonzero(run.boxes["move"] == move)[0])
        start_s, end_s, pick_s, put_s = run.actual[["yard_start_s", "yard_end_s", "quay_start_s", "quay_end_s"]].item(
            box
        )
        times_s = start_s, (start_s + end_s) / 2, end_s, pick_s if move == Move.LOAD else put_s
        assert [replay.box_places(time_s).z_m[box] for time_s in times_s] == pytest.approx(heights_m)


def test_a_run_saved_without_its_stock_gets_the_same_moves(call_run):
    saved = replace(call_run, stock=call_run.stock[:0], stock_names=(), yard_moves=call_run.yard_moves[:0])
    own, given = Replay(call_run).yard, Replay(saved).yard
    assert not len(own.digs) and len(own.moves) == np.count_nonzero(call_run.boxes["move"] != Move.HATCH)
    columns = [name for name in own.moves.dtype.names if name != "stock"]
    assert given.moves[columns].tolist() == own.moves[columns].tolist()
    assert given.box_of[given.moves["stock"]].tolist() == own.box_of[own.moves["stock"]].tolist()


def test_a_run_of_the_first_release_has_its_stacks_and_loses_its_loads():
    run = open_run(CASES / "release-1" / "plain.qsrun")
    yard = Replay(run).yard
    first, last = (standing(yard, run, time_s, ["x_m", "y_m", "tier"]) for time_s in (0, run.makespan_s))
    assert len(last) == run.stacks.sum() > 0
    loads = sorted((x_m, y_m, tier + 1) for x_m, y_m, tier in run.boxes[["yard_x_m", "yard_y_m", "yard_tier"]].tolist())
    assert np.allclose(sorted(set(first) - set(last)), loads)
