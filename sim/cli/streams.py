"""Standard output and error that cannot end a command, which may still have files to write."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from sim.cli.console import complain

# The reader has gone, as `head` does once it has enough. Windows says EINVAL for that.
_NOBODY_READS = (errno.EPIPE, errno.EBADF, errno.EINVAL, errno.ECONNRESET)


class _Guarded:
    """Passes text on to a stream until that fails, and then drops it."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()  # Python has None for one that was closed from the start.
        self.error: OSError | None = None
        if hasattr(self._stream, "reconfigure"):  # A console that cannot show a name must not end the run.
            self._stream.reconfigure(errors="backslashreplace")

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: Callable[..., object], *text: str) -> None:
        try:
            action(*text)
        except OSError as error:
            self.error = self.error or error
            # Python flushes the stream once more as it ends, and would complain of what is still in its buffer.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[None]:
    """If results were lost that someone wanted, as on a full disk, says so at the end and exits with 2."""
    results, messages = _Guarded(sys.stdout), _Guarded(sys.stderr)
    with redirect_stdout(cast(TextIO, results)), redirect_stderr(cast(TextIO, messages)):
        try:
            yield
        except SystemExit as end:
            results.flush()
            if results.error is None or results.error.errno in _NOBODY_READS:
                raise
            complain(
                f"standard output cannot be written ({results.error.strerror}), so the printed results are lost. "
                "Send it to another place."
            )
            sys.exit(end.code or 2)
