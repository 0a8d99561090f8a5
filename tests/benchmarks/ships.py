"""Each of two ships beside the other and alone, in traffic. Three minutes."""

import argparse
import statistics
import tempfile
from pathlib import Path

from sim.analysis.bay_moves import bay_moves
from sim.audit import audit
from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.benchmarks.markdown import print_table
from tests.two_ships import SHIPS, TWO_BERTHS, own_blocks

NAMES = ("ALPHA", "BRAVO")
BOXES = (240, 60)
CASES = {
    "loads, 18 AGVs": {},
    "whole call, 18 AGVs": {"whole_call": True},
    "whole call, 30 AGVs": {"whole_call": True, "agvs": 30},
}


def sailings_s(settings):
    run = make_run(settings, threads=1)
    assert audit(run) == [], settings
    return {one.ship.name: one.sails_s for one in bay_moves(run)}


def beside_and_alone(case, folder, seeds):
    pairs = {name: [] for name in NAMES}
    for seed in seeds:
        beside_s = sailings_s(own_blocks(folder, BOXES, seed, **CASES[case]))
        for name in NAMES:
            alone_s = sailings_s(own_blocks(folder, BOXES, seed, only=name, **CASES[case]))[name]
            pairs[name].append((beside_s[name], alone_s))
    for name, times_s in pairs.items():
        excess = [beside_s / alone_s - 1 for beside_s, alone_s in times_s]
        means = (f"{statistics.mean(column):,.0f}" for column in zip(*times_s, strict=True))
        yield case, name, *means, f"{statistics.mean(excess):+.1%}", f"{max(excess):+.1%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(101, 107))
    parser.add_argument("--cases", type=int, nargs="*", default=range(1, len(CASES) + 1))
    options = parser.parse_args()
    lists = {
        name: sailings_s(Settings(TWO_BERTHS, load_list=str(SHIPS / name)))
        for name in ("by-crane.csv", "by-vessel.csv")
    }
    print_table(
        ["list", *(f"{name}, s" for name in NAMES)],
        ([name, *(f"{ends_s[ship]:,.0f}" for ship in NAMES)] for name, ends_s in lists.items()),
    )
    with tempfile.TemporaryDirectory() as folder:
        cases = [list(CASES)[number - 1] for number in options.cases]
        rows = [row for case in cases for row in beside_and_alone(case, Path(folder), options.seeds)]
    print_table(["work", "ship", "beside the other, s", "alone, s", "mean excess", "worst"], rows)


if __name__ == "__main__":
    main()
