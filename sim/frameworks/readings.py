"""Reads a simulation at the time that it has come to: where its machines are, what they do, and the totals so far.

A crane writes down a whole move as it begins, so logs and keyframes run ahead of the clock.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import partial
from operator import itemgetter
from typing import Any

from agents.records import State
from agents.state.actor import Actor
from layouts.terminal.parts import Point
from sim.analysis.moves import kinds_of_boxes
from sim.engine.simulation import Simulation
from sim.engine.tracing import INSTANT_S
from sim.frameworks.machine import MachineReading

_TIME = itemgetter(0)


def read_machines(simulation: Simulation) -> Iterator[MachineReading]:
    for name, kind, (x_m, y_m), state in _machines(simulation):
        yield MachineReading(name, kind, (float(x_m), float(y_m)), state.name.lower())


def _machines(simulation: Simulation) -> Iterator[tuple[str, str, Point, State]]:
    """A crane is where its spreader is. A quay crane does what its main trolley does, unless its gantry travels."""
    agents, time_s, terminal = simulation.agents, simulation.time_s, simulation.problem.layout.terminal
    for agv, name in zip(agents.agvs, terminal.agvs, strict=True):
        yield name, "agv", agents.traffic.position(agv.index, time_s), _state(agv.actor, time_s)
    for armg in agents.armgs:
        yield armg.block.armg, "armg", _spreader(armg.actor, time_s), _state(armg.actor, time_s)
    for crane in agents.quay_cranes:
        gantry, main = crane.gantry, crane.main.actor
        state = State.TRAVELLING if _state(gantry, time_s) is State.TRAVELLING else _state(main, time_s)
        yield crane.crane.name, "quay_crane", (_spreader(gantry, time_s)[0], _spreader(main, time_s)[1]), state


def _state(actor: Actor, time_s: float) -> State:
    if actor.is_broken_at(time_s):
        return State.BROKEN
    return State(actor.log[bisect_right(actor.log, time_s, key=_TIME) - 1][1])


def _spreader(actor: Actor, time_s: float) -> Point:
    index = bisect_right(actor.keyframes, time_s, key=_TIME)
    start_s, x_m, y_m, _ = actor.keyframes[index - 1]
    if index == len(actor.keyframes):
        return x_m, y_m
    end_s, to_x_m, to_y_m, _ = actor.keyframes[index]
    share = (time_s - start_s) / (end_s - start_s)
    return x_m + share * (to_x_m - x_m), y_m + share * (to_y_m - y_m)


class RunningTotals:
    """The measures that a model collects at every step. Each `update` reads only what is new, unlike `measure`."""

    NAMES = ("containers_loaded", "containers_discharged", "blocking_count", "blocked_s")

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self.containers_loaded = self.containers_discharged = self.blocking_count = 0
        self.blocked_s = self._read_to_s = 0.0
        self._blocked_until_s = [-math.inf] * len(simulation.agents.agvs)
        self._listen()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._listen()

    def _listen(self) -> None:
        kinds = kinds_of_boxes(self._simulation.rows.table)
        for task in self._simulation.agents.tasks:
            if not task.done.fired:
                rows = [box.row for box in task.boxes]
                counts = int(kinds.loaded[rows].sum()), int(kinds.discharged[rows].sum())
                task.done.listeners.append(partial(self._count_boxes, *counts))

    def update(self) -> None:
        from_s, to_s = self._read_to_s, self._simulation.time_s
        for agv, log in enumerate(one.actor.log for one in self._simulation.agents.agvs):
            rows = log[bisect_right(log, from_s, key=_TIME) - 1 :]
            for row, next_s in zip(rows, [*map(_TIME, rows[1:]), to_s], strict=True):
                start_s, end_s = max(row[0], from_s), min(next_s, to_s)
                if row[1] == State.BLOCKED and end_s - start_s > INSTANT_S:
                    self.blocking_count += start_s - self._blocked_until_s[agv] > INSTANT_S
                    self.blocked_s += end_s - start_s
                    self._blocked_until_s[agv] = end_s
        self._read_to_s = to_s

    def _count_boxes(self, loaded: int, discharged: int) -> None:
        self.containers_loaded += loaded
        self.containers_discharged += discharged
