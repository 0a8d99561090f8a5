"""The trolley of a quay crane that works between the AGVs and the platform."""

from collections.abc import Iterator

from agents.clock import Process
from agents.control.work_queues import WorkQueue
from agents.machines.trolley import Trolley
from agents.records import Activity, Holder
from agents.state.actor import Need, Position
from agents.state.crane_parts import CraneParts
from agents.state.custody import CustodyBook
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.terminal.parts import AGV_DECK_M, PLATFORM_HEIGHT_M

PORTAL_HEIGHT_M = PLATFORM_HEIGHT_M + 4


class PortalTrolley(Trolley):
    """Lifts loads off their AGVs onto the platform, and takes discharges the other way."""

    FROM_PLATFORM = Move.DISCHARGE

    def __init__(self, parts: CraneParts, queue: WorkQueue[Task], book: CustodyBook) -> None:
        super().__init__(parts.portal, parts, queue, book)
        crane = parts.crane
        self.over_lane: Position = (0, crane.stop_y_m, PORTAL_HEIGHT_M)
        self.deck: Position = (0, crane.stop_y_m, AGV_DECK_M)
        # It waits for a discharge clear of the slot, in which the main trolley is about to set it.
        self.beside_platform: Position = (0, crane.platform_y_m[0] + 4, PORTAL_HEIGHT_M)
        self.actor.stand_at(
            self.beside_platform if queue.next and queue.next.move is Move.DISCHARGE else self.over_lane
        )

    def needs(self, task: Task) -> Iterator[Need]:
        if task.move is Move.DISCHARGE:
            yield task.on_platform, self.parts.main, Activity.PICK, task.box
            if self.queue.is_dispatched:  # It takes no box in hand for an AGV that a dispatcher may yet change.
                yield task.at_crane.granted, task.agv, Activity.PICK, task.box
            return
        # It may not lift until a slot is sure, or it would hang over the platform with a box.
        if task.before_in_slot:
            yield task.before_in_slot.slot_free, self.parts.main, Activity.PICK, task.box
        yield from self.parts.gantry_need(task)
        yield task.at_crane.agv_there, task.agv, Activity.PICK, task.box

    def lift(self, task: Task) -> Process:
        if task.move is Move.LOAD:
            yield from self.unload_agv(task)
            yield from self.carry_to_platform(task)
        else:
            yield from self.carry_to_lane(task)
            yield from self.actor.wait(task.at_crane.agv_there, task.agv, Activity.PUT, task.box)
            yield from self.load_agv(task)

    def unload_agv(self, task: Task) -> Process:
        yield from self._hand_over(task, Activity.PICK, Activity.PUT)
        self.book.move(task.boxes, Holder.AGV, Holder.PORTAL, task.stop.crane)
        task.at_crane.done.fire()

    def load_agv(self, task: Task) -> Process:
        yield from self._hand_over(task, Activity.PUT, Activity.PICK)
        self.book.move(task.boxes, Holder.PORTAL, Holder.AGV, task.agv.unit)
        task.slot_free.fire()
        task.at_crane.done.fire()

    def _hand_over(self, task: Task, activity: Activity, agvs_activity: Activity) -> Process:
        task.times["quay_start_s"], pick_s = self.actor.clock.now_s, task.handling.portal_pick_s
        steps = [(activity, 0.75 * pick_s, self.deck), (activity, 0.25 * pick_s, self.deck)]
        yield self.actor.perform(task.box, steps, partner=(task.agv, agvs_activity))
        task.times["quay_end_s"] = self.actor.clock.now_s

    def carry_to_platform(self, task: Task) -> Process:
        slot_y, carry_s = self.parts.slot_y_m(task), task.handling.portal_carry_s
        steps = [
            (Activity.PICK, 0.35 * carry_s, self.over_lane),
            (Activity.CARRY, 0.4 * carry_s, (0, slot_y, PORTAL_HEIGHT_M)),
            (Activity.PUT, 0.25 * carry_s, (0, slot_y, PLATFORM_HEIGHT_M)),
        ]
        yield self.actor.perform(task.box, steps)
        self.book.move(task.boxes, Holder.PORTAL, Holder.PLATFORM, task.stop.crane)
        task.times["on_platform_s"] = self.actor.clock.now_s
        task.on_platform.fire()

    def carry_to_lane(self, task: Task) -> Process:
        """The time that a load spends being hoisted from its AGV goes here to reaching the box."""
        task.times["off_platform_s"], carry_s = self.actor.clock.now_s, task.handling.portal_carry_s
        slot_y, (_, here_y, _) = self.parts.slot_y_m(task), self.actor.where()
        over_slot = (0, slot_y, PORTAL_HEIGHT_M)
        steps = [
            (Activity.RECOVER, 0.1 * carry_s, (0, here_y, PORTAL_HEIGHT_M)),
            (Activity.RETURN, 0.15 * carry_s, over_slot),
            (Activity.PICK, 0.2 * carry_s, (0, slot_y, PLATFORM_HEIGHT_M)),
        ]
        yield self.actor.perform(task.box, steps)
        self.book.move(task.boxes, Holder.PLATFORM, Holder.PORTAL, task.stop.crane)
        yield self.actor.perform(
            task.box, [(Activity.PICK, 0.15 * carry_s, over_slot), (Activity.CARRY, 0.4 * carry_s, self.over_lane)]
        )

    def go_back(self, task: Task, following: Task) -> Process:
        if task.move is Move.LOAD:
            timed, hoisting, up, back = task, 0.12, self._over_slot(task), self.over_lane
        else:
            timed, hoisting, up, back = following, 0.4, self.over_lane, self.beside_platform
        return_s = timed.handling.portal_return_s
        yield self.actor.perform(
            timed.box, [(Activity.RECOVER, hoisting * return_s, up), (Activity.RETURN, (1 - hoisting) * return_s, back)]
        )

    def withdraw(self, task: Task, following: Task | None) -> None:
        if task.move is Move.LOAD:
            self.actor.withdraw(self._over_slot(task), self.beside_platform)
        else:
            self.actor.withdraw(self.over_lane)

    def _over_slot(self, task: Task) -> Position:
        return 0, self.parts.slot_y_m(task), PORTAL_HEIGHT_M
