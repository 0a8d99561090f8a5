"""The dispatcher's forecast gives way to what has happened, however far that was from the usual times."""

import numpy as np
import pytest

from agents.dispatch.baselines import nearest
from agents.dispatch.catalogue import DISPATCHES
from layouts.cargo.moves import Move
from sim.audit import audit
from sim.engine.pipeline import make_run, run_problem
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.dispatching import reluctant
from tests.saving import saved_and_opened


@pytest.mark.parametrize("dispatch", DISPATCHES[1:])
def test_an_armg_that_finishes_early_takes_the_next_discharge_in(dispatch):
    slow_yard = ("blocks.count=1", "armgs.fetch_s=300")
    run = make_run(Settings(containers=0, discharges=2, set=slow_yard, dispatch=dispatch, variability=0.2, seed=7))
    assert run.stall is None and audit(run) == []
    first, second = np.sort(run.actual, order="yard_start_s")
    assert first["done_s"] - first["yard_end_s"] < 250, "it was early"
    assert second["yard_start_s"] - first["done_s"] < 60, "a round, and the way in from the buffer"


@pytest.mark.parametrize(
    ("policy", "cargo"), [(nearest, {"containers": 60}), (reluctant, {"containers": 16, "discharges": 16})]
)
def test_an_agv_has_been_idle_since_its_last_handover_ended(policy, cargo):
    seen = []

    def watching(view):
        seen.extend((view.time_s, *row) for row in view.figures[["agv", "idle_s", "free_in_s"]].tolist())
        return policy(view)

    run = run_problem(prepare(Settings(agvs=16, iterations=300, variability=0.5, seed=8, **cargo), policy=watching))
    rid_s = np.where(run.boxes["move"] == Move.LOAD, run.actual["quay_end_s"], run.actual["yard_end_s"])
    idle = [(time_s, agv, idle_s) for time_s, agv, idle_s, free_in_s in seen if free_in_s == 0]
    assert sum(idle_s < time_s for time_s, _, idle_s in idle) > 10
    for time_s, agv, idle_s in idle:
        assert idle_s == pytest.approx(time_s - rid_s[(run.boxes["agv"] == agv) & (rid_s <= time_s)].max(initial=0))
    saved_and_opened(run)
