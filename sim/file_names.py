"""Names files without their folders, for what is shown to others. A folder may name a user, or another client."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePath, PureWindowsPath
from typing import TYPE_CHECKING, Any

from layouts.scenario.reading import parse_assignment
from layouts.scenario.sections import CARGO_FILES
from sim.settings import Settings

if TYPE_CHECKING:
    from sim.trace.run import Run

FILE_KEYS = tuple(f"cargo.{key}" for key in CARGO_FILES)


def files_named(settings: Settings, cargo: Mapping[str, Any]) -> set[str]:
    """The paths in the settings of a run, and in the `[cargo]` of its scenario."""
    assigned = [text for text in settings.set if text.partition("=")[0].strip() in FILE_KEYS]
    paths = [settings.scenario, settings.schedule, *settings.code_files.values()]
    paths += [parse_assignment(text)[1] for text in assigned]
    paths += [path for key in CARGO_FILES for path in (getattr(settings, key), cargo.get(key))]
    return {path for path in paths if isinstance(path, str)}


def files_of(runs: Iterable["Run"]) -> set[str]:
    return {path for run in runs for path in files_named(run.settings, run.scenario["cargo"])}


def without_folders(paths: Iterable[str]) -> Callable[[str], str]:
    """Gives a function that takes their folders out of any text. A run may have been saved on another system."""
    patterns = set()
    for path in {spelling for one in paths for spelling in (one, str(PurePath(one)), str(PureWindowsPath(one)))}:
        name = PureWindowsPath(path).name  # It knows both kinds of slash.
        if name and (folder := path[: path.rindex(name)]):
            # A short relative folder could be a part of anything else, so it counts only before the file's name.
            is_telling = PureWindowsPath(folder).root and len(folder) > 1
            patterns.add(_as_written(folder) + ("" if is_telling else f"(?={_as_written(name)})"))
    found = re.compile(rf"(?<![\w/\\])(?:{'|'.join(sorted(patterns, key=lambda one: (-len(one), one)))})")
    return lambda text: found.sub("", text) if patterns and ("/" in text or "\\" in text) else text


def _as_written(text: str) -> str:
    """A pattern for it, also where TOML has doubled its backslashes or a shell's quoting has split it."""
    spellings = {"\\": r"\\{1,2}", "'": "(?:'\"'\"')?'?"}
    return "".join(spellings.get(character) or re.escape(character) for character in text)
