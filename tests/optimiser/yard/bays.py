"""Single bays of stacks, and the fewest reshuffles that empty them. The search shares no code with what it checks.

A bay is a list of stacks, each from the ground up. A box is known by its turn to leave, from 0.
"""

import math
from itertools import count

import numpy as np

from layouts.yard.armg_times import ArmgTimes
from layouts.yard.stacking import choose_place
from layouts.yard.stock import NO_BOX, STOCK, Stock
from optimiser import Schedule
from optimiser.model.yard import Yard
from tests.optimiser.instances import names, plain


def random_bay(rng, stacks, height):
    return rng.permutation(stacks * height).reshape(stacks, height).tolist()


def bay_instance(bay, tiers, loads=None, **given):
    """Box n is called C(n + 1). The first `loads` of them leave, or else all. The ARMG moves at 1 m/s every way."""
    places = sorted((box, row, tier) for row, stack in enumerate(bay, 1) for tier, box in enumerate(stack, 1))
    loads = loads or len(places)
    stock = np.array([(0, 2, row, tier, 40, False, box < loads) for box, row, tier in places], STOCK)
    speeds = dict.fromkeys(("gantry_m_min", "trolley_m_min", "hoist_loaded_m_min", "hoist_empty_m_min"), 60.0)
    yard = Yard(
        stock=Stock(stock, names("C", len(places))),
        blocks=("B1",),
        bays=1,
        armg=ArmgTimes(rows=len(bay), tiers=tiers, first_bay_m=10.0, lock_s=5.0, **speeds),
        boxes=np.array([(box, NO_BOX) for box in range(loads)]),
        twin_fetch_s=np.zeros(loads),
    )
    return plain(loads, yard=yard, **given)


def in_turn(instance, *reshuffles):
    boxes = len(instance.containers)
    return Schedule(instance.containers, ["AGV1"] * boxes, ["QC1"] * boxes, reshuffles=reshuffles)


def fewest_reshuffles(bay, tiers):
    """By iterative deepening, where only the boxes on the due one may be moved."""
    failed = {}

    def can_empty(stacks, most):
        stacks = _without_free_boxes(stacks)
        if not any(stacks):
            return True
        if failed.get(stacks, -1) >= most or _at_least(stacks, tiers) > most:
            return False
        failed[stacks] = most
        source = min(stacks, key=_soonest)
        others = [stack for stack in stacks if stack is not source]
        return any(
            can_empty([source[:-1], (*goal, source[-1]), *others[:at], *others[at + 1 :]], most - 1)
            for at, goal in enumerate(others)
            if len(goal) < tiers and goal not in others[:at]
        )

    return next(most for most in count() if can_empty(list(map(tuple, bay)), most))


def _soonest(stack):
    return min(stack, default=math.inf)


def _without_free_boxes(stacks):
    while any(stacks) and (due := min(stacks, key=_soonest))[-1] == min(due):
        stacks[stacks.index(due)] = due[:-1]
    return tuple(sorted(stacks))


def _at_least(stacks, tiers):
    """A box on a sooner one moves once, and twice if every other stack with room holds a sooner one too."""
    stacks, least = list(map(list, stacks)), 0
    soonest = list(map(_soonest, stacks))
    while (due := min(soonest)) < math.inf:
        at = soonest.index(due)
        best = max((one for one, stack in zip(soonest, stacks, strict=True) if len(stack) < tiers), default=due)
        while (box := stacks[at].pop()) != due:
            least += 1 + (box > best)
        soonest[at] = _soonest(stacks[at])
    return least


def reshuffles_to_the_lowest_stack(bay, tiers):
    """The usual rule where the order is not known."""
    stacks, moves = list(map(list, bay)), 0
    for due in range(sum(map(len, bay))):
        source = next(stack for stack in stacks if due in stack)
        while (box := source.pop()) != due:
            min((stack for stack in stacks if stack is not source and len(stack) < tiers), key=len).append(box)
            moves += 1
    return moves


def reshuffles_in_an_unknown_order(bay, tiers):
    """Those of quaysim, which learns of each box only as it is due."""
    yard = bay_instance(bay, tiers).yard
    stacks, turns, moves = yard.stacks(0), np.zeros(len(yard.boxes)), 0
    for due in range(len(turns)):
        while (box := stacks.next_to_move([due])) is not None:
            goal = choose_place(stacks, yard.armg, turns, box, [due])
            stacks.take(box)
            stacks.put(box, goal)
            moves += 1
        stacks.take(due)
    return moves
