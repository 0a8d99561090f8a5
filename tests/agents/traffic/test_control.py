"""Staged meetings of AGVs on an empty plain. Bodies are checked with shapely, from the motion that was logged."""

import math
from itertools import combinations

import numpy as np
import pytest
import shapely
from shapely import affinity

from agents.traffic import driving
from agents.traffic.control import Traffic
from agents.traffic.places import UnsafeRoute
from layouts.routing.paths import Limits
from layouts.terminal.parts import Vehicle

VEHICLE = Vehicle(14.8, 3.0, 6.0, 3.5, 3.0, 0.5, 10.0)
EAST, NORTH, WEST = 0.0, math.pi / 2, math.pi
LEFT, RIGHT = (5 * math.pi, 0.1), (5 * math.pi, -0.1)


class Stage:
    def __init__(self, *poses, in_traffic=True):
        self.poses = poses
        self.traffic = Traffic(VEHICLE, poses, 400, in_traffic)
        self.now_s, self.arrived_s, self.blockers = 0.0, {}, {agv: [] for agv in range(len(poses))}

    def drive(self, agv, *path, speed=6.0, reverse=False):
        rows = np.array([row if isinstance(row, tuple) else (row, 0) for row in path], dtype=float)
        place = self.traffic.body_at(self.poses[agv])
        return self.traffic.drive(agv, self.now_s, rows, Limits(speed, 3.0, 0.5), place, reverse)

    def run(self, until_s=1000.0):
        while self.now_s < until_s:
            self.now_s, notices = self.traffic.advance(float(until_s))
            for kind, agv, blocker in notices:
                if kind == driving.ARRIVED:
                    self.arrived_s[agv] = self.now_s
                elif kind == driving.BLOCKED and blocker >= 0:
                    self.blockers[agv].append(blocker)
        self.motion = self.traffic.logs()[0]
        return self

    def pose(self, agv, time_s):
        row = self.motion[(self.motion["agv"] == agv) & (self.motion["start_s"] <= time_s)][-1]
        elapsed, bend, course = time_s - row["start_s"], row["curvature_per_m"], row["course_rad"]
        distance = row["speed_m_s"] * elapsed + row["acceleration_m_s2"] * elapsed**2 / 2
        if bend == 0:
            return row["x_m"] + distance * math.cos(course), row["y_m"] + distance * math.sin(course), course
        end = course + bend * distance
        x = row["x_m"] + (math.sin(end) - math.sin(course)) / bend
        return x, row["y_m"] - (math.cos(end) - math.cos(course)) / bend, end

    def closest_m(self):
        def body(x, y, course):
            return affinity.translate(
                affinity.rotate(shapely.box(-7.4, -1.5, 7.4, 1.5), course, use_radians=True), x, y
            )

        return min(
            one.distance(other)
            for time_s in np.arange(0, max(self.arrived_s.values()) + 1, 0.5)
            for one, other in combinations([body(*self.pose(agv, time_s)) for agv in self.blockers], 2)
        )


@pytest.mark.parametrize(
    ("path", "time_s"),
    [
        ([200], 200 / 6 + 12),  # Speeding up and braking each cost half of their 12 s.
        ([18], 12),  # Never reaches full speed: 9 m at 0.5 m/s² takes 6 s.
        ([100, LEFT, 100], 2 * (12 + 6 + (100 - 36 - 27) / 6) + 5 * math.pi / 3),
    ],
)
def test_an_agv_alone_takes_the_time_worked_out_by_hand(path, time_s):
    stage = Stage((0, 0, EAST))
    stage.drive(0, *path)
    assert stage.run().arrived_s[0] == pytest.approx(time_s, abs=1e-6)


def test_a_follower_slows_behind_a_slower_agv_and_that_is_no_blocking():
    stage = Stage((60, 0, EAST), (0, 0, EAST))
    stage.drive(0, 300, speed=2.0)
    stage.drive(1, 300)
    stage.run()
    assert stage.arrived_s[1] > 120  # Alone it would take 62 s.
    assert stage.blockers == {0: [], 1: []}
    assert stage.closest_m() > 0.39


def test_a_follower_stops_behind_a_halted_agv_which_brakes_and_is_never_driven_through():
    stage = Stage((60, 0, EAST), (0, 0, EAST))
    stage.drive(0, 300)
    stage.drive(1, 300)
    stage.run(20).traffic.halt(0, 20.0, True)
    stage.run(100).traffic.halt(0, 100.0, False)
    stage.run()
    assert stage.pose(0, 99)[0] == pytest.approx(60 + 36 + 8 * 6 + 36)
    assert stage.blockers == {0: [], 1: [0]}
    assert stage.closest_m() > 0.39
    assert stage.pose(1, 999)[0] == pytest.approx(300)


def crossing(in_traffic):
    stage = Stage((-20, 0, EAST), (0, -40, NORTH), in_traffic=in_traffic)
    stage.drive(0, 60, speed=1.0)
    stage.run(5).drive(1, 100)
    return stage.run()


