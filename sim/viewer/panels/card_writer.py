"""Writes a card from the top down. Sizes are in pixels of a 1920 × 1080 picture."""

from functools import lru_cache
from typing import NamedTuple

from pygame import Surface

from sim.viewer.canvas import Canvas
from sim.viewer.paint.shapes import card
from sim.viewer.theme import Colour

_plate = lru_cache(maxsize=16)(card)


class LooseCard(NamedTuple):
    """A card as its bare plate and the pieces that lie on it, so that a new figure changes only its own pixels."""

    plate: Surface
    pieces: list[tuple[Surface, tuple[int, int]]]


class CardWriter:
    """Collects the lines of one card, and then draws them on a plate that fits them."""

    def __init__(self, canvas: Canvas, width: float, padding: float = 20) -> None:
        self.canvas, self.width, self.padding = canvas, width - 2 * padding, padding
        self.y = 0.0
        self._pieces: list[tuple[Surface, tuple[int, int]]] = []

    def put(self, piece: Surface, x: float = 0, down: float = 0, align: float = 0) -> float:
        """Places a picture `down` below the present line, and returns its width.

        `align` says which part of it lies at `x`: 0 for its left edge, 0.5 for its middle and 1 for its right edge.
        """
        ui = self.canvas.ui
        left, top = (self.padding + x) * ui - align * piece.width, (self.padding + self.y + down) * ui
        self._pieces.append((piece, (round(left), round(top))))
        return piece.width / ui

    def line(
        self, text: str, size: float, colour: Colour | None = None, bold: bool = False, within: float = 0
    ) -> Surface:
        canvas = self.canvas
        within_px = max(1, within or self.width) * canvas.ui
        return canvas.lettering.line(text, size * canvas.ui, colour or canvas.theme.text, bold, within_px)

    def paragraph(
        self, text: str, size: float, colour: Colour | None = None, bold: bool = False, most: int = 2, align: float = 0
    ) -> None:
        ui = self.canvas.ui
        for line in self.canvas.lettering.wrap(text, size * ui, self.width * ui, most, bold) if text else ():
            self.put(self.line(line, size, colour, bold), self.width * align, align=align)
            self.y += size * 1.36

    def row(self, label: str, value: str, size: float = 16) -> None:
        """A label at the left and its value at the right."""
        used = self.put(self.line(value, size, bold=True), self.width, align=1)
        self.put(self.line(label, size, self.canvas.theme.faint_text, within=self.width - used - 8))
        self.y += size * 1.7

    def block(self, x: float, down: float, width: float, height: float, colour: Colour, radius: float = 2) -> None:
        ui = self.canvas.ui
        self.put(_plate((max(1, round(width * ui)), max(1, round(height * ui))), radius * ui, colour), x, down)

    def loose(self) -> LooseCard:
        ui, theme = self.canvas.ui, self.canvas.theme
        size = (max(1, round((self.width + 2 * self.padding) * ui)), max(1, round((self.y + 2 * self.padding) * ui)))
        return LooseCard(_plate(size, 12 * ui, theme.panel, theme.panel_edge), self._pieces)

    def finish(self) -> Surface:
        plate, pieces = self.loose()
        surface = plate.copy()
        surface.fblits(pieces)
        return surface


def notice(canvas: Canvas, text: str, size: float, within: float, bold: bool = False) -> Surface:
    """Centred words on a card that is no wider than they are."""
    ui, lettering, padding = canvas.ui, canvas.lettering, size * 0.6
    lines = lettering.wrap_evenly(text, size * ui, (within - 4 * padding) * ui, 3, bold)
    widest = max(lettering.width(line, size * ui, bold) for line in lines) / ui
    writer = CardWriter(canvas, min(widest + 4 * padding, within), padding)
    for line in lines:
        writer.put(writer.line(line, size, bold=bold), writer.width / 2, align=0.5)
        writer.y += size * 1.36
    return writer.finish()
