"""When the machines are expected to be free, from what has happened so far and the usual handling and driving times."""

import math
from collections.abc import Callable, Container

import numpy as np

from agents.dispatch.board import Board
from agents.routing.forecast import CraneForecast
from agents.state.tasks import Task
from layouts.cargo.moves import Move

TRAFFIC_S = 8.0
"""Is added to each trip."""

UNSERVED_S = 90.0
"""A discharge that has no AGV is taken to be off its crane so long from now."""


class _Cranes(CraneForecast):
    """A step that has ended did so when it did, and one that has not ends no sooner than now.

    After a breakdown, a row may be left waiting for the slot of a discharge that has lost its AGV.
    """

    def __init__(self, at_quay: Container[Task], arrival_s: Callable[[Task], float], now_s: float) -> None:
        super().__init__(arrival_s, now_s, most_ahead=math.inf)
        self._at_quay, self._unserved_s = at_quay, now_s + UNSERVED_S

    def quay_end_s(self, task: Task | None) -> float:
        if task is None:
            return 0.0
        if "quay_end_s" in task.times:
            return task.times["quay_end_s"]
        return max(self._now_s, super().quay_end_s(task)) if task in self._at_quay else self._unserved_s

    def main_end_s(self, task: Task) -> float:
        ended_s = task.times.get("on_platform_s" if task.move is Move.DISCHARGE else "done_s")
        return max(self._now_s, super().main_end_s(task)) if ended_s is None else ended_s


class Estimates:
    """A timetable of the lifts that have been given out. All times are on the clock.

    Each is worked out when it is first asked for, from those that it waits for, and kept until `forget`. A step that
    is over has its true time, however far that was from the usual one.
    """

    def __init__(self, board: Board) -> None:
        self._board, self._queues = board, board.queues
        self.main_free_s = np.zeros(len(board.cranes))
        """As of when each crane was last looked at."""
        self._given: dict[Task, tuple[float, float]] = {}  # when, and its empty trip
        self.forget(0.0)

    def forget(self, now_s: float) -> None:
        self._now_s = now_s
        self._yard_ends_s: dict[Task, float] = {}
        self._cranes = _Cranes(self._queues.at_quay, self._at_crane_s, now_s)

    def note(self, task: Task, empty_s: float) -> None:
        """A lift has been given to an AGV, which has this trip to it."""
        self._given[task] = self._now_s, empty_s + TRAFFIC_S * (empty_s > 0)

    def look_at(self, crane: int) -> None:
        last = self._queues.of_main[crane].last
        self.main_free_s[crane] = max(self._now_s, self._cranes.main_end_s(last)) if last else self._now_s

    def haul_s(self, task: Task, crane: int) -> float:
        return self._board.instance.haul_s.item(task.lift, crane)

    def rid_s(self, task: Task) -> float:
        """When its AGV is rid of a lift."""
        return self._cranes.quay_end_s(task) if task.move is Move.LOAD else self._yard_end_s(task)

    def at_block_s(self, task: Task) -> float:
        if task.move is Move.LOAD:
            return self._at_pickup_s(task)
        return self._cranes.quay_end_s(task) + self.haul_s(task, task.stop.crane) + TRAFFIC_S

    def armg_free_s(self, block: int) -> float:
        """When it will have done all that is in its order."""
        return max(self._now_s, self._armg_free_after_s(self._queues.of_armg[block].last))

    def due_s(self, task: Task, crane: int) -> float:
        """When the lift's AGV must be under the crane, if neither trolley is to wait for it."""
        usual = task.usual
        if task in self._queues.rows:
            return self._cranes.main_end_s(task) + usual.portal_carry_s
        last, ready_s = self._queues.of_main[crane].last, self.main_free_s.item(crane)
        if last and last.move is task.move:
            ready_s += usual.main_return_s
        if task.move is Move.DISCHARGE:
            return ready_s + usual.main_carry_s + usual.main_pick_s + usual.portal_carry_s
        return ready_s - usual.portal_pick_s - usual.portal_carry_s

    def _at_crane_s(self, task: Task) -> float:
        if task.move is Move.DISCHARGE:
            return self._at_pickup_s(task)
        return self._yard_end_s(task) + self.haul_s(task, task.stop.crane) + TRAFFIC_S

    def _at_pickup_s(self, task: Task) -> float:
        (given_s, empty_s), queue = self._given[task], self._queues.of_agv[task.agv.unit]
        place = queue.pending.index(task)
        before = queue.pending[place - 1] if place else queue.begun
        return max(given_s, self.rid_s(before) if before else 0.0) + empty_s

    def _yard_end_s(self, task: Task) -> float:
        if "yard_start_s" in task.times:
            return task.times.get("yard_end_s") or max(self._now_s, task.times["yard_start_s"] + task.usual.drop_s)
        if task not in self._board.in_yard:  # A discharge, which would be taken in after all that the ARMG has now.
            return max(self.armg_free_s(task.block), self.at_block_s(task)) + task.usual.drop_s
        if task not in self._yard_ends_s:
            ready_s = self._armg_free_after_s(task.before_at_armg)
            if task.move is Move.LOAD:
                ready_s = task.times.get("fetched_s", max(ready_s, self._given[task][0]) + task.usual.fetch_s)
            self._yard_ends_s[task] = max(ready_s, self.at_block_s(task), self._now_s) + task.usual.drop_s
        return self._yard_ends_s[task]

    def _armg_free_after_s(self, task: Task | None) -> float:
        if task is None:
            return 0.0
        if task.move is Move.LOAD:
            return self._yard_end_s(task)
        return task.times.get("done_s") or max(self._now_s, self._yard_end_s(task) + task.usual.fetch_s)
