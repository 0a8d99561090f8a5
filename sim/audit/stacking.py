"""Boxes in the yard stand on the ground or on each other, and are lifted from the top and carried over the rest."""

from collections.abc import Iterator

import numpy as np

from layouts.terminal.parts import BOX_HEIGHT_M, BOX_LENGTH_M, BOX_WIDTH_M
from sim.audit.positions import Floats, Indices, Positions, by_owner
from sim.audit.sentences import more_such
from sim.audit.stays import NONE, Stays
from sim.trace.run import Run, Table

CLOSE_M = 0.05
CLOSE_S = 1e-6


def impossible_stacking(run: Run, positions: Positions) -> Iterator[str]:
    """Each kind of fault is named once: its first case may well be the cause of the others."""
    if not run.has_physical_yard:
        return
    stays = Stays(run, positions.yard_moves)
    yield from _wrong_places(run, stays)
    yield from _lifts_from_beneath(run, stays)
    yield from _carries_through_stacks(run, positions, stays)


def _wrong_places(run: Run, stays: Stays) -> Iterator[str]:
    places, blocks = stays.places, run.terminal.blocks
    bays, rows, tiers = np.array([(4 * one.bays - 1, one.rows, one.tiers) for one in blocks])[places.block].T
    there, beneath = (
        [stays.in_place(places._replace(tier=places.tier - down), end, stays.first_step) for end in (0, 1)]
        for down in (0, 1)
    )
    other, carrier, is_raised = np.maximum(*there), np.minimum(*beneath), places.tier > 1
    faults = (
        ((np.min(places[1:], axis=0) < 1) | (places.bay > bays) | (places.row > rows), "which is outside the block"),
        (places.tier > tiers, "above the block's {tiers} tiers"),
        (stays.is_long != (places.bay % 2 == 0), "but odd bays are for 20 ft boxes, and even bays for longer ones"),
        (other != NONE, "where {other} stands"),
        (is_raised & (carrier == NONE), "in mid-air"),
        (
            is_raised & (carrier != NONE) & ~stays.is_long & stays.is_long[carrier],
            "as a 20 ft box on the longer {carrier}",
        ),
    )
    for is_wrong, fault in faults:
        if len(found := np.flatnonzero(is_wrong)):
            stay = found[np.argmin(stays.start_s[found])]
            box, place, time_s = run.stock_name(stays.stock[stay]), places.words(run, stay), stays.start_s[stay]
            event = f"At the start {box} stands in {place}"
            if time_s >= 0:
                event = f"At {time_s:.2f} s {blocks[places.block[stay]].armg} sets {box} in {place}"
            names = {
                "other": run.stock_name(stays.stock[other[stay]]),
                "carrier": run.stock_name(stays.stock[carrier[stay]]),
            }
            yield f"{event}, {fault.format(tiers=tiers[stay], **names)}.{more_such(found)}"


def _lifts_from_beneath(run: Run, stays: Stays) -> Iterator[str]:
    lifted = np.flatnonzero(stays.ended_by < len(run.yard_moves))
    places = stays.places.only(lifted)
    above = places._replace(tier=places.tier + 1)
    covers = np.maximum(*(stays.in_place(above, end, 2 * stays.ended_by[lifted]) for end in (0, 1)))
    if len(found := np.flatnonzero(covers != NONE)):
        one = found[np.argmin(stays.end_s[lifted[found]])]
        box, cover = (run.stock_name(stays.stock[stay]) for stay in (lifted[one], covers[one]))
        yield (
            f"At {stays.end_s[lifted[one]]:.2f} s {run.terminal.blocks[places.block[one]].armg} lifts {box} from "
            f"{places.words(run, one)}, from beneath {cover}.{more_such(found)}"
        )


