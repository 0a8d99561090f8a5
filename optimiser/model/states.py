"""What the timing model keeps of each machine between one box and the next."""

from typing import NamedTuple

import numpy as np

from layouts.base.kernels import lean_kernel
from optimiser.model.arrays import Records, TimeTables, piles_of
from optimiser.model.hints import inlined_kernel
from optimiser.model.instance import Floats, Instance, Ints
from optimiser.model.time_names import STEP_TIMES

LOG = np.dtype([*((time, np.float64) for time in STEP_TIMES), ("agv", np.int64)])

_CRANE = np.dtype(
    [
        ("portal_free_s", np.float64),
        ("main_free_s", np.float64),
        ("done_s", np.float64),
        ("main_worked_s", np.float64),
        ("next_slot", np.int64),
    ]
)
_GANTRY = np.dtype([("x_m", np.float64), ("arrive_s", np.float64), ("moves", np.int64)])
_MOVE = np.dtype([("from_m", np.float64), ("end_s", np.float64)])
# `travel_s` has the AGVs' seconds on the road, and the ARMGs' on reshuffles.
_TOTALS = np.dtype([("travel_s", np.float64), ("makespan_s", np.float64), ("gantry_moves", np.int64)])


class MachineStates(NamedTuple):
    """When each machine is free, and where it stands, once some boxes of a plan are loaded.

    The fields from `totals` to `gantries` are views of the one array `state`. A search therefore saves or restores
    all of them with one copy, and `at_start` is that array before the first box.
    """

    state: Ints
    at_start: Ints
    totals: Records  # One record.
    ship_end_s: Floats  # [ships], or empty for a lone ship.
    armg_free_s: Floats
    rack_free_s: Floats  # [blocks, racks], used in turn.
    next_rack: Ints  # [blocks], or empty if there are no racks.
    pile_heights: Ints
    agv_free_s: Floats
    agv_origin: Ints  # The column of `TimeTables.empty_s` for the AGV's next trip.
    cranes: Records
    slot_free_s: Floats  # [cranes, slots], used in turn.
    gantries: Records
    moves: Records  # [cranes, boxes]: each gantry's moves so far. Not part of `state`.
    log: Records  # The times of each box, if they are wanted.


def machines_for(instance: Instance, *, logged: bool = False) -> MachineStates:
    boxes, agvs, cranes = len(instance.containers), len(instance.agvs), len(instance.quay_cranes)
    slots = min(instance.platform_slots, int(np.isfinite(instance.haul_s).sum(axis=0).max()))
    gantries = cranes if instance.gantry else 0
    blocks, racks = len(instance.blocks), instance.rack_slots
    heights = piles_of(instance).heights
    layout = np.dtype(
        [
            ("totals", _TOTALS, (1,)),
            ("ship_end_s", np.float64, (instance.ship_count,)),
            ("armg_free_s", np.float64, (blocks,)),
            ("rack_free_s", np.float64, (blocks, racks)),
            ("next_rack", np.int64, (blocks if racks else 0,)),
            ("pile_heights", np.int64, heights.shape),
            ("agv_free_s", np.float64, (agvs,)),
            ("agv_origin", np.int64, (agvs,)),
            ("cranes", _CRANE, (cranes,)),
            ("slot_free_s", np.float64, (cranes, slots)),
            ("gantries", _GANTRY, (gantries,)),
        ]
    )
    state = np.zeros(layout.itemsize // 8, np.int64)
    views = {field: state.view(layout)[field][0] for field in layout.names or ()}
    views["agv_origin"][:], views["pile_heights"][:] = np.arange(agvs), heights
    if ready := instance.ready:
        views["armg_free_s"][:], views["rack_free_s"][:], views["agv_free_s"][:] = (
            ready.armg_s,
            ready.rack_s,
            ready.agv_s,
        )
        views["cranes"]["portal_free_s"], views["cranes"]["main_free_s"] = ready.portal_s, ready.main_s
        views["cranes"]["done_s"], views["slot_free_s"][:] = (
            np.maximum(ready.portal_s, ready.main_s),
            ready.slot_s[:, :slots],
        )
    if instance.gantry:
        views["gantries"]["x_m"] = instance.gantry.start_x_m
    moves, log = np.zeros((gantries, boxes), _MOVE), np.zeros(boxes if logged else 0, LOG)
    return MachineStates(state=state, at_start=state.copy(), moves=moves, log=log, **views)


@lean_kernel
def copy_state(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@inlined_kernel
def keep_ship_until(tables: TimeTables, machines: MachineStates, lift: int, crane: int, done_s: float) -> None:
    """Notes that a main trolley is done with this lift."""
    if len(machines.ship_end_s):
        ship = tables.ship[lift, crane]
        machines.ship_end_s[ship] = max(machines.ship_end_s[ship], done_s)


@inlined_kernel
def in_port_s(machines: MachineStates) -> float:
    """The ships' time in port so far, as a `Score` has it."""
    total_s = 0.0
    for ship in range(len(machines.ship_end_s)):
        total_s += machines.ship_end_s[ship]
    return total_s
