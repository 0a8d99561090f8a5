"""Checks that a run from a file is whole, so that nothing that reads it can crash or hang.

Whether what happened in it could really happen is the audit's question.
"""

from collections.abc import Iterable, Iterator
from dataclasses import astuple
from typing import Any

import numpy as np

from agents.records import (
    GIVEN,
    NOBODY,
    NOT_CLEARED,
    TAKEN_BACK,
    Activity,
    Holder,
    PlanCause,
    State,
    Unit,
    YardMoveKind,
)
from layouts.base.columns import defaults_of
from layouts.base.limits import MAX_AGVS, MAX_CONTAINERS
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M, Terminal
from optimiser.model.time_names import LIFT_TIMES, LOAD_TIMES
from sim.trace.run import FIRST_TWIN, SECOND_TWIN, SINGLE, TIMES, Run, Table

LONGEST_S = 1e11
FURTHEST_M = 30_000
MOST_TIERS = 100
ROUNDING = 1e-3


class DamageError(Exception):
    """What is wrong with a saved run, as a clause."""


def check_run(run: Run) -> None:
    _check_terminal(run.terminal)
    _check_header(run)
    _check_cargo(run)
    _check_yard(run)
    _check_records(run)


def _within(what: str, values: Any, least: float, most: float) -> None:
    values = np.asarray(values)
    outside = ~((values >= least) & (values <= most))
    if outside.any():
        raise DamageError(f"{what} is {str(values[outside][0])[:30]}, outside {least:g} to {most:g}")


def _columns(name: str, table: Table, **ranges: tuple[float, float]) -> None:
    """Checks the columns that are named against their ranges, and other times and lengths against their unit's.

    A column's default is always allowed, so it may be NaN or -1, for what an earlier version did not record.
    """
    defaults = defaults_of(table.dtype)
    for column in table.dtype.names or ():
        usual = {"s": (0, LONGEST_S), "m": (-FURTHEST_M, FURTHEST_M)}.get(column.split("_")[-1], (-1e18, 1e18))
        values = table[column]
        if column in defaults and not callable(default := defaults[column]):
            values = values[~np.isclose(values, default, rtol=0, atol=0, equal_nan=True)]
        _within(f"{name}.{column}", values, *ranges.get(column, usual))


def _numbers(value: Iterable[Any]) -> Iterator[float]:
    for part in value:
        if isinstance(part, tuple):
            yield from _numbers(part)
        elif not isinstance(part, str):
            yield part


def _check_terminal(terminal: Terminal) -> None:
    most = {"ships": 30, "quay_cranes": 100, "lanes": 36, "slots": 1000, "blocks": 200, "agvs": MAX_AGVS}
    for parts, count in most.items():
        _within(f"the count of {parts}", len(getattr(terminal, parts)), 1, count)
    _within("a size or position in the terminal", list(_numbers(astuple(terminal))), -FURTHEST_M, FURTHEST_M)
    _within("the quay's length", terminal.quay_length_m, 1, 5000)
    _within("a pitch", [terminal.lane_pitch_m, terminal.slot_pitch_m], 1, 100)
    _within("a figure of the AGVs", astuple(terminal.vehicle), 0.01, 30)
    for kind in ("work", "pass", "highway"):
        _within(f"the count of {kind} lanes", len(terminal.lanes_of(kind)), 1, 12)
    for ship in terminal.ships:
        _within("a ship's length or beam", [ship.length_m, ship.beam_m], 1, 5000)
        _within("a ship's count of bays or rows", [len(ship.bays_x_m), ship.rows], 1, 300)
        _within("a ship's count of tiers", [ship.hold_tiers, ship.deck_tiers], 0, MOST_TIERS)
        if len(ship.bay_numbers) != len(ship.bays_x_m):
            raise DamageError("a ship has not one number for each bay")
    if len({len(crane.platform_y_m) for crane in terminal.quay_cranes}) > 1:
        raise DamageError("its quay cranes differ in their count of platform slots")
    for crane in terminal.quay_cranes:
        _within("a quay crane's size or speed", [crane.width_m, crane.outreach_m, crane.gantry_m_s], 0.01, 1000)
        _within("the count of platform slots", len(crane.platform_y_m), 1, 6)
    for block in terminal.blocks:
        _within("a block's size", [block.bays, block.rows, block.tiers, len(block.handover_x_m), block.gauge_m], 1, 100)
    _within("the count of corners of a closed area", [len(area.corners_m) for area in terminal.closed_areas], 3, 200)


