"""How a ship's length, her capacity and her work go together, for estimating one from another."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from layouts.scenario.sections import Scenario, ShipSection
from layouts.terminal.berths import ships_as_given
from layouts.terminal.parts import Ship

SHORTEST_M, LONGEST_M = 60, 450
SHARE_OF_20_FT = 0.4  # ConFlowGen's default
TEU_PER_BOX = 2 - SHARE_OF_20_FT
# Assumed, from barges to the largest ships.
_CAPACITIES_TEU = (50, 200, 500, 1000, 2500, 5000, 8500, 14_000, 24_000)
_LENGTHS_M = (60, 100, 125, 150, 210, 285, 335, 366, 400)
# The middles of the ranges that ConFlowGen's example assumes. Where a feeder ends is assumed.
FEEDER_SHARE, DEEP_SEA_SHARE, LARGEST_FEEDER_TEU = 0.275, 0.225, 3000


def length_for_capacity(capacity_teu: float) -> float:
    return float(round(np.interp(capacity_teu, _CAPACITIES_TEU, _LENGTHS_M)))


def capacity_for_length(length_m: float) -> float:
    return float(np.interp(length_m, _LENGTHS_M, _CAPACITIES_TEU))


def usual_discharges(capacity_teu: float) -> int:
    return round(capacity_teu * (FEEDER_SHARE if capacity_teu <= LARGEST_FEEDER_TEU else DEEP_SEA_SHARE) / TEU_PER_BOX)


def capacity_for_discharges(boxes: int) -> float:
    teu = boxes * TEU_PER_BOX
    return teu / (FEEDER_SHARE if teu <= FEEDER_SHARE * LARGEST_FEEDER_TEU else DEEP_SEA_SHARE)


@lru_cache(maxsize=1024)
def hull(length_m: float) -> Ship:
    """With the bays, rows and tiers that a scenario gives a ship of this length."""
    return ships_as_given(Scenario(ships=(ShipSection(length_m=length_m),)))[0]


def room(length_m: float) -> int:
    """The most 40 ft cells of a generated stowage: half as high again as is usual, less a row for an odd 20 ft box."""
    ship = hull(length_m)
    return (len(ship.bay_numbers) * ship.rows - 1) * 2 * math.ceil(1.5 * ship.hold_tiers)


def cells_filled(sizes: Sequence[int]) -> int:
    """The 40 ft cells, without that of an odd 20 ft box."""
    return len(sizes) - (sizes.count(20) + 1) // 2


def length_with_room(length_m: float, cells: int) -> float:
    """The least length from this one up that has room for the cells, or else the longest."""
    while room(length_m) < cells and length_m < LONGEST_M:
        length_m = min(length_m + 5, LONGEST_M)
    return length_m
