"""A block whose handover lanes are racks. The ARMG and an AGV each come to a rack in their own time."""

from collections import deque
from itertools import islice

from agents.control.work_queues import WorkQueue
from agents.state.actor import Actor
from agents.state.tasks import RackUse, Task
from agents.traffic.stations import Station, Turn
from layouts.cargo.moves import Move
from layouts.routing.routes import Handover


class RackStation(Station):
    """Gives each lift a rack, and lets its AGV into that lane once the rack is ready for it.

    A plan names each lift's rack, and each rack is given in its own order. A dispatcher names none, and the lifts then
    get any that is vacant, in the ARMG's order. Either way a lift waits only for earlier ones.
    """

    def __init__(self, due: WorkQueue[Task], armg: Actor, in_traffic: bool, racks: int) -> None:
        super().__init__(due, armg, in_traffic)
        self.to_restack = deque[tuple[Task, RackUse]]()
        """Loads on racks that have lost their AGVs, and are to go back into the stacks."""
        self._users: list[Task | None] = [None] * racks
        self._left: set[int] = set()  # racks whose loads have lost their AGVs, and wait there for others
        self._last = -1

    def lane_of(self, use: RackUse) -> int:
        """Without traffic every AGV stops at the handover point, so all racks stand there."""
        assert use.rack is not None
        return use.rack if self._in_traffic else 0

    def number_of(self, use: RackUse, block: int) -> int:
        """Among the racks of all blocks."""
        assert use.rack is not None
        return block * len(self._users) + use.rack

    def vacate(self, use: RackUse) -> None:
        assert use.rack is not None
        self._users[use.rack] = None
        self._left.discard(use.rack)
        self.serve()

    def let_stay(self, held: Turn, turn: Turn) -> bool:
        return False

    def call_off(self, task: Task) -> None:
        """A load stays on its rack if another AGV can come to it, and if that leaves half of the racks to other lifts.

        Twins do not, since their next crane may want them the other way round.
        """
        super().call_off(task)
        use = task.at_rack
        if use.is_begun and use.rack is not None:
            has_room = len(self._left | {use.rack}) <= len(self._users) // 2
            if has_room and len(task.boxes) == 1 and not self._agv_in(use.rack):
                self._left.add(use.rack)
                return
            self.to_restack.append((task, use))
        elif use.given.fired and use.rack is not None:
            self._users[use.rack] = None
        task.at_rack = RackUse()

    def serve(self) -> None:
        self._give_racks()
        for task, turn in list(self._asked.items()):
            if cause := self._obstacle(task):
                self._note_waiting([turn], cause)
            elif self._asked.pop(task, None):
                turn.place = Handover(task.block, self.lane_of(task.at_rack))
                self.held.append(turn)
                turn.granted.fire()

    def _give_racks(self) -> None:
        """A lift whose rack is vacant has fewer lifts ahead of it in the queue than there are racks."""
        due, racks = self._due.pending, len(self._users)
        for task in list(islice(due, 2 * racks)):
            use = task.at_rack
            if not use.given.fired:
                wanted = (
                    [(self._last + step) % racks for step in range(1, racks + 1)] if use.rack is None else [use.rack]
                )
                rack = next((one for one in wanted if not (self._users[one] or self._agv_in(one))), None)
                if rack is None:
                    continue
                self._users[rack], use.rack, self._last = task, rack, rack
            due.remove(task)
            use.given.fire()

    def _agv_in(self, lane: int) -> Actor | None:
        return next((turn.agv for turn in self.held if turn.place[1] == lane), None)

    def _obstacle(self, task: Task) -> Actor | None:
        use = task.at_rack
        if task.move is Move.LOAD and not use.filled.fired:
            return self.machine
        if use.given.fired:
            return self._agv_in(self.lane_of(use))
        keeper = self.who_keeps_rack(task)  # Under a dispatcher that may be the AGV itself, with its next load.
        return self.machine if keeper is task.agv else keeper

    def who_keeps_rack(self, task: Task) -> Actor:
        """Who must act next, before a lift can have a rack."""
        rack = (self._last + 1) % len(self._users) if task.at_rack.rack is None else task.at_rack.rack
        if (user := self._users[rack]) is None:
            return self._agv_in(rack) or self.machine
        is_agvs_turn = user.at_rack.filled.fired == (user.move is Move.LOAD)
        return user.agv if is_agvs_turn else self.machine
