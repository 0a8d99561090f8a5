"""Draws settings with buried boxes, nearly full blocks and racks, together with all else that a run can have."""

import random
from dataclasses import replace

from tests.buried_yards import buried_settings, loads_of, write_inventory
from tests.terminals import random_terminal

YARDS = ("buried boxes", "buried boxes at generated terminals", "other runs with racks")


def draw_yard(kind, rng, folder, draw_other):
    """`draw_other` gives settings of any other kind. The result may be one that is refused."""
    seed = int(rng.integers(2**31))
    keys = {"agvs.rack_lift_s": rng.choice([0, 5, 20, 20, 90])}
    if kind == "other runs with racks":
        return _with(draw_other(), keys | {"blocks.racks": "true", "blocks.handover_lanes": rng.integers(1, 5)})
    if kind == "buried boxes":
        keys |= {f"quay_cranes.{key}": rng.choice(["true", "true", "false"]) for key in ("dual_cycle", "twin_lift")}
        return _with(buried_settings(seed, folder), keys)
    rows, tiers, chance = int(rng.integers(1, 8)), int(rng.integers(2, 7)), random.Random(seed)
    keys |= {"blocks.racks": rng.choice(["true", "false"]), "armgs.lock_s": rng.choice([0, 5])}
    terminal = random_terminal(seed)
    if rng.random() < 0.7:  # The ARMGs' speeds then time the fetches.
        terminal = replace(terminal, set=tuple(one for one in terminal.set if not one.startswith("armgs.fetch_s")))
    loads = {
        block: [(name, chance.choice([20, 40, 40, 45])) for name, _ in own] for block, own in loads_of(terminal).items()
    }
    discharges = [(f"D{number}", chance.choice(list(loads)), 40) for number in range(chance.choice([0, 12]))]
    heights, others = chance.choice([[tiers], [tiers - 1, tiers]]), chance.choice([0, 1, 3])
    listed = write_inventory(folder / "yard.csv", chance, loads, rows, heights, others, discharges)
    keys |= {"blocks.bays": 1, "blocks.rows": rows, "blocks.tiers": tiers, "cargo.yard_bays": "20ft"}
    return _with(replace(terminal, containers=None, whole_call=bool(discharges), **listed), keys)


def _with(settings, keys):
    kept = [change for change in settings.set if change.split("=")[0] not in keys]
    return replace(settings, set=(*kept, *(f"{key}={value}" for key, value in keys.items())))
