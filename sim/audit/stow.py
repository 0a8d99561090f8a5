"""Which boxes are in which cells of the ships, and when."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.records import Holder
from sim.audit.passages import DISCHARGE, LOAD, Passages
from sim.audit.positions import Floats, Indices
from sim.trace.run import Run

CLOSE_S = 1e-6
Marks = NDArray[np.bool_]


class Half(NamedTuple):
    """Every second 20 ft bay, so that a longer box has one end in each half, whichever two bays it spans."""

    boxes: Indices  # those that have an end in it
    voids: Indices
    bay: Indices  # for each entry, a number of its own for the 20 ft bay
    row: Indices  # and for each row of that bay


class Stow(NamedTuple):
    """An entry for each row of `run.boxes`, then for each box that stays aboard, and then for each void."""

    is_box: Marks  # and not a hatch cover or a void
    ship: Indices
    bay: Indices  # a number of its own for each 40 ft bay of each ship
    halves: tuple[Half, Half]
    row: Indices  # a number of its own for each row of each bay
    tier: Indices
    on_deck: Marks
    placed_s: Floats  # -inf for one that the ship brought, and inf for one that never got there
    taken_s: Floats  # inf for one that was never taken out
    worked_s: Floats  # whichever of the two a crane did; NaN if none did


def stow_of(run: Run, passages: Passages) -> Stow:
    boxes, aboard, ships = run.boxes, np.concatenate([run.aboard, run.voids]), run.terminal.ships
    ship, length_ft = (np.r_[boxes[column], aboard[column]] for column in ("ship", "length_ft"))
    x_m, y_m, tier = (np.r_[boxes[f"ship_{column}"], aboard[column]] for column in ("x_m", "y_m", "tier"))
    is_load, is_discharge = (np.r_[passages.way == way, np.zeros(len(aboard), bool)] for way in (LOAD, DISCHARGE))
    is_void = np.arange(len(ship)) >= len(boxes) + len(run.aboard)
    is_box = (is_load | is_discharge | (np.arange(len(ship)) >= len(boxes))) & ~is_void
    set_s, lifted_s = (np.r_[passages.taken_s[one], np.zeros(len(aboard))] for one in (Holder.SHIP, Holder.MAIN))
    worked_s = np.select([is_load, is_discharge], [set_s, lifted_s], np.nan)
    or_never_s = np.where(np.isnan(worked_s), np.inf, worked_s)
    (bay, number), (forward, on_deck) = np.zeros((2, len(ship)), np.intp), np.zeros((2, len(ship)), bool)
    for index, one in enumerate(ships):
        hers = np.flatnonzero(ship == index)
        offsets_m = x_m[hers, None] - np.array(one.bays_x_m)
        nearest = np.abs(offsets_m).argmin(axis=1)
        bay[hers], number[hers] = nearest * len(ships) + index, np.array(one.bay_numbers)[nearest]
        ahead_m = offsets_m[np.arange(len(hers)), nearest]
        forward[hers], on_deck[hers] = ahead_m > 0, tier[hers] >= one.hold_tiers
        # With no stowage plan a box of any size stands in the middle of its bay, and takes up the whole cell.
        length_ft[hers[np.abs(ahead_m) < 1]] = 40
    across = np.unique(np.round(y_m, 1), return_inverse=True)[1]

    def half(first_bay: int) -> Half:
        """Of the bays 1, 5, 9 and so on, or of 3, 7, 11. Numbers rise towards the stern."""
        is_forward_end = (number - 1) % 4 == first_bay
        there = (length_ft > 20) | (forward == is_forward_end)
        odd_bay = np.unique(np.where(is_forward_end, number - 1, number + 1) * len(ships) + ship, return_inverse=True)[
            1
        ]
        row = across * (odd_bay.max() + 1) + odd_bay
        return Half(np.flatnonzero(there & is_box), np.flatnonzero(there & is_void), odd_bay, row)

    return Stow(
        is_box=is_box,
        ship=ship,
        bay=bay,
        halves=(half(1), half(3)),
        row=across * (bay.max() + 1) + bay,
        tier=tier,
        on_deck=on_deck,
        placed_s=np.where(is_load, or_never_s, -np.inf),
        taken_s=np.where(is_discharge, or_never_s, np.inf),
        worked_s=worked_s,
    )


class Presence:
    """Tells whether any of some boxes is in a place at a time. `places` numbers the place of each entry of `stow`."""

    def __init__(self, stow: Stow, boxes: Indices, places: Indices) -> None:
        self._came, self._went = (np.sort(_keys(places[boxes], one[boxes])) for one in (stow.placed_s, stow.taken_s))

    def surely(self, places: Indices, times_s: Floats) -> Marks:
        """A box that comes or goes at that very time does not count."""
        return self._holds(places, times_s - CLOSE_S, times_s + CLOSE_S)

    def possibly(self, places: Indices, times_s: Floats) -> Marks:
        """A box that comes or goes at that very time counts."""
        return self._holds(places, times_s + CLOSE_S, times_s - CLOSE_S)

    def _holds(self, places: Indices, came_by_s: Floats, went_by_s: Floats) -> Marks:
        came = np.searchsorted(self._came, _keys(places, came_by_s))
        return np.asarray(came > np.searchsorted(self._went, _keys(places, went_by_s)))


def _keys(places: Indices, times_s: Floats) -> NDArray[np.complex128]:
    """Complex numbers sort by their real part, and then by their imaginary part."""
    keys = places.astype(np.complex128)
    keys.imag = times_s
    return keys
