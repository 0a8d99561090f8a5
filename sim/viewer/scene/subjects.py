"""Finds machines and boxes: by name, by pixel, and where one is at a time."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from agents.records import NOBODY, Holder
from layouts.base.errors import InputError, did_you_mean, name_range
from layouts.cargo.moves import NO_LIFT, Move
from layouts.terminal.parts import BOX_LENGTH_M, BOX_WIDTH_M, Point
from layouts.yard.stock import NO_BOX
from sim.trace.replay import Replay
from sim.viewer.camera import Camera
from sim.viewer.options import Subject
from sim.viewer.scene.covers import cover_size_m
from sim.viewer.scene.machine_stamps import BOOM_M, PORTAL_M
from sim.viewer.scene.moment import Moment

_NEAR_MISS_PX = 7.0
_NEAR_M = 16.0
_NEXT_HOLDER = {
    Move.LOAD: {Holder.STACK: Holder.ARMG, Holder.RACK: Holder.AGV, Holder.PLATFORM: Holder.MAIN},
    Move.DISCHARGE: {Holder.SHIP: Holder.MAIN, Holder.PLATFORM: Holder.PORTAL, Holder.RACK: Holder.ARMG},
}
"""Who takes a box on from where it rests."""


class CoveredArea(NamedTuple):
    """The rectangle that a machine or a box covers, seen from above."""

    x_m: float
    y_m: float
    length_m: float
    width_m: float
    angle_rad: float = 0

    def distance_m(self, x_m: float, y_m: float) -> float:
        """The distance from a point to this rectangle, which is 0 for a point inside."""
        cos, sin, east, inland = math.cos(self.angle_rad), math.sin(self.angle_rad), x_m - self.x_m, y_m - self.y_m
        along, across = abs(east * cos + inland * sin), abs(inland * cos - east * sin)
        return math.hypot(max(along - self.length_m / 2, 0), max(across - self.width_m / 2, 0))


class Subjects:
    """Finds a run's machines and boxes, for selecting and following them."""

    def __init__(self, replay: Replay) -> None:
        self._replay, self._run = replay, replay.run
        pairs = [(row, first) for row, first in enumerate(self._run.boxes["follows"].tolist()) if first != NO_LIFT]
        self._other_move = dict(pairs) | {first: row for row, first in pairs}

    def name(self, subject: Subject) -> str:
        if subject.kind == "stock":
            return self._replay.yard.name(subject.index)
        return self._run.containers[subject.index] if subject.kind == "box" else self._run.units[subject.index].name

    def find(self, name: str) -> Subject:
        if name in self._by_name:
            return self._by_name[name]
        for known, subject in chain(self._by_name.items(), self._others()):
            if known.casefold() == name.strip().casefold():
                return subject
        terminal = self._run.terminal
        machines = (
            terminal.agvs,
            [crane.name for crane in terminal.quay_cranes],
            [one.armg for one in terminal.blocks],
        )
        raise InputError(
            f'There is no machine or box "{name}".{did_you_mean(name, list(self._by_name)[:5000])} This run has '
            f"{', '.join(map(name_range, machines))}, and boxes such as {self._run.containers[0]}."
        )

    def covered_area(self, subject: Subject, moment: Moment) -> CoveredArea:
        if subject.kind == "box":
            return self._box_area(subject.index, moment)
        if subject.kind == "stock":
            x_m, y_m, _, angle_rad = self._replay.stock_place(subject.index, moment.time_s)
            length_ft = int(self._replay.yard.stock.boxes["length_ft"][subject.index])
            return CoveredArea(x_m, y_m, BOX_LENGTH_M[length_ft], BOX_WIDTH_M, angle_rad)
        unit, terminal = self._run.units[subject.index], self._run.terminal
        if unit.kind == "agv":
            agv = moment.agvs[unit.index]
            return CoveredArea(agv.x_m, agv.y_m, terminal.vehicle.length_m, terminal.vehicle.width_m, agv.heading_rad)
        if unit.kind == "armg":
            block = terminal.blocks[unit.index]
            return CoveredArea(block.x_m, moment.armgs[unit.index].y_m, block.gauge_m + 2, 2 * BOOM_M + 3.4)
        main, portal = moment.mains[unit.index], moment.portals[unit.index]
        if unit.kind == "gantry":
            seaward, landward = terminal.rails_y_m
            return CoveredArea(main.x_m, (seaward + landward) / 2, 24, landward - seaward + 2)
        trolley, rail_m = (main, BOOM_M) if unit.kind == "main" else (portal, PORTAL_M)
        return CoveredArea(trolley.x_m, trolley.y_m, 2 * rail_m + 2, 5)

    def custody(self, box: int, time_s: float) -> tuple[int, Holder]:
        """The row of `run.boxes` that shows a box at a time, and its holder. A box that is moved twice has two rows."""
        holder = Holder(self._replay.holders(time_s)[box])
        return self.custody(self._other_move[box], time_s) if holder == Holder.OTHER_MOVE else (box, holder)

    def lying_on(self, subject: Subject, time_s: float) -> list[int]:
        """The boxes of the stock that bury a box in its stack."""
        stock = self.stock_of(subject)
        return [] if stock == NO_BOX else self._replay.yard.lying_on(stock, time_s)

    def stock_of(self, subject: Subject) -> int:
        """NO_BOX for a machine, and for hatch covers."""
        if subject.kind == "box":
            return int(self._replay.yard.stock_of[subject.index])
        return subject.index if subject.kind == "stock" else NO_BOX

    def ends(self, box: int, time_s: float) -> tuple[CoveredArea, CoveredArea]:
        """A box's place in the yard, and its cell in the ship; for hatch covers, their place on the quay and aboard."""
        row, terminal = self._run.boxes[box], self._run.terminal
        x_m, y_m = float(row["ship_x_m"]), float(row["ship_y_m"])
        if row["move"] == Move.HATCH:
            size = cover_size_m(terminal)
            return CoveredArea(x_m, terminal.covers_y_m, *size), CoveredArea(x_m, y_m, *size)
        size = BOX_LENGTH_M[int(row["length_ft"])], BOX_WIDTH_M
        stay = self._replay.yard.stay_of(self._replay.yard.stock_of[box], time_s)
        in_yard = CoveredArea(float(stay["x_m"]), float(stay["y_m"]), *size, math.pi / 2)
        return in_yard, CoveredArea(x_m, y_m, *size)

    def handler(self, subject: Subject, moment: Moment) -> int:
        """The unit that stands for a subject.

        For a box, that is the unit that has it or takes it next, and NOBODY once the box is where it stays.
        """
        if subject.kind == "unit":
            return subject.index
        if subject.kind == "stock":
            digs = self._replay.yard.digs
            blocks = digs["block"][(digs["stock"] == subject.index) & (moment.time_s < digs["set_s"])]
            return int(self._replay.armgs[blocks[0]]) if len(blocks) else NOBODY
        replay, (box, holder) = self._replay, self.custody(subject.index, moment.time_s)
        row = self._run.boxes[box]
        if row["move"] == Move.HATCH:
            holder = holder if holder == Holder.SHIP and row["follows"] != NO_LIFT else Holder.MAIN
        else:
            holder = _NEXT_HOLDER[row["move"]].get(holder, holder)
        units = {
            Holder.ARMG: replay.armgs[row["block"]],
            Holder.AGV: replay.agvs[row["agv"]],
            Holder.PORTAL: replay.portals[row["quay_crane"]],
            Holder.MAIN: replay.mains[row["quay_crane"]],
        }
        return int(units.get(holder, NOBODY))

    def pick(self, moment: Moment, camera: Camera, at_px: Point) -> Subject | None:
        """Whatever is uppermost under the pixel; or else the nearest machine or box, if the miss is small."""
        point, replay = camera.to_m(*at_px), self._replay
        small = [
            *(Subject("unit", int(unit)) for unit in (*replay.mains, *replay.portals)),
            *(Subject("box", one.box) for one in moment.racks),
            *(Subject("unit", int(unit)) for unit in replay.agvs),
            *(Subject("box", one.box) for one in (*moment.platforms, *moment.covers)),
        ]
        small += self._resting_near(moment, point)
        large = [Subject("unit", int(unit)) for unit in (*replay.armgs, *replay.gantries)]
        for subjects in (small, large):
            miss_m, _, nearest = min(
                (self.covered_area(subject, moment).distance_m(*point), order, subject)
                for order, subject in enumerate(subjects)
            )
            if miss_m * camera.px_per_m <= _NEAR_MISS_PX:
                if nearest.kind == "unit" and self._run.units[nearest.index].kind == "gantry":
                    return Subject("unit", int(replay.mains[self._run.units[nearest.index].index]))
                return nearest
        return None

    def _resting_near(self, moment: Moment, point: Point) -> list[Subject]:
        """From the top down. A box that is neither shipped nor reshuffled is scenery, and a click goes through it."""
        places, yard = self._replay.box_places(moment.time_s), self._replay.yard
        resting = (places.holder == Holder.STACK) | (places.holder == Holder.SHIP)
        near = np.flatnonzero(resting & (np.hypot(places.x_m - point[0], places.y_m - point[1]) < _NEAR_M))
        found = [(float(places.z_m[box]), box, Subject("box", box)) for box in near.tolist()]
        dug = np.unique(yard.digs["stock"])
        stays = yard.stay_of(dug[yard.box_of[dug] == NO_BOX], moment.time_s)
        is_near = np.hypot(stays["x_m"] - point[0], stays["y_m"] - point[1]) < _NEAR_M
        for stock, z_m in stays[is_near & (moment.time_s < stays["end_s"])][["stock", "z_m"]].tolist():
            found.append((z_m, stock, Subject("stock", stock)))
        return [subject for _, _, subject in sorted(found, key=lambda one: one[:2], reverse=True)]

    def _box_area(self, box: int, moment: Moment) -> CoveredArea:
        box, holder = self.custody(box, moment.time_s)
        ashore, aboard = self.ends(box, moment.time_s)
        if holder in (Holder.STACK, Holder.QUAY):
            return ashore
        if holder == Holder.RACK:
            return next(ashore._replace(x_m=one.x_m, y_m=one.y_m) for one in moment.racks if one.box == box)
        for machine in moment.machines:
            if box in (machine.box, machine.twin):
                if holder == Holder.ARMG:
                    return ashore._replace(x_m=machine.x_m, y_m=machine.y_m)
                on_deck, angle = holder == Holder.AGV, machine.heading_rad
                along_m = float(self._replay.ahead_on_deck_m[box] if on_deck else aboard.x_m - self._run.stop_x_m[box])
                x_m, y_m = machine.x_m + along_m * math.cos(angle), machine.y_m + along_m * math.sin(angle)
                return aboard._replace(x_m=x_m, y_m=y_m, angle_rad=angle)
        return next((aboard._replace(x_m=one.x_m, y_m=one.y_m) for one in moment.platforms if one.box == box), aboard)

    def _others(self) -> Iterator[tuple[str, Subject]]:
        """The boxes that stay in the yard. They may be tens of thousands, so they are named only for a search."""
        yard = self._replay.yard
        return ((yard.name(stock), Subject("stock", stock)) for stock in np.flatnonzero(yard.box_of == NO_BOX).tolist())

    @cached_property
    def _by_name(self) -> dict[str, Subject]:
        """A quay crane's own name means its gantry, which is the steadiest part to follow."""
        names = {unit.name: Subject("unit", index) for index, unit in enumerate(self._run.units)}
        names |= {self._run.units[unit].machine: Subject("unit", int(unit)) for unit in self._replay.gantries}
        return names | {name: Subject("box", box) for box, name in enumerate(self._run.containers) if name not in names}
