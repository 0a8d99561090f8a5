"""The schedule that a dispatcher or several plans have written, and the trace's rows in its order."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from optimiser.model.instance import Instance
from optimiser.model.precedence import find_cycle, order_by
from optimiser.model.schedule import NO_AGV, Schedule
from sim.engine.terminal_agents import TerminalAgents
from sim.trace.run import Table


def schedule_carried_out(agents: TerminalAgents, instance: Instance) -> tuple[list[Task], Schedule]:
    """The tasks in the order of its rows, and the schedule. Lifts that were not yet given out come last."""
    queues = agents.queues
    tasks = [*queues.rows, *(task for task in agents.tasks if task not in queues.rows)]
    if instance.after and not instance.gantry:
        tasks = _keeping_after(tasks)
    return tasks, schedule_of_tasks(agents, instance, tasks)


def schedule_of_tasks(agents: TerminalAgents, instance: Instance, tasks: list[Task]) -> Schedule:
    """These tasks as its rows, with the machines and the turns that the work queues have given them."""
    turn = {task: number for number, task in enumerate(agents.queues.at_quay, 1)}
    quay_order = [0 if task.move is Move.HATCH else turn.get(task, len(agents.tasks) + 1) for task in tasks]
    carried = _in_yard_order(agents, tasks)
    turn = {task: number for number, task in enumerate(carried, 1)}
    by_block = [sorted(queue, key=lambda task: task.block) for queue in (carried, tasks)]
    has_one_order = by_block[0] == by_block[1] and quay_order == sorted(quay_order)
    return Schedule(
        tuple(instance.containers[task.lift] for task in tasks),
        tuple(NO_AGV if task.move is Move.HATCH else instance.agvs[task.agv.unit] for task in tasks),
        tuple(instance.quay_cranes[task.stop.crane] for task in tasks),
        None if has_one_order else tuple(quay_order),
        None if has_one_order else tuple(turn.get(task, 0) for task in tasks),
    )


def _keeping_after(tasks: list[Task]) -> list[Task]:
    """A row that was taken back is written again later, perhaps after another crane's row that must follow it."""
    place, last = {task: number for number, task in enumerate(tasks)}, dict[int, list[int]]()
    after = []
    for task in tasks:
        after.append((*last.get(task.stop.crane, []), *(place[one] for one in task.granted_after)))
        last[task.stop.crane] = [place[task]]
    return tasks if find_cycle(after) else [tasks[number] for number in order_by(range(len(tasks)), after)]


def _in_yard_order(agents: TerminalAgents, tasks: list[Task]) -> list[Task]:
    """By the starts of their handovers, as far as each ARMG's own order allows. At a rack an AGV may pass another."""
    keys = {task: (math.inf, math.inf) for task in tasks if task.move is not Move.HATCH}
    for queue in agents.queues.of_armg:
        start_s = 0.0
        for turn, task in enumerate(reversed(dict.fromkeys(reversed([*queue.history, *queue.pending])))):
            start_s = max(start_s, task.times.get("yard_start_s", math.inf))
            if task in keys:
                keys[task] = start_s, turn
    return sorted(keys, key=keys.__getitem__)


def rows_after(tasks: Sequence[Task]) -> NDArray[np.intp]:
    """For each row that a box had in the plan, its row when the tasks stand in this order."""
    return np.argsort([box.row for task in tasks for box in task.boxes])


def renumbered(table: Table, new_row: NDArray[np.intp]) -> Table:
    table["box"] = np.where(table["box"] == NOBODY, NOBODY, new_row[table["box"]])
    return table
