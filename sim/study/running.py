"""Runs a study from its design to its page."""

from collections.abc import Callable
from dataclasses import dataclass

from layouts.base.files import FilePath
from sim.study.design import Design
from sim.study.folder import Row, StudyFolder
from sim.study.outline import Outline
from sim.study.planning import plan_study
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

    `progress` is told how many runs are done, and of how many, at the start and after each.
    """
    outline, rows = make_runs(design, StudyFolder(path), workers, scheduler, progress, notify)
    from sim.study.page import write_study_page

    answers = write_study_page(StudyFolder(path), outline, rows)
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
    outline, requests = plan_study(design)
    runner.begin(outline)
    runner.make(requests)
    return runner.outline, runner.finish()
