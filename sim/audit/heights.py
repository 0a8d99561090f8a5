"""A spreader is at the box's height when it takes it or lets it go, and carries it above what stands in the way."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from agents.records import Holder
from layouts.terminal.parts import AGV_DECK_M, BOX_HEIGHT_M, PLATFORM_HEIGHT_M
from sim.audit.passages import DISCHARGE
from sim.audit.positions import Floats, Indices, Positions, by_owner
from sim.audit.sentences import more_such
from sim.audit.stow import Presence, stow_of
from sim.trace.run import Run

CLOSE_M = 0.05
CARRIERS = {
    Holder.ARMG: ("armg", "block"),
    Holder.PORTAL: ("portal", "quay_crane"),
    Holder.MAIN: ("main", "quay_crane"),
}
"""For each holder with a spreader: the kind of unit, and the column of `boxes` that names its machine."""


def handovers_at_wrong_heights(run: Run, positions: Positions) -> Iterator[str]:
    boxes = run.boxes
    resting = {
        Holder.STACK: ("its stack", boxes["yard_tier"] * BOX_HEIGHT_M),
        Holder.AGV: ("the AGV", np.full(len(boxes), AGV_DECK_M)),
        Holder.RACK: ("the rack", np.full(len(boxes), AGV_DECK_M)),
        Holder.PLATFORM: ("the platform", np.full(len(boxes), PLATFORM_HEIGHT_M)),
        Holder.SHIP: ("its cell", _cell_heights_m(run, boxes["ship"], boxes["ship_tier"])),
        Holder.QUAY: ("the quay", np.zeros(len(boxes))),
    }
    for giver, taker, passed, times_s in positions.passages.passings:
        verb, carrier, rest = ("takes {} from", taker, giver) if taker in CARRIERS else ("sets {} on", giver, taker)
        if carrier not in CARRIERS or rest not in resting:
            continue  # The check of custody names these.
        (kind, machine), (place, rest_m) = CARRIERS[carrier], resting[rest]
        units, off_m = positions.units[kind][boxes[machine][passed]], np.zeros(len(passed))
        for unit, own in by_owner(units):
            off_m[own] = height_above_m(positions.keyframes(unit), times_s[own], rest_m[passed[own]])
        if len(found := np.flatnonzero(np.abs(off_m) > CLOSE_M)):
            one, more = found[0], more_such(found)
            yield (
                f"{run.units[units[one]].name} {verb.format(run.containers[passed[one]])} {place} at "
                f"{times_s[one]:.2f} s, while its spreader is {abs(off_m[one]):.2f} m too "
                f"{'high' if off_m[one] > 0 else 'low'}.{more}"
            )


def low_carries(run: Run, positions: Positions) -> Iterator[str]:
    """A box goes sideways only above its block's tallest stack, the boxes on the platform, or those in its ship."""
    boxes, blocks = run.boxes, run.terminal.blocks
    platform_m = PLATFORM_HEIGHT_M + BOX_HEIGHT_M * (len(run.terminal.quay_cranes[0].platform_y_m) > 1)
    in_the_way = {
        "armg": ("the stacks", _stack_tops_m(run, positions)[boxes["block"]]),
        "portal": ("the platform", np.full(len(boxes), platform_m)),
        "main": ("the platform and the ship's cargo", np.maximum(platform_m, _cargo_tops_m(run, positions))),
    }
    for holder, (kind, _) in CARRIERS.items():
        if kind == "armg" and run.has_physical_yard:
            continue  # There each carry is checked against the stacks as they stand.
        (obstacle, top_m), carries = in_the_way[kind], run.custody[run.custody["holder"] == holder]
        for index, own in by_owner(carries["index"]):
            unit, in_turn = positions.units[kind][index], carries[own[np.argsort(carries["start_s"][own])]]
            frames = positions.keyframes(unit)
            before, after = frames[:-1], frames[1:]
            carry = in_turn[np.maximum(np.searchsorted(in_turn["start_s"], before["start_s"], side="right") - 1, 0)]
            box, held = carry["box"], (before["start_s"] >= carry["start_s"]) & (after["start_s"] <= carry["end_s"])
            sideways = np.hypot(after["x_m"] - before["x_m"], after["y_m"] - before["y_m"]) > CLOSE_M
            if kind == "armg":  # Over the handover lanes there are no stacks.
                sideways &= np.maximum(before["y_m"], after["y_m"]) > blocks[index].stacks_y_m
            low_m = np.minimum(before["z_m"], after["z_m"])
            for row in np.flatnonzero(held & sideways & (low_m < top_m[box] - CLOSE_M))[:1]:
                yield (
                    f"{run.units[unit].name} carries {run.containers[box[row]]} at a height of {low_m[row]:.2f} m at "
                    f"{before['start_s'][row]:.2f} s, and needs {top_m[box[row]]:.2f} m to clear {obstacle}."
                )


def height_above_m(frames: NDArray[np.void], times_s: Floats, wanted_m: Floats) -> Floats:
    """How far a spreader is above the wanted heights. In a move of 0 s it passes through all heights on the way."""
    instants_s, firsts = np.unique(frames["start_s"], return_index=True)
    nearest = np.minimum(np.searchsorted(instants_s, times_s), len(instants_s) - 1)
    low_m, high_m = (extreme.reduceat(frames["z_m"], firsts)[nearest] for extreme in (np.minimum, np.maximum))
    between_m = np.interp(times_s, frames["start_s"], frames["z_m"])
    return np.asarray(np.where(instants_s[nearest] == times_s, np.clip(wanted_m, low_m, high_m), between_m) - wanted_m)


def _cell_heights_m(run: Run, ships: Indices, tiers: Indices) -> Floats:
    """Of a box's underside. The hatch covers are level with the quay."""
    return np.asarray((tiers - np.array([ship.hold_tiers for ship in run.terminal.ships])[ships]) * BOX_HEIGHT_M)


def _stack_tops_m(run: Run, positions: Positions) -> Floats:
    """For each block, the top of its tallest stack, with the discharges in their places."""
    tiers, set_down = run.stacks.max(axis=(1, 2)).astype(int), run.boxes[positions.passages.way == DISCHARGE]
    np.maximum.at(tiers, set_down["block"], set_down["yard_tier"] + 1)
    return np.asarray(tiers * BOX_HEIGHT_M)


def _cargo_tops_m(run: Run, positions: Positions) -> Floats:
    """For each box, the top of the highest other box in its ship at the time when the main trolley lifts it."""
    stow, lifted_s = stow_of(run, positions.passages), positions.passages.taken_s[Holder.MAIN]
    heights_m, tops_m = _cell_heights_m(run, stow.ship, stow.tier + 1), np.zeros(len(run.boxes))
    for height_m in np.unique(heights_m[stow.is_box & (heights_m > PLATFORM_HEIGHT_M)]):
        so_high = Presence(stow, np.flatnonzero(stow.is_box & (heights_m == height_m)), stow.ship)
        tops_m[so_high.surely(run.boxes["ship"], lifted_s)] = height_m
    return tops_m
