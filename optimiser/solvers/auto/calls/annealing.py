"""Anneals a whole call: its rows alone, with the dispatcher to do the rest, or else all of its plan."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, BOX, CRANE, FRONT, Plan, TimeTables
from optimiser.model.calls.plans import CallPlan, empty_plan
from optimiser.model.calls.timeline import DISCHARGE, LOAD, NONE, Timeline, timeline_for
from optimiser.model.calls.waiting import time_plan, travel_of
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.timing_kernel import may_carry
from optimiser.solvers.auto.calls.dispatching import DispatchLists, DispatchWeights, dispatch, lists_for
from optimiser.solvers.auto.calls.operators import change_plan, change_rows
from optimiser.solvers.auto.calls.ship_timing import ShipWalk, fill_rows, split_cost_s
from optimiser.solvers.auto.split.operators import change_split
from optimiser.solvers.auto.split.stints import copy_split
from optimiser.solvers.frame.chain import Rules, copy_lines, restore_after
from optimiser.solvers.frame.random_numbers import Stream, stream_from, tolerated, uniform

_TIE_BREAK = 1e-9  # Of two plans with one makespan, the best is the one with less travel.
_WEIGHT_OF_ALL_CRANES = 0.5  # The makespan alone is flat, so the mean of the cranes' ends counts as well.
_WEIGHT_OF_TRAVEL = 0.05

# A change to a split is worth dispatching if it moves a crane's end, and is not much worse for the cranes alone.
_MOST_DRAWS = 30
_SAME_S = 1e-3
_POOR = 1.015


class CallChain(NamedTuple):
    """One of a search's independent walks: the plan that it stands on, the one that it is trying, and its best."""

    plan: CallPlan
    trial: CallPlan
    best: CallPlan
    best_s: Floats  # One number: the makespan of `best`.
    timeline: Timeline
    lists: DispatchLists
    stream: Stream
    scratch: Ints  # For `restore_after`.
    places: Ints  # [lifts]
    of_cranes: Floats  # [cranes]
    dual_cycle: bool


def call_chain(instance: Instance, random: np.random.Generator) -> CallChain:
    assert instance.call is not None
    lifts, cranes = instance.haul_s.shape
    return CallChain(
        plan=empty_plan(instance),
        trial=empty_plan(instance),
        best=empty_plan(instance),
        best_s=np.full(1, np.inf),
        timeline=timeline_for(instance),
        lists=lists_for(instance),
        stream=stream_from(random),
        scratch=np.zeros((lifts, 4), np.int64),
        places=np.zeros(lifts, np.int64),
        of_cranes=np.zeros(cranes),
        dual_cycle=bool(instance.call.dual_cycle),
    )


@lean_kernel
def _copy_plan(source: CallPlan, target: CallPlan) -> None:
    copy_lines(source.rows, target.rows, FRONT, len(source.rows))
    for turn in range(len(source.quay)):
        target.quay[turn], target.yard[turn] = source.quay[turn], source.yard[turn]


@lean_kernel
def _cranes_may(tables: TimeTables, chain: CallChain, rows: Plan) -> bool:
    """Whether each crane may take its lifts, and in this order."""
    loads = chain.of_cranes
    for crane in range(len(loads)):
        loads[crane] = 0
    for row in range(len(rows)):
        move, crane = tables.boxes[rows[row, BOX]].move, rows[row, CRANE]
        if tables.haul_s[rows[row, BOX], crane] == np.inf:
            return False
        if move == DISCHARGE and loads[crane] > 0 and not chain.dual_cycle:
            return False
        loads[crane] += move == LOAD
    return True


@lean_kernel
def _keeps_restows(tables: TimeTables, places: Ints, order: Ints) -> bool:
    for place in range(len(order)):
        places[order[place]] = place
    place = 0
    while place < len(order):
        discharge = tables.boxes[order[place]].restow_of
        if discharge != NONE and places[discharge] > place:
            break
        place += 1
    return place == len(order)


@lean_kernel
def _timed_if_allowed(tables: TimeTables, chain: CallChain, plan: CallPlan) -> float:
    for row in range(len(plan.rows)):
        if not may_carry(tables, plan.rows[row, AGV], plan.rows[row, BOX], plan.rows[row, CRANE]):
            return np.inf
    if _keeps_restows(tables, chain.places, plan.quay) and _keeps_restows(tables, chain.places, plan.yard):
        return time_plan(tables, chain.timeline, plan)
    return np.inf


