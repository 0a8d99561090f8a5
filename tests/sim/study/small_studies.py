"""A user's own scenario with a load list, and a study of it that takes a second or two."""

import csv

from sim.settings import Settings
from sim.study import Design

SCENARIO = """
name = "<b>Kai</b> & $x$"
[quay_cranes]
count = 3
[blocks]
count = 3
[agvs]
count = 4
[cargo]
load_list = "boxes.csv"
"""
FLAGS = ["--experiment", "solvers", "--fleets", "2,3,4", "--seeds", "3", "--iterations", "2000"]
RUNS = 4 * 3 * 3


def own_scenario(folder):
    folder.mkdir(exist_ok=True)
    (folder / "boxes.csv").write_text("container,block\n" + "".join(f"X{n},B{n % 3 + 1}\n" for n in range(11)))
    (folder / "own.toml").write_text(SCENARIO)
    return str(folder / "own.toml")


def small_design(scenario):
    """What `FLAGS` ask for."""
    return Design(Settings(scenario, iterations=2000), experiments=("solvers",), fleets=(2, 3, 4), seeds=3)


def read_rows(folder, without=()):
    with open(folder / "runs.csv", encoding="utf-8-sig", newline="") as file:
        return [{name: cell for name, cell in row.items() if name not in without} for row in csv.DictReader(file)]


def results(folder):
    """The rows, without the timing and without the command, which names the scenario's folder."""
    return read_rows(folder, without=("solve_time_s", "command"))
