"""The measures of a run: over the whole of it, and up to any time."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY, Activity, Holder, State
from layouts.cargo.moves import Move
from sim.analysis.blockings import blocking_rows
from sim.analysis.calls import PortCall, port_calls, time_in_port_s
from sim.analysis.crane_rates import CraneRate, crane_rates
from sim.analysis.digging import digging_done
from sim.analysis.heat import lane_occupancy
from sim.analysis.moves import (
    agv_trips_per_hour,
    bay_handovers,
    crane_moves_per_hour,
    dual_cycles,
    move_kinds,
    ship_moves_per_hour,
    ship_time_s,
)
from sim.trace.replay import Floats, Replay
from sim.trace.run import FIRST_TWIN, Run, Table


class MeasureRow(NamedTuple):
    """One measure as a line of a table. `unit` is "s", "%", "boxes/h", "moves/h", "km" or empty."""

    label: str
    value: float
    unit: str

    @property
    def text(self) -> str:
        """The value as a table shows it, without its unit."""
        if isinstance(self.value, int):
            return f"{self.value:,}"
        digits = 2 if self.label in ("Solver time", "Reshuffles a load") else 1
        return f"{round(self.value, digits) + 0.0:,.{digits}f}"


def _shown(label: str, unit: str = "", needs: str | None = None) -> Any:
    """A table leaves the measure out where the one that it `needs` is 0 for every run."""
    return field(metadata={"label": label, "unit": unit, "needs": needs})


@dataclass(frozen=True, eq=False)
class Measures:
    """The measures of a whole run. Waits, dwell and blocked time are sums over the machines of a kind."""

    evaluations: int
    wall_s: float
    solver: str
    strategy: str
    agvs: int
    containers: int
    """How many boxes were to be loaded or discharged."""
    is_disturbed: bool
    """Whether breakdowns, variability or a dispatcher have a part in the traffic cost."""
    unit_times_s: Floats
    """`[unit, State]`: the time that each of `run.units` spent in each state. Each row adds up to the makespan."""
    quay_cranes: tuple[CraneRate, ...]
    calls: tuple[PortCall, ...]
    makespan_s: float = _shown("Makespan, simulated", "s")
    ship_time_s: float = _shown("Ship's time", "s")
    time_in_port_s: float = _shown("Time in port, all ships", "s", needs="has_several_ships")
    planned_makespan_s: float = _shown("Makespan, planned", "s")
    lower_bound_s: float = _shown("Lower bound", "s")
    traffic_cost_s: float = _shown("{cost}", "s")
    traffic_cost_percent: float = _shown("{cost}, of the plan", "%")
    containers_loaded: int = _shown("Boxes loaded")
    containers_discharged: int = _shown("Boxes discharged", needs="containers_discharged")
    restows: int = _shown("Restows", needs="restows")
    twin_lifts: int = _shown("Twin lifts", needs="twin_lifts")
    hatch_cover_moves: int = _shown("Hatch cover moves", needs="hatch_cover_moves")
    dual_cycles: int = _shown("Dual cycles", needs="containers_discharged")
    bay_handovers: int = _shown("Bay handovers", needs="bay_handovers")
    reshuffles: int = _shown("Reshuffles", needs="reshuffles")
    reshuffles_per_load: float = _shown("Reshuffles a load", needs="reshuffles")
    digging_s: float = _shown("ARMG digging", "s", needs="digging_s")
    dug_ahead_percent: float = _shown("Dug ahead", "%", needs="digging_s")
    containers_per_hour: float = _shown("Throughput", "boxes/h")
    ship_moves_per_hour: float = _shown("Ship's rate", "moves/h")
    crane_moves_per_hour: float = _shown("Crane rate", "moves/h")
    agv_trips_per_hour: float = _shown("Trips per AGV and hour")
    blocking_count: int = _shown("Blockings")
    blocked_s: float = _shown("Blocked time", "s")
    longest_blocking_s: float = _shown("Longest blocking", "s")
    armg_wait_s: float = _shown("ARMG wait", "s")
    portal_wait_s: float = _shown("Portal trolley wait", "s")
    main_wait_s: float = _shown("Main trolley wait", "s")
    agv_dwell_s: float = _shown("AGV dwell at the yard", "s")
    agv_waiting_s: float = _shown("AGV waiting for its turn", "s")
    agv_quay_wait_s: float = _shown("AGV wait under a crane", "s")
    broken_s: float = _shown("Broken down", "s")
    agv_distance_km: float = _shown("AGV distance", "km")
    agv_empty_km: float = _shown("AGV distance, empty", "km")
    lane_occupancy_mean_percent: float = _shown("Lane occupancy, mean", "%")
    lane_occupancy_peak_percent: float = _shown("Lane occupancy, peak", "%")
    crossing_count: int = _shown("Crossings between groups")
    solve_time_s: float = _shown("Solver time", "s")

    @property
    def has_several_ships(self) -> bool:
        return len(self.calls) > 1

    def as_json(self) -> dict[str, float | int | str]:
        """Every measure but `unit_times_s`, `quay_cranes` and `calls`, flat, as `--json` prints them."""
        shown_first = sorted(fields(self), key=lambda one: not one.metadata)
        left_out = ("unit_times_s", "quay_cranes", "calls", "is_disturbed")
        values = {one.name: getattr(self, one.name) for one in shown_first if one.name not in left_out}
        # To a microsecond, so that a run on plan is not 1e-13 s ahead of it.
        return {name: round(value, 6) + 0.0 if isinstance(value, float) else value for name, value in values.items()}

    def rows(self) -> list[MeasureRow]:
        """The lines of its table."""
        return [row for (row,) in side_by_side([self])]


def measures_json(measures: Measures) -> dict[str, Any]:
    """All that `--json` prints of the measures: the flat ones, and the lists."""
    cranes, calls = [asdict(crane) for crane in measures.quay_cranes], [asdict(call) for call in measures.calls]
    return measures.as_json() | {"quay_cranes": cranes, "calls": calls}


def cost_label(is_disturbed: bool) -> str:
    """What the simulated less the planned makespan is called."""
    return "Delay in all" if is_disturbed else "Traffic cost"


def side_by_side(measures: Sequence[Measures]) -> list[tuple[MeasureRow, ...]]:
    """The lines of a table with a column for each run."""
    cost, lines = cost_label(any(one.is_disturbed for one in measures)), []
    for name, shown in ((one.name, one.metadata) for one in fields(Measures) if one.metadata):
        if any(not shown["needs"] or getattr(one, shown["needs"]) for one in measures):
            label = shown["label"].format(cost=cost)
            lines.append(tuple(MeasureRow(label, getattr(one, name), shown["unit"]) for one in measures))
    return lines


def measure(run: Run) -> Measures:
    """Every measure of the run. The traffic cost includes whatever breakdowns and variability cost."""
    states, plan = run.states, run.plan
    spans_s = states["end_s"] - states["start_s"]
    first, last = blocking_rows(run)
    kinds, done = move_kinds(run), np.isfinite(run.actual["done_s"])
    loaded, discharged, restows, hatch_covers = (int((marks & done).sum()) for marks in kinds)
    distance_m, empty_m = _distances_m(run)
    cost_s = run.makespan_s - plan.makespan_s
    occupancy = lane_occupancy(run).share
    times_s, digging, calls = unit_times_s(run), digging_done(run), port_calls(run)
    return Measures(
        makespan_s=float(run.makespan_s),
        planned_makespan_s=float(plan.makespan_s),
        lower_bound_s=float(plan.lower_bound_s),
        traffic_cost_s=float(cost_s),
        traffic_cost_percent=float(100 * cost_s / plan.makespan_s) if plan.makespan_s else 0.0,
        containers_loaded=loaded,
        containers_discharged=discharged,
        restows=restows,
        twin_lifts=int((done & (run.boxes["twin"] == FIRST_TWIN)).sum()),
        hatch_cover_moves=hatch_covers,
        dual_cycles=len(dual_cycles(run)),
        bay_handovers=bay_handovers(run),
        reshuffles=digging.reshuffles,
        reshuffles_per_load=digging.per_load,
        digging_s=digging.time_s,
        dug_ahead_percent=100 * digging.ahead_share,
        ship_time_s=ship_time_s(run),
        time_in_port_s=time_in_port_s(calls, run.makespan_s),
        calls=calls,
        containers_per_hour=float(3600 * (loaded + discharged) / run.makespan_s) if run.makespan_s else 0.0,
        ship_moves_per_hour=ship_moves_per_hour(run),
        crane_moves_per_hour=crane_moves_per_hour(run),
        agv_trips_per_hour=agv_trips_per_hour(run),
        quay_cranes=crane_rates(run),
        blocking_count=len(first),
        longest_blocking_s=float((states["end_s"][last] - states["start_s"][first]).max(initial=0)),
        **{name: float(spans_s[rows].sum()) for name, rows in _timed_rows(run).items()},
        broken_s=_broken_s(run, times_s),
        agv_distance_km=distance_m / 1000,
        agv_empty_km=empty_m / 1000,
        lane_occupancy_mean_percent=float(100 * occupancy.mean()),
        lane_occupancy_peak_percent=float(100 * occupancy.max()),
        crossing_count=int(run.boxes["crossing"].sum()),
        solve_time_s=float(plan.solve_time_s),
        evaluations=int(plan.evaluations),
        wall_s=float(run.wall_s),
        solver=plan.solver,
        strategy=run.strategy,
        agvs=len(run.terminal.agvs),
        containers=int((kinds.loaded | kinds.discharged).sum()),
        is_disturbed=bool(run.settings.breakdown or run.settings.variability or len(run.decisions)),
        unit_times_s=times_s,
    )


def unit_times_s(run: Run) -> Floats:
    """`[unit, State]`: the time that each unit spent in each state."""
    states = run.states
    cells = states["unit"] * len(State) + states["state"]
    totals = np.bincount(cells, states["end_s"] - states["start_s"], len(run.units) * len(State))
    return totals.astype(float).reshape(len(run.units), len(State))


def _timed_rows(run: Run) -> dict[str, Any]:
    """For each measure that is a sum of times, which rows of `run.states` count towards it."""
    states = run.states
    waiting, task = states["state"] == State.WAITING, states["task"]
    kinds = np.array([unit.kind for unit in run.units])
    agv, armg, portal, main = ((kinds == kind)[states["unit"]] for kind in ("agv", "armg", "portal", "main"))
    at_block, at_crane = _at_handovers(run)
    # A crane that a dispatcher leaves without a lift loses as much time as one that waits for its planned lift.
    unserved = waiting | run.assignments.awaits_a_lift(states)
    return {
        "blocked_s": states["state"] == State.BLOCKED,
        "armg_wait_s": unserved & armg,
        "portal_wait_s": unserved & portal,
        "main_wait_s": unserved & main,
        "agv_dwell_s": agv & (at_block | _held_at_block(run)),
        "agv_waiting_s": waiting & agv & (task != Activity.PICK) & (task != Activity.PUT),
        "agv_quay_wait_s": waiting & agv & at_crane,
    }


def _at_handovers(run: Run) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Marks the rows in which, if they are an AGV's, it is at a handover in a block, and under a crane."""
    states = run.states
    takes, gives = states["task"] == Activity.PICK, states["task"] == Activity.PUT
    inbound = (states["box"] != NOBODY) & (run.boxes["move"][states["box"]] == Move.DISCHARGE)
    return np.where(inbound, gives, takes), np.where(inbound, takes, gives)


