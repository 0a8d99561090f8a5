"""Finds the boxes of a stowage plan in the load list, and fills the plan's open cells with those that are left."""

from collections import defaultdict, deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from layouts.base.counts import counted
from layouts.cargo.stowage.call import ShipCall
from layouts.formats.stowed_boxes import StowedBox, bare_number

if TYPE_CHECKING:
    from layouts.formats.load_list import LoadList, LoadRow

# Whether a listed box of this size may fill a cell for that length. The surest matches are made first.
_SIZE_RULES: tuple[Callable[[int | None, int], bool], ...] = (
    lambda size_ft, cell_ft: size_ft == cell_ft,
    lambda size_ft, cell_ft: {size_ft, cell_ft} == {40, 45},
    lambda size_ft, cell_ft: size_ft is None,
)


def listed_rows(call: ShipCall, listed: "LoadList", notices: list[str]) -> dict[StowedBox, "LoadRow"]:
    """The row of the list for each load and discharge that has one."""
    restowed = {*call.restows, *call.restows.values()}
    rows: dict[StowedBox, LoadRow] = {}
    for verb, boxes, own, others in (
        ("load", call.loads, listed.rows, [*call.discharges, *call.left_out]),
        ("discharge", call.discharges, listed.discharges, call.loads),
    ):
        left = {bare_number(row.container): row for row in own}
        found = {box: row for box in boxes if (row := _take_row(box, left))}
        named = {number for box in (*call.staying, *others) for number in box.numbers}
        spare = [row for number, row in left.items() if number not in named]
        open_cells = [box for box in boxes if box.is_open and box not in found and box not in restowed]
        filled = _fill(dict(enumerate(open_cells)), spare)
        found |= {open_cells[index]: left.pop(bare_number(row.container)) for index, row in filled.items()}
        if open_cells and spare:
            by_size = ", by size" if any(row.size_ft for row in spare) else ""
            notices.append(f"The load list fills {len(filled):,} of {counted(len(open_cells), 'open cell')}{by_size}.")
        notices += _left_out(verb, list(left.values()), is_any_used=bool(found))
        rows |= found
    if any(row.quay_crane for row in rows.values()):
        notices.append(
            "The load list's cranes are not used: with a stowage plan, the solver shares the ship among them."
        )
    return rows


def _left_out(verb: str, left: list["LoadRow"], is_any_used: bool) -> list[str]:
    if not left:
        return []
    if is_any_used:
        return [
            f"The stowage plan does not {verb} {len(left):,} of the listed boxes, which are left out "
            f'(the first is "{left[0].container}", {left[0].place}).'
        ]
    remedy = "Check that both files are for the same call." if verb == "load" else "Give their cells with --arrival."
    return [f"The stowage plan {verb}s none of the {len(left):,} listed boxes, so they are all left out. {remedy}"]


def _take_row(box: StowedBox, left: dict[str, "LoadRow"]) -> "LoadRow | None":
    """A list may give a bundle under any of its numbers, or under all."""
    rows = [left.pop(bare_number(number), None) for number in (box.container, *box.bundled)]
    return next(filter(None, rows), None)


def _fill(cells: dict[int, StowedBox], spare: list["LoadRow"]) -> dict[int, "LoadRow"]:
    """The lowest cells get the boxes that stand highest in the yard, so that few are buried when their turn comes."""
    filled: dict[int, LoadRow] = {}
    waiting: dict[int | None, deque[LoadRow]] = defaultdict(deque)
    for row in sorted(spare, key=lambda row: -(row.tier or 0)):
        waiting[row.size_ft].append(row)
    for suits in _SIZE_RULES:
        for index in sorted(cells.keys() - filled.keys(), key=lambda index: (cells[index].tier, index)):
            if sizes := [size for size, rows in waiting.items() if rows and suits(size, cells[index].length_ft)]:
                filled[index] = waiting[sizes[0]].popleft()
    return filled
