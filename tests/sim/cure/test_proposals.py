"""Proposals follow from the kinds and places of the blockings, and their edits can be put together."""

import pytest

from layouts.scenario.reading import load_scenario
from layouts.terminal.building import build_terminal
from sim.analysis.conflicts import Kind
from sim.cure.edits import add_lanes, changes_of, set_key, turn_lanes
from sim.cure.evidence import BUFFER, Evidence, Trouble, evidence_of
from sim.cure.proposals import fleet_proposal, ground_proposals, routing_proposal
from tests.terminals import closed

W, E = "west", "east"


def staged(keys, *troubles, driving_share=0.0, has_crossings=False):
    """Each trouble is a kind, a zone and a lane, and they share alike."""
    scenario = load_scenario(overrides=keys)
    found = tuple(Trouble(1 / len(troubles), *one, "somewhere", 130, 120) for one in troubles)
    return scenario, Evidence(build_terminal(scenario), found, driving_share, has_crossings)


def proposed(keys, *troubles, **facts):
    scenario, evidence = staged(keys, *troubles, **facts)
    return [changes_of(scenario, evidence.terminal, [one.edit]) for one in ground_proposals(scenario, evidence)]


def test_with_no_blocking_nothing_is_proposed():
    assert proposed({}) == [] and routing_proposal(*staged({})) is None


def test_a_queue_asks_for_lanes_where_it_stands_and_for_nothing_else():
    queue = (Kind.FOLLOWING, "pass", "pass lane 1")
    assert proposed({}, queue) == [{"apron.pass_lanes": [W, W, W, E, E, E]}]
    assert routing_proposal(*staged({}, queue)) is None


def test_sweeps_ask_for_the_spacing_that_clears_a_turn_and_crossings_do_not():
    def pitches_m(kind):
        changes = proposed({}, (kind, "highway", "highway lane 1"))
        return [one["apron.lane_pitch_m"] for one in changes if "apron.lane_pitch_m" in one]

    # On a radius of 10 m the corners swing out by 4.6 m, and half a body with its margin is 1.7 m.
    assert (pitches_m(Kind.SWEEP), pitches_m(Kind.CROSSING)) == ([7, 10], [])


def test_the_lane_that_runs_against_its_neighbour_is_turned_where_the_trouble_is():
    keys = {"apron.highway_lanes": [W, W, W, E, E, W]}
    mended = {"apron.highway_lanes": [W, W, W, E, E, E]}
    assert mended in proposed(keys, (Kind.CROSSING, "highway", "highway lane 6"))
    assert mended not in proposed(keys, (Kind.CROSSING, "highway", "highway lane 1"))


def test_detours_are_tried_away_even_with_no_blocking():
    areas = [closed("works", 20, 125, 30, 130), closed("far inland", 20, 900, 30, 910)]
    assert proposed({"closed_areas": areas}) == [{"closed_areas": areas[1:]}]
    assert proposed({"apron.buffer_slots": 9}) == [{"apron.buffer_slots": 48}]
    assert proposed({"apron.slot_pitch_m": 24}) == [{"apron.slot_pitch_m": 5}]


def test_slots_are_spread_only_if_the_fleet_still_fits():
    sweep = (Kind.SWEEP, BUFFER, "pass lane 4")
    assert proposed({}, sweep) == [{"apron.slot_pitch_m": 7}]
    assert proposed({"agvs.count": 40}, sweep) == []


@pytest.mark.parametrize(
    ("strategy", "groups", "has_crossings", "counts"),
    [("grouped", 3, True, [4, 2]), ("grouped", 3, False, [4]), ("grouped", 2, True, [3]), ("fixed", 2, True, [])],
)
def test_groups_change_only_within_the_strategy(strategy, groups, has_crossings, counts):
    keys, merge = {"routes.strategy": strategy, "routes.groups": groups}, (Kind.MERGING, "pass", "pass lane 1")
    changes = proposed(keys, merge, has_crossings=has_crossings)
    assert [one["routes.groups"] for one in changes if "routes.groups" in one] == counts


@pytest.mark.parametrize(("driving_share", "count"), [(0.6, 10), (0.1, 6)])
def test_the_fleet_grows_only_if_the_ship_waits_for_its_driving(driving_share, count):
    assert fleet_proposal(staged({}, driving_share=driving_share)[1]).edit({}) == {"agvs.count": count}


def test_edits_build_on_each_other_and_given_distances_make_room():
    keys = {"apron.highway_lanes": [W, W, E, W], "apron.first_pass_lane_m": 70, "apron.handover_m": 180}
    scenario, evidence = staged(keys)
    edits = turn_lanes("highway", 3), add_lanes("highway"), set_key("apron.lane_pitch_m", 5)
    changes = changes_of(scenario, evidence.terminal, edits)
    # One gap between work lanes and three between pass lanes grow by 1 m. The highway grows from 12 m to 25 m.
    assert changes == {
        "apron.highway_lanes": [W, W, W, E, E, E],
        "apron.lane_pitch_m": 5,
        "apron.first_pass_lane_m": 71,
        "apron.handover_m": 197,
    }
    build_terminal(load_scenario(overrides=keys | changes))


def test_the_evidence_of_a_run_is_shared_out_whole_and_each_zone_has_its_own_places(rush_run):
    evidence = evidence_of(rush_run)
    assert evidence.share() == pytest.approx(1)
    for one in evidence.troubles:
        if " lane " in one.place:
            assert one.place.startswith(one.lane) and one.lane.startswith(one.zone)
