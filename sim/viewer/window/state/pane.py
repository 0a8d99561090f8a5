"""A run that is on the screen."""

from functools import cached_property

from agents.records import NOBODY, Holder
from layouts.base.errors import InputError
from sim.trace.run import Run
from sim.viewer.options import Subject
from sim.viewer.renderer import Renderer
from sim.viewer.scene.moment import Moments
from sim.viewer.scene.subjects import Subjects
from sim.viewer.window.state.tries import Try


class Pane:
    """One run on the screen, with its renderer and its analysis."""

    def __init__(self, tried: Try) -> None:
        self.tried, self.analysis, self.run = tried, tried.analysis, tried.run
        self.renderer = Renderer(self.run)
        self.replay = self.renderer.replay
        self.key = object()  # for caches, which must not keep a whole run alive
        self._found: dict[str, Subject | None] = {}
        self._beside: tuple[Run, ...] = ()

    def lay_among(self, panes: "list[Pane]") -> None:
        """Makes this run's heat maps share one scale with those of the other panes."""
        if (beside := tuple(pane.run for pane in panes if len(panes) > 1)) != self._beside:
            self.renderer, self._beside = Renderer(self.run, beside), beside

    def subject(self, name: str | None) -> Subject | None:
        """The machine or box of that name, or None if this run has none.

        The selection is kept by name because runs number their boxes differently.
        """
        if name is None:
            return None
        if name not in self._found:
            try:
                self._found[name] = self.renderer.find(name)
            except InputError:
                self._found[name] = None
        return self._found[name]

    def name(self, subject: Subject) -> str:
        return self._subjects.name(subject)

    def custody(self, box: int, time_s: float) -> tuple[int, Holder]:
        return self._subjects.custody(box, time_s)

    def stock_of(self, subject: Subject) -> int:
        return self._subjects.stock_of(subject)

    def handler(self, subject: Subject, time_s: float) -> int | None:
        """The unit itself, or the one that has the box or takes it next."""
        unit = subject.index if subject.kind == "unit" else self._subjects.handler(subject, self._moments.at(time_s))
        return None if unit == NOBODY else unit

    @cached_property
    def _subjects(self) -> Subjects:
        return Subjects(self.replay)

    @cached_property
    def _moments(self) -> Moments:
        return Moments(self.replay)
