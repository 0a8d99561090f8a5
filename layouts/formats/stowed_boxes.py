"""Boxes in a ship's cells, and the order in which they can be loaded."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from layouts.base.errors import InputError

# Deck tiers start at about 80, or at about 70 on ships with very high stacks. The deepest holds end near 24.
FIRST_DECK_TIER = 50
_CELL_NAME = "CELL"

ShipStack = tuple[int, int, bool]
"""An odd bay, a row, and whether it is on deck."""


@dataclass(frozen=True, slots=True)
class StowedBox:
    """A box in its cell. `load` is false for one that is already aboard. A port that is not given is empty."""

    container: str
    bay: int
    row: int
    tier: int
    length_ft: int
    load: bool
    load_port: str = ""
    discharge_port: str = ""
    bundled: tuple[str, ...] = ()  # the numbers of the other units in its cell, which are lifted with it

    @property
    def cell(self) -> str:
        return cell_number(self.bay, self.row, self.tier)

    @property
    def is_open(self) -> bool:
        """Whether the plan gives only the cell, and leaves the choice of a box to the terminal."""
        return self.container.startswith(_CELL_NAME) and self.container.removeprefix(_CELL_NAME).isdigit()

    @property
    def name_by_cell(self) -> str:
        return self.container if self.is_open else cell_name(self.bay, self.row, self.tier)

    @property
    def on_deck(self) -> bool:
        return self.tier >= FIRST_DECK_TIER

    @property
    def numbers(self) -> list[str]:
        """All that it is known by, in one spelling. A box with no number has none."""
        own = () if self.is_open else (self.container,)
        return [bare_number(number) for number in (*own, *self.bundled) if number]

    @property
    def odd_bays(self) -> tuple[int, ...]:
        return odd_bays_of(self.bay)

    @property
    def stacks(self) -> list[ShipStack]:
        """Those that it is part of: two, for a 40 ft box."""
        return [(bay, self.row, self.on_deck) for bay in self.odd_bays]


def bare_number(container: str) -> str:
    """A box number without the spaces and hyphens that people type into it."""
    return "".join(filter(str.isalnum, container)).upper()


def cell_number(bay: int, row: int, tier: int) -> str:
    return f"{bay:03}{row:02}{tier:02}"


def forty_foot_bays(boxes: Sequence[StowedBox]) -> dict[int, int]:
    """For each bay of the plan, the even bay that it is part of. A lone 20 ft bay breaks the usual 2, 6, 10."""
    even = {box.bay for box in boxes if box.bay % 2 == 0}
    bays = {bay: bay for bay in even}
    for bay in sorted({bay for box in boxes for bay in box.odd_bays}):
        pairs = sorted((bay - 1, bay + 1), key=lambda one: one % 4 != 2)
        bays[bay] = max(pairs, key=lambda one: (one in even, all(abs(one - other) >= 4 for other in even)))
        even.add(bays[bay])
    return bays


def hold_rows(boxes: Iterable[StowedBox], bays: dict[int, int]) -> set[tuple[int, int]]:
    """Each 40 ft bay and row in whose hold one of the boxes lies."""
    return {(bays[bay], box.row) for box in boxes if not box.on_deck for bay in box.odd_bays}


def cell_name(bay: int, row: int, tier: int) -> str:
    """What a box with no number is called."""
    return _CELL_NAME + cell_number(bay, row, tier)


def odd_bays_of(bay: int) -> tuple[int, ...]:
    """The 20 ft bays that a box in this bay fills: an even bay spans the two odd ones beside it."""
    return (bay,) if bay % 2 else (bay - 1, bay + 1)


def loads_after(boxes: Sequence[StowedBox]) -> tuple[tuple[int, ...], ...]:
    """For each box, the indices of the boxes to load that must precede it, less those that others imply.

    A box follows those beneath it. One on deck also follows the whole hold of its bays, as the hatch must be shut.
    """
    beneath: list[set[int]] = [set() for _ in boxes]
    hold: dict[int, list[int]] = defaultdict(list)
    for (bay, _), stack in stacks_of(boxes).items():
        loads = [index for index in stack if boxes[index].load]
        for lower, upper in pairwise(loads):
            if boxes[lower].on_deck == boxes[upper].on_deck:
                beneath[upper].add(lower)
        hold[bay] += [index for index in loads if not boxes[index].on_deck][-1:]
    after = []
    for box, lower_boxes in zip(boxes, beneath, strict=True):
        earlier = _uppermost(boxes, lower_boxes)
        if box.load and box.on_deck:
            shut = {bay for lower in lower_boxes for bay in boxes[lower].odd_bays}
            earlier += _uppermost(boxes, {top for bay in box.odd_bays if bay not in shut for top in hold[bay]})
        after.append(tuple(sorted(earlier)))
    return tuple(after)


def buried_loads(boxes: Sequence[StowedBox]) -> list[tuple[StowedBox, StowedBox]]:
    """Each box to load that lies beneath one already aboard, with that box."""
    covers: dict[int, int] = {}
    for stack in stacks_of(boxes).values():
        cover = None
        for index in reversed(stack):
            if not boxes[index].load:
                cover = index
            elif cover is not None:
                covers.setdefault(index, cover)
    return [(boxes[index], boxes[cover]) for index, cover in sorted(covers.items())]


def stacks_of(boxes: Sequence[StowedBox]) -> dict[tuple[int, int], list[int]]:
    """The boxes in each odd bay and row, from the bottom up. Two in one place are refused."""
    stacks: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index in sorted(range(len(boxes)), key=lambda index: boxes[index].tier):
        box = boxes[index]
        for bay in box.odd_bays:
            stack = stacks[bay, box.row]
            if stack and (other := boxes[stack[-1]]).tier == box.tier:
                raise InputError(
                    f'box "{other.container}" in cell {other.cell} and box "{box.container}" in cell {box.cell} '
                    "take the same place in the ship. Move one, or take it out of the plan."
                )
            stack.append(index)
    return stacks


def _uppermost(boxes: Sequence[StowedBox], indices: Iterable[int]) -> list[int]:
    """Those of the boxes that have none of the others above them."""
    covered: set[tuple[int, int]] = set()
    uppermost = []
    for index in sorted(indices, key=lambda index: -boxes[index].tier):
        places = {(bay, boxes[index].row) for bay in boxes[index].odd_bays}
        if not places & covered:
            uppermost.append(index)
        covered |= places
    return uppermost
