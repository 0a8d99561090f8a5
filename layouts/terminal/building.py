"""Builds a terminal from a scenario's parameters, and refuses one whose parts do not fit together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, pairwise

from layouts.base.errors import InputError
from layouts.scenario.sections import Scenario
from layouts.terminal.apron import Apron, lay_apron
from layouts.terminal.berths import FENDER_M, OUTREACH_BEYOND_M, place_ships, spread_cranes, stop_reach_m
from layouts.terminal.clearance import HANDOVER_GAP_M, stop_corridor_m
from layouts.terminal.parts import (
    PLATFORM_SLOT_PITCH_M,
    YARD_ROW_PITCH_M,
    Block,
    ClosedArea,
    Lane,
    QuayCrane,
    Ship,
    Terminal,
    Vehicle,
)


def build_terminal(scenario: Scenario) -> Terminal:
    vehicle = Vehicle(**scenario.agvs.model_dump(exclude={"count", "names", "rack_lift_s"}))
    _check_rails(scenario)
    apron = lay_apron(scenario, vehicle)
    ships = place_ships(scenario)
    terminal = Terminal(
        name=scenario.name,
        quay_length_m=scenario.quay.length_m,
        rails_y_m=scenario.quay.rails_m,
        lane_pitch_m=scenario.apron.lane_pitch_m,
        slot_pitch_m=scenario.apron.slot_pitch_m,
        ships=ships,
        quay_cranes=_quay_cranes(scenario, ships, apron, vehicle),
        lanes=apron.lanes,
        slots=apron.slots,
        blocks=_blocks(scenario, apron, vehicle),
        closed_areas=tuple(ClosedArea(area.name, area.corners_m) for area in scenario.closed_areas),
        agvs=_names(scenario, "agvs", "AGV", 8),
        vehicle=vehicle,
    )
    cranes, armgs = [crane.name for crane in terminal.quay_cranes], [block.armg for block in terminal.blocks]
    _check_unique(scenario, "machines", [*terminal.agvs, *cranes, *armgs])
    _check_unique(scenario, "blocks", [block.name for block in terminal.blocks])
    return terminal


def with_apron(terminal: Terminal, apron: Apron) -> Terminal:
    """The cranes stop in its work lanes, and the blocks move to its inland edge."""
    inland_m = apron.handover_y_m - terminal.blocks[0].handover_y_m
    cranes = (
        replace(crane, stop_y_m=lane.y_m, direction=lane.direction)
        for crane, lane in zip(terminal.quay_cranes, _work_lanes(apron), strict=False)
    )
    blocks = (
        replace(block, handover_y_m=apron.handover_y_m, stacks_y_m=block.stacks_y_m + inland_m)
        for block in terminal.blocks
    )
    return replace(terminal, lanes=apron.lanes, slots=apron.slots, quay_cranes=tuple(cranes), blocks=tuple(blocks))


def _work_lanes(apron: Apron) -> Iterator[Lane]:
    """That of each quay crane, from the west."""
    return cycle(lane for lane in apron.lanes if lane.kind == "work")


def _names(scenario: Scenario, key: str, prefix: str, default_count: int) -> tuple[str, ...]:
    """A section's names. Its count, names and positions each say how many there are, and must agree."""
    section = getattr(scenario, key)
    sizes = {field: value for field in ("count", "names", "x_m") if (value := getattr(section, field, None))}
    counts = {field: value if isinstance(value, int) else len(value) for field, value in sizes.items()}
    if len(set(counts.values())) > 1:
        said = ", but ".join(f"{key}.{field} gives {count}" for field, count in counts.items())
        raise InputError(f"{scenario.source}: {said}. Make them agree.")
    return section.names or tuple(f"{prefix}{n + 1}" for n in range(next(iter(counts.values()), default_count)))


def _check_unique(scenario: Scenario, parts: str, names: list[str]) -> None:
    counts = Counter(name.casefold() for name in names)
    if twice := next((name for name in names if counts[name.casefold()] > 1), None):
        raise InputError(f'{scenario.source}: two {parts} are named "{twice}". Give each a name of its own.')


def _check_rails(scenario: Scenario) -> None:
    seaward, landward = scenario.quay.rails_m
    least = 4 + scenario.quay_cranes.platform_slots * PLATFORM_SLOT_PITCH_M
    if seaward < 0 or landward - seaward < least:
        raise InputError(
            f"{scenario.source}: quay.rails_m is [{seaward:g}, {landward:g}]. Give the seaward rail first, at 0 or "
            f"more, and leave {least:g} m or more between the rails for the platform."
        )


