"""The forecast against what the machines then do. With no traffic and no variability it has all that it needs."""

from dataclasses import replace

import numpy as np
import pytest

from agents.control.forecast import Forecast, work_left_s
from agents.control.waits import NOW, Waits
from agents.dispatch.live import LiveDispatcher
from agents.mesa_import import mesa
from layouts.cargo.moves import Move
from layouts.routing.routes import Handover
from sim.engine.pipeline import solve_problem
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation
from sim.settings import Settings
from tests.made_up_calls import small_call
from tests.schedules import KINDS, poor_schedule

LOADS = Settings(containers=30, iterations=300, no_traffic=True)
BOTH_WAYS = replace(LOADS, containers=20, discharges=20)


def begun(settings, until_s, kind=None, dispatcher=None):
    problem = prepare(settings)
    schedule = poor_schedule(problem.instance, kind, 1) if kind else solve_problem(problem)[0].schedule
    simulation = Simulation(mesa.Model(rng=0), problem, schedule, None, dispatcher)
    simulation.run_until(until_s)
    forecast = Forecast(Waits(simulation.agents.queues, problem.layout, not settings.no_traffic))
    forecast.look(until_s)
    return simulation, forecast


def readiness(simulation, forecast):
    return forecast.readiness([agv.way.slot for agv in simulation.agents.agvs])


def all_steps_s(forecast):
    tasks = forecast.waits.queues.rows
    steps = [(task, step) for task in tasks for step in forecast.waits.of[task.move] if step != NOW]
    return {step: forecast.time_s(*step) for step in steps}


def call(folder, cranes):
    return Settings(set=(f"quay_cranes.count={cranes}",), iterations=300, no_traffic=True, **small_call(1, folder))


@pytest.mark.parametrize("now_s", [0.0, 333.0])
@pytest.mark.parametrize("kind", [None, KINDS[0]])
@pytest.mark.parametrize("cargo", ["loads", "both ways", "a call with one crane"])
def test_every_step_comes_when_it_was_forecast(cargo, kind, now_s, tmp_path):
    settings = {"loads": LOADS, "both ways": BOTH_WAYS}.get(cargo) or call(tmp_path, cranes=1)
    simulation, forecast = begun(settings, now_s, kind)
    readiness(simulation, forecast)
    expected_s = all_steps_s(forecast)
    simulation.run_until(np.inf)
    assert list(expected_s.values()) == pytest.approx([task.times[step] for task, step in expected_s], abs=1e-3)


def test_each_machine_is_free_when_and_where_its_last_task_leaves_it():
    simulation, forecast = begun(BOTH_WAYS, 200.0)
    tasks, ready = simulation.agents.tasks, readiness(simulation, forecast)
    simulation.run_until(np.inf)

    def last_s(tasks, of_load, of_discharge):
        times_s = [task.times[of_load if task.move is Move.LOAD else of_discharge] for task in tasks]
        return pytest.approx(max([200.0, *times_s]), abs=1e-3)

    for agv, free in enumerate(ready.agvs):
        assert free.time_s == last_s([task for task in tasks if task.agv.unit == agv], "quay_end_s", "yard_end_s")
        if free.time_s > 200:
            assert free.place == (free.last.stop if free.last.move is Move.LOAD else Handover(free.last.block))
    for block, free in enumerate(ready.armgs):
        assert free.time_s == last_s([task for task in tasks if task.block == block], "yard_end_s", "done_s")
    for crane, slots in enumerate(ready.platform_slots):
        own = [task for task in tasks if task.stop.crane == crane]
        assert ready.portals[crane].time_s == last_s(own, "on_platform_s", "quay_end_s")
        assert ready.mains[crane].time_s == last_s(own, "done_s", "on_platform_s")
        for slot, free in enumerate(slots):
            in_slot = [task for task in own if task.platform_slot == slot]
            assert free.time_s == last_s(in_slot, "off_platform_s", "quay_end_s")


def test_with_nothing_queued_all_are_free_now_where_they_stand():
    simulation, forecast = begun(LOADS, 0.0, dispatcher=LiveDispatcher)
    ready, layout = readiness(simulation, forecast), simulation.problem.layout
    assert ready.agvs == [(0.0, slot, None) for slot in layout.start_slots]
    assert ready.mains == [(0.0, (index, crane.x_m), None) for index, crane in enumerate(layout.terminal.quay_cranes)]


def test_cranes_end_where_their_last_moves_take_them(tmp_path):
    simulation, forecast = begun(call(tmp_path, cranes=3), 300.0)
    expected_m = [free.place.x_m for free in readiness(simulation, forecast).mains]
    cranes = simulation.agents.quay_cranes
    assert expected_m != [crane.gantry.position[0] for crane in cranes]
    simulation.run_until(np.inf)
    assert expected_m == [crane.gantry.position[0] for crane in cranes]


def test_a_step_that_is_overdue_comes_no_sooner_than_now():
    _, forecast = begun(replace(LOADS, breakdown=("QC1@100+5000",)), 2000.0)
    open_s = [time_s for (task, step), time_s in all_steps_s(forecast).items() if step not in task.times]
    assert min(open_s) == 2000
    assert max(open_s) < 5100, "it does not know when the repair comes"


def test_it_does_not_see_how_long_a_handling_will_take():
    calm, varied = (begun(replace(LOADS, variability=share), 0.0, KINDS[0])[1] for share in (0.0, 0.5))
    assert list(all_steps_s(calm).values()) == list(all_steps_s(varied).values())


def test_in_traffic_it_is_nearer_the_truth_than_the_plan_is():
    simulation, forecast = begun(Settings("rush", containers=60, iterations=2000), 0.0)
    expected_s = max(free.time_s for free in readiness(simulation, forecast).mains)
    simulation.run_until(np.inf)
    assert abs(expected_s - simulation.time_s) < abs(simulation.planned.makespan_s - simulation.time_s)


def test_the_longest_chain_of_work_is_the_makespan(monkeypatch):
    monkeypatch.setattr("agents.control.forecast.BLUR_S", 1e-6)
    simulation, forecast = begun(BOTH_WAYS, 0.0)
    left_s = work_left_s(forecast.waits)
    ends_s = [time_s + left_s[step] for step, time_s in all_steps_s(forecast).items()]
    assert max(ends_s) == pytest.approx(simulation.planned.makespan_s, abs=1e-3)
    assert min(ends_s) < max(ends_s) - 60
