"""When quay cranes travel along the quay. `layouts.terminal.rails` says who is pushed, and where to."""

from layouts.terminal.rails import SAME_PLACE_M, clear_place_m, is_in_way, moving_cranes
from optimiser.model.arrays import TimeTables
from optimiser.model.hints import allow_in_kernels, inlined_kernel
from optimiser.model.states import MachineStates

allow_in_kernels(clear_place_m, is_in_way, moving_cranes)


@inlined_kernel
def stands_at(machines: MachineStates, crane: int, x_m: float) -> bool:
    return abs(x_m - machines.gantries[crane].x_m) <= SAME_PLACE_M


@inlined_kernel
def clear_of_m(tables: TimeTables, crane: int, x_m: float, other: int) -> float:
    return clear_place_m(tables.crane_width_m, crane, x_m, other)


@inlined_kernel
def cranes_that_move(tables: TimeTables, machines: MachineStates, crane: int, x_m: float) -> range:
    return moving_cranes(tables.crane_width_m, crane, x_m, machines.gantries["x_m"])  # type: ignore[arg-type]


@inlined_kernel
def free_to_move_s(machines: MachineStates, moving: range) -> float:
    """When all of these cranes have ended their last moves, and have their last boxes aboard."""
    start_s = 0.0
    for crane in moving:
        start_s = max(start_s, max(machines.gantries[crane].arrive_s, machines.cranes[crane].done_s))
    return start_s


@inlined_kernel
def travel_s(tables: TimeTables, machines: MachineStates, crane: int, x_m: float) -> float:
    return abs(x_m - machines.gantries[crane].x_m) / tables.gantry_speed_m_s


@inlined_kernel
def move_that_clears(tables: TimeTables, machines: MachineStates, x_m: float, moving: range, since_s: float) -> int:
    """The next crane beyond those that move is out of the way in the plan, but in time only once it has left.

    Gives the number of its last move from a place in the way, or -1 if there is none that ends after `since_s`.
    """
    beyond = moving.stop
    if 0 <= beyond < len(machines.gantries):
        for number in range(machines.gantries[beyond].moves - 1, -1, -1):
            move = machines.moves[beyond, number]
            if move.end_s <= since_s:
                break
            if is_in_way(tables.crane_width_m, moving.start, x_m, moving.step, beyond, move.from_m):
                return number
    return -1


@inlined_kernel
def move_crane(tables: TimeTables, machines: MachineStates, crane: int, x_m: float) -> None:
    """Takes a crane to `x_m`. Those that it pushes set off together with it."""
    gantries, moving = machines.gantries, cranes_that_move(tables, machines, crane, x_m)
    start_s = free_to_move_s(machines, moving)
    clearing = move_that_clears(tables, machines, x_m, moving, start_s)
    if clearing >= 0:
        start_s = machines.moves[moving.stop, clearing].end_s
    for moved in moving:
        gantry, to_m = gantries[moved], clear_of_m(tables, crane, x_m, moved)
        gantry.arrive_s = start_s + travel_s(tables, machines, moved, to_m)
        machines.moves[moved, gantry.moves].from_m = gantry.x_m
        machines.moves[moved, gantry.moves].end_s = gantry.arrive_s
        gantry.moves += 1
        machines.totals[0].gantry_moves += 1
        gantry.x_m = to_m
