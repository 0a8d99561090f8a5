"""An instance with longer trips, which stands in for traffic."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optimiser.model.instance import Floats, Instance

Padding = Callable[[Floats], Floats]


def padded(instance: Instance, haul: Padding, empty: Padding) -> Instance:
    """Each function gives the longer times for a table of trips. An AGV that stays in its place makes no trip."""
    gantry = instance.gantry and replace(instance.gantry, empty_s=empty(instance.gantry.empty_s))
    call = instance.call and replace(
        instance.call,
        stop_to_stop_s=_but_for_staying(instance.call.stop_to_stop_s, empty),
        block_to_stop_s=empty(instance.call.block_to_stop_s),
        block_to_block_s=_but_for_staying(instance.call.block_to_block_s, empty),
    )
    return replace(instance, haul_s=haul(instance.haul_s), empty_s=empty(instance.empty_s), gantry=gantry, call=call)


def _but_for_staying(trips_s: Floats, empty: Padding) -> Floats:
    return np.where(np.eye(len(trips_s), dtype=np.bool_) & (trips_s == 0), 0, empty(trips_s))
