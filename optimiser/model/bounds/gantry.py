"""Lower bounds for cranes that travel. They hold however the ship is shared among the cranes.

A visit is an unbroken run of one crane's boxes at one position. A crane sets off only with an empty platform, so each
visit begins with the trip and a lift by the portal trolley, during which the main trolley can only go back.
"""

import numpy as np

from layouts.terminal.rails import SAME_PLACE_M
from optimiser.model.durations import durations_of
from optimiser.model.instance import Floats, Gantry, Instance, Ints
from optimiser.model.precedence import order_by

# Positions that are this near may count as one in the timing model, so here they always do.
NEAR_M = 4 * SAME_PLACE_M


def crew_bound_s(instance: Instance, boxes: Ints, first_boxes_s: Floats) -> float:
    """The work of these boxes and the least travel between them, shared evenly by the best number of their cranes.

    `first_boxes_s` is, for each crane, the soonest that one of the boxes is on its platform.
    """
    gantry, durations = _gantry(instance), durations_of(instance)
    positions_m, position = positions_of(gantry.x_m[boxes])
    visits = int(_least_visits(instance, boxes, position).sum())
    gaps_s = np.sort(gaps_between_m(gantry.x_m[boxes])) / gantry.speed_m_s
    returns_s = np.sort(instance.main_return_s[boxes])[::-1]
    work_s, lift_s = durations.main_cycle_s[boxes].sum(), durations.to_platform_s[boxes].min()
    bounds_s = []
    for crew, lead_s in enumerate(np.cumsum(np.sort(first_boxes_s))[: len(boxes)], 1):
        # Each crane can spare the crew one of the widest gaps, and the way back after its last box.
        changes, travel_s = max(0, visits - crew), gaps_s[: max(0, len(positions_m) - crew)].sum()
        # The way back after a visit's last box passes during the change, and is lost only if it takes longer.
        hidden_s = returns_s[crew : crew + changes]
        lost_s = np.maximum(0, lift_s - hidden_s).sum() + max(0, travel_s - _most_slack_s(returns_s, lift_s))
        bounds_s.append((lead_s + work_s - returns_s[:crew].sum() + lost_s) / crew)
    return float(min(bounds_s))


def width_bound_s(instance: Instance, on_platform_s: Floats) -> float:
    """Boxes less than a crane's width apart are loaded one at a time, whichever cranes they have."""
    gantry, durations = _gantry(instance), durations_of(instance)
    lift_s = durations.to_platform_s.min()
    # Before the next box either the main trolley goes back, or another crane comes and lifts it.
    pause_s = np.minimum(instance.main_return_s, lift_s)
    positions_m, position = positions_of(gantry.x_m)
    visits = _least_visits(instance, np.arange(len(position)), position)
    change_s = lift_s - pause_s.max()
    each_s = np.bincount(position, durations.to_ship_s + pause_s) + visits * change_s
    worked_s = np.concatenate([[0], np.cumsum(each_s)])
    east_m = np.zeros(len(positions_m))
    east_m[position[np.argsort(gantry.x_m)]] = np.sort(gantry.x_m)
    ends = np.searchsorted(east_m, positions_m + gantry.width_m - NEAR_M)
    return float((worked_s[ends] - worked_s[:-1]).max() + on_platform_s.min() - lift_s)


def _gantry(instance: Instance) -> Gantry:
    assert instance.gantry is not None
    return instance.gantry


def _most_slack_s(returns_s: Floats, lift_s: float) -> float:
    """The most travel that can pass while main trolleys go back."""
    return float(np.maximum(0, returns_s - lift_s).sum())


def gaps_between_m(x_m: Floats) -> Floats:
    gaps_m = np.diff(np.sort(x_m))
    return gaps_m[gaps_m > NEAR_M] - 2 * SAME_PLACE_M


def positions_of(x_m: Floats) -> tuple[Floats, Ints]:
    """The distinct positions from west to east, and the number of each box's."""
    distinct_m, number = np.unique(x_m, return_inverse=True)
    is_new = np.diff(distinct_m, prepend=-np.inf) > NEAR_M
    return distinct_m[is_new], (np.cumsum(is_new) - 1)[number]


def _least_visits(instance: Instance, boxes: Ints, position: Ints) -> Ints:
    """How often each position must be visited for these boxes.

    If a box rests on one at a position nearby, which rests on one at its own, the crane has had to leave in between.
    Only chains that stay within a crane's width of the position are followed.
    """
    gantry, visits = _gantry(instance), np.ones(position.max() + 1, np.int64)
    if not instance.after:
        return visits
    x_m, reach_m = gantry.x_m.tolist(), gantry.width_m - 2 * NEAR_M
    position_of = dict(zip(boxes.tolist(), position.tolist(), strict=True))
    # For each box, by position: its place along the quay, and the visits there that a chain up to the box has needed.
    needed: dict[int, dict[int, tuple[float, int]]] = {}
    for box in order_by(range(len(x_m)), instance.after):
        if (own := position_of.get(box)) is None:
            continue
        counts = {own: (x_m[box], 1)}
        for other in instance.after[box]:
            for place, (place_m, count) in needed.get(other, {}).items():
                count += place == own != position_of[other]
                if abs(place_m - x_m[box]) < reach_m and count > counts.get(place, (0, 0))[1]:
                    counts[place] = place_m, count
        needed[box] = counts
        visits[own] = max(visits[own], counts[own][1])
    return visits
