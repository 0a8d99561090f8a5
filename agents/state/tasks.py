"""A lift's passage through the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from agents.clock import Signal
from agents.state.actor import Actor, Position
from layouts.cargo.moves import Move
from layouts.routing.routes import CraneStop
from layouts.yard.stock import YardPlace


class Handling(NamedTuple):
    fetch_s: float
    drop_s: float
    portal_pick_s: float
    portal_carry_s: float
    portal_return_s: float
    main_pick_s: float
    main_carry_s: float
    main_return_s: float


class Box(NamedTuple):
    """One box of a lift, or a bay's hatch covers."""

    row: int  # in the trace
    stock: int  # its number in the yard's stock, which is the same in all its moves
    along_m: float = 0.0  # how far east of the lift's middle a twin lies in the ship
    next_row: int | None = None  # the same box's next move: a restow's load, or the covers' way back


@dataclass(slots=True, eq=False)
class Meeting:
    """A handover between a crane and an AGV. Whoever is there first waits, and the crane leads."""

    granted: Signal = field(default_factory=Signal)  # The AGV has a place for it.
    agv_there: Signal = field(default_factory=Signal)
    done: Signal = field(default_factory=Signal)
    is_off: bool = False  # A dispatcher has called it off before it began.


@dataclass(slots=True, eq=False)
class RackUse:
    """A lift's stay on a rack of its block."""

    rack: int | None = None  # as the plan names it, or once it is given
    given: Signal = field(default_factory=Signal)
    filled: Signal = field(default_factory=Signal)
    is_begun: bool = False  # The ARMG has begun to set a load there.
    direction: int = 0  # of the work lane for which twins are set there


class YardTask(NamedTuple):
    """A task for an ARMG alone: it moves a box to another stack, for the sake of a load."""

    box: int  # in the stock
    goal: YardPlace
    load: "Task"


@dataclass(slots=True, eq=False)
class GantryMove:
    """One crane's move: to the bay of `box`, or out of the way of the crane that works there."""

    box: int
    from_x_m: float
    to_x_m: float
    needs: list[tuple[Signal, Actor]]  # each with whom it waits for
    together: list[Actor]  # the gantries that move with it; if one breaks down, all stop
    leader: Actor  # the gantry of the crane that is to work there
    after_rows: list["Task"]  # This and the next: the last of what it needs, for a forecast.
    after_moves: list["GantryMove"]
    started_s: float = 0.0
    started: Signal = field(default_factory=Signal)
    ended: Signal = field(default_factory=Signal)


@dataclass(slots=True, eq=False, repr=False)  # Its fields lead to every earlier task, many times over.
class Task:
    """One lift. The machines that handle it share this, and signal each other through it."""

    box: int  # the row of its first box, which stands for the lift in the logs
    lift: int  # its number in the cargo and the instance
    move: Move
    boxes: tuple[Box, ...]  # two in a twin lift
    block: int
    agv: Actor  # for a hatch cover, which has none, the main trolley
    stop: CraneStop
    handling: Handling  # what it will take, with any variability
    usual: Handling  # what it is expected to take
    twin_fetch_share: float  # of `drop_s`, the part in which the ARMG goes for the second box
    cell: Position
    # The lift before it in each machine's order, and the last one that used its platform slot.
    before_at_armg: "Task | None" = None
    before_at_portal: "Task | None" = None
    before_at_main: "Task | None" = None
    before_in_slot: "Task | None" = None
    gantry_move: GantryMove | None = None  # its crane's last move before it
    granted_after: Sequence["Task"] = ()  # lifts at other cranes, which must be granted their stops before it is
    given_s: float = 0.0  # when it joined its AGV's queue
    empty_s: float | None = None  # the AGV's nominal trip to it, where a dispatcher has worked that out
    release_s: float = 0.0  # No crane begins it sooner.
    reshuffles: int = 0  # those that its ARMG is still expected to make just before it
    platform_slot: int = 0
    handover_lane: int = 0
    at_block: Meeting = field(default_factory=Meeting)
    at_rack: RackUse = field(default_factory=RackUse)
    at_crane: Meeting = field(default_factory=Meeting)
    on_platform: Signal = field(default_factory=Signal)
    slot_free: Signal = field(default_factory=Signal)  # A load is off the platform, or a discharge on its AGV.
    done: Signal = field(default_factory=Signal)
    times: dict[str, float] = field(default_factory=dict)  # as the agents found them

    @property
    def is_picked_up(self) -> bool:
        """Whether its AGV has been given it."""
        return (self.at_block if self.move is Move.LOAD else self.at_crane).done.fired

    @property
    def one_drop_s(self) -> float:
        """The ARMG's handover of one of its boxes."""
        return (self.handling.drop_s - self.twin_fetch_share * self.handling.drop_s) / len(self.boxes)

    @property
    def crane_free(self) -> Signal:
        """Both trolleys have finished with it."""
        return self.slot_free if self.move is Move.DISCHARGE else self.done
