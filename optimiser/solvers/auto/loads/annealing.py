"""The inner loop of `auto`: annealing that times only as much of each trial as it takes to judge it."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import BOX, CRANE, FRONT, Plan, TimeTables
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.states import copy_state
from optimiser.model.timing_kernel import load_boxes
from optimiser.solvers.auto.loads.operators import apply_operator, free_wrong_agvs
from optimiser.solvers.frame.chain import Chain, Rules, copy_lines, keep_if_best, restore_after
from optimiser.solvers.frame.random_numbers import tolerated, uniform

_MOST_CHECKPOINTS = 256


class Objective(NamedTuple):
    """What a slice of annealing minimises, and how."""

    temperature_s: float
    makespan_weight: float
    # The makespan alone is flat, so each crane that ends after `target_s` counts as well.
    late_weight: float
    target_s: float
    travel_weight: float
    ceiling_s: float  # No plan with a longer makespan is accepted.
    odds: Floats
    reach: int
    move_weight_s: float = 0.0  # What each gantry move adds to the cost.
    move_price_s: float = 0.0  # What each further one must gain, for a plan to count as the chain's best.


class Checkpoints(NamedTuple):
    """The machines' state at every `stride` boxes, so that a trial is timed only from where it differs."""

    stride: int
    of_plan: Ints
    of_trial: Ints
    work_s: Floats  # [cranes]: the main trolley's work in the trial.
    last_return_s: Floats  # [cranes]: the part of that work which comes after the last box is aboard.


def checkpoints_for(instance: Instance, chain: Chain) -> Checkpoints:
    boxes, cranes, words = len(instance.containers), len(instance.quay_cranes), len(chain.machines.state)
    stride = max(5, words // 12, boxes // _MOST_CHECKPOINTS)
    of_plan, of_trial = (np.zeros((boxes // stride + 2, words), np.int64) for _ in range(2))
    of_plan[0] = chain.machines.at_start
    return Checkpoints(stride, of_plan, of_trial, np.zeros(cranes), np.zeros(cranes))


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


@lean_kernel
def _cost(
    tables: TimeTables, chain: Chain, marks: Checkpoints, objective: Objective, first: int, limit: float
) -> float:
    """The cost of the trial, which differs from the plan from place `first` on.

    It is infinite as soon as the cranes' remaining work shows that its part without travel will pass `limit`.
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
            return cost + objective.travel_weight * machines.totals[0].travel_s
        load_boxes(tables, machines, trial, place, min(place + marks.stride, len(trial)), chain.choice)
        mark += 1
        copy_state(machines.state, marks.of_trial[mark])


@lean_kernel
def _pays_for_its_moves(chain: Chain, price_s: float) -> bool:
    timed, best = chain.machines.totals[0], chain.score[0]
    further = timed.gantry_moves - best.gantry_moves
    return further <= 0 or timed.makespan_s + further * price_s < best.makespan_s


@lean_kernel
def cool(
    tables: TimeTables, rules: Rules, chain: Chain, evaluations: int, marks: Checkpoints, objective: Objective
) -> None:
    """Anneals at one temperature. The plan that the chain stands on is timed first, which counts as an evaluation."""
    plan, trial, boxes = chain.plan, chain.trial, len(chain.plan)
    copy_lines(plan, trial, FRONT, boxes)
    for crane in range(len(marks.work_s)):
        marks.work_s[crane] = 0.0
    _add_work(tables, plan, FRONT, boxes, 1.0, marks.work_s)
    cost, travel_s, first, last = np.inf, 0.0, FRONT, boxes
    for evaluation in range(evaluations):
        if evaluation:
            first, last = boxes, FRONT
            # Some gains take two or three changes at once, of which none helps alone.
            while first >= last or uniform(chain.stream) < 0.15:
                begin, end = apply_operator(tables, rules, chain.stream, trial, objective.odds, objective.reach)
                if begin < end:
                    first, last = min(first, begin), max(last, end)
            free_wrong_agvs(tables, trial, first, last)
            restore_after(rules, chain.scratch, trial, first, last)
        _add_work(tables, plan, first, last, -1.0, marks.work_s)
        _add_work(tables, trial, first, last, 1.0, marks.work_s)
        limit = cost + tolerated(chain.stream, objective.temperature_s)
        # A gantry's earlier moves are not in the checkpoints, so with one every trial is timed from the start.
        start = FRONT if tables.gantry_speed_m_s > 0 or cost == np.inf else first
        trial_cost = _cost(tables, chain, marks, objective, start, limit - objective.travel_weight * travel_s)
        if trial_cost <= limit and trial_cost < np.inf:
            cost, travel_s = trial_cost, chain.machines.totals[0].travel_s
            if _pays_for_its_moves(chain, objective.move_price_s):
                keep_if_best(chain, trial)
            copy_lines(trial, plan, first, last)
            for mark in range(start // marks.stride + 1, len(marks.of_plan)):
                copy_state(marks.of_trial[mark], marks.of_plan[mark])
        else:
            _add_work(tables, trial, first, last, -1.0, marks.work_s)
            _add_work(tables, plan, first, last, 1.0, marks.work_s)
            copy_lines(plan, trial, first, last)
