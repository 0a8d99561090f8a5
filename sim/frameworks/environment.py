"""Live dispatch as a Gymnasium environment."""

import operator
from dataclasses import replace
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from agents.dispatch.asking import PolicyDispatcher
from agents.dispatch.catalogue import PLAN
from agents.dispatch.view import Choice, View
from layouts.base.errors import InputError
from optimiser.stop import Stop
from sim.api import Stalled
from sim.engine.pipeline import starting_plan
from sim.engine.playing import trace_of
from sim.engine.policies import number_of
from sim.engine.problem import prepare
from sim.frameworks.keywords import settings_of
from sim.frameworks.observations import Observation, ObservationLayout
from sim.frameworks.repeatable import RepeatableSimulation
from sim.trace.run import Run

PLAN_ITERATIONS = 2000
"""The solver's budget at each reset, unless one is given. Its usual budget would cost more than many episodes."""

DISPATCH_NAME = "gymnasium"
"""What the settings of an episode's run call its policy."""

FRAME_SIZE = (1280, 720)

Info = dict[str, Any]


class DispatchEnv(gymnasium.Env[Observation, np.int64]):
    """An episode is one run, a step is one decision, and a reward is minus the simulated seconds until the next.

    It takes the fields of `Settings`, but for `dispatch`. Each episode has cargo of its own, unless `cargo_seed` or
    `schedule` is given. It can be pickled and deep-copied at any step.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(self, scenario: Any = "feeder", *, render_mode: str | None = None, **keywords: Any) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f'render_mode is "{render_mode}". Give "rgb_array", or save the episode and watch it.')
        if keywords.get("dispatch") not in (None, PLAN):
            raise InputError(f"dispatch is {keywords['dispatch']!r:.80}, but here your actions dispatch. Leave it out.")
        settings = settings_of({"scenario": scenario, **keywords})
        self._settings = replace(settings, iterations=PLAN_ITERATIONS) if settings.stop == Stop() else settings
        self.render_mode = render_mode
        self._first_seed = None if keywords.get("seed") is None else settings.seed
        self._problem = problem = prepare(self._settings)
        sets_cargo_seed = any(change.startswith("cargo.seed=") for change in problem.layout.scenario.changes)
        self._keeps_cargo = sets_cargo_seed or settings.schedule is not None
        self._plan = starting_plan(problem, threads=1)
        self._simulation = RepeatableSimulation(problem, *self._plan, PolicyDispatcher)
        assert isinstance(self._simulation.dispatcher, PolicyDispatcher)
        terminal = problem.layout.terminal
        places = self._simulation.dispatcher.most_offers // len(terminal.quay_cranes)
        self._layout = ObservationLayout(len(terminal.quay_cranes), places, len(terminal.agvs), len(terminal.blocks))
        self.action_space = gymnasium.spaces.Discrete(self._layout.wait + 1)
        self.observation_space = self._layout.space()
        self.view: View | None = None
        """The decision that the next step makes, as a policy sees it. None if there is none."""
        self._rewarded_s: float | None = None  # None between episodes

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Observation, Info]:
        """The episode of a seed has the cargo and the handling times of `--cargo-seed` and `--seed` at that value."""
        seed, self._first_seed = self._first_seed if seed is None else seed, None
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        if not self._keeps_cargo:
            self._problem = prepare(replace(self._settings, seed=seed, cargo_seed=seed))
            self._plan = starting_plan(self._problem, threads=1)
        settings = replace(self._problem.settings, seed=seed, dispatch=DISPATCH_NAME)
        self._simulation = RepeatableSimulation(
            replace(self._problem, settings=settings), *self._plan, PolicyDispatcher
        )
        self._rewarded_s = 0.0
        return self._run_to_decision(), {"time_s": self._simulation.time_s}

    def step(self, action: int | np.int64) -> tuple[Observation, float, bool, bool, Info]:
        """A masked action waits if it may, and else takes the first choice. So every episode comes to an end."""
        if self._rewarded_s is None:
            raise gymnasium.error.ResetNeeded("No episode is under way. Call reset() first.")
        was_masked = self._carry_out(self._checked(action))
        observation, simulation = self._run_to_decision(), self._simulation
        reward = self._rewarded_s - simulation.time_s
        self._rewarded_s = None if simulation.is_done else simulation.time_s
        return observation, reward, simulation.is_done, False, {"time_s": simulation.time_s, "was_masked": was_masked}

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are on offer."""
        return self._layout.mask(self.view).astype(np.bool_)

    def action_of(self, answer: Choice | int | None) -> int:
        """The action that a policy's answer to `view` stands for."""
        try:
            number = number_of(answer, self.view) if self.view else None
        except InputError as error:
            raise InputError(f"The answer is {error}") from None
        return int(self._layout.actions(self.view)[number]) if self.view and number is not None else self._layout.wait

    @property
    def run(self) -> Run:
        """The episode so far, to measure, save or record."""
        return trace_of(self._simulation)

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        from sim.viewer.recording.last_frame import last_frame

        return last_frame(self.run, FRAME_SIZE)

    def _checked(self, action: Any) -> int:
        try:
            if 0 <= (number := operator.index(action)) <= self._layout.wait:
                return number
        except TypeError:
            pass
        raise InputError(f"The action is {action!r:.80}. Give a whole number from 0 to {self._layout.wait}.")

    def _carry_out(self, action: int) -> bool:
        """Returns whether the action was masked."""
        if self.view is None:  # Such as a call that has only hatch covers to move.
            return action != self._layout.wait
        numbers = np.flatnonzero(self._layout.actions(self.view) == action)
        if len(numbers):
            self._simulation.answer(int(numbers[0]))
            return False
        self._simulation.answer(None if self.view.may_wait else 0)
        return not (self.view.may_wait and action == self._layout.wait)

    def _run_to_decision(self) -> Observation:
        self.view = self._simulation.run_until(np.inf)
        if self._simulation.is_stalled:
            self._rewarded_s = None
            raise Stalled(self.run)
        return self._layout.observe(self.view, self._simulation.time_s)
