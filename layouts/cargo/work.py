"""The lifts of a call as their source gives them, before their boxes have places in the yard."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import NO_LIFT, Move
from layouts.formats.cargo_summary import CargoSummary
from layouts.terminal.parts import Terminal

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadRow

ANY_CRANE = ANY_SHIP = -1

Order = tuple[tuple[int, ...], ...]
"""For each lift, those that it must come after. It is empty if no lift has any."""


@dataclass(frozen=True, slots=True)
class Lift:
    """One move of a quay crane. Its block, crane and ship are indices into the terminal's."""

    name: str
    move: Move
    block: int
    crane: int = ANY_CRANE
    follows: int = NO_LIFT
    twin: str = ""
    row: "LoadRow | None" = None  # of the load list
    twin_row: "LoadRow | None" = None
    ship: int = ANY_SHIP  # that a list binds it to

    @property
    def rows(self) -> tuple["LoadRow | None", ...]:
        """An entry for each of its boxes."""
        return (self.row, self.twin_row) if self.twin else (self.row,)


@dataclass(frozen=True, eq=False)
class ShipSide:
    """What stowage plans add to the lifts. The fields are those of `Cargo`."""

    cells: NDArray[np.void]
    cell_codes: NDArray[np.int32]
    cell_names: tuple[str, ...]
    expected_cranes: NDArray[np.int64]
    after: Order
    aboard: NDArray[np.void]
    voids: NDArray[np.void]


@dataclass(frozen=True, eq=False)
class Work:
    terminal: Terminal  # with a plan's ship at the first berth
    lifts: list[Lift]
    summary: CargoSummary | None = None
    ship_side: ShipSide | None = None


def restow_name(container: str) -> str:
    """What the lift is called that puts this box back aboard."""
    return f"{container}-BACK"


def column(lifts: Sequence[Lift], field: str) -> NDArray[np.int64]:
    return np.array([getattr(lift, field) for lift in lifts], np.int64)


def order_without_cells(lifts: Sequence[Lift], dual_cycle: bool) -> Order:
    """A restow's load comes after its discharge.

    No lift has a bay until it has a crane, so without dual cycling all discharges come before all loads. One of them
    is made the last, which takes far fewer rules than one for each pair.
    """
    after = [set[int]() for _ in lifts]
    discharges = [index for index, lift in enumerate(lifts) if lift.move == Move.DISCHARGE]
    loads = [index for index, lift in enumerate(lifts) if lift.move == Move.LOAD]
    for index in loads:
        after[index] |= {lifts[index].follows} - {NO_LIFT}
    if discharges and loads and not dual_cycle:
        after[discharges[-1]].update(discharges[:-1])
        for index in loads:
            after[index].add(discharges[-1])
    return tuple(tuple(sorted(one)) for one in after) if any(after) else ()
