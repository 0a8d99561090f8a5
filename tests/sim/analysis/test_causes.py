from itertools import pairwise

import numpy as np
import pytest

from agents.records import Activity, State
from sim.analysis.causes import late_chain, why_waiting
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.replay import Replay
from tests.sim.staged_traces import edited, span, unit, with_states


def why(run, name, waits):
    run = with_states(run, 10, {one: [span(0, 10, *wait)] for one, wait in waits.items()})
    return why_waiting(Replay(run), unit(run, name), 5)


def test_the_chain_runs_from_a_crane_to_a_breakdown(feeder_run):
    waits = {
        "QC2 main trolley": (State.WAITING, "QC2 portal trolley"),
        "QC2 portal trolley": (State.WAITING, "AGV5"),
        "AGV5": (State.BLOCKED, "AGV3"),
        "AGV3": (State.BROKEN, "AGV3"),
    }
    found = why(feeder_run, "QC2 main trolley", waits)
    assert found.sentence == "QC2 waits for AGV5, which is blocked by AGV3, which is broken down"
    assert [feeder_run.units[one].name for one in found.units] == list(waits)


def test_the_chain_runs_from_the_yard_to_a_main_trolley(feeder_run):
    waits = {
        "ARMG1": (State.WAITING, "AGV2"),
        "AGV2": (State.WAITING, "QC1 portal trolley", Activity.PUT, 0),
        "QC1 portal trolley": (State.WAITING, "QC1 main trolley"),
        "QC1 main trolley": (State.TRAVELLING, None, Activity.CARRY, 0),
    }
    assert why(feeder_run, "ARMG1", waits).sentence == (
        "ARMG1 waits for AGV2, which waits for QC1 portal trolley, which waits for its main trolley, "
        f"which is carrying {feeder_run.containers[0]} to the ship"
    )


def test_a_ring_of_waits_ends_where_it_closes(feeder_run):
    found = why(feeder_run, "AGV1", {"AGV1": (State.BLOCKED, "AGV2"), "AGV2": (State.BLOCKED, "AGV1")})
    assert found.sentence == "AGV1 is blocked by AGV2, which is blocked by AGV1"


def test_a_unit_that_nothing_holds_is_its_own_root(feeder_run):
    found = why(feeder_run, "AGV1", {})
    assert (found.root, found.sentence) == (0, "AGV1 is idle")


def test_every_wait_of_a_real_run_has_a_root_that_is_not_waiting(rush_run):
    replay, states = Replay(rush_run), rush_run.states
    for row in states[np.isin(states["state"], (State.WAITING, State.BLOCKED))]:
        found = why_waiting(replay, row["unit"], (row["start_s"] + row["end_s"]) / 2)
        assert states["state"][found.rows[-1]] not in (State.WAITING, State.BLOCKED, State.IDLE), found.sentence


def test_the_late_chain_passes_to_whoever_ended_each_wait(feeder_run):
    spans = {
        "QC1 main trolley": [span(0, 80, State.WAITING, "QC1 portal trolley"), span(80, 100, State.WORKING)],
        "QC1 portal trolley": [span(0, 65, State.WAITING, "AGV1"), span(65, 80, State.WORKING)],
        "AGV1": [
            span(0, 5, State.BLOCKED, "AGV2"),  # costs nothing, since the AGV then waits for the ARMG
            span(5, 30, State.WAITING, "ARMG1"),
            span(30, 40, State.TRAVELLING),
            span(40, 52, State.BLOCKED, "AGV3"),
            span(52, 65, State.TRAVELLING),
        ],
        "ARMG1": [span(0, 9, State.BROKEN, "ARMG1"), span(9, 30, State.WORKING)],
    }
    chain = late_chain(with_states(edited(feeder_run, "boxes", slice(None), quay_crane=0), 100, spans))
    assert list(chain.summary_s.items()) == [
        *(("AGV travel", 23), ("ARMGs", 21), ("main trolleys", 20), ("portal trolleys", 15)),
        *(("blocked", 12), ("broken down", 9)),
    ]
    assert [(one.blockers, one.start_s) for one in chain.blockings] == [(("AGV3",), 40)]


def test_the_late_chain_of_a_real_run_is_unbroken(rush_run):
    chain = late_chain(rush_run)
    assert (chain.links[0].start_s, chain.links[-1].end_s) == (0, rush_run.makespan_s)
    assert all(one.end_s == after.start_s for one, after in pairwise(chain.links))
    assert sum(one.duration_s for one in chain.blockings) == pytest.approx(chain.summary_s["blocked"])
    assert "waiting" not in chain.summary_s


def test_a_long_breakdown_is_what_made_the_ship_late():
    chain = late_chain(make_run(Settings(containers=8, breakdown=("QC2@60+2000",), iterations=2000)))
    assert chain.sentence.startswith("broken down")
    assert chain.summary_s["broken down"] == pytest.approx(2000)
