"""Which lifts of the backlog a new plan can have, and with which machines."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.dispatch.board import Board
from agents.dispatch.trouble import Trouble
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.cargo.ship_cells import ship_under
from layouts.terminal.rails import SAME_PLACE_M, clear_place_m

Flags = NDArray[np.bool_]

Firsts = Sequence[Mapping[float, Task]]
"""Of some lifts, each crane's first at each position."""


class Selection(NamedTuple):
    takers: dict[Task, Flags]  # the lifts to plan, in the order of their rows, each with the cranes that may take it
    withheld: list[Task]  # those that were passed over
    later: list[Task]  # the rest of the backlog


class OpenWork:
    """The terminal as it is at one moment. Nobody knows when a repair ends, so a plan has only what can be done now."""

    def __init__(self, board: Board, trouble: Trouble, tied: Collection[int] = ()) -> None:
        """The `tied` cranes stay where they are, since they have a discharge that no AGV could come for."""
        self._board, self._trouble, queues, cranes = board, trouble, board.queues, np.arange(len(board.cranes))
        self.agvs = np.array(
            [
                trouble.takes_lifts(agv) and (not queue.pending or queue.pending[-1] in queues.at_quay)
                for agv, queue in enumerate(queues.of_agv)
            ]
        )
        """Those that can be given lifts."""
        self._cleared = np.array([trouble.is_cleared(crane) for crane in cranes.tolist()])
        is_out, is_tied = (np.isin(cranes, list(some)) for some in (trouble.cranes, tied))
        self.cranes = ~(is_out | is_tied) & (board.fleets & self.agvs).any(axis=1)
        """Those that can be given rows."""
        self._west_m, self._east_m = np.full(len(cranes), -np.inf), np.full(len(cranes), np.inf)
        for stuck in np.flatnonzero(is_out & ~self._cleared | is_tied).tolist() if board.travels else ():
            for other in cranes.tolist():
                clear_m = clear_place_m(queues.rails.width_m, stuck, queues.rails.x_m[stuck], other)
                if other < stuck:
                    self._east_m[other] = min(self._east_m[other], clear_m + SAME_PLACE_M)
                else:
                    self._west_m[other] = max(self._west_m[other], clear_m - SAME_PLACE_M)
        lasts = (
            queue.pending[-1] for queue, works in zip(queues.of_agv, self.agvs, strict=True) if works and queue.pending
        )
        self.inbound = sorted((task for task in lasts if task not in board.in_yard), key=board.row_of.__getitem__)
        """The discharges that have such an AGV, and no turn at their block."""
        self._shut, self._is_open = trouble.shut_blocks(), cache(trouble.is_open)

    def takers(self, task: Task) -> Flags:
        """The cranes that could work a lift now, if its block does."""
        board, x_m = self._board, task.stop.x_m
        takers = self._allowed(task) & self.cranes
        if board.travels:
            takers &= (self._west_m <= x_m) & (x_m <= self._east_m)
        if self._trouble.broken and task.move is not Move.HATCH:
            for crane in np.flatnonzero(takers).tolist():
                takers[crane] = self._is_open(board.stop_at(task, crane))
        return takers

    def _allowed(self, task: Task) -> Flags:
        board, allowed = self._board, self._board.may_take[task.lift].copy()
        if board.travels:
            return allowed
        if task.move is Move.DISCHARGE:  # With no stowage plan, it lies under the crane that was first to take it.
            allowed = np.arange(len(allowed)) == board.first_crane[task]
        if self._cleared[allowed].all():
            allowed = self._of_same_ship(board.first_crane[task])
        allowed[task.stop.crane] = True
        return allowed

    def _of_same_ship(self, crane: int) -> Flags:
        """Past a closed area, only the cranes of its group are known to have ways to its blocks."""
        layout = self._board.layout
        ships = np.array([ship_under(layout.terminal, one) for one in layout.terminal.quay_cranes])
        groups = np.array(layout.group_of_crane) * bool(layout.terminal.closed_areas)
        return (ships == ships[crane]) & (groups == groups[crane])

    def select(
        self, backlog: Sequence[Task], most_s: float, keep_their_lifts: Collection[int], is_patient: bool
    ) -> Selection:
        """The first lifts that can be done, up to so much work of each crane. Some cranes `keep_their_lifts`.

        If it `is_patient`, no crane takes a stretch of the rails that a withheld lift was to have first.
        """
        board, found = self._board, Selection({}, [], [])
        left_s = [most_s] * len(board.cranes)
        later, withheld = ([dict[float, Task]() for _ in board.cranes] for _ in range(2))
        for task in backlog:
            crane = task.stop.crane
            if left_s[crane] <= 0 or self._comes_after(task, later) or self._is_in_the_way(task, later):
                left_s[crane] = 0
                later[crane].setdefault(task.stop.x_m, task)
                found.later.append(task)
                continue
            takers = self._takers_if_ready(task, found.takers)
            if takers is not None and crane in keep_their_lifts:
                takers &= np.arange(len(takers)) == crane
            if takers is None or not takers.any() or (is_patient and self._is_in_the_way(task, withheld)):
                withheld[crane].setdefault(task.stop.x_m, task)
                found.withheld.append(task)
            else:
                found.takers[task] = takers
                left_s[crane] -= board.work_s(task)
        return found

    def _comes_after(self, task: Task, firsts: Firsts) -> bool:
        row_of = self._board.row_of
        return any(
            (first := firsts[earlier.stop.crane].get(earlier.stop.x_m)) and row_of[first] <= row_of[earlier]
            for earlier in self._board.after[task]
        )

    def _is_in_the_way(self, task: Task, firsts: Firsts) -> bool:
        rows = (one.values() for one in firsts)
        return self._board.travels and any(firsts) and self._board.jumps_the_queue(task, task.stop.crane, rows)

    def _takers_if_ready(self, task: Task, chosen: Collection[Task]) -> Flags | None:
        board = self._board
        if task.block in self._shut and not (task.at_rack.filled.fired and task.block in self._trouble.blocks):
            return None
        if not _all_in(board.after[task], chosen, board.queues.rows if board.travels else board.queues.at_quay):
            return None
        discharge = board.restow_of.get(task)
        if discharge and not (discharge in chosen or discharge in board.in_yard or discharge in self.inbound):
            return None
        return self.takers(task)


def _all_in(tasks: Iterable[Task], one: Collection[Task], other: Collection[Task]) -> bool:
    return all(task in one or task in other for task in tasks)
