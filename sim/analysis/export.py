"""A run as CSV files, for other tools."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple
from math import floor, inf, isnan
from pathlib import Path

import numpy as np

from agents.records import NOBODY, Activity, Holder, State
from layouts.base.errors import InputError
from layouts.base.files import FilePath, check_writable
from layouts.cargo.moves import Move
from layouts.formats.tables.writing import write_table
from optimiser.model.time_names import LOAD_TIMES
from sim.analysis.calls import CALL_COLUMNS, port_calls
from sim.analysis.conflicts import conflicts
from sim.analysis.dispatch_tables import DECISION_COLUMNS, PLAN_COLUMNS, decision_rows, plan_rows, schedule_table
from sim.trace.replay import Floats, Indices, Replay
from sim.trace.run import SECOND_TWIN, Run, Table
from sim.trace.yard_tables import STOCK_COLUMNS, YARD_MOVE_COLUMNS, stock_rows, yard_move_rows
from sim.words import box_name

LEAST_STEP_S = 0.001
MOST_POSES = 50_000_000  # some 2 GB of text
POSES_AT_ONCE = 50_000
POSE_COLUMNS = ("time_s", "agv", "x_m", "y_m", "heading_deg", "speed_m_s", "state")
ARMG_POSE_COLUMNS = ("time_s", "armg", "block", "y_m", "x_m", "z_m")
BOX_COLUMNS = ("container", "block", "agv", "quay_crane", *LOAD_TIMES, *(f"planned_{time}" for time in LOAD_TIMES))
_MOVE_TIMES = (
    *("yard_start_s", "yard_end_s", "quay_start_s", "quay_end_s"),
    *("on_platform_s", "off_platform_s", "cell_s", "done_s"),
)
_MOVE_NAMES = ("container", "move", "lift", "block", "agv", "quay_crane", "cell")
WAIT_COLUMNS = (
    *("machine", "kind", "start_s", "end_s", "cause", "x_m", "y_m", "part", "cause_part", "task", "container"),
    *("conflict", "conflict_x_m", "conflict_y_m"),
)
STATE_NAMES = [state.name.lower() for state in State]
# Not every earlier export has these, so a file of such a name may be the user's own.
_LATER_FILES = {
    "calls.csv": CALL_COLUMNS,
    "stock.csv": STOCK_COLUMNS,
    "yard_moves.csv": YARD_MOVE_COLUMNS,
    "armg_poses.csv": ARMG_POSE_COLUMNS,
}

CsvRows = Iterator[tuple[str | float | None, ...]]


def export(
    run: Run, folder: FilePath, step_s: float = 0.5, progress: Callable[[float], object] | None = None
) -> list[Path]:
    """Writes the run's tables, and gives their paths.

    It replaces the files of an earlier export, and no others. `progress` is told the share done.
    """
    steps = _count_steps(run, step_s)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        reason = "a file has that name" if isinstance(error, FileExistsError) else getattr(error, "strerror", error)
        raise InputError(f"The folder {folder} cannot be made ({reason}). Choose another.") from None
    move_times = (*_MOVE_TIMES, *["rack_s"] * bool(run.terminal.racks))
    tables = {
        Path(folder, "poses.csv"): (POSE_COLUMNS, _poses(run, steps, step_s, progress)),
        Path(folder, "containers.csv"): (BOX_COLUMNS, box_rows(run)),
        Path(folder, "waits.csv"): (WAIT_COLUMNS, _waits(run)),
        Path(folder, "moves.csv"): ((*_MOVE_NAMES, *move_times, "ship"), _move_rows(run, move_times)),
        Path(folder, "calls.csv"): (CALL_COLUMNS, map(astuple, port_calls(run))),
        Path(folder, "schedule.csv"): schedule_table(run),
        Path(folder, "decisions.csv"): (DECISION_COLUMNS, decision_rows(run)),
        Path(folder, "plans.csv"): (PLAN_COLUMNS, plan_rows(run)),
        Path(folder, "stock.csv"): (STOCK_COLUMNS, stock_rows(run)),
        Path(folder, "yard_moves.csv"): (YARD_MOVE_COLUMNS, yard_move_rows(run)),
        Path(folder, "armg_poses.csv"): (ARMG_POSE_COLUMNS, _armg_poses(run, steps, step_s, progress)),
    }
    _check_targets(Path(folder), list(tables))
    for path, (header, rows) in tables.items():  # poses.csv is first, so an export that is cut short is still known.
        write_table(path, header, rows)
    return list(tables)


def _check_targets(folder: Path, paths: list[Path]) -> None:
    taken = [path for path in paths if os.path.lexists(path)]
    if taken and not _has_columns(folder / "poses.csv", POSE_COLUMNS):
        raise InputError(
            f"{taken[0]} is there already, and would be lost: {folder} is no earlier export, as it has no poses.csv "
            "that quaysim wrote. Choose another folder, or move that file."
        )
    for path in taken:
        check_writable(path)
        if path.name in _LATER_FILES and not _has_columns(path, _LATER_FILES[path.name]):
            raise InputError(
                f"{path} is there already, and would be lost: it does not have the columns of an export. "
                "Choose another folder, or move that file."
            )


def _has_columns(path: Path, columns: Sequence[str]) -> bool:
    if os.path.isfile(path):
        with suppress(OSError), open(path, encoding="utf-8-sig", errors="replace") as file:
            return file.readline(1000).rstrip().split(",")[: len(columns)] == list(columns)
    return False


def _count_steps(run: Run, step_s: float) -> int:
    if not LEAST_STEP_S <= step_s < inf:
        raise InputError(f"--step is {step_s:g}. Give a number of seconds, {LEAST_STEP_S:g} or more, such as 0.5.")
    steps = floor(run.makespan_s / step_s + 1e-9) + 1
    if (poses := steps * max(len(run.terminal.agvs), len(run.terminal.blocks))) > MOST_POSES:
        raise InputError(
            f"--step {step_s:g} would write {poses:,} poses, past the limit of {MOST_POSES:,}. "
            f"Give --step {step_s * poses / MOST_POSES * 1.1:.2g} or more."
        )
    return steps


def _batches_s(steps: int, step_s: float, machines: int) -> Iterator[tuple[Floats, float]]:
    """The steps' times as columns, each with the share of the steps that is done after it."""
    batch = max(1, POSES_AT_ONCE // machines)
    for first in range(0, steps, batch):
        last = min(first + batch, steps)
        yield np.asarray(np.arange(first, last)[:, None] * step_s, float), last / steps


def _agvs_share(run: Run) -> float:
    """Of all the poses."""
    return len(run.terminal.agvs) / (len(run.terminal.agvs) + len(run.terminal.blocks))


def _poses(run: Run, steps: int, step_s: float, progress: Callable[[float], object] | None) -> CsvRows:
    replay, names = Replay(run), run.terminal.agvs
    for times_s, done in _batches_s(steps, step_s, len(names)):
        poses = replay.poses(times_s)
        heading_deg = np.round(np.degrees(poses.heading_rad), 3) % 360
        states = run.states["state"][replay.state_rows(times_s, replay.agvs)]
        yield from zip(
            np.repeat(times_s.round(6), len(names)).tolist(),
            names * len(times_s),
            *((axis.round(3) + 0.0).ravel().tolist() for axis in (poses.x_m, poses.y_m, heading_deg, poses.speed_m_s)),
            [STATE_NAMES[state] for state in states.ravel().tolist()],
            strict=True,
        )
        if progress:
            progress(done * _agvs_share(run))


def _armg_poses(run: Run, steps: int, step_s: float, progress: Callable[[float], object] | None) -> CsvRows:
    replay, blocks = Replay(run), run.terminal.blocks
    for times_s, done in _batches_s(steps, step_s, len(blocks)):
        x_m, y_m, z_m = replay.spreaders(times_s, replay.armgs)
        yield from zip(
            np.repeat(times_s.round(6), len(blocks)).tolist(),
            [block.armg for block in blocks] * len(times_s),
            [block.name for block in blocks] * len(times_s),
            *((axis.astype(float).round(3) + 0.0).ravel().tolist() for axis in (y_m, x_m, z_m)),
            strict=True,
        )
        if progress:
            progress(1 - (1 - done) * (1 - _agvs_share(run)))


def box_rows(run: Run) -> CsvRows:
    """The loads, under `BOX_COLUMNS`, in the order of work."""
    loads = np.flatnonzero(run.boxes["move"] == Move.LOAD)
    actual, planned = (table[list(LOAD_TIMES)][loads].tolist() for table in (run.actual, run.planned))
    for box, machines, actual_s, planned_s in zip(loads.tolist(), _machines(run, loads), actual, planned, strict=True):
        yield box_name(run, box), *machines, *_rounded((*actual_s, *planned_s))


def _move_rows(run: Run, time_names: Sequence[str]) -> CsvRows:
    """Every move of a box, in the order of the main trolleys. Hatch covers are left out."""
    boxes = np.flatnonzero(run.boxes["move"] != Move.HATCH)
    lifts, times = np.cumsum(run.boxes["twin"] != SECOND_TWIN).tolist(), _move_times(run)[list(time_names)][boxes]
    rows = zip(
        boxes.tolist(),
        run.boxes[["move", "cell", "ship"]][boxes].tolist(),
        _machines(run, boxes),
        times.tolist(),
        strict=True,
    )
    for box, (move, cell, ship), machines, times_s in rows:
        cell_code = f"{cell:07}" if cell else None
        names = box_name(run, box), Move(move).name.lower(), lifts[box], *machines, cell_code
        yield *names, *_rounded(times_s), run.terminal.ships[ship].name


def _move_times(run: Run) -> Table:
    """The first release did not save when a drop began, or when a portal trolley had its box. Its trace tells."""
    times, states, custody = run.actual.copy(), run.states, run.custody
    if np.isnan(times["yard_start_s"]).all() and not len(run.handling):
        is_armg = np.array([unit.kind == "armg" for unit in run.units])[states["unit"]]
        drops = states[is_armg & (states["task"] == Activity.PUT) & (states["state"] == State.WORKING)]
        times["yard_start_s"] = times["yard_end_s"]  # A drop of 0 s has no state.
        np.fmin.at(times["yard_start_s"], drops["box"], drops["start_s"])
        lifted = custody[custody["holder"] == Holder.PORTAL]
        times["quay_end_s"][lifted["box"]] = lifted["start_s"]
    return times


def _machines(run: Run, boxes: Indices) -> list[tuple[str, str, str]]:
    terminal = run.terminal
    return [
        (terminal.blocks[block].name, terminal.agvs[agv], terminal.quay_cranes[crane].name)
        for block, agv, crane in run.boxes[["block", "agv", "quay_crane"]][boxes].tolist()
    ]


def _rounded(times_s: Iterable[float]) -> list[float | None]:
    return [None if isnan(time_s) else round(time_s, 6) for time_s in times_s]


def _waits(run: Run) -> CsvRows:
    rows = np.flatnonzero(np.isin(run.states["state"], (State.WAITING, State.BLOCKED, State.BROKEN)))
    rows, contested = rows[np.argsort(run.states["start_s"][rows], stable=True)], conflicts(run)
    for row, wait in zip(rows.tolist(), run.states[rows].tolist(), strict=True):
        (unit, start_s, end_s, state, task, box, cause, x_m, y_m, _), met = wait, contested.get(row)
        held, holder = run.units[unit], None if cause == NOBODY else run.units[cause]
        yield (
            *(held.machine, STATE_NAMES[state], round(start_s, 6), round(end_s, 6), holder and holder.machine),
            *(round(x_m, 3), round(y_m, 3), held.kind, holder and holder.kind, Activity(task).name.lower()),
            None if box == NOBODY else run.containers[box],
            *((met.kind.value, round(met.x_m, 3), round(met.y_m, 3)) if met else (None, None, None)),
        )
