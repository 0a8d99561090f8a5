"""Draws any frame of a recording: one run, or several side by side on one clock."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from pygame import Rect, Surface

from sim.analysis.moves import box_count
from sim.file_names import files_of, without_folders
from sim.trace.run import Run
from sim.viewer.camera import Camera, Size
from sim.viewer.canvas import Canvas
from sim.viewer.options import Options
from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.panels import legend, title_line
from sim.viewer.panels.card_writer import notice
from sim.viewer.recording.cuts import Cuts
from sim.viewer.recording.filmed_run import FilmedRun
from sim.viewer.scene.badges import Badges
from sim.words import clock, counted, scenario_changes

_CAPTION, _GUTTER = 64, 4


class Film:
    """Draws the frames of a recording in which one run fills the picture."""

    def __init__(self, run: Run, cuts: Cuts, size: Size, fps: float, picture: Options) -> None:
        self.cuts, self.size = cuts, size
        self.pane = FilmedRun(run, cuts, size, fps, picture)

    def draw(self, surface: Surface, frame: int) -> list[Rect]:
        """Returns the areas that may differ from the last frame on that surface."""
        time_s, pane = self.cuts.time_s(frame), self.pane
        return pane.renderer.redraw(surface, time_s, pane.camera(frame), pane.options(frame))


class SideBySide:
    """Draws the frames of a recording of several runs, which share one title, clock, legend and caption."""

    def __init__(
        self, runs: Sequence[Run], labels: Sequence[str], cuts: Cuts, size: Size, fps: float, picture: Options
    ) -> None:
        self.cuts, self.size, self._runs = cuts, size, list(runs)
        self._picture = replace(picture, ui_scale=(ui := picture.scale_for(size)))
        self._badges, self._cards = Badges(), SurfaceCache(8 << 20)
        top = round(title_line.HEIGHT * ui) if picture.title or picture.subtitle or picture.clock else 0
        captioned = picture.caption or any(cut.shot.caption for cut in cuts.all)
        self._caption_px = round(_CAPTION * ui) if captioned else 0
        bottom = self._caption_px + (round(58 * ui) if picture.legend else 0)
        self._stage = Rect(0, top, size[0], max(1, size[1] - top - bottom))
        self._areas = _grid(self._stage, len(runs), runs[0], round(_GUTTER * ui))
        width, height = self._areas[0].size
        each = replace(
            picture,
            ui_scale=max(0.3, min(ui, width / 560, height / 420)),
            subtitle="",
            clock=False,
            legend=False,
            progress=False,
        )
        self.panes = [
            FilmedRun(run, cuts, (width, height), fps, replace(each, title=label), runs)
            for run, label in zip(runs, labels, strict=True)
        ]

    def draw(self, surface: Surface, frame: int) -> None:
        time_s, shared = self.cuts.time_s(frame), self.panes[0].options(frame)
        canvas = self.panes[0].renderer.canvas(surface, Camera(0, 0, 1, self.size), self._picture)
        surface.fill(canvas.theme.panel)
        for run, pane, area in zip(self._runs, self.panes, self._areas, strict=True):
            done = f"done at {clock(run.makespan_s)}" if time_s >= run.makespan_s and run.stall is None else ""
            options = replace(pane.options(frame), caption="", subtitle=done)
            pane.renderer.draw(surface.subsurface(area), time_s, pane.camera(frame), options)
        title_line.draw_title_line(canvas, self._picture, time_s, self._stage.top)
        self._draw_footer(canvas, shared)
        if self._picture.progress:
            legend.draw_progress(canvas, time_s / max(run.makespan_s for run in self._runs))

    def _draw_footer(self, canvas: Canvas, options: Options) -> None:
        width, middle = self.size[0] / canvas.ui - 28, self.size[0] // 2
        if self._picture.legend:
            terminal = max((run.terminal for run in self._runs), key=lambda one: len(one.quay_cranes))
            parts = legend.sections(canvas, self._badges, terminal, self._runs, options.overlays)
            key = self._cards.get(options.overlays) or self._cards.put(
                options.overlays, legend.legend_band(canvas, parts, width)
            )
            canvas.surface.blit(key, key.get_rect(midbottom=(middle, self.size[1] - round(11 * canvas.ui))))
        if text := options.caption:
            caption = self._cards.get(text) or self._cards.put(text, notice(canvas, text, 22, width))
            canvas.surface.blit(caption, caption.get_rect(midbottom=(middle, self._stage.bottom + self._caption_px)))


def _grid(stage: Rect, count: int, run: Run, gutter: int) -> list[Rect]:
    """Panes of one size, in as many columns as show the terminal largest."""
    west, seaward, east, inland = run.terminal.bounds_m

    def scale(columns: int) -> float:
        return min(
            stage.width / columns / (east - west), 0.8 * stage.height / math.ceil(count / columns) / (inland - seaward)
        )

    columns = max(range(count, 0, -1), key=scale)
    across, down = (stage.width + gutter) // columns, (stage.height + gutter) // math.ceil(count / columns)
    size = max(1, across - gutter), max(1, down - gutter)
    return [
        Rect((index % columns * across, stage.top + index // columns * down), size).clamp(stage)
        for index in range(count)
    ]


def labels_for(runs: Sequence[Run]) -> list[str]:
    """Names runs by what differs between them."""
    changes = dict(zip(runs, scenario_changes(runs, ("cargo.containers", "cargo.discharges")), strict=True))
    traits: tuple[Callable[[Run], str], ...] = (
        lambda run: run.terminal.name,
        lambda run: run.strategy,
        lambda run: run.routing,
        lambda run: run.dispatch,
        lambda run: counted(len(run.terminal.agvs), "AGV"),
        lambda run: counted(box_count(run), "box", "boxes"),
        lambda run: run.plan.solver,
        lambda run: "traffic-aware" if run.settings.traffic_aware else "plain plan",
        lambda run: "no traffic" if run.settings.no_traffic else "in traffic",
        lambda run: " ".join(run.settings.breakdown) or "no breakdown",
        lambda run: changes[run] or "as built",
        lambda run: f"variability {run.settings.variability:g}",
        lambda run: f"seed {run.settings.seed}",
    )
    telling = [trait for trait in traits if len(set(map(trait, runs))) > 1]
    shortened = without_folders(files_of(runs))
    labels = [shortened(", ".join(trait(run) for trait in telling)) for run in runs]
    if len(set(labels)) == len(labels):
        return labels
    return [f"Run {number}" + (f": {label}" if label else "") for number, label in enumerate(labels, 1)]
