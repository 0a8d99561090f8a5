"""Which AGVs are on offer, when each will be free, and how far it would then have to drive."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from agents.control.forecast import Forecast
from agents.dispatch.board import Board
from agents.dispatch.trouble import Trouble
from agents.machines.agv import Agv
from layouts.cargo.moves import Move
from layouts.routing.paths import Floats
from layouts.routing.routes import CraneStop, Handover, Place

MOST_LIFTS = 3
"""No load can be given out before the discharges ahead of it are, so where there are any an AGV may get so many."""


class FleetOutlook:
    """An AGV is on offer if it is in action, and has no lift or carries its only one."""

    def __init__(self, board: Board, trouble: Trouble, forecast: Forecast, agvs: Sequence[Agv]) -> None:
        self._board, self._trouble, self._forecast, self._agvs = board, trouble, forecast, agvs
        self.is_on_offer, self.is_busy = np.zeros((2, len(agvs)), np.bool_)
        self.rid_s = np.zeros(len(agvs))
        """When each will be, or was, rid of its last lift."""
        # An origin is where an AGV will then be. They are numbered: the slots, the blocks, and the stops as they come.
        terminal = board.layout.terminal
        self._origins = np.zeros(len(agvs), np.intp)
        self._first_block = len(terminal.slots)
        self._places: list[Place] = [Handover(block) for block in range(len(terminal.blocks))]
        self._number_of_stop: dict[CraneStop, int] = {}
        self._most_origins = self._first_block + len(self._places)
        cells = board.layout.cargo.cells
        self._most_origins += len(terminal.quay_cranes) * (1 if cells is None else len(np.unique(cells["x_m"])))
        self._trips_s: dict[tuple[bool, Place], Floats] = {}
        self._is_stale = True

    def forget(self) -> None:
        self._is_stale = True

    def update(self, changed: int | None = None) -> None:
        """Looks at every AGV if all was forgotten, and otherwise at one that has been given a lift."""
        agvs = range(len(self._agvs)) if self._is_stale else () if changed is None else (changed,)
        self._is_stale, takes_lifts, at_quay = False, self._trouble.takes_lifts, self._board.queues.at_quay
        for agv in agvs:
            queue = self._agvs[agv].queue
            lifts = queue.pending
            if not lifts:
                self.is_on_offer[agv], self._origins[agv] = takes_lifts(agv), self._agvs[agv].way.slot
                if self.is_busy[agv]:
                    self.is_busy[agv], self.rid_s[agv] = False, self._forecast.rid_s(queue.begun) if queue.begun else 0
                continue
            task, self.is_busy[agv] = lifts[-1], True
            carries_its_only = len(lifts) == 1 and task.at_block.done.fired
            has_room = len(lifts) < MOST_LIFTS if self._board.has_discharges else carries_its_only
            self.is_on_offer[agv] = is_on_offer = has_room and takes_lifts(agv) and task in at_quay
            if is_on_offer:
                self.rid_s[agv] = self._forecast.rid_s(task)
                self._origins[agv] = self._first_block + (
                    self._number(task.stop) if task.move is Move.LOAD else task.block
                )

    def _number(self, stop: CraneStop) -> int:
        if stop not in self._number_of_stop:
            self._number_of_stop[stop] = len(self._places)
            self._places.append(stop)
        return self._number_of_stop[stop]

    def empty_s(self, agvs: NDArray[np.intp], goal: Place) -> Floats:
        """The nominal trips of these AGVs to a place."""
        layout, key = self._board.layout, (isinstance(goal, Handover), goal)
        if key not in self._trips_s:
            self._trips_s[key] = np.full(self._most_origins, np.nan)
            self._trips_s[key][: self._first_block] = layout.routes.reaching(goal).best_s
        known_s, origins = self._trips_s[key], self._origins[agvs]
        if math.isnan((trips_s := known_s[origins]).sum()):
            for origin in set(origins[np.isnan(trips_s)].tolist()):
                known_s[origin] = layout.empty_between(self._places[origin - self._first_block], goal).time_s
            return known_s[origins]
        return trips_s

    def can_fetch(self, agv: int, goal: Place) -> bool:
        """An AGV that has no lift may stand in a slot from which a halted one shuts the way."""
        return bool(self.is_busy[agv]) or self._trouble.can_reach(agv, goal)
