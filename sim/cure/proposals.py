"""The changes that are worth a trial, each with the blockings that speak for it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from layouts.routing.strategies import STRATEGIES
from layouts.scenario.sections import ApronSection, Scenario
from layouts.terminal.apron import slot_room
from layouts.terminal.clearance import half_body_m, swing_m
from sim.analysis.conflicts import Kind
from sim.cure.edits import Edit, add_lanes, fill_buffer, open_area, set_key, turn_lanes
from sim.cure.evidence import BUFFER, Evidence

LEAST_SHARE = 0.04
"""Of the trouble. A change that would bear on less is not tried."""

MOST_PROPOSALS = 12
"""For the ground and the groups. Routing and the fleet come on top."""

_THROUGH_BANDS = ("pass", "highway")
_BANDS = ("work", *_THROUGH_BANDS)
_MOST_LANES, _WIDEST_PITCH_M = 12, 12  # the limits of a scenario
_MOST_AREAS, _MOST_TURNED = 3, 2
_FLEET_STEP = 0.2
_SHORT_OF_AGVS = 0.25  # the share of the critical chain that AGVs drive

_SIDEWAYS = (Kind.SWEEP, Kind.CROSSING)
_RIGHT_OF_WAY = (Kind.CROSSING, Kind.MERGING, Kind.HEAD_ON, Kind.SWEEP)


@dataclass(frozen=True, slots=True, eq=False)
class Proposal:
    """Proposals on one `topic` are alternatives, and are never put together."""

    topic: str
    edit: Edit
    share: float  # of the trouble that it bears on
    reason: str
    opens_ground: bool = False  # It ends detours, which cost time even where no AGV is blocked.


def ground_proposals(scenario: Scenario, evidence: Evidence) -> list[Proposal]:
    """Lanes, slots, closed areas and groups, in the order in which their edits are to be made."""
    rules = (_closed_areas, _slots, _directions, _work_lanes, _more_lanes, _spacing, _groups)
    found = [one for rule in rules for one in rule(scenario, evidence) if one.opens_ground or one.share >= LEAST_SHARE]
    kept = sorted(found, key=lambda one: (not one.opens_ground, -one.share))[:MOST_PROPOSALS]
    return [one for one in found if one in kept]


def routing_proposal(scenario: Scenario, evidence: Evidence) -> Proposal | None:
    """Looking ahead settles who goes first, and by which way. It does nothing for a queue in one lane."""
    if scenario.routes.routing == "lookahead" or (share := evidence.share(_RIGHT_OF_WAY)) < LEAST_SHARE:
        return None
    return Proposal("routing", set_key("routes.routing", "lookahead"), share, _said(share, "over who goes first"))


def fleet_proposal(evidence: Evidence) -> Proposal | None:
    """More AGVs if the ship waits for their driving. If not, they are to spare, and only in each other's way."""
    fleet, share = len(evidence.terminal.agvs), evidence.driving_share
    step = max(1, round(_FLEET_STEP * fleet))
    count = min(fleet + step, len(evidence.terminal.slots)) if share >= _SHORT_OF_AGVS else max(1, fleet - step)
    reason = f"AGVs on their way are {share:.0%} of the critical chain"
    return Proposal("fleet", set_key("agvs.count", count), share, reason) if count != fleet else None


def _said(share: float, what: str) -> str:
    return f"{share:.0%} of the blocking is {what}"


def _closed_areas(scenario: Scenario, evidence: Evidence) -> Iterator[Proposal]:
    terminal, found = evidence.terminal, []
    reach_m = terminal.vehicle.length_m
    south_m, north_m = terminal.lanes[0].y_m - reach_m, terminal.blocks[0].handover_y_m + reach_m
    for number, (given, area) in enumerate(zip(scenario.closed_areas, terminal.closed_areas, strict=True)):
        if min(ys_m := [y_m for _, y_m in area.corners_m]) < north_m and max(ys_m) > south_m:
            share = evidence.share_near(area)
            reason = f'AGVs go round "{area.name}", and {_said(share, "near it")}'
            found.append(Proposal(f"area {number}", open_area(given.model_dump(mode="json")), share, reason, True))
    yield from sorted(found, key=lambda one: -one.share)[:_MOST_AREAS]


