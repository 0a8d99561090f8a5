import json
from dataclasses import replace
from math import pi

import numpy as np
import pytest

from agents.records import Activity, State
from sim.analysis.blockings import Places, blockings
from sim.analysis.causes import LateChain
from sim.analysis.heat import blocked_heat, lane_occupancy, occupancy_heat
from sim.analysis.hotspots import worst_places
from sim.analysis.measures import LiveMeasures, measure, side_by_side
from sim.words import clock, duration, state_words
from tests.sim.staged_traces import drive, span, unit, with_motion, with_states


@pytest.fixture(scope="module")
def staged(feeder_run):
    terminal = feeder_run.terminal
    block = terminal.blocks[feeder_run.boxes["block"][0]]
    yard, highway = (block.x_m, block.handover_y_m), (128, terminal.lanes_of("highway")[1].y_m)
    spans = {
        "AGV1": [
            span(0, 7, State.WAITING, "AGV2", Activity.RETURN, 0),
            span(10, 15, State.WAITING, "ARMG1", Activity.PICK, 0, yard),
            span(15, 25, State.WORKING, None, Activity.PICK, 0, yard),
            span(25, 28, State.BLOCKED, "AGV2", Activity.CARRY, 0, yard),
            span(28, 40, State.TRAVELLING, None, Activity.CARRY, 0, yard),
            span(40, 44, State.BLOCKED, "AGV2", Activity.CARRY, 0, highway),
            span(44, 50, State.BLOCKED, "AGV3", Activity.CARRY, 0, highway),
            span(60, 62, State.WAITING, "QC1 portal trolley", Activity.PUT, 0),
        ],
        "AGV2": [span(50, 54, State.BLOCKED, "AGV1", Activity.RETURN, 1, highway)],
        "ARMG2": [span(0, 11, State.WAITING, "AGV2", Activity.PUT, 1)],
        "QC1 portal trolley": [span(0, 13, State.WAITING, "AGV1"), span(70, 90, State.BROKEN, "QC1 portal trolley")],
        "QC1 main trolley": [span(0, 17, State.WAITING, "AGV1"), span(70, 90, State.BROKEN, "QC1 main trolley")],
    }
    run = with_states(feeder_run, 100, spans)
    return replace(run, plan=replace(run.plan, makespan_s=80))


def test_measures_of_a_staged_trace(staged):
    expected = {"traffic_cost_s": 20, "traffic_cost_percent": 25, "blocking_count": 3, "blocked_s": 17}
    expected |= {"longest_blocking_s": 10, "armg_wait_s": 11, "portal_wait_s": 13, "main_wait_s": 17}
    expected |= {"agv_dwell_s": 18, "agv_waiting_s": 7, "agv_quay_wait_s": 2, "broken_s": 20}
    assert expected.items() <= measure(staged).as_json().items()


def test_json_has_the_promised_keys(feeder_run):
    printed = json.loads(json.dumps(measure(feeder_run).as_json(), allow_nan=False))
    promised = "makespan_s planned_makespan_s lower_bound_s containers_loaded blocking_count blocked_s wall_s"
    assert set(promised.split()) <= set(printed)
    assert printed["containers_loaded"] == 40


def test_each_units_times_add_up_to_the_makespan(rush_run):
    assert measure(rush_run).unit_times_s.sum(axis=1) == pytest.approx(rush_run.makespan_s)


def test_live_measures_count_the_part_of_a_wait_that_has_passed(staged):
    live = LiveMeasures(staged).at(46)
    assert (live.blocking_count, live.blocked_s, live.agv_dwell_s) == (2, 9, 18)


def test_live_measures_end_at_the_final_ones(rush_run):
    live, final = LiveMeasures(rush_run).at(1e9)._asdict(), measure(rush_run).as_json()
    assert live == pytest.approx({name: final[name] for name in live})


