"""Goes through each ARMG's order on the stacks themselves, to check a schedule's reshuffles and add what it lacks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from layouts.base.errors import did_you_mean
from layouts.cargo.moves import Move
from layouts.yard.armg_times import HEAD
from layouts.yard.stacking import STAYS, choose_place, move_ahead
from layouts.yard.stock import NOWHERE, YardPlace
from optimiser.model.instance import Floats, Instance
from optimiser.model.schedule import Reshuffle, Schedule, numbered
from optimiser.model.yard import Yard

_START_AFRESH = "Change it, or remove all reshuffles: those that are needed are then put in."


@dataclass(frozen=True, eq=False)
class Digging:
    """A schedule's reshuffles, and what they make of each lift's times."""

    reshuffles: list[Reshuffle]
    dig_s: Floats  # [lifts]: those just before it and, for a discharge, the way back from them
    fetch_s: Floats
    drop_s: Floats
    problems: list[tuple[int | None, str]]  # each with the number of its reshuffle in the schedule, if it has one


class Leeway(NamedTuple):
    """For each lift, when its ARMG can begin the handover at the soonest, and when it must so as to delay nothing."""

    soonest_s: Floats
    latest_s: Floats


def dig(instance: Instance, schedule: Schedule, leeway: Leeway | None = None) -> Digging:
    """The rows must be valid. A box is moved as its load is due or, as far as the `leeway` goes, before that."""
    found = Digging([], np.zeros(len(instance.containers)), instance.fetch_s.copy(), instance.drop_s.copy(), [])
    yard, given = instance.yard, _given(instance, schedule, found)
    if yard and not found.problems:
        for block, lifts in yard_orders(instance, schedule).items():
            _BlockReplay(instance, yard, block, lifts, found).run(given, leeway)
    return found


def yard_orders(instance: Instance, schedule: Schedule) -> dict[int, list[int]]:
    """The ARMG's order in each block that has a buried load."""
    assert instance.yard
    numbers, rows = numbered(instance.containers), np.argsort(schedule.yard_order or range(len(schedule)), stable=True)
    lifts = np.array([numbers[schedule.containers[row]] for row in rows])
    return {block: lifts[instance.yard.block[lifts] == block].tolist() for block in instance.yard.buried_in}


_Given = dict[int, list[tuple[int, int, YardPlace]]]
"""For each lift, the reshuffles just before it: the number of each, its box and its goal."""


def _given(instance: Instance, schedule: Schedule, found: Digging) -> _Given:
    yard, lifts, given = instance.yard, numbered(instance.containers if schedule.reshuffles else ()), defaultdict(list)
    for number, one in enumerate(schedule.reshuffles):
        box, lift = yard.numbers.get(one.container) if yard else None, lifts.get(one.before)
        if yard and box is None:
            near = did_you_mean(one.container, yard.stock.names) if len(found.problems) < 5 else ""
            fault = f'there is no box "{one.container}" in the yard.{near} {_START_AFRESH}'
        elif yard is None:
            fault = (
                f'"{one.container}" is reshuffled, but no load of this instance is buried. Remove the reshuffle. An '
                "instance file says what lies on what only if it is written with --reshuffles."
            )
        elif (block := int(yard.stock.boxes["block"][box])) not in yard.buried_in:
            fault = f'"{one.container}" is reshuffled, but no load is buried in its block. Remove the reshuffle.'
        elif lift is None or yard.block[lift] != block:
            fault = f'no lift of {yard.blocks[block]} comes after the reshuffle of "{one.container}". {_START_AFRESH}'
        else:
            given[lift].append((number, box, YardPlace(one.to_bay, one.to_row, one.to_tier)))
            continue
        found.problems.append((number, fault))
    return given  # type: ignore[return-value]


