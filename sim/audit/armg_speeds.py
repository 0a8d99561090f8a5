"""How long the stages of an ARMG's moves take, by the scenario's speeds and the size of its block."""

import numpy as np

from layouts.terminal.parts import AGV_DECK_M
from sim.audit.figures import figure
from sim.audit.positions import Floats, Indices, Points
from sim.trace.run import Run


class ArmgSpeeds:
    """For some moves, each in its own block. Heights are those of a box's underside."""

    def __init__(self, run: Run, blocks: Indices) -> None:
        measures = [(one.x_m, one.handover_y_m, one.travel_height_m) for one in run.terminal.blocks]
        x_m, y_m, self._high_m = np.array(measures)[blocks].T
        self._gantry, self._trolley, self._loaded, self._empty = (
            figure(run, "armgs", f"{name}_m_min") / 60 for name in ("gantry", "trolley", "hoist_loaded", "hoist_empty")
        )
        self._lock_s, self._drop_s = (figure(run, "armgs", name) for name in ("lock_s", "drop_s"))
        self.head: Points = x_m + 1j * y_m
        """The handover point."""
        self.hoist_s: Floats = (self._high_m - AGV_DECK_M) / self._empty
        """Up from an AGV or a rack, with which a move from the handover point begins."""

    @property
    def drop_s(self) -> Floats:
        by_speed_s = (self._high_m - AGV_DECK_M) / self._loaded + self._lock_s
        return np.where(np.isnan(self._drop_s), by_speed_s, self._drop_s)

    def travel_s(self, start: Points, end: Points) -> Floats:
        return np.maximum(np.abs((end - start).imag) / self._gantry, np.abs((end - start).real) / self._trolley)

    def visit_s(self, start: Points, stack: Points, height_m: Floats) -> Floats:
        """To a stack, down, and up again, with a box in one of the two directions."""
        down_m, up_s = self._high_m - height_m, self.hoist_s * (start == self.head)
        return up_s + self.travel_s(start, stack) + down_m / self._empty + self._lock_s + down_m / self._loaded

    def fetch_s(self, start: Points, stack: Points, height_m: Floats) -> Floats:
        return self.visit_s(start, stack, height_m) + self.travel_s(stack, self.head)
