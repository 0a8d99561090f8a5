"""Measures, words, causes and the export of whole calls."""

import csv
import math
from itertools import pairwise

import numpy as np
import pytest

from agents.records import Activity, Holder, State
from layouts.cargo.moves import Move
from optimiser import Schedule
from sim.analysis.causes import late_chain, why_waiting
from sim.analysis.export import export
from sim.analysis.measures import LiveMeasures, measure, side_by_side
from sim.analysis.reservations import reservation_awaited
from sim.engine.pipeline import make_run
from sim.engine.problem import prepare
from sim.settings import Settings
from sim.trace.files import open_run
from sim.trace.replay import Replay
from sim.words import state_words, turn_awaited
from tests.folders import RELEASE_1
from tests.schedules import poor_schedule


@pytest.fixture(scope="module")
def busy_call():
    """It ends with discharges, so the yard works on after the ship has sailed."""
    return make_run(Settings(containers=20, discharges=50, agvs=16, iterations=300))


def read(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def agv_rows(run, state):
    return run.states[(run.states["unit"] < len(run.terminal.agvs)) & (run.states["state"] == state)]


def test_the_known_call_has_its_counts(call_run):
    found = measure(call_run).as_json()
    counts = {"containers_discharged": 6, "containers_loaded": 5, "restows": 1, "twin_lifts": 2, "hatch_cover_moves": 2}
    assert (counts | {"containers": 11}).items() <= found.items()
    live = LiveMeasures(call_run).at(1e9)._asdict()
    assert live == pytest.approx({name: found[name] for name in live})


@pytest.mark.parametrize(("order", "dual_cycles"), [("LDLDLD", 3), ("DLDLDL", 2), ("DDDLLL", 0), ("LLLDDD", 1)])
def test_one_crane_and_one_agv_in_a_given_order(order, dual_cycles):
    problem = prepare(Settings(agvs=1, containers=3, discharges=3, set=("quay_cranes.count=1", "blocks.count=1")))
    names, moves = np.array(problem.instance.containers), problem.instance.move
    left = {"L": iter(names[moves == Move.LOAD]), "D": iter(names[moves == Move.DISCHARGE])}
    run = problem.play(Schedule([next(left[letter]) for letter in order], ["AGV1"] * 6, ["QC1"] * 6))
    found, last_let_go_s = measure(run), run.custody["end_s"][run.custody["holder"] == Holder.MAIN].max()
    assert (found.dual_cycles, found.ship_time_s) == (dual_cycles, last_let_go_s)
    assert found.crane_moves_per_hour == pytest.approx(6 * 3600 / last_let_go_s)
    assert (found.ship_time_s < found.makespan_s) == order.endswith("D")
    empty = agv_rows(run, State.TRAVELLING)
    empty = empty[np.isin(empty["task"], (Activity.RETURN, Activity.PARK))]
    start_m, end_m = (Replay(run).poses(empty[column], 0).odometer_m for column in ("start_s", "end_s"))
    assert found.agv_empty_km == pytest.approx((end_m - start_m).sum() / 1000)


def test_dwell_and_the_wait_under_a_crane_go_by_where_the_agv_stands(busy_call):
    states, terminal, found = busy_call.states, busy_call.terminal, measure(busy_call)
    standing = states[(states["unit"] < len(terminal.agvs)) & (states["state"] != State.TRAVELLING)]
    spans_s = standing["end_s"] - standing["start_s"]
    in_yard = np.isclose(standing["y_m"], terminal.blocks[0].handover_y_m)
    under_crane = standing["y_m"] < terminal.lanes_of("work")[-1].y_m + 0.1
    assert found.agv_dwell_s == pytest.approx(spans_s[in_yard].sum())
    assert found.agv_quay_wait_s == pytest.approx(spans_s[under_crane & (standing["state"] == State.WAITING)].sum())


def test_a_table_has_the_lines_of_a_call_only_beside_one(feeder_run, call_run):
    loads, call = measure(feeder_run), measure(call_run)
    assert "Restows" not in [row.label for row in loads.rows()]
    assert ("Restows", 0, 1) in [(one.label, one.value, other.value) for one, other in side_by_side([loads, call])]
    assert loads.ship_time_s == loads.makespan_s


def test_the_words_tell_discharges_twins_restows_and_covers(call_run):
    words = {state_words(call_run, row) for row in call_run.states}
    assert {
        "lifting QQTU0000004 out of the ship",
        "carrying QQTU0000006 and QQTU0000007 to the platform",
        "setting QQTU0000005 in the stack",
        "setting QQTU0000005 in the ship",
        "lifting off the hatch covers of bay 2",
        "putting back the hatch covers of bay 2",
    } <= words


def test_an_agv_waits_for_its_turn_where_it_goes_next_and_a_place_far_from_its_holder_is_reserved():
    problem = prepare(Settings(containers=30, discharges=30, agvs=12))
    run = problem.play(poor_schedule(problem.instance, "random", 1))
    replay, seen = Replay(run), set()
    handovers = agv_rows(run, State.WORKING)
    for row in agv_rows(run, State.WAITING):
        if not (station := turn_awaited(run, row)):
            continue
        there = handovers[(handovers["unit"] == row["unit"]) & (handovers["start_s"] >= row["end_s"])][0]
        in_yard = np.isclose(there["y_m"], run.terminal.blocks[0].handover_y_m)
        places = run.terminal.blocks if in_yard else run.terminal.quay_cranes
        assert station == min(places, key=lambda place: abs(place.x_m - there["x_m"])).name
        time_s = (row["start_s"] + row["end_s"]) / 2
        holder, kept = replay.poses(time_s, int(row["cause"])), reservation_awaited(replay, row, time_s)
        away_m = math.dist((float(holder.x_m), float(holder.y_m)), (there["x_m"], there["y_m"]))
        if away_m > 40:
            assert kept.station == station
            seen.add((int(run.boxes["move"][row["box"]]), bool(in_yard)))
        elif away_m < 0.1:
            assert kept is None
    assert len(seen) == 4


@pytest.mark.parametrize("name", ["call_run", "busy_call"])
def test_every_wait_has_a_root_and_the_late_chain_ends_with_the_ship(name, request):
    run = request.getfixturevalue(name)
    replay, states, chain = Replay(run), run.states, late_chain(run)
    for row in states[np.isin(states["state"], (State.WAITING, State.BLOCKED))]:
        found = why_waiting(replay, row["unit"], (row["start_s"] + row["end_s"]) / 2)
        assert states["state"][found.rows[-1]] not in (State.WAITING, State.BLOCKED, State.IDLE), found.sentence
    assert (chain.links[0].start_s, chain.links[-1].end_s) == (0, measure(run).ship_time_s)
    assert run.units[chain.links[-1].unit].kind == "main"
    assert all(one.end_s == after.start_s for one, after in pairwise(chain.links))
    assert "waiting" not in chain.summary_s


def test_moves_have_a_row_for_each_move_of_a_box_and_containers_keep_to_the_loads(call_run, tmp_path):
    export(call_run, tmp_path, 600)
    moves, loads = read(tmp_path / "moves.csv"), read(tmp_path / "containers.csv")
    assert ",".join(moves[0]) == (
        "container,move,lift,block,agv,quay_crane,cell,yard_start_s,yard_end_s,quay_start_s,quay_end_s,"
        "on_platform_s,off_platform_s,cell_s,done_s,ship"
    )
    assert (len(moves), len({row["lift"] for row in moves})) == (13, 11)
    assert all(all(row.values()) for row in moves + loads)
    restow = [(row["move"], row["cell"]) for row in moves if row["container"] == "QQTU0000005"]
    assert restow == [("discharge", "0020184"), ("load", "0060182")]
    assert [(row["container"], row["done_s"]) for row in loads] == [
        (row["container"], row["cell_s"]) for row in moves if row["move"] == "load"
    ]


def test_a_run_of_the_first_release_gives_every_time_of_its_moves(tmp_path):
    run = open_run(RELEASE_1 / "plain.qsrun")
    export(run, tmp_path, 600)
    moves = read(tmp_path / "moves.csv")
    (drop_s,), (pick_s,) = (
        {round(float(row[f"{side}_end_s"]) - float(row[f"{side}_start_s"]), 3) for row in moves}
        for side in ("yard", "quay")
    )
    assert len(moves) == len(run.boxes) and drop_s > 0 and pick_s == run.scenario["quay_cranes"]["portal_pick_s"]
