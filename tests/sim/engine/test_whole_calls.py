"""The agents on whole calls: against the timing model, and in traffic."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import Activity, Holder, State
from layouts.cargo.moves import Move
from optimiser import Schedule
from optimiser.model.time_names import LIFT_TIMES
from sim.audit import audit
from sim.engine.pipeline import run_problem
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.trace.files import open_run, save_run
from sim.trace.replay import Replay
from tests.made_up_calls import small_call
from tests.schedules import KINDS, poor_schedule, random_breakdowns

STRATEGIES = ("random", "fixed", "grouped")


def call_settings(seed, folder):
    """Every other call is generated, with cranes that stand still."""
    changes = (f"quay_cranes.platform_slots={1 + seed % 3}",)
    common = {"agvs": 4 + seed % 9, "strategy": STRATEGIES[seed // 2 % 3], "seed": seed, "iterations": 500}
    if seed % 2:
        return Settings(containers=20, discharges=20, cargo_seed=seed, set=changes, **common)
    return Settings(**small_call(seed, folder), set=changes, **common)


def played(problem, seed):
    kind = (*KINDS, "solved")[seed % 7]
    return run_problem(problem) if kind == "solved" else problem.play(poor_schedule(problem.instance, kind, seed))


@pytest.mark.parametrize("seed", range(14))
def test_without_traffic_the_agents_give_every_time_of_the_model(seed, tmp_path):
    run = played(prepare(replace(call_settings(seed, tmp_path), no_traffic=True)), seed)
    for name in LIFT_TIMES:
        assert run.actual[name] == pytest.approx(run.planned[name], abs=1e-6, rel=0, nan_ok=True)
    assert run.makespan_s == pytest.approx(run.plan.makespan_s, abs=1e-6)
    assert audit(run) == []


@pytest.mark.parametrize("seed", range(28))
def test_disturbed_calls_finish_in_traffic_and_pass_the_audit(seed, tmp_path):
    settings = replace(call_settings(seed, tmp_path), routing=("nearest", "lookahead")[seed // 14])
    breakdowns = random_breakdowns(prepare(settings).layout.terminal, np.random.default_rng(seed), seed % 5, 3000)
    run = played(prepare(replace(settings, breakdown=breakdowns, variability=0.2 * (seed % 3 > 0))), seed)
    assert run.stall is None
    assert audit(run) == []
    assert np.bincount(run.states["unit"], run.states["end_s"] - run.states["start_s"]) == pytest.approx(run.makespan_s)


def test_an_agv_stays_under_its_crane_for_a_discharge_and_at_its_block_for_a_load():
    changes = ("quay_cranes.count=1", "blocks.count=1")
    problem = prepare(Settings(agvs=1, containers=6, discharges=6, set=changes))
    names, moves = np.array(problem.instance.containers), problem.instance.move
    in_turn = np.column_stack([names[moves == Move.LOAD], names[moves == Move.DISCHARGE]]).ravel()
    run = problem.play(Schedule(in_turn, ["AGV1"] * 12, ["QC1"] * 12))
    driving = run.states[(run.states["unit"] == 0) & (run.states["state"] == State.TRAVELLING)]
    assert (driving["task"] == Activity.CARRY).sum() == 12
    assert (driving["task"] == Activity.RETURN).sum() == 1  # from its first slot
    assert run.makespan_s == pytest.approx(run.plan.makespan_s)


def test_the_next_agv_sets_out_for_a_travelling_cranes_stop_as_the_last_one_leaves_it(call_run):
    states, is_agv = call_run.states, np.array([unit.kind == "agv" for unit in call_run.units])
    drives = states[is_agv[states["unit"]] & (states["state"] == State.TRAVELLING)]
    handovers = call_run.boxes["move"] != Move.HATCH
    ends_s = np.unique(call_run.actual["quay_end_s"][handovers])
    assert sum(len(set(drives["unit"][drives["start_s"] == end_s])) > 1 for end_s in ends_s) > len(ends_s) / 10


def test_no_box_ever_jumps(call_run):
    """Twins, restows and hatch covers too. Each pair of rows of one box counts as that box."""
    replay, follows = Replay(call_run), call_run.boxes["follows"]
    assert set(call_run.boxes["move"]) == set(Move) and call_run.boxes["twin"].any() and (follows >= 0).any()
    for time_s in np.unique(call_run.custody["start_s"])[1:]:
        before, after = replay.box_places(time_s - 1e-4), replay.box_places(time_s + 1e-4)
        came_from = np.where(before.holder == Holder.OTHER_MOVE, follows, np.arange(len(follows)))
        for axis in ("x_m", "y_m", "z_m"):
            jumps_m = np.abs(getattr(after, axis) - getattr(before, axis)[came_from])
            assert jumps_m[after.holder != Holder.OTHER_MOVE].max() < 0.05


def test_a_whole_call_is_saved_and_opened(call_run, tmp_path):
    save_run(call_run, tmp_path / "call.qsrun")
    opened = open_run(tmp_path / "call.qsrun")
    assert opened.boxes.tobytes() == call_run.boxes.tobytes() and opened.actual.tobytes() == call_run.actual.tobytes()
