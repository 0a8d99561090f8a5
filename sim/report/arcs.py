"""The arcs of a space-time diagram: what each machine did between the stations, from the stack to the ship or back."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from agents.records import Activity, State, state_beneath
from layouts.cargo.moves import NO_LIFT, Move
from sim.trace.replay import Floats, Replay
from sim.trace.run import Run, Table

STATIONS = ("stack", "yard handover", "quay handover", "platform", "ship")
KINDS = ("move", "wait", "pick", "put", "recover", "dig")
# Each kind of unit works between this station and the next. It takes a load up, and a discharge down.
LANDWARD = {"armg": 0, "agv": 1, "portal": 2, "main": 3}
SHIP = 4
BUFFER = 1.5  # where an AGV starts and parks, between the yard and the quay
COVERS = 3.5  # where hatch covers lie while they are off, between the platform and the ship
_KIND_OF = {Activity.PICK: "pick", Activity.PUT: "put", Activity.RECOVER: "recover"}


@dataclass(frozen=True, slots=True)
class Arc:
    """One line of the diagram: what a machine did, from one time and station to another.

    Stations count from 0 at the stack. An AGV that stops on its way lies between two, by the distance that it has
    driven.
    """

    unit: int
    layer: str
    kind: str
    box: int
    start_s: float
    end_s: float
    start_station: float
    end_station: float
    loaded: bool = False  # it is part of a trip with the box


def arcs_of(run: Run, boxes: Sequence[int]) -> list[Arc]:
    """Every arc of some boxes' lifts, and those of their cranes' gantries for as long as the cranes have them."""
    states, replay, found = run.states, Replay(run), list[Arc]()
    lifts = np.unique(run.lifts[list(boxes)])
    rows = np.flatnonzero(np.isin(states["box"], lifts) & (states["state"] != State.IDLE))
    # The last item tells rows that touch from those with another box's work between them.
    legs = zip(
        *(states[column][rows].tolist() for column in ("unit", "box", "task")), rows - np.arange(len(rows)), strict=True
    )
    for (unit, box, task, _), leg in groupby(zip(legs, rows.tolist(), strict=True), key=lambda pair: pair[0]):
        part = run.units[unit]
        lost_the_lift = part.kind in ("portal", "main") and part.index != run.boxes["quay_crane"][box]
        if part.kind != "gantry" and task not in (Activity.NONE, Activity.PARK) and not lost_the_lift:
            found += _leg_arcs(replay, [row for _, row in leg])
    for crane in np.unique(run.boxes["quay_crane"][lifts]):
        found += _gantry_arcs(replay, crane, lifts[run.boxes["quay_crane"][lifts] == crane].tolist())
    return found


def _leg_arcs(replay: Replay, leg: list[int]) -> list[Arc]:
    """The arcs of some rows of `run.states` that have one unit, one box and one task."""
    run, rows = replay.run, replay.run.states[leg]
    unit, box, task = int(rows["unit"][0]), int(rows["box"][0]), Activity(rows["task"][0])
    layer, times_s = run.units[unit].kind, np.r_[rows["start_s"], rows["end_s"][-1]]
    if task == Activity.DIG:
        return _digging_arcs(replay, rows)
    if layer == "armg":
        # It may put a load back in its stack, so only its place tells which way it goes.
        y_m = replay.spreaders(times_s[[0, -1]], [unit, unit])[1]
        origin, goal = np.where(y_m > run.terminal.blocks[run.units[unit].index].stacks_y_m, 0.0, 1.0).tolist()
    elif layer == "agv" and len(run.decisions):
        origin, goal = _agv_stations(replay, unit, times_s[[0, -1]])
    else:
        goal = _station_after(run, leg[0])
        origin = _station_before(run, leg[0]) if task in (Activity.RETURN, Activity.CARRY) else goal
    if layer == "agv":
        done = replay.poses(times_s, unit).odometer_m
    else:
        done = np.r_[0, np.cumsum(np.diff(times_s) * _is_busy(rows))]
    done = done - done[0]
    kinds = [_KIND_OF.get(task, "move") if is_busy else "wait" for is_busy in _is_busy(rows)]
    if done[-1] <= 0:
        # An AGV's rows follow the ARMG's trip to the stack between twins, but to the AGV it is one handover.
        changes = [index for index, kind in enumerate(kinds) if not index or kind != kinds[index - 1]]
        times_s, kinds = times_s[[*changes, -1]], [kinds[index] for index in changes]
        stations = np.full(len(times_s), goal)
    elif layer == "agv" and origin == goal:
        times_s, stations, kinds = _by_the_buffer(goal, times_s, done / done[-1], kinds)
    else:
        stations = origin + (goal - origin) * done / done[-1]
    points = pairwise(zip(times_s.tolist(), stations.tolist(), strict=True))
    return [
        Arc(unit, layer, kind, box, start_s, end_s, start, end, loaded=task == Activity.CARRY)
        for kind, ((start_s, start), (end_s, end)) in zip(kinds, points, strict=True)
    ]


def _is_busy(rows: Table) -> np.ndarray:
    return np.isin(state_beneath(rows), (State.WORKING, State.TRAVELLING))


def _digging_arcs(replay: Replay, rows: Table) -> list[Arc]:
    """An ARMG that is not yet among the stacks goes there first. It digs level, at the stack."""
    run, unit, box = replay.run, int(rows["unit"][0]), int(rows["box"][0])
    start_s, end_s = float(rows["start_s"][0]), float(rows["end_s"][-1])
    frames_s = run.keyframes["start_s"][run.keyframes["unit"] == unit]
    times_s = np.r_[start_s, frames_s[(frames_s > start_s) & (frames_s < end_s)], end_s]
    among_stacks = replay.spreaders(times_s, unit)[1] > run.terminal.blocks[run.units[unit].index].stacks_y_m
    there_s = float(times_s[among_stacks].min(initial=end_s))
    cuts_s, arcs = np.unique([*rows["start_s"], there_s, end_s]), []
    stations = np.maximum(0, there_s - cuts_s) / ((there_s - start_s) or 1)
    for (from_s, origin), (to_s, goal) in pairwise(zip(cuts_s.tolist(), stations.tolist(), strict=True)):
        stands = not _is_busy(rows)[np.searchsorted(rows["start_s"], from_s, "right") - 1]
        arcs.append(
            Arc(unit, "armg", "wait" if stands else "move" if origin else "dig", box, from_s, to_s, origin, goal)
        )
    return arcs


def _agv_stations(replay: Replay, agv: int, times_s: Floats) -> list[float]:
    """A dispatcher may call a trip off on the way, so only an AGV's place tells where one began and ended."""
    terminal = replay.run.terminal
    places_m = {terminal.blocks[0].handover_y_m: 1.0, terminal.slots[0].y_m: BUFFER}
    places_m |= {crane.stop_y_m: 2.0 for crane in terminal.quay_cranes}
    return [places_m[min(places_m, key=lambda place_m: abs(place_m - y_m))] for y_m in replay.poses(times_s, agv).y_m]


