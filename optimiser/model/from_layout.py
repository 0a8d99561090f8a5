"""Turns a layout into the scheduling problem."""

from collections.abc import Callable
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from layouts.cargo.moves import NO_BLOCK, NO_LIFT, Move
from layouts.cargo.work import Order
from layouts.layout import Layout
from layouts.routing.routes import CraneStop, Handover
from layouts.scenario.sections import Scenario
from layouts.yard.armg_times import ArmgTimes
from optimiser.model.call import Call
from optimiser.model.instance import HANDLING_TIMES, Floats, Gantry, Instance
from optimiser.model.yard import Yard

NO_ROUTE_S = 1e6
"""Stands for a trip that no schedule needs: closed areas rule it out, or its block has no box for the ship."""


def build_instance(scenario: Scenario, *, reshuffles: bool = False) -> Instance:
    """The scenario's boxes and machines, with the times of its nominal routes, under its route strategy.

    With `reshuffles` it knows what lies on what. Without, a listed load comes after the loads that lie on it, and no
    other box is in the way.
    """
    return instance_of(Layout(scenario), reshuffles=reshuffles)


def instance_of(layout: Layout, *, reshuffles: bool = True) -> Instance:
    terminal, cargo, box_group = layout.terminal, layout.cargo, layout.grouping.box_group
    blocks = range(len(terminal.blocks))
    homes = [CraneStop(number, crane.x_m) for number, crane in enumerate(terminal.quay_cranes)]
    may_take, gantry = layout.may_take(), None
    stops = _Stops(layout, may_take)
    if cargo.cells is not None:
        gantry = Gantry(
            start_x_m=np.array([stop.x_m for stop in homes]),
            width_m=terminal.quay_cranes[0].width_m,
            speed_m_s=terminal.quay_cranes[0].gantry_m_s,
            x_m=cargo.cells["x_m"],
            empty_s=stops.by_block(lambda stop, block: layout.empty(stop, block).time_s).reshape(
                -1, len(homes), len(blocks)
            ),
        )
    split = len(layout.grouping.groups) > 1
    # With a stowage plan a box has no group of its own: it goes with the AGVs of the crane that takes it.
    by_box, by_crane = split and gantry is None, split and gantry is not None
    instance = Instance(
        containers=cargo.containers,
        blocks=tuple(block.name for block in terminal.blocks),
        agvs=terminal.agvs,
        quay_cranes=tuple(crane.name for crane in terminal.quay_cranes),
        block=cargo.block,
        haul_s=np.where(may_take, _hauls_s(layout, stops), np.inf),
        empty_s=np.minimum(NO_ROUTE_S, [[layout.empty(stop, block).time_s for block in blocks] for stop in homes]),
        start_s=np.minimum(NO_ROUTE_S, np.array([layout.start_s(block) for block in blocks]).T),
        allowed_agvs=box_group[:, None] == layout.group_of_agv if by_box else None,
        crane_agvs=np.equal.outer(layout.group_of_crane, layout.group_of_agv) if by_crane else None,
        after=cargo.after if reshuffles else _joined(cargo.after, cargo.above),
        platform_slots=len(terminal.quay_cranes[0].platform_y_m),
        group=box_group if by_box else None,
        gantry=gantry,
        call=_call_of(layout, stops) if (cargo.move != Move.LOAD).any() else None,
        twins=cargo.twin,
        cell_names=cargo.cell_names,
        rack_slots=terminal.racks,
        rack_lift_s=layout.scenario.agvs.rack_lift_s if terminal.racks else 0.0,
        yard=_yard_of(layout) if reshuffles and cargo.has_buried_loads else None,
        **{name: cargo.handling[name] for name in HANDLING_TIMES},  # type: ignore[arg-type]
    )
    layout.routes.remember()
    return instance


def _joined(one: Order, other: Order) -> Order:
    return tuple(tuple(sorted({*a, *b})) for a, b in zip_longest(one, other, fillvalue=()))


def _yard_of(layout: Layout) -> Yard:
    cargo, blocks = layout.cargo, layout.terminal.blocks
    return Yard(
        stock=cargo.stock,
        blocks=tuple(block.name for block in blocks),
        bays=blocks[0].bays,
        armg=ArmgTimes.of(blocks[0], layout.scenario.armgs),
        boxes=cargo.boxes,
        twin_fetch_s=cargo.twin_fetch_s,
    )


class _Stops:
    """The instance's stops: each crane, or each crane at each position. The trips of an unused one are 0."""

    def __init__(self, layout: Layout, may_take: NDArray[np.bool_]) -> None:
        cranes, cells = layout.terminal.quay_cranes, layout.cargo.cells
        self.all_blocks = len(layout.terminal.blocks)
        if cells is None:
            self.of_lift = np.broadcast_to(np.arange(len(cranes)), may_take.shape)  # [lifts, cranes]
            self.count, self.blocks = len(cranes), list(range(self.all_blocks))
            self.used = {number: CraneStop(number, crane.x_m) for number, crane in enumerate(cranes)}
            self.alike = self.used
            return
        positions_m, position = np.unique(cells["x_m"], return_inverse=True)
        self.of_lift = position[:, None] * len(cranes) + np.arange(len(cranes))
        self.count = len(positions_m) * len(cranes)
        self.blocks = np.setdiff1d(layout.cargo.block, NO_BLOCK).tolist()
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


def _hauls_s(layout: Layout, stops: _Stops) -> Floats:
    """[lifts, cranes]"""
    cargo, hauls_s = layout.cargo, np.zeros(stops.of_lift.shape)
    for move, time_s in (
        (Move.LOAD, lambda stop, block: layout.haul(block, stop).time_s),
        (Move.DISCHARGE, lambda stop, block: layout.haul_inland(stop, block).time_s),
    ):
        if (own := cargo.move == move).any():
            hauls_s[own] = stops.by_block(time_s, np.inf)[stops.of_lift[own], cargo.block[own, None]]
    return hauls_s


def _call_of(layout: Layout, stops: _Stops) -> Call:
    cargo, blocks = layout.cargo, [Handover(block) for block in range(stops.all_blocks)]
    starts_s, between_s = np.zeros((len(layout.terminal.agvs), stops.count)), np.zeros((stops.count, stops.count))
    distinct = {stop: number for number, stop in enumerate(dict.fromkeys(stops.alike.values()))}
    used, kind = list(stops.alike), [distinct[stop] for stop in stops.alike.values()]
    starts_s[:, used] = np.transpose([layout.start_to(stop) for stop in distinct])[:, kind]
    trips_s = np.array([[layout.trip(one, other, loaded=False).time_s for other in distinct] for one in distinct])
    between_s[np.ix_(used, used)] = trips_s[np.ix_(kind, kind)]
    np.fill_diagonal(between_s, 0)
    return Call(
        move=cargo.move.astype(np.int64),
        restow_of=np.where(cargo.move == Move.LOAD, cargo.follows, NO_LIFT),
        start_to_stop_s=np.minimum(NO_ROUTE_S, starts_s),
        stop_to_stop_s=np.minimum(NO_ROUTE_S, between_s),
        block_to_stop_s=stops.by_block(lambda stop, block: layout.empty_between(blocks[block], stop).time_s).T,
        block_to_block_s=np.minimum(
            NO_ROUTE_S, [[layout.empty_between(one, other).time_s for other in blocks] for one in blocks]
        ),
        dual_cycle=layout.scenario.quay_cranes.dual_cycle or cargo.cells is not None,
    )
