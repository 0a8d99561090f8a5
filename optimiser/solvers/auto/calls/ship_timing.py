"""Times a split of the ship with the cranes alone, layer by layer, and anneals it."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import BOX, CRANE, Plan, TimeTables
from optimiser.model.calls.timeline import NONE
from optimiser.model.gantry import move_crane, stands_at
from optimiser.model.instance import Floats, Ints
from optimiser.model.states import MachineStates, copy_state
from optimiser.solvers.auto.split.annealing import near_misses_s
from optimiser.solvers.auto.split.hatches import Hatches
from optimiser.solvers.auto.split.operators import change_split
from optimiser.solvers.auto.split.stints import BEGAN, BOXES, HATCH, TAKER, Split, copy_split
from optimiser.solvers.frame.chain import Rules
from optimiser.solvers.frame.random_numbers import Stream, tolerated, uniform

_WEIGHT_OF_A_STINT = 0.1  # As a share of the temperature. It keeps the list short.


class Workload(NamedTuple):
    """The hatches of a whole call. Their `worked_s` counts an empty way only between two lifts the same way."""

    hatches: Hatches
    main_s: Floats  # [lifts]: the main trolley's time, with no empty way.
    lead_s: Floats  # From its crane's arrival until the main trolley can begin it.
    tail_s: Floats  # From the main trolley's end until the crane is free to move.
    inland_s: Floats  # From then until it is done.
    first_load_s: float  # From this time on, every load is at the quay.
    restows: Ints  # [restows, 2]: those whose load is in another hatch than their discharge. Each is a layer.
    restow_s: float  # From the start of a restow's discharge until its load can start.
    move_price_s: float
    standing_price: float  # Of each second for which a crane with work left stands still or travels.


class ShipWalk(NamedTuple):
    """One chain's splits: the one that it stands on, the one that it is trying, and its best."""

    ship: Workload
    split: Split
    trial: Split
    best: Split
    best_cost_s: Floats  # One number.
    ends_s: Floats  # [cranes], under `split`.
    places: Ints  # [hatches]: how far each is worked.
    starts_s: Floats  # [lifts]: when each that is the first of a layer, or of a stint, began.
    machines: MachineStates
    stream: Stream


@lean_kernel
def split_cost_s(tables: TimeTables, walk: ShipWalk, split: Split, limit_s: float) -> float:
    """Infinite if a crane has a lift that it may not take, or ends after the limit."""
    ship, machines, places, stints = walk.ship, walk.machines, walk.places, split.stints
    hatches, totals, stood_s = ship.hatches, machines.totals[0], 0.0
    copy_state(machines.at_start, machines.state)
    for hatch in range(len(places)):
        places[hatch] = hatches.starts[hatch]
    for stint in range(split.length[0]):
        hatch, taker = stints[stint, HATCH], stints[stint, TAKER]
        way, crane, place, last = split.ways[hatch], machines.cranes[taker], places[hatch], NONE
        places[hatch] += stints[stint, BOXES]
        while place < places[hatch]:
            end, first = min(places[hatch], hatches.layer_ends[way, place]), hatches.boxes[way, place]
            if tables.haul_s[first, taker] == np.inf:
                return np.inf
            if not stands_at(machines, taker, tables.boxes[first].x_m):
                move_crane(tables, machines, taker, tables.boxes[first].x_m)
            there_s = max(machines.gantries[taker].arrive_s, ship.first_load_s if ship.lead_s[first] else 0.0)
            start_s = walk.starts_s[first] = max(crane.main_free_s, there_s + ship.lead_s[first])
            stood_s += start_s - crane.main_free_s
            if last == NONE:
                stints[stint, BEGAN] = int(start_s)
            last, before_s = hatches.boxes[way, end - 1], start_s - hatches.worked_s[way, place]
            crane.main_free_s = before_s + hatches.worked_s[way, end]
            crane.done_s = before_s + hatches.worked_s[way, end - 1] + ship.main_s[last] + ship.tail_s[last]
            totals.makespan_s = max(totals.makespan_s, crane.done_s + ship.inland_s[last])
            place = end
        if totals.makespan_s > limit_s:
            return np.inf
    cost_s = totals.makespan_s + ship.move_price_s * totals.gantry_moves + ship.standing_price * stood_s
    for restow in range(len(ship.restows)):
        discharge, load = ship.restows[restow, 0], ship.restows[restow, 1]
        cost_s += max(0.0, walk.starts_s[discharge] + ship.restow_s - walk.starts_s[load])
    return cost_s


@lean_kernel
def fill_rows(walk: ShipWalk, split: Split, rows: Plan) -> None:
    """Stint by stint. A lift may then stand before one in another hatch that it must come after."""
    hatches, places, row = walk.ship.hatches, walk.places, 0
    for hatch in range(len(places)):
        places[hatch] = hatches.starts[hatch]
    for stint in range(split.length[0]):
        hatch = split.stints[stint, HATCH]
        for _ in range(split.stints[stint, BOXES]):
            rows[row, BOX], rows[row, CRANE] = (
                hatches.boxes[split.ways[hatch], places[hatch]],
                split.stints[stint, TAKER],
            )
            row, places[hatch] = row + 1, places[hatch] + 1


@lean_kernel
def anneal_ship(
    tables: TimeTables, rules: Rules, walk: ShipWalk, evaluations: int, trials: int, heat: tuple[float, float]
) -> None:
    """Anneals at one temperature, with so many trials to an evaluation. The first is the walk's own split."""
    machines, standing_s, (temperature_s, near_s) = walk.machines, np.inf, heat
    for trial in range(evaluations * trials):
        copy_split(walk.split, walk.trial)
        again = trial > 0
        while again:
            change_split(walk.ship.hatches, walk.trial, walk.ends_s, walk.stream)
            again = uniform(walk.stream) < 0.3
        limit_s = standing_s + tolerated(walk.stream, temperature_s)
        cost_s = split_cost_s(tables, walk, walk.trial, limit_s)
        if cost_s < walk.best_cost_s[0]:
            walk.best_cost_s[0] = cost_s
            copy_split(walk.trial, walk.best)
        if cost_s > limit_s or cost_s == np.inf:
            continue
        cost_s += near_misses_s(machines, near_s) + _WEIGHT_OF_A_STINT * temperature_s * walk.trial.length[0]
        if cost_s <= limit_s:
            standing_s = cost_s
            copy_split(walk.trial, walk.split)
            for crane in range(len(walk.ends_s)):
                walk.ends_s[crane] = machines.cranes[crane].done_s
