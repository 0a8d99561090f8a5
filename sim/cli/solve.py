"""`quaysim solve` and `quaysim instance`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from layouts.base.errors import InputError
from sim.cli.cargo_files import cargo_json, introduce
from sim.cli.console import notify, print_json, print_table, progress_bar, wrote
from sim.cli.idle_flags import notify_idle_flags
from sim.cli.options import SCENARIO_FLAGS, SCENARIOS, SOLVER_FLAGS, JsonFlag, ScenarioArgument, with_settings
from sim.cli.outputs import check_file
from sim.cli.sources import for_scenario, is_instance, refuse_flags
from sim.settings import Settings

if TYPE_CHECKING:
    from layouts.formats.cargo_summary import CargoSummary
    from layouts.layout import Layout
    from optimiser.model.instance import Instance
    from optimiser.result import Result

ProblemArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO|INSTANCE", help=f"{SCENARIOS}; or an instance as JSON."),
]


@with_settings(SCENARIO_FLAGS | SOLVER_FLAGS)
def solve(
    source: ProblemArgument,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the schedule, as CSV or xlsx.")
    ] = None,
    as_json: JsonFlag = False,
    *,
    settings: Settings,
) -> None:
    """Find a schedule. Ctrl-C keeps the best one so far."""
    check_file(output, ".csv", ".xlsx")
    with progress_bar() as progress:
        progress("Starting", 0)
        from optimiser import read_instance, write_schedule
        from sim.engine.pipeline import solve_instance, solve_problem
        from sim.engine.problem import prepare

        if is_instance(source):
            refuse_flags(source, "an instance", settings, SCENARIO_FLAGS)
            if settings.traffic_aware:
                raise InputError(f"--traffic-aware needs a layout to simulate, and {source} has none. Give a scenario.")
            problem_instance, summary = read_instance(source), None
            result, simulated_s = solve_instance(problem_instance, settings, progress), None
        else:
            problem = prepare(for_scenario(source, settings))
            _introduce(problem.layout, settings)
            summary = problem.layout.cargo.summary
            problem_instance, (result, simulated_s) = problem.instance, solve_problem(problem, progress)
    if result.interrupted:
        notify("The search was interrupted. This is the best schedule so far.")
    if output:
        write_schedule(output, problem_instance, result.schedule, settings.handover)
        wrote(output)
    _print_result(problem_instance, result, simulated_s, summary, as_json)


def _introduce(layout: "Layout", settings: Settings) -> None:
    introduce(layout.cargo)
    notify(*(notice for notice in layout.notices if notice not in layout.cargo.notices))
    notify_idle_flags(settings, layout.scenario, simulates=settings.traffic_aware)


def _print_result(
    planned: "Instance", result: "Result", simulated_s: float | None, summary: "CargoSummary | None", as_json: bool
) -> None:
    from optimiser.model.bay_handovers import bay_handovers

    reshuffles, handovers = len(result.schedule.reshuffles), bay_handovers(planned, result.schedule)
    if as_json:
        keys = (
            "makespan_s",
            "lower_bound_s",
            "gap",
            "optimal",
            "solve_time_s",
            "evaluations",
            "solver",
            "interrupted",
            "history",
        )
        in_traffic = {} if simulated_s is None else {"simulated_makespan_s": simulated_s}
        figures = {key: getattr(result, key) for key in keys} | {"reshuffles": reshuffles, "bay_handovers": handovers}
        print_json(in_traffic | figures | cargo_json(summary))
        return
    rows = [
        ("Makespan, planned (s)", f"{result.makespan_s:,.1f}"),
        *([] if simulated_s is None else [("Makespan, simulated (s)", f"{simulated_s:,.1f}")]),
        ("Lower bound (s)", f"{result.lower_bound_s:,.1f}"),
        ("Gap to the bound (%)", f"{100 * result.gap:.2f}"),
        ("Proven optimal", "yes" if result.optimal else "no"),
        *[("Reshuffles", f"{reshuffles:,}")] * bool(reshuffles),
        *[("Bay handovers", f"{handovers:,}")] * bool(planned.gantry),
        ("Evaluations", f"{result.evaluations:,}"),
        ("Solver time (s)", f"{result.solve_time_s:.2f}"),
    ]
    print_table(
        [f"{len(result.schedule):,} {'boxes' if result.schedule.quay_order is None else 'lifts'}", result.solver], rows
    )


@with_settings(SCENARIO_FLAGS)
def instance(
    scenario: ScenarioArgument,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="Where to write it, as JSON.")],
    reshuffles: Annotated[
        bool, typer.Option("--reshuffles", help="Say what lies on what, in place of an `after` for each buried load.")
    ] = False,
    *,
    settings: Settings,
) -> None:
    """Write the scheduling problem, for anyone's solver."""
    check_file(output, ".json")
    from optimiser import write_instance
    from optimiser.model.from_layout import instance_of
    from sim.engine.problem import prepare

    problem = prepare(for_scenario(scenario, settings))
    _introduce(problem.layout, settings)
    has_other_keys = problem.instance.yard and not reshuffles
    write_instance(instance_of(problem.layout, reshuffles=False) if has_other_keys else problem.instance, output)
    wrote(output)
