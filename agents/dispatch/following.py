"""Writes a plan into the work queues lift by lift, each as late as still keeps its machines busy.

The plan is only advice. The board decides what is safe, so no plan can cause a deadlock, however stale it is.
"""

import operator
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, takewhile

import numpy as np

from agents.control.forecast import Forecast
from agents.control.waits import rid_place
from agents.dispatch.board import Board
from agents.dispatch.trouble import Trouble
from agents.machines.agv import Agv
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.routing.routes import Handover, Place

LEAD_S = 200.0
"""An AGV gets its next lift so long before it is free, so that an ARMG can fetch ahead. What is given out is frozen."""

QUEUE_S, QUEUE_IN_TROUBLE_S = 720.0, 360.0
"""A crane with so much work given out gets no more, or it would tie up the AGVs that a repaired one soon needs."""

MOST_LIFTS = 3
"""A lift that another waits for is given out whatever the times above, but no AGV ever has more than these."""


class Follower:
    """A lift waits for those that are planned before it on its AGV and at its ARMG, and have earlier quay turns."""

    def __init__(
        self,
        board: Board,
        trouble: Trouble,
        forecast: Forecast,
        agvs: Sequence[Agv],
        on_giving: Callable[[Task, float, bool], None],
    ) -> None:
        """`on_giving` is told the lift, when its AGV is or was free, and whether that is the planned one."""
        self._board, self._trouble, self._forecast, self._agvs = board, trouble, forecast, agvs
        self._queues, self._on_giving = board.queues, on_giving
        self.follow([])

    def follow(self, tasks: Sequence[Task]) -> None:
        """From now on it keeps to the plan that has these lifts, in the order of their rows."""
        board, planned = self._board, self._board.planned
        carried = [task for task in tasks if task.move is not Move.HATCH]
        self._in_plan = set(carried)
        self._rows, self._of_agv = [deque[Task]() for _ in board.cranes], [deque[Task]() for _ in self._agvs]
        self._of_armg: list[list[Task]] = [[] for _ in board.blocks]
        for task in tasks:
            self._rows[task.stop.crane].append(task)
        self._wanted_turn = [-1] * len(board.cranes)  # An AGV waits for each crane's lifts up to this quay turn.
        self._awaited_turn = [-1] * len(board.cranes)  # And a lift that is due, up to this one.
        self._rows_at_first = list(map(len, self._rows))
        for task in sorted(carried, key=lambda task: planned[task].quay_turn):
            self._of_agv[planned[task].agv].append(task)
        for task in sorted(carried, key=lambda task: planned[task].yard_turn):
            self._of_armg[task.block].append(task)
        for agv, queue in enumerate(self._queues.of_agv):
            if queue.pending and agv not in self._trouble.agvs:
                self._fit_in(queue.pending[-1])

    def _fit_in(self, task: Task) -> None:
        """A discharge that has an AGV and no turn at its block goes before those that begin after it is there."""
        board, order = self._board, self._of_armg[task.block]
        if task.move is Move.DISCHARGE and task not in board.in_yard and task not in order:
            there_s = self._forecast.at_block_s(task)
            board.planned[task] = board.planned[task]._replace(yard_s=there_s)
            order.insert(sum(1 for _ in takewhile(lambda one: board.planned[one].yard_s < there_s, order)), task)

    def share_left(self, crane: int) -> float:
        """Of its rows in the plan. A crane that has none waits for others, and their rows are its measure."""
        return len(self._rows[crane]) / self._rows_at_first[crane] if self._rows_at_first[crane] else 1.0

    def unplanned(self) -> list[Task]:
        """The discharges that have a row from an earlier plan, and no AGV."""
        return [task for unserved in self._board.unserved for task in unserved if task not in self._in_plan]

    def has_work_under_way(self) -> bool:
        board, queues = self._board, enumerate(self._queues.of_agv)
        return any(
            queue.pending and agv not in self._trouble.agvs and board.is_settled(queue.pending[0])
            for agv, queue in queues
        )

    def give_out(self) -> bool:
        """Gives each crane its next lift, if that is due. Whether anything was written."""
        has_written = False
        for agv, queue in enumerate(self._queues.of_agv):
            if (task := self._next_of(agv)) and self._is_soon_free(queue.pending, task):
                self._wanted_turn[task.stop.crane] = self._board.planned[task].quay_turn
        for crane in range(len(self._rows)):
            has_written |= self._begin_covers(crane)
            has_written |= self._give_next(crane)
        for block in range(len(self._of_armg)):
            self._take_in(block)
        return has_written

    def serve_discharges(self) -> bool:
        """Gives an AGV to each discharge that has its row, whether it is due or not. Whether any got one."""
        return sum(map(self._give_anyhow, list(chain(*self._board.unserved)))) > 0

    def insist(self) -> bool:
        """For a plan whose orders the board cannot write as they are: gives out the first lift that it can."""
        inbound = [one for order in self._of_armg for one in order if self._is_inbound(one)]
        if self.serve_discharges():
            return True
        for task in sorted((rows[0] for rows in self._rows if rows), key=self._board.row_of.__getitem__):
            if task.move is not Move.HATCH and self._give_anyhow(task):
                return True
        for task in inbound:
            self._take_in(task.block, task)
        return bool(inbound)

    def _next_rows(self, crane: int) -> deque[Task]:
        rows = self._rows[crane]
        while rows and rows[0] in self._queues.rows:
            rows.popleft()
        return rows

    def _begin_covers(self, crane: int) -> bool:
        """Hatch covers need no AGV."""
        rows = self._next_rows(crane)
        is_due = bool(rows) and rows[0].move is Move.HATCH and self._may_add_row(rows[0])
        if is_due:
            self._board.add_row(rows.popleft())
        return is_due

    def _may_add_row(self, task: Task) -> bool:
        board, crane = self._board, task.stop.crane
        if not board.may_add_row(task, crane):
            return False
        moving = list(board.moving(task, crane))
        if moving and board.jumps_the_queue(task, crane, map(self._next_rows, range(len(self._rows)))):
            return False
        return self._trouble.hindrance(task, crane, moving) is None

    def _give_next(self, crane: int) -> bool:
        """The next lift of the portal trolley may be a load that passes some discharges, which then get only rows."""
        board, rows = self._board, self._next_rows(crane)
        discharges = list(
            takewhile(lambda one: one.move is Move.DISCHARGE, islice(rows, self._queues.platform_slots - 1))
        )
        ahead = [one for one in islice(rows, len(discharges) + 1) if one.move is not Move.HATCH]
        task = min((*board.unserved[crane], *ahead), key=lambda one: board.planned[one].quay_turn, default=None)
        if task is None:
            return False
        if task not in self._in_plan:
            return self._give_anyhow(task)
        if not self._is_due(task, agv := board.planned[task].agv):
            return False
        has_written = False
        for earlier in ahead[: ahead.index(task)] if task in ahead else ():
            if not self._may_add_row(earlier):
                return has_written
            board.add_row(earlier)
            has_written = True
        if task in self._queues.rows or self._may_add_row(task):
            return self._give(task, agv) or self._give_anyhow(task) or has_written
        return has_written

    def _next_of(self, agv: int) -> Task | None:
        planned = self._of_agv[agv]
        while planned and planned[0] in self._queues.at_quay:
            planned.popleft()
        return planned[0] if planned else None

    def _is_soon_free(self, lifts: Sequence[Task], task: Task) -> bool:
        """False if its next lift is wanted already, which saves the forecast."""
        if self._board.planned[task].quay_turn <= self._wanted_turn[task.stop.crane] or len(lifts) >= MOST_LIFTS:
            return False
        return not lifts or self._forecast.rid_s(lifts[-1]) <= self._forecast.now_s + LEAD_S

    def _is_due(self, task: Task, agv: int) -> bool:
        planned, is_given = self._board.planned, self._queues.at_quay.__contains__
        turn, crane = planned[task].quay_turn, task.stop.crane
        is_needed = turn <= self._awaited_turn[crane] or (turn <= self._wanted_turn[crane] and self._has_room(crane))
        if not is_needed or len(self._queues.of_agv[agv].pending) >= MOST_LIFTS:
            return False
        awaited = [one for one in [self._next_of(agv)] if one and one is not task]
        for needed in self._needed_in_yard(task, agv):
            before = takewhile(partial(operator.is_not, needed), self._of_armg[needed.block])
            awaited += [one for one in before if not is_given(one) and planned[one].quay_turn < turn]
        for one in awaited:
            self._awaited_turn[one.stop.crane] = max(self._awaited_turn[one.stop.crane], planned[one].quay_turn)
        return not awaited

    def _has_room(self, crane: int) -> bool:
        most_s = QUEUE_IN_TROUBLE_S if self._trouble.broken else QUEUE_S
        return self._forecast.main_free_s(crane) <= self._forecast.now_s + most_s

    def _needed_in_yard(self, task: Task, agv: int) -> Iterator[Task]:
        """The lifts that must be in their ARMGs' orders once this one has its AGV."""
        lifts = self._queues.of_agv[agv].pending
        for discharge in (lifts[-1] if lifts else None, self._board.restow_of.get(task)):
            if discharge and self._is_inbound(discharge):
                self._fit_in(discharge)
                yield discharge
        if task.move is Move.LOAD:
            yield task

    def _is_inbound(self, task: Task) -> bool:
        has_agv = task in self._queues.at_quay and task.agv.unit not in self._trouble.agvs
        return task.move is Move.DISCHARGE and has_agv and task not in self._board.in_yard

    def _take_in(self, block: int, up_to: Task | None = None) -> None:
        """Gives their turns to the discharges that are next at a block, or to all that have AGVs up to a lift."""
        board, order = self._board, self._of_armg[block]
        place = 0
        while place < len(order):
            task = order[place]
            if task.block == block and self._is_inbound(task):
                board.place_in_yard(task, None)
                self._forecast.reconsider(task)
            if task in board.in_yard or task.block != block:
                del order[place]
            elif up_to:
                place += 1
            else:
                return
            if task is up_to:
                return

    def _give_anyhow(self, task: Task) -> bool:
        """To its planned AGV if that has little to do, and else to the one that could be there first."""
        fleet, now_s = np.flatnonzero(self._board.fleets[task.stop.crane]).tolist(), self._forecast.now_s
        able, agv = [agv for agv in fleet if self._can_take(task, agv)], self._board.planned[task].agv
        if able and not (
            agv in able and self._next_of(agv) is task and len(self._queues.of_agv[agv].pending) < MOST_LIFTS
        ):
            agv = min(able, key=lambda agv: sum(self._way_to(task, agv, now_s)))
        return bool(able) and self._give(task, agv)

    def _can_take(self, task: Task, agv: int) -> bool:
        lifts = self._queues.of_agv[agv].pending
        if not self._trouble.takes_lifts(agv):
            return False
        return lifts[-1] in self._queues.at_quay if lifts else self._trouble.can_reach(agv, _pick_up_place(task))

    def _way_to(self, task: Task, agv: int, soonest_s: float = 0.0) -> tuple[float, float]:
        """When an AGV is or was rid of its last lift, and its empty trip to this one."""
        queue, layout, goal = self._queues.of_agv[agv], self._board.layout, _pick_up_place(task)
        free_s = max(soonest_s, self._forecast.rid_s(queue.last) if queue.last else 0.0)
        if queue.pending:
            return free_s, layout.empty_between(rid_place(queue.pending[-1]), goal).time_s
        return free_s, layout.routes.reaching(goal).best_s.item(self._agvs[agv].way.slot)

    def _give(self, task: Task, agv: int) -> bool:
        board, crane = self._board, task.stop.crane
        moving = () if task in self._queues.rows else board.moving(task, crane)
        if not self._can_take(task, agv) or self._trouble.hindrance(task, crane, moving) is not None:
            return False
        if (discharge := board.restow_of.get(task)) and self._is_inbound(discharge):
            self._fit_in(discharge)
            self._take_in(discharge.block, discharge)
        if not board.may_give(task, crane):
            return False
        for needed in list(self._needed_in_yard(task, agv)):
            self._take_in(needed.block, needed)
        free_s, task.empty_s = self._way_to(task, agv)
        task.given_s = self._forecast.now_s
        board.give(task, self._agvs[agv].actor, crane)
        self._forecast.reconsider(task)
        self._fit_in(task)
        self._on_giving(task, free_s, task in self._in_plan and agv == board.planned[task].agv)
        return True


def _pick_up_place(task: Task) -> Place:
    return Handover(task.block) if task.move is Move.LOAD else task.stop
