"""Made-up whole calls for the tests and the benchmarks."""

import dataclasses

import numpy as np

from optimiser import read_instance
from optimiser.model.call import Call
from optimiser.model.instance import HANDLING_TIMES
from optimiser.model.precedence import order_by
from tests.folders import CASES
from tests.optimiser.calls.by_hand import DISCHARGE, HATCH, LOAD
from tests.optimiser.instances import odd, plain

ONE_BAY = CASES / "calls" / "one-bay.json"
LEAD_IN_S = 150  # With its equipment, the soonest that a load is on the platform.


def odd_call(seed, lifts, *, gantry=False, hatches=True):
    """An `odd` instance, with discharges, restows and hatch covers by chance."""
    random, instance = np.random.default_rng([seed, 1]), odd(seed, lifts, gantry=gantry)
    blocks, stops = len(instance.blocks), len(instance.quay_cranes)

    def trips(*shape):
        return random.uniform(0, random.choice([0, 5, 30, 100]), shape).round()

    rails = instance.gantry
    if rails:
        rails = dataclasses.replace(rails, empty_s=trips(len(set(rails.x_m)), stops, blocks))
        stops *= len(set(rails.x_m))
    move = random.choice([LOAD, DISCHARGE, HATCH], lifts, p=[0.42, 0.42, 0.16] if hatches else [0.5, 0.5, 0])
    order = order_by(random.random(lifts).tolist(), instance.after)
    move[random.integers(lifts)] = DISCHARGE
    dual_cycle = gantry or random.random() < 0.8
    if not dual_cycle:
        move[order] = sorted(move, key=lambda one: one == LOAD)
    block, restow_of = np.where(move == HATCH, -1, instance.block), np.full(lifts, -1)
    for first, load in zip(order, order[random.integers(1, 3) :], strict=False):
        if (move[first], move[load]) == (DISCHARGE, LOAD) and random.random() < 0.3:
            restow_of[load], block[load] = first, block[first]
    call = Call(
        move=move,
        restow_of=restow_of,
        start_to_stop_s=trips(len(instance.agvs), stops),
        stop_to_stop_s=trips(stops, stops) * ~np.eye(stops, dtype=bool),
        block_to_stop_s=trips(blocks, stops),
        block_to_block_s=trips(blocks, blocks) * ~np.eye(blocks, dtype=bool),
        dual_cycle=dual_cycle,
    )
    return dataclasses.replace(instance, block=block, gantry=rails, call=call)


def cranes_alone(instance):
    """The same call where only the cranes take time, so that their bound is the one that counts."""
    call, gantry = instance.call, instance.gantry
    trips = {name: 0 * getattr(call, name) for name in vars(call) if name.endswith("_s")}
    none = {name: 0 * getattr(instance, name) for name in ("fetch_s", "drop_s", "empty_s", "start_s")}
    ones = np.ones(len(instance.containers))
    return dataclasses.replace(
        instance,
        **none,
        portal_pick_s=10 * ones,
        portal_carry_s=20 * ones,
        portal_return_s=0 * ones,
        main_carry_s=60 + instance.main_carry_s / 10,
        main_return_s=25 + instance.main_return_s / 10,
        haul_s=np.where(instance.haul_s < np.inf, 0, np.inf),
        gantry=gantry and dataclasses.replace(gantry, empty_s=0 * gantry.empty_s),
        call=dataclasses.replace(call, **trips),
    )


def random_stacks(seed, stacks=10, highest=8):
    """For each stack, the boxes off and the boxes on."""
    return np.random.default_rng(seed).integers(1, highest + 1, (stacks, 2)).tolist()


def bay(stacks, agvs=4):
    """One crane empties and refills the stacks, with the equipment of one-bay.json."""
    one = read_instance(ONE_BAY)
    move, after = [], []
    for off, on in stacks:
        after += [(len(move) + box - 1,) if box else () for box in range(off + on)]
        move += [DISCHARGE] * off + [LOAD] * on
    call = dataclasses.replace(one.call, move=move, restow_of=[-1] * len(move), start_to_stop_s=np.zeros((agvs, 1)))
    times = {field: getattr(one, field).flat[0] for field in (*HANDLING_TIMES, "haul_s", "empty_s")}
    return plain(len(move), agvs=agvs, after=after, call=call, **times)


def johnson_s(stacks):
    """The main trolley's least time: a cycle takes 120 s with one box, and 150 s with two."""
    order = sorted(stacks, key=lambda stack: (0, stack[0]) if stack[0] <= stack[1] else (1, -stack[1]))
    offs, ons = zip(*order, strict=True)
    cycles = max(sum(offs[: k + 1]) + sum(ons[k:]) for k in range(len(order)))
    doubles = sum(offs) + sum(ons) - cycles
    # The trolley begins in the ship and ends there, which makes one more pair.
    return 150 * (doubles + 1) + 120 * (cycles - doubles - 2)
