"""Made-up instances for the tests and the benchmarks."""

import dataclasses

import numpy as np

from optimiser.model.instance import HANDLING_TIMES, Gantry, Instance
from optimiser.model.ready import Ready


def names(prefix, count):
    return tuple(f"{prefix}{number + 1}" for number in range(count))


def plain(boxes, blocks=1, agvs=1, cranes=1, **given):
    """An instance in which every time that is not given is 0. One number stands for a whole table."""
    shapes = dict.fromkeys(HANDLING_TIMES, (boxes,))
    shapes |= {"haul_s": (boxes, cranes), "empty_s": (cranes, blocks), "start_s": (agvs, blocks)}
    times = {field: np.broadcast_to(given.pop(field, 0.0), shape) for field, shape in shapes.items()}
    return Instance(
        containers=names("C", boxes),
        blocks=names("B", blocks),
        agvs=names("AGV", agvs),
        quay_cranes=names("QC", cranes),
        **times,
        **{"block": np.arange(boxes) % blocks, **given},
    )


def _trips_s(from_m, to_m, speed_m_s):
    return 15 + (110 + np.abs(np.subtract.outer(from_m, to_m))) / speed_m_s


def terminal(boxes, agvs, blocks=4, cranes=4, seed=0):
    """Blocks and cranes spread along one quay, with the handling times of real equipment."""
    random = np.random.default_rng(seed)
    quay_m = 36.0 * blocks
    block_m, crane_m, agv_m = ((np.arange(count) + 0.5) * quay_m / count for count in (blocks, cranes, agvs))
    return plain(
        boxes,
        blocks,
        agvs,
        cranes,
        fetch_s=random.uniform(50, 100, boxes).round(1),
        drop_s=20,
        portal_pick_s=20,
        portal_carry_s=35,
        portal_return_s=25,
        main_pick_s=20,
        main_carry_s=random.uniform(45, 75, boxes).round(1),
        main_return_s=random.uniform(35, 50, boxes).round(1),
        haul_s=_trips_s(block_m, crane_m + 7, 3.5)[np.arange(boxes) % blocks],
        empty_s=_trips_s(crane_m + 7, block_m, 5) + 5,
        start_s=_trips_s(agv_m, block_m, 5) - 15,
    )


