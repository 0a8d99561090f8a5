"""Text in any script, from the fonts that pygame_gui ships, or failing those from the system's."""

import math
import re
import unicodedata
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import pygame
from pygame import Surface

from sim.viewer.paint.cache import SurfaceCache
from sim.viewer.theme import Colour

_HAN = ("NotoSansSC-{}.otf", "Hani")
_SHIPPED = {
    **dict.fromkeys(("LATIN", "GREEK", "CYRILLIC"), ("NotoSans-{}.ttf", "")),
    **dict.fromkeys(("CJK", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH", "BOPOMOFO", "HIRAGANA", "KATAKANA"), _HAN),
    "DEVANAGARI": ("NotoSans-{}.ttf", "Deva"),
    "HANGUL": ("NotoSansKR-{}.ttf", "Hang"),
    "ARABIC": ("NotoSansArabic-{}.ttf", "Arab"),
    "HEBREW": ("NotoSansHebrew-{}.ttf", "Hebr"),
    "GEORGIAN": ("NotoSansGeorgian-{}.ttf", "Geor"),
}
"""By the first word of a letter's Unicode name: its font, and its script's code for shaping."""

_RIGHT_TO_LEFT = ("ARABIC", "HEBREW")
_WIDE_SYSTEM_FONTS = ("nirmalaui", "leelawadeeui", "arialunicodems", "freeserif", "dejavusans")
_MOST_FONTS = 48
_MOST_WIDTHS = 4096
_LONGEST_LINE = 400
_HINTED_PX = 40
"""Smaller text is set large and shrunk: pygame always hints, which spaces small letters unevenly."""


def _script(letter: str) -> str:
    if letter < "\u0370":
        return "LATIN"
    word = re.split("[ -]", unicodedata.name(letter, "LATIN"))[0]
    if word in _SHIPPED or unicodedata.category(letter)[0] in "LM":
        return word
    return "CJK" if letter >= "\u2190" else "LATIN"  # The Chinese font also has the arrows and shapes.


def _stretches(text: str) -> list[tuple[str, str]]:
    """Splits text into stretches that are each in one script, from left to right."""
    if text.isascii():
        return [("LATIN", text)]
    scripts: list[str] = []
    for letter in text:
        scripts.append(scripts[-1] if letter == " " and scripts else _script(letter))
    pairs = groupby(zip(scripts, text, strict=True), key=lambda pair: pair[0])
    stretches = [(script, "".join(letter for _, letter in group)) for script, group in pairs]
    if stretches[0][0] in _RIGHT_TO_LEFT:
        stretches.reverse()
    backwards = stretches[-1][0] in _RIGHT_TO_LEFT and scripts[0] in _RIGHT_TO_LEFT
    return [
        (script, " " + words[:-1] if words.endswith(" ") and (script in _RIGHT_TO_LEFT) != backwards else words)
        for script, words in stretches
    ]


class Lettering:
    """Sets lines of text. Every line of one size has the same height and baseline, whatever its script."""

    def __init__(self) -> None:
        pygame.font.init()
        spec = find_spec("pygame_gui")  # Importing it would take a tenth of a second, and only its files are wanted.
        assert spec and spec.origin
        self._folder = Path(spec.origin).parent / "data"
        self._fonts: dict[tuple[str, int, bool], pygame.Font] = {}
        self._lines = SurfaceCache(3 << 20)
        self._widths: dict[tuple[str, float, bool], int] = {}

    def line(self, text: str, size_px: float, colour: Colour, bold: bool = False, within_px: float = 1e9) -> Surface:
        """One line, cut short with an ellipsis if it would be wider than `within_px`."""
        key = (text, round(size_px, 1), colour, bold, int(within_px))
        return self._lines.get(key) or self._lines.put(key, self._set(*key))

    def width(self, text: str, size_px: float, bold: bool = False) -> int:
        key = (text, round(size_px, 1), bold)
        if key not in self._widths:
            if len(self._widths) >= _MOST_WIDTHS:
                self._widths.clear()
            self._widths[key] = self._measure(*key)
        return self._widths[key]

    def wrap(self, text: str, size_px: float, within_px: float, most_lines: int, bold: bool = False) -> list[str]:
        """Breaks at spaces, or anywhere in Chinese and Japanese. The last line takes all that is left."""
        lines = [""]
        for word in re.findall(
            r"[\u2e80-\u9fff][\u3001\u3002\uff01\uff0c\uff1a\uff1b\uff1f]?\s*|[^\s\u2e80-\u9fff]+\s*",
            text[: most_lines * _LONGEST_LINE],
        ):
            full = lines[-1].endswith("\n") or self.width(lines[-1] + word.rstrip(), size_px, bold) > within_px
            if full and lines[-1] and len(lines) < most_lines:
                lines.append("")
            lines[-1] += word
        return [line.strip() for line in lines]

    def wrap_evenly(
        self, text: str, size_px: float, within_px: float, most_lines: int, bold: bool = False
    ) -> list[str]:
        """The same, but it breaks sooner if the last line would be a word or two by itself."""
        lines = self.wrap(text, size_px, within_px, most_lines, bold)
        widths = [self.width(line, size_px, bold) for line in lines]
        if widths[-1] > max(widths) / 3:
            return lines
        even = self.wrap(text, size_px, min(sum(widths) / len(lines) + 3 * size_px, within_px), len(lines), bold)
        return even if self.width(even[-1], size_px, bold) <= within_px else lines

    def _measure(self, text: str, size_px: float, bold: bool) -> int:
        size, fine = _large(size_px)
        pieces = _stretches(_plain(text))
        return math.ceil(sum(self._font(script, size, bold).size(words)[0] for script, words in pieces) / fine)

    def _set(self, text: str, size_px: float, colour: Colour, bold: bool, within_px: int) -> Surface:
        text, (size, fine) = _plain(text), _large(size_px)
        # No letter is twice as wide as it is high, so most lines need no measuring.
        while len(text) > max(1, within_px / size_px / 2) and (width := self.width(text, size_px, bold)) > within_px:
            text = text[: max(0, min(len(text) - 2, len(text) * within_px // width))].rstrip() + "…"
        fonts = [(self._font(script, size, bold), words) for script, words in _stretches(text)]
        pieces = [(font.render(words, True, colour), font.get_ascent()) for font, words in fonts if font.size(words)[0]]
        width, height = math.ceil(sum(piece.width for piece, _ in pieces) / fine) or 1, math.ceil(size_px * 1.36)
        line = Surface((width * fine, height * fine), pygame.SRCALPHA, 32)
        line.fill((*colour, 0))
        left = 0
        for piece, ascent in pieces:
            line.blit(piece, (left, fine * round(size_px * 1.04) - ascent), special_flags=pygame.BLEND_RGBA_MAX)
            left += piece.width
        return pygame.transform.smoothscale(line, (width, height))

    def _font(self, script: str, size: int, bold: bool) -> pygame.Font:
        if (script, size, bold) not in self._fonts:
            if len(self._fonts) >= _MOST_FONTS:
                self._fonts.clear()
            self._fonts[script, size, bold] = self._open(script, size, bold)
        return self._fonts[script, size, bold]

    def _open(self, script: str, size: int, bold: bool) -> pygame.Font:
        name, code = _SHIPPED.get(script, _SHIPPED["LATIN"])
        path = str(self._folder / name.format("Bold" if bold else "Regular"))
        if script not in _SHIPPED:
            own = script.lower()
            path = pygame.font.match_font((f"notosans{own}", f"{own}sangammn", *_WIDE_SYSTEM_FONTS), bold) or path
        font = pygame.Font(path, size)
        if code:
            font.set_script(code)
        if script in _RIGHT_TO_LEFT:
            font.set_direction(pygame.DIRECTION_RTL)
        return font


def _large(size_px: float) -> tuple[int, int]:
    """The size at which to set text, and by how much to shrink it."""
    fine = 4 if size_px < _HINTED_PX / 2 else 2 if size_px < _HINTED_PX else 1
    return max(8, round(size_px * fine)), fine


def _plain(text: str) -> str:
    """The text with a space in place of anything that cannot be printed. It is never empty."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:_LONGEST_LINE]) or " "
