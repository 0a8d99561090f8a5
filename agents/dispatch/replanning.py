"""Plans the backlog again, from a snapshot. What is in the work queues is frozen."""

import math
from collections.abc import Collection, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from agents.control.digging import Digging
from agents.control.forecast import Forecast
from agents.dispatch.board import Board, Planned
from agents.dispatch.open_work import OpenWork, Selection
from agents.dispatch.trouble import Trouble
from agents.machines.agv import Agv
from agents.planning.snapshots import take_snapshot
from agents.records import NOBODY, PLAN, PlanCause
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from optimiser.model.precedence import order_by
from optimiser.model.schedule import NO_AGV, numbered
from optimiser.planning import BRIEFLY, IN_FULL, InHand, Planner, WorkPlan

AHEAD_S = 14400.0
"""A plan has about so much work for each crane, unless it shares out the whole of it anew."""

AHEAD_IN_TROUBLE_S = 3600.0
"""While a machine is broken, the next plan is soon due."""

PATIENCE_S = 1200.0
"""For so long, travelling cranes keep their bays and their turns on the rails through a breakdown. A guess at another
split of the ship would cost more than most halts do."""


class Reason(NamedTuple):
    cause: PlanCause
    unit: int = NOBODY
    late_s: float = 0.0


class Replanner:
    """It gives each plan to the board. `in_hand` has the lifts of the last one, in the order of their rows."""

    def __init__(
        self,
        board: Board,
        trouble: Trouble,
        forecast: Forecast,
        agvs: Sequence[Agv],
        diggings: Sequence[Digging],
        seed: int,
    ) -> None:
        self._board, self._trouble, self._forecast, self._agvs = board, trouble, forecast, agvs
        self._diggings, self._planner, self._turns = diggings, Planner(board.layout, seed), count()
        self._block_of = {task: task.block for task in board.backlog()}  # in the last plan that had it
        self._log: list[tuple[Any, ...]] = []
        self._broken_since_s: dict[int, float] = {}  # by unit
        self._overdue: set[int] = set()
        self._withheld, self._given_up = False, set[int]()  # by the last plan
        self.in_hand: list[Task] = []
        self.cut_short: set[int] = set()
        """The cranes whose backlogs go on beyond the plan in hand."""

    def look(self, now_s: float) -> Reason | None:
        """Call it in every round. It gives a reason once patience with a breakdown has run out."""
        self._broken_since_s = {unit: self._broken_since_s.get(unit, now_s) for unit in sorted(self._trouble.broken)}
        before = self._overdue
        self._overdue = {unit for unit, since_s in self._broken_since_s.items() if now_s >= since_s + PATIENCE_S}
        news = self._overdue - before - self._trouble.cleared
        return Reason(PlanCause.LONG_WAIT, min(news)) if news and self._board.travels and self._withheld else None

    def plan(self, reason: Reason, has_all: bool = False, tied: Collection[int] = ()) -> WorkPlan | None:
        """None if nothing can be done now. Unless it `has_all` that can, a plan may end some hours ahead."""
        board, trouble, work = self._board, self._trouble, OpenWork(self._board, self._trouble, tied)
        given_up = self.given_up()
        has_other_crew = given_up != self._given_up
        # Which crane works which bay is a question about all the work that is left.
        shares_anew = has_all or any(work.takers(task).any() for crane in given_up for task in board.backlogs[crane])
        if board.travels and not trouble.broken:
            shares_anew |= self._withheld or has_other_crew or bool(board.backlog_s.max() <= AHEAD_S)
        most_s = math.inf if shares_anew else AHEAD_IN_TROUBLE_S if trouble.broken else AHEAD_S
        keeping = set(trouble.cranes) - given_up if shares_anew else range(len(board.cranes))
        is_patient, backlog = not (shares_anew or self._overdue), board.backlog()
        chosen = work.select(backlog, most_s, keeping if board.travels else (), is_patient)
        self._withheld, self._given_up = bool(chosen.withheld), given_up
        self.in_hand, self.cut_short = [], {task.stop.crane for task in chosen.later}
        if not chosen.takers:
            return None
        takers = {task: np.arange(len(board.cranes)) == task.stop.crane for task in work.inbound} | chosen.takers
        snapshot = take_snapshot(self._forecast, self._agvs, self._diggings, takers, work.agvs, work.inbound)
        rows = [InHand(task.lift, task.stop.crane, *board.planned[task][:3]) for task in takers]
        keeps_rows = not shares_anew and (board.travels or reason.cause is PlanCause.HOLD_UP)
        effort = 0.0 if keeps_rows else IN_FULL if has_other_crew and board.travels else BRIEFLY
        plan = self._planner.plan(snapshot, rows, effort)
        before = {task: (board.planned[task].agv, task.stop.crane, self._block_of.get(task)) for task in chosen.takers}
        self.adopt(plan, chosen, backlog)
        self._note(reason, plan, before, len(chosen.withheld), int((~work.agvs).sum()))
        return plan

    def given_up(self) -> set[int]:
        """The cranes that are out of action, and whose lifts are no longer left to them."""
        trouble = self._trouble
        is_overdue = self._board.travels and bool(self._overdue)
        return {
            crane
            for crane, cause in trouble.cranes.items()
            if trouble.is_cleared(crane) or (is_overdue and (cause in self._overdue or cause not in trouble.broken))
        }

    def adopt(self, plan: WorkPlan, chosen: Selection | None = None, backlog: Sequence[Task] = ()) -> None:
        """Without more, the plan has the whole backlog."""
        board, schedule, instance = self._board, plan.schedule, plan.instance
        lift_of = dict(zip(instance.containers, plan.snapshot.lifts.tolist(), strict=True))
        tasks = [board.tasks[lift_of[name]] for name in schedule.containers]
        agv_of, crane_of = numbered(instance.agvs) | {NO_AGV: NOBODY}, numbered(instance.quay_cranes)
        quay_turns, yard_turns = (
            self._next_turns(one, len(tasks)) for one in (schedule.quay_order, schedule.yard_order)
        )
        yard_s = plan.times.rack_s - instance.drop_s.mean() if instance.rack_slots else plan.times.yard_start_s
        times_s = (plan.snapshot.time_s + np.fmin([plan.times.quay_start_s, yard_s], plan.times.done_s)).tolist()
        parts = map(Planned, quay_turns, yard_turns, map(agv_of.__getitem__, schedule.agvs), *times_s)
        takers = zip(tasks, schedule.quay_cranes, strict=True)
        self.in_hand, cranes = tasks, {task: crane_of[name] for task, name in takers if task not in board.queues.rows}
        rows = [*self._with_withheld(list(cranes), chosen, backlog), *chosen.later] if chosen else tasks
        board.take_plan(rows, dict(zip(tasks, parts, strict=True)), cranes)
        self._block_of |= {task: task.block for task in tasks}
        in_yard_order = sorted(tasks, key=lambda task: board.planned[task].yard_turn)
        for digging in self._diggings:
            digging.expect(task for task in in_yard_order if task.block == digging.yard.index)

    def _next_turns(self, numbers: Sequence[float] | None, rows: int) -> list[int]:
        turns = np.empty(rows, np.int64)
        turns[np.argsort(numbers, kind="stable") if numbers else slice(None)] = [next(self._turns) for _ in range(rows)]
        return turns.tolist()

    def _with_withheld(self, tasks: list[Task], chosen: Selection, backlog: Sequence[Task]) -> list[Task]:
        """A lift that was passed over keeps its place among the rows, as far as what it comes after allows."""
        if not chosen.withheld:
            return tasks
        planned, withheld = iter(tasks), set(chosen.withheld)
        rows = [
            task if task in withheld else next(planned) for task in backlog if task in withheld or task in chosen.takers
        ]
        place = {task: number for number, task in enumerate(rows)}
        after = [[place[one] for one in self._board.after[task] if one in place] for task in rows]
        return [rows[number] for number in order_by(range(len(rows)), after)]

    def _note(self, reason: Reason, plan: WorkPlan, before: dict[Task, Any], withheld: int, agvs_out: int) -> None:
        carried = [task for task in before if task.move is not Move.HATCH]
        after = [(self._board.planned[task].agv, task.stop.crane, task.block) for task in carried]
        changes = np.not_equal([before[task] for task in carried], after).reshape(-1, 3).sum(axis=0).tolist()
        now_s = plan.snapshot.time_s
        self._log.append((now_s, *reason, len(before), withheld, agvs_out, *changes, now_s + plan.times.makespan_s))

    def plans(self) -> Any:
        """The PLAN table so far."""
        return np.array(self._log, PLAN)
