"""The lifts that are yet to be given out, and the rules that keep the machines' orders free of cycles.

A step of a lift is added to a machine's order only once every step that it would wait for is in an order too. The
steps are then written down in a sequence in which they can be carried out, whichever is chosen each time. So the
argument that a valid fixed schedule cannot deadlock holds unchanged.
"""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from agents.control.work_queues import WorkQueues
from agents.dispatch.destinations import Destinations
from agents.machines.agv import Surroundings
from agents.records import NOBODY
from agents.state.actor import Actor
from agents.state.tasks import Meeting, RackUse, Task
from layouts.cargo.moves import Move
from layouts.routing.routes import CraneStop
from layouts.terminal.rails import SAME_PLACE_M

HATCH_REACH_M = 7.0
"""Lifts whose positions lie within this of each other are taken to be at one hatch."""

QuayStep = tuple[Task, bool]
"""A lift, and whether this is its place in the quay order. If not, it is the row of a discharge or a hatch cover."""


class Planned(NamedTuple):
    """A lift's part in the last plan that had it. The turns of a later plan are higher than those of an earlier."""

    quay_turn: int
    yard_turn: int
    agv: int
    quay_s: float  # on the clock: when its handover under the crane begins
    yard_s: float  # and when its ARMG's does


class Board:
    """Keeps each crane's backlog, which is its part of the plan, and writes lifts into the work queues."""

    def __init__(self, around: Surroundings, queues: WorkQueues, destinations: Destinations) -> None:
        """The work queues hold a whole plan, and are emptied."""
        self.layout, self.blocks, self.cranes = around.layout, around.blocks, around.cranes
        self.queues, self.destinations, cargo = queues, destinations, around.layout.cargo
        self.travels, self.has_discharges = cargo.cells is not None, bool((cargo.move == Move.DISCHARGE).any())
        self.may_take = self.layout.may_take()
        """[lifts, cranes], while no crane is cleared."""
        self.fleets = np.equal.outer(self.layout.group_of_crane, self.layout.group_of_agv)
        """[cranes, agvs]: those that serve it."""
        tasks = list(queues.rows)
        same_way = [task.before_at_main is None or task.before_at_main.move is task.move for task in tasks]
        self._return_share = sum(same_way) / len(same_way)
        self.tasks: dict[int, Task] = {}  # by their lifts
        self.planned: dict[Task, Planned] = {}
        self.first_crane: dict[Task, int] = {}
        self.row_of: dict[Task, int] = {}
        """Each lift's place in the order of rows. One that is in the work queues comes before all in the backlogs."""
        self._row_numbers = count()
        self.after: dict[Task, list[Task]] = {}
        self.restow_of: dict[Task, Task] = {}
        self.backlogs: list[list[Task]] = [[] for _ in self.cranes]
        """For each crane, the lifts that have no row and no AGV, in the plan's order."""
        self.backlog_s = np.zeros(len(self.cranes))
        self.unserved: list[dict[Task, int]] = [{} for _ in self.cranes]
        """For each crane, the discharges that have a row and no AGV, with their places among its platform's lifts."""
        self.in_yard: set[Task] = set()
        self.steps: list[QuayStep] = []
        """Those at the quay that were added since the last were taken back, in that sequence."""
        self._platform_place: dict[Task, int] = {}
        self._empty_the_queues()
        self.add(tasks)

    def _empty_the_queues(self) -> None:
        queues = self.queues
        queues.open_to_change()
        queues.take_back_at_quay()
        for block in range(len(self.blocks)):
            queues.reorder_yard(block, [])
        for queue in queues.of_agv:
            queue.pending.clear()

    def add(self, tasks: Sequence[Task]) -> None:
        """New work, which joins the ends of the backlogs until a plan has it."""
        cargo = self.layout.cargo
        self.tasks |= {task.lift: task for task in tasks}
        for task in tasks:
            self.after[task] = [self.tasks[one] for one in cargo.after[task.lift]] if cargo.after else []
            if task.move is Move.LOAD and (discharge := cargo.follows.item(task.lift)) >= 0:
                self.restow_of[task] = self.tasks[discharge]
            task.at_rack, task.granted_after = RackUse(), () if self.travels else self.after[task]
            self.planned[task], self.row_of[task] = (
                Planned(0, 0, NOBODY if task.move is Move.HATCH else task.agv.unit, 0.0, 0.0),
                next(self._row_numbers),
            )
            self.first_crane[task] = task.stop.crane
            self.add_to_backlog(task)

    def backlog(self) -> list[Task]:
        """That of all cranes, in the order of rows."""
        return sorted(chain(*self.backlogs), key=self.row_of.__getitem__)

    def take_plan(self, rows: Sequence[Task], planned: Mapping[Task, Planned], cranes: Mapping[Task, int]) -> None:
        """`rows` is the whole backlog in its new order. Those that were `planned` again may have other `cranes`."""
        self.planned |= planned
        self.row_of.update(zip(rows, self._row_numbers, strict=False))
        for task, crane in cranes.items():
            self.backlog_s[task.stop.crane] -= self.work_s(task)
            self.backlog_s[crane] += self.work_s(task)
            task.stop = self.stop_at(task, crane)
        self.backlogs = [[] for _ in self.cranes]
        for task in rows:
            self.backlogs[task.stop.crane].append(task)

    def haul_s(self, task: Task, crane: int) -> float:
        stop, layout = self.stop_at(task, crane), self.layout
        return (
            layout.haul(task.block, stop) if task.move is Move.LOAD else layout.haul_inland(stop, task.block)
        ).time_s

    def work_s(self, task: Task) -> float:
        """About how much of its main trolley's time a lift takes."""
        return task.usual.main_pick_s + task.usual.main_carry_s + task.usual.main_return_s * self._return_share

    def stop_at(self, task: Task, crane: int) -> CraneStop:
        return task.stop if crane == task.stop.crane else self.layout.stop(task.lift, crane)

    def is_uncovered(self, task: Task) -> bool:
        """Whether all that the stowage, or the yard, puts before a lift is in the work queues."""
        if task in self.restow_of and self.restow_of[task] not in self.in_yard:
            return False
        # Cranes that stand still do not wait for each other, so a lift's stop is granted only after those of these.
        written = self.queues.rows if self.travels else self.queues.at_quay
        return all(earlier in written for earlier in self.after[task])

    def is_settled(self, task: Task) -> bool:
        """Whether a lift is in all three orders, so that its AGV can be given another."""
        return task in self.queues.at_quay and task in self.in_yard

    def may_add_row(self, task: Task, crane: int) -> bool:
        if task.move is not Move.HATCH and not self._has_slot(crane, len(self.queues.over_platform[crane])):
            return False
        discharges_first = task.move is Move.LOAD and not (self.travels or self.layout.scenario.quay_cranes.dual_cycle)
        if discharges_first and any(one.move is Move.DISCHARGE for one in self.backlogs[crane]):
            return False
        # A crane sets off once its portal trolley has finished, which it cannot while a discharge has no AGV.
        return self.is_uncovered(task) and not any(self.unserved[one] for one in self.moving(task, crane))

    def may_give(self, task: Task, crane: int) -> bool:
        """Whether a lift can take its place in the quay order, with its row if it has none."""
        if task in self.queues.rows:
            return self._has_slot(crane, self.unserved[crane][task]) and self.is_uncovered(task)
        return self.may_add_row(task, crane)

    def _has_slot(self, crane: int, place: int) -> bool:
        """A discharge with no AGV keeps its slot, so the rows cannot go once round the platform beyond it."""
        unserved = self.unserved[crane]
        return not unserved or place < min(unserved.values()) + self.queues.platform_slots

    def moving(self, task: Task, crane: int) -> Iterator[int]:
        """The cranes that would have to move for this row."""
        return iter(self.queues.rails.goals_m(self.stop_at(task, crane)) if self.travels else ())

    def jumps_the_queue(self, task: Task, crane: int, rows: Iterable[Iterable[Task]]) -> bool:
        """Whether this row would be in the way of an earlier one among each crane's `rows`.

        Where two cranes need the same stretch of rail, they take it in the plan's order, or each would push the other
        to and fro. The first row that is left is never held back by this.
        """
        width_m, row = self.queues.rails.width_m, self.row_of[task]
        for other, own in enumerate(rows):
            way, clear_m = 1 if other > crane else -1, task.stop.x_m + (other - crane) * width_m
            for one in own if other != crane else ():
                if self.row_of[one] >= row:
                    break
                if way * (clear_m - one.stop.x_m) > SAME_PLACE_M:
                    return True
        return False

    def add_row(self, task: Task) -> None:
        """That of a discharge or a hatch cover, which the main trolley can begin with no AGV in sight."""
        self._take_from_backlog(task)
        self._write_row(task)
        self.steps.append((task, False))

    def _write_row(self, task: Task) -> None:
        if task.move is Move.DISCHARGE:
            self.destinations.reserve(task)
            crane = task.stop.crane
            self.unserved[crane][task] = self._platform_place[task] = len(self.queues.over_platform[crane])
        self.queues.add_row(task)

    def give(self, task: Task, agv: Actor, crane: int) -> None:
        """Gives a lift from a backlog, or a discharge that has its row, to an AGV."""
        if task not in self.queues.rows:
            if self.travels and crane != task.stop.crane:
                self._hand_over_hatch(task, crane)
            self._take_from_backlog(task)
        task.agv, task.stop = agv, self.stop_at(task, crane)
        self.add_at_quay(task)
        self.queues.add_to_agv(task)
        if task.move is Move.LOAD:
            self.in_yard.add(task)
            self.queues.add_in_yard(task)

    def add_at_quay(self, task: Task) -> None:
        if task not in self.queues.rows:
            self._write_row(task)
        self.unserved[task.stop.crane].pop(task, None)
        self.queues.add_at_quay(task)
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
        tasks = list(self.queues.of_armg[task.block].pending)
        tasks.insert(len(tasks) if before is None else tasks.index(before), task)
        self.in_yard.add(task)
        self.queues.reorder_yard(task.block, tasks)

    def remove_from_yard(self, task: Task) -> None:
        self.in_yard.discard(task)
        self.blocks[task.block].call_off(task)
        task.at_block.is_off, task.at_block = True, Meeting()
        self.queues.reorder_yard(
            task.block, [one for one in self.queues.of_armg[task.block].pending if one is not task]
        )
        self.queues.of_agv[task.agv.unit].announce_change()

    def call_off_at_crane(self, task: Task) -> None:
        self.cranes[task.stop.crane].call_off(task)
        task.at_crane.is_off, task.at_crane = True, Meeting()
        self.queues.of_agv[task.agv.unit].announce_change()

    def take_from_agv(self, task: Task) -> None:
        """Takes back a lift that is out of the quay order, and whose handover to its AGV has not begun."""
        self.queues.of_agv[task.agv.unit].pending.remove(task)
        if task.move is Move.LOAD:
            self.remove_from_yard(task)
        else:
            self.call_off_at_crane(task)
            if task in self.in_yard:
                self.remove_from_yard(task)
        if task not in self.queues.rows:
            self.add_to_backlog(task)

    def take_back_at_quay(self) -> list[QuayStep]:
        """Returns the steps that were taken back, in their sequence. Their lifts keep their AGVs for now."""
        queues = self.queues
        queues.take_back_at_quay()
        taken = [
            (task, at_quay) for task, at_quay in self.steps if task not in (queues.at_quay if at_quay else queues.rows)
        ]
        self.steps = []  # Those that stay now will always stay.
        for unserved in self.unserved:
            for task in [task for task in unserved if task not in queues.rows]:
                del unserved[task]
        for task, at_quay in taken:
            if at_quay and task in queues.rows:
                self.unserved[task.stop.crane][task] = self._platform_place[task]
        return taken

    def add_to_backlog(self, task: Task) -> None:
        insort(self.backlogs[task.stop.crane], task, key=self.row_of.__getitem__)
        self.backlog_s[task.stop.crane] += self.work_s(task)

    def is_in_backlog(self, task: Task) -> bool:
        backlog = self.backlogs[task.stop.crane]
        place = bisect_left(backlog, self.row_of[task], key=self.row_of.__getitem__)
        return place < len(backlog) and backlog[place] is task

    def _take_from_backlog(self, task: Task) -> None:
        if self.is_in_backlog(task):
            self.backlogs[task.stop.crane].remove(task)
            self.backlog_s[task.stop.crane] -= self.work_s(task)

    def hatch_of(self, task: Task, crane: int) -> list[Task]:
        """What another crane takes over with this lift: the rest of the hatch, as far as it may take it."""
        return [
            one
            for one in self.backlogs[task.stop.crane]
            if abs(one.stop.x_m - task.stop.x_m) < HATCH_REACH_M and self.may_take[one.lift, crane]
        ]

    def _hand_over_hatch(self, task: Task, crane: int) -> None:
        for one in self.hatch_of(task, crane):
            self._take_from_backlog(one)
            one.stop = self.stop_at(one, crane)
            self.add_to_backlog(one)
