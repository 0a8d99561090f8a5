"""What a search for cures has found."""

from dataclasses import asdict, dataclass
from typing import Any

from layouts.base.errors import InputError
from sim.cure.edits import Keys
from sim.settings import Settings
from sim.words import counted


class Stalled(InputError):
    """The scenario stopped with work left before anything was changed."""


@dataclass(frozen=True, slots=True)
class Cure:
    """Changes that shorten the run by more than the noise, on seeds that had no part in choosing them."""

    changes: Keys  # keys and values as `--set` takes them
    words: tuple[str, ...]  # the same, a phrase for each
    reasons: tuple[str, ...]  # the blockings that spoke for them
    saved_s: float  # of the makespan, in the mean
    interval_s: float  # half of its 95% interval
    apron_m: float  # by how much the blocks move inland
    agvs: int  # by how many the fleet grows
    settings: Settings  # those of the search, with the changes

    @property
    def cost(self) -> str:
        """Gives "12 m of apron", "4 AGVs" or "no apron and no AGV"."""
        costs = [f"{self.apron_m:g} m of apron"] * (self.apron_m > 0) + [counted(self.agvs, "AGV")] * (self.agvs > 0)
        return " and ".join(costs) or "no apron and no AGV"


@dataclass(frozen=True, slots=True)
class Findings:
    """`cures` are best first. With none, `sentences` say why."""

    baseline_s: float  # the mean makespan with no change, on the seeds of the cures' figures
    traffic_s: float  # what traffic and detours cost the unchanged scenario, on the seeds of the search
    cures: tuple[Cure, ...]
    sentences: tuple[str, ...]
    runs: int

    def as_json(self) -> dict[str, Any]:
        found = asdict(self)
        for cure in found["cures"]:
            del cure["settings"]
        return found
