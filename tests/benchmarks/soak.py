"""Plays, audits and reports many seeded runs: of all scenarios, calls, yards, fleets, disturbances and schedules."""

import argparse
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from layouts import InputError
from layouts.cargo.moves import Move
from layouts.routing.strategies import ROUTINGS
from sim.analysis.causes import late_chain
from sim.audit import audit
from sim.engine.pipeline import run_problem
from sim.engine.policies import dispatch_name, policy_of, rule_of
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.benchmarks.markdown import print_table
from tests.dispatching import at_random
from tests.made_up_calls import small_call
from tests.routing_rules import legs_at_random
from tests.saving import assert_reported, saved_and_opened
from tests.schedules import KINDS, poor_schedule, random_breakdowns, with_drawn_clearing
from tests.stowage_plans import baplie, mixed_cells
from tests.terminals import random_terminal
from tests.yard_cases import YARDS, draw_yard

LOADS = ["`feeder`"] * 44 + ["`rush`"] * 15 + ["generated terminals"] * 25 + ["stowage plans"] * 15 + ["`yangshan`"]
CALLS = ["generated calls", "stowed calls"] * 7 + ["generated calls", "calls at generated terminals"] * 3
LOAD_RUNS, CALL_RUNS, YARD_RUNS = 2000, 1000, 1000
RUNS = LOAD_RUNS + CALL_RUNS + YARD_RUNS
SLOW = 1.5


def family_of(seed):
    """Of every 4,000 seeds, 2,000 are loads alone, 1,000 whole calls, and the last 1,000 have buried boxes or racks."""
    families = LOADS if seed % RUNS < LOAD_RUNS else CALLS if seed % RUNS < LOAD_RUNS + CALL_RUNS else YARDS
    return families[seed % len(families)]


def draw_call(family, rng, folder, common, pins):
    seed, fleet = common["cargo_seed"], int(rng.integers(1, 33))
    changes = (
        f"quay_cranes.platform_slots={rng.integers(1, 4)}",
        f"quay_cranes.dual_cycle={rng.choice(['true', 'false'], p=[0.8, 0.2])}",
    )
    if family == "stowed calls":
        changes += (f"quay_cranes.twin_lift={rng.choice(['true', 'false'], p=[0.8, 0.2])}",)
        return Settings(
            **small_call(seed, folder, int(rng.choice([20, 60, 120]))), set=changes, **common | {"agvs": fleet}
        )
    boxes = {"containers": int(rng.choice([0, 10, 30, 60])), "discharges": int(rng.choice([1, 10, 30, 60]))}
    if family == "calls at generated terminals":
        return replace(random_terminal(seed), routing=common["routing"], discharges=boxes["discharges"])
    return Settings(str(rng.choice(["feeder", "rush"])), set=pins + changes, **boxes, **common | {"agvs": fleet})


def draw(family, rng, folder):
    seed = int(rng.integers(2**31))
    strategy = ["random", "fixed", "grouped"][rng.integers(3)]
    routing = ROUTINGS[rng.integers(2)]
    common = {"strategy": strategy, "routing": routing, "cargo_seed": seed, "agvs": int(rng.integers(1, 49))}
    pins = (f"cargo.pinned_share={rng.choice([0, 0.5, 1])}", f"cargo.pinned_to={rng.choice(['near', 'far', 'spread'])}")
    if family in YARDS:
        settings = draw_yard(family, rng, folder, lambda: draw(str(rng.choice(LOADS + CALLS * 5)), rng, folder))
        return replace(settings, routing=routing)
    if family in CALLS:
        return draw_call(family, rng, folder, common, pins)
    if family == "generated terminals":
        return replace(random_terminal(seed), routing=routing)
    if family == "stowage plans":
        (folder / "plan.edi").write_text(baplie(mixed_cells(60, int(rng.integers(2, 13)), seed, rows=4)))
        return Settings(stowage=str(folder / "plan.edi"), **common)
    if family == "`yangshan`":
        common["agvs"] = int(rng.integers(60, 200))
        return Settings("yangshan", containers=int(rng.choice([500, 1000, 3000])), set=pins, **common)
    return Settings(family.strip("`"), set=pins, **common)


def drawn_problem(seed):
    """With the kind of its schedule, and whether it is disturbed."""
    rng, family = np.random.default_rng(seed), family_of(seed)
    with tempfile.TemporaryDirectory() as folder:
        while True:
            try:
                problem = prepare(with_drawn_clearing(draw(family, rng, Path(folder)), seed))
                break
            except InputError:  # Settings that are refused are drawn again.
                continue
    kind = rng.choice([*KINDS, *["solved"] * len(KINDS)])
    disturbed = rng.random() < 0.6
    count, variability = (rng.choice([0, 3, 20]), float(rng.choice([0, 0.1, 0.5]))) if disturbed else (0, 0.0)
    breakdowns = random_breakdowns(problem.layout.terminal, rng, count, 2000)
    settings = replace(problem.settings, breakdown=breakdowns, variability=variability, seed=seed, iterations=1000)
    return replace(problem, settings=settings), kind, disturbed


