"""What every dispatcher does: it looks at the terminal in rounds, and recovers from breakdowns."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from agents.control.digging import Digging
from agents.control.forecast import Forecast
from agents.control.waits import Waits
from agents.control.work_queues import WorkQueues
from agents.dispatch.board import Board
from agents.dispatch.destinations import Destinations
from agents.dispatch.open_work import OpenWork
from agents.dispatch.recovery import Recovery
from agents.dispatch.replanning import Reason, Replanner
from agents.dispatch.trouble import Trouble
from agents.dispatch.view import View
from agents.machines.agv import Agv, Surroundings
from agents.records import DECISION, GIVEN, NOBODY, TAKEN_BACK, PlanCause
from agents.state.actor import Actor
from agents.state.tasks import Task
from optimiser.planning import WorkPlan

ROUND_S = 15.0
"""The dispatcher looks at the terminal so often, and whenever a machine breaks down, is cleared or is repaired."""

ROOM_S = 120.0
"""While a discharge has found no room in a working block, it looks for some so often."""


class Dispatcher:
    """Takes over work queues that hold a whole plan, empties them, and fills them again lift by lift.

    A subclass chooses the lifts. If it needs a decision from outside, `question` gives that and `answer` makes it.
    """

    def __init__(
        self,
        around: Surroundings,
        queues: WorkQueues,
        agvs: Sequence[Agv],
        diggings: Sequence[Digging],
        actors: Sequence[Actor],
        plan: WorkPlan,
        seed: int,
    ) -> None:
        self._around, self._agvs, self._clock = around, agvs, agvs[0].clock
        destinations = Destinations(around.layout, [digging.yard for digging in diggings])
        self.board = board = Board(around, queues, destinations)
        self._trouble = Trouble(around, agvs, queues)
        self._recovery = Recovery(board, self._trouble, self._note_taken_back)
        self._forecast = Forecast(Waits(queues, around.layout, around.traffic.fleet.in_traffic))
        self.replanner = Replanner(board, self._trouble, self._forecast, agvs, diggings, seed)
        self.replanner.adopt(plan)
        self._first_agv = {task: planned.agv for task, planned in board.planned.items()}
        self._decisions: list[tuple[Any, ...]] = []
        self._news: list[Reason] = []  # since the last round
        self._still_at: tuple[int, ...] | None = None  # the progress at the last tick, if nothing was under way then
        self._rounds_in_vain, self._room_sought_s, self._has_round_due = 0, 0.0, False
        for actor in actors:
            actor.on_outage.append(partial(self._hear, actor.unit))
            actor.on_cleared.append(partial(self._hear_of_clearing, actor.unit))
        self._clock.call_at(0.0, self._tick)

    @property
    def is_due(self) -> bool:
        """Whether `question` has anything to do."""
        return self._has_round_due

    def question(self) -> View | None:
        """Call it whenever the agents have all come to a wait, until it gives None."""
        if self._has_round_due:
            self._has_round_due = False
            self._round(self._recover())
            self._news.clear()
        view = self._view()
        for station in () if view else (*self._around.blocks, *self._around.cranes):
            station.serve()
        return view

    def answer(self, number: int | None) -> None:
        """Carries out a choice of the last view."""
        raise NotImplementedError

    def _round(self, is_changed: bool) -> None:
        """`is_changed` says that other machines are out of action than in the last round."""
        raise NotImplementedError

    def _view(self) -> View | None:
        return None

    def add(self, tasks: Sequence[Task]) -> WorkPlan | None:
        """New work, which is planned at once together with the backlog."""
        self.board.add(tasks)
        self._forecast.look(self._clock.now_s)
        plan = self._plan_again(Reason(PlanCause.NEW_WORK), has_all=True)
        self._first_agv |= {task: self.board.planned[task].agv for task in tasks}
        self.board.first_crane |= {task: task.stop.crane for task in tasks}
        self._has_round_due = True
        return plan

    def _plan_again(self, reason: Reason, has_all: bool = False) -> WorkPlan | None:
        return self.replanner.plan(reason, has_all)

    def _hear(self, unit: int, is_broken: bool) -> None:
        (self._trouble.broken.add if is_broken else self._trouble.broken.discard)(unit)
        self._trouble.cleared.discard(unit)
        self._news.append(Reason(PlanCause.BREAKDOWN if is_broken else PlanCause.REPAIR, unit))
        self._has_round_due = True

    def _hear_of_clearing(self, unit: int) -> None:
        self._trouble.cleared.add(unit)
        self._news.append(Reason(PlanCause.CLEARING, unit))
        self._has_round_due = True

    def _tick(self) -> None:
        """After a round in which all stood still, a policy may not wait. After two, the run has stalled."""
        self._has_round_due = True
        is_still = self._around.traffic.due_s == math.inf and not (self._trouble.broken or self._clock.has_work_due)
        self._rounds_in_vain = self._rounds_in_vain + 1 if is_still and self._still_at == self._progress() else 0
        self._still_at = self._progress() if is_still else None
        awaits_work = len(self.board.tasks) < len(self.board.layout.cargo.containers)
        if self._rounds_in_vain < 2 or self._clock.next_s < math.inf or awaits_work:
            self._clock.call_at(self._clock.now_s + ROUND_S, self._tick)

    def _progress(self) -> tuple[int, ...]:
        """It changes with whatever is written into an order, also where that needs no decision."""
        queues = self.board.queues
        return len(self._decisions), len(queues.rows), len(queues.at_quay), len(self.board.in_yard)

    def _recover(self) -> bool:
        """Whether anything had changed."""
        now_s, is_changed = self._clock.now_s, self._trouble.look()
        if is_changed or (self.board.destinations.lacks_room and now_s >= self._room_sought_s + ROOM_S):
            self._room_sought_s = now_s
            if self._recovery.send_discharges_elsewhere(now_s):
                self._trouble.look()
                is_changed = True
        if is_changed:
            self._recovery.rewrite()
        self._recovery.retry()
        self._forecast.look(now_s)
        return is_changed

    def _send_stranded_on(self, from_cranes: set[int]) -> None:
        """A single load that is on its AGV for one of these goes to the crane that could take it soonest."""
        board, trouble = self.board, self._trouble
        tasks = [task for task in self._recovery.stranded if task.stop.crane in from_cranes and task.is_picked_up]
        tasks = [task for task in tasks if len(task.boxes) == 1]
        work = OpenWork(board, trouble) if tasks else None
        for task in tasks:
            assert work
            cranes = [crane for crane in np.flatnonzero(work.takers(task)).tolist() if self._can_bring(task, crane)]
            if cranes:
                board.send_elsewhere(task, min(cranes, key=partial(self._could_take_s, task)))
                self._forecast.reconsider(task)
                self._note_given(task)

    def _can_bring(self, task: Task, crane: int) -> bool:
        board, trouble, agv = self.board, self._trouble, task.agv.unit
        has_way = board.fleets[crane, agv] or not board.layout.terminal.closed_areas
        if agv in trouble.agvs or not (has_way and trouble.can_reach(agv, board.stop_at(task, crane))):
            return False
        return board.may_give(task, crane) and trouble.hindrance(task, crane, board.moving(task, crane)) is None

    def _could_take_s(self, task: Task, crane: int) -> tuple[int, float]:
        """Of cranes that travel, only a neighbour gets there without pushing one that works."""
        apart = abs(crane - task.stop.crane) * self.board.travels
        return apart, self._forecast.main_free_s(crane) + self.board.haul_s(task, crane)

    def _note_given(self, task: Task, known: Sequence[float] = (0,) * 7, counts: Sequence[float] = ()) -> None:
        """With the last figures of a DECISION. Without the `counts` before them, there was nothing to choose from."""
        counts = counts or (0, 1, task.agv.unit, known[2] + known[4])
        self._decisions.append((*self._who(task, GIVEN, NOBODY), *counts, *known))

    def _note_taken_back(self, task: Task, cause: int) -> None:
        self._decisions.append((*self._who(task, TAKEN_BACK, cause), 0, 0, NOBODY, *[0] * 8))

    def _who(self, task: Task, kind: int, cause: int) -> tuple[float, ...]:
        planned = self._first_agv[task], self.board.first_crane[task]
        return self._clock.now_s, kind, task.box, task.agv.unit, task.stop.crane, cause, *planned

    def decisions(self) -> Any:
        """The DECISION table so far."""
        return np.array(self._decisions, DECISION)
