"""Which block a discharge goes to: the one that was drawn for it while that works, and else another that has room."""

from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np

from agents.state.tasks import Task
from agents.state.yard import BlockYard
from layouts.cargo.handling import usual_fetch_s
from layouts.cargo.moves import Move
from layouts.layout import Layout
from layouts.yard.stacking import keep_a_place
from layouts.yard.stock import YardPlace


class Destinations:
    """It changes the layout's cargo, which must be the run's own.

    Until a discharge has its row, another block is only pencilled in, and the place in its old one stays kept.
    """

    def __init__(self, layout: Layout, yards: Sequence[BlockYard]) -> None:
        self._layout, self._cargo, self._yards = layout, layout.cargo, yards
        self._is_free = (self._cargo.move == Move.DISCHARGE) & ~self._cargo.has_listed_block
        self._is_free[self._cargo.follows[self._cargo.follows >= 0]] = False  # A restow is loaded from its block.
        self._open_to = [self._blocks_open_to(group.quay_cranes) for group in layout.grouping.groups]
        self._shut: Collection[int] = ()
        self._drained_s = np.zeros(len(yards))  # when each ARMG would be through the lifts that have been counted
        self.lacks_room = False
        """Whether a discharge waits for its block, because no other had a place for it."""

    def _blocks_open_to(self, cranes: Sequence[int]) -> list[int]:
        """Past a closed area, only the ways that the cargo calls for are known to be open."""
        if not self._layout.terminal.closed_areas:
            return list(range(len(self._yards)))
        blocks = self._cargo.block[self._layout.may_take()[:, list(cranes)].any(axis=1)]
        return np.unique(blocks[blocks >= 0]).tolist()

    def review(
        self,
        shut: Collection[int],
        now_s: float,
        begun: Iterable[Task],
        backlog: Iterable[tuple[Task, float]],
        call_off: Callable[[Task], None],
    ) -> bool:
        """For lifts that have a row, and then the others with their planned times. Whether any changes its block."""
        if not (shut or self._shut) or not self._is_free.any():
            return False
        self._shut, self._drained_s[:], self.lacks_room, has_changed = shut, 0, False, False
        for task in begun:
            if self._is_free[task.lift] and task.block in shut and "yard_start_s" not in task.times:
                has_changed |= self._move(task, self._ranked(task, now_s), call_off)
            self._count(task, now_s)
        has_room: dict[tuple[int, bool], bool] = {}
        for task, time_s in backlog:
            if self._is_free[task.lift]:
                block = self._home(task)
                if block in shut:
                    others = (one for one in self._ranked(task, time_s) if self._has_room(task, one, has_room))
                    block = next(others, block)
                    self.lacks_room |= block in shut
                has_changed |= block != task.block
                task.block = self._cargo.block[task.lift] = block
            self._count(task, time_s)
        return has_changed

    def reserve(self, task: Task) -> None:
        """As a discharge gets its row. If there is no place for it after all, it waits for its own block."""
        if task.block != (home := self._home(task)) and not self._move(task, [task.block, *self._ranked(task, 0.0)]):
            task.block = self._cargo.block[task.lift] = home

    def _home(self, task: Task) -> int:
        """The block where a place is kept for it."""
        return int(self._cargo.stock.boxes["block"][task.boxes[0].stock])

    def _count(self, task: Task, time_s: float) -> None:
        if task.move is not Move.HATCH:
            work_s = task.usual.fetch_s + task.usual.drop_s
            self._drained_s[task.block] = max(self._drained_s[task.block], time_s) + work_s

    def _ranked(self, task: Task, time_s: float) -> list[int]:
        """The working blocks: its crane's group first, and then by how soon its AGV would be served."""
        layout = self._layout
        group = layout.group_of_crane[task.stop.crane]

        def rank(block: int) -> tuple[bool, float]:
            served_s = max(time_s, self._drained_s.item(block)) + layout.haul_inland(task.stop, block).time_s
            return block not in layout.grouping.groups[group].blocks, served_s

        return sorted((block for block in self._open_to[group] if block not in self._shut), key=rank)

    def _has_room(self, task: Task, block: int, known: dict[tuple[int, bool], bool]) -> bool:
        key = block, len(task.boxes) == 1 and self._cargo.stock.place(task.boxes[0].stock).is_long
        if key not in known:
            known[key] = self._places(task, block) is not None
        return known[key]

    def _places(self, task: Task, block: int) -> list[YardPlace] | None:
        stock, yard = self._cargo.stock, self._yards[block]
        places = [stock.place(box.stock) for box in task.boxes]
        if not stock.is_physical:
            return places
        stacks = yard.at_rest()
        pairs = zip(task.boxes, places, strict=True)
        found = [keep_a_place(stacks, yard.times, box.stock, place.is_long) for box, place in pairs]
        return None if None in found else list(filter(None, found))

    def _move(self, task: Task, blocks: Iterable[int], call_off: Callable[[Task], None] | None = None) -> bool:
        """To the first of these blocks that has room."""
        stock = self._cargo.stock
        for block in blocks:
            if places := self._places(task, block):
                if call_off:
                    call_off(task)
                home = self._yards[self._home(task)]
                for box, place in zip(task.boxes, places, strict=True):
                    home.stacks.give_up(box.stock, stock.place(box.stock))
                    self._yards[block].stacks.keep_for(box.stock, place)
                    stock.boxes[["block", "bay", "row", "tier"]][box.stock] = block, *place
                task.block = self._cargo.block[task.lift] = block
                self._time_anew(task, places)
                return True
        self.lacks_room = True
        return False

    def _time_anew(self, task: Task, places: Sequence[YardPlace]) -> None:
        """The ARMG's ways are others now, and variability changes them by the same factors."""
        cargo, yard, old, drawn = self._cargo, self._yards[task.block], task.usual, task.handling
        ways_s = [round(usual_fetch_s(self._layout.scenario.armgs, yard.times, yard.block, one), 1) for one in places]
        fetch_s, twin_s = ways_s[0], sum(ways_s[1:])
        drop_s = round(old.drop_s - cargo.twin_fetch_s.item(task.lift) + twin_s, 1)
        task.usual = old._replace(fetch_s=fetch_s, drop_s=drop_s)
        task.handling = drawn._replace(
            fetch_s=fetch_s and fetch_s * (drawn.fetch_s / old.fetch_s),
            drop_s=drop_s and drop_s * (drawn.drop_s / old.drop_s),
        )
        task.twin_fetch_share = twin_s and twin_s / drop_s
        cargo.handling[task.lift], cargo.twin_fetch_s[task.lift] = tuple(task.usual), twin_s
