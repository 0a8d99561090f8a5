"""Cells in the ships, for cargo that has no stowage plan. They are for the picture only."""

from collections.abc import Iterable, Sequence
from copy import copy

import numpy as np
from numpy.typing import NDArray

from layouts.base.columns import columns
from layouts.base.errors import InputError
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M, QuayCrane, Terminal

CELL = columns(("ship", "i4"), ("x_m", "f8"), ("y_m", "f8"), ("tier", "i4"), ("length_ft", "i4"))


def ship_under(terminal: Terminal, crane: QuayCrane, source: str = "the scenario") -> int:
    for index, ship in enumerate(terminal.ships):
        if ship.bays_x_m[-1] - 1 <= crane.x_m <= ship.bays_x_m[0] + 1:
            return index
    spans = "; ".join(f'"{ship.name}" from {ship.bays_x_m[-1]:g} to {ship.bays_x_m[0]:g} m' for ship in terminal.ships)
    raise InputError(
        f"{source}: {crane.name} at {crane.x_m:g} m stands over no ship's bays ({spans}). "
        "Change quay_cranes.x_m, or move a ship."
    )


def cells_under_cranes(
    terminal: Terminal, cranes: Sequence[int], moves: Sequence[int] | None = None, planned: Sequence[int] | None = None
) -> tuple[NDArray[np.void], list["BayUnderCrane"]]:
    """A cell for each lift, in the bay beneath its crane, and those bays as the lifts leave them.

    The lifts are in the order of the main trolleys. Without `moves`, all are loads. Where discharges may have gone to
    other cranes, `planned` has how many each had at first.
    """
    cells, bays = np.zeros(len(cranes), CELL), []
    is_discharge = np.array(moves if moves is not None else [Move.LOAD] * len(cranes)) == Move.DISCHARGE
    crane_of = np.array(cranes)
    for number, crane in enumerate(terminal.quay_cranes):
        own = np.flatnonzero(crane_of == number)
        discharges = planned[number] if planned else int(is_discharge[own].sum())
        bays.append(bay := BayUnderCrane(terminal, crane, discharges, may_gain=bool(planned)))
        cells[own] = np.array([bay.next_cell(discharge) for discharge in is_discharge[own].tolist()], CELL)
    return cells, bays


class BayUnderCrane:
    """Gives out cells in the order of work. Stacks are emptied one by one, and empty ones are filled tier by tier.

    If the crane `may_gain` discharges, rows are left untouched for as long as can be, to have been their stacks.
    """

    def __init__(self, terminal: Terminal, crane: QuayCrane, discharges: int, may_gain: bool = False) -> None:
        self._index, self._x_m = ship_under(terminal, crane), crane.x_m
        self.ship = ship = terminal.ships[self._index]
        self._tiers = ship.hold_tiers + ship.deck_tiers
        stacks = min(max(1, ship.rows - 1), -(-discharges // self._tiers))
        self._heights = [len(range(row, discharges, stacks)) if row < stacks else 0 for row in range(ship.rows)]
        self._to_empty, self._spare = list(range(stacks)), set(range(stacks, ship.rows) if may_gain else ())
        self.reused = 0

    def next_cell(self, is_discharge: bool) -> tuple[int, float, float, int, int]:
        """A row of CELL."""
        heights, to_empty, spare = self._heights, self._to_empty, self._spare
        if is_discharge and not to_empty and spare:
            to_empty.append(row := min(spare))
            heights[row] = self._tiers
        if not is_discharge:
            row = min(
                range(len(heights)),
                key=lambda row: (row in to_empty, heights[row] >= self._tiers, row in spare, heights[row]),
            )
            tier, heights[row] = heights[row], heights[row] + 1
        elif to_empty:
            row = to_empty[0]
            tier = heights[row] = heights[row] - 1
            self._to_empty = to_empty if heights[row] else to_empty[1:]
        else:
            row, tier = 0, self._tiers
        spare.discard(row)
        self.reused += tier >= self._tiers
        return self._cell(row, tier)

    def next_discharge(self) -> tuple[int, float, float, int, int]:
        """The cell that a discharge would get now."""
        twin = copy(self)
        twin._heights, twin._to_empty, twin._spare = list(self._heights), list(self._to_empty), set(self._spare)
        return twin.next_cell(is_discharge=True)

    def left_aboard(self) -> list[tuple[int, float, float, int, int]]:
        """The cells beneath the discharges that were taken. The boxes in them stay."""
        return [self._cell(row, tier) for row in self._to_empty for tier in range(min(self._heights[row], self._tiers))]

    def _cell(self, row: int, tier: int) -> tuple[int, float, float, int, int]:
        return self._index, self._x_m, self.ship.row_y_m(row), min(tier, self._tiers - 1), 40


def cargo_aboard(terminal: Terminal, ships: Iterable[int], rng: np.random.Generator) -> NDArray[np.void]:
    """Boxes from earlier ports, in the bays that no crane stands over."""
    cells = []
    for index in ships:
        ship = terminal.ships[index]
        for x in ship.bays_x_m:
            if all(abs(crane.x_m - x) > BOX_LENGTH_M[40] for crane in terminal.quay_cranes):
                heights = ship.hold_tiers + np.maximum(1, rng.binomial(ship.deck_tiers, 0.7, ship.rows))
                cells += [
                    (index, x, ship.row_y_m(row), tier, 40) for row in range(ship.rows) for tier in range(heights[row])
                ]
    return np.array(cells, CELL)
