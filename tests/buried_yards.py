"""Makes up yard inventories in which a ship's loads lie under each other, and under other ships' boxes."""

import random
from dataclasses import replace
from itertools import count

from layouts.layout import Layout
from sim.settings import Settings
from tests.made_up_calls import small_call

HEADER = "container,block,bay,row,tier,size,ship,move\n"
FORMS = ("loads", "listed call", "stowed call", "stowed loads")


def stacked(rng, boxes, rows, heights):
    """The bay, row and tier of each of the (name, size), stack by stack from the apron, in a random order.

    A long box may stand on two of 20 ft, and in any even bay.
    """
    left = {size: [name for name, own in rng.sample(boxes, len(boxes)) if (own > 20) == size] for size in (False, True)}
    places, next_bay = {}, [1] * rows
    while left[False] or left[True]:
        row = next_bay.index(min(next_bay))
        bay, height = next_bay[row], rng.choice(heights)
        is_long = rng.random() * (len(left[False]) + len(left[True])) < len(left[True])
        pairs = min(len(left[False]) // 2, rng.choice([0, 0, 1, 2])) if is_long else 0
        for tier in range(1, height + 1):
            for size, at in [(False, bay), (False, bay + 2)] if tier <= pairs else [(is_long, bay + is_long)]:
                if left[size]:
                    places[left[size].pop()] = at, row + 1, tier
        next_bay[row] += 4 if is_long else 2
    return places


def write_inventory(path, rng, loads, rows, heights, others=0.0, discharges=()):
    """`loads` has the (name, size) in each block, and `others` is how many other boxes there are for each."""
    lines, numbers = [], count(1)
    for block, own in loads.items():
        staying = [(f"S{next(numbers)}", rng.choice(own)[1]) for _ in range(round(others * len(own)))]
        places, ours = stacked(rng, own + staying, rows, heights), dict(own)
        for name, size in own + staying:
            ship = "HERON" if name in ours else "EGRET"
            lines.append(",".join(map(str, (name, block, *places[name], size, ship, "load"))))
    lines += [f"{name},{block},,,,{size},HERON,discharge" for name, block, size in discharges]
    path.write_text(HEADER + "\n".join(rng.sample(lines, len(lines))) + "\n")
    return {"load_list": str(path), "ship": "HERON"}


def loads_of(settings):
    """By block, as they are drawn for these settings."""
    layout, loads = Layout(settings.load_scenario()), {}
    for name, box in zip(layout.cargo.stock.names, layout.cargo.stock.boxes, strict=False):
        if not box["arrives"]:
            loads.setdefault(layout.terminal.blocks[box["block"]].name, []).append((name, int(box["length_ft"])))
    return loads


def buried_settings(seed, folder):
    """A small call of any form in small blocks, half of them full to the top, and half with racks."""
    rng, form = random.Random(f"buried {seed}"), FORMS[seed % len(FORMS)]
    blocks, rows, tiers = rng.randint(1, 3), rng.randint(2, 5), rng.randint(3, 5)
    keys = {
        "blocks.count": blocks,
        "blocks.bays": 1,
        "blocks.rows": rows,
        "blocks.tiers": tiers,
        "blocks.handover_lanes": rng.randint(1, 4),
        "blocks.racks": str(seed // len(FORMS) % 2 == 1).lower(),
        "quay_cranes.platform_slots": rng.randint(1, 3),
        "cargo.yard_bays": "20ft",
    } | ({"armgs.fetch_s": 40} if rng.random() < 0.1 else {})
    settings = Settings(
        agvs=rng.randint(4 if blocks > 2 else 1, 10),
        strategy=rng.choice(["random", "fixed", "grouped"] if blocks > 2 else ["random"]),
        cargo_seed=seed,
        iterations=300,
        set=tuple(f"{key}={value}" for key, value in keys.items()),
    )
    sizes, discharges = rng.choice([[40], [20], [20, 40, 40, 45]]), []
    if form.startswith("stowed"):
        plans = small_call(seed, folder)
        settings = replace(settings, **plans if form == "stowed call" else {"stowage": plans["stowage"]})
        loads = loads_of(settings)
    else:
        loads = {
            f"B{block + 1}": [(f"C{block}{n:02}", rng.choice(sizes)) for n in range(24 // blocks)]
            for block in range(blocks)
        }
    if form == "listed call":
        discharges = [(f"D{number}", rng.choice(list(loads)), rng.choice(sizes)) for number in range(10)]
        settings = replace(settings, whole_call=True)
    heights = rng.choice([[tiers], range(1, tiers + 1)])
    listed = write_inventory(folder / "yard.csv", rng, loads, rows, heights, rng.choice([0, 0.5, 2]), discharges)
    return replace(settings, **listed)
