"""Turns a design into the runs that it needs, and finds every fault of the input before any is made."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from agents.dispatch.catalogue import DISPATCHES, PLAN
from layouts.base.errors import InputError
from layouts.base.files import read_bytes
from layouts.cargo.boxes import Cargo
from layouts.cargo.moves import NO_LIFT, Move
from layouts.routing.strategies import ROUTINGS, STRATEGIES
from layouts.scenario.built_in import BUILT_IN
from layouts.scenario.sections import CARGO_FILES, Scenario
from optimiser.model.instance import Instance
from optimiser.solvers.catalogue import SOLVERS, can_plan, comparable_solvers, find_solver
from sim.engine.policies import policy_of, rule_of
from sim.engine.problem import prepare
from sim.file_names import files_named
from sim.settings import Settings
from sim.study.breakdowns import VARIABILITY, crane_work_s, drawn_breakdowns, machines_of
from sim.study.design import NO_RACKS, STRATEGY_SOLVERS, WAYS_OF_WORKING, WITH_RACKS, Design
from sim.study.identity import files_by_content, run_flags, scenario_keys
from sim.study.outline import SIZING, Entry, Outline, Sizing
from sim.study.run_requests import RunRequest, request_for
from sim.study.sizing.candidates import key_of, parse_candidates, value_in
from sim.study.sizing.goal import parse_goal
from sim.study.sweeps import Sweep, parse_sweeps
from sim.words import listed

SPEED_FACTOR, WAY_OF_WORKING, HANDOVER = "speed factor", "way of working", "yard handover"
_SPEED_KEYS = ("empty_m_s", "loaded_m_s", "curve_m_s")


@dataclass(frozen=True, slots=True)
class _Case:
    """What is run once on each seed."""

    experiment: str
    settings: Settings
    setting: str = ""
    value: str = ""


class _Site(NamedTuple):
    """What a case's scenario comes to once it is laid out."""

    scenario: Scenario
    containers: int  # to load or discharge
    agvs: int
    notices: tuple[str, ...]
    unable: frozenset[str]  # the solvers that cannot plan it
    goes_both_ways: bool
    has_twins: bool
    machines: tuple[tuple[str, ...], ...]
    crane_work_s: float


def plan_study(design: Design, begun: Outline | None = None) -> tuple[Outline, list[RunRequest]]:
    """The rows of the study, and the distinct runs behind them. `begun` is what its folder holds already."""
    return Planner(design, begun).plan()


