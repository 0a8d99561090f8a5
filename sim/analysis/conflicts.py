"""The ground that a blocked AGV and its blocker both need, and how their ways meet there.

It is worked out from the paths that the two went on to drive, so it needs nothing but the motion in the trace.
"""

from enum import StrEnum
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY, State, state_beneath
from layouts.terminal.clearance import STRAIGHT_PIECE_M, half_body_m
from sim.trace.lookup import Lookup
from sim.trace.replay import Floats, Indices, Replay
from sim.trace.run import Run

STEP_M = 2.0
"""Paths are compared in steps of this length."""

_REFUSED_STEPS = 3  # the longest piece of road that a claim can be refused, rounded up
_OWN_STEPS, _OTHER_STEPS = 16, 36  # how much of each path is looked at, once the two are known to touch
_WAKE_STEPS = 12  # how much of the blocker's lies before that touch
_ON_TRACK_M, _ALIGNED = 0.4, 0.98  # two paths share a track if they are so close, with such a cosine between them
_PAIRS_AT_ONCE = 200_000


class Kind(StrEnum):
    """How two AGVs' ways meet."""

    FOLLOWING = "following"  # the blocker is ahead on the same track
    CROSSING = "crossing"
    MERGING = "merging"  # the two tracks become one
    HEAD_ON = "head-on"  # one track, driven from both ends
    SWEEP = "sweep"  # the tracks never meet, but a turning body swings over the other's


class Conflict(NamedTuple):
    kind: Kind
    x_m: float
    y_m: float
    own_m: tuple[float, float]  # This and the next: each AGV's odometer where it enters and leaves the contest.
    blocker_m: tuple[float, float]


class _Steps(NamedTuple):
    """[row, step]: the rectangle that a body covers in each step of its path. Points and directions are complex."""

    middle: NDArray[np.complex128]
    along: NDArray[np.complex128]
    half_length_m: Floats
    half_width_m: Floats
    odometer_m: Floats
    turns: NDArray[np.bool_]
    is_driven: NDArray[np.bool_]  # whether it is part of the trip


class _Trips(NamedTuple):
    """For each row, an AGV and its odometer: when its trip began, now, and when the trip ends."""

    agv: Indices
    start_m: Floats
    now_m: Floats
    end_m: Floats

    def only(self, rows: Indices) -> "_Trips":
        return _Trips._make(column[rows] for column in self)


_known: WeakKeyDictionary[Run, dict[int, Conflict]] = WeakKeyDictionary()


def conflicts(run: Run) -> dict[int, Conflict]:
    """The conflict of each blocked row of `run.states`. A row has none if the two ways never met, as in a stall."""
    if run not in _known:
        states, replay = run.states, Replay(run)
        rows = np.flatnonzero((states["state"] == State.BLOCKED) & (states["cause"] != NOBODY))
        rows = rows[np.maximum(states["unit"][rows], states["cause"][rows]) < len(replay.agvs)]
        own, other = (_trips(replay, states[who][rows], states["start_s"][rows]) for who in ("unit", "cause"))
        own_m, other_m = _first_contacts(replay, own, other)
        # One that gives way may go on doing so after it has passed the ground for which it was asked to.
        left = np.flatnonzero(np.isnan(own_m))
        whole = (trips._replace(now_m=trips.start_m).only(left) for trips in (own, other))
        own_m[left], other_m[left] = _first_contacts(replay, *whole)
        found: dict[int, Conflict] = {}
        for some in _batches(np.flatnonzero(np.isfinite(own_m)), _OWN_STEPS * _OTHER_STEPS):
            met = _classified(replay, own.only(some), other.only(some), own_m[some], other_m[some])
            found.update(zip(rows[some].tolist(), met, strict=True))
        _known[run] = found
    return _known[run]


