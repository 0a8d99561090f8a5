"""Runs a user's own Python file, and finds the line of their code that an error message should name."""

import linecache
import runpy
import sys
import sysconfig
import traceback
from collections.abc import Callable
from functools import partial
from inspect import isclass, unwrap
from pathlib import Path
from types import FrameType
from typing import Any

MODULE = "quaysim_policy"
"""The `__name__` of a user's file, so that its part under `if __name__ == "__main__"` is not run."""

_GENERATED = "<string>"  # the file of a dataclass's methods
_OUR_FOLDERS = tuple(Path(__file__).parents[2] / package for package in ("agents", "layouts", "optimiser", "sim"))
_LIBRARY_FOLDERS = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def run_file(path: str) -> dict[str, Any]:
    """The names that the file defines. Like a script, it can import the files beside it."""
    folder = str(Path(path).resolve().parent)
    sys.path.insert(0, folder)
    try:
        return runpy.run_path(path, run_name=MODULE)
    finally:
        # A function may import its neighbour later on, but no neighbour may hide a library that the run still needs.
        if folder in sys.path:
            sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)


def line_of_error(error: BaseException) -> str | None:
    """The innermost line that is the user's own. If all of their code is installed, the line where it was entered."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno and Path(error.filename).is_file():
        return _line(error.filename, error.lineno)
    places = [(frame.f_code.co_filename, number) for frame, number in traceback.walk_tb(error.__traceback__)]
    places = [place for place in places if _is_theirs(place[0])]
    own = [(file, number) for file, number in places if not (file == _GENERATED or _is_in(file, _LIBRARY_FOLDERS))]
    return _line(*(own[-1] if own else places[0])) if places else None


def line_of_definition(source: Any, method: str = "__call__") -> str | None:
    """Where a function begins, or that method of a class or an object."""
    while isinstance(source, partial):
        source = source.func
    for function in (source, getattr(source if isclass(source) else type(source), method, None)):
        if function is not None and (code := getattr(unwrap(function), "__code__", None)):
            return _line(code.co_filename, code.co_firstlineno)
    return None


class WatchedCall:
    """Calls a function, and afterwards knows the line at which it returned."""

    def __init__(self, function: Callable[[Any], object]) -> None:
        self._function = function
        self._frame: FrameType | None = None

    def __call__(self, argument: object) -> object:
        self._frame = None
        if sys.getprofile() is not None:  # The user's own profiler comes first.
            return self._function(argument)
        sys.setprofile(self._catch_frame)
        try:
            return self._function(argument)
        finally:
            sys.setprofile(None)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_frame": None}  # A frame cannot be copied.

    def line_of_return(self) -> str | None:
        frame = self._frame
        return _line(frame.f_code.co_filename, frame.f_lineno) if frame else None

    def _catch_frame(self, frame: FrameType, event: str, _: object) -> None:
        """Takes itself off at the function's first line, so that the function runs at full speed."""
        if event == "call":
            self._frame = frame
            sys.setprofile(None)


def _is_theirs(file: str) -> bool:
    return not (file.startswith("<frozen ") or file == runpy.__file__ or _is_in(file, _OUR_FOLDERS))


def _is_in(file: str, folders: tuple[str | Path, ...]) -> bool:
    return any(map(Path(file).is_relative_to, folders))


def _line(file: str, number: int) -> str:
    linecache.checkcache(file)  # The file may have been edited since the last run.
    return f"{file}, line {number}" + (f": {text}" if (text := linecache.getline(file, number).strip()) else "")
