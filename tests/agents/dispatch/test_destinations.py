"""Discharges go where there is room and a working ARMG."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import Activity, State
from sim.analysis.moves import ship_time_s
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.dispatching import problems_of_schedule
from tests.saving import saved_and_opened

DISCHARGES = Settings(containers=0, discharges=80, iterations=1000, dispatch="live")
DOWN = ("ARMG2@0+5000",)


def sent_elsewhere(run):
    return run.boxes[run.boxes["drawn_block"] >= 0]


@pytest.mark.parametrize("dispatch", ["live", "nearest"])
@pytest.mark.parametrize("racks", ["false", "true"])
def test_the_other_blocks_take_the_discharges_of_a_broken_armg(dispatch, racks):
    settings = replace(DISCHARGES, dispatch=dispatch, set=(f"blocks.racks={racks}",), variability=0.1)
    calm, run = make_run(settings), saved_and_opened(make_run(replace(settings, breakdown=DOWN)))
    assert audit(run) == [] and run.has_physical_yard and problems_of_schedule(prepare(settings), run) == []
    assert len(sent_elsewhere(calm)) == 0
    assert sent_elsewhere(run)["drawn_block"].tolist() == [1] * (calm.boxes["block"] == 1).sum()
    assert run.makespan_s < 1.15 * calm.makespan_s


def test_an_agv_that_is_on_its_way_to_a_block_that_fails_goes_elsewhere():
    calm = make_run(DISCHARGES)
    box = np.flatnonzero((calm.boxes["block"] == 1) & (calm.actual["quay_end_s"] > 600))[0]
    time_s = round(calm.actual["quay_end_s"][box]) + 10
    run = make_run(replace(DISCHARGES, breakdown=(f"ARMG2@{time_s}+5000",)))
    box = run.containers.index(calm.containers[box])
    hauling = run.states[(run.states["box"] == box) & (run.states["unit"] == run.boxes["agv"][box])]
    assert hauling[hauling["start_s"] <= time_s][["state", "task"]][-1].item() == (State.TRAVELLING, Activity.CARRY)
    assert run.boxes["drawn_block"][box] == 1 and run.actual["done_s"][box] < time_s + 400 and audit(run) == []


def test_discharges_that_have_not_set_out_go_to_their_own_block_once_it_is_repaired():
    run = make_run(replace(DISCHARGES, breakdown=("ARMG2@0+600",)))
    assert 0 < run.actual["yard_start_s"][run.boxes["drawn_block"] >= 0].max() < 1500


def test_a_discharge_that_a_list_places_waits_for_its_block(tmp_path):
    rows = [f"L{box},discharge,B2\nF{box},discharge,\n" for box in range(12)]
    (tmp_path / "list.csv").write_text("container,move,block\n" + "".join(rows))
    run = make_run(Settings(load_list=str(tmp_path / "list.csv"), whole_call=True, dispatch="live", breakdown=DOWN))
    is_listed = np.char.startswith(run.containers, "L")
    assert (run.boxes["block"][is_listed] == 1).all() and run.actual["done_s"][is_listed].min() > 5000
    assert run.actual["done_s"][~is_listed].max() < 1500 and audit(run) == []


def test_a_discharge_stays_in_its_group():
    run = make_run(replace(DISCHARGES, strategy="grouped", breakdown=DOWN))
    assert set(sent_elsewhere(run)["block"]) == {0} and audit(run) == []


def test_discharges_wait_for_their_block_once_the_others_are_full():
    small = ("blocks.count=2", "blocks.bays=2", "blocks.rows=5", "blocks.tiers=1")
    run = make_run(replace(DISCHARGES, discharges=16, set=small, breakdown=DOWN))
    assert run.has_physical_yard and audit(run) == []
    assert (run.boxes["block"] == 0).sum() <= 10 and ship_time_s(run) > 5000
