"""`quaysim run`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli.cargo_files import cargo_json
from sim.cli.console import notify_idle, print_json, print_table, wrote
from sim.cli.options import RUN_FLAGS, JsonFlag, ScenarioArgument, with_settings
from sim.cli.outputs import check_file
from sim.cli.sources import for_scenario, require_audit, simulate
from sim.settings import Settings

if TYPE_CHECKING:
    from sim.analysis.measures import Measures


@with_settings(RUN_FLAGS)
def run(
    scenario: ScenarioArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="RUN", help="Save the run, as *.qsrun. With --runs, a folder to resume from."
        ),
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Make N runs on consecutive seeds, and print the mean, P10, P50 and P90."),
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="With --runs, runs at a time: one a core.")] = None,
    as_json: JsonFlag = False,
    *,
    settings: Settings,
) -> None:
    """Simulate with no window, audit the run and print its measures. Solves first if there is no schedule."""
    if runs is not None:
        from sim.cli.many_runs import run_many

        return run_many(for_scenario(scenario, settings), runs, output, workers, as_json)
    notify_idle([("--workers", "there is one run. Pass --runs")] * (workers is not None))
    check_file(output, ".qsrun")
    played = simulate(for_scenario(scenario, settings))
    from sim.analysis.measures import measure, measures_json
    from sim.analysis.verdict import sailing_words
    from sim.audit import audit
    from sim.trace.files import save_run

    if output:
        save_run(played, output)
    problems, measures = audit(played), measure(played)
    if as_json:
        print_json(measures_json(measures) | {"audit_passed": not problems} | cargo_json(played.cargo_summary))
    else:
        print_measures(played.label, [""], [measures])
        if played.stall is None:
            print(f"\n{sailing_words(played)}")
    if output:
        wrote(output)
    require_audit(played, problems)


def print_measures(title: str, columns: Sequence[str], measures: Sequence["Measures"]) -> None:
    from sim.analysis.calls import call_table
    from sim.analysis.crane_rates import crane_table
    from sim.analysis.measures import side_by_side

    rows = [
        [f"{row[0].label} ({row[0].unit})" if row[0].unit else row[0].label, *(cell.text for cell in row)]
        for row in side_by_side(measures)
    ]
    print_table([title, *columns], rows)
    for column, one in zip(columns, measures, strict=True):
        for header, lines in [crane_table(one.quay_cranes), *[call_table(one.calls)] * one.has_several_ships]:
            print()
            print_table([column or header[0], *header[1:]], ([*map(_cell, line)] for line in lines))


def _cell(value: str | float | None) -> str:
    return "-" if value is None else value if isinstance(value, str) else f"{value:,.{int(type(value) is float)}f}"
