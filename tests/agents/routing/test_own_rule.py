"""A user's routing rule: what it is shown, what its answers do, and that none does harm."""

import math
import pickle
from copy import deepcopy

import numpy as np
import pytest

import quaysim
from agents.records import State
from agents.routing.nearest import Nearest
from agents.routing.offers import Way
from agents.routing.view import MOST_PAUSE_S
from agents.traffic.control import Traffic
from agents.traffic.places import UnsafeRoute
from sim.trace.replay import Replay
from tests.benchmarks.soak import play_and_audit
from tests.routing_rules import legs_at_random

TWO_LANES = {f"apron.{kind}_lanes": ["west", "west", "east", "east"] for kind in ("pass", "highway")}
QUICK = quaysim.Stop(iterations=200)


def rush(routing, containers=24, strategy=None, agvs=None, **more):
    scenario = quaysim.load_scenario("rush", containers=containers, strategy=strategy, agvs=agvs, overrides=TWO_LANES)
    return quaysim.simulate(scenario, stop=QUICK, routing=routing, **more)


@pytest.mark.parametrize(("strategy", "dispatch"), [("random", "plan"), ("fixed", "plan"), ("grouped", "live")])
def test_a_rule_that_always_takes_the_nearest_makes_the_same_run(strategy, dispatch):
    same = {"strategy": strategy, "dispatch": dispatch, "breakdowns": ["AGV2@60+200"]}
    own, built_in = rush(lambda view: view.nearest, **same), rush("nearest", **same)
    assert own.motion.tolist() == built_in.motion.tolist()


@pytest.mark.parametrize("seed", [0, 3, 61, 62, 88, 2001, 2002, 2015, 3001, 3002])
def test_drawn_runs_under_a_rule_that_picks_at_random_finish_and_pass_the_audit(seed):
    _, moved, problems, *_ = play_and_audit(seed, reports=False, random_rule=True)
    assert moved and problems == []


def test_an_agv_drives_the_slot_and_the_lanes_that_were_picked():
    picked, pick = [], legs_at_random(1)

    def noting(view):
        picked.append((view.time_s, leg := pick(view).after(0), view.leaves_slot))
        return leg

    run = rush(noting, containers=6, agvs=1)
    times_s, lanes = np.arange(0, run.makespan_s, 0.1), {lane.name: lane.y_m for lane in run.terminal.lanes}
    poses = Replay(run).poses(times_s, 0)
    starts_s = [time_s for time_s, _, leaves_slot in picked if not leaves_slot] + [math.inf]
    assert len({leg.lane for _, leg, _ in picked}) > 4
    for time_s, leg, _ in picked:
        on_trip = (times_s >= time_s) & (times_s < next(start_s for start_s in starts_s if start_s > time_s))
        assert np.hypot(poses.x_m - leg.slot_x_m, poses.y_m - run.terminal.slots[0].y_m)[on_trip].min() < 0.5
        if leg.lane:
            is_along = np.abs(np.sin(poses.course_rad)) < 0.05
            assert (np.abs(poses.y_m - lanes[leg.lane])[on_trip & is_along] < 0.1).any()


@pytest.mark.parametrize(("pause_s", "kept_s"), [(7, 7), (math.inf, MOST_PAUSE_S), (10**400, MOST_PAUSE_S)])
def test_a_pause_delays_its_leg_and_a_long_one_is_cut(pause_s, kept_s):
    plain = rush("nearest", containers=1, agvs=1)
    paused = rush(lambda view: view.nearest.after(0 if view.leaves_slot else pause_s), containers=1, agvs=1)
    assert paused.makespan_s - plain.makespan_s == pytest.approx(kept_s)
    assert any("cut to 120 s" in notice for notice in paused.notices) == (kept_s != pause_s)


def test_a_pause_on_the_second_leg_does_not_cancel_that_on_the_first():
    asked = []

    def pausing(view):
        asked.append((view.time_s, view.leaves_slot))
        return view.nearest.after(30 if view.is_loaded else 0)

    run = rush(pausing, containers=1, agvs=1)
    left_s, from_slot_s = next(time_s for time_s, leaves_slot in asked if not leaves_slot), asked[-1][0]
    for start_s in (left_s, from_slot_s):
        assert Replay(run).poses(start_s + np.array([1, 29, 31]), 0).speed_m_s.astype(bool).tolist() == [0, 0, 1]


def test_under_fixed_a_set_route_is_the_only_choice():
    counts = []
    scenario = quaysim.load_scenario(strategy="fixed", agvs=4, containers=12)
    quaysim.simulate(scenario, stop=QUICK, routing=lambda view: counts.append((view.is_loaded, len(view.choices))) or 0)
    assert {count for is_loaded, count in counts if is_loaded} == {1}


