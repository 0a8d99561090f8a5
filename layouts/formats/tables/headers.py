"""The headers under which terminals and their systems export each field."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from layouts.base.limits import MAX_CONTAINERS
from layouts.base.names import folded

_LONGEST_HEADER = 80
_ENDINGS = "no nr nbr num number id name code cd 号 號 编号 編號 代码 번호 코드 番号 コード".split()  # noqa: SIM905
# "Ship Bay" is no yard bay.
SHIP_WORD = re.compile("ship|vessel|vsl|stow|船|본선")


class Claim(IntEnum):
    """How good a column's claim to a field is. The best one wins."""

    NONE = 0
    DOUBTFUL = 1  # not used, but the user is told
    LAST_RESORT = 2
    BY_VALUES = 3
    LOOSE = 4  # the header only hints at the field
    LIKELY = 5
    SURE = 6  # the header can mean nothing else


@dataclass(frozen=True, slots=True)
class Headers:
    """A field's headers, as keys. A `loose` one may also be one word of a longer header, as "QC" is of "QC_M"."""

    sure: frozenset[str]
    likely: frozenset[str]
    loose: frozenset[str]


@dataclass(frozen=True, eq=False)
class TableKind:
    """A header means what the kind of table makes of it: "Length" is a box's in a list, and a ship's in a timetable."""

    item: str  # what a row stands for
    fields: Mapping[str, Headers]
    of_the_ship: Collection[str]  # the fields whose header may speak of a ship
    most_rows: int
    limit: str  # as the refusal of more rows words it
    ignores_extra_cells: bool = False  # past the last header, where every column before them is read


