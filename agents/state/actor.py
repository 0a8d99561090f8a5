"""One unit at work: it keeps the log of its states, moves its spreader, and stops or slows while it is broken."""

import math
from collections.abc import Callable, Iterator, Sequence

from agents.clock import Clock, Process, Signal
from agents.records import NOBODY, Activity, State
from agents.state.outages import Clearing, Delay, of_crew

Position = tuple[float, float, float]

WITHDRAWAL_S = 7.0
"""Each stage of getting an empty spreader out of the way takes this long."""

_STATE_OF = {
    activity: State.TRAVELLING if activity in (Activity.RETURN, Activity.CARRY, Activity.SHIFT) else State.WORKING
    for activity in Activity
}


Step = tuple[Activity, float, Position]
"""One straight move of a spreader: its activity, the seconds that it takes, and where it ends."""


_Motion = tuple[int, Sequence[Step], tuple["Actor", Activity] | None, Sequence["Actor"], float, Position, int]
"""The box, steps, partner and crew of a move, and the time, the position and the log's length as it began."""


class Actor:
    """Acts out the work of one unit for its agent, and writes down what the trace needs.

    Its log has a row for each change of state, and its keyframes say where its spreader is.
    """

    def __init__(self, clock: Clock, unit: int, outages: Sequence[tuple[float, float]], clearing: Clearing) -> None:
        self.clock, self.unit, self._clearing = clock, unit, clearing
        self.on_outage: list[Callable[[bool], None]] = []
        """Each is told True as the unit breaks down, and False as it is repaired."""
        self.on_cleared: list[Callable[[], None]] = []
        """Each is called as the unit is cleared."""
        self.is_broken = False
        self.is_cleared = False
        """It is still broken, and has been so for long enough to be got out of the way."""
        self.recovers = Signal()
        """Fires when it is next cleared or repaired."""
        self._withdrawal: list[tuple[float, Position]] = []  # each stage, with when it is due to end
        self._withdrawal_stops_s = math.inf
        self._last_motion: tuple[_Motion, int, int, Signal] | None = None  # with what was written before it
        self.log: list[tuple[float, int, int, int, int]] = [(0.0, State.IDLE, Activity.NONE, NOBODY, NOBODY)]
        self.keyframes: list[tuple[float, float, float, float]] = []
        self.position: Position = (0.0, 0.0, 0.0)
        self.set_outages(outages)

    def set_outages(self, outages: Sequence[tuple[float, float]]) -> None:
        """In mid-run they may only grow, and not in the past. Every actor must then `heed_outages`."""
        self.stages = self._clearing.stages(outages, self.unit)
        for stage in self.stages:
            for time_s in (stage.start_s, stage.end_s):
                if time_s >= self.clock.now_s:
                    self.clock.interrupt_at(time_s, self.unit, self._tell_of_outage)

    def heed_outages(self, from_s: float) -> None:
        """Writes the move that is under way anew, as if the outages from this time on had been known as it began."""
        if self._last_motion and not self._last_motion[-1].fired:
            motion, keyframes, partners_rows, ended = self._last_motion
            _, _, partner, *_, log_rows = motion
            del self.log[log_rows:], self.keyframes[keyframes:]
            if partner:
                del partner[0].log[partners_rows:]
            self.clock.put_off(ended, self._write(motion))
        elif self.keyframes:
            self._stop_at_outage(from_s)

    def is_broken_at(self, time_s: float) -> bool:
        return self._stage_at(time_s) is not None

    def _stage_at(self, time_s: float) -> Delay | None:
        return next((stage for stage in self.stages if stage.start_s <= time_s < stage.end_s), None)

    def _tell_of_outage(self) -> None:
        """Nothing has changed where a later outage has joined this one."""
        was_broken, was_cleared, stage = self.is_broken, self.is_cleared, self._stage_at(self.clock.now_s)
        self.is_broken, self.is_cleared = stage is not None, stage is not None and stage.pace > 0
        if self.is_broken != was_broken:
            for listener in self.on_outage:
                listener(self.is_broken)
        if self.is_cleared > was_cleared:
            if stages_left := [to for due_s, to in self._withdrawal if due_s > self._withdrawal_stops_s]:
                self.withdraw(*stages_left)
            for action in self.on_cleared:
                action()
        if self.is_cleared > was_cleared or self.is_broken < was_broken:
            recovers, self.recovers = self.recovers, Signal()
            recovers.fire()

    def repair_need(self, activity: Activity, box: int) -> Iterator["Need"]:
        """For work that a cleared unit does not begin. It must be the last need that is looked at."""
        while self.is_cleared:
            yield self.recovers, self, activity, box

    def stand_at(self, position: Position) -> None:
        self.position = position
        self.keyframes.append((self.clock.now_s, *position))

    def enter(self, state: State, activity: Activity = Activity.NONE, box: int = NOBODY, cause: int = NOBODY) -> None:
        self.log.append((self.clock.now_s, state, activity, box, cause))

    def wait(self, signal: Signal, cause: "Actor", activity: Activity, box: int) -> Process:
        if not signal.fired:
            self.enter(State.WAITING, activity, box, cause.unit)
            yield signal

    def withdraw(self, *stages: Position) -> None:
        """Moves the empty spreader out of the way while the unit waits. Work that comes sooner cuts the move short.

        Between opposite lifts the timing model has a spreader "already there", but it cannot stay on the box.
        """
        self._settle()
        now_s, each_s = self.clock.now_s, WITHDRAWAL_S / (self._clearing.pace if self.is_cleared else 1)
        self._withdrawal = [(now_s + (stage + 1) * each_s, to) for stage, to in enumerate(stages)]
        self._withdrawal_stops_s = math.inf
        self.keyframes += [(due_s, *to) for due_s, to in self._withdrawal]
        self._stop_at_outage(now_s)

    def _stop_at_outage(self, from_s: float) -> None:
        halts_s = (max(one.start_s, from_s) for one in self.stages if one.end_s > from_s and not one.pace)
        broken_s = min(halts_s, default=math.inf)
        self._withdrawal_stops_s = min(self._withdrawal_stops_s, broken_s)
        self._cut_keyframes(broken_s)
        self.position = self.keyframes[-1][1:]

    def _settle(self) -> None:
        """Makes the last keyframe say where the spreader is now."""
        now_s = self.clock.now_s
        self._cut_keyframes(now_s)
        self.position = self.keyframes[-1][1:]
        if self.keyframes[-1][0] < now_s:
            self.keyframes.append((now_s, *self.position))

    def _cut_keyframes(self, time_s: float) -> None:
        while self.keyframes[-1][0] > time_s:
            end, start = self.keyframes.pop(), self.keyframes[-1]
            if start[0] < time_s:
                self.keyframes.append(
                    (time_s, *_between(start[1:], end[1:], (time_s - start[0]) / (end[0] - start[0])))
                )

    def where(self) -> Position:
        self._settle()
        return self.position

    def perform(
        self,
        box: int,
        steps: Sequence[Step],
        partner: tuple["Actor", Activity] | None = None,
        tied: Sequence["Actor"] = (),
    ) -> Signal:
        """Moves the spreader through the steps, at the pace of the slowest of this unit, its partner and the `tied`.

        A partner is the AGV at a handover, with what the handover is to it.
        """
        crew = (self, *tied, partner[0]) if partner else (self, *tied)
        if self.keyframes and self.keyframes[-1][0] != self.clock.now_s:
            self._settle()
        self._withdrawal = []
        motion = box, steps, partner, crew, self.clock.now_s, self.position, len(self.log)
        keyframes, partners_rows = len(self.keyframes), len(partner[0].log) if partner else 0
        ended = self.clock.until(self._write(motion))
        self._last_motion = motion, keyframes, partners_rows, ended
        return ended

    def _write(self, motion: _Motion) -> float:
        """Writes the whole of a move into the logs and keyframes ahead of the clock, and returns when it ends."""
        box, steps, partner, crew, time_s, self.position, first_row = motion
        stages = [stage for one in crew if one.stages for stage in one.stages]
        delays = of_crew(stages) if stages else ()
        log, keyframes = self.log, self.keyframes or []  # An AGV has no spreader, and keeps none.
        for activity, left_s, to in steps:
            state = _STATE_OF[activity]
            log.append((time_s, state, activity, box, NOBODY))
            for start_s, end_s, broken, pace in delays:
                if end_s > time_s and start_s < time_s + left_s:
                    done_s = max(0.0, start_s - time_s)
                    self.position = _between(self.position, to, done_s / left_s if done_s else 0.0)
                    time_s, left_s = time_s + done_s, left_s - done_s
                    keyframes.append((time_s, *self.position))
                    if not pace:
                        log += [(time_s, State.WAITING, activity, box, broken), (end_s, state, activity, box, NOBODY)]
                    elif (done_s := (end_s - time_s) * pace) < left_s:
                        self.position, left_s = _between(self.position, to, done_s / left_s), left_s - done_s
                    else:
                        left_s /= pace
                        break
                    keyframes.append((end_s, *self.position))
                    time_s = end_s
            time_s, self.position = time_s + left_s, to
            keyframes.append((time_s, *to))
        if partner:
            agv, activity = partner
            for start_s, was, _, _, cause in log[first_row:]:  # It stands still, also while an ARMG goes for a twin.
                agv.log.append((start_s, State.WORKING if was == State.TRAVELLING else was, activity, box, cause))
        return time_s


Need = tuple[Signal, Actor, Activity, int]
"""What must happen before some work can begin, who is to do it, and the activity and the box that wait for it."""


def _between(start: Position, end: Position, share: float) -> Position:
    x, y, z = (one + share * (other - one) for one, other in zip(start, end, strict=True))
    return x, y, z
