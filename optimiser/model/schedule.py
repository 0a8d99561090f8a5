"""A schedule, and the error for one that cannot be carried out."""

import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from layouts.base.errors import InputError

_PROBLEMS_IN_A_MESSAGE = 20

NO_AGV = ""  # That of a hatch cover.
ORDERS = ("quay_order", "yard_order")


class Reshuffle(NamedTuple):
    """An ARMG moves a box to another stack of its block, just `before` it begins that lift."""

    container: str
    to_bay: int  # in 20 ft steps
    to_row: int
    to_tier: int
    before: str


@dataclass(frozen=True, slots=True)
class Schedule:
    """The lifts in the order of the main trolleys, with the AGV and the quay crane of each.

    `quay_order` has a number for each row, by which the portal trolleys and the AGVs work, and `yard_order` one for
    the ARMGs. Where one is None, and between equal numbers, the rows' order serves. A hatch cover's AGV is "".
    The `reshuffles` that it needs and lacks are put in when it is timed or played.
    """

    containers: tuple[str, ...]
    agvs: tuple[str, ...]
    quay_cranes: tuple[str, ...]
    quay_order: tuple[float, ...] | None = None
    yard_order: tuple[float, ...] | None = None
    reshuffles: tuple[Reshuffle, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "reshuffles", tuple(map(_checked, self.reshuffles)))
        for field in ("containers", "agvs", "quay_cranes"):
            object.__setattr__(self, field, tuple(map(str, getattr(self, field))))
        if not len(self.containers) == len(self.agvs) == len(self.quay_cranes):
            raise InputError(
                f"the schedule has {len(self.containers)} boxes, {len(self.agvs)} AGVs and "
                f"{len(self.quay_cranes)} quay cranes. Give one AGV and one crane for each box."
            )
        for field in ORDERS:
            if (numbers := getattr(self, field)) is not None:
                object.__setattr__(self, field, _order_numbers(field, numbers, len(self.containers)))

    def __len__(self) -> int:
        return len(self.containers)

    @property
    def has_one_order(self) -> bool:
        """Whether every machine works in the rows' order."""
        orders = (self.quay_order or (), self.yard_order or ())
        return all(one <= other for numbers in orders for one, other in itertools.pairwise(numbers))


def _checked(given: Reshuffle) -> Reshuffle:
    try:
        container, *goal, before = given
        bay, row, tier = map(operator.index, goal)
    except (TypeError, ValueError):
        raise InputError(
            f"the schedule has the reshuffle {given!r}. Give a box, whole numbers for the bay, row and tier that it "
            "goes to, and the lift that it comes before."
        ) from None
    return Reshuffle(str(container), bay, row, tier, str(before))


def _order_numbers(field: str, given: Sequence[float], rows: int) -> tuple[float, ...]:
    try:
        numbers = [float(number) for number in given]
    except (TypeError, ValueError, OverflowError):
        numbers = [math.nan]
    if len(numbers) != rows or not all(map(math.isfinite, numbers)):
        raise InputError(f"the schedule's {field} is not {rows} numbers. Give one for each row, or None.")
    return tuple(int(number) if number.is_integer() else number for number in numbers)


class InvalidSchedule(InputError):
    """A schedule that cannot be carried out. `problems` has all that is wrong with it."""

    def __init__(self, problems: Sequence[str]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        more = len(self.problems) - _PROBLEMS_IN_A_MESSAGE
        return "\n".join(self.problems[:_PROBLEMS_IN_A_MESSAGE]) + (f"\n... and {more:,} more." if more > 0 else "")


def numbered(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}
