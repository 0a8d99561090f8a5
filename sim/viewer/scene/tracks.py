"""Lines along the AGVs' own paths: the trail behind each, the lanes that it has claimed, and its route ahead."""

import math
from functools import cached_property

import numpy as np

from agents.records import NOBODY, State
from sim.replay import Floats, Indices, Lookup, Replay
from sim.viewer.canvas import Canvas
from sim.viewer.scene.machines import NEAR_ZOOM
from sim.viewer.scene.moment import Moment
from sim.viewer.theme import Colour, Theme, mix

TRAIL_S = 10.0
_KNOT_RAD = math.radians(10)


def claim_colour(theme: Theme, state: int) -> Colour:
    held = state in (State.BLOCKED, State.BROKEN)
    return mix(theme.apron, theme.states[state] if held else theme.accent, 0.42)


def route_colour(theme: Theme, crane: int | None) -> Colour:
    """That of the crane for a haul, and a neutral one for an empty trip."""
    return mix(theme.apron, theme.faint_text if crane is None else theme.crane(crane), 0.75)


class Tracks:
    def __init__(self, replay: Replay) -> None:
        self._replay, self._run = replay, replay.run

    def draw_trails(self, canvas: Canvas, moment: Moment) -> None:
        """A tapering line over the last few seconds, so that even a still shows who moves, which way and how fast."""
        if canvas.zoom < NEAR_ZOOM or not len(agvs := _in_view(canvas, moment, 60)):
            return
        now_m, half_m = moment.odometer_m[agvs], self._run.terminal.vehicle.length_m / 2
        driven_m = now_m - self._replay.poses(moment.time_s - TRAIL_S, agvs).odometer_m
        moving = driven_m > half_m
        agvs, now_m, driven_m = agvs[moving], now_m[moving], driven_m[moving]
        shares = np.linspace(0, 1, 24 if canvas.zoom < 8 else 40)
        x, y, _ = self._replay.path(agvs[:, None], now_m[:, None] - driven_m[:, None] * shares)
        theme = canvas.theme
        hauls = [mix(theme.apron, colour, 0.45) for colour in theme.cranes]
        colours = self._by_load(moment, agvs, hauls, mix(theme.apron, theme.states[State.TRAVELLING], 0.26))
        canvas.lines(np.stack([x, y], -1), colours, 1 + (1 - shares) * 1.4 * canvas.camera.px_per_m)

    def draw_claims(self, canvas: Canvas, moment: Moment) -> None:
        """From under each AGV to as far as it holds its route."""
        if not len(self._run.claims):
            return
        to_m = self._replay.claimed_to_m(moment.time_s)
        agvs = np.flatnonzero(to_m > moment.odometer_m + 0.5)
        paths = self._paths(agvs, moment.odometer_m[agvs], to_m[agvs])
        colours = [claim_colour(canvas.theme, state) for state in State]
        width_px = max(1.0, self._run.terminal.vehicle.width_m * canvas.camera.px_per_m)
        canvas.lines(paths, [colours[moment.agvs[agv].state] for agv in agvs.tolist()], width_px)

    def draw_routes(self, canvas: Canvas, moment: Moment, only: int | None = None) -> None:
        """What is left of each AGV's present trip; or of one, more boldly."""
        theme, to_m = canvas.theme, self._trip_ends_m[moment.state_rows[: len(moment.agvs)]]
        agvs = np.flatnonzero(to_m > moment.odometer_m + 0.5)
        if only is None:
            hauls = [route_colour(theme, crane) for crane in range(len(theme.cranes))]
            colours = self._by_load(moment, agvs, hauls, route_colour(theme, None))
            width = 2.0 if canvas.zoom >= NEAR_ZOOM else 1.0
        else:
            agvs = agvs[agvs == only]
            colours, width = [theme.accent] * len(agvs), 2.8
        canvas.lines(self._paths(agvs, moment.odometer_m[agvs], to_m[agvs]), colours, width * canvas.ui)

    def _by_load(self, moment: Moment, agvs: Indices, hauls: list[Colour], empty: Colour) -> list[Colour]:
        cranes, boxes = self._run.boxes["quay_crane"], [moment.agvs[agv].box for agv in agvs.tolist()]
        return [empty if box == NOBODY else hauls[cranes[box] % len(hauls)] for box in boxes]

    def _paths(self, agvs: Indices, from_m: Floats, to_m: Floats) -> Floats:
        """[AGV, point, axis], with a point wherever the path bends, and the last repeated."""
        lookup, knots_m, points = self._knots
        first, last = lookup(agvs, from_m), lookup(agvs, to_m) + 1
        knots = np.minimum(first[:, None] + np.arange((last - first).max(initial=0) + 1), last[:, None])
        ends = np.stack(self._replay.path(agvs[:, None], np.stack([from_m, to_m], 1))[:2], -1)
        paths = np.where((knots == last[:, None])[..., None], ends[:, 1:], points[np.minimum(knots, len(knots_m) - 1)])
        paths[:, 0] = ends[:, 0]
        return paths

    @cached_property
    def _knots(self) -> tuple[Lookup, Floats, Floats]:
        motion, replay = self._run.motion, self._replay
        agv, bend = motion["agv"], motion["curvature_per_m"]
        swerves = np.abs(np.diff(motion["course_rad"])) > 1e-6
        starts = motion[np.append(True, (np.diff(agv) != 0) | (np.diff(bend) != 0) | (swerves & (bend[1:] == 0)))]
        length_m = np.maximum(np.diff(starts["odometer_m"], append=0), 0)
        counts = np.maximum(1, np.ceil(length_m * np.abs(starts["curvature_per_m"]) / _KNOT_RAD - 1e-6)).astype(np.intp)
        row = np.repeat(np.arange(len(starts)), counts)
        step = np.arange(len(row)) - np.repeat(counts.cumsum() - counts, counts)
        owners, knots_m = starts["agv"][row], starts["odometer_m"][row] + step * (length_m / counts)[row]
        return Lookup(owners, knots_m), knots_m, np.stack(replay.path(owners, knots_m)[:2], -1)

    @cached_property
    def _trip_ends_m(self) -> Floats:
        """For each of the AGVs' rows of states, the reading of the odometer when its task is done."""
        states = self._run.states
        rows = states[states["unit"] < len(self._replay.agvs)]
        ends = np.append(np.any([np.diff(rows[name]) != 0 for name in ("unit", "task", "box")], axis=0), True)
        last = rows[ends]
        return self._replay.poses(last["end_s"], last["unit"]).odometer_m[np.cumsum(ends) - ends]


def _in_view(canvas: Canvas, moment: Moment, reach_m: float) -> Indices:
    return np.array([agv.unit for agv in moment.agvs if canvas.camera.sees(agv.x_m, agv.y_m, reach_m)], np.intp)
