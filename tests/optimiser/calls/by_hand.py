"""The timing rules of a whole call in plain Python, and brute force. It shares no code with what it checks."""

import itertools
import math

from optimiser import Schedule
from tests.optimiser.by_hand import (
    NEAR_M,
    choices,
    empty_trips,
    first_ready,
    gantry_first_ready,
    keeps_to_after,
    released,
)

LOAD, DISCHARGE, HATCH = range(3)
TIMES = ("yard_start", "yard_end", "quay_start", "quay_end", "on_platform", "off_platform", "done")


class Cycle(Exception):
    pass


class CallByHand:
    """Works out each time when it is asked for. `rows` are (lift, AGV, crane); `quay` and `yard` are lists of lifts."""

    def __init__(self, instance, rows, quay, yard):
        self.instance, self.move, self.quay, self.yard = instance, instance.move.tolist(), quay, yard
        self.rows = [lift for lift, _, _ in rows]
        self.agv, self.crane = ({row[0]: row[entry] for row in rows} for entry in (1, 2))
        self.known = {}
        self.trips, self.last_trip = self._gantry_trips() if instance.gantry else ([], {})

    def makespan(self):
        return max(self.time("done", lift) for lift in self.rows)

    def time(self, name, which):
        if (name, which) not in self.known:
            self.known[name, which] = None
            self.known[name, which] = getattr(self, f"_{name}")(which)
        if self.known[name, which] is None:
            raise Cycle
        return self.known[name, which]

    def _before(self, order, lift, machine_of):
        return [other for other in order[: order.index(lift)] if machine_of[other] == machine_of[lift]]

    def _ready(self, first, earlier, after_load, after_discharge, returns=None, lift=None):
        """`first` is the field of the instance's ready times, and the machine."""
        if not earlier:
            return first_ready(self.instance, *first)
        last = earlier[-1]
        ready = self.time(after_discharge if self.move[last] == DISCHARGE else after_load, last)
        if returns is not None and self.move[last] == self.move[lift] != HATCH:
            ready += returns[last if self.move[lift] == LOAD else lift]
        return ready

    def armg(self, lift):
        block, after_load = self.instance.block, "rack" if self.instance.rack_slots else "yard_end"
        return self._ready(("armg_s", block[lift]), self._before(self.yard, lift, block), after_load, "done")

    def fetched(self, lift):
        return max(self.armg(lift), released(self.instance, lift)) + self.instance.fetch_s[lift]

    def rack_free(self, lift):
        earlier, racks = self._before(self.yard, lift, self.instance.block), self.instance.rack_slots
        first = "rack_s", self.instance.block[lift], len(earlier)
        return self._ready(first, earlier[-racks:][:1] if len(earlier) >= racks else [], "yard_end", "rack")

    def portal(self, lift):
        first, earlier = ("portal_s", self.crane[lift]), self._before(self.quay, lift, self.crane)
        return self._ready(first, earlier, "on_platform", "quay_end", self.instance.portal_return_s, lift)

    def main(self, lift):
        first, earlier = ("main_s", self.crane[lift]), self._before(self.rows, lift, self.crane)
        return self._ready(first, earlier, "done", "on_platform", self.instance.main_return_s, lift)

    def begun_at_the_ship(self, lift):
        return max(self.main(lift), self.arrival(lift), released(self.instance, lift))

    def slot(self, lift):
        earlier = [other for other in self._before(self.rows, lift, self.crane) if self.move[other] != HATCH]
        first, slots = ("slot_s", self.crane[lift], len(earlier)), self.instance.platform_slots
        return self._ready(first, earlier[-slots:][:1] if len(earlier) >= slots else [], "off_platform", "quay_end")

    def stop(self, lift):
        gantry = self.instance.gantry
        position = sorted(set(gantry.x_m)).index(gantry.x_m[lift]) if gantry else 0
        return position * len(self.instance.quay_cranes) + self.crane[lift]

    def agv_there(self, lift):
        instance, call, earlier = self.instance, self.instance.call, self._before(self.quay, lift, self.agv)
        loads, last = self.move[lift] == LOAD, earlier[-1] if earlier else None
        if last is None:
            trips = (instance.start_s if loads else call.start_to_stop_s)[self.agv[lift]]
        elif self.move[last] == LOAD:
            trips = empty_trips(instance, last, self.crane[last]) if loads else call.stop_to_stop_s[self.stop(last)]
        else:
            trips = (call.block_to_block_s if loads else call.block_to_stop_s)[instance.block[last]]
        free = self._ready(("agv_s", self.agv[lift]), earlier, "quay_end", "yard_end")
        return free + trips[instance.block[lift] if loads else self.stop(lift)]

    def _gantry_trips(self):
        """Each trip as (the lift that it is for, {crane: (from, to)}, its way), and the last trip before each lift."""
        gantry, trips, last_trip = self.instance.gantry, [], {}
        at = list(gantry.start_x_m)
        for lift in self.rows:
            crane, x = self.crane[lift], gantry.x_m[lift]
            if abs(x - at[crane]) > NEAR_M:
                way, moved, other = 1 if x > at[crane] else -1, {}, crane
                while 0 <= other < len(at) and way * (x + (other - crane) * gantry.width_m - at[other]) > NEAR_M:
                    moved[other] = at[other], x + (other - crane) * gantry.width_m
                    at[other], other = moved[other][1], other + way
                trips.append((lift, moved, way))
            last_trip[lift] = max((n for n, trip in enumerate(trips) if crane in trip[1]), default=None)
        return trips, last_trip

    def _departure(self, number):
        lift, moved, way = self.trips[number]
        earlier = [other for other in self.rows[: self.rows.index(lift)] if self.crane[other] in moved]
        waits = [self.time("quay_end" if self.move[other] == DISCHARGE else "done", other) for other in earlier]
        waits += [gantry_first_ready(self.instance, crane) for crane in moved]
        beyond = list(moved)[-1] + way
        clear = moved[beyond - way][1] + way * self.instance.gantry.width_m
        for before, (_, others, _) in enumerate(self.trips[:number]):
            in_the_way = beyond in others and way * (clear - others[beyond][0]) > NEAR_M
            waits += [self.end_of(before, one) for one in others if one in moved or (one == beyond and in_the_way)]
        return max(waits, default=0)

    def end_of(self, number, crane):
        origin, goal = self.trips[number][1][crane]
        return self.time("departure", number) + abs(goal - origin) / self.instance.gantry.speed_m_s

    def arrival(self, lift):
        number = self.last_trip.get(lift)
        return 0 if number is None else self.end_of(number, self.crane[lift])

    def haul(self, lift):
        return self.instance.haul_s[lift, self.crane[lift]]

    def _rack(self, lift):
        if self.move[lift] == LOAD:
            return max(self.fetched(lift), self.rack_free(lift)) + self.instance.drop_s[lift]
        return max(self.time("yard_end", lift), self.armg(lift)) + self.instance.drop_s[lift]

    def _yard_start(self, lift):
        racks = self.instance.rack_slots
        if self.move[lift] == LOAD:
            return max(self.time("rack", lift) if racks else self.fetched(lift), self.agv_there(lift))
        return max(self.time("quay_end", lift) + self.haul(lift), self.rack_free(lift) if racks else self.armg(lift))

    def _yard_end(self, lift):
        instance = self.instance
        return self.time("yard_start", lift) + (instance.rack_lift_s if instance.rack_slots else instance.drop_s[lift])

    def _quay_start(self, lift):
        if self.move[lift] == LOAD:
            at_quay = self.time("yard_end", lift) + self.haul(lift)
            return max(at_quay, self.portal(lift), self.slot(lift), self.arrival(lift))
        return max(self.time("off_platform", lift) + self.instance.portal_carry_s[lift], self.agv_there(lift))

    def _quay_end(self, lift):
        return self.time("quay_start", lift) + self.instance.portal_pick_s[lift]

    def _on_platform(self, lift):
        if self.move[lift] == LOAD:
            return self.time("quay_end", lift) + self.instance.portal_carry_s[lift]
        carried = self.begun_at_the_ship(lift) + self.instance.main_carry_s[lift]
        return max(carried, self.slot(lift)) + self.instance.main_pick_s[lift]

    def _off_platform(self, lift):
        if self.move[lift] == LOAD:
            return max(self.time("on_platform", lift), self.main(lift)) + self.instance.main_pick_s[lift]
        return max(self.time("on_platform", lift), self.portal(lift))

    def _done(self, lift):
        if self.move[lift] == DISCHARGE:
            return self.time("rack" if self.instance.rack_slots else "yard_end", lift) + self.instance.fetch_s[lift]
        start = self.time("off_platform", lift) if self.move[lift] == LOAD else self.begun_at_the_ship(lift)
        return start + self.instance.main_carry_s[lift]


