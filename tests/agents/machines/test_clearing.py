"""A machine that stays broken for long gets out of the way."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from agents.mesa_import import mesa
from agents.records import NOT_CLEARED, Activity, Holder, State
from sim.audit import audit
from sim.engine.pipeline import starting_plan
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation
from sim.trace.replay import Replay
from sim.trace.run import TABLES
from tests.clearing import FEEDER, LONG_S, cleared, first, outage, played, pushed
from tests.sim.staged_traces import unit


def held_by(run, holder, index):
    return run.custody[(run.custody["holder"] == holder) & (run.custody["index"] == index)]


def is_in_a_slot(run, agv, time_s):
    x_m, y_m, *_ = Replay(run).poses(np.array([time_s]), np.array([agv]))
    return any(np.hypot(slot.x_m - x_m[0], slot.y_m - y_m[0]) < 0.01 for slot in run.terminal.slots)


def test_a_repair_before_the_clearing_time_gives_the_run_that_has_no_clearing():
    breakdowns = ("AGV2@200+90", "QC1@300+100", "ARMG2@10+100")
    plain, run = played(breakdowns), played(breakdowns, 100)
    assert (run.states["state"] == State.BROKEN).any()
    for name in TABLES:
        assert getattr(run, name).tobytes() == getattr(plain, name).tobytes(), name


@pytest.mark.parametrize("after_s", [0, 2, 60])
def test_a_loaded_agv_creeps_on_hands_over_its_box_and_parks(after_s):
    haul = first("AGV1", State.TRAVELLING, Activity.CARRY)
    run, broke_s = cleared("AGV1", haul["start_s"] + 15, after_s), haul["start_s"] + 15
    rows, motion = outage(run, "AGV1"), run.motion[run.motion["agv"] == 0]
    assert rows["end_s"][-1] - rows["start_s"][0] == pytest.approx(LONG_S) and audit(run) == []
    assert rows["start_s"][rows["clearing"] != NOT_CLEARED][0] == pytest.approx(broke_s + after_s)
    creeping = (motion["start_s"] > broke_s + 8) & (motion["start_s"] < broke_s + LONG_S)
    assert motion["speed_m_s"][creeping].max() == pytest.approx(1)
    assert set(rows["box"]) == {haul["box"], -1} and run.actual["done_s"][haul["box"]] < broke_s + LONG_S
    assert rows["clearing"][-1] == State.IDLE and is_in_a_slot(run, 0, broke_s + LONG_S - 1)
    assert motion["speed_m_s"][motion["start_s"] > broke_s + LONG_S].max() > 3


def test_an_empty_agv_finishes_a_lift_only_if_it_has_been_granted_its_place():
    problem = prepare(replace(FEEDER, agvs=12, set=("failures.clear_after_s=0", "blocks.handover_lanes=1")))
    plan, lifts = starting_plan(problem, threads=1), set()
    for index, broke_s in product(range(12), (10, 300)):
        simulation = Simulation(mesa.Model(), problem, *plan, None)
        simulation.run_until(broke_s)
        simulation.break_down(f"AGV{index + 1}@{broke_s}+{LONG_S}")
        agv = simulation.agents.agvs[index]
        if (task := agv.queue.next) and not task.is_picked_up:
            was_granted = task.at_block.granted.fired
            simulation.run_until(broke_s + LONG_S - 1)
            assert task.at_block.granted.fired == task.is_picked_up == was_granted
            assert task.is_picked_up or (agv.place is None and agv.actor.log[-1][1] == State.IDLE)
            lifts.add(was_granted)
            simulation.run_until(np.inf)
            assert simulation.is_done
    assert lifts == {True, False}


def test_an_armg_finishes_the_lift_in_hand_at_half_speed_and_begins_no_other():
    broke_s, box = 10, first("ARMG1", State.WORKING, Activity.PICK)["box"]
    run = cleared("ARMG1", broke_s, 60)
    left_s = played().actual["yard_end_s"][box] - broke_s
    assert played().actual["yard_start_s"][box] == pytest.approx(played().handling["fetch_s"][box])
    assert run.actual["yard_end_s"][box] == pytest.approx(broke_s + 60 + 2 * left_s)
    assert (held_by(run, Holder.ARMG, 0)["start_s"] < broke_s + LONG_S).sum() == 1 and audit(run) == []


def test_under_a_plan_a_quay_crane_empties_its_hands_and_its_platform_and_then_waits():
    broke_s = played().actual["quay_start_s"][played().boxes["quay_crane"] == 0][3] + 5
    run = cleared("QC1", broke_s, 60)
    actual = run.actual[run.boxes["quay_crane"] == 0]
    was_begun = actual["quay_start_s"] < broke_s
    assert (actual["done_s"][was_begun] > broke_s).sum() >= 2
    assert actual["done_s"][was_begun].max() < broke_s + 900 and audit(run) == []
    assert actual["quay_start_s"][~was_begun].min() == pytest.approx(broke_s + LONG_S)


def test_a_cleared_quay_crane_is_pushed_at_half_speed(tmp_path):
    run, waited = pushed(tmp_path)
    rows = outage(run, "QC2 gantry")
    push = rows[rows["clearing"] == State.TRAVELLING][0]
    frames = run.keyframes[run.keyframes["unit"] == unit(run, "QC2 gantry")]
    moved_m = np.ptp(np.interp([push["start_s"], push["end_s"]], frames["start_s"], frames["x_m"]))
    assert moved_m / (push["end_s"] - push["start_s"]) == pytest.approx(45 / 60 / 2, rel=1e-4)
    assert run.makespan_s < LONG_S < waited.makespan_s and audit(run) == []


def test_an_actor_says_what_is_so_now_and_calls_as_it_is_cleared():
    problem = prepare(replace(FEEDER, breakdown=("QC1@100+50",), set=("failures.clear_after_s=80",)))
    simulation = Simulation(mesa.Model(), problem, *starting_plan(problem, threads=1), None)
    actor, calls, seen = simulation.agents.quay_cranes[0].gantry, [], []
    actor.on_cleared.append(lambda: calls.append((actor.clock.now_s, actor.is_cleared)))
    for time_s in (99, 120, 179, 181, 221):
        simulation.run_until(time_s)
        seen.append((actor.is_broken, actor.is_cleared))
        if time_s == 120:
            simulation.break_down("QC1@120+100")
    assert seen == [(False, False), (True, False), (True, False), (True, True), (False, False)]
    assert calls == [(180, True)]
