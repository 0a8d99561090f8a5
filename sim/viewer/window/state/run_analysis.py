"""What the debugger knows of a run. It is worked out once, away from the thread that draws."""

import numpy as np

from agents.records import State
from sim.analysis.bay_moves import bay_moves
from sim.analysis.blockings import Places, blockings
from sim.analysis.causes import late_chain
from sim.analysis.crane_paths import crane_paths
from sim.analysis.digging import is_digging
from sim.analysis.hotspots import worst_places
from sim.analysis.measures import LiveMeasures, measure
from sim.trace.replay import Floats
from sim.trace.run import Run, Table
from sim.viewer.options import Subject
from sim.viewer.panels.status import Tallies
from sim.viewer.scene.driven_paths import FAR_KNOT_RAD, NEAR_KNOT_RAD, driven_paths
from sim.viewer.scene.heat_layer import HEAT_MAPS, heat_of


class RunAnalysis:
    """A run's measures, blockings, worst places and late chain, ready for the panels to show."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.measures, self.live = measure(run), LiveMeasures(run)
        self.blockings, self.late = blockings(run), late_chain(run)
        self.places = worst_places(run, self.late)
        self.blockings_in_turn = sorted(self.blockings, key=lambda one: (one.start_s, one.unit))
        self.breakdowns = run.states[run.states["state"] == State.BROKEN]
        self.digging = run.states[is_digging(run.states)]
        self.charted_units = _charted_units(run)
        self.crane_paths, self.ships = crane_paths(run), bay_moves(run)
        self.tallies = Tallies(run)
        self.place_names = Places(run.terminal)
        turns_s = sorted({0.0, *(time_s for one in self.blockings for time_s in (one.start_s, one.end_s))})
        self._blocked_curve = np.array(turns_s), np.array([self.live.at(time_s).blocked_s for time_s in turns_s])
        self._events_s = np.unique(np.append(run.states["start_s"], run.makespan_s))
        self._first_rows = np.searchsorted(run.states["unit"], np.arange(len(run.units) + 1))
        # Or the window would pause when a heat map, a route or a trail is first drawn.
        for name in HEAT_MAPS:
            heat_of(run, name)
        for knot_rad in (NEAR_KNOT_RAD, FAR_KNOT_RAD):
            driven_paths(run, knot_rad)

    def states_of(self, unit: int) -> Table:
        return self.run.states[self._first_rows[unit] : self._first_rows[unit + 1]]

    def blocked_by_s(self, times_s: Floats) -> Floats:
        """The time that AGVs have spent blocked, up to each of some times."""
        return np.interp(times_s, *self._blocked_curve)

    def events_s(self, subject: Subject | None) -> Floats:
        """When a machine changes its state, or a box its holder or place; with no subject, when any machine does."""
        if subject is None:
            return self._events_s
        if subject.kind == "unit":
            return np.unique(np.append(self.states_of(subject.index)["start_s"], self.run.makespan_s))
        run, stock, changes_s = self.run, subject.index, np.zeros(1)
        if subject.kind == "box":
            follows, stock = run.boxes["follows"], run.boxes["stock"][subject.index]
            moves = [subject.index, follows[subject.index], *np.flatnonzero(follows == subject.index)]
            changes_s = run.custody["start_s"][np.isin(run.custody["box"], moves)]
        dug = run.reshuffles[run.reshuffles["stock"] == stock]
        times_s = np.concatenate([changes_s, dug["lifted_s"], dug["set_s"], [np.inf]])
        return np.unique(np.minimum(times_s, run.makespan_s))


def _charted_units(run: Run) -> list[int]:
    """From the ship inland, each crane's parts together. A gantry that never travels is left out."""
    travelled = set(np.unique(run.states["unit"][run.states["state"] == State.TRAVELLING]).tolist())
    layers = {"main": 0, "portal": 0, "gantry": 0, "agv": 1, "armg": 2}
    shown = [index for index, unit in enumerate(run.units) if unit.kind != "gantry" or index in travelled]
    return sorted(shown, key=lambda index: (layers[run.units[index].kind], run.units[index].index))
