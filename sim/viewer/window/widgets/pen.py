"""Draws the window's panels, and notes which areas answer the mouse."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache

from pygame import Rect, Surface

from layouts.terminal.parts import Point
from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.paint.lettering import Lettering
from sim.viewer.paint.shapes import card
from sim.viewer.theme import Colour, Theme, ink_on, load_theme, mix
from sim.viewer.window.widgets.fields import ChoiceField, TextField
from sim.viewer.window.widgets.icons import icon

TEXT = 13
SMALL = 12
NOWHERE = (-1.0, -1.0)


@dataclass(slots=True)
class Control:
    """An area that answers the mouse. With nothing to do, it only shields what lies under it."""

    name: str
    area: Rect
    click: Callable[[], object] | None = None
    slide: Callable[[], object] | None = None  # on a press, and on each move until the release
    drag: Callable[[float, float], object] | None = None  # is given the move; a press that stays put is a click
    wheel: Callable[[float], object] | None = None
    drop: Callable[[], object] | None = None  # at the end of a drag
    tip: str = ""
    key: str = ""
    cursor: str = "hand"
    field: TextField | ChoiceField | None = None
    choose: Callable[[str], object] | None = None  # of a Choice
    submit: Callable[[], object] | None = None  # on Enter in the field


class Pen:
    """Draws text, plates and buttons, and collects the controls of a frame.

    It measures in points. A point is more pixels on a dense screen, so the layout is the same on any.
    """

    def __init__(self) -> None:
        self.surface, self.scale = Surface((1, 1), 0, 32), 1.0
        self.theme: Theme = load_theme("dark")
        self.pointer: Point = NOWHERE
        self.hovered = ""
        self.controls: list[Control] = []
        self._lettering, self._kept = Lettering(), SurfaceCache(40 << 20)
        self._width_px = lru_cache(2048)(self._lettering.width)
        self._wrap = lru_cache(256)(self._lettering.wrap)
        self._clip = Rect()

    def begin(self, surface: Surface, scale: float, theme: Theme) -> Rect:
        """Starts a frame, and returns its area."""
        self.surface, self.scale, self.theme, self.controls = surface, scale, theme, []
        self._clip = Rect(0, 0, -(-surface.width // scale), -(-surface.height // scale))
        return self._clip.copy()

    def tone(self, share: float) -> Colour:
        """The panels' colour, raised by a share of the text's."""
        return mix(self.theme.panel, self.theme.text, share)

    def tint(self, colour: Colour, share: float = 0.18) -> Colour:
        return mix(self.theme.panel, colour, share)

    def px(self, area: Rect) -> Rect:
        left, top = round(area.left * self.scale), round(area.top * self.scale)
        return Rect(left, top, round(area.right * self.scale) - left, round(area.bottom * self.scale) - top)

    def add(self, control: Control) -> bool:
        """Returns whether the mouse is over it."""
        control.area = control.area.clip(self._clip)
        if control.area or control.field:
            self.controls.append(control)
        return control.name == self.hovered

    def shield(self, name: str, area: Rect) -> None:
        self.add(Control(name, area, wheel=lambda steps: None, cursor="arrow"))

    def under_pointer(self, wheel: bool = False) -> Control | None:
        reached = (one for one in reversed(self.controls) if one.area.collidepoint(self.pointer))
        return next((one for one in reached if one.wheel or not wheel), None)

    @contextmanager
    def clipped(self, area: Rect) -> Iterator[None]:
        before, self._clip = self._clip, area.clip(self._clip)
        self.surface.set_clip(self.px(self._clip))
        try:
            yield
        finally:
            self._clip = before
            self.surface.set_clip(self.px(before))

    def kept(self, says: Hashable, make: Callable[[], Surface]) -> Surface:
        """The picture that `make` draws. It is drawn again only when `says`, the scale or the theme changes."""
        key = (says, self.scale, self.theme)
        return self._kept.get(key) or self._kept.put(key, make())

    def fill(self, area: Rect, colour: Colour) -> None:
        self.surface.fill(colour, self.px(area).clip(self.surface.get_clip()))

    def rule(self, left: float, top: float, width: float, height: float, colour: Colour | None = None) -> None:
        """Fills a rectangle that is at least a pixel thick. Give a width or a height of 0 for a hairline."""
        scale, hair = self.scale, max(1, int(self.scale))
        area = Rect(
            round(left * scale), round(top * scale), round(width * scale) or hair, round(height * scale) or hair
        )
        self.surface.fill(colour or self.theme.panel_edge, area.clip(self.surface.get_clip()))

    def plate(self, area: Rect, colour: Colour, edge: Colour | None = None, radius: float = 6) -> None:
        if (place := self.px(area)).width > 0 and place.height > 0:
            made = self.kept(
                (place.size, colour, edge, radius), lambda: card(place.size, radius * self.scale, colour, edge)
            )
            self.surface.blit(made, place)

    def icon(self, name: str, middle: Point, colour: Colour, side: float = 18) -> None:
        self.put(self.kept((name, side, colour), lambda: icon(name, round(side * self.scale), colour)), *middle, 0.5)

    def put(self, picture: Surface, x: float, middle_y: float, align: float = 0) -> float:
        """Places a picture, and returns its width.

        `align` 0 puts its left edge at `x`, 0.5 its middle and 1 its right.
        """
        left, top = x * self.scale - align * picture.width, middle_y * self.scale - picture.height / 2
        self.surface.blit(picture, (round(left), round(top)))
        return picture.width / self.scale

    def text(
        self,
        words: str,
        x: float,
        middle_y: float,
        size: float = TEXT,
        colour: Colour | None = None,
        bold: bool = False,
        align: float = 0,
        within: float = 1e6,
    ) -> float:
        within_px = max(within, 1) * self.scale
        line = self._lettering.line(words, size * self.scale, colour or self.theme.text, bold, within_px)
        return self.put(line, x, middle_y, align)

    def faint(self, words: str, x: float, middle_y: float, align: float = 0, within: float = 1e6) -> float:
        return self.text(words, x, middle_y, SMALL, self.theme.faint_text, False, align, within)

    def width(self, words: str, size: float = TEXT, bold: bool = False) -> int:
        return round(self._width_px(words, size * self.scale, bold) / self.scale) if words else 0

    def wrap(self, words: str, within: float, size: float = TEXT, bold: bool = False, most: int = 12) -> list[str]:
        return self._wrap(words, size * self.scale, within * self.scale, most, bold)

    def button(
        self, control: Control, words: str = "", sign: str = "", look: str = "flat", ink: Colour | None = None
    ) -> None:
        """`look` is "flat", "raised", "on" or "main". A control with no click is greyed out."""
        area, theme = control.area, self.theme
        hovered = self.add(control) and control.click is not None
        if control.click is None:
            control.cursor, ink, look = "arrow", self.tone(0.32), "flat" if look == "flat" else "raised"
        if look == "main":
            self.plate(area, mix(theme.accent, theme.text, 0.15 * hovered))
            ink = ink_on(theme.accent)
        elif look == "on":
            self.plate(area, self.tint(theme.accent, 0.26 if hovered else 0.18))
            ink = theme.accent
        elif look == "raised" or hovered:
            self.plate(area, self.tone(0.07 * (look == "raised") + 0.08 * hovered))
        ink, bold = ink or self.tone(0.88), look == "main"
        left = area.centerx - (self.width(words, bold=bold) + (24 if words else 18) * bool(sign)) / 2
        if sign:
            self.icon(sign, (left + 9, area.centery), ink)
        if words:
            self.text(words, left + 24 * bool(sign), area.centery, TEXT, ink, bold)
