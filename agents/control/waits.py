"""What each step of a task waits for, by the work queues and the usual handling and driving times.

This is a precedence graph. Its nodes are the times that the machines write into `Task.times`, under the same names.
"""

from collections.abc import Callable

from agents.control.work_queues import WorkQueues
from agents.state.tasks import GantryMove, Task
from layouts.cargo.moves import Move
from layouts.layout import Layout
from layouts.routing.routes import Handover, Place
from layouts.yard.armg_times import ArmgTimes

TRAFFIC_S = 8.0
"""About how much longer a trip takes than on an empty road."""

ENTRY_S = 27.0
"""About how long an AGV takes from a slot near a stop or a handover lane until it stands there."""

UNSERVED_S = 90.0
"""A lift that has a row and no place in the quay order is taken to be handed over so long from now."""

NOW = "now"
"""A step that is never over and waits for nothing, so that its time is always the present."""

Wait = tuple[Task | None, str, float]
"""An earlier task, its step, and the least time from that one to this. With no task, the time counts from 0."""

LOAD, DISCHARGE, HATCH = Move.LOAD, Move.DISCHARGE, Move.HATCH


def rid_step(task: Task) -> str:
    """The step with which its AGV is rid of it."""
    return "quay_end_s" if task.move is LOAD else "yard_end_s"


def rid_place(task: Task) -> Place:
    return task.stop if task.move is LOAD else Handover(task.block)


def rack_step(task: Task | None) -> str:
    """The step with which it leaves its rack."""
    return "yard_end_s" if task and task.move is LOAD else "rack_s"


def portal_step(task: Task | None) -> str:
    return "on_platform_s" if task and task.move is LOAD else "quay_end_s"


def main_step(task: Task | None) -> str:
    return "on_platform_s" if task and task.move is DISCHARGE else "done_s"


def crane_step(task: Task) -> str:
    """The step after which its crane may travel."""
    return "quay_end_s" if task.move is DISCHARGE else "done_s"


def slot_step(task: Task | None) -> str:
    """A discharge keeps its platform slot until it is on its AGV."""
    return "off_platform_s" if task and task.move is LOAD else "quay_end_s"


