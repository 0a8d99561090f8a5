"""Turns a command's argument into a run: a saved one is opened, and a scenario is solved and simulated."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from layouts.base.errors import InputError
from layouts.routing.strategies import STRATEGIES
from sim.cli.cargo_files import introduce, notify_rest
from sim.cli.console import Failure, notify_idle, progress_bar, results_only
from sim.cli.idle_flags import flags_of_keys, notify_idle_flags
from sim.cli.options import RUN_FLAGS, SCENARIOS, Flags, given_flags
from sim.settings import Settings

if TYPE_CHECKING:
    from sim.trace.run import Run


def is_saved_run(source: str) -> bool:
    return source.lower().endswith(".qsrun")


def is_instance(source: str) -> bool:
    return source.lower().endswith(".json")


def refuse_flags(source: str, kind: str, settings: Settings, flags: Flags = RUN_FLAGS) -> None:
    if given := given_flags(settings, flags):
        raise InputError(
            f"{source} is {kind}, which {', '.join(given)} cannot change. Give a scenario, or leave that out."
        )


def for_scenario(source: str, settings: Settings) -> Settings:
    if is_saved_run(source) or is_instance(source):
        kind = "a saved run" if is_saved_run(source) else "an instance, which has no layout"
        raise InputError(f"{source} is {kind}. This needs a scenario: {SCENARIOS}.")
    return replace(settings, scenario=source)


def obtain_run(source: str, settings: Settings) -> "Run":
    """Shows progress and prints the run's notices."""
    if is_saved_run(source):
        from sim.trace.files import open_run

        refuse_flags(source, "a saved run", settings)
        return open_run(source)
    return simulate(for_scenario(source, settings))


def simulate(settings: Settings) -> "Run":
    return _simulate_each(settings, [settings])[0]


def simulate_every_strategy(settings: Settings) -> list["Run"]:
    """Runs of the same cargo. A fleet too small for one strategy is refused before any is solved."""
    if "routes.strategy" in (given := flags_of_keys(replace(settings, groups=None))):
        notify_idle([(given["routes.strategy"], "every strategy is run")])
    return _simulate_each(settings, [replace(settings, strategy=name) for name in STRATEGIES])


def _simulate_each(asked: Settings, variants: Sequence[Settings]) -> list["Run"]:
    with progress_bar() as progress, results_only():
        progress("Starting", 0)
        from sim.engine.pipeline import run_problem
        from sim.engine.problem import prepare

        progress("Laying out routes", 0)
        problems = [prepare(settings) for settings in variants]
        introduce(cargo := problems[0].layout.cargo)
        scenarios = [problem.layout.scenario for problem in problems]
        notify_idle_flags(asked, scenarios[0], strategies=[one.routes.strategy for one in scenarios])
        runs = []
        for problem in problems:
            which = f"{problem.settings.strategy}: " if len(problems) > 1 else ""
            runs.append(run_problem(problem, lambda stage, done, which=which: progress(which + stage, done)))  # type: ignore[misc]
    notify_rest(cargo, *runs)
    for run in runs:
        refuse_stall(run)
    return runs


def refuse_stall(run: "Run") -> None:
    if run.stall is not None:
        from sim.trace.files import save_run

        path = next(path for number in range(1, 10**6) if not (path := Path(f"stalled-{number}.qsrun")).exists())
        save_run(run, path)
        raise Failure(f"the run stopped at {run.makespan_s:.1f} s with work left: {run.stall}. Its trace is in {path}.")


def require_audit(run: "Run", problems: list[str]) -> None:
    if problems:
        raise Failure(f"the audit of {run.label} failed:\n  " + "\n  ".join(problems))
