"""All that one side view shows at one time, read from the trace."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import Activity, Holder, State
from layouts.yard.stock import NO_BOX
from sim.analysis.shown_states import with_digging
from sim.trace.replay import BoxPlace, Indices, Poses, Replay
from sim.viewer.options import Subject
from sim.viewer.side.focus import Bay, SideFocus


class Hoist(NamedTuple):
    """Where the spreader of a trolley or an ARMG is."""

    unit: int
    y_m: float
    z_m: float  # of the underside of the box that it holds or would hold


class SideScene(NamedTuple):
    """One crane at one time, with the bay, the block and the AGVs that are shown with it."""

    time_s: float
    crane: int
    gantry: int  # its unit
    crane_x_m: float
    bay: Bay
    block: int
    row: int  # along which the block is cut, from 1
    main: Hoist
    portal: Hoist
    armg: Hoist
    agvs: list[int]  # the crane's, in the order of their turns
    yard_agvs: list[int]
    poses: Poses  # of every AGV
    holders: NDArray[np.int8]  # of every box
    held: dict[tuple[int, int], list[int]]  # the boxes that are under way here, by their `Holder` and its index
    places: dict[int, BoxPlace]  # of those, and of a selected box
    state_rows: Indices  # of each unit
    states: list[int]  # each a `State`, or DIGGING
    selection: Subject | None
    hanging: int  # the box of the stock that the ARMG holds in a reshuffle, or NO_BOX
    dig: np.void | None  # the yard's move that the ARMG is making, if it digs


def scene_at(replay: Replay, focus: SideFocus, time_s: float, crane: int, selection: Subject | None) -> SideScene:
    run = replay.run
    time_s = min(max(time_s, 0.0), run.makespan_s)
    crane_x_m = replay.spreader(time_s, gantry := int(replay.gantries[crane]))[0]
    block = focus.block(time_s, crane, crane_x_m, selection)
    units = (replay.mains[crane], replay.portals[crane], replay.armgs[block])
    main, portal, armg = (Hoist(unit, *replay.spreader(time_s, unit)[1:]) for unit in map(int, units))
    rows, poses, holders = replay.state_rows(time_s), replay.poses(time_s), replay.holders(time_s)
    is_over, states = time_s >= run.makespan_s and run.stall is None, run.states.take(rows)
    lifts = states["box"][: len(replay.agvs)]
    agvs = [] if is_over else focus.agvs_of(time_s, crane, crane_x_m, poses, lifts)
    yard_agvs = focus.agvs_at(block, poses, lifts)
    held = _held(replay, holders, crane, block, agvs + yard_agvs)
    boxes = [*chain(*held.values()), *([selection.index] if selection and selection.kind == "box" else [])]
    yard, state = replay.yard, states[armg.unit]
    selected, hanging, dig, shown = NO_BOX, NO_BOX, None, states["state"]
    if selection and selection.kind != "unit":
        selected = selection.index if selection.kind == "stock" else int(yard.stock_of[selection.index])
    if state["task"] == Activity.DIG and not is_over:
        hanging = next((int(one["stock"]) for one in yard.hanging(time_s) if one["block"] == block), NO_BOX)
        dig, shown = yard.dig_in(state, time_s), with_digging(shown, states)
    return SideScene(
        time_s,
        crane,
        gantry,
        crane_x_m,
        focus.bay(crane_x_m),
        block,
        focus.row(time_s, block, selected),
        main,
        portal,
        armg,
        agvs,
        yard_agvs,
        poses,
        holders,
        held,
        {box: replay.box_place(box, int(holders[box]), time_s) for box in boxes},
        rows,
        [State.IDLE] * len(rows) if is_over else shown.tolist(),
        selection,
        hanging,
        dig,
    )


def _held(
    replay: Replay, holders: NDArray[np.int8], crane: int, block: int, agvs: list[int]
) -> dict[tuple[int, int], list[int]]:
    """The boxes on a crane, a block's ARMG and racks and some AGVs, and all the hatch covers on the quay."""
    held, moving = defaultdict(list), replay.under_way(holders)
    rows, in_yard, on_agv, on_quay = replay.run.boxes.take(moving), (Holder.ARMG, Holder.RACK), Holder.AGV, Holder.QUAY
    columns = (moving, holders[moving], rows["block"], rows["agv"], rows["quay_crane"])
    for box, holder, its_block, its_agv, its_crane in zip(*[column.tolist() for column in columns], strict=True):
        if holder == on_agv:
            if its_agv in agvs:
                held[holder, its_agv].append(box)
        elif holder in in_yard:
            if its_block == block:
                held[holder, block].append(box)
        elif its_crane == crane or holder == on_quay:
            held[holder, its_crane].append(box)
    return held
