"""`lookahead` routing: the slot, the lanes and the moment to set out, from where the other AGVs are going to be.

It only chooses. The claims still guard every metre, so a wrong prediction costs time and nothing else.
"""

import math
from collections.abc import Callable

import numpy as np

from agents.clock import Clock
from agents.control.forecast import work_left_s
from agents.control.waits import ENTRY_S, Waits
from agents.control.work_queues import WorkQueues
from agents.routing.detours import Detours
from agents.routing.lateness import STAKE
from agents.routing.nearest import Nearest
from agents.routing.offers import Rule, Way, WaysIn, WaysOut
from agents.routing.options import FREE, OPTION, Choosing, Trip
from agents.routing.rollout import HINDRANCE, stage_for
from agents.routing.turns import Turns
from agents.routing.way_search import find_way, most_options
from agents.traffic.control import Traffic
from agents.traffic.stations import Turn
from layouts.base.kernels import compiled_for
from layouts.layout import Layout
from layouts.routing.paths import LEG_ROWS
from layouts.routing.routes import CraneStop, Handover, Place, turns_back

WORK_PER_LIFT = 150_000
"""A rollout's work grows with the square of its cast, so where a large fleet's routes all meet, a run would take very
long. A run may do so much for each lift, times `routes.effort`, and leaves the rest of its choices to `nearest`.
Rollouts that are cut short, have a part of the cast or are made only now and then cost as much, and gain next to
nothing. Work is counted in place of time, so that runs repeat."""


class Lookahead(Rule):
    """Chooses twice on a trip: as the AGV leaves its place, and again if its turn at the next one comes later."""

    def __init__(self, layout: Layout, detours: Detours, traffic: Traffic, clock: Clock, queues: WorkQueues) -> None:
        self._layout, self._detours = layout, detours
        terminal, self._traffic, self._clock = layout.terminal, traffic, clock
        self._turns, self._nearest = Turns(queues, layout), Nearest(layout, detours)
        self._most_work = WORK_PER_LIFT * len(layout.cargo.containers) * layout.scenario.routes.effort
        self.spent_s: float | None = None
        """When it had done all the work that it may, if it has."""
        # Of two AGVs that are both late, the one with the longer chain of work behind it delays the ship.
        self._work_left_s = work_left_s(Waits(queues, layout, in_traffic=True))
        agvs, slots_x_m = len(terminal.agvs), layout.routes.slots_x_m
        self._choosing = Choosing(
            stage=stage_for(traffic.roads, traffic.fleet),
            slots_x_m=slots_x_m,
            stakes=np.zeros(agvs, STAKE),
            slack_s=np.zeros(agvs),
            options=np.zeros(most_options(len(terminal.lanes)), OPTION),
            arrivals_s=np.zeros(agvs),
            hindrances=np.zeros(agvs, HINDRANCE),
            promise_s=np.zeros(len(slots_x_m)),
            path=np.zeros((2 * LEG_ROWS, 2)),
            exits=np.zeros(2 * LEG_ROWS),
        )
        self._find_way: Callable[..., bool] | None = None
        self._chosen_s = [-math.inf] * agvs  # when each AGV's way to its place was last chosen

    def note_parking(self, agv: int) -> None:
        self._choosing.stakes[agv] = (0.0, math.inf, 0.0)

    def way_out(self, ways: WaysOut) -> Way:
        if self.spent_s is not None:
            return self._nearest.way_out(ways)
        route = ways.only_route
        way = self._search(ways, isinstance(ways.origin, Handover), *(route[1:] if route else (FREE, FREE, FREE)))
        assert way, "a leg from a place is never refused"
        if _drives_second(ways.origin, ways.turn):
            self._chosen_s[ways.agv] = self._clock.now_s
            return way
        return way if route else way._replace(second_lane=None)

    def way_in(self, ways: WaysIn) -> Way:
        now_s, way = self._clock.now_s, ways.so_far
        if self._chosen_s[ways.agv] == now_s or way.start_s > now_s:
            return way._replace(start_s=0.0)
        if self.spent_s is not None:
            return self._nearest.way_in(ways)
        lane = FREE if way.second_lane is None or self._detours else way.second_lane
        return self._search(ways, ways.reverse, way.slot, 0, lane) or way._replace(start_s=0.0)

    def _search(self, ways: WaysOut | WaysIn, reverse: bool, slot: int, first: int, second: int) -> Way | None:
        """None if the AGV, on its way to its slot, may not yet drive on."""
        agv, turn, last = ways.agv, ways.turn, ways.second
        origin, leaving = (ways.origin, ways.first) if isinstance(ways, WaysOut) else (None, last)
        task, now_s, granted, stakes = turn.task, self._clock.now_s, _drives_second(origin, turn), self._choosing.stakes
        if isinstance(turn.place, Handover):
            outlook, expected_s = self._turns.at_block(task, now_s), self._turns.expected.at_block_s
            left_s = self._work_left_s.get((task, "yard_start_s"), 0.0)
        else:
            outlook, expected_s = self._turns.at_crane(task, now_s), self._turns.expected.at_crane_s
            left_s = self._work_left_s.get((task, "quay_start_s"), 0.0)
        if origin is None:
            soonest_s = max(now_s + ENTRY_S, expected_s.get(task, 0.0))
        else:
            soonest_s = now_s + float((leaving.best_s + last.best_s).min())
        finish_s = max(outlook.due_s, soonest_s) + left_s
        stakes[agv] = (0.0, 0.0, finish_s)
        trip = Trip(
            agv=agv,
            now_s=now_s,
            limits=last.limits,
            origin=leaving.end,
            first_s=leaving.times_s,
            goal=last.end,
            second_s=last.times_s,
            barred_s=ways.barred_s if isinstance(ways, WaysOut) else last.best_s,  # A settled slot is not looked up.
            drives_first=origin is not None,
            drives_second=granted,
            reverse=reverse,
            leaves_stop=isinstance(origin, CraneStop),
            turn_s=outlook.turn_s,
            due_s=outlook.due_s,
            slot=slot,
            first_lane=first,
            second_lane=second,
        )
        arguments = self._traffic.roads, self._traffic.fleet, self._choosing, trip
        self._find_way = self._find_way or compiled_for(find_way, *arguments)
        is_found = self._find_way(*arguments)
        if self._choosing.stage.work[0] > self._most_work:
            self.spent_s = now_s
        if not is_found:
            return None
        slot, first, second, rival, pause_s, expected_s[task], *_ = self._choosing.options.item(0)
        stakes["due_s"][agv] = outlook.due_s if granted else max(outlook.turn_s, outlook.due_s - last.best_s[slot])
        return Way(slot, first, second, now_s + pause_s if pause_s else 0.0, rival)


def _drives_second(origin: Place | None, turn: Turn) -> bool:
    """Whether the leg from the slot is set now. An AGV that turns back in its slot must first come to rest there."""
    return turn.granted.fired and not (origin and turns_back(origin, turn.place))
