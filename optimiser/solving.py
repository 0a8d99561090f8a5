"""One door to every solver."""

import time
from collections.abc import Callable

from optimiser.instance import Instance
from optimiser.precedence import order_by
from optimiser.result import Result
from optimiser.schedule import Schedule
from optimiser.stop import Stop

SOLVERS = ("auto", "aga", "tabu", "annealing", "exact")


def solve(
    instance: Instance,
    solver: str = "auto",
    *,
    stop: Stop = Stop(),  # noqa: B008
    seed: int = 0,
    handover: str = "direct",
    progress: Callable[[float, float], None] | None = None,
    threads: int | None = None,
    initial: Schedule | None = None,
) -> Result:
    """A first, plain search: the best of some random orders, each box to its least loaded crane."""
    import numpy as np

    from optimiser.bound import lower_bound
    from optimiser.machines import AgvChoice, machines_for, makespan_of
    from optimiser.tables import AGV, ANY_AGV, schedule_of, tables_of

    began, random = time.perf_counter(), np.random.default_rng(seed)
    tables, machines, boxes = tables_of(instance, handover), machines_for(instance, logged=True), len(instance.block)
    history, tries = [(0, np.inf)], max(1, 4000 // boxes)
    for attempt in range(tries):
        load_s, lines = np.zeros(len(instance.quay_cranes)), []
        for box in order_by(random.random(boxes).tolist(), instance.after):
            crane = (load_s + instance.haul_s[box]).argmin()
            load_s[crane] += instance.main_pick_s[box] + instance.main_carry_s[box] + instance.main_return_s[box]
            lines.append((box, ANY_AGV, crane))
        plan = np.array(lines, np.int32)
        if (makespan_s := makespan_of(tables, machines, plan, AgvChoice())) < history[-1][1]:
            plan[:, AGV] = machines.log["agv"]
            best = plan
            history.append((attempt + 1, makespan_s))
    return Result(
        schedule=schedule_of(instance, best),
        makespan_s=history[-1][1],
        lower_bound_s=lower_bound(instance, handover),
        history=tuple(history[1:]),
        solve_time_s=time.perf_counter() - began,
        evaluations=tries,
        solver=solver,
    )
