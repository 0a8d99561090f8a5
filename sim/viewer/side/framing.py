"""The side view's place in a picture: with the top view, or alone between a title and a caption."""

from functools import lru_cache

from pygame import Rect

from sim.trace.run import Run
from sim.viewer.camera import Bounds, Size
from sim.viewer.canvas import Canvas
from sim.viewer.options import Options
from sim.viewer.panels.card_layout import Cards
from sim.viewer.panels.title_line import HEIGHT, draw_title_line
from sim.viewer.side.profile import Profile
from sim.viewer.side.strips import fold, text_scale

_BESIDE, _BELOW = 0.5, 0.45
"""The side view's share of the width, or of the height."""

_CARDS, _GUTTER = 200, 8
"""The height that the top view's cards take, and the gap between the views, at a text scale of 1."""


@lru_cache(maxsize=16)
def share(size: Size, ui: float, profile: Profile, bounds_m: Bounds) -> tuple[Rect, Rect]:
    """The areas of the top view and of the side view, which lies to its right or below it, as suits both best.

    The top view keeps the top left corner, so its pixels are those of the whole picture.
    """
    (width, height), (west, seaward, east, inland) = size, bounds_m
    left, top = max(1, round(width * (1 - _BESIDE))), max(1, round(height * (1 - _BELOW)))

    def merit(areas: tuple[Rect, Rect]) -> float:
        above, side = areas
        top_scale = min(above.width / (east - west), max(1, above.height - _CARDS * ui) / (inland - seaward))
        return top_scale * fold(profile, side.size, text_scale(side.size, ui)).quay.px_per_m

    gutter = round(_GUTTER * ui)
    beside = Rect(0, 0, left, height), Rect(left + gutter, 0, max(1, width - left - gutter), height)
    below = Rect(0, 0, width, top), Rect(0, top, width, max(1, height - top))
    above, side = max(beside, below, key=merit)
    return above, side.clamp((0, 0, width, height))


def draw_divide(canvas: Canvas, above: Rect, side: Rect) -> None:
    if side.left > above.right:
        canvas.surface.fill(canvas.theme.panel, (above.right, 0, side.left - above.right, side.height))


def draw_surround(canvas: Canvas, cards: Cards, run: Run, time_s: float, options: Options) -> Rect:
    """Draws the title, the clock and the caption of a side view that stands alone. Returns the area between them."""
    surface, ui, panel = canvas.surface, canvas.ui, canvas.theme.panel
    width, height = surface.size
    top = min(round(HEIGHT * ui), height // 3) if options.title or options.subtitle or options.clock else 0
    foot = 0
    if top:
        surface.fill(panel, (0, 0, width, top))
        draw_title_line(canvas, options, min(time_s, run.makespan_s), top)
        canvas.note(("title", time_s), Rect(0, 0, width, top))
    if options.caption:
        caption, edge = cards.notice(canvas, options.caption, 22, width / ui - 28), round(10 * ui)
        foot = min(caption.height + 2 * edge, height // 3)
        surface.fill(panel, (0, height - foot, width, foot))
        surface.blit(caption, caption.get_rect(midtop=(width // 2, height - foot + edge * 2 // 3)))
    return Rect(0, top, width, height - top - foot)