def test_one_unbroken_hold_is_one_blocking_with_its_blockers_in_turn(staged):
    # The staged states have nothing to do with the run's real ways, so those must not name the ground.
    staged = replace(staged, motion=staged.motion[np.unique(staged.motion["agv"], return_index=True)[1]])
    worst, *others = blockings(staged)
    assert (worst.agv, worst.blockers, worst.start_s, worst.end_s) == ("AGV1", ("AGV2", "AGV3"), 40, 50)
    assert [other.duration_s for other in others] == [4, 3]
    spot = worst_places(staged, LateChain((), (), {}))[0]
    assert (spot.place, spot.count, spot.blocked_s, spot.worst) == ("highway lane 2 at 130 m", 2, 14, worst)


def test_places_have_names(feeder_run):
    terminal = feeder_run.terminal
    places, slot, block = Places(terminal), terminal.slots[11], terminal.blocks[2]
    assert places.name(slot.x_m, slot.y_m) == "slot S12"
    assert places.name(block.x_m, block.handover_y_m) == "the handover lanes of B3"
    assert places.name(52, slot.y_m + 9) == "the buffer's yard side at 50 m"
    assert places.name(block.x_m, terminal.lanes[-1].y_m + 8) == "the gate of B3"


def test_a_passing_agv_covers_a_stretch_for_its_length_and_the_stretchs(feeder_run):
    lanes = feeder_run.terminal.lanes
    passing, across = drive(-20, lanes[0].y_m, 0, 1), drive(102.5, lanes[-1].y_m + 1, pi / 2)
    share = lane_occupancy(with_motion(feeder_run, 400, [passing, across])).share
    assert share[0] == pytest.approx((14.8 + 5) / 400, abs=0.002)
    assert np.argwhere(share[1:]).tolist() == [[len(lanes) - 3, 20], [len(lanes) - 2, 20]]
    assert share[-1, 20] == 1


def test_heat_lies_under_the_body(feeder_run):
    run = with_motion(feeder_run, 100, [drive(100, 60.5)])
    run = with_states(run, 100, {"AGV1": [span(0, 30, State.BLOCKED, "AGV2")]})
    for heat in (blocked_heat(run), occupancy_heat(run)):
        rows, columns = np.nonzero(heat.values)
        assert heat.values.sum() * heat.cell_m**2 == pytest.approx(30 * 14.8 * 3)
        assert (columns.min(), columns.max()) == (92, 107)
        assert heat.extent_m[2] + rows.mean() + 0.5 == pytest.approx(60.5, abs=0.5)
        assert heat.peak == pytest.approx(30)


def test_a_run_with_no_blocking_has_none(feeder_run):
    run = with_states(feeder_run, 100, {})
    assert blockings(run) == worst_places(run, LateChain((), (), {})) == []
    assert (blocked_heat(run).peak, measure(run).blocking_count) == (0, 0)


def test_times_in_words():
    assert [clock(time_s) for time_s in (0, 59.9, 425, 4025)] == ["0:00", "0:59", "7:05", "1:07:05"]
    assert [duration(span_s) for span_s in (4.24, 42, 179.8, 7800)] == ["4.2 s", "42 s", "3 min 00 s", "2 h 10 min"]


def test_states_in_words(staged):
    rows = staged.states[staged.states["unit"] == unit(staged, "AGV1")]
    box, block, crane = staged.containers[0], staged.boxes["block"][0] + 1, staged.boxes["quay_crane"][0] + 1
    assert [state_words(staged, row) for row in rows[:6]] == [
        f"waiting for its turn at B{block}, after AGV2",
        "idle",
        "waiting for ARMG1",
        f"being loaded with {box} at B{block}",
        "blocked by AGV2",
        f"hauling {box} to QC{crane}",
    ]


def test_a_delay_is_called_the_traffic_cost_only_if_nothing_else_has_a_part_in_it(feeder_run):
    calm = measure(feeder_run)
    halted = measure(replace(feeder_run, settings=replace(feeder_run.settings, breakdown=("QC2@300+900",))))
    assert "Traffic cost" in [row.label for row in calm.rows()]
    labels = [row.label for line in side_by_side([calm, halted]) for row in line]
    assert labels.count("Delay in all") == 2 and "Traffic cost" not in labels
