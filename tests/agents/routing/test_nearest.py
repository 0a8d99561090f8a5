"""Where an AGV waits, judged from the trace alone."""

import numpy as np
import pytest

from agents.records import Activity, State
from layouts.routing.routes import Handover
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.folders import CASES

LONG_QUAY = ("quay.length_m=900", "blocks.count=20", "quay_cranes.count=2", "ships.1.x_m=120")


def turn_waits(run, task):
    """The rows in which an AGV stands in a slot until its turn comes."""
    states = run.states[run.states["unit"] < len(run.terminal.agvs)]
    return states[(states["state"] == State.WAITING) & (states["task"] == task)]


@pytest.fixture(scope="module")
def far_cargo_run():
    """Every box comes from the other end of a long quay, and there are AGVs to spare."""
    return make_run(Settings(agvs=14, containers=60, iterations=2000, set=LONG_QUAY))


def test_a_loaded_agv_waits_near_its_crane_and_not_near_its_block(far_cargo_run):
    waits = turn_waits(far_cargo_run, Activity.CARRY)
    boxes = far_cargo_run.boxes[waits["box"]]
    assert np.abs(boxes["yard_x_m"] - boxes["ship_x_m"]).max() > 500
    assert np.abs(waits["x_m"] - boxes["ship_x_m"]).max() < 80


def test_an_empty_agv_waits_near_its_block_from_its_first_trip_on(tmp_path):
    listed = tmp_path / "list.csv"
    listed.write_text("container,block\n" + "".join(f"C{box},B20\n" for box in range(24)))
    run = make_run(Settings(agvs=8, load_list=str(listed), iterations=2000, set=(*LONG_QUAY, "armgs.fetch_s=150")))
    waits = turn_waits(run, Activity.RETURN)
    assert len(waits) > 4
    assert np.abs(waits["x_m"] - run.terminal.blocks[19].x_m).max() < 80
    assert audit(run) == []


def test_cargo_that_is_bound_for_far_cranes_ends_near_the_bound():
    run = make_run(Settings("yangshan", load_list=str(CASES / "cargo" / "scattered.csv")))
    assert run.makespan_s < 1.04 * run.plan.lower_bound_s


@pytest.mark.parametrize("routing", ["nearest", "lookahead"])
@pytest.mark.parametrize("strategy", ["fixed", "grouped"])
def test_an_agv_with_a_crossing_waits_near_the_other_groups_block(strategy, routing, tmp_path):
    listed = tmp_path / "list.csv"
    listed.write_text("container,block,quay_crane\n" + "".join(f"C{box},B20,QC1\n" for box in range(24)))
    changes = (*LONG_QUAY, "armgs.fetch_s=150")
    run = make_run(
        Settings(agvs=8, strategy=strategy, routing=routing, load_list=str(listed), iterations=2000, set=changes)
    )
    waits = turn_waits(run, Activity.RETURN)
    assert run.boxes["crossing"].all() and len(waits) > 4
    assert np.abs(waits["x_m"] - run.terminal.blocks[19].x_m).max() < 80
    assert audit(run) == []


@pytest.mark.parametrize("strategy", ["fixed", "grouped"])
def test_no_trip_through_a_borrowed_slot_is_faster_than_planned(strategy):
    layout = prepare(Settings("rush", strategy=strategy)).layout
    stop, everywhere = layout.stop(0, 0), range(len(layout.terminal.slots))
    for block in set(range(6)) - set(layout.grouping.groups[0].blocks):
        assert layout.empty(stop, block).time_s == layout.routes.nominal(stop, Handover(block), everywhere).time_s
