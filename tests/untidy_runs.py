"""Takes a made-up untidy call from its files to an audited run, and compares that with the call that was made up."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from layouts import InputError
from layouts.cargo.boxes import read_listed
from layouts.cargo.moves import Move
from sim.audit import audit
from sim.engine.pipeline import run_problem
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.made_up_calls import PORT
from tests.saving import saved_and_opened
from tests.schedules import poor_schedule
from tests.untidy_calls import FORMS, UntidyCall
from tests.untidy_lists import SPELLINGS, UntidyInventory


class Outcome(NamedTuple):
    problems: Sequence[str] = ()
    refusal: str = ""
    moves: int = 0
    notices: str = ""


def form_of(seed):
    return FORMS[seed % len(FORMS)]


def play_untidy(seed, folder, spoilt_share=0.05):
    """Only a spoilt call may be refused, and the message must name its cell."""
    call, rng, form = UntidyCall(seed), random.Random(f"settings {seed}"), form_of(seed)
    spoilt_cell = call.spoil() if rng.random() < spoilt_share else None
    numbered = rng.random() < 0.7
    keys = tuple(f"quay_cranes.{key}={rng.choice(['true', 'true', 'false'])}" for key in ("dual_cycle", "twin_lift"))
    files = call.write(form, folder, numbered)
    dispatch = {"dispatch": "live", "variability": rng.choice([0, 0.2])} if rng.random() < 0.2 else {}
    inventory = None
    if "stowage" in files and rng.random() < 0.4:
        inventory = UntidyInventory(rng, call.load_sizes(), 150, rng.choice(list(SPELLINGS)), rng.randint(0, 4))
        files |= inventory.write(folder / "yard.csv")
    try:
        problem = prepare(Settings("fitted", **files, **dispatch, set=keys, seed=seed, iterations=20))
    except InputError as error:
        is_right = spoilt_cell and f"cell {spoilt_cell}" in str(error)
        return Outcome([] if is_right else [f"refused: {error}"], refusal=str(error))
    # A random order finds the rules that are missing, where a solver might keep them by chance.
    is_solved = rng.random() < 0.5
    run = saved_and_opened(
        run_problem(problem, threads=1) if is_solved else problem.play(poor_schedule(problem.instance, "random", seed))
    )
    problems = audit(run) + ([] if spoilt_cell else list(_misreadings(call, form, run, numbered)))
    if inventory:
        problems += inventory.misreadings(read_listed(problem.layout.scenario, problem.layout.terminal))
        problems += _wrong_blocks(inventory, run) if numbered else []
    return Outcome(problems, moves=len(run.boxes), notices=" ".join(run.notices))


def _wrong_blocks(inventory, run):
    for name, block in zip(run.containers, run.boxes["block"], strict=True):
        if name in inventory.places and inventory.places[name][0] != run.terminal.blocks[block].name:
            yield f"{name} is not fetched from block {inventory.places[name][0]}"


def _misreadings(call, form, run, numbered):
    """This port's boxes are moved in their own cells. With numbers, any other box that comes off goes on again."""
    boxes = run.boxes
    for move, ship, field, is_given in (
        (Move.LOAD, call.departure, "origin", form != "arrival alone"),
        (Move.DISCHARGE, call.arrival, "goal", not form.startswith("BAPLIE") and form != "MOVINS, loads"),
    ):
        wanted = {
            bay * 10000 + row * 100 + tier for (bay, row, tier), box in ship.items() if getattr(box, field) == PORT
        }
        wanted = wanted if is_given else set()
        moved = {
            cell
            for row, (way, cell, follows) in enumerate(boxes[["move", "cell", "follows"]].tolist())
            if way == move and follows < 0 and row not in boxes["follows"]
        }
        if wanted - moved or (moved - wanted and numbered and form != "MOVINS, loads"):
            yield f"{move.name}: cells {sorted(wanted - moved)} are missing, and {sorted(moved - wanted)} are extra"
