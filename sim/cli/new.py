"""`quaysim new`."""

import os
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from layouts.base.errors import InputError
from layouts.scenario.built_in import FITTED
from sim.cli.cargo_files import introduce
from sim.cli.console import notify_idle, wrote
from sim.cli.idle_flags import overridden
from sim.cli.options import SCENARIO_FLAGS, given_flags, with_settings
from sim.cli.outputs import make_folder
from sim.settings import Settings
from sim.shell import command_line

FILES = ("scenario.toml", "load-list.csv")
_FLAGS = {name: flag for name, flag in SCENARIO_FLAGS.items() if name not in ("containers", "discharges")}


@with_settings(_FLAGS)
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write them.")], *, settings: Settings
) -> None:
    """Write a commented scenario and a load list to edit. Given your cargo files, write a scenario that fits them."""
    from layouts.base.files import written_whole

    is_fitted = bool(given_flags(settings, _FLAGS))
    names = FILES[:1] if is_fitted else FILES
    for name in names:
        if os.path.exists(folder / name):
            raise InputError(f"{folder / name} is there already, and would be lost. Choose another folder.")
    if is_fitted:
        contents = [_fitted_scenario(settings, folder).encode()]
    else:
        contents = [(files("assets") / "new" / name).read_bytes() for name in names]
    make_folder(folder)
    for name, content in zip(names, contents, strict=True):
        with written_whole(folder / name) as temporary:
            temporary.write_bytes(content)
    wrote(*(folder / name for name in names))
    print("Next:", command_line(["quaysim", "watch", str(folder / FILES[0])]))


def _fitted_scenario(settings: Settings, folder: Path) -> str:
    """The scenario's text. It points to the cargo files where they are."""
    from layouts.cargo.boxes import load_cargo
    from layouts.scenario.example import example_scenario
    from layouts.scenario.writing import scenario_text

    clearing = f"failures.clear_after_s={example_scenario().failures.clear_after_s}"
    scenario = replace(settings, scenario=FITTED, set=(clearing, *settings.set)).load_scenario()
    introduce(load_cargo(scenario)[1])
    notify_idle(overridden(settings))
    return scenario_text(scenario, folder / FILES[0])
