"""Spreads runs over this machine's cores, with joblib."""

import ctypes
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, cast

from joblib import Parallel, cpu_count, delayed, parallel_config
from joblib.externals.loky.process_executor import TerminatedWorkerError

from sim.shell import on_windows
from sim.study.run_requests import Outcome, RunRequest

Perform = Callable[[RunRequest], Outcome]

WORKER_DIED = "The process that made this run died, as one does when memory runs out."


def on_cores(
    perform: Perform, requests: Sequence[RunRequest], workers: int | None = None, batch: int = 2
) -> Generator[Outcome, None, None]:
    """Each request's outcome, as soon as it is there. One worker is this process itself.

    A caller that comes again with small batches names their usual size, so that no worker is ended between two.
    """
    workers = min(workers or cpu_count(), max(batch, len(requests)))
    if workers == 1:
        yield from map(perform, requests)
        return
    left = {request.key: request for request in requests}
    while left:
        handed_out: list[RunRequest] = []
        try:
            for outcome in _in_processes(perform, _noted(list(left.values()), handed_out), workers):
                del left[outcome.key]
                yield outcome
        except TerminatedWorkerError:
            # joblib cannot say which run killed its worker, so each that was under way has a turn alone.
            for request in handed_out:
                if left.pop(request.key, None):
                    yield _alone(perform, request)


def _noted(requests: list[RunRequest], handed_out: list[RunRequest]) -> Iterator[RunRequest]:
    for request in requests:
        handed_out.append(request)
        yield request


def _alone(perform: Perform, request: RunRequest) -> Outcome:
    try:
        (outcome,) = _in_processes(perform, [request], workers=2)
    except TerminatedWorkerError:
        return Outcome(request.key, problem=WORKER_DIED)
    return outcome


def _in_processes(perform: Perform, requests: Iterable[RunRequest], workers: int) -> Iterator[Outcome]:
    with parallel_config("loky", inner_max_num_threads=1), _deaf_to_ctrl_c():
        parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
        outcomes = parallel(delayed(_perform_for)(os.getpid(), perform, request) for request in requests)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*adjusting the input task iterator")  # joblib's word on an early end
        yield from outcomes


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers that start meanwhile stay deaf, so Ctrl-C reaches only the study, which then ends them."""
    # Only the main thread may set a handler, and one that was not set from Python could not be put back.
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    _ignore_console_ctrl_c(True)
    try:
        yield
    finally:
        _ignore_console_ctrl_c(False)
        signal.signal(signal.SIGINT, handler)


def _ignore_console_ctrl_c(ignore: bool) -> None:
    """Windows sends Ctrl-C to every process of the console. A new one inherits this setting, but not SIG_IGN."""
    if on_windows():
        cast(Any, ctypes).windll.kernel32.SetConsoleCtrlHandler(None, ignore)


def _perform_for(study_pid: int, perform: Perform, request: RunRequest) -> Outcome:
    if os.getpid() != study_pid:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # joblib may have started this worker later, or for other work.
        if os.name == "posix":
            _end_with(study_pid)
    return perform(request)


@cache
def _end_with(study_pid: int) -> None:
    """A study that is killed cannot end its workers, which would hold their memory for minutes."""

    def watch() -> None:
        while os.getppid() == study_pid:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
