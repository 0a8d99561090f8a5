"""The precedence graph of a plan with three orders: its nodes are steps, and its arcs say what each waits for.

A lift has a step at the YARD (ARMG and AGV), at the QUAY (portal trolley and AGV) and at the SHIP (main trolley), and
a TRAVEL step if its crane must first go to it. Where the blocks have racks, the YARD step is the AGV's alone, and the
ARMG has one at the RACK. Step s of lift i is numbered `STEPS * i + s`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import Move
from optimiser.model.arrays import Records
from optimiser.model.instance import Instance, Ints
from optimiser.model.states import MachineStates, machines_for
from optimiser.model.time_names import STEP_TIMES

LOAD, DISCHARGE, HATCH = int(Move.LOAD), int(Move.DISCHARGE), int(Move.HATCH)
YARD, QUAY, SHIP, TRAVEL, RACK = range(5)
STEPS = 5
NONE = -1

# The states of a step. One is OPEN until it has its place in its machines' orders.
OPEN, PLACED, WAITING, TIMED = range(4)

# Each `_before` is the lift that the machine, or the platform slot, has before this one.
_LINKS = ("armg_before", "agv_before", "portal_before", "main_before", "slot_before")
_PLACES = ("crane", "agv", "slot", "quay_turn")
# `gantry_move` brought the lift's crane to it. Its TRAVEL step makes the moves from that one up to `moves_end`, once
# the move `clearing` has taken a neighbour out of the way.
_TRAVEL = ("gantry_move", "moves_end", "clearing")
# `dig_s` is what its ARMG spends on reshuffles just before it. From `head_ready_s` on, neither its AGV nor its rack
# would keep the ARMG waiting.
_LIFT = np.dtype(
    [
        *((time, np.float64) for time in (*STEP_TIMES, "haul_s", "empty_s", "dig_s", "head_ready_s")),
        *((link, np.int32) for link in (*_LINKS, *_PLACES, *_TRAVEL)),
    ],
    align=True,
)
# One crane's part in a TRAVEL step. `main_last` and `portal_last` are its trolleys' last lifts before it.
_GANTRY_MOVE = np.dtype(
    [
        ("travel_s", np.float64),
        ("arrive_s", np.float64),
        *((link, np.int32) for link in ("lift", "crane", "move_before", "main_last", "portal_last")),
    ]
)
_LAST = np.dtype([(link, np.int32) for link in ("main", "portal", "discharge", "gantry_move", "next_slot")])


class Timeline(NamedTuple):
    """The links and the times of every lift, and each machine's last lift so far."""

    lifts: Records
    gantry_moves: Records
    states: NDArray[np.int8]  # [steps]
    path: Ints  # Steps of which each waits for the next.
    armg_last: Ints
    agv_last: Ints
    crane_last: Records
    slot_last: Ints  # [cranes, slots], used in turn.
    move_numbers: Ints  # [cranes, lifts]: where each of the `rails`' moves is in `gantry_moves`.
    rails: MachineStates  # Where the cranes stand, how high the piles are, and when each machine is first ready.


def timeline_for(instance: Instance) -> Timeline:
    lifts, rails = len(instance.containers), machines_for(instance)
    return Timeline(
        lifts=np.zeros(lifts, _LIFT),
        gantry_moves=np.zeros(rails.moves.size, _GANTRY_MOVE),
        states=np.zeros(STEPS * lifts, np.int8),
        path=np.zeros(STEPS * lifts + 1, np.int64),
        armg_last=np.zeros(len(instance.blocks), np.int64),
        agv_last=np.zeros(len(instance.agvs), np.int64),
        crane_last=np.zeros(len(instance.quay_cranes), _LAST),
        slot_last=np.zeros(rails.slot_free_s.shape, np.int64),
        move_numbers=np.zeros(rails.moves.shape, np.int64),
        rails=rails,
    )
