"""The neighbourhood of a split, timed with the cranes alone. Those that dispatch all machines share its hooks."""

from typing import Any, NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import BOX, CRANE, Plan, TimeTables
from optimiser.model.calls.timeline import LOAD, NONE
from optimiser.model.gantry import move_crane, stands_at
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Floats, Ints
from optimiser.model.states import MachineStates, copy_state, in_port_s, keep_ship_until
from optimiser.solvers.auto.split.hatches import Workload
from optimiser.solvers.auto.split.operators import change_split
from optimiser.solvers.auto.split.stints import BEGAN, BOXES, HATCH, TAKER, Split, copy_split
from optimiser.solvers.frame.annealing import anneal, hook
from optimiser.solvers.frame.chain import Rules
from optimiser.solvers.frame.random_numbers import Stream


class SplitObjective(NamedTuple):
    """What counts against a split beside its makespan. `Parameters` explains the last four."""

    move_price_s: float  # What a further gantry move must gain to be worth making.
    handover_price_s: float
    standing_price: float  # Of each second for which a crane with work left stands still or travels.
    port_price: float
    stint_price: float
    near_s: float
    near_per_degree: float


class SplitChain(NamedTuple):
    """One chain's splits: the current one, the one that it is trying, and its best."""

    workload: Workload
    objective: SplitObjective
    split: Split
    trial: Split
    best: Split
    best_cost_s: Floats  # One number.
    ends_s: Floats  # [cranes], under `split`.
    places: Ints  # [hatches]: how far each is worked.
    last_takers: Ints  # [bays]: the crane that has last worked each, or NONE.
    starts_s: Floats  # [lifts]: when each that is the first of a layer, or of a stint, began.
    machines: MachineStates
    stream: Stream


SplitState = tuple[SplitChain, Any]  # The second entry is for the objective.


@inlined_kernel
def ends_cost_s(chain: SplitChain) -> float:
    """The makespan and the price of the ships' stays, as the chain's machines have them."""
    return chain.machines.totals[0].makespan_s + chain.objective.port_price * in_port_s(chain.machines)


@inlined_kernel
def takes_over(last_takers: Ints, bay: int, crane: int) -> bool:
    """Notes that this crane works this bay, and says whether that is a handover."""
    before, last_takers[bay] = last_takers[bay], crane
    return (before != NONE) & (before != crane)


@inlined_kernel
def cranes_alone_s(tables: TimeTables, chain: SplitChain, limit_s: float) -> float:
    """The trial's cost, timed layer by layer. Infinite if a crane may not take a lift, or ends after the limit."""
    work, machines, places, split = chain.workload, chain.machines, chain.places, chain.trial
    hatches, stints, totals, stood_s = work.hatches, split.stints, machines.totals[0], 0.0
    copy_state(machines.at_start, machines.state)
    for hatch in range(len(places)):
        places[hatch] = hatches.starts[hatch]
    handovers = 0
    for bay in range(len(chain.last_takers)):
        chain.last_takers[bay] = NONE
    for stint in range(split.length[0]):
        hatch, taker = stints[stint, HATCH], stints[stint, TAKER]
        way, crane, place, last = split.ways[hatch], machines.cranes[taker], places[hatch], NONE
        places[hatch] += stints[stint, BOXES]
        while place < places[hatch]:
            end, first = min(places[hatch], hatches.layer_ends[way, place]), np.uint64(hatches.boxes[way, place])
            if tables.haul_s[first, taker] == np.inf:
                return np.inf
            box = tables.boxes[first]
            handovers += takes_over(chain.last_takers, work.bays[first], taker)
            if not stands_at(machines, taker, box.x_m):
                move_crane(tables, machines, taker, box.x_m)
            there_s = max(machines.gantries[taker].arrive_s, work.first_load_s if box.move == LOAD else 0.0)
            start_s = chain.starts_s[first] = max(crane.main_free_s, there_s + work.lead_s[first])
            stood_s += start_s - crane.main_free_s
            if last == NONE:
                stints[stint, BEGAN] = int(start_s)
            last, before_s = hatches.boxes[way, end - 1], start_s - hatches.worked_s[way, place]
            crane.main_free_s = before_s + hatches.worked_s[way, end]
            crane.done_s = before_s + hatches.worked_s[way, end - 1] + work.main_s[last] + work.tail_s[last]
            totals.makespan_s = max(totals.makespan_s, crane.done_s + work.inland_s[last])
            keep_ship_until(tables, machines, last, taker, crane.done_s - work.tail_s[last])
            place = end
        if totals.makespan_s > limit_s:
            return np.inf
    cost_s = ends_cost_s(chain) + chain.objective.move_price_s * totals.gantry_moves
    cost_s += chain.objective.handover_price_s * handovers
    for restow in range(len(work.restows)):
        discharge, load = work.restows[restow, 0], work.restows[restow, 1]
        cost_s += max(0.0, chain.starts_s[discharge] + work.restow_s - chain.starts_s[load])
    return cost_s + chain.objective.standing_price * stood_s


