"""Where along the quay each crane is over time, what it lifts there, and when another crane is in its way."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from agents.records import NOBODY, Activity, State, state_beneath
from layouts.base.columns import columns, table_of
from sim.analysis.bay_moves import BayMoves
from sim.trace.replay import Floats, Replay
from sim.trace.run import SINGLE, Run, Table

LIFT_SPAN = columns(
    ("box", "i4"), ("crane", "i4"), ("move", "i1"), ("twins", "?"), ("x_m", "f8"), ("start_s", "f8"), ("end_s", "f8")
)


@dataclass(frozen=True, slots=True)
class Interference:
    """A span of time in which a quay crane stands still for another, or is pushed along the quay by it."""

    crane: int
    name: str
    other_name: str
    kind: Literal["waits for", "is pushed by"]
    start_s: float
    end_s: float
    from_x_m: float
    to_x_m: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def words(self) -> str:
        return f"{self.name} {self.kind} {self.other_name}"


@dataclass(frozen=True, eq=False)
class CranePath:
    """The crane goes in a straight line from each point to the next, from time 0 to the end of the run."""

    crane: int
    times_s: Floats
    x_m: Floats
    lifts: Table  # of LIFT_SPAN, in order of time
    interference: tuple[Interference, ...]  # in order of time

    @property
    def travels(self) -> bool:
        return bool(np.ptp(self.x_m) > 0)

    def x_at(self, time_s: float) -> float:
        return float(np.interp(time_s, self.times_s, self.x_m))


def crane_paths(run: Run) -> list[CranePath]:
    replay, lifts, paths = Replay(run), lift_spans(run), []
    for crane, gantry in enumerate(replay.gantries.tolist()):
        turns_s = run.keyframes["start_s"][run.keyframes["unit"] == gantry]
        times_s = np.unique(np.r_[0, turns_s[turns_s < run.makespan_s], run.makespan_s])
        x_m = replay.spreaders(times_s, np.full(len(times_s), gantry))[0].astype(float)
        paths.append(CranePath(crane, times_s, x_m, lifts[lifts["crane"] == crane], _interference(replay, crane)))
    return paths


def paths_along(paths: list[CranePath], moves: BayMoves) -> list[CranePath]:
    """Those of the cranes that work a ship, or that stand by her at some time."""
    ship = moves.ship
    return [one for one in paths if one.crane in moves.cranes or np.abs(one.x_m - ship.x_m).min() <= ship.length_m / 2]


def lift_spans(run: Run) -> Table:
    """From when to when a main trolley handles each lift, by crane and then time. Its way back empty is left out."""
    states = run.states
    is_main = np.array([unit.kind == "main" for unit in run.units])[states["unit"]]
    busy = np.isin(state_beneath(states), (State.WORKING, State.TRAVELLING))
    rows = states[is_main & busy & np.isin(states["task"], (Activity.PICK, Activity.CARRY, Activity.PUT))]
    first, last = rows[np.diff(rows["box"], prepend=NOBODY) != 0], rows[np.diff(rows["box"], append=NOBODY) != 0]
    boxes = run.boxes[first["box"]]
    return table_of(
        LIFT_SPAN,
        len(boxes),
        box=first["box"],
        crane=boxes["quay_crane"],
        move=boxes["move"],
        twins=boxes["twin"] != SINGLE,
        x_m=run.stop_x_m[first["box"]],
        start_s=first["start_s"],
        end_s=last["end_s"],
    )


def _interference(replay: Replay, crane: int) -> tuple[Interference, ...]:
    """A gantry waits for its next move long before the crane needs it. That counts once the main trolley stands too."""
    run, states = replay.run, replay.run.states
    units = [int(layer[crane]) for layer in (replay.mains, replay.portals, replay.gantries)]
    starts_s = np.unique(states["start_s"][np.isin(states["unit"], units)])
    main, portal, gantry = (states[replay.state_rows(starts_s, unit)] for unit in units)

    def waits(rows: Table, unit: int) -> np.ndarray:
        return np.asarray((rows["state"] == State.WAITING) & (rows["cause"] == unit))

    held = waits(main, units[2]) | (waits(main, units[1]) & waits(portal, units[2]))
    held &= (gantry["state"] == State.WAITING) & (gantry["cause"] != NOBODY)
    travels = (state_beneath(gantry) == State.TRAVELLING) & (gantry["box"] != NOBODY)
    other = np.full(len(starts_s), crane)
    other[held] = np.array([unit.index for unit in run.units])[gantry["cause"][held]]
    other[travels] = run.boxes["quay_crane"][gantry["box"][travels]]
    # A crane that pushes travels too. If it does not, a dispatcher has since given it the lift of this shift.
    pushers = states[replay.state_rows(starts_s, replay.gantries[other])]
    other[travels & (state_beneath(pushers) != State.TRAVELLING)] = crane
    firsts = np.flatnonzero(np.diff(2 * other + travels, prepend=-1))
    edges_s = np.r_[starts_s[firsts], run.makespan_s]
    x_m = replay.spreaders(edges_s, np.full(len(edges_s), units[2]))[0]
    cranes = run.terminal.quay_cranes
    return tuple(
        Interference(
            crane,
            cranes[crane].name,
            cranes[other[first]].name,
            "is pushed by" if travels[first] else "waits for",
            *edges_s[index : index + 2].tolist(),
            *x_m[index : index + 2].tolist(),
        )
        for index, first in enumerate(firsts)
        if other[first] != crane
    )
