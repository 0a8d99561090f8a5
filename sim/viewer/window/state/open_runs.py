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
from layouts.scenario.reading import KEY_OF_FLAG
from layouts.scenario.writing import write_scenario
from layouts.terminal.building import build_terminal
from layouts.terminal.parts import Terminal
from optimiser.solvers.catalogue import DEFAULT_SOLVER
from sim.settings import Settings
from sim.trace.files import open_run
from sim.trace.run import Run
from sim.viewer.renderer import Renderer
from sim.viewer.window.background.operations import make_runs
from sim.viewer.window.background.worker import Operation, Worker, WorkerError
from sim.viewer.window.state.layout_editor import LayoutEditor
from sim.viewer.window.state.notifications import Kind, Notifications
from sim.viewer.window.state.pane import Pane
from sim.viewer.window.state.run_analysis import RunAnalysis
from sim.viewer.window.state.settings_form import SettingsForm
from sim.viewer.window.state.tries import Tries, Try
from sim.viewer.window.state.watched_files import WatchedFiles


def most_panes() -> int:
    """How many runs may stand side by side. There is always room for a run of every strategy."""
    return max(3, len(STRATEGIES))


class OpenRuns:
    """Holds every try, a pane for each on the screen, the next run's settings, and any operation that brings more."""

    def __init__(self, source: Settings | Sequence[Run], notifications: Notifications) -> None:
        self.panes: list[Pane] = []
        self.tries = Tries()
        self.operation: Operation | None = None
        self.has_made_one = False
        self._active = 0
        self._messages, self._worker, self._opener = notifications, Worker(), ThreadPoolExecutor(1)
        self.editor = LayoutEditor(self._opener)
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
    def previous(self) -> Try | None:
        """The try whose place the active one took."""
        return self.active.tried.before if self.active else None

    @property
    def differences(self) -> list[list[str]]:
        return self.tries.differences([pane.tried for pane in self.panes])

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
        """Where the strategies stand side by side, each is run again, unless the form has chosen one."""
        shown, settings = [pane.run for pane in self.panes], self.read_form()
        strategies = list(dict.fromkeys(run.strategy for run in shown))
        is_alike = len({replace(run.settings, strategy=None) for run in shown}) == 1
        if is_alike and len(shown) == len(strategies) > 1 and settings.strategy == self.form.settings.strategy:
            self.make([replace(settings, strategy=strategy) for strategy in strategies])
        else:
            self.make([settings])

    def compare(self) -> None:
        settings = replace(self.read_form(), schedule=None)
        self.make([replace(settings, strategy=strategy) for strategy in STRATEGIES])

    def break_down(self, breakdown: str) -> None:
        self.read_form()  # A form that is refused must not gather breakdowns.
        self.form.add_breakdown(breakdown)
        self.run_again()

    def compare_recovery(self, breakdown: str) -> None:
        """Runs a breakdown under the fixed plan, and under the policy of the form or else `live`."""
        if self.form.dispatch.value in ("", PLAN):
            self.form.dispatch.value = "live"
        settings = self.read_form()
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
        """Where there is no room for one more, only the active run stays."""
        if self.active and (before := self.previous):
            staying = self.panes if len(self.panes) < len(STRATEGIES) else [self.active]
            self._choose([before, *(pane.tried for pane in staying)], self.active.tried)

    def show_try(self, one: Try) -> None:
        shown = [pane.tried for pane in self.panes]
        self._choose(shown if one in shown else [one], one)

    def show_beside(self, other: Try) -> None:
        """Shows just it and the active try, the earlier on the left. If they are shown so, it is taken away."""
        assert self.active
        both = sorted([self.active.tried, other], key=lambda one: one.number)
        self._choose([self.active.tried] if {pane.tried for pane in self.panes} == {*both} else both, self.active.tried)

    def step_try(self, way: int) -> None:
        """Turns the active pane to the next try of the list that no other pane shows."""
        shown = [pane.tried for pane in self.panes]
        free = [one for one in reversed(self.tries.all) if one is shown[self._active] or one not in shown]
        shown[self._active] = free[min(max(free.index(shown[self._active]) + way, 0), len(free) - 1)]
        self._choose(shown, shown[self._active])

    def close_pane(self, pane: Pane) -> None:
        left = [one.tried for one in self.panes if one is not pane]
        self._choose(left, left[0])

    def forget(self, pane: Pane) -> None:
        self.tries.forget(pane.tried)
        left = [one.tried for one in self.panes if one is not pane] or self.tries.all[-1:]
        self._choose(left, left[0])
        self._spare_the_collector()

    def may_run(self, settings: Settings) -> bool:
        """Whether it executes no code but that which the user has given or chosen."""
        may_route = not settings.own_routing or settings.routing == self._allowed_rule
        return may_route and (settings.dispatch_name in DISPATCHES or settings.dispatch == self._allowed)

    def check_layout(self) -> bool:
        """Returns whether there may be news of it."""
        editor, form = self.editor, self.form
        return editor.check.poll((form.values, editor.draft.keys), lambda: editor.draft.applied_to(form.read()))

    def save_scenario(self, path: Path) -> Settings:
        """Writes the scenario of the next run, and returns the settings that make that run from the file."""
        settings = self.editor.applied_to(self.form.read())
        write_scenario(settings.load_scenario(), path)
        self._watched = WatchedFiles(self._wanted)  # If it has replaced a watched file, nothing has to run again.
        in_the_file = {flag: getattr(Settings(), flag) for flag in (*KEY_OF_FLAG, "set")}
        in_the_file["routing"] = settings.routing if settings.own_routing else None
        return replace(settings, scenario=str(path), **in_the_file)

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
        new = [one for one in outcomes if isinstance(one, RunAnalysis)]
        if self.panes and not new:
            self._messages.drop("done")
            self._messages.say("The earlier run stays on the screen.", "done")
        return self._take(new)

    def close(self) -> None:
        self._worker.close()
        self._opener.shutdown(cancel_futures=True)
        gc.unfreeze()

    def read_form(self) -> Settings:
        settings = self.editor.applied_to(self.form.read())
        if settings.policy_file:
            self._allowed = settings.dispatch
        if settings.own_routing:
            self._allowed_rule = str(settings.routing)
        return settings

    def _await(self, operation: Operation, staying: list[Pane]) -> None:
        self.operation, self._staying = operation, staying

    def _take(self, analyses: list[RunAnalysis]) -> bool:
        if not analyses:
            return False
        leaving = [pane for pane in self.panes if pane not in self._staying]
        active = self.active.tried if self.active in leaving and self.active else None
        alike = {pane.run.strategy: pane.tried for pane in leaving if len(analyses) > 1}
        new = [Pane(self.tries.add(one, alike.get(one.run.strategy, active))) for one in analyses]
        told = {notice for pane in self.panes for notice in _news(pane.run)}
        staying = [pane for pane in self._staying if pane in self.panes]
        # The same strategy stays the active one, so that the figures are of the run that the user was watching.
        follows = next((place for place, pane in enumerate(new) if alike and pane.tried.before is active), 0)
        self._show([*staying, *new], len(staying) + follows)
        self._tell_of(new, told)
        self._spare_the_collector()
        return True

    def _choose(self, tries: list[Try], active: Try) -> None:
        """A saved file then runs again what is on the screen."""
        panes = {pane.tried: pane for pane in self.panes}
        self._show([panes.get(one) or Pane(one) for one in tries], tries.index(active))
        if self.has_made_one and not self.operation:
            self._wanted = [one.run.settings for one in tries if self.may_run(one.run.settings)]
            self._watched = WatchedFiles(self._wanted)

    def _tell_of(self, new: list[Pane], told: set[str]) -> None:
        """Shows the new runs' notices. One that holds for only some of the runs names them."""
        for pane, facts in zip(new, self.tries.differences([pane.tried for pane in new]), strict=True):
            for notice in (one for one in reversed(_news(pane.run)) if one not in told):  # The last said is seen first.
                shared = all(notice in _news(other.run) for other in new)
                kind: Kind = "notice" if notice in pane.run.notices else "done"
                self._messages.say(notice if shared else f"{notice} ({', '.join(facts)})", kind)
            if pane.run.stall is not None:
                self._messages.say(f"The run stopped with work left: {pane.run.stall}.", "error")

    def _spare_the_collector(self) -> None:
        """Collects garbage only when runs are replaced, since a full collection takes several frames."""
        if len(self.tries.all) > 1:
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
        self.editor.start_from(run.settings.scenario, run.scenario, run.terminal)

    def _fill_form_from(self, settings: Settings) -> Terminal:
        scenario = settings.load_scenario()
        terminal = load_cargo(scenario)[0] if scenario.cargo.has_plan else build_terminal(scenario)
        keys = scenario.model_dump(mode="json")
        self.form = SettingsForm(settings, keys, len(terminal.agvs), None, self._allowed, self._allowed_rule)
        self.editor.start_from(settings.scenario, keys, terminal)
        return terminal


def _examined(made: Sequence[Run | InputError]) -> list[RunAnalysis | InputError]:
    return [RunAnalysis(one) if isinstance(one, Run) else one for one in made]


def _news(run: Run) -> list[str]:
    """What the user is told when a run is first shown."""
    return [*([run.cargo_summary.call_line()] if run.cargo_summary else []), *run.notices]
