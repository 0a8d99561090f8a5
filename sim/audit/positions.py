"""Where AGVs and spreaders are at any time, worked out afresh from the trace. Points are complex: x + iy."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.audit.passages import Passages
from sim.audit.yard_moves import YardMoves
from sim.trace.run import Run

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
Indices = NDArray[np.intp]


class Progress(NamedTuple):
    """How far AGVs have come since the start of the run, whichever way they drove and turned."""

    driven_m: Floats
    turned_rad: Floats


class Positions:
    def __init__(self, run: Run) -> None:
        self._run, self.yard_moves = run, YardMoves(run)
        self.passages = Passages(run, self.yard_moves)
        # Motion is by far the largest table, so it is copied only if it must be.
        in_time = run.motion["start_s"] <= run.makespan_s
        self.motion = motion = run.motion if in_time.all() else run.motion[in_time]
        self.continued = np.r_[motion["agv"][1:] == motion["agv"][:-1], False]
        self._start_s = np.ascontiguousarray(motion["start_s"])
        self._speed, self._acceleration, self._curvature, self._course = (
            motion[column] for column in ("speed_m_s", "acceleration_m_s2", "curvature_per_m", "course_rad")
        )
        span_s = np.where(self.continued, np.roll(self._start_s, -1), run.makespan_s) - self._start_s
        self.end_speed_m_s = self._speed + self._acceleration * span_s
        self.length_m = (self._speed + self.end_speed_m_s) / 2 * span_s
        steps = np.abs(self.length_m), np.abs(self.length_m * self._curvature)
        self._before = Progress(*(np.cumsum(step) - step for step in steps))
        self._motion_bounds = np.searchsorted(motion["agv"], np.arange(len(run.terminal.agvs) + 1))
        self._keyframe_bounds = np.searchsorted(run.keyframes["unit"], np.arange(len(run.units) + 1))
        self.units = {
            kind: np.array([index for index, unit in enumerate(run.units) if unit.kind == kind])
            for kind in ("armg", "portal", "main", "gantry")
        }

    def rows(self, agvs: Indices, time_s: Floats) -> Indices:
        """The row of `motion` that each AGV is in at its time."""
        rows = np.empty(len(agvs), np.intp)
        for agv, asked in by_owner(agvs):
            first, past = self._motion_bounds[agv : agv + 2]
            rows[asked] = first + np.searchsorted(self._start_s[first + 1 : past], time_s[asked], side="right")
        return rows

    def origin(self, rows: Indices) -> Points:
        """Where the AGV's centre is as each row of `motion` begins."""
        return np.asarray(self.motion["x_m"][rows] + 1j * self.motion["y_m"][rows])

    def into_m(self, rows: Indices, time_s: Floats) -> Floats:
        elapsed_s = time_s - self._start_s[rows]
        return self._speed[rows] * elapsed_s + self._acceleration[rows] * elapsed_s**2 / 2

    def speed_m_s(self, agvs: Indices, time_s: Floats) -> Floats:
        rows = self.rows(agvs, time_s)
        return self._speed[rows] + self._acceleration[rows] * (time_s - self._start_s[rows])

    def along(self, rows: Indices, into_m: Floats) -> tuple[Points, Points]:
        """The centre, and the course as a unit vector, some way into each row. A curve turns about a fixed pivot."""
        curvature, course = self._curvature[rows], np.exp(1j * self._course[rows])
        origin = self.origin(rows)
        centre = origin + course * into_m
        bent = np.flatnonzero(np.abs(curvature) > 1e-9)
        turn = np.exp(1j * curvature[bent] * into_m[bent])
        to_pivot = 1j * course[bent] / curvature[bent]
        centre[bent] = origin[bent] + to_pivot * (1 - turn)
        course[bent] *= turn
        return centre, course

    def pose(self, agvs: Indices, time_s: Floats) -> tuple[Points, Points, Progress]:
        rows = self.rows(agvs, time_s)
        into_m = self.into_m(rows, time_s)
        return *self.along(rows, into_m), self._progress(rows, into_m)

    def heading(self, agvs: Indices, time_s: Floats) -> Points:
        """The way that each body points, as a unit vector."""
        rows = self.rows(agvs, time_s)
        return self.along(rows, self.into_m(rows, time_s))[1] * np.where(self.motion["reversed"][rows], -1, 1)

    def progress(self, agvs: Indices, time_s: Floats) -> Progress:
        rows = self.rows(agvs, time_s)
        return self._progress(rows, self.into_m(rows, time_s))

    def spreader(self, kind: str, machines: Indices, time_s: Floats) -> Points:
        """Where the spreaders of some ARMGs, or of some cranes' portal or main trolleys, are."""
        x = self.between_keyframes(self.units["armg" if kind == "armg" else "gantry"][machines], time_s, "x_m")
        return x + 1j * self.between_keyframes(self.units[kind][machines], time_s, "y_m")

    def between_keyframes(self, units: Indices, time_s: Floats, axis: str) -> Floats:
        found = np.empty(len(units))
        for unit, asked in by_owner(units):
            frames = self.keyframes(unit)
            found[asked] = np.interp(time_s[asked], frames["start_s"], frames[axis])
        return found

    def keyframes(self, unit: int) -> NDArray[np.void]:
        return self._run.keyframes[self._keyframe_bounds[unit] : self._keyframe_bounds[unit + 1]]

    def _progress(self, rows: Indices, into_m: Floats) -> Progress:
        driven_m = np.abs(into_m)
        turned_rad = driven_m * np.abs(self._curvature[rows])
        return Progress(self._before.driven_m[rows] + driven_m, self._before.turned_rad[rows] + turned_rad)


def by_owner(owners: Indices) -> list[tuple[int, Indices]]:
    """Each owner, with the places at which it stands in the array."""
    order = np.argsort(owners.astype(np.int16), kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)
    return [(int(owners[part[0]]), part) for part in parts if len(part)]
