"""`quaysim report`."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.console import progress_bar, wrote
from sim.cli.options import RUN_FLAGS, HeatFromFlag, HeatToFlag, simulated_time, with_settings
from sim.cli.outputs import check_file
from sim.cli.sources import obtain_run
from sim.settings import Settings

DIAGRAMS = "Space-time diagrams"


@with_settings(RUN_FLAGS)
def report(
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Saved runs, *.qsrun, or scenarios to run.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The page.")] = Path("report.html"),
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The page's heading.")] = None,
    label: Annotated[list[str] | None, typer.Option(metavar="TEXT", help="A name for each run, in turn.")] = None,
    box: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The box to follow, if not the last aboard.", rich_help_panel=DIAGRAMS),
    ] = None,
    from_s: Annotated[
        float | None,
        typer.Option(
            "--from", metavar="S", parser=simulated_time, help="The start of the span.", rich_help_panel=DIAGRAMS
        ),
    ] = None,
    to_s: Annotated[
        float | None,
        typer.Option("--to", metavar="S", parser=simulated_time, help="The end of the span.", rich_help_panel=DIAGRAMS),
    ] = None,
    crane: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A crane to show in the span. May be repeated.", rich_help_panel=DIAGRAMS),
    ] = None,
    heat_from_s: HeatFromFlag = None,
    heat_to_s: HeatToFlag = None,
    *,
    settings: Settings,
) -> None:
    """Write one HTML page about a run, or several side by side. It works offline."""
    check_file(output, ".html", ".htm")
    opened = [obtain_run(source, settings) for source in runs]
    with progress_bar() as progress:
        progress("Drawing the report", 0)
        from sim.report import write_report

        write_report(
            opened,
            output,
            title=title,
            labels=label or (),
            box=box,
            cranes=crane or (),
            from_s=from_s,
            to_s=to_s,
            heat_from_s=heat_from_s,
            heat_to_s=heat_to_s,
            progress=lambda done: progress("Drawing the report", done),
        )
    wrote(output)
