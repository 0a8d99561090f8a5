"""The frame of a search among plans with three orders."""

from functools import cached_property

from optimiser.model.aim import Score
from optimiser.model.calls.plans import CallPlan, call_plan_of, call_schedule_of
from optimiser.model.calls.timeline import Timeline, timeline_for
from optimiser.model.calls.waiting import time_plan, timed_in_port_s, travel_of
from optimiser.model.schedule import Schedule
from optimiser.solvers.frame.budget import Budget


class CallSearch(Budget):
    """A search for a whole call. It keeps the best plan that it has been offered."""

    best: CallPlan | None = None

    @cached_property
    def timed(self) -> Timeline:
        return timeline_for(self.instance)

    def start_from(self, schedule: Schedule) -> None:
        self.offer(call_plan_of(self.instance, schedule))

    def schedule(self) -> Schedule:
        assert self.best is not None
        return call_schedule_of(self.instance, self.best)

    def offer(self, plan: CallPlan, *, even_if_longer: bool = False) -> float:
        """Times a plan, keeps it if it is the best so far, and returns its makespan."""
        makespan_s = time_plan(self.tables, self.timed, plan)
        moves, travel_s = int(self.timed.rails.totals["gantry_moves"][0]), travel_of(self.tables.boxes, self.timed)
        score = Score(makespan_s, timed_in_port_s(self.tables, self.timed), moves, travel_s)
        if even_if_longer:
            self.history = [entry for entry in self.history if entry[1] > makespan_s]
            self.history.append((self.evaluations, makespan_s))
            self.score = score
        if even_if_longer or self._beaten_by(score):
            self.best = plan.copy()
            self._record(score)
        return makespan_s
