"""Decides which cards a picture has and where each lies. A card that finds no room is left out."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property, partial

from pygame import Rect, Surface

from layouts.terminal.parts import Terminal
from sim.analysis.measures import LiveMeasures, Measures, measure
from sim.trace.run import Run
from sim.viewer.canvas import Canvas
from sim.viewer.options import Options
from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.panels import legend
from sim.viewer.panels.card_writer import LooseCard, notice
from sim.viewer.panels.status import Status, Tallies, live_rows, results_card, status_band, status_card
from sim.viewer.scene.badges import Badges
from sim.viewer.scene.heat_layer import HeatLayer
from sim.words import clock

MARGIN = 28
NARROW = 1150
"""A picture narrower than this, in pixels at a scale of 1, has its cards above and below the terminal."""


class CardLayout:
    """Places the cards of one picture.

    Each goes against an edge or a corner, and slides clear of those already there.
    """

    def __init__(self, canvas: Canvas, banded: bool = False) -> None:
        width, height = canvas.surface.size
        self.narrow = banded or bool(canvas.camera.strips) or width < max(NARROW * canvas.ui, 1.1 * height)
        self._gap = round((MARGIN / 2 if self.narrow else MARGIN) * canvas.ui)
        self.frame = canvas.surface.get_rect().inflate(-2 * self._gap, -2 * self._gap)
        self.width = self.frame.width / canvas.ui
        self._cards: list[tuple[Surface, Rect]] = []
        self._pieces: list[tuple[Surface, tuple[int, int]]] = []

    @property
    def taken(self) -> list[Rect]:
        return [area for _, area in self._cards]

    def pin(self, card: Surface, anchor: str) -> Rect | None:
        """Places a card at `anchor`, such as "topleft" or "midbottom". Returns its area, or None if it has no room."""
        area, taken = card.get_rect(**{anchor: getattr(self.frame, anchor)}), self.taken
        while (hit := area.collidelist(taken)) >= 0:
            if "top" in anchor:
                area.top = taken[hit].bottom + self._gap // 2
            else:
                area.bottom = taken[hit].top - self._gap // 2
        if not self.frame.inflate(2, 2).contains(area):
            return None
        self._cards.append((card, area))
        return area

    def pin_loose(self, card: LooseCard, anchor: str) -> None:
        if area := self.pin(card.plate, anchor):
            self._pieces += [(piece, (area.x + left, area.y + top)) for piece, (left, top) in card.pieces]

    def draw(self, canvas: Canvas) -> None:
        canvas.pictures([*self._cards, *self._pieces])


class Cards:
    """Draws a run's cards, and keeps each one until its content changes."""

    def __init__(self, terminal: Terminal, run: Run | None, badges: Badges) -> None:
        self._terminal, self._run, self._badges = terminal, run, badges
        self._made = SurfaceCache(8 << 20)
        self._last_status: tuple[object, LooseCard] | None = None

    def pin_lasting(
        self, layout: CardLayout, canvas: Canvas, time_s: float, options: Options, heat: HeatLayer | None
    ) -> None:
        """Places the cards that stay in every frame. An overview keeps the terminal clear of these."""
        width = layout.width
        if any(status := self._status(time_s, options)):
            says = (status, layout.narrow, width, canvas.ui, canvas.theme)
            if self._last_status is None or self._last_status[0] != says:
                made = status_band(canvas, status, width) if layout.narrow else status_card(canvas, status)
                self._last_status = says, made
            layout.pin_loose(self._last_status[1], "topleft")
        if options.legend:
            runs = [self._run] if self._run else []

            def parts() -> Iterator[legend.LegendGroup]:
                return legend.sections(canvas, self._badges, self._terminal, runs, options.overlays)

            if layout.narrow:
                band = self._card(canvas, (options.overlays, width), lambda: legend.legend_band(canvas, parts(), width))
                layout.pin(band, "midbottom")
            else:
                layout.pin(
                    self._card(canvas, options.overlays, lambda: legend.legend_card(canvas, parts())), "topright"
                )
        for shown in heat.maps if heat else ():
            scale = self._card(canvas, shown, partial(legend.heat_scale, canvas, shown))
            layout.pin(scale, "bottomright" if layout.narrow else "topright")

    def notice(self, canvas: Canvas, text: str, size: float, within: float) -> Surface:
        return self._card(canvas, (text, size, within), lambda: notice(canvas, text, size, within))

    def scale_bar(self, canvas: Canvas) -> Surface:
        return self._card(canvas, canvas.camera.unfolded_at(0).px_per_m, partial(legend.scale_bar, canvas))

    def draw_results(self, canvas: Canvas, opacity: float, within: float) -> None:
        if run := self._run:
            make = partial(results_card, canvas, self._measures, run.stall is not None, within)
            results = self._card(canvas, ("results", within), make).copy()
            results.set_alpha(round(255 * min(opacity, 1)))
            canvas.pictures([(results, results.get_rect(center=canvas.surface.get_rect().center))])

    def _status(self, time_s: float, options: Options) -> Status:
        run = self._run
        live = self._live.at(time_s) if run and options.measures else None
        return Status(
            options.title,
            options.subtitle,
            clock(time_s) if run and options.clock else "",
            f"of {clock(run.makespan_s)}" if run and options.clock else "",
            self._tallies.of(live) if live else (),
            live_rows(live) if live else (),
        )

    def _card(self, canvas: Canvas, says: Hashable, make: Callable[[], Surface]) -> Surface:
        key = (says, canvas.ui, canvas.theme)
        return self._made.get(key) or self._made.put(key, make())

    @cached_property
    def _live(self) -> LiveMeasures:
        assert self._run
        return LiveMeasures(self._run)

    @cached_property
    def _tallies(self) -> Tallies:
        assert self._run
        return Tallies(self._run)

    @cached_property
    def _measures(self) -> Measures:
        assert self._run
        return measure(self._run)
