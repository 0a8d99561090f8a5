"""Puts into words a cycle of the precedence graph, in which the orders of a schedule wait for each other."""

import numpy as np

from optimiser.model.arrays import tables_of
from optimiser.model.calls.plans import call_plan_of
from optimiser.model.calls.timeline import QUAY, RACK, SHIP, STEPS, YARD, Timeline, timeline_for
from optimiser.model.calls.waiting import settle_all, time_plan
from optimiser.model.instance import Instance
from optimiser.model.schedule import Schedule

_MOST_STEPS_SHOWN = 24


def describe_cycle(instance: Instance, schedule: Schedule) -> str | None:
    """The problem, if the orders wait for each other. All else about the schedule must be right."""
    tables, timeline, plan = tables_of(instance, "direct"), timeline_for(instance), call_plan_of(instance, schedule)
    if time_plan(tables, timeline, plan) < np.inf:
        return None
    path = timeline.path[: settle_all(tables, timeline, plan)].tolist()
    steps = [_words(instance, timeline, step) for step in path[path.index(path[-1]) :]]
    # Of a run of steps on one machine, its two ends say all.
    machines = [None, *(machine for machine, _ in steps), None]
    shown = [
        f'{machine} with "{lift}"'
        for place, (machine, lift) in enumerate(steps)
        if not machines[place] == machine == machines[place + 2]
    ]
    if len(shown) > _MOST_STEPS_SHOWN:
        shown[_MOST_STEPS_SHOWN - 2 : -1] = [f"{len(shown) - _MOST_STEPS_SHOWN + 1:,} more steps"]
    return (
        f"the orders wait for each other in a cycle: {shown[0]} waits for {', which waits for '.join(shown[1:])}. "
        "Change quay_order or yard_order for one of these, or move its row."
    )


def _words(instance: Instance, timeline: Timeline, step: int) -> tuple[str, str]:
    lift, kind = divmod(step, STEPS)
    if kind == YARD and instance.rack_slots:
        return f"a rack of {instance.blocks[instance.block[lift]]}", instance.containers[lift]
    if kind in (YARD, RACK):
        return f"the ARMG of {instance.blocks[instance.block[lift]]}", instance.containers[lift]
    part = {QUAY: "portal trolley", SHIP: "main trolley"}.get(kind, "gantry")
    return f"the {part} of {instance.quay_cranes[timeline.lifts[lift]['crane']]}", instance.containers[lift]
