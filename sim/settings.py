"""Everything that a user asks of a run, and the command that asks it again."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING, Any

from layouts.routing.strategies import ROUTINGS
from optimiser.solvers.baselines.aga_settings import AgaSettings
from optimiser.solvers.catalogue import SOLVERS
from optimiser.stop import Stop
from sim.shell import command_line

if TYPE_CHECKING:
    from layouts.scenario.sections import Scenario


@dataclass(frozen=True, slots=True)
class Settings:
    """One field for each flag of the same name. None leaves the choice to the scenario or the solver."""

    scenario: str = "feeder"
    agvs: int | None = None
    containers: int | None = None
    cargo_seed: int | None = None
    strategy: str | None = None
    groups: int | None = None
    load_list: str | None = None
    column: tuple[str, ...] = ()  # "FIELD=HEADER"
    stowage: str | None = None
    port: str | None = None
    set: tuple[str, ...] = ()  # any key of the scenario: "agvs.loaded_m_s=4"
    schedule: str | None = None
    solver: str = "auto"
    handover: str = "direct"
    seed: int = 0
    iterations: int | None = None
    stall: int | None = None
    time_limit: float | None = None
    traffic_aware: bool = False
    no_traffic: bool = False
    breakdown: tuple[str, ...] = ()  # "AGV3@120+90"
    variability: float = 0.0
    population: int | None = None  # This and the next four are the genetic algorithm's.
    elite: int | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    mutation_cap: float | None = None
    ship: str | None = None
    encoding: str | None = None
    routing: str | None = None  # a built-in rule, or FILE.py:NAME
    whole_call: bool = False
    arrival: str | None = None
    discharges: int | None = None
    dispatch: str = "plan"  # or a built-in policy, or FILE.py:NAME

    def command(self, verb: str = "run") -> str:
        """The command line that repeats the run."""
        words = ["quaysim", verb, self.scenario]
        for field in fields(self)[1:]:
            value, flag = getattr(self, field.name), "--" + field.name.replace("_", "-")
            if value == field.default:
                continue
            if isinstance(value, bool):
                words.append(flag)
            else:
                for one in value if isinstance(value, tuple) else (value,):
                    words += [flag, str(one)]
        return command_line(words)

    @property
    def columns(self) -> dict[str, str]:
        from layouts.scenario.reading import split_assignment

        return dict(split_assignment(text, "--column", "container=Unit No.") for text in self.column)

    @property
    def policy_file(self) -> str | None:
        """The file that `dispatch` names, if any. Making a run executes it."""
        return policy_file_of(self.dispatch)

    @property
    def dispatch_name(self) -> str:
        """`dispatch` as a label shows it: a name in small letters, or FILE.py:NAME without its folder."""
        return _without_folder(self.dispatch) if self.policy_file else self.dispatch.strip().lower()

    @property
    def own_routing(self) -> str:
        """The user's own routing rule as a label shows it. Empty if the routing is a built-in one."""
        return "" if self.routing is None or self.routing.lower() in ROUTINGS else _without_folder(self.routing)

    @property
    def code_files(self) -> dict[str, str]:
        """The files that `dispatch` and `routing` name, by those fields. Making a run executes them."""
        return {flag: path for flag in ("dispatch", "routing") if (path := policy_file_of(getattr(self, flag) or ""))}

    @property
    def stop(self) -> Stop:
        return Stop(iterations=self.iterations, time_limit_s=self.time_limit, stall=self.stall)

    @property
    def aga(self) -> AgaSettings | None:
        """None if all of the genetic algorithm's settings are left at their defaults."""
        given = {field.name: value for field in fields(AgaSettings) if (value := getattr(self, field.name)) is not None}
        return AgaSettings(**given) if given else None

    def with_solver(self, solver: str) -> "Settings":
        """The genetic algorithm's settings stay only if the solver takes them, or the command would be refused."""
        keeps = getattr(SOLVERS.get(solver), "takes_aga_settings", False)
        cleared: dict[str, Any] = {} if keeps else dict.fromkeys(field.name for field in fields(AgaSettings))
        return replace(self, solver=solver, **cleared)

    def with_keys(self, keys: Mapping[str, Any]) -> "Settings":
        """With these keys of the scenario set, as in `{"apron.lane_pitch_m": 6}`. A key that has a flag goes there."""
        from layouts.scenario.reading import KEY_OF_FLAG, as_toml

        flag_of = {key: flag for flag, key in KEY_OF_FLAG.items() if flag not in ("column", "whole_call", "groups")}
        flags = {flag_of[key]: value for key, value in keys.items() if key in flag_of}
        if "routes.groups" in keys and self.groups is not None:  # Given anew, that flag would choose the strategy too.
            flag_of["routes.groups"], flags["groups"] = "groups", keys["routes.groups"]
        replaced = tuple(f"{key}." for key in keys)
        kept = [text for text in self.set if not f"{text.partition('=')[0].strip()}.".startswith(replaced)]
        added = [f"{key}={as_toml(value)}" for key, value in keys.items() if key not in flag_of]
        return replace(self, **flags, set=(*kept, *added))

    def load_scenario(self) -> "Scenario":
        """The scenario with these settings' overrides."""
        from layouts.scenario.reading import load_scenario, parse_assignment

        return load_scenario(
            self.scenario,
            agvs=self.agvs,
            containers=self.containers,
            cargo_seed=self.cargo_seed,
            strategy=self.strategy,
            groups=self.groups,
            routing=None if self.own_routing else self.routing,  # No scenario names code.
            load_list=self.load_list,
            columns=self.columns,
            stowage=self.stowage,
            port=self.port,
            ship=self.ship,
            encoding=self.encoding,
            whole_call=self.whole_call or None,
            arrival=self.arrival,
            discharges=self.discharges,
            overrides=dict(parse_assignment(text) for text in self.set),
        )


def policy_file_of(dispatch: str) -> str | None:
    """The FILE.py of a dispatch or a routing that reads FILE.py:NAME."""
    path, _, name = dispatch.rpartition(":")
    return path if name and path.lower().endswith(".py") else None


def _without_folder(name: str) -> str:
    path = policy_file_of(name) or ""
    return PureWindowsPath(path).name + name.removeprefix(path)  # It knows both kinds of slash.
