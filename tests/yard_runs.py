"""Small runs that dig and use racks, each made once for all the tests that look at them."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.buried_yards import buried_settings
from tests.folders import CASES


@cache
def one_bay_run():
    """Twelve loads in four stacks of three. C1, the first, lies in row 4 under C12 and C8."""
    return make_run(Settings(str(CASES / "yard" / "one-bay.toml"), schedule=str(CASES / "yard" / "one-bay-order.csv")))


@cache
def buried_run(seed=14, **settings):
    """The usual seed is a whole call with racks, twins, both sizes, and other ships' boxes in the way."""
    with tempfile.TemporaryDirectory() as folder:
        return make_run(replace(buried_settings(seed, Path(folder)), **settings))


def middle_s(move):
    """When the box of a row of `yard_moves` is half way."""
    return float(move["lifted_s"] + move["set_s"]) / 2
