"""Counts how often a crane leaves a bay unfinished, and another goes on with it."""

import numpy as np

from layouts.terminal.parts import SHIP_BAY_PITCH_M
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.schedule import Schedule, numbered


def bays_at(x_m: Floats, crane_width_m: float) -> Ints:
    """The 40 ft bay of each position, from the west. Its two 20 ft bays are nearer to each other than to any other."""
    positions_m, position = np.unique(x_m, return_inverse=True)
    apart = np.diff(positions_m, prepend=positions_m[:1]) >= min(SHIP_BAY_PITCH_M, crane_width_m) / 2
    return np.cumsum(apart.astype(np.int64))[position]


def count_handovers(x_m: Floats, cranes: Ints, crane_width_m: float) -> int:
    """The lifts are in the order of work."""
    bays = bays_at(x_m, crane_width_m)
    by_bay = np.argsort(bays, kind="stable")
    return int(((np.diff(bays[by_bay]) == 0) & (np.diff(cranes[by_bay]) != 0)).sum())


def bay_handovers(instance: Instance, schedule: Schedule) -> int:
    """Cranes that stand still have none."""
    if instance.gantry is None:
        return 0
    lifts = list(map(numbered(instance.containers).__getitem__, schedule.containers))
    cranes = np.array(list(map(numbered(instance.quay_cranes).__getitem__, schedule.quay_cranes)))
    return count_handovers(instance.gantry.x_m[lifts], cranes, instance.gantry.width_m)
