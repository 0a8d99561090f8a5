"""When each step of the queued work will be done, and when and where each machine will be free.

A time is the longest path to it in the graph of `waits`, from the steps that are over. Nothing that has yet to happen
is read: no planned time, no handling time that varies, and no repair. A broken machine is taken to go on at once.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from agents.control.waits import Wait, Waits, main_step, portal_step, rid_place, rid_step, slot_step
from agents.control.work_queues import WorkQueue
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.routing.routes import CraneStop, Handover, Place

BLUR_S = 10.0
"""A chain of work that is nearly as long as the longest may overtake it. Within about this much, it counts too."""

Step = tuple[Task, str]


class Free(NamedTuple):
    time_s: float  # now, if it is free already
    place: Place | int  # A number is the buffer slot of an AGV that has nothing left to do.
    last: Task | None  # Its move says on which side a trolley then hangs.


class Readiness(NamedTuple):
    """When and where each machine and platform slot will be free."""

    agvs: list[Free]
    armgs: list[Free]
    portals: list[Free]
    mains: list[Free]
    platform_slots: list[list[Free]]  # for each crane


class Forecast:
    """Works each time out when it is first asked for, and keeps it until the next `look`.

    Of the steps that are not over it follows no more than `most_steps`, and takes any further back to end now.
    """

    def __init__(self, waits: Waits, most_steps: float = math.inf) -> None:
        self.waits, self._queues, self._most_steps = waits, waits.queues, most_steps
        self.look(0.0)

    def look(self, now_s: float) -> None:
        self.now_s, self._steps_left = now_s, self._most_steps
        self._times_s: dict[Task, dict[str, float]] = {}

    def reconsider(self, task: Task) -> None:
        """For a task that has joined the end of a queue since the last `look`."""
        self._times_s.pop(task, None)

    def time_s(self, task: Task, step: str) -> float:
        """A step that is over has its true time. One that is not comes no sooner than now."""
        return self.after_s([(task, step, 0.0)])

    def after_s(self, waits: Iterable[Wait], soonest_s: float = 0.0) -> float:
        """When all of these waits are over."""
        known = self._times_s
        for task, step, time_s in waits:
            if task:
                if task not in known:
                    known[task] = task.times.copy()
                times_s = known[task]
                if step not in times_s:
                    times_s[step] = self.now_s
                    if self._steps_left:
                        self._steps_left -= 1
                        times_s[step] = self.after_s(self.waits.of[task.move][step](task), self.now_s)
                time_s += times_s[step]
            if time_s > soonest_s:
                soonest_s = time_s
        return soonest_s

    def rid_s(self, task: Task) -> float:
        """When its AGV is rid of a task."""
        return self.time_s(task, rid_step(task))

    def at_block_s(self, task: Task) -> float:
        return self.after_s(self.waits.at_block(task))

    def armg_free_s(self, block: int) -> float:
        """When it will have done all that is in its queue."""
        last = self._queues.of_armg[block].last
        return self.after_s([(last, self.waits.armg_step(last), 0.0)], self.now_s)

    def main_free_s(self, crane: int) -> float:
        last = self._queues.of_main[crane].last
        return self.after_s([(last, main_step(last), 0.0)], self.now_s)

    def due_s(self, task: Task, crane: int, main_free_s: float) -> float:
        """When the AGV of a lift that has none must be under this crane, if neither trolley is to wait for it.

        `main_free_s` is the crane's, which a caller finds once for many lifts.
        """
        usual = task.usual
        if task in self._queues.rows:
            return self.time_s(task, main_step(task)) + usual.portal_carry_s
        last, ready_s = self._queues.of_main[crane].last, main_free_s
        if last and last.move is task.move:
            ready_s += usual.main_return_s
        if task.move is Move.DISCHARGE:
            return ready_s + usual.main_carry_s + usual.main_pick_s + usual.portal_carry_s
        return ready_s - usual.portal_pick_s - usual.portal_carry_s

    def readiness(self, agv_slots: Sequence[int], kept: Container[Task] | None = None) -> Readiness:
        """Once all that is queued is done or, with `kept`, those tasks and all before them in each queue.

        `agv_slots` has the buffer slot that each AGV stands in or is driving to. The tasks that are kept must include
        all that have begun, and all that those wait for.
        """
        queues, kept = self._queues, self._queues.rows if kept is None else kept
        for task in queues.at_quay:  # From the front, so that a long queue needs no deep recursion.
            if task in kept:
                self.time_s(task, "done_s")

        def last_of(queue: WorkQueue[Task]) -> Task | None:
            return next((task for task in reversed(queue.pending) if task in kept), queue.begun)

        def free(last: Task | None, step: str, place: Place | int) -> Free:
            return Free(self.after_s([(last, step, 0.0)], self.now_s), place, last)

        ready = Readiness([], [], [], [], [])
        for queue, slot in zip(queues.of_agv, agv_slots, strict=True):
            if (last := last_of(queue)) and last is not queue.begun:
                ready.agvs.append(free(last, rid_step(last), rid_place(last)))
            else:
                ready.agvs.append(Free(self.now_s, slot, last))
        for block, last in enumerate(map(last_of, queues.of_armg)):
            ready.armgs.append(free(last, self.waits.armg_step(last), Handover(block)))
        boxes = {task.box for task in queues.rows if task in kept}
        for crane, gantry in enumerate(queues.of_gantry):
            move = next((move for move in reversed(gantry.pending) if move.box in boxes), gantry.begun)
            stop = CraneStop(crane, move.to_x_m if move else self.waits.layout.terminal.quay_cranes[crane].x_m)
            portal, main = last_of(queues.of_portal[crane]), last_of(queues.of_main[crane])
            ready.portals.append(free(portal, portal_step(portal), stop))
            ready.mains.append(free(main, main_step(main), stop))
            in_slot = {task.platform_slot: task for task in queues.over_platform[crane] if task in kept}
            lasts = map(in_slot.get, range(queues.platform_slots))
            ready.platform_slots.append([free(last, slot_step(last), stop) for last in lasts])
        return ready


def work_left_s(waits: Waits) -> dict[Step, float]:
    """How much work hangs on each step, before any has begun: the longest chain from it to the end of the queues."""
    earlier = {
        (task, step): [((before, name), gap_s) for before, name, gap_s in waits_of(task) if before]
        for task in waits.queues.rows
        for step, waits_of in waits.of[task.move].items()
    }
    later = Counter(step for step, _ in chain.from_iterable(earlier.values()))
    chains_s = defaultdict[Step, list[float]](list)
    known = [step for step in earlier if step not in later]
    left_s = dict.fromkeys(known, 0.0)
    for second in known:
        for first, gap_s in earlier[second]:
            chains_s[first].append(gap_s + left_s[second])
            if len(chains_s[first]) == later[first]:
                left_s[first] = _longest_s(chains_s[first])
                known.append(first)
    return left_s


def _longest_s(chains_s: Sequence[float]) -> float:
    if len(chains_s) == 1:
        return chains_s[0]
    most_s = max(chains_s)
    return most_s + BLUR_S * math.log(sum([math.exp((chain_s - most_s) / BLUR_S) for chain_s in chains_s]))
