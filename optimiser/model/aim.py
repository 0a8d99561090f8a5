"""What makes one schedule better than another: its makespan first, and then the ships' time in port."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from layouts.cargo.moves import Move
from optimiser.model.arrays import BOX, CRANE, plan_of
from optimiser.model.instance import Floats, Instance
from optimiser.model.schedule import Schedule
from optimiser.model.timing import Times, evaluate

# Sums of the same times in another order differ in their last digits; that is no improvement.
SAME_SHARE = 1e-11


class Score(NamedTuple):
    """A plan's figures, in the order in which they count. Less is better."""

    makespan_s: float
    time_in_port_s: float  # 0 for a lone ship, which is left to the makespan.
    gantry_moves: int = 0
    travel_s: float = 0.0


@lean_kernel
def beats(one: Score, other: Score) -> bool:
    if one.makespan_s < other.makespan_s * (1 - SAME_SHARE):
        return True
    if one.makespan_s > other.makespan_s * (1 + SAME_SHARE):
        return False
    if abs(one.time_in_port_s - other.time_in_port_s) > SAME_SHARE * other.time_in_port_s:
        return one.time_in_port_s < other.time_in_port_s
    if one.gantry_moves != other.gantry_moves:
        return one.gantry_moves < other.gantry_moves
    return one.travel_s < other.travel_s * (1 - SAME_SHARE)


def ship_ends_s(instance: Instance, schedule: Schedule, times: Times) -> Floats:
    """[ships]: when the main trolleys end their last work on each. It is 0 for one that has no lift."""
    rows = plan_of(instance, schedule)
    done_s = np.where(instance.move[rows[:, BOX]] == Move.DISCHARGE, times.on_platform_s, times.done_s)
    if instance.ship is None:
        return np.array([done_s.max()])
    ends_s = np.zeros(instance.ship_count)
    np.maximum.at(ends_s, instance.ship[rows[:, BOX], rows[:, CRANE]], done_s)
    return ends_s


def time_in_port_s(instance: Instance, schedule: Schedule, times: Times) -> float:
    return float(ship_ends_s(instance, schedule, times).sum())


def score_of(instance: Instance, schedule: Schedule, handover: str = "direct") -> Score:
    """It leaves out the gantry moves and the travel, which only break a search's ties."""
    times = evaluate(instance, schedule, handover)
    return Score(times.makespan_s, time_in_port_s(instance, schedule, times) if instance.ship_count else 0.0)


def is_better(instance: Instance, one: Schedule, other: Schedule, handover: str = "direct") -> bool:
    """Whether the first is shorter, or as short with less time in port."""
    return beats(score_of(instance, one, handover), score_of(instance, other, handover))
