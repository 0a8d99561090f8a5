"""Marks the ground that a blocked AGV and its blocker both need, and the way by which the blocker comes to it."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from pygame import Rect
from shapely import affinity

from agents.records import State
from sim.analysis.causes import Why
from sim.analysis.conflicts import Conflict, conflicts
from sim.trace.replay import Replay
from sim.viewer.canvas import Canvas
from sim.viewer.paint.lines import Paths
from sim.viewer.scene.badges import Badges
from sim.viewer.scene.label_places import Label

_HATCH_M, _DASH_M, _CLEAR_M = 1.1, 2.0, 6.0


class _Mark(NamedTuple):
    outline: Paths
    hatching: Paths
    bounds_m: tuple[float, float, float, float]


class ContestedGround:
    """Draws that of each blocked AGV on a chain of causes."""

    def __init__(self, replay: Replay, badges: Badges) -> None:
        self._replay, self._badges = replay, badges
        self._mark = lru_cache(maxsize=32)(self._make_mark)

    def draw(self, canvas: Canvas, why: Why, time_s: float) -> None:
        theme, ui = canvas.theme, canvas.ui
        for row, conflict in self._on(why).items():
            mark, red, dashes = self._mark(row), theme.states[State.BLOCKED], self._approach(row, conflict, time_s)
            for paths, ink, width in (
                (dashes, red, 2.2),
                (mark.hatching, red, 1.2),
                (mark.outline, theme.panel, 4.5),
                (mark.outline, red, 2.2),
            ):
                canvas.lines(paths, [ink] * len(paths), width * ui)

    def names(self, canvas: Canvas, why: Why) -> list[Label]:
        labels, theme = [], canvas.theme
        for row, conflict in self._on(why).items():
            west, south, east, north = self._mark(row).bounds_m
            x_m, y_m = (west + east) / 2, (south + north) / 2
            spots = [(east, y_m, 1, 0), (west, y_m, -1, 0), (x_m, south, 0, -1), (x_m, north, 0, 1)]
            spots += [(east, south, 1, -1), (west, south, -1, -1), (east, north, 1, 1), (west, north, -1, 1)]
            plate = self._badges.plate(canvas, conflict.kind.value, theme.panel, 14, ink=theme.states[State.BLOCKED])
            labels.append(Label.at(canvas, plate, spots))
        return labels

    def areas(self, canvas: Canvas, why: Why) -> list[Rect]:
        """The pixels that labels should keep off."""
        side_px = _CLEAR_M * canvas.camera.px_per_m
        middles = (canvas.camera.to_px(one.x_m, one.y_m) for one in self._on(why).values())
        return [Rect(x_px - side_px / 2, y_px - side_px / 2, side_px, side_px) for x_px, y_px in middles]

    def _on(self, why: Why) -> dict[int, Conflict]:
        run = self._replay.run
        blocked = [row for row in why.rows if run.states["state"][row] == State.BLOCKED]
        return {row: conflicts(run)[row] for row in blocked if row in conflicts(run)}

    def _approach(self, row: int, conflict: Conflict, time_s: float) -> Paths:
        """Dashes from the blocker's nose. They are counted from the ground, so that they stand still."""
        replay, blocker = self._replay, int(self._replay.run.states["cause"][row])
        half_m = replay.run.terminal.vehicle.length_m / 2
        nose_m = float(replay.poses(time_s, blocker).odometer_m) + half_m
        ends_m = np.arange(conflict.blocker_m[0] + half_m, nose_m + _DASH_M, -2 * _DASH_M)
        x_m, y_m, _ = replay.path(blocker, ends_m[:, None] - [0, _DASH_M])
        return Paths(x_m + 1j * y_m)

    def _make_mark(self, row: int) -> _Mark:
        """What both bodies sweep, near the ground's middle. Two that go on along one lane share much more."""
        run = self._replay.run
        conflict, state = conflicts(run)[row], run.states[row]
        middle = shapely.Point(conflict.x_m, conflict.y_m)
        both = self._swept(state["unit"], conflict.own_m) & self._swept(state["cause"], conflict.blocker_m)
        # Bodies that only graze each other still get a patch that can be seen.
        ground = (both & middle.buffer(run.terminal.vehicle.length_m * 0.6)) | middle.buffer(1.5)
        ground = ground.buffer(1).buffer(-0.7).simplify(0.08)
        reach_m = math.dist(ground.bounds[:2], ground.bounds[2:])
        lines = [[(along, -reach_m), (along, reach_m)] for along in np.arange(-reach_m, reach_m, _HATCH_M)]
        hatch = affinity.translate(affinity.rotate(shapely.MultiLineString(lines), 45, (0, 0)), middle.x, middle.y)
        strokes = [one.coords for one in shapely.get_parts(hatch & ground) if one.length]
        edges = [part.exterior.coords for part in shapely.get_parts(ground)]
        return _Mark(Paths.through(edges), Paths.through(strokes), ground.bounds)

    def _swept(self, agv: int, span_m: tuple[float, float]) -> shapely.Geometry:
        vehicle = self._replay.run.terminal.vehicle
        x_m, y_m, course = self._replay.path(agv, np.arange(span_m[0], span_m[1] + 0.5, 0.5))
        corners = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
        corners = corners.real * vehicle.length_m / 2 + 1j * corners.imag * vehicle.width_m / 2
        bodies = (x_m + 1j * y_m)[:, None] + np.exp(1j * course)[:, None] * corners
        return shapely.union_all(shapely.polygons(np.stack([bodies.real, bodies.imag], axis=-1)))
