"""A run's tables as pandas frames, with names in place of codes. What a row does not have is missing, not -1."""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agents.records import NOBODY, Activity, Holder, PlanCause, State, YardMoveKind
from layouts.base.errors import InputError, did_you_mean, one_of
from layouts.cargo.moves import Move
from sim.trace.run import FIRST_TWIN, SECOND_TWIN, Run, Table
from sim.trace.yard_tables import PLACE_COLUMNS, STOCK_COLUMNS, YARD_MOVE_COLUMNS, stock_rows, yard_move_rows


def frame_of(run: Run, name: str) -> pd.DataFrame:
    if name not in _FRAMES:
        remedy = did_you_mean(str(name), list(_FRAMES)) or f" Choose {one_of(_FRAMES)}."
        raise InputError(f'A run has no table "{name}".{remedy}')
    return pd.DataFrame(_FRAMES[name](run))


def _boxes(run: Run) -> dict[str, Any]:
    boxes, terminal, rows = run.boxes, run.terminal, np.arange(len(run.boxes))
    other_twin = np.select([boxes["twin"] == FIRST_TWIN, boxes["twin"] == SECOND_TWIN], [rows + 1, rows - 1], NOBODY)
    names = _names(run)
    named = {
        "container": list(run.containers),
        "move": _named(boxes["move"], _words(Move)),
        "block": _named(boxes["block"], [block.name for block in terminal.blocks]),
        "agv": _named(boxes["agv"], terminal.agvs),
        "quay_crane": _named(boxes["quay_crane"], [crane.name for crane in terminal.quay_cranes]),
        "ship": _named(boxes["ship"], [ship.name for ship in terminal.ships]),
        "cell": [f"{code:07}" if code else None for code in boxes["cell"].tolist()],
        "twin": names[other_twin],
        "follows": names[boxes["follows"]],
    }
    rest = {name: column for name, column in _columns(boxes).items() if name not in (*named, "stock")}
    rest["drawn_block"] = _named(boxes["drawn_block"], [block.name for block in terminal.blocks])
    no_block = boxes["block"] == NOBODY
    for name in ("yard_x_m", "yard_y_m", "yard_tier", "platform_slot"):
        rest[name] = pd.Series(rest[name], dtype=float if name.endswith("_m") else "Int64").mask(no_block)
    planned = {f"planned_{name}": column for name, column in _columns(run.planned).items()}
    return named | rest | _columns(run.actual) | planned


def _states(run: Run) -> dict[str, Any]:
    states = run.states
    return _unit_columns(run, states["unit"]) | {
        "start_s": states["start_s"],
        "end_s": states["end_s"],
        "state": _named(states["state"], _words(State)),
        "task": _named(np.where(states["task"] == Activity.NONE, NOBODY, states["task"]), _words(Activity)),
        "container": _names(run)[states["box"]],
        "cause": _named(states["cause"], [unit.machine for unit in run.units]),
        "cause_part": _named(states["cause"], [unit.kind for unit in run.units]),
        "x_m": states["x_m"],
        "y_m": states["y_m"],
        "clearing": _named(states["clearing"], _words(State)),
    }


def _custody(run: Run) -> dict[str, Any]:
    """The rows that only say which of a restow's two moves shows the box are left out."""
    rows, terminal = run.custody[run.custody["holder"] != Holder.OTHER_MOVE], run.terminal
    blocks, cranes = terminal.blocks, [crane.name for crane in terminal.quay_cranes]
    owners = dict.fromkeys((Holder.PORTAL, Holder.PLATFORM, Holder.MAIN), cranes) | {
        Holder.STACK: [block.name for block in blocks],
        Holder.ARMG: [block.armg for block in blocks],
        Holder.AGV: list(terminal.agvs),
        Holder.RACK: [f"{block.name} rack {rack + 1}" for block in blocks for rack in range(terminal.racks)],
    }
    ships = np.array([ship.name for ship in terminal.ships], object)[run.boxes["ship"][rows["box"]]]
    names = np.where(rows["holder"] == Holder.SHIP, ships, np.full(len(rows), None))
    for holder, own in owners.items():
        held = rows["holder"] == holder
        names[held] = np.array(own, object)[rows["index"][held]]
    return {
        "container": _names(run)[rows["box"]],
        "holder": _named(rows["holder"], _words(Holder)).remove_unused_categories(),
        "name": names,
        "start_s": rows["start_s"],
        "end_s": rows["end_s"],
    }


