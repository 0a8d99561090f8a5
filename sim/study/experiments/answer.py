"""What an experiment shows: figures, tables and findings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from sim.report.page import Cell, PageTable
from sim.study.experiments.estimates import Estimate, Rows

PLANNED, SIMULATED = "planned_makespan_s", "makespan_s"
LABELS = {
    SIMULATED: "Makespan in traffic (s)",
    PLANNED: "Planned makespan (s)",
    "ship_time_s": "Ship's time (s)",
    "time_in_port_s": "Time in port, all ships (s)",
    "dual_cycles": "Dual cycles",
    "twin_lifts": "Twin lifts",
    "agv_empty_km": "Driven empty (km)",
    "lower_bound_s": "Lower bound (s)",
    "gap_percent": "Gap to the bound (%)",
    "armg_wait_s": "ARMG wait (s)",
    "portal_wait_s": "Portal trolley wait (s)",
    "main_wait_s": "Main trolley wait (s)",
    "agv_dwell_s": "AGV dwell (s)",
    "agv_waiting_s": "AGV waiting (s)",
    "blocking_count": "Blockings",
    "solve_time_ms": "Solver time (ms)",
}
NAMES = {SIMULATED: "makespan", "ship_time_s": "ship's time", "time_in_port_s": "time in port"}


def ships_measure(rows: Rows) -> str:
    """What the ships are kept for. The makespan also counts the yard's work after the last ship could have sailed.

    Stored runs may lack the measure, and are then compared by the one that they have.
    """
    has_several = any(len(row.get("calls", ())) > 1 for row in rows)
    wanted = ["time_in_port_s"] * has_several + ["ship_time_s"]
    return next((column for column in wanted if len(rows.having(column)) == len(rows)), SIMULATED)


def telling_measure(rows: Rows) -> str:
    """The ships' measure, or the makespan where the two are the same, as they are when one ship only loads."""
    column = ships_measure(rows)
    return SIMULATED if all(abs(row[column] - row[SIMULATED]) < 1e-3 for row in rows) else column


@dataclass(frozen=True, slots=True)
class Drawing:
    """A figure of the study's page, with the function that draws it."""

    name: str  # of its files, without the suffix
    title: str
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True, slots=True)
class Answer:
    """One experiment's part of the page: its method, figures, tables and findings."""

    title: str
    method: str
    drawings: list[Drawing]
    tables: list[PageTable]
    findings: list[str]  # the first is the headline
    lead: int = 0  # If so many of them answer the user's own question, the page opens with these.


def mean_headers(columns: Sequence[str]) -> list[str]:
    return [text for column in columns for text in (LABELS[column], "±")]


def mean_cells(rows: Rows, columns: Sequence[str]) -> list[Cell]:
    return [cell for column in columns for cell in cells(rows.estimate(column))]


def cells(estimate: Estimate | None) -> list[Cell]:
    return [estimate.mean, estimate.margin] if estimate and not math.isnan(estimate.mean) else [None, None]
