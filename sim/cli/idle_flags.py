"""Says which of a command's flags can have no effect, and why. Scripts may pass them, so none is refused."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from layouts.routing.strategies import STRATEGIES
from sim.cli.console import notify_idle
from sim.cli.options import AGA_FLAGS, flag_of, given_flags
from sim.settings import Settings

if TYPE_CHECKING:
    from layouts.scenario.sections import Scenario

Idle = Iterator[tuple[str, str]]
"""Flags as the user gave them, each with the reason."""

_OF_A_SEARCH = ("solver", "iterations", "stall", "time_limit", "traffic_aware", *AGA_FLAGS)
_OF_GENERATED_CARGO = ("containers", "discharges", "pinned_share", "pinned_to", "spread_m")


def notify_idle_flags(
    settings: Settings, scenario: "Scenario", *, simulates: bool = True, strategies: Sequence[str] = ()
) -> None:
    """`strategies` are those that the command runs, where that is not just the scenario's."""
    reasons = dict(_idle_keys(settings, scenario, simulates, strategies or [scenario.routes.strategy]))
    keys = [(flag, reasons[key]) for key, flag in flags_of_keys(settings).items() if key in reasons]
    notify_idle([*overridden(settings), *keys, *idle_with_a_schedule(settings)])


def flags_of_keys(settings: Settings) -> dict[str, str]:
    """For each key of the scenario that the user has set, the flag that did so last."""
    return {key: flag for key, flag, _ in _assignments(settings)}


def overridden(settings: Settings) -> Idle:
    """A `--set` or a `--column` whose key a later one, or a flag, gives another value."""
    from layouts.scenario.reading import split_assignment

    columns = [(*split_assignment(text, "--column", "container=Unit No."), text) for text in settings.column]
    for given in (_assignments(settings), [(field, f"--column {text}", header) for field, header, text in columns]):
        last = {key: (flag, value) for key, flag, value in given}
        for key, flag, value in given:
            if value != last[key][1]:
                yield flag, f"{last[key][0]} takes its place"


def idle_with_a_schedule(settings: Settings) -> Idle:
    if settings.schedule is not None:
        for flag in given_flags(settings, _OF_A_SEARCH):
            yield flag, "--schedule gives the schedule, so there is no search"
        if settings.seed and not settings.variability:
            yield "--seed", "with --schedule, only --variability draws on it. The cargo has its own, --cargo-seed"


def _assignments(settings: Settings) -> list[tuple[str, str, object]]:
    """Key, flag and value, in the order in which they are applied."""
    from layouts.scenario.reading import KEY_OF_FLAG, parse_assignment

    given = [(key, f"--set {text}", value) for text in settings.set for key, value in [parse_assignment(text)]]
    if settings.groups is not None and settings.strategy is None:
        given.append((KEY_OF_FLAG["strategy"], "--groups", "grouped"))
    for name, key in KEY_OF_FLAG.items():
        if given_flags(settings, [name]):
            given.append((key, flag_of(name), getattr(settings, name)))
    return given


def _idle_keys(settings: Settings, scenario: "Scenario", simulates: bool, strategies: Sequence[str]) -> Idle:
    """The keys that this run never reads."""
    from layouts.scenario.built_in import BUILT_IN

    cargo, counts = scenario.cargo, [STRATEGIES[name].group_count for name in strategies]
    if all(count(9, 1) == count(9, 2) for count in counts):
        yield "routes.groups", f"the strategy is {' or '.join(strategies)}. Pass --strategy grouped"
    if settings.no_traffic:
        yield "routes.routing", "under --no-traffic, every AGV takes its nominal route"
    elif not simulates:
        yield "routes.routing", "a plan assumes nominal routes. Give it to the command that plays the plan"
    if scenario.routes.routing != "lookahead":
        yield "routes.effort", "only --routing lookahead has a budget of work"
    if not cargo.has_plan:
        yield "cargo.port", "it picks the boxes of a stowage plan, and there is none"
    if not cargo.load_list:
        yield "cargo.yard_bays", "there is no load list"
        if settings.schedule is None:
            yield "cargo.columns", "there is no load list or schedule to read"
    if not cargo.is_generated:
        yield from ((f"cargo.{key}", "a file gives the cargo") for key in _OF_GENERATED_CARGO)
        return
    if settings.schedule is None and scenario.source in BUILT_IN:
        yield "cargo.encoding", "there is no file of yours to read"
    if not cargo.pinned_share:
        yield from ((f"cargo.{key}", "cargo.pinned_share is 0") for key in ("pinned_to", "spread_m"))
    elif cargo.pinned_to != "spread":
        yield "cargo.spread_m", 'cargo.pinned_to is not "spread"'
