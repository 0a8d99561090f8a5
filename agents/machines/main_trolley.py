"""The trolley of a quay crane that works between the platform and the ship."""

from agents.clock import Process
from agents.control.work_queues import WorkQueue
from agents.machines.trolley import Trolley
from agents.records import Activity, Holder
from agents.state.actor import Need, Position
from agents.state.crane_parts import CraneParts
from agents.state.custody import CustodyBook
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.cargo.ship_cells import BayUnderCrane
from layouts.terminal.parts import BOX_HEIGHT_M, PLATFORM_HEIGHT_M


class MainTrolley(Trolley):
    """Stows loads, brings discharges to the platform, and lifts hatch covers off and on.

    It travels at `high_m`, and lays covers on the quay at `covers_y_m`.
    """

    FROM_PLATFORM = Move.LOAD

    def __init__(
        self, parts: CraneParts, high_m: float, covers_y_m: float, queue: WorkQueue[Task], book: CustodyBook
    ) -> None:
        super().__init__(parts.main, parts, queue, book)
        self.high_m, self.covers_y_m = high_m, covers_y_m
        self.bay: BayUnderCrane | None = None
        """For cargo with no stowage plan, whose cells follow from an order that is not known at the start."""
        first = queue.next
        self.actor.stand_at(
            self._above(first.cell[1] if first and first.move is not Move.LOAD else parts.crane.platform_y_m[0])
        )

    def needs(self, task: Task) -> list[Need]:
        if task.move is Move.LOAD:
            return [(task.on_platform, self.parts.portal, Activity.PICK, task.box)]
        return self.parts.gantry_need(task)

    def take_up(self, task: Task) -> None:
        if self.bay:
            _, x_m, y_m, tier, _ = self.bay.next_cell(task.move is Move.DISCHARGE)
            task.cell = x_m, y_m, (tier - self.bay.ship.hold_tiers) * BOX_HEIGHT_M

    def lift(self, task: Task) -> Process:
        if task.move is Move.LOAD:
            yield from self.lift_from_platform(task)
            yield from self.stow(task)
        elif task.move is Move.DISCHARGE:
            yield from self.lift_from_ship(task)
            yield from self.set_on_platform(task)
        else:
            yield from self.move_covers(task)

    def lift_from_platform(self, task: Task) -> Process:
        task.times["main_start_s"], pick_s = self.actor.clock.now_s, task.handling.main_pick_s
        slot = (0, self.parts.slot_y_m(task), PLATFORM_HEIGHT_M)
        # It keeps high at first, since the portal trolley may only just have set the box down.
        (_, here_y_m, _), clear_m = self.actor.where(), min(self.high_m, PLATFORM_HEIGHT_M + 10)
        steps = [
            (Activity.PICK, 0.2 * pick_s, (0.0, here_y_m, max(self.actor.position[2], clear_m))),
            (Activity.PICK, 0.2 * pick_s, (0.0, slot[1], clear_m)),
            (Activity.PICK, 0.35 * pick_s, slot),
            (Activity.PICK, 0.25 * pick_s, slot),
        ]
        yield self.actor.perform(task.box, steps)
        self.book.move(task.boxes, Holder.PLATFORM, Holder.MAIN, task.stop.crane)
        task.times["off_platform_s"] = self.actor.clock.now_s
        task.slot_free.fire()

    def stow(self, task: Task) -> Process:
        (_, y, z), carry_s = task.cell, task.handling.main_carry_s
        steps = [
            (Activity.PICK, 0.15 * carry_s, self._above(self.parts.slot_y_m(task))),
            (Activity.CARRY, 0.5 * carry_s, self._above(y)),
            (Activity.PUT, 0.35 * carry_s, (0, y, z)),
        ]
        yield self.actor.perform(task.box, steps)
        self.book.move(task.boxes, Holder.MAIN, Holder.SHIP, task.stop.crane)
        task.times["cell_s"] = task.times["done_s"] = self.actor.clock.now_s
        task.done.fire()

    def lift_from_ship(self, task: Task) -> Process:
        """Its time includes reaching the box: in a dual cycle, from the cell of the load that it has just stowed."""
        (_, y, z), carry_s, here = task.cell, task.handling.main_carry_s, self.actor.where()
        reach = 0.0 if here == self._above(y) else 0.25
        steps = [
            (Activity.RECOVER, 0.7 * reach * carry_s, self._above(here[1])),
            (Activity.RETURN, 0.3 * reach * carry_s, self._above(y)),
        ]
        left_s = (1 - reach) * carry_s
        yield self.actor.perform(task.box, [*steps, (Activity.PICK, 0.28 * left_s, (0, y, z))])
        self.book.move(task.boxes, Holder.SHIP, Holder.MAIN, task.stop.crane)
        task.times["cell_s"] = self.actor.clock.now_s
        over_slot = self._above(self.parts.slot_y_m(task))
        yield self.actor.perform(
            task.box, [(Activity.PICK, 0.3 * left_s, self._above(y)), (Activity.CARRY, 0.42 * left_s, over_slot)]
        )

    def set_on_platform(self, task: Task) -> Process:
        if earlier := task.before_in_slot:
            yield from self.actor.wait(earlier.slot_free, self.parts.portal, Activity.PUT, task.box)
        slot, put_s = (0, self.parts.slot_y_m(task), PLATFORM_HEIGHT_M), task.handling.main_pick_s
        yield self.actor.perform(task.box, [(Activity.PUT, 0.75 * put_s, slot), (Activity.PUT, 0.25 * put_s, slot)])
        self.book.move(task.boxes, Holder.MAIN, Holder.PLATFORM, task.stop.crane)
        task.times["on_platform_s"] = self.actor.clock.now_s
        task.on_platform.fire()

    def move_covers(self, task: Task) -> Process:
        (covers,), time_s, crane = task.boxes, task.handling.main_carry_s, task.stop.crane
        on_ship, on_quay = (0, *task.cell[1:]), (0, self.covers_y_m, 0.0)
        opens = self.book.holds(covers.row, Holder.SHIP)
        start, end = (on_ship, on_quay) if opens else (on_quay, on_ship)
        steps = [
            (Activity.RECOVER, 0.08 * time_s, self._above(self.actor.where()[1])),
            (Activity.RETURN, 0.1 * time_s, self._above(start[1])),
            (Activity.PICK, 0.1 * time_s, start),
            (Activity.PICK, 0.15 * time_s, start),
        ]
        yield self.actor.perform(task.box, steps)
        self.book.move(task.boxes, Holder.SHIP if opens else Holder.QUAY, Holder.MAIN, crane)
        if opens:
            task.times["cell_s"] = self.actor.clock.now_s
        steps = [
            (Activity.PICK, 0.12 * time_s, self._above(start[1])),
            (Activity.CARRY, 0.15 * time_s, self._above(end[1])),
            (Activity.PUT, 0.14 * time_s, end),
            (Activity.PUT, 0.08 * time_s, end),
        ]
        yield self.actor.perform(task.box, steps)
        self.book.set_aside(covers, Holder.MAIN, Holder.QUAY if opens else Holder.SHIP, crane)
        task.times.setdefault("cell_s", self.actor.clock.now_s)
        yield self.actor.perform(task.box, [(Activity.RECOVER, 0.08 * time_s, self._above(end[1]))])
        task.times["done_s"] = self.actor.clock.now_s
        task.done.fire()

    def go_back(self, task: Task, following: Task) -> Process:
        if task.move is Move.LOAD:
            timed, hoisting, back_y_m = task, 0.4, self.parts.slot_y_m(task, ahead=1)
        else:
            timed, hoisting, back_y_m = following, 0.3, following.cell[1]
            if self.bay and following is not self.queue.begun:
                back_y_m = self.bay.next_discharge()[2]
        return_s, up = timed.handling.main_return_s, self._above(self.actor.where()[1])
        steps = [
            (Activity.RECOVER, hoisting * return_s, up),
            (Activity.RETURN, (1 - hoisting) * return_s, self._above(back_y_m)),
        ]
        yield self.actor.perform(timed.box, steps)

    def withdraw(self, task: Task, following: Task | None) -> None:
        stages = [self._above(self.actor.position[1])]
        if following and following.move is Move.LOAD:
            stages.append(self._above(self.parts.slot_y_m(following)))
        self.actor.withdraw(*stages)

    def _above(self, y_m: float) -> Position:
        return 0, y_m, self.high_m
