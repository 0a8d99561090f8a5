"""What was carried out as a schedule, and a dispatcher's decisions and plans, as the rows of CSV files."""

from collections.abc import Iterator

import numpy as np

from agents.records import DECISION, GIVEN, NOBODY, PLAN, PlanCause
from layouts.cargo.moves import Move
from optimiser.formats.schedule_files import Columns, with_reshuffle_rows
from optimiser.model.schedule import ORDERS
from sim.trace.run import Run

_FIGURES = (DECISION.names or ())[(DECISION.names or ()).index("choices") :]
DECISION_COLUMNS = (
    *("time_s", "decision", "container", "agv", "quay_crane", "cause", "planned_agv", "planned_crane"),
    *_FIGURES,
)
PLAN_COLUMNS = tuple("machine" if name == "unit" else name for name in PLAN.names or ())

Cells = tuple[str | float | None, ...]


def schedule_table(run: Run) -> tuple[tuple[str, ...], Iterator[Cells]]:
    """The header and the rows of `run.schedule`, as `--schedule` reads them. It needs none of the run's input files."""
    schedule, moves = run.schedule, [Move(move) for move in run.boxes["move"][np.unique(run.lifts)]]
    columns: Columns = {
        "container": schedule.containers,
        "agv": schedule.agvs,
        "quay_crane": schedule.quay_cranes,
    }
    is_plain = schedule.has_one_order and moves == [Move.LOAD] * len(run.boxes)  # The columns would say nothing.
    if not is_plain:
        columns["move"] = tuple(move.name.lower() for move in moves)
        for name in ORDERS:
            turns = zip(getattr(schedule, name) or range(1, len(moves) + 1), moves, strict=True)
            columns[name] = tuple("" if move is Move.HATCH else turn for turn, move in turns)
    columns = with_reshuffle_rows(columns, schedule)
    return tuple(columns), zip(*columns.values(), strict=True)


def decision_rows(run: Run) -> Iterator[Cells]:
    """Under `DECISION_COLUMNS`. A lift that is taken back has a cause and no figures."""
    agvs, cranes = run.terminal.agvs, [crane.name for crane in run.terminal.quay_cranes]
    for values in run.decisions.tolist():
        one = dict(zip(DECISION.names or (), values, strict=True))
        is_given = one["kind"] == GIVEN
        figures = {name: round(one[name], 3) for name in _FIGURES} | {"soonest_agv": agvs[one["soonest_agv"]]}
        yield (
            *(round(one["time_s"], 6), "given" if is_given else "taken back", run.containers[one["box"]]),
            *(agvs[one["agv"]], cranes[one["quay_crane"]]),
            None if one["cause"] == NOBODY else run.units[one["cause"]].machine,
            *(agvs[one["planned_agv"]], cranes[one["planned_crane"]]),
            *(figure if is_given else None for figure in figures.values()),
        )


def plan_rows(run: Run) -> Iterator[Cells]:
    """Under `PLAN_COLUMNS`."""
    for time_s, cause, unit, late_s, *counts, end_s in run.plans.tolist():
        machine = None if unit == NOBODY else run.units[unit].machine
        yield round(time_s, 6), PlanCause(cause).name.lower(), machine, round(late_s, 3), *counts, round(end_s, 3)
