"""The kinds of move in a job list, and the categories of box in a yard inventory."""

import re
from functools import lru_cache

from layouts.formats.box_sizes import size_ft
from layouts.formats.tables.choosing import SurveyedColumn
from layouts.formats.tables.headers import Claim, header_key

LOAD, DISCHARGE, OTHER = "load", "discharge", "other"
TRANSSHIPMENT = "transshipment"
"""A box, laden or empty, that is a load only if it leaves on this ship."""

_FROM_OUTSIDE = "shob restow 翻舱 recv receive receival gate_in gi gr 进场 集港 반입 搬入"
_MOVES = {
    LOAD: "l ld lo loa lod load loads loading vl vessel_load ship_load verladung beladen carga embarque "
    "chargement imbarco 装 裝 装船 裝船 出口装船 中转装船 적하 선적 積 積み 船積 船積み погрузка",
    DISCHARGE: "d u dc ds dis dsc dsch disc disch discharge discharging ul uld unload unloading vd vu vessel_discharge "
    "löschen entladen descarga desembarque déchargement sbarco 卸 卸船 进口卸船 양하 揚 揚げ 陸揚げ выгрузка",
    OTHER: f"{_FROM_OUTSIDE} shift shifting rehandle rh yard yard_move ym mi mo dlvr deliver delivery "
    "gate_out go gd 移箱 翻箱 倒箱 出场 提箱 반출 이적 搬出",
}
_CATEGORIES = {
    LOAD: "e ex export exports exprt exp outbound exportación exportação 出口 수출 輸出 экспорт",
    DISCHARGE: "i im import imports imprt imp inbound importación importação 进口 進口 수입 輸入 импорт",
    TRANSSHIPMENT: "t ts tship trshp tranship transship transhipment transshipment transbordo storage strge "
    "中转 中轉 国际中转 轉口 환적 トランシップ",
    OTHER: "through thrgh rob domestic",
}
_MOVE_OF = {header_key(word): kind for kind, words in _MOVES.items() for word in words.split()}
_CATEGORY_OF = {header_key(word): kind for kind, words in _CATEGORIES.items() for word in words.split()}
_KIND_OF = _MOVE_OF | _CATEGORY_OF
# These headers as often tell the kind of box.
_VAGUE_HEADER = re.compile("type|kind|类型|類型")
_MOST_KINDS = 12


@lru_cache(maxsize=1024)
def known_move(text: str) -> str | None:
    """The kind of move that a cell names, also where it has two languages, as in "装船 Load"."""
    return _KIND_OF.get(_known_word(text))


@lru_cache(maxsize=1024)
def starts_outside_the_yard(text: str, whole_call: bool) -> bool:
    """Whether a row's box has yet to come to the place that it names. An inventory's imports are there already."""
    word = _known_word(text)
    return (_KIND_OF if whole_call else _MOVE_OF).get(word) == DISCHARGE or word in map(
        header_key, _FROM_OUTSIDE.split()
    )


def _known_word(text: str) -> str:
    key = header_key(text)
    return key if key in _KIND_OF else re.sub(r"[\x00-\x7f]", "", key)


def judge_moves(column: SurveyedColumn, claim: Claim) -> Claim:
    """A "Move" column may only number the moves, and a "Type" column may give the kind of box."""
    words = set(map(header_key, column.values)) - {""}
    is_few = 1 < len(words) <= _MOST_KINDS and len(words) < column.values.total()
    if all(word.isdigit() for word in words):
        return Claim.DOUBTFUL if claim == Claim.SURE and is_few and len(words) <= 3 else Claim.NONE
    if claim == Claim.SURE:
        return claim
    kinds = {known_move(word) for word in words}
    # One letter says little: D may be dry, and E empty. Two letters say little more, without a header to back them.
    shortest = 2 if claim == Claim.LIKELY else 3
    telling = {known_move(word) for word in words if len(word) >= shortest or not word.isascii()} - {None}
    is_pair = kinds >= {LOAD, DISCHARGE}
    is_clear = None not in kinds and (words <= _MOVE_OF.keys() or words <= _CATEGORY_OF.keys() or bool(telling))
    # A category says where a box is going, but a move says what is done with it now.
    rank = Claim.LAST_RESORT if not words & _MOVE_OF.keys() and words & _CATEGORY_OF.keys() else None
    if claim == Claim.LIKELY and (telling or (is_pair and is_clear)):
        return rank or claim
    has_letters_only = words <= {"e", "i", "t"} and claim == Claim.NONE
    if is_clear and not column.has_gaps and not has_letters_only and (is_pair or (LOAD in telling and len(kinds) > 1)):
        return rank or max(claim, Claim.BY_VALUES)
    if (is_pair and len(words) <= _MOST_KINDS) or (telling & {LOAD, DISCHARGE} and column.share(known_move) >= 0.5):
        return Claim.NONE if kinds == {LOAD} and not column.has_gaps else Claim.DOUBTFUL
    is_hinted = claim >= Claim.LIKELY and not _VAGUE_HEADER.search(header_key(column.header))
    return Claim.DOUBTFUL if is_hinted and is_few and not column.share(size_ft) else Claim.NONE