class _BlockReplay:
    """One ARMG at work, with no clock but its own."""

    def __init__(self, instance: Instance, yard: Yard, block: int, lifts: Sequence[int], found: Digging) -> None:
        self.instance, self.yard, self.lifts, self.found = instance, yard, lifts, found
        self.stacks, self.armg, self.at = yard.stacks(block), yard.armg, HEAD
        self.is_load = instance.move == Move.LOAD
        loads = [box for lift in lifts if self.is_load[lift] for box in yard.boxes_of(lift)]
        self.turns = np.full(len(yard.stock.boxes), STAYS)
        self.turns[loads] = range(len(loads))
        self.buried = [box for box in loads if box in yard.covers]
        self.ready_s = float(instance.ready.armg_s[instance.block[lifts[0]]]) if instance.ready else 0.0

    def run(self, given: _Given, leeway: Leeway | None) -> None:
        for lift in self.lifts:
            boxes = self.yard.boxes_of(lift)
            for number, box, goal in given.get(lift, ()):
                if fault := self._fault_of(box, goal):
                    self.found.problems.append((number, f'"{self.yard.name(box)}" {fault}. {_START_AFRESH}'))
                    return
                self._reshuffle(box, goal, lift)
            if self.is_load[lift] and not self._dig_out(lift, boxes):
                return
            if leeway:
                self._dig_ahead(lift, boxes, leeway.latest_s[lift])
            to_head_s = self._fetch(lift, boxes) if self.is_load[lift] else self._store(lift, boxes)
            if leeway:
                self.ready_s = max(self.ready_s + to_head_s, leeway.soonest_s[lift]) + self.found.drop_s[lift]
                self.ready_s += 0 if self.is_load[lift] else self.found.fetch_s[lift]

    def _fault_of(self, box: int, goal: YardPlace) -> str | None:
        stacks, origin = self.stacks, self.stacks.place_of(box)
        if origin == NOWHERE:
            return "is not in the yard when it is reshuffled"
        if covers := stacks.lying_on(box):
            return f'cannot be reshuffled, as "{self.yard.name(covers[0])}" lies on it'
        if stacks.is_kept[origin.row - 1, origin.slots].any():
            return "cannot be reshuffled, as a discharge is to stand on it"
        stacks.take(box)
        fault = stacks.fault_of(box, goal)
        stacks.put(box, origin)
        return fault and f"cannot go to {goal}: {fault}"

    def _reshuffle(self, box: int, goal: YardPlace, lift: int) -> None:
        time_s = self.armg.reshuffle_s(self.at, self.stacks.take(box), goal)
        self.stacks.put(box, goal)
        self.at, self.ready_s = self.armg.point(goal), self.ready_s + time_s
        self.found.dig_s[lift] += time_s
        self.found.reshuffles.append(Reshuffle(self.yard.name(box), *goal, self.instance.containers[lift]))

    def _dig_out(self, lift: int, boxes: list[int]) -> bool:
        while (box := self.stacks.next_to_move(boxes)) is not None:
            if (goal := choose_place(self.stacks, self.armg, self.turns, box, boxes)) is None:
                name, load = self.yard.name(box), self.instance.containers[lift]
                self.found.problems.append(
                    (None, f'"{name}" lies on "{load}", and its block has no room for it. Give the blocks more bays.')
                )
                return False
            self._reshuffle(box, goal, lift)
        return True

    def _dig_ahead(self, lift: int, boxes: list[int], latest_s: float) -> None:
        """For later loads, as long as the ARMG can still be at its handover point in time."""
        while self.ready_s + self.armg.shortest_reshuffle_s < latest_s:
            if (move := move_ahead(self.stacks, self.armg, self.turns, self.buried, boxes)) is None:
                return
            box, goal, _ = move
            dug_s = self.ready_s + self.armg.reshuffle_s(self.at, self.stacks.place_of(box), goal)
            if dug_s + self._to_head_s(self.armg.point(goal), lift, boxes[0]) > latest_s:
                return
            self._reshuffle(box, goal, lift)

    def _to_head_s(self, start: tuple[float, float], lift: int, box: int) -> float:
        """Until the ARMG is at its handover point, with the box if that is a load."""
        if not self.is_load[lift]:
            return self.armg.travel_s(start, HEAD)
        usual_s = float(self.instance.fetch_s[lift])
        return self.armg.fetch_s(start, self.stacks.place_of(box), self.yard.stock.place(box), usual_s)

    def _fetch(self, lift: int, boxes: list[int]) -> float:
        fetch_s = self.found.fetch_s[lift] = self._to_head_s(self.at, lift, boxes[0])
        self.at, usual_s = HEAD, float(self.yard.twin_fetch_s[lift])
        for twin in boxes[1:]:
            twin_s = self.armg.fetch_s(HEAD, self.stacks.place_of(twin), self.yard.stock.place(twin), usual_s)
            self.found.drop_s[lift] += twin_s - usual_s
        for box in boxes:
            self.stacks.take(box)
        return fetch_s

    def _store(self, lift: int, boxes: list[int]) -> float:
        back_s, self.at = self._to_head_s(self.at, lift, boxes[0]), HEAD
        self.found.dig_s[lift] += back_s
        for box in boxes:
            self.stacks.put(box, self.yard.stock.place(box))
        return back_s
