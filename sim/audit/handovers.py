"""A box passes from hand to hand where both are, and at the times that the run reports."""

from collections.abc import Iterator

import numpy as np

from agents.records import Holder
from sim.audit.breakdowns import is_at_work
from sim.audit.cranes import has_instant_moves
from sim.audit.passages import COVERS_OFF, COVERS_ON, DISCHARGE, HOLDERS, LOAD
from sim.audit.positions import Floats, Indices, Points, Positions
from sim.trace.run import Run

CLOSE_S = 1e-6
CLOSE_M = 0.05
AT_REST_M_S = 0.002

# Each way's times in the order in which they come. Those that share a tuple are one instant.
Instant = tuple[str | Holder, ...]
INSTANTS: dict[int, tuple[Instant, ...]] = {
    LOAD: (
        ("yard_start_s",),
        (Holder.AGV, "drop_end_s", "yard_end_s"),
        ("at_quay_s",),
        ("pick_start_s",),
        ("quay_start_s",),
        (Holder.PORTAL, "quay_end_s"),
        (Holder.PLATFORM, "on_platform_s"),
        ("main_start_s",),
        (Holder.MAIN, "lifted_s", "off_platform_s"),
        (Holder.SHIP, "done_s", "cell_s"),
    ),
    DISCHARGE: (
        (Holder.MAIN, "cell_s"),
        (Holder.PLATFORM, "on_platform_s"),
        ("off_platform_s",),
        (Holder.PORTAL,),
        ("quay_start_s",),
        (Holder.AGV, "quay_end_s"),
        ("yard_start_s",),
        (Holder.ARMG, "yard_end_s"),
        (Holder.STACK,),
        ("done_s",),
    ),
    COVERS_OFF: ((Holder.MAIN, "cell_s"), (Holder.QUAY,), ("done_s",)),
    COVERS_ON: ((Holder.SHIP, "cell_s"), ("done_s",)),
}
INSTANTS_WITH_RACKS: dict[int, tuple[Instant, ...]] = INSTANTS | {
    LOAD: ((Holder.RACK, "rack_s"), *INSTANTS[LOAD]),
    DISCHARGE: (
        *INSTANTS[DISCHARGE][:-3],
        (Holder.RACK, "yard_end_s"),
        (Holder.ARMG, "rack_s"),
        *INSTANTS[DISCHARGE][-2:],
    ),
}


def distant_handovers(run: Run, positions: Positions) -> Iterator[str]:
    for giver, taker, boxes, times_s in positions.passages.passings:
        passing = f"passes from {HOLDERS[giver]} to {HOLDERS[taker]}"
        if Holder.RACK not in (giver, taker) and not has_instant_moves(run):  # Racks have checks of their own.
            giver_at, taker_at = (position(run, positions, holder, boxes, times_s) for holder in (giver, taker))
            apart_m = np.abs(giver_at - taker_at)
            for index in np.flatnonzero(apart_m > CLOSE_M):
                box = run.containers[boxes[index]]
                yield f"{box} {passing} at {times_s[index]:.2f} s, while they are {apart_m[index]:.2f} m apart."
        if Holder.AGV in (giver, taker):
            agvs = np.maximum(run.boxes["agv"][boxes], 0)
            for index in np.flatnonzero(positions.speed_m_s(agvs, times_s) > AT_REST_M_S):
                yield f"{run.containers[boxes[index]]} {passing} at {times_s[index]:.2f} s, while the AGV moves."


