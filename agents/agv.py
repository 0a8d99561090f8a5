"""A driverless vehicle. Each of its trips runs from one reserved place, through a buffer slot, to another."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import mesa

from agents import driving
from agents.clock import Process, Signal, first_of
from agents.dispatch import Dispatch
from agents.jobs import CustodyBook, Job, Meeting
from agents.records import NOBODY, Holder, State, Task
from agents.stations import Station, Turn
from agents.traffic import Notice, Traffic
from agents.worker import Worker
from layouts.layout import Layout
from layouts.routes import Handover, Legs, Place
from layouts.sweep import Footprint


@dataclass(frozen=True, eq=False)
class Apron:
    """What all AGVs share."""

    layout: Layout
    traffic: Traffic
    dispatch: Dispatch
    blocks: Sequence[Station]
    cranes: Sequence[Station]
    armgs: Sequence[Worker]
    portals: Sequence[Worker]
    book: CustodyBook


class Agv(mesa.Agent):
    def __init__(self, model: mesa.Model, worker: Worker, jobs: Sequence[Job], apron: Apron) -> None:
        super().__init__(model)
        self.worker, self.jobs, self.apron = worker, jobs, apron
        self.index, self.clock, self.routes = worker.unit, worker.clock, apron.layout.routes
        self.group = apron.layout.group_of_agv[self.index]
        self.slot = apron.layout.start_slots[self.index]
        self.place: tuple[Station, Turn] | None = None  # None while it is in its first slot
        self.errand = (Task.NONE, NOBODY)
        self.arrived = Signal()
        self.to_release: deque[Callable[[], None]] = deque()  # one for each place that its body has yet to clear
        for start_s, end_s in worker.outages:
            self.clock.call_at(start_s, partial(apron.traffic.halt, self.index, start_s, True))
            self.clock.call_at(end_s, partial(apron.traffic.halt, self.index, end_s, False))

    def work(self) -> Process:
        apron = self.apron
        for job in self.jobs:
            turn = Turn(job, Task.RETURN, Handover(job.block))
            yield from self.drive_to(apron.blocks[job.block], turn)
            job.handover_lane = turn.place.lane if isinstance(turn.place, Handover) else 0
            yield from self.meet(job.at_block, apron.armgs[job.block], Task.PICK, job)
            apron.book.take(job, Holder.AGV, self.index)
            yield from self.drive_to(apron.cranes[job.stop.crane], Turn(job, Task.CARRY, job.stop))
            job.times["at_quay_s"] = self.clock.now_s
            yield from self.meet(job.at_crane, apron.portals[job.stop.crane], Task.PUT, job)
            apron.book.give(job, Holder.AGV)
        yield from self.park()

    def meet(self, meeting: Meeting, crane: Worker, task: Task, job: Job) -> Process:
        self.worker.enter(State.WAITING, task, job.box, crane.unit)
        meeting.agv_there.fire()
        yield meeting.done

    def drive_to(self, station: Station, turn: Turn) -> Process:
        dispatch, lane = self.apron.dispatch, None
        self.errand = (turn.task, turn.job.box)
        station.ask(turn)
        if self.place:
            origin, hoped_for = self.place[1].place, turn.place
            self.slot = dispatch.choose_slot(self.group, origin, turn.place, rolls_through=turn.granted.fired)
            first_lane, lane = dispatch.nominal_lanes(self.group, origin, turn.place, self.slot)
            self.leave_place(*self.place, first_lane)
            yield first_of(turn.granted, self.arrived)
            lane = lane if turn.place == hoped_for else None
        rolls_through = self.place and not self.arrived.fired and self.leave_slot(turn.place, lane)
        if not rolls_through:
            if self.place:
                yield self.arrived
            station.stand_waiting(turn)
            yield turn.granted
            self.set_out(partial(self.leave_slot, turn.place, None))
        yield self.arrived
        self.place = station, turn

    def park(self) -> Process:
        if self.place:
            self.errand = (Task.PARK, NOBODY)
            self.slot = self.apron.dispatch.choose_parking(self.group, self.place[1].place)
            self.leave_place(*self.place, None)
            yield self.arrived
        self.worker.enter(State.IDLE)

    def leave_place(self, station: Station, turn: Turn, lane: int | None) -> None:
        legs, release = self.routes.leaving(turn.place), partial(station.release, turn)
        self.set_out(
            partial(self.drive, legs, lane, self.ground_of(turn.place), release, isinstance(turn.place, Handover))
        )

    def leave_slot(self, goal: Place, lane: int | None) -> bool:
        slot = self.apron.layout.terminal.slots[self.slot]
        ground = self.apron.traffic.body_at((slot.x_m, slot.y_m, math.pi / 2))
        return self.drive(self.routes.reaching(goal), lane, ground, partial(self.apron.dispatch.release, self.slot))

    def set_out(self, first_leg: Callable[[], bool]) -> None:
        """No route touches a reserved place, so nobody must pass after an AGV in one, and its leg is never refused.

        If it were, the AGV would never arrive, and the run would report that it stalled.
        """
        self.arrived = Signal()
        self.worker.enter(State.TRAVELLING, *self.errand)
        first_leg()

    def drive(
        self, legs: Legs, lane: int | None, ground: Footprint, release: Callable[[], None], reverse: bool = False
    ) -> bool:
        path = self.routes.path(legs, self.slot, self.apron.dispatch.choose_lane(self.index, legs, self.slot, lane))
        granted = self.apron.traffic.drive(self.index, self.clock.now_s, path, legs.limits, ground, reverse)
        if granted:
            self.to_release.append(release)
        return granted

    def ground_of(self, place: Place) -> Footprint:
        """What the AGV must have left before the place is free."""
        x, y, cos, sin, long, wide = self.apron.traffic.body_at(self.routes.departure(place))
        if isinstance(place, Handover) or self.apron.layout.cargo.cells is None:
            return x, y, cos, sin, long, wide
        # The next stop may lie anywhere near, in any work lane.
        terminal = self.apron.layout.terminal
        across = max(abs(lane.y_m - y) for lane in terminal.lanes_of("work"))
        return x, y, cos, sin, 2 * terminal.quay_cranes[0].width_m, wide + across

    def hear(self, notice: Notice) -> None:
        if notice.kind == driving.CLEARED:
            self.to_release.popleft()()
        elif notice.kind == driving.ARRIVED:
            self.arrived.fire()
        else:
            self.worker.enter(
                State.TRAVELLING if notice.blocker == NOBODY else State.BLOCKED, *self.errand, notice.blocker
            )
