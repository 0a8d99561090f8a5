"""`quaysim export`."""

from pathlib import Path
from typing import Annotated

import typer

from layouts.base.files import declare_outputs
from sim.cli.console import notify, progress_bar, wrote


def export(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A saved run, *.qsrun.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write into.")],
    step: Annotated[float, typer.Option(metavar="S", help="Seconds between two poses of an AGV or an ARMG.")] = 0.5,
) -> None:
    """Write a run's poses, box times, calls, waits, schedule, decisions, stock and yard moves as CSV files."""
    from sim.analysis.export import export as write_files
    from sim.trace.files import open_run

    declare_outputs(*output.glob("*.csv"))
    with progress_bar() as progress:
        played = open_run(run)
        paths = write_files(played, output, step, lambda done: progress("Exporting", done))
    if not len(played.stock):
        notify(
            f"{run} was saved by a version that kept no record of the yard, so stock.csv and yard_moves.csv have no "
            "rows. To fill them, simulate it again with --schedule and the exported schedule.csv."
        )
    elif not played.has_physical_yard:
        notify("This run has no physical yard, so boxes in stock.csv and yard_moves.csv may share a place.")
    wrote(*paths)
