"""Turns a layout into the scheduling problem."""

from collections.abc import Callable
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import NO_BLOCK, NO_LIFT, Move
from layouts.cargo.work import ANY_CRANE, Order
from layouts.layout import Layout
from layouts.routing.routes import CraneStop, Handover, Place
from layouts.scenario.sections import Scenario
from layouts.yard.armg_times import HEAD, ArmgTimes
from layouts.yard.stock import NO_BOX
from optimiser.model.call import Call
from optimiser.model.instance import HANDLING_TIMES, Floats, Gantry, Instance, Ints
from optimiser.model.snapshot import Snapshot
from optimiser.model.yard import Yard

NO_ROUTE_S = 1e6
"""Stands for a trip that no schedule needs: closed areas rule it out, or its block has no box for the ship."""


def build_instance(scenario: Scenario, *, reshuffles: bool = False) -> Instance:
    """The scenario's boxes and machines, with the times of its nominal routes, under its route strategy.

    With `reshuffles` it knows what lies on what. Without, a listed load comes after the loads that lie on it, and no
    other box is in the way.
    """
    return instance_of(Layout(scenario), reshuffles=reshuffles)


def instance_of(layout: Layout, snapshot: Snapshot | None = None, *, reshuffles: bool = True) -> Instance:
    """The problem of planning a snapshot's open lifts. Without one, that is all lifts at time 0."""
    snapshot = snapshot or Snapshot.at_start(layout)
    terminal, cargo, lifts = layout.terminal, layout.cargo, snapshot.lifts
    blocks, box_group = range(len(terminal.blocks)), layout.grouping.box_group[lifts]
    homes = [CraneStop(number, crane.x_m) for number, crane in enumerate(terminal.quay_cranes)]
    pinned_to, gantry = snapshot.pinned_to[:, None], None
    may_take = layout.may_take()[lifts] & ((pinned_to == ANY_CRANE) | (pinned_to == np.arange(len(homes))))
    stops = _Stops(layout, lifts, may_take)
    if cargo.cells is not None:
        gantry = Gantry(
            start_x_m=np.array(snapshot.cranes_x_m),
            width_m=terminal.quay_cranes[0].width_m,
            speed_m_s=terminal.quay_cranes[0].gantry_m_s,
            x_m=cargo.cells["x_m"][lifts],
            empty_s=stops.by_block(lambda stop, block: layout.empty(stop, block).time_s).reshape(
                -1, len(homes), len(blocks)
            ),
        )
    split = len(layout.grouping.groups) > 1
    # With a stowage plan a box has no group of its own: it goes with the AGVs of the crane that takes it.
    by_box, by_crane = split and gantry is None, split and gantry is not None
    number = np.full(len(cargo.containers), NO_LIFT)
    number[lifts] = range(len(lifts))
    handling, yard = cargo.handling[lifts], None
    if reshuffles and cargo.has_buried_loads:
        yard = _yard_of(layout, snapshot, handling)
    instance = Instance(
        containers=_of_lifts(cargo.containers, lifts),
        blocks=tuple(block.name for block in terminal.blocks),
        agvs=terminal.agvs,
        quay_cranes=tuple(crane.name for crane in terminal.quay_cranes),
        block=cargo.block[lifts],
        haul_s=np.where(may_take, _hauls_s(layout, lifts, stops), np.inf),
        empty_s=np.minimum(NO_ROUTE_S, [[layout.empty(stop, block).time_s for block in blocks] for stop in homes]),
        start_s=np.transpose([_start_trips_s(layout, snapshot, Handover(block)) for block in blocks]),
        allowed_agvs=box_group[:, None] == layout.group_of_agv if by_box else None,
        crane_agvs=np.equal.outer(layout.group_of_crane, layout.group_of_agv) if by_crane else None,
        after=_renumbered(cargo.after if reshuffles else _joined(cargo.after, cargo.above), lifts, number.tolist()),
        platform_slots=len(terminal.quay_cranes[0].platform_y_m),
        group=box_group if by_box else None,
        gantry=gantry,
        call=_call_of(layout, snapshot, stops, number) if (cargo.move[lifts] != Move.LOAD).any() else None,
        twins=_of_lifts(cargo.twin, lifts),
        cell_names=_of_lifts(cargo.cell_names, lifts),
        rack_slots=terminal.racks,
        rack_lift_s=layout.scenario.agvs.rack_lift_s if terminal.racks else 0.0,
        yard=yard,
        release_s=snapshot.release_s,
        ready=snapshot.ready,
        ship=layout.ships_worked()[lifts],
        **{name: handling[name] for name in HANDLING_TIMES},  # type: ignore[arg-type]
    )
    layout.routes.remember()
    return instance


def _of_lifts(names: tuple[str, ...], lifts: Ints) -> tuple[str, ...]:
    return tuple(map(names.__getitem__, lifts.tolist())) if names else ()


def _renumbered(after: Order, lifts: Ints, number: list[int]) -> Order:
    """A lift that is not open is frozen or done, and comes before them all."""
    if not after:
        return ()
    return tuple(tuple(number[one] for one in after[lift] if number[one] != NO_LIFT) for lift in lifts.tolist())


def _start_trips_s(layout: Layout, snapshot: Snapshot, goal: Place) -> Floats:
    """[agvs]"""
    from_slots_s = layout.routes.reaching(goal).best_s.tolist()
    trips_s = [
        layout.empty_between(place, goal).time_s if isinstance(place, tuple) else from_slots_s[place]
        for place in snapshot.agv_places
    ]
    return np.minimum(NO_ROUTE_S, trips_s)


def _joined(one: Order, other: Order) -> Order:
    return tuple(tuple(sorted({*a, *b})) for a, b in zip_longest(one, other, fillvalue=()))


