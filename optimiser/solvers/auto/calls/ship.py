"""Rows for cranes that travel: each hatch in an order that dual-cycles, and the ship split among the cranes."""

import math

import numpy as np
from numpy.typing import NDArray

from optimiser.model.arrays import ANY_AGV, Plan
from optimiser.model.bounds.sharing import by_label
from optimiser.model.calls.timeline import DISCHARGE, HATCH, LOAD, NONE
from optimiser.model.durations import durations_of
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.precedence import order_by
from optimiser.model.states import machines_for
from optimiser.solvers.auto.calls.pacing import Pacing, hatch_cost_s, pace_hatches
from optimiser.solvers.auto.calls.ship_timing import ShipWalk, Workload, anneal_ship, split_cost_s
from optimiser.solvers.auto.split.hatches import EASTWARD, WESTWARD, Hatches, number_hatches
from optimiser.solvers.auto.split.stacks import Stacks
from optimiser.solvers.auto.split.stints import Split, copy_of, sweep
from optimiser.solvers.frame.budget import CHAINS, work_of_an_evaluation
from optimiser.solvers.frame.call_search import CallSearch
from optimiser.solvers.frame.random_numbers import stream_from

# The cranes alone are timed layer by layer, so that many such trials are as much work as one evaluation.
_WORK_OF_A_LAYER = 60
_TRIALS_PER_PAIR_OF_LAYERS = 2000
_WORK_OF_A_PLACE = 16
_TRIALS_PER_PAIR_OF_LIFTS = 30
_HOT = (0.01, 0.01, 0.004, 0.004)  # Shares of the bound.
# Shares of a crane's mean cycle.
_BACKLOG_PER_AGV = 0.6
_HOT_FOR_PACING = 0.15
_COLD_FOR_PACING = 0.01
_COLD = 0.02
_NEAR = 0.3
_NEAR_PER_DEGREE = 4
# Of the cranes' mean time lost. Without it, a crane with time to spare may wait an hour for a neighbour.
_WEIGHT_OF_STANDING = 0.4


