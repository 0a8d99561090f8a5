"""The paths that the AGVs drive in a run, as lines to draw."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from sim.trace.replay import Floats, Indices, Replay
from sim.trace.run import Run
from sim.viewer.paint.lines import Paths, Points

NEAR_KNOT_RAD, FAR_KNOT_RAD = math.radians(10), math.radians(45)
"""How far a path bends from one knot to the next, when it is seen from near and from far."""

_known: WeakKeyDictionary[Run, dict[float, "DrivenPaths"]] = WeakKeyDictionary()


def driven_paths(run: Run, knot_rad: float) -> "DrivenPaths":
    """They are worked out once for a run, and shared by all themes, panes and threads."""
    known = _known.setdefault(run, {})
    if knot_rad not in known:
        known[knot_rad] = DrivenPaths(Replay(run), knot_rad)
    return known[knot_rad]


class DrivenPaths:
    """Gives the points of any stretch of an AGV's path, by the readings of its odometer.

    Each path is a line with a knot wherever it bends. All paths lie end to end on one scale, so that one search serves
    every AGV.
    """

    def __init__(self, replay: Replay, knot_rad: float) -> None:
        motion, agvs = replay.run.motion, replay.agvs
        driven_m = replay.poses(replay.run.makespan_s).odometer_m
        self._origins_m = np.cumsum(driven_m + 1) - driven_m - 1
        bend, swerves = motion["curvature_per_m"], np.abs(np.diff(motion["course_rad"])) > 1e-6
        changes = (np.diff(motion["agv"]) != 0) | (np.diff(bend) != 0) | (swerves & (bend[1:] == 0))
        starts = motion[np.append(True, changes)]
        owner = starts["agv"]
        last = np.append(np.diff(owner) != 0, True)
        length_m = np.where(last, driven_m[owner], np.roll(starts["odometer_m"], -1)) - starts["odometer_m"]
        counts = np.maximum(1, np.ceil(length_m * np.abs(starts["curvature_per_m"]) / knot_rad - 1e-6)).astype(np.intp)
        row = np.repeat(np.arange(len(starts)), counts)
        step = np.arange(len(row)) - np.repeat(counts.cumsum() - counts, counts)
        owners = np.append(owner[row], agvs)
        odometer_m = np.append(starts["odometer_m"][row] + step * (length_m / counts)[row], driven_m)
        self._knots_m, kept = np.unique(self._origins_m[owners] + odometer_m, return_index=True)
        x, y, _ = replay.path(owners[kept], odometer_m[kept])
        self._points, self._driven_m = x + 1j * y, driven_m

    def at(self, agvs: Indices, odometer_m: Floats) -> Paths:
        """Through the points at the odometer readings [AGV, point]."""
        along_m = self._origins_m[agvs, None] + np.minimum(odometer_m, self._driven_m[agvs, None])
        return Paths(self._points_at(along_m))

    def between(self, agvs: Indices, from_m: Floats, to_m: Floats) -> Paths:
        """Through every knot between two readings."""
        ends_m = self._origins_m[agvs] + np.minimum((from_m, to_m), self._driven_m[agvs])
        first, last = self._knots_m.searchsorted(ends_m[0], "right"), self._knots_m.searchsorted(ends_m[1])
        start, end = self._points_at(ends_m)
        counts = (np.maximum(last - first, 0) + 2).tolist()
        knots = first[:, None] + np.arange(-1, max(counts, default=2) - 1)
        points = np.where(knots < last[:, None], self._points.take(knots, mode="clip"), end[:, None])
        points[:, 0] = start
        return Paths(points, counts)

    def _points_at(self, along_m: Floats) -> Points:
        return np.asarray(np.interp(along_m, self._knots_m, self._points), complex)
