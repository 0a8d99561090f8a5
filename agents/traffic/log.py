"""A growing table of what the AGVs did. In a large run it takes most of the memory, so it is never held twice."""

import numpy as np

from agents.traffic.claims import Records


class Log:
    """Collects rows that have an `agv` and a `start_s`, and that come in order of time for each AGV."""

    def __init__(self, first: Records) -> None:
        self._dtype, self._bytes = first.dtype, bytearray(first.tobytes())
        self._lent: Records | None = None

    def add(self, rows: Records) -> None:
        self._take_back()
        self._bytes += rows.tobytes()

    def by_agv(self) -> Records:
        """The rows so far, AGV by AGV, without any that the next replaces at once. Later rows leave it as it is."""
        self._take_back()
        table = np.frombuffer(self._bytes, self._dtype)
        queue = np.argsort(table["agv"], kind="stable")
        outlasts = (np.diff(table["agv"][queue]) != 0) | (np.diff(table["start_s"][queue]) > 0)
        queue = queue[np.append(outlasts, True)]
        # It is sorted in place, a column at a time.
        for column in self._dtype.names or ():
            table[column][: len(queue)] = table[column][queue]
        self._lent = table[: len(queue)]
        return self._lent

    def _take_back(self) -> None:
        """Bytes that an array has seen cannot be resized, so the log goes on in a copy."""
        if self._lent is not None:
            self._bytes, self._lent = bytearray(self._lent.view(np.uint8)), None