def _by_the_buffer(
    station: float, times_s: Floats, shares: Floats, kinds: list[str]
) -> tuple[Floats, Floats, list[str]]:
    """A trip from block to block, or from crane to crane, goes out to the buffer and back, so one arc is cut in two."""
    cut = int(np.searchsorted(shares, 0.5))
    times_s = np.insert(times_s, cut, np.interp(0.5, shares[cut - 1 : cut + 1], times_s[cut - 1 : cut + 1]))
    stations = np.interp(np.insert(shares, cut, 0.5), (0, 0.5, 1), (station, BUFFER, station))
    return times_s, stations, [*kinds[:cut], *kinds[cut - 1 :]]


def _station_after(run: Run, row: int) -> float:
    """Where a row's task leaves its unit."""
    unit, task, box = run.states[["unit", "task", "box"]][row].tolist()
    picks_at, puts_at = _ends(run, run.units[unit].kind, box)
    if task == Activity.RECOVER:
        return _station_before(run, row)
    return picks_at if task in (Activity.RETURN, Activity.PICK) else puts_at


def _station_before(run: Run, row: int) -> float:
    """Where a unit is as it starts a task: where the last other task left it."""
    states = run.states
    unit, task, box = states[["unit", "task", "box"]][row].tolist()
    layer = run.units[unit].kind
    if task == Activity.CARRY:
        return _ends(run, layer, box)[0]
    for earlier in range(row - 1, -1, -1):
        if states["unit"][earlier] != unit or states["task"][earlier] == Activity.PARK:
            break
        if states["task"][earlier] != Activity.NONE and (states["task"][earlier], states["box"][earlier]) != (
            task,
            box,
        ):
            return _station_after(run, earlier)
    return BUFFER if layer == "agv" else _ends(run, layer, box)[0]


def _ends(run: Run, layer: str, box: int) -> tuple[float, float]:
    """Where a kind of unit picks a box up, and where it puts it down."""
    move, landward = run.boxes["move"][box], LANDWARD[layer]
    if move == Move.HATCH:
        return (SHIP, COVERS) if run.boxes["follows"][box] == NO_LIFT else (COVERS, SHIP)
    return (landward, landward + 1) if move == Move.LOAD else (landward + 1, landward)


def _gantry_arcs(replay: Replay, crane: int, boxes: list[int]) -> list[Arc]:
    """A gantry is always at the ship. It moves to another bay, or waits there while the trolleys work."""
    run, unit = replay.run, int(replay.gantries[crane])
    rows = run.states[run.states["unit"] == unit]
    rows["state"] = state_beneath(rows)
    own = np.isin(run.states["unit"], (replay.portals[crane], replay.mains[crane], unit))
    handled = run.states[own & _is_busy(run.states) & np.isin(run.states["box"], boxes)]
    start_s, end_s = float(handled["start_s"].min(initial=run.makespan_s)), float(handled["end_s"].max(initial=0))
    return [
        Arc(unit, "gantry", kind, box, max(start_s, begun_s), min(end_s, ended_s), SHIP, SHIP)
        for begun_s, ended_s, state, box in rows[["start_s", "end_s", "state", "box"]].tolist()
        for kind in ["move" if state == State.TRAVELLING else "wait"]
        if begun_s < end_s and ended_s > start_s
    ]
