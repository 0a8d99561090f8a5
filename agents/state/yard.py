"""The yard as it stands, and the log of every box that an ARMG moves."""

import math
from collections.abc import Sequence

from agents.clock import Clock
from agents.records import YardMoveKind
from agents.state.actor import Position
from layouts.terminal.parts import BOX_HEIGHT_M, Block
from layouts.yard.armg_times import ArmgTimes
from layouts.yard.stacks import Stacks
from layouts.yard.stock import NOWHERE, Stock, YardPlace

YardMoveRow = tuple[float, ...]


class BlockYard:
    """One block's stacks. Its ARMG holds one box at a time, from `lift` until `set_down`."""

    def __init__(self, clock: Clock, stock: Stock, index: int, block: Block, times: ArmgTimes) -> None:
        self._clock, self.stock, self.index, self.block, self.times = clock, stock, index, block, times
        self.stacks = Stacks(stock, index, block.bays, block.rows, block.tiers)
        self.bound_for: dict[int, YardPlace] = {}
        """Where a box that the ARMG is reshuffling will stand, or one that it has fetched would be put back."""
        self._moves: list[YardMoveRow] = []
        self._held: tuple[int, int, YardMoveKind, YardPlace, float] | None = None

    def position(self, place: YardPlace) -> Position:
        """Of the underside of a box that stands there."""
        x_m, y_m = self.times.point(place)
        return self.block.x_m + x_m, self.block.handover_y_m + y_m, (place.tier - 1) * BOX_HEIGHT_M

    def lift(self, box: int, row: int, kind: YardMoveKind) -> None:
        """From its stack, or else from an AGV or a rack. `row` is the trace's row of the box that the move serves."""
        self._held = box, row, kind, self.stacks.take(box), self._clock.now_s

    def set_down(self, goal: YardPlace = NOWHERE) -> None:
        """In a stack, or else on an AGV or a rack. A load that goes back into a stack has been reshuffled."""
        assert self._held
        box, row, kind, origin, lifted_s = self._held
        if goal != NOWHERE:
            self.stacks.put(box, goal)
            kind = YardMoveKind.RESHUFFLE if kind is YardMoveKind.LOAD else kind
        self._moves.append((box, row, kind, self.index, *origin, *goal, lifted_s, self._clock.now_s))
        self.bound_for.pop(box, None)
        self._held = None

    def at_rest(self) -> Stacks:
        """A copy of the stacks, as they are if the ARMG ends its move and puts back any load that it has fetched."""
        stacks = self.stacks.copy()
        for box, goal in self.bound_for.items():
            stacks.take(box)
            stacks.put(box, goal)
        return stacks

    def moves(self) -> Sequence[YardMoveRow]:
        """The rows of the YARD_MOVE table so far."""
        if not self._held:
            return self._moves
        box, row, kind, origin, lifted_s = self._held
        return [*self._moves, (box, row, kind, self.index, *origin, *NOWHERE, lifted_s, math.inf)]
