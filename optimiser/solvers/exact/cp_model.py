"""The timing model as a constraint program for CP-SAT."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from optimiser.model.arrays import AGV, BOX, CRANE, Plan
from optimiser.model.durations import durations_of
from optimiser.model.instance import HANDLING_TIMES, Floats, Instance, possible_agvs, ticks_per_second

# Times that are not whole ticks are rounded down, so that the model's bound holds for the true times as well.
# With about this many ticks in the horizon, what is lost stays well under a millionth of the makespan.
_TICKS_IN_THE_HORIZON = 3e9

Literal = cp_model.IntVar


class LoadingModel:
    """Each machine has an order of its own, and a rank for each box ties them into the one order of a schedule.

    The workloads of the cranes and the fleet are stated as well. They follow from the rest, but they give the
    solver's linear relaxation nearly all of its strength.
    """

    def __init__(self, instance: Instance, buffered: bool, longest_s: float = math.inf) -> None:
        """`longest_s` is a makespan that some schedule is known to reach."""
        self.instance, self.buffered, self.model = instance, buffered, cp_model.CpModel()
        self.boxes, self.agvs = range(len(instance.containers)), range(len(instance.agvs))
        self.block = instance.block.tolist()
        self.cranes_of = [np.flatnonzero(row).tolist() for row in np.isfinite(instance.haul_s)]
        self._scale_times(longest_s)
        self._add_times()
        self._add_armgs()
        self._add_crane_orders()
        for crane in sorted(set().union(*self.cranes_of)):
            self._add_crane(crane, [box for box in self.boxes if crane in self.cranes_of[box]])
        self._add_routes()
        self._add_trips()
        self._add_allowed_agvs()
        for box, earlier in enumerate(instance.after):
            for other in earlier:
                self.model.add(self.rank[other] < self.rank[box])
        self.model.minimize(self.makespan)

    def plan(self, value: Callable[[Any], int]) -> Plan:
        """The plan of a solution, given the value of each variable."""
        following = {box: other for (box, other), arc in self.then.items() if value(arc)}
        agv_of = {}
        for agv, first in (pair for pair, arc in self.starts_with.items() if value(arc)):
            box: int | None = first
            while box is not None:
                agv_of[box], box = agv, following.get(box)
        order = sorted(self.boxes, key=lambda box: value(self.rank[box]))
        crane_of = {box: crane for (box, crane), goes in self.goes_to.items() if value(goes)}
        return np.array([(box, agv_of[box], crane_of[box]) for box in order], np.int32)

    def start_from(self, plan: Plan) -> None:
        self.model.clear_hints()
        arcs = []
        latest: dict[int, int] = {}
        for rank, line in enumerate(plan.tolist()):
            box, agv = line[BOX], line[AGV]
            self.model.add_hint(self.rank[box], rank)
            arcs += [self.goes_to[box, line[CRANE]]]
            arcs += [self.then[latest[agv], box] if agv in latest else self.starts_with[agv, box]]
            latest[agv] = box
        for arc in arcs:
            self.model.add_hint(arc, True)

    def _scale_times(self, longest_s: float) -> None:
        instance = self.instance
        haul_s = np.where(np.isfinite(instance.haul_s), instance.haul_s, 0)
        reach_s = np.vstack([instance.empty_s, instance.start_s]).max(axis=0)[instance.block]
        handling_s = sum(getattr(instance, field) for field in HANDLING_TIMES)
        each_s = handling_s + instance.rack_lift_s + haul_s.max(axis=1) + reach_s
        horizon_s = min(float(each_s.sum()), longest_s + float(each_s.max()))
        finest = 10.0 ** math.ceil(math.log10(_TICKS_IN_THE_HORIZON / max(horizon_s, 1e-9)))
        self.ticks = min(ticks_per_second(instance) or finest, finest)
        self.horizon = math.ceil(horizon_s * self.ticks) + 1
        self.longest = math.ceil(min(horizon_s, longest_s) * self.ticks)

        def in_ticks(times_s: Floats) -> Any:
            return np.floor(times_s * self.ticks * (1 + 1e-14)).astype(np.int64)

        fetch, drop, pick, carry, back, lift, lower, main_back = (
            in_ticks(getattr(instance, field)) for field in HANDLING_TIMES
        )
        self.fetch, self.drop, self.pick, self.lift = fetch.tolist(), drop.tolist(), pick.tolist(), lift.tolist()
        # The AGV is loaded during the ARMG's drop, or else it lifts the box off a rack.
        self.at_block = in_ticks(durations_of(instance).at_block_s * (not self.buffered)).tolist()
        self.lifts_off = [ticks * bool(instance.rack_slots) for ticks in self.at_block]
        self.to_platform, self.portal_cycle = (pick + carry).tolist(), (pick + carry + back).tolist()
        self.to_ship, self.main_cycle = (lift + lower).tolist(), (lift + lower + main_back).tolist()
        self.haul, self.empty, self.start = (in_ticks(t).tolist() for t in (haul_s, instance.empty_s, instance.start_s))

    def _time(self, least: int = 0) -> cp_model.IntVar:
        return self.model.new_int_var(least, self.horizon, "")

    def _literals(self, keys: Any) -> dict[Any, Literal]:
        return {key: self.model.new_bool_var("") for key in keys}

    def _add_times(self) -> None:
        model, boxes = self.model, self.boxes
        self.makespan = model.new_int_var(0, self.longest, "")
        self.rank = [model.new_int_var(0, len(boxes) - 1, "") for _ in boxes]
        self.goes_to = self._literals((box, crane) for box in boxes for crane in self.cranes_of[box])
        self.drop_end = [self._time(self.fetch[box] + self.drop[box]) for box in boxes]
        self.pick_start, self.main_start = [self._time() for _ in boxes], [self._time() for _ in boxes]
        self.hauled, self.leaves, self.agv_needed, self.agv_free = [], [], [], []
        for box in boxes:
            cranes = self.cranes_of[box]
            model.add_exactly_one(self.goes_to[box, crane] for crane in cranes)
            hauled = sum(self.haul[box][crane] * self.goes_to[box, crane] for crane in cranes)
            leaves = self._time() if self.buffered or self.instance.rack_slots else self.drop_end[box]
            model.add(leaves >= self.drop_end[box] + self.lifts_off[box])
            model.add(self.pick_start[box] >= leaves + hauled)
            model.add(self.main_start[box] >= self.pick_start[box] + self.to_platform[box])
            model.add(self.makespan >= self.main_start[box] + self.to_ship[box])
            self.hauled.append(hauled)
            self.leaves.append(leaves)
            self.agv_needed.append(leaves - self.at_block[box])
            self.agv_free.append(leaves + hauled if self.buffered else self.pick_start[box] + self.pick[box])

    def _add_armgs(self) -> None:
        # An ARMG that waits with a box might as well have fetched it later, so its work is of fixed length.
        model, work = self.model, [fetch + drop for fetch, drop in zip(self.fetch, self.drop, strict=True)]
        for block in sorted(set(self.block)):
            boxes = [box for box in self.boxes if self.block[box] == block]
            model.add_no_overlap(
                model.new_fixed_size_interval_var(self.drop_end[box] - work[box], work[box], "") for box in boxes
            )
            earlier: dict[int, list[Any]] = {box: [] for box in boxes}
            for pair, in_order in self._literals(itertools.combinations(boxes, 2)).items():
                for (box, later), literal in ((pair, in_order), (pair[::-1], ~in_order)):
                    model.add(self.drop_end[later] >= self.drop_end[box] + work[later]).only_enforce_if(literal)
                    model.add(self.rank[box] < self.rank[later]).only_enforce_if(literal)
                    earlier[later].append(literal)
            if 0 < self.instance.rack_slots < len(boxes):
                self._add_racks(earlier)

    def _add_racks(self, earlier: dict[int, list[Any]]) -> None:
        """A box waits for the one that had its rack before. `earlier` has a literal for each that may go before it."""
        model, turn = self.model, {box: self.model.new_int_var(0, len(earlier) - 1, "") for box in earlier}
        for box, literals in earlier.items():
            model.add(turn[box] == sum(literals))
        for (box, later), follows in self._literals(itertools.permutations(earlier, 2)).items():
            model.add(turn[later] != turn[box] + self.instance.rack_slots).only_enforce_if(~follows)
            model.add(self.drop_end[later] >= self.leaves[box] + self.drop[later]).only_enforce_if(follows)

    def _add_crane_orders(self) -> None:
        model = self.model
        pairs = itertools.permutations(self.boxes, 2)
        self.ahead = self._literals(p for p in pairs if set(self.cranes_of[p[0]]) & set(self.cranes_of[p[1]]))
        for (box, later), ahead in self.ahead.items():
            model.add(self.pick_start[later] >= self.pick_start[box] + self.portal_cycle[box]).only_enforce_if(ahead)
            model.add(self.main_start[later] >= self.main_start[box] + self.main_cycle[box]).only_enforce_if(ahead)
            model.add(self.rank[box] < self.rank[later]).only_enforce_if(ahead)
            for crane in self.cranes_of[box]:
                there = self.goes_to.get((later, crane))
                model.add_bool_or([~ahead, ~self.goes_to[box, crane], False if there is None else there])
                if there is not None and box < later:
                    model.add_bool_or([~self.goes_to[box, crane], ~there, ahead, self.ahead[later, box]])

    def _add_crane(self, crane: int, boxes: list[int]) -> None:
        model, here = self.model, {box: self.goes_to[box, crane] for box in boxes}
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(self.main_start[box], self.main_cycle[box], here[box], "")
            for box in boxes
        )
        if len(boxes) > self.instance.platform_slots:
            # Boxes leave the platform in the order in which they came, so a count of those on it is enough.
            on_slot = [
                model.new_optional_interval_var(
                    self.pick_start[box],
                    self._time(self.to_platform[box] + self.lift[box]),
                    self.main_start[box] + self.lift[box],
                    here[box],
                    "",
                )
                for box in boxes
            ]
            model.add_cumulative(on_slot, [1] * len(boxes), self.instance.platform_slots)

        first, last, idle, begins = self._literals(boxes), self._literals(boxes), model.new_bool_var(""), self._time()
        for ends in (first, last):
            model.add_exactly_one([idle, *ends.values()])
        for box in boxes:
            others = [other for other in boxes if other != box]
            model.add_implication(here[box], ~idle)
            model.add_bool_and([here[box], *(~self.ahead[other, box] for other in others)]).only_enforce_if(first[box])
            model.add_bool_and([here[box], *(~self.ahead[box, other] for other in others)]).only_enforce_if(last[box])
            model.add(begins == self.main_start[box]).only_enforce_if(first[box])
        lead_in = [self.fetch[box] + self.drop[box] + self.haul[box][crane] + self.to_platform[box] for box in boxes]
        model.add(begins >= sum(ticks * first[box] for box, ticks in zip(boxes, lead_in, strict=True)))
        work = sum(self.main_cycle[box] * here[box] for box in boxes)
        last_return = sum((self.main_cycle[box] - self.to_ship[box]) * last[box] for box in boxes)
        model.add(self.makespan >= begins + work - last_return)

    def _add_routes(self) -> None:
        """Each AGV's boxes are a loop from one depot: node 0, with the boxes and then the AGVs after it."""
        boxes, allowed = self.boxes, self.instance.allowed_agvs
        starts = itertools.product(self.agvs, boxes)
        self.starts_with = self._literals(pair for pair in starts if allowed is None or allowed[pair[::-1]])
        self.then, self.ends_with = self._literals(itertools.permutations(boxes, 2)), self._literals(boxes)
        agv_node = 1 + len(boxes)
        arcs: list[tuple[int, int, Any]] = [(0, agv_node + agv, True) for agv in self.agvs]
        arcs += [(agv_node + agv, 0, unused) for agv, unused in self._literals(self.agvs).items()]
        arcs += [(agv_node + agv, 1 + box, arc) for (agv, box), arc in self.starts_with.items()]
        arcs += [(1 + box, 1 + later, arc) for (box, later), arc in self.then.items()]
        arcs += [(1 + box, 0, arc) for box, arc in self.ends_with.items()]
        self.model.add_multiple_circuit(arcs)

    def _add_trips(self) -> None:
        model, work = self.model, []
        for box in self.boxes:
            trip, back = self._empty_trip(box), self._time()
            model.add(back >= self.agv_free[box] + trip)
            for later in self.boxes:
                if later != box:
                    model.add(self.agv_needed[later] >= back).only_enforce_if(self.then[box, later])
                    model.add(self.rank[box] < self.rank[later]).only_enforce_if(self.then[box, later])
            pick = 0 if self.buffered else self.pick[box]
            tail = self.to_platform[box] + self.to_ship[box] - pick
            work.append(self.at_block[box] + self.hauled[box] + pick + trip + tail * self.ends_with[box])
        for (agv, box), arc in self.starts_with.items():
            start = self.start[agv][self.block[box]]
            model.add(self.agv_needed[box] >= start).only_enforce_if(arc)
            work.append(max(start, self.fetch[box] + self.buffered * self.drop[box]) * arc)
        model.add(len(self.agvs) * self.makespan >= sum(work))

    def _empty_trip(self, box: int) -> Any:
        """The length of the trip after a box, from one literal for each crane and next block."""
        cranes = self.cranes_of[box]
        next_in: dict[int, list[Literal]] = {}
        for later in self.boxes:
            if later != box:
                next_in.setdefault(self.block[later], []).append(self.then[box, later])
        legs = self._literals(itertools.product(cranes, next_in))
        for block, arcs in next_in.items():
            self.model.add(sum(legs[crane, block] for crane in cranes) == sum(arcs))
        for crane in cranes:
            self.model.add(sum(legs[crane, block] for block in next_in) <= self.goes_to[box, crane])
        return sum(self.empty[crane][block] * leg for (crane, block), leg in legs.items())

    def _add_allowed_agvs(self) -> None:
        model, allowed, crane_agvs = self.model, possible_agvs(self.instance), self.instance.crane_agvs
        if allowed is None or (allowed.all() and crane_agvs is None):
            return
        domains = (cp_model.Domain.from_values(np.flatnonzero(row).tolist()) for row in allowed)
        agv_of = [model.new_int_var_from_domain(domain, "") for domain in domains]
        for (agv, box), arc in self.starts_with.items():
            model.add(agv_of[box] == agv).only_enforce_if(arc)
        for (box, later), arc in self.then.items():
            model.add(agv_of[box] == agv_of[later]).only_enforce_if(arc)
        for (box, crane), goes in self.goes_to.items():
            if crane_agvs is not None:
                serving = cp_model.Domain.from_values(np.flatnonzero(crane_agvs[crane]).tolist())
                model.add_linear_expression_in_domain(agv_of[box], serving).only_enforce_if(goes)
