"""Simulated time, and work written as generators that wait for signals."""

import heapq
import math
from collections import deque
from collections.abc import Callable, Generator
from functools import partial

_FIRST = -(2**62)


class Signal:
    """Something that happens once. Work that yields it goes on when it has happened."""

    __slots__ = ("fired", "listeners")

    def __init__(self) -> None:
        self.fired = False
        self.listeners: list[Callable[[], None]] = []

    def fire(self) -> None:
        self.fired = True
        listeners, self.listeners = self.listeners, []
        for listener in listeners:
            listener()


Process = Generator[Signal, None, None]


def first_of(one: Signal, other: Signal) -> Signal:
    if one.fired or other.fired:
        return one if one.fired else other
    either = Signal()
    one.listeners.append(either.fire)
    other.listeners.append(either.fire)
    return either


class Clock:
    """Simulated time. It runs each agent's work as far as its next wait, and resumes it when the signal fires.

    Mesa has an event queue too, but it compares events in Python, and cannot tell the traffic when the next is due.
    """

    def __init__(self) -> None:
        self.now_s = 0.0
        self._ready: deque[Process] = deque()
        self._pending: list[tuple[float, int, Callable[[], None]]] = []
        self._count = 0
        self._started: list[Process] = []

    @property
    def next_s(self) -> float:
        """When the next event is due, or inf."""
        return self._pending[0][0] if self._pending else math.inf

    @property
    def has_work_due(self) -> bool:
        """Whether any event is to come, other than interruptions."""
        return any(turn > 0 for _, turn, _ in self._pending)

    def call_at(self, time_s: float, action: Callable[[], None]) -> None:
        self._count += 1
        heapq.heappush(self._pending, (time_s, self._count, action))

    def interrupt_at(self, time_s: float, rank: int, action: Callable[[], None]) -> None:
        """Interruptions come first in their instant, by rank, so it makes no difference when they were announced.

        Each rank has one action.
        """
        if (event := (time_s, _FIRST + rank, action)) not in self._pending:
            heapq.heappush(self._pending, event)

    def until(self, time_s: float) -> Signal:
        signal = Signal()
        self.call_at(time_s, signal.fire)
        return signal

    def put_off(self, signal: Signal, time_s: float) -> None:
        """Gives a signal from `until` another time."""
        self._pending[:] = [(time_s if act == signal.fire else due_s, turn, act) for due_s, turn, act in self._pending]
        heapq.heapify(self._pending)

    def start(self, work: Process) -> None:
        self._started.append(work)
        self.call_at(self.now_s, partial(self._ready.append, work))

    def stop(self) -> None:
        """Ends all work. Left to the garbage collector, nested generators may be closed in the wrong order."""
        for work in self._started:
            work.close()

    def run_next(self) -> None:
        """Runs every event of the next instant."""
        pending = self._pending
        self.now_s = now_s = pending[0][0]
        while pending and pending[0][0] <= now_s:
            heapq.heappop(pending)[2]()
            self.resume_work()

    def resume_work(self) -> None:
        """Lets all work whose signal has fired go on, as far as its next wait."""
        ready = self._ready
        while ready:
            work = ready.popleft()
            for signal in work:
                if not signal.fired:
                    signal.listeners.append(partial(ready.append, work))
                    break
