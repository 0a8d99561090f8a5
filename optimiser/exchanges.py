"""Plans that differ from a given one only from some lift on: two AGVs exchange the rest of their work."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optimiser.model.instance import Instance
from optimiser.model.schedule import InvalidSchedule, Schedule
from optimiser.model.timing import evaluate

PAIRS_TRIED, ROWS_APART = 16, 12


def with_an_exchange(
    instance: Instance, schedule: Schedule, kept: float, handover: str, rng: np.random.Generator
) -> Schedule:
    """The shortest on paper of a few drawn ones, each the same as `schedule` in about the share `kept` of its lifts.

    It is `schedule` itself if no two of those AGVs may do each other's work.
    """
    agvs = np.array(schedule.agvs, object)
    order = np.argsort(schedule.quay_order or range(len(agvs)), kind="stable")
    order = order[agvs[order] != ""]
    best, best_s = schedule, math.inf
    for _ in range(PAIRS_TRIED):
        rest = order[max(0, min(int(kept * len(order)) + int(rng.integers(ROWS_APART)), len(order) - 2)) :]
        one, other = (agvs[rest[0]], agvs[rng.choice(rest[:ROWS_APART])]) if len(rest) else ("", "")
        if one != other:
            exchanged = agvs.copy()
            exchanged[rest[agvs[rest] == one]], exchanged[rest[agvs[rest] == other]] = other, one
            with suppress(InvalidSchedule):
                candidate = replace(schedule, agvs=tuple(exchanged))
                if (makespan_s := evaluate(instance, candidate, handover).makespan_s) < best_s:
                    best, best_s = candidate, makespan_s
    return best
