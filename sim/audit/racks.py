"""A rack holds one lift, which is set there and taken away in its own lane, and which no other box runs into."""

from collections.abc import Iterator

import numpy as np

from agents.records import Holder, State, state_beneath
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M, BOX_WIDTH_M
from sim.audit.bodies import Rectangles
from sim.audit.cranes import has_instant_moves
from sim.audit.figures import CLOSE_S, figure
from sim.audit.handovers import east_of_its_lift_m, position
from sim.audit.passages import HOLDERS
from sim.audit.positions import Floats, Indices, Points, Positions
from sim.audit.sentences import more_such
from sim.trace.run import SINGLE, Run

CLOSE_M = 0.05


def wrong_lift_times(run: Run, _: Positions) -> Iterator[str]:
    """An AGV works for `agvs.rack_lift_s` between a lift's `yard_start_s` and its `yard_end_s`."""
    if not run.terminal.racks:
        return
    states, actual, due_s = run.states, run.actual, figure(run, "agvs", "rack_lift_s")
    rows = states[(state_beneath(states) == State.WORKING) & (states["box"] >= 0)]
    rows = rows[rows["unit"] == run.boxes["agv"][rows["box"]]]
    start_s, end_s = (actual[name][rows["box"]] for name in ("yard_start_s", "yard_end_s"))
    spans_s = np.fmax(np.minimum(rows["end_s"], end_s) - np.maximum(rows["start_s"], start_s), 0)
    worked_s = np.bincount(rows["box"], spans_s, len(run.boxes))[run.lifts]
    if len(found := np.flatnonzero(np.isfinite(actual["yard_end_s"]) & ~(np.abs(worked_s - due_s) <= CLOSE_S))):
        box, more = found[0], more_such(found)
        yield (
            f"{run.terminal.agvs[run.boxes['agv'][box]]} takes {worked_s[box]:,.2f} s at the rack with "
            f"{run.containers[box]}, and the scenario has rack_lift_s = {due_s:g}.{more}"
        )


