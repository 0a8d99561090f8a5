"""Which rows of `run.boxes` count as what, and when the ship is done with each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import NO_LIFT, Move
from optimiser.model.bay_handovers import count_handovers
from sim.trace.replay import Floats, Indices
from sim.trace.run import SECOND_TWIN, SINGLE, Run, Table

Marks = NDArray[np.bool_]


class MoveKinds(NamedTuple):
    """Marks on the rows of `run.boxes`. A restow is neither loaded nor discharged, and is marked by its load."""

    loaded: Marks
    discharged: Marks
    restows: Marks
    hatch_covers: Marks


def move_kinds(run: Run) -> MoveKinds:
    return kinds_of_boxes(run.boxes)


def kinds_of_boxes(boxes: Table) -> MoveKinds:
    move, follows = boxes["move"], boxes["follows"]
    twice = follows != NO_LIFT
    twice[follows[twice]] = True
    load, discharge = move == Move.LOAD, move == Move.DISCHARGE
    return MoveKinds(load & ~twice, discharge & ~twice, load & twice, move == Move.HATCH)


def kinds_of_lift(run: Run) -> int:
    """How many of these it has: loads and discharges, each single or twin, and moves of hatch covers."""
    return len(np.unique(2 * run.boxes["move"] + (run.boxes["twin"] != SINGLE)))


def box_count(run: Run) -> int:
    """How many boxes are to be loaded or discharged."""
    kinds = move_kinds(run)
    return int((kinds.loaded | kinds.discharged).sum())


def main_done_s(run: Run) -> Floats:
    """When the main trolley finished with each row. NaN if it never did."""
    return np.where(run.boxes["move"] == Move.DISCHARGE, run.actual["on_platform_s"], run.actual["done_s"])


def ship_time_s(run: Run) -> float:
    """The end of the main trolleys' last work, or of a run that stalled before it."""
    return float(np.nan_to_num(main_done_s(run), nan=run.makespan_s).max(initial=0))


def dual_cycles(run: Run) -> Indices:
    """The discharges that a main trolley took straight after a load in the same 40 ft bay."""
    boxes, done_s = run.boxes, main_done_s(run)
    done = np.flatnonzero(np.isfinite(done_s))
    in_turn = done[np.lexsort((done_s[done], boxes["quay_crane"][done]))]
    before, after = in_turn[:-1], in_turn[1:]
    turns_round = (boxes["move"][before] == Move.LOAD) & (boxes["move"][after] == Move.DISCHARGE)
    turns_round &= boxes["quay_crane"][before] == boxes["quay_crane"][after]
    before, after = before[turns_round], after[turns_round]
    bays_x_m = np.concatenate([ship.bays_x_m for ship in run.terminal.ships])
    was_in, is_in = (np.abs(boxes["ship_x_m"][rows, None] - bays_x_m).argmin(axis=1) for rows in (before, after))
    return np.asarray(after[was_in == is_in])


def bay_handovers(run: Run) -> int:
    """How often a crane went on with a bay that another had left unfinished."""
    done_s = main_done_s(run)
    in_turn = np.argsort(done_s, kind="stable")[: np.isfinite(done_s).sum()]
    return count_handovers(run.stop_x_m[in_turn], run.boxes["quay_crane"][in_turn], run.terminal.quay_cranes[0].width_m)


def ship_moves_per_hour(run: Run) -> float:
    """Moves of boxes for each hour of a ship's time. Each of several ships counts her own hours."""
    return _moves_per_hour(run, run.boxes["ship"])


def agv_trips_per_hour(run: Run) -> float:
    """Lifts that were hauled to their end, for each AGV and each hour of the makespan."""
    hauled = np.isfinite(run.actual["done_s"]) & (run.boxes["move"] != Move.HATCH) & (run.boxes["twin"] != SECOND_TWIN)
    return float(3600 * hauled.sum() / len(run.terminal.agvs) / run.makespan_s) if run.makespan_s else 0.0


def crane_moves_per_hour(run: Run) -> float:
    """Moves of boxes for each hour of a crane's time, which runs from the start until its own last work."""
    return _moves_per_hour(run, run.boxes["quay_crane"])


def _moves_per_hour(run: Run, owners: Indices) -> float:
    done_s = main_done_s(run)
    ends_s = np.zeros(owners.max(initial=0) + 1)
    np.maximum.at(ends_s, owners, np.nan_to_num(done_s, nan=run.makespan_s))
    moves = (np.isfinite(done_s) & (run.boxes["move"] != Move.HATCH)).sum()
    return float(3600 * moves / ends_s.sum()) if ends_s.any() else 0.0