def stowed(boxes, bays, agvs=12, blocks=6, cranes=4, seed=0, stacks=8):
    """A ship with runs of bays for each crane, whose neighbours are nearer than a crane is wide."""
    random = np.random.default_rng(seed)
    bay = np.sort(random.integers(bays, size=boxes))
    x_m, block_m = 13.0 * bay, 36.0 * np.arange(blocks)
    block = random.integers(blocks, size=boxes)
    haul_s = np.full((boxes, cranes), np.inf)
    haul_s[np.arange(boxes), bay * cranes // bays] = _trips_s(x_m, block_m, 3.5)[np.arange(boxes), block]
    gantry = Gantry(
        start_x_m=30.0 * np.arange(cranes), width_m=27.0, speed_m_s=0.75, x_m=x_m, empty_s=_trips_s(x_m, block_m, 5)
    )
    after = tuple((box - stacks,) if box >= stacks and bay[box - stacks] == bay[box] else () for box in range(boxes))
    instance = terminal(boxes, agvs, blocks, cranes, seed)
    return dataclasses.replace(instance, block=block, haul_s=haul_s, after=after, gantry=gantry)


def short_ship(seed, boxes):
    """Only cranes take time, and any may take any box. Positions are half a crane wide, and tied by `after`."""
    random = np.random.default_rng(seed)
    cranes, x_m = random.integers(2, 4), 10.0 * random.integers(random.choice([2, 4, 7]), size=boxes)
    longest_s = {"portal_carry_s": random.choice([0, 40]), "main_carry_s": 60, "main_return_s": random.choice([0, 60])}
    times_s = {field: random.uniform(0.5, 1, boxes) * time_s for field, time_s in longest_s.items()}
    after = tuple(
        tuple(lower for lower in range(box) if abs(x_m[lower] - x_m[box]) <= 10 and random.random() < 0.6)
        for box in range(boxes)
    )
    gantry = Gantry(
        start_x_m=20.0 * np.arange(cranes),
        width_m=20.0,
        speed_m_s=random.choice([0.5, 5]),
        x_m=x_m,
        empty_s=np.zeros((boxes, 1)),
    )
    return plain(boxes, cranes=cranes, **times_s, after=after, gantry=gantry)


def odd(seed, boxes, *, gantry=False, whole=True):
    """An instance that no layout would give: zero and uneven times, pins, limits on AGVs and `after`, all by chance."""
    random = np.random.default_rng(seed)
    blocks, agvs, cranes = random.integers(1, 4), random.integers(1, 3), random.integers(1, 4 if gantry else 3)

    def times(*shape):
        drawn = random.uniform(0, random.choice([0, 5, 30, 100]), shape) * (random.random(shape) < 0.8)
        return drawn.round() if whole else drawn

    def allowed(machines, share, rows=boxes):
        one_each = np.eye(machines, dtype=bool)[random.integers(machines, size=rows)]
        return (random.random((rows, machines)) < share) | one_each

    rank = random.permutation(boxes)
    density = random.choice([0, 1 / boxes])
    instance = plain(
        boxes,
        blocks,
        agvs,
        cranes,
        block=random.integers(blocks, size=boxes),
        **{field: times(boxes) for field in HANDLING_TIMES},
        haul_s=np.where(
            allowed(cranes, random.choice([0, 0.4, 1] if gantry else [0.4, 1])), times(boxes, cranes), np.inf
        ),
        empty_s=times(cranes, blocks),
        start_s=times(agvs, blocks),
        allowed_agvs=allowed(agvs, 0.4) if random.random() < 0.4 else None,
        after=tuple(tuple(np.flatnonzero((rank < own) & (random.random(boxes) < density))) for own in rank),
        platform_slots=random.choice([1, 2, 3, 1000]),
    )
    if instance.allowed_agvs is None and random.random() < 0.3:
        instance = dataclasses.replace(instance, crane_agvs=allowed(agvs, 0.2, rows=cranes))
    if not gantry:
        return instance
    x_m = 10.0 * random.integers(random.choice([2, 9]), size=boxes)
    by_stop = random.random() < 0.5
    rails = Gantry(
        start_x_m=np.cumsum(random.choice([20.0, 35.0], cranes)),
        width_m=20.0,
        speed_m_s=random.choice([0.5, 4]),
        x_m=x_m,
        empty_s=times(len(set(x_m)), cranes, blocks) if by_stop else times(boxes, blocks),
    )
    return dataclasses.replace(instance, gantry=rails)


def with_racks(instance, seed):
    random = np.random.default_rng([seed, 2])
    return dataclasses.replace(instance, rack_slots=random.integers(1, 4), rack_lift_s=random.choice([0, 3, 20, 90]))


def under_way(instance, seed):
    """Some of its machines are not ready at 0, and some of its lifts may not begin then."""
    random, slots = np.random.default_rng([seed, 3]), instance.platform_slots
    blocks, agvs, cranes = map(len, (instance.blocks, instance.agvs, instance.quay_cranes))

    def times(*shape):
        return random.integers(random.choice([1, 60, 600]), size=shape) * (random.random(shape) < 0.7)

    ready = Ready(
        armg_s=times(blocks),
        rack_s=times(blocks, instance.rack_slots),
        agv_s=times(agvs),
        portal_s=times(cranes),
        main_s=times(cranes),
        slot_s=times(cranes, slots),
    )
    return dataclasses.replace(instance, ready=ready, release_s=times(len(instance.containers)))


def varied(instance, seed):
    """With racks, under way, or both, by turns."""
    instance = with_racks(instance, seed) if seed % 3 else instance
    return under_way(instance, seed) if seed % 3 < 2 else instance


def flow_shop(times_s):
    """Jobs by four machines, which are the ARMG, the AGV and the two trolleys under the `buffered` handover."""
    first, second, third, fourth = np.transpose(times_s)
    jobs = len(first)
    return plain(
        jobs, fetch_s=first, haul_s=second[:, None], portal_carry_s=third, main_carry_s=fourth, platform_slots=jobs
    )


def tour(distances):
    """A round trip from city 0, with a block and a crane for each city. The box of city 0 comes after all others."""
    cities = len(distances)
    return plain(
        cities,
        blocks=cities,
        cranes=cities,
        haul_s=np.where(np.eye(cities), 0, np.inf),
        empty_s=distances,
        start_s=distances[:1],
        after=(tuple(range(1, cities)), *[()] * (cities - 1)),
    )
