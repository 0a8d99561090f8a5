"""The lower bound of a whole call. It holds for any three orders, and however the ship is shared among the cranes."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import eye_array, kron, vstack

from layouts.cargo.moves import Move
from layouts.terminal.rails import SAME_PLACE_M
from optimiser.model.bounds.dual_cycles import free_runs
from optimiser.model.bounds.gantry import NEAR_M, gaps_between_m, positions_of
from optimiser.model.bounds.sharing import by_label, pools, shared_s
from optimiser.model.durations import durations_of
from optimiser.model.empty_trips import empty_trips_of
from optimiser.model.instance import Floats, Instance, Ints, possible_agvs
from optimiser.model.precedence import order_by

_WAYS = (Move.LOAD, Move.DISCHARGE)
_NO_TRIP_S = 1e6  # A cap, which can only lower the bound.


def call_bound_s(instance: Instance) -> float:
    call = _Workloads(instance)
    return float(max(call.whole_s.max(), *call.crane_bounds_s(), *call.armg_bounds_s(), *call.fleet_bounds_s()))


class _Workloads:
    """Each lift's times if it never had to wait for another, and the bounds that follow for each kind of machine."""

    def __init__(self, instance: Instance) -> None:
        assert instance.call is not None
        self.instance, self.call, self.move = instance, instance.call, instance.move
        self.loads, self.carried = self.move == Move.LOAD, self.move != Move.HATCH
        self.durations = durations = durations_of(instance)
        self.haul_s = haul_s = instance.haul_s.min(axis=1)
        self.main_s = np.where(self.carried, durations.to_ship_s, instance.main_carry_s)
        arrival_s = np.zeros(len(haul_s))
        if gantry := instance.gantry:
            away_m = np.where(instance.haul_s < np.inf, np.abs(gantry.x_m[:, None] - gantry.start_x_m), np.inf).min(1)
            arrival_s = np.maximum(0, away_m - NEAR_M) / gantry.speed_m_s
        # Travel tables need not be metric: a detour by way of another lift may beat the direct trip.
        detour_s = min(instance.start_s.min(), self.call.start_to_stop_s.min()) + haul_s[self.carried].min(
            initial=np.inf
        )
        reach_s = np.minimum(instance.start_s.min(axis=0), detour_s)[instance.block]
        leaves_s = np.maximum(durations.offered_s, reach_s) + durations.at_block_s
        rack_lift_s = instance.rack_lift_s * bool(instance.rack_slots)
        # When each machine could begin the lift at the soonest, and how long the rest takes once it has ended it.
        self.portal_lead_s = np.where(self.loads, np.maximum(leaves_s + haul_s, arrival_s), arrival_s + self.main_s)
        self.portal_tail_s = np.where(self.loads, self.main_s, haul_s + rack_lift_s + durations.armg_s)
        self.main_lead_s = np.where(self.loads, self.portal_lead_s + durations.to_platform_s, arrival_s)
        self.main_tail_s = np.where(self.move == Move.DISCHARGE, durations.to_platform_s + self.portal_tail_s, 0)
        self.whole_s = self.main_lead_s + self.main_s + self.main_tail_s
        armg_end_s = np.where(self.loads, durations.armg_s if instance.rack_slots else leaves_s, self.whole_s)
        self.armg_lead_s, self.agv_lead_s = armg_end_s - durations.armg_s, leaves_s - durations.at_block_s
        self.armg_tail_s = np.where(self.loads, rack_lift_s + haul_s + durations.to_platform_s + self.main_s, 0)

    def armg_bounds_s(self) -> Iterator[float]:
        for lifts in by_label(self.instance.block):
            if self.carried[lifts[0]]:
                yield self.armg_lead_s[lifts].min() + self.durations.armg_s[lifts].sum() + self.armg_tail_s[lifts].min()

    def crane_bounds_s(self) -> Iterator[float]:
        instance = self.instance
        may_take = np.isfinite(instance.haul_s)
        returns_s = np.where(self.carried, instance.main_return_s, 0)
        if instance.gantry:
            # A crane that travels goes back empty meanwhile, but loses the portal trolley's lift at each end of a run.
            returns_s = np.minimum(returns_s, self.durations.to_platform_s[self.carried].min(initial=np.inf))
            position = positions_of(instance.gantry.x_m)[1]
            free = self._free_runs_by_position(position)
            yield self._width_bound_s(returns_s - self._spared_s(returns_s, position, free), position)
        for lifts, cranes in pools(may_take):
            own = np.isin(np.arange(len(returns_s)), lifts)
            moves_there = self.move[may_take[:, cranes].any(axis=1)]
            if not instance.gantry:
                position, free = np.zeros(len(own), np.int64), self._free_runs_standing(moves_there, len(cranes))
            paid_s = returns_s[lifts].sum() - self._spared_s(returns_s * own, position, free).sum()
            yield self._main_bound_s(lifts, len(cranes), paid_s, returns_s[lifts].max())
            if self.carried[lifts].any():
                yield from self._portal_bounds_s(lifts[self.carried[lifts]], len(cranes), moves_there)

    def _free_runs_standing(self, moves_there: Ints, cranes: int) -> Ints:
        instance = self.instance
        loads, discharges, hatches = np.bincount(moves_there, minlength=len(Move))
        if not self.call.dual_cycle:
            loads, discharges = min(loads, cranes), min(discharges, cranes)
        free = np.array([[discharges + hatches, loads + hatches]])
        if len(instance.quay_cranes) > 1:  # `after` then says nothing of what one crane does next.
            return free
        order = np.array(order_by(range(len(self.move)), instance.after))
        return np.minimum(free, free_runs(instance, order, np.ones(len(order), np.bool_)))

    def _free_runs_by_position(self, position: Ints) -> Ints:
        """[positions, ways]"""
        instance, gantry = self.instance, self.instance.gantry
        assert gantry is not None
        order = np.array(order_by(range(len(position)), instance.after))
        free = []
        for lifts in by_label(position):
            x_m = gantry.x_m[lifts]
            if np.ptp(x_m) + 2 * NEAR_M >= gantry.width_m:  # Cranes this narrow can work side by side at one position.
                free.append((len(lifts), len(lifts)))
                continue
            apart_m = np.maximum(np.abs(gantry.x_m[order] - x_m.min()), np.abs(gantry.x_m[order] - x_m.max()))
            nearby = order[apart_m < gantry.width_m - NEAR_M]
            free.append(free_runs(instance, nearby, position[nearby] == position[lifts[0]]))
        return np.array(free)

    def _spared_s(self, returns_s: Floats, position: Ints, free: Ints) -> Floats:
        """For each lift, its empty way if that is among the longest that can be spared, and else 0."""
        kind = len(Move) * position + self.move
        order = np.lexsort((-returns_s, kind))
        rank = np.empty(len(order), np.int64)
        rank[order] = np.arange(len(order)) - np.searchsorted(kind[order], kind[order])
        return np.where(rank < free[position, self.move % len(_WAYS)], returns_s, 0)

    def _main_bound_s(self, lifts: Ints, cranes: int, returns_s: float, longest_return_s: float) -> float:
        """A crane that begins with loads, or ends with discharges, is spared one more empty way each."""
        crews = np.arange(1, min(cranes, len(lifts)) + 1)
        lead_s = np.sort((self.main_lead_s - longest_return_s * self.loads)[lifts])[: len(crews)]
        tail_s = np.sort((self.main_tail_s - longest_return_s * (self.move == Move.DISCHARGE))[lifts])[: len(crews)]
        work_s = self.main_s[lifts].sum() + returns_s + np.cumsum(lead_s + tail_s)
        if gantry := self.instance.gantry:
            gaps_s = np.sort(gaps_between_m(gantry.x_m[lifts]))[::-1] / gantry.speed_m_s
            work_s += [gaps_s[crew - 1 :].sum() for crew in crews]
        whole_lifts_s = shared_s(self.main_lead_s[lifts], self.main_s[lifts], self.main_tail_s[lifts], cranes)
        return max(whole_lifts_s, (work_s / crews).min())

    def _width_bound_s(self, returns_s: Floats, position: Ints) -> float:
        """Lifts less than a crane's width apart are worked one at a time, whichever cranes they have."""
        gantry = self.instance.gantry
        assert gantry is not None
        west_m, east_m = np.transpose([(gantry.x_m[one].min(), gantry.x_m[one].max()) for one in by_label(position)])
        worked_s = np.concatenate([[0], np.cumsum(np.bincount(position, self.main_s + returns_s))])
        ends = np.searchsorted(east_m, west_m + gantry.width_m - NEAR_M - SAME_PLACE_M)
        return float((worked_s[ends] - worked_s[:-1]).max())

    def _portal_bounds_s(self, lifts: Ints, cranes: int, moves_there: Ints) -> Iterator[float]:
        instance, work_s = self.instance, self.durations.to_platform_s[lifts]
        lead_s, tail_s = self.portal_lead_s[lifts], self.portal_tail_s[lifts]
        returns_s = 0.0
        for way, other_way in (_WAYS, _WAYS[::-1]):
            longest_first_s = np.sort(instance.portal_return_s[lifts[self.move[lifts] == way]])[::-1]
            returns_s += longest_first_s[int((moves_there == other_way).sum()) + cranes :].sum()
        yield shared_s(lead_s, work_s, tail_s, cranes) + returns_s / cranes
        loads, pick_s = self.loads[lifts], instance.main_pick_s[lifts]
        slots = cranes * instance.platform_slots
        yield shared_s(lead_s - pick_s * ~loads, work_s + pick_s, tail_s - pick_s * loads, slots)

    def fleet_bounds_s(self) -> Iterator[float]:
        instance, carried = self.instance, np.flatnonzero(self.carried)
        allowed = possible_agvs(instance)
        allowed = np.ones((len(carried), len(instance.agvs)), np.bool_) if allowed is None else allowed[carried]
        held_s = self.durations.agv_stands_s + self.haul_s
        lead_s = np.where(self.loads, self.agv_lead_s, self.portal_lead_s + instance.portal_carry_s)
        tail_s = np.where(self.loads, self.durations.after_agv_s, self.durations.offered_s)
        for members, agvs in pools(allowed) if len(carried) else ():
            lifts = carried[members]
            bound_s = shared_s(lead_s[lifts], held_s[lifts], tail_s[lifts], len(agvs))
            if allowed[:, agvs].any(axis=1).sum() == len(lifts) > len(agvs):
                bound_s += self._least_between_s(lifts, len(agvs)) / len(agvs)
            yield bound_s

    def _least_between_s(self, lifts: Ints, agvs: int) -> float:
        """The least time that AGVs spend between these lifts, if they have no others: a transport problem.

        Its places are the blocks, the quay as a whole, and the start or end of an AGV's work.
        """
        instance, call, blocks = self.instance, self.call, len(self.instance.blocks)
        trips, may_take = empty_trips_of(instance), np.isfinite(instance.haul_s)
        loads, discharges = (lifts[self.move[lifts] == way] for way in _WAYS)
        left, reached = (np.unique(trips.stops(some)[may_take[some]]) for some in (loads, discharges))

        def least(times_s: Floats, axis: int | None = None) -> Floats:
            return times_s.min(axis=axis, initial=_NO_TRIP_S)

        # An AGV that stays in its place waits while the ARMG, or the portal trolley, parts with one lift and gets one.
        at_block_s = 0 if instance.rack_slots else least(instance.fetch_s[loads]) + least(instance.fetch_s[discharges])
        at_crane_s = least(instance.portal_carry_s[loads]) + least(instance.portal_carry_s[discharges])
        costs_s = np.zeros((blocks + 2, blocks + 2))
        costs_s[:blocks, :blocks] = call.block_to_block_s + at_block_s * np.eye(blocks)
        costs_s[:blocks, blocks] = least(call.block_to_stop_s[:, reached], 1)
        costs_s[blocks, :blocks] = least(trips.times_s[left], 0)
        costs_s[blocks, blocks] = least(
            call.stop_to_stop_s[np.ix_(left, reached)] + at_crane_s * (left[:, None] == reached)
        )
        ends = [*np.bincount(instance.block[discharges], minlength=blocks), len(loads), agvs]
        starts = [*np.bincount(instance.block[loads], minlength=blocks), len(discharges), agvs]
        each, every = eye_array(blocks + 2), np.ones((1, blocks + 2))
        found = linprog(costs_s.ravel(), A_eq=vstack([kron(each, every), kron(every, each)]), b_eq=ends + starts)
        return max(0.0, found.fun * (1 - 1e-9)) if found.success else 0.0