def _check_header(run: Run) -> None:
    terminal, plan = run.terminal, run.plan
    times_s = [run.makespan_s, run.wall_s, plan.makespan_s, plan.lower_bound_s, plan.solve_time_s]
    _within("a makespan, bound or wall time", times_s, 0, LONGEST_S)
    _within("the count of evaluations", plan.evaluations, 0, 1e18)
    agvs = [Unit(name, "agv", index) for index, name in enumerate(terminal.agvs)]
    armgs = [Unit(block.armg, "armg", index) for index, block in enumerate(terminal.blocks)]
    cranes = [
        Unit(crane.name, kind, index)
        for index, crane in enumerate(terminal.quay_cranes)
        for kind in ("portal", "main", "gantry")
    ]
    if list(run.units) != [*agvs, *armgs, *cranes]:
        raise DamageError("its units are not the machines of its terminal")
    _within("the count of groups", len(run.groups), 1, 200)
    for group in run.groups:
        for parts in ("quay_cranes", "blocks", "agvs", "slots"):
            _within(f"an index into {parts} in a group", getattr(group, parts), 0, len(getattr(terminal, parts)) - 1)
    _within("a loop's group", [loop.group for loop in run.loops], 0, len(run.groups) - 1)
    for line in (*run.dividers, *(loop.points_m for loop in run.loops)):
        _within("the count of points of a divider or loop", len(line), 2, 1e6)
        _within("a point of a divider or loop", line, -FURTHEST_M, FURTHEST_M)


def _check_cargo(run: Run) -> None:
    terminal, count = run.terminal, len(run.containers)
    _within("the count of boxes", count, 1, 2 * MAX_CONTAINERS)  # The limit counts twins as one lift.
    if not len(run.boxes) == len(run.planned) == len(run.actual) == count:
        raise DamageError(f"it names {count} boxes, and a table of boxes or times has another length")
    ships, tiers = (0, len(terminal.ships) - 1), (0, 2 * MOST_TIERS)
    _columns(
        "boxes",
        run.boxes,
        move=(0, max(Move)),
        twin=(SINGLE, SECOND_TWIN),
        follows=(0, count - 1),
        block=(-1, len(terminal.blocks) - 1),
        drawn_block=(0, len(terminal.blocks) - 1),
        agv=(-1, len(terminal.agvs) - 1),
        quay_crane=(0, len(terminal.quay_cranes) - 1),
        yard_tier=tiers,
        platform_slot=(0, len(terminal.quay_cranes[0].platform_y_m) - 1),
        ship=ships,
        ship_tier=tiers,
    )
    _columns("aboard", run.aboard, ship=ships, tier=tiers)
    _columns("voids", run.voids, ship=ships, tier=tiers)
    if not np.isin(np.r_[run.boxes["length_ft"], run.aboard["length_ft"]], list(BOX_LENGTH_M)).all():
        raise DamageError("a box is neither 20, 40 nor 45 ft long")
    _check_moves(run)
    if not len(run.handling) == len(run.varied_handling) in (0, count):
        raise DamageError(f"it names {count} boxes, and a table of handling times has another length")
    _columns("handling", run.handling)
    _columns("varied_handling", run.varied_handling)
    shapes = {(len(terminal.blocks), block.bays, block.rows) for block in terminal.blocks}
    if shapes != {run.stacks.shape}:
        raise DamageError("its stacks are not the size of its blocks")
    _within("the height of a stack", run.stacks, 0, MOST_TIERS)


def _check_moves(run: Run) -> None:
    move, twin = run.boxes["move"], run.boxes["twin"]
    if (np.minimum(run.boxes["block"], run.boxes["agv"]) < 0)[move != Move.HATCH].any():
        raise DamageError("a box has no block or no AGV")
    if ((np.r_[SINGLE, twin] == FIRST_TWIN) != (np.r_[twin, SINGLE] == SECOND_TWIN)).any():
        raise DamageError("a twin is not beside its partner")
    for name, table in (("planned", run.planned), ("actual", run.actual)):
        for column in TIMES.names or ():
            times_s, needed = table[column], np.zeros(len(move), np.bool_)
            if name == "planned" or run.stall is None:
                needed = (column == "done_s") | (column in LOAD_TIMES) & (move == Move.LOAD)
                needed |= (column in LIFT_TIMES) & (move == Move.DISCHARGE)
            _within(f"{name}.{column}", times_s[needed | ~np.isnan(times_s)], 0, LONGEST_S)


