from dataclasses import replace

import numpy as np
import pytest

from agents.records import State
from agents.routing.lookahead import WORK_PER_LIFT, Lookahead
from sim.audit import audit
from sim.engine.pipeline import make_run, solve_problem
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.trace.replay import Replay
from tests.schedules import KINDS, poor_schedule, random_breakdowns

RUSH = Settings("rush", containers=90, iterations=20_000)
TWO_LANES = tuple(f'apron.{kind}_lanes=["west","west","east","east"]' for kind in ("pass", "highway"))


def under_both_routings(settings):
    schedule = solve_problem(prepare(settings))[0].schedule
    return [prepare(replace(settings, routing=routing)).play(schedule) for routing in ("nearest", "lookahead")]


def lanes_driven(run):
    """Those along which some AGV drives at speed."""
    poses = Replay(run).poses(np.arange(0, run.makespan_s, 1.0)[:, None])
    along = (np.abs(np.sin(poses.course_rad)) < 1e-6) & (poses.speed_m_s > 1)
    return {lane.name for lane in run.terminal.lanes if (np.abs(poses.y_m[along] - lane.y_m) < 0.1).any()}


@pytest.mark.parametrize("strategy", ["random", "fixed", "grouped"])
def test_looking_ahead_shortens_a_congested_loading_under_every_strategy(strategy):
    nearest, lookahead = under_both_routings(replace(RUSH, strategy=strategy))
    assert lookahead.plan.makespan_s <= lookahead.makespan_s < nearest.makespan_s
    assert audit(lookahead) == []
    assert lookahead.label == f"rush, {strategy} lookahead, 18 AGVs"


def test_a_second_lane_each_way_is_used():
    nearest, lookahead = under_both_routings(replace(RUSH, set=TWO_LANES))
    through = {lane.name for lane in lookahead.terminal.lanes if lane.kind != "work"}
    assert len(through) == 8
    assert through <= lanes_driven(lookahead)
    assert not through <= lanes_driven(nearest)


def test_a_lone_agv_loses_next_to_nothing():
    _, lookahead = under_both_routings(Settings(agvs=1, containers=8, iterations=500))
    assert lookahead.makespan_s == pytest.approx(lookahead.plan.makespan_s, abs=1)


@pytest.mark.parametrize("seed", range(12))
def test_poor_and_disturbed_runs_finish_and_name_a_cause_for_every_stop(seed):
    strategy = ("random", "fixed", "grouped")[seed % 3]
    settings = Settings("rush", containers=40, strategy=strategy, routing="lookahead", seed=seed, variability=0.2)
    breakdowns = random_breakdowns(prepare(settings).layout.terminal, np.random.default_rng(seed), 6, 500)
    problem = prepare(replace(settings, breakdown=breakdowns))
    run = problem.play(poor_schedule(problem.instance, KINDS[seed // 2], seed))
    assert run.stall is None and audit(run) == []
    assert (run.states["cause"][run.states["state"] >= State.WAITING] >= 0).all()


def test_it_does_not_see_a_breakdown_coming():
    problem = prepare(replace(RUSH, containers=50, routing="lookahead"))
    schedule = solve_problem(problem)[0].schedule
    broken = replace(problem, settings=replace(problem.settings, breakdown=("AGV3@300+200", "QC2@300+100")))
    plain, disturbed = (one.play(schedule).motion for one in (problem, broken))
    assert plain[plain["start_s"] < 300].tobytes() == disturbed[disturbed["start_s"] < 300].tobytes()
    assert plain.tobytes() != disturbed.tobytes()


def test_in_a_crowd_it_stops_looking_ahead_once_its_budget_is_spent_and_says_so(monkeypatch):
    work, search = [], Lookahead._search

    def noting_the_work(rule, *arguments):
        way = search(rule, *arguments)
        work.append(int(rule._choosing.stage.work[0]))
        return way

    monkeypatch.setattr(Lookahead, "_search", noting_the_work)
    crowd = replace(RUSH, agvs=32, set=("cargo.pinned_share=1",), routing="lookahead", iterations=200)
    run = make_run(crowd)
    assert work[-2] <= 90 * WORK_PER_LIFT < work[-1]
    assert any("routes.effort=5" in notice for notice in run.notices) and audit(run) == []
    thorough = make_run(replace(crowd, set=(*crowd.set, "routes.effort=20")))
    assert not thorough.notices and thorough.makespan_s < run.makespan_s
