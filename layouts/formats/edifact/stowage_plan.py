"""A stowage plan, from an EDIFACT BAPLIE or MOVINS message."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from layouts.base.counts import counted
from layouts.base.errors import InputError
from layouts.base.files import FilePath, read_bytes
from layouts.formats.cargo_summary import CargoFile, CargoSummary
from layouts.formats.edifact.cargo_units import CargoUnit, cell_notices, units_of
from layouts.formats.edifact.character_sets import decode_message
from layouts.formats.edifact.odd_cells import is_real_number, settle
from layouts.formats.edifact.port_codes import port_code
from layouts.formats.edifact.segments import only_message
from layouts.formats.edifact.voyage import CellEntry, Voyage, complete_ports, voyage_of
from layouts.formats.stowed_boxes import StowedBox, buried_loads, cell_name, cell_number
from layouts.formats.tables.columns import quoted

__all__ = ["CellOrder", "PlanUse", "StowagePlan", "StowedBox", "read_stowage"]

_LOAD = "LOA"
_OTHER_ORDERS = {
    "DIS": "discharge",
    "SHI": "shift",
    "RES": "restow",
    "COD": "change-of-destination",
    "BAL": "balance-cell",
    "VOI": "void-cell",
}
_MOVES = ("DIS", "SHI", "RES")


class PlanUse(Enum):
    """What a message is read for."""

    LOADS = auto()
    WHOLE_CALL = auto()  # with no arrival plan beside it
    DEPARTURE = auto()  # beside an arrival plan
    ARRIVAL = auto()


_OF_PARTIAL_PLANS = {
    PlanUse.LOADS: "the ship may hold more than is shown",
    PlanUse.WHOLE_CALL: "the ship may hold more than is shown, and need more restows",
    PlanUse.DEPARTURE: "a box that it lacks stays aboard, unless it is bound for this port",
    PlanUse.ARRIVAL: "a box that it lacks may be aboard all the same, and is not discharged",
}


@dataclass(frozen=True, slots=True)
class CellOrder:
    """An order of a MOVINS to move a box that is aboard on arrival, in the cell that the order names."""

    kind: str  # "discharge", "shift" or "restow"
    box: StowedBox


@dataclass(frozen=True, slots=True)
class StowagePlan:
    """The boxes aboard when the ship leaves `port` (or reaches it, in an arrival plan), in the message's order."""

    ship: str
    port: str
    boxes: tuple[StowedBox, ...]
    orders: tuple[CellOrder, ...]
    is_baplie: bool  # which says where boxes are; a MOVINS says what to do with them
    lists_whole_ship: bool  # as a BAPLIE does, unless it is marked as partial
    notices: tuple[str, ...]
    summary: CargoSummary
    sails_from: str  # as the message says, whatever `port` is
    sails_to: str

    @property
    def port_codes(self) -> set[str]:
        boxes = (*self.boxes, *(order.box for order in self.orders))
        of_boxes = (code for box in boxes for code in (box.load_port, box.discharge_port))
        return {self.port, self.sails_from, self.sails_to, *of_boxes}

    def with_codes(self, new: Mapping[str, str]) -> "StowagePlan":
        """The same plan, with other codes for some of its ports."""

        def code(old: str) -> str:
            return new.get(old, old)

        def recoded(box: StowedBox) -> StowedBox:
            return replace(box, load_port=code(box.load_port), discharge_port=code(box.discharge_port))

        return replace(
            self,
            port=code(self.port),
            sails_from=code(self.sails_from),
            sails_to=code(self.sails_to),
            boxes=tuple(map(recoded, self.boxes)),
            orders=tuple(replace(order, box=recoded(order.box)) for order in self.orders),
            summary=replace(self.summary, next_port=code(self.summary.next_port or "") or None),
        )


