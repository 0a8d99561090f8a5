"""A terminal with its cargo, split by a route strategy: all that the optimiser and the agents start from."""

import copy
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from layouts.base.errors import InputError
from layouts.cargo.boxes import load_cargo
from layouts.cargo.generating import ANY_CRANE
from layouts.cargo.moves import NO_BLOCK, Move
from layouts.cargo.ship_cells import ship_under
from layouts.cargo.work import ANY_SHIP
from layouts.routing.groups import group_terminal
from layouts.routing.paths import Floats
from layouts.routing.routes import CraneStop, Handover, Place, Route, Routes, is_same_place
from layouts.routing.strategies import STRATEGIES, Strategy
from layouts.scenario.sections import Scenario
from layouts.terminal.berths import crane_reach_m
from layouts.terminal.outlines import check_clearances
from layouts.terminal.parts import Point

_STAYING = Route(0.0, -1, -1, -1)


class _CutOff(InputError):
    """A closed area leaves too few ways between a group's blocks and its cranes."""


class Layout:
    """A scenario made concrete: where everything stands, which group it belongs to, and the routes between."""

    def __init__(self, scenario: Scenario, *, binds_ships: bool = True) -> None:
        self.scenario, self._binds_ships = scenario, binds_ships
        try:
            self._arrange(opposite_cranes=False)
        except _CutOff:
            if not scenario.cargo.has_plan:
                raise
            # Yard positions that were only drawn are no reason to refuse a terminal.
            self._arrange(opposite_cranes=True)

    def _arrange(self, opposite_cranes: bool) -> None:
        scenario = self.scenario
        self.terminal, self.cargo = load_cargo(scenario, opposite_cranes=opposite_cranes, binds_ships=self._binds_ships)
        check_clearances(self.terminal, scenario.source)
        self.grouping = group_terminal(scenario, self.terminal, self.cargo)
        self.routes = Routes(self.terminal)
        groups = self.grouping.groups
        self.slots = [range(group.slots[0], group.slots[-1] + 1) if group.slots else range(0) for group in groups]
        self.group_of_crane = [index for index, group in enumerate(groups) for _ in group.quay_cranes]
        self.group_of_agv = [index for index, group in enumerate(groups) for _ in group.agvs]
        self.start_slots = [slot for group in range(len(groups)) for slot in self._start_slots(group)]

    def with_own_cargo(self) -> "Layout":
        """A copy for one run, in which discharges may be given other blocks, places and handling times."""
        twin, cargo = copy.copy(self), self.cargo
        tables = {name: getattr(cargo, name).copy() for name in ("block", "handling", "twin_fetch_s")}
        twin.cargo = replace(cargo, stock=replace(cargo.stock, boxes=cargo.stock.boxes.copy()), **tables)
        return twin

    @property
    def strategy(self) -> Strategy:
        """It is not kept, since its function may be one that cannot be pickled."""
        return STRATEGIES[self.scenario.routes.strategy]

    @property
    def notices(self) -> tuple[str, ...]:
        """What the user should know before there is a schedule."""
        pinned = np.flatnonzero(self.cargo.crane != ANY_CRANE)
        return self.notices_with(self.crossings(pinned, self.cargo.crane[pinned]))

    def notices_with(self, crossings: NDArray[np.bool_]) -> tuple[str, ...]:
        notice = (
            f"Crossings: {int(crossings.sum()):,} of the boxes go to a crane in another group than their block, "
            f"under {self.scenario.routes.strategy}."
        )
        return self.cargo.notices + ((notice,) if crossings.any() else ())

    def crossings(self, boxes: NDArray[np.int64], cranes: NDArray[np.int64]) -> NDArray[np.bool_]:
        """For each of these boxes, whether its crane is in another group than its block."""
        blocks = np.arange(len(self.terminal.blocks))
        own = np.array([np.isin(blocks, group.blocks) for group in self.grouping.groups])
        block = self.cargo.block[boxes]
        return ~own[np.array(self.group_of_crane)[cranes], block] & (block != NO_BLOCK)

    def may_take(self) -> NDArray[np.bool_]:
        """[boxes, cranes]: whether that crane may load that box."""
        cargo, cranes = self.cargo, np.arange(len(self.terminal.quay_cranes))
        if cargo.cells is None:
            free = (cargo.crane[:, None] == ANY_CRANE) | (cargo.crane[:, None] == cranes)
            free &= (cargo.ship[:, None] == ANY_SHIP) | (cargo.ship[:, None] == self.ships_worked())
            return free & (self.grouping.box_group[:, None] == self.group_of_crane)
        x_m = cargo.cells["x_m"]
        west_m, east_m = np.transpose([crane_reach_m(self.terminal, crane) for crane in cranes.tolist()])
        allowed = (west_m <= x_m[:, None]) & (x_m[:, None] <= east_m) & np.isin(self.group_of_crane, self.group_of_agv)
        for group in sorted(set(self.group_of_agv)) if self.terminal.closed_areas else ():
            self._rule_out_closed_ways(group, x_m, allowed)
        return allowed

    def ships_worked(self) -> NDArray[np.int64]:
        """[boxes, cranes]: the ship that the lift is for, if that crane takes it."""
        cells, cranes = self.cargo.cells, self.terminal.quay_cranes
        ships = [ship_under(self.terminal, crane) for crane in cranes] if cells is None else cells["ship"][:, None]
        return np.broadcast_to(ships, (len(self.cargo.containers), len(cranes)))

    def stop(self, box: int, crane: int) -> CraneStop:
        cells = self.cargo.cells
        return CraneStop(crane, self.terminal.quay_cranes[crane].x_m if cells is None else float(cells["x_m"][box]))

    def haul(self, block: int, stop: CraneStop) -> Route:
        """The nominal route with a box that is to be loaded."""
        return self.trip(Handover(block), stop, loaded=True)

    def haul_inland(self, stop: CraneStop, block: int) -> Route:
        """The nominal route with a box that has been discharged."""
        return self.trip(stop, Handover(block), loaded=True)

    def empty(self, stop: CraneStop, block: int) -> Route:
        """The nominal route back from a load."""
        return self.trip(stop, Handover(block), loaded=False)

    def empty_between(self, origin: Place, goal: Place) -> Route:
        """The next lift of a block with racks is at another of them, which the AGV reaches by way of a slot."""
        stays = is_same_place(origin, goal) and not (isinstance(goal, Handover) and self.scenario.blocks.racks)
        return _STAYING if stays else self.trip(origin, goal, loaded=False)

    def trip(self, origin: Place, goal: Place, loaded: bool) -> Route:
        """The nominal route. It keeps to the slots of its crane's group, unless it ends abroad or has no crane."""
        crane = next((place.crane for place in (goal, origin) if isinstance(place, CraneStop)), None)
        if crane is None or self.lies_abroad(goal, self.group_of_crane[crane]):
            return self.routes.nominal(origin, goal, range(len(self.terminal.slots)), loaded)
        return self.routes.nominal(origin, goal, self.slots[self.group_of_crane[crane]], loaded)

    def lies_abroad(self, place: Place, group: int) -> bool:
        """Whether the place is a block of another group, to which only a crossing takes this group's AGVs."""
        return isinstance(place, Handover) and place.block not in self.grouping.groups[group].blocks

    def spare_slots(self) -> list[int]:
        """For each group, how many of its slots may be taken while every AGV of its own still finds one on any trip."""
        spare = []
        for index, group in enumerate(self.grouping.groups):
            is_open = np.ones(len(self.slots[index]), np.bool_)
            for place in self._places_served(index) if self.terminal.closed_areas and group.agvs else ():
                both_ways_s = self.routes.reaching(place).best_s + self.routes.leaving(place).best_s
                is_open &= np.isfinite(both_ways_s[self.slots[index]])
            spare.append(max(0, int(is_open.sum()) - len(group.agvs)))
        return spare

    def start_to(self, place: Place) -> Floats:
        """Each AGV's time from its first slot."""
        return self.routes.reaching(place).best_s[self.start_slots]

    def start_s(self, block: int) -> Floats:
        return self.start_to(Handover(block))

    def blocks_served(self, group: int) -> list[int]:
        return _blocks_among(self.cargo.block[self.grouping.box_group == group])

    def loops(self) -> list[tuple[int, tuple[Point, ...]]]:
        """Under `fixed`: the group and the line of each set route, from a block to its crane and back."""
        lines = []
        for index, group in enumerate(self.grouping.groups if self.strategy.has_loops else ()):
            stops = self._stops(index)
            for block in sorted(set(group.blocks) & set(self.blocks_served(index))):
                stop = stops[len(stops) // 2]
                there = self.routes.points(Handover(block), stop, self.haul(block, stop))
                lines.append((index, (*there, *self.routes.points(stop, Handover(block), self.empty(stop, block)))))
        return lines

    def dead_ends(self) -> NDArray[np.bool_]:
        """[groups, slots]: where a closed area cuts a slot off from one of the group's blocks or stops.

        A dispatcher may send an AGV anywhere once it is in a slot, so under live dispatch none drives into these.
        """
        dead = np.zeros((len(self.slots), len(self.terminal.slots)), np.bool_)
        for group in sorted(set(self.group_of_agv)) if self.terminal.closed_areas else ():
            places, slots = self._places_served(group), np.array(self.slots[group])
            dead[group] = np.any([np.isinf(self.routes.reaching(place).best_s) for place in places], axis=0)
            slots = slots[~dead[group, slots]]
            room = min(np.isfinite(self.routes.leaving(place).best_s[slots]).sum() for place in places)
            if room < (fleet := len(self.grouping.groups[group].agvs)):
                raise InputError(
                    f"{self.scenario.source}: with the closed area {self._closed_names}, {room or 'no'} buffer slots "
                    f"have a way to and from every block and crane. Under live dispatch, each of the {fleet} AGVs that "
                    "work there needs one. Make the area smaller, use fewer AGVs, or pass --dispatch plan."
                )
        return dead

    def _places_served(self, group: int) -> list[Place]:
        """Every handover lane and stop that some schedule may send the group's AGVs to."""
        cranes = list(self.grouping.groups[group].quay_cranes)
        allowed = self.may_take()[:, cranes] & (self.cargo.block != NO_BLOCK)[:, None]
        stops = {self.stop(box, cranes[place]) for box, place in np.argwhere(allowed).tolist()}
        return [*self._handovers(_blocks_among(self.cargo.block[allowed.any(axis=1)])), *sorted(stops)]

    def _stops(self, group: int) -> list[CraneStop]:
        if self.cargo.cells is None:
            return [self.stop(0, crane) for crane in self.grouping.groups[group].quay_cranes]
        boxes = np.flatnonzero(self.grouping.box_group == group).tolist()
        return sorted({self.stop(box, int(self.cargo.expected_crane[box])) for box in boxes})

    def _start_slots(self, group: int) -> list[int]:
        """The group's AGVs stand in turn opposite its blocks."""
        fleet, slots, blocks = len(self.grouping.groups[group].agvs), list(self.slots[group]), self.blocks_served(group)
        if not fleet:
            return []
        if self.terminal.closed_areas:
            slots = self._open_slots(group)
        times = np.array([self.routes.reaching(Handover(block)).best_s[slots] for block in blocks])
        chosen = []
        for agv in range(fleet):
            nearest = int(times[int((agv + 0.5) * len(blocks) / fleet)].argmin())
            times[:, nearest] = np.inf
            chosen.append(int(slots[nearest]))
        return sorted(chosen)

    def _open_slots(self, group: int) -> list[int]:
        """The slots from which every block can be reached. Each trip must find a free one, wherever others stand."""
        slots, handovers = np.array(self.slots[group]), self._handovers(self.blocks_served(group))
        stops: list[Place] = list(self._stops(group))
        for origins, goals in self._trips_among(handovers, stops):
            counts = self._slots_between(group, origins, goals)
            origin, goal = np.unravel_index(counts.argmin(), counts.shape)
            trip = f"from {self._name(origins[origin])} to {self._name(goals[goal])}"
            self._check_room(group, int(counts.min()), trip)
        firsts = handovers + stops * self._discharges
        reaching = np.all([np.isfinite(self.routes.reaching(place).best_s[slots]) for place in firsts], axis=0)
        self._check_room(
            group, int(reaching.sum()), f"from one buffer slot to every block{' and crane' * self._discharges}"
        )
        return slots[reaching].tolist()

    def _rule_out_closed_ways(self, group: int, x_m: Floats, allowed: NDArray[np.bool_]) -> None:
        """Keeps a group to blocks and stops that are all open to each other, since any may follow any in a schedule.

        Those of its expected work are known to be. Further blocks are added first, and then further stops.
        """
        members = self.grouping.groups[group]
        starts, expected = [self.start_slots[agv] for agv in members.agvs], self._stops(group)

        def are_open(blocks: list[int], stops: list[Place]) -> bool:
            ends = self._handovers(blocks)
            counts = [self._slots_between(group, *trips) for trips in self._trips_among(ends, stops)]
            firsts = ends + stops * self._discharges
            from_starts = all(np.isfinite(self.routes.reaching(place).best_s[starts]).all() for place in firsts)
            return from_starts and min(one.min() for one in counts) >= len(starts)

        blocks: list[int] = []
        for block in dict.fromkeys(self.blocks_served(group) + _blocks_among(self.cargo.block)):
            blocks += [block] if are_open([*blocks, block], list(expected)) else []
        stops: list[Place] = list(expected)
        for crane in members.quay_cranes:
            open_m = []
            for one in np.unique(x_m[allowed[:, crane]]).tolist():
                if are_open(blocks, [*stops, CraneStop(crane, one)]):
                    open_m.append(one)
                    stops += [CraneStop(crane, one)] * self._discharges  # Only then may one stop follow another.
            allowed[:, crane] &= np.isin(x_m, open_m) & np.isin(self.cargo.block, [*blocks, NO_BLOCK])

    @property
    def _discharges(self) -> bool:
        return bool((self.cargo.move == Move.DISCHARGE).any())

    def _trips_among(self, handovers: list[Place], stops: list[Place]) -> list[tuple[list[Place], list[Place]]]:
        """The origins and the goals of each kind of trip that the cargo may call for."""
        return [(handovers, stops), (stops, handovers)] + [(handovers, handovers), (stops, stops)] * self._discharges

    def _handovers(self, blocks: list[int]) -> list[Place]:
        lanes = range(len(self.terminal.blocks[0].handover_x_m))
        return [Handover(block, lane) for block in blocks for lane in lanes]

    def _slots_between(self, group: int, origins: list[Place], goals: list[Place]) -> Floats:
        """[origins, goals]: through how many of the group's slots a way leads."""
        slots = np.array(self.slots[group])
        leaving = np.array([np.isfinite(self.routes.leaving(place).best_s[slots]) for place in origins], dtype=float)
        reaching = np.array([np.isfinite(self.routes.reaching(place).best_s[slots]) for place in goals], dtype=float)
        return leaving @ reaching.T

    def _check_room(self, group: int, slots: int, trip: str) -> None:
        fleet = len(self.grouping.groups[group].agvs)
        if slots >= fleet:
            return
        areas = self._closed_names
        if slots == 0:
            raise _CutOff(
                f"{self.scenario.source}: the closed area {areas} cuts the apron, and no route leads {trip}. "
                "Make it smaller, so that a lane stays open each way and the way into each crane and block is clear."
            )
        raise _CutOff(
            f"{self.scenario.source}: with the closed area {areas}, only {slots} buffer slots serve the way {trip}, "
            f"and each of the {fleet} AGVs that may drive it needs one. Make it smaller, or use fewer AGVs."
        )

    @property
    def _closed_names(self) -> str:
        return " or ".join(f'"{area.name}"' for area in self.terminal.closed_areas)

    def _name(self, place: Place) -> str:
        if isinstance(place, Handover):
            return self.terminal.blocks[place.block].name
        return f"{self.terminal.quay_cranes[place.crane].name} at {place.x_m:g} m"


def _blocks_among(blocks: NDArray[np.int64]) -> list[int]:
    return np.unique(blocks[blocks != NO_BLOCK]).tolist()
