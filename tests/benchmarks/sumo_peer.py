"""SUMO on a road grid that keeps a number of vehicles moving."""

import random
import re
import subprocess
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

COLUMNS, ROWS, SPACING_M = 16, 3, 150


def sumo_speed(vehicles, simulated_s):
    """Simulated seconds per second, without start-up, and how many vehicles were moving on average."""
    import sumo

    binaries = Path(sumo.SUMO_HOME, "bin")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        grid = f"--grid --grid.x-number {COLUMNS} --grid.y-number {ROWS} --grid.length {SPACING_M}"
        lanes = "--default.lanenumber 2 --default.speed 6 --no-turnarounds -o grid.net.xml"
        subprocess.run(
            [binaries / "netgenerate", *grid.split(), *lanes.split()], cwd=folder, check=True, capture_output=True
        )
        (folder / "trips.rou.xml").write_text(_routes(vehicles, simulated_s))

        def run(end_s):
            options = (
                f"-n grid.net.xml -r trips.rou.xml --step-length 0.5 --end {end_s} --no-step-log --no-warnings "
                "--xml-validation never --summary-output summary.xml --summary-output.period 60"
            )
            started = time.perf_counter()
            subprocess.run([binaries / "sumo", *options.split()], cwd=folder, check=True, capture_output=True)
            return time.perf_counter() - started

        start_up_s = run(1)
        wall_s = run(round(simulated_s)) - start_up_s
        steps = ElementTree.fromstring(re.sub(r"<!--.*?-->", "", (folder / "summary.xml").read_text(), flags=re.S))
    moving = [int(step.get("running")) - int(step.get("halting")) for step in steps]
    return simulated_s / wall_s, sum(moving) / len(moving)


def _routes(vehicles, simulated_s):
    """Each vehicle drives round a rectangle of its own until the end."""
    rng = random.Random(0)
    lines = ['<routes><vType id="agv" length="14.8" width="3" maxSpeed="6" accel="0.5" decel="0.5" sigma="0"/>']
    for vehicle in range(vehicles):
        west, south = rng.randrange(COLUMNS - 1), rng.randrange(ROWS - 1)
        east, north = min(COLUMNS - 1, west + rng.randint(1, 3)), rng.randint(south + 1, ROWS - 1)
        corners = [(x, south) for x in range(west, east)] + [(east, y) for y in range(south, north)]
        corners += [(x, north) for x in range(east, west, -1)] + [(west, y) for y in range(north, south, -1)]
        nodes = [f"{chr(ord('A') + x)}{y}" for x, y in corners[:: rng.choice([1, -1])]]
        edges = " ".join(one + other for one, other in zip(nodes, nodes[1:] + nodes[:1], strict=True))
        laps = int(simulated_s * 6 / (len(nodes) * SPACING_M)) + 2
        lines.append(
            f'<vehicle id="v{vehicle}" type="agv" depart="0" departPos="random_free" departLane="best">'
            f'<route edges="{edges}" repeat="{laps}"/></vehicle>'
        )
    return "\n".join([*lines, "</routes>"])
