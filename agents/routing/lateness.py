"""What an AGV's time of arrival costs the ship. `lookahead` picks the way with the least sum of this over all AGVs.

The constants were fitted on `rush`, on other cargo seeds than the benchmarks use.
"""

import math

import numpy as np

from layouts.base.kernels import lean_kernel

STAKE = np.dtype(
    [
        ("arrival_s", "f8"),  # at the end of its route, as the last rollout that it was in found
        ("due_s", "f8"),  # from when a later arrival there keeps a crane waiting
        ("finish_s", "f8"),  # when the last box would be aboard, if nothing but this trip held it up
    ]
)

EARLY_WEIGHT = 0.1
"""The cost of a second to an AGV that has time to spare."""

LATE_WEIGHT = 2.0
"""The further cost of a second to an AGV that is late, and on the longest chain of work."""

DOUBT_S = 8.0
"""A due time is uncertain by about this much, so the cost of being late sets in gradually."""

SLACK_S = 40.0
"""Being late counts e times less for each such span by which an AGV's chain of work is shorter than the longest."""


@lean_kernel
def cost_of_arrival(arrival_s: float, due_s: float, slack_s: float) -> float:
    late = (arrival_s - due_s) / DOUBT_S
    late_s = DOUBT_S * (max(late, 0.0) + math.log1p(math.exp(-abs(late))))
    return EARLY_WEIGHT * arrival_s + LATE_WEIGHT * math.exp(-slack_s / SLACK_S) * late_s


@lean_kernel
def is_pressed(arrival_s: float, due_s: float, slack_s: float) -> bool:
    """Whether a second costs the AGV much more than it costs one that has time to spare."""
    return (
        cost_of_arrival(arrival_s + 1, due_s, slack_s) - cost_of_arrival(arrival_s, due_s, slack_s) > 2 * EARLY_WEIGHT
    )
