"""Work of many runs, which goes on beside the making of single ones."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from layouts.base.errors import InputError
from layouts.scenario.changes import changes_in_words
from sim.viewer.window.background.operations import cures_for, repeat_runs
from sim.viewer.window.background.worker import Operation, Worker, WorkerError
from sim.viewer.window.state.notifications import Notifications
from sim.viewer.window.state.open_runs import OpenRuns
from sim.viewer.window.state.repeats import SEEDS, check_repeatable, verdict
from sim.viewer.window.state.tries import Try
from sim.words import counted

if TYPE_CHECKING:
    from sim.cure.findings import Cure, Findings

WORKERS: int | None = None
"""How many processes share the runs. None is one for each core."""


class Searches:
    """Repeats a try over seeds, or searches for its cures: one of the two at a time."""

    def __init__(self, runs: OpenRuns, notifications: Notifications, worker: Worker) -> None:
        self.operation: Operation | None = None
        self._runs, self._messages, self._worker = runs, notifications, worker
        self._told: object = None
        self._take: Callable[[Any], object] = lambda _: None

    @property
    def cured(self) -> Try | None:
        """The try whose cures are listed: the active one, or else the last that led to it and has any."""
        one = self._runs.active.tried if self._runs.active else None
        while one and not one.findings:
            one = one.before
        return one

    @property
    def next_cure(self) -> "Cure | None":
        """The best that has yet to be tried."""
        cures = self.cured.findings.cures if self.cured and self.cured.findings else ()
        return next((cure for cure in cures if not self.try_of(cure)), None)

    def try_of(self, cure: "Cure") -> Try | None:
        return next((one for one in reversed(self._runs.tries.all) if one.run.settings == cure.settings), None)

    def find_cures(self, one: Try) -> None:
        self._check(one)
        if changes := changes_in_words(one.run.scenario, one.run.settings.load_scenario()):
            raise InputError(
                f"{one.run.settings.scenario} has changed since try {one.number} was made: {changes[0]}. "
                "Run it again, and find the cures of the new try."
            )

        def take(findings: "Findings") -> None:
            one.findings = findings
            found = counted(len(findings.cures), "cure") if findings.cures else "no cure"
            self._messages.say(f"The search found {found} for try {one.number}. See the Tries tab.", "done")

        self.operation, self._take = self._worker.start(cures_for, one.run.settings, WORKERS), take

    def runs_missing(self, one: Try) -> list[tuple[Try, int]]:
        """What has yet to be run, to hold a try against its baseline."""
        base = self._runs.tries.baseline_of(one)
        return [
            (side, seed) for seed in SEEDS for side in (base, one) if one is not base and seed not in side.makespans_s
        ]

    def repeat(self, one: Try) -> None:
        missing, base = self.runs_missing(one), self._runs.tries.baseline_of(one)
        for side in dict(missing):
            self._check(side)

        def take(makespans_s: list[float]) -> None:
            for (side, seed), makespan_s in zip(missing, makespans_s, strict=True):
                side.makespans_s[seed] = makespan_s
            if found := verdict(one, base):
                self._messages.say(f"Try {one.number}. {found.text}", "done")

        wanted = [(side.run.settings, side.run.scenario, seed) for side, seed in missing]
        self.operation, self._take = self._worker.start(repeat_runs, wanted, WORKERS), take

    def poll(self) -> bool:
        """Returns whether there is news. Drawing every frame would take much of a core from the runs."""
        if self.operation and self.operation.outcome.done():
            operation, self.operation = self.operation, None
            try:
                self._take(operation.outcome.result())
            except (InputError, WorkerError) as error:
                self._messages.say(str(error), "error")
        before, self._told = self._told, self.operation and (self.operation.stage, self.operation.fraction)
        return self._told != before or bool(self.operation and not self.operation.fraction)

    def cancel(self) -> None:
        self._worker.cancel()
        self.operation = None

    def close(self) -> None:
        self._worker.close()

    def _check(self, one: Try) -> None:
        if not self._runs.may_run(one.run.settings):
            raise InputError(
                f"Try {one.number} was made with code of your own, and a saved run never runs code by itself. "
                "Choose it in the Change tab, and run again."
            )
        check_repeatable(one)
