"""Draws what moves at a block in the side view: the ARMG and what it digs for, the racks' boxes, and the AGVs."""

import math

import numpy as np

from agents.records import NOBODY, Holder
from layouts.terminal.parts import BOX_HEIGHT_M, BOX_LENGTH_M, BOX_WIDTH_M
from layouts.yard.stock import NO_BOX
from sim.analysis.shown_states import DIGGING
from sim.trace.replay import BoxPlace, Replay
from sim.viewer.canvas import Canvas
from sim.viewer.side import figures
from sim.viewer.side.cargo import look_in_the_yard, look_of
from sim.viewer.side.machines import FADED, draw_agvs, draw_frame
from sim.viewer.side.profile import girder_m
from sim.viewer.side.scene import SideScene
from sim.viewer.side.scenery import sky
from sim.viewer.theme import mix


def draw_yard_work(canvas: Canvas, replay: Replay, scene: SideScene) -> None:
    run, yard, block = replay.run, replay.yard, replay.run.terminal.blocks[scene.block]
    (unit, y_m, z_m), rail_m = scene.armg, girder_m(block)
    canvas.stamp(figures.armg(canvas.theme, rail_m), y_m, 0)
    behind, in_front = _on_racks(replay, scene) if block.has_racks else ([], [])
    _draw_boxes(canvas, replay, scene, behind, FADED)
    draw_agvs(canvas, run, scene, scene.yard_agvs)
    _draw_boxes(canvas, replay, scene, in_front, 0)
    if block.has_racks:
        canvas.stamp(figures.rack(canvas.theme), block.handover_y_m, 0)
    held = next((int(yard.stock_of[box]) for box in scene.held[Holder.ARMG, scene.block]), scene.hanging)
    handled, lift = held, run.states["box"][scene.state_rows[unit]]
    if scene.dig is not None:
        handled = int(scene.dig["stock"])
        _draw_load_dug_for(canvas, replay, scene, scene.dig)
    elif held == NO_BOX and lift != NOBODY:
        handled = int(yard.stock_of[lift])
    length_ft = 40 if handled == NO_BOX else int(yard.stock.boxes["length_ft"][handled])
    if held != NO_BOX:
        look, fade = look_in_the_yard(replay, canvas.theme, held), FADED * _is_in_another_row(replay, scene)
        look = look._replace(colour=mix(look.colour, sky(canvas.theme), fade))
        figures.draw_box(canvas, y_m, z_m, look, BOX_LENGTH_M[length_ft])
    figures.draw_hoist(canvas, y_m, z_m, rail_m + 1.2, BOX_LENGTH_M[min(length_ft, 40)], scene.states[unit])


def _is_in_another_row(replay: Replay, scene: SideScene) -> bool:
    """Whether the spreader is down among stacks that are not in view, as it may be while a box is selected."""
    block = replay.run.terminal.blocks[scene.block]
    x_m, y_m, z_m = replay.spreader(scene.time_s, scene.armg.unit)
    is_among_stacks = y_m > block.stacks_y_m and z_m < block.tiers * BOX_HEIGHT_M
    return is_among_stacks and abs(x_m - block.stack_at(0, scene.row - 1)[0]) > BOX_WIDTH_M / 2


def _on_racks(replay: Replay, scene: SideScene) -> tuple[list[int], list[int]]:
    """The racks stand one behind another. In front is the one that the ARMG is at, or else that of the next AGV."""
    block, boxes = replay.run.terminal.blocks[scene.block], scene.held[Holder.RACK, scene.block]
    x_m, y_m, z_m = replay.spreader(scene.time_s, scene.armg.unit)
    if not (abs(y_m - block.handover_y_m) < BOX_LENGTH_M[20] and z_m < block.travel_height_m - BOX_HEIGHT_M):
        nearest_m = max((scene.places[box].x_m for box in boxes), default=0)
        x_m = float(scene.poses.x_m[scene.yard_agvs[0]]) if scene.yard_agvs else nearest_m
    in_front = [box for box in boxes if abs(scene.places[box].x_m - x_m) < BOX_WIDTH_M]
    return [box for box in boxes if box not in in_front], in_front


def _draw_boxes(canvas: Canvas, replay: Replay, scene: SideScene, boxes: list[int], fade: float) -> None:
    for box in sorted(boxes, key=lambda box: scene.places[box].x_m):
        look, place = look_of(replay.run, canvas.theme, box), scene.places[box]
        look = look._replace(colour=mix(look.colour, sky(canvas.theme), fade), pair=False)
        figures.draw_box(canvas, place.y_m, place.z_m, look, BOX_LENGTH_M[replay.run.boxes["length_ft"][box]])


def _draw_load_dug_for(canvas: Canvas, replay: Replay, scene: SideScene, dig: np.void) -> None:
    """A frame round it, while its row is in view."""
    lift = np.flatnonzero(replay.run.lifts == dig["box"])
    for stay in replay.yard.stay_of(replay.yard.stock_of[lift], scene.time_s):
        if scene.time_s < stay["end_s"] and stay["row"] == scene.row:
            place = BoxPlace(float(stay["x_m"]), float(stay["y_m"]), float(stay["z_m"]), math.pi / 2)
            draw_frame(canvas, place, int(stay["length_ft"]), canvas.theme.states[DIGGING])
