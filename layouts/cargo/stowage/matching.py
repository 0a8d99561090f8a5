"""Works out what happens to each box that is aboard on arrival: it stays, is discharged, or is restowed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field

from layouts.base.counts import counted
from layouts.formats.edifact.stowage_plan import CellOrder, StowagePlan
from layouts.formats.stowed_boxes import StowedBox


@dataclass(slots=True)
class Changes:
    """What a call does to the ship. A restow is in `restows` alone."""

    staying: list[StowedBox] = field(default_factory=list)
    discharges: list[StowedBox] = field(default_factory=list)
    loads: list[StowedBox] = field(default_factory=list)
    restows: dict[StowedBox, StowedBox | None] = field(default_factory=dict)  # to its new cell, if a file gives one


def compare_plans(arrival: StowagePlan, departure: StowagePlan, ports: Collection[str], notices: list[str]) -> Changes:
    """From two BAPLIEs. `ports` are the codes by which they know this port.

    A box that a partial plan lacks is moved only if its ports say so, or if that plan has another box in its place.
    """
    arriving, departing = arrival.boxes, departure.boxes
    same = _same_numbers(arriving, departing)
    through = [box for box in arriving if box.discharge_port not in ports]
    from_elsewhere = [box for box in departing if box.load_port not in ports]
    _match_unnumbered(same, through, from_elsewhere, key=lambda box: box.cell)
    _match_unnumbered(same, [box for box in through if box.discharge_port], from_elsewhere, key=_ports_and_size)
    changes, matched = Changes(), set(same.values())
    full_on_arrival, full_on_departure = _places(*arriving), _places(*departing)
    for box in arriving:
        if box in same and same[box].cell == box.cell:
            changes.staying.append(box)
        elif box in same:
            changes.restows[box] = same[box]
        elif departure.lists_whole_ship or box.discharge_port in ports:
            changes.discharges.append(box)
        elif not _places(box) & full_on_departure:
            changes.staying.append(box)
        elif box.discharge_port:
            changes.restows[box] = None
        else:
            changes.discharges.append(box)
    for box in departing:
        if box not in matched:
            is_new = arrival.lists_whole_ship or box.load or box.load_port in ports or _places(box) & full_on_arrival
            (changes.loads if is_new else changes.staying).append(box)
    for boxes, trait in (
        (
            [box for box in changes.discharges if box.discharge_port not in ("", *ports)],
            "bound for another port, but not in the departure plan, and so discharged",
        ),
        (
            [box for box in changes.loads if box.load_port not in ("", *ports)],
            "from another port, but not in the arrival plan, and so loaded",
        ),
        (
            [box for box in arriving if box in same and same[box].discharge_port in ports],
            "bound for this port, but still in the departure plan, and so kept aboard",
        ),
    ):
        notices += _doubt(boxes, trait)
    return changes


def follow_orders(
    aboard: Sequence[StowedBox],
    loads: Sequence[StowedBox],
    orders: Sequence[CellOrder],
    ports: Collection[str],
    notices: list[str],
) -> Changes:
    """From the boxes that are known to be aboard on arrival, and what a MOVINS or a single plan says of them."""
    by_number = {number: box for box in aboard for number in box.numbers}
    by_cell = {box.cell: box for box in aboard}
    leaving = {box for box in aboard if box.discharge_port in ports}
    moving, new_cells, unknown = set(), _same_numbers(aboard, loads), []
    for order in orders:
        named = next(filter(None, map(by_number.get, order.box.numbers)), None)
        box = named or by_cell.get(order.box.cell)
        if box is None:
            unknown.append(order.box)
        elif order.kind == "discharge":
            leaving.add(box)
        else:
            moving.add(box)
            if box.cell != order.box.cell:
                new_cells.setdefault(box, order.box)
    from_elsewhere = [box for box in loads if box.load_port not in ("", *ports)]
    _match_unnumbered(new_cells, [box for box in aboard if box in moving], from_elsewhere, key=_ports_and_size)
    reloaded = set(new_cells.values())
    changes = Changes(loads=[box for box in loads if box not in reloaded])
    for box in aboard:
        if box in moving or box in new_cells:
            changes.restows[box] = new_cells.get(box)
        else:
            (changes.discharges if box in leaving else changes.staying).append(box)
    notices += _doubt(unknown, "that the MOVINS orders off, but not in the arrival plan, and so left out")
    return changes


def boxes_under_orders(orders: Sequence[CellOrder]) -> list[StowedBox]:
    """The boxes that a MOVINS shows to be aboard on arrival. A box's first order has its old cell."""
    boxes: dict[str, StowedBox] = {}
    names = set()
    for order in orders:
        if order.box.container not in names:
            boxes.setdefault(order.box.cell, order.box)
        names.add(order.box.container)
    return list(boxes.values())


def _places(*boxes: StowedBox) -> set[tuple[int, int, int]]:
    return {(bay, box.row, box.tier) for box in boxes for bay in box.odd_bays}


def _same_numbers(before: Sequence[StowedBox], after: Sequence[StowedBox]) -> dict[StowedBox, StowedBox]:
    """A bundle is known by any of its numbers."""
    by_number = {number: box for box in after for number in box.numbers}
    same: dict[StowedBox, StowedBox] = {}
    for box in before:
        if found := next(filter(None, map(by_number.get, box.numbers)), None):
            same[box] = found
            for number in found.numbers:
                by_number.pop(number, None)
    return same


def _match_unnumbered(
    same: dict[StowedBox, StowedBox],
    before: Iterable[StowedBox],
    after: Iterable[StowedBox],
    key: Callable[[StowedBox], Hashable],
) -> None:
    """Adds to `same` the pairs that agree in the key and in their ports, where one of the two has no number."""
    matched = set(same.values())
    offers: dict[Hashable, list[StowedBox]] = defaultdict(list)
    for box in after:
        if box not in matched:
            offers[key(box)].append(box)
    for box in before:
        fitting = () if box in same else [other for other in offers[key(box)] if _may_be_one(box, other)]
        if fitting:
            same[box] = min(fitting, key=lambda other: abs(other.bay - box.bay))
            offers[key(box)].remove(same[box])


def _may_be_one(box: StowedBox, other: StowedBox) -> bool:
    ports = (box.load_port, other.load_port), (box.discharge_port, other.discharge_port)
    return (box.is_open or other.is_open) and all(one == two or not (one and two) for one, two in ports)


def _ports_and_size(box: StowedBox) -> Hashable:
    return box.load_port, box.discharge_port, box.length_ft


def _doubt(boxes: Sequence[StowedBox], trait: str) -> list[str]:
    if not boxes:
        return []
    return [
        f"Found {counted(len(boxes), 'box')} {trait} (the first is {boxes[0].container} in cell {boxes[0].cell}). "
        "Check that both files are for this call."
    ]
