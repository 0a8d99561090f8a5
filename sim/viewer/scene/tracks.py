"""Lines along the AGVs' own paths: the trail behind each, the lanes that it has claimed, and its route ahead."""

from functools import cache, cached_property, lru_cache, partial

import numpy as np

from agents.records import NOBODY, State
from sim.trace.replay import Floats, Indices, Replay
from sim.viewer.canvas import Canvas
from sim.viewer.options import Options
from sim.viewer.paint.lines import Paths
from sim.viewer.scene.driven_paths import FAR_KNOT_RAD, NEAR_KNOT_RAD, driven_paths
from sim.viewer.scene.machines import NEAR_ZOOM
from sim.viewer.scene.moment import Moment
from sim.viewer.theme import Colour, Theme, mix

TRAIL_S = 10.0
_LEAST_ROUTE_M = 0.5
_FAR_PX_PER_M = 1.6
"""Below this scale, a bend with few knots is still within a pixel of the true one."""


def claim_colour(theme: Theme, state: int) -> Colour:
    held = state in (State.BLOCKED, State.BROKEN)
    return mix(theme.apron, theme.states[state] if held else theme.accent, 0.42)


def route_colour(theme: Theme, crane: int | None) -> Colour:
    """That of the crane for a haul, and a neutral one for an empty trip."""
    return mix(theme.apron, theme.faint_text if crane is None else theme.crane(crane), 0.75)


@cache
def _claim_colours(theme: Theme) -> list[Colour]:
    return [claim_colour(theme, state) for state in State]


@cache
def _route_colours(theme: Theme) -> tuple[list[Colour], Colour]:
    return [route_colour(theme, crane) for crane in range(len(theme.cranes))], route_colour(theme, None)


def _knot_rad(canvas: Canvas) -> float:
    return FAR_KNOT_RAD if canvas.camera.px_per_m < _FAR_PX_PER_M else NEAR_KNOT_RAD


