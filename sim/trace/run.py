"""The record of a run. The window, video, report, measures and audit all read this and nothing else.

Tables are numpy structured arrays. Their dtypes and codes are in `agents.records`.

A saved run holds every field of `Run`. What is added takes a default, which runs that were saved without it then get:
a column as its third item, and a field as in any dataclass. A field that is annotated with a dtype is stored as a
table; `handling` shows how to add one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import itemgetter
from typing import TYPE_CHECKING, Annotated, Any, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from agents.records import CLAIM, CUSTODY, DECISION, KEYFRAME, MOTION, PLAN, STATE, YARD_MOVE, Unit, YardMoveKind
from layouts.base.columns import columns, table_of
from layouts.base.displays import DISPLAYS
from layouts.cargo.handling import HANDLING
from layouts.cargo.moves import NO_LIFT, Move
from layouts.cargo.ship_cells import CELL
from layouts.formats.cargo_summary import CargoSummary
from layouts.terminal.parts import Group, Point, Terminal
from layouts.yard.stock import NO_BOX, STOCK, Stock
from optimiser.model.schedule import NO_AGV, ORDERS, Reshuffle, Schedule
from optimiser.model.time_names import LIFT_TIMES, LOAD_TIMES, SAME_TIME
from sim.settings import Settings
from sim.trace.assignments import Assignments

if TYPE_CHECKING:
    import pandas as pd

Table = NDArray[np.void]

_OF_A_LOAD = {name: itemgetter(load_name) for load_name, name in SAME_TIME.items()}
# A time that a move does not have is NaN. The first release kept only the times of a load.
TIMES = columns(
    *((name, "f8") for name in LOAD_TIMES),
    *((name, "f8", _OF_A_LOAD.get(name, np.nan)) for name in LIFT_TIMES if name not in LOAD_TIMES),
    ("cell_s", "f8", itemgetter("done_s")),  # when it is set in its cell or lifted out; a plan has it for loads alone
    ("rack_s", "f8", np.nan),  # when the ARMG has set it on a rack, or taken it off
)

SINGLE, FIRST_TWIN, SECOND_TWIN = range(3)

# A row for each move of a box, in the order of the main trolleys. Twins have two rows in a row, with the same machines
# and times. A restow has two rows, and so has a bay's set of hatch covers, whose `block` and `agv` are -1.
BOX = columns(
    ("block", "i4"),  # this, agv and quay_crane index the terminal's lists
    ("agv", "i4"),
    ("quay_crane", "i4"),
    ("length_ft", "i4"),
    ("yard_x_m", "f8"),  # This and the next two: where a load is fetched from, or a discharge is set down.
    ("yard_y_m", "f8"),
    ("yard_tier", "i4"),  # 0 is on the ground
    ("platform_slot", "i4"),
    ("ship", "i4"),
    ("ship_x_m", "f8"),
    ("ship_y_m", "f8"),
    ("ship_tier", "i4"),  # 0 is the bottom of the hold; the deck begins at the ship's hold_tiers
    ("crossing", "?"),  # its block is in another group than its crane
    ("move", "i1", Move.LOAD),
    ("twin", "i1", SINGLE),
    ("follows", "i4", NO_LIFT),  # the row of the same box's earlier move: a restow's discharge, or "covers off"
    ("cell", "i4", 0),  # BBBRRTT, from a stowage plan
    ("quay_order", "i4", 0),  # This and the next: ties keep the order of the rows.
    ("yard_order", "i4", 0),
    ("stock", "i4", NO_BOX),  # its row in the run's stock
    ("drawn_block", "i4", -1),  # for a discharge that was sent to another, since this one was shut
)


@dataclass(frozen=True, slots=True)
class Loop:
    """A group's set route between one of its blocks and its crane, there and back."""

    group: int
    points_m: tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class PlanSummary:
    """What the optimiser knew. A schedule from a file has the solver "file"."""

    solver: str
    makespan_s: float
    lower_bound_s: float
    solve_time_s: float
    evaluations: int


