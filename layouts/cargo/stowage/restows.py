"""Finds the boxes that are in the way of a call's work, and a cell for each restow that no file gives one."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import count

from layouts.base.counts import counted
from layouts.cargo.stowage.matching import Changes
from layouts.formats.stowed_boxes import ShipStack, StowedBox, forty_foot_bays, hold_rows


def clear_the_way(changes: Changes, on_departure: Collection[StowedBox], notices: list[str]) -> None:
    """Restows each box that would stay above a worked cell, or on the hatch above a worked row of the hold.

    It goes back to its own cell, if a plan has a box there on departure.
    """
    kept_cells = {box.cell for box in on_departure}
    worked = [*changes.discharges, *changes.loads, *changes.restows, *filter(None, changes.restows.values())]
    bays = forty_foot_bays([*worked, *changes.staying])
    lowest_worked: dict[ShipStack, int] = {}
    open_rows: set[tuple[int, int]] = set()

    def work(box: StowedBox) -> None:
        for stack in box.stacks:
            lowest_worked[stack] = min(box.tier, lowest_worked.get(stack, box.tier))
        open_rows.update(hold_rows([box], bays))

    for box in worked:
        work(box)
    for box in sorted(changes.staying, key=lambda box: box.tier):
        is_on_an_open_row = box.on_deck and any((bays[bay], box.row) in open_rows for bay in box.odd_bays)
        if is_on_an_open_row or any(lowest_worked.get(stack, box.tier) < box.tier for stack in box.stacks):
            changes.restows[box] = box if box.cell in kept_cells else None
            work(box)
    changes.staying = [box for box in changes.staying if box not in changes.restows]
    open_bays = {bay for bay, _ in open_rows}
    if beside := [
        box for box in changes.staying if box.on_deck and any(bays[bay] in open_bays for bay in box.odd_bays)
    ]:
        notices.append(
            f"Deck boxes that stay aboard over a worked hold, in rows with no hold work ({len(beside):,}, the first in "
            f"cell {beside[0].cell}), are taken to stand on another panel of the hatch cover, and are not moved."
        )


def put_back(changes: Changes, notices: list[str]) -> dict[StowedBox, StowedBox]:
    """Each restow's new cell. Where none is given, the box goes to the lowest free cell of its own stack."""
    placed = {old: new for old, new in changes.restows.items() if new}
    taken: dict[ShipStack, set[int]] = defaultdict(set)
    for box in (*changes.staying, *changes.loads, *placed.values()):
        for stack in box.stacks:
            taken[stack].add(box.tier)
    emptied_from: dict[ShipStack, int] = {}
    for box in sorted([*changes.discharges, *changes.restows], key=lambda box: -box.tier):
        emptied_from |= dict.fromkeys(box.stacks, box.tier)
    unplaced = sorted((box for box in changes.restows if box not in placed), key=lambda box: box.tier)
    for box in unplaced:
        stacks = box.stacks
        tiers = count(max(emptied_from[stack] for stack in stacks), 2)
        tier = next(tier for tier in tiers if not any(tier in taken[stack] for stack in stacks))
        placed[box] = replace(box, tier=tier)
        for stack in stacks:
            taken[stack].add(tier)
            emptied_from[stack] = tier
    if unplaced:
        notices.append(
            f"No file gives the new cell of {counted(len(unplaced), 'restow')}, so each goes back to the lowest free "
            f"cell of its stack (the first from {unplaced[0].cell} to {placed[unplaced[0]].cell})."
        )
    return placed
