"""Reshuffles against the fewest, what digging costs a ship, and what racks gain her. About five minutes."""

import argparse
import sys
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random

import numpy as np

from layouts.cargo.moves import Move
from optimiser import evaluate, solve
from optimiser.model.digging.replay import dig
from optimiser.model.reshuffling import digging_of
from sim.analysis.measures import measure
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.benchmarks.markdown import print_table
from tests.buried_yards import HEADER, loads_of
from tests.optimiser.yard.bays import (
    bay_instance,
    fewest_reshuffles,
    in_turn,
    random_bay,
    reshuffles_in_an_unknown_order,
    reshuffles_to_the_lowest_stack,
)

BAYS, HEADROOM, MOST_OVER = 200, 2, 0.02
FLEETS = 14, 22
# A load list would take the place of the built-in plans, so they are named.
PLANS = Settings("call").load_scenario().cargo
SHIPS = {
    "`call`": Settings("call", arrival=str(PLANS.arrival), stowage=str(PLANS.stowage)),
    "its loads alone": Settings("call", stowage=str(PLANS.stowage)),
}


def bays(seed):
    rng, found, fewest = np.random.default_rng(seed), [], []
    for _ in range(BAYS):
        bay = random_bay(rng, rng.integers(3, 9), rng.integers(3, 5))
        instance = bay_instance(bay, tiers := len(bay[0]) + HEADROOM)
        found.append(len(dig(instance, in_turn(instance)).reshuffles))
        fewest.append(fewest_reshuffles(bay, tiers))
    over, at_the_fewest = sum(found) / sum(fewest) - 1, np.equal(found, fewest).sum()
    print_table(
        ["bays", "fewest reshuffles", "quaysim", "more by", "bays at the fewest"],
        [[BAYS, f"{sum(fewest):,}", f"{sum(found):,}", f"{over:.1%}", at_the_fewest]],
    )
    full = [random_bay(rng, 10, 4) for _ in range(BAYS)]
    rules = reshuffles_in_an_unknown_order, reshuffles_to_the_lowest_stack
    print_table(
        ["bays of 10 x 4", "quaysim, reshuffles a box", "lowest stack"],
        [[BAYS, *(f"{np.mean([rule(bay, 4 + HEADROOM) for bay in full]) / 40:.3f}" for rule in rules)]],
    )
    if over > MOST_OVER:
        sys.exit(f"The reshuffles are more than {MOST_OVER:.0%} above the fewest.")


def listed(settings, path, seed, is_stacked):
    """The loads keep their blocks and their tiers, in stacks anywhere in the block, or else each in its own."""
    rng, ground, lines = Random(seed), Random(-seed - 1), []
    shape = settings.load_scenario().blocks
    for block, own in loads_of(settings).items():
        free = [(bay, row) for bay in range(2, 4 * shape.bays, 4) for row in range(1, shape.rows + 1)]
        ground.shuffle(free)
        for size in sorted({size for _, size in own}):
            left = [name for name, one in rng.sample(own, len(own)) if one == size]
            while left:
                for tier in range(1, min(len(left), rng.choice([4, 5])) + 1):
                    if tier == 1 or not is_stacked:
                        bay, row = free.pop()
                    lines.append(f"{left.pop()},{block},{bay - (size == 20)},{row},{tier},{size},HERON,load")
    path.write_text(HEADER + "\n".join(lines) + "\n")
    return replace(settings, load_list=str(path), set=("cargo.yard_bays=20ft",))


def played(name, problem, schedule, on_top_s=None):
    planned_s, run = evaluate(problem.instance, schedule).makespan_s, problem.play(schedule)
    cost = f"{run.makespan_s / on_top_s - 1:+.1%}" if on_top_s else ""
    return [name, len(run.reshuffles), f"{planned_s:,.0f}", f"{run.makespan_s:,.0f}", cost], run.makespan_s


def digging(seed):
    for ship, settings in SHIPS.items():
        with tempfile.TemporaryDirectory() as folder:
            on_top, stacked = (prepare(listed(settings, Path(folder, "yard.csv"), seed, one)) for one in (False, True))
        row, on_top_s = played("on top", on_top, solve(on_top.instance, seed=seed).schedule)
        rows, instance = [row], stacked.instance
        for solver, known in (("stacked", instance), ("stacked, solver blind to it", replace(instance, yard=None))):
            schedule = replace(solve(known, seed=seed).schedule, reshuffles=())
            as_due = replace(schedule, reshuffles=digging_of(instance, schedule, ahead=False).reshuffles)
            rows.append(played(solver, stacked, schedule, on_top_s)[0])
            rows.append(played(f"{solver}, no digging ahead", stacked, as_due, on_top_s)[0])
        print_table([ship, "reshuffles", "planned, s", "in traffic, s", "against on top"], rows)


def racks(seed):
    rows = []
    for agvs, has_racks in product(FLEETS, ("false", "true")):
        problem = prepare(Settings("call", agvs=agvs, set=(f"blocks.racks={has_racks}",)))
        result = solve(problem.instance, seed=seed)
        run = problem.play(result.schedule)
        times = (f"{time_s:,.0f}" for time_s in (result.lower_bound_s, result.makespan_s, run.makespan_s))
        measures, fleet_s = measure(run), agvs * run.makespan_s
        shares = (f"{time_s / fleet_s:.0%}" for time_s in (measures.agv_dwell_s, measures.agv_waiting_s))
        on_rack_s = (run.actual["yard_start_s"] - run.actual["rack_s"])[run.boxes["move"] == Move.LOAD]
        rows.append([agvs, has_racks, *times, *shares, f"{on_rack_s.min():.0f}" if problem.instance.rack_slots else ""])
    of_agvs = "AGVs at the blocks", "AGVs wait for a turn", "least time on a rack, s"
    print_table(["AGVs", "racks", "bound, s", "planned, s", "in traffic, s", *of_agvs], rows)


PARTS = {"bays": bays, "digging": digging, "racks": racks}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for part in [options.only] if options.only else PARTS:
        PARTS[part](options.seed)


if __name__ == "__main__":
    main()
