"""The yard's stock and the ARMGs' moves as rows, with names in place of codes. What a row does not have is None."""

from collections.abc import Iterator
from math import isfinite

import numpy as np

from agents.records import YardMoveKind
from sim.trace.run import Run

PLACE_COLUMNS = tuple(f"{end}_{part}" for end in ("from", "to") for part in ("bay", "row", "tier"))
STOCK_COLUMNS = ("container", "block", "bay", "row", "tier", "size")
YARD_MOVE_COLUMNS = ("container", "kind", "armg", "block", *PLACE_COLUMNS, "lifted_s", "set_s")

Rows = Iterator[tuple[str | float | None, ...]]


def stock_rows(run: Run) -> Rows:
    """The boxes that are in the yard at time 0, stack by stack and from the ground up."""
    there = np.flatnonzero(~run.stock["arrives"])
    boxes = run.stock[there]
    order = np.lexsort([boxes[name] for name in ("tier", "row", "bay", "block")])
    rows = boxes[["block", "bay", "row", "tier", "length_ft"]][order].tolist()
    for box, (block, *rest) in zip(there[order].tolist(), rows, strict=True):
        yield run.stock_name(box), run.terminal.blocks[block].name, *rest


def yard_move_rows(run: Run) -> Rows:
    """In the order in which the boxes were lifted."""
    moves = run.yard_moves[np.argsort(run.yard_moves["lifted_s"], stable=True)]
    for box, kind, block, *places, lifted_s, set_s in moves[
        ["stock", "kind", "block", *PLACE_COLUMNS, "lifted_s", "set_s"]
    ].tolist():
        where = run.terminal.blocks[block]
        yield (
            *(run.stock_name(box), YardMoveKind(kind).name.lower(), where.armg, where.name),
            *(number or None for number in places),
            *(round(lifted_s, 6), round(set_s, 6) if isfinite(set_s) else None),
        )
