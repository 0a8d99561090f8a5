"""Route strategies. All three are one mechanism: a split of cranes, blocks, AGVs and buffer slots into groups."""

from bisect import bisect
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from layouts.cargo import ANY_CRANE, Cargo
from layouts.clearance import STOP_APPROACH_M
from layouts.errors import InputError
from layouts.scenario import Scenario
from layouts.sharing import apportion, runs, share_out
from layouts.terminal import Group, Point, Terminal


@dataclass(frozen=True, eq=False)
class Split:
    groups: tuple[Group, ...]
    box_group: NDArray[np.int64]
    crossing: NDArray[np.bool_]  # for each box: its crane is in another group than its block
    dividers: tuple[tuple[Point, ...], ...]


def split_terminal(scenario: Scenario, terminal: Terminal, cargo: Cargo) -> Split:
    strategy, crane_count = scenario.routes.strategy, len(terminal.quay_cranes)
    count = {"random": 1, "fixed": crane_count, "grouped": scenario.routes.groups}[strategy]
    if count > crane_count:
        raise InputError(
            f"{scenario.source}: {count} groups need a quay crane each, and there are {crane_count}. "
            f"Pass --groups {crane_count} or fewer."
        )
    cranes = share_out(crane_count, [1] * count)
    blocks = share_out(len(terminal.blocks), [len(run) for run in cranes])
    box_group = _group_boxes(cargo, cranes, blocks)
    fleets = _share_fleet(scenario, terminal, np.bincount(box_group, minlength=count).tolist())
    borders = [_border(terminal, cargo, *pair) for pair in pairwise(zip(cranes, blocks, strict=True))]
    slots_x = [slot.x_m for slot in terminal.slots]
    slots = runs([bisect(slots_x, buffer) for _, buffer, _ in borders], fleets, len(slots_x))
    agvs = runs([0] * (count - 1), fleets, len(terminal.agvs))
    names = {
        "random": ["all"],
        "fixed": [f"{crane.name} loop" for crane in terminal.quay_cranes],
        "grouped": [f"group {number + 1}" for number in range(count)],
    }[strategy]
    groups = tuple(
        Group(name, *map(tuple, parts)) for name, *parts in zip(names, cranes, blocks, agvs, slots, strict=True)
    )
    crossing = np.array(
        [block not in blocks[group] for block, group in zip(cargo.block.tolist(), box_group, strict=True)]
    )
    dividers = [_divider(terminal, border, east.start) for border, east in zip(borders, slots[1:], strict=True)]
    return Split(groups, box_group, crossing, tuple(dividers) if strategy == "grouped" else ())


def _group_boxes(cargo: Cargo, cranes: list[range], blocks: list[range]) -> NDArray[np.int64]:
    """A pinned box goes with its crane, and another with its block. A shared block deals to the least busy group."""
    group_of_crane = np.repeat(np.arange(len(cranes)), [len(run) for run in cranes])
    pinned = cargo.crane != ANY_CRANE
    box_group = np.where(pinned, group_of_crane[cargo.crane], -1)
    work = np.bincount(box_group[pinned], minlength=len(cranes)).tolist()
    sharers = [[group for group, run in enumerate(blocks) if block in run] for block in range(blocks[-1].stop)]
    for box in np.flatnonzero(~pinned):
        box_group[box] = group = min(sharers[cargo.block[box]], key=lambda one: work[one] / len(cranes[one]))
        work[group] += 1
    return box_group


def _share_fleet(scenario: Scenario, terminal: Terminal, work: list[int]) -> list[int]:
    fleet, least, most = len(terminal.agvs), sum(load > 0 for load in work), len(terminal.slots)
    if fleet < least:
        parts = "loops" if scenario.routes.strategy == "fixed" else "groups"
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
) -> tuple[float, float, float]:
    """Where two groups meet at the quay, in the buffer and at the yard: in one line, if their gates leave room."""
    reach = terminal.vehicle.turning_radius_m + STOP_APPROACH_M
    last, first = max(_stops_x_m(terminal, cargo, west[0][-1])), min(_stops_x_m(terminal, cargo, east[0][0]))
    west_block, east_block = terminal.blocks[west[1][-1]].x_m, terminal.blocks[east[1][0]].x_m
    low, high = max(last + reach, west_block), min(first - reach, east_block)
    middle = (low + high) / 2
    return (middle, middle, middle) if low <= high else ((last + first) / 2, middle, (west_block + east_block) / 2)


def _stops_x_m(terminal: Terminal, cargo: Cargo, crane: int) -> list[float]:
    bays = [] if cargo.cells is None else cargo.cells["x_m"][cargo.crane == crane].tolist()
    return bays or [terminal.quay_cranes[crane].x_m]


def _divider(terminal: Terminal, border: tuple[float, float, float], first_east_slot: int) -> tuple[Point, ...]:
    quay, _, yard = border
    buffer = terminal.slots[0].x_m + (first_east_slot - 0.5) * terminal.slot_pitch_m
    radius = terminal.vehicle.turning_radius_m
    seaward, inland = terminal.lanes_of("pass")[0].y_m - radius, terminal.lanes_of("highway")[-1].y_m + radius
    end = terminal.blocks[0].stacks_y_m
    return (
        (quay, terminal.rails_y_m[1]),
        (quay, seaward),
        (buffer, seaward),
        (buffer, inland),
        (yard, inland),
        (yard, end),
    )
