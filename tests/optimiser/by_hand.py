"""The timing model in plain Python, and brute force on top of it. It shares no code with what it checks."""

import itertools
import math
from collections import defaultdict

from optimiser import Schedule

NEAR_M = 1e-6


def first_ready(instance, field, *machine):
    return getattr(instance.ready, field)[machine] if instance.ready else 0.0


def gantry_first_ready(instance, crane):
    return max(first_ready(instance, "portal_s", crane), first_ready(instance, "main_s", crane))


def released(instance, box):
    return 0.0 if instance.release_s is None else instance.release_s[box]


class Rails:
    def __init__(self, instance):
        self.gantry, self.at = instance.gantry, list(instance.gantry.start_x_m)
        self.arrive = [0.0] * len(self.at)
        self.ready = [gantry_first_ready(instance, crane) for crane in range(len(self.at))]
        self.moves = [[] for _ in self.at]

    def travel(self, crane, x):
        if abs(x - self.at[crane]) <= NEAR_M:
            return
        sign = 1 if x > self.at[crane] else -1
        beyond = range(crane + 1, len(self.at)) if sign > 0 else range(crane - 1, -1, -1)

        def too_close(other, position):
            return sign * (position - x) < abs(other - crane) * self.gantry.width_m - NEAR_M

        moved = [crane, *itertools.takewhile(lambda other: too_close(other, self.at[other]), beyond)]
        start = max(self.ready[other] for other in moved)
        for other in beyond[len(moved) - 1 :][:1]:
            ends = [end for origin, end in self.moves[other] if too_close(other, origin)]
            start = max([start, *ends[-1:]])
        for other in moved:
            to = x + (other - crane) * self.gantry.width_m
            self.arrive[other] = self.ready[other] = start + abs(to - self.at[other]) / self.gantry.speed_m_s
            self.moves[other].append((self.at[other], self.arrive[other]))
            self.at[other] = to


def empty_trips(instance, box, crane):
    gantry = instance.gantry
    if not gantry:
        return instance.empty_s[crane]
    if gantry.empty_s.ndim == 2:
        return gantry.empty_s[box]
    return gantry.empty_s[sorted(set(gantry.x_m)).index(gantry.x_m[box]), crane]


def times_by_hand(instance, rows, handover="direct"):
    """For each (box, AGV, crane) in turn, a dict of its times."""
    armg_free, agv_free, portal_free, main_free = (
        [first_ready(instance, f"{kind}_s", machine) for machine in range(len(getattr(instance, names)))]
        for kind, names in (("armg", "blocks"), ("agv", "agvs"), ("portal", "quay_cranes"), ("main", "quay_cranes"))
    )
    empty, lifts, off_racks, table = dict(enumerate(instance.start_s)), defaultdict(list), defaultdict(list), []
    rails = Rails(instance) if instance.gantry else None

    def free(left, count, field, machine):
        """The place that was used `count` lifts ago, if there were so many."""
        return left[-count] if len(left) >= count else first_ready(instance, field, machine, len(left))

    for box, agv, crane in rows:
        block, slots = instance.block[box], instance.platform_slots
        yard_ready = max(armg_free[block], released(instance, box)) + instance.fetch_s[box]
        agv_ready = agv_free[agv] + empty[agv][block]
        if racks := instance.rack_slots:
            on_rack = max(yard_ready, free(off_racks[block], racks, "rack_s", block)) + instance.drop_s[box]
            drop_end = max(on_rack, agv_ready) + instance.rack_lift_s
            off_racks[block].append(drop_end)
        else:
            drop_end = (max(yard_ready, agv_ready) if handover == "direct" else yard_ready) + instance.drop_s[box]
        at_quay = max(agv_ready, drop_end) + instance.haul_s[box, crane]
        pick_start = max(at_quay, portal_free[crane], free(lifts[crane], slots, "slot_s", crane))
        if rails:
            rails.travel(crane, instance.gantry.x_m[box])
            pick_start = max(pick_start, rails.arrive[crane])
        on_platform = pick_start + instance.portal_pick_s[box] + instance.portal_carry_s[box]
        main_start = max(on_platform, main_free[crane])
        lifted = main_start + instance.main_pick_s[box]
        done = lifted + instance.main_carry_s[box]
        armg_free[block] = on_rack if racks else drop_end
        agv_free[agv] = pick_start + instance.portal_pick_s[box] if handover == "direct" else at_quay
        portal_free[crane] = on_platform + instance.portal_return_s[box]
        main_free[crane] = done + instance.main_return_s[box]
        lifts[crane].append(lifted)
        empty[agv] = empty_trips(instance, box, crane)
        if rails:
            rails.ready[crane] = done
        table.append(
            {
                "yard_ready_s": yard_ready,
                "agv_ready_s": agv_ready,
                "drop_end_s": drop_end,
                "at_quay_s": at_quay,
                "pick_start_s": pick_start,
                "on_platform_s": on_platform,
                "main_start_s": main_start,
                "lifted_s": lifted,
                "done_s": done,
                "rack_s": on_rack if racks else math.nan,
            }
        )
    return table


def makespan_by_hand(instance, rows, handover="direct"):
    return max(times["done_s"] for times in times_by_hand(instance, rows, handover))


def rows_of(instance, schedule):
    return [
        (instance.containers.index(box), instance.agvs.index(agv), instance.quay_cranes.index(crane))
        for box, agv, crane in zip(schedule.containers, schedule.agvs, schedule.quay_cranes, strict=True)
    ]


def schedule_from(instance, rows):
    names = [(instance.containers[box], instance.agvs[agv], instance.quay_cranes[crane]) for box, agv, crane in rows]
    return Schedule(*zip(*names, strict=True))


def choices(instance, box):
    agvs = [
        agv for agv in range(len(instance.agvs)) if instance.allowed_agvs is None or instance.allowed_agvs[box, agv]
    ]
    cranes = [crane for crane, haul_s in enumerate(instance.haul_s[box]) if haul_s < float("inf")]
    serves = instance.crane_agvs
    return [(box, agv, crane) for agv in agvs for crane in cranes if serves is None or serves[crane, agv]]


def keeps_to_after(instance, order):
    return all(order.index(other) < order.index(box) for box, earlier in enumerate(instance.after) for other in earlier)


def is_valid(instance, rows):
    order = [box for box, _, _ in rows]
    complete = sorted(order) == list(range(len(instance.containers)))
    return complete and keeps_to_after(instance, order) and all(row in choices(instance, row[0]) for row in rows)


def random_rows(instance, random):
    order = []
    while len(order) < len(instance.containers):
        box = int(random.integers(len(instance.containers)))
        if box not in order and (not instance.after or set(instance.after[box]) <= set(order)):
            order.append(box)
    return [(options := choices(instance, box))[random.integers(len(options))] for box in order]


def optimum_by_brute_force(instance, handover="direct"):
    return min(
        makespan_by_hand(instance, rows, handover)
        for order in itertools.permutations(range(len(instance.containers)))
        if keeps_to_after(instance, order)
        for rows in itertools.product(*(choices(instance, box) for box in order))
    )
