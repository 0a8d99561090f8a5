"""`nearest` routing: the fastest way on an empty road, with any wait spent near where the AGV is going."""

import numpy as np

from agents.routing.detours import Detours
from agents.routing.offers import Rule, Way, WaysIn, WaysOut
from layouts.layout import Layout

NEAR_S = 4.0
"""A slot is near a place if the drive from it takes at most so much longer than from the nearest."""

FAR_WEIGHT = 10.0
"""A second that is driven after the turn has come keeps a crane waiting. It counts so many times more than another."""


class Nearest(Rule):
    """A place is kept for an AGV from when its turn comes until it has been served. So an AGV whose turn has not yet
    come drives on as far as it can before it waits."""

    def __init__(self, layout: Layout, detours: Detours) -> None:
        self._layout, self._detours = layout, detours

    def way_out(self, ways: WaysOut) -> Way:
        turn, barred_s = ways.turn, ways.barred_s
        if ways.set_route or (turn.granted.fired and not self._detours):
            route = ways.set_route or self._layout.trip(ways.origin, turn.place, turn.loaded)
            if not barred_s[route.slot]:
                return Way(route.slot, route.first_lane, route.second_lane)
        last_s = ways.second.best_s + barred_s
        cost_s = ways.first.best_s + last_s
        if not turn.granted.fired:
            cost_s += FAR_WEIGHT * np.maximum(last_s - (last_s.min() + NEAR_S), 0)
        slot = int(cost_s.argmin())
        return Way(slot, int(ways.first.times_s[slot].argmin()))

    def way_in(self, ways: WaysIn) -> Way:
        if not self._detours:
            return ways.so_far
        return ways.so_far._replace(second_lane=int(ways.second.times_s[ways.so_far.slot].argmin()))
