"""Each machine's lifts, in its own order of work."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from agents.machines.shifts import Rails
from agents.order import Item, Order
from agents.state.crane_parts import CraneParts
from agents.state.tasks import Shift, Task
from layouts.cargo.moves import Move


class Orders:
    """Writes a schedule's three orders into a list for each machine, and tells each lift which comes before it.

    A fixed schedule is written here at the start. A dispatcher writes one as the run goes, and may take some back.
    """

    def __init__(self, cranes: Sequence[CraneParts], blocks: int, agvs: int, in_traffic: bool) -> None:
        self.platform_slots, self._in_traffic = len(cranes[0].crane.platform_y_m), in_traffic
        self.rails = Rails(cranes)
        self.rows: dict[Task, None] = {}
        self.at_quay: dict[Task, None] = {}
        self.of_main, self.of_portal, self.of_stop = ([Order[Task]() for _ in cranes] for _ in range(3))
        self.of_armg, self.of_lanes = ([Order[Task]() for _ in range(blocks)] for _ in range(2))
        self.of_gantry = [Order[Shift]() for _ in cranes]
        self.of_agv = [Order[Task]() for _ in range(agvs)]  # A lift stays in this list until the AGV is rid of it.
        self.over_platform: list[list[Task]] = [[] for _ in cranes]
        """Each crane's rows, without hatch covers. They use the platform's slots in turn."""

    def add_row(self, task: Task) -> None:
        crane = task.stop.crane
        self.rows[task] = None
        task.before_at_main = _append(self.of_main[crane], task)
        if task.move is not Move.HATCH:
            earlier, slots = self.over_platform[crane], self.platform_slots
            task.platform_slot = len(earlier) % slots
            task.before_in_slot = earlier[-slots] if len(earlier) >= slots else None
            earlier.append(task)
        for moved, shift in self.rails.add(task):
            _append(self.of_gantry[moved], shift)

    def add_at_quay(self, task: Task) -> None:
        self.at_quay[task] = None
        task.before_at_portal = _append(self.of_portal[task.stop.crane], task)
        _append(self.of_stop[task.stop.crane], task)

    def add_to_agv(self, task: Task) -> None:
        _append(self.of_agv[task.agv.unit], task)

    def add_in_yard(self, task: Task) -> None:
        task.before_at_armg = _append(self.of_armg[task.block], task)
        _append(self.of_lanes[task.block], task)

    def reorder_yard(self, block: int, tasks: Sequence[Task]) -> None:
        """Replaces all that an ARMG has yet to begin. Those whose AGVs have been granted a lane must come first."""
        armg, lanes = self.of_armg[block], self.of_lanes[block]
        for before, task in pairwise([armg.begun, *tasks]):
            assert task
            task.before_at_armg = before
        _replace(armg, tasks)
        _replace(lanes, [task for task in tasks if not task.at_block.granted.fired])

    def take_back_at_quay(self) -> None:
        """Takes back every row and every place in the quay order that can still be.

        What a trolley has begun stays. So does a lift whose AGV has been granted the stop, with the rows before it.
        """
        for crane, (main, portal) in enumerate(zip(self.of_main, self.of_portal, strict=True)):
            for task in portal.pending:
                if not (self._in_traffic and task.at_crane.granted.fired):
                    del self.at_quay[task]
            _replace(portal, [task for task in portal.pending if task in self.at_quay])
            _replace(self.of_stop[crane], [])
            while main.pending and main.pending[-1] not in self.at_quay:
                del self.rows[task := main.pending.pop()]
                if task.move is not Move.HATCH:
                    self.over_platform[crane].pop()
            main.announce_change()
            _replace(self.of_gantry[crane], [])
        self.rails.take_back(self.rows)

    def open_to_change(self) -> None:
        for order in self._all():
            order.announce_change()

    def _all(self) -> Iterator[Order[Task] | Order[Shift]]:
        for orders in (self.of_main, self.of_portal, self.of_stop, self.of_armg, self.of_lanes, self.of_agv):
            yield from orders
        yield from self.of_gantry


def _append(order: Order[Item], item: Item) -> Item | None:
    """Returns the one before."""
    before = order.last
    order.pending.append(item)
    if order.may_change and len(order.pending) == 1:
        order.announce_change()
    return before


def _replace(order: Order[Item], items: Sequence[Item]) -> None:
    order.pending.clear()
    order.pending.extend(items)
    order.announce_change()
