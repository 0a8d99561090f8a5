"""The flags that commands share. Each is a field of `Settings`, and means the same wherever it is given."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import fields
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

import typer

from agents.dispatch.catalogue import DISPATCHES
from layouts.base.errors import InputError, one_of
from layouts.routing.strategies import ROUTINGS, STRATEGIES
from layouts.scenario.built_in import BUILT_IN, FITTED
from optimiser.solvers.baselines.aga_settings import AgaSettings
from optimiser.solvers.catalogue import SOLVERS
from sim.settings import Settings

SCENARIOS = one_of([*BUILT_IN, FITTED, "a TOML file"])

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output, and nothing else.")]
ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help=f"{SCENARIOS}.")]

Flags = dict[str, Any]


def simulated_time(text: str) -> float:
    """Seconds, or a time as the clock in the picture shows it: 330, 5:30 or 1:05:30."""
    from sim.words import seconds_of

    try:
        return seconds_of(str(text))
    except ValueError:
        raise typer.BadParameter(
            f'"{text}" is no time. Give seconds, as in 330, or a clock time, as in 5:30.'
        ) from None


def _heat_flag(name: str, text: str) -> Any:
    return typer.Option(name, metavar="S", parser=simulated_time, help=text, rich_help_panel="Heat maps")


HeatFromFlag = Annotated[float | None, _heat_flag("--heat-from", "They begin at this simulated second, or m:ss.")]
HeatToFlag = Annotated[float | None, _heat_flag("--heat-to", "They end at this simulated second, or m:ss.")]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def _choice(*names: str) -> Any:
    return StrEnum("Choice", {name: name for name in names})


def _flags(panel: str, **flags: tuple[Any, str | None, str]) -> Flags:
    """Each flag is given as its type, the name of its value and its help."""
    return {
        name: Annotated[
            kind,
            typer.Option(flag_of(name), metavar=value, help=text, rich_help_panel=panel, case_sensitive=False),
        ]
        for name, (kind, value, text) in flags.items()
    }


SCENARIO_FLAGS = _flags(
    "Scenario",
    agvs=(int | None, "N", "Size of the fleet."),
    containers=(int | None, "N", "Number of boxes to generate and load."),
    discharges=(int | None, "N", "Number of boxes to generate and discharge."),
    cargo_seed=(int | None, "N", "Seed of the cargo's positions and handling times."),
    strategy=(_choice(*STRATEGIES) | None, "NAME", f"Route strategy: {one_of(STRATEGIES)}."),
    groups=(int | None, "N", "Number of groups under the grouped strategy."),
    routing=(str | None, "NAME", f"How AGVs pick their ways: {', '.join(ROUTINGS)}, or your own FILE.py:NAME."),
    load_list=(str | None, "FILE", "The boxes to load, as CSV, tab-separated text, xlsx, xls or ods."),
    column=(list[str] | None, "FIELD=HEADER", "Which column of a sheet holds a field. May be repeated."),
    ship=(str | None, "NAME", "The ship or voyage whose boxes are loaded, where the list has several."),
    encoding=(str | None, "NAME", "The code page of files that do not show their own, such as cp949."),
    stowage=(str | None, "FILE", "A stowage plan: EDIFACT BAPLIE or MOVINS."),
    arrival=(str | None, "FILE", "The ship's BAPLIE on arrival. It implies --whole-call."),
    whole_call=(bool, None, "Also do the discharges, restows, twin lifts and hatch covers that the files hold."),
    port=(str | None, "CODE", "The port whose boxes are loaded, if not the plan's own."),
    set=(list[str] | None, "KEY=VALUE", "Any key of the scenario, as in agvs.loaded_m_s=4. May be repeated."),
)
HANDOVER_FLAG = _flags(
    "Solver",
    handover=(
        _choice("direct", "buffered"),
        "NAME",
        "Timing model: direct or buffered. The simulation is always direct.",
    ),
)
SEED_FLAG = _flags("Solver", seed=(int, "N", "Seed of the search and of --variability."))
_AGA = AgaSettings()
AGA_FLAGS = _flags(
    "Genetic algorithm (--solver aga)",
    population=(int | None, "N", f"Chromosomes in each of the four chains: {_AGA.population}."),
    elite=(int | None, "N", f"Chromosomes that pass unchanged to the next generation: {_AGA.elite}."),
    crossover_rate=(float | None, "P", f"The chance that a pair is crossed: {_AGA.crossover_rate}."),
    mutation_rate=(float | None, "P", f"The chance that a chromosome mutates, at the start: {_AGA.mutation_rate}."),
    mutation_cap=(float | None, "P", f"The most that this chance may grow to: {_AGA.mutation_cap}."),
)
SOLVER_FLAGS = (
    _flags(
        "Solver",
        solver=(_choice(*SOLVERS), "NAME", f"{one_of(SOLVERS)}."),
        iterations=(int | None, "N", "Stop after this many evaluations. The same count gives the same result."),
        stall=(int | None, "N", "Stop after this many evaluations without improvement."),
        time_limit=(float | None, "S", "Stop after this many seconds, compile time aside."),
        traffic_aware=(bool, None, "Search for the schedule that is shortest in the simulation, not in the model."),
    )
    | HANDOVER_FLAG
    | SEED_FLAG
    | AGA_FLAGS
)
SCHEDULE_FLAG = _flags("Simulation", schedule=(str | None, "FILE", "Play this schedule, as CSV or xlsx."))
SIMULATION_FLAGS = _flags(
    "Simulation",
    no_traffic=(bool, None, "AGVs take nominal routes and pass through each other."),
    breakdown=(list[str] | None, "AGV3@120+90", "That machine halts at 120 s for 90 s. May be repeated."),
    dispatch=(str, "NAME", f"Who picks the next lift: {', '.join(DISPATCHES)}, or your own FILE.py:NAME."),
    variability=(float, "CV", "Handling times vary by this coefficient, such as 0.1."),
)
RUN_FLAGS = SCENARIO_FLAGS | SOLVER_FLAGS | SCHEDULE_FLAG | SIMULATION_FLAGS


def with_settings(
    flags: Flags, *, runs_every_solver: bool = False
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Adds flags to a command, which gets them as its keyword `settings`, with the scenario still to be filled in."""
    defaults = {field.name: field.default for field in fields(Settings)}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def gather(**values: Any) -> None:
            given = {name: _plain(value) for name in flags if (value := values.pop(name)) is not None}
            settings = Settings(**given)
            _check_aga_flags(settings, runs_every_solver)
            command(**values, settings=settings)

        own = [one for one in inspect.signature(command).parameters.values() if one.name != "settings"]
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None if defaults[name] == () else defaults[name],
                annotation=kind,
            )
            for name, kind in flags.items()
        ]
        gather.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        gather.__annotations__ = {one.name: one.annotation for one in [*own, *added]}
        return gather

    return decorate


def _check_aga_flags(settings: Settings, runs_every_solver: bool) -> None:
    """A setting that the solver would pass over must not seem to have been tried."""
    if settings.aga and not runs_every_solver and not getattr(SOLVERS[settings.solver], "takes_aga_settings", False):
        raise InputError(
            f"{given_flags(settings, AGA_FLAGS)[0]} is a setting of aga, and the solver is {settings.solver}. "
            "Add --solver aga, or leave it out."
        )


def given_flags(settings: Settings, flags: Iterable[str]) -> list[str]:
    """Those of `flags` that the user has set."""
    return [flag_of(name) for name in flags if getattr(settings, name) != getattr(Settings(), name)]


def _plain(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value.value if isinstance(value, StrEnum) else value
