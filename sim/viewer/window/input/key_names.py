"""Names the keys of any keyboard layout as `actions` writes them: "Shift+B", "Ctrl+S", "?".

Text input is off unless a field has the focus, so the system tells only a key's place and its own symbol. What Shift or
AltGr make of it comes from a table for each family of layouts.
"""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import NamedTuple

import pygame

_NAMES = {"return": "Enter", "enter": "Enter", "escape": "Esc", "page up": "PageUp", "page down": "PageDown"}
_US_KEYS = {
    **dict(enumerate(ascii_uppercase + "1234567890", pygame.KSCAN_A)),
    **dict(enumerate("-=[]", pygame.KSCAN_MINUS)),
    **dict(enumerate(",./", pygame.KSCAN_COMMA)),
}
"""What a US keyboard has at each place."""

_PLACES = pygame.key.ScancodeWrapper(range(512))  # type: ignore[arg-type]
"""Indexed by a symbol, it gives the place of its key in the present layout, or 0."""


class _Family(NamedTuple):
    """Layouts that have the signs of our actions in the same places."""

    by_symbol: Mapping[str, str]
    by_place: Mapping[str, str]
    """Here a key is named after the US key in its place."""


_US = _Family({"Shift+/": "?", "Shift+=": "+"}, {})
_OTHER_SCRIPT = _Family(_US.by_symbol, {"Shift+7": "?"})  # where a Russian keyboard has it
_JAPANESE = _Family({"Shift+/": "?", "Shift+;": "+", "Shift+-": "="}, {})
_EUROPEAN = _Family(
    {"Shift+7": "/", "Shift+0": "=", "Shift+=": "+"},
    {"Shift+-": "?", "AltGr+8": "[", "AltGr+9": "]", "AltGr+[": "[", "AltGr+]": "]"},
)
_AZERTY = _Family(
    {"Shift+,": "?", "Shift+:": "/", "Shift+=": "+", "Ctrl+Shift+;": "Ctrl+."},
    {**{f"Shift+{digit}": digit for digit in "1234567890"}, "6": "-", "AltGr+5": "[", "AltGr+-": "]"},
)
# W, A, S and D pan because of where they lie, so on AZERTY they are Z, Q, S and D.
_AZERTY_TRADES = {"W": "Z", "Z": "W", "Shift+W": "Shift+Z", "Shift+Z": "Shift+W", "A": "Q", "Q": "A"}


def key_name(event: pygame.Event) -> str:
    """The Command key counts as Ctrl. In a layout of another script, a key counts as the US key in its place."""
    family, held, symbol = _family(), _held(event.mod), pygame.key.name(event.key)
    if len(symbol) == 3 and symbol.startswith("["):  # the keypad
        return str(event.unicode)
    place = _US_KEYS.get(event.scancode, "")
    name = held + (place if place and family is _OTHER_SCRIPT else _NAMES.get(symbol, symbol.capitalize()))
    name = family.by_place.get(held + place) or family.by_symbol.get(name, name)
    return key_label(name.replace("Ctrl+Shift+", "Ctrl+"))


def key_label(name: str) -> str:
    """Which key the user presses for one that `actions` names, and the other way round."""
    return _AZERTY_TRADES.get(name, name) if _family() is _AZERTY else name


def typed_by(event: pygame.Event) -> str:
    """What a key that was pressed while text input was off would have typed, where that is known."""
    is_known = _held(event.mod) == "" or (_held(event.mod) == "Shift+" and event.unicode.isalpha())
    return event.unicode if is_known and event.unicode.isprintable() else ""


def _held(mod: int) -> str:
    # Windows reports AltGr as Ctrl and Alt, and a Mac has Option in its place.
    if mod & (pygame.KMOD_ALT | pygame.KMOD_MODE):
        return "AltGr+"
    return "Ctrl+" * bool(mod & (pygame.KMOD_CTRL | pygame.KMOD_GUI)) + "Shift+" * bool(mod & pygame.KMOD_SHIFT)


def _family() -> _Family:
    """It is looked up anew each time, since people switch layouts as they work."""
    if not pygame.display.get_init():
        return _US
    if not _PLACES[pygame.K_a]:
        return _OTHER_SCRIPT
    if _PLACES[pygame.K_a] == pygame.KSCAN_Q:
        return _AZERTY
    if _PLACES[pygame.K_AT] == pygame.KSCAN_LEFTBRACKET:
        return _JAPANESE
    return _US if _PLACES[pygame.K_SLASH] else _EUROPEAN
