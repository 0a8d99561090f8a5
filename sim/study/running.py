"""Runs a study from its design to its page."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from layouts.base.errors import InputError
from layouts.base.files import FilePath
from sim.study.design import Design
from sim.study.folder import Row, StudyFolder
from sim.study.outline import Outline
from sim.study.planning import Planner
from sim.study.runner import Runner, silent
from sim.study.sizing.search import next_runs
from sim.study.sizing.verdict import Verdict, tried_of, verdict_of

_WORKERS_KEPT = 8


@dataclass(frozen=True, slots=True)
class Summary:
    """What `run_study` returns: how many rows `runs.csv` has, the findings, the failed runs and any sizing."""

    rows: int
    findings: dict[str, list[str]]  # by the title of the experiment
    failures: dict[str, str]  # what went wrong, by the command of the run
    sizing: Verdict | None = None


def run_study(
    design: Design,
    path: FilePath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = silent,
    notify: Callable[[str], None] = silent,
) -> Summary:
    """Makes the runs that the folder lacks, then writes `runs.csv`, `index.html` and `figures/` there.

    `progress` is told how many runs are done, and of how many, at the start and after each. A study that is stopped
    leaves a page of what it has.
    """
    from sim.study.page import write_study_page

    folder = StudyFolder(path)
    runner = Runner(folder, workers, scheduler, progress, notify, partial(write_study_page, folder, draws=False))
    work = _begin(design, folder, runner)
    try:
        work()
    except (KeyboardInterrupt, InputError):
        with suppress(InputError):  # The reason for the stop is what the user must hear.
            for draws in (False, True):  # Drawing takes seconds, for which the user may not wait.
                write_study_page(folder, runner.outline, runner.rows, draws)
            runner.finish()
        raise
    outline, rows = runner.outline, runner.finish()
    answers = write_study_page(folder, outline, rows)
    if outline.caution:
        notify(outline.caution)
    failures = {row["command"]: row["problem"] for row in rows if row["problem"]}
    sizing = verdict_of(outline, rows) if outline.sizing else None
    return Summary(len(rows), {answer.title: answer.findings for answer in answers}, failures, sizing)


def make_runs(
    design: Design,
    folder: StudyFolder,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = silent,
    notify: Callable[[str], None] = silent,
) -> tuple[Outline, list[Row]]:
    """All of a study but its page."""
    runner = Runner(folder, workers, scheduler, progress, notify)
    _begin(design, folder, runner)()
    return runner.outline, runner.finish()


def _begin(design: Design, folder: StudyFolder, runner: Runner) -> Callable[[], None]:
    """Finds the input's faults and takes the folder. What it returns makes the runs."""
    planner = Planner(design, folder.begun())
    outline, requests = planner.plan()
    runner.begin(outline)

    def work() -> None:
        runner.make(requests)
        if outline.sizing:
            _size(planner, runner)

    return work


def _size(planner: Planner, runner: Runner) -> None:
    """Each round's rows are stored before they are run, so a study that resumes first finishes its round."""
    while (sizing := (outline := runner.outline).sizing) and not sizing.is_over:
        tried = tried_of(outline, runner.rows)
        asked = [(tried.names[place], seed) for place, seed in next_runs(tried.table, tried.values, tried.goal)]
        refused = {value: reason for value, _ in asked if (reason := planner.sizing_refusal(value))}
        runs = [] if refused else [planner.sizing_run(value, seed) for value, seed in asked]
        sizing = replace(sizing, refused=sizing.refused | refused, is_over=not asked)
        runner.grow(replace(outline, sizing=sizing, entries=[*outline.entries, *(entry for entry, _ in runs)]))
        runner.make([request for _, request in runs], _WORKERS_KEPT)
    runner.progress(outline.runs, outline.runs)
