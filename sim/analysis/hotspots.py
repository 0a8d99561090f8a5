"""The places where blockings gather, ranked by the time that they cost the ship.

A blocking costs the ship the part of it that lies on the critical chain. Any other only used up time that its AGV had
to spare.
"""

from collections import defaultdict
from dataclasses import dataclass

from sim.analysis.blockings import Blocking, blockings
from sim.analysis.causes import LateChain
from sim.analysis.conflicts import Kind
from sim.trace.run import Run


@dataclass(frozen=True, slots=True)
class Hotspot:
    """All the blockings whose contested ground is at one place."""

    place: str
    count: int
    blocked_s: float  # summed over the AGVs
    ship_s: float  # the part of that on the critical chain
    kind: Kind | None  # the one that cost the ship most, or else the AGVs
    worst: Blocking  # likewise. It gives a time and a position to go to.


def worst_places(run: Run, chain: LateChain) -> list[Hotspot]:
    """Every place where an AGV was blocked. Those that cost the ship alike are in order of blocked time."""
    everywhere, on_chain = defaultdict[str, list[Blocking]](list), defaultdict[str, list[Blocking]](list)
    for by_place, found in ((everywhere, blockings(run)), (on_chain, chain.blockings)):
        for blocking in found:
            by_place[blocking.place].append(blocking)
    spots = []
    for place, there in everywhere.items():
        telling, kinds_s = on_chain[place] or there, defaultdict[Kind | None, float](float)
        for blocking in telling:
            kinds_s[blocking.kind] += blocking.duration_s
        blocked_s, ship_s = (sum((one.duration_s for one in some), 0.0) for some in (there, on_chain[place]))
        spots.append(Hotspot(place, len(there), blocked_s, ship_s, max(kinds_s, key=kinds_s.__getitem__), telling[0]))
    return sorted(spots, key=lambda spot: (-spot.ship_s, -spot.blocked_s))
