"""The agents against the timing model, and whole runs against the audit."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from agents.records import State
from agents.traffic.control import Traffic
from layouts import InputError
from optimiser.model.time_names import LOAD_TIMES
from sim.analysis.causes import why_waiting
from sim.audit import audit
from sim.engine import playing
from sim.engine.pipeline import make_run, run_problem
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.trace.replay import Replay
from tests.schedules import KINDS, poor_schedule, random_breakdowns

STRATEGIES = ("random", "fixed", "grouped")


def assert_sound(run):
    assert run.stall is None
    assert np.isfinite(run.actual["done_s"]).all()
    assert audit(run) == []


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_without_traffic_the_agents_reproduce_every_time_of_the_model(kind, strategy):
    seed = KINDS.index(kind)
    changes = (f"quay_cranes.platform_slots={1 + seed % 3}", "cargo.pinned_share=0.3", "cargo.pinned_to=far")
    problem = prepare(Settings(agvs=4 + seed, strategy=strategy, cargo_seed=seed, no_traffic=True, set=changes))
    run = problem.play(poor_schedule(problem.instance, kind, seed))
    for name in LOAD_TIMES:
        assert run.actual[name] == pytest.approx(run.planned[name], abs=1e-6, rel=0)
    assert_sound(run)


@pytest.mark.parametrize("agvs", range(1, 25))
def test_runs_in_traffic_finish_and_pass_the_audit(agvs):
    """Nine runs for each fleet: 216 in all."""
    for case, kind in enumerate([*KINDS, "random", "random", "solved"]):
        seed = 100 * agvs + case
        problem = prepare(Settings(agvs=agvs, containers=16 + case * 3, cargo_seed=seed, seed=seed, iterations=2000))
        run = run_problem(problem) if kind == "solved" else problem.play(poor_schedule(problem.instance, kind, seed))
        assert_sound(run)
        assert (run.actual["done_s"] > run.planned["done_s"] - 1e-6).all(), "traffic cannot beat the nominal routes"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("scenario", ["feeder", "rush"])
def test_disturbed_runs_of_every_strategy_finish_and_account_for_all_their_time(scenario, strategy, seed):
    settings = Settings(scenario, 12 if scenario == "feeder" else None, strategy=strategy, seed=seed, iterations=2000)
    breakdowns = random_breakdowns(prepare(settings).layout.terminal, np.random.default_rng(seed), 8)
    problem = prepare(replace(settings, breakdown=breakdowns, variability=0.2))
    run = problem.play(poor_schedule(problem.instance, KINDS[seed], seed)) if seed % 2 else run_problem(problem)
    assert_sound(run)
    states = run.states
    assert np.bincount(states["unit"], states["end_s"] - states["start_s"]) == pytest.approx(run.makespan_s)
    standing = states[states["state"] >= State.WAITING]
    assert (standing["cause"] >= 0).all() and (standing["state"] == State.BROKEN).any()
    replay = Replay(run)
    for row in standing[:: len(standing) // 40]:
        time_s = (row["start_s"] + row["end_s"]) / 2
        root = states[replay.state_rows(time_s, why_waiting(replay, row["unit"], time_s).root)]
        assert root["state"] in (State.WORKING, State.TRAVELLING, State.BROKEN), "a chain of waits ends at a cause"


def test_a_buffered_plan_is_played_direct_and_says_so():
    run = make_run(Settings(agvs=1, containers=4, iterations=100, handover="buffered", no_traffic=True))
    assert run.makespan_s > run.plan.makespan_s and "buffered" in run.notices[-1]


def test_a_lone_agv_loses_nothing_to_traffic():
    run = make_run(Settings(agvs=1, containers=8, iterations=500))
    assert run.makespan_s == pytest.approx(run.plan.makespan_s, abs=1e-6)


@pytest.mark.parametrize("machine", ["AGV1", "ARMG1", "QC2"])
def test_a_breakdown_on_the_only_way_delays_the_ship_by_about_its_length(machine):
    plain = make_run(
        Settings(agvs=1, containers=1, iterations=100, set=("cargo.pinned_share=1", "cargo.pinned_to=near"))
    )
    machine = plain.terminal.quay_cranes[plain.boxes["quay_crane"][0]].name if machine == "QC2" else machine
    handover_s = plain.actual["pick_start_s" if machine.startswith("QC") else "drop_end_s"][0]
    start_s = handover_s + (5 if machine.startswith("QC") else -5)
    broken = make_run(
        replace(plain.settings, breakdown=(f"{machine.lower()}@{start_s}+60", f"{machine}@{start_s + 30}+60"))
    )
    assert broken.makespan_s == pytest.approx(plain.makespan_s + 90)
    assert_sound(broken)


def test_variability_has_the_asked_spread_and_follows_the_seed():
    settings = Settings(containers=400, iterations=100, variability=0.2, no_traffic=True)
    run = make_run(settings)
    picks_s = run.actual["lifted_s"] - run.actual["main_start_s"]
    assert picks_s.mean() == pytest.approx(20, rel=0.04)
    assert picks_s.std() / picks_s.mean() == pytest.approx(0.2, rel=0.15)
    assert make_run(settings).makespan_s == run.makespan_s != make_run(replace(settings, seed=1)).makespan_s


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"breakdown": ("AGV3",)}, "as in AGV1@120\\+90"),
        ({"breakdown": ("AGV3@120+0",)}, "a length above 0"),
        ({"breakdown": ("AVG3@1+2",)}, 'no machine "AVG3". Did you mean "AGV3"'),
        ({"variability": float("nan")}, "from 0 to 1"),
        ({"seed": -1}, "--seed is -1"),
    ],
)
def test_a_bad_disturbance_is_refused_before_solving(change, words):
    with pytest.raises(InputError, match=words):
        prepare(Settings(**change))


def test_a_run_that_cannot_go_on_says_who_waits_for_whom(monkeypatch):
    halt = Traffic.halt
    monkeypatch.setattr(Traffic, "halt", lambda self, agv, now_s, halted: halt(self, agv, now_s, True))
    run = make_run(Settings(agvs=1, containers=2, iterations=100, breakdown=("AGV1@5+10",)))
    assert "waits for AGV1" in run.stall and "main trolley waits for QC" in run.stall
    assert audit(run)


def test_a_finished_simulation_is_not_kept_in_memory(monkeypatch):
    clocks, trace_of = [], playing.trace_of
    monkeypatch.setattr(playing, "trace_of", lambda one: clocks.append(weakref.ref(one.agents.clock)) or trace_of(one))
    make_run(Settings(containers=2, iterations=100))
    gc.collect()
    assert clocks[0]() is None


def test_a_listed_box_keeps_its_size_with_no_stowage_plan_and_takes_up_a_whole_cell(tmp_path):
    sizes = {f"C{box}": (20, 40, 45, 20)[box % 4] for box in range(45)}
    rows = "".join(f"{name},B{1 + box % 3},{size},QC1\n" for box, (name, size) in enumerate(sizes.items()))
    (tmp_path / "list.csv").write_text("container,block,size,quay_crane\n" + rows)
    run = make_run(Settings(load_list=str(tmp_path / "list.csv"), iterations=10))
    assert dict(zip(run.containers, run.boxes["length_ft"].tolist(), strict=True)) == sizes
    assert run.boxes["ship_tier"].max() >= 3 and audit(run) == []
