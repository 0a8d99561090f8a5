"""A run's blockings, and the names of the places where they happen."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from agents.records import NOBODY, State
from layouts.terminal.parts import Block, Point, QuayCrane, Terminal
from sim.analysis.conflicts import Conflict, Kind, conflicts
from sim.trace.run import Run

PLACE_PITCH_M = 10
BESIDE_M = 25
"""Ground so near a block or a crane, along the quay, is named after it."""

TOUCHING_S = 1e-9


@dataclass(frozen=True, slots=True)
class Blocking:
    """One unbroken hold of an AGV by others that are in its way, or must pass first."""

    agv: str
    blockers: tuple[str, ...]  # in turn
    start_s: float
    end_s: float
    x_m: float  # This and the next: where the AGV stands.
    y_m: float
    place: str  # of the contested ground: "highway lane 2 opposite B3", "the gate of B1"
    unit: int  # the AGV, as an index into `run.units`
    blocker_units: tuple[int, ...]
    conflict: Conflict | None  # with the blocker that held it for longest

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def kind(self) -> Kind | None:
        return self.conflict.kind if self.conflict else None

    @property
    def ground_m(self) -> Point:
        return (self.conflict.x_m, self.conflict.y_m) if self.conflict else (self.x_m, self.y_m)


def blocking_rows(run: Run) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first and the last row in `run.states` of each blocking, by AGV and then time."""
    states = run.states
    rows = np.flatnonzero((states["state"] == State.BLOCKED) & (states["end_s"] > states["start_s"]))
    if not len(rows):
        return rows, rows
    before, after = states[rows[:-1]], states[rows[1:]]
    apart = (before["unit"] != after["unit"]) | (after["start_s"] - before["end_s"] > TOUCHING_S)
    return rows[np.r_[True, apart]], rows[np.r_[apart, True]]


def blockings(run: Run) -> list[Blocking]:
    """Every blocking, the longest first."""
    states, places, contested = run.states, Places.of(run), conflicts(run)
    causes, spans_s = states["cause"].tolist(), (states["end_s"] - states["start_s"]).tolist()
    firsts, lasts = blocking_rows(run)
    begun = states[["unit", "start_s", "x_m", "y_m"]][firsts].tolist()
    found = []
    for first, last, end_s, (unit, start_s, x, y) in zip(
        firsts, lasts, states["end_s"][lasts].tolist(), begun, strict=True
    ):
        blockers = tuple(cause for cause, _ in groupby(causes[first : last + 1]) if cause != NOBODY)
        names = tuple(run.units[blocker].name for blocker in blockers)
        conflict = contested.get(max(range(first, last + 1), key=spans_s.__getitem__))
        place = places.ground(conflict) if conflict else places.name(x, y)
        found.append(Blocking(run.units[unit].name, names, start_s, end_s, x, y, place, unit, blockers, conflict))
    return sorted(found, key=lambda blocking: (-blocking.duration_s, blocking.start_s))


def conflict_words(kind: Kind, place: str) -> str:
    """Gives "crossing on highway lane 2 opposite B3", "head-on at the gate of B1" or "a turn sweeps pass lane 1…"."""
    if kind == Kind.SWEEP:
        return f"a turn sweeps {place}"
    return f"{kind} {'at' if place.startswith(('the ', 'slot ')) else 'on'} {place}"


class Places:
    """Gives any point of a terminal's apron a name, by which blockings are gathered."""

    def __init__(self, terminal: Terminal, cranes_travel: bool = False) -> None:
        self._terminal, self._standing_cranes = terminal, () if cranes_travel else terminal.quay_cranes
        self._slots_x_m = np.array([slot.x_m for slot in terminal.slots])
        self._blocks_x_m = np.array([block.x_m for block in terminal.blocks])
        # Between the lanes AGVs turn. Each of these reaches from the one before as far inland as its y.
        self._turns = (
            (terminal.lanes_of("pass")[0].y_m, "the crane approach"),
            (terminal.slots[0].y_m, "the buffer's quay side"),
            (terminal.lanes[-1].y_m, "the buffer's yard side"),
        )

    @classmethod
    def of(cls, run: Run) -> "Places":
        starts_x_m = np.array([crane.x_m for crane in run.terminal.quay_cranes])
        return cls(run.terminal, not np.allclose(run.stop_x_m, starts_x_m[run.boxes["quay_crane"]], atol=1))

    def ground(self, conflict: Conflict) -> str:
        """Contested ground is named after the block or the crane whose traffic meets there, if one is near."""
        inland = conflict.y_m > self._terminal.slots[0].y_m
        machines: Sequence[Block | QuayCrane] = self._terminal.blocks if inland else self._standing_cranes
        near = min(machines, key=lambda one: abs(one.x_m - conflict.x_m), default=None)
        if near is None or abs(near.x_m - conflict.x_m) > BESIDE_M:
            return self.name(conflict.x_m, conflict.y_m)
        return self.name(conflict.x_m, conflict.y_m, f"{'opposite' if inland else 'behind'} {near.name}")

    def name(self, x_m: float, y_m: float, along: str = "") -> str:
        terminal = self._terminal
        slot = terminal.slots[np.abs(self._slots_x_m - x_m).argmin()]
        if abs(slot.x_m - x_m) < 1 and abs(slot.y_m - y_m) < terminal.vehicle.length_m / 4:
            return f"slot {slot.name}"
        block = terminal.blocks[np.abs(self._blocks_x_m - x_m).argmin()]
        if y_m > block.handover_y_m - terminal.vehicle.length_m / 4:
            return f"the handover lanes of {block.name}"
        along = along or f"at {round(x_m / PLACE_PITCH_M) * PLACE_PITCH_M} m"
        lane = min(terminal.lanes, key=lambda lane: abs(lane.y_m - y_m))
        if abs(lane.y_m - y_m) <= terminal.lane_pitch_m / 2:
            return f"{lane.name} {along}"
        return next((f"{name} {along}" for up_to_m, name in self._turns if y_m < up_to_m), f"the gate of {block.name}")
