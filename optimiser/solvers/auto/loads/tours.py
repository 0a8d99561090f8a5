"""Where travel dominates, a schedule is a tour. A move changes only a few links, so tours are searched apart."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import AGV, BOX, CRANE, FRONT, Plan, TimeTables
from optimiser.model.bounds.links import forbid_for_lone_agv, links_s
from optimiser.model.durations import durations_of
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.precedence import order_by
from optimiser.solvers.frame.chain import Chain, Rules
from optimiser.solvers.frame.random_numbers import below, tolerated
from optimiser.solvers.frame.search import Search

_MOST_BOXES = 1500
_NEIGHBOURS = 10
_LONGEST_KICK = 12


class _Tour(NamedTuple):
    """A round trip through the boxes and one more stop, the last, which is the start and the end of the work."""

    link_s: Floats
    nearest: Ints
    stops: Ints
    place: Ints
    accepted: Ints
    best: Ints
    spare: Ints
    to_check: Ints
    temperature: float


def suits_a_tour(instance: Instance) -> bool:
    """One AGV, or a fleet whose boxes are so scattered that each AGV needs a route of its own."""
    boxes = len(instance.containers)
    free_fleet = all(allowed is None or allowed.all() for allowed in (instance.allowed_agvs, instance.crane_agvs))
    scattered = len(instance.agvs) == 1 or (free_fleet and 3 * len(instance.blocks) >= boxes >= 3 * len(instance.agvs))
    return 4 <= boxes <= _MOST_BOXES and scattered and not instance.gantry and bool(np.ptp(instance.empty_s) > 0)


class TourSearch:
    """Iterated local search, with the one kind of 3-opt move that turns no run round."""

    def __init__(self, search: Search, start: Plan, temperature: float) -> None:
        instance, boxes = search.instance, len(start)
        self.search, self.chains, self.durations = search, search.new_chains(), durations_of(instance)
        link_s = np.full((boxes + 1, boxes + 1), np.inf)
        link_s[:-1, :-1] = links_s(instance, np.arange(boxes))
        link_s[-1, :-1] = np.maximum(instance.start_s.min(axis=0)[instance.block], instance.fetch_s)
        link_s[:-1, -1] = instance.haul_s.min(axis=1) + self.durations.after_agv_s
        link_s -= link_s.min(axis=1, keepdims=True)
        longest_s = link_s[np.isfinite(link_s)].max()
        if len(instance.agvs) == 1:
            forbid_for_lone_agv(instance, link_s)
        self.link_s = np.minimum(link_s, boxes * longest_s)
        nearest = np.argsort(link_s, axis=1, kind="stable")[:, : min(_NEIGHBOURS, boxes)].copy()
        stops = np.append(start[:, BOX], boxes).astype(np.int64)
        self.tours = [
            _Tour(
                link_s=self.link_s,
                nearest=nearest,
                stops=stops.copy(),
                place=np.argsort(stops),
                accepted=stops.copy(),
                best=stops.copy(),
                spare=np.zeros_like(stops),
                to_check=np.zeros(8 * len(stops), np.int64),
                temperature=temperature,
            )
            for _ in self.chains
        ]

    def improve(self, length: float, share: float) -> None:
        search = self.search
        for _, evaluations in search.stage(length, share):
            search.advance(_iterate, self.chains, evaluations, self.tours)
            shortest = min((tour.best for tour in self.tours), key=lambda stops: _length_s(self.link_s, stops))
            search.offer(self._plan(shortest), self.chains[0].choice)

    def _plan(self, stops: Ints) -> Plan:
        """Cuts a tour into a route of about the same time for each AGV."""
        instance = self.search.instance
        order = np.roll(stops, -1 - stops.argmax())[:-1]
        onward_s = instance.haul_s[order] + instance.empty_s.T[np.roll(instance.block[order], -1)]
        onward_s[-1] = instance.haul_s[order[-1]]
        work_s = onward_s.min(axis=1) + self.durations.agv_stands_s[order] + 1e-6
        agv, share = np.divmod((np.cumsum(work_s) - work_s) / work_s.sum() * len(instance.agvs), 1)
        plan, turn = np.empty((len(order), 3), np.int32), np.empty(len(order))
        plan[order, BOX], plan[order, AGV], plan[order, CRANE], turn[order] = order, agv, onward_s.argmin(axis=1), share
        return plan[order_by(turn.tolist(), instance.after)]


@lean_kernel
def _length_s(link_s: Floats, stops: Ints) -> float:
    total_s = 0.0
    for place in range(len(stops)):
        total_s += link_s[stops[place - 1], stops[place]]
    return total_s


@lean_kernel
def _set_stops(tour: _Tour, stops: Ints) -> None:
    for place in range(len(stops)):
        tour.stops[place] = stops[place]
        tour.place[stops[place]] = place


@lean_kernel
def _swap_runs(tour: _Tour, stop: int, middle: int, end: int, waiting: int) -> int:
    """Of the stops after `stop`, those from `middle` up to `end` go first. Queues the ends of the cuts for a check."""
    count, origin = len(tour.stops), tour.place[stop]
    for step in range(1, end):
        tour.spare[step] = tour.stops[(origin + step) % count]
    for step in range(1, end):
        source = step + middle - 1
        place = (origin + step) % count
        tour.stops[place] = tour.spare[source if source < end else source - end + 1]
        tour.place[tour.stops[place]] = place
    if waiting + 3 > len(tour.to_check):
        return waiting
    tour.to_check[waiting], tour.to_check[waiting + 1] = stop, tour.spare[middle - 1]
    tour.to_check[waiting + 2] = tour.spare[end - 1]
    return waiting + 3


@lean_kernel
def _find_gain(tour: _Tour, stop: int, least_s: float) -> tuple[int, int]:
    """The `middle` and `end` of the best swap of runs that gives `stop` a nearer successor; 0, 0 if none gains."""
    link_s, count, origin = tour.link_s, len(tour.stops), tour.place[stop]
    following, middle, end = tour.stops[(origin + 1) % count], 0, 0
    for second in tour.nearest[stop]:
        gain_s = link_s[stop, following] - link_s[stop, second]
        if gain_s <= 0:
            break
        before_second, second_at = tour.stops[tour.place[second] - 1], (tour.place[second] - origin) % count
        for third in tour.nearest[before_second]:
            more_s = gain_s + link_s[before_second, second] - link_s[before_second, third]
            if more_s <= 0:
                break
            before_third, third_at = tour.stops[tour.place[third] - 1], (tour.place[third] - origin - 1) % count + 1
            more_s += link_s[before_third, third] - link_s[before_third, following]
            if third_at > second_at > 1 and more_s > least_s:
                least_s, middle, end = more_s, second_at, third_at
    return middle, end


@lean_kernel
def _iterate(tables: TimeTables, rules: Rules, chain: Chain, evaluations: int, tour: _Tour) -> None:
    """Kicks the tour and descends again. Each tour on the way counts as an evaluation."""
    count, stream = len(tour.stops), chain.stream
    accepted_s, best_s = _length_s(tour.link_s, tour.accepted), _length_s(tour.link_s, tour.best)
    while evaluations > 0:
        _set_stops(tour, tour.accepted)
        # Two swaps make three runs change their order, which no single swap undoes.
        longest, stop = min(_LONGEST_KICK, (count - 1) // 3), below(stream, count)
        one, two, three = 1 + below(stream, longest), 1 + below(stream, longest), 1 + below(stream, longest)
        waiting = _swap_runs(tour, stop, 1 + one, 1 + one + two, FRONT)
        waiting = _swap_runs(tour, stop, 1 + one + two, 1 + one + two + three, waiting)
        evaluations -= 1
        while waiting > 0 and evaluations > 0:
            waiting -= 1
            stop = tour.to_check[waiting]
            middle, end = _find_gain(tour, stop, 1e-9 * accepted_s)
            if middle:
                waiting = _swap_runs(tour, stop, middle, end, waiting)
                evaluations -= 1
        length_s = _length_s(tour.link_s, tour.stops)
        if length_s <= accepted_s + tolerated(stream, tour.temperature * best_s / count):
            for place in range(count):
                tour.accepted[place] = tour.stops[place]
                if length_s < best_s:
                    tour.best[place] = tour.stops[place]
            accepted_s, best_s = length_s, min(best_s, length_s)
