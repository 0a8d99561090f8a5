"""When a broken unit stands still, and when it has been cleared and goes on slowly."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

SLOW_PACE = 0.5
"""A cleared quay crane or ARMG works, and is pushed, at this share of its speed. Assumed."""

CREEP_M_S = 1.0
"""A cleared AGV drives no faster than this."""


class Delay(NamedTuple):
    """A time in which a unit works at `pace` times its speed. At 0 it stands still."""

    start_s: float
    end_s: float
    unit: int
    pace: float


class Clearing(NamedTuple):
    """How long after it breaks down a unit is cleared, and the pace at which it then handles boxes."""

    after_s: float = math.inf
    pace: float = 1.0

    def stages(self, outages: Iterable[tuple[float, float]], unit: int) -> list[Delay]:
        """Each outage as a halt and, if it lasts until the unit is cleared, the time from then to the repair."""
        stages = []
        for start_s, end_s in outages:
            cleared_s = min(start_s + self.after_s, end_s)
            stages += [Delay(start_s, cleared_s, unit, 0.0), Delay(cleared_s, end_s, unit, self.pace)]
        return [stage for stage in stages if stage.start_s < stage.end_s]


def of_crew(stages: Sequence[Delay]) -> list[Delay]:
    """The delays of units that work together, in order. While one stands still, so do those that are only slow."""
    halts = sorted(stage for stage in stages if not stage.pace)
    delays = list(halts)
    for slow in (stage for stage in stages if 0 < stage.pace < 1):
        start_s = slow.start_s
        for halt in halts:
            delays.append(slow._replace(start_s=start_s, end_s=min(halt.start_s, slow.end_s)))
            start_s = max(start_s, halt.end_s)
        delays.append(slow._replace(start_s=start_s))
    return sorted(delay for delay in delays if delay.start_s < delay.end_s)
