"""A stack is emptied from the top down and filled from the bottom up, and a hold is worked through an open hatch.

A ship that discharges with no stowage plan has no hatch covers, so her stacks run from the hold up past the deck.
"""

from collections.abc import Iterator

import numpy as np

from agents.records import Holder
from layouts.cargo.moves import Move
from sim.audit.passages import COVERS_OFF, COVERS_ON
from sim.audit.positions import Indices, Positions
from sim.audit.stow import CLOSE_S, Half, Presence, Stow, stow_of
from sim.trace.run import Run

TIERS = 1000  # more than any ship has, so that a stack and a tier make one number


def boxes_in_mid_air(run: Run, positions: Positions) -> Iterator[str]:
    """One end may hang over a void that the plan gives and no load fills, if a box carries the other end."""
    stow = stow_of(run, positions.passages)
    floating, hangs, is_carried = np.zeros((3, len(stow.tier)), bool)
    for half in stow.halves:
        there, cell = half.boxes, _cells(run, stow, half)
        cells, loads = np.unique(cell[there]), there[np.isfinite(stow.placed_s[there])]
        voids = np.setdiff1d(cell[half.voids], cell[loads])
        loads = loads[~np.isin(cell[loads], cells[np.diff(cells // TIERS, prepend=-1) != 0])]
        on_a_box = Presence(stow, there, cell).possibly(cell[loads] - 1, stow.placed_s[loads])
        is_carried[loads] |= on_a_box
        hangs[loads] |= ~on_a_box
        floating[loads] |= ~on_a_box & ~np.isin(cell[loads] - 1, voids)
    for box in np.flatnonzero(floating | (hangs & ~is_carried)):
        yield f"{run.containers[box]} is put in mid-air at {stow.placed_s[box]:.2f} s: there is no box beneath it."


def loads_into_full_cells(run: Run, positions: Positions) -> Iterator[str]:
    """With no stowage plan, the boxes that a bay has no room for share its top tier, and a notice says so."""
    stow = stow_of(run, positions.passages)
    clashes = np.zeros(len(stow.tier), bool)
    for half in stow.halves:
        there, cell = half.boxes, _cells(run, stow, half)
        loads = there[np.isfinite(stow.placed_s[there])]
        clashes[loads] |= Presence(stow, there, cell).surely(cell[loads], stow.placed_s[loads])
    top = np.array([ship.hold_tiers + ship.deck_tiers - 1 for ship in run.terminal.ships])[stow.ship]
    for box in np.flatnonzero(clashes & ((stow.tier != top) | run.boxes["cell"].any())):
        yield f"{run.containers[box]} is put in a cell that holds another box, at {stow.placed_s[box]:.2f} s."


def work_under_other_boxes(run: Run, positions: Positions) -> Iterator[str]:
    """Work that takes nothing off leaves the boxes that are aboard as they are, whatever the plan puts beneath them."""
    stow, summary = stow_of(run, positions.passages), run.cargo_summary
    may_restow = _discharges(run) or (summary is not None and summary.restows is not None)
    is_in_the_way = (np.arange(len(stow.tier)) < len(run.boxes)) | may_restow
    buried = np.zeros(len(stow.tier), bool)
    for half in stow.halves:
        there, stack = half.boxes, _cells(run, stow, half) // TIERS
        worked = there[np.isfinite(stow.worked_s[there])]
        for tier in np.unique(stow.tier[there]):
            lower, upper = worked[stow.tier[worked] < tier], there[(stow.tier[there] == tier) & is_in_the_way[there]]
            buried[lower] |= Presence(stow, upper, stack).surely(stack[lower], stow.worked_s[lower])
    for box in np.flatnonzero(buried):
        verb = "put" if np.isfinite(stow.placed_s[box]) else "taken from"
        yield f"{run.containers[box]} is {verb} under another box at {stow.worked_s[box]:.2f} s."


def holds_loaded_under_deck_cargo(run: Run, positions: Positions) -> Iterator[str]:
    """The first box that is loaded on deck shuts the hatch over its half of the bay, across the whole ship."""
    if _has_no_hatches(run):
        return
    stow = stow_of(run, positions.passages)
    shut_s = np.full(len(stow.tier), np.inf)
    for half in stow.halves:
        loaded = half.boxes[np.isfinite(stow.placed_s[half.boxes])]
        deck, hold = loaded[stow.on_deck[loaded]], loaded[~stow.on_deck[loaded]]
        first_s = np.full(half.bay.max() + 1, np.inf)
        np.minimum.at(first_s, half.bay[deck], stow.placed_s[deck])
        shut_s[hold] = np.minimum(shut_s[hold], first_s[half.bay[hold]])
    for box in np.flatnonzero(stow.placed_s > shut_s + CLOSE_S):
        yield (
            f"{run.containers[box]} goes into the hold at {stow.placed_s[box]:.2f} s, but a box has stood on the deck "
            f"of its bay since {shut_s[box]:.2f} s."
        )


def holds_worked_under_shut_hatches(run: Run, positions: Positions) -> Iterator[str]:
    """A hatch is open while its covers lie on the quay. Where the covers are no part of the work, all are open."""
    if run.cargo_summary is None or run.cargo_summary.hatch_cover_moves is None:
        return
    passages = positions.passages
    stow = stow_of(run, passages)
    is_open = np.zeros(len(stow.tier), bool)
    for off in np.flatnonzero(passages.way == COVERS_OFF):
        shut_s = np.nanmin(passages.taken_s[Holder.MAIN, run.boxes["follows"] == off], initial=np.inf)
        meanwhile = (stow.worked_s >= passages.delivered_s[off] - CLOSE_S) & (stow.worked_s <= shut_s + CLOSE_S)
        is_open |= meanwhile & (stow.bay == stow.bay[off])
        if not passages.has_second_move[off]:
            yield f"{run.containers[off]} opens a hatch that is never shut."
    for box in np.flatnonzero(np.isfinite(stow.worked_s) & ~stow.on_deck & ~is_open):
        verb = "goes into" if np.isfinite(stow.placed_s[box]) else "comes out of"
        yield f"{run.containers[box]} {verb} the hold at {stow.worked_s[box]:.2f} s, while its hatch is shut."


def covers_moved_under_deck_cargo(run: Run, positions: Positions) -> Iterator[str]:
    """Boxes that stay aboard, in rows with no work in the hold, count as standing on another panel."""
    passages = positions.passages
    covers = np.flatnonzero(np.isin(passages.way, (COVERS_OFF, COVERS_ON)))
    if not len(covers):
        return
    stow = stow_of(run, passages)
    is_moved = stow.is_box & (np.arange(len(stow.tier)) < len(run.boxes))
    on_covers = stow.is_box & stow.on_deck & (is_moved | np.isin(stow.row, stow.row[is_moved & ~stow.on_deck]))
    moved_s = np.where(passages.way == COVERS_OFF, passages.taken_s[Holder.MAIN], passages.delivered_s)
    deck_cargo = Presence(stow, np.flatnonzero(on_covers), stow.bay)
    for cover in covers[deck_cargo.surely(stow.bay[covers], moved_s[covers])]:
        yield f"{run.containers[cover]} moves hatch covers at {moved_s[cover]:.2f} s, with a box standing on them."


def _has_no_hatches(run: Run) -> bool:
    return _discharges(run) and not run.boxes["cell"].any()


def _discharges(run: Run) -> bool:
    return bool((run.boxes["move"] == Move.DISCHARGE).any())


def _cells(run: Run, stow: Stow, half: Half) -> Indices:
    """A number for each entry's cell within its half of the bay. The cell beneath it has the number before."""
    stack = half.row * 2 + (stow.on_deck & (not _has_no_hatches(run)))
    return np.asarray(stack * TIERS + stow.tier)
