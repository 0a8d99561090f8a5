"""Faults planted in the trace of a whole call."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import Activity, Holder, State, YardMoveKind
from layouts.cargo.handling import HANDLING
from layouts.cargo.moves import Move
from layouts.cargo.ship_cells import CELL
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.sim.staged_traces import edited, said, unit

# The call's boxes, by their cells.
RESTOW, DECK, HOLD_TOP, HOLD_BOTTOM, TWIN_OFF = (f"QQTU000000{number}" for number in (5, 4, 2, 1, 6))
HOLD_LOAD, TWIN_ON, COVERS_OFF, COVERS_ON = "QQTU0000011", "QQTU0000014", "HATCH02-OFF", "HATCH02-ON"


@pytest.fixture(scope="module")
def generated_call():
    return make_run(Settings(containers=12, discharges=40, iterations=300, set=("quay_cranes.count=2",)))


def row_of(run, name):
    return run.containers.index(name)


def held(run, box, holder):
    return np.flatnonzero((run.custody["box"] == box) & (run.custody["holder"] == holder))[0]


def passing_at(run, name, taker, time_s):
    """The run in which a box reaches a holder at another time."""
    row = held(run, row_of(run, name), taker)
    return edited(edited(run, "custody", row, start_s=time_s), "custody", row - 1, end_s=time_s)


def cell_s(run, name):
    return run.actual["cell_s"][row_of(run, name)]


def with_box_aboard(run, name, tier, across_m=0):
    box = run.boxes[row_of(run, name)]
    return replace(
        run, aboard=np.append(run.aboard, np.array((0, box["ship_x_m"], box["ship_y_m"] + across_m, tier, 40), CELL))
    )


def test_real_calls_pass(call_run, generated_call):
    assert audit(call_run) == audit(generated_call) == []


def test_a_box_is_not_taken_from_under_another(call_run):
    run = passing_at(call_run, HOLD_BOTTOM, Holder.MAIN, cell_s(call_run, HOLD_TOP) - 1)
    assert said(run, f"{HOLD_BOTTOM} is taken from under another box")
    assert said(with_box_aboard(call_run, TWIN_OFF, 3), f"{TWIN_OFF} is taken from under another box")
    assert said(with_box_aboard(call_run, TWIN_ON, 3), f"{TWIN_ON} is put under another box")


def test_with_no_stowage_plan_a_stack_runs_on_from_the_hold_to_the_deck(generated_call):
    hold_tiers = generated_call.terminal.ships[0].hold_tiers
    box = np.argmax((generated_call.boxes["move"] == Move.DISCHARGE) & (generated_call.boxes["ship_tier"] == 0))
    name = generated_call.containers[box]
    assert said(with_box_aboard(generated_call, name, hold_tiers), f"{name} is taken from under another box")


def test_a_load_needs_an_empty_cell_and_a_box_beneath_that_has_not_gone(call_run):
    run = passing_at(call_run, HOLD_LOAD, Holder.SHIP, cell_s(call_run, HOLD_BOTTOM) - 1)
    assert said(run, f"{HOLD_LOAD} is put in a cell that holds another box")
    run = edited(call_run, "boxes", row_of(call_run, HOLD_LOAD), ship_y_m=-99)
    assert said(run, "QQTU0000012 is put in mid-air")


def test_a_hold_is_not_worked_under_a_shut_hatch(call_run):
    late = passing_at(call_run, COVERS_OFF, Holder.OTHER_MOVE, cell_s(call_run, HOLD_TOP) + 1)
    assert said(late, f"{HOLD_TOP} comes out of the hold", "its hatch is shut")
    early = passing_at(call_run, COVERS_ON, Holder.MAIN, cell_s(call_run, HOLD_LOAD) - 1)
    assert said(early, f"{HOLD_LOAD} goes into the hold", "its hatch is shut")
    covers = call_run.boxes["move"] == Move.HATCH
    assert said(edited(call_run, "boxes", covers, ship_x_m=call_run.terminal.ships[0].bays_x_m[1]), "hatch is shut")


def test_covers_do_not_move_under_deck_boxes_but_those_on_another_panel(call_run):
    run = passing_at(call_run, DECK, Holder.MAIN, cell_s(call_run, COVERS_OFF) + 1)
    assert said(run, COVERS_OFF, "with a box standing on them")
    run = passing_at(call_run, TWIN_ON, Holder.SHIP, cell_s(call_run, COVERS_ON) - 1)
    assert said(run, COVERS_ON, "with a box standing on them")
    assert said(with_box_aboard(call_run, "QQTU0000003", 2), "with a box standing on them")
    assert audit(with_box_aboard(call_run, "QQTU0000003", 2, across_m=2.52)) == []


@pytest.mark.parametrize("slot", [0, 1, 2])
def test_a_third_lift_on_a_platform_fails_in_whichever_slot(call_run, slot):
    crane = call_run.boxes["quay_crane"]
    three = [row_of(call_run, name) for name in (HOLD_TOP, HOLD_BOTTOM, HOLD_LOAD)]
    run = edited(call_run, "boxes", three, platform_slot=[0, 1, slot], quay_crane=crane[three[0]])
    rows = [held(run, box, Holder.PLATFORM) for box in three]
    run = edited(run, "custody", rows, index=crane[three[0]], start_s=1e5, end_s=1e5 + 9)
    assert said(run, "is overfull at 100000.00 s")
    after_the_others = edited(run, "custody", rows[2], start_s=1e5 + 9, end_s=1e5 + 10)
    assert said(after_the_others, "overfull") == (slot == 2)  # The platform has no such slot.


@pytest.mark.parametrize("name", [TWIN_OFF, TWIN_ON])
def test_twins_keep_together(call_run, name):
    box = row_of(call_run, name)
    on_platform_s = call_run.actual["on_platform_s"][box]
    assert said(passing_at(call_run, name, Holder.PLATFORM, on_platform_s + 1), name, "part: they reach the platform")
    in_yard = Holder.ARMG if name == TWIN_OFF else Holder.AGV
    under_crane_s = call_run.actual["quay_start_s"][box]
    assert said(passing_at(call_run, name, in_yard, under_crane_s), name, "with only one of them")
    for change in ({"ship_x_m": lambda x: x + 2}, {"ship_tier": 0}, {"platform_slot": lambda slot: 1 - slot}):
        assert said(edited(call_run, "boxes", box, **change), name, "are not two 20 ft boxes")
    swapped = edited(call_run, "boxes", [box, box + 1], ship_x_m=lambda x: x[::-1])
    assert said(swapped, name, "the ARMG", "6.14 m apart")


def test_a_second_move_begins_when_and_where_the_first_ended(call_run):
    back = row_of(call_run, f"{RESTOW}-BACK")
    assert said(edited(call_run, "boxes", back, yard_tier=lambda tier: tier + 1), f"does not begin where {RESTOW} ends")
    assert said(passing_at(call_run, f"{RESTOW}-BACK", Holder.STACK, 1), f"{RESTOW} is in two places at 1.00 s")
    row = held(call_run, row_of(call_run, RESTOW), Holder.OTHER_MOVE)
    assert said(edited(call_run, "custody", row, holder=Holder.STACK), f"{RESTOW} reaches its stack out of order")


def test_a_discharge_goes_all_the_way_to_its_stack(call_run):
    custody = np.delete(call_run.custody, held(call_run, row_of(call_run, DECK), Holder.STACK))
    assert said(replace(call_run, custody=custody), f"{DECK} never reaches its stack")


@pytest.mark.parametrize("name", [DECK, TWIN_OFF, TWIN_ON, COVERS_OFF, COVERS_ON])
@pytest.mark.parametrize("change_s", [-1, 1])
def test_every_time_of_every_kind_of_lift_is_checked(call_run, name, change_s):
    box = row_of(call_run, name)
    for column in ("yard_start_s", "yard_end_s", "quay_start_s", "quay_end_s", "on_platform_s", "cell_s", "done_s"):
        # A start that is reported too early falls in a wait, if there was one, and changes no time of work.
        if np.isfinite(call_run.actual[column][box]) and not (change_s < 0 and column.endswith("start_s")):
            assert said(edited(call_run, "actual", box, **{column: lambda time_s: time_s + change_s}), name), column


@pytest.mark.parametrize("name", HANDLING.names)
def test_a_discharge_takes_just_the_times_that_it_was_given(generated_call, name):
    run, rows = generated_call, generated_call.states
    returns = rows[(rows["task"] == Activity.RECOVER) & (rows["box"] >= 0)]
    trolley = unit(run, "QC1 portal trolley" if name.startswith("portal") else "QC1 main trolley")
    own = np.flatnonzero(run.boxes["quay_crane"] == 0)
    turn = own[np.argsort(run.actual["off_platform_s" if name.startswith("portal") else "cell_s"][own])]
    is_discharge = run.boxes["move"][turn] == Move.DISCHARGE
    box = turn[1:][is_discharge[1:] & is_discharge[:-1]][0]
    assert box in returns["box"][returns["unit"] == trolley]
    (problem,) = audit(edited(run, "varied_handling", box, **{name: lambda time_s: time_s + 0.01}))
    assert problem.startswith(f"{run.containers[box]} has {name} = ")


def test_covers_and_twins_take_the_scenarios_times(call_run):
    cranes = call_run.scenario["quay_cranes"] | {"hatch_cover_s": 241}
    (problem,) = audit(replace(call_run, scenario=call_run.scenario | {"quay_cranes": cranes}))
    assert problem.startswith(f"{COVERS_OFF} has main_carry_s = 240.00")
    assert said(edited(call_run, "boxes", row_of(call_run, TWIN_ON) + 1, yard_tier=0), f"{TWIN_ON} has drop_s")


def test_heights_are_checked_on_the_way_in_and_for_covers(call_run):
    run = edited(call_run, "keyframes", slice(None), z_m=lambda z: np.where(z == 0, 1, z))
    assert said(run, f"sets {COVERS_OFF} on the quay", "1.00 m too high")
    armg = unit(call_run, call_run.terminal.blocks[call_run.boxes["block"][row_of(call_run, DECK)]].armg)
    run = edited(call_run, "keyframes", call_run.keyframes["unit"] == armg, z_m=lambda z: z - 0.2)
    assert said(run, "sets", "on its stack", "0.20 m too low")


def test_the_main_trolley_clears_a_discharge_only_until_it_has_gone(generated_call):
    boxes, times = generated_call.boxes, generated_call.actual["cell_s"]
    discharges = np.flatnonzero(boxes["move"] == Move.DISCHARGE)
    last = discharges[times[discharges].argmax()]
    assert said(edited(generated_call, "boxes", last, ship_tier=30), "carries", "the ship's cargo")
    lifted_s = generated_call.custody["start_s"][generated_call.custody["holder"] == Holder.MAIN]
    assert boxes["move"][lifted_s.argmin()] == Move.DISCHARGE
    assert not said(edited(generated_call, "boxes", lifted_s.argmin(), ship_tier=30), "the ship's cargo")


def with_a_box_put_back(run):
    """ARMG1 fetches its first box, puts it back and fetches it again. Its spreader retraces its way."""
    armg, box = unit(run, "ARMG1"), np.argmax(run.boxes["block"] == 0)
    fetch_s, frames, states = run.handling["fetch_s"][box], run.keyframes, run.states
    fetch = frames[(frames["unit"] == armg) & (frames["start_s"] <= fetch_s + 1e-6)]
    back, again = fetch[::-1].copy(), fetch.copy()
    back["start_s"], again["start_s"] = 2 * fetch_s - back["start_s"], 2 * fetch_s + again["start_s"]
    after = np.flatnonzero(frames["unit"] == armg)[len(fetch)]
    wait = np.argmax((states["unit"] == armg) & (states["state"] == State.WAITING))
    assert states["end_s"][wait] > 3 * fetch_s
    states = np.insert(states, wait, states[wait])
    states[["state", "task", "end_s"]][wait], states["start_s"][wait + 1] = (
        (State.WORKING, Activity.PUT, 3 * fetch_s),
        3 * fetch_s,
    )
    row = held(run, box, Holder.ARMG)
    custody, taken_s = run.custody[np.sort(np.r_[: len(run.custody), row, row])], run.custody["start_s"][row]
    custody["holder"][row + 1] = Holder.STACK
    custody["end_s"][row : row + 2] = custody["start_s"][row + 1 : row + 3] = 2 * fetch_s + np.array(
        [-taken_s, taken_s]
    )
    moves = run.yard_moves[np.r_[0, : len(run.yard_moves)]]
    moves[["kind", "set_s"]][0], moves["lifted_s"][1] = (
        (YardMoveKind.RESHUFFLE, 2 * fetch_s - taken_s),
        2 * fetch_s + taken_s,
    )
    moves[["to_bay", "to_row", "to_tier"]][0] = moves[["from_bay", "from_row", "from_tier"]][0]
    frames = np.insert(frames, after, np.r_[back, again])
    return replace(run, keyframes=frames, states=states, custody=custody, yard_moves=moves), row


def test_an_armg_may_put_a_load_back_on_its_stack():
    stopped = tuple(f"AGV{number}@0+900" for number in (1, 2))
    run, row = with_a_box_put_back(make_run(Settings(containers=8, agvs=2, iterations=50, breakdown=stopped)))
    assert audit(run) == []
    in_the_air = edited(edited(run, "custody", row, end_s=lambda s: s - 9), "custody", row + 1, start_s=lambda s: s - 9)
    assert said(in_the_air, "ARMG1 sets", "on its stack", "too high")
