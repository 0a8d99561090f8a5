"""A timetable and its calls."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from itertools import pairwise

import numpy as np

from layouts.base.errors import InputError
from layouts.base.limits import MAX_CONTAINERS

DAY_S = 86_400
MAX_CALLS = 2000
MAX_DAYS = 366  # on which a ship arrives
SHORTEN = "Take fewer days, or leave some calls out."
_LONG_GAP_D = 90


@dataclass(frozen=True, slots=True)
class CallFiles:
    """A call's own cargo files, with the length in feet of each box that they move. Restows are not among these."""

    arrival_plan: str | None
    departure_plan: str | None
    load_list: str | None
    discharge_sizes: tuple[int, ...]
    load_sizes: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Call:
    """Times count from the timetable's first arrival."""

    ship: str
    arrival_s: float
    length_m: float
    discharges: int
    loads: int
    x_m: float | None = None
    cranes: int | None = None  # the most that she may have
    due_s: float | None = None  # her planned departure
    files: CallFiles | None = None
    place: str = ""  # her file and row, for messages


class Draw(IntEnum):
    """What a call has a random stream for."""

    DISCHARGES = 0
    LOADS = 1
    STOWAGE = 2


@dataclass(frozen=True, slots=True)
class Timetable:
    start: datetime  # the first arrival, with its zone if one was given
    calls: tuple[Call, ...]  # in order of arrival
    notices: tuple[str, ...] = ()

    @property
    def period_s(self) -> float:
        """The whole days that cover the calls, after which the timetable is taken to repeat."""
        return (self.calls[-1].arrival_s // DAY_S + 1) * DAY_S

    @property
    def horizon_s(self) -> float:
        """Until when trucks bring boxes. The last ship is assumed to sail within a day."""
        return self.calls[-1].arrival_s + DAY_S

    def stream(self, call: int, seed: int, draw: Draw) -> np.random.Generator:
        """It goes by the ship's name and by which of her calls this is, so that other ships' rows do not change it."""
        ship = self.calls[call].ship
        earlier = sum(other.ship == ship for other in self.calls[:call])
        return np.random.default_rng([seed, zlib.crc32(ship.encode(errors="replace")), earlier, draw])


def calls_within(arrivals_s: Sequence[float], days: float | None, source: str) -> int:
    """How many of the sorted arrivals come within `days` of the first. Too many are refused."""
    if days is not None and not days > 0:
        raise InputError(f"{source} cannot be cut to {days:g} days. Give a number above 0.")
    kept = [arrival for arrival in arrivals_s if days is None or arrival < days * DAY_S]
    if len(kept) > MAX_CALLS:
        raise InputError(f"{source} has {len(kept):,} calls; the limit is {MAX_CALLS:,}. {SHORTEN}")
    if (worked := len({arrival // DAY_S for arrival in kept})) > MAX_DAYS:
        raise InputError(f"{source} has {worked:,} days with work; the limit is {MAX_DAYS}. {SHORTEN}")
    return len(kept)


def check_moves(moves: int, source: str) -> None:
    if moves > MAX_CONTAINERS:
        raise InputError(f"{source}: {moves:,} boxes go on or off ships; the limit is {MAX_CONTAINERS:,}. {SHORTEN}")


def gap_notices(calls: Sequence[Call]) -> list[str]:
    notices = []
    for earlier, later in pairwise(calls):
        if (days := (later.arrival_s - earlier.arrival_s) / DAY_S) > _LONG_GAP_D:
            gap = f"{days / 365.25:.1f} years" if days > 365 else f"{days:.0f} days"
            notices.append(f"{later.place}: she arrives {gap} after the ship before ({earlier.place}). Check the date.")
    return notices[:3] + [f"There are {len(notices):,} such gaps in all."] * (len(notices) > 3)
