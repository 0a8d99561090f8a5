"""Which time the heat maps cover, and whether they show a difference."""

from dataclasses import dataclass
from math import inf

from sim.analysis.time_span import WHOLE_RUN, TimeSpan


@dataclass(slots=True)
class HeatChoice:
    """An end of the span that is set beyond the other frees that other."""

    span: TimeSpan = WHOLE_RUN
    difference: bool = False

    def begin_at(self, time_s: float) -> None:
        self.span = TimeSpan(time_s, self.span.to_s if self.span.to_s > time_s else inf)

    def end_at(self, time_s: float) -> None:
        self.span = TimeSpan(self.span.from_s if self.span.from_s < time_s else 0.0, time_s)

    def cover_all(self) -> None:
        self.span = WHOLE_RUN

    def toggle_difference(self) -> None:
        self.difference = not self.difference