class Tracks:
    """Draws the AGVs' trails, claims and routes."""

    def __init__(self, replay: Replay) -> None:
        self._replay, self._run = replay, replay.run
        self._cranes: list[int] = replay.run.boxes["quay_crane"].tolist()
        self._driven_paths = partial(driven_paths, replay.run)
        # The strips of a folded quay all draw the same paths, so the last of each kind are kept.
        self._claims, self._routes = lru_cache(1)(self._find_claims), lru_cache(1)(self._find_routes)
        self._route = lru_cache(1)(self._find_route)

    def draw(self, canvas: Canvas, moment: Moment, options: Options) -> None:
        if "claims" in options.overlays:
            self.draw_claims(canvas, moment)
        elif options.agvs and not options.overlays & {"blocked", "occupancy"}:
            self.draw_trails(canvas, moment)
        if "routes" in options.overlays:
            self.draw_routes(canvas, moment)

    def draw_trails(self, canvas: Canvas, moment: Moment) -> None:
        """A tapering line over the last few seconds, so that even a still shows who moves, which way and how fast."""
        if canvas.zoom < NEAR_ZOOM or not len(agvs := _in_view(canvas, moment, 60)):
            return
        now_m, half_m = moment.odometer_m[agvs], self._run.terminal.vehicle.length_m / 2
        driven_m = now_m - self._replay.poses(moment.time_s - TRAIL_S, agvs).odometer_m
        moving = driven_m > half_m
        agvs, now_m, driven_m = agvs[moving], now_m[moving], driven_m[moving]
        shares = np.linspace(0, 1, 24 if canvas.zoom < 8 else 40)
        paths = self._driven_paths(NEAR_KNOT_RAD).at(agvs, now_m[:, None] - driven_m[:, None] * shares)
        theme = canvas.theme
        hauls = [mix(theme.apron, colour, 0.45) for colour in theme.cranes]
        colours = self._by_load(moment, agvs, hauls, mix(theme.apron, theme.states[State.TRAVELLING], 0.26))
        canvas.lines(paths, colours, 1 + (1 - shares) * 1.4 * canvas.camera.px_per_m)

    def draw_claims(self, canvas: Canvas, moment: Moment) -> None:
        """Draws a band from under each AGV to where its nose will be at the end of its claim."""
        if len(self._run.claims):
            width_px = max(1.0, self._run.terminal.vehicle.width_m * canvas.camera.px_per_m)
            canvas.lines(*self._claims(moment, _knot_rad(canvas), canvas.theme), width_px)

    def draw_routes(self, canvas: Canvas, moment: Moment) -> None:
        """Draws what is left of each AGV's present trip."""
        width = 2.0 if canvas.zoom >= NEAR_ZOOM else 1.0
        canvas.lines(*self._routes(moment, _knot_rad(canvas), canvas.theme), width * canvas.ui)

    def draw_route_of(self, canvas: Canvas, moment: Moment, unit: int) -> None:
        """Draws one AGV's boldly. Any other unit has none."""
        if 0 <= unit < len(moment.agvs):
            from_m, to_m = float(moment.odometer_m[unit]), float(self._trip_ends_m[moment.state_rows[unit]])
            if to_m > from_m + _LEAST_ROUTE_M:
                canvas.lines(self._route(unit, from_m, to_m, _knot_rad(canvas)), [canvas.theme.accent], 2.8 * canvas.ui)

    def _find_claims(self, moment: Moment, knot_rad: float, theme: Theme) -> tuple[Paths, list[Colour]]:
        half_m = self._run.terminal.vehicle.length_m / 2
        nose_m = self._replay.claimed_to_m(moment.time_s) + half_m
        to_m = np.minimum(nose_m, self._trip_ends_m[moment.state_rows[: len(moment.agvs)]])
        agvs = (to_m > moment.odometer_m + (half_m + 0.2)).nonzero()[0]
        paths, colours = (
            self._driven_paths(knot_rad).between(agvs, moment.odometer_m[agvs], to_m[agvs]),
            _claim_colours(theme),
        )
        return paths, [colours[moment.agvs[agv].state] for agv in agvs.tolist()]

    def _find_routes(self, moment: Moment, knot_rad: float, theme: Theme) -> tuple[Paths, list[Colour]]:
        to_m = self._trip_ends_m[moment.state_rows[: len(moment.agvs)]]
        agvs = (to_m > moment.odometer_m + _LEAST_ROUTE_M).nonzero()[0]
        paths = self._driven_paths(knot_rad).between(agvs, moment.odometer_m[agvs], to_m[agvs])
        return paths, self._by_load(moment, agvs, *_route_colours(theme))

    def _find_route(self, agv: int, from_m: float, to_m: float, knot_rad: float) -> Paths:
        return self._driven_paths(knot_rad).between(np.array([agv]), np.array([from_m]), np.array([to_m]))

    def _by_load(self, moment: Moment, agvs: Indices, hauls: list[Colour], empty: Colour) -> list[Colour]:
        cranes, boxes = self._cranes, [moment.agvs[agv].box for agv in agvs.tolist()]
        return [empty if box == NOBODY else hauls[cranes[box] % len(hauls)] for box in boxes]

    @cached_property
    def _trip_ends_m(self) -> Floats:
        """For each of the AGVs' rows of states, the reading of the odometer when its task is done."""
        states = self._run.states
        rows = states[states["unit"] < len(self._replay.agvs)]
        ends = np.append(np.any([np.diff(rows[name]) != 0 for name in ("unit", "task", "box")], axis=0), True)
        last = rows[ends]
        return self._replay.poses(last["end_s"], last["unit"]).odometer_m[np.cumsum(ends) - ends]


def _in_view(canvas: Canvas, moment: Moment, reach_m: float) -> Indices:
    return np.array([agv.unit for agv in canvas.camera.in_view(moment.agvs, reach_m)], np.intp)
