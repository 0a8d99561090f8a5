"""The trolley of a quay crane that works between the AGVs and the platform."""

from collections.abc import Iterator

from agents.clock import Process
from agents.jobs import CustodyBook, Job
from agents.machines.actor import Position
from agents.machines.crane_parts import CraneParts
from agents.machines.trolley import Trolley
from agents.order import Need, Order
from agents.records import Activity, Holder
from layouts.cargo.moves import Move
from layouts.terminal.parts import AGV_DECK_M, PLATFORM_HEIGHT_M

PORTAL_HEIGHT_M = PLATFORM_HEIGHT_M + 4


class PortalTrolley(Trolley):
    """Lifts loads off their AGVs onto the platform, and takes discharges the other way."""

    def __init__(self, parts: CraneParts, order: Order[Job], book: CustodyBook) -> None:
        super().__init__(parts.portal, parts, order, book)
        crane = parts.crane
        self.over_lane: Position = (0, crane.stop_y_m, PORTAL_HEIGHT_M)
        self.deck: Position = (0, crane.stop_y_m, AGV_DECK_M)
        # It waits for a discharge clear of the slot, in which the main trolley is about to set it.
        self.beside_platform: Position = (0, crane.platform_y_m[0] + 4, PORTAL_HEIGHT_M)
        self.actor.stand_at(
            self.beside_platform if order.next and order.next.move is Move.DISCHARGE else self.over_lane
        )

    def needs(self, job: Job) -> Iterator[Need]:
        if job.move is Move.DISCHARGE:
            yield job.on_platform, self.parts.main, Activity.PICK, job.box
            if self.order.may_change:  # It takes no box in hand for an AGV that a dispatcher may yet change.
                yield job.at_crane.granted, job.agv, Activity.PICK, job.box
            return
        # It may not lift until a slot is sure, or it would hang over the platform with a box.
        if job.before_in_slot:
            yield job.before_in_slot.slot_free, self.parts.main, Activity.PICK, job.box
        yield from self.parts.gantry_need(job)
        yield job.at_crane.agv_there, job.agv, Activity.PICK, job.box

    def lift(self, job: Job) -> Process:
        if job.move is Move.LOAD:
            yield from self.unload_agv(job)
            yield from self.carry_to_platform(job)
        else:
            yield from self.carry_to_lane(job)
            yield from self.actor.wait(job.at_crane.agv_there, job.agv, Activity.PUT, job.box)
            yield from self.load_agv(job)

    def unload_agv(self, job: Job) -> Process:
        yield from self._hand_over(job, Activity.PICK, Activity.PUT)
        self.book.move(job.boxes, Holder.AGV, Holder.PORTAL, job.stop.crane)
        job.at_crane.done.fire()

    def load_agv(self, job: Job) -> Process:
        yield from self._hand_over(job, Activity.PUT, Activity.PICK)
        self.book.move(job.boxes, Holder.PORTAL, Holder.AGV, job.agv.unit)
        job.slot_free.fire()
        job.at_crane.done.fire()

    def _hand_over(self, job: Job, activity: Activity, agvs_activity: Activity) -> Process:
        job.times["quay_start_s"], pick_s = self.actor.clock.now_s, job.handling.portal_pick_s
        steps = [(activity, 0.75 * pick_s, self.deck), (activity, 0.25 * pick_s, self.deck)]
        yield self.actor.perform(job.box, steps, partner=(job.agv, agvs_activity))
        job.times["quay_end_s"] = self.actor.clock.now_s

    def carry_to_platform(self, job: Job) -> Process:
        slot_y, carry_s = self.parts.slot_y_m(job), job.handling.portal_carry_s
        steps = [
            (Activity.PICK, 0.35 * carry_s, self.over_lane),
            (Activity.CARRY, 0.4 * carry_s, (0, slot_y, PORTAL_HEIGHT_M)),
            (Activity.PUT, 0.25 * carry_s, (0, slot_y, PLATFORM_HEIGHT_M)),
        ]
        yield self.actor.perform(job.box, steps)
        self.book.move(job.boxes, Holder.PORTAL, Holder.PLATFORM, job.stop.crane)
        job.times["on_platform_s"] = self.actor.clock.now_s
        job.on_platform.fire()

    def carry_to_lane(self, job: Job) -> Process:
        """The time that a load spends being hoisted from its AGV goes here to reaching the box."""
        job.times["off_platform_s"], carry_s = self.actor.clock.now_s, job.handling.portal_carry_s
        slot_y, (_, here_y, _) = self.parts.slot_y_m(job), self.actor.where()
        over_slot = (0, slot_y, PORTAL_HEIGHT_M)
        steps = [
            (Activity.RECOVER, 0.1 * carry_s, (0, here_y, PORTAL_HEIGHT_M)),
            (Activity.RETURN, 0.15 * carry_s, over_slot),
            (Activity.PICK, 0.2 * carry_s, (0, slot_y, PLATFORM_HEIGHT_M)),
        ]
        yield self.actor.perform(job.box, steps)
        self.book.move(job.boxes, Holder.PLATFORM, Holder.PORTAL, job.stop.crane)
        yield self.actor.perform(
            job.box, [(Activity.PICK, 0.15 * carry_s, over_slot), (Activity.CARRY, 0.4 * carry_s, self.over_lane)]
        )

    def go_back(self, job: Job, following: Job) -> Process:
        if job.move is Move.LOAD:
            timed, hoisting, up, back = job, 0.12, self._over_slot(job), self.over_lane
        else:
            timed, hoisting, up, back = following, 0.4, self.over_lane, self.beside_platform
        return_s = timed.handling.portal_return_s
        yield self.actor.perform(
            timed.box, [(Activity.RECOVER, hoisting * return_s, up), (Activity.RETURN, (1 - hoisting) * return_s, back)]
        )

    def withdraw(self, job: Job, following: Job | None) -> None:
        if job.move is Move.LOAD:
            self.actor.withdraw(self._over_slot(job), self.beside_platform)
        else:
            self.actor.withdraw(self.over_lane)

    def _over_slot(self, job: Job) -> Position:
        return 0, self.parts.slot_y_m(job), PORTAL_HEIGHT_M
