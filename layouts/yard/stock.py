"""Every box that is ever in the yard, with its name and its first place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.base.columns import columns
from layouts.terminal.parts import YARD_BAY_PITCH_M, YARD_ROW_PITCH_M, Block

NO_BOX = -1


class YardPlace(NamedTuple):
    """A place in a block, counted from 1. Bays go from the apron in 20 ft steps, and rows from the west.

    A 20 ft box stands in an odd bay. A longer one stands in an even bay, and covers the odd bays on both sides.
    """

    bay: int
    row: int
    tier: int

    @property
    def is_long(self) -> bool:
        return self.bay % 2 == 0

    @property
    def slots(self) -> slice:
        """The odd bays that it covers, counted from 0."""
        return slice((self.bay - 1) // 2, self.bay // 2 + 1)

    def __str__(self) -> str:
        return f"bay {self.bay:02}, row {self.row}, tier {self.tier}"


NOWHERE = YardPlace(0, 0, 0)
"""The place of a box that is in no stack."""


def points_m(blocks: Sequence[Block], block: Any, bay: Any, row: Any) -> tuple[Any, Any]:
    """The middles of places in the terminal, for one place or for arrays of them."""
    x_m, y_m = np.array([(one.x_m, one.stacks_y_m) for one in blocks])[block].T
    return x_m + (row - (blocks[0].rows + 1) / 2) * YARD_ROW_PITCH_M, y_m + bay * (YARD_BAY_PITCH_M / 4)


STOCK = columns(
    ("block", "i2"),
    ("bay", "i2"),  # This and the next two: where it stands at the start or, if it `arrives`, where it is set down.
    ("row", "i1"),
    ("tier", "i1"),
    ("length_ft", "i1"),
    ("arrives", "?"),  # It comes off a ship.
    ("leaves", "?"),  # It goes on a ship.
)


@dataclass(frozen=True, eq=False)
class Stock:
    """A box is known by its row in `boxes`. Those that a file or the work names come first."""

    boxes: NDArray[np.void]  # STOCK
    names: tuple[str, ...]
    is_physical: bool = True  # If not, boxes share places, as generated cargo may in a study of throughput.

    def place(self, box: int) -> YardPlace:
        return YardPlace(*self.boxes.item(box)[1:4])

    def name(self, box: int, blocks: Sequence[str]) -> str:
        """A box that nothing names is called after its first place, as in B1-06-03-2."""
        if box < len(self.names):
            return self.names[box]
        block, bay, row, tier = self.boxes.item(box)[:4]
        return f"{blocks[block]}-{bay:02}-{row:02}-{tier}"

    def stayers(self, blocks: Sequence[Block]) -> NDArray[np.int8]:
        """[block, 40 ft bay, row]: how high the boxes that are never moved to or from a ship stand at the start."""
        heights = np.zeros((len(blocks), blocks[0].bays, blocks[0].rows), np.int8)
        staying = self.boxes[~(self.boxes["arrives"] | self.boxes["leaves"])]
        np.maximum.at(heights, (staying["block"], (staying["bay"] - 1) // 4, staying["row"] - 1), staying["tier"])
        return heights

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Stock)
            and (self.names, self.is_physical) == (other.names, other.is_physical)
            and np.array_equal(self.boxes, other.boxes)
        )
