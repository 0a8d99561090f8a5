"""What agents write down as they work: the codes and the tables' columns.

Saved runs hold these tables, so a new column takes a default as its third item, and a new code takes a new number.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from layouts.base.columns import columns

NOBODY = -1
NOT_CLEARED = -1


@dataclass(frozen=True, slots=True)
class Unit:
    """Something that does one thing at a time: an AGV, an ARMG, or one of a quay crane's three parts."""

    machine: str
    kind: Literal["agv", "armg", "portal", "main", "gantry"]
    index: int  # in the terminal's AGVs, blocks or quay cranes

    @property
    def name(self) -> str:
        part = {"portal": " portal trolley", "main": " main trolley", "gantry": " gantry"}
        return self.machine + part.get(self.kind, "")


class State(IntEnum):
    IDLE = 0  # no work left
    WORKING = 1  # hoisting, or at a handover
    TRAVELLING = 2
    WAITING = 3  # for a partner, a box, a platform slot or its turn at a place
    BLOCKED = 4  # an AGV stands still because a lane claim is refused
    BROKEN = 5


class Activity(IntEnum):
    """What a unit is doing or, while it stands still, is about to do. Tables have it as `task`."""

    NONE = 0
    RETURN = 1  # go empty to the next box: an AGV to its block or crane, a trolley to the box
    PICK = 2  # take the box; an AGV is being loaded, at a block or a crane
    CARRY = 3  # an AGV's haul
    PUT = 4  # set the box down; an AGV is being unloaded
    RECOVER = 5  # hoist the empty spreader back up
    PARK = 6  # an AGV with no work left gets out of the way
    SHIFT = 7  # a gantry move, by the name that users' tables have for it
    DIG = 8  # an ARMG reshuffles a box, for the load beneath it


class Holder(IntEnum):
    STACK = 0
    ARMG = 1
    AGV = 2
    PORTAL = 3
    PLATFORM = 4
    MAIN = 5
    SHIP = 6
    QUAY = 7  # hatch covers that have been lifted off
    OTHER_MOVE = 8  # a box that is moved twice has two rows, and is shown by one of them at a time
    RACK = 9


class YardMoveKind(IntEnum):
    LOAD = 0
    DISCHARGE = 1
    RESHUFFLE = 2  # also a load that goes back into a stack, since it has lost its AGV


# `cause` is the unit waited for, the blocker, or the broken unit itself. A new cause starts a new row, so one
# blocking is a run of BLOCKED rows that touch. x and y are where the unit is when the row starts.
# `box` is the first box of the lift. A unit is BROKEN until it is repaired. From when it is cleared, `clearing` has the
# state that it is in beneath that, where IDLE means that it only waits for the repair. Elsewhere it is NOT_CLEARED.
STATE = columns(
    ("unit", "i4"),
    ("start_s", "f8"),
    ("end_s", "f8"),
    ("state", "i1"),
    ("task", "i1"),
    ("box", "i4"),
    ("cause", "i4"),
    ("x_m", "f4"),
    ("y_m", "f4"),
    ("clearing", "i1", NOT_CLEARED),
)


def state_beneath(rows: NDArray[np.void]) -> NDArray[np.int8]:
    """The state of each row of STATE or, for a cleared unit, what it does while it counts as broken."""
    return np.where(rows["clearing"] == NOT_CLEARED, rows["state"], rows["clearing"])


# From start_s until the AGV's next row it keeps one acceleration and one curvature. `course_rad` is the way that
# it travels. An AGV drives both ways: where `reversed`, its body points the opposite way.
MOTION = columns(
    ("agv", "i4"),
    ("start_s", "f8"),
    ("odometer_m", "f8"),
    ("x_m", "f8"),
    ("y_m", "f8"),
    ("course_rad", "f8"),
    ("curvature_per_m", "f8"),
    ("speed_m_s", "f8"),
    ("acceleration_m_s2", "f4"),
    ("reversed", "?"),
)

