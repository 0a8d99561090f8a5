"""Where each box of the stock stands from one move to the next, and so what is in any place of the yard at any step."""

import numpy as np

from sim.audit.positions import Indices
from sim.audit.yard_moves import Places, YardMoves
from sim.trace.run import Run

NONE = -1


class Stays:
    """A stay is one box in one place of a stack. It begins at the start, or with a move.

    Moves that take no time share an instant, so stays are ordered by steps: move m lifts its box at step 2m and sets
    it down at 2m + 1. The stock is set up before step 0, from the ground up.
    """

    def __init__(self, run: Run, moves: YardMoves) -> None:
        rows, count = moves.rows, len(moves.rows)
        standing = np.flatnonzero(~run.stock["arrives"])
        standing = standing[np.argsort(run.stock["tier"][standing], kind="stable")]
        setting = np.flatnonzero(moves.goal.in_stack)
        self.stock = np.r_[standing, rows["stock"][setting]]
        self.places = Places(*np.c_[Places.of(run.stock[standing]), moves.goal.only(setting)])
        self.is_long = run.stock["length_ft"][self.stock] > 20
        self.first_step = np.r_[np.arange(-len(standing), 0), 2 * setting + 1]
        self.start_s = np.r_[np.full(len(standing), -np.inf), rows["set_s"][setting]]
        self.ended_by = np.r_[moves.first_of_box[standing], moves.next_of_box[setting]]
        """The move that lifts it, or the count of moves if none does."""
        self.end_s = np.r_[rows["lifted_s"], np.inf][self.ended_by]
        self._steps = len(standing) + 2 * count + 1
        self._before_0, self._sizes = len(standing), [int(part.max(initial=0)) + 2 for part in self.places]
        keys = np.concatenate([self._keys(self.places, end, self.first_step) for end in (0, 1)])
        order = np.argsort(keys)
        self._sorted_keys, self._stay_of_key = keys[order], order % max(len(self.stock), 1)

    def in_place(self, places: Places, end: int, steps: Indices) -> Indices:
        """The stay that takes up each place just before each step, or NONE. `end` 0 is the end nearer the apron."""
        keys = self._keys(places, end, steps)
        before = np.searchsorted(self._sorted_keys, keys) - 1
        stays = self._stay_of_key[before]
        is_there = (before >= 0) & (self._sorted_keys[before] // self._steps == keys // self._steps)
        return np.where(is_there & (2 * self.ended_by[stays] > steps), stays, NONE)

    def _keys(self, places: Places, end: int, steps: Indices) -> Indices:
        slots = places._replace(bay=(places.bay - 1 + end) // 2)
        return np.asarray(np.ravel_multi_index(slots, self._sizes, mode="clip") * self._steps + steps + self._before_0)