def _check_row(
    scenario: Scenario, key: str, names: Sequence[str], x_m: Sequence[float], apart_m: float, end_m: float, why: str
) -> None:
    """Parts that stand in a row along the quay must be in order, apart, and on it."""
    for (one, one_x), (other, other_x) in pairwise(zip(names, x_m, strict=True)):
        if other_x - one_x < apart_m - 1e-6:
            raise InputError(
                f"{scenario.source}: {one} at {one_x:g} m and {other} at {other_x:g} m overlap or are out of order. "
                f"They must stand from west to east, {apart_m:.1f} m or more apart, {why}. Change {key}."
            )
    for name, x in zip(names, x_m, strict=True):
        if not end_m - 1e-6 <= x <= scenario.quay.length_m - end_m + 1e-6:
            raise InputError(
                f"{scenario.source}: {name} at {x:g} m is off the quay of {scenario.quay.length_m:g} m; it must be "
                f"{end_m:.1f} m or more from either end. Change {key}, or raise quay.length_m."
            )


def _quay_cranes(scenario: Scenario, ships: tuple[Ship, ...], apron: Apron, vehicle: Vehicle) -> tuple[QuayCrane, ...]:
    given = scenario.quay_cranes
    names = _names(scenario, "quay_cranes", "QC", 4)
    x_m = given.x_m or spread_cranes(scenario, ships, len(names))
    corridor = stop_corridor_m(vehicle)
    why = (
        "for their width"
        if given.width_m >= corridor
        else "or the turn into one's stop is too tight to clear the other's"
    )
    keys = "quay_cranes.x_m or quay_cranes.width_m"
    _check_row(scenario, keys, names, x_m, max(given.width_m, corridor), stop_reach_m(vehicle), why)
    platform = tuple(
        scenario.quay.rails_m[1] - 4 - slot * PLATFORM_SLOT_PITCH_M for slot in range(given.platform_slots)
    )
    outreach = FENDER_M + max(ship.beam_m for ship in ships) + OUTREACH_BEYOND_M
    return tuple(
        QuayCrane(name, x, given.width_m, outreach, lane.y_m, lane.direction, platform, given.gantry_m_min / 60)
        for name, x, lane in zip(names, x_m, _work_lanes(apron), strict=False)
    )


def _blocks(scenario: Scenario, apron: Apron, vehicle: Vehicle) -> tuple[Block, ...]:
    given, gauge = scenario.blocks, scenario.armgs.gauge_m
    names = _names(scenario, "blocks", "B", 4)
    armgs = _names(scenario, "armgs", "ARMG", len(names))
    if len(armgs) != len(names):
        raise InputError(
            f"{scenario.source}: armgs.names gives {len(armgs)} for {len(names)} blocks. Give one for each."
        )
    pitch = vehicle.width_m + HANDOVER_GAP_M
    offsets = [(lane + 1) // 2 * pitch * (1 if lane % 2 else -1) for lane in range(given.handover_lanes)]
    for key, width in (("rows", given.rows * YARD_ROW_PITCH_M), ("handover_lanes", 2 * max(offsets) + pitch)):
        if width + 2 > gauge:
            raise InputError(
                f"{scenario.source}: blocks.{key} is {getattr(given, key)}, which needs an ARMG gauge of "
                f"{width + 2:.1f} m, and armgs.gauge_m is {gauge:g}. Lower the one or raise the other."
            )
    if max(offsets) > 2 * vehicle.turning_radius_m:
        raise InputError(
            f"{scenario.source}: blocks.handover_lanes is {given.handover_lanes}, and the outer ones lie further from "
            f"the gate than two turns of radius {vehicle.turning_radius_m:g} m reach. Lower it."
        )
    middle = scenario.quay.length_m / 2
    x_m = given.x_m or [middle + (index - (len(names) - 1) / 2) * given.pitch_m for index in range(len(names))]
    keys = "blocks.x_m" if given.x_m else "blocks.pitch_m or blocks.count"
    _check_row(scenario, keys, names, x_m, gauge + 2, gauge / 2, "for the ARMGs' gauge")
    y = apron.handover_y_m
    stacks_y = y + vehicle.length_m / 2 + 4
    size = given.bays, given.rows, given.tiers
    return tuple(
        Block(name, armg, x, y, tuple(x + off for off in offsets), stacks_y, *size, gauge, given.racks)
        for name, armg, x in zip(names, armgs, x_m, strict=True)
    )
