"""Runs a study from its design to its page."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from layouts.base.errors import InputError
from layouts.base.files import FilePath
from sim.study.design import Design
from sim.study.folder import Row, StudyFolder
from sim.study.outline import Outline
from sim.study.planning import plan_study
from sim.study.run_requests import RunRequest
from sim.study.runner import Runner, silent


@dataclass(frozen=True, slots=True)
class Summary:
    """What `run_study` returns: how many rows `runs.csv` has, the findings, and the runs that failed."""

    rows: int
    findings: dict[str, list[str]]  # by the title of the experiment
    failures: dict[str, str]  # what went wrong, by the command of the run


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
    requests = _begin(design, folder, runner)
    try:
        runner.make(requests)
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
    return Summary(len(rows), {answer.title: answer.findings for answer in answers}, failures)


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
    runner.make(_begin(design, folder, runner))
    return runner.outline, runner.finish()


def _begin(design: Design, folder: StudyFolder, runner: Runner) -> list[RunRequest]:
    outline, requests = plan_study(design, folder.begun())
    runner.begin(outline)
    return requests
