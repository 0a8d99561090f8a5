"""Under live dispatch, the work of a machine that is cleared goes to the others."""

from dataclasses import replace

import numpy as np
import pytest

from agents.records import Activity, PlanCause, State
from sim.analysis.moves import ship_time_s
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.replay import Replay
from tests.folders import CASES
from tests.saving import saved_and_opened
from tests.stowage_plans import baplie

CLEARING, LONG_S = "failures.clear_after_s=300", 20_000
POLICIES = pytest.mark.parametrize("dispatch", ["live", "nearest"])


def ended_early(settings):
    run = saved_and_opened(make_run(settings))
    assert audit(run) == [] and run.makespan_s < LONG_S / 2
    return run


@POLICIES
@pytest.mark.parametrize("strategy", ["random", "fixed"])
def test_the_pinned_boxes_of_a_cleared_crane_go_to_the_others(dispatch, strategy):
    changes, down = (CLEARING, "cargo.pinned_share=1"), (f"QC2@500+{LONG_S}",)
    settings = Settings(containers=40, discharges=40, iterations=500, strategy=strategy, set=changes, breakdown=down)
    run = ended_early(replace(settings, dispatch=dispatch))
    assert run.plans[run.plans["cause"] == PlanCause.CLEARING]["other_crane"][0] >= 10
    cells = [
        table[[f"{prefix}x_m", f"{prefix}y_m", f"{prefix}tier"]]
        for table, prefix in ((run.aboard, ""), (run.boxes[run.boxes["move"] == 1], "ship_"))
    ]
    at_first = [cell for table in cells for cell in table.tolist()]
    assert len(set(at_first)) == len(at_first), "no two boxes lay in one cell"
    assert all(tier == 0 or (x_m, y_m, tier - 1) in at_first for x_m, y_m, tier in at_first), "and none in mid-air"


def test_without_clearing_pinned_boxes_wait_for_their_crane():
    settings = Settings(containers=40, set=("cargo.pinned_share=1",), breakdown=(f"QC2@500+{LONG_S}",), iterations=500)
    run = make_run(replace(settings, dispatch="live"))
    assert run.makespan_s > LONG_S and any("failures.clear_after_s" in notice for notice in run.notices)


def test_a_cleared_cranes_boxes_stay_with_their_ship():
    ships = CASES / "ships"
    settings = Settings(str(ships / "two-berths.toml"), load_list=str(ships / "by-crane.csv"), iterations=2000)
    calm = make_run(settings)
    run = make_run(replace(settings, dispatch="live", set=(CLEARING,), breakdown=(f"QC4@100+{LONG_S}",)))
    assert run.makespan_s < LONG_S
    assert dict(zip(run.containers, run.boxes["ship"], strict=True)) == dict(
        zip(calm.containers, calm.boxes["ship"], strict=True)
    )


@pytest.fixture
def five_bays(tmp_path):
    cells = [(bay, row, tier) for bay in range(2, 42, 8) for row in range(4) for tier in (2, 4, 6)]
    (tmp_path / "plan.edi").write_text(baplie(cells))
    return Settings(stowage=str(tmp_path / "plan.edi"), iterations=2000, dispatch="live")


@POLICIES
@pytest.mark.parametrize("dead", [0, 1, 2])
def test_a_cleared_crane_is_pushed_aside_and_the_others_work_her_bays(five_bays, dispatch, dead):
    changes = (CLEARING, "quay.length_m=400", "ships.1.x_m=200", "quay_cranes.count=3")
    run = ended_early(replace(five_bays, dispatch=dispatch, set=changes, breakdown=(f"QC{dead + 1}@400+{LONG_S}",)))
    x_m, _, _ = Replay(run).spreaders(np.array([400.0, 700, run.makespan_s]), np.full(3, Replay(run).gantries[dead]))
    assert x_m[0] == x_m[1] != x_m[2]
    if dispatch == "live" and dead != 1:
        fewer = make_run(replace(five_bays, set=(*changes[:-1], "quay_cranes.count=2"), dispatch="plan"))
        assert ship_time_s(run) < 1.1 * ship_time_s(fewer) + 300


def test_bays_that_no_other_crane_can_reach_wait_with_a_notice(five_bays):
    changes = (CLEARING, "quay.length_m=200", "ships.1.x_m=76", "quay_cranes.count=3", "blocks.count=3")
    run = make_run(replace(five_bays, set=changes, breakdown=(f"QC1@0+{LONG_S}",)))
    is_late = run.actual["done_s"] > LONG_S
    assert 0 < is_late.sum() <= 24 and set(run.boxes["quay_crane"][is_late]) >= {0} and audit(run) == []
    assert any("No other crane can reach bay" in notice for notice in run.notices)


@POLICIES
def test_a_cleared_agv_hands_over_its_box_and_gets_no_other(dispatch):
    settings = Settings(containers=120, iterations=5000, dispatch=dispatch, set=(CLEARING,))
    states = make_run(settings).states
    hauls = states[(states["unit"] == 2) & (states["state"] == State.TRAVELLING) & (states["task"] == Activity.CARRY)]
    time_s = round(hauls["start_s"][hauls["start_s"] > 600][0]) + 5
    run = ended_early(replace(settings, breakdown=(f"AGV3@{time_s}+{LONG_S}",)))
    (handed_s,) = run.actual["quay_end_s"][(run.boxes["agv"] == 2) & (run.actual["quay_end_s"] > time_s)]
    assert time_s + 300 < handed_s < time_s + 900
