"""The headers of a timetable, and the choice of its columns."""

from collections.abc import Mapping
from functools import partial

from layouts.base.files import FilePath
from layouts.demand.calls import MAX_CALLS
from layouts.demand.dates import looks_like_date, time_of_day
from layouts.formats.tables.choosing import Scorer, SurveyedColumn
from layouts.formats.tables.headers import Claim, Headers, TableKind, header_claim, header_key, header_words
from layouts.formats.tables.reading import MissingColumn, Table, read_table

DATE_FIELDS = ("actual_arrival", "arrival", "due")
"""Each may have its time of day in a column of its own, which is the field with "_time" after it."""

FILE_FIELDS = ("arrival_plan", "departure_plan", "load_list")


def _keys(words: str, endings: str = "") -> frozenset[str]:
    return frozenset(header_key(word + ending) for word in words.split() for ending in ("", *endings.split()))


def _headers(sure: str, likely: str = "", endings: str = "", loose: str = "") -> Headers:
    return Headers(_keys(sure, endings), _keys(likely, endings), _keys(f"{sure} {likely} {loose}"))


def _date_headers(sure: str, likely: str, loose: str = "") -> Headers:
    """A header such as "Arrival time" is never sure, as it may be only the time of day."""
    both = f"{sure} {likely}"
    return Headers(
        _keys(sure, "date datetime"), _keys(both, "date datetime time utc lt local"), _keys(f"{both} {loose}")
    )


def _either_way(adjectives: str, noun: str) -> str:
    return " ".join(f"{one}_{noun} {noun}_{one} {one}_time_of_{noun}" for one in adjectives.split())


_PLANNED = "planned scheduled expected estimated est"
_ACTUAL = "actual realized realised real"
_COUNTS = "moves boxes containers units count qty teu"
_FIELDS = {
    "ship": _headers(
        "ship vessel vsl vehicle 船名 船舶 中文船名 英文船名 선명 모선명 本船名 судно "
        "schiff schiffsname schip buque navio navire nave",
        "name carrier mv",
        "name",
    ),
    "actual_arrival": _date_headers(
        f"ata {_either_way(_ACTUAL, 'arrival')} 实际到港 实际抵港",
        "arrived 实际到港时间 实际抵港时间",
    ),
    "arrival": _date_headers(
        "arrival arr arrives ankunft aankomst arrivée llegada chegada 到港 抵港 입항",
        f"eta {_either_way(_PLANNED, 'arrival')} 到港时间 抵港时间 "
        "预计到港 预计到港时间 预计抵港时间 计划到港时间 입항일시 入港日時",
        "etb atb berthing 靠泊时间 计划靠泊时间",
    ),
    "due": _date_headers(
        f"due etd {_either_way(_PLANNED, 'departure')} 预计离港",
        "departure dep sailing ets abfahrt vertrek départ salida 离港时间 预计离港时间 计划离港时间 출항일시",
    ),
    **{f"{field}_time": _headers("") for field in DATE_FIELDS},
    "length_m": _headers(
        "length loa length_overall ship_length vessel_length 船长 船長 总长", "len länge lengte eslora longueur", "m ft"
    ),
    "capacity_teu": _headers(
        "capacity nominal_capacity vessel_capacity ship_capacity teu_capacity 箱位 载箱量",
        "teu size vessel_size nominal kapazität",
        "teu in_teu",
    ),
    "discharges": _headers(
        "discharges discharge disch dischg dis dsch discharged discharging unload unloads "
        "卸箱 卸箱量 卸船 卸船箱量 양하",
        "import imports inbound inbound_container_volume moved_capacity löschen descarga 进口 进口箱量",
        _COUNTS,
    ),
    "loads": _headers(
        "loads load loaded loading 装箱 装箱量 装船 装船箱量 적하",
        "export exports outbound laden carga 出口 出口箱量",
        _COUNTS,
    ),
    "moves": _headers("moves total_moves call_size", "boxes containers 箱量 总箱量", "teu"),
    "arrival_plan": _headers("", "arrival_plan arrival_baplie inbound_baplie baplie_in"),
    "departure_plan": _headers("", "departure_plan departure_baplie outbound_baplie baplie_out stowage movins"),
    "load_list": _headers("load_list loading_list"),
    "x_m": _headers("x_m", "position_m"),
    "cranes": _headers("cranes max_cranes quay_cranes", "qcs gangs 岸桥数"),
}
# There may be more rows than calls, as a long timetable can be cut to some days.
TIMETABLE = TableKind("call", _FIELDS, _FIELDS.keys(), 10 * MAX_CALLS, f"{MAX_CALLS:,} calls")


def read_columns(path: FilePath, columns: Mapping[str, str] | None, encoding: str | None) -> Table:
    def read(arrival: str) -> Table:
        optional = [field for field in _FIELDS if field not in ("ship", arrival)]
        return read_table(path, ("ship", arrival), optional, columns, _SCORERS, encoding=encoding, kind=TIMETABLE)

    try:
        return read("arrival")
    except MissingColumn as fault:
        try:
            return read("actual_arrival")
        except MissingColumn:
            raise fault from None


def _told_if_loose(column: SurveyedColumn, claim: Claim) -> Claim:
    """A column such as "Discharge 20 ft" is not the whole of its field."""
    return Claim.DOUBTFUL if claim == Claim.LOOSE else claim


def _holds_times_of_day(column: SurveyedColumn) -> bool:
    return column.share(lambda text: time_of_day(text) is not None) > 0.5


def _dates(field: str, column: SurveyedColumn, claim: Claim) -> Claim:
    if (words := header_words(column.header)) & {"ata", *_ACTUAL.split()}:
        if field != "actual_arrival":
            return Claim.NONE
        claim = max(claim, Claim.LOOSE if "arrival" in words else Claim.NONE)
    if claim >= Claim.LIKELY:
        return Claim.NONE if _holds_times_of_day(column) else claim
    if field == "arrival" and header_key(column.header) in ("date", "datetime", "time"):
        claim = Claim.LAST_RESORT
    return claim if claim and column.share(looks_like_date) > 0.5 else Claim.NONE


def _times_of_day(field: str, column: SurveyedColumn, claim: Claim) -> Claim:
    is_named = header_claim(column.header, field, TIMETABLE) >= Claim.LIKELY
    is_bare = field == "arrival" and header_key(column.header) == "time"
    return Claim.BY_VALUES if (is_named or is_bare) and _holds_times_of_day(column) else Claim.NONE


def _files(column: SurveyedColumn, claim: Claim) -> Claim:
    """The header "Arrival (plan)" may also head the planned arrivals."""
    return claim if claim >= Claim.LIKELY and column.share(looks_like_date) < 0.5 else Claim.NONE


_SCORERS: dict[str, Scorer] = {
    **dict.fromkeys(("length_m", "discharges", "loads"), _told_if_loose),
    **{field: partial(_dates, field) for field in DATE_FIELDS},
    **{f"{field}_time": partial(_times_of_day, field) for field in DATE_FIELDS},
    **dict.fromkeys(FILE_FIELDS, _files),
}
