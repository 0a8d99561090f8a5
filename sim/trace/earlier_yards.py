"""Gives a stock and the ARMGs' moves to a run that was saved without them, so that every run is replayed alike."""

from typing import NamedTuple

import numpy as np

from agents.records import YARD_MOVE, Holder, YardMoveKind
from layouts.base.columns import table_of
from layouts.cargo.moves import NO_LIFT, Move
from layouts.terminal.parts import YARD_BAY_PITCH_M, YARD_ROW_PITCH_M
from layouts.yard.stock import NO_BOX, STOCK, Stock, points_m
from sim.trace.lookup import Indices
from sim.trace.run import Run, Table


class YardTables(NamedTuple):
    stock: Stock
    moves: Table  # YARD_MOVE
    stock_of: Indices  # for each row of `run.boxes`


def yard_of(run: Run) -> YardTables:
    """The run's own, if it has them."""
    if len(run.stock):
        stock = Stock(run.stock, run.stock_names, run.has_physical_yard)
        return YardTables(stock, run.yard_moves, run.boxes["stock"].astype(np.intp))
    boxes = run.boxes
    is_box, is_again = boxes["move"] != Move.HATCH, boxes["follows"] != NO_LIFT
    firsts, restows = np.flatnonzero(is_box & ~is_again), np.flatnonzero(is_box & is_again)
    stock_of = np.full(len(boxes), NO_BOX, np.intp)
    stock_of[firsts] = np.arange(len(firsts))
    stock_of[restows] = stock_of[boxes["follows"][restows]]
    stacked = np.concatenate([_own_boxes(run, boxes[firsts]), _other_boxes(run)])
    stacked["leaves"][stock_of[boxes["move"] == Move.LOAD]] = True
    names = tuple(run.containers[row] for row in firsts.tolist())
    return YardTables(Stock(stacked, names, is_physical=False), _moves(run, stacked, stock_of), stock_of)


def _own_boxes(run: Run, boxes: Table) -> Table:
    """Such a run has a 20 ft box in the middle of a 40 ft bay. It keeps that place, since its ARMG goes there."""
    shape = run.terminal.blocks[0]
    x_m, y_m = points_m(run.terminal.blocks, boxes["block"], 0, 0)
    return table_of(
        STOCK,
        len(boxes),
        block=boxes["block"],
        bay=np.rint((boxes["yard_y_m"] - y_m) / (YARD_BAY_PITCH_M / 4)).clip(1, 4 * shape.bays - 1),
        row=np.rint((boxes["yard_x_m"] - x_m) / YARD_ROW_PITCH_M).clip(1, shape.rows),
        tier=boxes["yard_tier"] + 1,
        length_ft=boxes["length_ft"],
        arrives=boxes["move"] == Move.DISCHARGE,
    )


def _other_boxes(run: Run) -> Table:
    block, bay, row, tier = np.nonzero(np.arange(run.stacks.max(initial=0)) < run.stacks[..., None])
    return table_of(STOCK, len(block), block=block, bay=4 * bay + 2, row=row + 1, tier=tier + 1, length_ft=40)


def _moves(run: Run, stock: Table, stock_of: Indices) -> Table:
    """One for each time that an ARMG holds a box."""
    custody = run.custody
    rows = np.flatnonzero((custody["holder"] == Holder.ARMG) & (stock_of[custody["box"]] != NO_BOX))
    rows = rows[np.lexsort((custody["start_s"][rows], custody["index"][rows]))]
    held, before, after = custody[rows], custody["holder"][rows - 1], np.roll(custody["holder"], -1)[rows]
    is_stacked = np.isin(after, (Holder.STACK, Holder.OTHER_MOVE)) & np.isfinite(held["end_s"])
    in_stack, place = {"from": before == Holder.STACK, "to": is_stacked}, stock[stock_of[held["box"]]]
    return table_of(
        YARD_MOVE,
        len(held),
        stock=stock_of[held["box"]],
        box=held["box"],
        kind=np.where(in_stack["from"] & is_stacked, YardMoveKind.RESHUFFLE, run.boxes["move"][held["box"]]),
        block=held["index"],
        lifted_s=held["start_s"],
        set_s=held["end_s"],
        **{f"{end}_{part}": place[part] * in_stack[end] for end in in_stack for part in ("bay", "row", "tier")},
    )
