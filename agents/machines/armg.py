"""The yard crane of one block."""

from collections.abc import Iterator, Sequence
from functools import partial

from agents.clock import Process, first_of
from agents.control.digging import Digging
from agents.machines.armg_spreader import ArmgSpreader, Partner
from agents.mesa_import import mesa
from agents.records import Activity, Holder, YardMoveKind
from agents.state.actor import Actor, Need, Position
from agents.state.custody import CustodyBook
from agents.state.tasks import Box, RackUse, Task, YardTask
from agents.traffic.racks import RackStation
from layouts.cargo.moves import Move
from layouts.terminal.parts import AGV_DECK_M, QuayCrane
from layouts.yard.armg_times import HEAD
from layouts.yard.stock import YardPlace


class Armg(mesa.Agent):
    """The automated rail-mounted gantry crane of one block. It carries boxes between their stacks and their AGVs or
    racks, and reshuffles those that are in the way.

    It takes twins one at a time. Where there are no racks, their AGV waits while it goes to the stack between the two.
    """

    def __init__(
        self,
        model: mesa.Model,
        actor: Actor,
        digging: Digging,
        racks: RackStation | None,
        cranes: Sequence[QuayCrane],
        book: CustodyBook,
    ) -> None:
        super().__init__(model)
        yard, queue = digging.yard, digging.queue
        self.actor, self.yard, self.racks, self.cranes = actor, yard, racks, cranes
        self.block, self.queue, self.book = yard.block, queue, book
        self.spreader, self.digging = ArmgSpreader(actor, yard), digging
        self._taken_from: dict[int, YardPlace] = {}
        head, begins_high = self.spreader.head, queue.next and queue.next.move is Move.DISCHARGE
        actor.stand_at(head if begins_high else (*head[:2], AGV_DECK_M))

    def work(self) -> Process:
        if self.racks:
            self.racks.serve()
        fetched: Task | None = None
        while True:
            task, to_restack = self.queue.next, self.racks and self.racks.to_restack
            if fetched and (fetched is not task or to_restack or self.digging.has_planned(fetched)):
                yield from self.put_back(fetched, fetched.boxes[0])
                fetched = None
            elif self.actor.is_cleared and not fetched and not (task and task.at_rack.is_begun):
                yield first_of(self.queue.idle(self.actor), self.actor.recovers)
            elif to_restack and not self.actor.is_cleared:
                yield from self.restack(*to_restack.popleft())
            elif task and task.at_rack.is_begun:  # It has stayed on its rack, and has another AGV.
                self.queue.begin()
            elif not fetched and (reshuffle := self.digging.next_before(task)):
                yield from self.reshuffle(reshuffle)
            elif task is None or (not fetched and self.digging.cover_of(task) is not None):
                yield self.queue.idle(self.actor)
            elif not fetched and task.release_s > self.actor.clock.now_s:
                yield self.queue.idle_until(self.actor, task.release_s)
            elif task.move is Move.LOAD and not fetched:
                yield from self.fetch(fetched := task, task.boxes[0])
                task.times["fetched_s"] = self.actor.clock.now_s
            elif self.spreader.at != HEAD:
                yield from self.spreader.come_back(task.box)
            elif (yield from self.queue.begin_when(self.actor, self.needs)):
                fetched = None
                yield from self.hand_out(task) if task.move is Move.LOAD else self.take_in(task)

    def needs(self, task: Task) -> Iterator[Need]:
        loads = task.move is Move.LOAD
        activity = Activity.PUT if loads else Activity.PICK
        if not self.racks:
            yield task.at_block.agv_there, task.agv, activity, task.box
        elif loads:
            keeper = self.racks.who_keeps_rack(task)
            yield task.at_rack.given, task.agv if keeper is self.actor else keeper, activity, task.box
        else:
            yield task.at_rack.filled, task.agv, activity, task.box
        if not loads:  # A load is in hand by now.
            yield from self.actor.repair_need(activity, task.box)

    def hand_out(self, task: Task) -> Process:
        use, partner = self._begin_handover(task, Activity.PICK)
        for box in task.boxes:
            if box is not task.boxes[0]:
                yield from self.fetch(task, box, partner)
            deck = self._on_deck(task, use, box)
            yield from self.spreader.lower_to(task.box, deck, Activity.PUT, task.one_drop_s, partner)
            self.book.move((box,), Holder.ARMG, *self._lane_holder(task, use))
            self.yard.set_down()
        self._end_handover(task, use)
        following = self.queue.next
        if following.move is Move.DISCHARGE if following else self.queue.is_dispatched:
            self.spreader.withdraw()

    def take_in(self, task: Task) -> Process:
        use, partner = self._begin_handover(task, Activity.PUT)
        for twin in task.boxes[1:]:
            yield from self.pick(task, use, twin, partner)
            yield from self.store(task, twin, self.yard.stock.place(twin.stock), partner)
        yield from self.pick(task, use, task.boxes[0], partner)
        self._end_handover(task, use)
        yield from self.store(task, task.boxes[0], self.yard.stock.place(task.boxes[0].stock))
        task.times["done_s"] = self.actor.clock.now_s
        task.done.fire()

    def _begin_handover(self, task: Task, agvs_activity: Activity) -> tuple[RackUse, Partner]:
        if self.racks:
            task.at_rack.is_begun = task.move is Move.LOAD
            task.at_rack.direction = self.cranes[task.stop.crane].direction
            return task.at_rack, None
        task.times["yard_start_s"] = self.actor.clock.now_s
        return task.at_rack, (task.agv, agvs_activity)

    def _end_handover(self, task: Task, use: RackUse) -> None:
        task.times["rack_s" if self.racks else "yard_end_s"] = self.actor.clock.now_s
        if not self.racks:
            task.at_block.done.fire()
        elif task.move is Move.LOAD:
            use.filled.fire()
            self.racks.serve()
        else:
            self.racks.vacate(use)

    def fetch(self, task: Task, box: Box, partner: Partner = None) -> Process:
        def take() -> None:
            self.book.move((box,), Holder.STACK, Holder.ARMG, task.block)
            self.yard.lift(box.stock, box.row, YardMoveKind.LOAD)

        place = self._taken_from[box.stock] = self.yard.bound_for[box.stock] = self.yard.stacks.place_of(box.stock)
        yield from self.spreader.fetch(task.box, place, self._way_s(task, box, place), partner, take)

    def pick(self, task: Task, use: RackUse, box: Box, partner: Partner = None) -> Process:
        deck = self._on_deck(task, use, box)
        yield from self.spreader.lower_to(task.box, deck, Activity.PICK, task.one_drop_s, partner)
        self.book.move((box,), self._lane_holder(task, use)[0], Holder.ARMG, task.block)
        self.yard.lift(box.stock, box.row, YardMoveKind(task.move))

    def store(self, task: Task, box: Box, place: YardPlace, partner: Partner = None) -> Process:
        def let_go() -> None:
            self.book.set_aside(box, Holder.ARMG, Holder.STACK, task.block)
            self.yard.set_down(place)

        yield from self.spreader.store(task.box, place, self._way_s(task, box, place), partner, let_go)

    def put_back(self, task: Task, box: Box) -> Process:
        """Nothing has been moved since the box was fetched, so its place is free."""
        task.times.pop("fetched_s", None)
        yield from self.store(task, box, self._taken_from[box.stock])

    def restack(self, task: Task, use: RackUse) -> Process:
        assert self.racks
        for box in reversed(task.boxes):
            while (place := self.digging.place_again(box.stock, self._taken_from[box.stock])) is None:
                yield self.queue.idle(self.actor)
            self._taken_from[box.stock] = self.yard.bound_for[box.stock] = place
            yield from self.spreader.come_back(task.box)
            yield from self.pick(task, use, box)
            if box is task.boxes[0]:
                del task.times["rack_s"]
                self.racks.vacate(use)
            yield from self.put_back(task, box)

    def reshuffle(self, task: YardTask) -> Process:
        load, yard = task.load, self.yard
        yard.bound_for[task.box] = task.goal
        then = partial(yard.lift, task.box, load.box, YardMoveKind.RESHUFFLE), partial(yard.set_down, task.goal)
        pace = load.handling.fetch_s / load.usual.fetch_s if load.usual.fetch_s else 1.0
        yield from self.spreader.reshuffle(load.box, yard.stacks.place_of(task.box), task.goal, pace, then)

    def _way_s(self, task: Task, box: Box, place: YardPlace) -> float:
        """Between the handover point and a stack. Variability changes it as it does the lift's usual time."""
        if box is task.boxes[0]:
            usual_s, drawn_s = task.usual.fetch_s, task.handling.fetch_s
        else:
            usual_s, drawn_s = (task.twin_fetch_share * times.drop_s for times in (task.usual, task.handling))
        way_s = self.yard.times.fetch_s(self.spreader.at, place, self.yard.stock.place(box.stock), usual_s)
        return drawn_s if way_s == usual_s else way_s * drawn_s / usual_s

    def _lane_holder(self, task: Task, use: RackUse) -> tuple[Holder, int]:
        return (Holder.RACK, self.racks.number_of(use, task.block)) if self.racks else (Holder.AGV, task.agv.unit)

    def _on_deck(self, task: Task, use: RackUse, box: Box) -> Position:
        """A loaded AGV never turns back. So the end that leads in the crane's work lane also leads in the block's."""
        direction = use.direction or self.cranes[task.stop.crane].direction
        inland_m = box.along_m * direction * (-1 if task.move is Move.LOAD else 1)
        lane = self.racks.lane_of(use) if self.racks else task.handover_lane
        return self.block.handover_x_m[lane], self.block.handover_y_m + inland_m, AGV_DECK_M