def _trips(replay: Replay, agvs: Indices, times_s: Floats) -> _Trips:
    """A trip leads from one handover to the next. What the AGV drives after that was on no route at the time."""
    states = replay.run.states
    served = states[(state_beneath(states) == State.WORKING) & (states["unit"] < len(replay.agvs))]
    last = Lookup(served["unit"], served["start_s"])(agvs, times_s)
    whose, when_s = np.append(served["unit"], NOBODY), np.append(served["start_s"], 0)
    start_s, end_s = (
        np.where(whose[row] == agvs, when_s[row], never_s) for row, never_s in ((last, 0), (last + 1, np.inf))
    )
    return _Trips(agvs, *(replay.poses(time_s, agvs).odometer_m for time_s in (start_s, times_s, end_s)))


def _batches(rows: Indices, pairs_each: int) -> list[Indices]:
    size = max(1, _PAIRS_AT_ONCE // pairs_each)
    return [rows[first : first + size] for first in range(0, len(rows), size)]


def _steps(replay: Replay, trips: _Trips, from_m: Floats, count: int) -> _Steps:
    edges_m = from_m[:, None] + STEP_M * np.arange(count + 1)
    is_driven = (edges_m[:, 1:] > trips.start_m[:, None]) & (edges_m[:, :-1] <= trips.end_m[:, None])
    edges_m = np.clip(edges_m, trips.start_m[:, None] + 1e-6, trips.end_m[:, None] - 1e-6)
    x_m, y_m, course = replay.path(trips.agv[:, None], edges_m)
    points, length_m, heads = x_m + 1j * y_m, np.diff(edges_m), np.exp(1j * course)
    # An AGV that reverses within a step turns its course, but not its body.
    turn = np.angle((heads[:, 1:] / heads[:, :-1]) ** 2) / 2
    angle, (long_m, wide_m) = np.abs(turn) / 2, half_body_m(replay.run.terminal.vehicle)
    return _Steps(
        (points[:, :-1] + points[:, 1:]) / 2,
        heads[:, :-1] * np.exp(0.5j * turn),
        long_m + length_m / 2 + wide_m * angle,
        wide_m + (long_m + length_m / 4) * angle,
        edges_m[:, :-1],
        angle > 1e-6,
        is_driven,
    )


class _Pairs:
    """[row, own step, other step]: how each step of one path lies to each step of another."""

    def __init__(self, own: _Steps, other: _Steps) -> None:
        one, two = _Steps._make(part[:, :, None] for part in own), _Steps._make(part[:, None, :] for part in other)
        apart, turned = two.middle - one.middle, two.along * one.along.conj()
        self.from_own, self.from_other = apart * one.along.conj(), apart * two.along.conj()
        self.cos, self.sin = turned.real, turned.imag
        cos, sin = np.abs(self.cos), np.abs(self.sin)
        self.touch = one.is_driven & two.is_driven
        # Two rectangles are apart only if one of their four axes separates them.
        for offset, near, far in ((self.from_own, one, two), (self.from_other, two, one)):
            self.touch &= np.abs(offset.real) < near.half_length_m + far.half_length_m * cos + far.half_width_m * sin
            self.touch &= np.abs(offset.imag) < near.half_width_m + far.half_length_m * sin + far.half_width_m * cos


def _first_contacts(replay: Replay, own: _Trips, other: _Trips) -> tuple[Floats, Floats]:
    """The two odometers where the blocked AGV's way first touches the blocker's, or NaN.

    Nearly always that is right before it, and near the blocker. But one that gives way stands well short of it.
    """
    own_m, other_m = np.full((2, len(own.agv)), np.nan)
    held_m = other.now_m - STRAIGHT_PIECE_M  # A piece of road is held until the AGV has left all of it.
    own_step, own_count = 0, _REFUSED_STEPS
    while len(left := np.flatnonzero(np.isnan(own_m) & (own.now_m + own_step * STEP_M <= own.end_m))):
        other_step, other_count = 0, 8
        while len(left := left[held_m[left] + other_step * STEP_M <= other.end_m[left]]):
            for some in _batches(left, own_count * other_count):
                one = _steps(replay, own.only(some), own.now_m[some] + own_step * STEP_M, own_count)
                two = _steps(replay, other.only(some), held_m[some] + other_step * STEP_M, other_count)
                touch = _Pairs(one, two).touch.reshape(len(some), -1)
                met = np.flatnonzero(touch.any(axis=1))
                first, second = np.divmod(touch[met].argmax(axis=1), other_count)
                own_m[some[met]], other_m[some[met]] = one.odometer_m[met, first], two.odometer_m[met, second]
            left, other_step, other_count = (
                left[np.isnan(own_m[left])],
                other_step + other_count,
                min(2 * other_count, 64),
            )
        own_step, own_count = own_step + own_count, _OWN_STEPS
    return own_m, other_m


def _classified(replay: Replay, own: _Trips, other: _Trips, own_m: Floats, other_m: Floats) -> list[Conflict]:
    """Looks at both paths about their first contact, for as long as the bodies would touch."""
    one = _steps(replay, own, own_m, _OWN_STEPS)
    two = _steps(replay, other, other_m - _WAKE_STEPS * STEP_M, _OTHER_STEPS)
    pairs, rows = _Pairs(one, two), np.arange(len(own_m))
    pairs.touch[:, 0, _WAKE_STEPS] = True  # It is the contact that was found, whatever the rounding says now.
    touch = pairs.touch & np.logical_and.accumulate(pairs.touch.any(axis=2), axis=1)[:, :, None]
    signs = _signs(pairs, touch, two.is_driven.argmax(axis=1))
    shown = np.stack(list(signs.values()), axis=1).reshape(len(rows), len(signs), -1)
    which = shown.any(axis=2).argmax(axis=1)
    first, second = np.divmod(shown[rows, which].argmax(axis=1), _OTHER_STEPS)
    own_used, other_used = touch.any(axis=2), touch.any(axis=1)
    # If only one of them turns, it is the other's lane that is swept.
    own_turns, other_turns = (one.turns & own_used).any(axis=1), (two.turns & other_used).any(axis=1)
    to_other = (1.0 + own_turns - other_turns) / 2
    ground = one.middle[rows, first] * (1 - to_other) + two.middle[rows, second] * to_other
    kinds = list(signs)
    follows = which == kinds.index(Kind.FOLLOWING)  # Such an AGV stands on the shared track, and needs what is ahead.
    ground[follows] = (one.middle[:, 0] + one.along[:, 0] * one.half_length_m[:, 0])[follows]
    spans_m = [
        edge
        for steps, used in ((one, own_used), (two, other_used))
        for edge in (
            np.where(used, steps.odometer_m, np.inf).min(axis=1),
            np.where(used, steps.odometer_m, -np.inf).max(axis=1) + STEP_M,
        )
    ]
    figures = np.transpose([ground.real, ground.imag, *spans_m]).tolist()
    return [
        Conflict(kinds[kind], x_m, y_m, (own_from_m, own_to_m), (from_m, to_m))
        for kind, (x_m, y_m, own_from_m, own_to_m, from_m, to_m) in zip(which.tolist(), figures, strict=True)
    ]


def _signs(pairs: _Pairs, touch: NDArray[np.bool_], other_first: Indices) -> dict[Kind, NDArray[np.bool_]]:
    """The pairs of steps that show each kind. The first kind that is shown counts, and its first pair is the ground."""
    abreast = touch & (np.abs(pairs.from_own.real) <= STEP_M) & (np.abs(pairs.from_own.imag) < _ON_TRACK_M)
    along = abreast & (pairs.cos > _ALIGNED)
    # The two came by one track if the blocker has just been where the other is, or has set out from right ahead of it.
    one_track = along[:, 0, : _WAKE_STEPS + 1].any(axis=1) | along[np.arange(len(along)), :, other_first].any(axis=1)
    # Two steps' centre lines cross if each has its ends on either side of the other.
    reach_m = 0.6 * STEP_M * np.abs(pairs.sin)
    apart_m = np.where(touch, np.abs(pairs.from_own), np.inf)
    return {
        Kind.HEAD_ON: abreast & (pairs.cos < -_ALIGNED),
        Kind.FOLLOWING: along & np.reshape(one_track, (-1, 1, 1)),
        Kind.MERGING: along,
        Kind.CROSSING: touch & (np.abs(pairs.from_own.imag) < reach_m) & (np.abs(pairs.from_other.imag) < reach_m),
        Kind.SWEEP: apart_m <= apart_m.min(axis=(1, 2), keepdims=True) + 0.1,
    }
