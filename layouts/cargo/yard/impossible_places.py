"""Takes from a list the places that cannot be true, so that they are drawn anew."""

from dataclasses import replace
from typing import TYPE_CHECKING

from layouts.scenario.sections import MOST_BAYS, MOST_ROWS, MOST_TIERS
from layouts.terminal.parts import YARD_ROW_PITCH_M, Block

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadList, LoadRow

_Slot = tuple[str, int, int, int]
"""Block, place along it, row and tier."""


def without_impossible_places(listed: "LoadList", block: Block | None) -> "LoadList":
    """Such a box keeps only its block. Of two in one slot the first stays there, and the loads come first.

    `block` is one of the terminal's, if there is a terminal yet.
    """
    most_rows = min(MOST_ROWS, int((block.gauge_m - 2) // YARD_ROW_PITCH_M)) if block else MOST_ROWS
    taken: dict[_Slot, LoadRow] = {}
    faults: list[str] = []

    def checked(row: "LoadRow") -> "LoadRow":
        if fault := _beyond_any_block(row, most_rows) or _take_slots(row, taken):
            faults.append(f'{row.place}: "{row.container}" {fault}')
            return replace(row, bay=None, row=None, tier=None, twenty_foot_bay=None)
        return row

    rows, others = tuple(map(checked, listed.rows)), tuple(map(checked, listed.others))
    if not faults:
        return listed
    notice = f"Yard places that cannot be true ({len(faults):,}) are drawn anew. The first is in {faults[0]}"
    return replace(listed, rows=rows, others=others, notices=(*listed.notices, notice))


def _beyond_any_block(row: "LoadRow", most_rows: int) -> str | None:
    for field, most in (("bay", MOST_BAYS), ("row", most_rows), ("tier", MOST_TIERS)):
        value = getattr(row, field)
        if value is None or 1 <= value <= most:
            continue
        fault = f"is in {field} {value}, but a block's {field}s run from 1 to at most {most}."
        if field == "row" and 1 <= value <= MOST_ROWS:
            return f"{fault} For wider blocks, raise armgs.gauge_m."
        if field == "bay" and 1 <= value <= 4 * MOST_BAYS:
            return f"{fault} If the bays count in 20 ft steps, pass --set cargo.yard_bays=20ft."
        return fault
    return None


def _take_slots(row: "LoadRow", taken: dict[_Slot, "LoadRow"]) -> str | None:
    """Enters the box in `taken`, or says which box is in its place."""
    if not (row.bay and row.row and row.tier):
        return None
    slots = [(row.block, along, row.row, row.tier) for along in row.slots]
    other = next(filter(None, map(taken.get, slots)), None)
    if other is None:
        taken.update(dict.fromkeys(slots, row))
        return None
    numbering = " If the bays count in 40 ft steps, pass --set cargo.yard_bays=40ft."
    return (
        f"is in bay {row.twenty_foot_bay or row.bay}, row {row.row}, tier {row.tier} of {row.block}, "
        f'and so is "{other.container}".{numbering if row.twenty_foot_bay != other.twenty_foot_bay else ""}'
    )
