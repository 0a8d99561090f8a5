"""Which of a study's flags none of its experiments reads, since each sets some things for itself."""

from collections.abc import Iterator
from dataclasses import fields

from layouts.scenario.reading import KEY_OF_FLAG, parse_assignment
from optimiser.solvers.baselines.aga_settings import AgaSettings
from sim.settings import Settings
from sim.study.design import EXPERIMENTS, Design
from sim.study.sizing.candidates import key_of
from sim.study.sweeps import parse_sweeps

_SWEEP = "--sweep"
_ALL = {*EXPERIMENTS, _SWEEP}
_BY_SOLVER = {"solvers", "strategies"}
_BY_CARGO = {*_BY_SOLVER, "fleet"}
_BY_FLEET = {*_BY_CARGO, "cycling", "racks"}
_BY_STRATEGY = {"speed", "strategies", "routing"}


def idle_flags(design: Design) -> Iterator[tuple[str, str]]:
    """Each such flag, with the reason."""
    settings, swept = design.settings, {sweep.key for sweep in parse_sweeps(design.sweeps)}
    readers, chosen = _readers(design), {*design.chosen, *[_SWEEP] * bool(swept or design.size)}
    taken = "--sweep takes its place"
    if design.size:  # Without a range, the key's own value sets one.
        swept, taken = swept | {key_of(design.size) if "=" in design.size else ""}, "--size takes its place"
    for name in (*(one.name for one in fields(Settings)[1:]), "fleets", "boxes", "quick"):
        given, plain = (settings, Settings()) if hasattr(settings, name) else (design, Design())
        if getattr(given, name) == getattr(plain, name):
            continue
        flag, own = "--" + name.replace("_", "-"), readers.get(name, _ALL)
        if chosen == {_SWEEP} and swept == {KEY_OF_FLAG.get(name)}:
            yield flag, taken
        elif not own & chosen:
            yield flag, f"in this study it would count only for --experiment {','.join(sorted(own - {_SWEEP}))}"
    for text in settings.set:
        if chosen == {_SWEEP} and swept == {parse_assignment(text)[0]}:
            yield f"--set {text}", taken


def _readers(design: Design) -> dict[str, set[str]]:
    """The experiments that read a flag, where not all do."""
    settings = design.settings
    has_own_budget = design.seeds and settings.iterations
    return {
        "fleets": _BY_FLEET,
        "boxes": _BY_CARGO,
        "quick": {*_BY_FLEET, "speed"} if has_own_budget else _ALL,
        "stall": {"strategies"},
        "iterations": _ALL - {"strategies"} if settings.stall else _ALL,
        "solver": _ALL - _BY_SOLVER,
        "strategy": _ALL - _BY_STRATEGY,
        "groups": _ALL - {"speed"} if settings.strategy in (None, "grouped") else {"strategies", "routing"},
        "routing": _ALL if settings.own_routing else _ALL - {"routing"},
        "dispatch": _ALL if settings.policy_file else _ALL - {"dispatch"},
        "agvs": _ALL - _BY_FLEET if design.fleets else _ALL,
        "containers": _ALL - _BY_CARGO if design.boxes and not settings.discharges else _ALL,
        **{one.name: _ALL if settings.solver == "aga" else _BY_SOLVER for one in fields(AgaSettings)},
    }
