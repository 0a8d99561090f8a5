"""Who holds which buffer slot, and which ones an AGV may take.

An AGV that leaves a place must find a slot, or that place would never be free again. So each group keeps one for every
AGV of its own, wherever that AGV is. Only the rest are spare: for another group's AGV that is bound for a block beyond
its own ground, and for one that holds two slots while it moves from the first to the second.
"""

import numpy as np

from agents.records import NOBODY
from layouts.layout import Layout
from layouts.routing.paths import Floats
from layouts.routing.routes import Handover, Place


class Slots:
    """Without `in_traffic`, a slot has room for any number of AGVs."""

    def __init__(self, layout: Layout, in_traffic: bool) -> None:
        self._layout, self._in_traffic = layout, in_traffic
        groups, count = len(layout.slots), len(layout.terminal.slots)
        self.holders = np.full(count, NOBODY)
        # The slots on the dividers are no group's. They count as those of one more, which has no fleet.
        self._owners, self._spare = np.full(count, groups), np.array([*layout.spare_slots(), count])
        for group, slots in enumerate(layout.slots):
            self._owners[slots] = group
        self._own_s = np.where(self._owners == np.arange(groups + 1)[:, None], 0.0, np.inf)  # 0 while it is free
        self._dead_ends = np.zeros(self._own_s.shape, np.bool_)
        self._at_home = [0] * len(layout.group_of_agv)  # how many of its own group's slots each AGV holds
        for agv, slot in enumerate(layout.start_slots):
            self.reserve(agv, slot)

    def keep_out_of_dead_ends(self) -> None:
        """For a fleet whose errands may change on the way."""
        self._dead_ends[:-1] = self._layout.dead_ends()
        self._own_s[self._dead_ends] = np.inf

    def barred_s(self, agv: int, goal: Place | None = None, origin: Place | None = None) -> Floats:
        """What each slot adds to the cost of a way from a place to `goal`: 0 if the AGV may take it, or else inf.

        The nominal route between two blocks may lead through any slot, and without traffic it is always taken.
        """
        group = self._layout.group_of_agv[agv]
        is_nominal = not self._in_traffic and isinstance(origin, Handover) and isinstance(goal, Handover)
        if goal is None or not (is_nominal or self._layout.lies_abroad(goal, group)):
            return self._own_s[group]
        is_lent = (self.holders == NOBODY) & ~self._dead_ends[group]
        if self._in_traffic:
            is_lent &= self._spare[self._owners] > 0
        return np.where(is_lent, 0.0, self._own_s[group])

    def second_barred_s(self, agv: int, goal: Place | None) -> Floats:
        """The same for an AGV that stands in a slot, and keeps that one until it has driven out."""
        group, barred_s = self._layout.group_of_agv[agv], self.barred_s(agv, goal)
        has_none_left = self._at_home[agv] and self._spare[group] <= 0
        return np.where(self._owners == group, np.inf, barred_s) if has_none_left else barred_s

    def reserve(self, agv: int, slot: int) -> None:
        if self._in_traffic:
            owner = int(self._owners[slot])
            is_own = owner == self._layout.group_of_agv[agv]
            if self._at_home[agv] or not is_own:
                self._spare[owner] -= 1
            self._at_home[agv] += is_own
            self.holders[slot], self._own_s[owner, slot] = agv, np.inf

    def release(self, agv: int, slot: int) -> None:
        if self._in_traffic:
            owner = int(self._owners[slot])
            is_own = owner == self._layout.group_of_agv[agv]
            self._at_home[agv] -= is_own
            if self._at_home[agv] or not is_own:
                self._spare[owner] += 1
            self.holders[slot], self._own_s[owner, slot] = NOBODY, np.inf if self._dead_ends[owner, slot] else 0.0
