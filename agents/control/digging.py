"""Which box an ARMG reshuffles next, and where to."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from agents.control.work_queues import WorkQueue
from agents.state.tasks import Task, YardTask
from agents.state.yard import BlockYard
from layouts.cargo.moves import Move
from layouts.yard.stacking import STAYS, Turns, choose_place, move_ahead, place_near
from layouts.yard.stock import YardPlace

_GIVEN_OUT = -1e9
"""Is added to the turn of a load that is in the ARMG's queue, and so leaves before any that is only planned."""


class Digging:
    """Keeps to a plan's reshuffles. Without them it digs out each load as it is due, and digs ahead when idle."""

    def __init__(self, yard: BlockYard, queue: WorkQueue[Task], has_buried_loads: bool) -> None:
        self.yard, self.queue, self._may_be_buried = yard, queue, has_buried_loads
        self._planned: dict[Task, deque[tuple[int, YardPlace]]] = {}
        self._load_of: dict[int, Task] = {}  # by box, in the order in which they are expected to leave
        self._buried: list[int] = []

    def follow(self, planned: Iterable[tuple[Task, int, YardPlace]]) -> None:
        """Takes a plan's reshuffles: each with the lift that it comes just before, its box and its goal."""
        self._load_of = _loads_by_box(self.queue.pending)
        for task, box, goal in planned:
            self._planned.setdefault(task, deque()).append((box, goal))
            task.reshuffles += 1

    def expect(self, tasks: Iterable[Task]) -> None:
        """From now on it decides alone. These lifts are expected in this order, and before any others that it knows."""
        stacks, self._planned = self.yard.stacks, {}
        first = _loads_by_box([*self.queue.pending, *tasks])
        self._load_of = first | {box: task for box, task in self._load_of.items() if not task.done.fired}
        if not self._may_be_buried:
            return
        for task in self._load_of.values():
            task.reshuffles = 0
        turns, self._buried = self._turns(), [box for box in self._load_of if stacks.lying_on(box)]
        for cover in {cover for box in self._buried for cover in stacks.above(box)}:
            soonest = min((box for box in stacks.beneath(cover) if box in self._load_of), key=turns.item)
            self._load_of[soonest].reshuffles += bool(turns[soonest] < turns[cover])

    def has_planned(self, task: Task) -> bool:
        return bool(self._planned.get(task))

    def next_before(self, task: Task | None) -> YardTask | None:
        """None if the ARMG is to go on with this lift or, without one, to stay idle."""
        if task and (moves := self._planned.get(task)):
            (box, goal), task.reshuffles = moves.popleft(), len(moves)
            return YardTask(box, goal, self._first_load_under(box) or task)
        if found := self._dig_out(task) if task else self._dig_ahead():
            found.load.reshuffles = max(0, found.load.reshuffles - 1)
        return found

    def _dig_out(self, task: Task) -> YardTask | None:
        if (cover := self.cover_of(task)) is None:
            return None
        due = [box.stock for box in task.boxes]
        place = choose_place(self.yard.stacks, self.yard.times, self._turns(), cover, due)
        return YardTask(cover, place, task) if place else None

    def _dig_ahead(self) -> YardTask | None:
        move = move_ahead(self.yard.stacks, self.yard.times, self._turns(), self._buried) if self._buried else None
        return YardTask(move[0], move[1], self._load_of[move[2]]) if move else None

    def cover_of(self, task: Task) -> int | None:
        """A box that must be moved before this lift can be fetched."""
        if not self._may_be_buried or task.move is not Move.LOAD:
            return None
        return self.yard.stacks.next_to_move([box.stock for box in task.boxes])

    def place_again(self, box: int, origin: YardPlace) -> YardPlace | None:
        """For a load that was taken from `origin`, and is to be stacked again."""
        stacks = self.yard.stacks
        if not self.yard.stock.is_physical or stacks.fault_of(box, origin) is None:
            return origin
        self._may_be_buried = True
        return place_near(stacks, self.yard.times, self._turns(), box, origin)

    def _turns(self) -> Turns:
        turns = np.full(len(self.yard.stock.boxes), STAYS)
        turns[list(self._load_of)] = range(len(self._load_of))
        given = [box.stock for task in self.queue.pending if task.move is Move.LOAD for box in task.boxes]
        turns[given] = _GIVEN_OUT + np.arange(len(given))
        return turns

    def _first_load_under(self, box: int) -> Task | None:
        loads = [one for one in self.yard.stacks.beneath(box) if one in self._load_of]
        return self._load_of[min(loads, key=self._turns().item)] if loads else None


def _loads_by_box(tasks: Iterable[Task]) -> dict[int, Task]:
    return {box.stock: task for task in tasks if task.move is Move.LOAD for box in task.boxes}
