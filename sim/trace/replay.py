"""Reads a run at any time. The answer depends on the time alone, so playing, rewinding and jumping agree."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from agents.records import Holder
from layouts.cargo.moves import Move
from layouts.terminal.parts import AGV_DECK_M, BOX_HEIGHT_M, PLATFORM_HEIGHT_M, Point
from layouts.yard.stock import NO_BOX
from sim.trace.lookup import Cursor, Lookup
from sim.trace.lookup import Indices as Indices
from sim.trace.run import Run, Table
from sim.trace.yard_history import YardHistory

Floats = NDArray[np.float64]

RACK_LIFT_M = 0.7
"""How far an AGV raises a box above its deck, to take it clear of a rack."""

_SETTLING_M = 5.0
"""Once it is out of the rack, it lowers the box within this distance."""

_IS_UNDER_WAY = np.array([holder not in (Holder.STACK, Holder.SHIP, Holder.OTHER_MOVE) for holder in Holder])


class Poses(NamedTuple):
    x_m: Floats
    y_m: Floats
    heading_rad: Floats  # of the body, which never flips
    course_rad: Floats  # the way that it drives, or last drove
    speed_m_s: Floats
    odometer_m: Floats


class BoxPlace(NamedTuple):
    x_m: float
    y_m: float
    z_m: float  # of the underside, above the quay
    heading_rad: float


class BoxPlaces(NamedTuple):
    holder: NDArray[np.int8]
    x_m: Floats
    y_m: Floats
    z_m: Floats  # of the underside, above the quay
    heading_rad: Floats


def advance(rows: Table, distance_m: Floats) -> tuple[Floats, Floats, Floats]:
    """x, y and course after some distance from the start of each row of motion."""
    turn = rows["curvature_per_m"] * distance_m
    chord = distance_m * np.sinc(turn / (2 * np.pi))
    middle = rows["course_rad"] + turn / 2
    return rows["x_m"] + chord * np.cos(middle), rows["y_m"] + chord * np.sin(middle), rows["course_rad"] + turn


class Replay:
    """It remembers its place, to be quick from one frame to the next, so each thread needs its own."""

    def __init__(self, run: Run) -> None:
        self.run = run
        kinds, units = np.array([unit.kind for unit in run.units]), np.arange(len(run.units))
        self.agvs, self.armgs, self.portals, self.mains, self.gantries = (
            np.flatnonzero(kinds == kind) for kind in ("agv", "armg", "portal", "main", "gantry")
        )
        self._motion, self._states = Cursor(run.motion, "agv", self.agvs), Cursor(run.states, "unit", units)
        self._keyframes = Cursor(run.keyframes, "unit", units[len(self.agvs) :])
        self._custody = Cursor(run.custody, "box", np.arange(len(run.boxes)))
        self._holders: NDArray[np.int8] = np.ascontiguousarray(run.custody["holder"])
        self._rides_on = units.copy()
        self._rides_on[self.portals] = self._rides_on[self.mains] = self.gantries
        self._last_poses: tuple[float, Poses | None] = math.nan, None
        self._last_spreaders: tuple[float, tuple[Floats, Floats, Floats] | None] = math.nan, None

    def poses(self, time_s: ArrayLike, agvs: ArrayLike | None = None) -> Poses:
        """Every AGV at one time, or any AGVs at any times: the two arguments broadcast."""
        is_whole, agvs = agvs is None, self.agvs if agvs is None else np.asarray(agvs)
        if isinstance(time_s, float | int) and (is_whole or time_s == self._last_poses[0]):
            return Poses._make([column[agvs] for column in self._all_poses(time_s)])
        time_s = np.clip(time_s, 0, self.run.makespan_s)
        return self._poses(self._motion.find(agvs, time_s), time_s)

    def state_rows(self, time_s: ArrayLike, units: ArrayLike | None = None) -> Indices:
        """Indices into `run.states`: for every unit at one time, or for any units at any times."""
        if units is None and isinstance(time_s, float | int):
            return self._states.at(time_s)
        return self._states.find(np.arange(len(self.run.units)) if units is None else units, time_s)

    def spreaders(self, time_s: ArrayLike, units: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """x, y and z of the spreaders of ARMGs and trolleys. Of a gantry, x alone means anything."""
        units = np.asarray(units)
        if isinstance(time_s, float | int):
            (x, y, z), first = self._all_spreaders(time_s), len(self.agvs)
            return x[self._rides_on[units] - first], y[units - first], z[units - first]
        time_s = np.clip(time_s, 0, self.run.makespan_s)
        _, y, z = self._between_keyframes(self._keyframes.find(units, time_s), time_s)
        x, _, _ = self._between_keyframes(self._keyframes.find(self._rides_on[units], time_s), time_s)
        return x, y, z

    def spreader(self, time_s: float, unit: int) -> tuple[float, float, float]:
        """The same for one unit, at a fraction of the cost."""
        (x, y, z), first = self._all_spreaders(time_s), len(self.agvs)
        return float(x[self._rides_on[unit] - first]), float(y[unit - first]), float(z[unit - first])

    def holders(self, time_s: float) -> NDArray[np.int8]:
        """The `Holder` of every box. Unlike in `run.custody`, one that is being reshuffled is with its ARMG."""
        holders = self._holders.take(self._custody.at(time_s))
        if len(self.yard.digs):
            boxes = self.yard.box_of[self.yard.hanging(time_s)["stock"]]
            holders[boxes[boxes != NO_BOX]] = Holder.ARMG
        return holders

    def box_places(self, time_s: float) -> BoxPlaces:
        """Where each box is, and each set of hatch covers. Draw none whose holder is OTHER_MOVE."""
        holder = self.holders(time_s)
        places, stacked = self._cells.copy(), np.flatnonzero(holder == Holder.STACK.value)
        stays = self.yard.stay_of(self.yard.stock_of[stacked], time_s)
        places[:, stacked] = stays["x_m"], stays["y_m"], stays["z_m"], np.full(len(stays), math.pi / 2)
        for box in self.under_way(holder).tolist():
            places[:, box] = self.box_place(box, int(holder[box]), time_s)
        return BoxPlaces(holder, *places)

    @staticmethod
    def under_way(holders: NDArray[np.int8]) -> Indices:
        """The boxes that are in no stack and no ship, given the `holders` of all."""
        return _IS_UNDER_WAY.take(holders).nonzero()[0]

    def box_place(self, box: int, holder: int, time_s: float) -> BoxPlace:
        """Where one box is, given its holder at that time."""
        run, row = self.run, self.run.boxes[box]
        if holder == Holder.AGV:
            poses, agv, ahead_m = self._all_poses(time_s), row["agv"], float(self.ahead_on_deck_m[box])
            x_m, y_m, heading = float(poses.x_m[agv]), float(poses.y_m[agv]), float(poses.heading_rad[agv])
            z_m = AGV_DECK_M + self._raised_m(box, time_s)
            return BoxPlace(x_m + ahead_m * math.cos(heading), y_m + ahead_m * math.sin(heading), z_m, heading)
        if holder == Holder.ARMG:
            return BoxPlace(*self.spreader(time_s, self.armgs[row["block"]]), math.pi / 2)
        if holder in (Holder.PORTAL, Holder.PLATFORM, Holder.MAIN):
            crane = row["quay_crane"]
            x_m, y_m, z_m = self.spreader(time_s, (self.portals if holder == Holder.PORTAL else self.mains)[crane])
            if holder == Holder.PLATFORM:
                y_m, z_m = run.terminal.quay_cranes[crane].platform_y_m[row["platform_slot"]], PLATFORM_HEIGHT_M
            return BoxPlace(x_m + float(row["ship_x_m"] - run.stop_x_m[box]), y_m, z_m, 0.0)
        if holder == Holder.RACK:
            x_m, y_m = self.rack_places[int(self._custody.at(time_s)[box])]
            return BoxPlace(x_m, y_m, AGV_DECK_M + self._raised_m(box, time_s), math.pi / 2)
        if holder == Holder.QUAY:
            return BoxPlace(float(row["ship_x_m"]), run.terminal.covers_y_m, 0.0, 0.0)
        if holder == Holder.STACK:
            return self.stock_place(int(self.yard.stock_of[box]), time_s)
        return BoxPlace(*self._cells[:, box].tolist())

    def stock_place(self, stock: int, time_s: float) -> BoxPlace:
        """Where a box of the stock is, while it stands in its block or is being reshuffled."""
        stay = self.yard.stay_of(stock, time_s)
        if time_s >= stay["end_s"]:
            return BoxPlace(*self.spreader(time_s, self.armgs[stay["block"]]), math.pi / 2)
        return BoxPlace(float(stay["x_m"]), float(stay["y_m"]), float(stay["z_m"]), math.pi / 2)

    def _raised_m(self, box: int, time_s: float) -> float:
        """An AGV raises a load off its rack and drives out, or drives in with a discharge raised and lowers it."""
        if not self.run.terminal.racks:
            return 0.0
        row, times = self.run.boxes[box], self.run.actual[box]
        start_s, end_s = float(times["yard_start_s"]), float(times["yard_end_s"])
        if math.isnan(end_s):
            return 0.0
        done = min(max((time_s - start_s) / (end_s - start_s), 0), 1) if end_s > start_s else float(time_s >= end_s)
        away_m = abs(self._all_poses(time_s).odometer_m[row["agv"]] - self._odometer_at_rack_m[box])
        near = min(max(1 - (away_m - self.run.terminal.vehicle.length_m) / _SETTLING_M, 0), 1)
        return float(RACK_LIFT_M * near * (done if row["move"] == Move.LOAD else 1 - done))

    def claimed_to_m(self, time_s: float) -> Floats:
        """For every AGV, the reading of its odometer as far as which it holds its route."""
        return self.run.claims["odometer_m"][self._claims.at(time_s)].astype(float)

    def path(self, agvs: ArrayLike, odometer_m: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """x, y and course of AGVs at readings of their odometers, past or still to come."""
        odometer_m = np.clip(odometer_m, 0, self._driven_m[np.asarray(agvs)])
        rows = self.run.motion.take(self._odometer(agvs, odometer_m))
        return advance(rows, odometer_m - rows["odometer_m"])

    def _all_poses(self, time_s: float) -> Poses:
        then_s, poses = self._last_poses
        if poses is None or then_s != time_s:
            within_s = min(max(time_s, 0), self.run.makespan_s)
            self._last_poses = time_s, (poses := self._poses(self._motion.at(within_s), within_s))
        return poses

    def _all_spreaders(self, time_s: float) -> tuple[Floats, Floats, Floats]:
        then_s, places = self._last_spreaders
        if places is None or then_s != time_s:
            within_s = min(max(time_s, 0), self.run.makespan_s)
            self._last_spreaders = time_s, (places := self._between_keyframes(self._keyframes.at(within_s), within_s))
        return places

    def _poses(self, row: Indices, time_s: float | Floats) -> Poses:
        rows = self.run.motion.take(row)  # For a structured array this is several times as quick as indexing.
        elapsed = time_s - rows["start_s"]
        speed = rows["speed_m_s"] + rows["acceleration_m_s2"] * elapsed
        distance = (rows["speed_m_s"] + speed) / 2 * elapsed
        x, y, course = advance(rows, distance)
        return Poses(
            x, y, course + np.pi * rows["reversed"], course, np.maximum(speed, 0), rows["odometer_m"] + distance
        )

    def _between_keyframes(self, row: Indices, time_s: float | Floats) -> tuple[Floats, Floats, Floats]:
        frames = self.run.keyframes
        before, after = frames.take(row), frames.take(np.minimum(row + 1, len(frames) - 1))
        span = after["start_s"] - before["start_s"]
        moving = (after["unit"] == before["unit"]) & (span > 0)
        share = np.where(moving, (time_s - before["start_s"]) / np.where(moving, span, 1), 0)
        x, y, z = (before[axis] + share * (after[axis] - before[axis]) for axis in ("x_m", "y_m", "z_m"))
        return x, y, z

    @cached_property
    def _claims(self) -> Cursor:
        return Cursor(self.run.claims, "agv", self.agvs)

    @cached_property
    def _odometer(self) -> Lookup:
        return Lookup(self.run.motion["agv"], self.run.motion["odometer_m"])

    @cached_property
    def _driven_m(self) -> Floats:
        return self.poses(self.run.makespan_s).odometer_m

    @cached_property
    def ahead_on_deck_m(self) -> Floats:
        """How far each twin lies from the middle of its AGV, along the body. At the crane it is opposite its cell."""
        run, ahead_m = self.run, np.zeros(len(self.run.boxes))
        twins = np.flatnonzero(run.boxes["twin"])
        under_crane = self.poses(np.nan_to_num(run.actual["quay_start_s"][twins]), run.boxes["agv"][twins])
        ahead_m[twins] = np.copysign(1, np.cos(under_crane.heading_rad)) * (run.boxes["ship_x_m"] - run.stop_x_m)[twins]
        return ahead_m

    @cached_property
    def yard(self) -> YardHistory:
        return YardHistory(self.run)

    @cached_property
    def rack_places(self) -> dict[int, Point]:
        """For each row of custody on a rack: where the ARMG let go of the load, or the AGV stood with the discharge."""
        rows = np.flatnonzero(self._holders == Holder.RACK)
        box, start_s = self.run.custody["box"][rows], self.run.custody["start_s"][rows]
        poses = self.poses(start_s, self.run.boxes["agv"][box])
        on_deck = poses.x_m + 1j * poses.y_m + self.ahead_on_deck_m[box] * np.exp(1j * poses.heading_rad)
        x_m, y_m, _ = self.spreaders(start_s, self.armgs[self.run.boxes["block"][box]])
        places = np.where(self._holders[rows - 1] == Holder.ARMG, x_m + 1j * y_m, on_deck)
        return {row: (place.real, place.imag) for row, place in zip(rows.tolist(), places.tolist(), strict=True)}

    @cached_property
    def _odometer_at_rack_m(self) -> Floats:
        agvs = np.maximum(self.run.boxes["agv"], 0)
        return self.poses(np.nan_to_num(self.run.actual["yard_start_s"]), agvs).odometer_m

    @cached_property
    def _cells(self) -> Floats:
        """The x, y, z and heading of every box in its cell."""
        boxes, hold_tiers = self.run.boxes, np.array([ship.hold_tiers for ship in self.run.terminal.ships])
        z_m = (boxes["ship_tier"] - hold_tiers[boxes["ship"]]) * BOX_HEIGHT_M
        return np.stack([boxes["ship_x_m"], boxes["ship_y_m"], z_m, np.zeros(len(boxes))])
