"""Plans that start from a snapshot: frozen work, ready and release times, and tasks that come in mid-run."""

from dataclasses import replace

import numpy as np
import pytest

from optimiser import Stop, evaluate
from optimiser.model.from_layout import instance_of
from optimiser.model.snapshot import Snapshot
from optimiser.model.time_names import LIFT_TIMES
from sim.audit import audit
from sim.engine.playing import trace_of
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.buried_yards import buried_settings
from tests.planning_again import BRIEFLY, begun, replanned_run
from tests.saving import saved_and_opened


def to_the_end(simulation):
    simulation.run_until(np.inf)
    return trace_of(simulation)


def test_a_run_that_could_be_planned_again_but_is_not_is_the_playback_of_its_plan():
    problem = prepare(Settings(containers=20, discharges=20))
    run = to_the_end(begun(problem))
    assert run.makespan_s == problem.play(run.schedule).makespan_s


def test_a_snapshot_of_some_lifts_gives_the_instance_of_just_those(tmp_path):
    layout = (problem := prepare(buried_settings(2, tmp_path))).layout
    whole, lifts = problem.instance, np.arange(5, 25)
    part = instance_of(layout, Snapshot.at_start(layout, lifts))
    assert part.containers == whole.containers[5:25]
    assert part.haul_s.tolist() == whole.haul_s[5:25].tolist()
    assert part.after == tuple(tuple(one - 5 for one in earlier if one in lifts) for earlier in whole.after[5:25])


@pytest.mark.parametrize("racks", ["false", "true"])
def test_lifts_that_have_begun_keep_their_machines_and_their_times(racks):
    problem = prepare(Settings(containers=20, discharges=20, no_traffic=True, set=(f"blocks.racks={racks}",)))
    undisturbed, simulation = to_the_end(begun(problem)), begun(problem)
    simulation.run_until(400.0)
    plan = simulation.plan_again(Stop(iterations=500))
    run, frozen = to_the_end(simulation), set(undisturbed.containers) - set(plan.schedule.containers)
    has_begun = np.fmin(undisturbed.actual["yard_start_s"], undisturbed.actual["on_platform_s"]) < 400
    assert set(np.array(undisturbed.containers)[has_begun]) <= frozen and 10 < len(frozen) < 35
    for name in frozen:
        before, after = undisturbed.containers.index(name), run.containers.index(name)
        assert run.boxes[["agv", "quay_crane"]][after] == undisturbed.boxes[["agv", "quay_crane"]][before]
        assert run.actual["done_s"][after] <= undisturbed.actual["done_s"][before] + 1e-6
    assert audit(run) == []


@pytest.mark.parametrize("seed", [0, 4, 8, 20])
def test_without_traffic_the_agents_give_every_time_of_a_plan_for_added_lifts(seed, tmp_path):
    """They are added as the first plan's last lifts are under way, from a yard that has been dug in since time 0."""
    problem = prepare(replace(buried_settings(seed, tmp_path), no_traffic=True, agvs=1, strategy="random"))
    simulation = begun(problem, later := range(0, 24, 2))
    now_s = float(simulation.planned.quay_start_s.max()) + 1
    simulation.run_until(now_s)
    plan = simulation.plan_again(BRIEFLY, {lift: now_s + 40 * lift for lift in later})
    run, times = to_the_end(simulation), evaluate(plan.instance, plan.schedule)
    rows = [run.containers.index(name) for name in plan.schedule.containers]
    assert plan.instance.ready.main_s.max() > 0 and len(rows) == 12
    for name in LIFT_TIMES:
        assert run.actual[name][rows] == pytest.approx(now_s + getattr(times, name), abs=1e-3)
    assert audit(run) == []


def test_no_lift_is_begun_before_it_is_released_and_the_terminal_waits_for_it():
    problem = prepare(Settings(containers=8))
    simulation = begun(problem, later=[6, 7])
    simulation.run_until(2000.0)
    assert simulation.lifts_done == 6 and not simulation.is_over
    simulation.plan_again(BRIEFLY, {6: 2000.0, 7: 3000.0})
    run = to_the_end(simulation)
    lifted_s = {run.stock_name(move["stock"]): move["lifted_s"] for move in run.yard_moves}
    assert 2000 < lifted_s["C7"] < 2100 and 3000 < lifted_s["C8"] < 3100
    assert run.stall is None and audit(run) == []


def test_a_new_plan_turns_to_the_crane_that_a_poor_one_left_idle():
    problem = prepare(Settings(containers=40))
    solved = to_the_end(begun(problem))
    one_crane = replace(solved.schedule, quay_cranes=("QC1",) * 40)
    simulation = begun(problem, schedule=one_crane)
    simulation.run_until(100.0)
    simulation.plan_again(Stop(iterations=2000))
    assert to_the_end(simulation).makespan_s < 1.3 * solved.makespan_s < 0.5 * problem.play(one_crane).makespan_s


@pytest.mark.parametrize("seed", range(18))
def test_disturbed_runs_that_are_planned_again_finish_and_pass_the_audit(seed, tmp_path):
    problem, run, plans = replanned_run(seed, tmp_path)
    assert plans > 0 and audit(run) == []
    evaluate(problem.instance, saved_and_opened(run).schedule)
