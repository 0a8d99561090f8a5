"""When `live` plans again, and what it says of that."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from agents.records import PlanCause
from sim.analysis.decisions import decision_reasons
from sim.analysis.export import export
from sim.analysis.plans import cause_words, change_words, plan_in_hand
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.saving import saved_and_opened

LOADS = Settings(containers=80, iterations=5000, dispatch="live")


@pytest.fixture(scope="module")
def halted():
    return make_run(replace(LOADS, breakdown=("QC2@600+500",)))


@pytest.mark.parametrize("cargo", [{"containers": 80}, {"containers": 50, "discharges": 50, "agvs": 14}])
def test_with_nothing_in_its_way_it_carries_out_the_plan(cargo):
    settings = replace(LOADS, no_traffic=True, **cargo)
    live, plan = make_run(settings), make_run(replace(settings, dispatch="plan"))
    assert len(live.plans) == 0 and live.makespan_s < 1.015 * plan.makespan_s
    machines = [
        sorted(zip(one.containers, one.agvs, one.quay_cranes, strict=True)) for one in (live.schedule, plan.schedule)
    ]
    assert machines[0] == machines[1]


def test_a_breakdown_and_its_repair_each_bring_a_plan_that_says_what_it_changed(halted):
    first, *_ = plans = saved_and_opened(halted).plans
    (repair,) = plans[plans["cause"] == PlanCause.REPAIR]
    assert (first["time_s"], cause_words(halted, first)) == (600, "QC2 broke down")
    assert (repair["time_s"], cause_words(halted, repair)) == (1100, "QC2 was repaired")
    assert first["other_crane"] >= 5 and f"{first['other_crane']} to another quay crane" in change_words(first)[1]
    assert [plan_in_hand(halted, time_s) for time_s in (599, 600)] == [1, 2]
    assert repair["end_s"] == pytest.approx(halted.makespan_s, rel=0.05)


def test_a_decision_names_the_plan_that_it_followed(halted):
    first, last = (decision_reasons(halted, one)[0] for one in halted.decisions[[0, -1]])
    assert first == "It was given out under the first plan."
    assert last.startswith(f"It was given out under plan {len(halted.plans) + 1}, made at ")


def test_the_plans_are_exported_and_are_a_frame(halted, tmp_path):
    export(halted, tmp_path)
    first, *rest = csv.DictReader((tmp_path / "plans.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (first["cause"], first["machine"], float(first["time_s"])) == ("breakdown", "QC2", 600)
    assert list(halted.frame("plans")) == list(first) and len(halted.frame("plans")) == 1 + len(rest)


def test_a_run_that_drifts_from_its_plan_is_planned_again_and_ends_sooner():
    settings = replace(LOADS, containers=160, variability=0.8)
    runs = [[make_run(replace(settings, dispatch=one, seed=seed)) for one in ("live", "plan")] for seed in range(3)]
    for live, _ in runs:
        assert set(live.plans["cause"]) == {PlanCause.DRIFT} and (np.abs(live.plans["late_s"]) > 200).all()
    assert sum(live.makespan_s for live, _ in runs) < 0.97 * sum(plan.makespan_s for _, plan in runs)


def test_a_plan_has_only_the_next_hours_of_a_long_call():
    run = make_run(replace(LOADS, containers=1000, iterations=500, breakdown=("AGV1@100+100",), no_traffic=True))
    assert audit(run) == [] and PlanCause.NEXT_HOURS in run.plans["cause"]
    assert run.plans["lifts"].max() < 550, "four hours of four cranes, at about 30 lifts an hour"
    assert run.makespan_s < 1.02 * run.plan.makespan_s
