"""Simulating from Python."""

from collections.abc import Iterable

from layouts.scenario import Scenario
from optimiser.schedule import Schedule
from sim.audit import audit
from sim.settings import Settings
from sim.trace import Run


class Stalled(RuntimeError):
    """The run stopped with work left. The message says who waits for whom, and `run` is the trace so far."""

    def __init__(self, run: Run) -> None:
        super().__init__(f"the run stopped at {run.makespan_s:.1f} s with work left: {run.stall}")
        self.run = run


def simulate(
    scenario: Scenario,
    schedule: Schedule | None = None,
    *,
    traffic: bool = True,
    breakdowns: Iterable[str] = (),
    variability: float = 0.0,
    traffic_aware: bool = False,
    seed: int = 0,
) -> Run:
    """Plays a schedule on a scenario, and solves first if there is none. A breakdown reads "AGV3@120+90"."""
    from sim.pipeline import prepare

    settings = Settings(
        scenario.source,
        set=scenario.changes,
        seed=seed,
        traffic_aware=traffic_aware,
        no_traffic=not traffic,
        breakdown=(breakdowns,) if isinstance(breakdowns, str) else tuple(breakdowns),
        variability=variability,
    )
    problem = prepare(settings, scenario)
    run = problem.run() if schedule is None else problem.play(schedule)
    if run.stall is not None:
        raise Stalled(run)
    return run


def audit_run(run: Run) -> list[str]:
    """Every problem that the audit finds in a run, in words. An empty list is a pass."""
    return audit(run)
