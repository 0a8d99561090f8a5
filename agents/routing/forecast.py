"""When a block or a crane will be ready for an AGV, judged from what has happened so far and the usual handling times.

It reads no planned time, and nothing that has yet to happen: no breakdown, and no handling time that varies.
"""

from collections.abc import Callable
from typing import NamedTuple

from agents.state.tasks import Task
from layouts.cargo.moves import Move

ENTRY_S = 27.0
"""About how long an AGV takes from a slot near a stop or a handover lane until it stands there."""

CLEARING_S = 10.0
"""About how long a loaded AGV takes to clear its handover lane."""

MOST_AHEAD = 12
"""Lifts further ahead than this in a machine's order are taken to be over: the AGV has time to spare anyway."""


class Outlook(NamedTuple):
    turn_s: float  # when the AGV will be granted its place
    due_s: float  # when the ARMG or the portal trolley could first serve it


class Forecast:
    """Times the lifts that are ahead of a task at its block or its crane, from the last ones that were served there."""

    def __init__(self, handover_lanes: int) -> None:
        self._lanes = handover_lanes
        self.at_block_s: dict[int, float] = {}
        """For each lift whose AGV has set out for the block, when it is expected there."""
        self.at_crane_s: dict[int, float] = {}

    def at_block(self, task: Task, now_s: float) -> Outlook:
        queue, served = [task], task.before_at_armg
        while served and "yard_end_s" not in served.times and len(queue) <= MOST_AHEAD:
            queue.append(served)
            served = served.before_at_armg
        free_s = armg_free_after_s(served, served.times.get("yard_end_s", now_s)) if served else 0.0
        ends_s = []
        for ahead in reversed(queue[1:]):
            arrival_s = max(now_s, self.at_block_s.get(ahead.box, now_s + 1.5 * ENTRY_S))
            ends_s.append(max(_armg_ready_s(ahead, free_s), arrival_s) + ahead.usual.drop_s)
            free_s = armg_free_after_s(ahead, ends_s[-1])
        lane_free_s = ends_s[-self._lanes] if len(ends_s) >= self._lanes else now_s
        return Outlook(max(now_s, lane_free_s) + CLEARING_S, _armg_ready_s(task, free_s))

    def at_crane(self, task: Task, now_s: float) -> Outlook:
        crane = CraneForecast(lambda one: self.at_crane_s.get(one.box, now_s + 2.5 * ENTRY_S), now_s)
        stop_free_s = crane.quay_end_s(task.before_at_portal)
        return Outlook(max(now_s, stop_free_s), max(crane.portal_ready_s(task), stop_free_s + ENTRY_S))


def armg_free_after_s(task: Task, yard_end_s: float) -> float:
    return yard_end_s + (task.usual.fetch_s if task.move is Move.DISCHARGE else 0.0)


def _armg_ready_s(task: Task, free_s: float) -> float:
    return free_s + (task.usual.fetch_s if task.move is Move.LOAD else 0.0)


class CraneForecast:
    """Follows the two trolleys' orders back from a lift, as far as times that are known.

    `arrival_s` says when a lift's AGV is expected under the crane.
    """

    def __init__(self, arrival_s: Callable[[Task], float], now_s: float, most_ahead: float = MOST_AHEAD) -> None:
        self._arrival_s, self._now_s, self._most_ahead = arrival_s, now_s, most_ahead
        self._quay_ends_s: dict[int, float] = {}
        self._main_ends_s: dict[int, float] = {}

    def quay_end_s(self, task: Task | None) -> float:
        if task is None:
            return 0.0
        if "quay_start_s" in task.times:
            return task.times["quay_start_s"] + task.usual.portal_pick_s
        if task.box not in self._quay_ends_s:
            self._quay_ends_s[task.box] = now_s = self._now_s
            if len(self._quay_ends_s) <= self._most_ahead:
                before = task.before_at_portal
                stop_free_s = self.quay_end_s(before) + (0.0 if before and before.agv is task.agv else ENTRY_S)
                start_s = max(self.portal_ready_s(task), now_s, self._arrival_s(task), stop_free_s)
                self._quay_ends_s[task.box] = start_s + task.usual.portal_pick_s
        return self._quay_ends_s[task.box]

    def portal_ready_s(self, task: Task) -> float:
        """For the handover with the AGV."""
        before = task.before_at_portal
        free_s = self.quay_end_s(before)
        if before and before.move is Move.LOAD:
            free_s += before.usual.portal_carry_s
        if before and before.move is task.move:
            free_s += (before if task.move is Move.LOAD else task).usual.portal_return_s
        if task.move is Move.LOAD:
            return max(free_s, self._slot_free_s(task))
        return max(free_s, self.main_end_s(task)) + task.usual.portal_carry_s

    def _slot_free_s(self, task: Task) -> float:
        before = task.before_in_slot
        if before and before.move is Move.LOAD:
            return self.main_end_s(before) - before.usual.main_carry_s
        return self.quay_end_s(before)

    def main_end_s(self, task: Task) -> float:
        usual, times = task.usual, task.times
        if task.move is Move.LOAD and "main_start_s" in times:
            return times["main_start_s"] + usual.main_pick_s + usual.main_carry_s
        if task.move is not Move.LOAD and (known_s := times.get("on_platform_s", times.get("done_s"))) is not None:
            return known_s
        if task.box not in self._main_ends_s:
            self._main_ends_s[task.box] = self._now_s
            if len(self._main_ends_s) <= self._most_ahead:
                self._main_ends_s[task.box] = self._expected_main_end_s(task)
        return self._main_ends_s[task.box]

    def _expected_main_end_s(self, task: Task) -> float:
        usual, before = task.usual, task.before_at_main
        free_s = self.main_end_s(before) if before else 0.0
        if before and before.move is task.move:
            free_s += (before if task.move is Move.LOAD else task).usual.main_return_s
        if task.move is Move.LOAD:
            return max(free_s, self.quay_end_s(task) + usual.portal_carry_s) + usual.main_pick_s + usual.main_carry_s
        return max(free_s + usual.main_carry_s, self._slot_free_s(task)) + usual.main_pick_s
