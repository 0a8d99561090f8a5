"""Runs with buried boxes, nearly full blocks and racks end, and are sound at any moment."""

import numpy as np
import pytest

from agents.mesa_import import mesa
from sim.audit import audit
from sim.engine.playing import advance, trace_of
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation, dispatcher_for
from sim.settings import Settings
from sim.trace.checks import check_run
from tests.benchmarks.soak import CALL_RUNS, LOAD_RUNS, play_and_audit
from tests.schedules import poor_schedule


@pytest.mark.parametrize("case", range(6))
def test_the_soaks_first_yards_are_played_audited_saved_and_opened(case):
    _, moved, problems, *_ = play_and_audit(LOAD_RUNS + CALL_RUNS + case, reports=case == 0)
    assert moved and problems == []


def test_a_run_may_be_cut_short_while_a_load_is_taken_back_off_its_rack():
    racks = ("blocks.racks=true", "blocks.handover_lanes=1")
    settings = Settings(containers=8, agvs=3, dispatch="live", set=racks, breakdown=("AGV1@60+2000",))
    problem = prepare(settings)
    schedule = poor_schedule(problem.instance, "random", 0)
    whole = problem.play(schedule)
    restack = whole.reshuffles[whole.reshuffles["from_bay"] == 0][0]
    simulation = Simulation(mesa.Model(rng=settings.seed), problem, schedule, None, dispatcher_for(problem.policy))
    advance(simulation, restack["lifted_s"] + 1, problem.policy.for_one_run())
    run = trace_of(simulation)
    assert np.isinf(run.yard_moves["set_s"][run.yard_moves["stock"] == restack["stock"]][-1])
    check_run(run)
    (problem,) = audit(run)
    assert "not run to its end" in problem
