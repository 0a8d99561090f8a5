"""One run of a study: the request that a worker gets, and the outcome that it sends back."""

import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from layouts.base.errors import InputError
from layouts.scenario.sections import CARGO_FILES, Scenario
from sim.settings import Settings
from sim.study.identity import files_by_content, run_key


@dataclass(frozen=True, slots=True)
class RunRequest:
    """All that a worker needs to make one run.

    It carries the content of the cargo and code files, so a worker needs none of the user's files, and editing one
    during a study changes nothing.
    """

    key: str
    settings: Settings
    scenario: Scenario
    files: Mapping[str, bytes]  # by their names in `CARGO_FILES`
    code: Mapping[str, bytes] = field(default_factory=dict)  # by the keys of `Settings.code_files`, and `schedule`


@dataclass(frozen=True, slots=True)
class Outcome:
    """What came of one run.

    If it raised an error, it has a problem and no measures. If it stalled or failed its audit, it has both.
    """

    key: str
    measures: dict[str, Any] = field(default_factory=dict)
    history: list[list[float]] = field(default_factory=list)  # evaluations and makespan_s, as the best improved
    problem: str = ""
    version: str = field(default_factory=lambda: metadata.version("quaysim"))  # empty for the first release


def request_for(settings: Settings, scenario: Scenario, read: Callable[[str], bytes]) -> RunRequest:
    files = {name: read(path) for name in CARGO_FILES if (path := getattr(scenario.cargo, name)) is not None}
    paths = settings.code_files | ({"schedule": settings.schedule} if settings.schedule else {})
    code = {flag: read(path) for flag, path in paths.items()}
    return RunRequest(run_key(scenario, files, files_by_content(settings, code)), settings, scenario, files, code)


def perform(request: RunRequest) -> Outcome:
    """Solves on one thread, plays the schedule in traffic and audits the run. An error becomes a `problem`."""
    try:
        with (
            redirect_stdout(sys.stderr),  # A worker shares the command's output, and a user's policy may print.
            _with_own_files(request) as scenario,
            _with_own_code(request, "dispatch") as dispatch,
            _with_own_code(request, "routing") as routing,
        ):
            return _solve_and_play(request, scenario, dispatch, routing)
    except Exception as error:
        return Outcome(request.key, problem=str(error) if isinstance(error, InputError) else repr(error))


def _solve_and_play(request: RunRequest, scenario: Scenario, dispatch: str | None, routing: str | None) -> Outcome:
    from sim.analysis.measures import measure, measures_json
    from sim.audit import audit
    from sim.engine.pipeline import run_problem, solve_problem, summary_of
    from sim.engine.problem import prepare

    problem = prepare(request.settings, scenario, dispatch, routing)
    history, gap = [], {}
    if request.settings.schedule is None:
        result, _ = solve_problem(problem, threads=1)
        if result.interrupted:  # A search cut short must not be kept as if it had used its budget.
            raise KeyboardInterrupt
        run = problem.play(result.schedule, summary_of(result))
        history = [[int(count), float(makespan_s)] for count, makespan_s in result.history]
        gap = {"gap_percent": 100 * float(result.gap)}
    elif Path(request.settings.schedule).read_bytes() == request.code["schedule"]:
        run = run_problem(problem)
    else:
        raise InputError(f"{request.settings.schedule} has changed since the runs began.")
    measures = measures_json(measure(run)) | gap
    if run.stall is not None:
        return Outcome(request.key, measures, history, f"The run stopped with work left: {run.stall}.")
    faults = audit(run)
    return Outcome(request.key, measures, history, f"The audit failed: {' '.join(faults)}" if faults else "")


@contextmanager
def _with_own_files(request: RunRequest) -> Iterator[Scenario]:
    if not request.files:
        yield request.scenario
        return
    with tempfile.TemporaryDirectory(prefix="quaysim-") as folder:
        paths = {name: str(Path(folder, name)) for name in request.files}
        for name, path in paths.items():
            Path(path).write_bytes(request.files[name])
        yield request.scenario.model_copy(update={"cargo": request.scenario.cargo.model_copy(update=paths)})


@contextmanager
def _with_own_code(request: RunRequest, flag: str) -> Iterator[str | None]:
    """The user's file serves while it is unchanged, so that an error names it and it finds what lies beside it."""
    given, path, found = getattr(request.settings, flag), request.settings.code_files.get(flag, ""), None
    with suppress(OSError):
        found = Path(path).read_bytes()
    if request.code.get(flag) in (None, found):
        yield given
        return
    with tempfile.TemporaryDirectory(prefix="quaysim-") as folder:
        (copy := Path(folder, "policy.py")).write_bytes(request.code[flag])
        yield f"{copy}{given.removeprefix(path)}"