def _slots(scenario: Scenario, evidence: Evidence) -> Iterator[Proposal]:
    """Few slots lead every way through the same ground. Close ones let a turn sweep the next slot's way."""
    terminal, share = evidence.terminal, evidence.share(zones=[BUFFER])
    pitch_m, slots = terminal.slot_pitch_m, len(terminal.slots)
    close_m = min(pitch_m, max(ApronSection().slot_pitch_m, math.ceil(2 * half_body_m(terminal.vehicle)[1] + 0.1)))
    if (room := slot_room(terminal.quay_length_m, close_m, terminal.vehicle)) > slots:
        reason = f"the fleet of {len(terminal.agvs)} shares {slots} buffer slots, and the quay holds {room}"
        yield Proposal("slots", fill_buffer(terminal, close_m), share, reason, True)
    wide_m, share = _clear_pitches_m(evidence)[0], evidence.share([Kind.SWEEP], [BUFFER])
    if wide_m > pitch_m and slot_room(terminal.quay_length_m, wide_m, terminal.vehicle) >= len(terminal.agvs):
        yield Proposal(
            "slot spacing", fill_buffer(terminal, wide_m), share, _said(share, "turns that sweep the next slot's way")
        )


def _directions(scenario: Scenario, evidence: Evidence) -> Iterator[Proposal]:
    """An AGV that turns off its lane crosses or sweeps the next. That costs most if the next runs the other way."""
    for band in _THROUGH_BANDS:
        lanes = evidence.terminal.lanes_of(band)
        ways = [lane.direction for lane in lanes]
        shares = {
            index: evidence.share(_SIDEWAYS, [band], lane.name)
            for index, lane in enumerate(lanes)
            if -lane.direction in ways[max(0, index - 1) : index + 2] and ways.count(ways[index]) > 1
        }
        for index in sorted(shares, key=lambda index: -shares[index])[:_MOST_TURNED]:
            # What is counted on the lane beside it is as much its doing.
            beside = [lane for lane in lanes[max(0, index - 1) : index + 2] if lane.direction != ways[index]]
            share = shares[index] + sum(evidence.share(_SIDEWAYS, [band], lane.name) for lane in beside)
            reason = _said(share, f"crossings and sweeps where {lanes[index].name} runs against its neighbour")
            yield Proposal(f"{band} ways", turn_lanes(band, index), share, reason)
        if len(lanes) == 2 and ways[0] != ways[1]:
            share = evidence.share(_SIDEWAYS, [band])
            reason = _said(share, f"crossings and sweeps on the {band} lanes")
            yield Proposal(f"{band} ways", turn_lanes(band, 0, 1), share, reason)


def _work_lanes(scenario: Scenario, evidence: Evidence) -> Iterator[Proposal]:
    """They set the sides of each crane's ways in and out. Neighbours keep clear best if they run opposite ways."""
    lanes, share = evidence.terminal.lanes_of("work"), evidence.share(_SIDEWAYS, ["work", "pass"])
    for first in (1, -1):
        if turned := [index for index, lane in enumerate(lanes) if lane.direction != first * (-1) ** index]:
            reason = _said(share, "crossings and sweeps behind the cranes")
            yield Proposal("work ways", turn_lanes("work", *turned), share, reason)


def _more_lanes(scenario: Scenario, evidence: Evidence) -> Iterator[Proposal]:
    for band in _BANDS:
        if len(evidence.terminal.lanes_of(band)) + 2 <= _MOST_LANES:
            share = evidence.share(zones=[band])
            yield Proposal(f"{band} lanes", add_lanes(band), share, _said(share, f"on the {band} lanes"))


def _spacing(scenario: Scenario, evidence: Evidence) -> Iterator[Proposal]:
    share = evidence.share([Kind.SWEEP], _BANDS)
    for pitch_m in _clear_pitches_m(evidence):
        if pitch_m > evidence.terminal.lane_pitch_m:
            reason = _said(share, "turns that sweep a neighbouring lane")
            yield Proposal("spacing", set_key("apron.lane_pitch_m", pitch_m), share, reason)


def _clear_pitches_m(evidence: Evidence) -> list[int]:
    """The spacing at which a turning AGV clears one that drives straight beside it, and one that turns too."""
    vehicle = evidence.terminal.vehicle
    swing = swing_m(vehicle)
    return sorted({min(math.ceil(swing + other_m), _WIDEST_PITCH_M) for other_m in (half_body_m(vehicle)[1], swing)})


def _groups(scenario: Scenario, evidence: Evidence) -> Iterator[Proposal]:
    """More groups keep AGVs out of each other's way, unless boxes must cross. One group would be another strategy."""
    cranes, groups = len(evidence.terminal.quay_cranes), scenario.routes.groups
    count_of, share = STRATEGIES[scenario.routes.strategy].group_count, evidence.share(_RIGHT_OF_WAY, _BANDS)
    for count in (groups + 1, *[groups - 1] * evidence.has_crossings):
        if 2 <= count <= cranes and count_of(cranes, count) != count_of(cranes, groups):
            reason = _said(share, "between AGVs that drive along the quay")
            yield Proposal("groups", set_key("routes.groups", count), share, reason)
