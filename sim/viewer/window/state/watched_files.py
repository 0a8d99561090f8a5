"""Notices when the files behind a run are saved."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress

from layouts.base.errors import InputError
from layouts.scenario.built_in import BUILT_IN
from sim.settings import Settings

_LOOK_EVERY_S = 0.25

Stamps = dict[str, tuple[int, int] | None]


def input_files(settings: Settings) -> set[str]:
    paths = {None if settings.scenario in BUILT_IN else settings.scenario}
    paths |= {settings.load_list, settings.stowage, settings.arrival, settings.schedule, *settings.code_files.values()}
    with suppress(InputError):  # The run itself reports a scenario that cannot be read.
        cargo = settings.load_scenario().cargo
        paths |= {cargo.load_list, cargo.stowage, cargo.arrival}
    return {path for path in paths if path}


class WatchedFiles:
    """Watches the scenario, cargo, schedule and policy files of some runs."""

    def __init__(self, wanted: Iterable[Settings] = ()) -> None:
        self._known = self._seen = stamps_of({path for settings in wanted for path in input_files(settings)})
        self._looked_s = time.monotonic()

    def saved(self) -> str | None:
        """The path of a file that was saved, if any. Editors save in steps, so it must be the same at two looks."""
        if time.monotonic() - self._looked_s < _LOOK_EVERY_S:
            return None
        before, self._seen, self._looked_s = self._seen, stamps_of(self._known), time.monotonic()
        if self._seen != before:
            return None
        changed = [path for path, stamp in self._seen.items() if stamp != self._known[path]]
        self._known = self._seen
        return changed[0] if changed else None


def stamps_of(paths: Iterable[str]) -> Stamps:
    stamps: Stamps = dict.fromkeys(paths)
    for path in stamps:
        with suppress(OSError, ValueError):
            status = os.stat(path)
            stamps[path] = status.st_mtime_ns, status.st_size
    return stamps
