"""How long the cranes worked on each lift, by the record of their states. Waits and halts are left out, and
the slow work of a cleared crane counts for what it got done."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import Activity, Holder
from layouts.cargo.moves import Move
from sim.audit.armg_work import rerouted_lifts
from sim.audit.breakdowns import crane_pace, is_at_work
from sim.audit.figures import CLOSE_S
from sim.audit.positions import Floats, Indices, Positions
from sim.trace.run import Run

Marks = NDArray[np.bool_]


class Worked(NamedTuple):
    """One of the eight handling times, for each box. A twin lift's work is all on its first box."""

    times_s: Floats
    whole: Marks  # where the move had to be made in full; elsewhere it may be short
    fewest: Indices | int = 1  # This and the next: how many times over the move was made.
    most: Indices | int = 1


class _Work:
    """The rows of `run.states` in which one kind of unit works on its own lifts."""

    def __init__(self, run: Run, positions: Positions, kind: str) -> None:
        states, machine = run.states, run.boxes["block" if kind == "armg" else "quay_crane"]
        at_work = is_at_work(states) & (states["task"] != Activity.DIG)
        self.rows = states[at_work & (states["unit"] == positions.units[kind][machine][states["box"]])]
        self._count = len(run.boxes)

    def total_s(self, from_s: Floats | None = None, to_s: Floats | None = None, *tasks: Activity) -> Floats:
        """For each box, within its own span of time and in any of the tasks. A time of NaN never came."""
        rows = self.rows[np.isin(self.rows["task"], tasks)] if tasks else self.rows
        box, start_s, end_s = rows["box"], rows["start_s"], rows["end_s"]
        start_s = start_s if from_s is None else np.maximum(start_s, from_s[box])
        end_s = end_s if to_s is None else np.fmin(end_s, to_s[box])
        return np.bincount(box, np.fmax(end_s - start_s, 0) * crane_pace(rows), self._count).astype(float)


def worked_times(run: Run, positions: Positions) -> dict[str, Worked]:
    done = np.isfinite(run.actual["done_s"])
    return _of_armgs(run, positions, done) | _of_portals(run, positions, done) | _of_mains(run, positions, done)


def _of_armgs(run: Run, positions: Positions, done: Marks) -> dict[str, Worked]:
    work, actual, is_load = _Work(run, positions, "armg"), run.actual, run.boxes["move"] == Move.LOAD
    # The start of a drop is not saved by the first release, nor where there are racks.
    end_s = actual["rack_s" if run.terminal.racks else "yard_end_s"]
    first_s, drops = (
        end_s.copy(),
        work.rows[work.rows["task"] == np.where(is_load, Activity.PUT, Activity.PICK)[work.rows["box"]]],
    )
    np.fmin.at(first_s, drops["box"], drops["start_s"])
    if run.terminal.racks:  # A handover of 0 s leaves no row, but the way to a twin does.
        handed = run.custody[run.custody["holder"] == np.where(is_load, Holder.RACK, Holder.ARMG)[run.custody["box"]]]
        np.fmin.at(first_s, run.lifts[handed["box"]], handed["start_s"])
    start_s = np.where(np.isnan(actual["yard_start_s"]) | bool(run.terminal.racks), first_s, actual["yard_start_s"])
    fetch_s = np.where(is_load, work.total_s(None, start_s), work.total_s(end_s, actual["done_s"]))
    is_usual = ~rerouted_lifts(run, positions.yard_moves)  # The others are timed move by move.
    # A box that is put back is fetched again, and putting it back takes no longer than a fetch.
    fetches = np.bincount(run.custody["box"][run.custody["holder"] == Holder.STACK], minlength=len(run.boxes))
    fetches = np.where(is_load, np.maximum(fetches, 1), 1)
    return {
        "fetch_s": Worked(fetch_s * is_usual, done & is_usual, fetches, 2 * fetches - 1),
        "drop_s": Worked(work.total_s(start_s, end_s) * is_usual, done & is_usual),
    }


