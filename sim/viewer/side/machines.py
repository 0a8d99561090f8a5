"""Draws what moves in the side view: the trolleys, the AGVs, and the boxes and covers that they handle."""

import math

from agents.records import Holder
from layouts.cargo.moves import Move
from layouts.terminal.parts import AGV_DECK_M, BOX_HEIGHT_M, BOX_LENGTH_M, BOX_WIDTH_M, SHIP_BAY_PITCH_M
from sim.trace.replay import BoxPlace
from sim.trace.run import Run
from sim.viewer.canvas import Canvas
from sim.viewer.paint.lines import Paths
from sim.viewer.side import figures
from sim.viewer.side.cargo import look_of
from sim.viewer.side.profile import Profile
from sim.viewer.side.scene import SideScene
from sim.viewer.side.scenery import sky
from sim.viewer.theme import Colour, mix

COVER_WIDTH_M = 12.0
"""Of one panel. A bay's panels are moved as one pile."""

_NEAR_M = 12.0
FADED = 0.62
"""How much of its colour a thing loses behind another."""


def covers_on_quay(scene: SideScene) -> list[int]:
    """Those that lie opposite the bay in view."""
    lying = (box for (holder, _), boxes in scene.held.items() if holder == Holder.QUAY for box in boxes)
    return [box for box in lying if abs(scene.places[box].x_m - scene.bay.x_m) < SHIP_BAY_PITCH_M / 2]


def draw_trolleys(canvas: Canvas, run: Run, profile: Profile, scene: SideScene) -> None:
    for box in covers_on_quay(scene) + scene.held[Holder.PLATFORM, scene.crane]:
        _draw_end_on(canvas, run, scene, box)
    trolleys = ((scene.portal, Holder.PORTAL, profile.portal_m), (scene.main, Holder.MAIN, profile.boom_m))
    for (unit, y_m, z_m), holder, rail_m in trolleys:
        for box in scene.held[holder, scene.crane]:
            _draw_end_on(canvas, run, scene, box)
            if int(run.boxes["move"][box]) == Move.HATCH:
                slings = [
                    [(y_m + side, z_m + BOX_HEIGHT_M), (y_m + 4 * side, z_m + figures.COVER_M)] for side in (-1, 1)
                ]
                canvas.lines(Paths.through(slings), [canvas.theme.steel] * 2, max(1, 0.12 * canvas.camera.px_per_m))
        figures.draw_hoist(canvas, y_m, z_m, rail_m, BOX_WIDTH_M, scene.states[unit])


def draw_agvs(canvas: Canvas, run: Run, scene: SideScene, agvs: list[int]) -> None:
    """The first is drawn in front. One that is behind another is pale, as is one in a work lane far from the crane."""
    theme, vehicle, poses, places = canvas.theme, run.terminal.vehicle, scene.poses, scene.places
    work_lanes_end_m = run.terminal.lanes_of("work")[-1].y_m + run.terminal.lane_pitch_m / 2
    places_m = poses.y_m[agvs].tolist()
    for turn, agv in reversed(list(enumerate(agvs))):
        y_m = places_m[turn]
        if not canvas.camera.sees(y_m, canvas.camera.y_m, vehicle.length_m):
            continue
        is_behind = any(abs(y_m - other_m) < vehicle.width_m for other_m in places_m[:turn])
        is_far = y_m < work_lanes_end_m and abs(poses.x_m[agv] - scene.crane_x_m) > _NEAR_M
        fade, along = FADED * bool(is_far or is_behind), round(abs(math.sin(poses.heading_rad[agv])), 2)
        across = math.sqrt(1 - along * along)
        body, tyre = (
            mix(one, sky(theme), fade) for one in (figures.state_colour(theme, scene.states[agv]), theme.rail)
        )
        width_m = round(along * vehicle.length_m + across * vehicle.width_m, 1)
        canvas.stamp(figures.agv(body, tyre, width_m, along, vehicle.length_m), y_m, 0)
        boxes = scene.held[Holder.AGV, agv]
        racked = [box for box in scene.held[Holder.RACK, scene.block] if run.boxes["agv"][box] == agv]
        if (top_m := max((places[box].z_m for box in boxes + racked), default=0)) > AGV_DECK_M:
            figures.draw_lifting_deck(canvas, y_m, top_m, along * BOX_LENGTH_M[40] + across * BOX_WIDTH_M, body)
        for box in sorted(boxes, key=lambda box: places[box].x_m):
            look = look_of(run, theme, box)
            look = look._replace(colour=mix(look.colour, sky(theme), fade), pair=len(boxes) > 1 and along < 0.1)
            width_m = along * BOX_LENGTH_M[run.boxes["length_ft"][box]] + across * BOX_WIDTH_M
            figures.draw_box(canvas, places[box].y_m, places[box].z_m, look, width_m)


def draw_frame(canvas: Canvas, place: BoxPlace, length_ft: int, colour: Colour) -> None:
    """A frame round a box."""
    (_, y_m, z_m, heading), thick_m = place, max(0.2, 2 * canvas.ui / canvas.camera.px_per_m)
    along, across = abs(math.sin(heading)), abs(math.cos(heading))
    half_m = (along * BOX_LENGTH_M[length_ft] + across * BOX_WIDTH_M) / 2 + 0.25
    left, low, right, high = y_m - half_m, z_m - 0.25, y_m + half_m, z_m + BOX_HEIGHT_M + 0.25
    for edge in (
        (left - thick_m, low - thick_m, left, high + thick_m),
        (right, low - thick_m, right + thick_m, high + thick_m),
        (left, low - thick_m, right, low),
        (left, high, right, high + thick_m),
    ):
        canvas.rectangle(edge, colour)


def _draw_end_on(canvas: Canvas, run: Run, scene: SideScene, box: int) -> None:
    _, y_m, z_m, _ = scene.places[box]
    if int(run.boxes["move"][box]) == Move.HATCH:
        figures.draw_covers(canvas, y_m - COVER_WIDTH_M / 2, y_m + COVER_WIDTH_M / 2, z_m)
    else:
        figures.draw_box(canvas, y_m, z_m, look_of(run, canvas.theme, box))
