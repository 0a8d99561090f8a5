"""Long work in another process, since the simulation holds Python's lock and would freeze the window."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from multiprocessing.process import BaseProcess
from typing import Any

from layouts.base.errors import InputError

ReportProgress = Callable[[str, float], None]

_REPORT_EVERY_S = 0.05


class OperationCancelled(Exception):
    """The user stopped the operation, or another took its place."""


class WorkerError(Exception):
    """The work failed through no fault of the input."""


@dataclass(eq=False)
class Operation:
    """Work that is under way, as the window sees it: its stage, its progress and its outcome."""

    stage: str = "Starting"
    fraction: float = 0.0
    stage_began_s: float = field(default_factory=time.monotonic)
    stage_began_at: float = 0.0  # the fraction then, where one runs on through all the stages
    cancelled: bool = False
    outcome: Future[Any] = field(default_factory=Future)

    def report(self, stage: str, fraction: float) -> None:
        if stage != self.stage or fraction < self.fraction:
            self.stage_began_s, self.stage_began_at = time.monotonic(), fraction
        self.stage, self.fraction = stage, fraction

    @property
    def left_s(self) -> float | None:
        """At the pace of this stage. None until that is known."""
        spent_s, done = time.monotonic() - self.stage_began_s, self.fraction - self.stage_began_at
        return spent_s * (1 - self.fraction) / done if done > 0.02 and spent_s > 3 else None


class Worker:
    """Runs one operation at a time in another process. The process is kept, so later operations start at once."""

    def __init__(self) -> None:
        self._context = multiprocessing.get_context("spawn")
        self._stop = self._context.RawValue("b", 0)
        self._attendant = ThreadPoolExecutor(1)
        self._starting = threading.Lock()
        self._process: BaseProcess | None = None
        self._pipe: Any = None
        self._operation: Operation | None = None

    def start(
        self, work: Callable[..., Any], *arguments: Any, then: Callable[[Any], Any] = lambda done: done
    ) -> Operation:
        """Cancels the last operation, and starts another.

        The worker's process calls `work(*arguments, progress)`. A thread of this process then calls `then(result)`.
        """
        self.cancel()
        operation = self._operation = Operation()
        operation.outcome = self._attendant.submit(lambda: then(self._attend(operation, work, arguments)))
        return operation

    def cancel(self) -> None:
        if self._operation:
            self._operation.cancelled = True
            self._stop.value = 1

    def close(self, patience_s: float = 0) -> None:
        """Ends the process. It first waits up to `patience_s`, so that a half-written file can be removed."""
        self.cancel()
        if self._operation:
            wait([self._operation.outcome], patience_s)
        with self._starting:
            if process := self._process:
                process.kill()
                process.join()
        self._attendant.shutdown(cancel_futures=True)

    def _attend(self, operation: Operation, work: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        with self._starting:
            self._stop.value = 0
            if operation.cancelled:
                raise OperationCancelled
            if self._process is None or not self._process.is_alive():
                self._spawn()
        try:
            self._pipe.send((work, arguments))
            while (message := self._pipe.recv())[0] == "progress":
                operation.report(*message[1])
        except (EOFError, OSError):
            raise WorkerError("The work stopped before it was done, perhaps for want of memory. Try again.") from None
        if message[0] == "failed":
            raise message[1]
        return message[1]

    def _spawn(self) -> None:
        self._pipe, theirs = self._context.Pipe()
        # Not a daemon, because a daemon may start no processes of its own for a search.
        self._process = self._context.Process(target=_serve, args=(theirs, self._stop), name="quaysim worker")
        self._process.start()
        theirs.close()


def _serve(pipe: Any, stop: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the window's to answer.
    # The window kills this process when it closes. joblib's tracker then tidies up after a search, and need not say so.
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]))
    if hasattr(os, "nice"):
        os.nice(5)  # A search takes every core, and the window must stay smooth.
    threading.Thread(target=_end_with_the_window, daemon=True).start()
    told, telling = ("", 0.0), threading.Lock()

    def progress(stage: str, fraction: float) -> None:
        nonlocal told
        if stop.value:
            raise OperationCancelled
        with telling:
            if stage != told[0] or time.monotonic() - told[1] > _REPORT_EVERY_S:
                told = stage, time.monotonic()
                pipe.send(("progress", (stage, fraction)))

    while True:
        try:
            work, arguments = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(("done", work(*arguments, progress)))
        except (InputError, OperationCancelled) as error:
            pipe.send(("failed", error))
        except Exception as error:
            traceback.print_exc()
            pipe.send(("failed", WorkerError(f"The work failed ({error!r}). The terminal has the details.")))
        del work, arguments


def _end_with_the_window() -> None:
    if window := multiprocessing.parent_process():
        window.join()
        os._exit(0)
