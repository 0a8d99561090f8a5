"""Makes the runs that are still lacking, on cores or a cluster, and keeps each in a folder as it ends."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field

from layouts.base.errors import InputError
from sim.study.cluster import on_cluster
from sim.study.cores import on_cores
from sim.study.folder import Row, StudyFolder, rows_of, with_version_notice
from sim.study.outline import Outline
from sim.study.run_requests import Outcome, RunRequest, perform
from sim.words import counted

# Writing the results so far takes at most a hundredth of the time.
_WAIT_PER_WRITE = 100


def silent(*news: object) -> None:
    pass


@dataclass
class Runner:
    """A run that raised an error is tried again on resuming, since its cause may have passed."""

    folder: StudyFolder | None
    workers: int | None = None
    scheduler: str | None = None
    progress: Callable[[int, int], None] = silent
    notify: Callable[[str], None] = silent
    write_more: Callable[[Outline, list[Row]], object] = silent  # of the results so far, whenever the table is written
    outcomes: dict[str, Outcome] = field(default_factory=dict, init=False)
    outline: Outline = field(init=False)
    _next_write_s: float = field(default=0.0, init=False)

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("--workers is for this machine, and --scheduler for a cluster. Leave one out.")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("--scheduler is empty. Give the address that `dask scheduler` prints.")
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers is {self.workers}. Give 1 or more, or leave it out to use every core.")

    @property
    def rows(self) -> list[Row]:
        return rows_of(self.outline, self.outcomes)

    def begin(self, outline: Outline) -> None:
        """Takes the folder, and the runs that it holds."""
        if self.folder:
            self.folder.begin(outline)
            stored, keys = self.folder.read_outcomes(), {entry.key for entry in outline.entries}
            self.outcomes = {key: one for key, one in stored.items() if one.measures and key in keys}
        self.outline = with_version_notice(outline, self.outcomes)
        for notice in self.outline.notices:
            self.notify(notice)
        if self.outcomes:
            self.notify(f"Resuming, with {len(self.outcomes):,} of {counted(outline.runs, 'run')} done.")
        self.progress(len(self.outcomes), outline.expected_runs)

    def grow(self, outline: Outline) -> None:
        """Takes an outline that has all the rows of the last."""
        self.outline = outline
        if self.folder:
            self.folder.write_outline(outline)

    def make(self, requests: Sequence[RunRequest], batch: int = 2) -> None:
        """`batch` is as in `on_cores`."""
        left = [request for request in requests if request.key not in self.outcomes]
        if not left:
            return
        if not self._next_write_s:
            self.write_more(self.outline, self.rows)
        if self.scheduler is None:
            source = on_cores(perform, left, self.workers, batch)
        else:
            source = on_cluster(perform, left, self.scheduler, self.notify)
        with closing(source):
            for outcome in source:
                self._keep(outcome)
                self.progress(len(self.outcomes), self.outline.expected_runs)

    def finish(self) -> list[Row]:
        rows = self.rows
        if self.folder:
            self.folder.write_table(rows)
        return rows

    def _keep(self, outcome: Outcome) -> None:
        self.outcomes[outcome.key] = outcome
        if self.folder:
            self.folder.record(outcome)
            if (began_s := time.monotonic()) >= self._next_write_s:
                with suppress(InputError):  # A spreadsheet may have it open; the journal is what counts.
                    self.write_more(self.outline, rows := self.rows)
                    self.folder.write_table(rows)
                self._next_write_s = began_s + _WAIT_PER_WRITE * (time.monotonic() - began_s)
