"""The ship that a stowage plan implies, and where in her each box lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.ship_cells import CELL
from layouts.cargo.stowage.call import ShipCall
from layouts.cargo.stowage.levels import Level, Place, Stowing, stow
from layouts.formats.stowed_boxes import StowedBox, forty_foot_bays
from layouts.terminal.berths import BOW_M, FENDER_M, SIDE_M, STERN_M, usual_beam_m
from layouts.terminal.parts import BOX_LENGTH_M, SHIP_BAY_PITCH_M, SHIP_ROW_PITCH_M, Ship

BAY_NUMBER_M = SHIP_BAY_PITCH_M / 4
"""40 ft bays are numbered four apart."""


@dataclass(frozen=True, eq=False)
class StowedShip:
    """A plan's ship, before she has a berth."""

    call: ShipCall
    bays: dict[int, int]  # for each bay of the plan, the 40 ft bay that it is part of
    rows: dict[int, float]  # for each row of the plan, its place from the centre line
    stowing: Stowing

    @property
    def bay_numbers(self) -> tuple[int, ...]:
        """Her 40 ft bays, with those that the plan leaves empty."""
        numbers = set(self.bays.values())
        for number in range(2, max(numbers), 2):
            if all(abs(number - other) >= 4 for other in numbers):
                numbers.add(number)
        return tuple(sorted(numbers))

    @property
    def length_m(self) -> float:
        numbers = self.bay_numbers
        return BOW_M + (numbers[-1] - numbers[0]) * BAY_NUMBER_M + SHIP_BAY_PITCH_M + STERN_M

    def lying_at(self, x_m: float, name: str) -> Ship:
        length, numbers = self.length_m, self.bay_numbers
        across = round(2 * max(map(abs, self.rows.values())) + 1)
        across += 2 * max(0, int(((usual_beam_m(length) - 2 * SIDE_M) / SHIP_ROW_PITCH_M - across) // 2))
        beam = across * SHIP_ROW_PITCH_M + 2 * SIDE_M
        bow_bay = x_m + length / 2 - BOW_M - SHIP_BAY_PITCH_M / 2
        hold, deck = (
            max([1, *(level for box, level in self.stowing.levels.items() if box.on_deck == on)]) + 1
            for on in (False, True)
        )
        bays_x = tuple(bow_bay - (number - numbers[0]) * BAY_NUMBER_M for number in numbers)
        return Ship(name, x_m, -FENDER_M - beam / 2, length, beam, bays_x, numbers, across, hold, deck)

    def cells(self, ship: Ship, boxes: Sequence[StowedBox]) -> NDArray[np.void]:
        """As CELL."""
        return self._cells(ship, [(box, self.stowing.levels[box]) for box in boxes])

    def untouched_cells(self, ship: Ship) -> NDArray[np.void]:
        """As CELL: the boxes that stay where they are, and the unlisted ones."""
        return np.concatenate([self.cells(ship, self.call.staying), self._cells(ship, self.stowing.unlisted)])

    def void_cells(self, ship: Ship) -> NDArray[np.void]:
        """As CELL."""
        return self._cells(ship, self.stowing.voids)

    def _cells(self, ship: Ship, boxes: Sequence[Place]) -> NDArray[np.void]:
        bay_x = dict(zip(ship.bay_numbers, ship.bays_x_m, strict=True))

        def cell(box: StowedBox, level: Level) -> tuple[int, float, float, int, int]:
            bay = self.bays[box.bay]
            x = bay_x[bay] + (bay - box.bay) * (BOX_LENGTH_M[40] - BOX_LENGTH_M[20]) / 2
            y = ship.y_m + self.rows[box.row] * SHIP_ROW_PITCH_M
            return 0, x, y, level + box.on_deck * ship.hold_tiers, box.length_ft

        return np.array([cell(*one) for one in boxes], CELL)


def stowed_ship(call: ShipCall) -> StowedShip:
    boxes = (*call.boxes, *call.discharges)
    bays = forty_foot_bays(boxes)
    return StowedShip(call, bays, _row_offsets(boxes), stow(call, bays))


def _row_offsets(boxes: Sequence[StowedBox]) -> dict[int, float]:
    """In rows from the centre line towards port. Odd rows are to starboard; there may or may not be a row 00."""
    rows = {box.row for box in boxes}
    return {row: (-1 if row % 2 else 1) * ((row + 1) // 2 - (0 if 0 in rows else 0.5)) for row in rows}