def _held_at_block(run: Run) -> NDArray[np.bool_]:
    """Marks the rows in which, if they are an AGV's, it is to drive on but still stands in a handover lane."""
    states = run.states
    there = np.abs(states["y_m"] - run.terminal.blocks[0].handover_y_m) < 0.01
    to_drive = np.isin(states["task"], (Activity.CARRY, Activity.RETURN, Activity.PARK))
    return np.asarray(to_drive & (states["state"] != State.TRAVELLING) & there)


def _broken_s(run: Run, times_s: Floats) -> float:
    """A quay crane's three parts break down together, and count once."""
    by_machine: dict[str, float] = {}
    for unit, broken_s in zip(run.units, times_s[:, State.BROKEN].tolist(), strict=True):
        by_machine[unit.machine] = max(by_machine.get(unit.machine, 0.0), broken_s)
    return sum(by_machine.values())


def _distances_m(run: Run) -> tuple[float, float]:
    """How far the fleet drove in all, and how far with no box."""
    replay = Replay(run)
    held = run.custody[run.custody["holder"] == Holder.AGV]
    held = held[run.lifts[held["box"]] == held["box"]]
    start_m, end_m = (replay.poses(held[column], held["index"]).odometer_m for column in ("start_s", "end_s"))
    total_m = float(replay.poses(run.makespan_s).odometer_m.sum())
    return total_m, total_m - float((end_m - start_m).sum())


