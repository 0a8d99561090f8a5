"""The places at a block or a crane. They are granted in that machine's order of work, so that an AGV that is early
never shuts out the one that is due."""

from collections.abc import Iterable
from dataclasses import dataclass

from agents.clock import Signal
from agents.control.work_queues import WorkQueue
from agents.records import NOBODY, Activity, State
from agents.state.actor import Actor
from agents.state.crane_parts import CraneParts
from agents.state.tasks import Meeting, Task
from layouts.routing.routes import Handover, Place, is_same_place
from layouts.terminal.rails import SAME_PLACE_M


@dataclass(slots=True, eq=False)
class Turn:
    """An AGV's request for a place. Until it is granted, `place` is the one that the AGV hopes for."""

    task: Task
    agv: Actor
    meeting: Meeting
    activity: Activity
    place: Place
    waits_for: int | None = None  # once the AGV stands waiting
    is_leaving: bool = False  # The AGV has set out from a crane's stop, but is still near it.

    @property
    def granted(self) -> Signal:
        return self.meeting.granted

    @property
    def loaded(self) -> bool:
        return self.activity == Activity.CARRY


class Station:
    """Grants the places at one block or crane to the AGVs that ask, in that machine's order of work."""

    def __init__(self, due: WorkQueue[Task], machine: Actor, in_traffic: bool) -> None:
        self._due, self.machine, self._in_traffic = due, machine, in_traffic
        self._asked: dict[Task, Turn] = {}
        self.held: list[Turn] = []  # oldest first

    def ask(self, turn: Turn) -> None:
        if self._in_traffic:
            self._asked[turn.task] = turn
            self.serve()
        else:
            turn.granted.fire()

    def call_off(self, task: Task) -> None:
        """Forgets the request for this lift. An AGV that has been granted its place gives it up by itself."""
        self._asked.pop(task, None)

    def take_back(self, turn: Turn) -> None:
        """For an AGV that will ask again. The lift keeps its place in the order."""
        del self._asked[turn.task]
        if turn.waits_for is not None:
            turn.waits_for = NOBODY
            turn.agv.enter(State.IDLE)

    def let_stay(self, held: Turn, turn: Turn) -> bool:
        """An AGV keeps its place for its next lift if that is the next one here too."""
        is_next = self._due.next is turn.task and (held.meeting.is_off or self._follows(held.task, turn.task))
        if not is_same_place(held.place, turn.place) or (self._in_traffic and not is_next):
            return False
        turn.place = held.place
        turn.granted.fire()
        if self._in_traffic:
            self._due.begin()
            self.held.remove(held)
            self.held.append(turn)
            self.serve()
        return True

    def stand_waiting(self, turn: Turn) -> None:
        """The station keeps the AGV's log up to date with whom it waits for."""
        turn.waits_for = NOBODY
        if turn.agv.is_cleared and turn.task not in self._asked:
            turn.agv.enter(State.IDLE)
        self.serve()

    def see_off(self, turn: Turn) -> None:
        turn.is_leaving = True
        self.serve()

    def release(self, turn: Turn) -> None:
        if self._in_traffic:
            self.held.remove(turn)
            self.serve()

    def serve(self) -> None:
        while self._asked:
            task = self._due.next
            cause = (
                self.machine if task is None else self._obstacle(task) or (None if task in self._asked else task.agv)
            )
            if cause:
                self._note_waiting(self._asked.values(), cause)
                return
            turn = self._asked.pop(self._due.begin())
            turn.place = self._free_place(turn)
            self.held.append(turn)
            turn.granted.fire()

    def _note_waiting(self, turns: Iterable[Turn], cause: Actor) -> None:
        for turn in turns:
            if turn.waits_for not in (None, cause.unit):
                turn.waits_for = cause.unit
                turn.agv.enter(State.WAITING, turn.activity, turn.task.box, cause.unit)

    def _obstacle(self, task: Task) -> Actor | None:
        """Who must act before there is a place for the task."""
        raise NotImplementedError

    def _follows(self, task: Task, following: Task) -> bool:
        raise NotImplementedError

    def _free_place(self, turn: Turn) -> Place:
        return turn.place


class BlockStation(Station):
    """A block's handover lanes."""

    def __init__(self, due: WorkQueue[Task], armg: Actor, in_traffic: bool, lanes: int) -> None:
        super().__init__(due, armg, in_traffic)
        self.lanes = lanes

    def _obstacle(self, task: Task) -> Actor | None:
        return self.held[0].agv if len(self.held) == self.lanes else None

    def _follows(self, task: Task, following: Task) -> bool:
        return following.before_at_armg is task

    def _free_place(self, turn: Turn) -> Place:
        taken = [held.place for held in self.held]
        return next(place for lane in range(self.lanes) if (place := Handover(turn.task.block, lane)) not in taken)


class CraneStation(Station):
    """A stop moves with its crane. It is granted only once the crane has set off for it, and no stop is held within
    a crane's width: the way in and out then touches no other AGV's place.

    At the very same stop, the next AGV comes in behind one that is leaving, whose claims keep it out until the stop is
    clear. From there it cannot get in the other's way.
    """

    def __init__(self, due: WorkQueue[Task], parts: CraneParts, in_traffic: bool) -> None:
        super().__init__(due, parts.portal, in_traffic)
        self._gantry, self._width_m = parts.gantry, parts.crane.width_m
        self.neighbours: list[CraneStation] = []  # those whose stops may come near; none if cranes stand still

    def release(self, turn: Turn) -> None:
        super().release(turn)
        for station in self.neighbours:
            station.serve()

    def _obstacle(self, task: Task) -> Actor | None:
        for turn in self.held:
            if not (turn.is_leaving and turn.place == task.stop):
                return turn.agv
        if task.gantry_move and not task.gantry_move.started.fired:
            return self._gantry
        for earlier in task.granted_after:
            if not earlier.at_crane.granted.fired:
                return earlier.agv
        held = (turn for station in self.neighbours for turn in station.held)
        near_m = self._width_m - 2 * SAME_PLACE_M
        return next((turn.agv for turn in held if abs(turn.task.stop.x_m - task.stop.x_m) < near_m), None)

    def _follows(self, task: Task, following: Task) -> bool:
        in_order = all(earlier.at_crane.granted.fired for earlier in following.granted_after)
        return following.before_at_portal is task and following.gantry_move is task.gantry_move and in_order
