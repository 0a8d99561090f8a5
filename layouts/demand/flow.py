"""The flow of boxes: how and when each comes to the yard, and leaves it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError
from layouts.base.limits import MAX_STOCK
from layouts.demand.calls import Timetable

TRUCK = -1
IN_YARD = -2
"""A box that comes so is there from the start. One that leaves so waits for a ship after the timetable's last."""

FLOW_BOX = np.dtype(
    [
        ("number", "i8"),  # its own in this flow
        ("size_ft", "i1"),
        ("comes_by", "i2"),  # the index of a call, TRUCK or IN_YARD
        ("comes_s", "f8"),  # the arrival of its ship or truck, which is below 0 for a box that is there from the start
        ("leaves_by", "i2"),
        ("leaves_s", "f8"),
        # Which of its call's discharges and loads it is, in the order of her cargo files if she has any; else -1.
        ("discharge", "i4"),
        ("load", "i4"),
    ]
)


@dataclass(frozen=True, eq=False)
class Flow:
    timetable: Timetable
    boxes: NDArray[np.void]  # FLOW_BOX
    notices: tuple[str, ...] = ()  # beside the timetable's

    def __post_init__(self) -> None:
        self.boxes.flags.writeable = False

    def discharges(self, call: int) -> NDArray[np.void]:
        return np.sort(self.boxes[self.boxes["comes_by"] == call], order="discharge")

    def loads(self, call: int) -> NDArray[np.void]:
        return np.sort(self.boxes[self.boxes["leaves_by"] == call], order="load")


def box_name(number: int) -> str:
    return f"BOX{number:07}"


def most_teu(flow: Flow) -> int:
    """The most that the yard holds if no ship waits, and each has discharged before she loads. 45 ft are 2 TEU."""
    return _peak(flow.boxes, np.where(flow.boxes["size_ft"] == 20, 1, 2))


def check_stock(boxes: NDArray[np.void], source: str) -> None:
    refuse_stock(_peak(boxes, np.ones(len(boxes), np.int64)), source)


def refuse_stock(count: int, source: str) -> None:
    if count > MAX_STOCK:
        raise InputError(
            f"{source} puts {count:,} boxes in the yard at once; the limit is {MAX_STOCK:,}. "
            "Shorten the dwells, or give the ships less work."
        )


def _peak(boxes: NDArray[np.void], weights: NDArray[np.int64]) -> int:
    # A box that comes too late for its ship is left behind.
    stays = (boxes["leaves_by"] == IN_YARD) | ((boxes["leaves_by"] >= 0) & (boxes["leaves_s"] < boxes["comes_s"]))
    leaves_s = np.where(stays, np.inf, np.maximum(boxes["leaves_s"], boxes["comes_s"]))
    order = np.argsort(np.concatenate([boxes["comes_s"], leaves_s]), kind="stable")
    return int(np.concatenate([weights, -weights])[order].cumsum().max(initial=0))
