"""`quaysim export`."""

from pathlib import Path
from typing import Annotated

import typer

from layouts.base.files import declare_outputs
from sim.cli.console import progress_bar, wrote


def export(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A saved run, *.qsrun.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write into.")],
    step: Annotated[float, typer.Option(metavar="S", help="Seconds between two poses of an AGV.")] = 0.5,
) -> None:
    """Write a run's poses, box times, waits, schedule and decisions as CSV files."""
    from sim.analysis.export import export as write_files
    from sim.trace.files import open_run

    declare_outputs(*output.glob("*.csv"))
    with progress_bar() as progress:
        paths = write_files(open_run(run), output, step, lambda done: progress("Exporting", done))
    wrote(*paths)
