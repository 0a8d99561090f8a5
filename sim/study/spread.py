"""How a figure spreads over runs that differ only in their seed: for the whole run, and for each ship."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import bdtr

from sim.study.experiments.estimates import estimate_of
from sim.words import counted

Measured = Sequence[Mapping[str, Any]]
"""Runs, each with the keys of `quaysim run --json`."""

FIGURES = ("makespan_s", "ship_time_s", "time_in_port_s")
RUNS_TO_BOUND_A_P90 = 36
"""With fewer, the chance that all runs lie below the true P90 is over 2.5%, so its 95% interval has no upper end."""


@dataclass(frozen=True, slots=True)
class Spread:
    """`low` and `high` are the mean's 95% interval, which one run cannot give."""

    mean: float
    low: float | None
    high: float | None
    p10: float
    p50: float
    p90: float


@dataclass(frozen=True, slots=True)
class ShipSpread:
    ship: str
    time_in_port_s: Spread
    departure_s: Spread


def spread_of(values: Sequence[float]) -> Spread:
    estimate = estimate_of(range(len(values)), values)
    mean, margin = estimate.mean, estimate.margin
    low, high = (None, None) if margin is None else (round(mean - margin, 6), round(mean + margin, 6))
    return Spread(round(mean, 6), low, high, *np.percentile(values, (10, 50, 90)).round(6).tolist())


def ship_spreads(runs: Measured) -> list[ShipSpread]:
    """One for each call, over the runs in which she sailed. A ship that comes again has the same name again."""
    stays = defaultdict(list)
    for run in runs:
        visits: Counter[str] = Counter()
        for call in sorted(run["calls"], key=lambda call: call["arrival_s"]):
            visits[call["ship"]] += 1
            if call["departure_s"] is not None:
                stays[call["ship"], visits[call["ship"]]].append(call)
    return [
        ShipSpread(
            ship,
            spread_of([call["departure_s"] - call["arrival_s"] for call in calls]),
            spread_of([call["departure_s"] for call in calls]),
        )
        for (ship, _), calls in stays.items()
    ]


def are_all_the_same(runs: Measured) -> bool:
    return len(runs) > 1 and len({tuple(run[name] for name in FIGURES) for run in runs}) == 1


def p90_interval(values: Sequence[float]) -> tuple[float, float]:
    """Two of the values, which hold the true P90 between them 95 times in 100 or more, whatever the distribution."""
    count, ordered = len(values), sorted(values)
    at_most_so_many_below = bdtr(np.arange(count), count, 0.9)
    low, high = np.searchsorted(at_most_so_many_below, (0.025, 0.975)).tolist()
    return ordered[low - 1], ordered[high]


def rough_p90_words(count: int) -> str:
    """For fewer than `RUNS_TO_BOUND_A_P90`. A further run is as likely to fall in any gap between the sorted runs."""
    held = (1 + 0.9 * (count - 1)) / (count + 1)
    return (
        f"A P90 from {counted(count, 'run')} is rough, and tends to be too low: a further run stays within it about "
        f"{100 * held:.0f} times in 100, and there is a {100 * 0.9**count:.0f}% chance that the true P90 is above "
        "every run so far."
    )