def _check_yard(run: Run) -> None:
    stock, moves, shape = run.stock, run.yard_moves, run.terminal.blocks[0]
    blocks, most = (
        (0, len(run.terminal.blocks) - 1),
        {"bay": 4 * shape.bays - 1, "row": shape.rows, "tier": shape.tiers},
    )
    _columns("stock", stock, block=blocks, **{part: (1, last) for part, last in most.items()})
    if not np.isin(stock["length_ft"], list(BOX_LENGTH_M)).all():
        raise DamageError("a box of the stock is neither 20, 40 nor 45 ft long")
    _within("the count of the stock's names", len(run.stock_names), 0, len(stock))
    _within("boxes.stock", run.boxes["stock"][run.boxes["move"] != Move.HATCH], -(not len(stock)), len(stock) - 1)
    _columns(
        "yard_moves",
        moves,
        stock=(0, len(stock) - 1),
        box=(0, len(run.boxes) - 1),
        kind=(0, max(YardMoveKind)),
        block=blocks,
        set_s=(0, np.inf),
        **{f"{end}_{part}": (0, last) for end in ("from", "to") for part, last in most.items()},
    )
    _within("the length of a move in the yard", moves["set_s"] - moves["lifted_s"], 0, np.inf)
    on_racks = run.custody["index"][run.custody["holder"] == Holder.RACK]
    _within("the rack of a row of custody", on_racks, 0, len(run.terminal.blocks) * run.terminal.racks - 1)


def _check_records(run: Run) -> None:
    terminal, agvs, units, boxes = run.terminal, len(run.terminal.agvs), len(run.units), len(run.boxes)
    odometer, rates = (-ROUNDING, 1e12), (-100, 100)
    _columns(
        "states",
        run.states,
        unit=(0, units - 1),
        state=(0, max(State)),
        clearing=(NOT_CLEARED, State.BLOCKED),
        task=(0, max(Activity)),
        box=(NOBODY, boxes - 1),
        cause=(NOBODY, units - 1),
        end_s=(0, run.makespan_s + ROUNDING),
    )
    _columns(
        "motion",
        run.motion,
        agv=(0, agvs - 1),
        odometer_m=odometer,
        course_rad=(-1e9, 1e9),
        curvature_per_m=rates,
        speed_m_s=(-ROUNDING, 100),
        acceleration_m_s2=rates,
    )
    _columns("claims", run.claims, agv=(0, agvs - 1), odometer_m=odometer)
    _columns("keyframes", run.keyframes, unit=(agvs, units - 1))
    _columns("custody", run.custody, box=(0, boxes - 1), holder=(0, max(Holder)), end_s=(0, np.inf))
    cranes, signed = (0, len(terminal.quay_cranes) - 1), (-LONGEST_S, LONGEST_S)
    _columns(
        "decisions",
        run.decisions,
        kind=(GIVEN, TAKEN_BACK),
        box=(0, boxes - 1),
        agv=(0, agvs - 1),
        quay_crane=cranes,
        cause=(NOBODY, units - 1),
        planned_agv=(0, agvs - 1),
        planned_crane=cranes,
        soonest_agv=(NOBODY, agvs - 1),
        due_in_s=signed,
    )
    _columns("plans", run.plans, cause=(0, max(PlanCause)), unit=(NOBODY, units - 1), late_s=signed)
    fleets = [len(terminal.blocks)] * 2 + [agvs] + [len(terminal.quay_cranes)] * 3
    machine = run.custody[run.custody["holder"] < Holder.SHIP]
    if ((machine["index"] < 0) | (machine["index"] >= np.array(fleets)[machine["holder"]])).any():
        raise DamageError("custody.index names a machine that is not there")
    for name, owner, owners in (
        ("states", "unit", units),
        ("motion", "agv", agvs),
        ("claims", "agv", agvs),
        ("keyframes", "unit", units - agvs),
        ("custody", "box", boxes),
    ):
        _check_order(name, getattr(run, name), owner, owners)
    _within("the length of a row of states", run.states["end_s"] - run.states["start_s"], 0, LONGEST_S)
    _check_reach(run)


def _check_order(name: str, table: Table, owner: str, owners: int) -> None:
    whose, start_s = table[owner], table["start_s"]
    is_first = np.ones(len(table), bool)
    is_first[1:] = whose[1:] != whose[:-1]
    if (whose[1:] < whose[:-1]).any() or ((start_s[1:] < start_s[:-1]) & ~is_first[1:]).any():
        raise DamageError(f"{name} is not in order of {owner} and time")
    if np.count_nonzero(is_first) != owners or start_s[is_first].any():
        raise DamageError(f"{name} lacks a row at time 0 for some {owner}")


def _check_reach(run: Run) -> None:
    """Rows that are each in range could still carry an AGV out of the world, if they last long enough.

    It takes one AGV at a time, since the whole table may be hundreds of megabytes.
    """
    agv = run.motion["agv"]
    for motion in np.split(run.motion, np.flatnonzero(agv[1:] != agv[:-1]) + 1):
        _within("a step of an odometer", np.diff(motion["odometer_m"]), -ROUNDING, FURTHEST_M)
        span_s = np.maximum(np.diff(motion["start_s"], append=run.makespan_s), 0)
        reach_m = (motion["speed_m_s"] + np.abs(motion["acceleration_m_s2"]) * span_s / 2) * span_s
        _within("the length of a row of motion", reach_m, -1, FURTHEST_M)
