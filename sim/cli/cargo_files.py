"""Tells the user what was understood of the cargo files, before any time is spent on solving."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from layouts.base.errors import InputError
from sim.cli.console import notify
from sim.cli.idle_flags import notify_idle_flags
from sim.settings import Settings

if TYPE_CHECKING:
    from layouts.cargo.boxes import Cargo
    from layouts.formats.cargo_summary import CargoSummary
    from sim.trace.run import Run


def introduce(cargo: "Cargo") -> None:
    """Prints the summary of the files, if any give the cargo, and the cargo's notices."""
    _print_summary(cargo.summary)
    notify(*cargo.notices)


def notify_rest(cargo: "Cargo", *runs: "Run") -> None:
    """Prints the runs' notices that `introduce` has not."""
    notify(*dict.fromkeys(notice for run in runs for notice in run.notices if notice not in cargo.notices))


def introduce_ahead(settings: Settings, strategies: Sequence[str] = ()) -> "CargoSummary | None":
    """Prints the summary for a command whose runs are made in other processes, which report any fault themselves."""
    with suppress(InputError):
        scenario = settings.load_scenario()
        notify_idle_flags(settings, scenario, strategies=strategies)
        if not scenario.cargo.is_generated:
            from layouts.cargo.boxes import load_cargo

            summary = load_cargo(scenario)[1].summary
            _print_summary(summary)
            return summary
    return None


def cargo_json(summary: "CargoSummary | None") -> dict[str, Any]:
    """The keys that every `--json` has. Both are null where no file gives the cargo."""
    return {"port": summary.port, "cargo": asdict(summary)} if summary else {"port": None, "cargo": None}


def _print_summary(summary: "CargoSummary | None") -> None:
    for line in summary.lines() if summary else ():
        print(line, file=sys.stderr)
