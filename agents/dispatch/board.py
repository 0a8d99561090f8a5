"""The lifts that are yet to be given out, and the rules that keep the machines' orders free of circles.

A step of a lift is added to a machine's order only once every step that it would wait for is in an order too. The
steps are then written down in a sequence in which they can be carried out, whichever is chosen each time. So the
argument that a valid fixed schedule cannot deadlock holds unchanged.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from operator import attrgetter

import numpy as np

from agents.orders import Orders
from agents.state.actor import Actor
from agents.state.tasks import Meeting, Task
from agents.traffic.stations import Station
from layouts.cargo.moves import Move
from layouts.layout import Layout
from layouts.routing.routes import CraneStop
from optimiser.model.instance import Instance

HATCH_REACH_M = 7.0
"""Lifts whose positions lie within this of each other are taken to be at one hatch."""

_PLAN_ORDER = attrgetter("box")

QuayStep = tuple[Task, bool]
"""A lift, and whether this is its place in the quay order. If not, it is the row of a discharge or a hatch cover."""


class Board:
    """Keeps each crane's work queue, which is its part of the solver's plan, and writes lifts into the orders."""

    def __init__(
        self, layout: Layout, instance: Instance, orders: Orders, blocks: Sequence[Station], cranes: Sequence[Station]
    ) -> None:
        """The orders hold the whole plan, and are emptied."""
        self.layout, self.instance, self.orders, self.blocks, self.cranes = layout, instance, orders, blocks, cranes
        self.tasks = list(orders.rows)
        self.planned_turn = {task: turn for turn, task in enumerate(orders.at_quay)}
        self.planned_in_yard = {task: turn for order in orders.of_armg for turn, task in enumerate(order.pending)}
        self.planned_agv = {task: task.agv.unit for task in self.tasks}
        self.planned_crane = {task: task.stop.crane for task in self.tasks}
        of_lift = {task.lift: task for task in self.tasks}
        self.after = {
            task: [of_lift[one] for one in instance.after[task.lift]] if instance.after else [] for task in self.tasks
        }
        follows = layout.cargo.follows.tolist()
        self.restow_of = {
            task: of_lift[follows[task.lift]]
            for task in self.tasks
            if task.move is Move.LOAD and follows[task.lift] >= 0
        }
        same_way = [task.before_at_main is None or task.before_at_main.move is task.move for task in self.tasks]
        self._return_share = sum(same_way) / len(same_way)
        self.queues: list[list[Task]] = [list(order.pending) for order in orders.of_main]
        """For each crane, the lifts that have no row and no AGV, in the plan's order."""
        self.queued_s = np.array([sum(map(self.work_s, queue)) for queue in self.queues], dtype=float)
        self.unserved: list[dict[Task, int]] = [{} for _ in cranes]
        """For each crane, the discharges that have a row and no AGV, with their places among its platform's lifts."""
        self.in_yard: set[Task] = set()
        self.steps: list[QuayStep] = []
        """Those at the quay that were added since the last were taken back, in that sequence."""
        self._platform_place: dict[Task, int] = {}
        self._empty_the_orders()

    def _empty_the_orders(self) -> None:
        orders = self.orders
        orders.open_to_change()
        orders.take_back_at_quay()
        for block in range(len(self.blocks)):
            orders.reorder_yard(block, [])
        for order in orders.of_agv:
            order.pending.clear()
        if self.instance.gantry is None:
            for task in self.tasks:
                task.granted_after = self.after[task]

    def work_s(self, task: Task) -> float:
        """About how much of its main trolley's time a lift takes."""
        return task.usual.main_pick_s + task.usual.main_carry_s + task.usual.main_return_s * self._return_share

    def stop_at(self, task: Task, crane: int) -> CraneStop:
        return task.stop if crane == task.stop.crane else self.layout.stop(task.lift, crane)

    def is_uncovered(self, task: Task) -> bool:
        """Whether all that the stowage, or the yard, puts before a lift is in the orders."""
        if task in self.restow_of and self.restow_of[task] not in self.in_yard:
            return False
        # Cranes that stand still do not wait for each other, so a lift's stop is granted only after those of these.
        written = self.orders.rows if self.instance.gantry else self.orders.at_quay
        return all(earlier in written for earlier in self.after[task])

    def is_settled(self, task: Task) -> bool:
        """Whether a lift is in all three orders, so that its AGV can be given another."""
        return task in self.orders.at_quay and task in self.in_yard

    def may_add_row(self, task: Task, crane: int) -> bool:
        if task.move is not Move.HATCH and not self._has_slot(crane, len(self.orders.over_platform[crane])):
            return False
        call = self.instance.call
        discharges_first = call is not None and not call.dual_cycle and task.move is Move.LOAD
        if discharges_first and any(one.move is Move.DISCHARGE for one in self.queues[crane]):
            return False
        # A crane sets off once its portal trolley has finished, which it cannot while a discharge has no AGV.
        return self.is_uncovered(task) and not any(self.unserved[one] for one in self.moving(task, crane))

    def may_give(self, task: Task, crane: int) -> bool:
        """Whether a lift can take its place in the quay order, with its row if it has none."""
        if task in self.orders.rows:
            return self._has_slot(crane, self.unserved[crane][task]) and self.is_uncovered(task)
        return self.may_add_row(task, crane)

    def _has_slot(self, crane: int, place: int) -> bool:
        """A discharge with no AGV keeps its slot, so the rows cannot go once round the platform beyond it."""
        unserved = self.unserved[crane]
        return not unserved or place < min(unserved.values()) + self.orders.platform_slots

    def moving(self, task: Task, crane: int) -> Iterator[int]:
        """The cranes that would have to move for this row."""
        return iter(self.orders.rails.goals_m(self.stop_at(task, crane)) if self.instance.gantry else ())

    def add_row(self, task: Task) -> None:
        """That of a discharge or a hatch cover, which the main trolley can begin with no AGV in sight."""
        self._dequeue(task)
        self._write_row(task)
        self.steps.append((task, False))

    def _write_row(self, task: Task) -> None:
        if task.move is Move.DISCHARGE:
            crane = task.stop.crane
            self.unserved[crane][task] = self._platform_place[task] = len(self.orders.over_platform[crane])
        self.orders.add_row(task)

    def give(self, task: Task, agv: Actor, crane: int) -> None:
        """Gives a lift from a queue, or a discharge that has its row, to an AGV."""
        if task not in self.orders.rows:
            if self.instance.gantry and crane != task.stop.crane:
                self._hand_over_hatch(task, crane)
            self._dequeue(task)
        task.agv, task.stop = agv, self.stop_at(task, crane)
        self.add_at_quay(task)
        self.orders.add_to_agv(task)
        if task.move is Move.LOAD:
            self.in_yard.add(task)
            self.orders.add_in_yard(task)

    def add_at_quay(self, task: Task) -> None:
        if task not in self.orders.rows:
            self._write_row(task)
        self.unserved[task.stop.crane].pop(task, None)
        self.orders.add_at_quay(task)
        self.steps.append((task, True))

    def send_elsewhere(self, task: Task, crane: int) -> None:
        """Gives another crane a load that is on its AGV."""
        self.call_off_at_crane(task)
        task.stop = self.stop_at(task, crane)
        self.add_at_quay(task)

    def place_in_yard(self, task: Task, before: Task | None) -> None:
        """Puts a discharge that has an AGV into its ARMG's order, at the end or `before` another lift.

        The latter is safe only once it is on its AGV, when it waits for nothing else.
        """
        tasks = list(self.orders.of_armg[task.block].pending)
        tasks.insert(len(tasks) if before is None else tasks.index(before), task)
        self.in_yard.add(task)
        self.orders.reorder_yard(task.block, tasks)

    def remove_from_yard(self, task: Task) -> None:
        self.in_yard.discard(task)
        self.blocks[task.block].call_off(task)
        task.at_block.is_off, task.at_block = True, Meeting()
        self.orders.reorder_yard(
            task.block, [one for one in self.orders.of_armg[task.block].pending if one is not task]
        )
        self.orders.of_agv[task.agv.unit].announce_change()

    def call_off_at_crane(self, task: Task) -> None:
        self.cranes[task.stop.crane].call_off(task)
        task.at_crane.is_off, task.at_crane = True, Meeting()
        self.orders.of_agv[task.agv.unit].announce_change()

    def take_from_agv(self, task: Task) -> None:
        """Takes back a lift that is out of the quay order, and whose handover to its AGV has not begun."""
        self.orders.of_agv[task.agv.unit].pending.remove(task)
        if task.move is Move.LOAD:
            self.remove_from_yard(task)
        else:
            self.call_off_at_crane(task)
            if task in self.in_yard:
                self.remove_from_yard(task)
        if task not in self.orders.rows:
            self.enqueue(task)

    def take_back_at_quay(self) -> list[QuayStep]:
        """Returns the steps that were taken back, in their sequence. Their lifts keep their AGVs for now."""
        orders = self.orders
        orders.take_back_at_quay()
        taken = [
            (task, at_quay) for task, at_quay in self.steps if task not in (orders.at_quay if at_quay else orders.rows)
        ]
        self.steps = []  # Those that stay now will always stay.
        for unserved in self.unserved:
            for task in [task for task in unserved if task not in orders.rows]:
                del unserved[task]
        for task, at_quay in taken:
            if at_quay and task in orders.rows:
                self.unserved[task.stop.crane][task] = self._platform_place[task]
        return taken

    def enqueue(self, task: Task) -> None:
        insort(self.queues[task.stop.crane], task, key=_PLAN_ORDER)
        self.queued_s[task.stop.crane] += self.work_s(task)

    def is_queued(self, task: Task) -> bool:
        queue = self.queues[task.stop.crane]
        place = bisect_left(queue, task.box, key=_PLAN_ORDER)
        return place < len(queue) and queue[place] is task

    def _dequeue(self, task: Task) -> None:
        if self.is_queued(task):
            self.queues[task.stop.crane].remove(task)
            self.queued_s[task.stop.crane] -= self.work_s(task)

    def hatch_of(self, task: Task, crane: int) -> list[Task]:
        """What another crane takes over with this lift: the rest of the hatch, as far as it may take it."""
        return [
            one
            for one in self.queues[task.stop.crane]
            if abs(one.stop.x_m - task.stop.x_m) < HATCH_REACH_M and np.isfinite(self.instance.haul_s[one.lift, crane])
        ]

    def _hand_over_hatch(self, task: Task, crane: int) -> None:
        for one in self.hatch_of(task, crane):
            self._dequeue(one)
            one.stop = self.stop_at(one, crane)
            self.enqueue(one)
