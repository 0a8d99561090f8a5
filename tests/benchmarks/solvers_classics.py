"""`auto` in 3 s on flow shops and tours, against optima from a CP-SAT model made for each. Four minutes in full."""

import argparse
import itertools

from optimiser import Stop, solve
from tests.optimiser.classics import TOUR_KINDS, flow_shop_optimum, flow_shop_times, tour_distances, tour_optimum
from tests.optimiser.instances import flow_shop, tour


def print_row(problem, size, ratios):
    optimal = sum(ratio < 1 + 1e-9 for ratio in ratios)
    print(f"| {problem} | {size} | {optimal} of {len(ratios)} | {max(ratios) - 1:.2%} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5, help="of each kind and size")
    parser.add_argument("--jobs", type=int, nargs="*", default=[8, 12, 15])
    parser.add_argument("--cities", type=int, nargs="*", default=[20, 35, 55])
    parser.add_argument("--seconds", type=float, default=3.0)
    options = parser.parse_args()
    stop, seeds = Stop(time_limit_s=options.seconds), range(1000, 1000 + options.cases)

    print("| problem | size | optimal | worst, above the optimum |\n|---|---:|---:|---:|")
    for jobs in options.jobs:
        shops = [flow_shop_times(jobs, seed) for seed in seeds]
        ratios = [solve(flow_shop(s), stop=stop, handover="buffered").makespan_s / flow_shop_optimum(s) for s in shops]
        print_row("flow shop of four machines", jobs, ratios)
    for kind, cities in itertools.product(TOUR_KINDS, options.cities):
        maps = [tour_distances(kind, cities, seed) for seed in seeds]
        print_row(f"tour, {kind}", cities, [solve(tour(m), stop=stop).makespan_s / tour_optimum(m) for m in maps])


if __name__ == "__main__":
    main()
