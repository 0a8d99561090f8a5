"""Makes up stowage plans, as BAPLIE messages."""

import random


def baplie(cells, port="CNSHA"):
    """Each cell is (bay, row, tier), or has a fourth item: the port where its box was loaded."""
    segments = [
        "UNH+1+BAPLIE:D:95B:UN:SMDG22",
        "BGM++1+9",
        "TDT+20+1+++:172:20+++:103:ZZZ:MADE UP",
        f"LOC+5+{port}:139:6",
    ]
    for number, (bay, row, tier, *loaded_at) in enumerate(cells):
        segments += [
            f"LOC+147+{bay:03}{row:02}{tier:02}::5",
            f"LOC+9+{loaded_at[0] if loaded_at else port}:139:6",
            f"EQD+CN+XQSU{number:07}+{'22G1' if bay % 2 else '42G1'}+++5",
        ]
    segments.append(f"UNT+{len(segments) + 1}+1")
    return "'\n".join(["UNB+UNOA:2+LINE+TERMINAL+260105:0800+1", *segments, "UNZ+1+1", ""])


def mixed_cells(boxes, bays, seed=0, rows=9):
    """Uneven bays, each filled tier by tier from the hold up. Some stacks start with pairs of 20 ft boxes."""
    rng = random.Random(seed)
    tiers = [2, 4, 6, 8, 82, 84, 86, 88, 90, 92]

    def bay_cells(bay):
        twenties = [rng.choice([0, 0, 1, 2]) for _ in range(rows)]
        for level, tier in enumerate(tiers):
            for row in range(rows):
                yield from ((one, row, tier) for one in ((bay - 1, bay + 1) if level < twenties[row] else (bay,)))

    fillers = [bay_cells(2 + 4 * index) for index in range(bays)]
    weights = [rng.uniform(0.7, 1.3) for _ in fillers]
    cells = [next(filler) for filler in fillers]
    cells += [next(filler) for filler in rng.choices(fillers, weights, k=boxes - bays)]
    rng.shuffle(cells)
    return cells
