import math
from dataclasses import replace

import pytest

from optimiser import Stop, traffic_feedback
from optimiser.traffic_feedback import Trial, solve_with_feedback
from sim.audit import audit
from sim.engine.pipeline import make_run, run_problem, solve_problem
from sim.engine.problem import prepare
from sim.engine.traffic_aware import try_schedule
from sim.settings import Settings


def search(simulate, **stop):
    instance = prepare(Settings(containers=12)).instance
    return solve_with_feedback(
        instance, simulate, "auto", stop=Stop(**stop), seed=0, handover="direct", progress=lambda done: None
    )


@pytest.mark.parametrize(("strategy", "again"), [("random", True), ("grouped", False)])
def test_in_a_jam_it_beats_the_plain_plan_and_the_run_plays_what_it_found(strategy, again):
    """The search is made `again` on more threads, which must not change it."""
    plain = Settings("rush", containers=36, strategy=strategy, iterations=3000)
    problem = prepare(replace(plain, traffic_aware=True))
    result, simulated_s = solve_problem(problem, threads=1)
    run = run_problem(problem, threads=3) if again else problem.play(result.schedule)
    assert run.makespan_s == simulated_s < make_run(plain).makespan_s
    assert run.containers == result.schedule.containers
    assert audit(run) == []


def test_it_keeps_the_plain_plan_when_every_other_simulates_worse():
    seen = []

    def simulate(schedule):
        seen.append(schedule)
        return Trial(5000 + len(seen), 90, 70)

    result, simulated_s = search(simulate, iterations=200)
    assert (result.schedule, simulated_s) == (seen[0], 5001)
    assert seen[0] == solve_problem(prepare(Settings(containers=12, iterations=200)))[0].schedule
    assert len(set(seen)) > 4


def test_it_starts_no_simulation_that_would_outlast_the_time_limit(monkeypatch):
    class Clock:
        now_s = 0.0

        def perf_counter(self):
            return self.now_s

    clock = Clock()
    monkeypatch.setattr(traffic_feedback, "time", clock)

    def simulate(schedule):
        clock.now_s += 100
        return Trial(5000, 90, 70)

    result, _ = search(simulate, iterations=200, time_limit_s=1000)
    assert 800 <= result.solve_time_s <= 1000


def test_ctrl_c_keeps_the_best_so_far():
    makespans_s = iter([5000, 4000, 4500])

    def simulate(schedule):
        if (makespan_s := next(makespans_s, None)) is None:
            raise KeyboardInterrupt
        return Trial(makespan_s, 90, 70)

    result, simulated_s = search(simulate, iterations=200)
    assert result.interrupted and simulated_s == 4000


def test_without_traffic_the_measured_trips_are_the_nominal_ones():
    problem = prepare(Settings(no_traffic=True, iterations=200))
    schedule = solve_problem(problem)[0].schedule
    trial = try_schedule(problem, schedule)
    assert math.isfinite(trial.makespan_s)
    assert trial[1:] == pytest.approx(traffic_feedback.mean_trips_s(problem.instance, schedule))
