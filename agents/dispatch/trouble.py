"""Which machines cannot work at present: those that are broken, and those that a broken one holds up."""

from collections.abc import Iterable, Sequence

import numpy as np

from agents.control.work_queues import WorkQueues
from agents.machines.agv import Agv, Surroundings
from agents.records import NOBODY
from agents.routing.detours import SHUT_S
from agents.state.tasks import Task
from agents.traffic.stations import Station
from layouts.cargo.moves import Move
from layouts.routing.routes import CraneStop, Handover, Place, is_same_place


class Trouble:
    """It is told when a machine breaks down and when it is repaired, and knows of neither beforehand."""

    def __init__(self, around: Surroundings, agvs: Sequence[Agv], queues: WorkQueues) -> None:
        self._around, self._agvs, self._queues, self._detours = around, agvs, queues, around.router.detours
        self.broken: set[int] = set()  # units
        self.cleared: set[int] = set()  # those of them that are getting out of the way
        # Each that is out of action, with the unit that is to blame.
        self.agvs: dict[int, int] = {}
        self.cranes: dict[int, int] = {}
        self.blocks: dict[int, int] = {}
        self._last_seen = self._seen()

    def takes_lifts(self, agv: int) -> bool:
        """One that is cleared is not out of action, since it still hands over its box."""
        return agv not in self.agvs and agv not in self.broken

    def is_cleared(self, crane: int) -> bool:
        """Whether a quay crane works off what it has begun, and can then be pushed."""
        station = self._around.cranes[crane]
        return station.machine.unit in self.cleared and not any(
            self.agvs.get(turn.agv.unit) == turn.agv.unit for turn in station.held
        )

    def _seen(self) -> tuple[object, ...]:
        return self.agvs, self.cranes, self.blocks, set(self.broken), set(self.cleared)

    def look(self) -> bool:
        """Whether anything has changed since the last look."""
        if not (self.broken or any(self._last_seen)):
            return False
        halted = {unit for unit in self.broken - self.cleared if unit < len(self._agvs)}
        caught, ground = self._around.traffic.caught_behind(halted)
        if [agv for agv in sorted(caught) if self._agvs[agv].go_round()]:
            caught, ground = self._around.traffic.caught_behind(halted)
        ways_changed = self._around.traffic.fleet.in_traffic and self._detours.avoid(ground)
        self.agvs = {agv: agv for agv in sorted(halted | caught)}
        self.cranes, self.blocks = self._cranes_out(), self._blocks_out()
        for agv in self._agvs:
            if (cause := self._waits_at_machine_out(agv)) != NOBODY:
                self.agvs.setdefault(agv.index, cause)
        before, self._last_seen = self._last_seen, self._seen()
        return ways_changed or before != self._last_seen

    def _cranes_out(self) -> dict[int, int]:
        out = {}
        for crane, station in enumerate(self._around.cranes):
            if causes := [station.machine.unit] * (station.machine.unit in self.broken) + self._stuck_in(station):
                out[crane] = causes[0]
        return out

    def _blocks_out(self) -> dict[int, int]:
        out = {}
        for block, station in enumerate(self._around.blocks):
            queue, stuck = self._queues.of_armg[block], self._stuck_in(station)
            serving = queue.next if self._queues.racks else queue.begun
            is_tied = serving and "yard_start_s" in serving.times and not serving.at_block.done.fired
            if station.machine.unit in self.broken:
                out[block] = station.machine.unit
            elif serving and is_tied and serving.agv.unit in self.agvs:
                out[block] = serving.agv.unit
            elif len(stuck) == len(self._around.layout.terminal.blocks[block].handover_x_m):
                out[block] = stuck[0]
        return out

    def _stuck_in(self, station: Station) -> list[int]:
        return [turn.agv.unit for turn in station.held if turn.agv.unit in self.agvs]

    def _waits_at_machine_out(self, agv: Agv) -> int:
        """For an AGV that is bound to a crane or a block which is out of action, the unit to blame."""
        if (task := agv.queue.next) is None:
            return NOBODY
        if task.at_crane.granted.fired and not task.at_crane.done.fired:
            is_worked_off = self._around.cranes[task.stop.crane].machine.unit in self.cleared
            return NOBODY if is_worked_off else self.cranes.get(task.stop.crane, NOBODY)
        if task.move is Move.DISCHARGE and task.is_picked_up:
            return self.blocks.get(task.block, NOBODY if self.can_reach(agv.index, Handover(task.block)) else agv.index)
        return self.blocks.get(task.block, NOBODY) if "yard_start_s" in task.times and not task.is_picked_up else NOBODY

    def is_open(self, place: Place) -> bool:
        """Whether some way leads both to and from a place, past the AGVs that stand on the lanes."""
        if not self._detours:
            return True
        slots = slice(None)
        if isinstance(place, CraneStop):
            own = self._around.layout.slots[self._around.layout.group_of_crane[place.crane]]
            slots = slice(own.start, own.stop)
        return all(legs(place).best_s[slots].min() < SHUT_S for legs in (self._detours.reaching, self._detours.leaving))

    def shut_blocks(self) -> set[int]:
        """Those that can take no discharge in."""
        blocks = range(len(self._around.blocks))
        return {block for block in blocks if block in self.blocks or not self.is_open(Handover(block))}

    def can_reach(self, agv: int, place: Place) -> bool:
        """From the slot that the AGV stands in or is driving to, or else from the place that it has."""
        if not self._detours:
            return True
        vehicle, last_s = self._agvs[agv], self._detours.reaching(place).best_s
        if vehicle.place is None:
            return bool(last_s[vehicle.way.slot] < SHUT_S)
        origin, free = vehicle.place[1].place, self._around.router.slots.barred_s(agv, place)
        return is_same_place(origin, place) or bool(
            np.min(self._detours.leaving(origin).best_s + last_s + free) < SHUT_S
        )

    def hindrance(self, task: Task, crane: int, moving: Iterable[int]) -> int | None:
        """The unit that keeps a lift from being worked by this crane now, if any. NOBODY stands for a shut lane."""
        if not self.broken:
            return None
        # Twins lie on their AGV the way round that suits their crane's lane, so a cleared crane must take those too.
        is_begun = task in self._queues.rows or (len(task.boxes) > 1 and task.is_picked_up)
        for one in (crane, *moving):
            if one in self.cranes and not (self.is_cleared(one) and (one != crane or is_begun)):
                return self.cranes[one]
        if task.move is Move.HATCH:
            return None
        # A discharge that has its row would keep its platform slot, so it is taken away whatever its block is doing.
        needs_block = task not in self._queues.rows and "yard_start_s" not in task.times
        if needs_block and task.block in self.blocks and not task.at_rack.filled.fired:
            return self.blocks[task.block]
        stop = self._around.layout.stop(task.lift, crane)
        return None if self.is_open(stop) and (not needs_block or self.is_open(Handover(task.block))) else NOBODY
