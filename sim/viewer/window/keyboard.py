"""Passes keys to the field that has the focus, or else to the window's actions."""

import pygame

from sim.viewer.window.actions import BY_KEY
from sim.viewer.window.desk import Desk
from sim.viewer.window.widgets.fields import Choice, TextField
from sim.viewer.window.widgets.pen import Control, Pen

_NAMES = {"return": "Enter", "enter": "Enter", "escape": "Esc", "page up": "PageUp", "page down": "PageDown"}


def key_name(event: pygame.Event) -> str:
    """As `actions` writes it: "Shift+B", "Ctrl+S", "?". The Command key counts as Ctrl."""
    name, typed = pygame.key.name(event.key), event.unicode
    name = _NAMES.get(name, name.capitalize())
    # Windows reports AltGr, with which some keyboards type @ and brackets, as Ctrl and Alt.
    if event.mod & (pygame.KMOD_CTRL | pygame.KMOD_GUI) and not event.mod & pygame.KMOD_ALT:
        return f"Ctrl+{name}"
    if typed.strip() and typed.isprintable() and not typed.isalpha():
        return str(typed)  # Keyboards differ in which of these signs need Shift.
    return f"Shift+{name}" if event.mod & pygame.KMOD_SHIFT else name


class Keyboard:
    def __init__(self, desk: Desk, pen: Pen) -> None:
        self._desk, self._pen = desk, pen
        self._down: set[int] = set()
        self._typing = True

    def sift(self, events: list[pygame.Event]) -> list[pygame.Event]:
        """pygame repeats a key by a timer, which runs on through a slow frame even if the key has been let go.

        So a key repeats at most once in a frame, and not at all in the frame of its release.
        """
        spent = {event.scancode for event in events if event.type == pygame.KEYUP}
        down, kept = set(self._down), []
        for event in events:
            if event.type == pygame.KEYUP:
                down.discard(event.scancode)
            elif event.type == pygame.KEYDOWN:
                if event.scancode in down & spent:
                    continue
                down.add(event.scancode)
                spent.add(event.scancode)
            kept.append(event)
        return kept

    def press(self, event: pygame.Event) -> None:
        desk, key, repeated = self._desk, key_name(event), event.scancode in self._down
        self._down.add(event.scancode)
        focused = self._focused()
        # The key that opens a field must not also be typed into it, even if it is held.
        self._typing = focused is not None and (self._typing or not repeated)
        if repeated and key in ("Esc", "Enter"):
            return
        if key == "Esc":
            self._back_out()
        elif key in ("Tab", "Shift+Tab"):
            self._move_focus(1 if key == "Tab" else -1)
        elif focused and self._edit(focused, key):
            return
        elif not desk.dialog or key == "Ctrl+Q":
            action = BY_KEY.get(key)
            if action and action.offered(desk) and (action.repeats or not repeated):
                action.do(desk)

    def release(self, event: pygame.Event) -> None:
        self._down.discard(event.scancode)

    def type(self, text: str) -> None:
        if isinstance(self._desk.focus, TextField) and (self._typing or not self._down or not text.isascii()):
            self._desk.focus.insert(text)

    def _focused(self) -> Control | None:
        control = next((one for one in self._pen.controls if one.field and one.field is self._desk.focus), None)
        self._desk.focus = control.field if control else None
        return control

    def _back_out(self) -> None:
        desk = self._desk
        if desk.dialog or desk.help_shown or desk.focus:
            desk.dialog, desk.help_shown, desk.focus = None, False, None
        elif desk.messages.shown:
            desk.messages.dismiss(desk.messages.shown[-1])
        else:
            desk.view.select(None)

    def _move_focus(self, way: int) -> None:
        desk, fields = self._desk, [one.field for one in self._pen.controls if one.field][::way]
        if fields:
            desk.focus = fields[(fields.index(desk.focus) + 1) % len(fields) if desk.focus in fields else 0]
            if isinstance(desk.focus, TextField):
                desk.focus.select_all()

    def _edit(self, control: Control, key: str) -> bool:
        """Whether the key was the field's."""
        field = control.field
        if key == "Enter":
            if control.submit:
                control.submit()
            return True
        if isinstance(field, Choice) and control.choose:
            if key in ("Left", "Right"):
                control.choose(field.beside(1 if key == "Right" else -1))
            return key in ("Left", "Right")
        assert isinstance(field, TextField)
        if key == "Ctrl+V":
            field.insert(pygame.scrap.get_text())
        field.press(key)
        return key in ("Ctrl+A", "Ctrl+V") or not (key.startswith("Ctrl+") or key in ("F1", "F5"))
