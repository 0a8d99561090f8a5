"""`quaysim study`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from layouts.base.errors import InputError
from layouts.base.files import declare_outputs
from layouts.routing.strategies import STRATEGIES
from sim.cli.cargo_files import cargo_json, introduce_ahead
from sim.cli.console import notify, notify_idle, print_json, wrote
from sim.cli.options import SCENARIO_FLAGS, SIMULATION_FLAGS, SOLVER_FLAGS, JsonFlag, ScenarioArgument, with_settings
from sim.cli.sources import for_scenario
from sim.cli.tally import require_sound_runs, tallied
from sim.settings import Settings

_NOT_IN_A_STUDY = ("time_limit", "traffic_aware", "no_traffic")
FLAGS_OF_MANY_RUNS = {
    name: flag
    for name, flag in (SCENARIO_FLAGS | SOLVER_FLAGS | SIMULATION_FLAGS).items()
    if name not in _NOT_IN_A_STUDY
}


def _option(flag: str, value: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=value, help=text, rich_help_panel="Study")


@with_settings(FLAGS_OF_MANY_RUNS, runs_every_solver=True)
def study(
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="Write, or resume, the study here.")],
    scenario: ScenarioArgument = "feeder",
    quick: Annotated[bool, _option("--quick", None, "A few cases, two seeds and a small budget.")] = False,
    experiment: Annotated[
        list[str] | None,
        _option(
            "--experiment",
            "NAMES",
            "Only these of solvers, fleet, speed, strategies, routing, cycling, racks and dispatch.",
        ),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        _option(
            "--sweep", "KEY=V1,V2", "Try these values of a scenario key, in place of the experiments. May be repeated."
        ),
    ] = None,
    size: Annotated[
        str | None,
        _option(
            "--size",
            "KEY[=LOW..HIGH]",
            "Find the smallest value that keeps --goal: of fleet, cranes or any scenario key with a number.",
        ),
    ] = None,
    goal: Annotated[
        str | None,
        _option(
            "--goal", "TEXT", 'By default "p90 time_in_port_s within 2%". Or as in "mean ship_time_s at most 5400".'
        ),
    ] = None,
    seeds: Annotated[int | None, _option("--seeds", "N", "Seeds for each case: 10, or 2 with --quick.")] = None,
    fleets: Annotated[
        str | None, _option("--fleets", "N,N", "Fleet sizes, if not those around the scenario's.")
    ] = None,
    boxes: Annotated[
        str | None, _option("--boxes", "N,N", "Numbers of boxes, if not half and all of the cargo.")
    ] = None,
    workers: Annotated[int | None, _option("--workers", "N", "Runs at a time on this machine: one a core.")] = None,
    scheduler: Annotated[str | None, _option("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None,
    as_json: JsonFlag = False,
    *,
    settings: Settings,
) -> None:
    """Compare solvers, fleet sizes, AGV speeds and routes over many seeds, or size the fleet to a goal."""
    from sim.study import Design
    from sim.study.folder import StudyFolder
    from sim.study.idle_flags import idle_flags

    declare_outputs(*StudyFolder(output).files)
    design = Design(
        for_scenario(scenario, settings),
        experiments=tuple(name.strip().lower() for names in experiment or () for name in names.split(",")),
        sweeps=tuple(sweep or ()),
        seeds=seeds,
        fleets=_counts("--fleets", fleets),
        boxes=_counts("--boxes", boxes),
        quick=quick,
        size=size,
        goal=goal,
    )
    cargo = introduce_ahead(design.settings, list(STRATEGIES))
    notify_idle(idle_flags(design))
    try:
        with tallied(workers) as tally:
            from sim.study import run_study

            summary = run_study(design, output, workers=workers, scheduler=scheduler, progress=tally, notify=notify)
    except KeyboardInterrupt:
        shown = f", and {page} shows them" if (page := StudyFolder(output).page).is_file() else ""
        notify(f"The study was interrupted. Finished runs are kept{shown}; give the same command to resume.")
        raise typer.Exit(130) from None
    if as_json:
        print_json(asdict(summary) | cargo_json(cargo))
    else:
        print("\n\n".join("\n  ".join([title, *findings]) for title, findings in summary.findings.items()))
    wrote(output / "index.html", output / "runs.csv", output / "figures")
    require_sound_runs(summary.failures, "runs.csv marks each")


def _counts(flag: str, text: str | None) -> tuple[int, ...]:
    try:
        return () if text is None else tuple(map(int, text.split(",")))
    except ValueError:
        raise InputError(f'{flag} is "{text}". Give whole numbers with commas between, as in {flag} 4,8,12.') from None