def handovers_beside_racks(run: Run, positions: Positions) -> Iterator[str]:
    """A box lies in the middle of its rack, and a twin at either end. It is taken from where it was set."""
    custody, passages = run.custody, positions.passages
    stays = np.flatnonzero((custody["holder"] == Holder.RACK) & ~passages.is_first_row)
    if not len(stays):
        return
    box, rack = custody["box"][stays], custody["index"][stays]
    for stay in np.flatnonzero(rack // run.terminal.racks != run.boxes["block"][box]):
        yield f"{run.containers[box[stay]]} lies on {_name(run, rack[stay])}, which is not of its block."
    middles, from_middle_m = _middles(run, rack), np.abs(east_of_its_lift_m(run))[box]
    takers = np.where(np.roll(passages.is_first_row, -1), Holder.RACK, np.roll(passages.holder, -1))[stays]
    set_at, taken_at = np.full((2, len(stays)), np.nan, complex)
    ends = (("sets {} on", passages.holder[stays - 1], "start_s", set_at), ("takes {} from", takers, "end_s", taken_at))
    for verb, holders, column, points in ends:
        for holder in (Holder.AGV,) if has_instant_moves(run) else (Holder.AGV, Holder.ARMG):
            own = np.flatnonzero((holders == holder) & np.isfinite(custody[column][stays]))
            points[own] = position(run, positions, holder, box[own], custody[column][stays[own]])
        off = points - middles
        off_m = np.hypot(off.real, np.abs(off.imag) - from_middle_m)
        for stay in np.flatnonzero(off_m > CLOSE_M)[:2]:
            yield (
                f"T{HOLDERS[holders[stay]][1:]} {verb.format(run.containers[box[stay]])} {_name(run, rack[stay])} at "
                f"{custody[column][stays[stay]]:.2f} s, while it is {off_m[stay]:.2f} m from its place in that lane."
            )
    for stay in np.flatnonzero((np.abs(set_at - taken_at) > 2 * CLOSE_M) & (from_middle_m > 0)):
        yield f"{run.containers[box[stay]]} is set on one end of {_name(run, rack[stay])}, and taken from the other."


def crowded_racks(run: Run, _: Positions) -> Iterator[str]:
    stays = run.custody[run.custody["holder"] == Holder.RACK]
    stays = stays[np.lexsort((stays["end_s"], stays["start_s"], stays["index"]))]
    found = np.zeros(len(stays), np.intp)
    for back in (2, 1):  # The stay just before may be a twin's, which has left first.
        before, after = stays[:-back], stays[back:]
        meet = (before["index"] == after["index"]) & (after["start_s"] < before["end_s"] - CLOSE_S)
        found[back:][meet & (run.lifts[before["box"]] != run.lifts[after["box"]])] = back
    for stay in np.flatnonzero(found):
        row, other = stays[stay], run.containers[stays["box"][stay - found[stay]]]
        yield (
            f"{run.containers[row['box']]} is set on {_name(run, row['index'])} at {row['start_s']:.2f} s, "
            f"while {other} is still there."
        )


def boxes_driven_into_others(run: Run, positions: Positions) -> Iterator[str]:
    """A load is out of its lane before the next box comes, and a discharge stays outside until the last has gone."""
    stays = run.custody[run.custody["holder"] == Holder.RACK]
    if run.settings.no_traffic or not len(stays):
        return
    stays = stays[np.lexsort((stays["end_s"], stays["start_s"], stays["index"]))]
    before, after = stays[:-1], stays[1:]
    in_turn = (before["index"] == after["index"]) & (run.lifts[before["box"]] != run.lifts[after["box"]])
    on_agv_s, off_agv_s = np.full((2, len(run.boxes)), np.nan)
    rides = run.custody[run.custody["holder"] == Holder.AGV]
    on_agv_s[rides["box"]], off_agv_s[rides["box"]] = rides["start_s"], rides["end_s"]
    for move, riding, lying, column in (
        (Move.LOAD, before, after, "start_s"),
        (Move.DISCHARGE, after, before, "end_s"),
    ):
        box, times_s = riding["box"], lying[column]
        is_aboard = (on_agv_s[box] <= times_s) & (times_s <= off_agv_s[box]) & (times_s <= run.makespan_s)
        own = np.flatnonzero(in_turn & is_aboard & (run.boxes["move"][box] == move))
        agvs, rack = run.boxes["agv"][box[own]], lying["index"][own]
        centre, course, _ = positions.pose(agvs, times_s[own])
        on_rack = _outlines(run, lying["box"][own], _middles(run, rack), np.full(len(own), 1j))
        for one in np.flatnonzero(_outlines(run, box[own], centre, course).meet(on_rack)):
            yield (
                f"{run.containers[box[own[one]]]} on {run.terminal.agvs[agvs[one]]} runs into "
                f"{run.containers[lying['box'][own[one]]]} on {_name(run, rack[one])} at {times_s[own[one]]:.2f} s."
            )


def _outlines(run: Run, boxes: Indices, middles: Points, axes: Points) -> Rectangles:
    """Of whole lifts. What overhangs an AGV is left out, as it is in traffic."""
    rows, vehicle = run.boxes[boxes], run.terminal.vehicle
    lengths_m: Floats = np.array([BOX_LENGTH_M[feet] for feet in rows["length_ft"].tolist()])
    lengths_m = np.minimum(lengths_m * np.where(rows["twin"] == SINGLE, 1, 2), vehicle.length_m)
    return Rectangles(middles, axes, lengths_m / 2, np.full(len(boxes), min(BOX_WIDTH_M, vehicle.width_m) / 2))


def _middles(run: Run, racks: Indices) -> Points:
    """Without traffic every AGV stops at the handover point, so all racks stand there."""
    lanes = np.array([[x_m + 1j * block.handover_y_m for x_m in block.handover_x_m] for block in run.terminal.blocks])
    block, lane = np.divmod(racks, run.terminal.racks)
    return np.asarray(lanes[block, lane * (not run.settings.no_traffic)])


def _name(run: Run, rack: int) -> str:
    block, lane = divmod(int(rack), run.terminal.racks)
    return f"rack {lane + 1} of {run.terminal.blocks[block].name}"
