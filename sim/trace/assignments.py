"""Who had which lift when. `run.boxes` names the machines that did each in the end, and a dispatcher may change those.

A run that kept to its plan has no decisions, and every answer is then that of `run.boxes`.
"""

from collections import defaultdict
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from agents.records import GIVEN, NOBODY, Activity, Holder, State, Unit
from layouts.cargo.moves import Move

_Table = NDArray[np.void]
_INSTANT_S = 1e-6


class Assignments:
    """Reads the tables of a run, which has one as `run.assignments`."""

    def __init__(
        self,
        units: tuple[Unit, ...],
        boxes: _Table,
        lifts: NDArray[np.intp],
        decisions: _Table,
        states: _Table,
        custody: _Table,
    ) -> None:
        self._units, self._boxes, self._lifts = units, boxes, lifts
        self._decisions, self._states, self._custody = decisions, states, custody

    def decisions_on(self, box: int) -> _Table:
        """Those on a box's lift, in order of time."""
        return self._decisions[self._rows_by_lift.get(int(self._lifts[box]), [])]

    @cached_property
    def planned(self) -> _Table:
        """`run.boxes`, with the AGV and the crane that the solver's plan has for each."""
        return self._with(self._decisions, self._decisions["planned_agv"], self._decisions["planned_crane"])

    def at(self, time_s: float) -> _Table:
        """`run.boxes`, with the AGV and the crane that each has at this time. The AGV may be NOBODY."""
        if not len(self._decisions):
            return self._boxes
        made = self._decisions[: np.searchsorted(self._decisions["time_s"], time_s + _INSTANT_S)]
        made = made[::-1][np.unique(made["box"][::-1], return_index=True)[1]]
        boxes = self._with(made, np.where(made["kind"] == GIVEN, made["agv"], NOBODY), made["quay_crane"])
        boxes["agv"][~np.isin(self._lifts, made["box"])] = NOBODY
        return boxes

    def crane_of(self, row: np.void) -> int:
        """The crane that the lift in a row of `run.states` was then meant for."""
        unit, made = self._units[row["unit"]], self.decisions_on(int(row["box"]))
        if unit.kind in ("portal", "main"):
            return unit.index
        made = made[made["time_s"] <= row["start_s"] + _INSTANT_S]
        if unit.kind == "agv":  # It drives on to the end of its leg, even if another has the lift by then.
            made = made[made["agv"] == unit.index]
        return int((made[-1] if len(made) else self._boxes[row["box"]])["quay_crane"])

    def awaits_a_lift(self, rows: _Table | np.void) -> NDArray[np.bool_]:
        """Marks the rows of `run.states` in which a unit is idle, and will yet get a lift from the dispatcher."""
        return np.asarray((rows["state"] == State.IDLE.value) & (rows["start_s"] < self._last_lift_s[rows["unit"]]))

    def is_putting_back(self, row: np.void) -> bool:
        """Whether a row of `run.states` is part of an ARMG's trip to the stack with a load that was taken back."""
        spans = self._put_back_s.get((int(row["unit"]), int(row["box"])), ())
        return any(start_s <= row["start_s"] < end_s for start_s, end_s in spans)

    def _with(self, decisions: _Table, agvs: NDArray[np.integer], cranes: NDArray[np.integer]) -> _Table:
        boxes = self._boxes.copy()
        for column, machines in (("agv", agvs), ("quay_crane", cranes)):
            boxes[column][decisions["box"]] = machines
            boxes[column] = boxes[column][self._lifts]
        return boxes

    @cached_property
    def _last_lift_s(self) -> NDArray[np.float64]:
        last_s = np.full(len(self._units), -np.inf)
        if len(self._decisions):
            rows = self._states[self._states["box"] != NOBODY]
            np.maximum.at(last_s, rows["unit"], rows["start_s"])
        return last_s

    @cached_property
    def _rows_by_lift(self) -> dict[int, list[int]]:
        rows = defaultdict(list)
        for row, box in enumerate(self._decisions["box"].tolist()):
            rows[box].append(row)
        return dict(rows)

    @cached_property
    def _put_back_s(self) -> dict[tuple[int, int], list[tuple[float, float]]]:
        """The start and the end of each such trip, by unit and box."""
        custody, spans = self._custody, defaultdict(list)
        is_load = self._boxes["move"][custody["box"]] == Move.LOAD
        set_down = (custody["holder"] == Holder.STACK) & (np.roll(custody["holder"], 1) == Holder.ARMG)
        armgs = {unit.index: number for number, unit in enumerate(self._units) if unit.kind == "armg"}
        for number in np.flatnonzero(is_load & set_down).tolist():
            box, block, time_s = custody[["box", "index", "start_s"]][number].tolist()
            lift, is_from_a_rack = int(self._lifts[box]), custody["holder"][number - 2] == Holder.RACK
            rows = self._states[(self._states["unit"] == armgs[block]) & (self._states["box"] == lift)]
            first = last = int(np.searchsorted(rows["start_s"], time_s - _INSTANT_S))
            on_its_way = (Activity.RETURN, Activity.RECOVER) if is_from_a_rack else ()
            for task in (Activity.PUT, Activity.CARRY, Activity.PICK, *on_its_way):
                while first and rows["task"][first - 1] == task:
                    first -= 1
            for task in (Activity.RECOVER, Activity.RETURN):
                while last < len(rows) and rows["task"][last] == task:
                    last += 1
            if first < last:
                spans[armgs[block], lift].append((float(rows["start_s"][first]), float(rows["end_s"][last - 1])))
        return dict(spans)
