"""Turns a layout into the scheduling problem."""

from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import NO_BLOCK, NO_LIFT, Move
from layouts.cargo.work import ANY_SHIP, Order
from layouts.layout import Layout
from layouts.routing.routes import CraneStop, Handover, Place
from layouts.scenario.sections import Scenario
from layouts.yard.armg_times import ArmgTimes
from optimiser.model.call import Call
from optimiser.model.instance import HANDLING_TIMES, Floats, Gantry, Instance, Ints
from optimiser.model.snapshot import Snapshot
from optimiser.model.yard import Yard

Entry = TypeVar("Entry")

NO_ROUTE_S = 1e6
"""Stands for a trip that no schedule needs: closed areas rule it out, or its block has no box for the ship."""


def build_instance(scenario: Scenario, *, reshuffles: bool = False) -> Instance:
    """The scenario's boxes and machines, with the times of its nominal routes, under its route strategy.

    With `reshuffles` it knows what lies on what. Without, a listed load comes after the loads that lie on it, and no
    other box is in the way.
    """
    layout = Layout(scenario)
    instance = instance_of(layout, reshuffles=reshuffles)
    if (layout.cargo.ship == ANY_SHIP).all():
        return instance
    return replace(instance, unbound=instance_of(Layout(scenario, binds_ships=False), reshuffles=reshuffles))


def instance_of(layout: Layout, snapshot: Snapshot | None = None, *, reshuffles: bool = True) -> Instance:
    """The problem of planning a snapshot's open lifts. Without one, that is all lifts at time 0."""
    snapshot = snapshot or Snapshot.at_start(layout)
    terminal, cargo, lifts = layout.terminal, layout.cargo, snapshot.lifts
    blocks, box_group = range(len(terminal.blocks)), layout.grouping.box_group[lifts]
    homes = [CraneStop(number, crane.x_m) for number, crane in enumerate(terminal.quay_cranes)]
    may_take, gantry = snapshot.may_take, None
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
    # With a stowage plan, or once it has left a cleared crane, a box goes with the AGVs of the crane that takes it.
    split = len(layout.grouping.groups) > 1
    by_box = split and gantry is None and not (may_take & (box_group[:, None] != layout.group_of_crane)).any()
    allowed_agvs = box_group[:, None] == layout.group_of_agv if by_box else None
    if not snapshot.working_agvs.all():
        allowed_agvs = np.tile(snapshot.working_agvs, (len(lifts), 1)) & (
            True if allowed_agvs is None else allowed_agvs
        )
    number = np.full(len(cargo.containers), NO_LIFT)
    number[lifts] = range(len(lifts))
    handling, yard = cargo.handling[lifts], None
    if snapshot.dig_s is not None:
        handling["fetch_s"] += snapshot.dig_s
    elif reshuffles and cargo.has_buried_loads:
        yard = _yard_of(layout, lifts)
    after = _joined(_of_lifts(cargo.after, lifts), snapshot.above if reshuffles else _of_lifts(cargo.above, lifts))
    instance = Instance(
        containers=_of_lifts(cargo.containers, lifts),
        blocks=tuple(block.name for block in terminal.blocks),
        agvs=terminal.agvs,
        quay_cranes=tuple(crane.name for crane in terminal.quay_cranes),
        block=cargo.block[lifts],
        haul_s=np.where(may_take, _hauls_s(layout, lifts, stops), np.inf),
        empty_s=np.minimum(NO_ROUTE_S, [[layout.empty(stop, block).time_s for block in blocks] for stop in homes]),
        start_s=np.transpose([_start_trips_s(layout, snapshot, Handover(block)) for block in blocks]),
        allowed_agvs=allowed_agvs,
        crane_agvs=np.equal.outer(layout.group_of_crane, layout.group_of_agv) if split and not by_box else None,
        after=_renumbered(after, number.tolist()),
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


def _of_lifts(entries: tuple[Entry, ...], lifts: Ints) -> tuple[Entry, ...]:
    return tuple(map(entries.__getitem__, lifts.tolist())) if entries else ()


def _renumbered(after: Order, number: list[int]) -> Order:
    """A lift that is not open is frozen or done, and comes before them all."""
    return tuple(tuple(number[one] for one in earlier if number[one] != NO_LIFT) for earlier in after)


def _start_trips_s(layout: Layout, snapshot: Snapshot, goal: Place) -> Floats:
    """[agvs]"""
    from_slots_s = layout.routes.reaching(goal).best_s.tolist()
    trips_s = [
        layout.empty_between(place, goal).time_s if isinstance(place, tuple) else from_slots_s[place]
        for place in snapshot.agv_places
    ]
    return np.minimum(NO_ROUTE_S, trips_s)


def _joined(one: Order, other: Order) -> Order:
    return tuple(tuple(sorted({*a, *b})) for a, b in zip_longest(one, other, fillvalue=())) if other else one


def _yard_of(layout: Layout, lifts: Ints) -> Yard:
    cargo, blocks = layout.cargo, layout.terminal.blocks
    return Yard(
        stock=cargo.stock,
        blocks=tuple(block.name for block in blocks),
        bays=blocks[0].bays,
        armg=ArmgTimes.of(blocks[0], layout.scenario.armgs),
        boxes=cargo.boxes[lifts],
        twin_fetch_s=cargo.twin_fetch_s[lifts],
    )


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
