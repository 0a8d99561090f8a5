"""Whether another quay crane would let the last ship sail sooner, and which of her bays stand in the way of that.

Some work is done one lift after another however many cranes there are: that of bays which lie within one crane's
width, that of an ARMG, and an AGV's. The longest of these, or an even share among one crane more, is about the least
time that the ship could then take. It is an estimate from this run's own times, and no bound.
"""

from dataclasses import dataclass

import numpy as np

from agents.records import NOBODY, State
from layouts.terminal.berths import room_for_cranes
from layouts.terminal.parts import Ship
from sim.analysis.bay_moves import BayMoves, bay_moves
from sim.trace.replay import Floats, Indices
from sim.trace.run import Run, Table

HELPS, MAY_HELP, DOES_NOT_HELP = "would help", "may help", "would not help"
WORTH_A_CRANE = 0.05  # of the ship's time
_MOST_SLACK = 0.15  # of the ship's time; bays that stand unworked for longer are not what she waits for
_NEAR = 1e-6


@dataclass(frozen=True, slots=True)
class Stretch:
    """A part of a ship that is shorter than a crane's width."""

    bays: tuple[int, ...] = ()  # the numbers of the 40 ft bays that have lifts in it
    lifts: int = 0
    work_s: float = 0.0


@dataclass(frozen=True, slots=True)
class CraneLimit:
    """The work on the last ship to sail. Times of work leave out every wait."""

    sails_s: float
    cranes: int  # those that worked her, and the idle ones
    idle: tuple[str, ...]  # the cranes that stood by her and did nothing
    has_room: bool  # for one crane more
    stretch: Stretch  # the busiest; an empty one where the cranes stand still
    cranes_s: float  # of all her cranes together
    armg_s: float  # of the busiest
    agv_s: float  # of the average one
    lead_s: float  # until the first main trolley has anything to do

    def least_s(self, cranes: int) -> float:
        """About the least time that she could take with so many cranes."""
        return self.lead_s + max(self.stretch.work_s, self.cranes_s / cranes, self.armg_s, self.agv_s)

    @property
    def bays_are_the_limit(self) -> bool:
        """Whether the stretch has an even share of the work or more, and was worked nearly all the time."""
        has_a_share = self.stretch.work_s + _NEAR >= self.cranes_s / self.cranes
        return has_a_share and self.lead_s + self.stretch.work_s >= (1 - _MOST_SLACK) * self.sails_s

    @property
    def likely_saving_s(self) -> float:
        """What another crane saves if the waits stay as long as they were."""
        return self.least_s(self.cranes) - self.least_s(self.cranes + 1)

    @property
    def most_saving_s(self) -> float:
        """What it saves if it also ends every wait."""
        return max(0.0, self.sails_s - self.least_s(self.cranes + 1))

    @property
    def another_crane(self) -> str:
        if self.idle or not self.has_room or self.most_saving_s < WORTH_A_CRANE * self.sails_s:
            return DOES_NOT_HELP
        return HELPS if self.likely_saving_s >= 2 * WORTH_A_CRANE * self.sails_s else MAY_HELP


def crane_limit(run: Run) -> CraneLimit:
    last = max(bay_moves(run), key=lambda one: one.sails_s)
    terminal, index = run.terminal, run.terminal.ships.index(last.ship)
    hers = run.boxes["ship"] == index
    mains_s, portals_s, armgs_s, agvs_s = (
        _work_s(run, kind, last.sails_s) * hers for kind in ("main", "portal", "armg", "agv")
    )
    has_bays = index == 0 and any(run.scenario["cargo"].get(key) for key in ("stowage", "arrival"))
    idle = _idle_cranes(run, last)
    cranes = len(last.cranes) + len(idle)
    mains = _work_rows(run, "main")
    return CraneLimit(
        sails_s=last.sails_s,
        cranes=cranes,
        idle=idle,
        has_room=cranes < room_for_cranes(last.ship, terminal.quay_cranes[0].width_m),
        stretch=_busiest_stretch(run, last.ship, np.flatnonzero(hers), mains_s, portals_s) if has_bays else Stretch(),
        cranes_s=float(max(mains_s.sum(), portals_s.sum())),
        armg_s=float(np.bincount(run.boxes["block"] + 1, armgs_s).max()),
        agv_s=float(agvs_s.sum() / len(terminal.agvs)),
        lead_s=float(mains["start_s"][hers[mains["box"]]].min(initial=last.sails_s)),
    )


def _work_rows(run: Run, kind: str) -> Table:
    states = run.states
    is_of_kind = np.array([unit.kind == kind for unit in run.units])[states["unit"]]
    return states[is_of_kind & np.isin(states["state"], (State.WORKING, State.TRAVELLING)) & (states["box"] != NOBODY)]


def _work_s(run: Run, kind: str, until_s: float) -> Floats:
    """For each box, how long units of a kind worked or travelled for it."""
    rows = _work_rows(run, kind)
    spans_s = np.minimum(rows["end_s"], until_s) - np.minimum(rows["start_s"], until_s)
    return np.bincount(rows["box"], spans_s, len(run.boxes)).astype(float)


def _busiest_stretch(run: Run, ship: Ship, rows: Indices, *trolleys_s: Floats) -> Stretch:
    """The one that has the most work for one of the trolleys. `rows` are the ship's boxes."""
    stops_m, stop = np.unique(run.stop_x_m[rows], return_inverse=True)
    ends = np.searchsorted(stops_m, stops_m + run.terminal.quay_cranes[0].width_m - _NEAR)
    sums_s = [np.r_[0, np.bincount(stop, one[rows]).cumsum()] for one in trolleys_s]
    work_s = np.max([one[ends] - one[:-1] for one in sums_s], axis=0)
    first = int(work_s.argmax())
    bays = np.abs(stops_m[first : ends[first], None] - ship.bays_x_m).argmin(axis=1)
    lifts = np.unique(run.lifts[rows[(stop >= first) & (stop < ends[first])]])
    return Stretch(tuple(sorted({ship.bay_numbers[bay] for bay in bays})), len(lifts), float(work_s[first]))


def _idle_cranes(run: Run, moves: BayMoves) -> tuple[str, ...]:
    terminal, busy = run.terminal, set(run.boxes["quay_crane"].tolist())
    return tuple(
        crane.name
        for index, crane in enumerate(terminal.quay_cranes)
        if index not in busy
        and moves.ship is min(terminal.ships, key=lambda ship: abs(ship.x_m - crane.x_m) - ship.length_m / 2)
    )
