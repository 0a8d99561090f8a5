"""Splits an instance into the parts that its route groups leave independent, and merges their schedules."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from optimiser.model.arrays import AGV, BOX, CRANE, plan_of, schedule_of
from optimiser.model.instance import HANDLING_TIMES, Instance, Ints, possible_agvs
from optimiser.model.precedence import order_by
from optimiser.model.schedule import Schedule
from optimiser.model.timing import evaluate


def split(instance: Instance) -> list[Instance]:
    """An instance for each set of groups that shares no block, AGV, crane or `after` with the others.

    Cranes that travel share their rails, so with a gantry the whole is one. A whole call is solved as one too.
    """
    allowed = possible_agvs(instance)
    if instance.group is None or allowed is None or instance.gantry or instance.call:
        return [instance]
    group = np.unique(instance.group, return_inverse=True)[1]
    cranes = np.isfinite(instance.haul_s)
    count, part_of_group = _connected(instance, group, allowed, cranes)
    if count == 1:
        return [instance]
    members = [np.flatnonzero(part_of_group[group] == part) for part in range(count)]
    return [
        _part(instance, boxes, np.flatnonzero(allowed[boxes].any(axis=0)), np.flatnonzero(cranes[boxes].any(axis=0)))
        for boxes in members
    ]


def _connected(instance: Instance, group: Ints, agvs: NDArray[np.bool_], cranes: NDArray[np.bool_]) -> tuple[int, Ints]:
    """How many independent parts there are, and the part of each group. The graph's nodes are groups and machines."""
    groups = nodes = int(group.max()) + 1
    pairs = [(group[box], group[other]) for box, earlier in enumerate(instance.after) for other in earlier]
    edges = [np.array(pairs, np.int64).reshape(-1, 2).T]
    by_group = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[by_group], np.arange(groups))
    for usable in (agvs, cranes):
        users, machines = np.nonzero(np.logical_or.reduceat(usable[by_group], starts))
        edges.append(np.array([users, nodes + machines]))
        nodes += usable.shape[1]
    edges.append(np.array([group, nodes + instance.block]))
    nodes += len(instance.blocks)
    ends = np.hstack(edges)
    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(nodes, nodes))
    labels, part = np.unique(connected_components(graph, directed=False)[1][:groups], return_inverse=True)
    return len(labels), part


def _part(instance: Instance, boxes: Ints, agvs: Ints, cranes: Ints) -> Instance:
    allowed_agvs, crane_agvs = instance.allowed_agvs, instance.crane_agvs
    blocks, block = np.unique(instance.block[boxes], return_inverse=True)
    renumbered = {box: number for number, box in enumerate(boxes.tolist())}
    return dataclasses.replace(
        instance,
        containers=tuple(instance.containers[box] for box in boxes),
        blocks=tuple(instance.blocks[number] for number in blocks),
        agvs=tuple(instance.agvs[agv] for agv in agvs),
        quay_cranes=tuple(instance.quay_cranes[crane] for crane in cranes),
        block=block,
        **{field: getattr(instance, field)[boxes] for field in HANDLING_TIMES},
        haul_s=instance.haul_s[np.ix_(boxes, cranes)],
        empty_s=instance.empty_s[np.ix_(cranes, blocks)],
        start_s=instance.start_s[np.ix_(agvs, blocks)],
        allowed_agvs=None if allowed_agvs is None else allowed_agvs[np.ix_(boxes, agvs)],
        crane_agvs=None if crane_agvs is None else crane_agvs[np.ix_(cranes, agvs)],
        after=instance.after and tuple(tuple(renumbered[other] for other in instance.after[box]) for box in boxes),
        group=None,
        twins=instance.twins and tuple(instance.twins[box] for box in boxes),
        yard=instance.yard and instance.yard.of_lifts(boxes),
        ship=None if instance.ship is None else instance.ship[np.ix_(boxes, cranes)],
        release_s=None if instance.release_s is None else instance.release_s[boxes],
        ready=instance.ready and instance.ready.of_machines(blocks=blocks, agvs=agvs, quay_cranes=cranes),
    )


def share_of(schedule: Schedule, part: Instance) -> Schedule:
    """The rows of a schedule that belong to one part, in their one order."""
    own = set(part.containers)
    rows = zip(schedule.containers, schedule.agvs, schedule.quay_cranes, strict=True)
    return Schedule(*zip(*(row for row in rows if row[0] in own), strict=True))


def merge(instance: Instance, parts: Sequence[Instance], schedules: Sequence[Schedule], handover: str) -> Schedule:
    """One order by the planned end of each drop, in which every machine keeps the order that its part gave it."""
    lines = []
    keys: list[float] = []
    follows: list[list[int]] = []
    for part, schedule in zip(parts, schedules, strict=True):
        follows += _machine_order(part, schedule, len(keys))
        keys += evaluate(dataclasses.replace(part, yard=None), schedule, handover).yard_end_s.tolist()
        lines.append(plan_of(instance, schedule))
    return schedule_of(instance, np.vstack(lines)[order_by(keys, follows)])


def _machine_order(part: Instance, schedule: Schedule, offset: int) -> list[list[int]]:
    """For each row, the rows that must stay before it, counted from `offset`."""
    latest: dict[tuple[str, int], int] = {}
    row_of: dict[int, int] = {}
    follows, blocks = [], part.block.tolist()
    for row, line in enumerate(plan_of(part, schedule).tolist(), offset):
        box = line[BOX]
        # All gantries share one rail, so their work stays in its order.
        machines = [("armg", blocks[box]), ("agv", line[AGV]), ("crane", 0 if part.gantry else line[CRANE])]
        earlier = [row_of[other] for other in part.after[box]] if part.after else []
        follows.append(earlier + [latest[machine] for machine in machines if machine in latest])
        latest.update(dict.fromkeys(machines, row))
        row_of[box] = row
    return follows
