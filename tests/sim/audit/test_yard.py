"""Faults planted in the yard of a true run."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import Activity, State, YardMoveKind
from optimiser import Schedule
from optimiser.model.schedule import Reshuffle
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.folders import CASES
from tests.sim.staged_traces import edited, said, unit

# Bay 02 has A under X in row 1, a stack of three in row 2, and nothing in row 3. B and Y, of 20 ft, are in row 4.
YARD = """container,block,bay,row,tier,size,ship
A,B1,2,1,1,40,HERON
X,B1,2,1,2,40,EGRET
S1,B1,2,2,1,40,EGRET
S2,B1,2,2,2,40,EGRET
S3,B1,2,2,3,40,EGRET
B,B1,1,4,1,20,HERON
Y,B1,1,4,2,20,EGRET
"""
DIG_X, FETCH_A, DIG_Y, FETCH_B = range(4)


def played(folder, *changes, **settings):
    (folder / "yard.csv").write_text(YARD)
    listed = {"load_list": str(folder / "yard.csv"), "ship": "HERON", "set": ("cargo.yard_bays=20ft", *changes)}
    problem = prepare(Settings(str(CASES / "yard" / "one-bay.toml"), **listed, **settings))
    reshuffles = Reshuffle("X", 2, 3, 1, "A"), Reshuffle("Y", 3, 4, 1, "B")
    return problem.play(Schedule(("A", "B"), ("AGV1",) * 2, ("QC1",) * 2, reshuffles=reshuffles))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return played(tmp_path_factory.mktemp("yard"), variability=0.2, breakdown=("ARMG1@40+30",))


def moved(run, name, **place):
    return edited(run, "stock", run.stock_names.index(name), **place)


def with_keys(run, **keys):
    return replace(run, scenario=run.scenario | {"armgs": run.scenario["armgs"] | keys})


def test_a_true_run_passes(run):
    assert [run.stock_name(box) for box in run.yard_moves["stock"]] == ["X", "A", "Y", "B"]
    assert audit(run) == []


@pytest.mark.parametrize("change", ["armgs.fetch_s=0", "armgs.fetch_s=40", "armgs.drop_s=0", "armgs.lock_s=0"])
def test_given_times_raise_no_alarm(tmp_path, change):
    assert audit(played(tmp_path, change, variability=0.2)) == []


@pytest.mark.parametrize(
    ("name", "place", "sentence"),
    [
        ("S3", {"tier": 4}, "At the start S3 stands in B1, bay 02, row 2, tier 4, in mid-air."),
        ("S3", {"tier": 2}, "At the start S3 stands in B1, bay 02, row 2, tier 2, where S2 stands."),
        (
            "S3",
            {"row": 5, "tier": 1},
            "At the start S3 stands in B1, bay 02, row 5, tier 1, which is outside the block.",
        ),
        ("S3", {"bay": 3, "length_ft": 20}, "S3 stands in B1, bay 03, row 2, tier 3, as a 20 ft box on the longer S2."),
        ("S3", {"length_ft": 20}, "S3 stands in B1, bay 02, row 2, tier 3, but odd bays are for 20 ft boxes"),
        ("S3", {"row": 4}, "S3 stands in B1, bay 02, row 4, tier 3, in mid-air."),  # Y carries only one end.
        ("S3", {"row": 1}, "lifts X from B1, bay 02, row 1, tier 2, from beneath S3."),
        ("X", {"row": 2, "tier": 4}, "lifts X from B1, bay 02, row 1, tier 2, but it is in B1, bay 02, row 2, tier 4."),
        ("S3", {"arrives": True}, "At the end S3 is lost"),
        ("S3", {"leaves": True}, "S3 has leaves = True in the stock, but is in 0 of the run's loads."),
    ],
)
def test_a_planted_fault_of_the_stock_is_named(run, name, place, sentence):
    assert said(moved(run, name, **place), sentence)


@pytest.mark.parametrize(
    ("move", "change", "sentence"),
    [
        (DIG_X, {"to_tier": 2}, "ARMG1 sets X in B1, bay 02, row 3, tier 2, in mid-air."),
        (DIG_X, {"to_row": 2, "to_tier": 3}, "ARMG1 sets X in B1, bay 02, row 2, tier 3, where S3 stands."),
        (DIG_X, {"to_row": 4}, "ARMG1 sets X in B1, bay 02, row 4, tier 1, where B stands."),
        (DIG_X, {"to_tier": 6}, "above the block's 5 tiers."),
        (DIG_X, {"to_row": 5}, "ARMG1 sets X in B1, bay 02, row 5, tier 1, which is outside the block."),
        (DIG_X, {"to_bay": 400}, "which is outside the block."),
        (DIG_Y, {"to_row": 3, "to_tier": 2}, "sets Y in B1, bay 03, row 3, tier 2, as a 20 ft box on the longer X."),
        (DIG_Y, {"to_bay": 1, "to_row": 1}, "sets Y in B1, bay 01, row 1, tier 1, while its spreader is 10.86 m from"),
        (DIG_Y, {"lifted_s": lambda time_s: time_s + 2}, "lifts Y from B1, bay 01, row 4, tier 2, while its spreader"),
        (DIG_Y, {"to_bay": 0, "to_row": 0, "to_tier": 0}, "At the end Y is lost"),
        (DIG_X, {"set_s": 1e5}, "ARMG1 lifts A, before it has set down X."),
        (FETCH_A, {"from_row": 3}, "lifts A from B1, bay 02, row 3, tier 1, but it is in B1, bay 02, row 1, tier 1."),
        (FETCH_A, {"set_s": lambda time_s: time_s - 1}, "which does not fit its custody"),
        (FETCH_A, {"kind": YardMoveKind.DISCHARGE}, "lifts A for A, which is not that box, or does not go that way"),
        (FETCH_B, {"stock": 0}, "lifts A for B, which is not that box"),
    ],
)
def test_a_planted_fault_of_a_move_is_named(run, move, change, sentence):
    assert said(edited(run, "yard_moves", move, **change), sentence)


def test_a_load_is_not_lifted_without_the_reshuffle_that_frees_it(run):
    undug = replace(run, yard_moves=np.delete(run.yard_moves, DIG_Y))
    assert said(undug, "ARMG1 lifts B from B1, bay 01, row 4, tier 1, from beneath Y.")


def test_a_load_with_no_move_has_not_left_its_stack(run):
    unfetched = replace(run, yard_moves=np.delete(run.yard_moves, FETCH_B))
    assert said(unfetched, "rows of custody, but 0 of its moves") and said(unfetched, "B is still in its stack")


def test_the_table_of_boxes_has_the_place_of_the_move(run):
    assert said(edited(run, "boxes", 0, yard_y_m=lambda y_m: y_m + 1), "1.00 m from its place in the table of boxes")


def test_a_discharge_is_stacked_where_the_stock_has_it_arrive(call_run):
    box = np.argmax(call_run.stock["arrives"])
    assert said(edited(call_run, "stock", box, tier=lambda tier: tier + 1), "but the stock has it arrive in")


def carried_no_higher(run, move, height_m):
    frames, row = run.keyframes, run.yard_moves[move]
    during = (frames["start_s"] > row["lifted_s"]) & (frames["start_s"] < row["set_s"])
    return edited(
        run, "keyframes", during & (frames["unit"] == unit(run, "ARMG1")), z_m=lambda z: np.minimum(z, height_m)
    )


def test_a_carry_must_clear_the_stacks_that_it_passes_and_no_others(run):
    (problem,) = audit(carried_no_higher(run, DIG_X, 7.6))  # Three boxes are 7.77 m high.
    assert problem.startswith("ARMG1 carries X through S3 at")
    assert audit(carried_no_higher(run, DIG_X, 7.8)) == []
    assert audit(carried_no_higher(run, DIG_Y, 2.6)) == []


def test_a_carry_meets_the_stacks_as_they_stand_then(run):
    def dipping_into(row):
        """Y is carried by way of the ground in this row of bay 02, counted from 0."""
        frames, (x_m, y_m) = run.keyframes, run.terminal.blocks[0].stack_at(0, row)
        later = (frames["unit"] == unit(run, "ARMG1")) & (frames["start_s"] > run.yard_moves["lifted_s"][DIG_Y])
        high = np.argmax(later)
        detour = frames[[high] * 4]
        detour["start_s"] += [0.1, 0.2, 0.3, 0.4]
        detour["x_m"][:3], detour["y_m"][:3], detour["z_m"][1] = x_m, y_m, 0
        return replace(run, keyframes=np.insert(frames, high + 1, detour))

    assert audit(dipping_into(0)) == [], "A and X have left it"
    assert said(dipping_into(2), "ARMG1 carries Y through X")


@pytest.mark.parametrize("key", ["gantry_m_min", "trolley_m_min", "hoist_loaded_m_min", "hoist_empty_m_min", "lock_s"])
def test_reshuffles_and_the_fetches_after_them_follow_from_the_armgs_speeds(run, key):
    slower = with_keys(run, **{key: 0.2 * run.scenario["armgs"][key]})
    assert said(slower, "ARMG1 takes", "to dig for") and said(slower, "ARMG1 takes", " s over ")


@pytest.mark.parametrize(("task", "words"), [(Activity.DIG, "to dig for A"), (Activity.CARRY, "s over A")])
def test_work_that_is_passed_off_as_a_wait_is_missed(run, task, words):
    row = np.argmax((run.states["unit"] == unit(run, "ARMG1")) & (run.states["task"] == task))
    (problem,) = audit(edited(run, "states", row, state=State.WAITING, cause=0))
    assert words in problem


def test_the_way_back_from_a_reshuffle_to_a_discharge_takes_its_time(tmp_path):
    rows = [f"{line},load" for line in YARD.splitlines()[1:]]
    (tmp_path / "yard.csv").write_text("\n".join([YARD.splitlines()[0] + ",move", *rows, "D,B1,,,,40,HERON,discharge"]))
    listed = {"load_list": str(tmp_path / "yard.csv"), "ship": "HERON", "set": ("cargo.yard_bays=20ft",)}
    problem = prepare(Settings(str(CASES / "yard" / "one-bay.toml"), whole_call=True, **listed))
    dig = Reshuffle("X", 2, 2, 4, "D")
    run = problem.play(Schedule(("D", "A", "B"), ("AGV1",) * 3, ("QC1",) * 3, reshuffles=(dig,)))
    assert audit(run) == []
    row = np.argmax((run.states["unit"] == unit(run, "ARMG1")) & (run.states["task"] == Activity.RETURN))
    assert said(edited(run, "states", row, state=State.WAITING, cause=0), "takes 0.00 s to come back from a reshuffle")


def test_boxes_may_share_places_only_in_a_run_that_says_so():
    small = ("blocks.count=1", "blocks.bays=1", "blocks.rows=2", "blocks.tiers=2")
    run = make_run(Settings(containers=8, iterations=50, set=small))
    assert not run.has_physical_yard and audit(run) == []
    assert said(replace(run, has_physical_yard=True), "At the start", "stands.")
