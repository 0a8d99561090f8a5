"""The terminal at one moment, as a planner sees it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from layouts.cargo.work import ANY_CRANE
from layouts.layout import Layout
from layouts.routing.routes import Place
from layouts.yard.stock import Stock
from optimiser.model.instance import Floats, Ints
from optimiser.model.ready import Ready


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    """The lifts that are open, and how the frozen ones will leave the machines and the yard.

    Frozen lifts have begun, and keep their machines and their turns. All times count from `time_s`.
    """

    time_s: float
    lifts: Ints  # by their numbers in the cargo, in rising order
    pinned_to: Ints  # [lifts]: a crane that it must keep, or ANY_CRANE
    release_s: Floats | None  # [lifts]
    ready: Ready | None
    agv_places: Sequence[Place | int]  # A number is a buffer slot.
    cranes_x_m: Sequence[float]
    stock: Stock

    @classmethod
    def at_start(cls, layout: Layout, lifts: Ints | None = None) -> "Snapshot":
        """Before anything has moved, with these lifts or else with all."""
        lifts = np.arange(len(layout.cargo.containers)) if lifts is None else np.sort(lifts)
        return cls(
            time_s=0.0,
            lifts=lifts,
            pinned_to=np.full(len(lifts), ANY_CRANE),
            release_s=None,
            ready=None,
            agv_places=layout.start_slots,
            cranes_x_m=[crane.x_m for crane in layout.terminal.quay_cranes],
            stock=layout.cargo.stock,
        )
