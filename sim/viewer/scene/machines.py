"""Draws the machines and the boxes that they hold, from the ground up."""

import math
from functools import cache

import numpy as np

from agents.records import NOBODY, State
from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_LENGTH_M, BOX_WIDTH_M
from sim.analysis.shown_states import DIGGING
from sim.trace.replay import Replay
from sim.viewer.canvas import Canvas
from sim.viewer.paint.stamps import Stamp, bar
from sim.viewer.scene.machine_stamps import RIBBED_ZOOM, SUN, Load, MachineStamps
from sim.viewer.scene.moment import MachinePose, Moment
from sim.viewer.scene.yard_piles import shade_of
from sim.viewer.theme import BLACK, Theme

NEAR_ZOOM = 2.2
"""From this zoom on, machines show their small parts and their shadows."""

_SPECK_ZOOM = 1.0
"""Below this zoom, the smaller trolleys would only blur the boxes that they hold."""


class Loads:
    """Gives the look of any box of a run, and of what any machine holds."""

    def __init__(self, replay: Replay | None, theme: Theme) -> None:
        rows = replay.run.boxes[["quay_crane", "length_ft", "move"]].tolist() if replay else []
        looks = {row: Load(theme.crane(row[0]), row[1], row[2]) for row in set(rows)}
        self.boxes = [looks[row] for row in rows]
        self._ahead_m: list[float] = replay.ahead_on_deck_m.round(2).tolist() if replay else []
        self._theme, self._lengths_ft = theme, replay.yard.stock.boxes["length_ft"] if replay else np.zeros(0, np.int8)

    def under(self, spreader: MachinePose) -> Load:
        if spreader.other != NOBODY:
            colour = self._theme.other_box(float(shade_of(spreader.other)))
            return Load(colour, int(self._lengths_ft[spreader.other]), Move.LOAD)
        if spreader.twin == NOBODY:
            return self.boxes[spreader.box]
        along_m = abs(self._ahead_m[spreader.box])
        return self.boxes[spreader.box]._replace(along_m=(-along_m, along_m))

    def on(self, agv: MachinePose) -> Load:
        """The ARMG moves twins one at a time, so at a block one may lie by itself at an end of the deck."""
        if agv.twin != NOBODY:
            return self.under(agv)
        if not (ahead_m := self._ahead_m[agv.box]):
            return self.boxes[agv.box]
        forwards = math.cos(agv.heading_rad - agv.course_rad) > 0
        return self.boxes[agv.box]._replace(along_m=(ahead_m if forwards else -ahead_m,))


def draw_machines(canvas: Canvas, stamps: MachineStamps, moment: Moment, loads: Loads) -> None:
    """Works a layer at a time, since stamps are far quicker to print together."""
    terminal, camera = stamps.terminal, canvas.camera
    specks, near, ribbed = canvas.zoom < _SPECK_ZOOM, canvas.zoom >= NEAR_ZOOM, canvas.zoom >= RIBBED_ZOOM

    def draw_loads(spreaders: list[MachinePose], kind: str) -> None:
        loaded = [(one, stamps.box(loads.under(one), ribbed, kind == "armg")) for one in spreaders if one.is_loaded]
        for spreader, load in loaded if near else ():
            _draw_hoist_shadow(canvas, spreader, load)
        canvas.stamp_each([(load, spreader.x_m, spreader.y_m, 0) for spreader, load in loaded])

    def draw_trolleys(spreaders: list[MachinePose], kind: str) -> None:
        if specks and kind != "main":
            spreaders = [one for one in spreaders if one.state in (State.BROKEN, DIGGING)]
        canvas.stamp_each(
            [(stamps.trolley(kind, one.state, one.is_loaded, near), one.x_m, one.y_m, 0) for one in spreaders]
        )

    west, seaward, east, inland = camera.bounds_m
    blocks = [
        (block, armg)
        for block, armg in zip(terminal.blocks, moment.armgs, strict=True)
        if west - block.gauge_m <= block.x_m <= east + block.gauge_m
        and seaward - block.gauge_m <= armg.y_m <= inland + block.gauge_m
    ]
    cranes = [(index, main.x_m) for index, main in enumerate(moment.mains) if west - 20 <= main.x_m <= east + 20]
    armgs = [armg for _, armg in blocks]
    portals, mains = ([trolleys[index] for index, _ in cranes] for trolleys in (moment.portals, moment.mains))

    canvas.stamp_each([(stamps.cover, cover.x_m, cover.y_m, 0) for cover in moment.covers])
    canvas.stamp_each(
        [
            (
                stamps.agv(one.state, None if one.box == NOBODY else loads.on(one), ribbed),
                one.x_m,
                one.y_m,
                one.course_rad,
            )
            for one in camera.in_view(moment.agvs, terminal.vehicle.length_m)
        ]
    )
    racked = camera.in_view(moment.racks, 10)
    canvas.stamp_each([(stamps.box(loads.boxes[box], ribbed, True), x_m, y_m, 0) for box, x_m, y_m in racked])
    goals = [(dig.length_ft, dig.goal_m) for dig in moment.digs if near]
    canvas.stamp_each([(_new_place(length_ft, canvas.theme), *goal_m, 0) for length_ft, goal_m in goals if goal_m])
    draw_loads(armgs, "armg")
    canvas.stamp_each([(stamps.armg(block.gauge_m, near), block.x_m, armg.y_m, 0) for block, armg in blocks])
    draw_trolleys(armgs, "armg")
    canvas.stamp_each([(stamps.portal(index, near), x_m, 0, 0) for index, x_m in cranes])
    parked = camera.in_view(moment.platforms, 10)
    canvas.stamp_each([(stamps.box(loads.boxes[box], ribbed, False), x_m, y_m, 0) for box, x_m, y_m in parked])
    draw_loads(portals, "portal")
    draw_trolleys(portals, "portal")
    draw_loads(mains, "main")
    canvas.stamp_each([(stamps.boom(index, near), x_m, 0, 0) for index, x_m in cranes])
    draw_trolleys(mains, "main")


@cache
def _new_place(length_ft: int, theme: Theme) -> Stamp:
    """The four corners of the place to which a box is being reshuffled."""
    x_m, y_m, colour = BOX_WIDTH_M / 2, BOX_LENGTH_M[min(length_ft, 40)] / 2, theme.states[DIGGING]
    ends = [bar(0, side * y_m, 2 * x_m + 0.4, 0.4, colour) for side in (-1, 1)]
    return Stamp([*ends, *(bar(x, side * (y_m - 0.8), 0.4, 1.6, colour) for x in (-x_m, x_m) for side in (-1, 1))])


def _draw_hoist_shadow(canvas: Canvas, spreader: MachinePose, load: Stamp) -> None:
    """The higher the box, the larger its shadow and the further off."""
    height = max(spreader.z_m, 0) + 2
    x, y = spreader.x_m + 1.7 * SUN[0] * height, spreader.y_m + 1.7 * SUN[1] * height
    half_x, half_y = (half + height / 45 for half in load.half_size_m)
    canvas.rectangle((x - half_x, y - half_y, x + half_x, y + half_y), BLACK, canvas.theme.shadow * 1.25)
