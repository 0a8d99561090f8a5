"""The states that charts and lists show, in which only a wait that costs something counts as one."""

import numpy as np
from numpy.typing import NDArray

from agents.records import State
from sim.analysis.digging import is_digging
from sim.trace.run import Run, Table

DIGGING = len(State)
"""Pictures show an ARMG that is at work on a reshuffle as being in this further state."""


def with_digging(shown: NDArray[np.integer], states: Table) -> NDArray[np.int64]:
    """`shown` has a state for each of these rows."""
    return np.where(is_digging(states), DIGGING, shown)


def shown_states(run: Run, states: Table) -> NDArray[np.int64]:
    """The state of each of these rows. A gantry that waits for its own trolleys is idle: its crane is at work."""
    is_gantry = np.array([unit.kind == "gantry" for unit in run.units])
    machine = np.unique([unit.machine for unit in run.units], return_inverse=True)[1]
    units = states["unit"]
    at_work = (states["state"] == State.WAITING) & is_gantry[units] & (machine[states["cause"]] == machine[units])
    return np.where(at_work, State.IDLE, states["state"])