class Planner:
    """Lays each case out once, however often it is asked."""

    def __init__(self, design: Design, begun: Outline | None = None) -> None:
        self.design, self.sweeps = design, parse_sweeps(design.sweeps)
        self.begun = begun.entries if begun else []
        self.base = replace(with_full_paths(design.settings), iterations=design.iterations, stall=None)
        self.read, self.lay_out = cache(read_bytes), cache(_lay_out)
        policy_of(self.base.dispatch)  # One that cannot be used is refused here, and not by each of its runs.
        rule_of(self.base.routing)
        self.own = self.site(self.base)
        self.generated = self.own.scenario.cargo.is_generated
        self.notices = list(self.own.notices)
        if design.boxes and not self.generated:
            raise InputError("--boxes generates cargo, but a file gives the cargo. Leave one out.")
        # Sizes that the user names must be possible; only our own choices may be left out.
        for fleet in design.fleets:
            self.require(replace(self.base, agvs=fleet, strategy="random"), f"--fleets {fleet}")
        for count in design.boxes:
            self.require(replace(self.base, containers=count), f"--boxes {count}")
        self.sizing = None if design.size is None else self.sizing_of(design.size, begun.sizing if begun else None)

    def plan(self) -> tuple[Outline, list[RunRequest]]:
        design = self.design
        cases = [case for name in design.chosen for case in self.possible(name, list(self.cases(name)))]
        cases += [case for sweep in self.sweeps for case in self.sweep_cases(sweep)]
        if not cases and not self.sizing:
            raise InputError(f"There is nothing to run. {' '.join(self.notices)} Choose another experiment.")
        for solver, unable in {(case.settings.solver, self.site(case.settings).unable) for case in cases}:
            check_solver(solver, unable)
        runs = [self.run(case, number) for case in cases for number in range(design.seed_count)]
        runs += self.begun_sizing_runs()
        requests = {request.key: request for _, request in runs}
        files = files_named(design.settings, {}).union(
            files_named(self.base, dict(self.own.scenario.cargo)) if self.sizing else (),
            *(files_named(case.settings, dict(self.site(case.settings).scenario.cargo)) for case in cases),
        )
        outline = Outline(
            scenario=self.own.scenario.name,
            command=design.command(),
            seeds=design.seed_count,
            cargo_varies=self.base.cargo_seed is None,
            iterations=design.iterations,
            stall=design.stall,
            stall_ceiling=design.stall_ceiling,
            notices=self.notices,
            basis=self.basis(),
            entries=[entry for entry, _ in runs],
            files=sorted(files),
            sizing=self.sizing,
        )
        return outline, _in_order_of_work(requests)

    def cases(self, experiment: str) -> Iterator[_Case]:
        design, base = self.design, self.base
        if experiment == "speed":
            yield from self.speed_cases()
            return
        if experiment == "cycling":
            yield from self.cycling_cases()
            return
        if experiment == "racks":
            for fleet, way in product(design.fleet_sizes(self.own.agvs, experiment), (NO_RACKS, WITH_RACKS)):
                key = f"blocks.racks={way == WITH_RACKS}".lower()
                yield _Case(experiment, replace(base, agvs=fleet, set=(*base.set, key)), HANDOVER, way)
            return
        if experiment == "dispatch":
            varied = replace(base, variability=base.variability or VARIABILITY)
            for dispatch in (*DISPATCHES, *[base.dispatch] * bool(base.policy_file)):
                settings = replace(varied, dispatch=dispatch)
                yield _Case(experiment, settings, "dispatch", settings.dispatch_name)
            return
        if experiment == "routing":
            for strategy, routing in product(STRATEGIES, (*ROUTINGS, *[base.routing] * bool(base.own_routing))):
                settings = replace(base, strategy=strategy, routing=routing)
                yield _Case(experiment, settings, "routing", settings.own_routing or str(routing))
            return
        if experiment == "strategies":
            base = replace(base, iterations=design.stall_ceiling, stall=design.stall)
        solvers, strategies = {
            "solvers": (comparable_solvers(), (self.own.scenario.routes.strategy,)),
            "fleet": ((base.solver,), self.fleet_strategies()),
            "strategies": (STRATEGY_SOLVERS, tuple(STRATEGIES)),
        }[experiment]
        if experiment != "fleet":
            solvers = self.able(solvers, experiment)
        sizes = (
            [self.with_boxes(base, count) for count in design.box_counts(self.own.containers)]
            if self.generated
            else [base]
        )
        fleets = design.fleet_sizes(self.own.agvs, experiment)
        for sized, fleet, solver, strategy in product(sizes, fleets, solvers, strategies):
            yield _Case(experiment, replace(sized, agvs=fleet, solver=solver, strategy=strategy))

    def fleet_strategies(self) -> tuple[str, ...]:
        """The scenario's own, and any that a stored study began with, so that it loses no run."""
        begun = [entry.strategy for entry in self.begun if entry.experiment == "fleet" and entry.strategy in STRATEGIES]
        is_whole = not self.design.experiments and self.base.strategy is None
        return tuple(dict.fromkeys([self.own.scenario.routes.strategy, *begun, *["fixed"] * is_whole]))

    def able(self, solvers: Sequence[str], experiment: str) -> Sequence[str]:
        """Those that can plan the scenario's cargo. A notice names the others."""
        refusing = [name for name in solvers if name in self.own.unable]
        if refusing:
            self.notices.append(f"The {experiment} experiment leaves out {listed(refusing)}: this is a whole call.")
        return [name for name in solvers if name not in refusing]

    def with_boxes(self, base: Settings, count: int) -> Settings:
        """So many generated boxes in all, with the scenario's share of discharges."""
        discharges = round(count * self.own.scenario.cargo.discharges / self.own.containers)
        has_discharges = bool(self.own.scenario.cargo.discharges)
        return replace(base, containers=count - discharges, discharges=discharges if has_discharges else None)

    def speed_cases(self) -> Iterator[_Case]:
        base = replace(self.base, strategy="fixed")
        if reason := self.refusal(base):
            base = replace(base, strategy="random")
            self.notices.append(f"The speed experiment runs under random, and not under fixed: {reason}")
        agvs = self.own.scenario.agvs
        for factor in self.design.speed_factors:
            speeds = [f"agvs.{key}={factor * getattr(agvs, key):.12g}" for key in _SPEED_KEYS]
            yield _Case("speed", replace(base, set=(*base.set, *speeds)), SPEED_FACTOR, f"{factor:g}")

    def cycling_cases(self) -> Iterator[_Case]:
        def working(dual_cycle: bool, twin_lift: bool) -> Settings:
            keys = f"quay_cranes.dual_cycle={dual_cycle}", f"quay_cranes.twin_lift={twin_lift}"
            return replace(self.base, set=(*self.base.set, *map(str.lower, keys)))

        call = self.site(working(True, True))
        if not (call.goes_both_ways or call.has_twins):
            self.notices.append(
                "The cycling experiment is left out: it needs a whole call, with both discharges and loads or with "
                "pairs of 20 ft boxes."
            )
            return
        if not call.has_twins:
            self.notices.append("The cycling experiment leaves out twin lifts: the call has no pairs of 20 ft boxes.")
        if not call.goes_both_ways:
            self.notices.append("The cycling experiment leaves out dual cycling: all of the call's boxes go one way.")
        for fleet in self.design.fleet_sizes(self.own.agvs, "cycling"):
            for way, (dual_cycle, twin_lift) in WAYS_OF_WORKING.items():
                if dual_cycle <= call.goes_both_ways and twin_lift <= call.has_twins:
                    yield _Case("cycling", replace(working(dual_cycle, twin_lift), agvs=fleet), WAY_OF_WORKING, way)

    def sweep_cases(self, sweep: Sweep) -> Iterator[_Case]:
        self.check_generates("--sweep", sweep.key)
        for value in sweep.values:
            settings = sweep.applied(self.base, value)
            self.require(settings, f"--sweep {sweep.key}={value}")
            yield _Case("sweep", settings, sweep.key, value)

    def check_generates(self, flag: str, key: str) -> None:
        if key in ("cargo.containers", "cargo.discharges") and not self.generated:
            raise InputError(f"{flag} {key} generates cargo, but a file gives the cargo. Leave one out.")

    def sizing_of(self, text: str, begun: Sizing | None) -> Sizing:
        """Only one value is laid out here, since a large terminal takes seconds and the search meets few."""
        key = key_of(text)
        parse_goal(self.design.goal)
        self.check_generates("--size", key)
        check_solver(self.base.solver, self.own.unable)
        # A scenario may give its machines by their names or places, and not by a count.
        counts = dict(
            zip(("agvs.count", "blocks.count", "quay_cranes.count"), map(len, self.own.machines), strict=True)
        )
        if (own := counts.get(key, value_in(self.own.scenario.model_dump(), key))) is None and "=" not in text:
            try:
                self.site(_sizing_case(self.base, key, "1").settings)
            except InputError as error:
                if "no key" in str(error):
                    raise InputError(f"--size: {str(error).removeprefix('--set: ')}") from None
        values = parse_candidates(text, own, self.design.seed_count).values
        nearest_first = sorted(
            values, key=lambda value: abs(float(value) - (own if isinstance(own, int | float) else 0))
        )
        if all(self.refusal(_sizing_case(self.base, key, value).settings) for value in nearest_first):
            place = f"--size {text}: the scenario takes none of these values. At {nearest_first[0]}"
            self.require(_sizing_case(self.base, key, nearest_first[0]).settings, place)
        return Sizing(key, list(values), self.design.goal, begun.refused if begun else {})

    def sizing_refusal(self, value: str) -> str:
        assert self.sizing
        return self.refusal(_sizing_case(self.base, self.sizing.key, value).settings)

    def sizing_run(self, value: str, number: int) -> tuple[Entry, RunRequest]:
        assert self.sizing
        return self.run(_sizing_case(self.base, self.sizing.key, value), number)

    def begun_sizing_runs(self) -> Iterator[tuple[Entry, RunRequest]]:
        """Those that do not fit are another study's, which its folder will say."""
        values = self.sizing.values if self.sizing else ()
        for entry in self.begun:
            fits = entry.experiment == SIZING and entry.value in values and entry.seed >= self.base.seed
            if fits and not self.sizing_refusal(entry.value):
                yield self.sizing_run(entry.value, entry.seed - self.base.seed)

    def possible(self, experiment: str, cases: list[_Case]) -> list[_Case]:
        """The cases that the terminal can take. A notice names the others."""
        reasons = {case: self.refusal(case.settings) for case in cases}
        own = self.own.scenario.routes.strategy
        for strategy in STRATEGIES:
            if refused := [case for case in cases if reasons[case] and (case.settings.strategy or own) == strategy]:
                by_fleet = refused[0].setting in ("", WAY_OF_WORKING, HANDOVER)
                values = listed(dict.fromkeys(case.settings.agvs if by_fleet else case.value for case in refused))
                self.notices.append(
                    f"The {experiment} experiment leaves out {'fleet size' if by_fleet else refused[0].setting} "
                    f"{values} under {strategy}: {reasons[refused[0]]}"
                )
        return [case for case in cases if not reasons[case]]

    def run(self, case: _Case, number: int) -> tuple[Entry, RunRequest]:
        """A case on one of the seeds. Every case has the same seeds and cargo seeds, so that runs come in pairs."""
        site = self.site(case.settings)
        settings = replace(case.settings.with_solver(case.settings.solver), seed=self.base.seed + number)
        scenario = site.scenario
        if settings.cargo_seed is None and case.setting != "cargo.seed":
            settings = replace(settings, cargo_seed=scenario.cargo.seed + number)
            cargo = scenario.cargo.model_copy(update={"seed": settings.cargo_seed})
            scenario = scenario.model_copy(update={"cargo": cargo})
        if case.experiment == "dispatch" and not settings.breakdown:
            settings = replace(settings, breakdown=drawn_breakdowns(site.machines, site.crane_work_s, settings.seed))
        request = request_for(settings, scenario, self.read)
        entry = Entry(
            experiment=case.experiment,
            solver=settings.solver,
            strategy=scenario.routes.strategy,
            containers=site.containers,
            agvs=site.agvs,
            seed=settings.seed,
            cargo_seed=scenario.cargo.seed,
            setting=case.setting,
            value=case.value,
            command=settings.command("watch"),
            key=request.key,
        )
        return entry, request

    def site(self, settings: Settings) -> _Site:
        """Laid out once for all solvers, policies and rules of the user's."""
        settings = replace(settings, routing=None) if settings.own_routing else settings
        return self.lay_out(replace(settings, solver="auto", iterations=None, stall=None, dispatch=PLAN))

    def refusal(self, settings: Settings) -> str:
        """Why a case cannot be run, without the remedy, which is meant for a single run. Empty if it can be."""
        try:
            self.site(settings)
        except InputError as error:
            message = str(error).splitlines()[0].removeprefix(f"{settings.scenario}: ").removeprefix("--set: ")
            return message.rsplit(". ", 1)[0].rstrip(".") + "."
        return ""

    def require(self, settings: Settings, place: str) -> None:
        try:
            self.site(settings)
        except InputError as error:
            raise InputError(f"{place}: {str(error).removeprefix('--set: ')}") from None

    def basis(self) -> dict[str, Any]:
        design = self.design
        basis = basis_of(request_for(self.base, self.own.scenario, self.read)) | {
            "--cargo-seed": self.base.cargo_seed,
            "--quick": design.quick,
            "--experiment": design.chosen,
            "--sweep": [asdict(sweep) for sweep in self.sweeps],
            "--seeds": design.seed_count,
            "--fleets": sorted(set(design.fleets)),
            "--boxes": sorted(set(design.boxes)),
            "--iterations": design.iterations,
            "--stall": design.stall,
        }
        if self.sizing:  # The goal is left out: the same runs serve any.
            key, values = self.sizing.key, self.sizing.values
            basis["--size"] = f"{len(values)} values of {key} from {values[0]} to {values[-1]}"
        return dict(json.loads(json.dumps(basis)))


