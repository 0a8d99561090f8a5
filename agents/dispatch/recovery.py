"""After a breakdown or a repair: takes back what has not begun, and puts back all of it that can still go ahead."""

from collections.abc import Callable

from agents.dispatch.board import Board, QuayStep
from agents.dispatch.trouble import Trouble
from agents.records import NOBODY
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.routing.routes import Handover


class Recovery:
    """A lift that its AGV has yet to be given goes back to its backlog. A load that is on its AGV is *stranded*: it is
    out of the quay order, so that others pass it, until it can go ahead again."""

    def __init__(self, board: Board, trouble: Trouble, on_taking_back: Callable[[Task, int], None]) -> None:
        self._board, self._trouble, self._on_taking_back = board, trouble, on_taking_back
        self._waiting: list[QuayStep] = []  # stranded loads, and rows that they may need, in their old sequence

    @property
    def stranded(self) -> list[Task]:
        return [task for task, at_quay in self._waiting if at_quay and task not in self._board.queues.at_quay]

    def send_discharges_elsewhere(self, now_s: float) -> bool:
        """Those whose blocks are shut, and back home those that have not set out. Whether any was given another."""
        board, queues = self._board, self._board.queues
        begun = [task for queue in queues.of_agv for task in queue.pending if task.agv.unit not in self._trouble.broken]
        begun += [task for unserved in board.unserved for task in unserved]
        backlog = [(task, board.planned[task].quay_s) for task in board.backlog()]
        return board.destinations.review(self._trouble.shut_blocks(), now_s, begun, backlog, self._call_off_at_block)

    def _call_off_at_block(self, task: Task) -> None:
        """Its AGV may have asked for a lane before it has its turn."""
        if task in self._board.queues.at_quay:
            self._board.remove_from_yard(task)

    def rewrite(self) -> None:
        board = self._board
        steps, self._waiting = self._waiting + board.take_back_at_quay(), []
        for agv in self._trouble.agvs:
            for task in board.queues.of_agv[agv].pending:
                if task.move is Move.DISCHARGE and task in board.in_yard and "yard_start_s" not in task.times:
                    board.remove_from_yard(task)
        with_agvs = {task for task, at_quay in steps if at_quay}
        for task, at_quay in steps:
            if not at_quay:
                if task not in with_agvs and task not in board.queues.rows and not board.is_in_backlog(task):
                    board.add_to_backlog(task)
                if not self._put_row_back(task):
                    self._waiting.append((task, False))
            elif (cause := self._put_back(task)) is None:
                continue
            elif "yard_start_s" in task.times:
                self._waiting.append((task, True))
            else:
                self._on_taking_back(task, cause)
                board.take_from_agv(task)
        self.retry()

    def retry(self) -> None:
        """Puts back the stranded loads that can now go ahead."""
        steps, self._waiting = self._waiting, []
        for task, at_quay in steps:
            if self._put_back(task) is not None if at_quay else not self._put_row_back(task):
                self._waiting.append((task, at_quay))
        while self._waiting and not self._waiting[-1][1]:
            self._waiting.pop()

    def spares_an_agv(self, crane: int) -> bool:
        """Whether a crane may begin a discharge that has no AGV. If all were stranded, none could free its slot."""
        layout = self._board.layout
        fleet = layout.grouping.groups[layout.group_of_crane[crane]].agvs
        return not self._waiting or not {task.agv.unit for task in self.stranded}.issuperset(fleet)

    def _put_row_back(self, task: Task) -> bool:
        board, crane = self._board, task.stop.crane
        if task in board.queues.rows:
            return True
        if not (self.spares_an_agv(crane) and board.may_add_row(task, crane)):
            return False
        if self._trouble.hindrance(task, crane, board.moving(task, crane)) is not None:
            return False
        board.add_row(task)
        return True

    def _put_back(self, task: Task) -> int | None:
        """Gives a lift its place in the quay order again, with the same AGV and crane, or returns the unit to blame."""
        board, trouble, agv, crane = self._board, self._trouble, task.agv.unit, task.stop.crane
        if task in board.queues.at_quay:
            return None
        if agv in trouble.agvs:
            return trouble.agvs[agv]
        if agv in trouble.cleared and "yard_start_s" not in task.times:
            return agv
        has_row = task in board.queues.rows
        if (cause := trouble.hindrance(task, crane, () if has_row else board.moving(task, crane))) is not None:
            return cause
        lifts = board.queues.of_agv[agv].pending
        if place := lifts.index(task):
            is_free = board.is_settled(lifts[place - 1])
        else:
            needs_block = task.move is Move.LOAD and not task.is_picked_up
            is_free = trouble.can_reach(agv, Handover(task.block) if needs_block else task.stop)
        if not (is_free and board.may_give(task, crane)):
            return NOBODY
        board.add_at_quay(task)
        return None