def header_key(header: str) -> str:
    """A header without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, folded(header)))


def header_words(header: str) -> set[str]:
    """The words of "Planned QC", "planned_qc" or "PlannedQC", in lower case. "O/B" is one word."""
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\b([A-Za-z])/([A-Za-z])\b", r"\1\2", header[:_LONGEST_HEADER])
    )
    return set(map(folded, re.findall(r"[^\W_]+", spaced)))


def _headers(sure: str, likely: str, loose: str = "") -> Headers:
    def spellings(words: str) -> frozenset[str]:
        return frozenset(header_key(word) + ending for word in words.split() for ending in ("", *_ENDINGS))

    return Headers(spellings(sure), spellings(likely), spellings(f"{sure} {likely} {loose}"))


def _in_the_yard(word: str) -> str:
    return " ".join(f"{place}_{word}" for place in ("yard", "yd", "y", "block", "blk"))


FIELDS = {
    "container": _headers(
        "container cntr ctnr cont ctr ctn contenedor contêiner conteiner conteneur contenitore konteyner "
        "箱号 箱號 集装箱号 集裝箱號 货柜号 貨櫃號 柜号 櫃號 컨테이너 コンテナ コンテナー контейнер номер_контейнера",
        "box unit equipment containers 集装箱 集裝箱 箱",
    ),
    "block": _headers(
        "block blk yard_block yard_blk storage_block stack_block 箱区 箱區 堆场箱区 堆場箱區 场区 場區 堆区 街区 "
        "블록 블럭 야드블록 ブロック 蔵置ブロック блок",
        "yard yard_area yard_position yard_pos yard_location yard_slot 堆场 堆場 场位 场箱位 堆场位置 堆存位置 "
        "儲區 儲位 장치위치 장치장 야드위치 蔵置場所 蔵置位置 ヤードロケーション",
        "position pos location loc slot area zone stack bloque bloco bloc blocco blok 位置 위치 позиция зона",
    ),
    "discharge_block": _headers(
        "discharge_block to_block destination_block dest_block target_block 目的箱区 目标箱区",
        "",
        "to dest destination target 目的位置 目标位置",
    ),
    "position": _headers("", "", "position pos location loc slot 位置 场位 场箱位 堆场位置 儲位 위치 장치위치 позиция"),
    "bay": _headers(
        f"{_in_the_yard('bay')} 堆场贝位 堆場貝位 场贝 场贝位",
        "bay 贝 贝位 貝 貝位 倍位 베이 ベイ секция",
        "bahía baia",
    ),
    "row": _headers(
        f"{_in_the_yard('row')} 堆场排 堆場排 场排",
        "row 排 排位 列 로우 열 ロウ ロー ряд",
        "reihe fila rangée lane column",
    ),
    "tier": _headers(
        f"{_in_the_yard('tier')} 堆场层 堆場層 场层",
        "tier 层 层位 層 層位 티어 단 段 ティア ярус",
        "level layer lage ebene nivel altura niveau",
    ),
    "quay_crane": _headers(
        "quay_crane qc sts sts_crane ship_to_shore_crane 岸桥 岸橋 桥吊 橋吊 岸吊 作业岸桥 作业桥吊 "
        "橋式機 橋式起重機 안벽크레인 ガントリークレーン причальный_кран",
        "crane 吊机 桥机 크레인 クレーン кран",
        "gc cc qcc gantry pow point_of_work kran brücke containerbrücke grúa grua grue portique portêiner kraan 호기",
    ),
    "agv": _headers(
        "agv 自动导引车 自動導引車 导引车 自动引导车",
        "vehicle truck 车辆 車輛 车 車 集卡 차량 車両 машина",
        "igv alv yt fahrzeug",
    ),
    "quay_order": Headers(frozenset({"quayorder"}), frozenset(), frozenset()),
    "yard_order": Headers(frozenset({"yardorder"}), frozenset(), frozenset()),
    **{f"to_{part}": Headers(frozenset({f"to{part}"}), frozenset(), frozenset()) for part in ("bay", "row", "tier")},
    "move": _headers(
        "move move_type move_kind movement movement_type job_type operation operation_type work_type load_discharge "
        "load_disch l_d d_l lduld load_unload 作业类型 作業類型 作业类别 任务类型 装卸 裝卸 装卸类型 装卸标志 "
        "작업코드 작업구분 작업유형 양적하 양적하구분 作業区分 作業種別 揚積区分 операция тип_операции",
        "type kind job task activity action category direction 类型 類型 作业 作業 进出口",
        "mv op oper work ie ei imp_exp import_export bewegung movimiento movimento mouvement operación operação "
        "進出口 수출입 輸出入 구분 区分",
    ),
    "size": _headers(
        "size length len feet ft size_ft length_ft container_size cntr_size ctr_size sz 尺寸 箱尺寸 尺码 箱长 "
        "사이즈 규격 サイズ размер",
        "iso iso_type type_iso size_type sztp sz_tp tpsz container_type cntr_type equipment_type 箱型 尺寸箱型",
        "größe länge tamaño tamanho taille",
    ),
    "ship": _headers(
        "ob_actual_visit ob_visit ob_carrier ob_vessel ob_vsl outbound_visit outbound_carrier outbound_vessel "
        "out_vessel vessel_out vessel_name_out load_vessel loading_vessel export_vessel 出口船名 装船船名 二程船",
        "ship vessel vsl vessel_visit 船名 船舶 中文船名 英文船名 선명 모선 모선명 本船 本船名 судно "
        "schiff buque navio navire nave",
        "visit outbound ob",
    ),
    "voyage": _headers(
        "ob_voyage outbound_voyage out_voyage voyage_out export_voyage 出口航次",
        "voyage voy 航次 항차 航海 рейс reise viaje viagem",
    ),
}
# A job list holds other moves beside its loads.
BOX_LIST = TableKind(
    "box", FIELDS, ("ship", "voyage"), 3 * MAX_CONTAINERS, f"{MAX_CONTAINERS:,} boxes", ignores_extra_cells=True
)


@lru_cache(maxsize=4096)
def field_of(header: str, kind: TableKind = BOX_LIST) -> tuple[str, Claim] | None:
    """The field that a header names, and whether that is sure or likely."""
    if len(header) > _LONGEST_HEADER:
        return None
    key = header_key(header)
    if found := _look_up(key, kind):
        return found
    # A header may be in two languages, as "箱号 Container No.", or have a remark in brackets.
    found = _look_up(re.sub(r"[\x00-\x7f]", "", key), kind) or _look_up(re.sub(r"[^\x00-\x7f]", "", key), kind)
    if not found and (found := _look_up(header_key(re.split(r"[(\[]", folded(header))[0]), kind)):
        found = found[0], Claim.LIKELY
    return None if found and found[0] not in kind.of_the_ship and SHIP_WORD.search(key) else found


def header_claim(header: str, field: str, kind: TableKind = BOX_LIST) -> Claim:
    """What the header alone says of the column's claim to a field."""
    if (named := field_of(header, kind)) and named[0] == field:
        return named[1]
    if field not in kind.of_the_ship and SHIP_WORD.search(header_key(header)):
        return Claim.NONE
    return Claim.LOOSE if {header_key(header), *header_words(header)} & kind.fields[field].loose else Claim.NONE


def _look_up(key: str, kind: TableKind) -> tuple[str, Claim] | None:
    for field, headers in kind.fields.items():
        if key in headers.sure or key in headers.likely:
            return field, Claim.SURE if key in headers.sure else Claim.LIKELY
    return None
