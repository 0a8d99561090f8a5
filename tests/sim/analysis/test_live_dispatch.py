"""What the readers say of runs under live dispatch, set against where the machines really are."""

import csv
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from agents.records import GIVEN, TAKEN_BACK, Activity, Holder, State
from layouts.cargo.moves import Move
from sim.analysis.causes import late_chain, why_waiting
from sim.analysis.decisions import decision_headline, decision_reasons, decisions_of_agv, rule_words
from sim.analysis.export import export
from sim.analysis.measures import LiveMeasures, measure
from sim.analysis.moves import ship_time_s
from sim.analysis.reservations import reservation_awaited
from sim.audit import audit
from sim.engine.given_schedule import read_schedule_for
from sim.engine.pipeline import make_run, run_problem
from sim.engine.problem import prepare
from sim.report.arcs import arcs_of
from sim.report.run_page import run_labels
from sim.settings import Settings
from sim.trace.replay import Replay
from sim.viewer.recording.film import labels_for
from sim.viewer.recording.record import describe
from sim.words import state_clause, state_words, turn_awaited
from tests.dispatching import CARGO, at_random, drawn_run

SMALL = Settings(containers=24, iterations=300, dispatch="live")


@pytest.fixture(scope="module", params=range(len(CARGO)), ids=CARGO)
def drawn(request, tmp_path_factory):
    seed = request.param
    return drawn_run(seed, tmp_path_factory.mktemp("cargo"), "live" if seed % 2 else at_random(seed))


@pytest.fixture(scope="module")
def run(drawn):
    return drawn[1]


@pytest.fixture(scope="module")
def crane_down():
    return make_run(replace(SMALL, breakdown=("QC2@150+400",)))


def test_what_was_carried_out_is_a_schedule_that_plays(drawn, tmp_path):
    problem, run = drawn
    export(run, tmp_path, 600)
    again = replace(problem, policy=None).play(read_schedule_for(problem, tmp_path / "schedule.csv"))
    assert audit(again) == []
    assert again.containers == run.containers
    for column in ("agv", "quay_crane"):
        assert (again.boxes[column] == run.boxes[column]).all()
    assert (
        again.boxes["block"]
        == np.where(run.boxes["drawn_block"] < 0, *(run.boxes[name] for name in ("block", "drawn_block")))
    ).all()
    for block in np.unique(run.boxes["block"]):
        own = (run.boxes["block"] == block) & (run.boxes["drawn_block"] < 0)
        turns = [np.argsort(one.actual["yard_start_s"][own], stable=True) for one in (run, again)]
        assert (turns[0] == turns[1]).all()


def test_the_late_chain_leads_on_from_a_machine_with_no_lift(run):
    chain = late_chain(run)
    assert (chain.links[0].start_s, chain.links[-1].end_s) == pytest.approx((0, ship_time_s(run)), abs=1e-6)
    assert all(before.end_s == after.start_s for before, after in pairwise(chain.links))
    assert "waiting" not in chain.summary_s
    assert chain.summary_s.get("dispatch", 0) < 0.03 * ship_time_s(run)


