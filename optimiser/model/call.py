"""The part of an instance that only a whole call has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError
from layouts.cargo.moves import NO_LIFT, Move
from optimiser.model.frozen import check_durations, check_shape, freeze, same_fields
from optimiser.model.precedence import order_by

TRIPS = ("start_to_stop_s", "stop_to_stop_s", "block_to_stop_s", "block_to_block_s")


@dataclass(frozen=True, kw_only=True, eq=False)
class Call:
    """Which way each lift goes, and the empty trips that loads alone never need.

    Where cranes stand still, each is a stop. Where they travel, crane c at position p is stop `p * cranes + c`, and
    the positions are the distinct values of the gantry's `x_m` in rising order.
    """

    move: NDArray[np.int64]  # [lifts]: a `Move`.
    restow_of: NDArray[np.int64]  # [lifts]: on a restow's load its discharge, and else NO_LIFT.
    start_to_stop_s: NDArray[np.float64]  # [agvs, stops]
    stop_to_stop_s: NDArray[np.float64]
    block_to_stop_s: NDArray[np.float64]
    block_to_block_s: NDArray[np.float64]
    dual_cycle: bool = True  # If not, each crane discharges before it loads. Cranes that travel use `after` for this.

    def __post_init__(self) -> None:
        freeze(self, "move", np.int64, (np.size(self.move),))
        freeze(self, "restow_of", np.int64, self.move.shape)
        for field in TRIPS:
            freeze(self, field, np.float64, np.shape(getattr(self, field)))
        if not np.isin(self.move, list(Move)).all():
            raise InputError("call.move has a number that is no move. Give 0 (load), 1 (discharge) or 2 (hatch).")

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def check_dual_cycle(self, after: Sequence[Sequence[int]]) -> None:
        if not self.dual_cycle:
            moves = self.move[order_by((self.move == Move.LOAD).tolist(), after)]
            if (np.logical_or.accumulate(moves == Move.LOAD) & (moves == Move.DISCHARGE)).any():
                raise InputError("dual_cycle is false, but a discharge comes after a load. Take that out of its after.")

    def check_trips(
        self, agvs: tuple[str, ...], stops: tuple[str, ...], blocks: tuple[str, ...], has_racks: bool
    ) -> None:
        """An AGV that stays in its place makes no trip. It may have one between two racks of a block."""
        all_axes = (agvs, stops), (stops, stops), (blocks, stops), (blocks, blocks)
        for field, axes in zip(TRIPS, all_axes, strict=True):
            check_shape(f"call.{field}", getattr(self, field), tuple(map(len, axes)))
            check_durations("the empty trip", getattr(self, field), *axes)
        for table, places in ((self.stop_to_stop_s, stops), (self.block_to_block_s * (not has_racks), blocks)):
            if table.diagonal().any():
                raise InputError(
                    f'the empty trip from "{places[table.diagonal().argmax()]}" to itself is not 0. Give 0.'
                )

    def check_restows(self, containers: Sequence[str], block: NDArray[np.int64]) -> None:
        taken: set[int] = set()
        for load in np.flatnonzero(self.restow_of != NO_LIFT).tolist():
            first, place = int(self.restow_of[load]), f'box "{containers[load]}"'
            if not 0 <= first < len(self.move) or (self.move[first], self.move[load]) != (Move.DISCHARGE, Move.LOAD):
                raise InputError(f"{place}: restow_of belongs on a load, and names a discharge. Change or remove it.")
            name = containers[first]
            if first in taken:
                raise InputError(f'{place}: another load is the restow of "{name}" too. Keep one of them.')
            if block[first] != block[load]:
                raise InputError(
                    f'{place} is the restow of "{name}", which goes to another block. Give both one block.'
                )
            taken.add(first)
