"""A yard position that is written in one cell, such as "A1-02-03-1", "A10020301" or "4118A1"."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from layouts.base.names import NameMatcher
from layouts.formats.place_numbers import as_typed, is_date, place_number
from layouts.scenario.sections import MOST_BAYS, MOST_ROWS, MOST_TIERS

_GAP = "[-./_,: ]"
_ROW = "([0-9]{1,2}|[A-Za-z])"
_SEPARATED = re.compile(rf"(?:(.{{1,40}}?){_GAP}+)?([0-9]{{1,3}}){_GAP}+{_ROW}{_GAP}+([0-9]{{1,2}})")
_LETTERED_BAY = re.compile(rf"(.{{1,40}}?){_GAP}+([A-Na-n][0-9]){_GAP}+{_ROW}{_GAP}+([0-9]{{1,2}})")
# Without its tier, or its row too, a position is hard to tell from a name.
_PARTIAL = re.compile(rf"(.{{1,40}}?){_GAP}([0-9]{{1,3}})(?:{_GAP}{_ROW})?()")
# Navis N4 puts the kind of place first: Y and the yard's name, or a vessel, a truck, a rail car or the community.
_YARD_PREFIX = re.compile(r"Y-[A-Za-z][A-Za-z0-9]+-(?=.{5})")
_ELSEWHERE = re.compile(r"[VTRC]-(?![0-9]{1,3}[-.]\w|[A-N][0-9][-.]\w\w?[-.][0-9]{1,2}$)\w{2}")
# With no terminal, a name such as "01-Sep" is more likely the start of a date.
_BLOCK_NAME = re.compile(r"(?![0-9]+[-./ ][0-9A-Za-z]{2}|0+$).+")
# And "A1011" is more likely a name than a position in block A.
_SHORT_BLOCK = re.compile(r"[0-9]?|\W?..")
# What is left of a position, or a spreadsheet's error.
_NO_NAME = re.compile(rf"[0-9]{{5}}|^[0-9]+{_GAP}[0-9]+{_GAP}[0-9]+$|^[0-9][.,][0-9]+[Ee]\+|^\W+$|^#(?:N/A|.*[!?])$")
_CELL_ON_DECK = re.compile(r"[0-9]{4}[7-9][02468]")
_IN_THOUSANDS = re.compile(r"([1-9][0-9]{0,2}(?:[,.' ][0-9]{3})+)(?:[.,]00?)?")
_TEXTS_COMPARED = 500
# A wrong packing may by chance fit a few cells whose places cannot be true.
_NEARLY_ALL = 0.98


class YardPosition(NamedTuple):
    """Each part as it is written, and empty if it is not."""

    block: str
    bay: str = ""
    row: str = ""
    tier: str = ""

    def __str__(self) -> str:
        parts = [f"{name} {text.lstrip('0')}" for name, text in zip(self._fields[1:], self[1:], strict=True) if text]
        return ", ".join([f"block {self.block}"] * bool(self.block) + parts)

    @property
    def is_possible(self) -> bool:
        """Whether it is whole, and a block could be large enough for it."""
        bay, row, tier = (place_number(field, getattr(self, field)) or 0 for field in self._fields[1:])
        return 1 <= bay <= 4 * MOST_BAYS and (self.row.isalpha() or 1 <= row <= MOST_ROWS) and 1 <= tier <= MOST_TIERS


class _Packing(NamedTuple):
    pattern: re.Pattern[str]
    width: int  # without the block


def _packing(bay: int, row: int, tier: int) -> _Packing:
    """From the characters that each part takes; 0 for a row that is always a letter."""
    parts = [".{0,40}?", "[0-9]{3}" if bay == 3 else "[0-9A-Na-n][0-9]", ("[A-Za-z]", "[0-9A-Za-z]", "[0-9]{2}")[row]]
    pattern = f"{_GAP}?".join(f"({part})" for part in [*parts, f"[0-9]{{{tier}}}"])
    return _Packing(re.compile(pattern), bay + (row or 1) + tier)


# The first is preferred among equals.
_WIDTHS = ((3, 2, 2), (2, 2, 2), (3, 2, 1), (2, 2, 1), (2, 0, 2), (2, 0, 1), (3, 0, 2), (3, 0, 1), (2, 1, 1))
_PACKINGS = tuple(_packing(*widths) for widths in _WIDTHS)
_SHORTEST = _PACKINGS[-1]

_Fits = dict[str, YardPosition]


class PositionReader:
    """Reads the cells of one column. All of them are taken to be packed alike, in the way that fits the most.

    The packing must suit `texts` first. `more` are the column's other cells, which settle what those leave open.
    """

    def __init__(
        self, texts: Iterable[str], blocks: Sequence[str] | None, *, more: Iterable[str] = (), needs_block: bool = True
    ) -> None:
        self._names = frozenset(blocks or ())
        self._blocks = None if blocks is None else NameMatcher(blocks)
        self._needs_block = needs_block
        self._known: dict[str, YardPosition | None] = {}
        samples = _spread(texts), _spread(more)
        packed = [[text for text in sample if not self._written_out(text)] for sample in samples]
        fits = self._best_packings(packed)
        self._packing = next(iter(fits), None)
        self.example = next(iter(fits[self._packing])) if self._packing else None
        """A packed cell, if there is one."""
        readings = dict.fromkeys(str(some[self.example]) for some in fits.values() if self.example in some)
        self.other_reading = next(iter(list(readings)[1:]), None)
        """What else the example could mean, where another packing fits as well."""
        self._block_widths = {len(position.block) for position in next(iter(fits.values()), {}).values()}
        cells = [*samples[0], *samples[1]]
        whole = [position for position in map(self._taken_apart, cells) if position and position.tier]
        self._block_forms = {_form(position.block) for position in whole} if 2 * len(whole) > len(cells) else None

    def read(self, text: str) -> YardPosition | None:
        """None if the text names no block of the terminal or, without one, could not name a block.

        The position may be one that cannot be true.
        """
        if text not in self._known:
            self._known[text] = self._taken_apart(text) or (YardPosition(text) if self._is_new_name(text) else None)
        return self._known[text]

    def _best_packings(self, samples: Sequence[Sequence[str]]) -> dict[_Packing, _Fits]:
        """Those that fit equally well, the likeliest first."""
        fits = {packing: some for packing in _PACKINGS if (some := self._fits(packing, samples))}
        for sample in samples:
            counts = {packing: sum(text in some for text in sample) for packing, some in fits.items()}
            fits = {packing: fits[packing] for packing in fits if counts[packing] >= _NEARLY_ALL * max(counts.values())}
        oddity = {packing: _oddity(list(some.values())) for packing, some in fits.items()}
        best = [packing for packing in fits if oddity[packing] == min(oddity.values())]

        def lost_zeros(packing: _Packing) -> bool:
            return 2 * sum(len(text) < packing.width for text in fits[packing]) > len(fits[packing])

        return {packing: fits[packing] for packing in sorted(best, key=lost_zeros)}

    def _fits(self, packing: _Packing, samples: Sequence[Sequence[str]]) -> _Fits:
        positions = ((text, self._unpacked(text, packing)) for sample in samples for text in sample)
        fits = {text: position for text, position in positions if position and position.is_possible}

        def is_telling(text: str) -> bool:
            if packing is _SHORTEST:  # 020184 is more likely a cell in the ship.
                return fits[text].block in self._names or not _CELL_ON_DECK.fullmatch(text)
            return fits[text].bay.isdigit()  # A letter is more likely the end of the block's name.

        return fits if any(map(is_telling, fits)) else {}

    def _taken_apart(self, text: str) -> YardPosition | None:
        if position := self._written_out(text):
            return position
        position = self._unpacked(text, self._packing) if self._packing else None
        if position and (self._blocks or len(position.block) in self._block_widths or position.is_possible):
            return position
        return None

    def _written_out(self, text: str) -> YardPosition | None:
        if self._blocks and self._needs_block and self._blocks.match(text) and len(text) < 60:
            return YardPosition(text)
        for pattern in (_SEPARATED, _LETTERED_BAY, _PARTIAL):
            for spelling in _spellings(text):
                if (parts := pattern.fullmatch(spelling)) and self._is_block(parts[1] or ""):
                    position = YardPosition(*parts.groups(""))
                    if pattern is not _PARTIAL or self._is_partial(position):
                        return position
        return None

    def _is_partial(self, position: YardPosition) -> bool:
        is_no_name = self._blocks or (position.row and any(map(str.isalpha, position.block)))
        return bool(is_no_name) and int(position.bay) <= 4 * MOST_BAYS

    def _unpacked(self, text: str, packing: _Packing) -> YardPosition | None:
        for spelling in _spellings(text):
            # A spreadsheet takes the leading zeros from a number.
            if spelling.isdigit() and spelling[0] != "0" and len(spelling) >= max(3, packing.width - 2):
                spelling = spelling.zfill(packing.width)
            parts = packing.pattern.fullmatch(spelling)
            if not (parts and self._is_block(parts[1])):
                continue
            if packing is not _SHORTEST or self._blocks or _SHORT_BLOCK.fullmatch(parts[1]):
                return YardPosition(*parts.groups())
        return None

    def _is_block(self, text: str) -> bool:
        if not text:
            return not self._needs_block
        return bool(self._blocks.match(text) if self._blocks else _BLOCK_NAME.fullmatch(text))

    def _is_new_name(self, text: str) -> bool:
        """Among whole positions, a cell is a block only if it is written like theirs, which "TBA" is not."""
        if not text or not self._needs_block or self._blocks or _NO_NAME.search(text) or is_date(text):
            return False
        return self._block_forms is None or (len(text) < 5 and _form(text) in self._block_forms)


def is_elsewhere(text: str) -> bool:
    """Whether a position that names no block is that of a box on a ship, a truck or a train."""
    return bool(_ELSEWHERE.match(text))


def _oddity(positions: Sequence[YardPosition]) -> int:
    """How many signs there are that a digit has gone to the wrong part."""
    bays = [int(position.bay) for position in positions if position.bay.isdigit()]
    leaps_past_99 = sum(bay > 99 for bay in bays) > (1 - _NEARLY_ALL) * len(bays) and not set(bays) & {*range(90, 100)}
    return leaps_past_99 + (len(positions) > 1 and all(position.row == "10" for position in positions))


def _spread(texts: Iterable[str]) -> list[str]:
    """A sample from all through a column, which may be sorted."""
    distinct = [text for text in dict.fromkeys(texts) if text]
    return distinct[:: len(distinct) // _TEXTS_COMPARED + 1]


def _form(name: str) -> str:
    return re.sub("[0-9]+", "9", re.sub(r"[^\W0-9]", "A", name))


def _spellings(text: str) -> list[str]:
    if not text.isascii():  # An input method types full-width digits, and a word processor puts dashes for hyphens.
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
    text = as_typed(text)
    if number := _IN_THOUSANDS.fullmatch(text):
        return [re.sub("[^0-9]", "", number[1]), text]
    prefix = _YARD_PREFIX.match(text)
    return [text[prefix.end() :], text] if prefix else [text]
