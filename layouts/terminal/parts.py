"""What stands where, in metres.

x runs along the quay (east is +x) and y inland from the quay edge, so the water is at y < 0. Headings are
anticlockwise from +x. These are plain values, so that a saved run can carry them.
"""

from dataclasses import dataclass
from typing import Literal

BOX_WIDTH_M = 2.44
BOX_HEIGHT_M = 2.59
BOX_LENGTH_M = {20: 6.06, 40: 12.19, 45: 13.72}
SHIP_BAY_PITCH_M = 14.0
SHIP_ROW_PITCH_M = 2.52
YARD_BAY_PITCH_M = 13.0
YARD_ROW_PITCH_M = 2.9
AGV_DECK_M = 1.8
PLATFORM_HEIGHT_M = 14.0
PLATFORM_SLOT_PITCH_M = 3.6

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Ship:
    """Lies along the quay with her bow to the east, so port is the quay's side."""

    name: str
    x_m: float  # of her middle
    y_m: float  # of her centre line
    length_m: float
    beam_m: float
    bays_x_m: tuple[float, ...]  # the middle of each 40 ft bay, from the bow
    bay_numbers: tuple[int, ...]  # as a stowage plan numbers them: usually 2, 6, 10…
    rows: int
    hold_tiers: int
    deck_tiers: int

    def row_y_m(self, row: int) -> float:
        """The middle of a row, counted from 0 on the side away from the quay."""
        return self.y_m + (row - (self.rows - 1) / 2) * SHIP_ROW_PITCH_M


@dataclass(frozen=True, slots=True)
class Lane:
    """A one-way lane along the whole quay. AGVs stop under the cranes in work lanes, and drive in the others."""

    name: str
    kind: Literal["work", "pass", "highway"]
    y_m: float
    direction: Literal[1, -1]


@dataclass(frozen=True, slots=True)
class Slot:
    """A buffer slot, at right angles to the quay."""

    name: str
    x_m: float
    y_m: float


@dataclass(frozen=True, slots=True)
class Block:
    """A yard block. It runs inland, so its boxes and its handover lanes lie at right angles to the quay."""

    name: str
    armg: str
    x_m: float
    handover_y_m: float
    handover_x_m: tuple[float, ...]  # the first is the handover point, on the block's centre line
    stacks_y_m: float  # where the first bay begins
    bays: int
    rows: int
    tiers: int
    gauge_m: float
    has_racks: bool = False  # Each handover lane is a rack, which holds one lift.

    def stack_at(self, bay: int, row: int) -> Point:
        """The middle of a stack; bays count from 0 at the apron, and rows from 0 in the west."""
        return self.x_m + (row - (self.rows - 1) / 2) * YARD_ROW_PITCH_M, self.stacks_y_m + (
            bay + 0.5
        ) * YARD_BAY_PITCH_M

    @property
    def end_y_m(self) -> float:
        return self.stacks_y_m + self.bays * YARD_BAY_PITCH_M

    @property
    def travel_height_m(self) -> float:
        """The height of the underside of a box that the ARMG carries over full stacks."""
        return self.tiers * BOX_HEIGHT_M + 1


@dataclass(frozen=True, slots=True)
class QuayCrane:
    name: str
    x_m: float  # at the start
    width_m: float  # along the quay
    outreach_m: float  # the boom ends at y = -outreach_m
    stop_y_m: float  # its work lane
    direction: Literal[1, -1]  # of its work lane
    platform_y_m: tuple[float, ...]  # the middle of each platform slot
    gantry_m_s: float


@dataclass(frozen=True, slots=True)
class Vehicle:
    """The kind of AGV that the whole fleet is."""

    length_m: float
    width_m: float
    empty_m_s: float
    loaded_m_s: float
    curve_m_s: float
    acceleration_m_s2: float
    turning_radius_m: float


@dataclass(frozen=True, slots=True)
class ClosedArea:
    name: str
    corners_m: tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class Terminal:
    """All that stands on the quay and in the yard before any box moves."""

    name: str
    quay_length_m: float  # the quay runs from x = 0
    rails_y_m: tuple[float, float]
    lane_pitch_m: float
    slot_pitch_m: float
    ships: tuple[Ship, ...]
    quay_cranes: tuple[QuayCrane, ...]  # from west to east, as are the slots and blocks
    lanes: tuple[Lane, ...]  # from the water inland
    slots: tuple[Slot, ...]
    blocks: tuple[Block, ...]
    closed_areas: tuple[ClosedArea, ...]
    agvs: tuple[str, ...]
    vehicle: Vehicle

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """West, seaward, east and inland limits of all that stands here."""
        reach = max(crane.outreach_m for crane in self.quay_cranes)
        return 0.0, -reach, self.quay_length_m, max(block.end_y_m for block in self.blocks)

    @property
    def main_travel_height_m(self) -> float:
        """The height of the underside of a box that a main trolley carries over the platform and the fullest deck."""
        return 8 + max(PLATFORM_HEIGHT_M, *(ship.deck_tiers * BOX_HEIGHT_M for ship in self.ships))

    @property
    def covers_y_m(self) -> float:
        """Hatch covers that are off lie between the rails, opposite their bay and to seaward of the platform."""
        return (self.rails_y_m[0] + min(self.quay_cranes[0].platform_y_m)) / 2

    @property
    def racks(self) -> int:
        """Of each block."""
        return len(self.blocks[0].handover_x_m) if self.blocks[0].has_racks else 0

    def lanes_of(self, kind: str) -> tuple[Lane, ...]:
        return tuple(lane for lane in self.lanes if lane.kind == kind)


@dataclass(frozen=True, slots=True)
class Group:
    """Cranes, blocks, AGVs and buffer slots that work together under a strategy, as indices into the terminal's."""

    name: str
    quay_cranes: tuple[int, ...]
    blocks: tuple[int, ...]
    agvs: tuple[int, ...]
    slots: tuple[int, ...]
