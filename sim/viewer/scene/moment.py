"""Where every machine is at one time, what state it is in and what it holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from agents.records import NOBODY, Activity, Holder, State
from layouts.terminal.parts import PLATFORM_HEIGHT_M, Point, Terminal
from layouts.yard.stock import NO_BOX, points_m
from sim.analysis.shown_states import with_digging
from sim.trace.replay import Floats, Indices, Replay


class MachinePose(NamedTuple):
    """The place, state and load of an AGV, or of the spreader of an ARMG or a trolley."""

    unit: int
    x_m: float
    y_m: float
    z_m: float
    state: int
    box: int  # or NOBODY
    twin: int = NOBODY  # the second box, while it holds two
    course_rad: float = 0
    heading_rad: float = 0
    other: int = NOBODY  # the row in the stock of a box that an ARMG holds, and that stays in the yard

    @property
    def is_loaded(self) -> bool:
        return self.box != NOBODY or self.other != NOBODY


class Parked(NamedTuple):
    """A box on a crane's platform or on a rack, or hatch covers on the quay."""

    box: int
    x_m: float
    y_m: float


class Dig(NamedTuple):
    """A reshuffle that an ARMG is making."""

    block: int
    load: int  # the box that it digs for
    length_ft: int  # of the box that it moves
    goal_m: Point | None  # None once the box stands there


@dataclass(frozen=True, slots=True, eq=False)
class Moment:
    """All the machines, the boxes on the platforms and the racks, and the hatch covers on the quay, at one time."""

    time_s: float
    agvs: list[MachinePose]
    armgs: list[MachinePose]
    portals: list[MachinePose]
    mains: list[MachinePose]
    platforms: list[Parked]
    covers: list[Parked]
    odometer_m: Floats  # of each AGV
    state_rows: Indices  # of each unit
    racks: Sequence[Parked] = ()
    digs: Sequence[Dig] = ()

    @property
    def machines(self) -> list[MachinePose]:
        """Every machine, from the highest above the ground to the lowest."""
        return [*self.mains, *self.portals, *self.armgs, *self.agvs]


def at_rest(terminal: Terminal) -> Moment:
    """A terminal with no run: its cranes stand idle, and it has no AGVs yet."""

    def idle(x_m: float, y_m: float) -> MachinePose:
        return MachinePose(NOBODY, x_m, y_m, PLATFORM_HEIGHT_M, State.IDLE, NOBODY)

    armgs = [idle(block.x_m, block.handover_y_m) for block in terminal.blocks]
    portals = [idle(crane.x_m, crane.stop_y_m) for crane in terminal.quay_cranes]
    mains = [idle(crane.x_m, crane.platform_y_m[-1]) for crane in terminal.quay_cranes]
    return Moment(0, [], armgs, portals, mains, [], [], np.zeros(0), np.zeros(0, np.intp))


