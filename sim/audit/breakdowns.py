"""A broken machine stands still until it is cleared. It then goes slowly, and only finishes what it had begun."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import NOT_CLEARED, Activity, State, state_beneath
from layouts.cargo.moves import Move
from sim.audit.figures import CLOSE_S, figure
from sim.audit.positions import Floats, Positions
from sim.trace.run import Run, Table

CREEP_M_S = 1.0
CLEARED_PACE = 0.5
CLOSE_M = 0.01
CLOSE_M_S = 0.002


def is_at_work(rows: Table) -> NDArray[np.bool_]:
    return np.asarray(np.isin(state_beneath(rows), (State.WORKING, State.TRAVELLING)) & (rows["box"] >= 0))


def crane_pace(rows: Table) -> Floats:
    """The seconds of work that a crane gets done in one second of each row."""
    return np.where(rows["clearing"] == NOT_CLEARED, 1.0, CLEARED_PACE)


class _Outage(NamedTuple):
    unit: int
    rows: Table
    start_s: float
    cleared_s: float  # by the scenario; its end, if that comes first
    end_s: float


def _outages(run: Run) -> Iterator[_Outage]:
    found, after_s = np.flatnonzero(run.states["state"] == State.BROKEN), figure(run, "failures", "clear_after_s")
    is_next = (np.diff(found) > 1) | (np.diff(run.states["unit"][found]) != 0)
    for rows in np.split(run.states[found], np.flatnonzero(is_next) + 1) if len(found) else ():
        start_s, end_s = rows["start_s"][0], rows["end_s"][-1]
        yield _Outage(int(rows["unit"][0]), rows, start_s, np.fmin(start_s + after_s, end_s), end_s)


def cleared_at_wrong_times(run: Run, _: Positions) -> Iterator[str]:
    for row in run.states[(run.states["clearing"] != NOT_CLEARED) & (run.states["state"] != State.BROKEN)]:
        yield f"{run.units[row['unit']].name} is cleared at {row['start_s']:.2f} s, but is not broken."
    for unit, rows, start_s, cleared_s, _end_s in _outages(run):
        is_cleared, broke = rows["clearing"] != NOT_CLEARED, f"{run.units[unit].name} breaks down at {start_s:.2f} s"
        for row in rows[is_cleared & (rows["start_s"] < cleared_s - CLOSE_S)][:1]:
            yield f"{broke} and is cleared at {row['start_s']:.2f} s, sooner than failures.clear_after_s allows."
        for row in rows[~is_cleared & (rows["end_s"] > cleared_s + CLOSE_S)][:1]:
            yield f"{broke} and is not cleared by {row['end_s']:.2f} s, later than failures.clear_after_s allows."


def motion_before_clearing(run: Run, positions: Positions) -> Iterator[str]:
    """An AGV brakes first."""
    for unit, _, start_s, cleared_s, _ in _outages(run):
        if cleared_s - start_s <= 2 * CLOSE_S:
            continue
        moved_m, allowed_m = _moved_m(run, positions, unit, start_s + CLOSE_S, cleared_s - CLOSE_S), 0.0
        if run.units[unit].kind == "agv":
            (speed_m_s,) = positions.speed_m_s(np.array([unit]), np.array([start_s]))
            allowed_m = speed_m_s**2 / (2 * run.terminal.vehicle.acceleration_m_s2)
        if moved_m > allowed_m + CLOSE_M:
            yield f"{run.units[unit].name} moves {moved_m:.2f} m while it is broken down, from {start_s:.2f} s."


def haste_when_cleared(run: Run, positions: Positions) -> Iterator[str]:
    """Of AGVs and gantries. Trolleys and ARMGs are held to their handling times, at `crane_pace`."""
    for unit, rows, start_s, cleared_s, end_s in _outages(run):
        name, kind = run.units[unit].name, run.units[unit].kind
        if kind == "agv" and cleared_s < end_s:
            turns_s = positions.motion["start_s"][positions.motion["agv"] == unit]
            times_s = np.r_[start_s, cleared_s, turns_s[(cleared_s < turns_s) & (turns_s < end_s)], end_s]
            speeds = positions.speed_m_s(np.full(len(times_s), unit), times_s)
            braking = speeds[0] - run.terminal.vehicle.acceleration_m_s2 * (times_s - start_s)
            for at in np.flatnonzero(speeds > np.maximum(braking, CREEP_M_S) + CLOSE_M_S)[:1]:
                yield f"{name} drives at {speeds[at]:.2f} m/s at {times_s[at]:.2f} s, while it may only creep."
        for row in rows[rows["clearing"] != NOT_CLEARED] if kind == "gantry" else ():
            top_m_s = CLEARED_PACE * run.terminal.quay_cranes[run.units[unit].index].gantry_m_s
            from_s, span_s = row["start_s"], row["end_s"] - row["start_s"]
            if (moved_m := _moved_m(run, positions, unit, from_s, row["end_s"])) > top_m_s * span_s + CLOSE_M:
                yield f"{name} moves {moved_m:.2f} m in {span_s:.2f} s from {from_s:.2f} s, too fast for a push."


def work_begun_when_cleared(run: Run, _: Positions) -> Iterator[str]:
    """It may finish one lift, and a trolley also what is on the platform. A dispatcher may leave it more."""
    is_planned = run.settings.dispatch_name == "plan" and not len(run.decisions)
    from_platform = {"portal": Move.DISCHARGE, "main": Move.LOAD}
    for unit, rows, start_s, *_times_s in _outages(run):
        kind, rows = run.units[unit].kind, rows[(rows["clearing"] == State.WORKING) & (rows["box"] >= 0)]
        if kind in from_platform:
            rows = rows[(rows["task"] == Activity.PICK) & (run.boxes["move"][rows["box"]] != from_platform[kind])]
        if (is_planned or kind == "armg") and (lifts := len(np.unique(rows["box"]))) > 1:
            yield f"{run.units[unit].name} works on {lifts} lifts during its breakdown from {start_s:.2f} s."


def _moved_m(run: Run, positions: Positions, unit: int, from_s: float, to_s: float) -> float:
    times_s = np.array([from_s, to_s])
    if run.units[unit].kind == "agv":
        return float(np.ptp(positions.progress(np.array([unit, unit]), times_s).driven_m))
    frames = positions.keyframes(unit)
    steps_m = np.linalg.norm([np.diff(frames[axis].astype(float)) for axis in ("x_m", "y_m", "z_m")], axis=0)
    return float(np.ptp(np.interp(times_s, frames["start_s"], np.r_[0, np.cumsum(steps_m)])))
