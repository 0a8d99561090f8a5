"""The neighbourhoods of three orders: of the rows or the split, with the dispatcher to do the rest, or of all."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, BOX, CRANE, FRONT, Plan, TimeTables
from optimiser.model.calls.plans import CallPlan, empty_plan
from optimiser.model.calls.timeline import DISCHARGE, LOAD, NONE, Timeline, timeline_for
from optimiser.model.calls.waiting import time_plan, timed_in_port_s, travel_of
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.timing_kernel import may_carry
from optimiser.solvers.auto.calls.dispatching import DispatchLists, DispatchWeights, dispatch, lists_for
from optimiser.solvers.auto.calls.operators import change_plan, change_rows
from optimiser.solvers.auto.parameters import Parameters
from optimiser.solvers.auto.split.annealing import (
    SplitChain,
    SplitState,
    conclude_split,
    cranes_alone_s,
    fill_rows,
    takes_over,
)
from optimiser.solvers.auto.split.operators import change_split
from optimiser.solvers.auto.split.search import SplitSearch
from optimiser.solvers.auto.split.stints import copy_split
from optimiser.solvers.frame.annealing import anneal, hook
from optimiser.solvers.frame.chain import Rules, copy_lines, restore_after
from optimiser.solvers.frame.random_numbers import Stream, stream_from

# Of two plans with one makespan, the best is the one with less time in port, or else with less travel.
_PORT_TIE_BREAK, _TRAVEL_TIE_BREAK = 1e-6, 1e-9

# A change to a split is worth dispatching if it moves a crane's end, and is not much worse for the cranes alone.
_MOST_DRAWS = 30
_SAME_S = 1e-3


class CallChain(NamedTuple):
    """One of a search's independent chains: its current plan, the one that it is trying, and its best."""

    plan: CallPlan
    trial: CallPlan
    best: CallPlan
    best_s: Floats  # One number: the makespan of `best`, with the price of its handovers.
    timeline: Timeline
    lists: DispatchLists
    stream: Stream
    scratch: Ints  # For `restore_after`.
    places: Ints  # [lifts]
    of_cranes: Floats  # [cranes]
    alone_s: Floats  # Two numbers: the cost with the cranes alone of the current split, and of the trial.
    bays: Ints  # [lifts], or empty where cranes stand still.
    handover_price_s: float
    dual_cycle: bool
    ends_weight: float  # These four are as in `Parameters`.
    travel_weight: float
    port_weight: float
    poor_split: float


_State = tuple[CallChain, DispatchWeights, bool]  # The last says whether only the rows are searched.


def call_chain(
    instance: Instance, params: Parameters, random: np.random.Generator, split: SplitSearch | None
) -> CallChain:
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
        alone_s=np.zeros(2),
        bays=split.workload.bays if split else np.zeros(0, np.int64),
        handover_price_s=split.handover_price_s if split else 0.0,
        dual_cycle=bool(instance.call is None or instance.call.dual_cycle),
        ends_weight=params.call_ends_weight,
        travel_weight=params.call_travel_weight,
        port_weight=params.call_port_weight,
        poor_split=params.poor_split,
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
def handovers_cost_s(chain: CallChain, rows: Plan) -> float:
    last_takers, handovers = chain.places, 0
    for bay in range(len(chain.bays)):
        last_takers[bay] = NONE
    for row in range(len(chain.bays)):
        handovers += takes_over(last_takers, chain.bays[rows[row, BOX]], rows[row, CRANE])
    return chain.handover_price_s * handovers


@lean_kernel
def _weigh_trial(tables: TimeTables, chain: CallChain, makespan_s: float) -> float:
    """The cost of the trial that has just been timed. It is kept if it is the chain's best."""
    travel_s = travel_of(tables.boxes, chain.timeline) / len(chain.timeline.agv_last)
    stays_s = timed_in_port_s(tables, chain.timeline)
    makespan_s += handovers_cost_s(chain, chain.trial.rows)
    rank_s = makespan_s + _PORT_TIE_BREAK * stays_s + _TRAVEL_TIE_BREAK * travel_s
    if rank_s < chain.best_s[0]:
        chain.best_s[0] = rank_s
        _copy_plan(chain.trial, chain.best)
    return (
        makespan_s
        + chain.ends_weight * _mean_end_s(chain)
        + chain.travel_weight * travel_s
        + chain.port_weight * stays_s
    )