@lean_kernel
def _mean_end_s(chain: CallChain) -> float:
    ends_s, lifts, total_s = chain.of_cranes, chain.timeline.lifts, 0.0
    for crane in range(len(ends_s)):
        ends_s[crane] = 0.0
    for lift in range(len(lifts)):
        later_s = max(0.0, lifts[lift].done_s - ends_s[lifts[lift].crane])
        ends_s[lifts[lift].crane] += later_s
        total_s += later_s
    return total_s / len(ends_s)


@lean_kernel
def _weigh_trial(tables: TimeTables, chain: CallChain, makespan_s: float) -> float:
    """The cost of the trial that has just been timed. It is kept if it is the chain's best."""
    travel_s = travel_of(tables.boxes, chain.timeline) / len(chain.timeline.agv_last)
    if makespan_s + _TIE_BREAK * travel_s < chain.best_s[0]:
        chain.best_s[0] = makespan_s + _TIE_BREAK * travel_s
        _copy_plan(chain.trial, chain.best)
    return makespan_s + _WEIGHT_OF_ALL_CRANES * _mean_end_s(chain) + _WEIGHT_OF_TRAVEL * travel_s


@lean_kernel
def anneal_call(
    tables: TimeTables,
    rules: Rules,
    chain: CallChain,
    evaluations: int,
    weights: DispatchWeights,
    dispatched: bool,
    temperature_s: float,
) -> None:
    """Anneals at one temperature. The first trial is the plan that the chain stands on."""
    trial, standing_s = chain.trial, np.inf
    for number in range(evaluations):
        _copy_plan(chain.plan, trial)
        again = number > 0
        while again:
            if dispatched:
                change_rows(tables, rules, chain.stream, trial.rows)
            else:
                change_plan(tables, rules, chain.stream, trial)
            again = uniform(chain.stream) < 0.3
        restore_after(rules, chain.scratch, trial.rows, FRONT, len(trial.rows))
        if not _cranes_may(tables, chain, trial.rows):
            continue
        if dispatched:
            makespan_s = dispatch(tables, chain.timeline, chain.lists, trial, weights)
        else:
            makespan_s = _timed_if_allowed(tables, chain, trial)
        if makespan_s == np.inf:
            continue
        cost_s = _weigh_trial(tables, chain, makespan_s)
        if cost_s <= standing_s + tolerated(chain.stream, temperature_s):
            standing_s = cost_s
            _copy_plan(trial, chain.plan)


@lean_kernel
def anneal_dispatched_split(
    tables: TimeTables,
    rules: Rules,
    chain: CallChain,
    evaluations: int,
    walk: ShipWalk,
    weights: DispatchWeights,
    temperature_s: float,
) -> None:
    """Anneals a split of the ship under the whole model. It passes over changes that the cranes alone find poor."""
    standing_s, alone_s = np.inf, np.inf
    for number in range(evaluations):
        copy_split(walk.split, walk.trial)
        cost_alone_s = split_cost_s(tables, walk, walk.trial, np.inf) if number == 0 else np.inf
        for _ in range(_MOST_DRAWS if number else 0):
            copy_split(walk.split, walk.trial)
            change_split(walk.ship.hatches, walk.trial, walk.ends_s, walk.stream)
            cost_alone_s = split_cost_s(tables, walk, walk.trial, np.inf)
            if _ends_moved_s(walk) > _SAME_S and cost_alone_s <= _POOR * alone_s:
                break
        if cost_alone_s == np.inf:
            continue
        fill_rows(walk, walk.trial, chain.trial.rows)
        restore_after(rules, chain.scratch, chain.trial.rows, FRONT, len(chain.trial.rows))
        cost_s = _weigh_trial(tables, chain, dispatch(tables, chain.timeline, chain.lists, chain.trial, weights))
        cost_s += walk.ship.move_price_s * walk.machines.totals[0].gantry_moves
        if cost_s <= standing_s + tolerated(chain.stream, temperature_s):
            standing_s, alone_s = cost_s, cost_alone_s
            copy_split(walk.trial, walk.split)
            for crane in range(len(walk.ends_s)):
                walk.ends_s[crane] = walk.machines.cranes[crane].done_s


@lean_kernel
def _ends_moved_s(walk: ShipWalk) -> float:
    moved_s = 0.0
    for crane in range(len(walk.ends_s)):
        moved_s += abs(walk.ends_s[crane] - walk.machines.cranes[crane].done_s)
    return moved_s
