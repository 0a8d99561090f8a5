"""Makes the agents of a terminal, and hands each its tasks."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from agents.clock import Clock
from agents.control.work_queues import WorkQueues
from agents.machines.agv import Agv, Surroundings
from agents.machines.armg import Armg
from agents.machines.quay_crane import QuayCraneAgent
from agents.mesa_import import mesa
from agents.records import Unit
from agents.routing.lookahead import LookaheadRouter
from agents.routing.nearest import NearestRouter
from agents.state.actor import Actor, Position
from agents.state.crane_parts import CraneParts
from agents.state.custody import CustodyBook
from agents.state.tasks import Task
from agents.state.yard import BlockYard
from agents.traffic.control import Traffic
from agents.traffic.racks import RackStation
from agents.traffic.stations import BlockStation, CraneStation, Station
from layouts.cargo.moves import Move
from layouts.cargo.ship_cells import BayUnderCrane
from layouts.layout import Layout
from layouts.routing.paths import Floats
from layouts.terminal.clearance import STRAIGHT_PIECE_M, TURN_PIECE_M
from layouts.terminal.parts import BOX_HEIGHT_M, Terminal
from layouts.yard.armg_times import ArmgTimes
from layouts.yard.stock import YardPlace
from optimiser.model.instance import Instance
from optimiser.model.schedule import Schedule
from sim.engine.box_rows import BoxRows, open_book, tasks_of
from sim.engine.disturbances import Outages
from sim.trace.run import Table


def list_units(terminal: Terminal) -> tuple[Unit, ...]:
    return (
        *(Unit(name, "agv", index) for index, name in enumerate(terminal.agvs)),
        *(Unit(block.armg, "armg", index) for index, block in enumerate(terminal.blocks)),
        *(
            Unit(crane.name, part, index)
            for index, crane in enumerate(terminal.quay_cranes)
            for part in ("portal", "main", "gantry")
        ),
    )


class TerminalAgents:
    """The agents of a Mesa model, with a whole schedule in their work queues, and all that they share.

    The `usual` handling times, and the `handling` times that variability makes of them, have a row for each of `rows`.
    No planned time reaches the agents.
    """

    def __init__(
        self,
        model: mesa.Model,
        layout: Layout,
        rows: BoxRows,
        usual: Floats,
        handling: Floats,
        outages: Outages,
        in_traffic: bool,
    ) -> None:
        self.layout, self.clock, terminal = layout, Clock(), layout.terminal
        self.units = list_units(terminal)
        self.actors = [Actor(self.clock, index, outages.get(unit.machine, ())) for index, unit in enumerate(self.units)]
        self.book = CustodyBook(self.clock)
        open_book(self.book, rows.table)
        self.tasks = tasks_of(rows, layout, usual, handling, self._crew("agv"), self._crew("main"))
        crews = zip(terminal.quay_cranes, *map(self._crew, ("portal", "main", "gantry")), strict=True)
        cranes = list(map(CraneParts._make, crews))
        self.queues = WorkQueues(cranes, len(terminal.blocks), terminal.racks, len(terminal.agvs), in_traffic)
        _fill_queues(self.queues, self.tasks, rows.table)
        poses = [(terminal.slots[slot].x_m, terminal.slots[slot].y_m, math.pi / 2) for slot in layout.start_slots]
        self.traffic = Traffic(terminal.vehicle, poses, _most_pieces(terminal), in_traffic)
        self.armgs: list[Armg] = []
        blocks, stops = self._add_armgs(model, in_traffic), self._add_quay_cranes(model, cranes, in_traffic)
        if in_traffic and layout.scenario.routes.routing == "lookahead":
            router: NearestRouter = LookaheadRouter(layout, self.traffic, self.clock, self.queues)
        else:
            router = NearestRouter(layout, in_traffic)
        self.around = Surroundings(layout, self.traffic, router, blocks, stops, self.book)
        self.agvs = [Agv(model, actor, self.queues.of_agv[actor.unit], self.around) for actor in self._crew("agv")]
        for agv in self.agvs:
            self.clock.start(agv.work())

    def choose_cells_as_they_come(self) -> None:
        """Cargo with no stowage plan gets its cells from the order of work, which a dispatcher may change."""
        for agent, queue in zip(self.quay_cranes, self.queues.of_main, strict=True):
            discharges = sum(task.move is Move.DISCHARGE for task in queue.pending)
            agent.main.choose_cell = partial(_next_cell, BayUnderCrane(self.layout.terminal, agent.crane, discharges))

    def _crew(self, kind: str) -> list[Actor]:
        return [actor for actor, unit in zip(self.actors, self.units, strict=True) if unit.kind == kind]

    def follow_reshuffles(self, instance: Instance, schedule: Schedule) -> None:
        if yard := instance.yard:
            task_of, planned = {instance.containers[task.lift]: task for task in self.tasks}, defaultdict(list)
            for container, bay, row, tier, before in schedule.reshuffles:
                task = task_of[before]
                planned[task.block].append((task, yard.numbers[container], YardPlace(bay, row, tier)))
            for block, moves in planned.items():
                self.armgs[block].digging.follow(moves)

    def _add_armgs(self, model: mesa.Model, in_traffic: bool) -> list[Station]:
        terminal, queues, stations = self.layout.terminal, self.queues, list[Station]()
        times = ArmgTimes.of(terminal.blocks[0], self.layout.scenario.armgs)
        for index, (block, actor) in enumerate(zip(terminal.blocks, self._crew("armg"), strict=True)):
            lanes = queues.of_lanes[index], actor, in_traffic, len(block.handover_x_m)
            racks = RackStation(*lanes) if block.has_racks else None
            yard = BlockYard(self.clock, self.layout.cargo.stock, index, block, times)
            armg = Armg(model, actor, yard, racks, terminal.quay_cranes, queues.of_armg[index], self.book)
            self.armgs.append(armg)
            self.clock.start(armg.work())
            stations.append(racks or BlockStation(*lanes))
        return stations

    def _add_quay_cranes(self, model: mesa.Model, cranes: Sequence[CraneParts], in_traffic: bool) -> list[CraneStation]:
        stations = [CraneStation(*both, in_traffic) for both in zip(self.queues.of_stop, cranes, strict=True)]
        self.quay_cranes = [
            QuayCraneAgent(model, self.layout.terminal, index, parts, self.queues, self.book, stations[index].serve)
            for index, parts in enumerate(cranes)
        ]
        for agent in self.quay_cranes:
            for work in (agent.portal.work, agent.main.work, agent.work_gantry):
                self.clock.start(work())
        for station in stations if self.layout.cargo.cells is not None else ():
            station.neighbours = [other for other in stations if other is not station]
        return stations


def _fill_queues(queues: WorkQueues, tasks: Sequence[Task], boxes: Table) -> None:
    def carried_by(column: str) -> list[Task]:
        numbers = boxes[column].tolist()
        return sorted((task for task in tasks if task.move is not Move.HATCH), key=lambda task: numbers[task.box])

    for task in tasks:
        queues.add_row(task)
    for task in carried_by("quay_order"):
        queues.add_at_quay(task)
        queues.add_to_agv(task)
    for task in carried_by("yard_order"):
        queues.add_in_yard(task)
    queues.name_racks()


def _next_cell(bay: BayUnderCrane, task: Task) -> Position:
    _, x_m, y_m, tier, _ = bay.next_cell(task.move is Move.DISCHARGE)
    return x_m, y_m, (tier - bay.ship.hold_tiers) * BOX_HEIGHT_M


def _most_pieces(terminal: Terminal) -> int:
    """More than any trip has: two legs, each at most the quay's length and with at most four quarter turns."""
    straight_m = 2 * terminal.quay_length_m + terminal.blocks[0].handover_y_m
    turns_m = 4 * math.pi * terminal.vehicle.turning_radius_m
    return int(straight_m / STRAIGHT_PIECE_M + turns_m / TURN_PIECE_M) + 40
