"""A study before it is run: its rows, and what they rest on. This is what `study.json` holds.

A field that is added here needs a default, so that stored studies can still be read.
"""

from dataclasses import dataclass, field
from typing import Any

from sim.words import counted

SIZING = "sizing"
"""The `experiment` of the rows that `--size` adds."""


@dataclass(frozen=True, slots=True)
class Entry:
    """One row of `runs.csv`, without its measures. Experiments that share a run give it the same `key`."""

    experiment: str
    solver: str
    strategy: str
    containers: int
    agvs: int
    seed: int
    cargo_seed: int
    setting: str  # that a sweep varies
    value: str
    command: str
    key: str


@dataclass(frozen=True, slots=True)
class Sizing:
    """What `--size` and `--goal` ask. Its rows join the outline round by round."""

    key: str
    values: list[str]  # in the order in which they are preferred
    goal: str | None
    refused: dict[str, str]  # why the scenario cannot take a value, for those that the search has met
    is_over: bool = False


@dataclass(frozen=True, slots=True)
class Outline:
    scenario: str
    command: str
    seeds: int
    cargo_varies: bool
    iterations: int
    stall: int
    stall_ceiling: int
    notices: list[str]
    basis: dict[str, Any]
    """Everything that the results depend on, by a name that the user knows. A study resumes only on the same."""
    entries: list[Entry]
    files: list[str] = field(default_factory=list)  # as its commands and notices spell them
    sizing: Sizing | None = None

    @property
    def runs(self) -> int:
        return len({entry.key for entry in self.entries})

    @property
    def expected_runs(self) -> int:
        """A sizing tends to make a third of the runs that it could, and has some to go until it is over."""
        if self.sizing is None or self.sizing.is_over:
            return self.runs
        others = len({entry.key for entry in self.entries if entry.experiment != SIZING})
        return max(self.runs + self.seeds, others + len(self.sizing.values) * self.seeds // 3)

    @property
    def caution(self) -> str | None:
        """Student's t is 12.7 with two seeds and 3.2 with four, against 2.3 with ten."""
        if self.seeds >= 5:
            return None
        return (
            f"With only {counted(self.seeds, 'seed')}, even a large difference can be within the noise. "
            "Give --seeds 10 before you draw a conclusion."
        )
