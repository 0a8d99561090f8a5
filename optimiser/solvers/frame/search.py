"""The frame that every solver for loads works in: its budget, its threads, and the best plan so far."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from optimiser.model.aim import Score
from optimiser.model.arrays import AGV, Plan, plan_of, schedule_of
from optimiser.model.schedule import Schedule
from optimiser.model.states import MachineStates, machines_for
from optimiser.model.timing_kernel import AgvChoice, makespan_of
from optimiser.solvers.frame.budget import CHAINS, Budget
from optimiser.solvers.frame.chain import Chain, new_chain


class Search(Budget):
    """A search among plans with one order. It keeps the best that any chain has found."""

    best: Plan | None = None  # It names every AGV.

    @cached_property
    def timed(self) -> MachineStates:
        return machines_for(self.instance, logged=True)

    def start_from(self, schedule: Schedule) -> None:
        self.offer(plan_of(self.instance, schedule), AgvChoice())

    def schedule(self) -> Schedule:
        assert self.best is not None
        return schedule_of(self.instance, self.best)

    def new_chains(self) -> list[Chain]:
        return [new_chain(self.instance, self.random) for _ in range(CHAINS)]

    def advance(self, step: Callable[..., Any], chains: Sequence[Chain], evaluations: int, *own: Sequence[Any]) -> None:
        """Runs the chains for a slice, and keeps their best plan."""
        self.run_chains(step, chains, evaluations, *own)
        ranked = sorted(chains, key=lambda chain: chain.score.item(0))
        # A chain that leads only in the makespan's last digit must not hide one with less time in port.
        for chain in ranked if self.instance.ship_count else ranked[:1]:
            if self._beaten_by(Score(*chain.score.item(0))):
                self.offer(chain.best, chain.choice)
        self.report()

    def offer(self, plan: Plan, choice: AgvChoice) -> float:
        """Times a plan, keeps it if it is the best so far, and returns its makespan."""
        makespan_s = makespan_of(self.tables, self.timed, plan, choice)
        totals = self.timed.totals[0]
        in_port_s = float(self.timed.ship_end_s.sum())
        score = Score(makespan_s, in_port_s, int(totals["gantry_moves"]), float(totals["travel_s"]))
        if self._beaten_by(score):
            self.best = self._as_timed(plan)
            self._record(score)
        return makespan_s

    def with_agvs(self, plan: Plan, choice: AgvChoice) -> Plan:
        """A copy of the plan that names each AGV which was left to `choice`."""
        makespan_of(self.tables, self.timed, plan, choice)
        return self._as_timed(plan)

    def _as_timed(self, plan: Plan) -> Plan:
        named = plan.copy()
        named[:, AGV] = self.timed.log["agv"]
        return named
