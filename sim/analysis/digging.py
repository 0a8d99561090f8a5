"""How much the ARMGs dug, and how much of that they did before a load was called for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY, Activity, State, YardMoveKind
from sim.trace.run import Run, Table


class DiggingDone(NamedTuple):
    reshuffles: int
    per_load: float  # for each box that an ARMG has handed out
    time_s: float
    ahead_s: float  # before an AGV had been sent for the load that was dug for

    @property
    def ahead_share(self) -> float:
        return self.ahead_s / self.time_s if self.time_s else 0.0


def is_digging(states: Table) -> NDArray[np.bool_]:
    """Marks the rows in which an ARMG is at work on a reshuffle, and is not broken down in the middle of one."""
    return np.asarray((states["task"] == Activity.DIG) & np.isin(states["state"], (State.WORKING, State.TRAVELLING)))


def digging_done(run: Run) -> DiggingDone:
    states, done = run.states, run.yard_moves[np.isfinite(run.yard_moves["set_s"])]
    reshuffles = int(np.isfinite(run.reshuffles["set_s"]).sum())
    loads = len(np.unique(done["box"][done["kind"] == YardMoveKind.LOAD]))
    errands = states[(states["unit"] < len(run.terminal.agvs)) & (states["box"] != NOBODY)]
    called_s = np.full(len(run.boxes), np.inf)
    np.minimum.at(called_s, errands["box"], errands["start_s"])
    rows = states[is_digging(states)]
    ahead_s = np.clip(called_s[rows["box"]], rows["start_s"], rows["end_s"]) - rows["start_s"]
    time_s = float((rows["end_s"] - rows["start_s"]).sum())
    return DiggingDone(reshuffles, reshuffles / loads if loads else 0.0, time_s, float(ahead_s.sum()))