class ShipSearch:
    """Anneals the split for the cranes alone. Each round starts from the even sweeps and from the best so far."""

    def __init__(self, search: CallSearch) -> None:
        instance = search.instance
        self.search = search
        self._take_on(ship_of(instance))

    def _take_on(self, ship: Workload) -> None:
        search, hatches, self.ship = self.search, ship.hatches, ship
        crew, work_s = np.flatnonzero(np.isfinite(search.instance.haul_s).any(axis=0)), hatches.worked_s[EASTWARD, -1]
        self.cycle_s = max(float(work_s) / len(search.instance.containers), 1e-6)
        self.layers = len(np.unique(hatches.layer_ends[EASTWARD]))
        self.trials = max(1, work_of_an_evaluation(search.instance) // (_WORK_OF_A_LAYER * self.layers))
        self.even = [sweep(hatches, search.tables, way, crew, work_s / len(crew)) for way in (EASTWARD, WESTWARD)]
        self.leaders = self.even

    def pace(self, share: float) -> None:
        """Anneals the order within each hatch. The result serves for both ways, and counts its waits for the yard."""
        search, instance, hatches = self.search, self.search.instance, self.ship.hatches
        sizes, first_order = np.diff(hatches.starts), hatches.boxes[EASTWARD]
        cranes = min(len(instance.quay_cranes), len(sizes))
        shared = Pacing(
            hatches.starts,
            np.zeros(0, np.int64),
            order=first_order.copy(),
            trial=first_order.copy(),
            best=first_order.copy(),
            waits_s=np.zeros(len(first_order)),
            costs_s=np.zeros((len(sizes), 2)),
            most_backlog_s=_BACKLOG_PER_AGV * self.cycle_s * len(instance.agvs) / cranes,
            marks=np.zeros(len(first_order), np.int64),
            spare=np.zeros(len(first_order), np.int64),
            drained_s=np.zeros(len(instance.blocks)),
            stream=stream_from(search.random),
        )
        for hatch in range(len(sizes)):
            shared.costs_s[hatch] = hatch_cost_s(search.tables, shared, first_order, hatch)
        largest_first = np.argsort(-sizes, kind="stable")
        chains = [
            shared._replace(
                drawn_from=np.repeat(own, sizes[own]),
                marks=shared.marks.copy(),
                drained_s=shared.drained_s.copy(),
                stream=stream_from(search.random),
            )
            for own in (largest_first[number::CHAINS] for number in range(CHAINS))
        ]
        trials = max(1, int(work_of_an_evaluation(instance) * sizes.sum() / (_WORK_OF_A_PLACE * (sizes**2).sum())))
        length = _TRIALS_PER_PAIR_OF_LIFTS * (sizes**2).sum() / trials
        for done, evaluations in search.stage(min(length, (search.stop.stall or math.inf) / 3), share):
            temperature_s = self.cycle_s * _HOT_FOR_PACING ** (1 - done) * _COLD_FOR_PACING**done
            search.run_chains(pace_hatches, chains, evaluations, [trials] * CHAINS, [temperature_s] * CHAINS)
            search.report()
        for hatch in range(len(sizes)):
            hatch_cost_s(search.tables, shared, shared.best, hatch)
        paced = _hatches(instance, hatches.starts, np.tile(shared.best, (2, 1)), self.ship.restows, shared.waits_s)
        self._take_on(self.ship._replace(hatches=paced))

    def improve(self, growth: float, share: float) -> list[Split]:
        """Each chain's best split, after a round that is `growth` times as long as the first."""
        search = self.search
        walks = [self.walk(split) for split in (self.even + self.leaders)[:CHAINS]]
        length = growth * _TRIALS_PER_PAIR_OF_LAYERS * self.layers**2 / self.trials
        for done, evaluations in search.stage(min(length, (search.stop.stall or math.inf) / 3), share):
            temperatures_s = [(hot * search.bound_s) ** (1 - done) * (_COLD * self.cycle_s) ** done for hot in _HOT]
            heats = [(one_s, max(_NEAR_PER_DEGREE * one_s, _NEAR * self.cycle_s)) for one_s in temperatures_s]
            search.run_chains(anneal_ship, walks, evaluations, [self.trials] * CHAINS, heats)
            search.report()
        walks.sort(key=lambda walk: walk.best_cost_s[0])
        self.leaders = [walk.best for walk in walks[:2]]
        return [walk.best for walk in walks]

    def rows_of(self, split: Split) -> Plan:
        """In the order in which the cranes alone would begin them, as far as `after` allows."""
        hatches, walk = self.ship.hatches, self.walk(split)
        split_cost_s(self.search.tables, walk, split, math.inf)
        places, lifts = hatches.starts[:-1].copy(), len(walk.starts_s)
        crane_of, starts_s = np.empty(lifts, np.int64), np.empty(lifts)
        for hatch, count, taker, _ in split.stints[: split.length[0]].tolist():
            way, own = split.ways[hatch], slice(places[hatch], places[hatch] + count)
            order, worked_s = hatches.boxes[way, own], hatches.worked_s[way, own]
            # Only the first lift of each layer has a start, and the others have -inf.
            latest = np.maximum.accumulate(np.where(walk.starts_s[order] >= 0, np.arange(count), 0))
            starts_s[order] = np.maximum(0, walk.starts_s[order][latest]) + worked_s - worked_s[latest]
            crane_of[order] = taker
            places[hatch] += count
        order = np.array(order_by(starts_s.tolist(), self.search.instance.after))
        return np.column_stack([order, np.full(lifts, ANY_AGV), crane_of[order]]).astype(np.int32)

    def walk(self, split: Split) -> ShipWalk:
        instance = self.search.instance
        return ShipWalk(
            self.ship,
            split=copy_of(split),
            trial=copy_of(split),
            best=copy_of(split),
            best_cost_s=np.full(1, np.inf),
            ends_s=np.zeros(len(instance.quay_cranes)),
            places=np.zeros(len(split.ways), np.int64),
            starts_s=np.full(len(instance.containers), -np.inf),
            machines=machines_for(instance),
            stream=stream_from(self.search.random),
        )


def ship_of(instance: Instance) -> Workload:
    assert instance.call is not None and instance.gantry is not None
    x_m, move, restow_of = instance.gantry.x_m, instance.move, instance.call.restow_of
    after = instance.after or ((),) * len(x_m)
    resting = tuple(tuple(set(earlier) - {own}) for earlier, own in zip(after, restow_of.tolist(), strict=True))
    hatch_of = number_hatches(x_m.tolist(), resting, instance.gantry.width_m)
    topological = np.array(order_by(range(len(after)), after))
    stacks = [Stacks(instance, topological[own].tolist()) for own in by_label(hatch_of[topological])]
    orders = np.array([np.concatenate([one.in_order((way * x_m).tolist()) for one in stacks]) for way in (1, -1)])
    loads = np.flatnonzero((restow_of != NONE) & (hatch_of[restow_of] != hatch_of))
    restows = np.column_stack([restow_of[loads], loads])

    durations, carried = durations_of(instance), move != HATCH
    main_s = np.where(carried, durations.to_ship_s, instance.main_carry_s)
    inland_s = instance.haul_s.min(axis=1) + durations.armg_s
    lift_s = float(durations.to_platform_s[carried].min()) if carried.any() else 0.0
    return Workload(
        hatches=_hatches(instance, np.cumsum([0, *(len(one.lifts) for one in stacks)]), orders, restows, 0.0),
        main_s=main_s,
        lead_s=durations.to_platform_s * (move == LOAD),
        tail_s=durations.to_platform_s * (move == DISCHARGE),
        inland_s=inland_s * (move == DISCHARGE),
        first_load_s=float(min(inland_s[move == LOAD], default=0.0)),
        restows=restows,
        restow_s=float(2 * (main_s + durations.to_platform_s + inland_s)[loads].max(initial=0.0)),
        move_price_s=0.5 * lift_s / len(instance.quay_cranes),
        standing_price=_WEIGHT_OF_STANDING / len(instance.quay_cranes),
    )


def _hatches(instance: Instance, starts: Ints, orders: Ints, restows: Ints, waits_s: Floats | float) -> Hatches:
    layer_ends = np.array([_layer_ends(instance, order, np.isin(order, restows)) for order in orders])
    worked_s = np.cumsum([_cycles_s(instance, order) + waits_s for order in orders], axis=1)
    return Hatches(starts, orders, layer_ends, np.pad(worked_s, ((0, 0), (1, 0))))


def _layer_ends(instance: Instance, order: Ints, alone: NDArray[np.bool_]) -> Ints:
    assert instance.gantry is not None
    changes = (np.diff(instance.gantry.x_m[order]) != 0) | np.diff(np.isfinite(instance.haul_s[order]), axis=0).any(1)
    ends = np.append(np.flatnonzero(changes | alone[1:] | alone[:-1]) + 1, len(order))
    return np.repeat(ends, np.diff(ends, prepend=0))


def _cycles_s(instance: Instance, order: Ints) -> Floats:
    """A crane's time from each lift to the next, at the pace of the slower of its trolleys."""
    move, durations = instance.move[order], durations_of(instance)
    returns = np.append(move[1:] == move[:-1], False)
    portal_s = durations.to_platform_s[order] + returns * instance.portal_return_s[order]
    main_s = durations.to_ship_s[order] + returns * instance.main_return_s[order]
    return np.where(move == HATCH, instance.main_carry_s[order], np.maximum(main_s, portal_s))
