"""The flow of a timetable that gives only its ships' work.

The boxes of one round of the timetable are drawn, and every round before and after is a copy of it. So the yard holds
as much at the end of the round as at its start.
"""

import math
from bisect import bisect_left
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from layouts.base.columns import table_of
from layouts.demand.calls import DAY_S, Draw, Timetable
from layouts.demand.dwells import CUT_OFF, Dwells, dwells_s
from layouts.demand.flow import FLOW_BOX, IN_YARD, TRUCK, Flow, check_stock, refuse_stock
from layouts.demand.ship_sizes import SHARE_OF_20_FT

LEAST_CONNECTION_S = 12 * 3600  # between the arrivals of a box's two ships; assumed
_SOURCE = "The timetable, taken to repeat,"


def generate_flow(timetable: Timetable, dwells: Dwells, seed: int) -> Flow:
    off, off_draws = _drawn(timetable, seed, Draw.DISCHARGES)
    on, on_draws = _drawn(timetable, seed, Draw.LOADS)
    off["leaves_s"] = off["comes_s"] + dwells_s(off_draws[:, 0], dwells.import_dwell_d)
    on["comes_s"] = on["leaves_s"] - dwells_s(on_draws[:, 0], dwells.export_dwell_d)
    wanting = np.flatnonzero(off_draws[:, 1] < dwells.transship_share)
    wanted_s = off["comes_s"][wanting] + dwells_s(off_draws[wanting, 0], dwells.transship_dwell_d)
    longest_s = CUT_OFF * dwells.transship_dwell_d * DAY_S
    loads, rounds = _connections(timetable, off[wanting], wanted_s, on, longest_s)
    found = loads >= 0
    through, loads = wanting[found], loads[found]
    for column in ("leaves_by", "leaves_s", "load"):
        off[column][through] = on[column][loads]
    off["leaves_s"][through] += rounds[found] * timetable.period_s
    boxes = _repeated(np.concatenate([off, np.delete(on, loads)]), timetable)
    check_stock(boxes, _SOURCE)
    notice = (
        f"{len(wanting) - len(through):,} of the {len(wanting):,} boxes that were to go from ship to ship leave by "
        f"truck, as no ship has room for them within {longest_s / DAY_S:g} days."
    )
    return Flow(timetable, boxes, () if found.all() else (notice,))


def _drawn(timetable: Timetable, seed: int, draw: Draw) -> tuple[NDArray[np.void], NDArray[np.float64]]:
    """All discharges or all loads, with a truck at their other end, and two random numbers for each."""
    is_load = draw == Draw.LOADS
    end, place = ("leaves", "load") if is_load else ("comes", "discharge")
    tables, draws = [], []
    for index, call in enumerate(timetable.calls):
        count = call.loads if is_load else call.discharges
        draws.append(timetable.stream(index, seed, draw).random((count, 3)))
        sizes = np.where(draws[-1][:, 2] < SHARE_OF_20_FT, 20, 40)
        if call.files:
            sizes = np.array(call.files.load_sizes if is_load else call.files.discharge_sizes)
        table = table_of(FLOW_BOX, count, size_ft=sizes, comes_by=TRUCK, leaves_by=TRUCK, discharge=-1, load=-1)
        table[f"{end}_by"], table[f"{end}_s"], table[place] = index, call.arrival_s, np.arange(count)
        tables.append(table)
    return np.concatenate(tables), np.concatenate(draws)[:, :2]


def _connections(
    timetable: Timetable, off: NDArray[np.void], wanted_s: NDArray[np.float64], on: NDArray[np.void], longest_s: float
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each discharge, the load of its size that it becomes, or -1, and in which round of the timetable.

    It takes the ship with room that comes nearest to the time that it wants. Earlier calls choose first.
    """
    calls = timetable.calls
    free: dict[tuple[int, int], list[int]] = defaultdict(list)
    for load, key in enumerate(zip(on["leaves_by"].tolist(), on["size_ft"].tolist(), strict=True)):
        free[key].append(load)
    waiting: dict[tuple[int, int], list[int]] = defaultdict(list)
    for box, key in enumerate(zip(off["comes_by"].tolist(), off["size_ft"].tolist(), strict=True)):
        waiting[key].append(box)
    starts_s = timetable.period_s * np.arange(math.ceil(longest_s / timetable.period_s) + 1)
    visits_s = np.add.outer(starts_s, [call.arrival_s for call in calls]).ravel().tolist()
    loads, rounds = np.full(len(off), -1), np.zeros(len(off), np.int64)
    for (source, size), boxes in waiting.items():
        first, last = (bisect_left(visits_s, calls[source].arrival_s + s) for s in (LEAST_CONNECTION_S, longest_s))
        visits = list(range(first, last))
        for box, time_s in zip(boxes, wanted_s[boxes].tolist(), strict=True):
            while visits and loads[box] < 0:
                at = bisect_left(visits, time_s, key=visits_s.__getitem__)
                if at == len(visits) or (at and time_s - visits_s[visits[at - 1]] < visits_s[visits[at]] - time_s):
                    at -= 1
                later, call = divmod(visits[at], len(calls))
                # The ships of a later round stand for any that may come then, so none of them is the box's own.
                if free[call, size] and (later or calls[call].ship != calls[source].ship):
                    loads[box], rounds[box] = free[call, size].pop(), later
                else:
                    del visits[at]
    return loads, rounds


def _repeated(drawn: NDArray[np.void], timetable: Timetable) -> NDArray[np.void]:
    """The copies of the boxes that are in the yard at some time of the run. Only this round's ships come."""
    period_s = timetable.period_s
    first = -(drawn["leaves_s"] // period_s).astype(np.int64)
    refuse_stock(int((np.ceil(-drawn["comes_s"] / period_s) - first).sum()), _SOURCE)
    last = np.where(drawn["comes_by"] == TRUCK, (timetable.horizon_s - drawn["comes_s"]) // period_s, 0).astype(
        np.int64
    )
    copies = last - first + 1
    boxes = np.repeat(drawn, copies)
    rounds = np.arange(len(boxes)) - np.repeat(copies.cumsum() - copies - first, copies)
    boxes["comes_s"] += rounds * period_s
    boxes["leaves_s"] += rounds * period_s
    # A call's own time, since adding periods and taking them away again may change its last digit.
    arrivals_s = np.array([call.arrival_s for call in timetable.calls])
    by_ship = np.flatnonzero(boxes["leaves_by"] >= 0)
    its_call_s = arrivals_s[boxes["leaves_by"][by_ship]]
    is_later = boxes["leaves_s"][by_ship] > its_call_s + period_s / 2
    boxes["leaves_s"][by_ship[~is_later]] = its_call_s[~is_later]
    boxes["leaves_by"][by_ship[is_later]], boxes["load"][by_ship[is_later]] = IN_YARD, -1
    is_there = boxes["comes_s"] < 0
    boxes["comes_by"][is_there], boxes["discharge"][is_there] = IN_YARD, -1
    boxes["number"] = np.arange(1, len(boxes) + 1)
    return boxes
