"""`quaysim study`."""

import sys
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from layouts.base.errors import InputError
from layouts.base.files import declare_outputs
from layouts.routing.strategies import STRATEGIES
from sim.cli.cargo_files import cargo_json, introduce_ahead
from sim.cli.console import Failure, notify, notify_idle, print_json, progress_bar, wrote
from sim.cli.options import SCENARIO_FLAGS, SIMULATION_FLAGS, SOLVER_FLAGS, JsonFlag, ScenarioArgument, with_settings
from sim.cli.sources import for_scenario
from sim.settings import Settings

_NOT_IN_A_STUDY = ("time_limit", "traffic_aware", "no_traffic")
FLAGS_OF_MANY_RUNS = {
    name: flag
    for name, flag in (SCENARIO_FLAGS | SOLVER_FLAGS | SIMULATION_FLAGS).items()
    if name not in _NOT_IN_A_STUDY
}
_MOST_FAILURES_SHOWN = 5
_LOG_EVERY_S = 10
_RUNS_TO_JUDGE_BY = 4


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
    """Compare solvers, fleet sizes, AGV speeds and routes over many seeds, in tables and figures."""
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
    )
    cargo = introduce_ahead(design.settings, list(STRATEGIES))
    notify_idle(idle_flags(design))
    try:
        with progress_bar() as show:
            show("Planning the runs", 0)
            from sim.study import run_study

            summary = run_study(
                design, output, workers=workers, scheduler=scheduler, progress=_Tally(show), notify=notify
            )
    except KeyboardInterrupt:
        notify("The study was interrupted. Finished runs are kept; give the same command to resume.")
        raise typer.Exit(130) from None
    if as_json:
        print_json(asdict(summary) | cargo_json(cargo))
    else:
        print("\n\n".join("\n  ".join([title, *findings]) for title, findings in summary.findings.items()))
    wrote(output / "index.html", output / "runs.csv", output / "figures")
    if summary.failures:
        first = [f"{command}\n    {problem}" for command, problem in summary.failures.items()][:_MOST_FAILURES_SHOWN]
        raise Failure("\n  ".join([f"{len(summary.failures):,} of the runs failed; runs.csv marks each.", *first]))


def _counts(flag: str, text: str | None) -> tuple[int, ...]:
    try:
        return () if text is None else tuple(map(int, text.split(",")))
    except ValueError:
        raise InputError(f'{flag} is "{text}". Give whole numbers with commas between, as in {flag} 4,8,12.') from None


class _Tally:
    """Shows runs done and time left: as a bar, or as a line now and then where standard error is a log."""

    def __init__(self, show: Callable[[str, float], None]) -> None:
        self._show = show
        self._counted_s: list[float] = []
        self._logged_s = time.monotonic()

    def __call__(self, done: int, total: int) -> None:
        from sim.words import duration

        self._counted_s.append(now_s := time.monotonic())
        stage = f"{done:,} of {total:,} runs"
        self._show(stage if done < total else "Drawing the figures", done / total)
        # The later half sets the pace, since the first runs wait for imports and compiling.
        recent = self._counted_s[len(self._counted_s) // 2 :]
        if not sys.stderr.isatty() and now_s - self._logged_s >= _LOG_EVERY_S:
            if len(recent) > _RUNS_TO_JUDGE_BY:
                stage += f", about {duration((total - done) * (now_s - recent[0]) / (len(recent) - 1))} left"
            print(stage, file=sys.stderr)
            self._logged_s = now_s
