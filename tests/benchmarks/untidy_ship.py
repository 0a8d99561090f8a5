"""Takes a large ship's untidy call, with a whole yard's inventory, from its files to a saved and audited run."""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from layouts.cargo.boxes import read_listed
from sim.audit import audit
from sim.engine.pipeline import run_problem
from sim.engine.problem import prepare
from sim.settings import Settings
from tests.benchmarks.markdown import print_table
from tests.made_up_calls import PORT, MadeUpCall
from tests.saving import saved_and_opened
from tests.untidy_lists import UntidyInventory

YARD_BOXES, WRONG_PLACES = 20_000, 12


def untidy_call(rng):
    call = MadeUpCall(seed=2, bays=22, rows=20, hold=9, deck=8, moves=3000, restows=20, cranes=6)
    for stack in call.stacks:
        loads = [layer for layer in stack.departure if all(box.origin == PORT for box in layer.values())]
        if stack.first_tier == 82 and rng.random() < 0.15:
            stack.first_tier += 2
        if len(loads) > 1 and rng.random() < 0.15:  # It leaves a void under one end, or a cell that nobody refills.
            rng.choice(loads[:-1]).popitem()
    return call


def write_files(folder):
    rng = Random(1)
    call = untidy_call(rng)
    (folder / "arrival.edi").write_text(call.baplie("arrival").replace("LOC+11+XX", "LOC+11+"))
    (folder / "departure.edi").write_text(call.baplie("departure"))
    cells = call.cells("departure").items()
    loads = {box.number: 20 if bay % 2 else 40 for (bay, _, _), box in cells if box.origin == PORT}
    blocks = [str(number) for number in range(41, 61)]
    inventory = UntidyInventory(rng, loads, YARD_BOXES - len(loads), "six characters", WRONG_PLACES, blocks)
    files = {"arrival": str(folder / "arrival.edi"), "stowage": str(folder / "departure.edi")}
    return Settings("fitted", **files, **inventory.write(folder / "yard.csv")), inventory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write the three files there")
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        settings, inventory = write_files(folder)
        start_s = time.process_time()
        problem = prepare(settings)
        read_s = time.process_time()
        run = run_problem(problem, threads=1)
        end_s = time.process_time()
        problems = list(inventory.misreadings(read_listed(problem.layout.scenario, problem.layout.terminal)))
    problems += audit(saved_and_opened(run))
    summary = run.cargo_summary
    counts = summary.discharged, summary.loaded, summary.restows, len(run.voids), summary.aboard, len(problems)
    print_table(
        ("discharges", "loads", "restows", "voids", "left aboard", "faults", "reading, s", "solving and simulating, s"),
        [(*(f"{count:,}" for count in counts), f"{read_s - start_s:.0f}", f"{end_s - read_s:.0f}")],
    )
    if problems:
        sys.exit("\n".join(problems))


if __name__ == "__main__":
    main()
