"""The audit of handling times, heights and the order in the ship."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import Activity, State
from layouts.cargo.handling import HANDLING
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.files import open_run
from tests.folders import RELEASE_1
from tests.sim.staged_traces import edited, said, unit

BREAKDOWNS = ("QC1@130+40", "QC2@200+300", "ARMG1@10+25", "ARMG2@70+30", "AGV1@60+200", "AGV2@120+30")


@pytest.fixture(scope="module")
def varied_run():
    return make_run(Settings(iterations=100, variability=0.3, breakdown=BREAKDOWNS))


@pytest.fixture(scope="module", params=["plain", "varied", "plain.qsrun", "disturbed.qsrun"])
def any_run(request, feeder_run, varied_run):
    return {"plain": feeder_run, "varied": varied_run}.get(request.param) or open_run(RELEASE_1 / request.param)


def with_keys(run, section, **keys):
    return replace(run, scenario=run.scenario | {section: run.scenario[section] | keys})


def section_of(name):
    return "armgs" if name in ("fetch_s", "drop_s") else "quay_cranes"


@pytest.mark.parametrize("name", HANDLING.names)
@pytest.mark.parametrize("time_s", [5500, 1])
def test_a_time_that_the_scenario_does_not_give_is_named(any_run, name, time_s):
    (problem,) = audit(with_keys(any_run, section_of(name), **{name: time_s}))
    assert name in problem and "the scenario" in problem


@pytest.mark.parametrize("key", ["gantry_m_min", "trolley_m_min", "hoist_loaded_m_min", "hoist_empty_m_min", "lock_s"])
def test_a_fetch_follows_from_the_armgs_speeds(feeder_run, key):
    assert said(with_keys(feeder_run, "armgs", **{key: 0.9 * feeder_run.scenario["armgs"][key]}), "fetch_s")


def test_the_main_trolleys_times_keep_within_their_spread(feeder_run):
    assert said(with_keys(feeder_run, "quay_cranes", main_spread=0.1), "main_carry_s", "49.5 to 60.5 s")


@pytest.mark.parametrize("name", HANDLING.names)
def test_a_crane_works_for_just_the_time_that_its_box_was_given(varied_run, name):
    (problem,) = audit(edited(varied_run, "varied_handling", 2, **{name: lambda time_s: time_s + 0.01}))
    assert problem.startswith(f"{varied_run.containers[2]} has {name} = ")


def test_a_nominal_time_is_checked_whatever_the_variability(varied_run):
    assert said(edited(varied_run, "handling", 2, portal_pick_s=21), "portal_pick_s = 21.00", "20.0 s of the scenario")


def test_times_vary_no_more_than_the_variability_allows(varied_run):
    for variability in (0, 0.02):
        assert said(replace(varied_run, settings=replace(varied_run.settings, variability=variability)), "nominal time")


def test_an_old_run_whose_times_are_each_possible_is_judged_by_their_mean():
    run = with_keys(open_run(RELEASE_1 / "disturbed.qsrun"), "quay_cranes", portal_carry_s=55)
    assert said(run, "portal_carry_s", "in the mean")


def test_work_that_is_passed_off_as_a_wait_is_missed_from_the_time(feeder_run):
    states = feeder_run.states
    row = np.argmax((states["unit"] == unit(feeder_run, "QC1 main trolley")) & (states["task"] == Activity.CARRY))
    assert said(edited(feeder_run, "states", row, state=State.WAITING, cause=0), "main_carry_s")


@pytest.mark.parametrize("time_s", [0, 0.04])
def test_moves_of_no_length_raise_no_alarm_and_heights_are_still_checked(time_s):
    keys = tuple(f"{section_of(name)}.{name}={time_s}" for name in HANDLING.names)
    run = make_run(Settings(containers=12, iterations=100, set=keys, breakdown=BREAKDOWNS))
    assert audit(run) == []
    assert said(edited(run, "keyframes", slice(None), z_m=lambda z: z + 50), "too high")


def test_spreaders_that_are_all_50_m_higher_fail(any_run):
    assert said(edited(any_run, "keyframes", slice(None), z_m=lambda z: z + 50), "50.00 m too high")


@pytest.mark.parametrize(
    ("name", "takes_from", "sets_on"),
    [
        ("ARMG1", "its stack", "the AGV"),
        ("QC1 portal trolley", "the AGV", "the platform"),
        ("QC1 main trolley", "the platform", "its cell"),
    ],
)
def test_each_handover_has_its_height(feeder_run, name, takes_from, sets_on):
    run = edited(feeder_run, "keyframes", feeder_run.keyframes["unit"] == unit(feeder_run, name), z_m=lambda z: z - 0.2)
    assert said(run, f"{name} takes", f"from {takes_from}", "0.20 m too low")
    assert said(run, f"{name} sets", f"on {sets_on}", "0.20 m too low")


@pytest.mark.parametrize(
    ("name", "low_m", "obstacle"),
    [
        ("ARMG1", 10, "10.36 m to clear the stacks"),  # four boxes of 2.59 m
        ("QC1 portal trolley", 16, "16.59 m to clear the platform"),
        ("QC1 main trolley", 16, "to clear the platform and the ship's cargo"),
    ],
)
def test_a_carried_box_clears_what_it_passes_over(feeder_run, name, low_m, obstacle):
    rows = feeder_run.keyframes["unit"] == unit(feeder_run, name)
    (problem,) = audit(edited(feeder_run, "keyframes", rows, z_m=lambda z: np.minimum(z, low_m)))
    assert problem.startswith(f"{name} carries") and obstacle in problem


def test_the_main_trolley_clears_a_high_stack_on_deck(feeder_run):
    assert said(edited(feeder_run, "aboard", 0, tier=30), "main trolley carries", "the ship's cargo")


@pytest.mark.parametrize(
    ("deck", "hold", "shut"),
    [
        ((0, 40), (0, 40), True),
        ((0, 40), (3, 20), True),
        ((3, 20), (0, 40), True),
        ((3, 20), (-3, 20), False),
        ((0, 40), (-14, 40), False),
    ],
)
def test_the_hold_of_a_bay_is_loaded_before_its_deck_in_any_row(feeder_run, deck, hold, shut):
    ship, boxes = (
        feeder_run.terminal.ships[0],
        [feeder_run.actual["done_s"].argmin(), feeder_run.actual["done_s"].argmax()],
    )
    offsets_m, lengths_ft = zip(deck, hold, strict=True)
    cells = {"ship_x_m": ship.bays_x_m[0] + np.array(offsets_m), "ship_y_m": [-99, -90], "length_ft": lengths_ft}
    run = edited(feeder_run, "boxes", boxes, ship_tier=[ship.hold_tiers, 0], **cells)
    assert said(run, f"{run.containers[boxes[1]]} goes into the hold") == shut
    run = edited(run, "boxes", boxes, ship_tier=[0, ship.hold_tiers])
    assert not said(run, f"{run.containers[boxes[0]]} goes into the hold")


def test_loads_alone_are_not_put_under_each_other(feeder_run):
    boxes = [feeder_run.actual["done_s"].argmin(), feeder_run.actual["done_s"].argmax()]
    stack = {"ship_x_m": feeder_run.terminal.ships[0].bays_x_m[0], "ship_y_m": -99}
    fault = f"{feeder_run.containers[boxes[1]]} is put under another box"
    assert said(edited(feeder_run, "boxes", boxes, ship_tier=[1, 0], **stack), fault)
    assert not said(edited(feeder_run, "boxes", boxes, ship_tier=[0, 1], **stack), fault)
