"""A simulation that can be pickled and deep-copied, although its agents' work is written as generators."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

from joblib import wrap_non_picklable_objects

from agents.dispatch.dispatcher import Dispatcher
from agents.dispatch.view import View
from agents.mesa_import import let_go_of, mesa
from agents.routing.view import ChooseLeg, Leg, RouteView
from optimiser.model.schedule import Schedule
from sim.engine.policies import NamedPolicy
from sim.engine.problem import Problem
from sim.engine.simulation import Simulation
from sim.settings import policy_file_of
from sim.trace.run import PlanSummary

_Call = tuple[str, Any]


def picklable(users: NamedPolicy) -> Callable[[Any], Any]:
    """For one run. A user's file is no module that a pickle could name, so the pickle takes the code along."""
    choose = users.for_one_run()
    return wrap_non_picklable_objects(choose) if policy_file_of(users.name) else choose


class _RememberedRule:
    """A user's routing rule may have a state, or draw lots. So a copy gives the same answers before it asks again."""

    def __init__(self, choose: ChooseLeg, answers: Sequence[Leg] = ()) -> None:
        self._choose, self._answers, self._asked = choose, list(answers), 0

    def __call__(self, view: RouteView) -> Leg:
        if self._asked == len(self._answers):
            self._answers.append(self._choose(view))
        self._asked += 1
        return self._answers[self._asked - 1]

    def __reduce__(self) -> tuple[Any, ...]:
        return _RememberedRule, (self._choose, self._answers)


_Start = tuple[Problem, Schedule, PlanSummary | None, type[Dispatcher] | None]


class RepeatableSimulation(Simulation):
    """Logs all that it is told. Runs repeat exactly, so a copy is a new one that is told the same."""

    def __init__(
        self,
        problem: Problem,
        schedule: Schedule,
        plan: PlanSummary | None,
        dispatcher: type[Dispatcher] | None,
        rule: _RememberedRule | None = None,
    ) -> None:
        self._rule = _RememberedRule(picklable(problem.rule)) if problem.rule else rule
        problem = replace(problem, rule=None)
        model = mesa.Model(rng=0)
        try:
            super().__init__(model, problem, schedule, plan, dispatcher)
        finally:
            let_go_of(model)
        self._start: _Start = problem, schedule, plan, dispatcher
        self._calls: list[_Call] = []

    def _own_rule(self) -> ChooseLeg | None:
        return self._rule

    def run_until(self, until_s: float) -> View | None:
        self._calls.append(("run_until", until_s))
        return super().run_until(until_s)

    def answer(self, number: int | None) -> None:
        self._calls.append(("answer", number))
        super().answer(number)

    def break_down(self, breakdown: str) -> None:
        super().break_down(breakdown)
        self._calls.append(("break_down", breakdown))  # Not one that was refused.

    def __reduce__(self) -> tuple[Any, ...]:
        return _repeated, (self._start, self._rule, self._calls)

    def __deepcopy__(self, memo: dict[int, Any]) -> "RepeatableSimulation":
        """Shares the problem and the schedule, which no run changes."""
        return _repeated(self._start, deepcopy(self._rule, memo), self._calls)


def _repeated(start: _Start, rule: _RememberedRule | None, calls: Sequence[_Call]) -> RepeatableSimulation:
    simulation = RepeatableSimulation(*start, rule)
    for method, argument in calls:
        getattr(simulation, method)(argument)
    return simulation
