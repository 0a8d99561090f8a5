"""The part of a run that a heat map covers."""

from math import inf
from typing import NamedTuple

from layouts.base.errors import InputError
from sim.words import clock


class TimeSpan(NamedTuple):
    """It may reach past the end of a run."""

    from_s: float = 0.0
    to_s: float = inf

    @property
    def words(self) -> str:
        """Gives "whole run", "from 5:00", "until 10:00" or "5:00 to 10:00"."""
        if self.to_s == inf:
            return f"from {clock(self.from_s)}" if self.from_s else "whole run"
        return f"{clock(self.from_s)} to {clock(self.to_s)}" if self.from_s else f"until {clock(self.to_s)}"


WHOLE_RUN = TimeSpan()


def heat_span(from_s: float | None, to_s: float | None, end_s: float = inf) -> TimeSpan:
    """What `--heat-from` and `--heat-to` ask for, of runs of which the longest ends at `end_s`."""
    span = TimeSpan(from_s or 0.0, inf if to_s is None else to_s)
    if not 0 <= span.from_s < inf:
        raise InputError(f"--heat-from is {span.from_s:g}. Give a time of the run, as in 330 or 5:30.")
    if not span.to_s > span.from_s:
        raise InputError(f"--heat-to is {span.to_s:g} s, but the span begins at {span.from_s:g} s. Give a later time.")
    if span.from_s and span.from_s >= end_s:
        raise InputError(
            f"--heat-from is {span.from_s:g} s, but the run ends at {end_s:.1f} s ({clock(end_s)}). "
            "Choose an earlier time."
        )
    return span
