"""Notices of work that waited long for a repair, and of what would let it go on."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY, NOT_CLEARED, State
from layouts.terminal.berths import crane_reach_m
from sim.analysis.causes import late_chain
from sim.analysis.moves import ship_time_s
from sim.analysis.verdict import chain_times
from sim.trace.run import SECOND_TWIN, Run, Table
from sim.words import clock, counted, duration, listed

LONG_S = 900.0
"""A run that waits so long for a machine that is never cleared gets a notice."""

NOTABLE_S = 60.0
"""A cleared crane that has stood for less than this as it is repaired gets none."""


def repair_notices(run: Run) -> list[str]:
    if run.stall is not None or not run.settings.breakdown:
        return []
    is_never_cleared = run.scenario["failures"]["clear_after_s"] is None
    return list(_long_waits(run) if is_never_cleared else _waits_for_cleared_cranes(run))


def _outages(run: Run) -> Iterator[tuple[int, Table]]:
    """Each unit's rows of `run.states`, from a breakdown to its repair."""
    found = np.flatnonzero(run.states["state"] == State.BROKEN)
    is_next = (np.diff(found) > 1) | (np.diff(run.states["unit"][found]) != 0)
    for rows in np.split(run.states[found], np.flatnonzero(is_next) + 1) if len(found) else ():
        yield int(rows["unit"][0]), rows


def _long_waits(run: Run) -> Iterator[str]:
    """The critical chain ends as the ship sails. After that, the run waits for a machine that has a box to move."""
    long = [(unit, rows) for unit, rows in _outages(run) if rows["end_s"][-1] - rows["start_s"][0] >= LONG_S]
    on_chain_s = chain_times(run, late_chain(run)).broken_s if long else {}
    waits_s = {run.units[unit].machine: on_chain_s.get(run.units[unit].machine, 0.0) for unit, _ in long}
    for unit, rows in long:
        if run.units[unit].kind in ("agv", "armg") and rows["box"][-1] != NOBODY and rows["end_s"][-1] < run.makespan_s:
            waits_s[run.units[unit].machine] += max(0.0, rows["end_s"][-1] - max(rows["start_s"][0], ship_time_s(run)))
    others = " With --dispatch live, others then take over its work." * _keeps_to_a_plan(run)
    for machine, wait_s in waits_s.items():
        if wait_s >= LONG_S:
            yield (
                f"The run waited {duration(wait_s)} for the repair of {machine}. To have a broken machine cleared out "
                f"of the way, set failures.clear_after_s, as in --set failures.clear_after_s=600.{others}"
            )


def _waits_for_cleared_cranes(run: Run) -> Iterator[str]:
    for unit, rows in _outages(run):
        crane, repaired_s = run.units[unit], rows["end_s"][-1]
        at_work = np.isin(rows["clearing"], (NOT_CLEARED, State.WORKING, State.TRAVELLING))
        if crane.kind != "main" or repaired_s - rows["end_s"][at_work].max(initial=rows["start_s"][0]) < NOTABLE_S:
            continue
        waited = (run.boxes["quay_crane"] == crane.index) & (run.actual["done_s"] > repaired_s)
        waited &= run.boxes["twin"] != SECOND_TWIN
        if _keeps_to_a_plan(run):
            why = "A plan keeps each lift with its crane, and --dispatch live would give them to others."
        else:
            waited &= ~_others_reach(run, crane.index)
            bays = sorted(set((run.boxes["cell"][waited] // 10_000).tolist()) - {0})
            where = f"bay{'s' * (len(bays) > 1)} {listed(f'{bay:02}' for bay in bays)}" if bays else "the ship"
            why = f"No other crane can reach {where}."
        if waited.any():
            lifts = counted(int(waited.sum()), "lift")
            yield f"{crane.machine} was cleared, but {lifts} had to wait for its repair at {clock(repaired_s)}. {why}"


def _keeps_to_a_plan(run: Run) -> bool:
    return run.settings.dispatch_name == "plan" and not len(run.decisions)


def _others_reach(run: Run, crane: int) -> NDArray[np.bool_]:
    """For each box. Without a stowage plan the cranes stand still, and reach the ship that they stand over."""
    terminal, reached = run.terminal, np.zeros(len(run.boxes), bool)
    for other in set(range(len(terminal.quay_cranes))) - {crane}:
        west_m, east_m = crane_reach_m(terminal, other)
        is_over = np.array(
            [abs(terminal.quay_cranes[other].x_m - one.x_m) <= one.length_m / 2 for one in terminal.ships]
        )
        travels_there = (west_m <= run.stop_x_m) & (run.stop_x_m <= east_m)
        reached |= np.where(run.boxes["cell"] > 0, travels_there, is_over[run.boxes["ship"]])
    return reached
