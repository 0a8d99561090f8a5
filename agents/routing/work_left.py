"""How much work hangs on each handover: the longest chain from it to the end of the run, by the orders of work.

Of two AGVs that are both late, the one with the longer chain behind it delays the ship.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from agents.control.work_queues import WorkQueues
from agents.routing.forecast import ENTRY_S
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.layout import Layout
from layouts.routing.routes import Handover

AT_BLOCK, AT_CRANE, AT_PLATFORM = range(3)

Handing = tuple[int, int]
"""The start of one of a lift's three handovers: its box, and which of them. AT_PLATFORM is the main trolley's."""

_END: Handing = (-1, -1)

TRAFFIC_S = 10.0
"""Added to each trip, so that a chain of many trips counts as longer than it is on an empty road."""

BLUR_S = 10.0
"""A chain that is nearly as long as the longest may overtake it. Within about this much, it counts too."""


def work_left(queues: WorkQueues, layout: Layout) -> dict[Handing, float]:
    later, earlier = defaultdict[Handing, list[float]](list), defaultdict[Handing, list[tuple[Handing, float]]](list)
    unknown = Counter[Handing]()
    for first, second, gap_s in (*_along_lifts(queues, layout), *_along_cranes(queues), *_along_agvs(queues, layout)):
        earlier[second].append((first, gap_s))
        unknown[first] += 1
    left_s, known = {_END: 0.0}, [_END]
    for second in known:
        for first, gap_s in earlier[second]:
            later[first].append(gap_s + left_s[second])
            if len(later[first]) == unknown[first]:
                left_s[first] = _longest(*later[first])
                known.append(first)
    return left_s


Gaps = Iterator[tuple[Handing, Handing, float]]
"""Pairs of handovers, each with the least time from the start of the first to that of the second."""


def _along_lifts(queues: WorkQueues, layout: Layout) -> Gaps:
    for task in queues.rows:
        usual, (block, crane, platform) = task.usual, ((task.box, where) for where in range(3))
        if task.move is Move.LOAD:
            yield block, crane, usual.drop_s + layout.haul(task.block, task.stop).time_s + TRAFFIC_S
            yield crane, platform, usual.portal_pick_s + usual.portal_carry_s
        if task.move is Move.DISCHARGE:
            yield platform, crane, usual.main_pick_s + usual.portal_carry_s
            yield crane, block, usual.portal_pick_s + layout.haul_inland(task.stop, task.block).time_s + TRAFFIC_S
            yield block, _END, usual.drop_s + usual.fetch_s
        else:
            yield platform, _END, usual.main_pick_s + usual.main_carry_s


def _along_cranes(queues: WorkQueues) -> Gaps:
    for task in queues.rows:
        if before := task.before_at_armg:
            gap_s = before.usual.drop_s + before.usual.fetch_s * (before.move is Move.DISCHARGE)
            yield (before.box, AT_BLOCK), (task.box, AT_BLOCK), gap_s + task.usual.fetch_s * (task.move is Move.LOAD)
        if before := task.before_at_portal:
            entry_s = 0.0 if before.agv is task.agv else ENTRY_S + TRAFFIC_S / 2
            gap_s = before.usual.portal_pick_s + max(entry_s, _between_s(before, task, "portal"))
            yield (before.box, AT_CRANE), (task.box, AT_CRANE), gap_s
        if before := task.before_at_main:
            gap_s = before.usual.main_pick_s + _between_s(before, task, "main")
            yield (before.box, AT_PLATFORM), (task.box, AT_PLATFORM), gap_s
        if before := task.before_in_slot:
            takes = (task.box, AT_CRANE if task.move is Move.LOAD else AT_PLATFORM)
            if before.move is Move.LOAD:
                yield (before.box, AT_PLATFORM), takes, before.usual.main_pick_s
            else:
                yield (before.box, AT_CRANE), takes, before.usual.portal_pick_s


def _between_s(before: Task, task: Task, trolley: str) -> float:
    """From the end of a trolley's handover on its landward side until the start of the next."""
    carry, back = f"{trolley}_carry_s", f"{trolley}_return_s"
    gap_s = getattr(before.usual, carry) * (before.move is not Move.DISCHARGE)
    gap_s += getattr(task.usual, carry) * (task.move is Move.DISCHARGE)
    return float(gap_s + getattr((before if task.move is Move.LOAD else task).usual, back) * (before.move is task.move))


def _along_agvs(queues: WorkQueues, layout: Layout) -> Gaps:
    for queue in queues.of_agv:
        for before, task in pairwise(queue.pending):
            goal, second = (Handover(task.block), AT_BLOCK) if task.move is Move.LOAD else (task.stop, AT_CRANE)
            if before.move is Move.LOAD:
                first, gap_s = AT_CRANE, before.usual.portal_pick_s + layout.empty_between(before.stop, goal).time_s
            else:
                first, gap_s = AT_BLOCK, before.usual.drop_s + layout.empty_between(Handover(before.block), goal).time_s
            yield (before.box, first), (task.box, second), gap_s + TRAFFIC_S


def _longest(*chains_s: float) -> float:
    most_s = max(chains_s)
    return most_s + BLUR_S * math.log(sum([math.exp((chain_s - most_s) / BLUR_S) for chain_s in chains_s]))