def _of_portals(run: Run, positions: Positions, done: Marks) -> dict[str, Worked]:
    work, actual, is_load = _Work(run, positions, "portal"), run.actual, run.boxes["move"] == Move.LOAD
    lifted_s, on_platform_s, on_agv_s = positions.passages.taken_s[[Holder.PORTAL, Holder.PLATFORM, Holder.AGV]]
    since_s = _lift_before_s(run, "portal", lifted_s)
    start_s, off_platform_s = actual["quay_start_s"], actual["off_platform_s"]
    end_s = np.select([is_load, ~is_load], [lifted_s, on_agv_s])
    carry_s = np.where(is_load, work.total_s(lifted_s, on_platform_s), work.total_s(off_platform_s, start_s))
    return_s = np.where(is_load, work.total_s(on_platform_s), work.total_s(since_s, off_platform_s))
    return {
        "portal_pick_s": Worked(work.total_s(start_s, end_s), done),
        "portal_carry_s": Worked(carry_s, done),
        "portal_return_s": Worked(return_s, done & _must_return(run, positions, "portal", lifted_s, on_platform_s)),
    }


def _of_mains(run: Run, positions: Positions, done: Marks) -> dict[str, Worked]:
    work, actual, move = _Work(run, positions, "main"), run.actual, run.boxes["move"]
    lifted_s, aboard_s, on_platform_s = positions.passages.taken_s[[Holder.MAIN, Holder.SHIP, Holder.PLATFORM]]
    must_return, ways = (
        _must_return(run, positions, "main", lifted_s, aboard_s),
        [move == Move.LOAD, move == Move.DISCHARGE],
    )
    # After a lift of another kind, the empty way to a discharge is part of its carry.
    since_s = _lift_before_s(run, "main", lifted_s)
    way_out_s = work.total_s(since_s, lifted_s, Activity.RECOVER, Activity.RETURN) * must_return
    put_s = work.total_s(lifted_s, on_platform_s, Activity.PUT)
    carries_s = [work.total_s(lifted_s, aboard_s), work.total_s(since_s, on_platform_s) - way_out_s - put_s]
    return {
        "main_pick_s": Worked(np.select(ways, [work.total_s(actual["main_start_s"], lifted_s), put_s]), done),
        "main_carry_s": Worked(np.select(ways, carries_s, work.total_s(None, actual["done_s"])), done),
        "main_return_s": Worked(np.select(ways, [work.total_s(aboard_s), way_out_s]), done & must_return),
    }


def _in_turn(run: Run, kind: str, lifted_s: Floats) -> Indices:
    """The lifts that the trolleys of one kind have taken, crane by crane."""
    lifts = np.flatnonzero(np.isfinite(lifted_s) & (run.lifts == np.arange(len(run.boxes))))
    ties = run.boxes["quay_order"][lifts] if kind == "portal" else lifts
    return lifts[np.lexsort((ties, lifted_s[lifts], run.boxes["quay_crane"][lifts]))]


def _lift_before_s(run: Run, kind: str, lifted_s: Floats) -> Floats:
    """When its trolley took the lift before. It may have gone back for this one in vain, earlier than that."""
    lifts, before_s = _in_turn(run, kind, lifted_s), np.full(len(run.boxes), np.nan)
    is_first = np.diff(run.boxes["quay_crane"][lifts], prepend=-1) != 0
    before_s[lifts] = np.where(is_first, 0.0, np.roll(lifted_s[lifts], 1))
    return before_s


def _must_return(run: Run, positions: Positions, kind: str, lifted_s: Floats, put_s: Floats) -> Marks:
    """Between two lifts the same way a trolley goes back empty: after the earlier load, or before the later discharge.

    It also goes back after its last lift if that is a load, but the run may end before it gets there.
    """
    boxes, states, must = run.boxes, run.states, np.zeros(len(run.boxes), bool)
    lifts = _in_turn(run, kind, lifted_s)
    move, is_last = boxes["move"][lifts], np.diff(boxes["quay_crane"][lifts], append=-1) != 0
    twice = ~is_last & (move == np.roll(move, -1))
    must[lifts[twice & (move == Move.LOAD)]] = True
    must[np.roll(lifts, -1)[twice & (move == Move.DISCHARGE)]] = True
    if run.stall is None:
        last_rows, last = states[np.diff(states["unit"], append=-1) != 0], lifts[is_last & (move == Move.LOAD)]
        returning = last_rows["box"][np.isin(last_rows["unit"], positions.units[kind])]
        must[last] = ~np.isin(last, returning) & (put_s[last] < run.makespan_s - CLOSE_S)
    return must
