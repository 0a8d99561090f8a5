"""The functions that the `Worker` runs. Each makes its own heavy imports, so that the window need not."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from layouts.base.errors import InputError
from sim.settings import Settings
from sim.trace.run import Run
from sim.viewer.window.background.worker import ReportProgress

if TYPE_CHECKING:
    from sim.cure.findings import Findings
    from sim.study.run_requests import Outcome, RunRequest
    from sim.viewer.recording.shots import RecordOptions


def make_runs(wanted: Sequence[Settings], progress: ReportProgress) -> list[Run | InputError]:
    """Solves and simulates each of the settings. Where one is refused, its error takes the place of its run."""
    from sim.engine.pipeline import make_run

    made: list[Run | InputError] = []
    for number, settings in enumerate(wanted, 1):
        which = f", run {number} of {len(wanted)}" if len(wanted) > 1 else ""

        def report(stage: str, fraction: float, which: str = which) -> None:
            progress(stage + which, fraction)

        try:
            made.append(make_run(settings, report))
        except InputError as error:
            made.append(error)
    return made


def repeat_runs(
    wanted: Sequence[tuple[Settings, dict[str, Any], int]], workers: int | None, progress: ReportProgress
) -> list[float]:
    """The makespan of each run's settings and scenario, with both of its seeds replaced by the one given."""
    from layouts.scenario.reading import validated
    from sim.study.cores import on_cores
    from sim.study.run_requests import RunRequest

    requests = {}
    for place, (settings, keys, seed) in enumerate(wanted):
        scenario = validated(keys | {"cargo": keys["cargo"] | {"seed": seed}}, settings.scenario, {})
        requests[str(place)] = RunRequest(str(place), replace(settings, seed=seed, cargo_seed=seed), scenario, {})
    makespans_s: dict[str, float] = {}
    progress("Repeating", 0)
    with closing(on_cores(_repeat, list(requests.values()), workers)) as outcomes:
        for outcome in outcomes:
            if outcome.problem:
                raise InputError(
                    f"{outcome.problem} That is on another seed: {requests[outcome.key].settings.command()}"
                )
            makespans_s[outcome.key] = outcome.measures["makespan_s"]
            progress("Repeating", len(makespans_s) / len(requests))
    return [makespans_s[key] for key in requests]


def _repeat(request: "RunRequest") -> "Outcome":
    from sim.engine.pipeline import make_run
    from sim.study.run_requests import Outcome

    try:
        run = make_run(request.settings, scenario=request.scenario, threads=1)
    except InputError as error:
        return Outcome(request.key, problem=str(error))
    problem = "" if run.stall is None else f"The run stopped with work left: {run.stall}."
    return Outcome(request.key, {"makespan_s": run.makespan_s}, problem=problem)


def cures_for(settings: Settings, workers: int | None, progress: ReportProgress) -> "Findings":
    from sim.cure.search import find_cures

    return find_cures(settings, progress, workers=workers)


def write_recording(runs: Sequence[Run], path: Path, options: "RecordOptions", progress: ReportProgress) -> str:
    """Records runs to a file, and returns what to tell the user."""
    from sim.viewer.recording.record import record

    stage = f"Recording {path.name}"
    progress(stage, 0)
    recorded = record(runs, path, options, lambda now: progress(stage, now.frames_done / now.frames))
    return " ".join([f"Wrote {path}", *recorded.notices])
