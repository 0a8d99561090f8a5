"""A driverless vehicle. Each of its trips runs from one reserved place, through a buffer slot, to another."""

import math
from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import partial

from agents.clock import Process, Signal, first_of
from agents.control.work_queues import WorkQueue
from agents.mesa_import import mesa
from agents.records import NOBODY, Activity, Holder, State
from agents.routing.offers import Way
from agents.routing.router import Router
from agents.routing.ways_round import SAME_M, Leg, rest_of
from agents.state.actor import Actor
from agents.state.custody import CustodyBook
from agents.state.outages import CREEP_M_S
from agents.state.tasks import Meeting, Task
from agents.traffic import driving
from agents.traffic.control import Traffic
from agents.traffic.racks import RackStation
from agents.traffic.rerouting import Unclaimed
from agents.traffic.stations import Station, Turn
from layouts.cargo.moves import Move
from layouts.layout import Layout
from layouts.routing.footprints import Footprint
from layouts.routing.routes import CraneStop, Handover, turns_back

ASKING_AHEAD_S = 15.0
"""Under live dispatch an AGV asks for a crane's stop only this long before it reaches its slot. A stop that has been
granted cannot be taken back, so a breakdown earlier on the way would cost the crane as well."""

RETRY_S = 120.0
"""An AGV that stands, and has found no way round those that stand in its way, looks again so often."""


@dataclass(frozen=True, eq=False)
class Surroundings:
    """All that an AGV deals with, and shares with the rest of the fleet."""

    layout: Layout
    traffic: Traffic
    router: Router
    blocks: Sequence[Station]
    cranes: Sequence[Station]
    book: CustodyBook


