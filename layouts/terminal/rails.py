"""Who is pushed, and where to, when cranes share one pair of rails. Nothing here knows of time, or of a kind of crane.

Cranes are numbered along the rails, and their middles stay `width_m` apart. A way is 1 towards the higher numbers, and
-1 towards the lower. Kernels call these functions too, so they use only what numba can compile.
"""

from collections.abc import Sequence

SAME_PLACE_M = 1e-6


def clear_place_m(width_m: float, crane: int, goal_m: float, other: int) -> float:
    """The nearest that another crane may stand when this one is at its goal, with room for all that are between."""
    return goal_m + (other - crane) * width_m


def is_in_way(width_m: float, crane: int, goal_m: float, way: int, other: int, other_m: float) -> bool:
    """Whether another crane, which stands at `other_m`, must go further that way for this one to be at its goal."""
    return way * (clear_place_m(width_m, crane, goal_m, other) - other_m) > SAME_PLACE_M


def moving_cranes(width_m: float, crane: int, goal_m: float, places_m: Sequence[float]) -> range:
    """The crane, unless it is at its goal, and then each that it pushes. Each goes to its `clear_place_m`.

    The range's step is their way, and its stop is the next crane beyond them, if there is one.
    """
    way, other = 1 if goal_m > places_m[crane] else -1, crane
    while 0 <= other < len(places_m) and is_in_way(width_m, crane, goal_m, way, other, places_m[other]):
        other += way
    return range(crane, other, way)
