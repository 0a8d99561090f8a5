"""The ways of an ARMG's spreader, between the stacks and the handover lanes of its block."""

from collections.abc import Callable, Sequence

from agents.clock import Process
from agents.records import Activity
from agents.state.actor import Actor, Position, Step
from agents.state.yard import BlockYard
from layouts.terminal.parts import AGV_DECK_M
from layouts.yard.armg_times import HEAD
from layouts.yard.stock import YardPlace

Partner = tuple[Actor, Activity] | None


class ArmgSpreader:
    """Each move is done for `row`, and calls `then` at the moment when the box is taken or let go."""

    def __init__(self, actor: Actor, yard: BlockYard) -> None:
        self._actor, self._yard, self._times, block = actor, yard, yard.times, yard.block
        self.head: Position = (block.x_m, block.handover_y_m, block.travel_height_m)
        self.at = HEAD
        """Where it is between two moves. A reshuffle leaves it among the stacks."""

    def fetch(self, row: int, place: YardPlace, time_s: float, partner: Partner, then: Callable[[], None]) -> Process:
        up, out, down, lock, lift, back = self._round_trip_s(place, time_s)
        stacked, self.at = self._yard.position(place), HEAD
        steps = [
            (Activity.RECOVER, up, self._above(self._actor.where())),
            (Activity.RETURN, out, self._above(stacked)),
            (Activity.PICK, down, stacked),
            (Activity.PICK, lock, stacked),
        ]
        yield self._actor.perform(row, steps, partner)
        then()
        steps = [(Activity.PICK, lift, self._above(stacked)), (Activity.CARRY, back, self.head)]
        yield self._actor.perform(row, steps, partner)

    def store(self, row: int, place: YardPlace, time_s: float, partner: Partner, then: Callable[[], None]) -> Process:
        up, out, lift, unlock, down, back = self._round_trip_s(place, time_s)  # It goes down loaded, and up empty.
        stacked = self._yard.position(place)
        steps = [
            (Activity.PICK, up, self._above(self._actor.position)),
            (Activity.CARRY, out, self._above(stacked)),
            (Activity.PUT, down, stacked),
            (Activity.PUT, unlock, stacked),
        ]
        yield self._actor.perform(row, steps, partner)
        then()
        steps = [(Activity.RECOVER, lift, self._above(stacked)), (Activity.RETURN, back, self.head)]
        yield self._actor.perform(row, steps, partner)

    def lower_to(self, row: int, deck: Position, activity: Activity, time_s: float, partner: Partner) -> Process:
        """To an AGV or a rack, where it takes hold or lets go."""
        over_lane = (*deck[:2], 0.6 * self.head[2] + 0.4 * AGV_DECK_M)
        steps = [(activity, 0.3 * time_s, over_lane), (activity, 0.45 * time_s, deck), (activity, 0.25 * time_s, deck)]
        yield self._actor.perform(row, steps, partner)

    def reshuffle(
        self, row: int, origin: YardPlace, goal: YardPlace, pace: float, then: Sequence[Callable[[], None]]
    ) -> Process:
        """`pace` is its time as a multiple of the usual one."""
        taking, setting = self._times.reshuffle(self.at, origin, goal)
        start, end, self.at = self._yard.position(origin), self._yard.position(goal), self._times.point(goal)
        over_start, over_end = self._above(start), self._above(end)
        stages = (
            zip(taking[:4], (self._above(self._actor.where()), over_start, start, start), strict=True),
            zip(
                (taking.lift_s, setting.travel_s, setting.lift_s, setting.lock_s),
                (over_start, over_end, end, end),
                strict=True,
            ),
            [(setting.lower_s, over_end)],
        )
        for stage, action in zip(stages, (*then, None), strict=True):
            steps: list[Step] = [(Activity.DIG, pace * time_s, to) for time_s, to in stage]
            yield self._actor.perform(row, steps)
            if action:
                action()

    def come_back(self, row: int) -> Process:
        """To the handover point, at the height at which it travels."""
        here, self.at = self._actor.where(), HEAD
        up_s = 60 * (self.head[2] - here[2]) / self._times.hoist_empty_m_min
        across_s = self._times.travel_s((here[0] - self.head[0], here[1] - self.head[1]), HEAD)
        steps = [(Activity.RECOVER, up_s, self._above(here)), (Activity.RETURN, across_s, self.head)]
        yield self._actor.perform(row, steps)

    def withdraw(self) -> None:
        self._actor.withdraw(self._above(self._actor.position))

    def _above(self, position: Position) -> Position:
        return position[0], position[1], self.head[2]

    def _round_trip_s(self, place: YardPlace, time_s: float) -> list[float]:
        steps_s = self._times.fetch_steps_s(self.at, self._times.point(place), place.tier)
        total_s = sum(steps_s)
        return [step_s * time_s / total_s for step_s in steps_s]