def _sizing_case(base: Settings, key: str, value: str) -> _Case:
    return _Case(SIZING, Sweep(key, ()).applied(base, value), key, value)


def basis_of(request: RunRequest) -> dict[str, Any]:
    """The keys and flags that a run depends on, but for its budget, by the names that the user knows."""
    basis: dict[str, Any] = {}
    for section, value in scenario_keys(request.scenario, request.files).items():
        inner = value.items() if isinstance(value, dict) else [("", value)]
        basis |= {f"{section}.{key}".rstrip("."): one for key, one in inner}
    flags = run_flags(files_by_content(request.settings, request.code))
    basis |= {"--" + name.replace("_", "-"): value for name, value in flags.items()}
    return dict(json.loads(json.dumps(basis)))


def unable_solvers(instance: Instance) -> frozenset[str]:
    return frozenset(name for name, solver in SOLVERS.items() if not can_plan(solver, instance))


def check_solver(solver: str, unable: frozenset[str]) -> None:
    """One that cannot be used is refused here, and not by each of its runs."""
    find_solver(solver)
    if solver in unable:
        able = listed(name for name in comparable_solvers() if name not in unable)
        raise InputError(f"--solver {solver} plans only loads, and this is a whole call. Use {able}.")


def boxes_of(cargo: Cargo) -> int:
    """To load or discharge. Restows and hatch covers do not count."""
    return len(cargo.containers) + sum(map(bool, cargo.twin)) - 2 * int((cargo.follows != NO_LIFT).sum())