def read_stowage(
    path: FilePath, port: str | None = None, encoding: str | None = None, use: PlanUse = PlanUse.LOADS
) -> StowagePlan:
    """The boxes of `port`, or of the message's own port, are to be loaded. The others are already aboard.

    An arrival plan's own port is its next one, and it loads nothing.
    """
    text, read_as, doubt = decode_message(read_bytes(path), str(path), encoding)
    message = only_message(text.replace("\r\n", "\n").replace("\r", "\n"), str(path), ("BAPLIE", "MOVINS"))
    voyage = voyage_of(message)
    if use is PlanUse.ARRIVAL and message.kind != "BAPLIE":
        raise message.header.fault("--arrival needs a BAPLIE, and this is a MOVINS. Give it to --stowage.")
    notices = [doubt] if doubt else []
    port = complete_ports(voyage, port_code(port or ""), notices)
    if voyage.is_partial:
        notices.append(f"this plan is marked as partial (BGM+659), so {_OF_PARTIAL_PLANS[use]}.")
    entries, ordered = _box_entries(voyage, use, notices), _ordered_entries(voyage)
    if not entries and (use is PlanUse.LOADS or not ordered):
        wanted = "a HAN+LOA section with cells to load" if message.kind == "MOVINS" else "LOC+147 and EQD for each box"
        offer = " To do its other orders, pass --whole-call." if ordered else ""
        raise message.header.fault(f"this message has no box to load. Expected {wanted}.{offer}")
    notices += cell_notices(entries if use is PlanUse.LOADS else entries + ordered)
    units = [unit for entry in entries for unit in units_of(entry)]
    unplaced = len(entries) - len({unit.entry.location.number for unit in units})
    port = port or (voyage.next_port if use is PlanUse.ARRIVAL else voyage.port)
    if units and use is not PlanUse.ARRIVAL:
        # Beside an arrival plan, the difference between the two says what is loaded.
        _mark_loads(units, port, voyage.port, [] if use is PlanUse.DEPARTURE else notices)
    if use is PlanUse.LOADS and not any(unit.load for unit in units):
        raise _no_loads(str(path), units, port, voyage)
    units = settle(units, notices)
    boxes = tuple(map(_box, units, _names(units, notices)))
    notices += _size_notices(units)
    try:
        buried = buried_loads(boxes)
    except InputError as clash:
        raise InputError(f"{path}: {clash}") from None
    if use is PlanUse.LOADS:
        notices += _inbound_notices(boxes, port) + _burial_notices(buried)
    lists_whole_ship = message.kind == "BAPLIE" and not voyage.is_partial
    loaded = sum(box.load for box in boxes)
    summary = CargoSummary(
        (CargoFile("arrival plan" if use is PlanUse.ARRIVAL else "stowage plan", str(path), read_as),),
        loaded=loaded,
        left_out=unplaced + sum(entry.order in _MOVES for entry in voyage.entries),
        aboard=len(boxes) - loaded if lists_whole_ship or loaded < len(boxes) else None,
        ship=voyage.ship or None,
        port=port or None,
        next_port=voyage.next_port if voyage.next_port and voyage.port in (port, "") else None,
    )
    all_notices = (*message.notices, *(f"{path}: {notice}" for notice in notices))
    return StowagePlan(
        ship=voyage.ship,
        port=port,
        boxes=boxes,
        orders=_orders(ordered),
        is_baplie=message.kind == "BAPLIE",
        lists_whole_ship=lists_whole_ship,
        notices=all_notices,
        summary=summary,
        sails_from=voyage.port,
        sails_to=voyage.next_port,
    )


def _box_entries(voyage: Voyage, use: PlanUse, notices: list[str]) -> list[CellEntry]:
    done = ("", _LOAD) if use is PlanUse.LOADS else ("", _LOAD, *_MOVES)
    if others := Counter(entry.order for entry in voyage.entries if entry.order not in done):
        counts = (counted(n, f"{_OTHER_ORDERS.get(kind, quoted(kind))} order") for kind, n in others.most_common(10))
        why = "only loading is simulated; " if use is PlanUse.LOADS else ""
        offer = " To do the discharges and restows too, pass --whole-call." if others.keys() & set(_MOVES) else ""
        notices.append(f"{why}left out {', '.join(counts)}.{offer}")
    stowed = [entry for entry in voyage.entries if entry.order in ("", _LOAD)]
    entries = [entry for entry in stowed if entry.holds_box()]
    if empty := len(stowed) - len(entries):
        notices.append(f"left out {counted(empty, 'cell')} with no container (empty, blocked or break-bulk).")
    return entries


def _ordered_entries(voyage: Voyage) -> list[CellEntry]:
    return [entry for entry in voyage.entries if entry.order in _MOVES and entry.holds_box()]


def _orders(entries: list[CellEntry]) -> tuple[CellOrder, ...]:
    units = [unit for entry in entries for unit in units_of(entry)[:1]]
    uses = Counter(unit.number for unit in units)

    def name(unit: CargoUnit) -> str:
        # A box that is restowed may be listed twice, in its old cell and in its new one.
        is_named = unit.number and uses[unit.number] <= (2 if is_real_number(unit.number) else 1)
        return unit.number if is_named else cell_name(*unit.listed_cell)

    return tuple(CellOrder(_OTHER_ORDERS[unit.entry.order], _box(unit, name(unit))) for unit in units)


