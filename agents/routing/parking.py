"""Where an AGV with no work stands least in the way.

Every trip leads through a slot. In a buffer that the fleet nearly fills, AGVs that parked in the nearest ones would
wall off the work that is left, and the last trips would drive far along the quay to find a gap.
"""

import numpy as np
from numpy.typing import NDArray

from agents.control.work_queues import WorkQueues
from agents.records import NOBODY
from agents.traffic.slots import Slots
from layouts.layout import Layout
from layouts.routing.paths import Floats
from layouts.routing.routes import CraneStop

OUT_OF_THE_WAY_M = 25.0
"""A parked AGV is in nobody's way this far along the quay from every gate."""

AROUND_M, FREE_SHARE = 60.0, 0.25
"""Where work is left within this distance of a slot, up to this share of the slots within it should stay free."""

LACK_S = 100.0
"""An AGV rather drives so much further than take a slot where one too few would then be free."""


class Parking:
    def __init__(self, layout: Layout, slots: Slots, queues: WorkQueues) -> None:
        self._slots, self._queues, self._x_m = slots, queues, layout.routes.slots_x_m
        terminal, routes = layout.terminal, layout.routes
        self._blocks_x_m = [block.x_m for block in terminal.blocks]
        stops = [CraneStop(index, crane.x_m) for index, crane in enumerate(terminal.quay_cranes)]
        gates_x_m = [legs(stop).end.gate_x_m for stop in stops for legs in (routes.reaching, routes.leaving)]
        to_gates_m = np.abs(self._x_m[:, None] - [*gates_x_m, *self._blocks_x_m])
        self._remoteness_m = to_gates_m.min(axis=1).clip(max=OUT_OF_THE_WAY_M)
        self._most_wanted = np.floor(FREE_SHARE * self._around(self._x_m))

    def costs_s(self) -> Floats:
        """For each slot, apart from the drive to it."""
        left_free = self._around(self._x_m[self._slots.holders == NOBODY]) - 1
        if (left_free >= self._most_wanted).all():
            return -self._remoteness_m
        tasks = [task for queue in self._queues.of_agv for task in queue.pending]
        visits = self._around(np.sort([x_m for task in tasks for x_m in (self._blocks_x_m[task.block], task.stop.x_m)]))
        wanted = np.minimum(self._most_wanted, visits + (visits > 0))
        return LACK_S * np.maximum(wanted - left_free, 0) - self._remoteness_m

    def _around(self, sorted_x_m: Floats) -> NDArray[np.intp]:
        """For each slot, how many of these lie around it."""
        return np.searchsorted(sorted_x_m, self._x_m + AROUND_M) - np.searchsorted(sorted_x_m, self._x_m - AROUND_M)
