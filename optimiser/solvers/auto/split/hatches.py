"""Sorts a ship's boxes into hatches, and each hatch into an order of loading."""

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.model.durations import durations_of
from optimiser.model.instance import Floats, Gantry, Instance, Ints
from optimiser.model.precedence import order_by

EASTWARD, WESTWARD = 0, 1


class Hatches(NamedTuple):
    """A hatch is a run of positions whose boxes rest on each other, such as a 40 ft bay and its two 20 ft bays.

    Each has two orders of loading, EASTWARD and WESTWARD, which differ in the 20 ft bay that comes first. A layer is a
    run of such an order whose boxes have one position and the same choice of cranes.
    """

    starts: Ints  # From the west, hatch h has the places from `starts[h]` up to `starts[h + 1]`.
    boxes: Ints  # [ways, places]
    layer_ends: Ints  # [ways, places]: the first place after the layer.
    worked_s: Floats  # [ways, places + 1]: a crane's time for all boxes before that place.


def hatches_of(instance: Instance, gantry: Gantry) -> Hatches:
    after = instance.after or ((),) * len(gantry.x_m)
    hatch_of = number_hatches(gantry.x_m.tolist(), after, gantry.width_m)
    topological = np.array(order_by(range(len(after)), after))
    by_hatch = topological[np.argsort(hatch_of[topological], kind="stable")]
    starts = np.searchsorted(hatch_of[by_hatch], np.arange(hatch_of.max() + 2))
    members = [boxes.tolist() for boxes in np.split(by_hatch, starts[1:-1])]
    orders = np.array(
        [
            np.concatenate([_order_of_loading(boxes, ahead_m, after) for boxes in members])
            for ahead_m in (gantry.x_m.tolist(), (-gantry.x_m).tolist())
        ]
    )
    layer_ends = np.array([_layer_ends(gantry.x_m[order], np.isfinite(instance.haul_s[order])) for order in orders])
    durations = durations_of(instance)
    cycle_s = np.maximum(durations.main_cycle_s, durations.portal_cycle_s)
    return Hatches(starts, orders, layer_ends, np.pad(cycle_s[orders].cumsum(axis=1), ((0, 0), (1, 0))))


def _layer_ends(x_m: Floats, may_take: NDArray[np.bool_]) -> Ints:
    changes = (np.diff(x_m) != 0) | np.diff(may_take, axis=0).any(axis=1)
    ends = np.append(np.flatnonzero(changes) + 1, len(x_m))
    return np.repeat(ends, np.diff(ends, prepend=0))


def number_hatches(x_m: list[float], after: tuple[tuple[int, ...], ...], width_m: float) -> Ints:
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


def _order_of_loading(boxes: list[int], ahead_m: list[float], after: tuple[tuple[int, ...], ...]) -> list[int]:
    """Orders one hatch with few gantry moves. `boxes` must keep to `after`.

    The crane loads all that it can where it stands, tier by tier. It then goes to the box that has the most moves
    still to come above it or, of equal ones, to the rearmost.
    """
    waits_for, moves_above = dict.fromkeys(boxes, 0), dict.fromkeys(boxes, 0)
    above: dict[int, list[int]] = defaultdict(list)
    for box in reversed(boxes):
        for other in after[box]:
            if other in waits_for:
                waits_for[box] += 1
                above[other].append(box)
                moves_above[other] = max(moves_above[other], moves_above[box] + (ahead_m[box] != ahead_m[other]))
    ready: dict[float, deque[int]] = defaultdict(deque)
    for box in boxes:
        if not waits_for[box]:
            ready[ahead_m[box]].append(box)
    order = []
    while ready:
        here_m = min(ready, key=lambda at_m: (-max(moves_above[box] for box in ready[at_m]), at_m))
        while ready[here_m]:
            order.append(ready[here_m].popleft())
            for box in reversed(above[order[-1]]):
                waits_for[box] -= 1
                if not waits_for[box]:
                    ready[ahead_m[box]].append(box)
        del ready[here_m]
    return order
