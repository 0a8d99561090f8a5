"""The terminal at one moment, as a planner sees it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.work import Order
from layouts.layout import Layout
from layouts.routing.routes import Place
from optimiser.model.instance import Floats, Ints
from optimiser.model.ready import Ready


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    """The lifts that are open, and how the frozen ones will leave the machines and the yard.

    Frozen lifts have begun, and keep their machines and their turns. All times count from `time_s`.
    """

    time_s: float
    lifts: Ints  # by their numbers in the cargo, in rising order
    may_take: NDArray[np.bool_]  # [lifts, cranes]
    working_agvs: NDArray[np.bool_]  # [agvs]: the others get no lift
    release_s: Floats | None  # [lifts]
    ready: Ready | None
    agv_places: Sequence[Place | int]  # A number is a buffer slot.
    cranes_x_m: Sequence[float]
    dig_s: Floats | None  # [lifts]: what their ARMGs expect to spend on reshuffles. None for the yard at time 0.
    above: Order  # [lifts]: the open loads, by their numbers in the cargo, that lie on each and are to stay before it

    @classmethod
    def at_start(cls, layout: Layout, lifts: Ints | None = None) -> "Snapshot":
        """Before anything has moved, with these lifts or else with all."""
        lifts = np.arange(len(layout.cargo.containers)) if lifts is None else np.sort(lifts)
        return cls(
            time_s=0.0,
            lifts=lifts,
            may_take=layout.may_take()[lifts],
            working_agvs=np.ones(len(layout.start_slots), np.bool_),
            release_s=None,
            ready=None,
            agv_places=layout.start_slots,
            cranes_x_m=[crane.x_m for crane in layout.terminal.quay_cranes],
            dig_s=None,
            above=(),
        )

    def without_carried(self) -> "Snapshot":
        """As if the discharges that AGVs are carrying were stacked as they reach their blocks."""
        assert self.ready and self.dig_s is not None
        kept = np.setdiff1d(np.arange(len(self.lifts)), list(self.ready.carrying.values()))
        return replace(
            self,
            lifts=self.lifts[kept],
            may_take=self.may_take[kept],
            release_s=None if self.release_s is None else self.release_s[kept],
            ready=replace(self.ready, carrying={}),
            dig_s=self.dig_s[kept],
            above=self.above and tuple(self.above[place] for place in kept),
        )
