"""Splits the cranes, blocks, AGVs, buffer slots and boxes into the groups that a route strategy asks for."""

from bisect import bisect
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError
from layouts.base.proportions import apportion, cut_row, split_in_proportion
from layouts.cargo.boxes import Cargo
from layouts.cargo.generating import ANY_CRANE
from layouts.cargo.moves import Move
from layouts.cargo.ship_cells import ship_under
from layouts.cargo.work import ANY_SHIP
from layouts.routing.strategies import STRATEGIES
from layouts.scenario.sections import Scenario
from layouts.terminal.clearance import STOP_APPROACH_M
from layouts.terminal.parts import Group, Point, Terminal


@dataclass(frozen=True, eq=False)
class Grouping:
    """A terminal and its cargo, as a route strategy divides them."""

    groups: tuple[Group, ...]
    box_group: NDArray[np.int64]  # with a stowage plan, only an estimate: a box goes with the crane that takes it
    dividers: tuple[tuple[Point, ...], ...]


def group_terminal(scenario: Scenario, terminal: Terminal, cargo: Cargo) -> Grouping:
    strategy, crane_count = STRATEGIES[scenario.routes.strategy], len(terminal.quay_cranes)
    count = strategy.group_count(crane_count, scenario.routes.groups)
    if count > crane_count:
        raise InputError(
            f"{scenario.source}: {count} groups need a quay crane each, and there are {crane_count}. "
            f"Pass --groups {crane_count} or fewer."
        )
    cranes = split_in_proportion(crane_count, [1] * count)
    blocks = split_in_proportion(len(terminal.blocks), [len(run) for run in cranes])
    box_group = _group_boxes(terminal, cargo, cranes, blocks)
    fleets = _share_fleet(
        scenario, terminal, np.bincount(box_group[cargo.move != Move.HATCH], minlength=count).tolist()
    )
    borders = [_border(terminal, cargo, *pair) for pair in pairwise(zip(cranes, blocks, strict=True))]
    slots_x = [slot.x_m for slot in terminal.slots]
    slots = cut_row([bisect(slots_x, (quay + yard) / 2) for quay, yard in borders], fleets, len(slots_x))
    if strategy.has_dividers:
        slots = _clear_of_dividers(terminal, slots, borders, fleets)
    agvs = cut_row([0] * (count - 1), fleets, len(terminal.agvs))
    names = [
        strategy.group_name.format(number=number, crane=terminal.quay_cranes[run[0]].name)
        for number, run in enumerate(cranes, 1)
    ]
    groups = tuple(
        Group(name, *map(tuple, parts)) for name, *parts in zip(names, cranes, blocks, agvs, slots, strict=True)
    )
    dividers = tuple(_divider(terminal, *border) for border in borders if strategy.has_dividers)
    return Grouping(groups, box_group, dividers)


def _group_boxes(terminal: Terminal, cargo: Cargo, cranes: list[range], blocks: list[range]) -> NDArray[np.int64]:
    """A pinned box goes with its crane, and another with its block. A shared block deals to the least busy group.

    A box whose ship has no crane in its block's groups goes with the least busy of hers.
    """
    group_of_crane = np.repeat(np.arange(len(cranes)), [len(run) for run in cranes])
    pinned = cargo.expected_crane != ANY_CRANE
    box_group = np.where(pinned, group_of_crane[cargo.expected_crane], -1)
    work = np.bincount(box_group[pinned], minlength=len(cranes)).tolist()
    sharers = [[group for group, run in enumerate(blocks) if block in run] for block in range(blocks[-1].stop)]
    for box in np.flatnonzero(~pinned & (cargo.ship == ANY_SHIP)):
        box_group[box] = group = min(sharers[cargo.block[box]], key=lambda one: work[one] / len(cranes[one]))
        work[group] += 1
    if len(bound := np.flatnonzero(~pinned & (cargo.ship != ANY_SHIP))):
        crews = np.zeros((len(terminal.ships), len(cranes)))
        for crane, group in zip(terminal.quay_cranes, group_of_crane, strict=True):
            crews[ship_under(terminal, crane), group] += 1
        near = {box: [one for one in sharers[cargo.block[box]] if crews[cargo.ship[box], one]] for box in bound}
        for box in sorted(bound, key=lambda box: not near[box]):
            crew = crews[cargo.ship[box]]
            box_group[box] = group = min(near[box] or crew.nonzero()[0], key=lambda one: work[one] / crew[one])
            work[group] += 1
    return box_group


def _share_fleet(scenario: Scenario, terminal: Terminal, work: list[int]) -> list[int]:
    fleet, least, most = len(terminal.agvs), sum(load > 0 for load in work), len(terminal.slots)
    if fleet < least:
        parts = "loops" if STRATEGIES[scenario.routes.strategy].has_loops else "groups"
        raise InputError(
            f"{scenario.source}: a fleet of {fleet} is too small for the {scenario.routes.strategy} strategy. Each of "
            f"its {least} {parts} with work needs an AGV, so the least is {least}. Pass --agvs {least} or more."
        )
    if fleet > most:
        raise InputError(
            f"{scenario.source}: a fleet of {fleet} AGVs does not fit. Each needs a buffer slot, so this terminal "
            f"holds {most}. Pass --agvs {most} or fewer, or give the scenario a longer quay or more buffer slots."
        )
    return apportion(fleet, work)


def _border(
    terminal: Terminal, cargo: Cargo, west: tuple[range, range], east: tuple[range, range]
) -> tuple[float, float]:
    """Where two groups meet at the quay and at the yard: in one line, if their gates leave room."""
    reach = terminal.vehicle.turning_radius_m + STOP_APPROACH_M
    last, first = max(_stops_x_m(terminal, cargo, west[0][-1])), min(_stops_x_m(terminal, cargo, east[0][0]))
    west_block, east_block = terminal.blocks[west[1][-1]].x_m, terminal.blocks[east[1][0]].x_m
    low, high = max(last + reach, west_block), min(first - reach, east_block)
    middle = (low + high) / 2
    return (middle, middle) if low <= high else ((last + first) / 2, (west_block + east_block) / 2)


def _stops_x_m(terminal: Terminal, cargo: Cargo, crane: int) -> list[float]:
    bays = [] if cargo.cells is None else cargo.cells["x_m"][cargo.expected_crane == crane].tolist()
    return bays or [terminal.quay_cranes[crane].x_m]


def _clear_of_dividers(
    terminal: Terminal, slots: list[range], borders: list[tuple[float, float]], fleets: list[int]
) -> list[range]:
    """A route through a slot that lies on a divider's bend would cross it, so groups give up such slots if they can."""
    half_width, slots = terminal.vehicle.width_m / 2, list(slots)
    for west, border in enumerate(borders):
        east = west + 1
        while len(slots[west]) > max(1, fleets[west]) and terminal.slots[slots[west][-1]].x_m + half_width > min(
            border
        ):
            slots[west] = slots[west][:-1]
        while len(slots[east]) > max(1, fleets[east]) and terminal.slots[slots[east][0]].x_m - half_width < max(border):
            slots[east] = slots[east][1:]
    return slots


def _divider(terminal: Terminal, quay_x_m: float, yard_x_m: float) -> tuple[Point, ...]:
    bend_y_m, end_y_m = terminal.slots[0].y_m, terminal.blocks[0].stacks_y_m
    return (quay_x_m, terminal.rails_y_m[1]), (quay_x_m, bend_y_m), (yard_x_m, bend_y_m), (yard_x_m, end_y_m)
