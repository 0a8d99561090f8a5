"""Anneals a split. Each trial is timed either with the cranes alone, which is quick, or by dispatching all machines."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import BOX, CRANE, FRONT, TimeTables
from optimiser.model.gantry import move_crane, stands_at
from optimiser.model.instance import Floats, Ints
from optimiser.model.states import MachineStates, copy_state
from optimiser.solvers.auto.loads.dispatching import DispatchRule, Queues, dispatch
from optimiser.solvers.auto.split.hatches import Hatches
from optimiser.solvers.auto.split.operators import change_split
from optimiser.solvers.auto.split.stints import BEGAN, BOXES, HATCH, TAKER, Split, copy_split
from optimiser.solvers.frame.chain import Chain, Rules, keep_if_best, restore_after
from optimiser.solvers.frame.random_numbers import tolerated, uniform

# Only breaks ties, so that a crane with time to spare does not skip a bay and come back for it.
_WEIGHT_OF_GANTRY_TRAVEL = 0.002
_WEIGHT_OF_A_STINT = 0.1  # As a share of the temperature. It keeps the list short.


class Judge(NamedTuple):
    """How a split is timed, and what counts against it beside its makespan."""

    dispatched: bool
    trials: int  # In one evaluation.
    rule: DispatchRule
    first_box_s: float  # For the cranes alone: from this time on, every box is at the quay.
    move_price_s: float


class Walk(NamedTuple):
    """One chain's splits: the one that it stands on, the one that it is trying, and its best."""

    hatches: Hatches
    split: Split
    trial: Split
    best: Split
    best_cost_s: Floats  # One number.
    ends_s: Floats  # [cranes], under `split`.
    places: Ints  # [hatches]: how far each is loaded.
    crane_of: Ints  # [boxes]
    queues: Queues


@lean_kernel
def _time_cranes_alone(
    tables: TimeTables, machines: MachineStates, walk: Walk, split: Split, first_box_s: float, limit_s: float
) -> bool:
    """Times whole layers at once. False if a crane has a box that it may not take, or ends after the limit."""
    hatches, places, stints, totals = walk.hatches, walk.places, split.stints, machines.totals[0]
    copy_state(machines.at_start, machines.state)
    for hatch in range(len(places)):
        places[hatch] = hatches.starts[hatch]
    for stint in range(split.length[0]):
        hatch, taker = stints[stint, HATCH], stints[stint, TAKER]
        way, crane, place = split.ways[hatch], machines.cranes[taker], places[hatch]
        places[hatch] += stints[stint, BOXES]
        while place < places[hatch]:
            end = min(places[hatch], hatches.layer_ends[way, place])
            first = tables.boxes[hatches.boxes[way, place]]
            if tables.haul_s[hatches.boxes[way, place], taker] == np.inf:
                return False
            if not stands_at(machines, taker, first.x_m):
                move_crane(tables, machines, taker, first.x_m)
            lift_s = first.portal_pick_s + first.portal_carry_s
            start_s = max(crane.main_free_s, max(machines.gantries[taker].arrive_s, first_box_s) + lift_s)
            if place + stints[stint, BOXES] == places[hatch]:
                stints[stint, BEGAN] = int(start_s)
            crane.main_free_s = start_s + hatches.worked_s[way, end] - hatches.worked_s[way, place]
            crane.done_s = crane.main_free_s - tables.boxes[hatches.boxes[way, end - 1]].main_return_s
            place = end
        totals.makespan_s = max(totals.makespan_s, crane.done_s)
        if totals.makespan_s > limit_s:
            return False
    return True


@lean_kernel
def _dispatch_split(
    tables: TimeTables, rules: Rules, chain: Chain, walk: Walk, split: Split, rule: DispatchRule
) -> None:
    hatches, places, line = walk.hatches, walk.places, 0
    for hatch in range(len(places)):
        places[hatch] = hatches.starts[hatch]
    for stint in range(split.length[0]):
        hatch = split.stints[stint, HATCH]
        for _ in range(split.stints[stint, BOXES]):
            box = chain.trial[line, BOX] = hatches.boxes[split.ways[hatch], places[hatch]]
            chain.trial[line, CRANE] = walk.crane_of[box] = split.stints[stint, TAKER]
            line, places[hatch] = line + 1, places[hatch] + 1
    # A box may have to come after one in another hatch.
    restore_after(rules, chain.scratch, chain.trial, FRONT, len(chain.trial))
    dispatch(tables, rules, chain, walk.queues, walk.crane_of, rule)


@lean_kernel
def _gantry_travel_m(machines: MachineStates) -> float:
    travel_m = 0.0
    for crane in range(len(machines.gantries)):
        to_m = machines.gantries[crane].x_m
        for number in range(machines.gantries[crane].moves - 1, -1, -1):
            travel_m += abs(to_m - machines.moves[crane, number].from_m)
            to_m = machines.moves[crane, number].from_m
    return travel_m


@lean_kernel
def cost_of(
    tables: TimeTables, rules: Rules, chain: Chain, walk: Walk, split: Split, judge: Judge, limit_s: float
) -> float:
    """Infinite if the cranes alone end after the limit. A split that is dispatched fills the chain's `plan`."""
    if not _time_cranes_alone(tables, chain.machines, walk, split, judge.first_box_s, limit_s):
        return np.inf
    if judge.dispatched:
        _dispatch_split(tables, rules, chain, walk, split, judge.rule)
    totals = chain.machines.totals[0]
    travel_s = _gantry_travel_m(chain.machines) / tables.gantry_speed_m_s
    return totals.makespan_s + judge.move_price_s * totals.gantry_moves + _WEIGHT_OF_GANTRY_TRAVEL * travel_s


@lean_kernel
def near_misses_s(machines: MachineStates, near_s: float) -> float:
    """The makespan alone is flat, so cranes that end about this near to it count as well."""
    weight = 0.0
    for crane in range(len(machines.cranes)):
        weight += np.exp((machines.cranes[crane].done_s - machines.totals[0].makespan_s) / near_s)
    return near_s * np.log(weight)


@lean_kernel
def anneal_split(
    tables: TimeTables,
    rules: Rules,
    chain: Chain,
    evaluations: int,
    walk: Walk,
    judge: Judge,
    heat: tuple[float, float],
) -> None:
    """Anneals at one temperature. The first trial is the split that the walk stands on."""
    machines, standing_s, (temperature_s, near_s) = chain.machines, np.inf, heat
    for trial in range(evaluations * judge.trials):
        copy_split(walk.split, walk.trial)
        again = trial > 0
        while again:
            change_split(walk.hatches, walk.trial, walk.ends_s, chain.stream)
            again = uniform(chain.stream) < 0.3
        limit_s = standing_s + tolerated(chain.stream, temperature_s)
        cost_s = cost_of(tables, rules, chain, walk, walk.trial, judge, limit_s)
        if cost_s < walk.best_cost_s[0]:
            walk.best_cost_s[0] = cost_s
            copy_split(walk.trial, walk.best)
            if judge.dispatched:
                chain.score[0].makespan_s = np.inf
                keep_if_best(chain, chain.plan)
        if cost_s > limit_s or cost_s == np.inf:
            continue
        cost_s += near_misses_s(machines, near_s) + _WEIGHT_OF_A_STINT * temperature_s * walk.trial.length[0]
        if cost_s <= limit_s:
            standing_s = cost_s
            copy_split(walk.trial, walk.split)
            for crane in range(len(walk.ends_s)):
                walk.ends_s[crane] = machines.cranes[crane].done_s
