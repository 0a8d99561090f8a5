"""What the two trolleys of a quay crane have in common."""

from collections.abc import Iterable, Iterator

from agents.clock import Process
from agents.control.work_queues import WorkQueue
from agents.records import Activity
from agents.state.actor import Actor, Need
from agents.state.crane_parts import CraneParts
from agents.state.custody import CustodyBook
from agents.state.tasks import Task
from layouts.cargo.moves import Move


class Trolley:
    """Works through its queue. Between two lifts the same way it goes back empty, and between opposite ones not."""

    FROM_PLATFORM: Move
    """The lifts that it takes off the platform. Under a plan it begins no others while it is cleared."""

    def __init__(self, actor: Actor, parts: CraneParts, queue: WorkQueue[Task], book: CustodyBook) -> None:
        self.actor, self.parts, self.queue, self.book = actor, parts, queue, book

    def work(self) -> Process:
        last: Task | None = None
        back_for: Task | None = None  # since the last lift
        while True:
            task = self.queue.next
            if last and not back_for and _goes_back(last, task):
                yield from self.go_back(last, back_for := task or last)
            elif task is None:
                yield self.queue.idle(self.actor)
            elif task.release_s > self.actor.clock.now_s:
                yield self.queue.idle_until(self.actor, task.release_s)
            elif (yield from self.queue.begin_when(self.actor, self._all_needs)):
                self.take_up(task)
                # The way out for a discharge is that lift's own, and a dispatcher has put this one in another's place.
                if last and last.move is task.move is Move.DISCHARGE and back_for is not task:
                    yield from self.go_back(last, task)
                last, back_for = task, None
                yield from self.lift(task)
                if not _goes_back(task, self.queue.next):
                    self.withdraw(task, self.queue.next)

    def _all_needs(self, task: Task) -> Iterator[Need]:
        yield from self.needs(task)
        if task.move is not self.FROM_PLATFORM and not self.queue.is_dispatched:
            yield from self.actor.repair_need(Activity.PICK, task.box)

    def needs(self, task: Task) -> Iterable[Need]:
        raise NotImplementedError

    def take_up(self, task: Task) -> None:
        """Is called as the lift is begun."""

    def lift(self, task: Task) -> Process:
        raise NotImplementedError

    def go_back(self, task: Task, following: Task) -> Process:
        """It takes the return time of the earlier of two loads, or of the later of two discharges."""
        raise NotImplementedError

    def withdraw(self, task: Task, following: Task | None) -> None:
        """Gets the empty spreader out of the way, at no cost in time."""
        raise NotImplementedError


def _goes_back(task: Task, following: Task | None) -> bool:
    """After a load, another is expected unless the queue says otherwise."""
    return task.move is (following.move if following else Move.LOAD) is not Move.HATCH
