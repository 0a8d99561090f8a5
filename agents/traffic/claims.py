"""The rule of the road, which rules out both collision and deadlock.

A route is cut into short pieces, each with the footprint of the body that sweeps it. An AGV holds a run of pieces
from the one that it is on, and drives no further than it holds. B *must pass before* A when B holds a piece that
touches the rest of A's route. A claim, or a new or longer route, is granted only if that relation stays free of
cycles. Some AGV then has nobody before it, and can finish. And two AGVs that held touching pieces would each have to
pass before the other, which is a cycle too: so no two bodies ever meet.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY
from agents.traffic.rosters import insert_in_order, remove
from layouts.base.kernels import lean_kernel
from layouts.routing.footprints import Footprint, touch
from optimiser.model.hints import inlined_kernel

Records = NDArray[Any]

PIECE = np.dtype(
    [
        (name, "f8")
        for name in (
            *("west_m", "east_m", "south_m", "north_m"),  # a box round the footprint
            *("middle_x_m", "middle_y_m", "cos", "sin", "half_length_m", "half_width_m"),
            *("x_m", "y_m", "course_rad", "curvature_per_m"),  # at its start
            *("start_m", "end_m"),  # readings of the odometer
            *("limit_m_s", "exit_m_s"),  # the exit speed allows for all that lies ahead on the route
        )
    ]
    + [("clears", "?")],  # leaving it clears the place that the leg began in
    align=True,
)

RUN = 8
"""Two routes are compared piece by piece only where a box round so many pieces is touched."""


class Roads(NamedTuple):
    """Every AGV's route. It holds pieces `rear` up to `front`, and has those up to `total` still to claim."""

    pieces: Records  # [agv, piece]
    rear: NDArray[np.int64]
    front: NDArray[np.int64]
    total: NDArray[np.int64]
    bounds: NDArray[np.float64]  # [agv]: west and east ends of the route
    meets: NDArray[np.bool_]  # [agv, other]: whether the routes touch; only then is `last` up to date
    met: NDArray[
        np.int64
    ]  # [agv, :met_count]: those that `meets` marks, in rising order, so that none must be searched
    met_count: NDArray[np.int64]
    last: NDArray[np.int16]  # [agv, other, piece]: the last of the other's pieces that this piece touches, or -1
    spans: NDArray[np.int16]  # [agv, other]: no piece before the first of these two touches, nor any from the second
    found: NDArray[np.bool_]  # scratch space for a search
    through: NDArray[np.int64]  # [agv]: the one through which the search found it
    queue: NDArray[np.int64]
    runs: NDArray[np.float64]  # scratch space: the west, east, south and north of each run of RUN pieces


