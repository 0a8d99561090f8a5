"""What a run says of machines that were broken for long."""

from dataclasses import replace

import pytest

from agents.records import NOT_CLEARED, State
from sim.analysis.causes import why_waiting
from sim.analysis.crane_paths import crane_paths, lift_spans
from sim.analysis.measures import measure
from sim.analysis.repairs import repair_notices
from sim.engine.pipeline import run_problem
from sim.engine.problem import prepare
from sim.trace.replay import Replay
from sim.words import state_words
from tests.clearing import FEEDER, LONG_S, cleared, creeping, outage, played, pushed
from tests.sim.staged_traces import edited, unit


@pytest.mark.parametrize("machine", ["QC1", "ARMG1", "AGV1"])
def test_a_long_wait_for_a_repair_names_the_key(machine):
    (notice,) = cleared(machine, 200, None).notices
    assert notice.startswith(f"The run waited 2 h 00 min for the repair of {machine}.")
    assert "failures.clear_after_s" in notice and "--dispatch live" in notice


def test_so_does_one_after_the_ship_has_sailed():
    settings = replace(FEEDER, containers=0, discharges=1, breakdown=tuple(f"ARMG{n}@0+3600" for n in range(1, 5)))
    run = run_problem(prepare(settings), threads=1)
    (notice,) = run.notices
    assert f"for the repair of ARMG{run.boxes['block'][0] + 1}." in notice


def test_a_short_wait_has_no_notice_and_nor_has_a_machine_that_nobody_waits_for():
    assert played(("QC1@200+800",)).notices == ()
    assert cleared("ARMG1", int(played().makespan_s) - 20, None).notices == ()


def test_under_a_plan_the_lifts_that_wait_for_a_cleared_crane_are_counted():
    run = cleared("QC1", 400, 60)
    waited = ((run.boxes["quay_crane"] == 0) & (run.actual["quay_start_s"] >= 400 + LONG_S)).sum()
    (notice,) = run.notices
    assert notice.startswith(f"QC1 was cleared, but {waited} lifts had to wait for its repair at 2:06:40. A plan")
    assert creeping().notices == ()


def test_under_a_dispatcher_only_those_that_no_other_crane_can_reach():
    run = cleared("QC1", 400, 60)
    run = replace(run, settings=replace(run.settings, dispatch="live"))
    assert repair_notices(run) == []
    waiting = (run.boxes["quay_crane"] == 0) & (run.actual["done_s"] > LONG_S)
    (notice,) = repair_notices(edited(run, "boxes", waiting.nonzero()[0][:2], cell=20182, ship_x_m=30.0))
    assert "but 2 lifts had to wait" in notice and notice.endswith("No other crane can reach bay 02.")


def test_a_cleared_machine_counts_as_broken_and_says_what_it_does():
    run = creeping()
    rows = outage(run, "AGV1")
    words, box = [state_words(run, row) for row in rows], run.containers[rows["box"][0]]
    assert measure(run).broken_s == pytest.approx(LONG_S)
    assert words[0] == "broken down" and words[-1] == "broken down, and has been cleared"
    assert words[1].startswith(f"broken down, and being cleared: hauling {box} to QC")
    assert run.frame("states")["clearing"].notna().sum() == (rows["clearing"] != NOT_CLEARED).sum()


def test_a_push_is_told_as_one(tmp_path):
    run, _ = pushed(tmp_path)
    rows = outage(run, "QC2 gantry")
    push_s = rows["start_s"][rows["clearing"] == State.TRAVELLING][0]
    why = why_waiting(Replay(run), unit(run, "QC2 gantry"), push_s + 1)
    assert why.sentence == "QC2 gantry is broken down, and being pushed aside by QC1"
    assert push_s in [one.start_s for one in crane_paths(run)[1].interference]


def test_a_lift_that_a_cleared_crane_finishes_has_its_span():
    run = cleared("QC1", 400, 60)
    assert sorted(lift_spans(run)["box"].tolist()) == list(range(len(run.boxes)))
    assert lift_spans(run)["end_s"] == pytest.approx(run.actual["done_s"][lift_spans(run)["box"]])