def _mark_loads(units: list[CargoUnit], port: str, own_port: str, notices: list[str]) -> None:
    unknown = sum(not unit.entry.load_port for unit in units)
    all_ordered = units[0].entry.order == _LOAD and (port == own_port or (not own_port and unknown == len(units)))
    all_unknown = unknown == len(units) and own_port in (port, "")
    if all_unknown and not all_ordered:
        notices.append("no box names its port of loading, so all are loaded here.")
    elif unknown and not all_ordered:
        notices.append(f"no port of loading is given for {counted(unknown, 'box')}, shown as already aboard.")
    for unit in units:
        unit.load = all_ordered or all_unknown or (bool(port) and unit.entry.load_port == port)


def _no_loads(path: str, units: list[CargoUnit], port: str, voyage: Voyage) -> InputError:
    ports = Counter(unit.entry.load_port for unit in units if unit.entry.load_port)
    fault = f"no box is loaded at {quoted(port)}" if port else "expected a LOC+5 segment to name the port"
    if port and port == voyage.next_port:
        fault += ", which is the ship's next port: this is her plan on arrival there. "
        fault += "Ask for the departure plan, or give this one to --arrival"
    if not ports:
        return InputError(f"{path}: {fault}, and no box has a LOC+9 segment to name its port. Leave out --port.")
    counts = ", ".join(f"{code[:20]} ({count:,})" for code, count in ports.most_common(10))
    return InputError(f"{path}: {fault}. The ports of loading (LOC+9) are {counts}. Choose one with --port.")


def _names(units: list[CargoUnit], notices: list[str]) -> list[str]:
    # A placeholder such as "TBN" shows itself by standing for several boxes.
    uses = Counter(unit.number for unit in units)
    # Stored schedules have these names, by the cell as the plan gives it. Only a pair in one cell cannot have that.
    cells = Counter(unit.listed_cell for unit in units)
    made_up = [cell_name(*(unit.listed_cell if cells[unit.listed_cell] == 1 else unit.cell)) for unit in units]
    kept = {number for number, count in uses.items() if number and count == 1}.difference(made_up)
    names = [unit.number if unit.number in kept else spare for unit, spare in zip(units, made_up, strict=True)]
    if unnamed := [name for name, unit in zip(names, units, strict=True) if name != unit.number]:
        notices.append(f"no number is given for {counted(len(unnamed), 'box')}, known by cell, as in {unnamed[0]}.")
    return names


def _box(unit: CargoUnit, name: str) -> StowedBox:
    length_ft = 20 if unit.bay % 2 else max(40, unit.coded_length_ft or 40)
    entry = unit.entry
    return StowedBox(name, *unit.cell, length_ft, unit.load, entry.load_port, entry.discharge_port, unit.bundled)


def _size_notices(units: list[CargoUnit]) -> list[str]:
    misfits = [unit for unit in units if unit.coded_length_ft and (unit.coded_length_ft == 20) != unit.bay % 2]
    if not misfits:
        return []
    return [
        f"the size of {counted(len(misfits), 'box')} does not suit the bay (the first is "
        f"{misfits[0].coded_length_ft} ft in cell {cell_number(*misfits[0].cell)}). "
        "A box counts as 20 ft in an odd bay, and as 40 ft in an even one."
    ]


def _inbound_notices(boxes: tuple[StowedBox, ...], port: str) -> list[str]:
    inbound = [box for box in boxes if port and box.discharge_port == port and not box.load]
    if not inbound:
        return []
    return [
        f"the plan still has {counted(len(inbound), 'box')} aboard bound for this port, {port} (the first is "
        f"{inbound[0].container} in cell {inbound[0].cell}). Such a box is shown as staying aboard; check that this "
        "is the plan for her departure, or pass --whole-call to discharge it."
    ]


def _burial_notices(buried: list[tuple[StowedBox, StowedBox]]) -> list[str]:
    if not buried:
        return []
    load, cover = buried[0]
    return [
        f"the plan has {counted(len(buried), 'box')} to load beneath a box already aboard (the first is cell "
        f"{load.cell}, beneath {cover.cell}). The restows that this needs are not simulated, "
        "unless you pass --whole-call."
    ]
