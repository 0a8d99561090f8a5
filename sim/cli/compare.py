"""`quaysim compare`."""

from pathlib import Path
from typing import Annotated

import typer

from layouts.routing.strategies import STRATEGIES
from sim.cli.cargo_files import cargo_json
from sim.cli.console import print_json, wrote
from sim.cli.options import SCENARIO_FLAGS, SIMULATION_FLAGS, SOLVER_FLAGS, JsonFlag, ScenarioArgument, with_settings
from sim.cli.outputs import check_file, make_folder
from sim.cli.run import print_measures
from sim.cli.sources import for_scenario, require_audit, simulate_every_strategy
from sim.settings import Settings


@with_settings(
    {name: flag for name, flag in SCENARIO_FLAGS.items() if name != "strategy"} | SOLVER_FLAGS | SIMULATION_FLAGS
)
def compare(
    scenario: ScenarioArgument,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="DIR", help="Save a run of each here.")
    ] = None,
    as_json: JsonFlag = False,
    *,
    settings: Settings,
) -> None:
    """Run every route strategy on the same cargo, and print their measures side by side."""
    from sim.analysis.measures import measure, measures_json
    from sim.audit import audit
    from sim.trace.files import save_run

    settings = for_scenario(scenario, settings)
    paths = {name: output / f"{name}.qsrun" for name in STRATEGIES} if output else {}
    if output:
        make_folder(output)
    for path in paths.values():
        check_file(path, ".qsrun")
    runs = dict(zip(STRATEGIES, simulate_every_strategy(settings), strict=True))
    for name, path in paths.items():
        save_run(runs[name], path)
    measures, faults = [measure(run) for run in runs.values()], [audit(run) for run in runs.values()]
    if as_json:
        results = zip(STRATEGIES, measures, faults, strict=True)
        cargo = cargo_json(next(iter(runs.values())).cargo_summary)
        print_json({name: measures_json(one) | {"audit_passed": not found} | cargo for name, one, found in results})
    else:
        terminal = next(iter(runs.values())).terminal
        print_measures(f"{terminal.name}, {len(terminal.agvs)} AGVs", list(runs), measures)
    if output:
        wrote(*paths.values())
    for run, found in zip(runs.values(), faults, strict=True):
        require_audit(run, found)
