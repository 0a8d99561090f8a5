"""The planner: from a snapshot of the terminal to a schedule for the lifts that are open."""

from typing import NamedTuple

from layouts.layout import Layout
from optimiser.model.from_layout import instance_of
from optimiser.model.instance import Instance
from optimiser.model.schedule import Schedule
from optimiser.model.snapshot import Snapshot
from optimiser.model.validation import find_problems
from optimiser.solving import solve
from optimiser.stop import Stop


class WorkPlan(NamedTuple):
    snapshot: Snapshot
    instance: Instance  # of the snapshot's lifts
    schedule: Schedule  # with the reshuffles that it needs


def plan_from(layout: Layout, snapshot: Snapshot, stop: Stop, seed: int, in_hand: Schedule | None = None) -> WorkPlan:
    """It starts from the plan `in_hand`, if that has just the open lifts and can still be carried out."""
    instance = instance_of(layout, snapshot)
    initial = in_hand if in_hand is not None and not find_problems(instance, in_hand) else None
    return WorkPlan(snapshot, instance, solve(instance, stop=stop, seed=seed, initial=initial).schedule)
