"""Shares boxes among quay cranes that stand still: the shortest hauls that leave no crane with too much work."""

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.durations import durations_of
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.solvers.frame.chain import Rules
from optimiser.solvers.frame.random_numbers import Stream, below, uniform

_TRIES_PER_BOX = 60
_MOST_TRIES = 1_500_000
# Overwork counts for little at first, so that boxes can pass from crane to crane along the whole quay.
_OVERWORK_WEIGHTS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 10.0, 100.0)

_LEAST_SPARE = 0.1
"""A ship with less to spare is not hurried. That gains seconds on paper, and in traffic costs every ship about 2%."""


def balance_cranes(instance: Instance, rules: Rules, stream: Stream, bound_s: float) -> Ints:
    """The crane of each box."""
    crane_of = rules.cranes[:, 0].astype(np.int64)
    durations = durations_of(instance)
    work_s, lead_s = durations.main_cycle_s, durations.armg_s + durations.to_platform_s
    # By how much each crane would end after it is due: its lead-in and its work, less its last way back.
    over_s = np.minimum((lead_s[:, None] + instance.haul_s).min(axis=0), bound_s) - _due_s(
        instance, work_s, lead_s, bound_s
    )
    over_s += np.bincount(crane_of, work_s, len(over_s)) - instance.main_return_s.mean()
    # Squares make two trips of middling length better than a short and a long one.
    trips = (instance.haul_s + instance.empty_s.T[instance.block]) ** 2
    tries = min(_TRIES_PER_BOX * len(crane_of), _MOST_TRIES) if rules.crane_count.max() > 1 else 0
    for weight in _OVERWORK_WEIGHTS:
        _improve(rules, stream, trips, work_s, crane_of, over_s, weight, tries)
    return crane_of


def _due_s(instance: Instance, work_s: Floats, lead_s: Floats, bound_s: float) -> Floats:
    """[cranes]: the bound or, for a ship whose boxes no other may take, her cranes' even share of them."""
    due_s, may_take = np.full(len(instance.quay_cranes), bound_s), np.isfinite(instance.haul_s)
    for ship in range(instance.ship_count):
        hers = may_take & (instance.ship == ship)
        boxes, cranes = hers.any(axis=1), hers.any(axis=0)
        if boxes.any() and (hers == may_take)[boxes].all():
            due_s[cranes] = min(bound_s, lead_s[boxes].min() + work_s[boxes].sum() / cranes.sum())
    return due_s


def spare_shares(instance: Instance, crane_of: Ints, bound_s: float) -> Floats:
    """[cranes]: the share of the makespan that its ship would not need, at the pace of her busiest crane or ARMG."""
    spare = np.zeros(len(instance.quay_cranes))
    if instance.ship is None:
        return spare
    durations, ship = durations_of(instance), instance.ship[np.arange(len(crane_of)), crane_of]
    ready_s = instance.ready.main_s if instance.ready else spare
    crane_s = ready_s + np.bincount(crane_of, durations.main_cycle_s, len(spare))
    needs_s = np.zeros(instance.ship_count)
    for one in np.unique(ship).tolist():
        hers = ship == one
        needs_s[one] = max(
            crane_s[crane_of[hers]].max(), np.bincount(instance.block[hers], durations.armg_s[hers]).max()
        )
    longest_s = needs_s.max()
    spare[crane_of] = np.where(needs_s < longest_s, 1 - needs_s / max(bound_s, longest_s, 1e-9), 0.0)[ship]
    return spare * (spare >= _LEAST_SPARE)


@lean_kernel
def _improve(
    rules: Rules,
    stream: Stream,
    trips: Floats,
    work_s: Floats,
    crane_of: Ints,
    over_s: Floats,
    weight: float,
    tries: int,
) -> None:
    for _ in range(tries):
        box, partner = below(stream, len(crane_of)), below(stream, len(crane_of))
        source, target = crane_of[box], crane_of[partner]
        swap = uniform(stream) < 0.7
        if not swap:
            target = rules.cranes[box, int(uniform(stream) ** 2 * rules.crane_count[box])]
        change = trips[box, target] - trips[box, source]
        moved_s = work_s[box]
        if swap:
            change += trips[partner, source] - trips[partner, target]
            moved_s -= work_s[partner]
        before = max(over_s[source], 0.0) ** 2 + max(over_s[target], 0.0) ** 2
        after = max(over_s[source] - moved_s, 0.0) ** 2 + max(over_s[target] + moved_s, 0.0) ** 2
        if source != target and change + weight * (after - before) <= 0:
            over_s[source] -= moved_s
            over_s[target] += moved_s
            crane_of[box] = target
            if swap:
                crane_of[partner] = source