def test_every_wait_has_a_sentence_with_no_machine_twice(run):
    replay = Replay(run)
    held = run.states[np.isin(run.states["state"], (State.WAITING, State.IDLE))]
    for row in held[:: 1 + len(held) // 150]:
        why = why_waiting(replay, int(row["unit"]), (row["start_s"] + row["end_s"]) / 2)
        assert len(set(why.units)) == len(why.units)
        assert why.sentence.endswith(state_clause(run, run.states[why.rows[-1]]))


def test_an_agv_that_a_crane_holds_up_is_said_to_wait_at_that_crane(run):
    for row in run.states:
        if (place := turn_awaited(run, row)) and (cause := run.units[row["cause"]]).kind in ("portal", "gantry"):
            assert place == cause.machine


def test_a_place_is_said_to_be_reserved_only_for_an_agv_with_a_lift_there(run):
    replay = Replay(run)
    for row in run.states[run.states["state"] == State.WAITING]:
        if kept := reservation_awaited(replay, row, time_s := (row["start_s"] + row["end_s"]) / 2):
            last = {one["box"]: one for one in run.decisions if one["time_s"] <= time_s}.values()
            its = [one for one in last if one["kind"] == GIVEN and one["agv"] == row["cause"]]
            places = {run.terminal.quay_cranes[one["quay_crane"]].name for one in its}
            assert kept.station in places | {run.terminal.blocks[run.boxes["block"][one["box"]]].name for one in its}


def check_armg_words(run):
    """Returns how many loads go inland."""
    replay, count = Replay(run), 0
    for row in run.states[(run.states["task"] == Activity.CARRY) & (run.states["state"] == State.TRAVELLING)]:
        if run.units[row["unit"]].kind == "armg":
            before_m, after_m = replay.spreaders([row["start_s"], row["end_s"]], [row["unit"]] * 2)[1]
            assert state_words(run, row).endswith("stack" if after_m > before_m else "handover point")
            count += after_m > before_m and run.boxes["move"][row["box"]] == Move.LOAD
    return count


def test_an_armg_is_said_to_go_the_way_that_it_goes(run):
    check_armg_words(run)


def test_an_armg_is_said_to_put_a_load_back():
    run = make_run(replace(SMALL, breakdown=("QC1@20+400", "QC2@20+400")))
    assert check_armg_words(run) > 0


def test_an_agvs_line_in_the_space_time_diagram_is_at_a_station_only_when_the_agv_is(run):
    replay, terminal = Replay(run), run.terminal
    for arc in arcs_of(run, range(len(run.boxes))):
        if arc.layer == "agv" and arc.end_station == 1:
            assert replay.poses(arc.end_s, arc.unit).y_m == pytest.approx(terminal.blocks[0].handover_y_m, abs=0.1)
        elif arc.layer == "agv" and arc.end_station == 2:
            assert replay.poses(arc.end_s, arc.unit).y_m < terminal.slots[0].y_m - 1


def test_a_main_trolley_with_no_lift_counts_as_waiting(run):
    expected_s = 0.0
    for unit in Replay(run).mains:
        rows = run.states[run.states["unit"] == unit]
        rows = rows[: -1 if rows["state"][-1] == State.IDLE else None]
        while len(rows) and rows["box"][-1] < 0:
            rows = rows[:-1]
        expected_s += (rows["end_s"] - rows["start_s"])[np.isin(rows["state"], (State.WAITING, State.IDLE))].sum()
    assert measure(run).main_wait_s == pytest.approx(expected_s)
    assert LiveMeasures(run).at(run.makespan_s).main_wait_s == pytest.approx(expected_s)


def test_the_planned_machines_are_those_of_the_solvers_plan(crane_down):
    plan = make_run(replace(crane_down.settings, dispatch="plan"))
    rows = [plan.containers.index(name) for name in crane_down.containers]
    for column in ("agv", "quay_crane"):
        assert (crane_down.assignments.planned[column] == plan.boxes[column][rows]).all()
        assert (crane_down.boxes[column] != plan.boxes[column][rows]).any()


def test_a_broken_crane_is_named_for_the_lifts_that_are_taken_back(crane_down, tmp_path):
    taken = crane_down.decisions[crane_down.decisions["kind"] == TAKEN_BACK][0]
    assert re.fullmatch(r"At 2:30, AGV\d loses \S+", decision_headline(crane_down, taken))
    assert decision_reasons(crane_down, taken) == ["The lift was taken back, since QC2 was broken down."]
    export(crane_down, tmp_path, 600)
    with open(tmp_path / "decisions.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    first = next(row for row in rows if row["decision"] == "taken back")
    assert (len(rows), float(first["time_s"]), first["cause"], first["empty_s"]) == (
        len(crane_down.decisions),
        150,
        "QC2",
        "",
    )


def test_a_lone_agv_is_what_an_idle_crane_waits_for():
    run = make_run(replace(SMALL, agvs=1, containers=6, breakdown=("AGV1@400+300",)))
    chain, replay = late_chain(run), Replay(run)
    assert chain.summary_s["broken down"] == pytest.approx(300)
    mains = [int(unit) for unit in replay.mains if run.states["state"][replay.state_rows(600, unit)] == State.IDLE]
    roots = {why.root for unit in mains if len((why := why_waiting(replay, unit, 600)).units) > 1}
    assert roots == {0}


def test_the_words_for_a_policy_of_ones_own_are_the_facts_of_its_choice():
    shown = []

    def farthest(view):
        choice = max(view.choices, key=lambda one: one.free_in_s + one.empty_s)
        rivals = [
            one for one in view.choices if (one.container, one.quay_crane) == (choice.container, choice.quay_crane)
        ]
        shown.append((choice, rivals))
        return choice

    run = run_problem(prepare(replace(SMALL, dispatch="farthest"), policy=farthest))
    choice, rivals = shown[0]
    soonest = min(rivals, key=lambda one: one.empty_s)
    assert (
        decision_headline(run, run.decisions[0])
        == f"At 0:00, {choice.agv} gets {choice.container} for {choice.quay_crane}"
    )
    words = " ".join(decision_reasons(run, run.decisions[0]))
    assert f"a drive of {choice.empty_s:.0f} s to {choice.block}" in words
    gain_s = choice.empty_s - soonest.empty_s
    assert f"Of the {len(rivals)} AGVs on offer, {soonest.agv} could have been there {gain_s:.0f} s sooner" in words
    assert rule_words(run).startswith("Your own policy")


def test_an_agv_is_explained_by_the_lift_that_it_carries(run):
    for held in run.custody[run.custody["holder"] == Holder.AGV]:
        decisions = decisions_of_agv(run, int(held["index"]), held["end_s"] - 1e-3)
        assert run.lifts[held["box"]] in decisions["box"]
        assert all(decision_reasons(run, decision) for decision in decisions)


def test_labels_name_the_dispatch_unless_it_is_the_plan(crane_down):
    plan, own = (replace(crane_down, settings=replace(SMALL, dispatch=name)) for name in ("plan", "C:\\a\\mine.py:f"))
    live = replace(crane_down, settings=SMALL)
    assert [one.label.partition("AGVs")[2] for one in (plan, live, own)] == [
        "",
        ", live dispatch",
        ", mine.py:f dispatch",
    ]
    assert run_labels([plan, live]) == labels_for([plan, live]) == ["fixed plan", "live dispatch"]
    assert describe([live])[1].endswith("boxes, live dispatch")
    assert "dispatch" not in describe([plan, live])[1]
