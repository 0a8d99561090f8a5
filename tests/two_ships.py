"""Lists for the two ships of `two-berths.toml`, whose first three cranes stand over ALPHA and the others over BRAVO."""

import numpy as np

from sim.settings import Settings
from tests.folders import CASES

SHIPS = CASES / "ships"
TWO_BERTHS = str(SHIPS / "two-berths.toml")


def own_blocks(folder, boxes, seed, *, whole_call=False, only=None, **settings):
    """Each ship has the six blocks opposite her. In a whole call, every second box comes off."""
    random, lines = np.random.default_rng(seed), ["container,block,vessel,move"]
    for number, (ship, count) in enumerate(zip(("ALPHA", "BRAVO"), boxes, strict=True)):
        for box, block in enumerate(6 * number + 1 + random.integers(6, size=count)):
            move = "discharge" if whole_call and box % 2 else "load"
            lines += [f"{ship}{box},B{block},{ship},{move}"] * (only in (None, ship))
    path = folder / f"{only or 'both'}-{seed}.csv"
    path.write_text("\n".join(lines))
    return Settings(TWO_BERTHS, load_list=str(path), whole_call=whole_call, cargo_seed=seed, seed=seed, **settings)
