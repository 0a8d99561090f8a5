"""`quaysim run --runs N`."""

from collections.abc import Iterator
from dataclasses import asdict, astuple
from pathlib import Path
from textwrap import fill

import typer

from layouts.base.errors import InputError
from layouts.base.files import declare_outputs
from sim.cli.cargo_files import cargo_json, introduce_ahead
from sim.cli.console import notify, print_json, print_table, results_only, wrote
from sim.cli.sources import is_saved_run
from sim.cli.tally import require_sound_runs, tallied
from sim.settings import Settings
from sim.study.folder import StudyFolder
from sim.study.many_runs import make_many_runs
from sim.study.runner import Runner
from sim.study.spread import (
    FIGURES,
    RUNS_TO_BOUND_A_P90,
    Measured,
    ShipSpread,
    Spread,
    are_all_the_same,
    p90_interval,
    rough_p90_words,
    ship_spreads,
    spread_of,
)
from sim.words import clock, counted, told_apart

_LABELS = dict(zip(FIGURES, ("Makespan", "Ship's time", "Time in port"), strict=True))


def run_many(settings: Settings, count: int, output: Path | None, workers: int | None, as_json: bool) -> None:
    if output and is_saved_run(str(output)):
        raise InputError(f"-o {output}: with --runs, -o names a folder. To save one run, leave out --runs.")
    if folder := StudyFolder(output) if output else None:
        declare_outputs(*folder.files)
    cargo = cargo_json(introduce_ahead(settings))
    try:
        with tallied(workers) as tally, results_only():
            runner = Runner(folder, workers, progress=tally, notify=notify)
            rows = make_many_runs(settings, count, runner)
    except KeyboardInterrupt:
        kept = "Finished runs are kept; give the same command to resume." if folder else "With -o DIR, they can resume."
        notify(f"The runs were interrupted. {kept}")
        raise typer.Exit(130) from None
    runs = [
        measures | {"seed": row["seed"], "audit_passed": row["audit_passed"]} | cargo
        for row in rows
        if (measures := runner.outcomes[row["key"]].measures)
    ]
    failures = {row["command"]: row["problem"] for row in rows if row["problem"]}
    sound = [run for run in runs if run["audit_passed"]]
    whole = {name: spread_of([run[name] for run in sound]) for name in FIGURES if sound}
    ships, remarks = ship_spreads(sound), list(_remarks(settings, sound)) if sound else []
    if as_json:
        spreads = {"spread": {name: asdict(one) for name, one in whole.items()}, "ships": list(map(asdict, ships))}
        print_json({"runs": runs} | spreads | {"remarks": remarks, "failures": failures} | cargo)
    elif sound:
        _print_spreads(f"{runner.outline.scenario}, {counted(len(sound), 'run')}", whole, ships)
        print("", *(fill(remark, 100) for remark in remarks), sep="\n")
    if folder:
        wrote(folder.table)
    require_sound_runs(failures, "the figures leave them out")


def _print_spreads(title: str, whole: dict[str, Spread], ships: list[ShipSpread]) -> None:
    def line(label: str, spread: Spread) -> list[str]:
        mean, low, high, *percentiles = ("-" if value is None else f"{value:,.0f}" for value in astuple(spread))
        return [label, mean, "-" if spread.low is None else f"{low} to {high}", *percentiles]

    header = ["Mean", "95% interval", "P10", "P50", "P90"]
    print_table([title, *header], (line(f"{_LABELS[name]} (s)", spread) for name, spread in whole.items()))
    print()
    names = told_apart(one.ship for one in ships)
    print_table(
        ["In port (s)", *header, "Sails by, P90"],
        ([*line(name, one.time_in_port_s), clock(one.departure_s.p90)] for name, one in zip(names, ships, strict=True)),
    )


def _remarks(settings: Settings, runs: Measured) -> Iterator[str]:
    """What the figures can be trusted for."""
    remedy = "Give --variability, such as 0.1, to let handling times vary."
    if are_all_the_same(runs):
        yield f"All {len(runs):,} runs are the same, because nothing in them is random. The figures show no risk."
        yield from [remedy] * (not settings.variability)
        return
    if len(runs) == 1:
        yield f"One run shows no spread. Give --runs 10 for a mean, and {RUNS_TO_BOUND_A_P90} or more for a P90."
        return
    if not settings.variability:
        yield f"Handling times are the same in every run, so the spread leaves out that risk. {remedy}"
    if len(runs) < RUNS_TO_BOUND_A_P90:
        yield f"{rough_p90_words(len(runs))} From --runs {RUNS_TO_BOUND_A_P90} on, it gets an interval."
    else:
        low_s, high_s = p90_interval([run["time_in_port_s"] for run in runs])
        yield f"The 95% interval of the P90 time in port is {low_s:,.0f} to {high_s:,.0f} s."