class Live(NamedTuple):
    """The measures up to a time."""

    containers_loaded: int
    containers_per_hour: float
    blocking_count: int
    blocked_s: float
    armg_wait_s: float
    portal_wait_s: float
    main_wait_s: float
    agv_dwell_s: float
    agv_waiting_s: float
    containers_discharged: int = 0
    dual_cycles: int = 0


class LiveMeasures:
    """Gives a run's measures up to any time. It sorts the run once, so that `at` takes microseconds."""

    def __init__(self, run: Run) -> None:
        states, done_s = run.states, run.actual["done_s"]
        self._makespan_s = run.makespan_s
        kinds, done = move_kinds(run), np.isfinite(done_s)
        self._loaded_s = sorted(done_s[done & kinds.loaded].tolist())
        self._discharged_s = sorted(done_s[done & kinds.discharged].tolist())
        self._dual_cycles_s = sorted(run.actual["on_platform_s"][dual_cycles(run)].tolist())
        self._blockings_s = sorted(states["start_s"][blocking_rows(run)[0]].tolist())
        timed = _timed_rows(run)
        self._totals = [_SortedIntervals(states[timed[name]]) for name in Live._fields if name in timed]

    def at(self, time_s: float) -> Live:
        time_s = min(max(time_s, 0.0), self._makespan_s)
        loaded, discharged = bisect_right(self._loaded_s, time_s), bisect_right(self._discharged_s, time_s)
        blocked_s, armg_s, portal_s, main_s, dwell_s, waiting_s = (spans.total_s(time_s) for spans in self._totals)
        return Live(
            loaded,
            3600 * (loaded + discharged) / time_s if time_s else 0.0,
            bisect_right(self._blockings_s, time_s),
            blocked_s,
            armg_s,
            portal_s,
            main_s,
            dwell_s,
            waiting_s,
            discharged,
            bisect_right(self._dual_cycles_s, time_s),
        )


class _SortedIntervals:
    """Intervals of time, which may overlap. Tells quickly their total up to a time."""

    def __init__(self, rows: Table) -> None:
        starts, ends = np.sort(rows["start_s"]), np.sort(rows["end_s"])
        self._starts_s, self._ends_s = starts.tolist(), ends.tolist()
        self._start_sums_s, self._end_sums_s = (np.r_[0, np.cumsum(times)].tolist() for times in (starts, ends))

    def total_s(self, time_s: float) -> float:
        begun, ended = bisect_right(self._starts_s, time_s), bisect_right(self._ends_s, time_s)
        return max(0.0, float((begun - ended) * time_s + self._end_sums_s[ended] - self._start_sums_s[begun]))
