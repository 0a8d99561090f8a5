"""Simulating from Python."""

from collections.abc import Callable, Iterable
from typing import Any

from layouts.scenario.sections import Scenario
from optimiser.model.schedule import Schedule
from optimiser.solvers.catalogue import DEFAULT_SOLVER, SolverFunction, solver_name
from optimiser.stop import Stop
from sim.audit import audit
from sim.settings import Settings
from sim.trace.run import Run


class Stalled(RuntimeError):
    """The run stopped with work left. The message says who waits for whom, and `run` is the trace so far."""

    def __init__(self, run: Run) -> None:
        super().__init__(f"the run stopped at {run.makespan_s:.1f} s with work left: {run.stall}")
        self.run = run


def simulate(
    scenario: Scenario,
    schedule: Schedule | None = None,
    *,
    solver: str | SolverFunction = DEFAULT_SOLVER,
    stop: Stop | None = None,
    traffic: bool = True,
    breakdowns: Iterable[str] = (),
    variability: float = 0.0,
    traffic_aware: bool = False,
    seed: int = 0,
    dispatch: str | Callable[..., Any] = "plan",
    routing: str | Callable[..., Any] | None = None,
) -> Run:
    """Plays a schedule on a scenario, and solves first if there is none.

    Args:
        scenario: From `load_scenario`.
        schedule: The order of work. With one, `solver`, `stop` and `traffic_aware` are not used.
        solver: A solver's name, or any function from an instance to a schedule.
        stop: When the solver's search ends.
        traffic: If false, AGVs take their nominal routes and pass through each other.
        breakdowns: Each reads "AGV3@120+90": that machine halts at 120 s for 90 s.
        variability: The coefficient of variation of the handling times.
        traffic_aware: Searches for the schedule that is shortest in the simulation, not in the model.
        seed: Fixes the search, and the handling times that `variability` draws.
        dispatch: Who picks the next lift: "plan", a built-in policy, or a function or class of your own.
        routing: How AGVs pick their ways, in place of the scenario's: a built-in rule, or one of your own.

    Raises:
        Stalled: If the run stopped with work left.
    """
    from sim.engine.pipeline import run_problem
    from sim.engine.policies import dispatch_name, routing_name
    from sim.engine.problem import prepare

    stop = stop or Stop()
    settings = Settings(
        scenario.source,
        set=scenario.changes,
        solver=solver_name(solver),
        seed=seed,
        iterations=stop.iterations,
        stall=stop.stall,
        time_limit=stop.time_limit_s,
        traffic_aware=traffic_aware,
        no_traffic=not traffic,
        breakdown=(breakdowns,) if isinstance(breakdowns, str) else tuple(breakdowns),
        variability=variability,
        dispatch=dispatch_name(dispatch),
        routing=routing_name(routing),
    )
    if settings.routing and not settings.own_routing:
        routes = scenario.routes.model_copy(update={"routing": settings.routing.lower()})
        scenario = scenario.model_copy(update={"routes": routes})
    problem = prepare(settings, scenario, dispatch, routing, schedule)
    if schedule is None:
        run = run_problem(problem, solver=solver if callable(solver) else None)
    else:
        run = problem.play(schedule)
    if run.stall is not None:
        raise Stalled(run)
    return run


def audit_run(run: Run) -> list[str]:
    """Every problem that the audit finds in a run, in words. An empty list is a pass."""
    return audit(run)
