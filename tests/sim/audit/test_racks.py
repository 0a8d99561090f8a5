"""Faults planted at the racks of a true run."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import Holder
from layouts.cargo.moves import Move
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.run import FIRST_TWIN
from tests.folders import CASES
from tests.sim.staged_traces import edited, said, unit

RACKS = ("blocks.racks=true", "blocks.count=2", "blocks.handover_lanes=2")


@pytest.fixture(scope="module")
def run():
    stops = ("AGV1@60+200", "ARMG1@100+50")
    return make_run(Settings(containers=10, discharges=10, iterations=200, set=RACKS, breakdown=stops, variability=0.1))


@pytest.fixture(scope="module")
def twins_run():
    plans = {"arrival": str(CASES / "calls" / "arrival.edi"), "stowage": str(CASES / "calls" / "departure.edi")}
    return make_run(Settings(iterations=200, set=RACKS, **plans))


def stays(run):
    """The rows of custody on racks, by rack and then time."""
    rows = np.flatnonzero(run.custody["holder"] == Holder.RACK)
    return rows[np.lexsort((run.custody["start_s"][rows], run.custody["index"][rows]))]


def two_in_turn(run, which, move):
    """Two stays that follow each other on a rack. The first or the second is of this kind of move."""
    pairs = np.stack([stays(run)[:-1], stays(run)[1:]], axis=1)
    rows = run.custody[pairs]
    return pairs[(rows["index"][:, 0] == rows["index"][:, 1]) & (run.boxes["move"][rows["box"][:, which]] == move)][0]


def test_true_runs_pass(run, twins_run):
    assert audit(run) == audit(twins_run) == []


def test_an_agvs_lift_takes_the_scenarios_time(run):
    (problem,) = audit(replace(run, scenario=run.scenario | {"agvs": run.scenario["agvs"] | {"rack_lift_s": 21}}))
    assert "takes 20.00 s at the rack" in problem and "rack_lift_s = 21" in problem


@pytest.mark.parametrize("name", ["fetch_s", "drop_s"])
@pytest.mark.parametrize("move", [Move.LOAD, Move.DISCHARGE])
def test_the_armg_works_for_just_the_time_that_its_box_was_given(run, name, move):
    box = np.argmax(run.boxes["move"] == move)
    (problem,) = audit(edited(run, "varied_handling", box, **{name: lambda time_s: time_s + 0.01}))
    assert problem.startswith(f"{run.containers[box]} has {name} = ")


def test_rack_s_is_when_the_box_changes_hands(run):
    assert said(edited(run, "actual", slice(None), rack_s=lambda time_s: time_s + 1), "has rack_s")


def test_a_box_does_not_go_between_armg_and_agv_without_its_rack(run):
    assert said(replace(run, custody=np.delete(run.custody, stays(run)[0])), "out of order")


def test_a_rack_holds_one_lift(run):
    first, second = two_in_turn(run, 0, Move.LOAD)
    late = edited(run, "custody", first, end_s=run.custody["start_s"][second] + 1)
    there, coming = (run.containers[run.custody["box"][row]] for row in (first, second))
    assert said(late, f"{coming} is set on rack", f"while {there} is still there")


def test_both_machines_come_to_the_racks_own_lane(run):
    other_lane = edited(run, "custody", stays(run)[0], index=1)
    for machine in ("The AGV", "The ARMG"):
        assert said(other_lane, machine, "rack 2 of B1", "5.00 m from its place in that lane")
    assert said(edited(run, "custody", stays(run)[0], index=2), "rack 1 of B2, which is not of its block")


def test_the_spreader_comes_down_to_the_rack(run):
    higher = edited(run, "keyframes", run.keyframes["unit"] == unit(run, "ARMG1"), z_m=lambda z_m: z_m + 0.2)
    assert said(higher, "ARMG1 sets", "on the rack", "0.20 m too high")


def test_no_box_is_set_on_a_load_that_its_agv_has_not_yet_driven_away(run):
    first, second = two_in_turn(run, 0, Move.LOAD)
    early = edited(run, "custody", second, start_s=run.custody["end_s"][first] + 2)
    assert said(early, f"{run.containers[run.custody['box'][first]]} on AGV", "runs into")


def test_no_discharge_is_driven_into_a_full_rack(run):
    first, second = two_in_turn(run, 1, Move.DISCHARGE)
    late = edited(run, "custody", first, end_s=run.custody["start_s"][second] - 22)
    assert said(late, f"{run.containers[run.custody['box'][second]]} on AGV", "runs into")
    assert not said(late, "is still there")


def test_twins_are_not_set_on_the_same_end_of_their_rack(twins_run):
    run, frames = twins_run, twins_run.keyframes
    box = np.argmax((run.boxes["twin"] == FIRST_TWIN) & (run.boxes["move"] == Move.LOAD))
    set_s = run.custody["start_s"][(run.custody["box"] == box) & (run.custody["holder"] == Holder.RACK)][0]
    block = run.terminal.blocks[run.boxes["block"][box]]
    rows = (frames["unit"] == unit(run, block.armg)) & (frames["start_s"] == set_s)
    assert said(edited(run, "keyframes", rows, y_m=lambda y_m: 2 * block.handover_y_m - y_m), "is set on one end of")
