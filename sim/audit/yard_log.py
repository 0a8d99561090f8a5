"""The log of moves in the yard follows each box from place to place, and agrees with the rest of the trace."""

from collections.abc import Iterator

import numpy as np

from agents.records import Holder, YardMoveKind
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_HEIGHT_M
from sim.audit.cranes import has_instant_moves
from sim.audit.heights import height_above_m
from sim.audit.positions import Positions, by_owner
from sim.audit.yard_moves import Places
from sim.trace.run import Run

CLOSE_M = 0.05
CLOSE_S = 1e-6


def broken_trails(run: Run, positions: Positions) -> Iterator[str]:
    """An ARMG makes one move at a time, and takes each box from where it was left."""
    moves, rows = positions.yard_moves, run.yard_moves
    is_early = ~moves.is_first & (rows["lifted_s"] < np.roll(rows["set_s"], 1) - CLOSE_S)
    for move in np.flatnonzero(is_early | (rows["set_s"] < rows["lifted_s"])):
        yield f"{_lifting(run, move)}, before it has set down {run.stock_name(rows['stock'][move - is_early[move]])}."
    first = Places.of(run.stock[rows["stock"]])
    left = np.array([first.block, *(part * ~run.stock["arrives"][rows["stock"]] for part in first[1:])])
    followed = np.flatnonzero(moves.next_of_box < len(rows))
    left[:, moves.next_of_box[followed]] = moves.goal.only(followed)
    due = Places(*left)
    for move in np.flatnonzero(~moves.origin.same_as(due)):
        yield f"{_lifting(run, move)} from {moves.origin.words(run, move)}, but it is in {due.words(run, move)}."


def lost_boxes(run: Run, positions: Positions) -> Iterator[str]:
    """The boxes that leave the yard are the ship's loads, and all others end in a stack."""
    stock, boxes, moves = run.stock, run.boxes, positions.yard_moves
    if not len(stock):
        yield from ["The run has a physical yard, but no stock."] * run.has_physical_yard
        return
    for flag, move, lifts in (("leaves", Move.LOAD, "loads"), ("arrives", Move.DISCHARGE, "discharges")):
        times = np.bincount(boxes["stock"][boxes["move"] == move] % len(stock), minlength=len(stock))
        for box in np.flatnonzero(times != stock[flag]).tolist():
            name = run.stock_name(box)
            yield f"{name} has {flag} = {stock[flag][box]} in the stock, but is in {times[box]} of the run's {lifts}."
    in_stack, last = ~stock["arrives"], moves.next_of_box == len(moves.rows)
    in_stack[moves.rows["stock"][last]] = moves.goal.in_stack[last] & np.isfinite(moves.rows["set_s"][last])
    for box in np.flatnonzero((in_stack == stock["leaves"]) & (run.stall is None)).tolist():
        fate = (
            "is still in its stack, though it is a load"
            if in_stack[box]
            else "is lost: it is in no stack, and is no load"
        )
        yield f"At the end {run.stock_name(box)} {fate}."


def moves_without_custody(run: Run, positions: Positions) -> Iterator[str]:
    """Each move but a dig is one row of custody: of the same box, at the same times, and between the same holders."""
    if not len(run.stock):
        return
    moves, custody, passages = positions.yard_moves, run.custody, positions.passages
    carries = np.flatnonzero(~moves.is_dig)
    carries = carries[np.argsort(moves.rows["box"][carries], kind="stable")]
    held = np.flatnonzero(custody["holder"] == Holder.ARMG)
    logged, signed = (
        np.bincount(box, minlength=len(run.boxes)) for box in (moves.rows["box"][carries], custody["box"][held])
    )
    for box in np.flatnonzero(logged != signed):
        yield f"{run.containers[box]} has {signed[box]} of its ARMG's rows of custody, but {logged[box]} of its moves."
    carries, held = (
        carries[(logged == signed)[moves.rows["box"][carries]]],
        held[(logged == signed)[custody["box"][held]]],
    )
    rows, is_set = moves.rows[carries], np.isfinite(moves.rows["set_s"][carries])
    agrees = moves.origin.in_stack[carries] == (passages.holder[held - 1] == Holder.STACK)
    agrees &= moves.goal.in_stack[carries] == (is_set & (np.roll(passages.holder, -1)[held] == Holder.STACK))
    for logged_s, signed_s in (("lifted_s", "start_s"), ("set_s", "end_s")):
        agrees &= np.isclose(rows[logged_s], custody[signed_s][held], rtol=0, atol=CLOSE_S)
    for move, row in zip(carries[~agrees], custody[held[~agrees]], strict=True):
        yield (
            f"{_lifting(run, move)} from {moves.origin.words(run, move)} and takes it to {moves.goal.words(run, move)} "
            f"by {moves.rows['set_s'][move]:.2f} s, which does not fit its custody from {row['start_s']:.2f} to "
            f"{row['end_s']:.2f} s."
        )


