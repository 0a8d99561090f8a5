"""What passes between the router and a routing rule: the safe ways of one trip, and the one that the rule picks."""

from typing import NamedTuple

from agents.records import NOBODY
from agents.traffic.stations import Turn
from layouts.routing.paths import Floats
from layouts.routing.routes import Legs, Place, Route


class Way(NamedTuple):
    """A slot, and the lanes to and from it. None leaves a leg to its own fastest lane."""

    slot: int
    first_lane: int | None = None
    second_lane: int | None = None
    start_s: float = 0.0  # The next leg does not begin before this,
    gives_way_to: int = NOBODY  # so that this AGV can pass first.


class WaysOut(NamedTuple):
    """From the place where an AGV stands: any slot that is not barred, by any lanes whose times are finite."""

    agv: int
    origin: Place
    turn: Turn
    first: Legs
    second: Legs
    barred_s: Floats  # [slot]: inf for one that it may not take, and otherwise 0
    set_route: Route | None  # in a loop

    @property
    def only_route(self) -> Route | None:
        """While its slot is free, a set route is the only one on offer."""
        return self.set_route if self.set_route and not self.barred_s[self.set_route.slot] else None


class WaysIn(NamedTuple):
    """From the AGV's slot, once its turn has come: any lane whose time is finite. It may still be on its way there."""

    agv: int
    so_far: Way
    turn: Turn
    second: Legs
    reverse: bool
    is_set: bool  # It is on a set route, whose lane is the only one on offer.


class Rule:
    """Picks among the ways on offer. It reserves nothing."""

    def way_out(self, ways: WaysOut) -> Way:
        raise NotImplementedError

    def way_in(self, ways: WaysIn) -> Way | None:
        """None makes an AGV that is still on its way stop in its slot, where it asks again."""
        raise NotImplementedError

    def note_parking(self, agv: int) -> None:
        """The AGV has no work left."""
