"""Each machine's lifts, in its own order of work."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Generic, TypeVar

from agents.clock import Signal, first_of
from agents.control.gantry_moves import Rails
from agents.records import State
from agents.state.actor import Actor, Need
from agents.state.crane_parts import CraneParts
from agents.state.tasks import GantryMove, Task
from layouts.cargo.moves import Move

Item = TypeVar("Item")


class WorkQueue(Generic[Item]):
    """What a machine has yet to begin, in order. A dispatcher changes it while the machine waits."""

    def __init__(self) -> None:
        self.pending = deque[Item]()
        self.begun: Item | None = None  # the last one
        self.history: list[Item] = []  # all that were begun
        self.is_dispatched = False
        """Whether it is filled lift by lift. The machine then commits itself to each as late as it can."""
        self._changed: Signal | None = None  # None while the queue is fixed

    @property
    def next(self) -> Item | None:
        return self.pending[0] if self.pending else None

    @property
    def last(self) -> Item | None:
        return self.pending[-1] if self.pending else self.begun

    def begin(self) -> Item:
        self.begun = self.pending.popleft()
        self.history.append(self.begun)
        return self.begun

    def announce_change(self) -> None:
        """Wakes the machine, so that it looks at its queue again."""
        changed, self._changed = self._changed, Signal()
        if changed:
            changed.fire()

    def or_change(self, signal: Signal) -> Signal:
        return first_of(signal, self._changed) if self._changed else signal

    def idle(self, actor: Actor) -> Signal:
        """Waits for work, which a fixed queue never brings."""
        actor.enter(State.IDLE)
        return self._changed or Signal()

    def idle_until(self, actor: Actor, time_s: float) -> Signal:
        actor.enter(State.IDLE)
        return self.or_change(actor.clock.until(time_s))

    def begin_when(self, actor: Actor, needs: Callable[[Item], Iterable[Need]]) -> Generator[Signal, None, bool]:
        """Waits for all that the next item needs, and begins it. False if the queue has changed meanwhile."""
        changed = self._changed
        for signal, cause, activity, box in needs(self.pending[0]):
            if not signal.fired:
                actor.enter(State.WAITING, activity, box, cause.unit)
                yield first_of(signal, changed) if changed else signal
                if changed and changed.fired:
                    return False
        self.begin()
        return True


class WorkQueues:
    """Writes a schedule's three orders into a queue for each machine, and tells each lift which comes before it.

    A fixed schedule is written here at the start. A dispatcher writes one as the run goes, and may take some back.
    """

    def __init__(self, cranes: Sequence[CraneParts], blocks: int, racks: int, agvs: int, in_traffic: bool) -> None:
        self.platform_slots, self.racks, self._in_traffic = len(cranes[0].crane.platform_y_m), racks, in_traffic
        self.rails = Rails(cranes)
        self.rows: dict[Task, None] = {}
        self.at_quay: dict[Task, None] = {}
        self.of_main, self.of_portal, self.of_stop = ([WorkQueue[Task]() for _ in cranes] for _ in range(3))
        self.of_armg, self.of_lanes = ([WorkQueue[Task]() for _ in range(blocks)] for _ in range(2))
        self.of_gantry = [WorkQueue[GantryMove]() for _ in cranes]
        self.of_agv = [WorkQueue[Task]() for _ in range(agvs)]  # A lift stays in this queue until the AGV is rid of it.
        self.over_platform: list[list[Task]] = [[] for _ in cranes]
        """Each crane's rows, without hatch covers. They use the platform's slots in turn."""

    def add_row(self, task: Task) -> None:
        crane = task.stop.crane
        self.rows[task] = None
        task.before_at_main = _append(self.of_main[crane], task)
        if task.move is not Move.HATCH:
            earlier, slots = self.over_platform[crane], self.platform_slots
            task.platform_slot = len(earlier) % slots
            task.before_in_slot = earlier[-slots] if len(earlier) >= slots else None
            earlier.append(task)
        self._add_gantry_moves(task)

    def _add_gantry_moves(self, task: Task) -> None:
        for moved, move in self.rails.add(task):
            _append(self.of_gantry[moved], move)

    def add_at_quay(self, task: Task) -> None:
        self.at_quay[task] = None
        task.before_at_portal = _append(self.of_portal[task.stop.crane], task)
        _append(self.of_stop[task.stop.crane], task)

    def add_to_agv(self, task: Task) -> None:
        _append(self.of_agv[task.agv.unit], task)

    def add_in_yard(self, task: Task) -> None:
        task.before_at_armg = _append(self.of_armg[task.block], task)
        _append(self.of_lanes[task.block], task)

    def has_place_at_block(self, task: Task) -> bool:
        return (task.at_rack.given if self.racks else task.at_block.granted).fired

    def reorder_yard(self, block: int, tasks: Sequence[Task]) -> None:
        """Replaces all that an ARMG has yet to begin. Those that have their places at the block must come first."""
        armg, lanes = self.of_armg[block], self.of_lanes[block]
        for before, task in pairwise([armg.begun, *tasks]):
            assert task
            task.before_at_armg = before
        _replace(armg, tasks)
        _replace(lanes, [task for task in tasks if not self.has_place_at_block(task)])

    def take_back_at_quay(self) -> None:
        """Takes back every row and every place in the quay order that can still be.

        What a trolley has begun stays. So does a lift whose AGV has been granted the stop, with the rows before it.
        """
        for crane, (main, portal) in enumerate(zip(self.of_main, self.of_portal, strict=True)):
            for task in portal.pending:
                if not (self._in_traffic and task.at_crane.granted.fired):
                    del self.at_quay[task]
            _replace(portal, [task for task in portal.pending if task in self.at_quay])
            _replace(self.of_stop[crane], [])
            while main.pending and main.pending[-1] not in self.at_quay:
                del self.rows[task := main.pending.pop()]
                if task.move is not Move.HATCH:
                    self.over_platform[crane].pop()
            main.announce_change()
            _replace(self.of_gantry[crane], [])
        self.rails.take_back(self.rows)

    def open_to_change(self) -> None:
        for queue in self._all():
            queue.is_dispatched = True
            queue.announce_change()

    def _all(self) -> Iterator[WorkQueue[Task] | WorkQueue[GantryMove]]:
        for queues in (self.of_main, self.of_portal, self.of_stop, self.of_armg, self.of_lanes, self.of_agv):
            yield from queues
        yield from self.of_gantry


def _append(queue: WorkQueue[Item], item: Item) -> Item | None:
    """Returns the one before."""
    before = queue.last
    queue.pending.append(item)
    if queue.is_dispatched and len(queue.pending) == 1:
        queue.announce_change()
    return before


def _replace(queue: WorkQueue[Item], items: Sequence[Item]) -> None:
    queue.pending.clear()
    queue.pending.extend(items)
    queue.announce_change()
