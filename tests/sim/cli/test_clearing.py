"""`failures.clear_after_s` from the command line."""

import re

import pytest

from layouts import InputError
from layouts.scenario.reading import load_scenario
from sim.cli import main
from sim.settings import Settings
from tests.stowage_plans import baplie, mixed_cells


@pytest.mark.parametrize("is_fitted", [False, True])
def test_new_writes_the_key_and_says_that_it_is_assumed(tmp_path, is_fitted):
    (tmp_path / "plan.edi").write_text(baplie(mixed_cells(12, 3, 1, rows=3)))
    with pytest.raises(SystemExit, match="0"):
        main(["new", str(tmp_path / "new"), *["--stowage", str(tmp_path / "plan.edi")] * is_fitted])
    path = tmp_path / "new" / "scenario.toml"
    assert re.search(r"(?m)^\[failures\]\nclear_after_s = 600  # assumed", path.read_text())
    assert load_scenario(path).failures.clear_after_s == 600


def test_it_is_off_by_default_and_is_never_negative():
    assert Settings().load_scenario().failures.clear_after_s is None
    with pytest.raises(InputError, match=r"failures\.clear_after_s.*-1"):
        Settings(set=("failures.clear_after_s=-1",)).load_scenario()