def test_at_a_crossing_the_later_agv_waits_for_the_one_that_holds_it():
    stage = crossing(in_traffic=True)
    assert stage.blockers == {0: [], 1: [0]}
    assert stage.arrived_s[0] == pytest.approx(62)
    assert stage.closest_m() > 0.39


def test_without_traffic_the_same_two_drive_through_each_other():
    stage = crossing(in_traffic=False)
    assert stage.closest_m() == 0
    assert stage.arrived_s[1] == pytest.approx(5 + 100 / 6 + 12)


def test_at_a_merge_the_joining_agv_waits_and_then_follows():
    stage = Stage((-20, 0, EAST), (0, -30, NORTH))
    stage.drive(0, 120, speed=1.5)
    stage.run(8).drive(1, 20, RIGHT, 60)
    stage.run()
    assert stage.blockers[0] == [] and set(stage.blockers[1]) == {0}
    assert stage.pose(1, 999)[:2] == pytest.approx((70, 0))
    assert stage.closest_m() > 0.39


@pytest.mark.parametrize(("beside_m", "blockers"), [(4.0, [1]), (7.0, [])])
def test_a_tail_that_swings_out_in_a_turn_waits_for_the_agv_parked_beside_it(beside_m, blockers):
    """The two centre lines never meet, and side by side the bodies are a metre apart."""
    stage = Stage((0, -40, NORTH), (beside_m, -3, NORTH))
    stage.drive(0, 40, LEFT, 40)
    stage.run(60).drive(1, 60)
    stage.run()
    assert stage.blockers == {0: blockers, 1: []}
    assert (stage.arrived_s[0] > 60) == bool(blockers)
    assert stage.closest_m() > 0.39


def test_two_agvs_bound_through_one_lane_from_its_two_ends_take_turns():
    """Were each to claim only what is free ahead of it, they would meet nose to nose in the middle for ever."""
    stage = Stage((0, -30, NORTH), (150, -30, NORTH))
    stage.drive(0, 20, RIGHT, 130, LEFT, 20)
    stage.run(1).drive(1, 20, LEFT, 130, RIGHT, 20)
    stage.run()
    assert stage.blockers == {0: [], 1: [0]}
    assert stage.pose(1, 20)[1] < -9  # It has not entered, though the other is still 100 m off.
    assert stage.pose(0, 20)[0] < 50
    assert [stage.pose(agv, 999)[:2] for agv in (0, 1)] == [pytest.approx((150, 30)), pytest.approx((0, 30))]
    assert stage.closest_m() > 0.39


def test_four_agvs_round_a_block_of_crossings_do_not_lock_it():
    """No two of them would deadlock, but each could stand across the next one's way."""
    stage = Stage((-50, -6, EAST), (6, -50, NORTH), (50, 6, WEST), (-6, 50, -NORTH))
    for agv in range(4):
        stage.drive(agv, 100, speed=1.0)
    assert len(stage.run().arrived_s) == 4
    assert any(stage.blockers.values())
    assert stage.closest_m() > 0.39


def test_a_longer_route_is_refused_if_it_leads_into_an_agv_that_must_pass_after():
    stage = Stage((0, 0, EAST), (120, 0, WEST))
    assert stage.drive(0, 20)
    assert stage.drive(1, 110, LEFT, 30)
    assert not stage.run(2).drive(0, 150)
    assert stage.run(100).pose(0, 100)[0] == pytest.approx(20)


def test_an_agv_that_gives_way_stands_until_its_time_and_counts_as_blocked_by_the_other():
    stage = Stage((0, 0, EAST), (0, 50, EAST))
    leg = stage.traffic.next_leg(0)
    stage.drive(0, 18)
    stage.traffic.give_way(0, leg, 7.0, 1)
    assert stage.run().arrived_s[0] == pytest.approx(7 + 12)
    assert stage.blockers[0] == [1]


def grant(stage, agv, length_m):
    path, place = np.array([(length_m, 0.0)]), stage.traffic.body_at(stage.poses[agv])
    return stage.traffic.grant(agv, stage.now_s, path, Limits(6.0, 3.0, 0.5), place, False)


def test_a_route_over_the_place_where_another_stands_is_not_granted():
    with pytest.raises(UnsafeRoute, match="1 or 2"):
        grant(Stage((0, 0, 0), (50, 0, math.pi / 2)), 0, 100)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_route_over_the_place_where_another_will_stand_is_not_granted(order):
    stage, lengths_m = Stage((0, 0, 0), (50, -40, math.pi / 2)), (100, 40)
    assert grant(stage, order[0], lengths_m[order[0]])
    with pytest.raises(UnsafeRoute):
        grant(stage, order[1], lengths_m[order[1]])


def test_a_route_into_a_place_that_another_is_leaving_is_granted():
    stage = Stage((0, 0, 0), (50, 0, 0))
    assert grant(stage, 1, 100) and grant(stage, 0, 50)
    assert stage.run().arrived_s.keys() == {0, 1}
