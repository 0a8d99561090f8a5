"""Writes a whole plan into the work queues."""

from collections import defaultdict
from collections.abc import Sequence

from agents.control.digging import Digging
from agents.control.work_queues import WorkQueues
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.yard.stock import YardPlace
from optimiser.model.instance import Instance
from optimiser.model.schedule import Schedule


def write_orders(queues: WorkQueues, tasks: Sequence[Task], schedule: Schedule) -> None:
    """`tasks` has one for each row, with its machines. Each block's racks are used in turn."""

    def carried_by(numbers: Sequence[float] | None) -> list[Task]:
        rows = sorted(range(len(tasks)), key=numbers.__getitem__) if numbers else range(len(tasks))
        return [tasks[row] for row in rows if tasks[row].move is not Move.HATCH]

    for task in tasks:
        queues.add_row(task)
    for task in carried_by(schedule.quay_order):
        queues.add_at_quay(task)
        queues.add_to_agv(task)
    for task in carried_by(schedule.yard_order):
        if queues.racks:
            task.at_rack.rack = len(queues.of_armg[task.block].pending) % queues.racks
        queues.add_in_yard(task)


def write_reshuffles(
    diggings: Sequence[Digging], tasks: Sequence[Task], instance: Instance, schedule: Schedule
) -> None:
    if yard := instance.yard:
        task_of, planned = dict(zip(schedule.containers, tasks, strict=True)), defaultdict(list)
        for container, bay, row, tier, before in schedule.reshuffles:
            task = task_of[before]
            planned[task.block].append((task, yard.numbers[container], YardPlace(bay, row, tier)))
        for block, moves in planned.items():
            diggings[block].follow(moves)
