"""The lifts of a call: generated, from a load list, or from a stowage plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError
from layouts.cargo.generating import generate_lifts
from layouts.cargo.handling import handling_times
from layouts.cargo.listed_work import listed_work
from layouts.cargo.ship_cells import cargo_aboard, ship_under
from layouts.cargo.work import Order, Work, column, order_without_cells
from layouts.cargo.yard.filling import sizes_for
from layouts.cargo.yard.impossible_places import without_impossible_places
from layouts.cargo.yard.places import place_in_yard
from layouts.formats.cargo_summary import CargoSummary
from layouts.scenario.built_in import FITTED
from layouts.scenario.sections import BlocksSection, Scenario
from layouts.terminal.building import build_terminal
from layouts.terminal.making_room import make_room
from layouts.terminal.parts import Terminal
from layouts.yard.stock import Stock

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadList


@dataclass(frozen=True, eq=False)
class Cargo:
    """The work of a call. Each field from `containers` to `above` has an entry for each lift."""

    containers: tuple[str, ...]  # the first box's name; a restow's load and a hatch cover move have names of their own
    move: NDArray[np.int8]  # Move
    follows: NDArray[np.int64]  # for a restow's load its discharge, for "covers on" the "covers off"; else NO_LIFT
    block: NDArray[np.int64]  # NO_BLOCK for a hatch cover
    has_listed_block: NDArray[np.bool_]  # If not, its block was drawn.
    crane: NDArray[np.int64]  # that the lift is pinned to, or ANY_CRANE
    expected_crane: NDArray[np.int64]  # the same or, with a stowage plan, an estimate that sizes the route groups
    ship: NDArray[np.int64]  # that a list binds the lift to, or ANY_SHIP
    boxes: NDArray[np.int64]  # [lifts, 2]: the first box and the twin in the `stock`, or NO_BOX
    handling: NDArray[np.void]  # HANDLING
    twin: tuple[str, ...]  # the second box's name, or ""
    twin_fetch_s: NDArray[np.float64]  # with two drops, it makes up the lift's drop_s
    cells: NDArray[np.void] | None  # CELL, where the crane works; without a stowage plan the schedule decides them
    cell_codes: NDArray[np.int32]  # [lifts, 2]: BBBRRTT of the first box and of the twin, or 0
    after: Order
    above: Order  # without a stowage plan, the listed loads that lie just above each in the yard
    stock: Stock
    has_buried_loads: bool
    aboard: NDArray[np.void]  # CELL, for the boxes that are never touched
    voids: NDArray[np.void]  # CELL, for what a stowage plan leaves empty just beneath one end of a load
    notices: tuple[str, ...]
    summary: CargoSummary | None = None  # of the files; generated cargo has none
    cell_names: tuple[str, ...] = ()  # with a stowage plan, what a schedule may also call each box


def load_cargo(
    scenario: Scenario, *, opposite_cranes: bool = False, binds_ships: bool = True
) -> tuple[Terminal, Cargo]:
    """The terminal comes with the cargo, since a stowage plan sizes its ship.

    With `opposite_cranes`, a stowed box that no load list places stands opposite its expected crane.
    Without `binds_ships`, a listed box may go on any ship, whatever its row names.
    """
    notices = list(scenario.notices)
    block_rng, yard_rng, handling_rng, ship_rng = np.random.default_rng(scenario.cargo.seed).spawn(4)
    work, listed = _work(scenario, block_rng, notices, opposite_cranes, binds_ships)
    yard = place_in_yard(work, listed, scenario.cargo.is_generated, yard_rng, notices)
    terminal, lifts, side = yard.terminal, work.lifts, work.ship_side
    handling, twin_fetch_s = handling_times(scenario, lifts, yard, handling_rng)
    aboard = cargo_aboard(terminal, range(bool(side), len(terminal.ships)), ship_rng)
    return terminal, Cargo(
        containers=tuple(lift.name for lift in lifts),
        move=column(lifts, "move").astype(np.int8),
        follows=column(lifts, "follows"),
        block=column(lifts, "block"),
        has_listed_block=np.array([any(row and row.block for row in lift.rows) for lift in lifts]),
        crane=column(lifts, "crane"),
        expected_crane=side.expected_cranes if side else column(lifts, "crane"),
        ship=column(lifts, "ship"),
        boxes=yard.boxes,
        handling=handling,
        twin=tuple(lift.twin for lift in lifts),
        twin_fetch_s=twin_fetch_s,
        cells=side.cells if side else None,
        cell_codes=side.cell_codes if side else np.zeros((len(lifts), 2), np.int32),
        after=side.after if side else order_without_cells(lifts, scenario.quay_cranes.dual_cycle),
        above=() if side else yard.above,
        stock=yard.stock,
        has_buried_loads=yard.has_buried_loads,
        aboard=np.concatenate([side.aboard, aboard]) if side else aboard,
        voids=side.voids if side else aboard[:0],
        notices=tuple(notices),
        summary=work.summary,
        cell_names=side.cell_names if side else (),
    )


def _work(
    scenario: Scenario, rng: np.random.Generator, notices: list[str], opposite_cranes: bool, binds_ships: bool
) -> tuple[Work, "LoadList | None"]:
    if scenario.cargo.has_plan:
        from layouts.cargo.stowage.berthing import read_stowed
        from layouts.cargo.stowage.stowed_work import stowed_work

        stowed = read_stowed(scenario)
        scenario, changes = make_room(scenario, stowed.call.ship or scenario.ships[0].name, stowed.length_m)
        notices += [*stowed.call.notices, *stowed.stowing.notices, *changes]
        terminal, listed = _terminal_and_list(scenario, notices, binds_ships=False)
        return stowed_work(stowed, scenario, terminal, listed, rng, notices, opposite_cranes), listed
    # A fitted terminal has further ships only to make room for its cranes.
    terminal, listed = _terminal_and_list(scenario, notices, binds_ships and scenario.source != FITTED)
    for crane in terminal.quay_cranes:
        ship_under(terminal, crane, scenario.source)
    if listed:
        return listed_work(terminal, listed, rng, notices), listed
    if scenario.cargo.whole_call and not scenario.cargo.discharges:
        notices.append("--whole-call has no cargo file to read. To generate discharges, pass --discharges N.")
    return Work(terminal, generate_lifts(scenario.cargo, terminal, rng)), None


def _terminal_and_list(scenario: Scenario, notices: list[str], binds_ships: bool) -> tuple[Terminal, "LoadList | None"]:
    terminal = build_terminal(scenario)
    listed = read_listed(
        scenario, terminal, [ship.name for ship in terminal.ships] if binds_ships and terminal.ships[1:] else []
    )
    notices += listed.notices if listed else ()
    if listed and (larger := sizes_for(listed, terminal.blocks)):
        terminal = build_terminal(scenario.model_copy(update={"blocks": scenario.blocks.model_copy(update=larger)}))
        sizes = " and ".join(f"{count} {field}" for field, count in larger.items())
        notices.append(f"The blocks are enlarged to {sizes}, to hold the load list's positions.")
    return terminal, listed


def read_listed(scenario: Scenario, terminal: Terminal | None = None, berthed: Sequence[str] = ()) -> "LoadList | None":
    """The scenario's load list, if it has one. Without a terminal, its blocks and cranes may have any names."""
    if not scenario.cargo.load_list:
        if scenario.cargo.ship:
            raise InputError(
                f'--ship (cargo.ship) takes the boxes of "{scenario.cargo.ship}" from a load list, but there is none. '
                "Give --load-list, or leave it out."
            )
        return None
    from layouts.formats.load_list import read_load_list

    blocks = [block.name for block in terminal.blocks] if terminal else None
    cranes = [crane.name for crane in terminal.quay_cranes] if terminal else None
    given = scenario.cargo
    listed = read_load_list(
        Path(scenario.cargo.load_list),
        blocks,
        cranes,
        given.columns,
        ship=given.ship,
        berthed=berthed,
        encoding=given.encoding,
        yard_bays=given.yard_bays,
        # Blocks that were sized for the list are no evidence of how it numbers its bays.
        block_bays=(BlocksSection() if scenario.source == FITTED else scenario.blocks).bays,
        has_stowage=given.has_plan,
        whole_call=given.takes_all_moves,
    )
    return without_impossible_places(listed, terminal.blocks[0] if terminal else None)