def by_hand(instance, schedule: Schedule):
    lifts = [instance.containers.index(name) for name in schedule.containers]
    agvs = [instance.agvs.index(name) if name else None for name in schedule.agvs]
    rows = list(zip(lifts, agvs, map(instance.quay_cranes.index, schedule.quay_cranes), strict=True))

    def in_order(numbers):
        places = sorted(range(len(lifts)), key=(numbers or range(len(lifts))).__getitem__)
        return [lifts[place] for place in places if instance.move[lifts[place]] != HATCH]

    return CallByHand(instance, rows, in_order(schedule.quay_order), in_order(schedule.yard_order))


def optimum_by_brute_force(instance):
    """Orders that give every machine the same lifts in the same turn are tried once."""
    move, best = instance.move.tolist(), math.inf
    restows = [(first, load) for load, first in enumerate(instance.call.restow_of) if first >= 0]
    carried = itertools.permutations(lift for lift in range(len(move)) if move[lift] != HATCH)
    orders = [list(one) for one in carried if all(one.index(first) < one.index(load) for first, load in restows)]

    def distinct(orders, *machines):
        return {tuple(tuple(sorted(one, key=of.__getitem__)) for of in machines): one for one in orders}.values()

    yards = distinct(orders, instance.block.tolist())
    all_rows = [one for one in itertools.permutations(range(len(move))) if keeps_to_after(instance, one)]
    options = [choices(instance, lift) for lift in range(len(move))]
    options = [{(lift, 0, crane) for lift, _, crane in own} if move[own[0][0]] == HATCH else own for own in options]
    for chosen in itertools.product(*options):
        _, agv, crane = zip(*chosen, strict=True)
        rows = all_rows if instance.call.dual_cycle else [one for one in all_rows if not _dual_cycles(one, move, crane)]
        rows = rows if instance.gantry else distinct(rows, crane)
        for order, quay, yard in itertools.product(rows, distinct(orders, agv, crane), yards):
            try:
                best = min(best, CallByHand(instance, [chosen[lift] for lift in order], quay, yard).makespan())
            except Cycle:
                continue
    return best


def _dual_cycles(order, move, crane):
    pairs = itertools.combinations(order, 2)
    return any(crane[one] == crane[other] and (move[one], move[other]) == (LOAD, DISCHARGE) for one, other in pairs)