# From start_s the AGV holds its route as far as this reading of its odometer.
CLAIM = columns(("agv", "i2"), ("start_s", "f8"), ("odometer_m", "f4"))

# A crane's spreader goes in a straight line from one keyframe to the next. `z_m` is the height above the quay of the
# underside of the box that it holds or would hold. A trolley's x is 0: it rides on its crane's gantry.
KEYFRAME = columns(("unit", "i4"), ("start_s", "f8"), ("x_m", "f4"), ("y_m", "f4"), ("z_m", "f4"))

# Each holder writes its own row, when it takes a box and when it lets go. `index` is the block, AGV or crane,
# and for a rack `block * handover lanes + rack`. A load is with its STACK until it is fetched, even while it is
# reshuffled. The row of a box that is still held at the end has end_s = inf.
CUSTODY = columns(("box", "i4"), ("holder", "i1"), ("index", "i4"), ("start_s", "f8"), ("end_s", "f8"))

# An ARMG's move of the box that is `stock` in the run's stock. `box` is its row among the run's boxes or, for a
# reshuffle, that of the load that it is dug for. Places are those of `YardPlace`, and 0 on an AGV or a rack. A move
# that is under way at the end has set_s = inf.
YARD_MOVE = columns(
    ("stock", "i4"),
    ("box", "i4"),
    ("kind", "i1"),
    ("block", "i2"),
    *(
        (f"{end}_{part}", kind)
        for end in ("from", "to")
        for part, kind in (("bay", "i2"), ("row", "i1"), ("tier", "i1"))
    ),
    ("lifted_s", "f8"),
    ("set_s", "f8"),
)

GIVEN, TAKEN_BACK = range(2)

# A dispatcher gave a lift to an AGV and a crane, or took it back from them. The rest is what the policy knew of that
# choice, by the names of `Choice`. When a lift is taken back only `cause` is known: the unit that was held up.
DECISION = columns(
    ("time_s", "f8"),
    ("kind", "i1"),
    ("box", "i4"),
    ("agv", "i4"),
    ("quay_crane", "i4"),
    ("cause", "i4"),
    ("planned_agv", "i4"),
    ("planned_crane", "i4"),
    ("choices", "i4"),  # how many were on offer in all
    ("agvs_on_offer", "i4"),  # for this lift
    ("soonest_agv", "i4"),  # the one of those that could have been at the lift first
    ("soonest_in_s", "f4"),
    ("place_in_queue", "i4"),
    ("agvs_on_way", "i4"),
    ("free_in_s", "f4"),
    ("idle_s", "f4"),
    ("empty_s", "f4"),
    ("arrival_in_s", "f4"),
    ("due_in_s", "f4"),
)


class PlanCause(IntEnum):
    BREAKDOWN = 0
    REPAIR = 1
    CLEARING = 2
    LONG_WAIT = 3  # A machine has been broken for so long that the cranes no longer keep their bays and turns for it.
    HOLD_UP = 4  # Other machines or lifts are held up by a breakdown than before.
    DRIFT = 5
    NEXT_HOURS = 6  # The plan in hand is running out.
    NEW_WORK = 7


# A plan that was made in mid-run. `unit` is the machine that broke down, was cleared or repaired, or is furthest from
# its planned times, which it is `late_s` behind.
PLAN = columns(
    ("time_s", "f8"),
    ("cause", "i1"),
    ("unit", "i4"),
    ("late_s", "f4"),
    ("lifts", "i4"),  # that it has
    ("withheld", "i4"),  # that it passes over, since a breakdown holds them up
    ("agvs_out", "i4"),
    ("other_agv", "i4"),  # This and the next two: how many lifts have another than in the plan before.
    ("other_crane", "i4"),
    ("other_block", "i4"),
    ("end_s", "f8"),  # when it has its last lift done
)
