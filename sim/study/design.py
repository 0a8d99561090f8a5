"""What a user asks of a study, and the cases and budgets that follow where they do not say."""

from dataclasses import dataclass, field

from layouts.base.errors import InputError, did_you_mean
from optimiser.stop import Stop
from sim.settings import Settings
from sim.shell import command_line

EXPERIMENTS = ("solvers", "fleet", "speed", "strategies", "routing", "cycling", "racks", "dispatch")
STRATEGY_SOLVERS = ("aga", "auto")
MOST_SEEDS = 1000
NEITHER = "single cycles of single boxes"
WAYS_OF_WORKING = {
    NEITHER: (False, False),
    "dual cycling": (True, False),
    "twin lifts": (False, True),
    "both": (True, True),
}
"""Those that the cycling experiment compares: whether the cranes dual-cycle, and whether they lift twins."""
NO_RACKS, WITH_RACKS = "no racks", "racks"

# A search that keeps finding crumbs must still end.
_STALLS_IN_A_SEARCH = 50
_STEPS_IN_A_FLEET = 8


@dataclass(frozen=True, slots=True)
class _Extent:
    seeds: int
    iterations: int
    fleet_steps: tuple[int, ...]  # away from the scenario's own fleet
    strategy_fleet_steps: tuple[int, ...]
    speed_factors: tuple[float, ...]


_FULL = _Extent(10, 500_000, (-5, -4, -3, -2, -1, 0, 1, 2), (-4, -2, 0, 2), (0.5, 0.75, 1, 1.25, 1.5))
_QUICK = _Extent(2, 30_000, (-4, -2, 0), (-4, 0), (0.5, 1, 1.5))


@dataclass(frozen=True, slots=True)
class Design:
    """One field for each flag of `quaysim study`. `settings` holds the scenario, and the flags of a single run."""

    settings: Settings = field(default_factory=Settings)
    experiments: tuple[str, ...] = ()  # all of them if empty, unless there is a sweep or a size
    sweeps: tuple[str, ...] = ()  # "agvs.loaded_m_s=3,4,5"
    seeds: int | None = None
    fleets: tuple[int, ...] = ()
    boxes: tuple[int, ...] = ()
    quick: bool = False
    size: str | None = None  # "agvs.count=4..20"
    goal: str | None = None  # "p90 time_in_port_s within 2%"

    def __post_init__(self) -> None:
        for name in self.experiments:
            if name not in EXPERIMENTS:
                raise InputError(
                    f'--experiment: there is no experiment "{name}".{did_you_mean(name, EXPERIMENTS)} '
                    f"Choose from {', '.join(EXPERIMENTS)}."
                )
        if self.seeds is not None and not 1 <= self.seeds <= MOST_SEEDS:
            raise InputError(f"--seeds is {self.seeds}. Give how many seeds each case runs on, from 1 to {MOST_SEEDS}.")
        if self.goal is not None and self.size is None:
            raise InputError("--goal needs a key to size. Add one, as in --size fleet.")
        for name in ("schedule", "time_limit"):
            if getattr(self.settings, name) is not None:
                raise InputError(f"A study searches for a count of evaluations in every run. Leave out {name}.")
        Stop(self.settings.iterations, stall=self.settings.stall)

    @property
    def chosen(self) -> tuple[str, ...]:
        if not (self.experiments or self.sweeps or self.size is not None):
            return EXPERIMENTS
        return tuple(name for name in EXPERIMENTS if name in self.experiments)

    @property
    def seed_count(self) -> int:
        return self.seeds or self._extent.seeds

    @property
    def iterations(self) -> int:
        """The budget of every search outside the strategy experiment."""
        return self.settings.iterations or self._extent.iterations

    @property
    def stall(self) -> int:
        """The evaluations without improvement that end a search of the strategy experiment."""
        return self.settings.stall or max(1, self.iterations // 5)

    @property
    def stall_ceiling(self) -> int:
        return _STALLS_IN_A_SEARCH * self.stall

    @property
    def speed_factors(self) -> tuple[float, ...]:
        return self._extent.speed_factors

    def fleet_sizes(self, own: int, experiment: str) -> list[int]:
        """Around the scenario's own fleet: 3 to 10 for one of 8, and in wider steps for a larger one."""
        steps = self._extent.strategy_fleet_steps if experiment == "strategies" else self._extent.fleet_steps
        stride = max(1, own / _STEPS_IN_A_FLEET)
        return sorted(set(self.fleets) or {max(1, own + round(step * stride)) for step in steps})

    def box_counts(self, own: int) -> list[int]:
        """Half of the scenario's generated cargo, and all of it."""
        return sorted(set(self.boxes) or {(own + 1) // 2, own})

    def command(self) -> str:
        """The command line that repeats the study, without its folder."""
        words = ["--quick"] * self.quick
        words += [word for sweep in self.sweeps for word in ("--sweep", sweep)]
        for flag, text in (("--size", self.size), ("--goal", self.goal)):
            words += [flag, text] if text else []
        lists = {"--experiment": self.experiments, "--fleets": self.fleets, "--boxes": self.boxes}
        for flag, values in (lists | {"--seeds": (self.seeds,) if self.seeds else ()}).items():
            words += [flag, ",".join(map(str, values))] if values else []
        return f"{self.settings.command('study')} {command_line(words)}".rstrip()

    @property
    def _extent(self) -> _Extent:
        return _QUICK if self.quick else _FULL