def _carries_through_stacks(run: Run, positions: Positions, stays: Stays) -> Iterator[str]:
    """The first for each ARMG. A 45 ft box counts as one of 40 ft, as it does in the bays."""
    rows, points, tops_m = run.yard_moves, stays.places.points(run), stays.places.height_m + BOX_HEIGHT_M
    halves_m = np.where(run.stock["length_ft"] > 20, BOX_LENGTH_M[40], BOX_LENGTH_M[20]) / 2
    stays_of = dict(by_owner(stays.places.block))
    for block, moves in by_owner(positions.yard_moves.origin.block):
        if (near := stays_of.get(block)) is None:
            continue
        frames = positions.keyframes(positions.units["armg"][block])
        for leg, move in _low_legs(run, positions, frames, moves, tops_m[near].max()):
            carried = rows["stock"][move]
            reach_m = halves_m[carried] + halves_m[stays.stock[near]] - CLOSE_M
            start_s = np.maximum(stays.start_s[near] + CLOSE_S, rows["lifted_s"][move])
            shares = _entries(
                frames[leg : leg + 2],
                x_m=(points[near].real - BOX_WIDTH_M + CLOSE_M, points[near].real + BOX_WIDTH_M - CLOSE_M),
                y_m=(points[near].imag - reach_m, points[near].imag + reach_m),
                z_m=(tops_m[near] - 2 * BOX_HEIGHT_M, tops_m[near] - CLOSE_M),
                start_s=(start_s, np.minimum(stays.end_s[near] - CLOSE_S, rows["set_s"][move])),
            )
            first = np.lexsort((-tops_m[near], shares))[0]
            if np.isfinite(shares[first]):
                time_s, z_m = (
                    np.interp(shares[first], (0, 1), frames[name][leg : leg + 2]) for name in ("start_s", "z_m")
                )
                yield (
                    f"{run.terminal.blocks[block].armg} carries {run.stock_name(carried)} through "
                    f"{run.stock_name(stays.stock[near[first]])} at {time_s:.2f} s, at a height of {z_m:.2f} m. "
                    f"It takes {tops_m[near].max():.2f} m to clear the stacks of its block."
                )
                break


def _low_legs(run: Run, positions: Positions, frames: Table, moves: Indices, top_m: float) -> list[tuple[int, int]]:
    """The keyframes from which a box goes low among the stacks, other than straight out of its place or into the next.

    Each comes with its move. A sound run has next to none.
    """
    log, before, after = positions.yard_moves, frames[:-1], frames[1:]
    middle_s, low_m = (before["start_s"] + after["start_s"]) / 2, np.minimum(before["z_m"], after["z_m"])
    move = moves[np.maximum(np.searchsorted(log.rows["lifted_s"][moves], middle_s, side="right") - 1, 0)]
    is_low = (log.rows["lifted_s"][move] <= middle_s) & (middle_s <= log.rows["set_s"][move]) & (low_m < top_m)
    front_m = run.terminal.blocks[log.origin.block[moves[0]]].stacks_y_m - BOX_LENGTH_M[40] / 2
    legs = np.flatnonzero(is_low & (np.maximum(before["y_m"], after["y_m"]) > front_m))
    for places in (log.origin, log.goal):
        own = places.only(move[legs])
        off_m = [np.abs(ends["x_m"][legs] + 1j * ends["y_m"][legs] - own.points(run)) for ends in (before, after)]
        legs = legs[~(own.in_stack & (np.maximum(*off_m) < CLOSE_M) & (low_m[legs] > own.height_m - CLOSE_M))]
    return list(zip(legs.tolist(), move[legs].tolist(), strict=True))


def _entries(leg: Table, **bounds: tuple[Floats, Floats]) -> Floats:
    """The share of the way between two keyframes at which each set of bounds is first met in full, or infinity."""
    enters: Floats = np.zeros(1)
    leaves: Floats = np.ones(1)
    for column, (least, most) in bounds.items():
        start, end = leg[column].tolist()
        leaves = np.where((least <= most) & (least <= max(start, end)) & (min(start, end) <= most), leaves, -1)
        if start != end:
            shares = (least - start) / (end - start), (most - start) / (end - start)
            enters, leaves = np.maximum(enters, np.minimum(*shares)), np.minimum(leaves, np.maximum(*shares))
    return np.where(enters <= leaves, enters, np.inf)
