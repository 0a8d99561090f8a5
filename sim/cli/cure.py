"""`quaysim cure`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli.cargo_files import cargo_json, introduce_ahead
from sim.cli.console import Failure, notify, print_json, progress_bar, results_only, wrote
from sim.cli.options import JsonFlag, ScenarioArgument, with_settings
from sim.cli.outputs import check_file, make_folder
from sim.cli.sources import for_scenario
from sim.cli.study import FLAGS_OF_MANY_RUNS
from sim.settings import Settings

if TYPE_CHECKING:
    from sim.cure.findings import Findings


@with_settings(FLAGS_OF_MANY_RUNS)
def cure(
    scenario: ScenarioArgument,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="DIR", help="Write the best cure here, as cured.toml.")
    ] = None,
    workers: Annotated[int | None, typer.Option("--workers", metavar="N", help="Runs at a time: one a core.")] = None,
    as_json: JsonFlag = False,
    *,
    settings: Settings,
) -> None:
    """Search for changes to the lanes, slots, routing, groups and fleet that shorten the run, and test them."""
    settings, path = for_scenario(scenario, settings), output and output / "cured.toml"
    if output:
        make_folder(output)
    check_file(path, ".toml")
    cargo = introduce_ahead(settings)
    from sim.cure.findings import Stalled

    try:
        with progress_bar() as progress, results_only():
            progress("Starting", 0)
            from sim.cure.search import find_cures

            found = find_cures(settings, progress, workers=workers)
    except KeyboardInterrupt:
        notify("The search was interrupted, and nothing is written.")
        raise typer.Exit(130) from None
    except Stalled as error:
        raise Failure(str(error)) from None
    if as_json:
        print_json(found.as_json() | cargo_json(cargo))
    else:
        _print(found)
    if path and found.cures:
        from layouts.scenario.writing import write_scenario

        write_scenario(found.cures[0].settings.load_scenario(), path)
        wrote(path)
    elif path:
        notify(f"{path} is {'not from this search' if path.exists() else 'not written'}, since there is no cure.")


def _print(found: "Findings") -> None:
    print("\n".join(found.sentences))
    if found.cures:
        print(f"\nOn fresh seeds the run takes {found.baseline_s:,.0f} s. The cures, with 95% intervals:")
    for rank, one in enumerate(found.cures, 1):
        saved = f"{one.saved_s:,.0f} ± {one.interval_s:,.0f} s ({one.saved_s / found.baseline_s:.1%})"
        print(f"\n{rank}. Saves {saved}, and costs {one.cost}")
        print("\n".join(f"     {words}" for words in one.words))
        print(f"   because {'; '.join(one.reasons)}.")
        print(f"   {one.settings.command('watch')}")
