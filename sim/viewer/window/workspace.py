"""The state of the window, and the debugger's moves through a run."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from layouts.base.errors import InputError
from sim.analysis.blockings import Blocking
from sim.analysis.causes import Link, why_waiting
from sim.settings import Settings
from sim.trace.run import Run
from sim.viewer.options import Options, Subject
from sim.viewer.renderer import Renderer
from sim.viewer.window.background.worker import Operation, Worker, WorkerError
from sim.viewer.window.state.file_dialog import FileDialog
from sim.viewer.window.state.notifications import Notifications
from sim.viewer.window.state.open_runs import OpenRuns
from sim.viewer.window.state.pane import Pane
from sim.viewer.window.state.playback import Playback
from sim.viewer.window.state.searches import Searches
from sim.viewer.window.state.view import MapView
from sim.viewer.window.widgets.fields import ChoiceField, TextField
from sim.viewer.window.widgets.scroll import Scroll

if TYPE_CHECKING:
    from sim.cure.findings import Cure

BREAKDOWN_S = 90
LONG_BREAKDOWN_S = 900  # A dispatcher can win back little of a short halt.
_LEAST_SPAN_S = 30


@dataclass(slots=True)
class GanttView:
    """Whether the panel of charts is open, how tall it is, and which chart and span of time it shows."""

    shown: bool = False
    chart: str = "gantt"  # or "cranes" or "bays"; it also names the chart's scroll
    share: float = 0.3  # of the window's height
    magnified: float = 1
    from_s: float = 0
    revealed: Subject | None = None  # the selection that was last scrolled into view

    def show(self, chart: str) -> None:
        self.shown, self.chart, self.revealed = True, chart, None

    def zoom(self, factor: float, about_s: float, end_s: float) -> None:
        before, self.magnified = self.magnified, min(max(self.magnified * factor, 1), max(1, end_s / _LEAST_SPAN_S))
        self.from_s = about_s - (about_s - self.from_s) * before / self.magnified


class Workspace:
    """Everything that the user has open in the window: the runs, the clock, the view and the panels.

    Keys and clicks change it, and the `WindowPainter` draws it. It draws nothing itself.
    """

    def __init__(self, source: Settings | Sequence[Run], theme: str, speed: float, at_s: float | None) -> None:
        self.notifications = Notifications()
        self.runs = OpenRuns(source, self.notifications)
        self.playback = Playback(speed)
        self.view = MapView(theme, bounds_m=self.runs.bare.bounds_m)
        self.gantt = GanttView()
        self.tab, self.panel_shown = "inspect", True
        self.jams = ChoiceField("Worst", ("blockings", "places"), "blockings")
        self.late = ChoiceField("On the chain", ("blockings", "whole chain"), "blockings")
        self.lists = ChoiceField("List", ("tries", "cures"), "tries")
        self.finder = TextField("Find", hint="Find a machine or a box")
        self.visited: Blocking | Link | None = None
        self.scrolls: dict[str, Scroll] = defaultdict(Scroll)
        self.focus: TextField | ChoiceField | None = None
        self.dialog: FileDialog | None = None
        self.help_shown = self.closing = False
        self.recorder = Worker()
        self.recording: Operation | None = None
        self.searches = Searches(self.runs, self.notifications, Worker())
        self.storyboard = "storyboard.toml"
        self._opening_at_s, self._has_run, self._was_editing = at_s, False, False
        self._sites: set[tuple[str, float]] = set()

    @property
    def pane(self) -> Pane:
        """The active run. Call this only where there is sure to be one."""
        assert self.runs.active
        return self.runs.active

    @property
    def editing(self) -> bool:
        """Whether the map shows the layout of the next run, in place of the runs."""
        return self.tab == "layout"

    @property
    def shown(self) -> list[Pane]:
        return [] if self.editing else self.runs.panes

    @property
    def renderer(self) -> Renderer:
        return self.runs.editor.renderer if self.editing else self.runs.renderer

    @property
    def operations(self) -> list[Operation]:
        """The work that is under way, in the order in which it is cancelled."""
        return [one for one in (self.recording, self.runs.operation, self.searches.operation) if one]

    @property
    def subject(self) -> Subject | None:
        return self.runs.active.subject(self.view.selection) if self.runs.active else None

    @property
    def handler(self) -> int | None:
        """The selected unit, or the one that has the selected box."""
        return self.pane.handler(self.subject, self.playback.time_s) if self.subject else None

    def advance(self, real_s: float, clock_is_held: bool = False) -> bool:
        """Lets time pass and takes in finished work. Returns whether the picture may have changed."""
        busy = self.playback.playing or self.view.gliding or bool(self.runs.operation or self.recording)
        if self.runs.poll():
            self._greet_runs()
        elif not clock_is_held:
            self.playback.advance(real_s)
        self.playback.end_s = max((pane.run.makespan_s for pane in self.runs.panes), default=0)
        self.playback.seek(self.playback.time_s)
        self.view.advance(real_s)
        self._poll_recording()
        busy |= self.searches.poll()
        if self.editing:
            self.runs.editor.take_fields(self.focus)
            busy |= self.runs.check_layout()
        self._follow_site()
        return self.notifications.expire() or busy

    def options(self, pane: Pane | None) -> Options:
        """What the user has asked to see of a run."""
        view = self.view
        return Options(
            view.theme,
            overlays=view.overlays,
            heat_span=view.heat.span,
            heat_difference=view.heat.difference and len(self.runs.panes) > 1,
            selection=pane.subject(view.selection) if pane else None,
            legend=view.legend,
            side=view.side.crane_of(pane, self.playback.time_s, view.camera.x_m) if pane and view.side.shown else None,
            side_alone=view.side.shown and view.side.alone,
        )

    def show_tab(self, tab: str) -> None:
        self.tab, self.panel_shown = tab, True
        self._follow_site()

    def select(self, subject: Subject | None) -> None:
        self.view.select(self.pane.name(subject) if subject else None)
        if subject:
            self.view.side.turn_to(self.pane, subject)

    def inspect(self, subject: Subject) -> None:
        """Selects something that may be out of view."""
        self.select(subject)
        self.show_tab("inspect")
        place = self.pane.renderer.locate(subject, self.playback.time_s)
        if not self.view.camera.sees(*place):
            self.view.look_at(*place)

    def find(self) -> None:
        subject = self.pane.renderer.find(self.finder.value)
        self.inspect(subject)
        self.view.look_at(*self.pane.renderer.locate(subject, self.playback.time_s))
        self.finder.put("")
        self.focus = None

    def toggle_following(self) -> None:
        self.view.following = not self.view.following
        if self.view.following and self.subject:
            self.view.look_at(*self.pane.renderer.locate(self.subject, self.playback.time_s))

    def visit(self, held: Blocking | Link) -> None:
        """Goes to the time and the place at which a blocking, or a link of the late chain, begins."""
        self.visited = held
        self._go_to(held.unit, held.start_s)

    def step_event(self, way: int) -> None:
        self.playback.step(self.pane.analysis.events_s(self.subject), way)

    def step_plan(self, way: int) -> None:
        """Goes to where a plan was made, and shows what the inspector says of it."""
        times_s = [0.0, *self.pane.run.plans["time_s"].tolist()]
        index = (bisect_right if way > 0 else bisect_left)(times_s, self.playback.time_s) - (way < 0)
        if len(times_s) > 1 and 0 <= index < len(times_s):
            self.playback.stop_at(times_s[index])
            self.select(None)
            self.show_tab("inspect")
        else:
            self.notifications.say(f"There is no {'later' if way > 0 else 'earlier'} plan in this run.", "done")

    def step_blocking(self, way: int) -> None:
        in_turn, time_s, last = self.pane.analysis.blockings_in_turn, self.playback.time_s, self.visited
        # Several can begin in one instant, so the one last visited says how far we are among them.
        here = (time_s, last.unit if last and last.start_s == time_s else -1)
        search = bisect_right if way > 0 else bisect_left
        index = search(in_turn, here, key=lambda one: (one.start_s, one.unit)) - (way < 0)
        if 0 <= index < len(in_turn):
            self.visit(in_turn[index])
        else:
            self.notifications.say(f"There is no {'later' if way > 0 else 'earlier'} blocking in this run.", "done")

    def listed(self) -> Sequence[Blocking | Link]:
        """The rows of the list that the side panel shows."""
        analysis = self.pane.analysis
        if self.tab == "late":
            return analysis.late.blockings if self.late.value == "blockings" else analysis.late.links
        return analysis.blockings if self.jams.value == "blockings" else [place.worst for place in analysis.places]

    def step_row(self, way: int) -> None:
        if self.tab == "tries":
            self.runs.step_try(way)
            self.lists.value = "tries"
            self.scrolls["tries"].wanted_row = 0
            return
        self.show_tab("late" if self.tab == "late" else "jams")
        if rows := self.listed():
            index = next((index + way for index, row in enumerate(rows) if row is self.visited), 0)
            index = min(max(index, 0), len(rows) - 1)
            self.scrolls[self.tab].wanted_row = index
            self.visit(rows[index])

    def go_to_root(self) -> None:
        """Rewinds to when the machine at the end of the selection's chain began what it is doing."""
        if (unit := self.handler) is not None:
            why = why_waiting(self.pane.replay, unit, self.playback.time_s)
            self._go_to(why.root, self.pane.run.states["start_s"][why.rows[-1]])

    def break_down(self, both_ways: bool = False) -> None:
        """Runs again with the selected machine halting now: as the form says, or both with and without dispatch."""
        if (unit := self.handler) is not None:
            length_s = LONG_BREAKDOWN_S if both_ways else BREAKDOWN_S
            breakdown = f"{self.pane.run.units[unit].machine}@{int(self.playback.time_s)}+{length_s}"
            (self.runs.compare_recovery if both_ways else self.runs.break_down)(breakdown)

    def repeat(self) -> None:
        self.searches.repeat(self.pane.tried)
        self._list("tries")

    def find_cures(self) -> None:
        """A try that has been searched is not searched again, since the same would be found."""
        if not self.pane.tried.findings:
            self.searches.find_cures(self.pane.tried)
        self._list("cures")

    def try_cure(self, cure: "Cure | None") -> None:
        if cure and (made := self.searches.try_of(cure)):
            self.runs.show_try(made)
        elif cure:
            self.runs.make([cure.settings])

    def cancel_work(self) -> None:
        if self.recording:
            self.recorder.cancel()
            self.recording = None
            self.notifications.say("The recording was stopped.", "done")
        elif self.runs.operation:
            self.runs.cancel()
        else:
            self.searches.cancel()

    def close(self) -> None:
        self.recorder.close(patience_s=5)
        self.searches.close()
        self.runs.close()

    def _list(self, which: str) -> None:
        self.show_tab("tries")
        self.lists.value, self.scrolls["tries"].offset = which, 0

    def _go_to(self, unit: int, time_s: float) -> None:
        self.playback.stop_at(time_s)
        self.select(Subject("unit", unit))
        chain = why_waiting(self.pane.replay, unit, time_s).units
        self.view.frame([self.pane.renderer.locate(Subject("unit", link), time_s) for link in chain])

    def _greet_runs(self) -> None:
        self.visited = None
        if not self._has_run:
            self.playback.time_s, self.playback.playing = self._opening_at_s or 0, self._opening_at_s is None
        elif not (self.editing and self.runs.editor.draft.changes):  # The user has gone on to further changes.
            self.tab = "tries" if self.tab in ("layout", "tries") else "figures"
            self.lists.value = "tries"
            self.scrolls["tries"].wanted_row, self.focus = 0, self.focus if self.dialog else None
        if self.subject is None:
            self.view.select(None)
        self._has_run = True

    def _follow_site(self) -> None:
        """On the same quay the clock and the camera are kept, whatever the layout, so that the difference shows."""
        view = self.view
        sites = {(one.name, one.quay_length_m) for one in [pane.run.terminal for pane in self.runs.panes]}
        if self._sites and not sites & self._sites:
            self.playback.time_s = 0
            view.select(None)
            view.forget_aims()
        self._sites = sites
        if self.editing != self._was_editing:
            self._was_editing, self.playback.playing = self.editing, False
            view.swap_aims()
        west, seaward, east, inland = zip(
            *[pane.renderer.bounds_m for pane in self.shown] or [self.renderer.bounds_m], strict=True
        )
        view.bounds_m = min(west), min(seaward), max(east), max(inland)

    def _poll_recording(self) -> None:
        if self.recording and self.recording.outcome.done():
            operation, self.recording = self.recording, None
            try:
                self.notifications.say(operation.outcome.result(), "done")
            except (InputError, WorkerError) as error:
                self.notifications.say(str(error), "error")
