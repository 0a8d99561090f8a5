"""One machine's list of work."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Generic, TypeVar

from agents.clock import Signal, first_of
from agents.records import State
from agents.state.actor import Actor, Need

Item = TypeVar("Item")


class Order(Generic[Item]):
    """What a machine has yet to begin, in order. Under live dispatch the list changes while the machine waits."""

    def __init__(self) -> None:
        self.pending = deque[Item]()
        self.begun: Item | None = None  # the last one
        self._changed: Signal | None = None  # None while the list is fixed

    @property
    def next(self) -> Item | None:
        return self.pending[0] if self.pending else None

    @property
    def last(self) -> Item | None:
        return self.pending[-1] if self.pending else self.begun

    @property
    def may_change(self) -> bool:
        return self._changed is not None

    def begin(self) -> Item:
        self.begun = self.pending.popleft()
        return self.begun

    def announce_change(self) -> None:
        """Wakes the machine, so that it looks at its list again."""
        changed, self._changed = self._changed, Signal()
        if changed:
            changed.fire()

    def or_change(self, signal: Signal) -> Signal:
        return first_of(signal, self._changed) if self._changed else signal

    def idle(self, actor: Actor) -> Signal:
        """Waits for work, which a fixed list never brings."""
        actor.enter(State.IDLE)
        return self._changed or Signal()

    def begin_when(self, actor: Actor, needs: Callable[[Item], Iterable[Need]]) -> Generator[Signal, None, bool]:
        """Waits for all that the next item needs, and begins it. False if the list has changed meanwhile."""
        changed = self._changed
        for signal, cause, activity, box in needs(self.pending[0]):
            if not signal.fired:
                actor.enter(State.WAITING, activity, box, cause.unit)
                yield first_of(signal, changed) if changed else signal
                if changed and changed.fired:
                    return False
        self.begin()
        return True
