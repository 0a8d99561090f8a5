"""What `cure` wins on fresh cargo, what its search takes, and whether it undoes planted faults."""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from layouts.scenario.writing import write_scenario
from sim.analysis.measures import measure
from sim.audit import audit
from sim.cure.search import find_cures
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.study.experiments.estimates import estimate_of
from tests.benchmarks.markdown import print_table
from tests.terminals import closed

FRESH_SEEDS = range(201, 221)
RUSH = Settings("rush", strategy="fixed")
LANES = ["west", "west", "east", "east"]
SOUND = RUSH.with_keys({"apron.highway_lanes": LANES})
# The keys that plant each, and what shows in a scenario that it is undone.
FAULTS = {
    "highway lane 4 runs west": (
        {"apron.highway_lanes": [*LANES[:3], "west"]},
        lambda cured: cured.apron.highway_lanes == tuple(sorted(cured.apron.highway_lanes, reverse=True)),
    ),
    "50 m of the buffer are closed": (
        {"closed_areas": [closed("works", 105, 90, 155, 102)]},
        lambda cured: not cured.closed_areas,
    ),
    "20 slots, not 48": ({"apron.buffer_slots": 20}, lambda cured: cured.apron.buffer_slots > 30),
}
FAULTY_STRATEGY = {"50 m of the buffer are closed": "random"}  # Under `fixed`, the middle loops would have no slots.


def on_fresh_cargo(settings, seeds):
    """The makespans, the planned ones, and the CPU time of a run with its measures and audit."""
    began_s, found = time.process_time(), []
    for seed in seeds:
        run = make_run(replace(settings, cargo_seed=seed), threads=1)
        assert not audit(run)
        found.append((measure(run).makespan_s, run.plan.makespan_s))
    return *np.transpose(found), (time.process_time() - began_s) / len(seeds)


def from_its_file(cure, seeds):
    with tempfile.TemporaryDirectory() as folder:
        write_scenario(cure.settings.load_scenario(), path := Path(folder, "cured.toml"))
        return on_fresh_cargo(Settings(str(path)), seeds)[0]


def rush():
    make_run(replace(RUSH, containers=12, routing="lookahead"))  # loads the kernels
    # Half of the plain runs come before the search and half after, in case the machine's pace changes.
    early = on_fresh_cargo(RUSH, FRESH_SEEDS[:10])
    began_s = time.process_time()
    found = find_cures(RUSH, workers=1)
    search_s, late = time.process_time() - began_s, on_fresh_cargo(RUSH, FRESH_SEEDS[10:])
    (before_s, planned_s), run_s = np.hstack([early[:2], late[:2]]), (early[2] + late[2]) / 2
    best = found.cures[0]
    saved = estimate_of(FRESH_SEEDS, before_s - from_its_file(best, FRESH_SEEDS))
    rows = [
        ("the first cure", f"{', '.join(best.words)}; it costs {best.cost}"),
        ("claimed", f"{best.saved_s:.0f} ± {best.interval_s:.0f} s, or {best.saved_s / found.baseline_s:.1%}"),
        ("saved on fresh cargo", f"{saved.mean:.0f} ± {saved.margin:.0f} s, or {saved.mean / before_s.mean():.1%}"),
        (
            "makespan, s",
            f"{before_s.mean():,.0f} to {before_s.mean() - saved.mean:,.0f}; planned {planned_s.mean():,.0f}",
        ),
        ("traffic cost won back", f"{saved.mean / (before_s - planned_s).mean():.0%}"),
        ("the search", f"{found.runs} runs in {search_s:.0f} s, the time of {search_s / run_s:.0f} plain runs"),
    ]
    print_table(("`cure rush --strategy fixed`", ""), rows)


def feeder():
    found = find_cures(Settings(), workers=1)
    print(f"`cure feeder` claims {len(found.cures)} cures, after {found.runs} runs: {' '.join(found.sentences)}\n")


def faults():
    rows, seeds = [], FRESH_SEEDS[:8]
    for name, (keys, is_undone) in FAULTS.items():
        sound = replace(SOUND, strategy=FAULTY_STRATEGY.get(name, SOUND.strategy))
        best = find_cures(faulty := sound.with_keys(keys), workers=1).cures[0]
        times_s = *(on_fresh_cargo(one, seeds)[0] for one in (sound, faulty)), from_its_file(best, seeds)
        undone = "yes" if is_undone(best.settings.load_scenario()) else "no"
        rows.append((name, sound.strategy, ", ".join(best.words), undone, *(f"{one.mean():,.0f}" for one in times_s)))
    print_table(("fault", "strategy", "the first cure", "undone", "sound, s", "faulty, s", "cured, s"), rows)


def main(arguments=None):
    parts = {"rush": rush, "feeder": feeder, "faults": faults}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    for name in parser.parse_args(arguments).parts:
        parts[name]()


if __name__ == "__main__":
    main()
