"""Anneals the order within each hatch, so that the crane seldom runs empty, travels or outruns the yard.

A crane that dual-cycles or lifts twins is faster than an ARMG. Here each lift adds its ARMG's time to its block's
backlog, which drains as time passes, and the crane waits while a backlog is more than its AGVs can make up for.
"""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import Records, TimeTables, piles_of
from optimiser.model.calls.timeline import DISCHARGE, HATCH, LOAD
from optimiser.model.digging.estimate import dig_s, take_from_piles
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Floats, Ints
from optimiser.solvers.auto.parameters import Parameters
from optimiser.solvers.auto.split.hatches import EASTWARD, Workload, hatches_in
from optimiser.solvers.frame.annealing import anneal, hook
from optimiser.solvers.frame.budget import CHAINS, Budget, work_of_an_evaluation
from optimiser.solvers.frame.chain import Rules
from optimiser.solvers.frame.random_numbers import Stream, below, stream_from, uniform

_WORK_OF_A_PLACE = 16


class Pacing(NamedTuple):
    """One chain's hatches. The arrays by place are shared, and each chain writes only those of its own hatches."""

    starts: Ints  # As in `Hatches`.
    drawn_from: Ints  # The chain's hatches, each once for each of its lifts.
    order: Ints  # [places]: the lifts.
    trial: Ints
    best: Ints
    waits_s: Floats  # [places]: for the yard, as last timed.
    costs_s: Floats  # [hatches, 3]: of `order`, of `trial` and of `best`.
    changed: Ints  # The hatch in which the trial differs, and the first and the last place that may.
    most_backlog_s: float
    backlog_weight: float
    marks: Ints  # [lifts]: all 0 between calls.
    spare: Ints  # [places]
    drained_s: Floats  # [blocks]: when each backlog will be gone.
    pile_heights: Ints  # [2, piles]: at the start, and as the hatch is worked.
    stream: Stream


def paced(search: Budget, params: Parameters, workload: Workload, cycle_s: float, share: float) -> Workload:
    """The annealed order serves for both ways, and counts its waits for the yard."""
    instance, starts, first_order = search.instance, workload.hatches.starts, workload.hatches.boxes[EASTWARD]
    sizes, (order, trial, best) = np.diff(starts), np.tile(first_order, (3, 1))
    waits_s, spare, largest_first = np.zeros(len(order)), np.zeros_like(order), np.argsort(-sizes, kind="stable")
    cranes = min(len(instance.quay_cranes), len(sizes))
    chains = [
        Pacing(
            starts=starts,
            drawn_from=np.repeat(own, sizes[own]),
            order=order,
            trial=trial,
            best=best,
            waits_s=waits_s,
            costs_s=np.zeros((len(sizes), 3)),
            changed=np.array([0, 0, -1]),
            most_backlog_s=params.backlog_per_agv * cycle_s * len(instance.agvs) / cranes,
            backlog_weight=params.backlog_weight,
            marks=np.zeros_like(order),
            spare=spare,
            drained_s=np.zeros(len(instance.blocks)),
            pile_heights=np.tile(piles_of(instance).heights, (2, 1)),
            stream=stream_from(search.random),
        )
        for own in (largest_first[number::CHAINS] for number in range(CHAINS))
    ]
    for rank, hatch in enumerate(largest_first.tolist()):
        chains[rank % CHAINS].costs_s[hatch] = _hatch_cost_s(search.tables, chains[0], order, hatch)
    trials = max(1, int(work_of_an_evaluation(instance) * sizes.sum() / (_WORK_OF_A_PLACE * (sizes**2).sum())))
    length = min(params.pacing_trials_per_pair * (sizes**2).sum() / trials, search.stall / 3)
    hot_s, cold_s = [params.pacing_hot * cycle_s] * CHAINS, params.pacing_cold * cycle_s
    for evaluations, temperatures_s in search.cooling(length, share, hot_s, cold_s):
        search.run_chains(_anneal_hatches, chains, evaluations, temperatures_s, trials=trials)
        search.report()
    for hatch in range(len(sizes)):
        _hatch_cost_s(search.tables, chains[0], best, hatch)
    return workload._replace(hatches=hatches_in(instance, starts, np.tile(best, (2, 1)), workload.restows, waits_s))


@lean_kernel
def _between_s(boxes: Records, speed_m_s: float, before: int, lift: int) -> float:
    """From the main trolley's end of one lift until its start of the next."""
    one, other = boxes[before], boxes[lift]
    return_s = 0.0
    if one.move == other.move and one.move != HATCH:
        return_s = one.main_return_s if one.move == LOAD else other.main_return_s
    if one.x_m == other.x_m:
        return return_s
    ends_s = (one.move == DISCHARGE) * (one.portal_pick_s + one.portal_carry_s)
    ends_s += (other.move == LOAD) * (other.portal_pick_s + other.portal_carry_s)
    return max(return_s, ends_s + abs(one.x_m - other.x_m) / speed_m_s) + other.portal_carry_s  # Traffic adds the last.


