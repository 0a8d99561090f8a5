"""What a bound may assume of a yard with buried loads. It holds for any reshuffles, also needless ones."""

from dataclasses import replace

import numpy as np

from layouts.cargo.moves import Move
from layouts.yard.armg_times import HEAD
from layouts.yard.stock import YardPlace
from optimiser.model.durations import durations_of
from optimiser.model.instance import Instance
from optimiser.model.yard import Yard


def with_quickest_fetches(instance: Instance, yard: Yard) -> Instance:
    """A reshuffle may have left a load anywhere in its block, with the ARMG right above it."""
    nearest = YardPlace(1, (yard.armg.rows + 1) // 2, yard.armg.tiers)
    point = yard.armg.point(nearest)
    quickest_s = sum(yard.armg.reach(point, point, nearest.tier)) + yard.armg.travel_s((0.0, point[1]), HEAD)
    may_change = (instance.move == Move.LOAD) & np.isin(yard.block, yard.buried_in) & (not yard.armg.fetch_is_fixed)
    return replace(
        instance,
        yard=None,
        fetch_s=np.where(may_change, np.minimum(instance.fetch_s, quickest_s), instance.fetch_s),
        drop_s=instance.drop_s - may_change * np.maximum(0, yard.twin_fetch_s - quickest_s),
    )


def digging_bound_s(instance: Instance, yard: Yard) -> float:
    """The work of the busiest ARMG that has to dig, and the shortest way of its last load to the ship."""
    durations, is_load, bound_s = durations_of(instance), instance.move == Move.LOAD, 0.0
    tail_s = is_load * (instance.haul_s.min(axis=1) + durations.to_platform_s + durations.to_ship_s)
    for block in yard.buried_in:
        lifts = np.flatnonzero(yard.block == block)
        work_s = durations.armg_s[lifts].sum() + _must_move_s(yard, block, set(yard.boxes[lifts].ravel().tolist()))
        for lift in lifts[is_load[lifts]].tolist() if not yard.armg.fetch_is_fixed else ():
            usual_s = instance.fetch_s[lift], yard.twin_fetch_s[lift]
            for box, fetch_s in zip(yard.boxes_of(lift), usual_s, strict=False):
                work_s -= max(0.0, fetch_s - _least_work_s(yard, yard.stock.place(box)))
        bound_s = max(bound_s, float(work_s + tail_s[lifts].min()))
    return bound_s


def _least_work_s(yard: Yard, place: YardPlace) -> float:
    """However a load is moved about, it is taken from its first place, and carried all the way to the apron.

    The gantry goes as far empty as it does loaded, but the trolley need not.
    """
    point = yard.armg.point(place)
    reach = yard.armg.reach(HEAD, point, place.tier)
    return sum(reach) + yard.armg.travel_s(HEAD, (0.0, point[1]))


def _must_move_s(yard: Yard, block: int, loads: set[int]) -> float:
    """Each box that stays, and lies on a load, is lifted from its place and set down at least once."""
    stacks = yard.stacks(block)
    in_the_way = {box for load in loads & yard.covers.keys() for box in stacks.above(load)}
    places = [yard.stock.place(box) for box in in_the_way - loads]
    return sum(yard.armg.reshuffle_s(yard.armg.point(one), one, one._replace(tier=yard.armg.tiers)) for one in places)
