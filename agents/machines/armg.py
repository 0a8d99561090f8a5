"""The yard crane of one block."""

from collections.abc import Sequence

from agents.clock import Process
from agents.control.work_queues import WorkQueue
from agents.mesa_import import mesa
from agents.records import Activity, Holder
from agents.state.actor import Actor, Need, Position
from agents.state.custody import CustodyBook
from agents.state.tasks import Box, Task
from layouts.cargo.handling import fetch_steps_s
from layouts.cargo.moves import Move
from layouts.scenario.sections import ArmgsSection
from layouts.terminal.parts import AGV_DECK_M, BOX_HEIGHT_M, Block, QuayCrane

Partner = tuple[Actor, Activity] | None


class Armg(mesa.Agent):
    """The automated rail-mounted gantry crane of one block. It carries boxes between their stacks and their AGVs.

    It takes twins one at a time, and their AGV waits while it goes to the stack between the two.
    """

    def __init__(
        self,
        model: mesa.Model,
        actor: Actor,
        block: Block,
        speeds: ArmgsSection,
        cranes: Sequence[QuayCrane],
        queue: WorkQueue[Task],
        book: CustodyBook,
    ) -> None:
        super().__init__(model)
        self.actor, self.block, self.speeds, self.cranes = actor, block, speeds, cranes
        self.queue, self.book = queue, book
        self.head = (block.x_m, block.handover_y_m, block.travel_height_m)
        begins_high = queue.next and queue.next.move is Move.DISCHARGE
        actor.stand_at(self.head if begins_high else (block.x_m, block.handover_y_m, AGV_DECK_M))

    def work(self) -> Process:
        fetched: Task | None = None
        while True:
            task = self.queue.next
            if task is None:
                yield self.queue.idle(self.actor)
            elif fetched and fetched is not task:  # A dispatcher has taken it back.
                del fetched.times["fetched_s"]
                yield from self.store(fetched, fetched.boxes[0], fetched.handling.fetch_s)
                fetched = None
            elif task.move is Move.LOAD and not fetched:
                yield from self.fetch(fetched := task, task.boxes[0], task.handling.fetch_s)
                task.times["fetched_s"] = self.actor.clock.now_s
            elif (yield from self.queue.begin_when(self.actor, self.needs)):
                task.times["yard_start_s"], fetched = self.actor.clock.now_s, None
                yield from self.hand_out(task) if task.move is Move.LOAD else self.take_in(task)

    def needs(self, task: Task) -> list[Need]:
        return [
            (task.at_block.agv_there, task.agv, Activity.PUT if task.move is Move.LOAD else Activity.PICK, task.box)
        ]

    def hand_out(self, task: Task) -> Process:
        drop_s, between_s = _handover_times_s(task)
        yield from self.drop(task, task.boxes[0], drop_s)
        for twin in task.boxes[1:]:
            yield from self.fetch(task, twin, between_s, (task.agv, Activity.PICK))
            yield from self.drop(task, twin, drop_s)
        task.times["yard_end_s"] = self.actor.clock.now_s
        task.at_block.done.fire()
        following = self.queue.next
        if following.move is Move.DISCHARGE if following else self.queue.may_change:
            self.actor.withdraw((*self.actor.position[:2], self.head[2]))

    def take_in(self, task: Task) -> Process:
        pick_s, between_s = _handover_times_s(task)
        for twin in task.boxes[1:]:
            yield from self.pick(task, twin, pick_s)
            yield from self.store(task, twin, between_s, (task.agv, Activity.PUT))
        yield from self.pick(task, task.boxes[0], pick_s)
        task.times["yard_end_s"] = self.actor.clock.now_s
        task.at_block.done.fire()
        yield from self.store(task, task.boxes[0], task.handling.fetch_s)
        task.times["done_s"] = self.actor.clock.now_s
        task.done.fire()

    def fetch(self, task: Task, box: Box, time_s: float, partner: Partner = None) -> Process:
        (x, y, tier), high = box.yard, self.head[2]
        up, out, down, lock, lift, back = self._round_trip_s(box, time_s)
        above, stacked = (x, y, high), (x, y, tier * BOX_HEIGHT_M)
        steps = [
            (Activity.RECOVER, up, (*self.actor.where()[:2], high)),
            (Activity.RETURN, out, above),
            (Activity.PICK, down, stacked),
            (Activity.PICK, lock, stacked),
        ]
        yield self.actor.perform(task.box, steps, partner)
        self.book.move((box,), Holder.STACK, Holder.ARMG, task.block)
        yield self.actor.perform(task.box, [(Activity.PICK, lift, above), (Activity.CARRY, back, self.head)], partner)

    def drop(self, task: Task, box: Box, time_s: float) -> Process:
        deck = self._on_deck(task, box)
        over_lane = (*deck[:2], 0.6 * self.head[2] + 0.4 * AGV_DECK_M)
        steps = [
            (Activity.PUT, 0.3 * time_s, over_lane),
            (Activity.PUT, 0.45 * time_s, deck),
            (Activity.PUT, 0.25 * time_s, deck),
        ]
        yield self.actor.perform(task.box, steps, partner=(task.agv, Activity.PICK))
        self.book.move((box,), Holder.ARMG, Holder.AGV, task.agv.unit)

    def pick(self, task: Task, box: Box, time_s: float) -> Process:
        deck = self._on_deck(task, box)
        over_lane = (*deck[:2], 0.6 * self.head[2] + 0.4 * AGV_DECK_M)
        steps = [
            (Activity.PICK, 0.3 * time_s, over_lane),
            (Activity.PICK, 0.45 * time_s, deck),
            (Activity.PICK, 0.25 * time_s, deck),
        ]
        yield self.actor.perform(task.box, steps, partner=(task.agv, Activity.PUT))
        self.book.move((box,), Holder.AGV, Holder.ARMG, task.block)

    def store(self, task: Task, box: Box, time_s: float, partner: Partner = None) -> Process:
        (x, y, tier), high = box.yard, self.head[2]
        up, out, lift, unlock, down, back = self._round_trip_s(box, time_s)  # It goes down loaded, and up empty.
        above, stacked = (x, y, high), (x, y, tier * BOX_HEIGHT_M)
        steps = [
            (Activity.PICK, up, (*self.actor.position[:2], high)),
            (Activity.CARRY, out, above),
            (Activity.PUT, down, stacked),
            (Activity.PUT, unlock, stacked),
        ]
        yield self.actor.perform(task.box, steps, partner)
        self.book.set_aside(box, Holder.ARMG, Holder.STACK, task.block)
        yield self.actor.perform(
            task.box, [(Activity.RECOVER, lift, above), (Activity.RETURN, back, self.head)], partner
        )

    def _round_trip_s(self, box: Box, time_s: float) -> list[float]:
        steps = fetch_steps_s(self.speeds, self.block, *box.yard)
        total_s = sum(steps)
        return [step * time_s / total_s for step in steps]

    def _on_deck(self, task: Task, box: Box) -> Position:
        """A loaded AGV never turns back. So the end that leads in the crane's work lane also leads in the block's."""
        ahead_m = box.along_m * self.cranes[task.stop.crane].direction
        inland_m = -ahead_m if task.move is Move.LOAD else ahead_m
        return self.block.handover_x_m[task.handover_lane], self.block.handover_y_m + inland_m, AGV_DECK_M


def _handover_times_s(task: Task) -> tuple[float, float]:
    """The handover of one box, and the trip to the stack between twins."""
    between_s = task.twin_fetch_share * task.handling.drop_s
    return (task.handling.drop_s - between_s) / len(task.boxes), between_s