def _in_order_of_work(requests: dict[str, RunRequest]) -> list[RunRequest]:
    # Seed by seed, so that a study that is stopped has whole comparisons. The keys are hashes, so each seed's runs are
    # shuffled: time left is easy to judge, and a busy spell favours no solver.
    shuffled = sorted(requests.values(), key=lambda request: (request.settings.seed, request.key))
    # One run of each solver leads, so that on first use the workers compile different ones, the slowest first.
    leaders = {request.settings.solver: request.key for request in reversed(shuffled)}
    return sorted(
        shuffled,
        key=lambda request: (0 if request.settings.solver == "auto" else 1) if request.key in leaders.values() else 2,
    )


def _lay_out(settings: Settings) -> _Site:
    problem = prepare(settings)
    layout, cargo = problem.layout, problem.layout.cargo
    return _Site(
        scenario=layout.scenario,
        containers=boxes_of(cargo),
        agvs=len(layout.terminal.agvs),
        notices=cargo.notices,
        unable=unable_solvers(problem.instance),
        goes_both_ways=Move.LOAD in cargo.move and Move.DISCHARGE in cargo.move,
        has_twins=any(cargo.twin),
        machines=machines_of(layout),
        crane_work_s=crane_work_s(layout),
    )


def with_full_paths(settings: Settings) -> Settings:
    """So that a row's command works from any folder. A name that is no file is left for its reader to refuse."""
    paths: dict[str, Any] = {name: getattr(settings, name) for name in (*CARGO_FILES, "schedule")}
    if settings.scenario not in BUILT_IN:
        paths["scenario"] = settings.scenario
    code: dict[str, Any] = {
        flag: os.path.abspath(path) + getattr(settings, flag).removeprefix(path)
        for flag, path in settings.code_files.items()
        if os.path.isfile(path)
    }
    return replace(
        settings, **code, **{name: os.path.abspath(path) for name, path in paths.items() if os.path.isfile(path or "")}
    )
