"""The line above the side view: its crane's name, the key to its boxes, and its scale."""

import math
from collections.abc import Iterator

from pygame import Surface

from layouts.cargo.moves import Move
from layouts.terminal.parts import BOX_HEIGHT_M
from sim.trace.run import Run
from sim.viewer.camera import Camera
from sim.viewer.canvas import Canvas
from sim.viewer.paint.shapes import rectangle
from sim.viewer.side.cargo import quiet_look
from sim.viewer.side.figures import BoxLook, draw_box, draw_covers, draw_free_cell
from sim.viewer.side.strips import HEADING

_SAMPLE = 18


def draw_heading(canvas: Canvas, run: Run, crane: int, px_per_m: float) -> None:
    """Entries of the key that find no room are left out, from the last."""
    theme, ui, surface = canvas.theme, canvas.ui, canvas.surface
    middle, edge = round(HEADING * ui / 2), round(14 * ui)
    margin = edge * (2 if surface.width > 1200 * ui else 1)  # In a wide picture it lines up with the title above.
    title = canvas.lettering.line(
        f"{run.terminal.quay_cranes[crane].name} from the side", 19 * ui, theme.text, True, surface.width - 2 * edge
    )
    left = surface.blit(title, title.get_rect(midleft=(margin, middle))).right + 2 * edge
    entries = [_scale_bar(canvas, px_per_m), *_key(canvas, run, crane)]
    shown, room = [], surface.width - left - margin + edge
    for sample, text in entries:
        words = canvas.lettering.line(text, 14 * ui, theme.faint_text)
        if (room := room - sample.width - words.width - edge * 3 // 2) >= 0:
            shown.append((sample, words))
    right = surface.width - margin
    for sample, words in [*shown[:1], *shown[:0:-1]]:
        right = surface.blit(words, words.get_rect(midright=(right, middle))).left - edge // 2 + 2
        right = surface.blit(sample, sample.get_rect(midright=(right, middle))).left - edge - 2


def _key(canvas: Canvas, run: Run, crane: int) -> Iterator[tuple[Surface, str]]:
    theme, own, moves = canvas.theme, canvas.theme.crane(crane), run.boxes["move"]
    for is_needed, look, text in (
        (Move.LOAD in moves, BoxLook(own), "Load"),
        (Move.DISCHARGE in moves, BoxLook(own, discharge=True), "Discharge"),
        (20 in run.boxes["length_ft"], BoxLook(own, pair=True), "Two of 20 ft"),
        (True, quiet_look(theme, theme.other_boxes[0]), "Others"),
    ):
        if is_needed:
            draw_box(sample := _sample(canvas), 0, 0, look)
            yield sample.surface, text
    if Move.LOAD in moves:
        draw_free_cell(sample := _sample(canvas), 0, 0, own)
        yield sample.surface, "To fill"
    if run.boxes["cell"].any():
        draw_covers(sample := _sample(canvas), -2, 2, 1)
        yield sample.surface, "Hatch cover"


def _sample(canvas: Canvas) -> Canvas:
    side = max(1, round(_SAMPLE * canvas.ui))
    surface = Surface((side, side), 0, 32)
    surface.fill(canvas.theme.panel)
    return canvas.on(surface, Camera(0, BOX_HEIGHT_M / 2, side / BOX_HEIGHT_M, surface.size))


def _scale_bar(canvas: Canvas, px_per_m: float) -> tuple[Surface, str]:
    most_m = 100 * canvas.ui / px_per_m
    power = 10 ** math.floor(math.log10(most_m))
    length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m * (1 + 1e-9))
    length, thick = length_m * px_per_m, max(1, round(1.5 * canvas.ui))
    bar = Surface((math.ceil(length), 5 * thick), 0, 32)
    bar.fill(canvas.theme.panel)
    for edges in ((0, 2 * thick, length, 3 * thick), (0, 0, thick, 5 * thick), (length - thick, 0, length, 5 * thick)):
        rectangle(bar, edges, canvas.theme.faint_text)
    return bar, f"{length_m:g} m"
