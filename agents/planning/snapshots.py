"""Takes a snapshot of a terminal whose work queues hold frozen tasks alone."""

from collections.abc import Mapping, Sequence

import numpy as np

from agents.control.digging import Digging
from agents.control.forecast import Forecast, Free
from agents.control.waits import main_step, portal_step
from agents.machines.agv import Agv
from agents.state.tasks import Task
from layouts.cargo.moves import Move
from layouts.cargo.work import ANY_CRANE
from layouts.layout import Layout
from layouts.yard.stock import Stock
from optimiser.model.ready import Ready
from optimiser.model.snapshot import Snapshot


def take_snapshot(
    forecast: Forecast,
    agvs: Sequence[Agv],
    diggings: Sequence[Digging],
    tasks: Sequence[Task],
    added: Mapping[int, float],
) -> tuple[Snapshot, list[list[int]]]:
    """For the open `tasks`, and the lifts that are `added` with their release times.

    It also gives each block's racks in the order in which they will be free, which is how a plan is to use them.
    """
    layout, queues, now_s = forecast.waits.layout, forecast.waits.queues, forecast.now_s
    free = forecast.readiness([agv.place[1].place if agv.place else agv.way.slot for agv in agvs])
    racks_s = _times_s(free.racks, now_s).reshape(len(diggings), queues.racks)
    slots = [
        np.roll(_times_s(own, now_s), -len(rows))
        for own, rows in zip(free.platform_slots, queues.over_platform, strict=True)
    ]
    release_s = {task.lift: task.release_s for task in tasks} | dict(added)
    # With no stowage plan, a discharge has lain in the ship under its crane from the start.
    pinned = {
        task.lift: task.stop.crane for task in tasks if task.move is Move.DISCHARGE and layout.cargo.cells is None
    }
    lifts = sorted(release_s)
    snapshot = Snapshot(
        time_s=now_s,
        lifts=np.array(lifts),
        pinned_to=np.array([pinned.get(lift, ANY_CRANE) for lift in lifts]),
        release_s=np.maximum(0, [release_s[lift] - now_s for lift in lifts]),
        ready=Ready(
            armg_s=_times_s(free.armgs, now_s),
            rack_s=np.sort(racks_s),
            agv_s=_times_s(free.agvs, now_s),
            portal_s=np.array([_back_s(forecast, one, is_main=False) - now_s for one in free.portals]),
            main_s=np.array([_back_s(forecast, one, is_main=True) - now_s for one in free.mains]),
            slot_s=np.array(slots),
        ),
        agv_places=[one.place for one in free.agvs],
        cranes_x_m=list(queues.rails.x_m),
        stock=_stock_left(layout, diggings),
    )
    return snapshot, np.argsort(racks_s, kind="stable").tolist()


def _times_s(free: Sequence[Free], now_s: float) -> np.ndarray:
    return np.array([one.time_s - now_s for one in free])


def _back_s(forecast: Forecast, free: Free, is_main: bool) -> float:
    """After a load that nothing follows yet, a trolley goes back for another."""
    if (last := free.last) is None or last.move is not Move.LOAD:
        return free.time_s
    wait = (main_step(last), last.usual.main_return_s) if is_main else (portal_step(last), last.usual.portal_return_s)
    return forecast.after_s([(last, *wait)], free.time_s)


def _stock_left(layout: Layout, diggings: Sequence[Digging]) -> Stock:
    """Where no load is buried, no box leaves its first place but for its lift, so a planner has no need to know."""
    stock = layout.cargo.stock
    if not layout.cargo.has_buried_loads:
        return stock
    boxes, blocks = stock.boxes.copy(), [block.name for block in layout.terminal.blocks]
    for digging in diggings:
        digging.plan_for_queue().write_into(boxes)
    return Stock(boxes, tuple(stock.name(box, blocks) for box in range(len(boxes))))
