"""The CPU time of solving and simulating the built-in scenarios, beside that of a release. It needs a git clone."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.markdown import print_table

RELEASE = "43d3d12"
ROOT = Path(__file__).parents[2]
SCENARIOS = ("feeder", "rush", "call", "yangshan", "yangshan-peak")
STAGES = ("solve", "simulate")

# Both trees run this. The first run of a scenario compiles, and is not counted.
WORKER = """
import gc, json, sys, time
from sim.engine.pipeline import solve_problem, summary_of
from sim.engine.problem import prepare
from sim.settings import Settings

for line in sys.stdin:
    name, seed, iterations = json.loads(line)
    gc.collect()
    began_s = time.process_time()
    problem = prepare(Settings(scenario=name, seed=seed, iterations=iterations))
    result, _ = solve_problem(problem, threads=1)
    solved_s = time.process_time()
    run = problem.play(result.schedule, summary_of(result))
    times = {"solve": solved_s - began_s, "simulate": time.process_time() - solved_s, "makespan": run.makespan_s}
    print(json.dumps(times), flush=True)
"""


def start(tree):
    return subprocess.Popen([sys.executable, "-c", WORKER], cwd=tree, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def ask(worker, *job):
    worker.stdin.write(json.dumps(job).encode() + b"\n")
    worker.stdin.flush()
    return json.loads(worker.stdout.readline())


def row_of(name, workers, rounds):
    """The trees take turns on the same seeds. Each stage counts with its sum over the rounds."""
    for worker in workers:
        ask(worker, name, 0, 200)
    turns = [[ask(worker, name, seed, None) for worker in workers] for seed in range(rounds)]
    old, new = ({key: sum(turn[side][key] for turn in turns) / rounds for key in turns[0][0]} for side in (0, 1))
    ratio = sum(new[stage] for stage in STAGES) / sum(old[stage] for stage in STAGES)
    cells = [f"{old[stage]:.2f} → {new[stage]:.2f}" for stage in STAGES]
    return f"`{name}`", *cells, f"{ratio:.2f}", f"{old['makespan']:,.0f} → {new['makespan']:,.0f}"


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--tree", type=Path, help="a copy of the release, whose compiled kernels are then kept")
    given = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        if not given.tree:
            files = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
            subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        with start(given.tree or folder) as old, start(ROOT) as new:
            rows = [row_of(name, (old, new), given.rounds) for name in given.scenarios]
    print_table(("scenario", "laying out and solving, s", "simulating, s", "both, as a ratio", "makespan, s"), rows)


if __name__ == "__main__":
    main()
