import pytest

from layouts import load_scenario
from layouts.cargo.boxes import load_cargo


@pytest.fixture
def cargo_of(tmp_path):
    """A file may be given as its text."""

    def load(source="feeder", **given):
        for key in {"arrival", "stowage", "load_list"} & given.keys():
            if isinstance(given[key], str):
                (path := tmp_path / f"{key}.{'csv' if key == 'load_list' else 'edi'}").write_text(given[key])
                given[key] = path
        return load_cargo(load_scenario(source, **given))[1]

    return load
