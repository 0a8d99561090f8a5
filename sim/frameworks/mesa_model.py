"""The terminal as a Mesa model that is stepped from outside."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from agents.dispatch.view import View
from agents.mesa_import import mesa
from layouts.base.errors import InputError
from sim.analysis.measures import Measures, measure
from sim.api import Stalled
from sim.engine.pipeline import starting_plan
from sim.engine.playing import advance, trace_of
from sim.engine.policies import dispatch_name
from sim.engine.problem import prepare
from sim.engine.simulation import Simulation
from sim.frameworks.keywords import settings_of
from sim.frameworks.readings import RunningTotals, place_agents
from sim.trace.run import Run

_AT_THE_END = tuple(one.name for one in fields(Measures) if one.metadata and one.name not in RunningTotals.NAMES)


class TerminalModel(mesa.Model):
    """A run that moves on by `step_s` simulated seconds at each step. Its agents are the AGVs, ARMGs and quay cranes.

    Args:
        scenario: A built-in name, a path, or what `load_scenario` gives.
        step_s: The simulated time of one step.
        rng: Mesa's name for the seed. It stands for `seed`, unless that is given.
        settings: The other fields of `Settings`. `dispatch` may also be a function or class of your own.
    """

    # `seed` must stay among the `settings`: Mesa 3.5's batch_run overwrites an argument of that name.
    def __init__(self, scenario: Any = "feeder", *, step_s: float = 60.0, rng: Any = None, **settings: Any) -> None:
        if not (isinstance(step_s, Real) and 0 < step_s < math.inf):
            raise InputError(f"step_s is {step_s!r:.80}. Give the simulated seconds of a step, above 0.")
        dispatch = settings.pop("dispatch", None)
        if rng is not None and settings.get("seed") is None:
            settings["seed"] = rng if isinstance(rng, Integral) else np.random.default_rng(rng).integers(2**31)
        self.settings = settings_of({"scenario": scenario, **settings})
        if dispatch is not None:
            self.settings = replace(self.settings, dispatch=dispatch_name(dispatch))
        problem = prepare(self.settings, policy=dispatch)
        super().__init__(rng=self.settings.seed)
        self.step_s: float = float(step_s)
        self._simulation: Simulation = Simulation(self, problem, *starting_plan(problem), problem.policy is not None)
        self._choose: Callable[[View], int | None] | None = problem.policy.for_one_run() if problem.policy else None
        self._totals: RunningTotals = RunningTotals(self._simulation)
        self._finished: tuple[Run, Measures] | None = None
        measures = {name: partial(_reading, name) for name in (*RunningTotals.NAMES, *_AT_THE_END)}
        self.datacollector: mesa.DataCollector = mesa.DataCollector(
            model_reporters={"time_s": "time_s", **measures},
            agent_reporters={name: name for name in ("name", "kind", "pos", "state")},
        )
        self._collect()

    @property
    def time_s(self) -> float:
        """The simulated time. Mesa's own `steps` and `time` count steps."""
        return float(self._simulation.time_s)

    @property
    def run(self) -> Run:
        """The run so far, to measure, save or record."""
        return self._finished[0] if self._finished else trace_of(self._simulation)

    def step(self) -> None:
        """The step after the one that ends the work only sets `running` to false.

        Mesa 3.3's batch_run reports the last step but one, and would otherwise miss the results.
        """
        if self._finished:
            self.running = False
            return
        advance(self._simulation, self.time_s + self.step_s, self._choose)
        if self._simulation.is_stalled:
            self.running = False
            raise Stalled(self.run)
        if self._simulation.is_done:
            self._finished = (run := self.run), measure(run)
        self._collect()

    def _collect(self) -> None:
        place_agents(self._simulation)
        self._totals.update()
        self.datacollector.collect(self)


def _reading(name: str, model: TerminalModel) -> float:
    """A measure that only a whole run has is NaN until the work is done."""
    source = model._finished[1] if model._finished else model._totals
    return getattr(source, name, math.nan)
