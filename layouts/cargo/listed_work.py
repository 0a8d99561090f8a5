"""The work that a load list or a job list gives, where there is no stowage plan."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from layouts.base.names import folded
from layouts.cargo.moves import Move
from layouts.cargo.ship_cells import ship_under
from layouts.cargo.work import ANY_CRANE, ANY_SHIP, Lift, Work, restow_name
from layouts.cargo.yard.drawn_blocks import draw_by_crane
from layouts.formats.tables.columns import quoted
from layouts.terminal.parts import Terminal

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadList, LoadRow


def listed_work(terminal: Terminal, listed: "LoadList", rng: np.random.Generator, notices: list[str]) -> Work:
    """A box that is listed as a discharge and as a load is a restow, and waits where its load's row says."""
    block_of = {block.name: index for index, block in enumerate(terminal.blocks)}
    crane_of = {crane.name: index for index, crane in enumerate(terminal.quay_cranes)}

    ship_of = {crane.name: ship_under(terminal, crane) for crane in terminal.quay_cranes}
    listed = _within_reach(terminal, listed, ship_of, notices)

    def ship(row: "LoadRow") -> int:
        return ANY_SHIP if row.on_ship is None else row.on_ship

    def crane(row: "LoadRow") -> int:
        return crane_of[row.quay_crane] if row.quay_crane else ANY_CRANE

    drawn: Counter[Move] = Counter()

    def lift_of(row: "LoadRow", move: Move) -> Lift:
        if row.block:
            block = block_of[row.block]
        elif row.quay_crane:
            block = int(draw_by_crane(terminal, np.array([crane(row)]), rng)[0])
        else:
            block = drawn[move] % len(block_of)
        drawn[move] += not row.block
        return Lift(row.container, move, block, crane(row), row=row, ship=ship(row))

    lifts = [lift_of(row, Move.LOAD) for row in listed.rows]
    load_of = {folded(row.container): index for index, row in enumerate(listed.rows)}
    restows = 0
    for row in listed.discharges:
        if (load := load_of.get(folded(row.container))) is None:
            lifts.append(lift_of(row, Move.DISCHARGE))
            continue
        lifts[load] = replace(lifts[load], name=restow_name(row.container), follows=len(lifts))
        lifts.append(
            Lift(row.container, Move.DISCHARGE, lifts[load].block, crane(row), row=listed.rows[load], ship=ship(row))
        )
        restows += 1
    for move, kind, verb in ((Move.LOAD, "loads", "gets a drawn place in"), (Move.DISCHARGE, "discharges", "goes to")):
        if drawn[move]:
            notices.append(
                f"The list gives no block for {drawn[move]:,} of the {kind}. Each {verb} a block opposite its crane "
                f"or, if it has none, {verb.split()[-1]} the blocks in turn."
            )
    if len(terminal.ships) > 1 and any(lift.crane == ANY_CRANE and lift.ship == ANY_SHIP for lift in lifts):
        notices.append("Boxes with no crane may go to any ship. Give a box a ship or a crane to keep it to one.")
    summary = listed.summary
    if summary.discharged is not None:
        summary = replace(
            summary, loaded=summary.loaded - restows, discharged=summary.discharged - restows, restows=restows
        )
    return Work(terminal, lifts, summary)


def _within_reach(terminal: Terminal, listed: "LoadList", ship_of: dict[str, int], notices: list[str]) -> "LoadList":
    """A row keeps its ship rather than its crane, unless no crane stands over that ship."""
    names, astray = [quoted(ship.name) for ship in terminal.ships], []
    unserved: Counter[str] = Counter()

    def mended(row: "LoadRow") -> "LoadRow":
        if row.on_ship is not None and row.on_ship not in ship_of.values():
            unserved[names[row.on_ship]] += 1
            return replace(row, on_ship=None)
        if row.on_ship is not None and row.quay_crane and (under := ship_of[row.quay_crane]) != row.on_ship:
            astray.append(f"{row.place}: it is for {names[row.on_ship]}, and {row.quay_crane} is over {names[under]}")
            return replace(row, quay_crane=None)
        return row

    listed = replace(listed, rows=tuple(map(mended, listed.rows)), discharges=tuple(map(mended, listed.discharges)))
    for name, count in unserved.items():
        notices.append(
            f"No crane stands over {name}, so the other ships take her boxes: {count:,} in all. "
            "Give her one with quay_cranes.x_m."
        )
    if astray:
        notices.append(
            f"Boxes whose crane stands over another ship go to a crane of their own ship: {len(astray):,} in all. "
            f"The first is in {astray[0]}. Change quay_cranes.x_m, or pass --column ship= to go by the cranes."
        )
    return listed
