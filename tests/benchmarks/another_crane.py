"""Whether the verdict is right about another crane: each case is run again with one more, and all else the same."""

import argparse
import random
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import median

from sim.analysis.causes import late_chain
from sim.analysis.crane_limit import HELPS, crane_limit
from sim.analysis.moves import ship_time_s
from sim.analysis.verdict import BAYS, CRANES, verdict
from sim.engine.pipeline import make_run
from sim.settings import Settings
from tests.benchmarks.markdown import print_table
from tests.stowage_plans import baplie, uneven_cells


def pair_of_runs(seed, folder):
    """Three cases in four are stowage plans, half of them with a heavy pair of bays. The rest is generated cargo."""
    chance = random.Random(seed)
    cranes = chance.randint(2, 4)
    agvs = chance.choice([2, 3, 4]) * cranes
    if seed % 4:
        cells = uneven_cells(chance.randint(30, 50) * cranes, 14, seed, cranes, heavy_pair=chance.random() < 0.5)
        (plan := Path(folder, "plan.edi")).write_text(baplie(cells))
        settings = Settings("fitted", stowage=str(plan), whole_call=chance.random() < 0.4)
        keys = [f"blocks.count={cranes + chance.randint(0, 2)}", "quay.length_m=340"]
    else:
        settings = Settings(containers=20 * cranes, discharges=chance.choice([0, 10 * cranes]))
        keys = ["ships.1.length_m=200"]
    settings = replace(settings, agvs=agvs, cargo_seed=seed, iterations=100_000)
    return [make_run(replace(settings, set=(*keys, f"quay_cranes.count={count}"))) for count in (cranes, cranes + 1)]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(100, 160), metavar=("FIRST", "END"))
    cases = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(*parser.parse_args(arguments).seeds):
            run, with_another = pair_of_runs(seed, folder)
            if verdict(run, late_chain(run)).limit in (CRANES, BAYS):
                limit, ship_s = crane_limit(run), ship_time_s(run)
                said_s = limit.likely_saving_s if limit.another_crane == HELPS else limit.most_saving_s
                saved = 1 - ship_time_s(with_another) / ship_s
                cases[limit.another_crane].append((saved, saved - said_s / ship_s))
    rows = []
    for answer, pairs in sorted(cases.items()):
        saved, past = zip(*pairs, strict=True)
        figures = min(saved), median(saved), max(saved), min(past), max(past)
        rows.append((answer, len(pairs), *(f"{one:.1%}" for one in figures)))
    print_table(("verdict", "cases", "saved: least", "median", "most", "saved less estimate: least", "most"), rows)


if __name__ == "__main__":
    main()
