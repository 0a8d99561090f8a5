"""Plans that start from a snapshot: frozen work, ready and release times, and tasks that come in mid-run."""

import numpy as np
import pytest

from optimiser.model.from_layout import instance_of
from optimiser.model.schedule import Schedule
from optimiser.model.snapshot import Snapshot
from optimiser.model.time_names import LIFT_TIMES
from sim.audit import audit
from sim.engine.pipeline import starting_plan
from sim.engine.playing import trace_of
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.buried_yards import buried_settings
from tests.dispatching import problems_of_schedule
from tests.planning_again import begun, replanned_run
from tests.saving import saved_and_opened


def to_the_end(simulation):
    simulation.run_until(np.inf)
    return trace_of(simulation)


def test_a_snapshot_of_some_lifts_gives_the_instance_of_just_those(tmp_path):
    layout = (problem := prepare(buried_settings(2, tmp_path))).layout
    whole, lifts = problem.instance, np.arange(5, 25)
    part = instance_of(layout, Snapshot.at_start(layout, lifts))
    assert part.containers == whole.containers[5:25]
    assert part.haul_s.tolist() == whole.haul_s[5:25].tolist()
    assert part.after == tuple(tuple(one - 5 for one in earlier if one in lifts) for earlier in whole.after[5:25])


@pytest.mark.parametrize("racks", ["false", "true"])
def test_lifts_that_have_begun_keep_their_machines(racks):
    problem = prepare(Settings(containers=30, discharges=30, no_traffic=True, set=(f"blocks.racks={racks}",)))
    simulation = begun(problem)
    simulation.run_until(400.0)
    so_far, plan = trace_of(simulation), simulation.add_lifts({})
    has_begun = np.fmin(so_far.actual["yard_start_s"], so_far.actual["quay_start_s"]) < 400
    run, carried = to_the_end(simulation), len(plan.snapshot.ready.carrying)
    assert has_begun.sum() > 10 and len(plan.schedule) > 15 and carried
    for before in np.flatnonzero(has_begun):
        after = run.containers.index(name := so_far.containers[before])
        assert name not in plan.schedule.containers[carried:]
        assert run.boxes[["agv", "quay_crane"]][after] == so_far.boxes[["agv", "quay_crane"]][before]
    assert audit(run) == []


@pytest.mark.parametrize("seed", range(3))
def test_without_traffic_the_agents_give_every_time_of_a_plan_for_added_loads(seed):
    """They are added as the first plan's last lifts are under way."""
    problem = prepare(Settings(containers=24, no_traffic=True, agvs=1, cargo_seed=seed))
    simulation = begun(problem, later := range(0, 24, 2))
    now_s = float(simulation.planned.quay_start_s.max()) + 1
    simulation.run_until(now_s)
    plan = simulation.add_lifts(dict.fromkeys(later, now_s))
    run = to_the_end(simulation)
    rows = [run.containers.index(name) for name in plan.schedule.containers]
    assert plan.instance.ready.main_s.max() > 0 and len(rows) == 12
    for name in LIFT_TIMES:
        assert run.actual[name][rows] == pytest.approx(now_s + getattr(plan.times, name), abs=1e-3)
    assert audit(run) == []


def test_planning_again_costs_a_dual_cycling_call_next_to_nothing():
    """Loads must be able to pass the discharges that are on their way to the blocks."""
    problem = prepare(Settings(containers=100, discharges=100, agvs=16, no_traffic=True, iterations=2000))
    schedule, _ = starting_plan(problem, threads=1)
    simulation, carried = begun(problem, schedule=schedule), 0
    for time_s in range(400, 3600, 400):
        simulation.run_until(time_s)
        carried += len(simulation.add_lifts({}).snapshot.ready.carrying)
    assert carried > 16
    assert to_the_end(simulation).makespan_s < 1.03 * problem.play(schedule).makespan_s


def test_no_lift_is_begun_before_it_is_released_and_the_terminal_waits_for_it():
    problem = prepare(Settings(containers=8))
    simulation = begun(problem, later=[6, 7])
    simulation.run_until(2000.0)
    assert simulation.lifts_done == 6 and not simulation.is_over
    simulation.add_lifts({6: 2000.0, 7: 3000.0})
    run = to_the_end(simulation)
    lifted_s = {run.stock_name(move["stock"]): move["lifted_s"] for move in run.yard_moves}
    assert 2000 < lifted_s["C7"] < 2100 and 3000 < lifted_s["C8"] < 3100
    assert run.stall is None and audit(run) == []


def test_a_new_plan_turns_to_the_crane_that_a_poor_one_left_idle():
    problem = prepare(Settings(containers=80))
    solved = to_the_end(begun(problem))
    one_crane = Schedule(solved.schedule.containers, solved.schedule.agvs, ("QC1",) * 80)
    simulation = begun(problem, schedule=one_crane)
    simulation.run_until(100.0)
    simulation.add_lifts({})
    assert to_the_end(simulation).makespan_s < 1.3 * solved.makespan_s < 0.5 * problem.play(one_crane).makespan_s


@pytest.mark.parametrize("seed", range(18))
def test_disturbed_runs_that_are_planned_again_finish_and_pass_the_audit(seed, tmp_path):
    problem, run = replanned_run(seed, tmp_path)
    assert len(run.plans) > 0 and audit(run) == []
    assert problems_of_schedule(problem, saved_and_opened(run)) == []
