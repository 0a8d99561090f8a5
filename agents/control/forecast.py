"""When each step of the queued work will be done, and when and where each machine will be free.

A time is the longest path to it in the graph of `waits`, from the steps that are over. Nothing that has yet to happen
is read: no planned time, no handling time that varies, and no repair. A broken machine is taken to go on at once.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from agents.control.waits import Wait, Waits, main_step, portal_step, rack_step, rid_place, rid_step, slot_step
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
    racks: list[Free]  # block by block, in the order of their last use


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

    def readiness(self, agv_places: Sequence[Place | int]) -> Readiness:
        """Once all that is queued is done. `agv_places` has where each AGV stands now, or is driving to."""
        queues = self._queues
        for task in queues.at_quay:  # From the front, so that a long queue needs no deep recursion.
            if not task.done.fired:
                self.time_s(task, "done_s")

        def free(last: Task | None, step: str, place: Place | int) -> Free:
            return Free(self.after_s([(last, step, 0.0)], self.now_s), place, last)

        ready = Readiness([], [], [], [], [], [])
        for agvs_queue, place in zip(queues.of_agv, agv_places, strict=True):
            last = agvs_queue.pending[-1] if agvs_queue.pending else None
            ready.agvs.append(free(last, rid_step(last), rid_place(last)) if last else Free(self.now_s, place, None))
        for block, queue in enumerate(queues.of_armg):
            ready.armgs.append(free(queue.last, self.waits.armg_step(queue.last), Handover(block)))
            on_racks = [*[None] * queues.racks, *queue.history[-queues.racks :], *queue.pending][-queues.racks :]
            ready.racks.extend(free(last, rack_step(last), Handover(block)) for last in on_racks if queues.racks)
        for crane, x_m in enumerate(queues.rails.x_m):
            stop, portal, main = CraneStop(crane, x_m), queues.of_portal[crane].last, queues.of_main[crane].last
            ready.portals.append(free(portal, portal_step(portal), stop))
            ready.mains.append(free(main, main_step(main), stop))
            in_slot = {task.platform_slot: task for task in queues.over_platform[crane][-queues.platform_slots :]}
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
