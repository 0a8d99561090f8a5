"""A makespan that no schedule can beat.

Each bound counts the work of one kind of machine. Every machine in use also spends a lead-in before its first box
and a tail after its last, and all of that must fit into the makespan.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from layouts.terminal.rails import SAME_PLACE_M
from optimiser.model.bounds.calls import call_bound_s
from optimiser.model.bounds.digging import digging_bound_s, with_quickest_fetches
from optimiser.model.bounds.gantry import crew_bound_s, width_bound_s
from optimiser.model.bounds.links import forbid_for_lone_agv, links_s
from optimiser.model.bounds.sharing import by_label, pools, shared_s
from optimiser.model.durations import Durations, durations_of
from optimiser.model.empty_trips import empty_trips_of, shortest_into_s
from optimiser.model.instance import Floats, Instance, Ints, is_buffered, possible_agvs, ticks_per_second

# These keep the bound to a fraction of a second on any instance; past them a weaker form is used.
_MOST_ROUTED_BOXES = 600
_MOST_MATCHED_CRANES = 100


def lower_bound(instance: Instance, handover: str = "direct") -> float:
    """The best of the crane, ARMG and fleet workloads, each with the shortest lead-in and tail."""
    buffered = is_buffered(handover, instance)
    if yard := instance.yard:
        # The times of reshuffles are in no whole steps, so this bound is not rounded up.
        return max(_bound_s(with_quickest_fetches(instance, yard), buffered), digging_bound_s(instance, yard))
    return _rounded_up(instance, _bound_s(instance, buffered))


def _bound_s(instance: Instance, buffered: bool) -> float:
    if instance.call:
        return call_bound_s(instance)
    alone = _Alone.of(instance, buffered)
    bound_s = max(float((alone.on_platform_s + alone.durations.to_ship_s).max()), *_armg_bounds(instance, alone))
    if instance.gantry:
        bound_s = max(bound_s, width_bound_s(instance, alone.on_platform_s))
    for boxes, cranes in pools(np.isfinite(instance.haul_s)):
        bound_s = max(bound_s, _crane_bound(instance, alone, boxes, cranes))
        if instance.gantry:
            bound_s = max(bound_s, crew_bound_s(instance, boxes, _first_boxes_s(instance, alone, boxes, cranes)))
    allowed = possible_agvs(instance)
    whole_fleet = [(np.arange(len(instance.containers)), np.arange(len(instance.agvs)))]
    for boxes, agvs in whole_fleet if allowed is None else pools(allowed):
        bound_s = max(bound_s, _fleet_bound(instance, alone, boxes, agvs, bound_s))
    return bound_s


@dataclass(frozen=True)
class _Alone:
    """The shortest times of each box, if it never had to wait for another."""

    buffered: bool
    reach_s: Floats  # The soonest that an AGV is at its block.
    leaves_s: Floats
    haul_s: Floats
    quay_start_s: Floats
    on_platform_s: Floats
    durations: Durations

    @classmethod
    def of(cls, instance: Instance, buffered: bool) -> "_Alone":
        haul_s, durations = instance.haul_s.min(axis=1), durations_of(instance)
        # Travel tables need not be metric: a detour by way of another box may beat the direct trip.
        detour_s = (instance.start_s.min(axis=0)[instance.block] + haul_s).min()
        empty_s = shortest_into_s(instance)
        reach_s = np.minimum(instance.start_s.min(axis=0), detour_s + empty_s)[instance.block]
        if buffered:
            leaves_s = np.maximum(durations.armg_s, reach_s)
        else:
            leaves_s = np.maximum(durations.offered_s, reach_s) + durations.at_block_s
        quay_start_s = leaves_s + haul_s
        if gantry := instance.gantry:
            away_m = np.where(instance.haul_s < np.inf, np.abs(gantry.x_m[:, None] - gantry.start_x_m), np.inf).min(1)
            quay_start_s = np.maximum(quay_start_s, (away_m - SAME_PLACE_M) / gantry.speed_m_s)
        return cls(buffered, reach_s, leaves_s, haul_s, quay_start_s, quay_start_s + durations.to_platform_s, durations)


def _armg_bounds(instance: Instance, alone: _Alone) -> Iterator[float]:
    work_s = alone.durations.armg_s
    lead_s = np.zeros_like(work_s) if alone.buffered or instance.rack_slots else alone.leaves_s - work_s
    tail_s = alone.haul_s + alone.durations.to_platform_s + alone.durations.to_ship_s
    tail_s += instance.rack_lift_s * bool(instance.rack_slots)
    for boxes in by_label(instance.block):
        yield float(lead_s[boxes].min() + work_s[boxes].sum() + tail_s[boxes].min())


def _crane_bound(instance: Instance, alone: _Alone, boxes: Ints, cranes: Ints) -> float:
    own, count = Durations(*(times_s[boxes] for times_s in alone.durations)), len(cranes)
    quay_start_s, on_platform_s = alone.quay_start_s[boxes], alone.on_platform_s[boxes]
    main_return_s = instance.main_return_s[boxes]
    bound_s = max(
        shared_s(on_platform_s, own.main_cycle_s, -main_return_s, count),
        shared_s(quay_start_s, own.portal_cycle_s, own.to_ship_s - instance.portal_return_s[boxes], count),
        shared_s(quay_start_s, own.in_slot_s, instance.main_carry_s[boxes], count * instance.platform_slots),
    )
    if not 1 < count <= min(len(boxes), _MOST_MATCHED_CRANES):
        return bound_s
    lead_s = _least_lead_ins(instance, alone, boxes, cranes)
    with_all_s = (lead_s + own.main_cycle_s.sum() - np.sort(main_return_s)[-count:].sum()) / count
    with_fewer_s = shared_s(on_platform_s, own.main_cycle_s, -main_return_s, count - 1)
    return max(bound_s, float(min(with_all_s, with_fewer_s)))


def _first_boxes_s(instance: Instance, alone: _Alone, boxes: Ints, cranes: Ints) -> Floats:
    """For each of these travelling cranes, the soonest that one of these boxes is on its platform."""
    gantry = instance.gantry
    assert gantry is not None
    away_m = np.abs(gantry.x_m[boxes, None] - gantry.start_x_m[cranes]) - SAME_PLACE_M
    at_quay_s = alone.leaves_s[boxes, None] + instance.haul_s[np.ix_(boxes, cranes)]
    return (np.maximum(at_quay_s, away_m / gantry.speed_m_s) + alone.durations.to_platform_s[boxes, None]).min(axis=0)


def _least_lead_ins(instance: Instance, alone: _Alone, boxes: Ints, cranes: Ints) -> float:
    """The least sum of the times at which all these cranes get a first box, given that blocks serve them in turn."""
    turns = []
    for in_block in by_label(instance.block[boxes]):
        own = boxes[in_block]
        work_s = alone.durations.armg_s[own]
        to_platform_s = instance.haul_s[np.ix_(own, cranes)] + alone.durations.to_platform_s[own, None]
        shortest_s = np.cumsum(np.sort(work_s)[: len(cranes)])
        for earlier_s, with_own_s in zip([0.0, *shortest_s[:-1]], shortest_s, strict=True):
            leaves_s = np.maximum(alone.leaves_s[own], np.maximum(earlier_s + work_s, with_own_s))
            turns.append((leaves_s[:, None] + to_platform_s).min(axis=0))
    return _cheapest_matching(np.array(turns))


def _cheapest_matching(costs: Floats) -> float:
    try:
        return float(costs[linear_sum_assignment(costs)].sum())
    except ValueError:  # Every matching has a pair that is not allowed.
        return np.inf


def _fleet_bound(instance: Instance, alone: _Alone, boxes: Ints, agvs: Ints, known_s: float) -> float:
    """`known_s` is a bound found before, which stands for the time of an AGV that carries none of these boxes."""
    at_block_s, pick_s = alone.durations.at_block_s[boxes], instance.portal_pick_s[boxes]
    if alone.buffered:
        at_block_s = pick_s = np.zeros(len(boxes))
    held_s, lead_s = at_block_s + pick_s, alone.leaves_s[boxes] - at_block_s
    tail_s = (alone.durations.to_platform_s + alone.durations.to_ship_s)[boxes] - pick_s
    haul_s, blocks = alone.haul_s[boxes], instance.block[boxes]
    trips, into_s = empty_trips_of(instance), shortest_into_s(instance)[blocks]
    round_s = (instance.haul_s[boxes] + trips.times_s.min(axis=1)[trips.stops(boxes)]).min(axis=1)
    bound_s = max(
        shared_s(lead_s - into_s, into_s + held_s + haul_s, tail_s, len(agvs)),
        shared_s(lead_s, held_s + round_s, tail_s + haul_s - round_s, len(agvs)),
    )
    if len(boxes) > _MOST_ROUTED_BOXES or _carry_others(instance, boxes, agvs):
        return bound_s
    # Each box, and each AGV's start, is followed by one box or by the end: an assignment problem.
    count = len(boxes)
    costs = np.full((count + len(agvs),) * 2, max(known_s, bound_s))
    costs[:count, :count] = links_s(instance, boxes)
    costs[:count, count:] = (haul_s + tail_s)[:, None]
    costs[count:, :count] = np.maximum(instance.start_s[np.ix_(agvs, blocks)], lead_s)
    if len(instance.agvs) == 1:
        forbid_for_lone_agv(instance, costs)
    return max(bound_s, (_cheapest_matching(costs) + float(held_s.sum())) / len(agvs))


def _carry_others(instance: Instance, boxes: Ints, agvs: Ints) -> bool:
    allowed = possible_agvs(instance)
    return allowed is not None and int(allowed[:, agvs].any(axis=1).sum()) > len(boxes)


def _rounded_up(instance: Instance, bound_s: float) -> float:
    """A makespan is a sum of the instance's times, so it is a whole number of any step that they all keep to."""
    ticks = ticks_per_second(instance)
    return math.ceil(bound_s * (1 - 1e-12) * ticks - 1e-6) / ticks if ticks else bound_s
