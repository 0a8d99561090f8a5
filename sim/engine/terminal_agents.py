"""Makes the agents of a terminal, and hands each its tasks."""

import math
from collections.abc import Sequence

from agents.clock import Clock
from agents.control.digging import Digging
from agents.control.work_queues import WorkQueues
from agents.machines.agv import Agv, Surroundings
from agents.machines.armg import Armg
from agents.machines.quay_crane import QuayCraneAgent
from agents.mesa_import import mesa
from agents.planning.following import write_orders, write_reshuffles
from agents.records import Unit
from agents.routing.detours import Detours
from agents.routing.lookahead import Lookahead
from agents.routing.nearest import Nearest
from agents.routing.offers import Rule
from agents.routing.own_rule import OwnRule
from agents.routing.router import Router
from agents.routing.view import ChooseLeg
from agents.state.actor import Actor
from agents.state.crane_parts import CraneParts
from agents.state.custody import CustodyBook
from agents.state.outages import SLOW_PACE, Clearing
from agents.state.tasks import Task
from agents.state.yard import BlockYard
from agents.traffic.control import Traffic
from agents.traffic.racks import RackStation
from agents.traffic.slots import Slots
from agents.traffic.stations import BlockStation, CraneStation, Station
from layouts.cargo.moves import Move
from layouts.cargo.ship_cells import BayUnderCrane
from layouts.layout import Layout
from layouts.routing.paths import Floats
from layouts.terminal.clearance import STRAIGHT_PIECE_M, TURN_PIECE_M
from layouts.terminal.parts import Terminal
from layouts.yard.armg_times import ArmgTimes
from optimiser.model.schedule import Schedule
from optimiser.planning import WorkPlan
from sim.engine.box_rows import BoxRows, box_rows, open_book, tasks_of
from sim.engine.disturbances import Outages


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
    """The agents of a Mesa model, with a first plan in their work queues, and all that they share.

    `varied` has the handling times that variability gives each lift of the cargo. No planned time reaches the agents.
    """

    def __init__(
        self,
        model: mesa.Model,
        layout: Layout,
        plan: WorkPlan,
        varied: Floats,
        outages: Outages,
        in_traffic: bool,
        choose_leg: ChooseLeg | None = None,
    ) -> None:
        self.layout, self.clock, self._varied, terminal = layout, Clock(), varied, layout.terminal
        self.units = list_units(terminal)
        self.actors = [
            Actor(self.clock, index, outages.get(unit.machine, ()), _clearing(layout, unit))
            for index, unit in enumerate(self.units)
        ]
        self.book = CustodyBook(self.clock)
        crews = zip(terminal.quay_cranes, *map(self._crew, ("portal", "main", "gantry")), strict=True)
        cranes = list(map(CraneParts._make, crews))
        self.queues = WorkQueues(cranes, len(terminal.blocks), terminal.racks, len(terminal.agvs), in_traffic)
        times = ArmgTimes.of(terminal.blocks[0], layout.scenario.armgs)
        yards = (
            BlockYard(self.clock, layout.cargo.stock, index, one, times) for index, one in enumerate(terminal.blocks)
        )
        self.diggings = [
            Digging(yard, self.queues.of_armg[yard.index], layout.cargo.has_buried_loads) for yard in yards
        ]
        self.tasks: list[Task] = []
        """In the order in which they were added, which is that of the trace's rows until the run ends."""
        self.planned_discharges: list[int] | None = None
        """Each crane's number of them, if they have no cells of their own and may go to other cranes."""
        self.first_rows = self.add_tasks(plan.schedule)
        write_orders(self.queues, self.tasks, plan.schedule)
        write_reshuffles(self.diggings, self.tasks, plan.instance, plan.schedule)
        poses = [(terminal.slots[slot].x_m, terminal.slots[slot].y_m, math.pi / 2) for slot in layout.start_slots]
        self.traffic = Traffic(terminal.vehicle, poses, _most_pieces(terminal), in_traffic)
        self.armgs: list[Armg] = []
        blocks, stops = self._add_armgs(model, in_traffic), self._add_quay_cranes(model, cranes, in_traffic)
        detours = Detours(layout.routes)
        rule = self._rule(detours, in_traffic, choose_leg)
        router = Router(layout, Slots(layout, in_traffic), detours, rule, self.queues)
        self.around = Surroundings(layout, self.traffic, router, blocks, stops, self.book)
        self.agvs = [Agv(model, actor, self.queues.of_agv[actor.unit], self.around) for actor in self._crew("agv")]
        for agv in self.agvs:
            self.clock.start(agv.work())

    def add_tasks(self, schedule: Schedule) -> BoxRows:
        """Makes a task for each row. It is in no queue until a plan has it. Both lifts of a restow come at once."""
        rows, first_row = box_rows(self.layout, schedule), self.tasks[-1].boxes[-1].row + 1 if self.tasks else 0
        open_book(self.book, rows.table, first_row)
        self.tasks += tasks_of(rows, first_row, self.layout, self._varied, self._crew("agv"), self._crew("main"))
        return rows

    def choose_cells_as_they_come(self) -> None:
        """Cargo with no stowage plan gets its cells from the order of work, which may change."""
        counts = [sum(task.move is Move.DISCHARGE for task in queue.pending) for queue in self.queues.of_main]
        may_gain = any(counts) and self.layout.scenario.failures.clear_after_s is not None
        self.planned_discharges = counts if may_gain else None
        for agent, count in zip(self.quay_cranes, counts, strict=True):
            agent.main.bay = BayUnderCrane(self.layout.terminal, agent.crane, count, may_gain)

    def _rule(self, detours: Detours, in_traffic: bool, choose_leg: ChooseLeg | None) -> Rule:
        layout, nearest = self.layout, Nearest(self.layout, detours)
        if in_traffic and choose_leg:
            return OwnRule(choose_leg, nearest, layout.terminal, self.traffic, self.clock)
        if in_traffic and layout.scenario.routes.routing == "lookahead":
            return Lookahead(layout, detours, self.traffic, self.clock, self.queues)
        return nearest

    def _crew(self, kind: str) -> list[Actor]:
        return [actor for actor, unit in zip(self.actors, self.units, strict=True) if unit.kind == kind]

    def _add_armgs(self, model: mesa.Model, in_traffic: bool) -> list[Station]:
        terminal, queues, stations = self.layout.terminal, self.queues, list[Station]()
        for index, (block, actor) in enumerate(zip(terminal.blocks, self._crew("armg"), strict=True)):
            lanes = queues.of_lanes[index], actor, in_traffic, len(block.handover_x_m)
            racks = RackStation(*lanes) if block.has_racks else None
            armg = Armg(model, actor, self.diggings[index], racks, terminal.quay_cranes, self.book)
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


def _clearing(layout: Layout, unit: Unit) -> Clearing:
    """A cleared AGV is slow only on the road."""
    after_s = layout.scenario.failures.clear_after_s
    return Clearing() if after_s is None else Clearing(after_s, 1.0 if unit.kind == "agv" else SLOW_PACE)


def _most_pieces(terminal: Terminal) -> int:
    """More than any trip has: two legs, each at most the quay's length and with at most four quarter turns."""
    straight_m = 2 * terminal.quay_length_m + terminal.blocks[0].handover_y_m
    turns_m = 4 * math.pi * terminal.vehicle.turning_radius_m
    return int(straight_m / STRAIGHT_PIECE_M + turns_m / TURN_PIECE_M) + 40