def moves_unlike_their_boxes(run: Run, positions: Positions) -> Iterator[str]:
    """A dig is for a load of its block. Any other move is of its own row's box, and goes that row's way."""
    moves, rows = positions.yard_moves, run.yard_moves
    boxes, is_load = run.boxes[rows["box"]], run.boxes["move"][rows["box"]] == Move.LOAD
    kinds = np.where(moves.goal.in_stack | moves.is_dig, YardMoveKind.RESHUFFLE, YardMoveKind.LOAD)
    kinds[~is_load] = YardMoveKind.DISCHARGE
    # Without a stowage plan, every cell of the ship is one of 40 ft.
    fits_its_cell = (boxes["length_ft"] == run.stock["length_ft"][rows["stock"]]) | (boxes["cell"] == 0)
    fits_its_cell |= is_load & (boxes["follows"] >= 0)  # Two plans may differ on the size of a restow.
    is_own = (boxes["stock"] == rows["stock"]) & fits_its_cell
    for move in np.flatnonzero((rows["kind"] != kinds) | (rows["block"] != boxes["block"]) | ~(is_own | moves.is_dig)):
        yield (
            f"{_lifting(run, move)} for {run.containers[rows['box'][move]]}, which is not that box, or does not go "
            "that way in that block."
        )
    fetches = np.flatnonzero((rows["kind"] == YardMoveKind.LOAD) & moves.origin.in_stack)
    last_fetches = fetches[::-1][np.unique(rows["box"][fetches[::-1]], return_index=True)[1]]
    stores = np.flatnonzero((rows["kind"] == YardMoveKind.DISCHARGE) & moves.goal.in_stack)
    for own, places in ((last_fetches, moves.origin.only(last_fetches)), (stores, moves.goal.only(stores))):
        off_m = np.abs(boxes["yard_x_m"][own] + 1j * boxes["yard_y_m"][own] - places.points(run))
        off_m = np.hypot(off_m, boxes["yard_tier"][own] * BOX_HEIGHT_M - places.height_m)
        for one in np.flatnonzero(off_m > CLOSE_M):
            yield (
                f"{run.containers[rows['box'][own[one]]]} has {places.words(run, one)} in its move, which is "
                f"{off_m[one]:.2f} m from its place in the table of boxes."
            )
    first = Places.of(run.stock[rows["stock"]])
    for move in stores[~moves.goal.same_as(first)[stores]]:
        yield (
            f"{run.stock_name(rows['stock'][move])} is stacked in {moves.goal.words(run, move)}, but the stock has it "
            f"arrive in {first.words(run, move)}."
        )


def distant_spreaders(run: Run, positions: Positions) -> Iterator[str]:
    moves, rows = positions.yard_moves, run.yard_moves
    for verb, places, column in (("lifts {} from", moves.origin, "lifted_s"), ("sets {} in", moves.goal, "set_s")):
        own = np.flatnonzero(places.in_stack & np.isfinite(rows[column]))
        at, times_s = places.only(own), rows[column][own]
        off_m = np.abs(positions.spreader("armg", at.block, times_s) - at.points(run))
        off_m *= moves.is_dig[own] | (not has_instant_moves(run))
        for block, some in by_owner(at.block):
            frames = positions.keyframes(positions.units["armg"][block])
            off_m[some] = np.hypot(off_m[some], height_above_m(frames, times_s[some], at.height_m[some]))
        for one in np.flatnonzero(off_m > CLOSE_M)[:1]:
            yield (
                f"At {times_s[one]:.2f} s {run.terminal.blocks[at.block[one]].armg} "
                f"{verb.format(run.stock_name(rows['stock'][own[one]]))} {at.words(run, one)}, while its spreader is "
                f"{off_m[one]:.2f} m from there."
            )


def _lifting(run: Run, move: np.intp) -> str:
    row = run.yard_moves[move]
    return f"At {row['lifted_s']:.2f} s {run.terminal.blocks[row['block']].armg} lifts {run.stock_name(row['stock'])}"
