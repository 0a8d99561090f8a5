"""When each ARMG takes its discharges in.

A load that is late stops a crane, and a discharge that waits holds only its AGV. So a discharge stays out of its
ARMG's order, and may be passed by loads, until the ARMG has time for it, the plan puts it first, or its AGV is wanted.
"""

from agents.control.forecast import Forecast
from agents.dispatch.board import Board
from agents.dispatch.trouble import Trouble
from agents.state.tasks import Task
from layouts.cargo.moves import Move

CALLING_S = 45.0
"""A discharge is called to its block so long before the ARMG is free, which gives its AGV time to drive in."""

GAP_S = 30.0
"""A discharge goes before a lift that is in the order already, if it delays that by no more than this."""


class Intake:
    def __init__(self, board: Board, trouble: Trouble, forecast: Forecast) -> None:
        self._board, self._trouble, self._forecast = board, trouble, forecast

    def _due(self) -> list[Task]:
        """The discharges that have an AGV and no turn at their block, in the plan's order."""
        board, out = self._board, self._trouble.agvs
        if not board.has_discharges:
            return []
        lasts = (queue.pending[-1] for agv, queue in enumerate(board.queues.of_agv) if queue.pending and agv not in out)
        due = (task for task in lasts if task.move is Move.DISCHARGE and task not in board.in_yard)
        return sorted(due, key=lambda task: board.planned[task].yard_turn)

    def fill_idle_time(self, now_s: float) -> None:
        """Gives an ARMG a discharge that is on its way, if it would otherwise have nothing to do when that arrives."""
        forecast = self._forecast
        for task in self._due():
            if not task.is_picked_up:
                continue
            there_s = max(now_s + CALLING_S, forecast.at_block_s(task))
            if forecast.armg_free_s(task.block) <= there_s:
                self._board.place_in_yard(task, None)
                forecast.reconsider(task)
            elif gap := self._gap_for(task, there_s):
                self._board.place_in_yard(task, gap)
                forecast.look(now_s)

    def _gap_for(self, task: Task, there_s: float) -> Task | None:
        """The first lift in the order that this discharge can go before, without making it later."""
        done_s = there_s + task.usual.drop_s + task.usual.fetch_s
        for other in self._board.queues.of_armg[task.block].pending:
            # A first load is being fetched already, and would have to be put back.
            is_first_load = other is self._board.queues.of_armg[task.block].next and other.move is Move.LOAD
            needed_s = self._forecast.at_block_s(other) - other.usual.fetch_s * (other.move is Move.LOAD)
            if not (self._board.queues.has_place_at_block(other) or is_first_load) and needed_s >= done_s - GAP_S:
                return other
        return None

    def before_giving(self, task: Task, agv: int) -> None:
        """Takes in the AGV's own last discharge, and for a load those that the plan has before it at its block."""
        board = self._board
        for other in self._due():
            goes_first = task.move is Move.LOAD and other.block == task.block
            goes_first = goes_first and board.planned[other].yard_turn < board.planned[task].yard_turn
            if other.agv.unit == agv or goes_first or other is board.restow_of.get(task):
                board.place_in_yard(other, None)
                self._forecast.reconsider(other)