class Agv(mesa.Agent):
    """A driverless vehicle that carries its lifts, one at a time, between their blocks and their quay cranes.

    It asks a `Station` for the place where it is going, its router for a way through the buffer, and `Traffic`
    for the road.
    """

    def __init__(self, model: mesa.Model, actor: Actor, queue: WorkQueue[Task], around: Surroundings) -> None:
        super().__init__(model)
        self.actor, self.queue, self.around = actor, queue, around
        self.index, self.clock, self.routes = actor.unit, actor.clock, around.layout.routes
        self.router, self.traffic = around.router, around.traffic
        self.way = Way(around.layout.start_slots[self.index])
        self.place: tuple[Station, Turn] | None = None  # where it stands or is driving to, unless that is a slot
        self.heads_inland = True  # in its slot, or on the way there
        self.errand = (Activity.NONE, NOBODY)
        self.arrived = Signal()
        self.to_release: deque[Callable[[], None] | None] = deque()  # for each place that it has yet to clear
        self.legs: list[Leg] = []  # since it last set out
        self.last_look_round: object = None
        self.request: tuple[Station, Turn] | None = None  # its last
        self.is_request_taken_back = False
        actor.on_outage.append(self.halt)
        actor.on_cleared.append(self.creep)

    def work(self) -> Process:
        while True:
            actor, task, is_dispatched = self.actor, self.queue.next, self.queue.is_dispatched
            if is_dispatched and actor.is_broken and not actor.is_cleared:
                yield actor.recovers  # It keeps its place meanwhile, so that others are not sent there.
            elif task and (is_dispatched or task.is_picked_up or not actor.is_cleared):
                yield from self.visit(task)
            elif self.place:
                yield from self.park(*self.place)
            elif task:
                yield first_of(self.queue.idle(actor), actor.recovers)
            else:
                yield self.queue.idle(actor)

    def next_turn(self, task: Task) -> tuple[Station, Turn]:
        """Where the lift is picked up or, if the AGV has it, where it is set down."""
        trip = Activity.CARRY if task.is_picked_up else Activity.RETURN
        if (task.move is Move.LOAD) == task.is_picked_up:
            return self.around.cranes[task.stop.crane], Turn(task, self.actor, task.at_crane, trip, task.stop)
        return self.around.blocks[task.block], Turn(task, self.actor, task.at_block, trip, Handover(task.block))

    def visit(self, task: Task) -> Process:
        """Drives to the lift's next place, and is served there."""
        station, turn = self.request = self.next_turn(task)
        handover = Activity.PUT if turn.loaded else Activity.PICK
        yield from self.drive_to(station, turn)
        meeting = turn.meeting
        if meeting.is_off:
            return
        if isinstance(turn.place, Handover):
            task.handover_lane = turn.place.lane
        else:
            task.times["at_quay_s"] = self.clock.now_s
        self.actor.enter(State.WAITING, handover, task.box, station.machine.unit)
        meeting.agv_there.fire()
        if isinstance(station, RackStation):
            yield from self.use_rack(station, task, meeting)
        yield from self.wait_unless_off(meeting.done, meeting)
        if meeting.done.fired and turn.loaded:
            self.queue.begin()

    def use_rack(self, racks: RackStation, task: Task, meeting: Meeting) -> Process:
        """Lifts a load off its rack, or sets a discharge on it."""
        use, loads, book = task.at_rack, task.move is Move.LOAD, self.around.book
        yield from self.wait_unless_off(use.filled if loads else use.given, meeting)
        if meeting.is_off:
            return
        task.times["yard_start_s"], lift_s = self.clock.now_s, self.around.layout.scenario.agvs.rack_lift_s
        yield self.actor.perform(task.box, [(Activity.PICK if loads else Activity.PUT, lift_s, self.actor.position)])
        task.times["yard_end_s"] = self.clock.now_s
        if loads:
            book.move(task.boxes, Holder.RACK, Holder.AGV, self.index)
            racks.vacate(use)
        else:
            book.move(task.boxes, Holder.AGV, Holder.RACK, racks.number_of(use, task.block))
            use.filled.fire()
            racks.serve()
        meeting.done.fire()

    def wait_unless_off(self, signal: Signal, meeting: Meeting) -> Process:
        while not (signal.fired or meeting.is_off):
            yield self.queue.or_change(signal)

    def drive_to(self, station: Station, turn: Turn) -> Process:
        """If the meeting is called off on the way, the AGV stops at the end of the leg that it is on."""
        self.errand = (turn.activity, turn.task.box)
        if self.place and self.place[0] is station and station.let_stay(self.place[1], turn):
            self.place = station, turn
            return
        if not (yield from self.drive_to_slot(station, turn)):
            station.stand_waiting(turn)
            yield from self.wait_unless_off(turn.granted, turn.meeting)
            if turn.meeting.is_off:
                self.way = Way(self.way.slot)
                if turn.granted.fired:
                    station.release(turn)
                return
            self.set_out()
            self.leave_slot(station, turn)
        yield self.arrived
        while isinstance(self.legs[-1].end, int):  # It has gone round a halted AGV, by way of a slot.
            self.set_out()
            self.leave_slot(station, turn)
            yield self.arrived

    def drive_to_slot(self, station: Station, turn: Turn) -> Generator[Signal, None, bool]:
        """True if the AGV's turn came in time for it to roll through the slot."""
        asks_late = (
            self.place
            and self.queue.is_dispatched
            and self.traffic.fleet.in_traffic
            and isinstance(turn.place, CraneStop)
        )
        if not asks_late:
            station.ask(turn)
        if not self.place:
            yield from self.move_up(turn)
            return False
        origin = self.place[1].place
        self.way = self.router.way_out(self.index, origin, turn)
        self.leave_place(*self.place)
        if asks_late:
            leg_s = float(self.routes.leaving(origin, turn.loaded).best_s[self.way.slot])
            yield first_of(self.clock.until(self.clock.now_s + max(0.0, leg_s - ASKING_AHEAD_S)), self.arrived)
            if self.actor.is_cleared:
                yield self.arrived
            if not turn.meeting.is_off:
                station.ask(turn)
        if not turns_back(origin, turn.place):
            yield first_of(turn.granted, self.arrived)
            if not (self.arrived.fired or turn.meeting.is_off) and self.leave_slot(station, turn):
                return True
        yield self.arrived
        return False

    def move_up(self, turn: Turn) -> Process:
        """An AGV that stands in a slot does not wait there for its turn, if that is far from where it is going."""
        if not turn.granted.fired:
            yield self.clock.until(self.clock.now_s)  # By then the AGVs that are due before it have asked too.
        first = self.way.slot
        if turn.granted.fired or (slot := self.router.slot_to_move_up_to(self.index, first, turn.place)) is None:
            return
        self.set_out()
        limits = self.routes.reaching(turn.place, turn.loaded).limits
        ground, release = self.vacate_slot()
        self.drive(Leg(first, slot, self.routes.path_between(first, slot), limits, ground), release, self.heads_inland)
        self.way, self.heads_inland = Way(slot), True
        yield self.arrived

    def park(self, station: Station, turn: Turn) -> Process:
        self.errand = (Activity.PARK, NOBODY)
        goal = self.next_turn(self.queue.next)[1].place if self.queue.next else None
        self.way = self.router.way_to_park(self.index, turn.place, goal)
        self.leave_place(station, turn)
        yield self.arrived

    def set_out(self) -> None:
        self.arrived, self.legs = Signal(), []
        self.actor.enter(State.TRAVELLING, *self.errand)

    def leave_place(self, station: Station, turn: Turn) -> None:
        place, legs = turn.place, self.routes.leaving(turn.place, self.errand[0] == Activity.CARRY)
        path = self.routes.path(legs, self.way.slot, self.way.first_lane)
        ground, release = self.traffic.body_at(self.routes.departure(place)), partial(station.release, turn)
        leg = Leg(place, self.way.slot, path, legs.limits, ground)
        self.set_out()
        self.place, self.heads_inland = None, isinstance(place, CraneStop)
        if isinstance(place, Handover):
            self.drive(leg, release, reverse=True)
        elif self.around.layout.cargo.cells is not None:
            self.drive(leg._replace(ground=self.ground_near(place)), release)
            station.see_off(turn)
        else:
            # The next AGV comes in behind this one, whose claims keep it out until the stop is clear.
            self.drive(leg, None)
            release()

    def leave_slot(self, station: Station, turn: Turn) -> bool:
        """False if the AGV is still on its way to the slot, and may not yet drive on."""
        is_inland = isinstance(turn.place, Handover)
        reverse = self.heads_inland != is_inland
        if not (way := self.router.way_in(self.index, self.way, turn, reverse)):
            return False
        self.way, legs = way, self.routes.reaching(turn.place, turn.loaded)
        path, (ground, release) = self.routes.path(legs, way.slot, way.second_lane), self.vacate_slot()
        if not self.drive(Leg(way.slot, turn.place, path, legs.limits, ground, is_inland), release, reverse):
            return False
        self.place = station, turn
        return True

    def vacate_slot(self) -> tuple[Footprint, Callable[[], None]]:
        """The ground of the AGV's slot, and what to call once it has left it."""
        slot = self.around.layout.terminal.slots[self.way.slot]
        ground = self.traffic.body_at((slot.x_m, slot.y_m, math.pi / 2))
        return ground, partial(self.router.slots.release, self.index, self.way.slot)

    def drive(self, leg: Leg, release: Callable[[], None] | None, reverse: bool = False) -> bool:
        """Asks for the road of one leg. `release` is called once its body has left the leg's ground."""
        way, now_s = self.way, self.clock.now_s
        pause = (self.traffic.next_leg(self.index), way.start_s, way.gives_way_to) if way.start_s > now_s else None
        if not self.traffic.grant(self.index, now_s, leg.path, leg.limits, leg.ground, reverse):
            return False
        if pause:
            self.traffic.give_way(self.index, *pause)
        self.to_release.append(release)
        self.legs.append(leg)
        return True

    def go_round(self) -> bool:
        """For an AGV that a halted one holds up: changes what it has yet to claim of its route, if any way leads past.

        It takes another lane, or ends in a slot, from where it chooses anew. False if its route stays as it was.
        """
        traffic, now_s, unclaimed = self.traffic, self.clock.now_s, Unclaimed(self.traffic, self.index)
        standing = [agv for agv in traffic.standing() if agv != self.index]
        look = unclaimed.start_m, standing, now_s // RETRY_S
        if look == self.last_look_round or not unclaimed.is_shut_by(standing):
            return False
        self.last_look_round, legs = look, self.legs.copy()
        at_m = legs[-1].length_m - unclaimed.length_m
        if at_m < -SAME_M:
            legs.pop()
            at_m += legs[-1].length_m
        leg, turn = legs.pop(), self.request[1] if self.request and self.errand[0] != Activity.PARK else None

        def take(others: list[Leg]) -> Leg | None:
            number = unclaimed.replace(now_s, (rest_of(one, at_m) for one in others), leg.limits, leg.ground, standing)
            return None if number is None else others[number]

        turn = turn if turn and (self.place or not turn.meeting.is_off) else None
        if not (other := self.router.leg_round(self.index, leg, at_m, turn, traffic.ground_of(standing), take)):
            return False
        # A later leg that is dropped clears nothing. This one clears its ground on the new part, if it did on the old.
        dropped = [self.to_release.pop() for _ in range(unclaimed.clearings)]
        self.to_release.append(dropped[-1] if len(dropped) > len(self.legs) - len(legs) - 1 else None)
        self.legs = [*legs, other]
        if isinstance(other.end, int):
            self.way = Way(other.end)
            self.heads_inland = not other.is_inland if isinstance(other.origin, int) else self.heads_inland
        return True

    def ground_near(self, stop: CraneStop) -> Footprint:
        """Where cranes travel, the next stop may lie anywhere near this one, in any work lane."""
        terminal = self.around.layout.terminal
        x, y, cos, sin, _, wide = self.traffic.body_at(self.routes.departure(stop))
        across = max(abs(lane.y_m - y) for lane in terminal.lanes_of("work"))
        return x, y, cos, sin, 2 * terminal.quay_cranes[0].width_m, wide + across

    def halt(self, is_broken: bool) -> None:
        self.traffic.halt(self.index, self.clock.now_s, is_broken)
        if self.is_request_taken_back and self.request and not self.request[1].meeting.is_off:
            self.request[0].ask(self.request[1])
        self.is_request_taken_back = False

    def creep(self) -> None:
        """Under a plan, an empty AGV that has not been granted its place gets no further than its slot."""
        self.traffic.limit_speed(self.index, self.clock.now_s, CREEP_M_S)
        if self.request and not self.queue.is_dispatched:
            station, turn = self.request
            if not (turn.loaded or turn.granted.fired or turn.meeting.is_off):
                station.take_back(turn)
                self.is_request_taken_back = True

    def hear(self, kind: int, blocker: int) -> None:
        """Acts on a notice from the traffic."""
        if kind == driving.CLEARED:
            if release := self.to_release.popleft():
                release()
        elif kind == driving.ARRIVED:
            self.arrived.fire()
        else:
            self.actor.enter(State.TRAVELLING if blocker == NOBODY else State.BLOCKED, *self.errand, blocker)
