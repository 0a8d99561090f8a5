"""The command line. Each command imports what it needs only once it runs, so that `--help` is quick."""

import sys
from contextvars import copy_context

import typer

from layouts.base.errors import InputError
from sim.cli.compare import compare
from sim.cli.console import Failure, complain
from sim.cli.cure import cure
from sim.cli.export import export
from sim.cli.new import new
from sim.cli.record import record
from sim.cli.repeats import CommandMindingRepeats
from sim.cli.report import report
from sim.cli.run import run
from sim.cli.solve import instance, solve
from sim.cli.streams import guarded_streams
from sim.cli.study import study
from sim.cli.validate import validate
from sim.cli.watch import watch
from sim.cli.wildcards import expand_wildcards
from sim.shell import on_windows

app = typer.Typer(
    help="Simulates ship calls at an automated container terminal. With no command, opens the window on feeder.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (watch, run, solve, validate, record, compare, cure, report, export, instance, study, new):
    app.command(cls=CommandMindingRepeats)(command)


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 for an invalid schedule or a failed audit, and 2 for bad input."""
    with guarded_streams():
        copy_context().run(_obey, arguments)  # The outputs that a command declares are forgotten with its context.


def _obey(arguments: list[str] | None) -> None:
    try:
        if arguments is None:
            arguments = expand_wildcards(app, sys.argv[1:]) if on_windows() else sys.argv[1:]
        app(args=arguments or ["watch"], prog_name="quaysim")
    except (InputError, Failure) as error:
        from optimiser.model.schedule import InvalidSchedule

        complain(str(error))
        sys.exit(1 if isinstance(error, InvalidSchedule | Failure) else 2)
