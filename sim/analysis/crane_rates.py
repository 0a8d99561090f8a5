"""What each quay crane did, and how fast."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from layouts.cargo.moves import Move
from sim.analysis.crane_paths import lift_spans
from sim.analysis.moves import main_done_s
from sim.trace.run import SECOND_TWIN, Run


@dataclass(frozen=True, slots=True)
class CraneRate:
    """The work that one crane's main trolley finished. A crane that finished none has no rate and no times."""

    name: str
    lifts: int  # Twins are one, and so is a move of hatch covers.
    moves: int  # of boxes: twins are two, and hatch covers none
    gross_moves_per_hour: float | None  # from its first work to its last, with every wait between
    first_work_s: float | None
    last_work_s: float | None


def crane_rates(run: Run) -> tuple[CraneRate, ...]:
    boxes, done_s, spans = run.boxes, main_done_s(run), lift_spans(run)
    rates = []
    for index, crane in enumerate(run.terminal.quay_cranes):
        own = np.isfinite(done_s) & (boxes["quay_crane"] == index)
        if not own.any():
            rates.append(CraneRate(crane.name, 0, 0, None, None, None))
            continue
        lifts, moves = (int(marks[own].sum()) for marks in (boxes["twin"] != SECOND_TWIN, boxes["move"] != Move.HATCH))
        first_s = float(spans["start_s"][spans["crane"] == index].min(initial=done_s[own].min()))
        last_s = float(done_s[own].max())
        rate = round(3600 * moves / (last_s - first_s), 6) if last_s > first_s else None
        rates.append(CraneRate(crane.name, lifts, moves, rate, round(first_s, 6), round(last_s, 6)))
    return tuple(rates)


def crane_table(rates: Sequence[CraneRate]) -> tuple[list[str], list[list[str | float | None]]]:
    """The header and the rows. Boxes have a column only where they differ from the lifts."""
    columns = {"name": "Quay crane", "lifts": "Lifts", "moves": "Boxes", "gross_moves_per_hour": "Gross rate (moves/h)"}
    columns |= {"first_work_s": "First work (s)", "last_work_s": "Last work (s)"}
    if all(one.lifts == one.moves for one in rates):
        del columns["moves"]
    return list(columns.values()), [[getattr(one, name) for name in columns] for one in rates]