def empty_roads(agvs: int, pieces: int) -> Roads:
    rear, front, total, met_count, through, queue = np.zeros((6, agvs), np.int64)
    return Roads(
        pieces=np.zeros((agvs, pieces), PIECE),
        rear=rear,
        front=front,
        total=total,
        bounds=np.zeros((agvs, 2)),
        meets=np.zeros((agvs, agvs), np.bool_),
        met=np.zeros((agvs, agvs), np.int64),
        met_count=met_count,
        last=np.zeros((agvs, agvs, pieces), np.int16),
        spans=np.zeros((agvs, agvs, 2), np.int16),
        found=np.zeros(agvs, np.bool_),
        through=through,
        queue=queue,
        runs=np.zeros((pieces // RUN + 1, 4)),
    )


@inlined_kernel
def footprint_of(piece: Any) -> Footprint:
    return piece.middle_x_m, piece.middle_y_m, piece.cos, piece.sin, piece.half_length_m, piece.half_width_m


@inlined_kernel
def pieces_touch(one: Any, other: Any) -> bool:
    return (
        one.south_m < other.north_m
        and other.south_m < one.north_m
        and one.west_m < other.east_m
        and other.west_m < one.east_m
        and touch(footprint_of(one), footprint_of(other))
    )


@inlined_kernel
def passes_directly_before(roads: Roads, first: int, second: int) -> bool:
    """Whether the first AGV holds a piece that touches the rest of the second's route. Their routes must meet."""
    spans = roads.spans
    piece, least = min(roads.front[first], spans[first, second, 1]) - 1, max(roads.rear[first], spans[first, second, 0])
    while piece >= least and roads.last[first, second, piece] < roads.rear[second]:
        piece -= 1
    return piece >= least


@inlined_kernel
def search(roads: Roads, agv: int, ahead: bool) -> None:
    """Marks in `found` all that must pass before the AGV (`ahead`) or after it, directly or through others."""
    found, queue = roads.found, roads.queue
    found[:] = False
    queue[0], size, looked_at = agv, 1, 0
    while looked_at < size:
        one = queue[looked_at]
        looked_at += 1
        for other in roads.met[one, : roads.met_count[one]]:
            first, second = (other, one) if ahead else (one, other)
            if not found[other] and other != agv and passes_directly_before(roads, first, second):
                found[other], roads.through[other], queue[size] = True, one, other
                size += 1


@lean_kernel
def may_join(roads: Roads, agv: int, first: int, end: int) -> bool:
    """Whether the pieces from `first` up to `end` may be added to the AGV's route.

    They may not if one of them touches ground that is held by an AGV which is waiting for this one to pass.
    """
    pieces = roads.pieces
    search(roads, agv, False)
    for other in range(len(roads.found)):
        if roads.found[other]:
            for held in range(roads.rear[other], roads.front[other]):
                for piece in range(first, end):
                    if pieces_touch(pieces[agv, piece], pieces[other, held]):
                        return False
    return True


@lean_kernel
def link(roads: Roads, agv: int, first: int) -> None:
    """Finds where the route, from piece `first` on, touches what is left of the others. 0 starts afresh."""
    pieces, last, total, bounds, runs = roads.pieces, roads.last, roads.total, roads.bounds, roads.runs
    if first == 0:
        _forget_meetings(roads, agv)
    for other in roads.met[agv, : roads.met_count[agv]]:
        last[agv, other, first : total[agv]] = -1
    run_count = _box_runs(roads, agv, first)
    west, east = math.inf, -math.inf
    for run in range(run_count):
        west, east = min(west, runs[run, 0]), max(east, runs[run, 1])
    bounds[agv, 0] = west if first == 0 else min(west, bounds[agv, 0])
    bounds[agv, 1] = east if first == 0 else max(east, bounds[agv, 1])
    for other in range(len(total)):
        if other == agv or bounds[other, 0] >= east or bounds[other, 1] <= west:
            continue
        for theirs in range(roads.rear[other], total[other]):
            two = pieces[other, theirs]
            if two.west_m >= east or two.east_m <= west:
                continue
            for run in range(run_count):
                if two.south_m >= runs[run, 3] or two.north_m <= runs[run, 2]:
                    continue
                if two.west_m >= runs[run, 1] or two.east_m <= runs[run, 0]:
                    continue
                for piece in range(first + run * RUN, min(first + (run + 1) * RUN, total[agv])):
                    if pieces_touch(pieces[agv, piece], two):
                        if not roads.meets[agv, other]:
                            _note_meeting(roads, agv, other)
                            _note_meeting(roads, other, agv)
                        last[agv, other, piece], last[other, agv, theirs] = theirs, piece
                        _widen_span(roads, agv, other, piece)
                        _widen_span(roads, other, agv, theirs)


@inlined_kernel
def _widen_span(roads: Roads, agv: int, other: int, piece: int) -> None:
    spans = roads.spans
    spans[agv, other, 0], spans[agv, other, 1] = min(spans[agv, other, 0], piece), max(spans[agv, other, 1], piece + 1)


@lean_kernel
def _box_runs(roads: Roads, agv: int, first: int) -> int:
    """Fills `runs` for the route from piece `first` on, and gives their number."""
    run = -1
    for piece in range(first, roads.total[agv]):
        one = roads.pieces[agv, piece]
        if (piece - first) % RUN == 0:
            run += 1
            roads.runs[run, 0] = roads.runs[run, 2] = math.inf
            roads.runs[run, 1] = roads.runs[run, 3] = -math.inf
        box = roads.runs[run]
        box[0], box[1] = min(box[0], one.west_m), max(box[1], one.east_m)
        box[2], box[3] = min(box[2], one.south_m), max(box[3], one.north_m)
    return run + 1


@inlined_kernel
def _note_meeting(roads: Roads, agv: int, other: int) -> None:
    roads.meets[agv, other] = True
    roads.last[agv, other, : roads.total[agv]] = -1
    roads.spans[agv, other, 0], roads.spans[agv, other, 1] = roads.total[agv], 0
    roads.met_count[agv] = insert_in_order(roads.met[agv], roads.met_count[agv], other)


@lean_kernel
def _forget_meetings(roads: Roads, agv: int) -> None:
    for other in roads.met[agv, : roads.met_count[agv]]:
        roads.meets[agv, other] = roads.meets[other, agv] = False
        roads.met_count[other] = remove(roads.met[other], roads.met_count[other], agv)
    roads.met_count[agv] = 0


@inlined_kernel
def claimable(roads: Roads, agv: int, end: int) -> tuple[int, int]:
    """How far towards piece `end` the AGV may claim, and who stops it there, or NOBODY.

    After a refusal, `through` leads from the blocker to the AGV, by those whose progress may lift it.
    """
    last, rear, front, spans = roads.last, roads.rear, roads.front, roads.spans
    blocker, searched = NOBODY, False
    for other in roads.met[agv, : roads.met_count[agv]]:
        first = max(front[agv], spans[agv, other, 0])
        for piece in range(first, min(end + (blocker != NOBODY), spans[agv, other, 1])):
            if last[agv, other, piece] >= rear[other]:
                # In a long line of AGVs, nearly all pass directly before or after this one, which saves the search.
                if passes_directly_before(roads, other, agv):
                    goes_first, roads.through[other] = True, agv
                elif passes_directly_before(roads, agv, other):
                    goes_first = False
                else:
                    if not searched:
                        search(roads, agv, True)
                    goes_first, searched = roads.found[other], True
                # Of two that bar the same piece, name the one that is in the way rather than yet to pass.
                if goes_first and (piece < end or _in_the_way(roads, agv, piece, other)):
                    end, blocker = piece, other
                break
    return end, blocker


@inlined_kernel
def _in_the_way(roads: Roads, agv: int, piece: int, other: int) -> bool:
    for held in range(roads.rear[other], roads.front[other]):
        if pieces_touch(roads.pieces[agv, piece], roads.pieces[other, held]):
            return True
    return False
