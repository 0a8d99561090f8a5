"""Schedules that no solver would give."""

from dataclasses import replace

import numpy as np

from layouts.cargo.moves import NO_BLOCK, Move
from optimiser import Schedule
from optimiser.model.arrays import tables_of
from optimiser.model.calls.plans import call_plan_of, call_schedule_of
from optimiser.model.calls.timeline import timeline_for
from optimiser.model.calls.waiting import time_plan
from optimiser.model.instance import agvs_for

KINDS = ("random", "far cranes", "one crane", "block by block", "AGV by AGV", "one AGV")


def poor_schedule(instance, kind, seed):
    rng = np.random.default_rng(seed)
    boxes = len(instance.containers)
    usable = np.isfinite(instance.haul_s)
    if kind == "far cranes":
        crane = np.where(usable, instance.haul_s, -1).argmax(axis=1)
    elif kind == "one crane":
        crane = usable.argmax(axis=1)
    else:
        crane = np.array([rng.choice(np.flatnonzero(row)) for row in usable])
    agvs = [np.flatnonzero(agvs_for(instance, box, crane[box])) for box in range(boxes)]
    agv = np.array([choices[0] if kind == "one AGV" else rng.choice(choices) for choices in agvs])
    key = {"block by block": instance.block, "AGV by AGV": agv}.get(kind, 0) + rng.random(boxes)
    if instance.call and not instance.call.dual_cycle:
        key += (np.ptp(key) + 1) * (instance.move == Move.LOAD)
    order = _keeping_after(np.argsort(key).tolist(), instance.after or [()] * boxes)
    schedule = Schedule(
        tuple(instance.containers[box] for box in order),
        tuple("" if instance.block[box] == NO_BLOCK else instance.agvs[agv[box]] for box in order),
        tuple(instance.quay_cranes[crane[box]] for box in order),
    )
    return with_three_orders(instance, schedule, rng) if instance.call else schedule


def with_three_orders(instance, schedule, rng, tries=1500):
    """Moves lifts a few places in the quay order or in the yard order, wherever the schedule stays valid."""
    tables, timeline, plan = tables_of(instance, "direct"), timeline_for(instance), call_plan_of(instance, schedule)
    restow_of, lifts = tables.boxes["restow_of"], len(plan.quay)
    for _ in range(min(tries, 8 * lifts) if lifts > 1 else 0):
        order, first = plan.quay if rng.random() < 0.5 else plan.yard, rng.integers(lifts - 1)
        stretch = order[first : first + rng.integers(2, 8)]
        before = stretch.copy()
        stretch[:] = np.roll(before, rng.choice([-1, 1]))
        if set(restow_of[before]) & set(before) or time_plan(tables, timeline, plan) == np.inf:
            stretch[:] = before
    return call_schedule_of(instance, plan)


def _keeping_after(order, after):
    placed = {}

    def place(box):
        if box not in placed:
            for earlier in after[box]:
                place(earlier)
            placed[box] = None

    for box in order:
        place(box)
    return list(placed)


def random_breakdowns(terminal, rng, count, latest_s=900, longest_s=200):
    machines = [*terminal.agvs, *terminal.agvs, *(one.name for one in terminal.quay_cranes)]
    machines += [block.armg for block in terminal.blocks]
    return tuple(
        f"{rng.choice(machines)}@{rng.uniform(0, latest_s):.1f}+{rng.uniform(1, longest_s):.1f}" for _ in range(count)
    )


def with_drawn_clearing(settings, seed):
    """Half of the seeds clear their broken machines. It has a stream of its own, and leaves other draws as they are."""
    rng = np.random.default_rng([seed, 3])
    change = f"failures.clear_after_s={rng.choice([0, 2, 20, 60, 150])}"
    return replace(settings, set=(*settings.set, change)) if rng.random() < 0.5 else settings
