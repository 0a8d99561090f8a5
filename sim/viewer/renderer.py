"""The one renderer of the window, the video and the stills."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from pygame import Rect, Surface

from agents.records import NOBODY
from layouts.terminal.parts import Point, Terminal
from sim.analysis.causes import Why, why_waiting
from sim.trace.replay import Replay
from sim.trace.run import Run
from sim.viewer.camera import Bounds, Camera, Size
from sim.viewer.canvas import Canvas, strips_of
from sim.viewer.options import Options, Subject
from sim.viewer.overview import Margins, folded, in_one_piece
from sim.viewer.paint.changes import ChangedPixels
from sim.viewer.paint.lettering import Lettering
from sim.viewer.paint.stamps import StampPrinter
from sim.viewer.panels import legend, minimap
from sim.viewer.panels.card_layout import CardLayout, Cards
from sim.viewer.scene.backdrop import Backdrop
from sim.viewer.scene.badges import Badges
from sim.viewer.scene.cargo import ship_piles
from sim.viewer.scene.contested_ground import ContestedGround
from sim.viewer.scene.covers import Covers
from sim.viewer.scene.ground import FENCE_M
from sim.viewer.scene.label_places import agv_bodies, place
from sim.viewer.scene.labels import Labels
from sim.viewer.scene.machine_stamps import MachineStamps
from sim.viewer.scene.machines import Loads, draw_machines
from sim.viewer.scene.moment import Moment, Moments, at_rest
from sim.viewer.scene.pointers import Pointers, longest_hold
from sim.viewer.scene.scenery import Scenery
from sim.viewer.scene.subjects import Subjects
from sim.viewer.scene.tracks import Tracks
from sim.viewer.scene.yard_piles import yard_piles
from sim.viewer.side import framing
from sim.viewer.side.view import SideView
from sim.viewer.theme import Theme, load_theme

PLAIN = Options()


class Drawn(NamedTuple):
    """Where a picture's cards and labels lie, in the surface's pixels."""

    cards: list[Rect]
    labels: list[Rect]
    minimap: tuple[Rect, Camera] | None  # its area, and the camera of a surface of that area

    def minimap_point(self, x_px: float, y_px: float) -> Point | None:
        """The place in metres that a pixel of the minimap shows; None for any other pixel."""
        if self.minimap and self.minimap[0].collidepoint(x_px, y_px):
            area, camera = self.minimap
            return camera.to_m(x_px - area.left, y_px - area.top)
        return None


class Renderer:
    """Draws a run, or a terminal that has no run yet. A picture depends on the time, camera and options alone.

        renderer = Renderer(run)
        surface = pygame.Surface((1920, 1080))
        renderer.draw(surface, 300, renderer.overview(surface.size))

    It needs no display. To draw in part of a surface, pass a subsurface. Renderers share nothing, so each thread
    that draws should have its own.
    """

    def __init__(self, shown: Run | Terminal, beside: Sequence[Run] = ()) -> None:
        """Heat maps share their scale with those of the runs in `beside`, so that their colours can be compared.

        A difference is from the first of those, which may be this run itself.
        """
        self._peers = list(beside)
        self.run = shown if isinstance(shown, Run) else None
        self.terminal = shown.terminal if isinstance(shown, Run) else shown
        west, seaward, east, inland = self.terminal.bounds_m
        self.bounds_m: Bounds = (west, seaward, east, inland + FENCE_M)
        self._yard = yard_piles(self.terminal, self.replay if self.run else None)
        self._holds = ship_piles(self.terminal, self.run)
        self._covers = Covers(self.terminal, self.run, self._holds)
        self._printer, self._lettering, self._badges = StampPrinter(), Lettering(), Badges()
        self._labels = Labels(self.terminal, self.run, self._badges)
        self._cards = Cards(self.terminal, self.run, self._badges)
        self._looks: dict[Theme, tuple[MachineStamps, Backdrop, Loads]] = {}
        self._minimap: tuple[object, minimap.Minimap] | None = None
        self._redrawn: tuple[Options, Camera, ChangedPixels] | None = None
        self._last_moment: tuple[float, Moment] | None = None

    def draw(
        self, surface: Surface, time_s: float, camera: Camera, options: Options = PLAIN, in_motion: bool = False
    ) -> Drawn:
        """Covers all of a 32-bit surface. A time outside the run shows its start or its end.

        `in_motion` promises that another picture follows at once. The scenery of a zoom may then be a little soft.
        """
        self._redrawn = None
        return self._draw(self.canvas(surface, camera, options), time_s, camera, options, in_motion)

    def redraw(self, surface: Surface, time_s: float, camera: Camera, options: Options = PLAIN) -> list[Rect]:
        """Gives the same picture as `draw` with less work, and returns the areas that may differ from the last call's.

        Nothing else may have been drawn on the surface meanwhile.
        """
        if not self._redrawn or self._redrawn[:2] != (options, camera) or self._redrawn[2].surface is not surface:
            self._redrawn = options, camera, ChangedPixels(surface)
        changes = self._redrawn[2]
        self._draw(replace(self.canvas(surface, camera, options), changes=changes), time_s, camera, options, False)
        return changes.end_frame()

    def _draw(self, canvas: Canvas, time_s: float, camera: Camera, options: Options, in_motion: bool) -> Drawn:
        if options.side is None or not self.run:
            return self._draw_from_above(canvas, time_s, options, in_motion)
        above, side = self.areas(canvas.surface.size, options)
        if options.side_alone:
            side = framing.draw_surround(canvas, self._cards, self.run, time_s, options)
            drawn = Drawn([], [], None)
        else:
            top_view = canvas.part(above, camera.resized(above.size))
            drawn = self._draw_from_above(top_view, time_s, replace(options, progress=False), in_motion)
            framing.draw_divide(canvas, above, side)
        words = self._side.draw(canvas.part(side), time_s, options.side, options.selection, options.labels).labels
        if options.progress:
            legend.draw_progress(canvas, min(time_s / self.run.makespan_s, 1) if self.run.makespan_s else 1)
        if options.side_alone and options.results > 0:
            self._cards.draw_results(canvas, options.results, CardLayout(canvas).width)
        return drawn._replace(labels=[*drawn.labels, *(area.move(side.topleft) for area in words)])

    def areas(self, size: Size, options: Options) -> tuple[Rect, Rect]:
        """The parts of a picture that the top view and the side view take. One that is not shown has no size."""
        whole, nothing = Rect((0, 0), size), Rect(0, 0, 0, 0)
        if options.side is None or not self.run:
            return whole, nothing
        if options.side_alone:
            return nothing, whole
        return framing.share(size, options.scale_for(size), self._side.profile, self.bounds_m)

    def _draw_from_above(self, canvas: Canvas, time_s: float, options: Options, in_motion: bool) -> Drawn:
        moment = self._moment(time_s)
        why = self._why(canvas, moment, options) if self.run and "why" in options.overlays else None
        layout, small_map = self._board(canvas, moment, options, why)
        words: list[Rect] = []
        for top, strip in strips_of(canvas):
            self._look(canvas.theme)[1].draw(strip, moment.time_s, options.underlay, top, may_stretch=in_motion)
            named = self._draw_scene(strip, moment, options, why)
            if options.labels:
                words += _moved(self._draw_labels(strip, moment, options, named, why, _moved(layout.taken, -top)), top)
        layout.draw(canvas)
        if options.progress and self.run:
            legend.draw_progress(canvas, moment.time_s / self.run.makespan_s if self.run.makespan_s else 1)
        if options.results > 0:
            self._cards.draw_results(canvas, options.results, layout.width)
        return Drawn(layout.taken, words, small_map)

    def _draw_scene(self, canvas: Canvas, moment: Moment, options: Options, why: Why | None) -> list[Subject]:
        """Draws all that moves, and returns what must be named at any zoom."""
        stamps, _, loads = self._look(canvas.theme)
        if self.run:
            self._tracks.draw(canvas, moment, options)
            if options.selection:
                self._tracks.draw_route_of(canvas, moment, self._subjects.handler(options.selection, moment))
        if why:
            self._grounds.draw(canvas, why, moment.time_s)
        draw_machines(canvas, stamps, moment if options.agvs else replace(moment, agvs=[]), loads)
        return self._pointers.draw(canvas, moment, options.selection, why) if self.run else []

    def _draw_labels(
        self, canvas: Canvas, moment: Moment, options: Options, named: list[Subject], why: Why | None, cards: list[Rect]
    ) -> list[Rect]:
        shown = moment if options.agvs else replace(moment, agvs=[])
        names = self._pointers.names(canvas, moment, named) if named else []
        bodies = agv_bodies(canvas, shown, self.terminal.vehicle.length_m)
        if why:
            names += self._grounds.names(canvas, why)
            bodies += self._grounds.areas(canvas, why)
        placed = place([*names, *self._labels.wanted(canvas, shown, named)], cards, bodies)
        canvas.pictures(placed)
        return [area for _, area in placed]

    def overview(self, size: Size, options: Options = PLAIN, bounds_m: Bounds | None = None) -> Camera:
        """The closest view of all the quay, or of `bounds_m`, that the options' cards leave clear."""
        bounds_m, options = bounds_m or self.bounds_m, replace(options, ui_scale=(ui := options.scale_for(size)))
        size = above.size if (above := self.areas(size, options)[0]) else size
        canvas = self.canvas(Surface(size, 0, 32), Camera.fit(bounds_m, size), options)

        def margins(layout: CardLayout) -> Margins:
            self._cards.pin_lasting(layout, canvas, 0, options, None)
            return Margins.of(size, layout.taken, self._caption(layout, canvas, options.caption, 26, "midbottom"))

        layout = CardLayout(canvas)
        camera = in_one_piece(self.terminal, bounds_m, size, ui, margins(layout), layout.narrow)
        return folded(self.terminal, bounds_m, camera, ui, margins(CardLayout(canvas, banded=True)))

    def has_spare_width(self, size: Size, options: Options) -> bool:
        """Whether the overview would leave half of the picture's width empty, which is room for a side view."""
        camera, (west, _, east, _) = self.overview(size, replace(options, side=None)), self.bounds_m
        return size[0] > 1.4 * size[1] and not camera.strips and (east - west) * camera.px_per_m < 0.52 * size[0]

    def pick(self, time_s: float, camera: Camera, at_px: Point) -> Subject | None:
        """The machine, or the box at rest, under a pixel. A quay crane's frame gives its main trolley."""
        return self._subjects.pick(self._moment(time_s), camera.unfolded_at(at_px[1]), at_px) if self.run else None

    def locate(self, subject: Subject, time_s: float) -> Point:
        """Where a machine or a box is, in metres."""
        return self._subjects.covered_area(subject, self._moment(time_s))[:2]

    def follow(self, camera: Camera, subject: Subject, time_s: float) -> Camera:
        """The camera with a machine or a box in its middle."""
        return camera.centred_on(*self.locate(subject, time_s))

    def find(self, name: str) -> Subject:
        """The machine or box of that name, in any letter case; an InputError if there is none."""
        return self._subjects.find(name)

    def canvas(self, surface: Surface, camera: Camera, options: Options) -> Canvas:
        """For drawing more on a picture, in metres and in its theme."""
        theme, ui = load_theme(options.theme), options.scale_for(surface.size)
        return Canvas(surface, camera.resized(surface.size), theme, ui, self._printer, self._lettering)

    @cached_property
    def replay(self) -> Replay:
        assert self.run, "A bare terminal has nothing to replay."
        return Replay(self.run)

    def _why(self, canvas: Canvas, moment: Moment, options: Options) -> Why | None:
        if options.selection is None:
            return longest_hold(self.replay, moment, canvas)
        unit = self._subjects.handler(options.selection, moment)
        return None if unit == NOBODY else why_waiting(self.replay, unit, moment.time_s)

    def _board(
        self, canvas: Canvas, moment: Moment, options: Options, why: Why | None
    ) -> tuple[CardLayout, tuple[Rect, Camera] | None]:
        layout, scenery, small_map = CardLayout(canvas), self._look(canvas.theme)[1].scenery, None
        self._cards.pin_lasting(layout, canvas, moment.time_s, options, scenery.heat_layer(options.underlay))
        self._caption(layout, canvas, options.caption, 26, "midbottom")
        if options.scale_bar:
            layout.pin(self._cards.scale_bar(canvas), "bottomleft")
        if options.minimap and not canvas.camera.strips and minimap.is_needed(canvas.camera, self.bounds_m):
            suits = (canvas.ui, canvas.theme, layout.frame.size)
            if self._minimap is None or self._minimap[0] != suits:
                self._minimap = suits, minimap.Minimap(canvas, scenery, self.bounds_m, layout.frame.width * 0.4)
            if area := layout.pin(self._minimap[1].draw(canvas, moment), "bottomright"):
                small_map = area, self._minimap[1].camera
        self._caption(layout, canvas, why.sentence if why else "", 20, "midtop")
        return layout, small_map

    def _caption(self, layout: CardLayout, canvas: Canvas, text: str, size: float, anchor: str) -> Rect | None:
        within = layout.width if layout.narrow else layout.width - 720
        return layout.pin(self._cards.notice(canvas, text, size, within), anchor) if text else None

    def _moment(self, time_s: float) -> Moment:
        if self._last_moment is None or self._last_moment[0] != time_s:
            self._last_moment = time_s, self._moments.at(time_s) if self.run else at_rest(self.terminal)
        return self._last_moment[1]

    def _look(self, theme: Theme) -> tuple[MachineStamps, Backdrop, Loads]:
        if theme not in self._looks:
            stamps = MachineStamps(self.terminal, theme)
            self._looks[theme] = (
                stamps,
                Backdrop(Scenery(self.terminal, self.run, self._yard, self._holds, self._covers, stamps, self._peers)),
                Loads(self.replay if self.run else None, theme),
            )
        return self._looks[theme]

    @cached_property
    def _moments(self) -> Moments:
        return Moments(self.replay)

    @cached_property
    def _subjects(self) -> Subjects:
        return Subjects(self.replay)

    @cached_property
    def _pointers(self) -> Pointers:
        return Pointers(self.replay.run, self._subjects, self._badges)

    @cached_property
    def _grounds(self) -> ContestedGround:
        return ContestedGround(self.replay, self._badges)

    @cached_property
    def _tracks(self) -> Tracks:
        return Tracks(self.replay)

    @cached_property
    def _side(self) -> SideView:
        return SideView(self.replay)


def _moved(areas: list[Rect], down_px: int) -> list[Rect]:
    return [area.move(0, down_px) for area in areas] if down_px else areas