def wrong_times(run: Run, positions: Positions) -> Iterator[str]:
    """The times that the measures are made of are the ones at which the boxes changed hands."""
    actual, taken_s = run.actual, _for_whole_lifts(run, positions.passages.taken_s)
    for way, instants in (INSTANTS_WITH_RACKS if run.terminal.racks else INSTANTS).items():
        own, in_turn_s = np.flatnonzero(positions.passages.way == way), []
        for lead, *columns in instants:
            in_turn_s.append(taken_s[lead, own] if isinstance(lead, Holder) else actual[lead][own])
            for column in columns:
                for box in own[np.abs(actual[column][own] - in_turn_s[-1]) > CLOSE_S]:
                    yield (
                        f"{run.containers[box]} has {column} = {actual[column][box]:.2f}, but reaches "
                        f"{HOLDERS[int(lead)]} at {taken_s[int(lead), box]:.2f} s."
                    )
        for box in own[(in_turn_s < np.fmax.accumulate(in_turn_s) - CLOSE_S).any(axis=0)]:
            yield f"The times of {run.containers[box]} are out of order."
    ended_s = _work_ended_s(run, positions)
    for box in np.flatnonzero(actual["done_s"] > ended_s + CLOSE_S):
        yield (
            f"{run.containers[box]} has done_s = {actual['done_s'][box]:.2f}, but the work on it ends at "
            f"{ended_s[box]:.2f} s."
        )
    if run.stall is None and not abs(actual["done_s"].max() - run.makespan_s) <= CLOSE_S:
        yield f"The makespan is {run.makespan_s:.2f} s, but the last lift is done at {actual['done_s'].max():.2f} s."


def _for_whole_lifts(run: Run, taken_s: Floats) -> Floats:
    """A twin lift has reached a holder when both of its boxes have."""
    second, taken_s = np.flatnonzero(run.lifts != np.arange(len(run.boxes))), taken_s.copy()
    taken_s[:, second] = taken_s[:, second - 1] = np.maximum(taken_s[:, second], taken_s[:, second - 1])
    return taken_s


def _work_ended_s(run: Run, positions: Positions) -> Floats:
    """When each box had been delivered, and the last machine had finished with it."""
    states, ended_s = run.states, positions.passages.delivered_s.copy()
    rows = states[is_at_work(states)]
    np.fmax.at(ended_s, rows["box"], rows["end_s"])
    return ended_s[run.lifts]


def position(run: Run, positions: Positions, holder: Holder, boxes: Indices, times_s: Floats) -> Points:
    """Where the middle of each box is if this holder has it."""
    rows = run.boxes[boxes]
    if holder == Holder.STACK:
        return np.asarray(rows["yard_x_m"] + 1j * rows["yard_y_m"])
    if holder in (Holder.SHIP, Holder.QUAY):
        return np.asarray(
            rows["ship_x_m"] + 1j * (run.terminal.covers_y_m if holder == Holder.QUAY else rows["ship_y_m"])
        )
    if holder == Holder.ARMG:
        return positions.spreader("armg", rows["block"], times_s)
    east_m = east_of_its_lift_m(run)[boxes]
    if holder == Holder.AGV:
        agvs, twins = np.maximum(rows["agv"], 0), np.flatnonzero(east_m)
        centre = positions.pose(agvs, times_s)[0]
        # A twin keeps to one end of its AGV: the end that is opposite its cell when they are under the crane.
        there_s = run.actual["quay_start_s"][boxes[twins]]
        under_crane = np.where(np.isnan(there_s), np.nan, positions.heading(agvs[twins], there_s))
        centre[twins] += east_m[twins] * under_crane.real * positions.heading(agvs[twins], times_s[twins])
        return centre
    spreader = positions.spreader("main" if holder == Holder.MAIN else "portal", rows["quay_crane"], times_s) + east_m
    if holder == Holder.PLATFORM:
        slots_y_m = np.array([crane.platform_y_m for crane in run.terminal.quay_cranes])
        spreader.imag = slots_y_m[rows["quay_crane"], np.clip(rows["platform_slot"], 0, slots_y_m.shape[1] - 1)]
    return spreader


def east_of_its_lift_m(run: Run) -> Floats:
    x_m, east_m = run.boxes["ship_x_m"], np.zeros(len(run.boxes))
    second = np.flatnonzero(run.lifts != np.arange(len(run.boxes)))
    east_m[second] = (x_m[second] - x_m[second - 1]) / 2
    east_m[second - 1] = -east_m[second]
    return east_m
