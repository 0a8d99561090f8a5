"""Reads one row of a load list: its box, its place in the yard and its crane."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from layouts.base.errors import InputError, did_you_mean, name_range
from layouts.base.names import NameMatcher, box_number, distinct_names, folded
from layouts.formats.box_sizes import size_ft
from layouts.formats.list_columns import ANY_CRANE_WORDS, NOT_GIVEN
from layouts.formats.move_kinds import DISCHARGE, LOAD
from layouts.formats.tables.columns import quoted
from layouts.formats.tables.reading import Table
from layouts.formats.yard_bays import covered_slots
from layouts.formats.yard_positions import PositionReader, YardPosition, is_elsewhere, named_block

POSITION = ("bay", "row", "tier")
# "1.000" and "1,000" are left out, as each may be one or a thousand.
_NUMBER = re.compile(r"\+?[0-9]{1,6}(?:[.,][0-9]{1,2}|(?:[.,][0-9]{1,15})?e\+?0?[0-5])?")


@dataclass(frozen=True, slots=True)
class LoadRow:
    """One box. Its block and crane are spelt as the terminal spells them, and `place` is its row in the file."""

    container: str
    block: str
    bay: int | None
    row: int | None
    tier: int | None
    quay_crane: str | None
    place: str
    size_ft: int | None = None  # 20, 40 or 45, where the list says
    twenty_foot_bay: int | None = None  # the bay as it is listed, where the yard counts in 20 ft steps
    ship: str = ""  # that the box leaves on, where the list says
    voyage: str = ""

    @property
    def slots(self) -> tuple[int, ...]:
        """The places along the block that the box takes up, which no other in its row and tier may share."""
        return covered_slots(self.twenty_foot_bay) if self.twenty_foot_bay else (self.bay or 0,)


class RowReader:
    def __init__(
        self,
        table: Table,
        loads: Sequence[int],
        discharges: Sequence[int],
        blocks: Sequence[str] | None,
        quay_cranes: Sequence[str] | None,
    ) -> None:
        def moved(field: str) -> list[str]:
            return [table.cells[field][index] for index in (*loads, *discharges)] if field in table.cells else []

        self.table = table
        self.in_block = PositionReader(moved("block"), blocks)
        self.in_position = PositionReader(moved("position"), blocks, needs_block=False)
        self.elsewhere = self._outside_the_yard(loads, blocks)
        if blocks is None:
            texts = table.cells["block"]
            placed = [index for index in loads if index not in self.elsewhere]
            placed += [index for index in discharges if not _is_outside_the_yard(texts[index])]
            in_yard = (self.in_block.read(texts[index]) for index in placed)
            blocks = distinct_names(position.block for position in in_yard if position)
        if quay_cranes is None:
            quay_cranes = distinct_names(text for text in moved("quay_crane") if folded(text) not in ANY_CRANE_WORDS)
        self.blocks, self.quay_cranes = tuple(blocks), tuple(quay_cranes)
        self.block_names, self.crane_names = NameMatcher(blocks), NameMatcher(quay_cranes)
        self.first_index: dict[tuple[str, str], int] = {}  # by the move and the box
        self.unknown_blocks: list[int] = []
        self.has_lettered_rows = False

    def read(self, index: int) -> LoadRow:
        cells = self._cells(index)
        container = self._container(cells["container"], index, LOAD)
        block = self._block(cells["block"], container)
        bay, row, tier = (self._position(field, cells[field]) for field in POSITION)
        self.has_lettered_rows |= row is not None and cells["row"].isalpha()
        crane = self._crane(cells.get("quay_crane", ""))
        return LoadRow(container, block, bay, row, tier, crane, self.table.place(index), size_ft(cells.get("size", "")))

    def read_discharge(self, index: int) -> LoadRow:
        """Its position is only a wish, and is often still that in the ship, so no fault is found with it."""
        cells = self._cells(index)
        container, block = self._container(cells["container"], index, DISCHARGE), self.block_names.match(cells["block"])
        if not block and not _is_outside_the_yard(self.table.cells["block"][index]):
            self.unknown_blocks.append(index)
        bay, row, tier = (_whole_number(field, cells[field]) if block else None for field in POSITION)
        crane, size = self._crane(cells.get("quay_crane", "")), size_ft(cells.get("size", ""))
        return LoadRow(container, block or "", bay, row, tier, crane, self.table.place(index), size)

    def read_others(self, indices: Sequence[int]) -> dict[int, LoadRow]:
        """The boxes that only stand in the yard, by row. Each counts once, and no fault is found with it."""
        named, rows = {name for _, name in self.first_index}, {}
        for index in indices:
            cells = self._cells(index)
            container, block = box_number(cells["container"]), self.block_names.match(cells["block"])
            if container and folded(container) not in named and (block or not _is_outside_the_yard(cells["block"])):
                named.add(folded(container))
                bay, row, tier = (_whole_number(field, cells[field]) for field in POSITION)
                place, size = self.table.place(index), size_ft(cells.get("size", ""))
                rows[index] = LoadRow(container, block or cells["block"], bay, row, tier, None, place, size)
        return rows

    def notices(self) -> list[str]:
        notices = []
        if self.elsewhere:
            first = self.table.numbers[min(self.elsewhere)]
            notices.append(
                f"left out the boxes that are not in the yard: {len(self.elsewhere):,}, from row {first} on."
            )
        if self.unknown_blocks:
            first = self.unknown_blocks[0]
            notices.append(
                f"discharges whose block the terminal lacks go to another: {len(self.unknown_blocks):,}, "
                f"from {quoted(self.table.cells['block'][first])} in row {self.table.numbers[first]} on."
            )
        for reader in (self.in_block, self.in_position):
            if reader.example:
                other = f", though it could be {reader.other_reading}" if reader.other_reading else ""
                notices.append(
                    f"the position {quoted(reader.example)} is read as {reader.read(reader.example)}{other}. "
                    "If that is wrong, put hyphens between the four parts."
                )
        if self.has_lettered_rows:
            notices.append("yard rows given as letters are read as A = 1, B = 2 and so on.")
        return notices

    def _outside_the_yard(self, loads: Sequence[int], blocks: Sequence[str] | None) -> set[int]:
        """An inventory, which names ships, also lists boxes that have yet to come in, or are loaded already."""
        if "ship" not in self.table.cells:
            return set()
        cells = self.table.cells["block"]
        outside = {
            index
            for index in loads
            if _is_outside_the_yard(cells[index]) and not (blocks and self.in_block.read(cells[index]))
        }
        return outside if len(outside) < len(loads) else set()

    def _cells(self, index: int) -> dict[str, str]:
        """The row's cells, with a position in one cell taken apart. A part that has a column of its own keeps that."""
        cells = {field: column[index] for field, column in self.table.cells.items()}
        listed = self.in_block.read(cells["block"]) or YardPosition(named_block(cells["block"]))
        if not listed.bay and "position" in cells and (beside := self.in_position.read(cells["position"])):
            match = self.block_names.match
            if not beside.block or match(beside.block) == match(listed.block):
                listed = beside._replace(block=listed.block)
        parts = {field: cells.get(field) or getattr(listed, field) for field in POSITION}
        return cells | parts | {"block": listed.block}

    def _container(self, text: str, index: int, move: str) -> str:
        if not text:
            raise InputError("there is no container number. Fill it in, or remove the row.")
        container = box_number(text)
        if (first := self.first_index.setdefault((move, folded(container)), index)) != index:
            raise InputError(
                f"box {quoted(container)} is listed twice, first in row {self.table.numbers[first]}. "
                "Remove one of the rows."
            )
        return container

    def _block(self, text: str, container: str) -> str:
        if block := self.block_names.match(text):
            return block
        known = f"this terminal has {name_range(self.blocks)}."
        if not text:
            raise InputError(f"box {quoted(container)} has no block; {known} Fill it in, or remove the row.")
        if self.in_block.example and len(text) == len(self.in_block.example):
            known += f" Nor is it a position in one of them, as {quoted(self.in_block.example)} is."
        raise InputError(f"there is no block {quoted(text)}; {known}{_remedy(text, self.blocks, 'blocks')}")

    def _crane(self, text: str) -> str | None:
        crane = self.crane_names.match(text)
        if crane or not text or folded(text) in ANY_CRANE_WORDS:
            return crane
        raise InputError(
            f"there is no quay crane {quoted(text)}; this terminal has {name_range(self.quay_cranes)}."
            + _remedy(text, self.quay_cranes, "cranes")
            + " To let any crane take any box, pass --column quay_crane=."
        )

    def _position(self, field: str, text: str) -> int | None:
        if not text:
            return None
        if (number := _whole_number(field, text)) is not None or folded(text) in NOT_GIVEN:
            return number
        raise InputError(
            f"the yard {field} is {quoted(text)}. Give a whole number or leave it empty, "
            f"or pass --column {field}= to ignore the column."
        )


def _is_outside_the_yard(block: str) -> bool:
    return not block or folded(block) in NOT_GIVEN or is_elsewhere(block)


@lru_cache(maxsize=1024)
def _whole_number(field: str, text: str) -> int | None:
    plain = folded(text)
    if _NUMBER.fullmatch(plain) and (number := float(plain.replace(",", "."))).is_integer():
        return int(number)
    return ord(plain) - ord("a") + 1 if field == "row" and re.fullmatch("[a-z]", plain) else None


@lru_cache(maxsize=32)
def _remedy(text: str, names: tuple[str, ...], things: str) -> str:
    # "B9" is as near to B1 as to B4, so a name that differs only in its number gets no suggestion.
    stem = folded(text).rstrip("0123456789")
    others = [name for name in names if folded(name).rstrip("0123456789") != stem]
    return f"{did_you_mean(text[:60], others)} Change the list, or the {things} in the scenario."
