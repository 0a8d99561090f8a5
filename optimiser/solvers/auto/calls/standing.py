"""First rows for cranes that stand still."""

import numpy as np

from optimiser.model.arrays import ANY_AGV, Plan
from optimiser.model.calls.timeline import LOAD
from optimiser.model.durations import durations_of
from optimiser.model.instance import Instance, Ints
from optimiser.model.precedence import order_by
from optimiser.solvers.auto.split.stacks import Stacks


def standing_rows(instance: Instance, random: np.random.Generator, haul_weight: float) -> Plan:
    """Each crane gets an even share of each kind of lift, and takes its blocks in turn.

    The higher `haul_weight` is, the more a crane keeps to the blocks that are near it.
    """
    crane_of, lifts = _share_out(instance, random, haul_weight), len(instance.containers)
    kind = (crane_of * 3 + instance.move) * (len(instance.blocks) + 1) + instance.block
    spread = np.empty(lifts)
    for one in np.unique(kind):
        own = np.flatnonzero(kind == one)
        spread[own] = (np.arange(len(own)) + random.random()) / len(own)
    mixed, turns = np.array(order_by(spread.tolist(), instance.after)), np.empty(lifts)
    for crane in np.unique(crane_of):
        order = Stacks(instance, mixed[crane_of[mixed] == crane].tolist()).in_order([0.0] * lifts)
        turns[order] = np.arange(len(order))
    if instance.call and not instance.call.dual_cycle:
        turns += lifts * (instance.move == LOAD)
    order = order_by(turns.tolist(), instance.after)
    return np.column_stack([order, np.full(lifts, ANY_AGV), crane_of[order]]).astype(np.int32)


def _share_out(instance: Instance, random: np.random.Generator, haul_weight: float) -> Ints:
    """Lifts with the least choice go first, each to the crane with the least work, above all of its own kind."""
    cycle_s, move, may_take = durations_of(instance).main_cycle_s, instance.move, np.isfinite(instance.haul_s)
    work_s, crane_of = np.zeros((3, len(instance.quay_cranes))), np.empty(len(move), np.int64)
    detours_s = np.where(may_take, haul_weight * np.where(may_take, instance.haul_s, 0), np.inf)
    order = np.lexsort((random.random(len(move)), may_take.sum(axis=1)))
    # The last lifts even out what the hauls have made uneven.
    for lift, left in zip(order.tolist(), np.linspace(1, 1e-3, len(order)).tolist(), strict=True):
        crane_of[lift] = (work_s.sum(axis=0) + work_s[move[lift]] / 2 + left * detours_s[lift]).argmin()
        work_s[move[lift], crane_of[lift]] += cycle_s[lift]
    return crane_of
