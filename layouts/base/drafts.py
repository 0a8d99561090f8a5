"""Files that are still being written. None is left behind, even if the process is told to end."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# What `kill`, a job scheduler and a closed terminal send. Unlike Ctrl-C, they end Python with no cleaning up.
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_drafts: set[Path] = set()


@contextmanager
def draft_at(path: Path) -> Iterator[Path]:
    """A new, empty file, which is removed afterwards unless it has been renamed."""
    with _endings_caught():
        _drafts.add(path)
        try:
            path.touch(exist_ok=False)
            yield path
        finally:
            _remove(path)


@contextmanager
def _endings_caught() -> Iterator[None]:
    """Only while there is a draft, since a handler must wait for a long call into a library to return.

    A program that has its own handler keeps it, and only the main thread may set one.
    """
    is_main = threading.current_thread() is threading.main_thread()
    caught = [ending for ending in _ENDINGS if is_main and signal.getsignal(ending) == signal.SIG_DFL]
    for ending in caught:
        signal.signal(ending, _end)
    try:
        yield
    finally:
        for ending in caught:
            signal.signal(ending, signal.SIG_DFL)


def _end(ending: int, frame: object) -> None:
    for path in list(_drafts):
        _remove(path)
    signal.signal(ending, signal.SIG_DFL)
    signal.raise_signal(ending)
    os._exit(128 + ending)  # The first process of a container outlives its own signal.


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
    _drafts.discard(path)
