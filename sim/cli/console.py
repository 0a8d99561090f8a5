"""What commands print. Results go to standard output; notices, errors and progress go to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from typing import Any


class Failure(Exception):
    """The input was good, but the run stalled or failed its audit."""


def complain(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)


def notify(*notices: str) -> None:
    for notice in notices:
        print(f"Note: {notice}", file=sys.stderr)


def notify_idle(idle: Iterable[tuple[str, str]]) -> None:
    """Each is a flag that has no effect, and the reason. Flags that have the same reason share a line."""
    by_reason: dict[str, list[str]] = {}
    for flag, reason in dict(idle).items():
        by_reason.setdefault(reason, []).append(flag)
    for reason, (*others, last) in by_reason.items():
        flags = f"{', '.join(others)} and {last} have" if others else f"{last} has"
        notify(f"{flags} no effect: {reason}.")


def wrote(*paths: object) -> None:
    print(f"Wrote {', '.join(map(str, paths))}", file=sys.stderr)


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=2))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column is words, and the others are figures."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, title in enumerate(header):
        table.add_column(title, justify="right" if column else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    Console(markup=False, highlight=False, emoji=False).print(table)


def results_only() -> AbstractContextManager[object]:
    """Sends what a user's policy prints to standard error, so that it cannot spoil the results."""
    return redirect_stdout(sys.stderr)


@contextmanager
def progress_bar(time_left: bool = True) -> Iterator[Callable[[str, float], None]]:
    """Gives a function to call with the stage in words and the share of it that is done."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    console = Console(stderr=True)
    columns = [TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()]
    columns += [TimeRemainingColumn()] * time_left
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=1, visible=False)

        def show(stage: str, fraction: float) -> None:
            if fraction < bar.tasks[0].completed:
                bar.reset(task)
            bar.update(task, description=stage, completed=fraction, visible=True)

        yield show
