"""Runs a scenario with changes on paired seeds, on the study's workers, and keeps what came of each run."""

import json
import sys
from collections.abc import Iterable, Sequence
from contextlib import closing, redirect_stdout
from dataclasses import dataclass, replace
from typing import Any

from layouts.base.errors import InputError
from sim.audit import audit
from sim.cure.edits import Keys
from sim.cure.evidence import evidence_of
from sim.engine.pipeline import solve_problem, summary_of
from sim.engine.problem import Progress, prepare
from sim.settings import Settings
from sim.study.cores import on_cores
from sim.study.experiments.estimates import Estimate, estimate_of
from sim.study.run_requests import Outcome, RunRequest

BUDGET = 140
"""In runs. No search makes more."""

LOOKAHEAD_RUNS = 3
"""A run that looks ahead, where the scenario does not, takes about as long as so many, and counts as that."""

_WORKERS_KEPT = 8


@dataclass(frozen=True, slots=True)
class Trial:
    changes: Keys
    no_traffic: bool = False

    @property
    def runs_a_seed(self) -> int:
        return LOOKAHEAD_RUNS if self.changes.get("routes.routing") == "lookahead" else 1

    def key(self, seed: int) -> str:
        return json.dumps([self.changes, self.no_traffic, seed], sort_keys=True)


BASELINE = Trial({})


@dataclass(frozen=True, slots=True)
class _Request(RunRequest):
    wants_evidence: bool = False
    wants_audit: bool = False


class Trials:
    """Seed N is the cargo seed and the solver's seed of the settings, each raised by N."""

    def __init__(self, settings: Settings, workers: int | None, progress: Progress) -> None:
        self._settings, self._workers, self._progress = settings, workers, progress
        self._cargo_seed = settings.load_scenario().cargo.seed
        self._outcomes: dict[str, Outcome] = {}
        self.spent = 0

    @property
    def runs(self) -> int:
        return len(self._outcomes)

    def make(
        self,
        stage: str,
        trials: Iterable[Trial],
        seeds: Sequence[int],
        *,
        evidence: bool = False,
        audited: bool = False,
    ) -> None:
        """Makes those of the runs that have not been made."""
        requests, costs = {}, {}
        for trial in trials:
            for seed in seeds:
                if (key := trial.key(seed)) not in self._outcomes:
                    try:
                        settings = self.settings_of(trial, seed)
                        requests[key] = _Request(
                            key, settings, settings.load_scenario(), {}, wants_evidence=evidence, wants_audit=audited
                        )
                        costs[key] = trial.runs_a_seed
                    except InputError as error:
                        self._outcomes[key] = Outcome(key, problem=str(error))
        self._progress(stage, self.spent / BUDGET)
        with closing(on_cores(_perform, list(requests.values()), self._workers, _WORKERS_KEPT)) as outcomes:
            for outcome in outcomes:
                self._outcomes[outcome.key] = outcome
                self.spent += costs[outcome.key]
                self._progress(stage, min(1, self.spent / BUDGET))

    def settings_of(self, trial: Trial, seed: int) -> Settings:
        settings = self._settings.with_keys(trial.changes)
        return replace(
            settings, no_traffic=trial.no_traffic, seed=settings.seed + seed, cargo_seed=self._cargo_seed + seed
        )

    def problem(self, trial: Trial, seeds: Sequence[int]) -> str:
        """Why the first of these runs that failed did so, or nothing."""
        return next(filter(None, (self._outcomes[trial.key(seed)].problem for seed in seeds)), "")

    def has_run(self, trial: Trial, seed: int) -> bool:
        """False if the run was refused."""
        return bool(self._outcomes[trial.key(seed)].measures)

    def values(self, trial: Trial, seeds: Sequence[int], name: str = "makespan_s") -> list[Any]:
        return [self._outcomes[trial.key(seed)].measures[name] for seed in seeds]

    def saved_s(self, trial: Trial, seeds: Sequence[int]) -> Estimate:
        pairs = zip(self.values(BASELINE, seeds), self.values(trial, seeds), strict=True)
        return estimate_of(seeds, [before_s - after_s for before_s, after_s in pairs])


def _perform(request: RunRequest) -> Outcome:
    """A trial needs few of a study's measures. A change that cannot work gives a `problem`."""
    assert isinstance(request, _Request)
    try:
        with redirect_stdout(sys.stderr):  # A worker shares the command's output, and a user's policy may print.
            problem = prepare(request.settings, request.scenario)
            result, _ = solve_problem(problem, threads=1)
            if result.interrupted:
                raise KeyboardInterrupt
            run = problem.play(result.schedule, summary_of(result))
    except InputError as error:
        return Outcome(request.key, problem=str(error))
    measures: dict[str, Any] = {"makespan_s": float(run.makespan_s), "apron_m": run.terminal.blocks[0].handover_y_m}
    if run.stall is not None:
        return Outcome(request.key, measures, problem=f"The run stopped with work left: {run.stall}.")
    if request.wants_evidence:
        measures["evidence"] = evidence_of(run)
    faults = audit(run) if request.wants_audit else []
    return Outcome(request.key, measures, problem=f"The audit failed: {' '.join(faults)}" if faults else "")
