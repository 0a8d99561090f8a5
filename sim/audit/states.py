"""Each unit's record of its states is whole, and agrees with how it moved."""

from collections.abc import Iterator

import numpy as np

from agents.records import NOBODY, State, state_beneath
from sim.audit.positions import Positions
from sim.trace.run import Run

CLOSE_S = 1e-6
CLOSE_M = 0.005


def stall(run: Run, _: Positions) -> Iterator[str]:
    if run.stall is not None:
        yield f"The run stalled at {run.makespan_s:.2f} s with work left: {run.stall}"


def gaps(run: Run, _: Positions) -> Iterator[str]:
    states = run.states
    for unit in np.setdiff1d(np.arange(len(run.units)), states["unit"]):
        yield f"{run.units[unit].name} has no states."
    first = np.diff(states["unit"], prepend=-1) != 0
    due_s = np.where(first, 0, np.roll(states["end_s"], 1))
    broken = (np.abs(states["start_s"] - due_s) > CLOSE_S) | (states["end_s"] < states["start_s"])
    for row, time_s in zip(states[broken], due_s[broken], strict=True):
        yield f"The states of {run.units[row['unit']].name} have a gap or an overlap at {time_s:.2f} s."
    for row in states[np.roll(first, -1) & (np.abs(states["end_s"] - run.makespan_s) > CLOSE_S)]:
        yield f"The states of {run.units[row['unit']].name} end at {row['end_s']:.2f} s, not at the makespan."


def waits_without_cause(run: Run, _: Positions) -> Iterator[str]:
    states = run.states
    state, cause, unit = states["state"], states["cause"], states["unit"]
    held = np.isin(state, (State.WAITING, State.BLOCKED)) & ((cause == NOBODY) | (cause == unit))
    by_no_agv = (state == State.BLOCKED) & (cause >= len(run.terminal.agvs))
    for row in states[held | by_no_agv | ((state == State.BROKEN) & (cause != unit))]:
        name, what = run.units[row["unit"]].name, State(row["state"]).name.lower()
        yield f"{name} is {what} at {row['start_s']:.2f} s with no cause, or with one that cannot be."


def motion_while_held(run: Run, positions: Positions) -> Iterator[str]:
    """A broken AGV brakes first, and has a check of its own."""
    states = run.states
    still = ~np.isin(state_beneath(states), (State.TRAVELLING, State.BROKEN))
    rows = states[still & (states["unit"] < len(run.terminal.agvs))]
    start, end = (positions.progress(rows["unit"], rows[column]).driven_m for column in ("start_s", "end_s"))
    for index in np.flatnonzero(end - start > CLOSE_M):
        row = rows[index]
        name, what = run.units[row["unit"]].name, State(row["state"]).name.lower()
        yield f"{name} moves {end[index] - start[index]:.2f} m while it is {what}, from {row['start_s']:.2f} s."
