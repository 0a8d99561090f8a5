"""The planner: from a snapshot of the terminal to a schedule for the lifts that are open."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layouts.layout import Layout
from optimiser.model.arrays import BOX, Plan, plan_of, schedule_of
from optimiser.model.calls.plans import CallPlan, call_plan_of, call_schedule_of
from optimiser.model.from_layout import instance_of
from optimiser.model.instance import Instance
from optimiser.model.schedule import Schedule
from optimiser.model.snapshot import Snapshot
from optimiser.model.timing import Times, evaluate
from optimiser.model.validation import find_problems
from optimiser.solvers.auto.calls.dispatching import DispatchWeights
from optimiser.solvers.auto.calls.weights import Dispatched, WeightSearch
from optimiser.solvers.auto.parameters import DEFAULTS
from optimiser.solvers.frame.budget import default_evaluations
from optimiser.solvers.frame.call_search import CallSearch
from optimiser.solving import solve
from optimiser.stop import Stop

DISPATCHES = 40
"""Each set of rows is dispatched so often, with other weights each time. Ten times as many gain about 0.3%."""

BRIEFLY, IN_FULL = 0.03, 1.0
"""Budgets for new rows, as shares of the solver's usual one."""


class InHand(NamedTuple):
    """An open lift, as the last plan that had it left it."""

    lift: int  # in the cargo
    crane: int
    quay_turn: int
    yard_turn: int
    agv: int


class WorkPlan(NamedTuple):
    snapshot: Snapshot
    instance: Instance  # of the snapshot's lifts
    schedule: Schedule
    times: Times  # from the snapshot's time


class Planner:
    """Its budgets are counts, so the same snapshots always give the same plans."""

    def __init__(self, layout: Layout, seed: int) -> None:
        self._layout, self._random = layout, np.random.default_rng([seed, 1])
        self._weights: DispatchWeights | None = None  # those that did best last time

    def plan(self, snapshot: Snapshot, in_hand: Sequence[InHand], effort: float) -> WorkPlan:
        """The best of the plan `in_hand`, its rows dispatched anew and, with an `effort` above 0, the solver's.

        The best is the one that should end first in traffic.
        """
        instance = instance_of(self._layout, snapshot)
        lifts, cranes, *turns, agvs = np.array(in_hand).T
        rows = np.column_stack([np.searchsorted(snapshot.lifts, lifts), agvs, cranes]).astype(np.int32)
        kept = replace(
            schedule_of(instance, rows), quay_order=tuple(turns[0].tolist()), yard_order=tuple(turns[1].tolist())
        )
        found = []
        if np.isfinite(instance.haul_s[rows[:, BOX], cranes]).all():
            found.append(self._dispatched(instance, rows, None if find_problems(instance, kept) else kept))
        if found and not effort:
            schedule = call_schedule_of(instance, found[0].plan)
        else:
            schedule = self._solved(snapshot, instance, found[0].plan if found else None, effort or BRIEFLY)
            if instance.call:
                carried = [(lift, 0, instance.haul_s[lift].argmin()) for lift in _carried(snapshot)]
                found.append(self._dispatched(instance, np.array([*carried, *plan_of(instance, schedule)], np.int32)))
                schedule = call_schedule_of(instance, min(found, key=lambda one: one.cost_s).plan)
        return WorkPlan(snapshot, instance, schedule, evaluate(instance, schedule))

    def _solved(self, snapshot: Snapshot, instance: Instance, start: CallPlan | None, effort: float) -> Schedule:
        """The solver is not shown the discharges that are on their way to their blocks, which are the first rows."""
        carried, initial = len(_carried(snapshot)), None
        part = instance_of(self._layout, snapshot.without_carried()) if carried else instance
        if start is not None:
            whole = call_schedule_of(instance, start)
            rows = whole.containers[carried:], whole.agvs[carried:], whole.quay_cranes[carried:]
            quay_order, yard_order = (order and order[carried:] for order in (whole.quay_order, whole.yard_order))
            initial = Schedule(*rows, quay_order, yard_order)
        stop = Stop(math.ceil(effort * default_evaluations(part)))
        return solve(part, stop=stop, seed=int(self._random.integers(2**31)), initial=initial, threads=1).schedule

    def _dispatched(self, instance: Instance, rows: Plan, kept: Schedule | None = None) -> Dispatched:
        """The same rows, with AGVs and two other orders that suit the machines as they are now."""
        search = CallSearch(instance, "direct", Stop(DISPATCHES), self._random)
        search.bound_s = 0.0  # The bound knows nothing of discharges that are on their AGVs already.
        dispatcher = WeightSearch(search, DEFAULTS, lambda rows: 0.0)
        dispatcher.attempt(rows, self._weights or dispatcher.first_weights)
        dispatcher.improve(DISPATCHES, share=1.0)
        self._weights = dispatcher.leader.weights
        if kept:
            dispatcher.consider(call_plan_of(instance, kept), self._weights)
        return dispatcher.leader


def _carried(snapshot: Snapshot) -> list[int]:
    return list(snapshot.ready.carrying.values()) if snapshot.ready else []