class Waits:
    """`of[task.move][step](task)` gives all that a step waits for.

    It leaves out an AGV's wait for a handover lane.
    """

    def __init__(self, queues: WorkQueues, layout: Layout, in_traffic: bool) -> None:
        self.queues, self.layout = queues, layout
        self.traffic_s, self._entry_s = (TRAFFIC_S, ENTRY_S) if in_traffic else (0.0, 0.0)
        self._hauls_s: dict[tuple[Move, int, Place], float] = {}
        self._armg_end = "rack_s" if queues.racks else "yard_end_s"  # of its part in a handover
        self._reshuffle_s = ArmgTimes.of(layout.terminal.blocks[0], layout.scenario.armgs).usual_reshuffle_s
        either_way: dict[str, Callable[[Task], list[Wait]]] = {
            NOW: lambda task: [],
            "yard_start_s": lambda task: [self.block_ready(task), *self.at_block(task)],
            "yard_end_s": lambda task: [(task, "yard_start_s", self.handover_s(task))],
            **({"rack_s": self._at_rack} if queues.racks else {}),
            "quay_start_s": lambda task: self.portal_ready(task) + self.at_crane(task),
            "quay_end_s": self._quay_end,
        }
        self.of: dict[Move, dict[str, Callable[[Task], list[Wait]]]] = {
            LOAD: {
                **either_way,
                "fetched_s": self._fetched,
                "on_platform_s": lambda task: [(task, "quay_end_s", task.usual.portal_carry_s)],
                "main_start_s": lambda task: [_main_free(task, 0.0), (task, "on_platform_s", 0.0)],
                "off_platform_s": lambda task: [(task, "main_start_s", task.usual.main_pick_s)],
                "done_s": lambda task: [(task, "off_platform_s", task.usual.main_carry_s)],
            },
            DISCHARGE: {
                **either_way,
                "on_platform_s": self._off_ship,
                "off_platform_s": lambda task: [_portal_free(task), (task, "on_platform_s", 0.0)],
                "done_s": lambda task: [(task, self._armg_end, task.usual.fetch_s)],
            },
            HATCH: {"done_s": self._off_ship},
        }

    def at_block(self, task: Task) -> list[Wait]:
        """Its AGV's arrival there."""
        return self._empty_trip(task) if task.move is LOAD else [(task, "quay_end_s", self._haul_s(task))]

    def at_crane(self, task: Task) -> list[Wait]:
        return [(task, "yard_end_s", self._haul_s(task))] if task.move is LOAD else self._empty_trip(task)

    def armg_step(self, task: Task | None) -> str:
        """The last step that takes its ARMG."""
        return self._armg_end if task and task.move is LOAD else "done_s"

    def handover_s(self, task: Task) -> float:
        """How long its AGV is loaded or unloaded at the block."""
        return self.layout.scenario.agvs.rack_lift_s if self.queues.racks else task.usual.drop_s

    def to_offer_s(self, task: Task) -> float:
        """From when its ARMG turns to a load until an AGV can begin to take it."""
        if task.at_rack.is_begun:
            return 0.0
        return self._dig_s(task) + task.usual.fetch_s + (task.usual.drop_s if self.queues.racks else 0.0)

    def block_ready(self, task: Task) -> Wait:
        """For the handover with the AGV, which waits outside until its rack is ready."""
        if self.queues.racks:
            return (task, "rack_s", self._entry_s) if task.move is LOAD else self.rack_free(task, self._entry_s)
        return (task, "fetched_s", 0.0) if task.move is LOAD else self._armg_free(task, 0.0)

    def last_in_lane(self, task: Task) -> Task | None:
        """The lift that had its rack, or a handover lane, before it."""
        earlier = self.before_at_armg(task)
        for _ in range(len(self.layout.terminal.blocks[task.block].handover_x_m) - 1):
            earlier = earlier and earlier.before_at_armg
        return earlier

    def rack_free(self, task: Task, then_s: float) -> Wait:
        earlier = self.last_in_lane(task)
        return earlier, rack_step(earlier), then_s

    def before_at_armg(self, task: Task) -> Task | None:
        """A discharge that a dispatcher has yet to put into the ARMG's order would come last."""
        queue = self.queues.of_armg[task.block]
        is_in_order = task.move is LOAD or "yard_start_s" in task.times or task in queue.pending
        return task.before_at_armg if is_in_order else queue.last

    def portal_ready(self, task: Task) -> list[Wait]:
        """For the handover with the AGV, which can drive in only once another has left the stop."""
        before = task.before_at_portal
        stop_free = before, "quay_end_s", 0.0 if before and before.agv is task.agv else self._entry_s
        if task.move is DISCHARGE:
            return [stop_free, (task, "off_platform_s", task.usual.portal_carry_s)]
        in_slot = task.before_in_slot
        return [stop_free, _portal_free(task), (in_slot, slot_step(in_slot), 0.0), *self._gantry(task, 0.0)]

    def _fetched(self, task: Task) -> list[Wait]:
        fetch_s = task.usual.fetch_s
        return [
            self._armg_free(task, fetch_s),
            (None, "", max(task.given_s + self._dig_s(task), task.release_s) + fetch_s),
        ]

    def _armg_free(self, task: Task, then_s: float) -> Wait:
        before = self.before_at_armg(task)
        return before, self.armg_step(before), self._dig_s(task) + then_s

    def _dig_s(self, task: Task) -> float:
        return task.reshuffles * self._reshuffle_s

    def _at_rack(self, task: Task) -> list[Wait]:
        drop_s = task.usual.drop_s
        if task.move is LOAD:
            return [(task, "fetched_s", drop_s), self.rack_free(task, drop_s)]
        return [(task, "yard_end_s", drop_s), self._armg_free(task, drop_s)]

    def _quay_end(self, task: Task) -> list[Wait]:
        if task in self.queues.at_quay:
            return [(task, "quay_start_s", task.usual.portal_pick_s)]
        return [(task, NOW, UNSERVED_S)]

    def _off_ship(self, task: Task) -> list[Wait]:
        in_slot, put_s = task.before_in_slot, task.usual.main_pick_s
        lift_s = task.usual.main_carry_s + put_s
        waits = [_main_free(task, lift_s), (in_slot, slot_step(in_slot), put_s), (None, "", task.release_s + lift_s)]
        return waits + self._gantry(task, lift_s)

    def _gantry(self, task: Task, then_s: float) -> list[Wait]:
        """Each trolley's first lift after a move waits for it."""
        move, before = task.gantry_move, task.before_at_portal if task.move is LOAD else task.before_at_main
        return [] if move is None or (before and before.gantry_move is move) else self.move_ended(move, then_s)

    def move_ended(self, move: GantryMove, then_s: float) -> list[Wait]:
        """It waits for the rows before it of every crane that moves, and for one that has yet to make way."""
        waits: list[Wait] = []
        to_look_at, longest_s = [(move, then_s)], dict[GantryMove, float]()
        while to_look_at:
            move, then_s = to_look_at.pop()
            then_s += abs(move.to_x_m - move.from_x_m) / self.layout.terminal.quay_cranes[0].gantry_m_s
            if longest_s.get(move, -1.0) < then_s:
                longest_s[move] = then_s
                waits.append((None, "", move.started_s + then_s))
                if not move.started.fired:
                    waits += [(row, crane_step(row), then_s) for row in move.after_rows]
                    to_look_at += [(earlier, then_s) for earlier in move.after_moves]
        return waits

    def _empty_trip(self, task: Task) -> list[Wait]:
        agv, trip_s = task.agv.unit, task.empty_s
        queue = self.queues.of_agv[agv]
        if task not in queue.pending:  # A load on a rack, which has lost its AGV.
            return [(task, NOW, 0.0)]
        place = queue.pending.index(task)
        before = queue.pending[place - 1] if place else queue.begun
        if trip_s is None:
            goal = Handover(task.block) if task.move is LOAD else task.stop
            layout = self.layout
            trip_s = layout.empty_between(rid_place(before), goal).time_s if before else layout.start_to(goal).item(agv)
        trip_s += self.traffic_s * (trip_s > 0)
        return [(before, rid_step(before or task), trip_s), (None, "", task.given_s + trip_s)]

    def _haul_s(self, task: Task) -> float:
        key = move, block, stop = task.move, task.block, task.stop
        if key not in self._hauls_s:
            route = self.layout.haul(block, stop) if move is LOAD else self.layout.haul_inland(stop, block)
            self._hauls_s[key] = route.time_s + self.traffic_s
        return self._hauls_s[key]


def _portal_free(task: Task) -> Wait:
    """Between two lifts the same way a trolley goes back empty: in the first load's time, or the second discharge's."""
    before = task.before_at_portal
    if before and before.move is task.move:
        return before, portal_step(before), (before if task.move is LOAD else task).usual.portal_return_s
    return before, portal_step(before), 0.0


def _main_free(task: Task, then_s: float) -> Wait:
    before = task.before_at_main
    if before and before.move is task.move is not HATCH:
        then_s += (before if task.move is LOAD else task).usual.main_return_s
    return before, main_step(before), then_s
