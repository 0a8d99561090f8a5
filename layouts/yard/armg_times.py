"""How long an ARMG takes over each stage of a move. The timing model and the agents both get their times from here."""

from dataclasses import dataclass
from typing import NamedTuple

from layouts.scenario.sections import ArmgsSection
from layouts.terminal.parts import AGV_DECK_M, BOX_HEIGHT_M, YARD_BAY_PITCH_M, YARD_ROW_PITCH_M, Block, Point
from layouts.yard.stock import YardPlace

HEAD: Point = (0.0, 0.0)
"""The handover point, from which the points of a block are measured: to the east, and inland."""


class Reach(NamedTuple):
    """The stages of taking hold of a stacked box and lifting it clear."""

    hoist_s: float  # up from an AGV's height; 0 for an ARMG that is among the stacks already
    travel_s: float
    lower_s: float
    lock_s: float
    lift_s: float


@dataclass(frozen=True, slots=True, kw_only=True)
class ArmgTimes:
    """The measures that all blocks share, and the speeds of their ARMGs."""

    rows: int
    tiers: int
    first_bay_m: float  # from the handover point to where the stacks begin
    gantry_m_min: float
    trolley_m_min: float
    hoist_loaded_m_min: float
    hoist_empty_m_min: float
    lock_s: float
    fetch_is_fixed: bool = False  # A fetch takes its given time, wherever the ARMG and the box are.

    @classmethod
    def of(cls, block: Block, armgs: ArmgsSection) -> "ArmgTimes":
        return cls(
            rows=block.rows,
            tiers=block.tiers,
            first_bay_m=block.stacks_y_m - block.handover_y_m,
            gantry_m_min=armgs.gantry_m_min,
            trolley_m_min=armgs.trolley_m_min,
            hoist_loaded_m_min=armgs.hoist_loaded_m_min,
            hoist_empty_m_min=armgs.hoist_empty_m_min,
            lock_s=armgs.lock_s,
            fetch_is_fixed=armgs.fetch_s is not None,
        )

    def point(self, place: YardPlace) -> Point:
        return (place.row - (self.rows + 1) / 2) * YARD_ROW_PITCH_M, self.first_bay_m + place.bay * YARD_BAY_PITCH_M / 4

    def travel_s(self, one: Point, other: Point) -> float:
        """The gantry and the trolley move at once."""
        return 60 * max(abs(other[1] - one[1]) / self.gantry_m_min, abs(other[0] - one[0]) / self.trolley_m_min)

    def reach(self, start: Point, point: Point, tier: int) -> Reach:
        """Setting a box down has the same stages, with the times of lowering and lifting exchanged."""
        high_m = self.tiers * BOX_HEIGHT_M + 1
        down_m, empty_m_s = high_m - (tier - 1) * BOX_HEIGHT_M, self.hoist_empty_m_min / 60
        hoist_s = (high_m - AGV_DECK_M) / empty_m_s if start == HEAD else 0.0
        return Reach(
            hoist_s,
            self.travel_s(start, point),
            down_m / empty_m_s,
            self.lock_s,
            down_m / (self.hoist_loaded_m_min / 60),
        )

    def fetch_steps_s(self, start: Point, point: Point, tier: int) -> tuple[float, ...]:
        """The stages of its `Reach`, and the way back to the handover point."""
        return *self.reach(start, point, tier), self.travel_s(point, HEAD)

    def fetch_s(self, start: Point, place: YardPlace, first_place: YardPlace, usual_s: float) -> float:
        """A fetch takes its usual time, unless a reshuffle has moved the ARMG or the box from its first place."""
        if self.fetch_is_fixed or (start == HEAD and place == first_place):
            return usual_s
        return sum(self.fetch_steps_s(start, self.point(place), place.tier))

    def reshuffle(self, start: Point, origin: YardPlace, goal: YardPlace) -> tuple[Reach, Reach]:
        """Taking the box, and setting it down."""
        point = self.point(origin)
        return self.reach(start, point, origin.tier), self.reach(point, self.point(goal), goal.tier)

    @property
    def usual_reshuffle_s(self) -> float:
        """For estimates: from high in a stack to one that is two rows away, with the ARMG coming from there."""
        origin = YardPlace(1, 1, (3 * self.tiers + 2) // 4)
        goal = origin._replace(row=3)
        return self.reshuffle_s(self.point(goal), origin, goal)

    @property
    def shortest_reshuffle_s(self) -> float:
        top = YardPlace(1, 1, self.tiers)
        return self.reshuffle_s(self.point(top), top, top)

    def reshuffle_s(self, start: Point, origin: YardPlace, goal: YardPlace) -> float:
        return sum(map(sum, self.reshuffle(start, origin, goal)))
