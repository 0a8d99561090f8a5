"""`quaysim validate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from layouts.base.errors import InputError
from sim.cli.cargo_files import cargo_json, introduce, notify_rest
from sim.cli.console import notify_idle, print_json, print_table, progress_bar, results_only
from sim.cli.idle_flags import idle_with_a_schedule, notify_idle_flags, overridden
from sim.cli.options import (
    HANDOVER_FLAG,
    SCENARIO_FLAGS,
    SCHEDULE_FLAG,
    SEED_FLAG,
    SIMULATION_FLAGS,
    JsonFlag,
    with_settings,
)
from sim.cli.run import print_measures
from sim.cli.solve import ProblemArgument
from sim.cli.sources import for_scenario, is_instance, refuse_flags, refuse_stall
from sim.settings import Settings

if TYPE_CHECKING:
    from optimiser import Instance, Schedule
    from sim.engine.problem import Problem
    from sim.trace.run import Run


@with_settings(SCHEDULE_FLAG | SCENARIO_FLAGS | HANDOVER_FLAG | SEED_FLAG | SIMULATION_FLAGS)
def validate(source: ProblemArgument, as_json: JsonFlag = False, *, settings: Settings) -> None:
    """Check and time a schedule, and list every problem. With a scenario, also play it and audit the run."""
    if settings.schedule is None:
        raise InputError("validate needs a schedule to check. Pass --schedule FILE.")
    from optimiser import InvalidSchedule
    from sim.engine.problem import prepare

    result: dict[str, Any]
    run = summary = None
    try:
        if is_instance(source):
            result = _time_on_instance(source, settings.schedule, settings)
        else:
            with results_only():
                problem = prepare(for_scenario(source, settings))
            introduce(problem.layout.cargo)
            notify_idle_flags(settings, problem.layout.scenario)
            summary = problem.layout.cargo.summary
            run, result = _play_on_scenario(problem, settings.schedule)
    except InvalidSchedule as error:
        result = {"problems": list(error.problems), "planned_makespan_s": None}
    if as_json:
        print_json({"valid": not result["problems"]} | result | cargo_json(summary))
    else:
        _print_verdict(settings.schedule, result, run)
    raise typer.Exit(1 if result["problems"] else 0)


def _time_on_instance(source: str, schedule_file: str, settings: Settings) -> dict[str, Any]:
    from optimiser import evaluate, read_instance, read_schedule
    from optimiser.model.bound import lower_bound

    flags = SCENARIO_FLAGS | SIMULATION_FLAGS
    layout_flags = {name: flag for name, flag in flags.items() if name not in ("column", "encoding")}
    refuse_flags(source, "an instance", settings, layout_flags)
    notify_idle([*overridden(settings), *idle_with_a_schedule(settings)])
    instance = read_instance(source)
    schedule = read_schedule(schedule_file, instance, settings.columns, settings.encoding)
    return {
        "problems": [],
        "planned_makespan_s": evaluate(instance, schedule, settings.handover).makespan_s,
        "lower_bound_s": lower_bound(instance, settings.handover),
    } | _count_reshuffles(instance, schedule, settings.handover)


def _count_reshuffles(instance: "Instance", schedule: "Schedule", handover: str) -> dict[str, int]:
    from optimiser.model.reshuffling import with_reshuffles

    needed = len(with_reshuffles(instance, schedule, handover).reshuffles)
    return {"reshuffles": needed, "reshuffles_added": needed - len(schedule.reshuffles)}


def _play_on_scenario(problem: "Problem", schedule_file: str) -> tuple["Run", dict[str, Any]]:
    from sim.analysis.measures import measure, measures_json
    from sim.audit import audit
    from sim.engine.given_schedule import read_schedule_for

    schedule = read_schedule_for(problem, Path(schedule_file))
    with progress_bar() as progress, results_only():
        run = problem.play(schedule, progress=progress)
    notify_rest(problem.layout.cargo, run)
    refuse_stall(run)
    counts = _count_reshuffles(problem.instance, schedule, problem.settings.handover)
    return run, {"problems": audit(run)} | counts | measures_json(measure(run))


def _reshuffle_words(result: dict[str, Any]) -> str:
    from sim.words import counted

    if added := result["reshuffles_added"]:
        were = "was" if added == 1 else "were"
        return f" It lacks {counted(added, 'reshuffle')} that it needs, which {were} put in."
    return f" It takes {counted(result['reshuffles'], 'reshuffle')}." if result["reshuffles"] else ""


def _print_verdict(schedule_file: str, result: dict[str, Any], run: "Run | None") -> None:
    from sim.words import counted

    if problems := result["problems"]:
        print(f"{'The audit of its run' if run else schedule_file} has {counted(len(problems), 'problem')}:")
        print("\n".join(f"  {problem}" for problem in problems))
    elif run is None:
        print(f"{schedule_file} is valid.{_reshuffle_words(result)}")
        print(f"Planned makespan {result['planned_makespan_s']:,.1f} s; lower bound {result['lower_bound_s']:,.1f} s.")
    else:
        from sim.analysis.causes import late_chain
        from sim.analysis.measures import measure

        print(f"{schedule_file} is valid, and its run passed the audit.{_reshuffle_words(result)}\n")
        print_measures(run.label, [""], [measure(run)])
        print()
        shares = late_chain(run).summary_s
        total_s = sum(shares.values())
        rows = [(name, f"{time_s:,.1f}", f"{100 * time_s / total_s:.0f}") for name, time_s in shares.items() if time_s]
        print_table(["Where the time went, on the chain that ends at the ship's last lift", "s", "%"], rows)