def _decisions(run: Run) -> dict[str, Any]:
    rows, cranes = run.decisions, [crane.name for crane in run.terminal.quay_cranes]
    names = dict.fromkeys(("agv", "planned_agv", "soonest_agv"), run.terminal.agvs) | {
        "kind": ("given", "taken back"),
        "box": run.containers,
        "quay_crane": tuple(cranes),
        "planned_crane": tuple(cranes),
        "cause": tuple(unit.machine for unit in run.units),
    }
    columns = _columns(rows) | {column: _named(rows[column], own) for column, own in names.items()}
    return {"container" if name == "box" else name: column for name, column in columns.items()}


def _plans(run: Run) -> dict[str, Any]:
    rows, machines = run.plans, [unit.machine for unit in run.units]
    columns = _columns(rows) | {
        "cause": _named(rows["cause"], _words(PlanCause)),
        "unit": _named(rows["unit"], machines),
    }
    return {"machine" if name == "unit" else name: column for name, column in columns.items()}


def _stock(run: Run) -> pd.DataFrame:
    kinds = {"container": object, "block": pd.CategoricalDtype([block.name for block in run.terminal.blocks])}
    return pd.DataFrame(stock_rows(run), columns=STOCK_COLUMNS).astype(dict.fromkeys(STOCK_COLUMNS, int) | kinds)


def _yard_moves(run: Run) -> pd.DataFrame:
    blocks = run.terminal.blocks
    names = {"kind": _words(YardMoveKind), "armg": [one.armg for one in blocks], "block": [one.name for one in blocks]}
    kinds: dict[str, Any] = {column: pd.CategoricalDtype(own) for column, own in names.items()}
    kinds |= dict.fromkeys(PLACE_COLUMNS, "Int64") | {"lifted_s": float, "set_s": float}
    return pd.DataFrame(yard_move_rows(run), columns=YARD_MOVE_COLUMNS).astype(kinds)


def _of_agvs(run: Run, rows: Table) -> dict[str, Any]:
    return _columns(rows) | {"agv": _named(rows["agv"], run.terminal.agvs)}


def _keyframes(run: Run) -> dict[str, Any]:
    columns = _columns(run.keyframes)
    return _unit_columns(run, columns.pop("unit")) | columns


def _unit_columns(run: Run, units: NDArray[Any]) -> dict[str, Any]:
    return {
        "machine": _named(units, [unit.machine for unit in run.units]),
        "part": _named(units, [unit.kind for unit in run.units]),
    }


def _columns(rows: Table) -> dict[str, Any]:
    return {name: rows[name] for name in rows.dtype.names or ()}


def _names(run: Run) -> NDArray[np.object_]:
    """The boxes' names, and None at -1."""
    return np.array([*run.containers, None], object)


def _words(codes: Iterable[IntEnum]) -> list[str]:
    return [code.name.lower() for code in codes]


def _named(indices: NDArray[Any], names: Sequence[str]) -> pd.Categorical:
    """The categories keep the terminal's order, so that AGV2 sorts before AGV10."""
    codes = {name: code for code, name in enumerate(dict.fromkeys(names))}
    return pd.Categorical.from_codes(np.array([*(codes[name] for name in names), NOBODY])[indices], list(codes))


_FRAMES: dict[str, Callable[[Run], dict[str, Any] | pd.DataFrame]] = {
    "boxes": _boxes,
    "states": _states,
    "custody": _custody,
    "motion": lambda run: _of_agvs(run, run.motion),
    "claims": lambda run: _of_agvs(run, run.claims),
    "keyframes": _keyframes,
    "decisions": _decisions,
    "plans": _plans,
    "stock": _stock,
    "yard_moves": _yard_moves,
}