def with_a_random_rule(problem, seed):
    """Half of these runs are also dispatched, live or at random, if their closed areas allow it."""
    settings = replace(problem.settings, routing="pick")
    problem = replace(problem, settings=settings, rule=rule_of(legs_at_random(seed)))
    dispatch = ["plan", "plan", "live", at_random(seed)][np.random.default_rng([seed, 1]).integers(4)]
    try:
        problem.layout.dead_ends()
    except InputError:
        return problem
    return replace(problem, settings=replace(settings, dispatch=dispatch_name(dispatch)), policy=policy_of(dispatch))


def soak(seed, asked):
    try:
        return play_and_audit(seed, seed % asked.report_every == 0, asked.random_rule, asked.undisturbed)
    except Exception as error:  # One fault must not hide what the other runs found.
        return family_of(seed), 0, [f"seed {seed}: {error!r}"], None, False


def play_and_audit(seed, reports=True, random_rule=False, only_undisturbed=False):
    """The family, the boxes moved, the problems, a line if the run is slow, and whether it counts for that."""
    family, (problem, kind, disturbed) = family_of(seed), drawn_problem(seed)
    is_plain = kind == "solved" and not (disturbed or random_rule)
    if only_undisturbed and not is_plain:
        return None
    problem = with_a_random_rule(problem, seed) if random_rule else problem
    run = saved_and_opened(
        run_problem(problem, threads=1)
        if kind == "solved"
        else problem.play(poor_schedule(problem.instance, kind, seed))
    )
    if reports:
        assert_reported(run)
    slow, problems = None, [f"seed {seed}: {problem}" for problem in audit(run)]
    if is_plain and (ratio := run.makespan_s / run.plan.makespan_s) > SLOW:
        chain, crossings = late_chain(run), f"{run.boxes['crossing'].mean():.0%}"
        unblocked = (run.makespan_s - chain.summary_s.get("blocked", 0)) / run.plan.makespan_s
        slow = seed, family, run.routes, len(run.terminal.agvs), crossings, f"{ratio:.2f}", f"{unblocked:.2f}"
        if unblocked > SLOW:
            problems.append(f"seed {seed}: it is slow, and not from blockings: {chain.sentence}")
    moved = np.isfinite(run.actual["done_s"]) & (run.boxes["move"] != Move.HATCH)
    return family, int(moved.sum()), problems, slow, is_plain


def chosen_seeds(arguments):
    families = {name.strip("`").replace(" ", "-"): [name] for name in (*LOADS, *CALLS, *YARDS)}
    families |= {"loads": LOADS, "calls": CALLS, "yards": YARDS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=families, help="only the seeds of one family, or of loads, calls or yards")
    parser.add_argument("--seeds", type=int, nargs=2, metavar=("FIRST", "LAST"), default=(0, RUNS - 1))
    parser.add_argument("--runs", type=int, help="only the first so many of those seeds")
    parser.add_argument("--workers", type=int, default=-1)
    parser.add_argument("--report-every", type=int, default=1, metavar="N", help="a page takes longer than its run")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every n-th of those seeds")
    parser.add_argument("--random-rule", action="store_true", help="a routing rule picks legs and pauses at random")
    parser.add_argument("--undisturbed", action="store_true", help="only the undisturbed runs of solved plans")
    asked = parser.parse_args(arguments)
    seeds = range(asked.seeds[0], asked.seeds[1] + 1)
    seeds = [seed for seed in seeds if not asked.family or family_of(seed) in families[asked.family]]
    return seeds[:: asked.every][: asked.runs], asked


def main(arguments=None):
    seeds, asked = chosen_seeds(arguments)
    results = Parallel(n_jobs=asked.workers)(delayed(soak)(seed, asked) for seed in seeds)
    results = [one for one in results if one]
    runs, boxes, failed = Counter(), Counter(), Counter()
    for family, loaded, problems, *_ in results:
        runs[family], boxes[family], failed[family] = (
            runs[family] + 1,
            boxes[family] + loaded,
            failed[family] + bool(problems),
        )
    print_table(
        ("what", "runs", "boxes moved", "failed the audit"),
        [(one, runs[one], f"{boxes[one]:,}", failed[one]) for one in runs],
    )
    slow = [line for *_, line, _ in results if line]
    solved = sum(one[-1] for one in results)
    print(f"{len(slow)} of {solved} undisturbed runs of solved plans took over {SLOW} times the plan.\n")
    print_table(("seed", "what", "routes", "AGVs", "crossings", "times the plan", "without blockings"), slow)
    if problems := [problem for _, _, found, *_ in results for problem in found]:
        sys.exit("\n".join(problem[:300] for problem in problems))


if __name__ == "__main__":
    main()
