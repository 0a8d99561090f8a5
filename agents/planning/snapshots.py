"""Takes a snapshot of a terminal whose work queues hold frozen tasks alone."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from agents.control.digging import Digging
from agents.control.forecast import Forecast, Free
from agents.control.waits import main_step, portal_step
from agents.machines.agv import Agv
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.cargo.work import Order
from layouts.layout import Layout
from optimiser.model.ready import Ready
from optimiser.model.snapshot import Snapshot


def take_snapshot(
    forecast: Forecast,
    agvs: Sequence[Agv],
    diggings: Sequence[Digging],
    takers: Mapping[Task, NDArray[np.bool_]],
    working_agvs: NDArray[np.bool_],
    inbound: Sequence[Task],
) -> Snapshot:
    """For the open lifts in the order of their rows, each with the cranes that are its `takers`.

    Some may be `inbound`: discharges that have an AGV, and lack only their turn at their block.
    """
    layout, queues, now_s = forecast.waits.layout, forecast.waits.queues, forecast.now_s
    free = forecast.readiness([agv.place[1].place if agv.place else agv.way.slot for agv in agvs])
    slots = [
        np.roll(_times_s(own, now_s), -len(rows))
        for own, rows in zip(free.platform_slots, queues.over_platform, strict=True)
    ]
    tasks = sorted(takers, key=lambda task: task.lift)
    agvs_s, number = _times_s(free.agvs, now_s), {task: place for place, task in enumerate(tasks)}
    for task in inbound:
        agvs_s[task.agv.unit] = max(0.0, forecast.at_block_s(task) - now_s)
    moves = map(queues.rails.last_move, range(len(free.mains)))
    moved_s = np.array([forecast.after_s(forecast.waits.move_ended(one, 0.0) if one else [], now_s) for one in moves])
    reshuffle_s = diggings[0].yard.times.usual_reshuffle_s
    release_s = np.maximum(0, [task.release_s - now_s for task in tasks])
    return Snapshot(
        time_s=now_s,
        lifts=np.array([task.lift for task in tasks]),
        may_take=np.array([takers[task] for task in tasks]),
        working_agvs=working_agvs,
        release_s=release_s if release_s.any() else None,
        ready=Ready(
            armg_s=_times_s(free.armgs, now_s),
            rack_s=_times_s(free.racks, now_s).reshape(len(diggings), queues.racks),
            agv_s=agvs_s,
            portal_s=np.maximum(moved_s, [_back_s(forecast, one, is_main=False) for one in free.portals]) - now_s,
            main_s=np.maximum(moved_s, [_back_s(forecast, one, is_main=True) for one in free.mains]) - now_s,
            slot_s=np.array(slots),
            carrying={task.agv.unit: number[task] for task in inbound},
        ),
        agv_places=[one.place for one in free.agvs],
        cranes_x_m=list(queues.rails.x_m),
        dig_s=np.array([task.reshuffles * reshuffle_s for task in tasks]),
        above=_above(layout, diggings, list(takers), tasks),
    )


def _times_s(free: Sequence[Free], now_s: float) -> np.ndarray:
    return np.array([one.time_s - now_s for one in free])


def _back_s(forecast: Forecast, free: Free, is_main: bool) -> float:
    """After a load that nothing follows yet, a trolley goes back for another."""
    if (last := free.last) is None or last.move is not Move.LOAD:
        return free.time_s
    wait = (main_step(last), last.usual.main_return_s) if is_main else (portal_step(last), last.usual.portal_return_s)
    return forecast.after_s([(last, *wait)], free.time_s)


def _above(layout: Layout, diggings: Sequence[Digging], rows: Sequence[Task], tasks: Sequence[Task]) -> Order:
    """Of two loads in one stack, the upper one stays first if the `rows` have it so. A stowage plan orders itself."""
    if layout.cargo.cells is not None or not layout.cargo.has_buried_loads:
        return ()
    lift_of, above = dict[int, int](), dict[Task, tuple[int, ...]]()
    for task in rows:
        if task.move is Move.LOAD:
            covers = {cover for box in task.boxes for cover in diggings[task.block].yard.stacks.above(box.stock)}
            above[task] = tuple(lift_of[cover] for cover in covers if cover in lift_of)
            lift_of |= {box.stock: task.lift for box in task.boxes}
    return tuple(above.get(task, ()) for task in tasks)
