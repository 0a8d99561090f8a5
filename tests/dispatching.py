"""Policies and seeded cases for live dispatch."""

import random
import re
from dataclasses import replace

import numpy as np

from agents.records import NOT_CLEARED
from layouts import InputError
from optimiser.model.validation import find_problems
from sim.engine.pipeline import run_problem
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.made_up_calls import small_call
from tests.schedules import KINDS, poor_schedule, random_breakdowns, with_drawn_clearing
from tests.stowage_plans import baplie, mixed_cells
from tests.terminals import random_terminal
from tests.yard_cases import YARDS, draw_yard

CARGO = ("generated", "rush", "stowed", "generated call", "stowed call", "stacked list", "generated terminal")


def at_random(seed):
    """A policy that takes any choice, and now and then waits."""
    rng = random.Random(seed)
    return lambda view: None if view.may_wait and rng.random() < 0.2 else rng.randrange(len(view.figures))


def reluctant(view):
    """A policy that waits whenever it may."""
    return None if view.may_wait else 0


def stacked_list(rng, folder):
    """Boxes that lie on each other in the yard, so that the cranes stand still and the boxes have an order."""
    cells = [(block, bay, tier) for block in range(1, 4) for bay in range(1, 4) for tier in range(1, 4)]
    rows = [f"C{box},B{block},{bay},1,{tier}\n" for box, (block, bay, tier) in enumerate(rng.permutation(cells))]
    (folder / "list.csv").write_text("container,block,bay,row,tier\n" + "".join(rows))
    return str(folder / "list.csv")


def draw_settings(cargo, rng, folder):
    if cargo in YARDS:
        return draw_yard(cargo, rng, folder, lambda: draw_settings(str(rng.choice(CARGO)), rng, folder))
    seed = int(rng.integers(2**31))
    changes = (f"quay_cranes.platform_slots={rng.integers(1, 4)}", f"blocks.handover_lanes={rng.integers(1, 4)}")
    settings = Settings(
        agvs=int(rng.integers(1, 15)), strategy=str(rng.choice(["random", "fixed", "grouped"])), set=changes
    )
    if cargo == "generated terminal":
        return random_terminal(seed)
    if cargo == "stowed":
        (folder / "plan.edi").write_text(baplie(mixed_cells(40, int(rng.integers(2, 9)), seed, rows=3)))
        return replace(settings, stowage=str(folder / "plan.edi"))
    if cargo == "stowed call":
        return replace(settings, **small_call(seed, folder))
    if cargo == "stacked list":
        return replace(settings, load_list=stacked_list(rng, folder))
    if cargo == "generated call":
        changes += (f"quay_cranes.dual_cycle={'true' if rng.random() < 0.7 else 'false'}",)
        return replace(settings, containers=16, discharges=16, cargo_seed=seed, set=changes)
    return replace(settings, scenario="rush" if cargo == "rush" else "feeder", containers=30, cargo_seed=seed)


def roughened(settings, seed):
    """With times that vary widely, and mostly a yard so slow that the error of one time lasts many rounds."""
    rng = np.random.default_rng([seed, 1])
    yards = [(), (f"armgs.fetch_s={rng.integers(150, 900)}",), (f"armgs.drop_s={rng.integers(60, 400)}",)]
    slow = [*yards, yards[1], yards[1] + yards[2]][rng.integers(5)]
    kept = [change for change in settings.set if change.split("=")[0] not in {one.split("=")[0] for one in slow}]
    return replace(settings, variability=float(rng.choice([0.1, 0.2, 0.5, 1])), set=(*kept, *slow))


def drawn_run(seed, folder, policy, is_rough=False, kinds=CARGO):
    """A disturbed run of any of these kinds of cargo, from a solved or a poor plan."""
    rng = np.random.default_rng(seed)
    while True:
        try:
            problem = prepare(settings := draw_settings(kinds[seed % len(kinds)], rng, folder), policy=policy)
            break
        except InputError:  # Settings that are refused are drawn again.
            continue
    settings = replace(
        settings,
        breakdown=random_breakdowns(problem.layout.terminal, rng, rng.choice([1, 4, 12]), 2000, longest_s=600),
        variability=float(rng.choice([0, 0.2])),
        routing=str(rng.choice(["nearest", "lookahead"])),
        no_traffic=bool(rng.random() < 0.1),
        seed=seed,
        iterations=300,
    )
    settings = with_drawn_clearing(roughened(settings, seed) if is_rough else settings, seed)
    problem, kind = prepare(settings, policy=policy), rng.choice([*KINDS, *["solved"] * len(KINDS)])
    run = (
        run_problem(problem, threads=1)
        if kind == "solved"
        else problem.play(poor_schedule(problem.instance, kind, seed))
    )
    return problem, run


def problems_of_schedule(problem, run):
    """What was carried out is a valid schedule, but for the machines of the lifts that left a cleared crane."""
    units = [number for number, unit in enumerate(run.units) if unit.kind == "main"]
    was_cleared = (run.states["clearing"][np.isin(run.states["unit"], units)] != NOT_CLEARED).any()
    found = find_problems(problem.instance, run.schedule)
    return [text for text in found if not (was_cleared and re.search("may not (go to|go on|serve)", text))]