@lean_kernel
def _hatch_cost_s(tables: TimeTables, pacing: Pacing, order: Ints, hatch: int) -> float:
    boxes, drained_s, first = tables.boxes, pacing.drained_s, pacing.starts[hatch]
    for block in range(len(drained_s)):
        drained_s[block] = 0.0
    now_s, backlogs, heights = 0.0, 0.0, pacing.pile_heights[1]
    for pile in range(len(heights)):
        heights[pile] = pacing.pile_heights[0, pile]
    for place in range(first, pacing.starts[hatch + 1]):
        box, wait_s = boxes[order[place]], 0.0
        if place > first:
            now_s += _between_s(boxes, tables.gantry_speed_m_s, order[place - 1], order[place])
        if box.move != HATCH:
            backlog_s = max(0.0, drained_s[box.block] - now_s) + box.fetch_s + box.drop_s
            if box.move == LOAD:
                backlog_s += dig_s(tables, heights, order[place])
                take_from_piles(tables, heights, order[place])
            drained_s[box.block] = now_s + backlog_s
            backlogs += backlog_s * backlog_s
            wait_s = max(0.0, backlog_s - pacing.most_backlog_s)
        pacing.waits_s[place] = wait_s
        now_s += wait_s + box.main_pick_s + box.main_carry_s
    return now_s + pacing.backlog_weight * backlogs / pacing.most_backlog_s


@lean_kernel
def _is_after_a_mark(rules: Rules, marks: Ints, lift: int) -> bool:
    entry = rules.after_from[lift]
    while entry < rules.after_from[lift + 1] and not marks[rules.after[entry]]:
        entry += 1
    return entry < rules.after_from[lift + 1]


@inlined_kernel
def _drag(rules: Rules, pacing: Pacing, low: int, high: int, later: bool) -> None:
    """The lift at one end of a stretch of the trial goes to the other end, with all that `after` ties to it."""
    order, trial, marks = pacing.order, pacing.trial, pacing.marks
    marks[order[low if later else high]] = 1
    for step in range(high - low + 1):
        lift = order[low + step if later else high - step]
        if later:
            marks[lift] |= _is_after_a_mark(rules, marks, lift)
        elif marks[lift]:
            for entry in range(rules.after_from[lift], rules.after_from[lift + 1]):
                marks[rules.after[entry]] = 1
    to = low
    for wanted in (int(not later), int(later)):
        for place in range(low, high + 1):
            if marks[order[place]] == wanted:
                trial[to] = order[place]
                to += 1
    for place in range(low, high + 1):
        marks[order[place]] = 0
        for entry in range(rules.after_from[order[place]], rules.after_from[order[place] + 1]):
            marks[rules.after[entry]] = 0


@inlined_kernel
def _keep_rhythm(boxes: Records, rules: Rules, pacing: Pacing, low: int, high: int) -> bool:
    """Each place of the stretch gets back the kind of lift that it had. False if that breaks an `after`."""
    trial, spare, marks = pacing.trial, pacing.spare, pacing.marks
    for move in (LOAD, DISCHARGE, HATCH):
        source = low
        for place in range(low, high + 1):
            if boxes[pacing.order[place]].move == move:
                while boxes[trial[source]].move != move:
                    source += 1
                spare[place] = trial[source]
                source += 1
    keeps = True
    for place in range(high, low - 1, -1):
        keeps = keeps and not _is_after_a_mark(rules, marks, spare[place])
        trial[place], marks[spare[place]] = spare[place], 1
    for place in range(low, high + 1):
        marks[trial[place]] = 0
    return keeps


@hook
def _vary(tables: TimeTables, rules: Rules, pacing: Pacing) -> None:
    stream, order, trial = pacing.stream, pacing.order, pacing.trial
    hatch = pacing.drawn_from[below(stream, len(pacing.drawn_from))]
    first, end = pacing.starts[hatch], pacing.starts[hatch + 1]
    span = min(end - first - 1, int((end - first) ** (uniform(stream) ** 1.5)))
    low = first + below(stream, end - first - span)
    high = low + span
    _drag(rules, pacing, low, high, uniform(stream) < 0.5)
    allowed = uniform(stream) < 0.35 or _keep_rhythm(tables.boxes, rules, pacing, low, high)
    pacing.changed[0], pacing.changed[1], pacing.changed[2] = hatch, low, high
    if not allowed:
        pacing.costs_s[hatch, 1] = np.inf
    elif trial[low] != order[low] or trial[high] != order[high] or span > 2:
        pacing.costs_s[hatch, 1] = _hatch_cost_s(tables, pacing, trial, hatch)


@hook
def _cost_s(tables: TimeTables, rules: Rules, pacing: Pacing, limit_s: float) -> float:
    total_s = 0.0
    for hatch in range(len(pacing.costs_s)):
        total_s += pacing.costs_s[hatch, 1]
    return total_s


@hook
def _conclude(tables: TimeTables, pacing: Pacing, accepted: bool) -> None:
    hatch, costs_s = pacing.changed[0], pacing.costs_s
    costs_s[hatch, 0] = costs_s[hatch, 1] = costs_s[hatch, 1 if accepted else 0]
    for place in range(pacing.changed[1], pacing.changed[2] + 1):
        pacing.order[place] = pacing.trial[place] = pacing.trial[place] if accepted else pacing.order[place]
    if costs_s[hatch, 0] < costs_s[hatch, 2]:
        costs_s[hatch, 2] = costs_s[hatch, 0]
        for place in range(pacing.starts[hatch], pacing.starts[hatch + 1]):
            pacing.best[place] = pacing.order[place]


@lean_kernel
def _anneal_hatches(tables: TimeTables, rules: Rules, pacing: Pacing, trials: int, temperature_s: float) -> None:
    if len(pacing.drawn_from):
        anneal(_vary, _cost_s, _conclude, tables, rules, pacing, pacing.stream, trials + 1, temperature_s, 0.0)
