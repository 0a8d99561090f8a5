"""Finds the rows of a trace's table that hold at a time."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.trace.run import Table

Indices = NDArray[np.intp]


class Lookup:
    """Finds, in a table sorted by owner and then by a value, each owner's last row that starts at or before a value."""

    def __init__(self, owners: NDArray[np.generic], starts: NDArray[np.generic]) -> None:
        # Complex numbers sort by their real part and then their imaginary part, with no loss of precision.
        self._keys = owners.astype(np.complex128)
        self._keys.imag = starts

    def __call__(self, owners: ArrayLike, values: ArrayLike) -> Indices:
        wanted = np.asarray(owners) + 1j * np.maximum(values, 0)
        return np.asarray(self._keys.searchsorted(wanted, "right") - 1)


class Cursor:
    """A `Lookup` of all owners at once. It searches only for those whose row has changed since it was last asked."""

    def __init__(self, table: Table, owner: str, owners: Indices) -> None:
        self.find, self._owners = Lookup(table[owner], table["start_s"]), owners
        self._owner_of, self._start_s = np.append(table[owner], -1), np.append(table["start_s"], 0)
        self._rows = np.zeros(len(owners), np.intp)
        self._from_s, self._until_s = np.zeros((2, len(owners)))
        self._all_from_s = self._all_until_s = 0.0

    def at(self, time_s: float) -> Indices:
        time_s = max(time_s, 0)
        if not self._all_from_s <= time_s < self._all_until_s:
            stale = ((time_s < self._from_s) | (time_s >= self._until_s)).nonzero()[0]
            owners = self._owners[stale]
            rows = self._rows[stale] = self.find(owners, time_s)
            self._from_s[stale] = np.where(self._owner_of[rows] == owners, self._start_s[rows], 0)
            self._until_s[stale] = np.where(self._owner_of[rows + 1] == owners, self._start_s[rows + 1], np.inf)
            self._all_from_s, self._all_until_s = self._from_s.max(initial=0), self._until_s.min(initial=np.inf)
        return self._rows.copy()
