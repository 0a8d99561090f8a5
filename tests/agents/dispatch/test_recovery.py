"""What live dispatch does about a breakdown, judged from the trace."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import TAKEN_BACK, Activity, State
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.replay import Replay
from tests.stowage_plans import baplie

FEEDER = Settings(containers=120, iterations=50_000, dispatch="live")


@pytest.fixture(scope="module")
def calm():
    return make_run(FEEDER)


def when(run, state, task, where=lambda pose: True):
    """The first AGV and time, after the start is over, that fit."""
    replay = Replay(run)
    for time_s in np.arange(600.0, 1800, 2):
        for agv, row in enumerate(run.states[replay.state_rows(time_s, replay.agvs)]):
            if (row["state"], row["task"]) == (state, task) and where(replay.poses(time_s, agv)):
                return agv, time_s
    raise AssertionError("no AGV is ever in that state")


def halted(settings, agv, time_s, **changes):
    run = make_run(replace(settings, breakdown=(f"AGV{agv + 1}@{time_s}+1200",), **changes))
    assert audit(run) == []
    return run


@pytest.mark.parametrize("dispatch", ["live", "nearest"])
def test_the_lift_of_an_agv_that_halts_in_its_lane_at_the_block_goes_to_another(dispatch):
    """A new plan may put it anywhere in the order, while a rule keeps it at the head of its crane's queue."""
    calm = make_run(replace(FEEDER, dispatch=dispatch))
    agv, time_s = when(calm, State.WAITING, Activity.PICK)
    run = halted(FEEDER, agv, time_s, dispatch=dispatch)
    taken = run.decisions[(run.decisions["kind"] == TAKEN_BACK) & (run.decisions["agv"] == agv)][0]
    assert (taken["time_s"], taken["cause"]) == (time_s, agv)
    assert dispatch == "live" or run.actual["done_s"][taken["box"]] < time_s + 1200
    assert run.makespan_s - calm.makespan_s < 0.15 * 1200


def test_other_loads_pass_a_box_that_is_stranded_on_its_agv(calm):
    agv, time_s = when(calm, State.WAITING, Activity.CARRY)
    run = halted(FEEDER, agv, time_s)
    stranded = int(run.states[Replay(run).state_rows(time_s + 600, agv)]["box"])
    assert run.actual["done_s"][stranded] > time_s + 1200
    meanwhile = (run.actual["done_s"] > time_s + 300) & (run.actual["done_s"] < time_s + 1200)
    assert (meanwhile & (run.boxes["quay_crane"] == run.boxes["quay_crane"][stranded])).sum() >= 3


def test_cranes_do_not_wait_in_line_for_a_block_that_catches_up():
    long_run = replace(FEEDER, containers=200)
    calm, shut = make_run(long_run), make_run(replace(long_run, breakdown=("ARMG2@60+1500",)))
    assert shut.makespan_s - calm.makespan_s < 0.1 * 1500


@pytest.mark.parametrize("routing", ["nearest", "lookahead"])
def test_routes_go_round_an_agv_that_halts_on_a_highway_lane(routing):
    """Every box comes from the far end of a long quay, so all traffic must pass that spot."""
    changes = ("quay.length_m=900", "blocks.x_m=[700,740,780,820]", "ships.1.x_m=120")
    settings = replace(FEEDER, agvs=12, containers=80, set=changes, routing=routing, iterations=5000)
    agv, time_s = when(make_run(settings), State.TRAVELLING, Activity.CARRY, lambda pose: 400 < pose.x_m < 450)
    run = halted(settings, agv, time_s)
    later_s = run.actual["quay_start_s"] - time_s
    assert ((later_s > 400) & (later_s < 1200)).sum() >= 10
    in_plan = halted(settings, agv, time_s, dispatch="plan")
    assert run.makespan_s < in_plan.makespan_s - 400


def test_the_other_cranes_take_over_the_free_boxes_of_a_broken_one(calm):
    run = make_run(replace(FEEDER, breakdown=("QC2@600+1200",)))
    assert (run.boxes["quay_crane"] == 1).sum() < (calm.boxes["quay_crane"] == 1).sum() - 5
    assert run.makespan_s - calm.makespan_s < 0.35 * 1200


def test_a_broken_crane_is_not_pushed_and_its_neighbour_takes_the_bays_that_it_can_reach(tmp_path):
    cells = [(bay, row, tier) for bay in range(2, 42, 8) for row in range(4) for tier in (2, 4)]
    (tmp_path / "plan.edi").write_text(baplie(cells))
    settings = Settings(
        stowage=str(tmp_path / "plan.edi"), set=("quay_cranes.count=2",), dispatch="live", iterations=2000
    )
    taken_over = []
    for broken in (0, 1):  # Only the one that sweeps behind the other has bays left between the two.
        run = make_run(replace(settings, breakdown=(f"QC{broken + 1}@400+6000",)))
        x_m, _, _ = Replay(run).spreaders(np.arange(400.0, 6400, 50), np.full(120, Replay(run).gantries[broken]))
        assert np.ptp(x_m) == 0 and audit(run) == []
        moved = run.decisions[(run.decisions["planned_crane"] == broken) & (run.decisions["quay_crane"] != broken)]
        taken_over.append((run.actual["done_s"][moved["box"]] < 6400).sum())
    assert max(taken_over) >= 4
