"""Where on the apron AGVs spend their time: heat maps, and the occupancy of each stretch of lane.

Occupancy is found from poses at even steps: every half second, or fewer in a run too large for that.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, hypot

import numpy as np

from agents.records import State
from layouts.terminal.parts import Lane, Terminal, Vehicle
from sim.analysis.time_span import WHOLE_RUN, TimeSpan
from sim.trace.replay import Floats, Poses, Replay
from sim.trace.run import Run

STRETCH_M = 5.0
FINEST_STEP_S = 0.5
MOST_POSES = 400_000
MOST_STEPS = 8000
HEADINGS = 36  # a body looks the same after half a turn, so these are 5° apart


@dataclass(frozen=True, eq=False)
class Heat:
    """A grid over the apron. `values[row, column]`: row 0 is nearest the water, and column 0 is in the west."""

    title: str
    unit: str  # "s" or "%"
    values: Floats
    extent_m: tuple[float, float, float, float]  # least and greatest x, then least and greatest y, of the cells' edges
    cell_m: float
    span: TimeSpan = WHOLE_RUN

    @property
    def peak(self) -> float:
        return float(np.abs(self.values).max())


@dataclass(frozen=True, eq=False)
class LaneOccupancy:
    """`share[lane, stretch]` is the share of the run, from 0 to 1, for which some AGV's body lay on that stretch."""

    lanes: tuple[Lane, ...]
    edges_m: Floats  # one more than there are stretches
    share: Floats


def blocked_heat(run: Run, span: TimeSpan = WHOLE_RUN, onto: Terminal | None = None) -> Heat:
    """For how many seconds a blocked AGV stood on each cell. `onto` is another apron, on which to show it."""
    rows = run.states[run.states["state"] == State.BLOCKED]
    poses = Replay(run).poses((rows["start_s"] + rows["end_s"]) / 2, rows["unit"])
    held_s = rows["end_s"].clip(*span) - rows["start_s"].clip(*span)
    return replace(_stamp(run, onto or run.terminal, poses, held_s, "Blocked time", "s"), span=span)


def occupancy_heat(run: Run, span: TimeSpan = WHOLE_RUN, onto: Terminal | None = None) -> Heat:
    """For what percentage of the run's part of the span an AGV with work to do covered each cell."""
    replay, times = Replay(run), _steps(run, span)
    agvs = replay.agvs[:, None]
    busy = (run.states["state"][replay.state_rows(times, agvs)] != State.IDLE) & (span.from_s < run.makespan_s)
    heat = _stamp(run, onto or run.terminal, replay.poses(times, agvs), busy * (100 / len(times)), "Occupancy", "%")
    return replace(heat, span=span)


def heat_difference(
    heat_of: Callable[[Run, TimeSpan, Terminal], Heat], run: Run, other: Run, span: TimeSpan = WHOLE_RUN
) -> Heat:
    """A run's heat less another's, on its own apron. A jam that has only moved with its lane makes no difference."""
    own = heat_of(run, span, run.terminal)
    return replace(own, values=own.values - heat_of(other, span, run.terminal).values)


def _landmarks_m(terminal: Terminal) -> list[float]:
    """From the water inland: the first and the last lane of each band, the buffer and the handover lanes."""
    bands = [terminal.lanes_of(kind) for kind in ("work", "pass", "highway")]
    edges_m = [band[end].y_m for band in bands for end in (0, -1)]
    return sorted([*edges_m, terminal.slots[0].y_m, terminal.blocks[0].handover_y_m])


def lane_occupancy(run: Run) -> LaneOccupancy:
    """The share of time for which each 5 m of each lane's centre line lies under an AGV, along it or across it."""
    terminal, replay, times = run.terminal, Replay(run), _steps(run)
    stretches = ceil(terminal.quay_length_m / STRETCH_M)
    poses = replay.poses(times, replay.agvs[:, None])
    x, y, heading = poses.x_m.ravel(), poses.y_m.ravel(), poses.heading_rad.ravel()
    cos, sin, vehicle = np.cos(heading), np.sin(heading), terminal.vehicle
    reach = (np.abs(sin) * vehicle.length_m + np.abs(cos) * vehicle.width_m) / 2
    share = np.zeros((len(terminal.lanes), stretches))
    for index, lane in enumerate(terminal.lanes):
        on = np.flatnonzero(np.abs(lane.y_m - y) < reach)
        west, east = _chord(vehicle, cos[on], sin[on], lane.y_m - y[on])
        first = np.clip(np.floor((x[on] + west) / STRETCH_M), 0, stretches).astype(np.intp)
        past = np.clip(np.ceil((x[on] + east) / STRETCH_M), 0, stretches).astype(np.intp)
        covered = np.zeros((len(times), stretches + 1), bool)
        for offset in range(int((past - first).max(initial=0))):
            covered[on % len(times), np.where(first + offset < past, first + offset, stretches)] = True
        share[index] = np.count_nonzero(covered[:, :-1], axis=0) / len(times)
    return LaneOccupancy(
        terminal.lanes, np.minimum(np.arange(stretches + 1) * STRETCH_M, terminal.quay_length_m), share
    )


