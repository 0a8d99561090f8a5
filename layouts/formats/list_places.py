"""Each row's place in the yard, from whichever columns of a list give it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from layouts.base.names import NameMatcher, distinct_names, folded
from layouts.formats.list_columns import NOT_GIVEN
from layouts.formats.place_numbers import as_typed, is_date, place_number, row_of_a
from layouts.formats.tables.columns import column_flag, quoted
from layouts.formats.tables.reading import Table
from layouts.formats.yard_positions import PositionReader, YardPosition, is_elsewhere

POSITION = ("bay", "row", "tier")
_AS_DATE = (
    "a spreadsheet has turned it into a date, whose order of bay, row and tier is lost. "
    "Export the list again, and open that column as text"
)


@dataclass(frozen=True, slots=True)
class Unread:
    """A cell that was meant to give a place, and why it does not."""

    field: str
    text: str
    reason: str


@dataclass(frozen=True, slots=True)
class Place:
    """`block` is empty if the list gives none. It is as the list spells it if the terminal lacks it."""

    block: str = ""
    bay: int | None = None
    row: int | None = None
    tier: int | None = None
    is_in_terminal: bool = False
    unread: Unread | None = None


class ListPlaces:
    """`work` are the rows of this call, and `others` those of the boxes that only stand in the yard."""

    def __init__(self, table: Table, work: Sequence[int], others: Sequence[int], blocks: Sequence[str] | None) -> None:
        self._table = table
        self._cells = {field: _given(table, field, blocks or ()) for field in ("block", "position", *POSITION)}
        self._block_field = "block" if any(self._cells["block"]) else "position"
        if self._block_field == "position":
            self._cells["block"], self._cells["position"] = self._cells["position"], self._cells["block"]
        texts, beside, rows = self._cells["block"], self._cells["position"], [*work, *others]
        own, more = ([texts[index] for index in some if not is_elsewhere(texts[index])] for some in (work, others))
        self._in_any_block = PositionReader(own, None, more=more)
        named = _distinct_blocks(one.block for one in map(self._in_any_block.read, own + more) if one)
        self.blocks = tuple(named if blocks is None else blocks)
        self._names, self._named = NameMatcher(self.blocks), set(named)
        self._in_block = PositionReader((texts[row] for row in work), self.blocks, more=more)
        self._in_position = PositionReader(
            (beside[row] for row in work), self.blocks, more=(beside[row] for row in others), needs_block=False
        )
        self._written = {index: self._as_written(index) for index in rows}
        self._positions = [position for position, _ in self._written.values()]
        self._row_a = row_of_a([(position.block, position.row) for position in self._positions])

    def read(self, index: int) -> Place:
        written, unread = self._written[index]
        if not written.block:
            return Place(unread=unread)
        bay, row, tier = numbers = [place_number(field, getattr(written, field), self._row_a) for field in POSITION]
        for field, text, number in zip(POSITION, written[1:], numbers, strict=True):
            if text and number is None:
                unread = Unread(field, text, _AS_DATE if is_date(text) else "it is not a whole number")
        block = self._block(written.block)
        place = Place(block or written.block, bay, row, tier, bool(block), unread)
        if block:
            return place
        text, reason = self._cells["block"][index], f"this terminal has no block {quoted(written.block)}"
        return replace(place, unread=Unread(self._block_field, text, reason))

    def is_outside_the_yard(self, index: int) -> bool:
        text = self._cells["block"][index]
        return not text or (is_elsewhere(text) and not self._in_block.read(text))

    def notices(self) -> list[str]:
        """How the cells were read, where that was not plain."""
        notices = []
        for reader in (self._in_block, self._in_position):
            if reader.example:
                other = f", though it could be {reader.other_reading}" if reader.other_reading else ""
                notices.append(
                    f"the position {quoted(reader.example)} is read as {reader.read(reader.example)}{other}. "
                    "If that is wrong, put hyphens between the four parts."
                )
        if any(one.row.isalpha() and place_number("row", one.row) for one in self._positions):
            why = ", since the list also has rows 1 to 9" * (self._row_a > 1)
            notices.append(
                f"yard rows given as letters are read as A = {self._row_a}, B = {self._row_a + 1} and so on{why}."
            )
        if any(one.bay[:1].isalpha() and place_number("bay", one.bay) for one in self._positions):
            notices.append("yard bays that begin with a letter are read as A2 = 102, B0 = 110 and so on.")
        if not self._table.cells.keys() & {"block", "position"}:
            notices.append(
                f"no column gives the boxes' blocks, so their places are drawn. If one does, pass "
                f"{column_flag('block')}HEADER."
            )
        return notices

    def _as_written(self, index: int) -> tuple[YardPosition, Unread | None]:
        """A part that has a column of its own keeps that."""
        cells = {field: column[index] for field, column in self._cells.items()}
        text, beside, unread = cells["block"], cells["position"], None
        if not text:
            given = [Unread(field, cell, "its row gives no block") for field, cell in cells.items() if cell]
            return YardPosition(""), next(iter(given), None)
        listed = self._in_block.read(text) or (None if is_elsewhere(text) else self._in_any_block.read(text))
        if not listed:
            return YardPosition(""), Unread(self._block_field, text, _why_not(text, self._in_block))
        if beside and not listed.bay and folded(beside) != folded(text):
            position = self._in_position.read(beside)
            if position and (not position.block or self._block(position.block) == self._block(listed.block)):
                listed = position._replace(block=listed.block)
            elif position:
                unread = Unread("position", beside, f"its row gives another block, {quoted(listed.block)}")
            elif not cells["bay"]:
                unread = Unread("position", beside, _why_not(beside, self._in_position))
        return YardPosition(listed.block, *(cells[field] or getattr(listed, field) for field in POSITION)), unread

    def _block(self, text: str) -> str | None:
        """Punctuation makes no difference, unless the list has both names, as it may have 1A and *1A."""
        block = self._names.match(text)
        return None if block in self._named and _mark(text) != _mark(block or "") else block


def _given(table: Table, field: str, blocks: Sequence[str]) -> list[str]:
    cells = table.cells.get(field) or [""] * len(table.numbers)
    meant = {text: "" if folded(text) in NOT_GIVEN else as_typed(text) for text in set(cells).difference(blocks)}
    return [meant.get(text, text) for text in cells]


def _mark(name: str) -> str:
    return "" if name[:1].isalnum() else name[:1]


def _distinct_blocks(names: Iterable[str]) -> list[str]:
    spelt = list(dict.fromkeys(names))
    marks = dict.fromkeys(map(_mark, spelt))
    return [name for mark in marks for name in distinct_names(name for name in spelt if _mark(name) == mark)]


def _why_not(text: str, reader: PositionReader) -> str:
    if is_date(text):
        return _AS_DATE
    if reader.example:
        return f"it is not written like {quoted(reader.example)}"
    return 'it is not a block, a bay, a row and a tier, as "A1-02-03-1" is'
