import functools

import pytest

from sim.engine.problem import prepare
from tests.buried_yards import buried_settings


@pytest.fixture(scope="session")
def buried(tmp_path_factory):
    """The small buried call of a seed, made once. Seeds 0 to 7 have each form, without racks and with them."""
    return functools.cache(lambda seed: prepare(buried_settings(seed, tmp_path_factory.mktemp("buried"))))
