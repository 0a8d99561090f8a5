"""Two AGVs meet on an empty plain under the real rules of the road. The paths make the answers plain."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from agents.records import State
from agents.traffic import driving
from agents.traffic.control import Traffic
from layouts.routing.paths import Limits
from sim.analysis.blockings import Places, blockings, conflict_words
from sim.analysis.causes import late_chain, why_waiting
from sim.analysis.conflicts import Conflict, Kind, conflicts
from sim.analysis.export import export
from sim.analysis.hotspots import worst_places
from sim.trace.files import open_run
from sim.trace.replay import Replay
from tests.folders import CASES
from tests.sim.staged_traces import drive, span, with_motion, with_states

EAST, NORTH, WEST = 0.0, math.pi / 2, math.pi
LEFT, RIGHT = (5 * math.pi, 0.1), (5 * math.pi, -0.1)
END_S = 400.0


def meeting(run, blocked, blocker, gives_way_s=0.0):
    """Each is a pose and a path. The blocker sets out first, and halts at once for a minute."""
    traffic, limits = Traffic(run.terminal.vehicle, [blocked[0], blocker[0]], 400), Limits(6.0, 3.0, 0.5)
    now_s, holds = 0.0, []

    def go_on(until_s):
        nonlocal now_s
        while now_s < until_s:
            now_s, notices = traffic.advance(until_s)
            holds.extend((now_s, by) for kind, agv, by in notices if kind == driving.BLOCKED and agv == 0)

    def set_out(agv, pose, *path):
        rows = np.array([row if isinstance(row, tuple) else (row, 0) for row in path], float)
        assert traffic.drive(agv, now_s, rows, limits, traffic.body_at(pose))

    set_out(1, *blocker)
    go_on(1.0)
    traffic.halt(1, now_s, True)
    if gives_way_s:
        traffic.give_way(0, traffic.next_leg(0), gives_way_s, 1)
    set_out(0, *blocked)
    go_on(60.0)
    traffic.halt(1, now_s, False)
    go_on(END_S)
    others = with_motion(run, END_S, [drive(0, 0)] * 2).motion[2:]
    run = replace(run, motion=np.concatenate([traffic.logs()[0], others]))
    (start_s, _), (end_s, _), *_ = holds
    return with_states(run, END_S, {"AGV1": [span(start_s, end_s, State.BLOCKED, "AGV2")]})


SCENES = {
    "behind it in one lane": (((0, 0, EAST), 150), ((60, 0, EAST), 150), Kind.FOLLOWING, None),
    "at right angles": (((0, 0, EAST), 150), ((70, -5, NORTH), 80), Kind.CROSSING, (70, 0)),
    "across a turn": (((0, 0, EAST), 150), ((70, -6, NORTH), LEFT, 40), Kind.CROSSING, (68, 0)),
    "into its lane": (((50, -60, NORTH), 50, RIGHT, 60), ((46, 0, EAST), 150), Kind.MERGING, (58, 0)),
    "it turns into my lane": (((0, 0, EAST), 120), ((70, -10, NORTH), RIGHT, 120), Kind.MERGING, (78, 0)),
    "one stretch from both ends": (
        ((0, -60, NORTH), 50, RIGHT, 60, LEFT, 40),
        ((30, 0, WEST), 30, RIGHT, 60),
        Kind.HEAD_ON,
        (8, 0),
    ),
    "its tail swings over my lane": (((0, 0, EAST), 150), ((70, 4, EAST), LEFT, 40), Kind.SWEEP, (71, 0)),
    "my tail swings over its lane": (((0, 4, EAST), 70, LEFT, 40), ((70, 0, WEST), 150), Kind.SWEEP, (69, 0)),
}


@pytest.mark.parametrize("name", SCENES)
def test_the_kind_and_the_ground_of_a_built_scene(feeder_run, name):
    blocked, blocker, kind, ground_m = SCENES[name]
    run = meeting(feeder_run, blocked, blocker)
    (found,) = blockings(run)
    assert found.kind == kind
    if ground_m is None:  # between the follower's middle and the other's
        assert Replay(run).poses(30.0).x_m[0] + 7 < found.ground_m[0] < 60 and found.ground_m[1] == 0
    else:
        assert math.dist(found.ground_m, ground_m) < 2.5


def test_an_agv_that_gives_way_contests_ground_far_ahead(feeder_run):
    (found,) = blockings(meeting(feeder_run, ((0, 0, EAST), 200), ((120, -90, NORTH), 150), gives_way_s=90))
    assert found.kind == Kind.CROSSING and math.dist(found.ground_m, (120, 0)) < 1.5


def test_ways_that_never_meet_have_no_conflict(feeder_run):
    (found,) = blockings(meeting(feeder_run, ((0, 0, EAST), 200), ((200, 4, WEST), 200), gives_way_s=90))
    assert found.conflict is None


def test_every_blocking_of_a_run_has_ground_that_both_agvs_drive_over(rush_run):
    replay, states, found = Replay(rush_run), rush_run.states, conflicts(rush_run)
    assert sorted(found) == np.flatnonzero(states["state"] == State.BLOCKED).tolist()
    assert {one.kind for one in found.values()} == set(Kind)
    for row, one in list(found.items())[::5]:
        own, other = (
            shapely.LineString(np.transpose(replay.path(states[who][row], np.linspace(from_m - 8, to_m + 8))[:2]))
            for who, (from_m, to_m) in (("unit", one.own_m), ("cause", one.blocker_m))
        )
        furthest_m = max(line.distance(shapely.Point(one.x_m, one.y_m)) for line in (own, other))
        assert furthest_m < {Kind.SWEEP: 10, Kind.FOLLOWING: 4}.get(one.kind, 1.5)


@pytest.mark.parametrize("name", ["release-1/disturbed", "release-2/disturbed", "release-2/live"])
def test_runs_of_earlier_releases_have_their_kinds(name):
    found = blockings(open_run(CASES / f"{name}.qsrun"))
    assert found and all(one.kind and math.dist(one.ground_m, (one.x_m, one.y_m)) < 35 for one in found)


def test_ground_is_named_after_a_block_or_a_crane_that_stands(feeder_run):
    terminal = feeder_run.terminal
    highway, passing, crane = terminal.lanes_of("highway")[1], terminal.lanes_of("pass")[0], terminal.quay_cranes[1]

    def name(x_m, y_m, cranes_travel=False):
        return Places(terminal, cranes_travel).ground(Conflict(Kind.CROSSING, x_m, y_m, (0, 0), (0, 0)))

    assert name(terminal.blocks[2].x_m + 9, highway.y_m) == "highway lane 2 opposite B3"
    assert name(11, highway.y_m) == "highway lane 2 at 10 m"
    assert name(crane.x_m - 5, passing.y_m) == "pass lane 1 behind QC2"
    assert name(121, passing.y_m, cranes_travel=True) == "pass lane 1 at 120 m"
    assert conflict_words(Kind.HEAD_ON, "the gate of B1") == "head-on at the gate of B1"


def test_the_sentence_and_the_export_say_where_and_why(feeder_run, tmp_path):
    lane, block = feeder_run.terminal.lanes_of("highway")[0], feeder_run.terminal.blocks[1]
    run = meeting(feeder_run, ((0, lane.y_m, EAST), 200), ((block.x_m, lane.y_m - 5, NORTH), 50))
    assert why_waiting(Replay(run), 0, 50).sentence.startswith(
        "AGV1 is blocked by AGV2 (crossing on highway lane 1 opposite B2), which is"
    )
    export(feeder_run, tmp_path, step_s=100)
    with open(tmp_path / "waits.csv", encoding="utf-8-sig") as file:
        waits = list(csv.DictReader(file))
    assert {bool(row["conflict"]) == (row["kind"] == "blocked") for row in waits} == {True}
    exported = {(row["conflict"], float(row["conflict_x_m"])) for row in waits if row["conflict"]}
    assert exported == {(one.kind, round(one.x_m, 3)) for one in conflicts(feeder_run).values()}


def test_places_are_ranked_by_their_time_on_the_critical_chain(rush_run):
    chain = late_chain(rush_run)
    spots = worst_places(rush_run, chain)
    assert sum(spot.ship_s for spot in spots) == pytest.approx(chain.summary_s["blocked"])
    assert [spot.ship_s for spot in spots] == sorted((spot.ship_s for spot in spots), reverse=True)
    harmless = next(spot for spot in spots if not spot.ship_s)
    assert harmless.blocked_s > min(spot.blocked_s for spot in spots if spot.ship_s)
    assert spots[0].worst in chain.blockings
