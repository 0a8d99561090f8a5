"""Tells a wait for a place that is in use from a wait for one that stands empty, and is only reserved."""

import math
from dataclasses import dataclass

import numpy as np

from agents.records import NOBODY, Activity
from sim.trace.replay import Replay
from sim.words import is_for_the_yard, state_words, turn_awaited


@dataclass(frozen=True, slots=True)
class Reservation:
    """A place at a block or a crane that is kept for an AGV which has yet to get there."""

    station: str
    holder: str
    distance_m: float  # in a straight line


def reservation_awaited(replay: Replay, row: np.void, time_s: float) -> Reservation | None:
    """What an AGV in this row of `run.states` waits for at this time, if that is only a reservation."""
    run, holder = replay.run, int(row["cause"])
    station = turn_awaited(run, row)
    if station is None or holder == NOBODY or run.units[holder].kind != "agv":
        return None
    boxes = run.assignments.at(time_s)
    box, holders_row = boxes[row["box"]], run.states[int(replay.state_rows(time_s, holder))]
    if in_yard := is_for_the_yard(run, row):
        block = run.terminal.blocks[box["block"]]
        column, served_s, place = "block", run.actual["yard_end_s"], (block.x_m, block.handover_y_m)
    else:
        stop = run.stop_x_m[row["box"]], run.terminal.quay_cranes[box["quay_crane"]].stop_y_m
        column, served_s, place = "quay_crane", run.actual["quay_start_s"], stop
    at_a_handover = int(holders_row["task"]) in (Activity.PICK, Activity.PUT)
    is_here = boxes[column][holders_row["box"]] == box[column]
    if at_a_handover and is_here and is_for_the_yard(run, holders_row) == in_yard:
        return None
    # Its lifts here that are still to come, and before ours. In a run that stalled, some times are NaN.
    its_own = (boxes["agv"] == holder).nonzero()[0]
    theirs_s = served_s[its_own[boxes[column][its_own] == box[column]]].tolist()
    ours_s = math.inf if len(run.decisions) else float(served_s[row["box"]])  # A dispatcher may yet change the order.
    if all(one_s <= time_s or one_s > ours_s for one_s in theirs_s):
        return None
    pose = replay.poses(time_s, holder)
    return Reservation(station, run.units[holder].name, math.dist((float(pose.x_m), float(pose.y_m)), place))


def state_words_at(replay: Replay, row: np.void, time_s: float) -> str:
    """`state_words`, with what only a time can tell: "waiting: QC2 is kept for AGV7, 412 m away"."""
    if kept := reservation_awaited(replay, row, time_s):
        return f"waiting: {kept.station} is kept for {kept.holder}, {kept.distance_m:,.0f} m away"
    return state_words(replay.run, row)
