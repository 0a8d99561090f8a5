"""Puts the ways on offer to a user's function, one leg at a time."""

import numpy as np

from agents.clock import Clock
from agents.routing.detours import SHUT_S
from agents.routing.nearest import Nearest
from agents.routing.offers import Rule, Way, WaysIn, WaysOut
from agents.routing.view import MOST_PAUSE_S, ChooseLeg, Leg, RouteView
from agents.traffic.control import Traffic
from agents.traffic.sights import Sights
from layouts.routing.paths import Floats
from layouts.routing.routes import Handover, Legs, Place
from layouts.terminal.parts import Terminal


class OwnRule(Rule):
    """`choose` must answer with one of the view's choices, with a pause of 0 or more."""

    def __init__(self, choose: ChooseLeg, nearest: Nearest, terminal: Terminal, traffic: Traffic, clock: Clock) -> None:
        self._choose, self._nearest, self._terminal, self._clock = choose, nearest, terminal, clock
        self._sights, self._drivers = Sights(terminal, traffic, clock), traffic.fleet.drivers
        self._lane_names = {kind: [lane.name for lane in terminal.lanes_of(kind)] for kind in ("pass", "highway")}
        self.pauses_cut = 0

    def way_out(self, ways: WaysOut) -> Way:
        usual, onward_s = self._nearest.way_out(ways), ways.second.best_s + ways.barred_s
        first = usual.slot, usual.first_lane or 0
        slot, lane, start_s = self._ask(ways, ways.origin, ways.first, onward_s, first, bool(ways.only_route))
        return Way(slot, lane, usual.second_lane if (slot, lane) == first else None, start_s)

    def way_in(self, ways: WaysIn) -> Way | None:
        so_far, drive_s, usual = ways.so_far, ways.second.times_s, self._nearest.way_in(ways).second_lane
        onward_s = np.full(len(drive_s), np.inf)
        onward_s[so_far.slot] = 0
        first = so_far.slot, int(drive_s[so_far.slot].argmin()) if usual is None else usual
        _, lane, start_s = self._ask(ways, ways.turn.place, ways.second, onward_s, first, ways.is_set)
        if start_s and self._drivers["start_s"][ways.agv] > self._clock.now_s:  # A driver keeps one pause at a time.
            return None
        return so_far._replace(second_lane=lane, start_s=start_s)

    def _ask(
        self,
        ways: WaysOut | WaysIn,
        place: Place,
        legs: Legs,
        onward_s: Floats,
        usual: tuple[int, int],
        is_set: bool,
    ) -> tuple[int, int, float]:
        """The slot and the lane of a leg to or from `place`, and when it may begin: 0 for at once."""
        terminal, turn, total_s = self._terminal, ways.turn, legs.times_s + onward_s[:, None]
        # A way that a broken AGV shuts is on offer only if all are.
        slots, lanes = np.nonzero(total_s < (total_s[usual] // SHUT_S + 1) * SHUT_S)
        order = np.argsort(total_s[slots, lanes], kind="stable")
        pairs = [usual] if is_set else list(zip(slots[order].tolist(), lanes[order].tolist(), strict=True))
        names = self._lane_names["highway" if isinstance(place, Handover) else "pass"]
        drives_s, onwards_s = legs.times_s.tolist(), onward_s.tolist()
        choices = []
        for number, (slot, lane) in enumerate(pairs):
            name, x_m = terminal.slots[slot].name, terminal.slots[slot].x_m
            along = names[lane] if abs(legs.end.gate_x_m - x_m) >= 2 * legs.end.radius_m else None
            choices.append(Leg(number, name, x_m, along, drives_s[slot][lane] % SHUT_S, onwards_s[slot] % SHUT_S))
        goal = turn.place
        machine = terminal.blocks[goal.block] if isinstance(goal, Handover) else terminal.quay_cranes[goal.crane]
        view = RouteView(
            time_s=self._clock.now_s,
            agv=terminal.agvs[ways.agv],
            is_loaded=turn.loaded,
            goal=machine.name,
            goal_x_m=machine.x_m if isinstance(goal, Handover) else goal.x_m,
            has_turn=turn.granted.fired,
            leaves_slot=isinstance(ways, WaysIn),
            choices=tuple(choices),
            nearest=choices[pairs.index(usual)],
            _sights=self._sights,
        )
        leg = self._choose(view)
        self.pauses_cut += leg.pause_s > MOST_PAUSE_S
        slot, lane = pairs[leg.number]
        return slot, lane, view.time_s + min(leg.pause_s, MOST_PAUSE_S) if leg.pause_s else 0.0
