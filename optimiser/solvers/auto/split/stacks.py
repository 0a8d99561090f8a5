"""Orders the lifts of one hatch, or of one crane that stands still, so that the main trolley seldom runs empty."""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Sequence

from scipy.cluster.hierarchy import DisjointSet

from optimiser.model.calls.timeline import DISCHARGE, HATCH, LOAD
from optimiser.model.instance import Instance

# After each kind of lift, the kinds in the order in which they are wanted next.
_WANTED = {LOAD: (DISCHARGE, HATCH, LOAD), DISCHARGE: (LOAD, DISCHARGE, HATCH), HATCH: (DISCHARGE, HATCH, LOAD)}
_ONE_WAY_AT_A_TIME = dict.fromkeys(_WANTED, (DISCHARGE, HATCH, LOAD))


class Stacks:
    """Some lifts, with the `after` among them. `lifts` must keep to it, and their order breaks ties."""

    def __init__(self, instance: Instance, lifts: Sequence[int]) -> None:
        self.lifts, self.move = lifts, dict(zip(lifts, instance.move[lifts].tolist(), strict=True))
        self.wanted = _ONE_WAY_AT_A_TIME if instance.call and not instance.call.dual_cycle else _WANTED
        after = instance.after or ((),) * len(instance.containers)
        self.below = {lift: [other for other in after[lift] if other in self.move] for lift in lifts}
        self.above: dict[int, list[int]] = defaultdict(list)
        for lift in lifts:
            for other in self.below[lift]:
                self.above[other].append(lift)
        # Loads alone have no ranks, and so go tier by tier.
        two_ways = (instance.move != LOAD).any()
        self.rank = self._johnson_ranks(instance.call.restow_of.tolist()) if instance.call and two_ways else {}

    def _johnson_ranks(self, restow_of: list[int]) -> dict[int, tuple[int, ...]]:
        """Johnson's rule: stacks that gain boxes first, the soonest empty foremost; then the most refilled foremost.

        A stack is a set of lifts that `after` ties together, between two moves of the hatch covers.
        """
        move, stacks, covers_moved = self.move, DisjointSet(self.lifts), dict.fromkeys(self.lifts, 0)
        for lift in self.lifts:
            below = self.below[lift]
            covers_moved[lift] = max((covers_moved[other] + (move[other] == HATCH) for other in below), default=0)
            for other in below:
                is_box = HATCH not in (move[lift], move[other])
                if is_box and covers_moved[other] == covers_moved[lift] and other != restow_of[lift]:
                    stacks.merge(lift, other)
        turn = {lift: number for number, lift in enumerate(self.lifts)}
        ranks: dict[int, tuple[int, ...]] = {}
        for stack in stacks.subsets():
            off, on = (sum(move[lift] == way for lift in stack) for way in (DISCHARGE, LOAD))
            rank = (0, off) if off <= on else (1, -on)
            first = min(map(turn.__getitem__, stack))
            ranks |= {lift: (covers_moved[lift], *rank, first, turn[lift]) for lift in stack}
        return ranks

    def in_order(self, ahead_m: Sequence[float]) -> list[int]:
        """The crane does all that it can where it stands, and turns about between discharges and loads when it can.

        It then goes to the lift that has the most gantry moves still to come after it or, of equal ones, the rearmost.
        """
        moves_after = dict.fromkeys(self.lifts, 0)
        for lift in reversed(self.lifts):
            for other in self.below[lift]:
                moves_after[other] = max(moves_after[other], moves_after[lift] + (ahead_m[lift] != ahead_m[other]))
        waits_for = {lift: len(below) for lift, below in self.below.items()}
        ready: dict[float, dict[int, list[tuple[tuple[int, ...], int]]]] = defaultdict(lambda: defaultdict(list))
        released = itertools.count()

        def release(lift: int) -> None:
            heapq.heappush(ready[ahead_m[lift]][self.move[lift]], (self.rank.get(lift, (next(released),)), lift))

        def urgency(at_m: float) -> tuple[int, float]:
            return -max(moves_after[lift] for kind in ready[at_m].values() for _, lift in kind), at_m

        for lift in self.lifts:
            if not waits_for[lift]:
                release(lift)
        order: list[int] = []
        while ready:
            here_m, last = min(ready, key=urgency), HATCH
            while kinds := [kind for kind in self.wanted[last] if ready[here_m][kind]]:
                last = kinds[0]
                order.append(heapq.heappop(ready[here_m][last])[1])
                for lift in self.above[order[-1]]:
                    waits_for[lift] -= 1
                    if not waits_for[lift]:
                        release(lift)
            del ready[here_m]
        return order
