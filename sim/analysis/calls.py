"""Each ship's stay in port."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from sim.analysis.crane_paths import lift_spans
from sim.analysis.moves import main_done_s, move_kinds
from sim.trace.run import Run
from sim.words import clock


@dataclass(frozen=True, slots=True)
class PortCall:
    """A row of `calls.csv`. A time that a stalled run did not reach is None."""

    ship: str
    arrival_s: float
    berthed_s: float
    work_start_s: float | None  # This and the next are her main trolleys'.
    work_end_s: float | None
    departure_s: float | None
    x_m: float  # of her middle
    length_m: float
    discharged: int  # A restow counts in neither this nor the next.
    loaded: int
    left_behind: int


CALL_COLUMNS = tuple(one.name for one in fields(PortCall))


def port_calls(run: Run) -> tuple[PortCall, ...]:
    """For each ship that has work, in the scenario's order. All lie at their berths from the start."""
    done_s, kinds, spans, calls = main_done_s(run), move_kinds(run), lift_spans(run), []
    for index in np.unique(run.boxes["ship"]).tolist():
        ship, hers = run.terminal.ships[index], run.boxes["ship"] == index
        done = hers & np.isfinite(done_s)
        starts_s = np.concatenate([spans["start_s"][hers[spans["box"]]], done_s[done]])
        end_s = round(float(done_s[hers].max()), 6) if done[hers].all() else None
        calls.append(
            PortCall(
                ship=ship.name,
                arrival_s=0.0,
                berthed_s=0.0,
                work_start_s=round(float(starts_s.min()), 6) if len(starts_s) else None,
                work_end_s=end_s,
                departure_s=end_s,
                x_m=round(float(ship.x_m), 3),
                length_m=round(float(ship.length_m), 3),
                discharged=int((done & kinds.discharged).sum()),
                loaded=int((done & kinds.loaded).sum()),
                left_behind=0,
            )
        )
    return tuple(calls)


def time_in_port_s(calls: Sequence[PortCall], run_end_s: float) -> float:
    """A ship that has not sailed counts until the run's end."""
    return float(sum((run_end_s if call.departure_s is None else call.departure_s) - call.arrival_s for call in calls))


def call_table(calls: Sequence[PortCall]) -> tuple[list[str], list[list[str | float | None]]]:
    """The header and the rows."""
    return ["Ship", "Discharged", "Loaded", "First work (s)", "Sails (s)", "Sails after"], [
        [
            one.ship,
            one.discharged,
            one.loaded,
            one.work_start_s,
            one.departure_s,
            one.departure_s and clock(one.departure_s),
        ]
        for one in calls
    ]
