"""An ARMG takes the time that its speeds give over a reshuffle, and over any lift whose way a reshuffle has changed.

Variability makes each of these as much longer or shorter as it does the lift's usual fetch.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import Activity, YardMoveKind
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_HEIGHT_M, BOX_LENGTH_M, YARD_BAY_PITCH_M
from sim.audit.armg_speeds import ArmgSpeeds
from sim.audit.breakdowns import crane_pace, is_at_work
from sim.audit.figures import CLOSE_S, ROUNDING_S, figure
from sim.audit.positions import Floats, Indices, Points, Positions, by_owner
from sim.audit.sentences import more_such
from sim.audit.yard_moves import BAY_STEP_M, Places, YardMoves
from sim.trace.run import SECOND_TWIN, SINGLE, Run, Table

Marks = NDArray[np.bool_]


class _Due(NamedTuple):
    """The time that each move should take, and by how much it may differ from that."""

    times_s: Floats
    slack_s: Floats


def rerouted_lifts(run: Run, moves: YardMoves) -> Marks:
    """For each box, whether a reshuffle has moved a box of its lift, or may have left the ARMG elsewhere for it."""
    fetched_next = np.roll(moves.is_dig, 1) & ~moves.is_first & ~moves.is_dig & moves.origin.in_stack
    was_moved = np.isin(run.boxes["stock"], run.reshuffles["stock"]) & (run.boxes["move"] == Move.LOAD)
    boxes = np.r_[moves.rows["box"][fetched_next], np.flatnonzero(was_moved)]
    # A run that was cut short may end before a fetch is a move, or before a move is known to be a reshuffle.
    unsettled = (moves.rows["kind"] == YardMoveKind.RESHUFFLE) | np.isinf(moves.rows["set_s"])
    is_open = np.isnan(run.actual["done_s"]) & np.isin(run.boxes["block"], moves.rows["block"][unsettled])
    return np.isin(run.lifts, run.lifts[boxes]) | is_open


def usual_fetches_s(run: Run) -> Floats:
    """For each box: as the scenario gives it, or else from the handover point to its first 40 ft bay and back."""
    boxes, speeds = run.boxes, ArmgSpeeds(run, run.boxes["block"])
    if not np.isnan(given_s := figure(run, "armgs", "fetch_s")):
        return np.full(len(boxes), given_s)
    points, heights_m = boxes["yard_x_m"] + 1j * boxes["yard_y_m"], boxes["yard_tier"] * BOX_HEIGHT_M
    moved = np.isin(boxes["stock"], run.reshuffles["stock"])
    first = Places.of(run.stock[boxes["stock"][moved]])
    points[moved], heights_m[moved] = first.points(run), first.height_m
    front_m = np.array([block.stacks_y_m for block in run.terminal.blocks])[boxes["block"]]
    points.imag = front_m + ((points.imag - front_m - BAY_STEP_M / 2) // YARD_BAY_PITCH_M + 0.5) * YARD_BAY_PITCH_M
    return speeds.fetch_s(speeds.head, points, heights_m)


def wrong_reshuffle_times(run: Run, positions: Positions) -> Iterator[str]:
    """At most one problem of each kind, since a wrong figure is usually wrong for every move."""
    moves, states = positions.yard_moves, run.states
    if not len(run.stock) or not len(run.handling):
        return
    work = states[is_at_work(states) & np.isin(states["unit"], positions.units["armg"])]
    is_way_back = _is_way_back(run, work)
    with np.errstate(all="ignore"):  # A changed file may hold any figure.
        way_back_s = _way_back_s(moves, work[is_way_back], positions.units["armg"])
        speeds = ArmgSpeeds(run, moves.origin.block)
        among_stacks = np.roll(moves.is_dig, 1) & ~moves.is_first
        left_at = np.where(among_stacks, np.roll(moves.goal.points(run), 1), speeds.head)
        must_come_back = among_stacks & ((way_back_s > 0) | (moves.rows["kind"] == YardMoveKind.DISCHARGE))
        due_back_s = speeds.travel_s(left_at, speeds.head) * must_come_back
        due = _due(run, moves, speeds, np.where(must_come_back, speeds.head, left_at))
    for move in np.flatnonzero(~(np.abs(way_back_s - due_back_s) <= CLOSE_S))[:1]:
        yield (
            f"{run.terminal.blocks[moves.origin.block[move]].armg} takes {way_back_s[move]:,.2f} s to come back from a "
            f"reshuffle before {moves.rows['lifted_s'][move]:.2f} s, and its speeds give {due_back_s[move]:,.2f} s."
        )
    digs, everyone = work["task"] == Activity.DIG, np.ones(len(run.boxes), bool)
    yield from _misfits(run, "to dig for", everyone, work[digs], moves.is_dig, due)
    yield from _misfits(run, "over", rerouted_lifts(run, moves), work[~digs & ~is_way_back], ~moves.is_dig, due)


def _misfits(run: Run, doing: str, checked: Marks, work: Table, counted: Marks, due: _Due) -> Iterator[str]:
    lifts, count = run.lifts[run.yard_moves["box"][counted]], len(run.boxes)
    worked_s = np.bincount(work["box"], _done_s(work), count)
    due_s, slack_s = (np.bincount(lifts, part[counted], count) for part in due)
    fits = np.abs(worked_s - due_s) <= slack_s + CLOSE_S
    if len(found := np.flatnonzero(checked & np.isfinite(run.actual["done_s"]) & ~fits)):
        box, more = found[0], more_such(found)
        yield (
            f"{run.terminal.blocks[run.boxes['block'][box]].armg} takes {worked_s[box]:,.2f} s {doing} "
            f"{run.containers[box]}, and its speeds and the places of the boxes give {due_s[box]:,.2f} s.{more}"
        )


def _done_s(work: Table) -> Floats:
    return np.asarray((work["end_s"] - work["start_s"]) * crane_pace(work))


def _is_way_back(run: Run, work: Table) -> Marks:
    """An ARMG works for a discharge before it takes hold of it only to come back from a reshuffle."""
    first_pick_s, picks = np.full(len(run.boxes), np.inf), work[work["task"] == Activity.PICK]
    np.minimum.at(first_pick_s, picks["box"], picks["start_s"])
    first_move_s = np.full(len(run.boxes), np.inf)  # A pick of 0 s leaves no row.
    np.minimum.at(first_move_s, run.lifts[run.yard_moves["box"]], run.yard_moves["lifted_s"])
    is_early = work["start_s"] < np.minimum(first_pick_s, first_move_s)[work["box"]] - CLOSE_S
    return np.asarray(is_early & (run.boxes["move"][work["box"]] == Move.DISCHARGE))


def _way_back_s(moves: YardMoves, ways: Table, armgs: Indices) -> Floats:
    """For each move, how long its ARMG has spent on coming back since the move before."""
    spent_s = np.zeros(len(moves.rows))
    for block, own in by_owner(moves.origin.block):
        rows = ways[ways["unit"] == armgs[block]]
        following = np.searchsorted(moves.rows["lifted_s"][own], rows["start_s"], side="right")
        spent_s[own] = np.bincount(following, _done_s(rows), len(own) + 1)[:-1]
    return spent_s


def _due(run: Run, moves: YardMoves, speeds: ArmgSpeeds, start: Points) -> _Due:
    box, origin, goal = moves.rows["box"], moves.origin, moves.goal
    usual, given = run.handling[box], run.varied_handling[box]
    fetch_pace, drop_pace = (np.where(usual[name], given[name] / usual[name], 1) for name in ("fetch_s", "drop_s"))
    # The way to a second twin is a part of its lift's drop, and the parts are rounded on their own.
    is_twin, is_second = run.boxes["twin"][box] != SINGLE, run.boxes["twin"][box] == SECOND_TWIN
    usual_s = np.where(is_second, usual_fetches_s(run)[box], usual["fetch_s"])
    drop_s = drop_pace * np.where(is_twin, speeds.drop_s, usual["drop_s"])
    first_place, is_fixed = Places.of(run.stock[moves.rows["stock"]]), np.isfinite(figure(run, "armgs", "fetch_s"))

    def way_s(start: Points, place: Places) -> Floats:
        is_usual = is_fixed | ((start == speeds.head) & place.same_as(first_place))
        by_speeds_s = speeds.fetch_s(start, place.points(run), place.height_m)
        return np.where(is_second, drop_pace, fetch_pace) * np.where(is_usual, usual_s, by_speeds_s) * place.in_stack

    carry_s = way_s(start, origin) + way_s(speeds.head, goal) + drop_s * ~(origin.in_stack & goal.in_stack)
    taken_at = origin.points(run)
    dig_s = speeds.visit_s(start, taken_at, origin.height_m) + speeds.visit_s(taken_at, goal.points(run), goal.height_m)
    # To take a load back off its rack it first comes from its last reshuffle, or up from any lane, or is there already.
    is_restack = (moves.rows["kind"] == YardMoveKind.RESHUFFLE) & ~origin.in_stack
    widest_m = np.array([np.ptp(one.handover_x_m) for one in run.terminal.blocks])[origin.block]
    from_lane_s = speeds.hoist_s + speeds.travel_s(speeds.head, speeds.head + widest_m + 1j * BOX_LENGTH_M[20])
    unsure_s = is_restack * (start == speeds.head) * from_lane_s / 2
    carry_s += is_restack * speeds.travel_s(start, speeds.head) + unsure_s
    slack_s = ~moves.is_dig * (unsure_s + is_twin * 2 * ROUNDING_S * drop_pace)
    return _Due(np.where(moves.is_dig, fetch_pace * dig_s, carry_s), slack_s)
