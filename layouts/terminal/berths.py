"""Places the ships along the quay, and the quay cranes over them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from layouts.base.errors import InputError
from layouts.scenario.sections import Scenario
from layouts.terminal.clearance import STOP_APPROACH_M, swing_m
from layouts.terminal.parts import SHIP_BAY_PITCH_M, SHIP_ROW_PITCH_M, Ship, Terminal, Vehicle

FENDER_M = 2.0
BOW_M = 15.0
STERN_M = 22.0
SIDE_M = 0.6
OUTREACH_BEYOND_M = 8.0


def usual_beam_m(length_m: float) -> float:
    return round(3 + length_m / 7, 1)


def _shape_ship(name: str, x_m: float, length_m: float, beam_m: float, hold_tiers: int, deck_tiers: int) -> Ship:
    bays = max(1, int((length_m - BOW_M - STERN_M + 1e-6) // SHIP_BAY_PITCH_M))
    first = x_m + (STERN_M - BOW_M) / 2 + (bays - 1) / 2 * SHIP_BAY_PITCH_M
    bays_x = tuple(first - bay * SHIP_BAY_PITCH_M for bay in range(bays))
    numbers = tuple(range(2, 4 * bays, 4))
    rows = int((beam_m - 2 * SIDE_M + 1e-6) // SHIP_ROW_PITCH_M)
    return Ship(name, x_m, -FENDER_M - beam_m / 2, length_m, beam_m, bays_x, numbers, rows, hold_tiers, deck_tiers)


def place_ships(scenario: Scenario) -> tuple[Ship, ...]:
    ships = ships_as_given(scenario)
    check_berths(scenario, ships)
    return tuple(ships)


def ships_as_given(scenario: Scenario) -> list[Ship]:
    """Ships with no position of their own lie in the file's order, with equal gaps."""
    gap = (scenario.quay.length_m - sum(ship.length_m for ship in scenario.ships)) / (len(scenario.ships) + 1)
    ships, west = [], gap
    for given in scenario.ships:
        x = west + given.length_m / 2 if given.x_m is None else given.x_m
        beam = given.beam_m or usual_beam_m(given.length_m)
        tiers = round(1.5 + given.length_m / 60)
        ships.append(_shape_ship(given.name, x, given.length_m, beam, tiers, tiers))
        west += given.length_m + gap
    return ships


def berth_of_first(ships: Sequence[Ship], quay_m: float) -> tuple[float, float]:
    """The west and east ends of the quay that the first ship has between her neighbours."""
    first, *others = ships
    return (
        max([0, *(one.x_m + one.length_m / 2 for one in others if one.x_m < first.x_m)]),
        min([quay_m, *(one.x_m - one.length_m / 2 for one in others if one.x_m > first.x_m)]),
    )


def check_berths(scenario: Scenario, ships: list[Ship]) -> None:
    quay_m = scenario.quay.length_m
    for ship in ships:
        west, east = ship.x_m - ship.length_m / 2, ship.x_m + ship.length_m / 2
        if west < -1e-6 or east > quay_m + 1e-6:
            raise InputError(
                f'{scenario.source}: the ship "{ship.name}" is {ship.length_m:g} m long and would lie from {west:g} to '
                f"{east:g} m, which does not fit the quay of {quay_m:g} m. Raise quay.length_m, or move the ship."
            )
    for one, other in pairwise(sorted(ships, key=lambda ship: ship.x_m)):
        overlap = (one.length_m + other.length_m) / 2 - (other.x_m - one.x_m)
        if overlap > 1e-6:
            raise InputError(
                f'{scenario.source}: the ships "{one.name}" and "{other.name}" overlap by {overlap:g} m. '
                "Move one with its x_m, or raise quay.length_m."
            )


def room_for_cranes(ship: Ship, width_m: float) -> int:
    """How many can stand at her bays at once."""
    return (len(ship.bays_x_m) - 1) // _bays_apart(width_m) + 1


def _bays_apart(width_m: float) -> int:
    return int(np.ceil(width_m / SHIP_BAY_PITCH_M))


def spread_cranes(scenario: Scenario, ships: tuple[Ship, ...], count: int) -> tuple[float, ...]:
    """Shares the cranes among the ships by length, and stands each at a bay, as far apart as the ship allows."""
    room = [room_for_cranes(ship, scenario.quay_cranes.width_m) for ship in ships]
    if count > sum(room):
        over = f'the bays of "{ships[0].name}" ({ships[0].length_m:g} m)' if len(ships) == 1 else "the ships' bays"
        longer = "" if scenario.cargo.stowage else ", or lengthen a ship"
        raise InputError(
            f"{scenario.source}: {count} quay cranes, each {scenario.quay_cranes.width_m:g} m wide, do not fit over "
            f"{over}; {sum(room)} do. Lower quay_cranes.count{longer}."
        )
    shares = [0] * len(ships)
    for _ in range(count):
        open_ships = [index for index in range(len(ships)) if shares[index] < room[index]]
        shares[max(open_ships, key=lambda index: room[index] / (shares[index] + 0.5))] += 1
    positions: list[float] = []
    for ship, share in zip(ships, shares, strict=True):
        bays = len(ship.bays_x_m)
        apart = max(_bays_apart(scenario.quay_cranes.width_m), bays // max(share, 1))
        first = (bays - (share - 1) * apart) // 2
        positions += [ship.bays_x_m[first + crane * apart] for crane in range(share)]
    return tuple(sorted(positions))


def stop_reach_m(vehicle: Vehicle) -> float:
    """How far along the quay from a stop its way in and out sweeps."""
    return vehicle.turning_radius_m + STOP_APPROACH_M + swing_m(vehicle)


def crane_reach_m(terminal: Terminal, crane: int) -> tuple[float, float]:
    """How far west and east a crane can stand. The cranes that it pushes aside must stay on the quay."""
    cranes, end_m = terminal.quay_cranes, stop_reach_m(terminal.vehicle)
    width_m = cranes[0].width_m
    return end_m + crane * width_m, terminal.quay_length_m - end_m - (len(cranes) - 1 - crane) * width_m