@dataclass(frozen=True, eq=False)
class Run:
    """The work on the ships, from time 0 until the last box is aboard or in its stack."""

    settings: Settings
    scenario: dict[str, Any]  # every key, with the settings' overrides in place
    terminal: Terminal
    strategy: str
    groups: tuple[Group, ...]
    dividers: tuple[tuple[Point, ...], ...]  # lines across the apron, under `grouped`
    loops: tuple[Loop, ...]  # under `fixed`
    plan: PlanSummary
    makespan_s: float
    wall_s: float
    notices: tuple[str, ...]
    units: tuple[Unit, ...]  # the AGVs come first, so an AGV's index is also its unit
    containers: tuple[str, ...]  # in the order of work; a `box` in any table is an index into these
    boxes: Annotated[Table, BOX]
    planned: Annotated[Table, TIMES]
    actual: Annotated[Table, TIMES]  # NaN where a stalled run never got so far
    stacks: Annotated[NDArray[np.int8], np.dtype("i1")]  # [block, bay, row]: how many boxes are not to be loaded
    aboard: Annotated[Table, CELL]  # boxes that are in the ships from the start
    states: Annotated[Table, STATE]  # by unit and then time; each unit's rows cover the whole run
    motion: Annotated[Table, MOTION]  # by AGV and then time
    claims: Annotated[Table, CLAIM]  # by AGV and then time
    keyframes: Annotated[Table, KEYFRAME]  # by unit and then time
    custody: Annotated[Table, CUSTODY]  # by box and then time
    stall: str | None = None  # who waits for whom, if the run stopped with work left
    # Each box's nominal handling times, and those that variability made of them. The first release saved neither.
    handling: Annotated[Table, HANDLING] = field(default_factory=lambda: table_of(HANDLING, 0))
    varied_handling: Annotated[Table, HANDLING] = field(default_factory=lambda: table_of(HANDLING, 0))
    decisions: Annotated[Table, DECISION] = field(default_factory=lambda: table_of(DECISION, 0))  # by time
    plans: Annotated[Table, PLAN] = field(default_factory=lambda: table_of(PLAN, 0))  # those after the first, by time
    cargo_summary: CargoSummary | None = None  # what was understood of the cargo files, if any gave the cargo
    # What a stowage plan leaves empty just beneath one end of a load.
    voids: Annotated[Table, CELL] = field(default_factory=lambda: table_of(CELL, 0))
    # Every box that is ever in the yard, the names of the first of them, and the ARMGs' moves by block and then time.
    # Runs of formats 1 and 2 may have none of these, and only `stacks`.
    stock: Annotated[Table, STOCK] = field(default_factory=lambda: table_of(STOCK, 0))
    stock_names: tuple[str, ...] = ()
    yard_moves: Annotated[Table, YARD_MOVE] = field(default_factory=lambda: table_of(YARD_MOVE, 0))
    has_physical_yard: bool = False  # If not, boxes may share a place, and be lifted through others.

    def stock_name(self, box: int) -> str:
        return Stock(self.stock, self.stock_names).name(box, [block.name for block in self.terminal.blocks])

    @cached_property
    def reshuffles(self) -> Table:
        """Those of the `yard_moves`."""
        return self.yard_moves[self.yard_moves["kind"] == YardMoveKind.RESHUFFLE]

    @cached_property
    def schedule(self) -> Schedule:
        """What was carried out. Under live dispatch that is not the solver's plan."""
        lifts, agvs = self.boxes[self.boxes["twin"] != SECOND_TWIN], (*self.terminal.agvs, NO_AGV)
        quay_order, yard_order = (tuple(lifts[name].tolist()) if lifts[name].any() else None for name in ORDERS)
        return Schedule(
            tuple(self.containers[row] for row in np.unique(self.lifts).tolist()),
            tuple(agvs[agv] for agv in lifts["agv"].tolist()),
            tuple(self.terminal.quay_cranes[crane].name for crane in lifts["quay_crane"].tolist()),
            quay_order,
            yard_order,
            tuple(self._reshuffle_rows()),
        )

    def _reshuffle_rows(self) -> Iterator[Reshuffle]:
        """Each before its ARMG's next lift.

        A block is left to dig anew if loads were taken back from its racks, or it has had other discharges than drawn.
        """
        sent = self.boxes[self.boxes["drawn_block"] >= 0]
        for block in np.setdiff1d(self.reshuffles["block"], [sent["block"], sent["drawn_block"]]).tolist():
            moves = self.yard_moves[self.yard_moves["block"] == block]
            of_lifts = np.flatnonzero(moves["kind"] != YardMoveKind.RESHUFFLE)
            lifts = self.lifts[moves["box"][of_lifts]]
            in_order = (np.diff(self.boxes["yard_order"][lifts] * np.int64(len(self.boxes)) + lifts) >= 0).all()
            dug = np.flatnonzero(moves["kind"] == YardMoveKind.RESHUFFLE)
            for number in dug if in_order and moves["from_bay"][dug].all() else ():
                move, following = moves[number], lifts[np.searchsorted(of_lifts, number) :]
                origin, goal = (move[[f"{end}_bay", f"{end}_row", f"{end}_tier"]].item() for end in ("from", "to"))
                if len(following) and origin != goal:
                    yield Reshuffle._make((self.stock_name(move["stock"]), *goal, self.containers[following[0]]))

    @cached_property
    def assignments(self) -> Assignments:
        return Assignments(self.units, self.boxes, self.lifts, self.decisions, self.states, self.custody)

    @cached_property
    def lifts(self) -> NDArray[np.intp]:
        """For each box, the row of its lift's first box, which is the one that `states` names."""
        return np.arange(len(self.boxes)) - (self.boxes["twin"] == SECOND_TWIN)

    @cached_property
    def stop_x_m(self) -> NDArray[np.float64]:
        """For each box, where its crane stands: over the box, or between twins."""
        x_m, lifts = self.boxes["ship_x_m"], self.lifts
        return (x_m[lifts] + x_m[lifts + (self.boxes["twin"] != SINGLE)]) / 2

    @property
    def routing(self) -> str:
        return self.settings.own_routing or str(self.scenario["routes"]["routing"])

    @property
    def routes(self) -> str:
        """The strategy, and the routing unless it is the default: "grouped", or "grouped lookahead"."""
        return self.strategy if self.routing == "nearest" else f"{self.strategy} {self.routing}"

    @property
    def dispatch(self) -> str:
        """In words: "fixed plan", "live dispatch" or "mine.py:greedy dispatch"."""
        return self.dispatch_suffix.removeprefix(", ") or "fixed plan"

    @property
    def dispatch_suffix(self) -> str:
        """What a label adds: ", live dispatch", or nothing for a fixed plan."""
        name = self.settings.dispatch_name
        return "" if name == Settings().dispatch else f", {name} dispatch"

    @property
    def label(self) -> str:
        return f"{self.terminal.name}, {self.routes}, {len(self.terminal.agvs)} AGVs{self.dispatch_suffix}"

    def frame(self, table: str = "boxes") -> "pd.DataFrame":
        """One of its tables as a pandas frame, with names in place of codes."""
        frame: pd.DataFrame = DISPLAYS["run frame"](self, table)
        return frame

    def __repr__(self) -> str:
        return f"<Run of {self.label}: {self.makespan_s:,.1f} s>"

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        return str(DISPLAYS["run html"](self))


TABLES: dict[str, np.dtype[Any]] = {
    one.name: get_args(one.type)[1] for one in fields(Run) if get_origin(one.type) is Annotated
}
"""The dtype of each field of `Run` that is an array."""
