"""The neighbourhood of a plan for loads. Each trial is timed only as far as it takes to accept or reject it."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import BOX, CRANE, FRONT, Plan, TimeTables
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.states import MachineStates, copy_state, in_port_s
from optimiser.model.timing_kernel import load_boxes
from optimiser.solvers.auto.loads.operators import apply_operator, free_wrong_agvs
from optimiser.solvers.frame.annealing import anneal, hook
from optimiser.solvers.frame.chain import Chain, Rules, copy_lines, keep_if_best, restore_after

_MOST_CHECKPOINTS = 256


class Objective(NamedTuple):
    """What a slice of annealing minimises, and with which operators."""

    odds: Floats
    reach: int
    travel_weight: float
    makespan_weight: float = 1.0
    port_weight: float = 0.0
    # The makespan alone is flat, so each crane that ends after `target_s` counts as well.
    late_weight: float = 0.0
    target_s: float = 0.0
    ceiling_s: float = np.inf  # No plan with a longer makespan is accepted.
    move_weight_s: float = 0.0  # What each gantry move adds to the cost.
    move_price_s: float = 0.0  # What each further one must gain, for a plan to count as the chain's best.


class Checkpoints(NamedTuple):
    """The machines' state at every `stride` boxes, so that a trial is timed only from where it differs."""

    stride: int
    of_plan: Ints
    of_trial: Ints
    work_s: Floats  # [cranes]: the main trolley's work in the trial.
    last_return_s: Floats  # [cranes]: the part of that work which comes after the last box is aboard.
    stretch: Ints  # The trial differs from the plan from the first of these places up to the second.
    lesser_cost: Floats  # One number: what the plan's travel and time in port add to its cost.


_State = tuple[Chain, Checkpoints, Objective]


