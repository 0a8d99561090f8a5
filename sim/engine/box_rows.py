"""Turns a schedule into the trace's table of boxes, and that table into the agents' tasks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.typing import NDArray

from agents.records import NOBODY, Holder
from agents.state.actor import Actor
from agents.state.custody import CustodyBook
from agents.state.tasks import Box, Handling, Task
from layouts.base.columns import table_of
from layouts.cargo.moves import NO_LIFT, Move
from layouts.cargo.ship_cells import CELL, cells_under_cranes
from layouts.layout import Layout
from layouts.routing.paths import Floats
from layouts.routing.routes import CraneStop
from layouts.terminal.parts import BOX_HEIGHT_M, BOX_LENGTH_M, Terminal
from layouts.yard.stock import NO_BOX, points_m
from optimiser.model.schedule import Schedule, numbered
from sim.trace.run import BOX, FIRST_TWIN, SECOND_TWIN, SINGLE, Table

TWIN_OFFSET_M = BOX_LENGTH_M[20] / 2 + 0.04
"""Twins lie so far east and west of their crane. The first has the lower bay number, so it is nearer the bow."""


class BoxRows(NamedTuple):
    """A row for each move of a box, in the schedule's order."""

    names: tuple[str, ...]
    table: Table  # BOX, without the platform slots
    lifts: NDArray[np.intp]  # each row's lift, as an index into the cargo
    places: NDArray[np.intp]  # and as a row of the schedule
    stop_x_m: Floats
    left_aboard: Table  # CELL: of discharges that a cleared crane has left, for the picture
    notices: list[str]


def box_rows(layout: Layout, schedule: Schedule, planned_discharges: Sequence[int] | None = None) -> BoxRows:
    """`planned_discharges` has each crane's number of them at first, where they may have gone to others."""
    cargo, terminal = layout.cargo, layout.terminal
    order = _indices(cargo.containers, schedule.containers)
    cranes = _indices([crane.name for crane in terminal.quay_cranes], schedule.quay_cranes)
    if cargo.cells is None:
        cells, bays = cells_under_cranes(terminal, cranes.tolist(), cargo.move[order].tolist(), planned_discharges)
    else:
        cells, bays = cargo.cells[order], []
    reused, left = sum(bay.reused for bay in bays), np.array([one for bay in bays for one in bay.left_aboard()], CELL)
    is_twin = np.array([bool(cargo.twin[lift]) for lift in order.tolist()])
    places = np.repeat(np.arange(len(order)), 1 + is_twin)
    lifts, is_second = order[places], np.diff(places, prepend=-1) == 0
    table = table_of(BOX, len(places))
    table["move"], table["block"], table["quay_crane"] = cargo.move[lifts], cargo.block[lifts], cranes[places]
    table["agv"] = _indices(terminal.agvs, schedule.agvs)[places]
    table["twin"] = np.where(is_second, SECOND_TWIN, np.where(is_twin[places], FIRST_TWIN, SINGLE))
    table["crossing"] = layout.crossings(order, cranes)[places]
    table["cell"] = cargo.cell_codes[lifts, is_second.astype(int)]
    for name in ("quay_order", "yard_order"):
        if (numbers := getattr(schedule, name)) is not None:
            table[name] = np.argsort(np.argsort(numbers, kind="stable"))[places] + 1
    first_row = np.empty(len(cargo.containers), np.intp)
    first_row[order] = np.flatnonzero(~is_second)
    table["follows"] = np.where(cargo.follows[lifts] == NO_LIFT, NO_LIFT, first_row[cargo.follows[lifts]] + is_second)
    table["ship"], table["length_ft"] = cells["ship"][places], cells["length_ft"][places]
    table["stock"] = cargo.boxes[lifts, is_second.astype(int)]
    in_yard = np.flatnonzero(table["stock"] != NO_BOX)
    stocked = cargo.stock.boxes[table["stock"][in_yard]]
    if cargo.cells is None:
        table["length_ft"][in_yard] = stocked["length_ft"]
    set_yard_places(table, in_yard, terminal, stocked[["bay", "row", "tier"]])
    for axis in ("x_m", "y_m", "tier"):
        table[f"ship_{axis}"] = cells[axis][places]
    table["ship_x_m"] += np.array([0, TWIN_OFFSET_M, -TWIN_OFFSET_M])[table["twin"]]
    names = [(cargo.twin if second else cargo.containers)[lift] for lift, second in zip(lifts, is_second, strict=True)]
    notices = [f"The bays under the cranes are full, so the picture reuses cells for {reused:,} boxes."] * bool(reused)
    return BoxRows(tuple(names), table, lifts, places, cells["x_m"][places], left, notices)


