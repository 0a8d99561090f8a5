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
from agents.routing.lateness import STAKE
from agents.routing.nearest import NearestRouter, Way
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


class LookaheadRouter(NearestRouter):
    """Chooses twice on a trip: as the AGV leaves its place, and again if its turn at the next one comes later."""

    def __init__(self, layout: Layout, traffic: Traffic, clock: Clock, queues: WorkQueues) -> None:
        super().__init__(layout, in_traffic=True)
        terminal, self._traffic, self._clock = layout.terminal, traffic, clock
        self._turns = Turns(queues, layout)
        self.note_new_plan()
        agvs, slots_x_m = len(terminal.agvs), self.routes.slots_x_m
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

    def note_new_plan(self) -> None:
        # Of two AGVs that are both late, the one with the longer chain of work behind it delays the ship.
        self._work_left_s = work_left_s(Waits(self._turns.expected.queues, self.layout, in_traffic=True))

    def way_out(self, agv: int, origin: Place, turn: Turn) -> Way:
        settled = FREE, FREE, FREE
        route = self.set_route(agv, origin, turn)
        if route and not self.slots.barred_s(agv)[route.slot]:
            settled = route[1:]
        way = self._search(agv, origin, turn, isinstance(origin, Handover), *settled)
        assert way, "a leg from a place is never refused"
        self.reserve(agv, way.slot)
        if _drives_second(origin, turn):
            self._chosen_s[agv] = self._clock.now_s
            return way
        return way if settled[0] != FREE else way._replace(second_lane=None)

    def way_in(self, agv: int, way: Way, turn: Turn, reverse: bool) -> Way:
        now_s = self._clock.now_s
        if self._chosen_s[agv] == now_s or way.start_s > now_s:
            return way._replace(start_s=0.0)
        lane = FREE if way.second_lane is None or self.detours else way.second_lane
        return self._search(agv, None, turn, reverse, way.slot, 0, lane) or way._replace(start_s=0.0)

    def way_to_park(self, agv: int, origin: Place) -> Way:
        self._choosing.stakes[agv] = (0.0, math.inf, 0.0)
        return super().way_to_park(agv, origin)

    def _search(
        self, agv: int, origin: Place | None, turn: Turn, reverse: bool, slot: int, first: int, second: int
    ) -> Way | None:
        """With no `origin`, the AGV is in its slot or on its way there. None if it may not yet drive on."""
        task, now_s, granted, stakes = turn.task, self._clock.now_s, _drives_second(origin, turn), self._choosing.stakes
        if isinstance(turn.place, Handover):
            outlook, expected_s = self._turns.at_block(task, now_s), self._turns.expected.at_block_s
            left_s = self._work_left_s[task, "yard_start_s"]
        else:
            outlook, expected_s = self._turns.at_crane(task, now_s), self._turns.expected.at_crane_s
            left_s = self._work_left_s[task, "quay_start_s"]
        last = self.detours.reaching(turn.place, turn.loaded)
        leaving = last if origin is None else self.detours.leaving(origin, turn.loaded)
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
            barred_s=self.slots.barred_s(agv, turn.place),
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
        if not self._find_way(*arguments):
            return None
        slot, first, second, rival, pause_s, expected_s[task], *_ = self._choosing.options.item(0)
        stakes["due_s"][agv] = outlook.due_s if granted else max(outlook.turn_s, outlook.due_s - last.best_s[slot])
        return Way(slot, first, second, now_s + pause_s if pause_s else 0.0, rival)


def _drives_second(origin: Place | None, turn: Turn) -> bool:
    """Whether the leg from the slot is set now. An AGV that turns back in its slot must first come to rest there."""
    return turn.granted.fired and not (origin and turns_back(origin, turn.place))