@lean_kernel
def fill_rows(chain: SplitChain, rows: Plan) -> None:
    """The trial, stint by stint. A lift may then stand before one in another hatch that it must come after."""
    hatches, places, split, row = chain.workload.hatches, chain.places, chain.trial, 0
    for hatch in range(len(places)):
        places[hatch] = hatches.starts[hatch]
    for stint in range(split.length[0]):
        hatch, taker = split.stints[stint, HATCH], split.stints[stint, TAKER]
        for _ in range(split.stints[stint, BOXES]):
            rows[row, BOX], rows[row, CRANE] = hatches.boxes[split.ways[hatch], places[hatch]], taker
            row, places[hatch] = row + 1, places[hatch] + 1


@hook
def weigh_split(chain: SplitChain, cost_s: float, limit_s: float, temperature_s: float) -> float:
    """Keeps the trial if it is the best. The makespan alone is flat, so the result is a soft maximum of the ends."""
    if cost_s < chain.best_cost_s[0]:
        chain.best_cost_s[0] = cost_s
        copy_split(chain.trial, chain.best)
    if cost_s > limit_s or cost_s == np.inf:
        return np.inf
    machines, objective, weight = chain.machines, chain.objective, 0.0
    near_s = max(objective.near_per_degree * temperature_s, objective.near_s)
    for crane in range(len(machines.cranes)):
        weight += np.exp((machines.cranes[crane].done_s - machines.totals[0].makespan_s) / near_s)
    return cost_s + near_s * np.log(weight) + objective.stint_price * temperature_s * chain.trial.length[0]


@hook
def vary_split(tables: TimeTables, rules: Rules, state: SplitState) -> None:
    chain = state[0]
    change_split(chain.workload.hatches, chain.trial, chain.ends_s, chain.stream)


@hook
def conclude_split(tables: TimeTables, state: SplitState, accepted: bool) -> None:
    chain = state[0]
    if accepted:
        copy_split(chain.trial, chain.split)
        for crane in range(len(chain.ends_s)):
            chain.ends_s[crane] = chain.machines.cranes[crane].done_s
    else:
        copy_split(chain.split, chain.trial)


@hook
def _cost_s(tables: TimeTables, rules: Rules, state: SplitState, limit_s: float) -> float:
    chain, temperature_s = state
    return weigh_split(chain, cranes_alone_s(tables, chain, limit_s), limit_s, temperature_s)


@lean_kernel
def anneal_split(tables: TimeTables, rules: Rules, chain: SplitChain, trials: int, temperature_s: float) -> None:
    state = chain, temperature_s
    anneal(vary_split, _cost_s, conclude_split, tables, rules, state, chain.stream, trials, temperature_s, 0.3)