def set_yard_places(table: Table, rows: NDArray[np.intp], terminal: Terminal, places: Table) -> None:
    """`places` has the bay, the row and the tier for each of these rows."""
    bay, across, tier = (places[name] for name in places.dtype.names or ())
    table["yard_x_m"][rows], table["yard_y_m"][rows] = points_m(terminal.blocks, table["block"][rows], bay, across)
    table["yard_tier"][rows] = tier - 1


def _indices(names: Sequence[str], wanted: Sequence[str]) -> NDArray[np.intp]:
    """A hatch cover's AGV has no name, and gets NOBODY."""
    index_of = numbered(names)
    return np.array([index_of[name] if name else NOBODY for name in wanted])


def tasks_of(
    rows: BoxRows, first_row: int, layout: Layout, varied: Floats, agvs: Sequence[Actor], mains: Sequence[Actor]
) -> list[Task]:
    """The rows get the trace's numbers from `first_row` on. `varied` has each lift of the cargo's handling times."""
    table, cargo = rows.table, layout.cargo
    usual, handling = structured_to_unstructured(cargo.handling)[rows.lifts], varied[rows.lifts]
    hold_tiers = np.array([ship.hold_tiers for ship in layout.terminal.ships])
    z_m = ((table["ship_tier"] - hold_tiers[table["ship"]]) * BOX_HEIGHT_M).tolist()
    next_row = {earlier: first_row + row for row, earlier in enumerate(table["follows"].tolist()) if earlier != NO_LIFT}
    in_stock, along_m = table["stock"].tolist(), (table["ship_x_m"] - rows.stop_x_m).tolist()
    boxes = [Box(first_row + row, in_stock[row], along_m[row], next_row.get(row)) for row in range(len(table))]
    expected = list(map(Handling._make, usual.tolist()))
    drawn = expected if np.array_equal(usual, handling) else list(map(Handling._make, handling.tolist()))
    twin_fetch_s, x_m, moves = cargo.twin_fetch_s[rows.lifts].tolist(), rows.stop_x_m.tolist(), list(Move)
    lifts = rows.lifts.tolist()
    columns = table[["move", "twin", "block", "agv", "quay_crane", "ship_y_m"]].tolist()
    return [
        Task(
            box=first_row + row,
            lift=lifts[row],
            move=moves[move],
            boxes=tuple(boxes[row : row + 1 + (twin == FIRST_TWIN)]),
            block=block,
            agv=mains[crane] if move == Move.HATCH else agvs[agv],
            stop=CraneStop(crane, x_m[row]),
            handling=drawn[row],
            usual=expected[row],
            twin_fetch_share=twin_fetch_s[row] and twin_fetch_s[row] / expected[row].drop_s,
            cell=(x_m[row], y_m, z_m[row]),
        )
        for row, (move, twin, block, agv, crane, y_m) in enumerate(columns)
        if twin != SECOND_TWIN
    ]


def open_book(book: CustodyBook, table: Table, first_row: int) -> None:
    """Writes down where each box has been since the start."""
    columns = table[["move", "follows", "block", "quay_crane"]].tolist()
    for row, (move, follows, block, crane) in enumerate(columns, first_row):
        if follows != NO_LIFT:
            book.open(row, Holder.OTHER_MOVE, 0)
        else:
            book.open(row, *((Holder.STACK, block) if move == Move.LOAD else (Holder.SHIP, crane)))
