"""Each check of a broken machine, on a true trace that is then made false."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import NOT_CLEARED, Activity, State
from sim.audit import audit
from tests.clearing import LONG_S, cleared, creeping, outage, played, pushed
from tests.sim.staged_traces import edited, said, unit


def rows_of(run, name, from_s, to_s):
    states = run.states
    return (states["unit"] == unit(run, name)) & (states["start_s"] >= from_s) & (states["end_s"] <= to_s)


def with_key(run, after_s):
    return replace(run, scenario=run.scenario | {"failures": {"clear_after_s": after_s}})


def said_to_be_broken(run, name, from_s, to_s, is_cleared):
    """The run, with a unit marked as broken while it goes on as before."""
    rows = rows_of(run, name, from_s, to_s)
    clearing = run.states["state"][rows] if is_cleared else NOT_CLEARED
    run = edited(run, "states", rows, state=State.BROKEN, cause=unit(run, name), clearing=clearing)
    return with_key(run, 0 if is_cleared else None)


@pytest.mark.parametrize(("after_s", "words"), [(61, "sooner than"), (None, "sooner than"), (59, "later than")])
def test_a_machine_is_cleared_when_the_scenario_says(after_s, words):
    assert audit(creeping()) == [] and said(with_key(creeping(), after_s), "AGV1 breaks down", words)


def test_only_a_broken_machine_is_cleared():
    assert said(edited(played(), "states", 0, clearing=State.IDLE), "AGV1 is cleared at 0.00 s, but is not broken")


@pytest.mark.parametrize("name", ["AGV1", "ARMG1", "QC1 portal trolley", "QC1 main trolley"])
def test_a_broken_machine_stands_still(name):
    assert said(said_to_be_broken(played(), name, 0, 600, False), f"{name} moves", "while it is broken down")


def test_a_cleared_agv_only_creeps():
    assert said(said_to_be_broken(played(), "AGV1", 0, 200, True), "AGV1 drives at", "may only creep")


def test_a_cleared_agv_that_waits_does_not_move():
    run = creeping()
    moving = rows_of(run, "AGV1", 0, np.inf) & (run.states["clearing"] == State.TRAVELLING)
    assert said(edited(run, "states", moving, clearing=State.WAITING), "AGV1 moves", "while it is broken")


@pytest.mark.parametrize(
    ("name", "time"),
    [("ARMG1", "fetch_s"), ("QC1 portal trolley", "portal_pick_s"), ("QC1 main trolley", "main_carry_s")],
)
def test_a_cleared_crane_takes_twice_as_long(name, time):
    assert said(said_to_be_broken(played(), name, 0, 600, True), f"has {time} =", "does not fit")


def test_a_crane_is_pushed_slowly(tmp_path):
    _, waited = pushed(tmp_path)
    hasty = said_to_be_broken(waited, "QC2 gantry", LONG_S, np.inf, True)
    assert said(hasty, "QC2 gantry moves", "too fast for a push")


@pytest.mark.parametrize("name", ["AGV1", "ARMG1", "QC1 portal trolley"])
def test_a_cleared_machine_begins_no_further_lift(name):
    assert said(said_to_be_broken(played(), name, 0, np.inf, True), f"{name} works on", "lifts during its breakdown")


def test_a_lift_in_hand_is_not_taken_for_a_new_one():
    run = cleared("ARMG1", 10, 60)
    assert {Activity.PICK, Activity.PUT} <= set(outage(run, "ARMG1")["task"].tolist()) and audit(run) == []