@pytest.mark.parametrize("asker", ["routing", "dispatch"])
def test_a_view_shows_the_traffic_that_the_trace_records(asker):
    views = []

    def keeping(view):
        views.append(pickle.loads(pickle.dumps(view)))
        return 0

    run = rush(**{"routing": None, asker: keeping}, containers=40, breakdowns=["AGV2@100+60"])
    replay, names, blocked = Replay(run), run.terminal.agvs, 0
    for view in [one for one in views if one.time_s > 0][:: len(views) // 30]:
        poses, coming = replay.poses(view.time_s), replay.poses(np.arange(view.time_s, run.makespan_s, 0.25)[:, None])
        for index, agv in enumerate(view.traffic):
            assert (agv.x_m, agv.y_m) == pytest.approx((poses.x_m[index], poses.y_m[index]), abs=1e-3)
            assert agv.is_broken == (agv.name == "AGV2" and 100 <= view.time_s < 160)
            for x_m, y_m in agv.route_m[::10]:
                assert np.hypot(coming.x_m[:, index] - x_m, coming.y_m[:, index] - y_m).min() < 1
            rows = [run.states[replay.state_rows(view.time_s + step_s, index)] for step_s in (-1e-6, 1e-6)]
            causes = {names[row["cause"]] if row["state"] == State.BLOCKED else None for row in rows}
            assert agv.blocked_by in causes or agv.is_broken
            blocked += agv.blocked_by is not None
        for name, lane in view.lanes.items():
            users = [agv for agv in view.traffic if name in agv.lanes]
            assert lane.agvs == tuple(agv.name for agv in users) and (lane.route_m > 0) == bool(users)
            assert lane.blocked == sum(bool(agv.blocked_by or agv.is_broken) for agv in users)
            assert all(abs(y_m - lane.y_m) < 1e-3 for agv in users for y_m in [_nearest_y_m(agv, lane)])
    assert blocked > 5


def _nearest_y_m(agv, lane):
    return min((y_m for _, y_m in (*agv.route_m, (agv.x_m, agv.y_m))), key=lambda y_m: abs(y_m - lane.y_m))


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda view: None, "with None. Return one of view.choices"),
        (lambda view: True, "with True. Return one of view.choices"),
        (lambda view: len(view.choices), "or its number from 0 to"),
        (lambda view: view.nearest._replace(slot="S99"), "a leg of S99, which is not a choice of this view"),
        (lambda view: view.nearest._replace(number=-1), "which is not a choice of this view"),
        (lambda view: view.nearest.after(-1), "a pause of -1. Give after"),
        (lambda view: view.nearest.after(math.nan), "a pause of nan"),
        (lambda view: view.nearest.after("5"), "a pause of '5'"),
        (lambda view: view.chioces, "failed at .* s with AttributeError"),
        (lambda: 0, "It must take one argument"),
    ],
)
def test_a_bad_answer_is_told_with_its_time_and_line(rule, words):
    with pytest.raises(quaysim.InputError, match=f"(?s)The routing rule <lambda> .*{words}.*test_own_rule.py, line"):
        rush(rule, containers=2)


def test_a_built_in_rule_that_picks_a_taken_slot_is_stopped(monkeypatch):
    monkeypatch.setattr(Nearest, "way_out", lambda rule, ways: Way(int(ways.barred_s.argmax())))
    with pytest.raises(UnsafeRoute, match="not on offer"):
        rush("nearest", containers=2)


class Alternating:
    count = 0

    def __call__(self, view):
        self.count += 1
        return self.count % len(view.choices)


@pytest.mark.parametrize("copy_of", [deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_mesa_model_goes_on_alike_under_a_rule_with_a_state(copy_of):
    model = quaysim.TerminalModel(containers=10, iterations=100, routing=Alternating)
    for _ in range(4):
        model.step()
    twin = copy_of(model)
    for one in (model, twin):
        while one.running:
            one.step()
    assert model.run.routing == "Alternating" and model.run.motion.tolist() == twin.run.motion.tolist()


def test_an_agv_that_was_refused_a_leg_with_a_pause_drives_on_from_its_slot(monkeypatch):
    drive, asked = Traffic.drive, []

    def only_from_rest(traffic, agv, *leg):
        return not traffic.fleet.drivers["under_way"][agv] and drive(traffic, agv, *leg)

    def pausing(view):
        asked.append(view.leaves_slot)
        return view.nearest.after(MOST_PAUSE_S * view.leaves_slot)

    monkeypatch.setattr(Traffic, "drive", only_from_rest)
    assert quaysim.audit_run(rush(pausing, containers=1, agvs=1)) == []
    assert asked[:4] == [True, False, True, True]
