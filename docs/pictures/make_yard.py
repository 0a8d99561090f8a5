"""Draws the pictures of digging and of racks in docs/yard.md: python docs/pictures/make_yard.py"""

import csv
import random
import tempfile
from pathlib import Path

import numpy as np
import pygame

from agents.records import Holder
from layouts.cargo.moves import Move
from sim.engine.pipeline import make_run
from sim.settings import Settings
from sim.trace.run import FIRST_TWIN, Run
from sim.viewer.camera import Camera
from sim.viewer.options import PANELS, Options, Subject
from sim.viewer.renderer import Renderer
from sim.viewer.side.view import SideView

HEIGHT, ABOVE_PX, SIDE_PX = 560, 640, 1000
SIDE_SIZE = (1900, 2150)
"""The whole side view, of which only the yard's strip is kept."""

BAYS, ROWS, TIERS, LOADS = 4, 8, 5, 30


def buried_run(folder: Path) -> Run:
    """One block, in which a ship's loads lie at random among the boxes of another."""
    rng = random.Random(1)
    stacks = [(bay, row, size) for row in range(1, ROWS + 1) for bay, size in ((2, 40), (5, 20), (7, 20), (10, 40))]
    places = [(bay, row, tier + 1, size) for bay, row, size in stacks for tier in range(rng.randint(2, TIERS - 1))]
    rng.shuffle(places)
    with (folder / "yard.csv").open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["container", "block", "bay", "row", "tier", "size", "ship"])
        for number, place in enumerate(places, 1):
            rows.writerow([f"C{number}", "B1", *place, "HERON" if number <= LOADS else "EGRET"])
    keys = {"blocks.count": 1, "blocks.bays": BAYS, "blocks.rows": ROWS, "quay_cranes.count": 1}
    keys |= {"blocks.tiers": TIERS, "cargo.yard_bays": "20ft"}
    keys_set = tuple(f"{key}={value}" for key, value in keys.items())
    return make_run(Settings(agvs=2, load_list=str(folder / "yard.csv"), ship="HERON", iterations=2000, set=keys_set))


def draw(run: Run, time_s: float, block: int, view_m: tuple[float, float], name: str) -> None:
    """A block from above, and beside it from the side. `view_m` is how far inland of the handover point it looks."""
    renderer, place = Renderer(run), run.terminal.blocks[block]
    picture, bare = pygame.Surface((ABOVE_PX + SIDE_PX, HEIGHT), 0, 32), dict.fromkeys(PANELS, False) | {"labels": True}
    above = picture.subsurface((0, 0, ABOVE_PX - 8, HEIGHT))
    camera = Camera(place.x_m, place.handover_y_m + sum(view_m) / 2, HEIGHT / (view_m[1] - view_m[0]), above.size)
    options = Options("light", ui_scale=1.15, **bare)
    canvas = renderer.canvas(pygame.Surface(SIDE_SIZE, 0, 32), camera, options)
    picture.fill(canvas.theme.panel)
    renderer.draw(above, time_s, camera, options)
    armg = Subject("unit", int(renderer.replay.armgs[block]))
    yard = SideView(renderer.replay).draw(canvas, time_s, 0, armg).strips.yard.area
    strip = canvas.surface.subsurface(yard.left, yard.top, SIDE_PX * yard.height // HEIGHT, yard.height)
    picture.blit(pygame.transform.smoothscale(strip, (SIDE_PX, HEIGHT)), (ABOVE_PX, 0))
    pygame.image.save(picture, Path(__file__).with_name(name))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = buried_run(Path(folder))
    digs = run.reshuffles
    dig = digs[~run.stock["leaves"][digs["stock"]] & (digs["from_bay"] == 2) & (digs["from_tier"] > 2)][0]
    draw(run, float(dig["lifted_s"]) + 5, 0, (0, 56), "yard-digging.png")

    run = make_run(Settings("call", iterations=2000, set=("blocks.racks=true",)))
    twins = np.flatnonzero((run.boxes["twin"] == FIRST_TWIN) & (run.boxes["move"] == Move.LOAD))
    replay, ends_s = Renderer(run).replay, run.actual["yard_end_s"] - 0.5

    def racked(box: int) -> int:
        """How many boxes its block's racks hold, if its ARMG is in view among the stacks."""
        block, time_s = run.boxes["block"][box], float(ends_s[box])
        inland_m = replay.spreader(time_s, replay.armgs[block])[1] - run.terminal.blocks[block].handover_y_m
        return (16 < inland_m < 34) * int(
            ((replay.holders(time_s) == Holder.RACK) & (run.boxes["block"] == block)).sum()
        )

    box = max(twins.tolist(), key=racked)
    draw(run, float(ends_s[box]), int(run.boxes["block"][box]), (-16, 40), "yard-racks.png")


if __name__ == "__main__":
    main()
