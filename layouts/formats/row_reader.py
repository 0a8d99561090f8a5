"""Reads one row of a load list: its box, its place in the yard and its crane."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from layouts.base.errors import InputError, did_you_mean, name_range
from layouts.base.names import NameMatcher, box_number, distinct_names, folded, is_box_number
from layouts.formats.box_sizes import size_ft
from layouts.formats.list_columns import ANY_CRANE_WORDS
from layouts.formats.list_places import POSITION, ListPlaces, Place, Unread
from layouts.formats.move_kinds import DISCHARGE, LOAD
from layouts.formats.stowed_boxes import odd_bays_of
from layouts.formats.tables.columns import quoted
from layouts.formats.tables.reading import Table

# Wrong blocks or numbers are strays, and refuse nothing, up to these shares of the list and of its loads.
_STRAYS_IN_LIST, _STRAYS_IN_LOADS = 0.02, 0.2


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
    on_ship: int | None = None  # the number of the scenario's ship that this move is bound to

    @property
    def slots(self) -> tuple[int, ...]:
        """The places along the block that the box takes up, which no other in its row and tier may share."""
        return odd_bays_of(self.twenty_foot_bay) if self.twenty_foot_bay else (self.bay or 0,)


class RowReader:
    def __init__(
        self,
        table: Table,
        loads: Sequence[int],
        discharges: Sequence[int],
        others: Sequence[int],
        blocks: Sequence[str] | None,
        quay_cranes: Sequence[str] | None,
    ) -> None:
        self.table = table
        self.places = ListPlaces(table, [*loads, *discharges], others, blocks)
        # An inventory, which names ships, also lists boxes that have yet to come in, or are loaded already.
        outside = set(filter(self.places.is_outside_the_yard, loads)) if "ship" in table.cells else set()
        self.elsewhere = outside if len(outside) < len(loads) else set()
        self.load_places = {index: self.places.read(index) for index in loads if index not in self.elsewhere}
        self.has_blocks = any(place.block for place in self.load_places.values())
        wrong = sum(map(self._is_wrong, self.load_places))
        self.forgives = wrong <= min(_STRAYS_IN_LIST * len(table.numbers), _STRAYS_IN_LOADS * len(loads))
        if quay_cranes is None:
            texts = (self._cell("quay_crane", index) for index in (*loads, *discharges))
            quay_cranes = distinct_names(text for text in texts if folded(text) not in ANY_CRANE_WORDS)
        self.quay_cranes, self.crane_names = tuple(quay_cranes), NameMatcher(quay_cranes)
        self.first_index: dict[tuple[str, str], int] = {}  # by the move and the box
        self.unknown_blocks: list[int] = []
        self.others_beyond: list[int] = []  # in blocks that the terminal lacks
        self.unread: dict[int, Unread] = {}

    def read(self, index: int) -> LoadRow:
        container, place = self._container(self._cell("container", index), index, LOAD), self.load_places[index]
        if self._is_wrong(index) and not self.forgives:
            raise InputError(self._refusal(container, place))
        place = place if place.is_in_terminal else Place(unread=place.unread)
        return self._row(index, container, place, self._crane(self._cell("quay_crane", index)))

    def read_discharge(self, index: int) -> LoadRow:
        """Its position is only a wish, and is often still that in the ship, so no fault is found with it."""
        container, place = self._container(self._cell("container", index), index, DISCHARGE), self.places.read(index)
        if not place.is_in_terminal:
            place = Place()
            if not self.places.is_outside_the_yard(index):
                self.unknown_blocks.append(index)
        return self._row(index, container, place, self._crane(self._cell("quay_crane", index)))

    def read_others(self, indices: Sequence[int]) -> dict[int, LoadRow]:
        """The boxes that only stand in the yard, by row. Each counts once, and no fault is found with it."""
        named, rows = {name for _, name in self.first_index}, {}
        for index in indices:
            container = box_number(self._cell("container", index))
            if not container or folded(container) in named or self.places.is_outside_the_yard(index):
                continue
            named.add(folded(container))
            place = self.places.read(index)
            if place.block and not place.is_in_terminal:
                place = replace(place, unread=None)
                self.others_beyond.append(index)
            rows[index] = self._row(index, container, place, None)
        return rows

    def notices(self) -> list[str]:
        notices = []
        if self.elsewhere:
            first = self.table.numbers[min(self.elsewhere)]
            notices.append(
                f"left out the boxes that are not in the yard: {len(self.elsewhere):,}, from row {first} on."
            )
        for indices, which in (
            (self.unknown_blocks, "discharges whose block the terminal lacks go to another"),
            (self.others_beyond, "boxes that are not for this call stand in blocks that the terminal lacks"),
        ):
            if indices:
                text = self._cell("block", indices[0]) or self._cell("position", indices[0])
                notices.append(
                    f"{which}: {len(indices):,}, from {quoted(text)} in row {self.table.numbers[indices[0]]} on."
                )
        if self.unread:
            index, unread = next(iter(self.unread.items()))
            notices.append(
                f"positions that could not be read ({len(self.unread):,}) are drawn. One is {quoted(unread.text)} in "
                f"row {self.table.numbers[index]}, under {quoted(self.table.headers[unread.field])}: {unread.reason}."
            )
        return notices + self.places.notices()

    def _cell(self, field: str, index: int) -> str:
        return self.table.cells[field][index] if field in self.table.cells else ""

    def _row(self, index: int, container: str, place: Place, crane: str | None) -> LoadRow:
        if place.unread:
            self.unread[index] = place.unread
        where, size = self.table.place(index), size_ft(self._cell("size", index))
        return LoadRow(container, place.block, place.bay, place.row, place.tier, crane, where, size)

    def _is_wrong(self, index: int) -> bool:
        """Whether a load's row hints at the wrong terminal or the wrong column, or may be no box at all."""
        place = self.load_places[index]
        if place.block:
            return not place.is_in_terminal or bool(place.unread and place.unread.field in POSITION)
        return self.has_blocks and not place.unread and not is_box_number(self._cell("container", index))

    def _refusal(self, container: str, place: Place) -> str:
        known = f"this terminal has {name_range(self.places.blocks)}."
        if not place.unread:
            return f"box {quoted(container)} has no block; {known} Fill it in, or remove the row."
        if not place.is_in_terminal:
            return (
                f"there is no block {quoted(place.block)}; {known}{_remedy(place.block, self.places.blocks, 'blocks')}"
            )
        field = place.unread.field
        return (
            f"the yard {field} is {quoted(place.unread.text)}: {place.unread.reason}. "
            f"Correct it or leave it empty, or pass --column {field}= to ignore the column."
        )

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

    def _crane(self, text: str) -> str | None:
        crane = self.crane_names.match(text)
        if crane or not text or folded(text) in ANY_CRANE_WORDS:
            return crane
        raise InputError(
            f"there is no quay crane {quoted(text)}; this terminal has {name_range(self.quay_cranes)}."
            + _remedy(text, self.quay_cranes, "cranes")
            + " To let any crane take any box, pass --column quay_crane=."
        )


@lru_cache(maxsize=32)
def _remedy(text: str, names: tuple[str, ...], things: str) -> str:
    # "B9" is as near to B1 as to B4, so a name that differs only in its number gets no suggestion.
    stem = folded(text).rstrip("0123456789")
    others = [name for name in names if folded(name).rstrip("0123456789") != stem]
    return f"{did_you_mean(text[:60], others)} Change the list, or the {things} in the scenario."
