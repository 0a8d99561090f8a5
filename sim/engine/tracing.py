"""Turns what the agents wrote down into the tables of a trace."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from agents.records import CUSTODY, KEYFRAME, NOBODY, NOT_CLEARED, STATE, YARD_MOVE, Activity, State, Unit
from agents.state.actor import Actor
from agents.state.custody import CustodyBook
from agents.state.outages import Delay
from agents.state.tasks import Task
from agents.state.yard import BlockYard
from layouts.base.columns import table_of
from layouts.cargo.moves import Move
from optimiser.model.schedule import numbered
from optimiser.model.time_names import LIFT_TIMES, LOAD_TIMES, with_load_names
from optimiser.model.timing import Times
from optimiser.planning import WorkPlan
from sim.trace.replay import Floats, Replay
from sim.trace.run import TIMES, Run, Table

LogRow = tuple[float, int, int, int, int, int]

_LOG_COLUMNS = ("start_s", "state", "task", "box", "cause", "clearing")
ROWS_AT_ONCE = 100_000
INSTANT_S = 1e-9
"""A state that lasts no longer than this is the rounding between two events of one instant."""


def state_table(actors: Sequence[Actor], end_s: float) -> Table:
    return np.concatenate([_states(actor, end_s) for actor in actors])


def _states(actor: Actor, end_s: float) -> Table:
    rows = _numbers(_with_breakdowns(actor), 6) if actor.stages else _numbers(actor.log, 5)
    starts = np.minimum(rows[:, 0], end_s)
    lasts = np.diff(starts, append=end_s) > INSTANT_S
    lasts[0] |= not lasts.any()
    rows = rows[lasts]
    rows = rows[np.append(True, (np.diff(rows[:, 1:], axis=0) != 0).any(axis=1))]
    rows[0, 0] = 0
    table = table_of(STATE, len(rows))
    table["unit"], table["end_s"] = actor.unit, np.append(rows[1:, 0], end_s)
    for name, values in zip(_LOG_COLUMNS, rows.T, strict=False):
        table[name] = values
    return table


def _with_breakdowns(actor: Actor) -> list[LogRow]:
    """While a unit is broken, that is its state, whatever it was doing or waiting for."""
    rows: list[LogRow] = []
    stages = [*actor.stages, Delay(np.inf, np.inf, actor.unit, 0.0)]
    for row, (end_s, *_) in zip(actor.log, [*actor.log[1:], (np.inf,)], strict=True):
        time_s, state, activity, box, cause = row
        while time_s < end_s:
            while stages[0].end_s <= time_s:
                stages.pop(0)
            if time_s < (stage := stages[0]).start_s:
                rows.append((time_s, state, activity, box, cause, NOT_CLEARED))
                time_s = stage.start_s
            else:
                beneath = (State.IDLE if cause == actor.unit else state) if stage.pace else NOT_CLEARED
                rows.append((time_s, State.BROKEN, activity, box, actor.unit, beneath))
                time_s = stage.end_s
    return rows


def keyframe_table(actors: Sequence[Actor]) -> Table:
    counts = [len(actor.keyframes) for actor in actors]
    table = table_of(KEYFRAME, sum(counts))
    table["unit"] = np.repeat([actor.unit for actor in actors], counts)
    frames = chain.from_iterable(actor.keyframes for actor in actors)
    table["start_s"], table["x_m"], table["y_m"], table["z_m"] = _numbers(frames, 4).T
    return table[np.append(True, table[1:] != table[:-1])]


def _numbers(rows: Iterable[Iterable[float]], columns: int) -> Floats:
    return np.fromiter(chain.from_iterable(rows), float).reshape(-1, columns)


def time_table(tasks: Sequence[Task]) -> Table:
    """A row for each box."""
    rows = [task for task in tasks for _ in task.boxes]
    is_load = np.array([task.move is Move.LOAD for task in rows])
    names = (*LIFT_TIMES, "cell_s", "at_quay_s", "main_start_s", "rack_s")
    times = dict(
        zip(
            names,
            _numbers(([task.times.get(name, np.nan) for name in names] for task in rows), len(names)).T,
            strict=True,
        )
    )
    return table_of(TIMES, len(rows), **with_load_names(times, is_load))


def planned_table(planned: Times, places: NDArray[np.intp], boxes: Table, start_s: float = 0.0) -> Table:
    """A row for each of the `boxes`, which has its lift at that place in the plan."""
    times = {name: start_s + getattr(planned, name)[places] for name in (*LOAD_TIMES, *LIFT_TIMES, "rack_s")}
    return table_of(TIMES, len(boxes), cell_s=np.where(boxes["move"] == Move.LOAD, times["done_s"], np.nan), **times)


def times_in_plan(plan: WorkPlan | None, lifts: Sequence[str], boxes: Table, now_s: float) -> Table:
    """A row for each of the `boxes`, whose lifts have these names. One that the plan lacks counts as due now."""
    row_of = numbered(plan.schedule.containers) if plan else {}
    table, is_planned = np.full(len(boxes), now_s, TIMES), np.array([name in row_of for name in lifts])
    if plan and is_planned.any():
        places = np.array([row_of[name] for name in lifts if name in row_of])
        table[is_planned] = planned_table(plan.times, places, boxes[is_planned], plan.snapshot.time_s)
    return table


def custody_table(book: CustodyBook) -> Table:
    rows = _numbers(book.rows(), 5)
    return table_of(
        CUSTODY, len(rows), **dict(zip(("box", "holder", "index", "start_s", "end_s"), rows.T, strict=True))
    )


def yard_move_table(yards: Iterable[BlockYard]) -> Table:
    return np.array([move for yard in yards for move in yard.moves()], YARD_MOVE)


def locate_states(run: Run) -> None:
    """Writes into each state where its unit was as it began."""
    replay = Replay(run)
    for first in range(0, len(run.states), ROWS_AT_ONCE):
        states = run.states[first : first + ROWS_AT_ONCE]
        x_m, y_m, start_s, unit = (states[column] for column in ("x_m", "y_m", "start_s", "unit"))
        agvs = unit < len(replay.agvs)
        x_m[agvs], y_m[agvs], *_ = replay.poses(start_s[agvs], unit[agvs])
        x_m[~agvs], y_m[~agvs], _ = replay.spreaders(start_s[~agvs], unit[~agvs])


def describe_stall(units: Sequence[Unit], actors: Sequence[Actor]) -> str:
    """Who waits for whom, when nothing can happen any more."""
    lines = []
    for unit, actor in zip(units, actors, strict=True):
        _, state, activity, _, cause = actor.log[-1]
        if cause != NOBODY:
            lines.append(
                f"{unit.name} {'is blocked by' if state == State.BLOCKED else 'waits for'} {units[cause].name}"
            )
        elif activity != Activity.NONE:
            lines.append(f"{unit.name} was refused its route")
    return "; ".join(lines)
