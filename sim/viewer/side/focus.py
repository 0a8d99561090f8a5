"""Chooses what a crane's side view shows: which bay, which block and row of the yard, and which AGVs."""

from functools import cache
from typing import NamedTuple

import numpy as np

from agents.records import NOBODY, Holder
from layouts.base.errors import InputError, did_you_mean, name_range
from layouts.cargo.moves import Move
from layouts.terminal.parts import Terminal
from layouts.yard.stock import NO_BOX
from sim.trace.replay import Floats, Indices, Poses, Replay
from sim.viewer.options import Subject

_LEAVING_S = 12.0
"""A block stays in view for this long after its part in a lift is over."""

_LEAST_STAY_S = 60.0
"""A block that would be in view for less than this is passed over, or the yard would flicker in a video."""

_NEAR_M = 25.0
_ENDS = ["from_row", "to_row", "lifted_s", "set_s"]


class Bay(NamedTuple):
    ship: int
    number: int
    x_m: float


def crane_named(terminal: Terminal, name: str) -> int:
    """The quay crane of that name, in any letter case; an InputError if there is none."""
    names = [crane.name for crane in terminal.quay_cranes]
    for index, known in enumerate(names):
        if known.casefold() == name.strip().casefold():
            return index
    raise InputError(
        f'There is no quay crane "{name}" to show from the side.{did_you_mean(name, names)} '
        f"This run has {name_range(names)}."
    )


class SideFocus:
    """A crane's boxes come from many blocks. The one in view is that of its next lift to be finished in the yard."""

    def __init__(self, replay: Replay) -> None:
        self._replay, self._run = replay, replay.run
        self._bays = [
            Bay(index, number, x_m)
            for index, ship in enumerate(self._run.terminal.ships)
            for number, x_m in zip(ship.bay_numbers, ship.bays_x_m, strict=True)
        ]
        self._bays_x_m = np.array([bay.x_m for bay in self._bays])
        custody = self._run.custody
        self._in_yard = custody[custody["holder"] == Holder.ARMG]
        self._at_quay = custody[custody["holder"] == Holder.PORTAL]
        self._blocks_of, self._rows_of = cache(self._blocks), cache(self._rows)
        self._handovers_of = cache(self._handovers)

    def bay(self, x_m: float) -> Bay:
        return self._bays[int(np.abs(self._bays_x_m - x_m).argmin())]

    def block(self, time_s: float, crane: int, crane_x_m: float, selection: Subject | None) -> int:
        """A selected box or ARMG brings its own block into view."""
        run = self._run
        if selection and selection.kind == "box" and run.boxes["move"][selection.index] != Move.HATCH:
            return int(run.boxes["block"][selection.index])
        if selection and selection.kind == "stock":
            return int(self._replay.yard.stock.boxes["block"][selection.index])
        if selection and selection.kind == "unit" and run.units[selection.index].kind == "armg":
            return run.units[selection.index].index
        until_s, blocks = self._blocks_of(crane)
        if not blocks:
            return int(np.argmin([abs(block.x_m - crane_x_m) for block in run.terminal.blocks]))
        return blocks[min(int(np.searchsorted(until_s, time_s)), len(blocks) - 1)]

    def row(self, time_s: float, block: int, selected: int = NO_BOX) -> int:
        """The block is cut through the `selected` box of the stock, or else where its ARMG works or will work next."""
        if selected != NO_BOX and (stay := self._replay.yard.stay_of(selected, time_s))["end_s"] > time_s:
            return int(stay["row"])
        until_s, rows = self._rows_of(block)
        return rows[min(int(until_s.searchsorted(time_s)), len(rows) - 1)] if rows else 1

    def agvs_of(self, time_s: float, crane: int, crane_x_m: float, poses: Poses, lifts: Indices) -> list[int]:
        """The AGVs whose lift is for this crane, and the last that it served until that has driven off.

        `lifts` has the box that each AGV's state names. They come in the order in which the crane will serve them.
        """
        boxes = self._run.boxes
        theirs = np.flatnonzero((lifts != NOBODY) & (boxes["quay_crane"][lifts] == crane))
        until_s, agvs, done_s = self._handovers_of(crane)
        due_s = done_s[lifts[theirs]]
        found: list[int] = theirs[np.lexsort((np.abs(due_s - time_s), due_s < time_s))].tolist()
        if served := int(until_s.searchsorted(time_s)):
            last = int(agvs[served - 1])
            if last not in found and abs(poses.x_m[last] - crane_x_m) < _NEAR_M and time_s - until_s[served - 1] < 60:
                found.append(last)
        return found

    def agvs_at(self, block: int, poses: Poses, lifts: Indices) -> list[int]:
        """The AGVs in a block's handover lanes or on their way in or out, whichever crane they work for.

        They come in the order in which the ARMG will serve them.
        """
        place, boxes = self._run.terminal.blocks[block], self._run.boxes
        reach_m = max(abs(x_m - place.x_m) for x_m in place.handover_x_m) + 6
        near = np.flatnonzero((np.abs(poses.x_m - place.x_m) < reach_m) & (poses.y_m > place.handover_y_m - 22))
        is_leaving = (poses.speed_m_s[near] > 0) & (np.sin(poses.course_rad[near]) < 0)
        return list(near[np.lexsort((lifts[near], boxes["yard_order"][lifts[near]], is_leaving))].tolist())

    def _blocks(self, crane: int) -> tuple[Floats, list[int]]:
        held = self._in_yard[self._run.boxes["quay_crane"][self._in_yard["box"]] == crane]
        held = held[held["end_s"].argsort()]
        until_s, blocks = [0.0], list[int]()
        for end_s, block in zip((held["end_s"] + _LEAVING_S).tolist(), held["index"].tolist(), strict=True):
            if blocks and block == blocks[-1]:
                until_s[-1] = end_s
            elif not blocks or end_s - until_s[-1] >= _LEAST_STAY_S:
                until_s.append(end_s)
                blocks.append(block)
        return np.array(until_s[1:]), blocks

    def _rows(self, block: int) -> tuple[Floats, list[int]]:
        """A row stays in view until the spreader has risen from the box that it let go, or with one for another row."""
        moves, frames = self._replay.yard.moves, self._run.keyframes
        ends = []
        for origin, goal, lifted_s, set_s in moves[moves["block"] == block][_ENDS].tolist():
            ends += [(lifted_s, origin)] * bool(origin and goal) + [(set_s, goal or origin)] * bool(goal or origin)
        steps_s = np.append(frames["start_s"][frames["unit"] == self._replay.armgs[block]], np.inf)
        risen = np.minimum(steps_s.searchsorted([end_s + 1e-6 for end_s, _ in ends]), len(steps_s) - 1)
        return steps_s[risen], [row for _, row in ends]

    def _handovers(self, crane: int) -> tuple[Floats, Indices, Floats]:
        """When each of a crane's handovers with an AGV ends, in order, and its AGV. Then that time for each box."""
        held, boxes = self._at_quay[self._at_quay["index"] == crane], self._run.boxes
        ends_s = np.where(boxes["move"][held["box"]] == Move.LOAD, held["start_s"], held["end_s"])
        by_box_s, order = np.full(len(boxes), np.inf), ends_s.argsort()
        by_box_s[held["box"]] = ends_s
        return ends_s[order], boxes["agv"][held["box"][order]], by_box_s
