"""From a user's settings to a run: scenario, layout, instance, schedule, simulation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from layouts.errors import InputError
from layouts.layout import Layout
from layouts.scenario import Scenario
from optimiser.bound import lower_bound
from optimiser.instance import Instance
from optimiser.problem import instance_of
from optimiser.result import Result
from optimiser.schedule import Schedule
from optimiser.stop import Stop
from optimiser.timing import evaluate
from sim.disturbances import check_variability, parse_breakdowns
from sim.settings import Settings
from sim.trace import Plan, Run

Progress = Callable[[str, float], None]
"""Is told the stage in words, and how much of it is done. An exception from it cancels the work."""


def _silent(stage: str, fraction: float) -> None:
    pass


@dataclass(frozen=True, eq=False)
class Problem:
    """A scenario laid out and ready to be scheduled."""

    settings: Settings
    layout: Layout
    instance: Instance

    def play(self, schedule: Schedule, plan: Plan | None = None, progress: Progress = _silent) -> Run:
        """Simulates a schedule. Without a `plan` it counts as one from a file."""
        progress("Simulating", 0)
        from sim.playing import play

        planned = evaluate(self.instance, schedule, self.settings.handover)
        plan = plan or Plan("file", planned.makespan_s, lower_bound(self.instance, self.settings.handover), 0.0, 0)
        return play(self.layout, schedule, planned, plan, self.settings, lambda done: progress("Simulating", done))

    def solve(self, progress: Progress = _silent, threads: int | None = None) -> tuple[Result, float | None]:
        """The result and, from a traffic-aware search, its simulated makespan."""
        if self.settings.traffic_aware:
            from sim.traffic_aware import solve_in_traffic

            return solve_in_traffic(self, progress, threads)
        return solve_instance(self.instance, self.settings, progress, threads), None

    def run(self, progress: Progress = _silent, threads: int | None = None) -> Run:
        """Solves, unless the settings name a schedule, and simulates."""
        if self.settings.schedule is not None:
            from optimiser.schedule_files import read_schedule

            columns = self.layout.scenario.cargo.columns
            return self.play(read_schedule(Path(self.settings.schedule), self.instance, columns), progress=progress)
        result, _ = self.solve(progress, threads)
        plan = Plan(result.solver, result.makespan_s, result.lower_bound_s, result.solve_time_s, result.evaluations)
        run = self.play(result.schedule, plan, progress)
        notice = "The search was interrupted, so this run plays the best schedule so far."
        return replace(run, notices=(*run.notices, notice)) if result.interrupted else run


def prepare(settings: Settings, scenario: Scenario | None = None) -> Problem:
    """Finds the input's faults before any time is spent on solving. `scenario` takes the place of the settings'."""
    layout = Layout(scenario or settings.load_scenario())
    parse_breakdowns(settings.breakdown, layout.terminal)
    check_variability(settings.variability)
    if settings.seed < 0:
        raise InputError(f"--seed is {settings.seed}. Give a whole number of 0 or more.")
    return Problem(settings, layout, instance_of(layout))


def stop_of(settings: Settings) -> Stop:
    return Stop(iterations=settings.iterations, time_limit_s=settings.time_limit, stall=settings.stall)


def solve_instance(
    instance: Instance, settings: Settings, progress: Progress = _silent, threads: int | None = None
) -> Result:
    progress("Solving", 0)
    from optimiser import solve

    return solve(
        instance,
        settings.solver,
        stop=stop_of(settings),
        seed=settings.seed,
        handover=settings.handover,
        progress=lambda done, best_s: progress("Solving", done),
        threads=threads,
    )


def make_run(
    settings: Settings,
    progress: Progress | None = None,
    *,
    scenario: Scenario | None = None,
    threads: int | None = None,
) -> Run:
    """Solves, unless the settings name a schedule, and simulates. A run that stopped with work left has `stall` set."""
    progress = progress or _silent
    progress("Laying out routes", 0)
    return prepare(settings, scenario).run(progress, threads)
