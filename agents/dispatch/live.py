"""`live`: it follows a plan, and makes a new one when that no longer fits."""

from typing import Any

from agents.dispatch.dispatcher import Dispatcher
from agents.dispatch.following import Follower
from agents.dispatch.replanning import Reason
from agents.records import PlanCause
from agents.state.tasks import Task
from optimiser.planning import WorkPlan

DRIFT_S = 200.0
"""A crane that is so far from its planned times calls for a new plan."""

USED_UP = 0.5
"""The next plan is made once this share of one that does not have all the work has been given out."""


class LiveDispatcher(Dispatcher):
    def __init__(self, *parts: Any) -> None:
        super().__init__(*parts)
        self._follower = Follower(self.board, self._trouble, self._forecast, self._agvs, self._note_followed)
        self._follower.follow(self.replanner.in_hand)
        self._late_s: dict[int, float] = {}  # by crane, as of its last lift of the plan in hand
        self._waiting = self._waiting_now()

    def _round(self, is_changed: bool) -> None:
        overdue = self.replanner.look(self._clock.now_s)
        self._send_stranded_on(self.replanner.given_up() if self.board.travels else set(self._trouble.cranes))
        if reason := overdue or self._reason(is_changed):
            self._plan_again(reason)
        while self._follower.give_out():
            self._recovery.retry()
        if not (self._follower.has_work_under_way() or self._follower.insist() or self._trouble.broken):
            self._plan_again(Reason(PlanCause.NEXT_HOURS))

    def _reason(self, is_changed: bool) -> Reason | None:
        if self._news:
            return self._news[0]
        if is_changed or self._waiting != self._waiting_now():
            return Reason(PlanCause.HOLD_UP)
        crane, late_s = max(self._late_s.items(), key=lambda item: abs(item[1]), default=(0, 0.0))
        if abs(late_s) > DRIFT_S:
            return Reason(PlanCause.DRIFT, self._around.cranes[crane].machine.unit, late_s)
        if any(self._follower.share_left(crane) <= 1 - USED_UP for crane in self.replanner.cut_short):
            return Reason(PlanCause.NEXT_HOURS)
        return None

    def _waiting_now(self) -> tuple[list[Task], list[Task]]:
        """What the plan in hand leaves aside, and a new one may not: stranded loads, and discharges with no AGV."""
        return self._recovery.stranded, self._follower.unplanned()

    def _plan_again(self, reason: Reason, has_all: bool = False) -> WorkPlan | None:
        while self._follower.serve_discharges():
            self._recovery.retry()
        plan = self.replanner.plan(reason, has_all, [crane for crane, own in enumerate(self.board.unserved) if own])
        self._follower.follow(self.replanner.in_hand)
        self._late_s, self._waiting = {}, self._waiting_now()
        return plan

    def _note_followed(self, task: Task, free_s: float, is_as_planned: bool) -> None:
        forecast, now_s, crane = self._forecast, self._clock.now_s, task.stop.crane
        arrival_s, due_s = (
            forecast.after_s(waits(task)) for waits in (forecast.waits.at_crane, forecast.waits.portal_ready)
        )
        if is_as_planned:
            self._late_s[crane] = max(arrival_s, due_s) - self.board.planned[task].quay_s
        others = len(self.board.queues.of_portal[crane].pending) - 1
        agvs_times_s = max(free_s - now_s, 0), max(now_s - free_s, 0), task.empty_s or 0.0
        self._note_given(task, (0, others, *agvs_times_s, arrival_s - now_s, due_s - now_s))