def checkpoints_for(instance: Instance, chain: Chain) -> Checkpoints:
    boxes, cranes, words = len(instance.containers), len(instance.quay_cranes), len(chain.machines.state)
    stride = max(5, words // 12, boxes // _MOST_CHECKPOINTS)
    of_plan, of_trial = (np.zeros((boxes // stride + 2, words), np.int64) for _ in range(2))
    of_plan[0] = chain.machines.at_start
    return Checkpoints(
        stride, of_plan, of_trial, np.zeros(cranes), np.zeros(cranes), np.zeros(2, np.int64), np.zeros(1)
    )


@lean_kernel
def _add_work(tables: TimeTables, plan: Plan, first: int, last: int, sign: float, work_s: Floats) -> None:
    for place in range(np.uint64(first), np.uint64(last)):
        box = tables.boxes[np.uint32(plan[place, BOX])]
        work_s[np.uint32(plan[place, CRANE])] += sign * box.main_cycle_s


@lean_kernel
def _find_last_returns(tables: TimeTables, plan: Plan, last_return_s: Floats) -> None:
    unseen = len(last_return_s)
    for crane in range(unseen):
        last_return_s[crane] = -1.0
    for place in range(len(plan) - 1, -1, -1):
        if last_return_s[plan[place, CRANE]] < 0:
            last_return_s[plan[place, CRANE]] = tables.boxes[plan[place, BOX]].main_return_s
            unseen -= 1
            if unseen == 0:
                break


@inlined_kernel
def _lesser_cost(machines: MachineStates, objective: Objective) -> float:
    return objective.travel_weight * machines.totals[0].travel_s + objective.port_weight * in_port_s(machines)


@inlined_kernel
def _cost(
    tables: TimeTables, chain: Chain, marks: Checkpoints, objective: Objective, first: int, limit: float
) -> float:
    """The cost of the trial, which differs from the plan from place `first` on.

    It is infinite as soon as the cranes' remaining work shows that its part without `_lesser_cost` will pass `limit`.
    """
    machines, trial = chain.machines, chain.trial
    mark = first // marks.stride
    copy_state(marks.of_plan[mark], machines.state)
    _find_last_returns(tables, trial, marks.last_return_s)
    while True:
        makespan_s = late_s = 0.0
        for number in range(len(machines.cranes)):
            crane = machines.cranes[number]
            end_s = crane.main_free_s + marks.work_s[number] - crane.main_worked_s - max(marks.last_return_s[number], 0)
            makespan_s = max(makespan_s, end_s)
            late_s += max(end_s - objective.target_s, 0.0)
        cost = objective.makespan_weight * makespan_s + objective.late_weight * late_s
        cost += objective.move_weight_s * machines.totals[0].gantry_moves
        if cost > limit or makespan_s > objective.ceiling_s:
            return np.inf
        place = mark * marks.stride
        if place >= len(trial):
            return cost + _lesser_cost(machines, objective)
        load_boxes(tables, machines, trial, place, min(place + marks.stride, len(trial)), chain.choice)
        mark += 1
        copy_state(machines.state, marks.of_trial[mark])


@lean_kernel
def _pays_for_its_moves(chain: Chain, price_s: float) -> bool:
    timed, best = chain.machines.totals[0], chain.score[0]
    further = timed.gantry_moves - best.gantry_moves
    if further <= 0 or timed.makespan_s + further * price_s < best.makespan_s:
        return True
    return in_port_s(chain.machines) + further * price_s < best.time_in_port_s


@hook
def _vary(tables: TimeTables, rules: Rules, state: _State) -> None:
    chain, marks, objective = state
    while True:
        begin, end = apply_operator(tables, rules, chain.stream, chain.trial, objective.odds, objective.reach)
        if begin < end:
            marks.stretch[0], marks.stretch[1] = min(marks.stretch[0], begin), max(marks.stretch[1], end)
        if marks.stretch[0] < marks.stretch[1]:
            break


@hook
def _trial_cost(tables: TimeTables, rules: Rules, state: _State, limit: float) -> float:
    chain, marks, objective = state
    first, last = marks.stretch[0], marks.stretch[1]
    # A gantry's earlier moves are not in the checkpoints, so with one every trial is timed from the start.
    start = FRONT if tables.gantry_speed_m_s > 0 or limit == np.inf else first
    free_wrong_agvs(tables, chain.trial, first, last)
    restore_after(rules, chain.scratch, chain.trial, first, last)
    _add_work(tables, chain.plan, first, last, -1.0, marks.work_s)
    _add_work(tables, chain.trial, first, last, 1.0, marks.work_s)
    cost = _cost(tables, chain, marks, objective, start, limit - marks.lesser_cost[0])
    if cost <= limit and cost < np.inf:
        for mark in range(start // marks.stride + 1, len(marks.of_plan)):
            copy_state(marks.of_trial[mark], marks.of_plan[mark])
    return cost


@hook
def _conclude(tables: TimeTables, state: _State, accepted: bool) -> None:
    chain, marks, objective = state
    first, last = marks.stretch[0], marks.stretch[1]
    if accepted:
        marks.lesser_cost[0] = _lesser_cost(chain.machines, objective)
        if _pays_for_its_moves(chain, objective.move_price_s):
            keep_if_best(chain, chain.trial)
        copy_lines(chain.trial, chain.plan, first, last)
    else:
        _add_work(tables, chain.trial, first, last, -1.0, marks.work_s)
        _add_work(tables, chain.plan, first, last, 1.0, marks.work_s)
        copy_lines(chain.plan, chain.trial, first, last)
    marks.stretch[0], marks.stretch[1] = len(chain.plan), FRONT


@lean_kernel
def anneal_loads(
    tables: TimeTables, rules: Rules, chain: Chain, trials: int, marks: Checkpoints, objective: Objective, heat_s: float
) -> None:
    copy_lines(chain.plan, chain.trial, FRONT, len(chain.plan))
    for crane in range(len(marks.work_s)):
        marks.work_s[crane] = 0.0
    _add_work(tables, chain.plan, FRONT, len(chain.plan), 1.0, marks.work_s)
    marks.stretch[0], marks.stretch[1] = FRONT, len(chain.plan)
    anneal(_vary, _trial_cost, _conclude, tables, rules, (chain, marks, objective), chain.stream, trials, heat_s, 0.15)
