"""Telling how a yard numbers its bays.

quaysim counts them 1, 2, 3… from the apron, one for each 40 ft. Many yards give each 20 ft an odd number instead, and a
40 ft box the even number between the two that it covers.
"""

from collections.abc import Sequence

from layouts.formats.row_reader import LoadRow
from layouts.scenario.sections import MOST_BAYS

# A block of more 40 ft bays than this would be near 500 m long, which is assumed to be rare.
_LONGEST_USUAL_BLOCK = 36


def forty_foot_bay(bay: int) -> int:
    """The 40 ft bay that holds a bay numbered in 20 ft steps: 01, 02 and 03 are the first."""
    return (bay + 3) // 4


def counts_twenty_feet(rows: Sequence[LoadRow], block_bays: int) -> tuple[bool, str | None]:
    """Whether the bays are numbered in 20 ft steps, and what the user should know of that."""
    rows = [row for row in rows if row.bay and row.bay <= 4 * MOST_BAYS]  # A bay that no yard has is no evidence.
    bays = {row.bay for row in rows if row.bay}
    if not bays or _rules_out_twenty_feet(rows):
        return False, None
    if reason := _reason_for_twenty_feet(rows, bays, block_bays):
        return True, (
            f"the yard bays are read as numbered in 20 ft steps, since {reason}. So bay {max(bays)} is the 40 ft bay "
            f"{forty_foot_bay(max(bays))}. If they count 1, 2, 3… in 40 ft steps, pass --set cargo.yard_bays=40ft."
        )
    if (last := max((bay for bay in bays if bay <= MOST_BAYS), default=0)) <= block_bays:
        return False, None
    return False, (
        f"the yard bays are read as 1, 2, 3… in 40 ft steps, up to {last}. If they are numbered in 20 ft steps, "
        "pass --set cargo.yard_bays=20ft, or the ARMGs' trips come out four times too long."
    )


def _rules_out_twenty_feet(rows: Sequence[LoadRow]) -> bool:
    """In 20 ft steps, boxes in neighbouring bays would overlap, and only 20 ft boxes would be in odd bays."""
    if sum((row.bay or 0) > MOST_BAYS for row in rows) > len(rows) / 50:
        return False
    cells = {(row.block, row.bay, row.row, row.tier) for row in rows if row.bay and row.row and row.tier}
    overlaps = sum((block, bay + 1, row, tier) in cells for block, bay, row, tier in cells)
    sized = [(row.bay % 2 == 1) == (row.size_ft == 20) for row in rows if row.bay and row.size_ft]
    return overlaps > len(cells) / 50 or sized.count(False) > len(sized) / 5


def _reason_for_twenty_feet(rows: Sequence[LoadRow], bays: set[int], block_bays: int) -> str | None:
    sized = {(row.bay, row.size_ft == 20) for row in rows if row.bay and row.size_ft}
    if len(sized) >= 6 and len({is_short for _, is_short in sized}) == 2:
        return "20 ft boxes are in odd bays and longer ones in even bays"
    of_short_boxes = {bay for bay, is_short in sized if is_short and bay % 2}
    if len(bays - of_short_boxes) > 2 and all(bay % 4 == 2 for bay in bays - of_short_boxes):
        return "they run 02, 06, 10…"
    if len(bays) >= 6 and len({bay % 2 for bay in bays}) == 1:
        return f"all {len(bays)} of them are {'odd' if max(bays) % 2 else 'even'}"
    if len(bays) >= 14 and all(bay % 4 for bay in bays):
        return "none of them is 04, 08, 12…"
    if max(bays) > max(block_bays, _LONGEST_USUAL_BLOCK):
        return f"a block is seldom {max(bays)} box lengths long"
    return None