class Moments:
    """Reads the `Moment` at any time from a run's replay."""

    def __init__(self, replay: Replay) -> None:
        self._replay = replay
        custody = replay.run.custody
        self._on_quay = custody[custody["holder"] == Holder.QUAY][["box", "start_s", "end_s"]].tolist()
        on_racks = custody[list(replay.rack_places)]
        self._racked = [
            Parked(box, *at) for box, at in zip(on_racks["box"].tolist(), replay.rack_places.values(), strict=True)
        ]
        self._racked_s = on_racks["start_s"], on_racks["end_s"]
        holders = {
            Holder.ARMG: replay.armgs,
            Holder.AGV: replay.agvs,
            Holder.PORTAL: replay.portals,
            Holder.PLATFORM: replay.gantries,
            Holder.MAIN: replay.mains,
        }
        rows = custody[np.isin(custody["holder"], list(holders))]
        self._start_s, self._end_s, self._box = (rows[name].copy() for name in ("start_s", "end_s", "box"))
        self._holding = np.zeros(len(rows), np.intp)
        for holder, units in holders.items():
            theirs = rows["holder"] == holder
            self._holding[theirs] = units[rows["index"][theirs]]
        self._on_platform = rows["holder"] == Holder.PLATFORM
        run, along_m = replay.run, (replay.run.boxes["ship_x_m"] - replay.run.stop_x_m).tolist()
        self._on_its_platform = [
            (crane, along_m[box], run.terminal.quay_cranes[crane].platform_y_m[slot])
            for box, (crane, slot) in enumerate(run.boxes[["quay_crane", "platform_slot"]].tolist())
        ]
        self._hoists = np.concatenate([replay.armgs, replay.portals, replay.mains])
        self._zeros = np.zeros(len(run.units))
        self._changes_s, self._cargo = np.union1d(self._start_s, self._end_s), lru_cache(1)(self._find_cargo)

    def at(self, time_s: float) -> Moment:
        replay, run = self._replay, self._replay.run
        time_s = min(max(time_s, 0.0), run.makespan_s)
        held, twin, on_platforms = self._cargo(self._changes_s.searchsorted(time_s, "right"))
        rows = replay.state_rows(time_s)
        states = run.states["state"][rows]
        if time_s >= run.makespan_s and run.stall is None:
            states = np.full_like(states, State.IDLE)
        poses, agvs, hoists = replay.poses(time_s), replay.agvs, self._hoists
        x_m, y_m, z_m = replay.spreaders(time_s, hoists)
        driving = _machines(
            agvs,
            poses.x_m,
            poses.y_m,
            self._zeros[agvs],
            states[agvs],
            held[agvs],
            twin[agvs],
            poses.course_rad,
            poses.heading_rad,
        )
        unturned = self._zeros[hoists]
        hanging = _machines(hoists, x_m, y_m, z_m, states[hoists], held[hoists], twin[hoists], unturned, unturned)
        blocks, cranes = len(replay.armgs), len(replay.mains)
        armgs, portals, mains = hanging[:blocks], hanging[blocks : blocks + cranes], hanging[blocks + cranes :]
        platforms = [Parked(box, mains[crane].x_m + along_m, y_m) for box, crane, along_m, y_m in on_platforms]
        covers = [
            Parked(box, float(run.boxes["ship_x_m"][box]), run.terminal.covers_y_m)
            for box, start_s, end_s in self._on_quay
            if start_s <= time_s < end_s
        ]
        digs = self._dig(armgs, rows, time_s) if len(replay.yard.digs) else []
        racks = self._on_racks(time_s) if self._racked else []
        return Moment(time_s, driving, armgs, portals, mains, platforms, covers, poses.odometer_m, rows, racks, digs)

    def _on_racks(self, time_s: float) -> list[Parked]:
        start_s, end_s = self._racked_s
        return [self._racked[one] for one in np.flatnonzero((start_s <= time_s) & (time_s < end_s)).tolist()]

    def _dig(self, armgs: list[MachinePose], rows: Indices, time_s: float) -> list[Dig]:
        """Gives the ARMGs that dig their state and their boxes, and returns what they dig."""
        replay, yard, digs = self._replay, self._replay.yard, []
        for stock, block in yard.hanging(time_s)[["stock", "block"]].tolist():
            box = int(yard.box_of[stock])
            armgs[block] = armgs[block]._replace(other=stock) if box == NO_BOX else armgs[block]._replace(box=box)
        states = replay.run.states.take(rows[replay.armgs])
        shown = with_digging(np.array([armg.state for armg in armgs]), states).tolist()
        for block in np.flatnonzero(states["task"] == Activity.DIG.value).tolist():
            armgs[block] = armgs[block]._replace(state=shown[block])
            if (dig := yard.dig_in(states[block], time_s)) is not None:
                x_m, y_m = points_m(replay.run.terminal.blocks, block, int(dig["to_bay"]), int(dig["to_row"]))
                goal_m = (float(x_m), float(y_m)) if time_s < dig["set_s"] < np.inf else None
                digs.append(Dig(block, int(dig["box"]), int(yard.stock.boxes["length_ft"][dig["stock"]]), goal_m))
        return digs

    def _find_cargo(self, changes: int) -> tuple[Indices, Indices, list[tuple[int, int, float, float]]]:
        """After so many `_changes_s`: the box and the twin that each unit holds, and the boxes on the platforms."""
        time_s = self._changes_s[changes - 1] if changes else -1.0
        now = ((self._start_s <= time_s) & (time_s < self._end_s)).nonzero()[0]
        held, twin = ([NOBODY] * len(self._zeros) for _ in range(2))
        for unit, box in zip(self._holding[now].tolist(), self._box[now].tolist(), strict=True):
            (held if held[unit] == NOBODY else twin)[unit] = box
        parked = [(box, *self._on_its_platform[box]) for box in self._box[now[self._on_platform[now]]].tolist()]
        return np.array(held), np.array(twin), parked


def _machines(*columns: np.ndarray) -> list[MachinePose]:
    rows = zip(*[column.tolist() for column in columns], repeat(NOBODY), strict=False)
    return list(map(tuple.__new__, repeat(MachinePose), rows))  # This is a third of the cost of `MachinePose(*row)`.
