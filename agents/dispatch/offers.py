"""Which lifts each crane could take next. The board says what is safe, and this what is worth offering."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from agents.dispatch.board import Board
from agents.dispatch.recovery import Recovery
from agents.dispatch.trouble import Trouble
from agents.state.tasks import Task
from layouts.cargo.moves import Move

OWN_LIFTS = 3
"""A crane is offered so many lifts from the front of its backlog, besides its discharges that lack an AGV."""

OTHERS_LIFTS = 3
"""It is also offered up to so many from other cranes."""

LOOKED_AT = 60


class Offer(NamedTuple):
    task: Task
    crane: int
    work_s: float  # of the main trolley: the lift's, or the whole hatch's if that passes to another crane


class Offers:
    """A crane works through its own backlog, and may take over loads or a whole hatch from another's."""

    def __init__(self, board: Board, trouble: Trouble, recovery: Recovery) -> None:
        self._board, self._trouble, self._recovery = board, trouble, recovery
        self._is_shared = board.may_take.sum(axis=1) > 1
        self._has_shared = bool(self._is_shared.any())
        self.are_apart = not (board.travels or self._has_shared or board.layout.cargo.after)
        """Whether nothing that one crane is given changes what is on offer to another."""

    def most_for_a_crane(self) -> int:
        return self._board.queues.platform_slots + 1 + OWN_LIFTS + OTHERS_LIFTS

    def begin_rows(self, crane: int) -> None:
        """Lets a main trolley go on with the discharges and hatch covers that are next, which need no AGV yet."""
        board = self._board
        while (task := next(self._workable(crane), None)) and task.move is not Move.LOAD:
            if not (self._may_come_now(task, crane) and self._recovery.spares_an_agv(crane)):
                return
            board.add_row(task)

    def own(self, crane: int) -> list[Offer]:
        """In the plan's quay order."""
        board, trouble = self._board, self._trouble
        tasks = [
            task
            for task in board.unserved[crane]
            if board.may_give(task, crane) and trouble.hindrance(task, crane, ()) is None
        ]
        ahead = islice(
            _one_of_each_block(task for task in self._workable(crane) if task.move is not Move.HATCH), OWN_LIFTS
        )
        tasks += [task for task in ahead if self._may_come_now(task, crane)]
        tasks.sort(key=lambda task: board.planned[task].quay_turn)
        return [Offer(task, crane, board.work_s(task)) for task in tasks]

    def from_others(self, crane: int) -> list[Offer]:
        board = self._board
        if not board.travels:
            tasks = [
                task for task in self._oldest_loads() if task.stop.crane != crane and self._may_move_to(task, crane)
            ]
            return [Offer(task, crane, board.work_s(task)) for task in islice(_one_of_each_block(tasks), OTHERS_LIFTS)]
        if board.backlogs[crane] and (not self._trouble.broken or any(self._workable(crane))):
            return []
        neighbours = [other for other in (crane - 1, crane + 1) if 0 <= other < len(board.backlogs)]
        tasks = [task for other in neighbours for task in islice(self._hatches_to_take(other, crane), 1)]
        return [Offer(task, crane, sum(map(board.work_s, board.hatch_of(task, crane)))) for task in tasks]

    def _workable(self, crane: int) -> Iterator[Task]:
        """The lifts of a crane's backlog that nothing covers or holds up.

        A crane keeps to the place of its next planned lift. Only in a breakdown does it leave work there for later.
        """
        board, backlog = self._board, self._board.backlogs[crane]
        if crane in self._trouble.cranes or not backlog:
            return
        x_m = None if self._trouble.broken else backlog[0].stop.x_m
        for task in backlog if x_m is None else islice(backlog, LOOKED_AT):
            is_next = x_m in (None, task.stop.x_m) and board.is_uncovered(task)
            if is_next and self._trouble.hindrance(task, crane, ()) is None:
                x_m = task.stop.x_m
                yield task

    def _may_come_now(self, task: Task, crane: int) -> bool:
        board = self._board
        if not board.may_add_row(task, crane):
            return False
        moving = list(board.moving(task, crane))
        return self._trouble.hindrance(task, crane, moving) is None and not (
            moving and self._jumps_the_queue(task, crane)
        )

    def _jumps_the_queue(self, task: Task, crane: int) -> bool:
        out = self._trouble.cranes
        rows = (() if other in out else backlog for other, backlog in enumerate(self._board.backlogs))
        return self._board.jumps_the_queue(task, crane, rows)

    def _oldest_loads(self) -> list[Task]:
        """Stranded loads whose crane is out of action, and then the first free load of each backlog, oldest first."""
        board, trouble = self._board, self._trouble
        stranded = [
            task
            for task in self._recovery.stranded
            if task.is_picked_up
            and task.agv.unit not in trouble.agvs
            and trouble.hindrance(task, task.stop.crane, ()) is not None
        ]
        firsts: list[Task] = []
        for backlog in board.backlogs if self._has_shared else ():
            free = (
                task for task in islice(backlog, LOOKED_AT) if task.move is Move.LOAD and self._is_shared[task.lift]
            )
            firsts += islice(_one_of_each_block(task for task in free if task.block not in trouble.blocks), 2)
        return stranded + sorted(firsts, key=board.row_of.__getitem__)

    def _may_move_to(self, task: Task, crane: int) -> bool:
        return bool(self._board.may_take[task.lift, crane]) and self._may_come_now(task, crane)

    def _hatches_to_take(self, owner: int, crane: int) -> Iterator[Task]:
        """The first lift at each of a neighbour's hatches that the crane could work beside it, the nearest first."""
        board, firsts = self._board, dict[float, Task]()
        for task in board.backlogs[owner]:
            firsts.setdefault(task.stop.x_m, task)
        for task in sorted(firsts.values(), key=lambda task: (owner - crane) * task.stop.x_m):
            pushes = set(board.moving(task, crane)) - {crane}
            if task.move is Move.HATCH or pushes or self._jumps_the_queue(task, crane):
                continue
            if self._may_move_to(task, crane):
                yield task


def _one_of_each_block(tasks: Iterable[Task]) -> Iterator[Task]:
    """A second lift the same way at the same block would add nothing to choose from."""
    seen = set()
    for task in tasks:
        if task.is_picked_up or (task.block, task.move) not in seen:
            seen.add((task.block, task.move))
            yield task