def _yard_of(layout: Layout, snapshot: Snapshot, handling: NDArray[np.void]) -> Yard:
    """It also puts right the `handling` of the loads that have been reshuffled."""
    cargo, blocks, stock = layout.cargo, layout.terminal.blocks, snapshot.stock
    armg, boxes = ArmgTimes.of(blocks[0], layout.scenario.armgs), cargo.boxes[snapshot.lifts]
    fetch_s = np.column_stack([handling["fetch_s"], cargo.twin_fetch_s[snapshot.lifts]])
    usual_s = fetch_s.copy()
    for lift, side in np.argwhere((boxes != NO_BOX) & (stock.boxes[boxes] != cargo.stock.boxes[boxes])).tolist():
        box = boxes[lift, side]
        fetch_s[lift, side] = armg.fetch_s(HEAD, stock.place(box), cargo.stock.place(box), fetch_s[lift, side])
    handling["fetch_s"], handling["drop_s"] = fetch_s[:, 0], handling["drop_s"] + (fetch_s - usual_s)[:, 1]
    names = tuple(block.name for block in blocks)
    return Yard(stock=stock, blocks=names, bays=blocks[0].bays, armg=armg, boxes=boxes, twin_fetch_s=fetch_s[:, 1])


class _Stops:
    """The instance's stops: each crane, or each crane at each position. The trips of an unused one are 0."""

    def __init__(self, layout: Layout, lifts: Ints, may_take: NDArray[np.bool_]) -> None:
        cranes, cells = layout.terminal.quay_cranes, layout.cargo.cells
        self.all_blocks = len(layout.terminal.blocks)
        if cells is None:
            self.of_lift = np.broadcast_to(np.arange(len(cranes)), may_take.shape)  # [lifts, cranes]
            self.count, self.blocks = len(cranes), list(range(self.all_blocks))
            self.used = {number: CraneStop(number, crane.x_m) for number, crane in enumerate(cranes)}
            self.alike = self.used
            return
        positions_m, position = np.unique(cells["x_m"][lifts], return_inverse=True)
        self.of_lift = position[:, None] * len(cranes) + np.arange(len(cranes))
        self.count = len(positions_m) * len(cranes)
        self.blocks = np.setdiff1d(layout.cargo.block[lifts], NO_BLOCK).tolist()
        self.used = {
            number: CraneStop(number % len(cranes), float(positions_m[number // len(cranes)]))
            for number in np.unique(self.of_lift[may_take]).tolist()
        }
        # Cranes with one work lane and one group have the same routes, so the first of them stands for all.
        kinds = [(crane.stop_y_m, group) for crane, group in zip(cranes, layout.group_of_crane, strict=True)]
        self.alike = {number: stop._replace(crane=kinds.index(kinds[stop.crane])) for number, stop in self.used.items()}

    def by_block(self, time_s: Callable[[CraneStop, int], float], most_s: float = NO_ROUTE_S) -> Floats:
        """[stops, blocks]"""
        rows = {stop: [time_s(stop, block) for block in self.blocks] for stop in dict.fromkeys(self.alike.values())}
        table_s = np.zeros((self.count, self.all_blocks))
        table_s[list(self.alike)] = NO_ROUTE_S
        table_s[np.ix_(list(self.alike), self.blocks)] = [rows[stop] for stop in self.alike.values()]
        return np.minimum(most_s, table_s)


def _hauls_s(layout: Layout, lifts: Ints, stops: _Stops) -> Floats:
    """[lifts, cranes]"""
    cargo, hauls_s = layout.cargo, np.zeros(stops.of_lift.shape)
    for move, time_s in (
        (Move.LOAD, lambda stop, block: layout.haul(block, stop).time_s),
        (Move.DISCHARGE, lambda stop, block: layout.haul_inland(stop, block).time_s),
    ):
        if (own := cargo.move[lifts] == move).any():
            hauls_s[own] = stops.by_block(time_s, np.inf)[stops.of_lift[own], cargo.block[lifts[own], None]]
    return hauls_s


def _call_of(layout: Layout, snapshot: Snapshot, stops: _Stops, number: Ints) -> Call:
    """`number` has each lift of the cargo's number in the instance, or NO_LIFT."""
    cargo, blocks = layout.cargo, [Handover(block) for block in range(stops.all_blocks)]
    starts_s, between_s = np.zeros((len(layout.terminal.agvs), stops.count)), np.zeros((stops.count, stops.count))
    distinct = {stop: number for number, stop in enumerate(dict.fromkeys(stops.alike.values()))}
    used, kind = list(stops.alike), [distinct[stop] for stop in stops.alike.values()]
    starts_s[:, used] = np.transpose([_start_trips_s(layout, snapshot, stop) for stop in distinct])[:, kind]
    trips_s = np.array([[layout.trip(one, other, loaded=False).time_s for other in distinct] for one in distinct])
    between_s[np.ix_(used, used)] = trips_s[np.ix_(kind, kind)]
    np.fill_diagonal(between_s, 0)
    move, follows = cargo.move[snapshot.lifts], cargo.follows[snapshot.lifts]
    return Call(
        move=move.astype(np.int64),
        restow_of=np.where((move == Move.LOAD) & (follows != NO_LIFT), number[follows], NO_LIFT),
        start_to_stop_s=starts_s,
        stop_to_stop_s=np.minimum(NO_ROUTE_S, between_s),
        block_to_stop_s=stops.by_block(lambda stop, block: layout.empty_between(blocks[block], stop).time_s).T,
        block_to_block_s=np.minimum(
            NO_ROUTE_S, [[layout.empty_between(one, other).time_s for other in blocks] for one in blocks]
        ),
        dual_cycle=layout.scenario.quay_cranes.dual_cycle or cargo.cells is not None,
    )
