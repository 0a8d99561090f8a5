"""Each box is in one place at a time, goes its way in order, and has its holder to itself. Twins keep together."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from agents.records import Holder
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M
from sim.audit.passages import HOLDERS, LOAD, WAYS, Passages, ways_of
from sim.audit.positions import Positions
from sim.trace.run import SECOND_TWIN, Run

CLOSE_S = 1e-6
CLOSE_M = 0.05
WIDEST_TWIN_GAP_M = 0.5
CARRIED = (Holder.ARMG, Holder.AGV, Holder.PORTAL, Holder.PLATFORM, Holder.MAIN)


def broken_custody(run: Run, positions: Positions) -> Iterator[str]:
    custody, boxes, passages = run.custody, run.boxes, positions.passages
    due_s = np.where(passages.is_first_row, 0, np.roll(custody["end_s"], 1))
    for index in np.flatnonzero(~np.isclose(custody["start_s"], due_s, rtol=0, atol=CLOSE_S)):
        box, start_s = run.containers[custody["box"][index]], custody["start_s"][index]
        where = "no place" if start_s > due_s[index] else "two places"
        yield f"{box} is in {where} at {min(start_s, due_s[index]):.2f} s."
    for row in custody[np.roll(passages.is_first_row, -1) & np.isfinite(custody["end_s"])]:
        yield f"{run.containers[row['box']]} is in no place from {row['end_s']:.2f} s."
    for row in custody[~_in_order(run, passages) | (custody["end_s"] < custody["start_s"])]:
        yield f"{run.containers[row['box']]} reaches {HOLDERS[row['holder']]} out of order, at {row['start_s']:.2f} s."
    held = custody[np.isin(custody["holder"], CARRIED)]
    own = np.stack([boxes[column] for column in ("block", "block", "agv", *["quay_crane"] * 3)])
    for row in held[held["index"] != own[held["holder"], held["box"]]]:
        yield f"{run.containers[row['box']]} is held by the wrong machine at {row['start_s']:.2f} s."
    if run.stall is None:
        for index in np.flatnonzero(np.isnan(passages.delivered_s)):
            yield f"{run.containers[index]} never reaches {HOLDERS[passages.goal[index]]}."


def _in_order(run: Run, passages: Passages) -> NDArray[np.bool_]:
    """Whether each row of custody may follow the one before it."""
    may_pass = np.zeros((len(WAYS), len(Holder), len(Holder)), bool)
    for way, holders in ways_of(run).items():
        for giver, taker in pairwise((Holder.OTHER_MOVE, *holders)):
            may_pass[way, giver, taker] = True
    may_pass[LOAD, Holder.ARMG, Holder.STACK] = True  # An ARMG may put back what it has fetched.
    may_pass[LOAD, Holder.RACK, Holder.ARMG] = True  # It may also take it back off a rack.
    box, holder = run.custody["box"], passages.holder
    first_holder = np.where(passages.is_second_move, Holder.OTHER_MOVE, passages.origin)[box]
    handed_on = passages.has_second_move[box] & (holder == passages.goal[box])
    follows_on = may_pass[passages.way[box], np.roll(holder, 1), holder]
    follows_on &= handed_on == (run.custody["holder"] == Holder.OTHER_MOVE)
    return np.where(passages.is_first_row, holder == first_holder, follows_on)


def broken_second_moves(run: Run, positions: Positions) -> Iterator[str]:
    """A restow's load, or the covers' way back, takes the box over when and where its first move left it."""
    boxes, custody, passages = run.boxes, run.custody, positions.passages
    for row in custody[passages.is_first_row & passages.is_second_move[custody["box"]]]:
        second, first = row["box"], boxes["follows"][row["box"]]
        left_s = np.nan_to_num(passages.delivered_s[first], nan=np.inf, posinf=np.inf)
        if not np.isclose(row["end_s"], left_s, rtol=0, atol=CLOSE_S):
            where = "no place" if row["end_s"] > left_s else "two places"
            yield f"{run.containers[first]} is in {where} at {min(row['end_s'], left_s):.2f} s, between its two moves."
        is_cover = boxes["move"][second] == Move.HATCH
        place = ["ship", "ship_x_m"] if is_cover else ["block", "yard_x_m", "yard_y_m", "yard_tier"]
        if positions.yard_moves.changed_place[second]:
            place = ["block", "stock"]
        if passages.origin[second] != passages.goal[first] or boxes[place][first] != boxes[place][second]:
            yield f"{run.containers[second]} does not begin where {run.containers[first]} ends."


def overloads(run: Run, _: Positions) -> Iterator[str]:
    """A platform is overfull just when a lift is in a slot that it lacks, or two are in one."""
    terminal, held = run.terminal, run.custody[np.isin(run.custody["holder"], CARRIED)]
    slot = np.where(held["holder"] == Holder.PLATFORM, run.boxes["platform_slot"][held["box"]], 0)
    order = np.lexsort((held["end_s"], held["start_s"], slot, held["index"], held["holder"]))
    held, slot = held[order], slot[order]
    before, after = held[:-1], held[1:]
    same = (before["holder"] == after["holder"]) & (before["index"] == after["index"]) & (slot[:-1] == slot[1:])
    as_twins = (run.lifts[before["box"]] == run.lifts[after["box"]]) & (after["holder"] != Holder.ARMG)
    for index in np.flatnonzero(same & ~as_twins & (after["start_s"] < before["end_s"] - CLOSE_S)):
        row = after[index]
        both = f"{run.containers[before['box'][index]]} and {run.containers[row['box']]}"
        if row["holder"] == Holder.PLATFORM:
            yield f"{_holder_name(run, row)} is overfull at {row['start_s']:.2f} s: {both} are in one slot."
        else:
            yield f"{_holder_name(run, row)} holds both {both} at {row['start_s']:.2f} s."
    for row in held[(slot < 0) | (slot >= len(terminal.quay_cranes[0].platform_y_m))]:
        yield f"{_holder_name(run, row)} is overfull at {row['start_s']:.2f} s: it has no slot for a box."


def parted_twins(run: Run, positions: Positions) -> Iterator[str]:
    """Only the ARMG takes twins one at a time. Without racks, their AGV stands still between the two."""
    boxes, taken_s = run.boxes, positions.passages.taken_s
    second = np.flatnonzero(boxes["twin"] == SECOND_TWIN)
    first = second - 1
    shared = ["move", "block", "agv", "quay_crane", "platform_slot", "length_ft", "ship", "ship_y_m", "ship_tier"]
    gap_m = np.abs(boxes["ship_x_m"][first] - boxes["ship_x_m"][second]) - BOX_LENGTH_M[20]
    fit = (boxes["length_ft"][first] == 20) & (gap_m > -CLOSE_M) & (gap_m < WIDEST_TWIN_GAP_M)

    def both(pair: np.intp) -> str:
        return f"The twins {run.containers[first[pair]]} and {run.containers[second[pair]]}"

    for pair in np.flatnonzero(~fit | (boxes[shared][first] != boxes[shared][second])):
        yield f"{both(pair)} are not two 20 ft boxes that lie fore and aft, and go one way with the same machines."
    is_load = boxes["move"][first] == Move.LOAD
    in_yard = np.where(is_load, Holder.RACK if run.terminal.racks else Holder.AGV, Holder.ARMG)
    for holder in (Holder.RACK, Holder.AGV, Holder.PORTAL, Holder.PLATFORM, Holder.MAIN, Holder.SHIP):
        one_s, other_s = taken_s[holder, first], taken_s[holder, second]
        together = np.isclose(one_s, other_s, rtol=0, atol=CLOSE_S, equal_nan=True)
        for pair in np.flatnonzero(~together & (in_yard != holder)):
            yield f"{both(pair)} part: they reach {HOLDERS[holder]} at {one_s[pair]:.2f} and {other_s[pair]:.2f} s."
    if run.terminal.racks:
        return
    one_m, other_m = (
        positions.progress(boxes["agv"][first], taken_s[in_yard, rows]).driven_m for rows in (first, second)
    )
    for pair in np.flatnonzero(np.abs(one_m - other_m) > CLOSE_M):
        yield f"{both(pair)} part: their AGV drives {abs(one_m - other_m)[pair]:.2f} m with only one of them."


def _holder_name(run: Run, row: np.void) -> str:
    terminal, holder = run.terminal, row["holder"]
    if holder == Holder.AGV:
        return terminal.agvs[row["index"]]
    if holder == Holder.ARMG:
        return terminal.blocks[row["index"]].armg
    return f"{HOLDERS[holder].capitalize()} of {terminal.quay_cranes[row['index']].name}"
