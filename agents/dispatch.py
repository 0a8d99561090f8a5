"""Chooses an AGV's buffer slot and lanes, and keeps the slots' reservations."""

import numpy as np

from layouts.layout import Layout
from layouts.routes import Legs, Place, Stop

FIRST_LEG_WEIGHT = 0.5
"""For an AGV that must wait in the buffer anyway, the way there matters less than the way on."""

OUT_OF_THE_WAY_M = 25.0
"""A parked AGV is in nobody's way this far along the quay from every gate."""


class Dispatch:
    def __init__(self, layout: Layout, in_traffic: bool) -> None:
        self._layout, self._routes, self._in_traffic = layout, layout.routes, in_traffic
        self._set_routes = layout.scenario.routes.strategy == "fixed" or not in_traffic
        self._taken_s = np.zeros(len(layout.terminal.slots))  # inf for a reserved slot, so that it adds to a cost
        self._taken_s[layout.start_slots] = np.inf if in_traffic else 0
        terminal = layout.terminal
        stops = [Stop(index, crane.x_m) for index, crane in enumerate(terminal.quay_cranes)]
        gates = [legs(stop).end.gate_x_m for stop in stops for legs in (self._routes.reaching, self._routes.leaving)]
        gates += [block.x_m for block in terminal.blocks]
        self._remoteness_m = np.abs(self._routes.slots_x_m[:, None] - gates).min(axis=1).clip(max=OUT_OF_THE_WAY_M)

    def choose_slot(self, group: int, origin: Place, goal: Place, rolls_through: bool) -> int:
        """Reserves the slot of the nominal route, or else the best free one of the group."""
        slots = self._layout.slots[group]
        slot = self._routes.nominal(origin, goal, slots).slot
        if self._taken_s[slot] or not (rolls_through or self._set_routes):
            weight = 1.0 if rolls_through else FIRST_LEG_WEIGHT
            cost = weight * self._routes.leaving(origin).best_s + self._routes.reaching(goal).best_s
            slot = self._best_free(group, cost)
        return self._reserve(slot)

    def choose_parking(self, group: int, origin: Place) -> int:
        return self._reserve(self._best_free(group, self._routes.leaving(origin).best_s - self._remoteness_m))

    def choose_lane(self, agv: int, legs: Legs, slot: int, nominal: int | None) -> int:
        """`nominal` is the lane of the nominal route, if the AGV is on it."""
        return int(legs.times_s[slot].argmin()) if nominal is None else nominal

    def nominal_lanes(self, group: int, origin: Place, goal: Place, slot: int) -> tuple[int | None, int | None]:
        route = self._routes.nominal(origin, goal, self._layout.slots[group])
        return (route.first_lane, route.second_lane) if route.slot == slot else (None, None)

    def release(self, slot: int) -> None:
        self._taken_s[slot] = 0

    def _best_free(self, group: int, cost: np.ndarray) -> int:
        slots = self._layout.slots[group]
        return int(slots[(cost + self._taken_s)[slots].argmin()])

    def _reserve(self, slot: int) -> int:
        self._taken_s[slot] = np.inf if self._in_traffic else 0
        return slot
