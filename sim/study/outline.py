"""A study before it is run: its rows, and what they rest on. This is what `study.json` holds.

A field that is added here needs a default, so that stored studies can still be read.
"""

from dataclasses import dataclass, field
from typing import Any

from sim.words import counted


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

    @property
    def runs(self) -> int:
        return len({entry.key for entry in self.entries})

    @property
    def caution(self) -> str | None:
        """Student's t is 12.7 with two seeds and 3.2 with four, against 2.3 with ten."""
        if self.seeds >= 5:
            return None
        return (
            f"With only {counted(self.seeds, 'seed')}, even a large difference can be within the noise. "
            "Give --seeds 10 before you draw a conclusion."
        )
