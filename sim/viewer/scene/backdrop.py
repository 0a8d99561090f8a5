"""Keeps the picture of the scenery from frame to frame, and paints it again only where it has changed."""

from dataclasses import dataclass

from pygame import Rect, Surface, surfarray, transform

from sim.viewer.camera import Camera
from sim.viewer.canvas import Canvas
from sim.viewer.options import Underlay
from sim.viewer.scene.scenery import Scenery

_MOST_KEPT = 5

_STRETCH, _MOST_STRETCHES = 1.35, 10
"""In a zoom, one painting serves until the scale has changed by this factor, and for this many frames at most."""


@dataclass(slots=True)
class _Kept:
    """A picture of the scenery, and what it shows."""

    picture: Surface
    view: object = None
    counts: tuple[int, int] = (0, 0)  # of the changes to the piles
    camera: Camera | None = None  # of the last frame, which may not have been kept


@dataclass(slots=True)
class _Stretched:
    """A picture of the scenery that serves the frames of a zoom."""

    picture: Surface
    camera: Camera
    look: object
    uses: int = 0

    def part_seen_by(self, camera: Camera) -> Rect | None:
        """None unless it has all that the camera sees, and sharply enough."""
        west, seaward, east, inland = camera.bounds_m
        left, top, right, bottom = map(round, (*self.camera.to_px(west, inland), *self.camera.to_px(east, seaward)))
        part = Rect(left, top, right - left, bottom - top)
        is_sharp = camera.px_per_m <= 1.01 * _STRETCH * self.camera.px_per_m
        return part if part and is_sharp and self.picture.get_rect().contains(part) else None


class Backdrop:
    """Covers a surface with the scenery, at as little cost as the last frames allow."""

    def __init__(self, scenery: Scenery) -> None:
        self.scenery = scenery
        self._kept: dict[int, _Kept] = {}
        self._stretched: _Stretched | None = None
        self._scratch = Surface((0, 0), 0, 32)

    def draw(self, canvas: Canvas, time_s: float, underlay: Underlay, strip: int, may_stretch: bool) -> None:
        """Each `strip` of a picture is kept by itself. With `may_stretch`, a zoom's scenery need not be exact."""
        scenery, camera, whole = self.scenery, canvas.camera, canvas.surface.get_rect()
        if strip not in self._kept:
            if len(self._kept) >= _MOST_KEPT:
                self._kept.clear()
            self._kept[strip] = _Kept(Surface((0, 0), 0, 32))
        kept, view = self._kept[strip], (camera, canvas.ui, underlay, scenery.hatches_at(time_s))
        before, kept.camera = kept.camera, camera
        is_plain = canvas.surface.get_masks() == kept.picture.get_masks()
        if view != kept.view and camera != before and is_plain:
            # A camera that has moved will most likely move again, so a copy would be wasted.
            if may_stretch and before and before.size == camera.size and before.px_per_m != camera.px_per_m:
                self._stretch(canvas, time_s, underlay, is_closing_in=camera.px_per_m > before.px_per_m)
            else:
                scenery.paint(canvas.on(canvas.surface), time_s, underlay)
            if canvas.changes:
                canvas.changes.note_scenery(canvas.surface, whole)
            return
        counts, renewed, self._stretched = scenery.changes_by(time_s), Rect(), None
        if view != kept.view:
            if kept.picture.size != camera.size:
                kept.picture = Surface(camera.size, 0, 32)
            scenery.paint(canvas.on(kept.picture), time_s, underlay)
            renewed = whole
        elif counts != kept.counts and (renewed := scenery.changed_area(camera, kept.counts, counts)):
            self._mend(canvas, kept.picture, time_s, underlay, renewed)
        kept.view, kept.counts = view, counts
        if canvas.changes:
            canvas.changes.note_scenery(canvas.surface, renewed if camera == before else whole)
        if canvas.changes and camera == before and is_plain:
            _copy(kept.picture, canvas.surface, [*canvas.changes.spoilt(canvas.surface), renewed])
        else:
            canvas.surface.blit(kept.picture, (0, 0))

    def _mend(self, canvas: Canvas, picture: Surface, time_s: float, underlay: Underlay, area: Rect) -> None:
        """Paints on a scratch pad, since lines that are clipped would be drawn a little differently."""
        if self._scratch.width < picture.width or self._scratch.height < picture.height:
            self._scratch = Surface(picture.size, 0, 32)
        scratch = self._scratch.subsurface(picture.get_rect())
        self.scenery.paint(canvas.on(scratch), time_s, underlay, area)
        picture.blit(scratch, area, area)

    def _stretch(self, canvas: Canvas, time_s: float, underlay: Underlay, is_closing_in: bool) -> None:
        camera, look, last = canvas.camera, (canvas.ui, underlay), self._stretched
        part = last.part_seen_by(camera) if last and last.look == look and last.uses < _MOST_STRETCHES else None
        if not (last and part):
            # On the way out, the frames to come see more. It is painted at their scale, which costs no more pixels.
            ahead = Camera(camera.x_m, camera.y_m, camera.px_per_m / (1 if is_closing_in else _STRETCH), camera.size)
            last = self._stretched = _Stretched(Surface(camera.size, 0, 32), ahead, look)
            self.scenery.paint(canvas.on(last.picture, ahead), time_s, underlay)
            part = last.part_seen_by(camera) or last.picture.get_rect()
        last.uses += 1
        transform.smoothscale(last.picture.subsurface(part), camera.size, canvas.surface)


def _copy(source: Surface, target: Surface, areas: list[Rect]) -> None:
    """SDL's own copy bypasses the processor's cache, and these pixels are about to be drawn on."""
    old, new = surfarray.pixels2d(source).T, surfarray.pixels2d(target).T
    for left, top, width, height in areas:
        new[top : top + height, left : left + width] = old[top : top + height, left : left + width]
