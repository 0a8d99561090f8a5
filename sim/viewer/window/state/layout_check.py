"""Lays a changed scenario out with its cargo and routes, away from the thread that draws, to see whether it works."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import NamedTuple

from agents.dispatch.catalogue import PLAN
from layouts.base.errors import InputError
from layouts.terminal.parts import Group, Point
from sim.settings import Settings

_CALM_S = 0.15
"""A drag must rest so long before its layout is checked."""


class Checked(NamedTuple):
    """Why a layout is refused, or else how the strategy divides it."""

    refusal: str = ""
    groups: tuple[Group, ...] = ()
    dividers: tuple[tuple[Point, ...], ...] = ()


class LayoutCheck:
    """The outcome for the latest layout. It is None while that is being worked out."""

    def __init__(self, executor: Executor) -> None:
        self.outcome: Checked | None = None
        self._executor = executor
        self._asked: object = None
        self._asked_s = 0.0
        self._future: Future[Checked] | None = None

    def poll(self, asked: object, read: Callable[[], Settings]) -> bool:
        """`asked` is all that `read` depends on. Returns whether the outcome may have changed."""
        if asked != self._asked:
            if self._future:
                self._future.cancel()
            self._asked, self._asked_s, self._future, self.outcome = asked, time.monotonic(), None, None
        if self.outcome:
            return False
        try:
            if self._future is None and time.monotonic() - self._asked_s >= _CALM_S:
                self._future = self._executor.submit(_checked, read())
            if self._future and self._future.done():
                self.outcome = self._future.result()
        except InputError as error:
            self.outcome = Checked(str(error))
        return True


def _checked(settings: Settings) -> Checked:
    from layouts.layout import Layout

    layout = Layout(settings.load_scenario())
    if settings.dispatch_name != PLAN:
        layout.dead_ends()
    return Checked("", layout.grouping.groups, layout.grouping.dividers)
