"""Draws a crane's side view into any surface."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from pygame import Rect, Surface

from agents.records import Holder
from layouts.terminal.parts import SHIP_BAY_PITCH_M
from sim.trace.replay import BoxPlace, Replay
from sim.viewer.canvas import Canvas
from sim.viewer.options import Subject
from sim.viewer.side import machines, scenery
from sim.viewer.side.captions import Captions
from sim.viewer.side.cargo import BayCut, BlockCut
from sim.viewer.side.focus import SideFocus
from sim.viewer.side.heading import draw_heading
from sim.viewer.side.profile import ARMG_HALF_M, Profile
from sim.viewer.side.scene import SideScene, scene_at
from sim.viewer.side.strips import GroundStrip, Strips, fold, text_scale
from sim.viewer.side.yard_work import draw_yard_work

_LEAST_PX_PER_M = 0.5
"""At a smaller scale nothing could be made out, and only the heading is drawn."""

_AHEAD_M = ARMG_HALF_M + 12
"""The yard's strip moves along a deep block, so as to show this much beyond the ARMG."""


class SideDrawn(NamedTuple):
    """Where a side view's strips and labels lie, in its surface's pixels, and which block it shows."""

    strips: Strips
    labels: list[Rect]
    block: int


class SideView:
    """A drawing to scale of one quay crane, its bay, its AGVs and one block. It depends on its arguments alone.

    What stands still is kept between frames: the scenery, the bay until a box comes or goes, and likewise the block.
    """

    def __init__(self, replay: Replay) -> None:
        self._replay, self._run = replay, replay.run
        self.profile = Profile.of(self._run.terminal)
        self._focus, self._captions = SideFocus(replay), Captions(self._run, self.profile)
        self._bay = cache(lambda bay: BayCut(replay.run, bay))
        self._block = cache(lambda block: BlockCut(replay, block))
        self._progress = lru_cache(1)(lambda bay, aboard: self._bay(bay).progress(aboard))
        self._kept: dict[str, tuple[object, Surface]] = {}

    def draw(
        self, canvas: Canvas, time_s: float, crane: int, selection: Subject | None = None, labels: bool = True
    ) -> SideDrawn:
        """Covers all of the canvas's surface. The canvas's camera is not used."""
        size, run = canvas.surface.size, self._run
        canvas = replace(canvas, ui=text_scale(size, canvas.ui))
        scene, strips = (
            scene_at(self._replay, self._focus, time_s, crane, selection),
            fold(self.profile, size, canvas.ui),
        )
        whole = canvas.surface.get_rect()
        if strips.quay.px_per_m < _LEAST_PX_PER_M or not all(whole.contains(strip.area) for strip in strips.all):
            canvas.surface.fill(canvas.theme.panel)
            return SideDrawn(strips, [], scene.block)
        canvas.pictures([(self._with_bay(canvas, strips, scene), (0, 0))])
        strips = strips._replace(yard=self._draw_yard(canvas, strips.yard, scene))
        for strip in strips.all[:-1]:
            machines.draw_agvs(_on(canvas, strip), run, scene, scene.agvs)
        machines.draw_trolleys(_on(canvas, strips.quay), run, self.profile, scene)
        if selection and (framed := self._framed(scene, selection)):
            for strip in strips.all:
                machines.draw_frame(_on(canvas, strip), *framed, canvas.theme.accent)
        progress = self._progress(scene.bay, self._bay(scene.bay).aboard(scene.holders))
        return SideDrawn(strips, self._captions.draw(canvas, strips, scene, progress) if labels else [], scene.block)

    def _framed(self, scene: SideScene, selection: Subject) -> tuple[BoxPlace, int] | None:
        """The place and the length of a selected box, if it is in view. One in the yard has brought its row there."""
        if selection.kind == "unit":
            return None
        if selection.kind == "stock":
            length_ft = self._replay.yard.stock.boxes["length_ft"][selection.index]
            return self._replay.stock_place(selection.index, scene.time_s), int(length_ft)
        holder, row = scene.holders[selection.index], self._run.boxes[selection.index]
        if holder == Holder.SHIP:
            is_shown = abs(row["ship_x_m"] - scene.bay.x_m) < SHIP_BAY_PITCH_M / 2
        elif holder in (Holder.AGV, Holder.PORTAL, Holder.PLATFORM, Holder.MAIN):
            is_shown = row["quay_crane"] == scene.crane
        else:
            is_shown = holder in (Holder.STACK, Holder.ARMG, Holder.RACK)
        return (scene.places[selection.index], int(row["length_ft"])) if is_shown else None

    def _scenery(self, canvas: Canvas, strips: Strips, scene: SideScene) -> Surface:
        terminal = self._run.terminal
        shows = (canvas.surface.size, canvas.ui, canvas.theme, scene.crane, scene.bay.ship)
        if not self._has("scenery", shows):
            canvas = canvas.on(self._keep("scenery", shows, Surface(canvas.surface.size, 0, 32)))
            canvas.surface.fill(canvas.theme.panel)
            draw_heading(canvas, self._run, scene.crane, strips.quay.px_per_m)
            for strip in strips.all[:-1]:
                scenery.draw_ground(_on(canvas, strip), terminal)
            scenery.draw_hull(_on(canvas, strips.quay), terminal.ships[scene.bay.ship])
            scenery.draw_crane(_on(canvas, strips.quay), terminal, self.profile, scene.crane)
        return self._kept["scenery"][1]

    def _with_bay(self, canvas: Canvas, strips: Strips, scene: SideScene) -> Surface:
        bare, bay, holders = self._scenery(canvas, strips, scene), self._bay(scene.bay), scene.holders
        shows = (self._kept["scenery"][0], scene.bay, bay.aboard(holders))
        if not self._has("bay", shows):
            bay.draw(_on(canvas.on(self._keep("bay", shows, bare.copy())), strips.quay), holders)
        return self._kept["bay"][1]

    def _draw_yard(self, canvas: Canvas, strip: GroundStrip, scene: SideScene) -> GroundStrip:
        """Returns the strip as it was drawn, moved along the block by a whole number of pixels."""
        block, scale = self._block(scene.block), strip.px_per_m
        beyond_m = min(scene.armg.y_m + _AHEAD_M, self.profile.end_m + _AHEAD_M / 2) - strip.to_m
        moved_px = max(0, round(beyond_m * scale))
        # The stacks are kept for two widths of the strip, since a whole deep block would be a huge picture.
        first_px = moved_px - moved_px % strip.area.width
        shows = (strip, first_px, canvas.theme, scene.block, scene.row, block.changes_by(scene.time_s))
        if not self._has("yard", shows):
            is_deep = self.profile.end_m + _AHEAD_M / 2 > strip.to_m
            area = Rect(0, 0, strip.area.width * (1 + is_deep), strip.area.height)
            wide = strip._replace(area=area, from_m=strip.from_m + first_px / scale)
            stacks = _on(canvas.on(self._keep("yard", shows, Surface(area.size, 0, 32))), wide)
            scenery.draw_ground(stacks, self._run.terminal)
            block.draw(stacks, scene.time_s, scene.row)
        canvas.surface.blit(self._kept["yard"][1], strip.area, Rect((moved_px - first_px, 0), strip.area.size))
        canvas.note((self._kept["yard"][1], moved_px), strip.area)
        strip = strip._replace(from_m=strip.from_m + moved_px / scale)
        draw_yard_work(_on(canvas, strip), self._replay, scene)
        return strip

    def _has(self, layer: str, shows: object) -> bool:
        return layer in self._kept and self._kept[layer][0] == shows

    def _keep(self, layer: str, shows: object, surface: Surface) -> Surface:
        self._kept[layer] = shows, surface
        return surface


def _on(canvas: Canvas, strip: GroundStrip) -> Canvas:
    return canvas.part(strip.area, strip.camera)
