"""How each field of a load list knows its column, where the header alone does not settle it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from layouts.base.names import NameMatcher, folded, is_box_number
from layouts.formats.box_sizes import judge_sizes
from layouts.formats.move_kinds import judge_moves
from layouts.formats.place_numbers import is_date
from layouts.formats.tables.choosing import Scorer, SurveyedColumn
from layouts.formats.tables.headers import Claim, field_of, header_claim, header_key, header_words
from layouts.formats.yard_positions import PositionReader

NOT_GIVEN = frozenset({"", "-", "--", "–", "—", "/", "n/a", "na", "null", "none", "nan", "无"})
ANY_CRANE_WORDS = NOT_GIVEN | {"any", "*", "任意"}

_BLOCK_NAME = re.compile(r"(?=.*[0-9])[*#]?\w{1,3}-?\w{1,3}")
_CRANE_NAME = re.compile(r"(?:qc|sts|gc|cc|qcc|crane|kran|岸桥|桥吊)[-_#]?[0-9]{1,3}[a-z]?")
# A ship's name with "MV" or a line's name before it, or the code of a visit, such as HERON01.
_SHIP_NAME = re.compile(
    r"(?:m[./]?v\.?|msc|maersk|cma cgm|ever|cosco|one|hmm|oocl|ym|zim|apl|wan hai) +[a-z].*"
    r"|(?!armg|block|truck|crane|lane|gate|yard|zone|user)[a-z]{4,}[-/ ]?[0-9]{2,4}[nsew]?",
    re.IGNORECASE,
)
# Words that mark a column as being of another leg of the box's journey, or of where a move ends.
_OTHER_LEG = re.compile(
    r"\b(?:ib|in|inbound|import|arrival|arr|disch|discharge|dsch|prev|previous|last|old)\b|进口|進口"
)
# The number of a seal, a booking or a bill of lading can look like a packed position.
_REFERENCE = re.compile(
    r"(?<![a-z])(?:[a-z]*seals?|bookings?|bkg|[mh]?bl|bol|bill|waybill|lading|plombe|siegel|buchung|precinto|sello"
    r"|lacre|scellé|sigillo|reserva|connaissement|konnossement)(?:s?n[or]|num|[^a-z]|$)"
    r"|封|提单|提單|订舱|訂艙|运单|運單|关单|씰|봉인|부킹|선하증권|シール|ブッキング|船荷証券|пломб|букинг|коносамент"
)
_DESTINATION = frozenset({"to", "dest", "destination", "target"})
_YARD = frozenset({"yard", "yd"})
_ORIGIN = frozenset({"from", "fm", "src", "source", "origin", "current", "cur"})


def is_of_other_leg(header: str) -> bool:
    return bool(_OTHER_LEG.search(" ".join(header_words(header))))


def _is_no_position(column: SurveyedColumn) -> bool:
    """Whether a column cannot say where a box stands now, however its cells are written."""
    words = header_words(column.header)
    return bool(
        words & _DESTINATION
        or is_of_other_leg(column.header)
        or _REFERENCE.search(" ".join([*words, header_key(column.header)]))
        or column.share(is_box_number) > 0.5
    )


def _are_like_serial_numbers(column: SurveyedColumn, reader: PositionReader) -> bool:
    """Unlike those, positions nearly all fit, seldom repeat, have short blocks and lie in several bays."""
    if not reader.example:
        return False
    whole = [position for position in map(reader.read, column.values) if position and position.is_possible]
    short = [position for position in whole if len(position.block) <= 4 and sum(map(str.isalpha, position.block)) < 3]
    return len(short) < 0.9 * column.values.total() or len({position[:2] for position in whole}) == 1 < len(whole)


@dataclass(frozen=True, slots=True)
class ListScorers:
    """The names are the terminal's, where there is one, and `ship` is the user's choice."""

    blocks: Sequence[str] | None
    quay_cranes: Sequence[str] | None
    ship: str | None
    whole_call: bool

    def by_field(self) -> dict[str, Scorer]:
        return {
            "container": _container,
            "block": self._block,
            **({"discharge_block": self._discharge_block} if self.whole_call else {}),
            "bay": _part_of_position,
            "row": _part_of_position,
            "tier": _part_of_position,
            "position": self._position,
            "quay_crane": self._crane,
            "move": judge_moves,
            "size": judge_sizes,
            "ship": self._ship,
            "voyage": _voyage,
        }

    def _block(self, column: SurveyedColumn, claim: Claim) -> Claim:
        if claim == Claim.SURE:
            return claim
        reader, words = PositionReader(column.values, self.blocks), header_words(column.header)

        def fits(text: str) -> bool:
            position = reader.read(text)
            if not position or claim == Claim.LIKELY:
                return bool(position)
            # A bare number may count anything, and with no terminal a word may name anything.
            has_letters = any(map(str.isalpha, position.block))
            if position.tier:
                return bool(claim) or (has_letters and bool(self.blocks or not reader.example or position.is_possible))
            return has_letters and bool(self.blocks or (claim and _BLOCK_NAME.fullmatch(text)))

        if claim == Claim.LIKELY:  # "Yard" may name the whole terminal.
            is_one_word = not self.blocks and len(column.values) == 1 and column.share(str.isalpha)
            return claim if column.share(fits) and not is_one_word else Claim.LAST_RESORT
        # In a job list, only the moves that start in the yard have a block under "From".
        if words & _ORIGIN and column.share(fits) and not _REFERENCE.search(" ".join(words)):
            return Claim.LIKELY
        if _is_no_position(column):
            return Claim.NONE
        if column.share(fits) > 0.5:
            is_chance = not (claim or self.blocks) and _are_like_serial_numbers(column, reader)
            return Claim.DOUBTFUL if is_chance else max(claim, Claim.BY_VALUES)
        if not claim:
            return Claim.NONE
        # Positions in blocks that the terminal lacks are better refused than drawn.
        anywhere = PositionReader(column.values, None)
        is_whole = column.share(lambda text: (position := anywhere.read(text)) and position.tier) > 0.5
        return Claim.LAST_RESORT if is_whole else Claim.DOUBTFUL

    def _discharge_block(self, column: SurveyedColumn, claim: Claim) -> Claim:
        """In a job list, only the moves that end in the yard have a block under "To"."""
        if claim != Claim.LOOSE:
            return claim
        reader = PositionReader(column.values, self.blocks)
        blocks = [position.block for text in column.values if (position := reader.read(text))]
        has_blocks = any(self.blocks or (_BLOCK_NAME.fullmatch(name) and not name.isdigit()) for name in blocks)
        return Claim.LIKELY if has_blocks else Claim.NONE

    def _position(self, column: SurveyedColumn, claim: Claim) -> Claim:
        words = header_words(column.header)
        if _is_no_position(column):
            return Claim.NONE
        reader = PositionReader(column.values, self.blocks, needs_block=False)
        whole = [position for text in column.values if (position := reader.read(text)) and position.tier]
        is_of_yard = bool(claim and words & (_ORIGIN | _YARD)) or header_claim(column.header, "block") >= Claim.LIKELY
        if len(whole) <= (0 if is_of_yard else len(column.values) / 2):
            if is_of_yard and column.share(is_date):  # The notice of positions that are not read then names the cause.
                return max(claim, Claim.BY_VALUES)
            has_numbers = column.share(lambda text: re.search("[0-9]{3}|[0-9][-./ ][0-9]", text))
            return Claim.DOUBTFUL if has_numbers and (is_of_yard or (claim and len(words) == 1)) else Claim.NONE
        has_blocks = 2 * sum(any(map(str.isalpha, position.block)) for position in whole) > len(whole)
        if is_of_yard or (has_blocks and (claim or self.blocks)):
            return max(claim, Claim.BY_VALUES)
        # Bare digits may be the cell in the ship, or a date.
        return Claim.DOUBTFUL if claim else Claim.NONE

    def _crane(self, column: SurveyedColumn, claim: Claim) -> Claim:
        if claim >= Claim.LIKELY:
            return claim
        names = [text for text in column.values if folded(text) not in ANY_CRANE_WORDS]
        matcher, blocks = NameMatcher(self.quay_cranes or ()), NameMatcher(self.blocks or ())
        looks = [text for text in names if _CRANE_NAME.fullmatch(folded(text))]
        known = looks if self.quay_cranes is None else list(filter(matcher.match, names))
        # A bare number may count anything, and a name that a block has too may be the block's.
        telling = [text for text in known if any(map(str.isalpha, text)) and not blocks.match(text)]
        if telling and len(known) == len(names) and not is_of_other_leg(column.header):
            return max(claim, Claim.BY_VALUES)
        is_hinted = (
            claim and 0 < len(names) <= 40 and all(re.fullmatch(r"\D{0,6}[0-9]{1,3}\D?", text) for text in names)
        )
        return Claim.DOUBTFUL if telling or looks or is_hinted else Claim.NONE

    def _ship(self, column: SurveyedColumn, claim: Claim) -> Claim:
        if is_of_other_leg(column.header):
            return Claim.NONE
        if self.ship and header_key(self.ship) in map(header_key, column.values):
            return Claim.NONE if header_claim(column.header, "voyage") >= Claim.LIKELY else Claim.SURE
        if claim >= Claim.LIKELY:
            return claim if column.values else Claim.NONE
        if field_of(column.header) or not 1 < len(column.values) <= min(60, column.values.total() - 1):
            return Claim.NONE
        if claim and column.share(lambda text: re.search("[A-Za-z]{3}", text)) > 0.5:
            return Claim.DOUBTFUL
        return Claim.DOUBTFUL if column.share(_SHIP_NAME.fullmatch) > 0.5 else Claim.NONE


def _container(column: SurveyedColumn, claim: Claim) -> Claim:
    has_numbers = column.share(is_box_number) > 0.5
    if claim >= Claim.LIKELY:  # Of "Unit" and "Equipment", one may name the machine.
        return Claim.SURE if has_numbers else claim
    return max(claim, Claim.BY_VALUES) if has_numbers else Claim.NONE


def _part_of_position(column: SurveyedColumn, claim: Claim) -> Claim:
    if claim >= Claim.LIKELY or claim == Claim.NONE:
        return claim
    words = header_words(column.header)
    if words & _DESTINATION or column.share(lambda text: re.fullmatch("[0-9]{1,3}|[A-Za-z]", text)) < 0.9:
        return Claim.NONE
    return claim if words & (_ORIGIN | _YARD) and len(words) == 2 else Claim.DOUBTFUL


def _voyage(column: SurveyedColumn, claim: Claim) -> Claim:
    return claim if claim >= Claim.LIKELY and column.values and not is_of_other_leg(column.header) else Claim.NONE
