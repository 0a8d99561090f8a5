"""Sorts a ship's lifts into hatches, and each hatch into an order of work."""

from typing import NamedTuple

import numpy as np

from optimiser.model.bay_handovers import bays_at
from optimiser.model.bounds.sharing import by_label
from optimiser.model.calls.timeline import DISCHARGE, HATCH, LOAD, NONE
from optimiser.model.durations import durations_of
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.precedence import order_by
from optimiser.solvers.auto.split.stacks import Stacks

EASTWARD, WESTWARD = 0, 1


class Hatches(NamedTuple):
    """A hatch is a run of positions whose boxes rest on each other, such as a 40 ft bay and its two 20 ft bays.

    Each has two orders of work, EASTWARD and WESTWARD, which differ in the 20 ft bay that comes first. A layer is a
    run of such an order whose lifts have one position and the same choice of cranes.
    """

    starts: Ints  # From the west, hatch h has the places from `starts[h]` up to `starts[h + 1]`.
    boxes: Ints  # [ways, places]
    layer_ends: Ints  # [ways, places]: the first place after the layer.
    worked_s: Floats  # [ways, places + 1]: a crane's time for all lifts before that place.


class Workload(NamedTuple):
    """All that it takes to time the cranes alone."""

    hatches: Hatches
    bays: Ints  # [lifts]: the 40 ft bay.
    main_s: Floats  # [lifts]: the main trolley's time, with no empty way.
    lead_s: Floats  # From its crane's arrival until the main trolley can begin it.
    tail_s: Floats  # From the main trolley's end until the crane is free to move.
    inland_s: Floats  # From then until it is done.
    first_load_s: float  # From this time on, every load is at the quay.
    restows: Ints  # [restows, 2]: those whose load is in another hatch than their discharge. Each is a layer.
    restow_s: float  # From the start of a restow's discharge until its load can start.


def workload_of(instance: Instance) -> Workload:
    assert instance.gantry is not None
    x_m, move = instance.gantry.x_m, instance.move
    restow_of = instance.call.restow_of if instance.call else np.full(len(x_m), NONE)
    after = instance.after or ((),) * len(x_m)
    resting = [set(earlier) - {own} for earlier, own in zip(after, restow_of.tolist(), strict=True)]
    hatch_of = _number_hatches(x_m.tolist(), resting, instance.gantry.width_m)
    topological = np.array(order_by(range(len(after)), after))
    stacks = [Stacks(instance, topological[own].tolist()) for own in by_label(hatch_of[topological])]
    orders = [np.concatenate([one.in_order(ahead_m) for one in stacks]) for ahead_m in (x_m.tolist(), (-x_m).tolist())]
    loads = np.flatnonzero((restow_of != NONE) & (hatch_of[restow_of] != hatch_of))
    restows = np.column_stack([restow_of[loads], loads])

    durations, haul_s = durations_of(instance), instance.haul_s.min(axis=1)
    main_s = np.where(move == HATCH, instance.main_carry_s, durations.to_ship_s)
    inland_s = haul_s + durations.at_block_s + durations.offered_s
    leaves_s = np.maximum(durations.offered_s, instance.start_s.min(axis=0)[instance.block]) + durations.at_block_s
    return Workload(
        hatches=hatches_in(instance, np.cumsum([0, *(len(one.lifts) for one in stacks)]), np.array(orders), restows),
        bays=bays_at(x_m, instance.gantry.width_m),
        main_s=main_s,
        lead_s=durations.to_platform_s * (move == LOAD),
        tail_s=durations.to_platform_s * (move == DISCHARGE),
        inland_s=inland_s * (move == DISCHARGE),
        first_load_s=float(min((leaves_s + haul_s)[move == LOAD], default=0.0)),
        restows=restows,
        restow_s=float(2 * (main_s + durations.to_platform_s + inland_s)[loads].max(initial=0.0)),
    )


def hatches_in(instance: Instance, starts: Ints, orders: Ints, restows: Ints, waits_s: Floats | float = 0) -> Hatches:
    """The hatches in these two orders, with so long a wait for the yard at each place."""
    layer_ends = np.array([_layer_ends(instance, order, restows) for order in orders])
    worked_s = np.cumsum([_cycles_s(instance, order) + waits_s for order in orders], axis=1)
    return Hatches(starts, orders, layer_ends, np.pad(worked_s, ((0, 0), (1, 0))))


def _layer_ends(instance: Instance, order: Ints, restows: Ints) -> Ints:
    assert instance.gantry is not None
    alone = np.isin(order, restows)
    changes = (np.diff(instance.gantry.x_m[order]) != 0) | np.diff(np.isfinite(instance.haul_s[order]), axis=0).any(1)
    ends = np.append(np.flatnonzero(changes | alone[1:] | alone[:-1]) + 1, len(order))
    return np.repeat(ends, np.diff(ends, prepend=0))


def _cycles_s(instance: Instance, order: Ints) -> Floats:
    """A crane's time from each lift to the next, at the pace of the slower of its trolleys."""
    move, durations = instance.move[order], durations_of(instance)
    returns = np.diff(move, append=LOAD) == 0  # A trolley goes back empty only between two lifts the same way.
    portal_s = durations.to_platform_s[order] + returns * instance.portal_return_s[order]
    main_s = durations.to_ship_s[order] + returns * instance.main_return_s[order]
    return np.where(move == HATCH, instance.main_carry_s[order], np.maximum(main_s, portal_s))


def _number_hatches(x_m: list[float], after: list[set[int]], width_m: float) -> Ints:
    """An `after` between boxes that two cranes could load at once does not tie their positions together."""
    positions_m, position = np.unique(x_m, return_inverse=True)
    tied_up_to, number = list(range(len(positions_m))), position.tolist()
    for box, earlier in enumerate(after):
        for other in earlier:
            if abs(x_m[box] - x_m[other]) < width_m:
                first, last = sorted((number[box], number[other]))
                tied_up_to[first] = max(tied_up_to[first], last)
    ends_a_hatch = np.maximum.accumulate(tied_up_to) == np.arange(len(positions_m))
    return (np.cumsum(ends_a_hatch) - ends_a_hatch)[position]
