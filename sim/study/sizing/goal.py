"""`--goal`: what a value must achieve, as in "p90 time_in_port_s within 2%"."""

import re
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError, did_you_mean
from sim.analysis.measures import Measures
from sim.trace.replay import Floats
from sim.words import seconds_of

DEFAULT_GOAL = "p90 time_in_port_s within 2%"
_SHOWN = {one.name: one.metadata for one in fields(Measures) if one.metadata}
_NAMES = {"makespan_s": "makespan", "time_in_port_s": "time in port", "traffic_cost_s": "traffic cost"}
_NUMBER = r"\d+(?:\.\d+)?"
_GOAL = re.compile(
    r"(?:mean|p(?P<percentile>[1-9]\d?)) (?P<measure>.+?) ?"
    rf"(?:within (?P<percent>{_NUMBER}) ?%(?: of (?:the )?best)?"
    rf"|(?:(?P<most>at most|<=)|at least|>=) ?(?P<limit>-?{_NUMBER}|\d+:\d\d:\d\d)(?: ?s)?)"
)
_SLACK = 1e-6  # The measures are rounded to this.


@dataclass(frozen=True, slots=True)
class Goal:
    """A limit on a measure's mean or percentile over the seeds: a given one, or one near the best of any value."""

    measure: str
    percentile: int | None  # None for the mean
    sign: int  # 1 where less is better, and -1 where more is
    limit: float | None = None
    within_percent: float = 0.0

    def figures(self, tables: Floats) -> Floats:
        """The mean or the percentile over the last axis, which is that of the seeds."""
        if self.percentile is None:
            return np.asarray(tables.mean(axis=-1))
        return np.asarray(np.percentile(tables, self.percentile, axis=-1))

    def limits(self, figures: Floats) -> Floats:
        """The last axis is that of the values, here and in the methods below."""
        if self.limit is not None:
            return np.full(figures.shape[:-1], self.limit)
        best = self.sign * (self.sign * figures).min(axis=-1)
        return np.asarray(best + self.sign * np.abs(best) * self.within_percent / 100)

    def kept(self, figures: Floats) -> NDArray[np.bool_]:
        return np.asarray(self.sign * (figures - self.limits(figures)[..., None]) <= _SLACK)

    def answers(self, figures: Floats) -> NDArray[np.intp]:
        """The place of the first value that keeps the goal, or the number of values if none does."""
        kept = self.kept(figures)
        return np.where(kept.any(axis=-1), kept.argmax(axis=-1), kept.shape[-1])

    @property
    def figure_name(self) -> str:
        label = _NAMES.get(self.measure) or _SHOWN[self.measure]["label"].format(cost="traffic cost")
        label = label if label[:2].isupper() else label[0].lower() + label[1:]
        return f"{'mean' if self.percentile is None else f'P{self.percentile}'} {label}"

    @property
    def unit(self) -> str:
        return str(_SHOWN[self.measure]["unit"])

    def shown(self, figure: float) -> str:
        return f"{figure:,.{0 if abs(figure) >= 100 or figure == round(figure) else 2}f} {self.unit}".rstrip()

    def __str__(self) -> str:
        if self.limit is None:
            return f"a {self.figure_name} within {self.within_percent:g}% of the best"
        return (
            f"a {self.figure_name} of at {'most' if self.sign > 0 else 'least'} {self.limit:,.10g} {self.unit}".strip()
        )


def parse_goal(text: str | None) -> Goal:
    found = _GOAL.fullmatch(" ".join((DEFAULT_GOAL if text is None else text).lower().split()))
    if not found:
        raise InputError(
            f'--goal "{text}": give mean or a percentile, a measure, and within, at most or at least, as in '
            f'"{DEFAULT_GOAL}", "mean ship_time_s at most 1:30:00" or "p10 ship_moves_per_hour at least 90".'
        )
    name = found["measure"].replace("'s", "").replace(" ", "_")
    if (measure := next((one for one in (name, f"{name}_s") if one in _SHOWN), None)) is None:
        raise InputError(
            f'--goal: there is no measure "{found["measure"]}".{did_you_mean(name, _SHOWN)} '
            "Give one by its name in `quaysim run --json`, such as time_in_port_s."
        )
    percentile = int(found["percentile"]) if found["percentile"] else None
    if found["percent"]:
        return Goal(measure, percentile, -1 if measure.endswith("_per_hour") else 1, None, float(found["percent"]))
    return Goal(measure, percentile, 1 if found["most"] else -1, seconds_of(found["limit"]))
