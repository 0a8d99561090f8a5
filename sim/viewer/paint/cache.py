"""A store of surfaces that cannot outgrow its budget."""

from collections.abc import Callable, Hashable

from pygame import Surface

_OVERHEAD_BYTES = 400


class _Generation(dict[Hashable, Surface]):
    """Surfaces by key. One that it lacks is asked of `recall`, so one that it has costs no call of a function."""

    def __init__(self, recall: Callable[[Hashable], Surface | None]) -> None:
        self._recall = recall

    def __missing__(self, key: Hashable) -> Surface | None:
        return self._recall(key)


class SurfaceCache:
    """Keeps drawn surfaces for reuse, within a budget of memory. `get` gives None for a key that it does not have.

    It holds two generations, and drops the older when the newer has used half of the budget.
    """

    def __init__(self, budget_bytes: int) -> None:
        self._budget_bytes = budget_bytes
        self._newer = _Generation(self._from_the_older)
        self._older: dict[Hashable, Surface] = {}
        self._newer_bytes = 0
        self.get: Callable[[Hashable], Surface | None] = self._newer.__getitem__

    def put(self, key: Hashable, surface: Surface) -> Surface:
        size = surface.width * surface.height * 4 + _OVERHEAD_BYTES
        if self._newer_bytes + size > self._budget_bytes / 2:
            self._older, self._newer_bytes = dict(self._newer), 0
            self._newer.clear()
        self._newer[key] = surface
        self._newer_bytes += size
        return surface

    def _from_the_older(self, key: Hashable) -> Surface | None:
        found = self._older.pop(key, None)
        return None if found is None else self.put(key, found)
