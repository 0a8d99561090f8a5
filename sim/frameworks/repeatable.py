"""A simulation that can be pickled and deep-copied, although its agents' work is written as generators."""

from collections.abc import Sequence
from typing import Any

from agents.dispatch.view import View
from agents.mesa_import import let_go_of, mesa
from optimiser.model.schedule import Schedule
from sim.engine.problem import Problem
from sim.engine.simulation import Simulation
from sim.trace.run import PlanSummary

_Start = tuple[Problem, Schedule, PlanSummary | None, bool]
_Call = tuple[str, Any]


class RepeatableSimulation(Simulation):
    """Logs all that it is told. Runs repeat exactly, so a copy is a new one that is told the same."""

    def __init__(self, problem: Problem, schedule: Schedule, plan: PlanSummary | None, dispatches: bool) -> None:
        model = mesa.Model(rng=0)
        try:
            super().__init__(model, problem, schedule, plan, dispatches)
        finally:
            let_go_of(model)
        self._start: _Start = problem, schedule, plan, dispatches
        self._calls: list[_Call] = []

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
        return _repeated, (self._start, self._calls)

    def __deepcopy__(self, memo: dict[int, Any]) -> "RepeatableSimulation":
        """Shares the problem and the schedule, which no run changes."""
        return _repeated(self._start, self._calls)


def _repeated(start: _Start, calls: Sequence[_Call]) -> RepeatableSimulation:
    simulation = RepeatableSimulation(*start)
    for method, argument in calls:
        getattr(simulation, method)(argument)
    return simulation
