"""Offers each trip the ways that are safe, lets a rule pick one, and reserves its slot."""

import math
from collections.abc import Callable

import numpy as np

from agents.control.work_queues import WorkQueues
from agents.routing.detours import SHUT_S, Detours
from agents.routing.offers import Rule, Way, WaysIn, WaysOut
from agents.routing.parking import Parking
from agents.routing.ways_round import Leg, other_legs
from agents.traffic.places import UnsafeRoute
from agents.traffic.slots import Slots
from agents.traffic.stations import Turn
from layouts.layout import Layout
from layouts.routing.paths import Floats
from layouts.routing.routes import Handover, Legs, Place, Route, turns_back

WORTH_MOVING_UP_S = 20.0
"""An AGV that must wait for its first turn leaves its first slot if another is so much nearer to the block."""


class Router:
    """Parking, and moving up from slot to slot, are the same under every rule."""

    def __init__(self, layout: Layout, slots: Slots, detours: Detours, rule: Rule, queues: WorkQueues) -> None:
        self.layout, self.routes, self.slots, self.detours, self.rule = layout, layout.routes, slots, detours, rule
        self._parking = Parking(layout, slots, queues)
        self._on_set_route: dict[int, Turn | None] = {}  # each AGV's trip, if that keeps to a set route

    def way_out(self, agv: int, origin: Place, turn: Turn) -> Way:
        """The way from the place where an AGV stands to the one that it has asked for."""
        first, second = self.detours.leaving(origin, turn.loaded), self.detours.reaching(turn.place, turn.loaded)
        barred_s = self.slots.barred_s(agv, turn.place, origin)
        ways = WaysOut(agv, origin, turn, first, second, barred_s, self._set_route(agv, origin, turn))
        way, self._on_set_route[agv] = self.rule.way_out(ways), turn if ways.only_route else None
        self._check(agv, way, barred_s[way.slot] + second.best_s[way.slot] + _time_s(first, way.slot, way.first_lane))
        self.slots.reserve(agv, way.slot)
        return way

    def way_in(self, agv: int, so_far: Way, turn: Turn, reverse: bool) -> Way | None:
        """The rest of the way, from the slot, once the turn has come. None if the AGV is to stop there first."""
        second = self.detours.reaching(turn.place, turn.loaded)
        is_set = self._on_set_route.get(agv) is turn and not self.detours
        if way := self.rule.way_in(WaysIn(agv, so_far, turn, second, reverse, is_set)):
            self._check(agv, way, _time_s(second, way.slot, way.second_lane) if way.slot == so_far.slot else math.inf)
        return way

    def way_to_park(self, agv: int, origin: Place, goal: Place | None = None) -> Way:
        """`goal` is where it must be able to go on to."""
        self.rule.note_parking(agv)
        first = self.detours.leaving(origin)
        cost_s = first.best_s + self._parking.costs_s() + self.slots.barred_s(agv, goal)
        if goal is not None:
            cost_s[np.isinf(self.routes.reaching(goal).best_s)] = np.inf
        slot = int(cost_s.argmin())
        self._check(agv, way := Way(slot, int(first.times_s[slot].argmin())), cost_s[slot])
        self.slots.reserve(agv, slot)
        return way

    def slot_to_move_up_to(self, agv: int, slot: int, goal: Place) -> int | None:
        """Reserves a slot for an AGV that would otherwise wait for its first turn far from the block."""
        if self.layout.terminal.closed_areas or self.detours:  # Ways from slot to slot are not checked against these.
            return None
        drive_s = self.routes.reaching(goal).best_s
        free_s = drive_s + self.slots.second_barred_s(agv, goal)
        free_s[~self.routes.can_move_up(slot)] = np.inf
        if free_s.min() + WORTH_MOVING_UP_S >= drive_s[slot]:
            return None
        self.slots.reserve(agv, nearer := int(free_s.argmin()))
        return nearer

    def leg_round(
        self, agv: int, leg: Leg, at_m: float, turn: Turn | None, taken: Floats, take: Callable[[list[Leg]], Leg | None]
    ) -> Leg | None:
        """Offers `take` the legs that part from this one after `at_m`, and reserves the slot of the one that it takes.

        An AGV whose turn has come ends in a slot only if a way leads on from there, past the ground that is `taken`.
        """
        if isinstance(leg.end, int):
            self.slots.release(agv, leg.end)
        onward_s = self.slots.second_barred_s(agv, turn.place if turn else None).copy()
        if isinstance(leg.end, int):
            onward_s[leg.end] = 0
        elif turn and turn.loaded and len(turn.task.boxes) > 1:
            onward_s[:] = np.inf  # It would leave the slot the other way round, and so would its twins.
        if turn:
            (detours := Detours(self.routes)).avoid(taken)
            onward_s += detours.reaching(turn.place, turn.loaded).best_s
            onward_s[(onward_s >= SHUT_S) & turn.granted.fired] = np.inf
        if other := take(other_legs(self.routes, leg, at_m, onward_s)):
            self._on_set_route[agv] = None
        if isinstance(end := (other or leg).end, int):
            self.slots.reserve(agv, end)
        return other

    def _set_route(self, agv: int, origin: Place, turn: Turn) -> Route | None:
        """The one route of a trip within a loop, which is the same from whichever of the block's handover lanes."""
        goal, group = turn.place, self.layout.group_of_agv[agv]
        if not self.layout.strategy.has_loops or turns_back(origin, goal) or self.detours:
            return None
        if self.layout.lies_abroad(origin, group) or self.layout.lies_abroad(goal, group):
            return None
        return self.layout.trip(Handover(origin.block) if isinstance(origin, Handover) else origin, goal, turn.loaded)

    def _check(self, agv: int, way: Way, time_s: float) -> None:
        if not time_s + way.start_s < math.inf:
            raise UnsafeRoute(f"{self.layout.terminal.agvs[agv]} was given a way that is not on offer: {way}.")


def _time_s(legs: Legs, slot: int, lane: int | None) -> float:
    return float(legs.best_s[slot] if lane is None else legs.times_s[slot, lane])