def _steps(run: Run, span: TimeSpan = WHOLE_RUN) -> Floats:
    length_s = max(0, min(span.to_s, run.makespan_s) - span.from_s)
    count = max(1, min(ceil(length_s / FINEST_STEP_S), MOST_STEPS, MOST_POSES // len(run.terminal.agvs)))
    return span.from_s + (np.arange(count) + 0.5) * (length_s / count)


def _chord(vehicle: Vehicle, cos: Floats, sin: Floats, offset_m: Floats) -> tuple[Floats, Floats]:
    """Where a body crosses a line that runs along the quay, `offset_m` inland of the body's centre.

    Returns the two ends of the crossing, measured along the quay from that centre.
    """
    spans = []
    for half_m, along, across in ((vehicle.length_m / 2, cos, sin), (vehicle.width_m / 2, -sin, cos)):
        along = np.where(np.abs(along) < 1e-9, 1e-9, along)
        middle, half = -offset_m * across / along, half_m / np.abs(along)
        spans.append((middle - half, middle + half))
    return np.maximum(spans[0][0], spans[1][0]), np.minimum(spans[0][1], spans[1][1])


def _stamp(run: Run, terminal: Terminal, poses: Poses, weights: Floats, title: str, unit: str) -> Heat:
    """Adds each pose's weight to the cells under its body, in proportion to how much of each it covers."""
    vehicle, was_m = terminal.vehicle, np.array(_landmarks_m(run.terminal))
    poses = poses._replace(y_m=poses.y_m + np.interp(poses.y_m, was_m, _landmarks_m(terminal) - was_m))
    cell = 1.0 if terminal.quay_length_m <= 800 else 2.0
    south = terminal.lanes[0].y_m - vehicle.length_m / 2
    north = max(block.handover_y_m for block in terminal.blocks) + vehicle.length_m / 2 + cell
    rows, columns = max(1, ceil((north - south) / cell)), ceil(terminal.quay_length_m / cell)
    x, y, heading, weight = _merged(poses, weights, cell / 2)
    reach = ceil(hypot(vehicle.length_m, vehicle.width_m) / 2 / cell) + 1
    east, inland = (axis.ravel() for axis in np.mgrid[-reach : reach + 1, -reach : reach + 1])
    values = np.zeros(rows * columns)
    for turned in np.unique(heading):
        cos, sin, alike = np.cos(turned), np.sin(turned), np.flatnonzero(heading == turned)
        near = np.abs(inland * cos - east * sin) < vehicle.width_m / 2 / cell + 1.25
        column = (x[alike, None] // cell).astype(np.intp) + east[near]
        row = ((y[alike, None] - south) // cell).astype(np.intp) + inland[near]
        dx, dy = (column + 0.5) * cell - x[alike, None], (row + 0.5) * cell + south - y[alike, None]
        covered = np.clip((vehicle.length_m / 2 - np.abs(dx * cos + dy * sin)) / cell + 0.5, 0, 1)
        covered *= np.clip((vehicle.width_m / 2 - np.abs(dy * cos - dx * sin)) / cell + 0.5, 0, 1)
        inside = (covered > 1e-6) & (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        values += np.bincount((row * columns + column)[inside], (weight[alike, None] * covered)[inside], len(values))
    return Heat(title, unit, values.reshape(rows, columns), (0.0, columns * cell, south, south + rows * cell), cell)


def _merged(poses: Poses, weights: Floats, pitch_m: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Merges poses that are nearly the same, and adds up their weights. AGVs keep to few paths, so most merge."""
    kept = weights > 0
    x, y, weights = poses.x_m[kept], poses.y_m[kept], weights[kept]
    heading = np.rint(poses.heading_rad[kept] / np.pi * HEADINGS) % HEADINGS
    keys = (np.rint(x / pitch_m) * 2**20 + np.rint(y / pitch_m)) * HEADINGS + heading
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    total = np.bincount(which, weights, len(first)).astype(float)
    x, y = (np.bincount(which, weights * axis, len(first)) / total for axis in (x, y))
    return x, y, heading[first] * np.pi / HEADINGS, total
