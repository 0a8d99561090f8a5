"""Reads a run at any time. The answer depends on the time alone, so playing, rewinding and jumping agree."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from agents.records import Holder
from layouts.terminal.parts import AGV_DECK_M, BOX_HEIGHT_M, PLATFORM_HEIGHT_M
from sim.trace.run import Run, Table

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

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


class Lookup:
    """Finds, in a table sorted by owner and then by a value, each owner's last row that starts at or before a value."""

    def __init__(self, owners: NDArray[np.generic], starts: NDArray[np.generic]) -> None:
        # Complex numbers sort by their real part and then their imaginary part, with no loss of precision.
        self._keys = owners.astype(np.complex128)
        self._keys.imag = starts

    def __call__(self, owners: ArrayLike, values: ArrayLike) -> Indices:
        wanted = np.asarray(owners) + 1j * np.maximum(values, 0)
        return np.asarray(self._keys.searchsorted(wanted, "right") - 1)


class Cursor:
    """A `Lookup` of all owners at once. It searches only for those whose row has changed since it was last asked."""

    def __init__(self, table: Table, owner: str, owners: Indices) -> None:
        self.find, self._owners = Lookup(table[owner], table["start_s"]), owners
        self._owner_of, self._start_s = np.append(table[owner], -1), np.append(table["start_s"], 0)
        self._rows = np.zeros(len(owners), np.intp)
        self._from_s, self._until_s = np.zeros((2, len(owners)))
        self._all_from_s = self._all_until_s = 0.0

    def at(self, time_s: float) -> Indices:
        time_s = max(time_s, 0)
        if not self._all_from_s <= time_s < self._all_until_s:
            stale = ((time_s < self._from_s) | (time_s >= self._until_s)).nonzero()[0]
            owners = self._owners[stale]
            rows = self._rows[stale] = self.find(owners, time_s)
            self._from_s[stale] = np.where(self._owner_of[rows] == owners, self._start_s[rows], 0)
            self._until_s[stale] = np.where(self._owner_of[rows + 1] == owners, self._start_s[rows + 1], np.inf)
            self._all_from_s, self._all_until_s = self._from_s.max(initial=0), self._until_s.min(initial=np.inf)
        return self._rows.copy()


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
        """The `Holder` of every box."""
        return self._holders.take(self._custody.at(time_s))

    def box_places(self, time_s: float) -> BoxPlaces:
        """Where each box is, and each set of hatch covers. Draw none whose holder is OTHER_MOVE."""
        holder = self.holders(time_s)
        places = np.where(holder == Holder.STACK.value, *self._ends)
        for box in self.under_way(holder).tolist():
            places[:, box] = self.box_place(box, int(holder[box]), time_s)
        return BoxPlaces(holder, *places)

    @staticmethod
    def under_way(holders: NDArray[np.int8]) -> Indices:
        """The boxes that are in no stack and no ship, given the `holders` of all."""
        return _IS_UNDER_WAY.take(holders).nonzero()[0]

    def box_place(self, box: int, holder: int, time_s: float) -> BoxPlace:
        """Where one box is, given its holder at that time."""
        run, row, (in_stack, in_cell) = self.run, self.run.boxes[box], self._ends
        if holder == Holder.AGV:
            poses, agv, ahead_m = self._all_poses(time_s), row["agv"], float(self.ahead_on_deck_m[box])
            x_m, y_m, heading = float(poses.x_m[agv]), float(poses.y_m[agv]), float(poses.heading_rad[agv])
            return BoxPlace(x_m + ahead_m * math.cos(heading), y_m + ahead_m * math.sin(heading), AGV_DECK_M, heading)
        if holder == Holder.ARMG:
            return BoxPlace(*self.spreader(time_s, self.armgs[row["block"]]), math.pi / 2)
        if holder in (Holder.PORTAL, Holder.PLATFORM, Holder.MAIN):
            crane = row["quay_crane"]
            x_m, y_m, z_m = self.spreader(time_s, (self.portals if holder == Holder.PORTAL else self.mains)[crane])
            if holder == Holder.PLATFORM:
                y_m, z_m = run.terminal.quay_cranes[crane].platform_y_m[row["platform_slot"]], PLATFORM_HEIGHT_M
            return BoxPlace(x_m + float(row["ship_x_m"] - run.stop_x_m[box]), y_m, z_m, 0.0)
        if holder == Holder.RACK:
            return BoxPlace(*self._on_rack(box, time_s), AGV_DECK_M, math.pi / 2)
        if holder == Holder.QUAY:
            return BoxPlace(float(row["ship_x_m"]), run.terminal.covers_y_m, 0.0, 0.0)
        return BoxPlace(*(in_stack if holder == Holder.STACK else in_cell)[:, box].tolist())

    def _on_rack(self, box: int, time_s: float) -> tuple[float, float]:
        """Where its ARMG has let go of a load, or its AGV has stood with a discharge."""
        row = int(self._custody.at(time_s)[box])
        return self.box_place(box, self._holders[row - 1], float(self.run.custody["start_s"][row]))[:2]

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
    def _ends(self) -> tuple[Floats, Floats]:
        """The x, y, z and heading of every box in its stack, and in its cell."""
        boxes, hold_tiers = self.run.boxes, np.array([ship.hold_tiers for ship in self.run.terminal.ships])
        ship_z_m, level = (boxes["ship_tier"] - hold_tiers[boxes["ship"]]) * BOX_HEIGHT_M, np.zeros(len(boxes))
        return (
            np.stack([boxes["yard_x_m"], boxes["yard_y_m"], boxes["yard_tier"] * BOX_HEIGHT_M, level + np.pi / 2]),
            np.stack([boxes["ship_x_m"], boxes["ship_y_m"], ship_z_m, level]),
        )