@hook
def _vary(tables: TimeTables, rules: Rules, state: _State) -> None:
    chain, _, dispatched = state
    if dispatched:
        change_rows(tables, rules, chain.stream, chain.trial.rows)
    else:
        change_plan(tables, rules, chain.stream, chain.trial)


@hook
def _cost_s(tables: TimeTables, rules: Rules, state: _State, limit_s: float) -> float:
    chain, weights, dispatched = state
    restore_after(rules, chain.scratch, chain.trial.rows, FRONT, len(chain.trial.rows))
    if not _cranes_may(tables, chain, chain.trial.rows):
        return np.inf
    if dispatched:
        makespan_s = dispatch(tables, chain.timeline, chain.lists, chain.trial, weights)
    else:
        makespan_s = _timed_if_allowed(tables, chain, chain.trial)
    return _weigh_trial(tables, chain, makespan_s) if makespan_s < np.inf else np.inf


@hook
def _conclude(tables: TimeTables, state: _State, accepted: bool) -> None:
    chain = state[0]
    source, target = (chain.trial, chain.plan) if accepted else (chain.plan, chain.trial)
    _copy_plan(source, target)


@lean_kernel
def anneal_call(
    tables: TimeTables,
    rules: Rules,
    chain: CallChain,
    trials: int,
    weights: DispatchWeights,
    dispatched: bool,
    temperature_s: float,
) -> None:
    state = chain, weights, dispatched
    anneal(_vary, _cost_s, _conclude, tables, rules, state, chain.stream, trials, temperature_s, 0.3)


@hook
def _vary_split(tables: TimeTables, rules: Rules, state: SplitState) -> None:
    """Passes over changes that the cranes alone find poor, or that move no crane's end."""
    own, (chain, _) = state
    for _draw in range(_MOST_DRAWS):
        copy_split(own.split, own.trial)
        change_split(own.workload.hatches, own.trial, own.ends_s, own.stream)
        chain.alone_s[1], moved_s = cranes_alone_s(tables, own, np.inf), 0.0
        for crane in range(len(own.ends_s)):
            moved_s += abs(own.ends_s[crane] - own.machines.cranes[crane].done_s)
        if moved_s > _SAME_S and chain.alone_s[1] <= chain.poor_split * chain.alone_s[0]:
            break


@hook
def _split_cost_s(tables: TimeTables, rules: Rules, state: SplitState, limit_s: float) -> float:
    own, (chain, weights) = state
    if chain.alone_s[1] == np.inf:
        return np.inf
    fill_rows(own, chain.trial.rows)
    restore_after(rules, chain.scratch, chain.trial.rows, FRONT, len(chain.trial.rows))
    cost_s = _weigh_trial(tables, chain, dispatch(tables, chain.timeline, chain.lists, chain.trial, weights))
    return cost_s + own.objective.move_price_s * own.machines.totals[0].gantry_moves


@hook
def _conclude_split(tables: TimeTables, state: SplitState, accepted: bool) -> None:
    conclude_split(tables, state, accepted)
    if accepted:
        chain = state[1][0]
        chain.alone_s[0] = chain.alone_s[1]


@lean_kernel
def anneal_dispatched_split(
    tables: TimeTables,
    rules: Rules,
    chain: CallChain,
    trials: int,
    own: SplitChain,
    weights: DispatchWeights,
    heat_s: float,
) -> None:
    chain.alone_s[1] = cranes_alone_s(tables, own, np.inf)  # No operator times the first trial.
    state = own, (chain, weights)
    anneal(_vary_split, _split_cost_s, _conclude_split, tables, rules, state, own.stream, trials, heat_s, 0.0)
