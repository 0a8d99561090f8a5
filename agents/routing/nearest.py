"""`nearest` routing: the fastest way on an empty road, with any wait spent near where the AGV is going."""

from typing import NamedTuple

import numpy as np

from agents.records import NOBODY
from agents.routing.detours import Detours
from agents.traffic.slots import Slots
from agents.traffic.stations import Turn
from layouts.layout import Layout
from layouts.routing.paths import Floats
from layouts.routing.routes import CraneStop, Handover, Legs, Place, Route, turns_back

OUT_OF_THE_WAY_M = 25.0
"""A parked AGV is in nobody's way this far along the quay from every gate."""

NEAR_S = 4.0
"""A slot is near a place if the drive from it takes at most so much longer than from the nearest."""

FAR_WEIGHT = 10.0
"""A second that is driven after the turn has come keeps a crane waiting. It counts so many times more than another."""

WORTH_MOVING_UP_S = 20.0
"""An AGV that must wait for its first turn leaves its first slot if another is so much nearer to the block."""


class Way(NamedTuple):
    """A reserved slot, and the lanes to and from it. None leaves a leg to its own fastest lane."""

    slot: int
    first_lane: int | None = None
    second_lane: int | None = None
    start_s: float = 0.0  # The next leg does not begin before this,
    gives_way_to: int = NOBODY  # so that this AGV can pass first.


class NearestRouter:
    """Finds each trip its buffer slot and its lanes, and keeps the slots' reservations."""

    def __init__(self, layout: Layout, in_traffic: bool) -> None:
        self.layout, self.routes = layout, layout.routes
        terminal, self.detours = layout.terminal, Detours(layout.routes)
        self.slots = Slots(layout, in_traffic)
        stops = [CraneStop(index, crane.x_m) for index, crane in enumerate(terminal.quay_cranes)]
        gates = [legs(stop).end.gate_x_m for stop in stops for legs in (self.routes.reaching, self.routes.leaving)]
        gates += [block.x_m for block in terminal.blocks]
        self._remoteness_m = np.abs(self.routes.slots_x_m[:, None] - gates).min(axis=1).clip(max=OUT_OF_THE_WAY_M)

    def note_new_plan(self) -> None:
        """The work queues have other orders from now on."""

    def way_out(self, agv: int, origin: Place, turn: Turn) -> Way:
        """The way from the place where an AGV stands to the one that it has asked for.

        That place is kept for the AGV from when its turn comes until it has been served. So an AGV whose turn has
        not yet come drives on as far as it can before it waits.
        """
        barred_s, set_route = self.slots.barred_s(agv, turn.place), self.set_route(agv, origin, turn)
        if set_route or (turn.granted.fired and not self.detours):
            route = set_route or self.layout.trip(origin, turn.place, turn.loaded)
            if not barred_s[route.slot]:
                return Way(self.reserve(agv, route.slot), route.first_lane, route.second_lane)
        last_s = self.detours.reaching(turn.place, turn.loaded).best_s + barred_s
        first = self.detours.leaving(origin, turn.loaded)
        cost_s = first.best_s + last_s
        if not turn.granted.fired:
            cost_s += FAR_WEIGHT * np.maximum(last_s - (last_s.min() + NEAR_S), 0)
        return self._cheapest(agv, cost_s, first)

    def way_in(self, agv: int, way: Way, turn: Turn, reverse: bool) -> Way:
        """The rest of the way, from the slot, once the turn has come."""
        if not self.detours:
            return way
        return way._replace(second_lane=int(self.detours.reaching(turn.place, turn.loaded).times_s[way.slot].argmin()))

    def way_to_park(self, agv: int, origin: Place) -> Way:
        barred_s = self.slots.barred_s(agv)
        first = self.detours.leaving(origin)
        return self._cheapest(agv, first.best_s - self._remoteness_m + barred_s, first)

    def slot_to_move_up_to(self, agv: int, slot: int, goal: Place) -> int | None:
        """Reserves a slot for an AGV that would otherwise wait for its first turn far from the block."""
        if self.layout.terminal.closed_areas or self.detours:  # Ways from slot to slot are not checked against these.
            return None
        drive_s = self.routes.reaching(goal).best_s
        free_s = drive_s + self.slots.second_barred_s(agv, goal)
        free_s[~self.routes.can_move_up(slot)] = np.inf
        return self.reserve(agv, int(free_s.argmin())) if free_s.min() + WORTH_MOVING_UP_S < drive_s[slot] else None

    def set_route(self, agv: int, origin: Place, turn: Turn) -> Route | None:
        """The one route of a trip within a loop, which is the same from whichever of the block's handover lanes."""
        goal = turn.place
        if not self.layout.strategy.has_loops or turns_back(origin, goal) or self.detours:
            return None
        group = self.layout.group_of_agv[agv]
        if isinstance(origin, Handover):
            origin = Handover(origin.block)
        block = next(place.block for place in (origin, goal) if isinstance(place, Handover))
        in_loop = block in self.layout.grouping.groups[group].blocks
        return self.layout.trip(origin, goal, turn.loaded) if in_loop else None

    def reserve(self, agv: int, slot: int) -> int:
        self.slots.reserve(agv, slot)
        return slot

    def _cheapest(self, agv: int, cost_s: Floats, first: Legs) -> Way:
        slot = self.reserve(agv, int(cost_s.argmin()))
        return Way(slot, int(first.times_s[slot].argmin()))
