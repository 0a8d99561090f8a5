"""The work that stowage plans give: each lift with its name, its cell, its block and its place in the order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from layouts.base.counts import counted
from layouts.cargo.moves import NO_BLOCK, NO_LIFT, Move
from layouts.cargo.ship_cells import CELL
from layouts.cargo.stowage.berthing import berth
from layouts.cargo.stowage.expected_cranes import expect_cranes
from layouts.cargo.stowage.listed_loads import listed_rows
from layouts.cargo.stowage.ship_lifts import Boxes, ShipLift, in_pairs, order_in_bays, ship_lifts, worked_holds
from layouts.cargo.stowage.stowed_ship import StowedShip
from layouts.cargo.work import Lift, ShipSide, Work, restow_name
from layouts.cargo.yard.drawn_blocks import deal_by_cell, draw_by_cell, draw_by_crane
from layouts.formats.stowed_boxes import StowedBox, cell_number, loads_after
from layouts.scenario.sections import Scenario
from layouts.terminal.parts import SHIP_ROW_PITCH_M, Ship, Terminal

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadList, LoadRow

Rows = Mapping[StowedBox, "LoadRow"]


def stowed_work(
    stowed: StowedShip,
    scenario: Scenario,
    terminal: Terminal,
    listed: "LoadList | None",
    rng: np.random.Generator,
    notices: list[str],
    opposite_cranes: bool,
) -> Work:
    """With `opposite_cranes`, a box that no list places goes to a block opposite its expected crane."""
    call, cranes, berthed = stowed.call, scenario.quay_cranes, terminal.ships[0]
    terminal = berth(stowed, scenario, terminal)
    rows = listed_rows(call, listed, notices) if listed else {}
    summary = call.summary.with_load_list(listed.summary, used=len(rows)) if listed else call.summary
    rows |= {discharge: rows[load] for load, discharge in call.restows.items() if load in rows}
    pairs = in_pairs(stowed, call.loads), in_pairs(stowed, call.discharges)
    if not call.is_whole:
        notices += _offer_of_whole_call(stowed, _lifted_together(pairs[0], rows, cranes.twin_lift))
        pairs = [(box,) for box in call.loads], []
    lifts = ship_lifts(stowed, *(_lifted_together(some, rows, cranes.twin_lift) for some in pairs))
    cells = _cells(stowed, terminal.ships[0], lifts)
    expected = expect_cranes(
        terminal, berthed, [lift.bay for lift in lifts], cells["x_m"], scenario.source, call.is_whole
    )
    crane_of = {box: int(crane) for lift, crane in zip(lifts, expected, strict=True) for box in lift.boxes}
    blocks = _blocks(stowed, terminal, pairs, rows, crane_of if opposite_cranes else None, rng, notices)
    named = _named(lifts, blocks, rows)
    if call.is_whole:
        hatch_cover_moves = sum(lift.move == Move.HATCH for lift in lifts)
        summary = replace(
            summary, twin_lifts=sum(bool(lift.twin) for lift in named), hatch_cover_moves=hatch_cover_moves
        )
    side = ShipSide(
        cells=cells,
        cell_codes=np.array([_cell_codes(lift) for lift in lifts], np.int32),
        cell_names=tuple(
            lift.boxes[0].name_by_cell if lift.move == Move.LOAD and lift.follows == NO_LIFT else own.name
            for lift, own in zip(lifts, named, strict=True)
        ),
        expected_cranes=expected,
        after=order_in_bays(lifts, stowed.bays, cranes.dual_cycle) if call.is_whole else loads_after(call.loads),
        aboard=stowed.untouched_cells(terminal.ships[0]),
        voids=stowed.void_cells(terminal.ships[0]),
    )
    return Work(terminal, named, summary, side)


def _lifted_together(pairs: Sequence[Boxes], rows: Rows, twin_lift: bool) -> list[Boxes]:
    """A pair is lifted one by one if the cranes have no twin spreader, or if a list has it in two blocks."""
    lifted: list[Boxes] = []
    for pair in pairs:
        is_one_lift = twin_lift and len({rows[box].block for box in pair if box in rows} - {""}) < 2
        lifted += [pair] if is_one_lift else [(box,) for box in pair]
    return lifted


def _offer_of_whole_call(stowed: StowedShip, lifted: Sequence[Boxes]) -> list[str]:
    """What the flag would change about the loads. The plan's reader tells of its discharges and restows."""
    twins, holds = sum(len(boxes) == 2 for boxes in lifted), len(worked_holds(stowed))
    changes = []
    if twins:
        changes.append(f"lift {counted(twins, 'pair')} of 20 ft boxes as twins, which saves time")
    if holds:
        changes.append(f"clear, open and shut the hatch covers of {counted(holds, 'bay')}, which takes time")
    if not changes:
        return []
    return [f"Each box is loaded singly, and hatches count as open. Pass --whole-call to {', and to '.join(changes)}."]


