"""A breakdown that is added in mid-run gives the very run that the settings would have given."""

from dataclasses import replace

import numpy as np
import pytest

from agents.mesa_import import mesa
from sim.engine.pipeline import starting_plan
from sim.engine.playing import advance, trace_of
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation, dispatcher_for
from sim.settings import Settings
from sim.trace.run import TABLES
from tests.made_up_calls import small_call


@pytest.mark.parametrize("seed", range(10))
def test_breakdowns_in_mid_run_are_as_if_they_had_been_set(seed, tmp_path):
    rng = np.random.default_rng(seed)
    cargo = small_call(seed, tmp_path) if seed % 3 else {"containers": 24}
    cargo["set"] = (f"failures.clear_after_s={seed // 8 * 10}",) if seed >= 6 else ()
    problem = prepare(Settings(iterations=300, variability=0.2, dispatch=("plan", "live")[seed % 2], **cargo))
    plan, choose = starting_plan(problem, threads=1), problem.policy and problem.policy.for_one_run()
    simulation = Simulation(mesa.Model(), problem, *plan, dispatcher_for(problem.policy))
    machines = [unit.machine for unit in simulation.agents.units]
    for time_s in range(0, 1500, 30):
        advance(simulation, time_s, choose)
        if not simulation.is_over:
            simulation.break_down(f"{rng.choice(machines)}@{time_s + rng.choice([0, 0, 4])}+{rng.choice([7, 30, 100])}")
    advance(simulation, np.inf, choose)
    run = trace_of(simulation)
    assert len(run.settings.breakdown) > 20 and run.stall is None
    expected = replace(problem, settings=run.settings).play(*plan)
    for name in TABLES:
        assert getattr(run, name).tobytes() == getattr(expected, name).tobytes(), name
