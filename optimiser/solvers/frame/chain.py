"""One chain of a search: its current plan, its best so far, and the rules that every plan must keep."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.base.kernels import lean_kernel
from optimiser.model.aim import Score, beats
from optimiser.model.arrays import AGV, BOX, CRANE, FRONT, Plan, Records, TimeTables
from optimiser.model.instance import Instance, Ints
from optimiser.model.states import MachineStates, in_port_s, machines_for
from optimiser.model.timing_kernel import AgvChoice, may_carry
from optimiser.solvers.frame.random_numbers import Stream, below, stream_from

_SCORE = np.dtype(list(Score.__annotations__.items()))
NO_SCORE = Score(np.inf, np.inf, 0, np.inf)


class Rules(NamedTuple):
    """The pins and the `after` of an instance."""

    cranes: NDArray[np.int32]  # [boxes, cranes]: those that may take the box come first, the nearest foremost.
    crane_count: Ints
    after: Ints  # Box b comes after `after[after_from[b] : after_from[b + 1]]`.
    after_from: Ints


class Chain(NamedTuple):
    """One of a search's independent chains: its current plan, the one that it is trying, and its best."""

    plan: Plan
    trial: Plan
    best: Plan
    score: Records  # One record, of `best`.
    stream: Stream
    machines: MachineStates
    choice: AgvChoice
    scratch: Ints  # [boxes, 4], for `restore_after`; its first column is all 0 between calls.


def rules_of(instance: Instance) -> Rules:
    after = instance.after or ((),) * len(instance.containers)
    return Rules(
        cranes=np.argsort(instance.haul_s, axis=1, kind="stable").astype(np.int32),
        crane_count=np.isfinite(instance.haul_s).sum(axis=1),
        after=np.array([other for earlier in after for other in earlier], np.int64),
        after_from=np.cumsum([0, *map(len, after)]),
    )


def new_chain(instance: Instance, random: np.random.Generator) -> Chain:
    boxes = len(instance.containers)
    plan, trial, best = (np.zeros((boxes, 3), np.int32) for _ in range(3))
    score, scratch = np.array([NO_SCORE], _SCORE), np.zeros((boxes, 4), np.int64)
    return Chain(plan, trial, best, score, stream_from(random), machines_for(instance), AgvChoice(), scratch)


@lean_kernel
def copy_lines(source: Plan, target: Plan, first: int, last: int) -> None:
    for place in range(np.uint64(first), np.uint64(last)):
        for entry in range(3):
            target[place, entry] = source[place, entry]


@lean_kernel
def swap_lines(plan: Plan, one: int, other: int) -> None:
    for entry in range(3):
        plan[one, entry], plan[other, entry] = plan[other, entry], plan[one, entry]


@lean_kernel
def shift_line(plan: Plan, source: int, target: int) -> None:
    step = 1 if source < target else -1
    for place in range(source, target, step):
        swap_lines(plan, place, place + step)


@lean_kernel
def keep_if_best(chain: Chain, plan: Plan) -> None:
    """Keeps the plan that the chain's machines have just timed, if it beats the chain's best."""
    totals, best = chain.machines.totals[0], chain.score[0]
    new = Score(totals.makespan_s, in_port_s(chain.machines), totals.gantry_moves, totals.travel_s)
    if beats(new, Score(best.makespan_s, best.time_in_port_s, best.gantry_moves, best.travel_s)):
        best.makespan_s, best.time_in_port_s = min(best.makespan_s, new.makespan_s), new.time_in_port_s
        best.gantry_moves, best.travel_s = new.gantry_moves, new.travel_s
        copy_lines(plan, chain.best, FRONT, len(plan))


@lean_kernel
def draw_crane(rules: Rules, stream: Stream, box: int) -> int:
    return rules.cranes[box, below(stream, rules.crane_count[box])]


@lean_kernel
def draw_agv(tables: TimeTables, stream: Stream, box: int, crane: int) -> int:
    while True:
        agv = below(stream, tables.allowed_agvs.shape[1])
        if may_carry(tables, agv, box, crane):
            return agv


@lean_kernel
def restore_pins(tables: TimeTables, rules: Rules, stream: Stream, plan: Plan) -> None:
    """Draws another machine wherever a box has one that it may not use."""
    for place in range(len(plan)):
        box = plan[place, BOX]
        if tables.haul_s[box, plan[place, CRANE]] == np.inf:
            plan[place, CRANE] = draw_crane(rules, stream, box)
        if not may_carry(tables, plan[place, AGV], box, plan[place, CRANE]):
            plan[place, AGV] = draw_agv(tables, stream, box, plan[place, CRANE])


@lean_kernel
def restore_after(rules: Rules, scratch: Ints, plan: Plan, first: int, last: int) -> None:
    """Mends the order between places `first` and `last`, so that it keeps to `after`.

    A box that stands too late moves forward, to just before the first box that must follow it.
    """
    if len(rules.after) == 0:
        return
    cursor, agv, crane, line = 0, 1, 2, 3  # A cursor is 0 for a placed box, else 1 + the next of its `after` to see.
    for place in range(first, last):
        box = plan[place, BOX]
        scratch[box, cursor] = 1 + rules.after_from[box]
        scratch[box, agv], scratch[box, crane], scratch[place, line] = plan[place, AGV], plan[place, CRANE], box
    # Placed boxes fill the stretch from its front, and the stack of boxes that wait fills it from its back.
    placed, top = first, last
    for place in range(first, last):
        if scratch[scratch[place, line], cursor]:
            top -= 1
            plan[top, BOX] = scratch[place, line]
        while top < last:
            box = plan[top, BOX]
            if scratch[box, cursor] <= rules.after_from[box + 1]:
                earlier = rules.after[scratch[box, cursor] - 1]
                scratch[box, cursor] += 1
                if scratch[earlier, cursor]:
                    top -= 1
                    plan[top, BOX] = earlier
            else:
                top += 1
                scratch[box, cursor] = 0
                plan[placed, BOX], plan[placed, AGV], plan[placed, CRANE] = box, scratch[box, agv], scratch[box, crane]
                placed += 1
