"""What a BAPLIE or MOVINS message says of the ship, its port and each cell."""

from dataclasses import dataclass, field

from layouts.base.limits import MAX_CONTAINERS
from layouts.formats.edifact.port_codes import full_codes, port_code
from layouts.formats.edifact.segments import Message, Segment

# UN/EDIFACT code list 3227. BAPLIE 1.5 has the second of each pair.
_CELL = "147"
_PORT_OF_DEPARTURE = "5"
_NEXT_PORT = "61"
_PORT_OF_LOADING = ("9", "6")
_PORT_OF_DISCHARGE = ("11", "12")
_PARTIAL_PLAN = "659"  # Code list 1001, in which a full one is 658.
# Code list 8053: containers, swap bodies, flat racks, reefers, platforms and tanks, but not break-bulk or trailers.
_BOX_KINDS = ("CN", "BPX", "SW", "AJ", "AM", "PL", "TN", "")


@dataclass(slots=True)
class CellEntry:
    """The segments from one LOC+147 to the next. `order` is the MOVINS section, and is empty in a BAPLIE."""

    location: Segment
    order: str
    load_port: str = ""
    discharge_port: str = ""
    boxes: list[Segment] = field(default_factory=list)  # the EQD of each
    other_cargo: bool = False

    def holds_box(self) -> bool:
        return bool(self.boxes) or (bool(self.order or self.load_port) and not self.other_cargo)


@dataclass(slots=True)
class Voyage:
    ship: str = ""
    port: str = ""
    next_port: str = ""
    is_partial: bool = False
    entries: list[CellEntry] = field(default_factory=list)


def voyage_of(message: Message) -> Voyage:
    voyage, order = Voyage(), ""
    for segment in message.body:
        qualifier = segment.text[4:8].split(segment.service_characters[1])[0]
        if segment.tag == "LOC" and qualifier == _CELL:
            if message.kind == "MOVINS" and not order:
                raise segment.fault("expected a HAN segment, such as HAN+LOA, to say what to do with this cell.")
            if len(voyage.entries) == MAX_CONTAINERS:
                raise segment.fault(f"the plan has too many cells; the limit is {MAX_CONTAINERS:,} boxes. Split it.")
            voyage.entries.append(CellEntry(segment, order))
        elif segment.tag == "HAN" and message.kind == "MOVINS":
            order = segment.value(1).upper()
        elif voyage.entries:
            _add_to_cell(voyage.entries[-1], segment, qualifier)
        elif segment.tag == "BGM":
            voyage.is_partial = message.kind == "BAPLIE" and segment.value(1) == _PARTIAL_PLAN
        elif segment.tag == "TDT" and not voyage.ship:
            voyage.ship = _ship_name(segment)
        elif segment.tag == "LOC" and qualifier == _PORT_OF_DEPARTURE and not voyage.port:
            voyage.port = port_code(segment.value(2))
        elif segment.tag == "LOC" and qualifier == _NEXT_PORT and not voyage.next_port:
            voyage.next_port = port_code(segment.value(2))
        elif segment.tag == "EQD":
            raise segment.fault(
                "expected a LOC+147 segment before this, to give the box's cell. If the list is not yet stowed, ask "
                "for the finished plan."
            )
    return voyage


def complete_ports(voyage: Voyage, chosen: str, notices: list[str]) -> str:
    """Gives each port one code throughout. Returns that of the port which the user has chosen."""
    of_boxes = (code for entry in voyage.entries for code in (entry.load_port, entry.discharge_port))
    full = full_codes([chosen, voyage.port, voyage.next_port, *of_boxes], notices)
    chosen, voyage.port, voyage.next_port = (full.get(code, code) for code in (chosen, voyage.port, voyage.next_port))
    for entry in voyage.entries:
        entry.load_port, entry.discharge_port = (
            full.get(code, code) for code in (entry.load_port, entry.discharge_port)
        )
    return chosen


def _add_to_cell(entry: CellEntry, segment: Segment, qualifier: str) -> None:
    if segment.tag == "LOC" and qualifier in _PORT_OF_LOADING and not entry.load_port:
        entry.load_port = port_code(segment.value(2))
    elif segment.tag == "LOC" and qualifier in _PORT_OF_DISCHARGE and not entry.discharge_port:
        entry.discharge_port = port_code(segment.value(2))
    elif segment.tag == "EQD" and qualifier.upper() in _BOX_KINDS:
        entry.boxes.append(segment)
    elif segment.tag in ("EQD", "GID"):
        entry.other_cargo = True


def _ship_name(transport: Segment) -> str:
    # The ship is element 8, or element 4 in BAPLIE 1.5. Its call sign or IMO number stands in for a missing name.
    places = ((8, 3), (4, 3), (8, 0), (4, 0))
    return next(filter(None, (transport.value(*place) for place in places)), "")
