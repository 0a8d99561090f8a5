"""The runs that the window shows, and the making and opening of new ones."""

import gc
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from agents.dispatch.catalogue import DISPATCHES, PLAN
from layouts.base.errors import InputError
from layouts.cargo.boxes import load_cargo
from layouts.routing.strategies import STRATEGIES
from layouts.terminal.building import build_terminal
from layouts.terminal.parts import Terminal
from optimiser.solvers.catalogue import DEFAULT_SOLVER
from sim.settings import Settings
from sim.trace.files import open_run
from sim.trace.run import Run
from sim.viewer.renderer import Renderer
from sim.viewer.window.background.operations import make_runs
from sim.viewer.window.background.worker import Operation, Worker, WorkerError
from sim.viewer.window.state.notifications import Kind, Notifications
from sim.viewer.window.state.pane import Pane, differences
from sim.viewer.window.state.run_analysis import RunAnalysis
from sim.viewer.window.state.settings_form import SettingsForm
from sim.viewer.window.state.watched_files import WatchedFiles


def most_panes() -> int:
    """How many runs may stand side by side. There is always room for a run of every strategy."""
    return max(3, len(STRATEGIES))


class OpenRuns:
    """Holds a pane for each run on the screen, the run that they replaced, and any operation that brings new ones."""

    def __init__(self, source: Settings | Sequence[Run], notifications: Notifications) -> None:
        self.panes: list[Pane] = []
        self.previous: Pane | None = None
        self.operation: Operation | None = None
        self.has_made_one = False
        self._active = 0
        self._messages, self._worker, self._opener = notifications, Worker(), ThreadPoolExecutor(1)
        self._wanted: list[Settings] = []
        self._watched = WatchedFiles()
        self._staying: list[Pane] = []
        self._from_the_command_line: Operation | None = None
        # The one policy file that may be run: the user gave it on the command line, or has chosen it since.
        self._allowed = source.dispatch if isinstance(source, Settings) and source.policy_file else ""
        self._allowed_rule = str(source.routing) if isinstance(source, Settings) and source.own_routing else ""
        if isinstance(source, Settings):
            self.bare = Renderer(self._fill_form_from(source))
        else:
            self.bare = Renderer(source[0].terminal)
            self._fill_form(source[0])
        self._source = source

    def begin(self) -> None:
        """Starts to make or open the runs that the command line asked for."""
        if isinstance(source := self._source, Settings):
            self.make([source])
        else:
            self._await(Operation("Opening", outcome=self._opener.submit(_examined, source)), [])
        self._from_the_command_line, self._source = self.operation, ()

    @property
    def active(self) -> Pane | None:
        """The run that the side panel and the Gantt chart are about."""
        return self.panes[self._active] if self.panes else None

    @property
    def renderer(self) -> Renderer:
        return self.active.renderer if self.active else self.bare

    @property
    def is_making(self) -> bool:
        """Whether the operation makes runs, rather than opens saved ones."""
        return bool(self._wanted)

    def activate(self, index: int) -> None:
        if index % len(self.panes) != self._active:
            self._active = index % len(self.panes)
            self._fill_form(self.panes[self._active].run)

    def activate_next(self) -> None:
        self.activate(self._active + 1)

    def make(self, wanted: Sequence[Settings]) -> None:
        self._wanted, self._watched = list(wanted), WatchedFiles(wanted)
        self._await(self._worker.start(make_runs, self._wanted, then=_examined), [])

    def run_again(self) -> None:
        self.make([self._read_form()])

    def compare(self) -> None:
        settings = replace(self._read_form(), schedule=None)
        self.make([replace(settings, strategy=strategy) for strategy in STRATEGIES])

    def break_down(self, breakdown: str) -> None:
        self._read_form()  # A form that is refused must not gather breakdowns.
        self.form.add_breakdown(breakdown)
        self.run_again()

    def compare_recovery(self, breakdown: str) -> None:
        """Runs a breakdown under the fixed plan, and under the policy of the form or else `live`."""
        if self.form.dispatch.value in ("", PLAN):
            self.form.dispatch.value = "live"
        settings = self._read_form()
        settings = replace(settings, breakdown=(*settings.breakdown, breakdown))
        self.make([replace(settings, dispatch=PLAN), settings])

    def choose_scenario(self, scenario: str) -> None:
        """Another terminal has other machines and cargo, so only the choice of solver is carried over."""
        before = self.form
        self.bare = Renderer(self._fill_form_from(Settings(scenario, solver=before.solver.value or DEFAULT_SOLVER)))
        self.form.scenario = before.scenario  # It may have the keyboard's focus.
        self.form.scenario.value = scenario

    def open(self, path: Path, beside: bool = False) -> None:
        if path.suffix.lower() != ".qsrun":
            self.choose_scenario(str(path))
            self.run_again()
            return
        self.cancel()
        operation = Operation(f"Opening {path.name}", outcome=self._opener.submit(lambda: _examined([open_run(path)])))
        self._await(operation, self.panes[1 - most_panes() :] if beside else [])
        self._wanted, self._watched = [], WatchedFiles()

    def cancel(self) -> None:
        self._worker.cancel()
        self.operation = None

    def show_previous(self) -> None:
        if self.previous:
            self._show([self.previous, *self.panes], len(self.panes))

    def close_pane(self, pane: Pane) -> None:
        self.previous = pane
        self._show([one for one in self.panes if one is not pane], 0)
        if self._wanted:
            shown = [one.run.settings for one in self.panes]
            shown = [one for one in shown if not one.own_routing or one.routing == self._allowed_rule]
            self._wanted = [one for one in shown if one.dispatch_name in DISPATCHES or one.dispatch == self._allowed]

    def poll(self) -> bool:
        """Takes in finished work, and returns whether new runs came.

        A fault in what the command line asked for is raised, so that it is printed there. Any other is shown in the
        window.
        """
        if (path := self._watched.saved()) and self._wanted:
            self._messages.say(f"{Path(path).name} was saved, so it runs again.", "done")
            self.make(self._wanted)
        if self.operation is None or not self.operation.outcome.done():
            return False
        operation, self.operation = self.operation, None
        try:
            outcomes = operation.outcome.result()
        except (InputError, WorkerError) as error:
            outcomes = [error]
        self.has_made_one |= bool(self._wanted)
        self._messages.drop("error")
        for refusal in (one for one in outcomes if isinstance(one, Exception)):
            if operation is self._from_the_command_line and isinstance(refusal, InputError):
                raise refusal
            self._messages.say(str(refusal), "error")
        new = [Pane(one) for one in outcomes if isinstance(one, RunAnalysis)]
        if self.panes and not new:
            self._messages.drop("done")
            self._messages.say("The earlier run stays on the screen.", "done")
        return self._take(new)

    def close(self) -> None:
        self._worker.close()
        self._opener.shutdown(cancel_futures=True)
        gc.unfreeze()

    def _read_form(self) -> Settings:
        settings = self.form.read()
        if settings.policy_file:
            self._allowed = settings.dispatch
        if settings.own_routing:
            self._allowed_rule = str(settings.routing)
        return settings

    def _await(self, operation: Operation, staying: list[Pane]) -> None:
        self.operation, self._staying = operation, staying

    def _take(self, new: list[Pane]) -> bool:
        if not new:
            return False
        if self.active not in self._staying:
            self.previous = self.active or self.previous
        told = {notice for pane in self.panes for notice in _news(pane.run)}
        self._show([*self._staying, *new], len(self._staying))
        self._tell_of(new, told)
        self._spare_the_collector()
        return True

    def _tell_of(self, new: list[Pane], told: set[str]) -> None:
        """Shows the new runs' notices. One that holds for only some of the runs names them."""
        for pane, facts in zip(new, differences(new), strict=True):
            for notice in (one for one in reversed(_news(pane.run)) if one not in told):  # The last said is seen first.
                shared = all(notice in _news(other.run) for other in new)
                kind: Kind = "notice" if notice in pane.run.notices else "done"
                self._messages.say(notice if shared else f"{notice} ({', '.join(facts)})", kind)
            if pane.run.stall is not None:
                self._messages.say(f"The run stopped with work left: {pane.run.stall}.", "error")

    def _spare_the_collector(self) -> None:
        """Collects garbage only when runs are replaced, since a full collection takes several frames."""
        if self.previous:
            gc.unfreeze()
            gc.collect()
        gc.freeze()

    def _show(self, panes: list[Pane], active: int) -> None:
        self.panes, self._active = panes, active
        for pane in panes:
            pane.lay_among(panes)
        self._fill_form(panes[active].run)

    def _fill_form(self, run: Run) -> None:
        self.form = SettingsForm(
            run.settings, run.scenario, len(run.terminal.agvs), len(run.containers), self._allowed, self._allowed_rule
        )

    def _fill_form_from(self, settings: Settings) -> Terminal:
        scenario = settings.load_scenario()
        terminal = load_cargo(scenario)[0] if scenario.cargo.has_plan else build_terminal(scenario)
        self.form = SettingsForm(
            settings, scenario.model_dump(mode="json"), len(terminal.agvs), None, self._allowed, self._allowed_rule
        )
        return terminal


def _examined(made: Sequence[Run | InputError]) -> list[RunAnalysis | InputError]:
    return [RunAnalysis(one) if isinstance(one, Run) else one for one in made]


def _news(run: Run) -> list[str]:
    """What the user is told when a run is first shown."""
    return [*([run.cargo_summary.call_line()] if run.cargo_summary else []), *run.notices]
