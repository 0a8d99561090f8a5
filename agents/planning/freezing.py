"""Which tasks a new plan must leave as they are, and taking all others back from the machines."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from agents.control.work_queues import WorkQueues
from agents.machines.agv import Surroundings
from agents.state.tasks import Meeting, Task


def open_tasks(queues: WorkQueues, after: Sequence[Sequence[int]], in_traffic: bool) -> list[Task]:
    """Those that are not frozen, in the order of their rows. `after` is that of the cargo.

    A task is frozen once it has begun, and so is every row that must come before a frozen one. The two other orders
    need not be closed in this way: with some tasks left out they still have no cycle.
    """
    frozen, lifts, cranes = {*_begun(queues, in_traffic), *_due_soon(queues)}, set[int](), set[int]()
    waiting = {task for queue in queues.of_main for task in queue.pending}
    found = []
    for task in reversed(queues.rows):
        if task in frozen or task not in waiting or task.lift in lifts or task.stop.crane in cranes:
            lifts.update(after[task.lift] if after else ())
            cranes.add(task.stop.crane)
        else:
            found.append(task)
    return found[::-1]


def _begun(queues: WorkQueues, in_traffic: bool) -> Iterator[Task]:
    """A stop that has been granted cannot be taken back, while a handover lane can."""
    for queue in queues.of_main:
        for task in queue.pending:
            has_stop = in_traffic and task.at_crane.granted.fired
            if has_stop or task.is_under_way or task.at_rack.is_begun or "yard_start_s" in task.times:
                yield task


def _due_soon(queues: WorkQueues) -> Iterator[Task]:
    """An AGV that is on its way to one of its crane's next lifts would only be sent there again."""
    rows = queues.platform_slots + math.ceil(len(queues.of_agv) / len(queues.of_main))
    for queue in queues.of_main:
        yield from (task for task in islice(queue.pending, rows) if task.is_sent_for)


def take_back(tasks: Collection[Task], queues: WorkQueues, around: Surroundings) -> None:
    """An AGV that is on its way to one of them stops in its slot, and an ARMG that holds one puts it back."""
    for task in tasks:
        around.cranes[task.stop.crane].call_off(task)
        if task.block >= 0:
            around.blocks[task.block].call_off(task)
        task.at_block.is_off = task.at_crane.is_off = True
        task.at_block, task.at_crane, task.is_sent_for = Meeting(), Meeting(), False
    queues.take_back(set(tasks))