def _cells(stowed: StowedShip, ship: Ship, lifts: Sequence[ShipLift]) -> NDArray[np.void]:
    """Where the crane works. For a twin lift and a hatch cover, that is halfway along the bay."""
    bay_x_m = dict(zip(ship.bay_numbers, ship.bays_x_m, strict=True))
    cells = np.array([(0, bay_x_m[lift.bay], ship.y_m, ship.hold_tiers, 40) for lift in lifts], CELL)
    middles_x_m, boxes = cells["x_m"].copy(), np.array([len(lift.boxes) for lift in lifts])
    cells[boxes > 0] = stowed.cells(ship, [lift.boxes[0] for lift in lifts if lift.boxes])
    cells["x_m"][boxes == 2] = middles_x_m[boxes == 2]
    holds = worked_holds(stowed)
    for index in np.flatnonzero(boxes == 0).tolist():
        cells["y_m"][index] += SHIP_ROW_PITCH_M * _middle_of_covers(stowed, holds[lifts[index].bay])
    return cells


def _middle_of_covers(stowed: StowedShip, worked_rows: set[int]) -> float:
    """In rows from the centre line: the middle of the widest run of rows in which a hold is worked.

    No box stays aboard on deck there. Of runs that are as wide, it takes the one nearest to the centre line.
    """
    rows = np.unique([stowed.rows[row] for row in worked_rows])
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    return float(max(runs, key=lambda run: (len(run), -abs(run.mean()))).mean())


def _cell_codes(lift: ShipLift) -> list[int]:
    codes = [int(box.cell) for box in lift.boxes] or [int(cell_number(lift.bay, 0, 0))]
    return [*codes, 0][:2]


def _blocks(
    stowed: StowedShip,
    terminal: Terminal,
    pairs: tuple[list[Boxes], list[Boxes]],
    rows: Rows,
    crane_of: Mapping[StowedBox, int] | None,
    rng: np.random.Generator,
    notices: list[str],
) -> dict[StowedBox, int]:
    """Each box's block: that of its row in the list, or else of its partner's row, or else a drawn one.

    Loads and discharges are drawn apart, so that each kind is spread evenly over the yard.
    """
    restows = stowed.call.restows
    index_of = {block.name: index for index, block in enumerate(terminal.blocks)}
    blocks = {box: index_of[row.block] for box, row in rows.items() if row.block}
    kinds = [[pair for pair in some if pair[0] not in restows] for some in pairs]
    unlisted = sum(box not in blocks for some in kinds for pair in some for box in pair)
    for some in filter(None, kinds):
        chosen = np.array([max(blocks.get(box, NO_BLOCK) for box in pair) for pair in some])
        drawn = np.flatnonzero(chosen == NO_BLOCK)
        if crane_of is None:
            x_m = stowed.cells(terminal.ships[0], [pair[0] for pair in some])["x_m"]
            by_cell = deal_by_cell if stowed.call.is_whole else draw_by_cell
            chosen[drawn] = by_cell(terminal, x_m, unlisted, rng)[drawn]
        else:
            chosen[drawn] = draw_by_crane(terminal, np.array([crane_of[some[at][0]] for at in drawn], np.int64), rng)
        blocks = {box: block for pair, block in zip(some, chosen.tolist(), strict=True) for box in pair} | blocks
    if unlisted:
        notices.append(
            f"No load list gives the yard position of {unlisted:,} of the boxes, so the cargo seed drew them, "
            "in the blocks opposite their part of the ship."
        )
    return blocks | {load: blocks[discharge] for load, discharge in restows.items()}


def _named(lifts: Sequence[ShipLift], blocks: Mapping[StowedBox, int], rows: Rows) -> list[Lift]:
    def name(box: StowedBox) -> str:
        if not box.is_open:
            return box.container
        # A load may have the same cell, and so the same made-up name.
        return rows[box].container if box in rows else box.container + ("" if box.load else "-OFF")

    named = []
    for lift in lifts:
        if lift.move == Move.HATCH:
            cover = f"HATCH{lift.bay:02}-{'OFF' if lift.follows == NO_LIFT else 'ON'}"
            named.append(Lift(cover, lift.move, NO_BLOCK, follows=lift.follows))
            continue
        first, *twins = lift.boxes
        own = name(first) if lift.follows == NO_LIFT else restow_name(lifts[lift.follows].boxes[0].container)
        one = Lift(own, lift.move, blocks[first], follows=lift.follows, row=rows.get(first))
        named.append(replace(one, twin=name(twins[0]), twin_row=rows.get(twins[0])) if twins else one)
    return named
