"""The terminal as a Mesa model that is stepped from outside."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from agents.dispatch.view import View
from agents.mesa_import import let_go_of, mesa
from layouts.base.errors import InputError
from sim.analysis.measures import Measures, measure
from sim.api import Stalled
from sim.engine.disturbances import LATEST_S
from sim.engine.pipeline import starting_plan
from sim.engine.playing import advance, trace_of
from sim.engine.policies import dispatch_name, routing_name
from sim.engine.problem import prepare
from sim.engine.simulation import dispatcher_for
from sim.frameworks.keywords import settings_of
from sim.frameworks.machine import MachineAgent, MachineReading
from sim.frameworks.readings import RunningTotals, read_machines
from sim.frameworks.repeatable import RepeatableSimulation, picklable
from sim.settings import Settings
from sim.trace.run import Run

_AT_THE_END = tuple(one.name for one in fields(Measures) if one.metadata and one.name not in RunningTotals.NAMES)


class TerminalModel(mesa.Model):
    """A run that moves on by `step_s` simulated seconds at each step. Its agents are the AGVs, ARMGs and quay cranes.

    Agents of your own may join them. The model can be pickled and deep-copied at any step.

    Args:
        scenario: A built-in name, a path, or what `load_scenario` gives.
        step_s: The simulated time of one step.
        rng: Mesa's name for the seed. It stands for `seed`, unless that is given.
        settings: The other fields of `Settings`. `dispatch` and `routing` may also be functions or classes of your own.
    """

    # `seed` must stay among the `settings`: Mesa 3.5's batch_run overwrites an argument of that name.
    def __init__(self, scenario: Any = "feeder", *, step_s: float = 60.0, rng: Any = None, **settings: Any) -> None:
        if not (isinstance(step_s, Real) and 0 < step_s < math.inf):
            raise InputError(f"step_s is {step_s!r:.80}. Give the simulated seconds of a step, above 0.")
        dispatch, routing = settings.pop("dispatch", None), settings.pop("routing", None)
        if rng is not None and settings.get("seed") is None:
            settings["seed"] = rng if isinstance(rng, Integral) else np.random.default_rng(rng).integers(2**31)
        given = settings_of({"scenario": scenario, "routing": routing_name(routing), **settings})
        if dispatch is not None:
            given = replace(given, dispatch=dispatch_name(dispatch))
        problem = prepare(given, policy=dispatch, rule=routing)
        super().__init__(rng=given.seed)
        self.step_s: float = float(step_s)
        plan, policy = starting_plan(problem), problem.policy
        self._simulation: RepeatableSimulation = RepeatableSimulation(
            replace(problem, policy=None), *plan, dispatcher_for(policy)
        )
        self._choose: Callable[[View], int | None] | None = picklable(policy) if policy else None
        self._totals: RunningTotals = RunningTotals(self._simulation)
        self._finished: tuple[Run, Measures] | None = None
        self._is_advancing: bool = False
        self._agents_numbered: int = 0
        self._machines: list[MachineAgent] = [MachineAgent(self) for _ in read_machines(self._simulation)]
        self.datacollector: mesa.DataCollector = _collector(self)
        self._collect()

    @property
    def settings(self) -> Settings:
        """With the breakdowns that have been added since the start."""
        return self._simulation.problem.settings

    @property
    def time_s(self) -> float:
        """The simulated time. Mesa's own `steps` and `time` count steps."""
        return float(self._simulation.time_s)

    @property
    def run(self) -> Run:
        """The run so far, to measure, save or record."""
        return self._finished[0] if self._finished else trace_of(self._simulation)

    def step(self) -> None:
        """Steps your own agents in the order of their making, moves the terminal on, and collects the data.

        The step after the one that ends the work only sets `running` to false. Mesa 3.3's batch_run reports the last
        step but one, and would otherwise miss the results.
        """
        if self._finished:
            self.running = False
            return
        for agent in list(self.agents):
            if agent in self.agents:  # One may remove another.
                agent.step()
        self._is_advancing = True
        try:
            advance(self._simulation, self.time_s + self.step_s, self._choose)
        finally:
            self._is_advancing = False
        if self._simulation.is_stalled:
            self.running = False
            raise Stalled(self.run)
        if self._simulation.is_done:
            self._finished = (run := self.run), measure(run)
        self._collect()

    def break_down(self, machine: str | mesa.Agent, for_s: float) -> None:
        """Halts a machine, given by name or as an agent, from now on for so many simulated seconds."""
        if not (isinstance(machine, str) or machine in self._machines):
            raise InputError(f"machine is {machine!r:.80}. Give a machine of this model, or a name such as AGV1.")
        if not (isinstance(for_s, Real) and 0 < for_s <= LATEST_S):
            raise InputError(f"for_s is {for_s!r:.80}. Give simulated seconds above 0, and at most {LATEST_S:,.0f}.")
        name = machine if isinstance(machine, str) else machine.name
        if self._simulation.is_over:
            raise InputError(f"{name} cannot break down: the run ended at {self.time_s:,.1f} s.")
        if self._is_advancing:
            raise InputError(f"{name} cannot break down during a decision. Do it between steps, or in an agent's step.")
        start, length = (np.format_float_positional(float(time_s), trim="-") for time_s in (self.time_s, for_s))
        self._simulation.break_down(f"{name}@{start}+{length}")
        self._show_machines()

    def register_agent(self, agent: mesa.Agent) -> None:
        """Numbers the agents itself. Before 3.4.1, Mesa would begin again at 1 in a copy of the model."""
        let_go_of(self)
        agent.unique_id = self._agents_numbered = self._agents_numbered + 1
        super().register_agent(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, MachineAgent) and not self._simulation.is_over:
            raise InputError(
                f"{agent.name} cannot be removed while the run goes on. Halt it with model.break_down(), or make a "
                "model with fewer machines."
            )
        super().deregister_agent(agent)

    def _show_machines(self) -> None:
        for machine, reading in zip(self._machines, read_machines(self._simulation), strict=True):
            machine.show(reading)

    def _collect(self) -> None:
        self._show_machines()
        self._totals.update()
        self.datacollector.collect(self)


class _StepsWithTheLast(list[Any]):
    """Mesa 3.5's batch_run takes every n-th collected step. Here it also gets the last, which has the results."""

    def __getitem__(self, index: Any) -> Any:
        taken = super().__getitem__(index)
        takes_every_nth = isinstance(index, slice) and index.start is index.stop is None and (index.step or 1) > 1
        return [*taken, self[-1]] if takes_every_nth and taken and taken[-1] != self[-1] else taken


def _collector(model: TerminalModel) -> mesa.DataCollector:
    """Its reporters have the only forms that every Mesa can both call and pickle."""
    measures = {name: [_reading, [name, model]] for name in (*RunningTotals.NAMES, *_AT_THE_END)}
    collector = mesa.DataCollector(
        model_reporters={"time_s": "time_s", **measures},
        agent_reporters={name: partial(_attribute, name) for name in MachineReading._fields},
    )
    collector._collection_steps = _StepsWithTheLast()
    return collector


def _attribute(name: str, agent: mesa.Agent) -> Any:
    """None where a user's agent lacks it."""
    return getattr(agent, name, None)


def _reading(name: str, model: TerminalModel) -> float:
    """A measure that only a whole run has is NaN until the work is done."""
    source = model._finished[1] if model._finished else model._totals
    return getattr(source, name, math.nan)
